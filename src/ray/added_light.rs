//! The light that is added to what the fragment units make of a hit: by a measured BRDF, by
//! subsurface scattering, and by photons.
//!
//! Each term is multiplied by the point's tint, so that textures and vertex colours still apply.

use std::f32::consts::PI;

use glam::Vec3;

use super::receiver::Receiver;
use super::shading_point::ShadingPoint;
use super::spawn::Ray;
use super::tracer::{GlobalTerm, Tracer, Workspace};
use crate::lighting::MeasuredBrdf;
use crate::scene::PhotonView;

/// The colours that are added at one point. A term that does not apply is `None`.
#[derive(Clone, Copy, Default)]
pub(super) struct AddedLight {
    pub(super) brdf: Option<Vec3>,
    pub(super) subsurface: Option<Vec3>,
    pub(super) area_lights: Option<Vec3>,
    pub(super) caustics: Option<Vec3>,
    pub(super) indirect: Option<Vec3>,
    photons: Option<Vec3>,
}

impl Tracer<'_> {
    fn view(&self) -> PhotonView {
        self.global.map_or(PhotonView::All, |_| self.scene.photon.show)
    }

    fn shows(&self, part: PhotonView) -> bool {
        self.view() == part || (self.view() == PhotonView::All && part != PhotonView::Photons)
    }

    /// The sum of the fragment units' colour and the added terms.
    pub(super) fn local_color(&self, shaded: Vec3, added: &AddedLight) -> Vec3 {
        let AddedLight { brdf, subsurface, area_lights, caustics, indirect, photons } = *added;
        let shaded = self.shows(PhotonView::Direct).then_some(shaded);
        [shaded, brdf, subsurface, area_lights, caustics, indirect, photons]
            .into_iter()
            .flatten()
            .sum()
    }

    /// One for each point, or none if the scene has no such light.
    pub(super) fn added_light(
        &self,
        work: &mut Workspace,
        rays: &[Ray],
        points: &[ShadingPoint],
    ) -> Vec<AddedLight> {
        let tints = self.shade_tints(work, points);
        if tints.is_empty() {
            return Vec::new();
        }
        let mut added = vec![AddedLight::default(); points.len()];
        let (mut diffuse, mut receivers) = (Vec::new(), Vec::new());
        for (index, point) in points.iter().enumerate().filter(|(_, point)| point.is_lit()) {
            let (ray, material) = (&rays[point.ray], point.material());
            let tint = tints[index].color.truncate();
            if let Some(brdf) = material.brdf.as_ref().filter(|_| self.shows(PhotonView::Direct)) {
                added[index].brdf = Some(tint * self.reflect_lights(brdf, point));
            }
            if let Some(medium) = &material.subsurface {
                let irradiance = |work: &mut Workspace, entries: &[Receiver]| {
                    let transmittance =
                        |cosine| material.fresnel_transmittance(cosine, medium.refractive_index);
                    self.sharp_irradiance(work, entries, transmittance)
                };
                if !self.lights().is_empty() || self.global.is_some() {
                    added[index].subsurface = Some(
                        tint * self.scatter_under_surface(work, ray, point, medium, irradiance),
                    );
                }
            }
            let albedo = tint * material.diffuse.rgb();
            if self.global.is_some() && albedo != Vec3::ZERO {
                diffuse.push((index, albedo));
                receivers.push(Receiver::new(ray, &point.interaction, point.point.center.normal));
            }
        }
        for term in [
            GlobalTerm::AreaLights,
            GlobalTerm::Caustics,
            GlobalTerm::Indirect,
            GlobalTerm::Photons,
        ] {
            for (&(index, albedo), light) in
                diffuse.iter().zip(self.global_term(term, work, &receivers))
            {
                let added = &mut added[index];
                match term {
                    GlobalTerm::Photons => added.photons = Some(light),
                    GlobalTerm::Indirect => added.indirect = Some(albedo * light),
                    // The dipole has spread these two already.
                    _ if added.subsurface.is_some() => {}
                    GlobalTerm::AreaLights => added.area_lights = Some(albedo * light),
                    GlobalTerm::Caustics => added.caustics = Some(albedo * light),
                }
            }
        }
        added
    }

    /// One for each receiver, or none if the term is not drawn.
    fn global_term(
        &self,
        term: GlobalTerm,
        work: &mut Workspace,
        receivers: &[Receiver],
    ) -> Vec<Vec3> {
        let part = match term {
            GlobalTerm::AreaLights => PhotonView::Direct,
            GlobalTerm::Caustics => PhotonView::Caustics,
            GlobalTerm::Indirect => PhotonView::Indirect,
            GlobalTerm::Photons => PhotonView::Photons,
        };
        let global = self.global.filter(|_| self.shows(part));
        global.map(|global| global.irradiance(term, self, work, receivers)).unwrap_or_default()
    }

    /// The irradiance that has sharp edges for subsurface scattering to blur: all but the indirect.
    fn sharp_irradiance(
        &self,
        work: &mut Workspace,
        receivers: &[Receiver],
        transmittance: impl Fn(f32) -> f32,
    ) -> Vec<Vec3> {
        let mut sums = match self.shows(PhotonView::Direct) {
            true => self.irradiance_from_lights(work, receivers, transmittance),
            false => vec![Vec3::ZERO; receivers.len()],
        };
        for term in [GlobalTerm::AreaLights, GlobalTerm::Caustics] {
            let lights = self.global_term(term, work, receivers);
            sums.iter_mut().zip(lights).for_each(|(sum, light)| *sum += light);
        }
        sums
    }

    /// A light's colour is what a white Lambertian surface shows of it. That surface's BRDF is 1 / π.
    fn reflect_lights(&self, brdf: &MeasuredBrdf, point: &ShadingPoint) -> Vec3 {
        let normal = point.shaded.normal;
        let to_viewer = -point.point.center.view_vector.normalize_or_zero();
        // A shading normal may face away from the viewer at a silhouette, where no table has values.
        let lift = (1e-3 - to_viewer.dot(normal)).max(0.0);
        let to_viewer = (to_viewer + normal * lift).normalize_or(normal);
        let reflected = self.lights().iter().map(|light| {
            let (to_light, attenuation) = light.incidence_at(point.interaction.position);
            let visibility = light.shadow.map_or(1.0, |map| point.point.visibility[map]);
            let irradiance =
                light.color * (attenuation * visibility * to_light.dot(normal).max(0.0));
            irradiance * PI * brdf.evaluate(normal, to_light, to_viewer).rgb()
        });
        reflected.sum()
    }
}
