//! Direct lighting.
//!
//! An area light is small and bright, and the few pixels that it covers on a hemicube would alias
//! into blotches on every wall. So each emissive triangle is sampled as an [`AreaLight`]. The scene's
//! own lights go through the pipeline's lighting equation, and get one shadow ray each.

use glam::{DMat4, Vec3};

use super::elements::{ElementMesh, Elements};
use super::irradiance::DirectLight;
use crate::lighting::{
    ColorMaterial, EyeLight, Illumination, LightKind, LightModel, MaterialColors,
};
use crate::pass::{Light, Lighting};
use crate::random::hash_pair;
use crate::ray::{AreaLight, RaySegment, Tracer, Workspace, emission_of};
use crate::scene::Scene;
use crate::simd::{Vector, plain};

/// With more emissive triangles than this, none is an area light, and the hemicubes find them all.
const MAX_AREA_LIGHTS: usize = 64;
/// The shadow rays to an area light are stratified on a grid of this side.
const STRATA_PER_SIDE: u32 = 6;

pub(super) struct DirectLighting {
    pub(super) area_lights: Vec<AreaLight>,
    /// Each light, and if it is hard, its [`uncut`](HardLight::uncut) copy.
    lights: Vec<(EyeLight, Option<EyeLight>)>,
    illumination: Illumination,
}

/// A light that stops abruptly: at the edge of a shadow, or of a spot light's cone.
pub(super) struct HardLight {
    pub(super) light: EyeLight,
    /// The same without the cone's cutoff.
    pub(super) uncut: EyeLight,
}

impl DirectLighting {
    pub(super) fn new(lighting: &Lighting, view: &DMat4, area_lights: Vec<AreaLight>) -> Self {
        let placed =
            |light: Light| EyeLight::new(&light.in_eye_space(view, light.shadow.map(|_| 0)));
        let with_uncut = |&light: &Light| {
            let is_hard =
                light.shadow.is_some() || (light.kind == LightKind::Spot && light.cutoff < 180.0);
            (placed(light), is_hard.then(|| placed(Light { cutoff: 180.0, ..light })))
        };
        let lights = lighting.lights.iter().map(with_uncut).collect();
        // Only the diffuse weights are read, and no material changes those.
        let illumination = Illumination::new(
            &MaterialColors::default(),
            ColorMaterial::None,
            &LightModel::default(),
        );
        Self { area_lights, lights, illumination }
    }

    /// The direct light at a point with a normal. `seed` selects the shadow rays.
    pub(super) fn irradiance_at(
        &self,
        tracer: &Tracer,
        work: &mut Workspace,
        viewpoint @ [position, _]: [Vec3; 2],
        seed: u32,
    ) -> DirectLight {
        // Each shadow ray comes with the light that it carries if it is not occluded.
        let mut sum = DirectLight::default();
        let mut shadow_rays = Vec::new();
        for (light, uncut) in &self.lights {
            let unoccluded = self.unoccluded(light, viewpoint);
            let (direction, far) = light.shadow_ray(position);
            if light.shadow.is_none() {
                sum.total += unoccluded;
                sum.hard += if uncut.is_some() { unoccluded } else { Vec3::ZERO };
            } else if unoccluded != Vec3::ZERO {
                shadow_rays.push((RaySegment::new(position, direction, far), unoccluded));
            }
        }
        let to_hard_lights = shadow_rays.len();
        for (area_light, number) in self.area_lights.iter().zip(0..) {
            area_light.add_shadow_rays(
                viewpoint,
                STRATA_PER_SIDE,
                hash_pair(seed, number),
                &mut shadow_rays,
            );
        }
        let visibilities =
            tracer.visibility_along(work, shadow_rays.iter().map(|&(segment, _)| segment));
        let arriving = shadow_rays
            .iter()
            .zip(&visibilities)
            .map(|(&(_, unoccluded), visibility)| unoccluded * visibility);
        DirectLight {
            total: sum.total + arriving.clone().sum::<Vec3>(),
            hard: sum.hard + arriving.take(to_hard_lights).sum::<Vec3>(),
        }
    }

    /// What one of the scene's lights gives a point with a normal, if nothing is in the way.
    pub(super) fn unoccluded(&self, light: &EyeLight, [position, normal]: [Vec3; 2]) -> Vec3 {
        let [position, normal] = [position, normal].map(|vector| Vector::splat(plain(), vector));
        let lit = self.illumination.point(position, normal, -normal);
        light.color * self.illumination.weights(light, &lit).diffuse.lane(0)
    }

    pub(super) fn hard_lights(&self) -> Vec<HardLight> {
        self.lights
            .iter()
            .filter_map(|&(light, uncut)| Some(HardLight { light, uncut: uncut? }))
            .collect()
    }
}

pub(super) fn is_area_light(scene: &Scene, mesh: &ElementMesh) -> bool {
    let state = &scene.part(mesh.label).state;
    emission_of(state) != Vec3::ZERO
        && !state.material.has_maps()
        && mesh.vertices.colors.is_empty()
}

pub(super) fn find_area_lights(scene: &Scene, elements: &Elements) -> Vec<AreaLight> {
    let emissive = elements
        .triangles
        .iter()
        .filter(|&&triangle| is_area_light(scene, elements.mesh_of(triangle)));
    let area_light = |&triangle: &[u32; 3]| AreaLight {
        corners: elements.corners(triangle),
        color: emission_of(&scene.part(elements.mesh_of(triangle).label).state),
    };
    if emissive.clone().count() > MAX_AREA_LIGHTS {
        Vec::new()
    } else {
        emissive.map(area_light).collect()
    }
}

/// The scene's lights, with their attenuation rescaled for distances in radii of the scene.
pub(super) fn rescale_attenuation(lighting: &Lighting, radius: f64) -> Lighting {
    let mut lighting = lighting.clone();
    for light in &mut lighting.lights {
        let [constant, linear, quadratic] = light.attenuation.map(f64::from);
        light.attenuation =
            [constant, linear * radius, quadratic * radius * radius].map(|term| term as f32);
    }
    lighting
}
