//! Whitted ray tracing, breadth first: a whole list of rays (a *wavefront*) at a time.
//!
//! Each ray finds its closest hit, and the pipeline's fragment units shade that. The reflected,
//! refracted and pass-through rays form the next wavefront. Their colours then stand in for the
//! cube map and for the colour buffer that the rasterizer would use.

use glam::{Vec3, Vec4};

use super::interaction::SurfaceInteraction;
use super::path::RayPath;
use super::receiver::Receiver;
use super::segment::{Hit, RayQuery, RaySegment};
use super::shading_point::{ShadingPoint, SpecularWeights};
use super::spawn::{MIN_WEIGHT, Ray};
use super::world::World;
use crate::lighting::EyeLight;
use crate::pipeline::{
    Counters, EyeToWorld, ShadedPoint, StageTimes, Stopwatch, SurfacePoint, SurfaceUnits, Surfaces,
};
use crate::scene::{Projection, Scene};
use crate::simd::{BATCH, Floats, InstructionSet, Rgba, Vector, plain};

/// One thread's scratch memory and statistics.
#[derive(Default)]
pub(crate) struct Workspace {
    pub(super) units: SurfaceUnits,
    pub(super) counters: Counters,
    pub(super) times: StageTimes,
}

/// The results for a list of rays.
#[derive(Default)]
pub(crate) struct TraceResult {
    /// With premultiplied alpha.
    pub(crate) colors: Vec<Vec4>,
    pub(super) hits: Vec<Option<Hit>>,
    /// One for each ray, if the tracer records paths.
    pub(super) paths: Vec<RayPath>,
}

/// A part of the light that the scene's lights do not give directly.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum GlobalTerm {
    /// Straight from emissive surfaces.
    AreaLights,
    Caustics,
    Indirect,
    /// No irradiance, but the colour of a photon that lies at the point.
    Photons,
}

/// A source of the light that Whitted's rays cannot find.
pub(crate) trait GlobalIllumination: Sync {
    fn irradiance(
        &self,
        term: GlobalTerm,
        tracer: &Tracer,
        work: &mut Workspace,
        receivers: &[Receiver],
    ) -> Vec<Vec3>;
}

#[derive(Clone, Copy)]
pub(crate) struct Tracer<'a> {
    pub(crate) set: InstructionSet,
    pub(crate) scene: &'a Scene,
    pub(crate) world: &'a World<'a>,
    pub(super) surfaces: &'a Surfaces<'a>,
    /// A white material with each surface's textures, in white light. There is none if the fragment
    /// units do all the lighting.
    pub(super) in_white_light: Option<&'a Surfaces<'a>>,
    /// The same in the dark, if some texture shows without light.
    pub(super) in_darkness: Option<&'a Surfaces<'a>>,
    /// Under photon mapping, the light besides that of the scene's lights.
    pub(super) global: Option<&'a dyn GlobalIllumination>,
    pub(super) eye_to_world: EyeToWorld,
    pub(super) records_paths: bool,
}

impl<'a> Tracer<'a> {
    pub(crate) fn lights(&self) -> &'a [EyeLight] {
        self.surfaces.lights()
    }

    pub(crate) fn trace(&self, work: &mut Workspace, rays: &[Ray]) -> TraceResult {
        if rays.is_empty() {
            return TraceResult::default();
        }
        let hits = self.intersect(
            work,
            RayQuery::ClosestHit,
            &rays.iter().map(|ray| ray.segment).collect::<Vec<_>>(),
        );
        let mut shading_points = self.shading_points(rays, &hits);
        self.trace_shadows(work, rays, &mut shading_points);
        self.shade(work, &mut shading_points);
        let added = self.added_light(work, rays, &shading_points);
        let mut next = Vec::new();
        for shading_point in &mut shading_points {
            shading_point.children =
                self.spawn_secondary_rays(&rays[shading_point.ray], shading_point).map(|ray| {
                    next.push(ray?);
                    Some(next.len() - 1)
                });
        }
        let secondary = self.trace(work, &next);
        let mut colors = self.miss(rays, &hits);
        for (index, shading_point) in shading_points.iter().enumerate() {
            let shaded = shading_point.shaded.color.truncate();
            colors[shading_point.ray] = self.combine(
                &rays[shading_point.ray],
                shading_point,
                added.get(index).map_or(shaded, |added| self.local_color(shaded, added)),
                shading_point.children.map(|child| child.map(|child| secondary.colors[child])),
            );
        }
        let paths = if self.records_paths {
            self.record_paths(rays, &colors, &shading_points, &added, &secondary.paths)
        } else {
            Vec::new()
        };
        TraceResult { colors, hits, paths }
    }

    pub(super) fn intersect(
        &self,
        work: &mut Workspace,
        query: RayQuery,
        segments: &[RaySegment],
    ) -> Vec<Option<Hit>> {
        let mut stopwatch = Stopwatch::start();
        let hits = self.world.intersect(self.set, query, segments);
        work.times.visibility += stopwatch.lap();
        work.counters.rays += segments.len() as u64;
        hits
    }

    /// The hits as shading points, sorted by instance so that they fill batches.
    pub(super) fn shading_points(
        &self,
        rays: &[Ray],
        hits: &[Option<Hit>],
    ) -> Vec<ShadingPoint<'a>> {
        let mut sorted_hits: Vec<_> =
            hits.iter().enumerate().filter_map(|(ray, hit)| Some((ray, (*hit)?))).collect();
        sorted_hits.sort_by_key(|(_, hit)| hit.instance);
        let prepare = |(ray_index, hit): (usize, Hit)| {
            let ray = &rays[ray_index];
            let instance = &self.world.instances[hit.instance as usize];
            let interaction = SurfaceInteraction::new(instance, &ray.segment, hit);
            let material = &instance.state.material;
            let center = interaction.attributes(ray.segment.direction);
            let needs_differentials = self.surfaces.needs_derivatives(hit.instance as usize)
                || material.reflectivity != 0.0
                || material.transmission != 0.0;
            let differentials = ray.differentials.map(|differential| {
                if needs_differentials {
                    interaction.differential_attributes(differential, &center)
                } else {
                    center
                }
            });
            let mut point = SurfacePoint {
                center,
                offset_hits: differentials,
                pixel: ray.pixel,
                visibility: [1.0; _],
            };
            // As in the pipeline, the view vector starts at the eye even under an orthographic
            // camera.
            if ray.bounces == 0 && self.scene.camera.projection == Projection::Orthographic {
                for attributes in point.offset_hits.iter_mut().chain([&mut point.center]) {
                    attributes.view_vector = attributes.position.truncate();
                }
            }
            ShadingPoint {
                ray: ray_index,
                interaction,
                point,
                shaded: ShadedPoint::default(),
                children: [None; 3],
            }
        };
        sorted_hits.into_iter().map(prepare).collect()
    }

    pub(super) fn shade(&self, work: &mut Workspace, shading_points: &mut [ShadingPoint]) {
        let results = shade_with(self.surfaces, work, shading_points);
        shading_points.iter_mut().zip(results).for_each(|(point, shaded)| point.shaded = shaded);
    }

    /// Shades each point to its *tint*: the fraction of a lit colour that its textures and vertex
    /// colour leave. There are none if the fragment units do all the lighting.
    pub(super) fn shade_tints(
        &self,
        work: &mut Workspace,
        points: &[ShadingPoint],
    ) -> Vec<ShadedPoint> {
        let [mut tints, dark] = [self.in_white_light, self.in_darkness].map(|surfaces| {
            surfaces.map(|surfaces| shade_with(surfaces, work, points)).unwrap_or_default()
        });
        tints.iter_mut().zip(dark).for_each(|(tint, dark)| tint.color -= dark.color.with_w(0.0));
        tints
    }

    fn spawn_secondary_rays(&self, ray: &Ray, shading_point: &ShadingPoint) -> [Option<Ray>; 3] {
        let material = shading_point.material();
        if shading_point.fails_alpha_test() {
            return [None, None, ray.pass_through(shading_point, 1.0)];
        }
        let SpecularWeights { reflectivity, fresnel, transmission } =
            shading_point.specular_weights(ray.segment.direction);
        let reflected = reflectivity * shading_point.shaded.gloss.max_element() + fresnel;
        let transparency = shading_point.transparency();
        // The children together never outweigh their parent, which bounds the width of the tree.
        let total = (reflected.abs() + transmission.abs() + transparency).max(1.0);
        let spawn = |attenuation: f32, eta| {
            let weight = ray.weight * attenuation.abs() / total;
            (weight >= MIN_WEIGHT && ray.bounces < self.scene.ray.depth)
                .then(|| Ray { weight, ..ray.scatter(shading_point, eta) })
        };
        [
            spawn(reflected, None),
            spawn(transmission, Some(shading_point.eta())),
            material.blending().and_then(|_| ray.pass_through(shading_point, transparency / total)),
        ]
    }

    /// Combines a hit's colour with those of its children, in the pipeline's order: colour sum,
    /// fog, alpha test and blending.
    fn combine(
        &self,
        ray: &Ray,
        shading_point: &ShadingPoint,
        local: Vec3,
        [reflected, refracted, behind]: [Option<Vec4>; 3],
    ) -> Vec4 {
        let state = shading_point.interaction.instance.state;
        let shaded = shading_point.shaded;
        let material = &*state.material;
        let behind = behind.unwrap_or_default();
        if shading_point.fails_alpha_test() {
            return behind;
        }
        let rgb_of = |color: Option<Vec4>| color.unwrap_or_default().truncate();
        let weights = shading_point.specular_weights(ray.segment.direction);
        let color = local
            + rgb_of(reflected) * shaded.gloss * weights.reflectivity
            + rgb_of(reflected) * weights.fresnel
            + rgb_of(refracted) * weights.transmission;
        // A noisy estimate that was clamped would be too dark, so under photon mapping only the mean is.
        let most = if self.global.is_some() { f32::MAX / 1e6 } else { 1.0 };
        let clamp = |Vector { x, y, z }: Vector<_>| Vector {
            x: x.clamp(0.0, most),
            y: y.clamp(0.0, most),
            z: z.clamp(0.0, most),
        };
        let mut rgb = clamp(Vector::splat(plain(), color));
        if let Some(fog) = state.fog.or(self.scene.fog) {
            rgb = fog
                .apply(rgb, Floats::splat(plain(), shading_point.interaction.hit.distance.abs()));
        }
        let Some(blend) = material.blending() else { return clamp(rgb).first().extend(1.0) };
        let source = Rgba { rgb, alpha: Floats::splat(plain(), shaded.color.w) }.saturate();
        blend.apply(source, Rgba::splat(plain(), behind)).saturate().first()
    }
}

/// Puts each point through the fragment units, in batches of one instance.
fn shade_with(
    surfaces: &Surfaces,
    work: &mut Workspace,
    shading_points: &[ShadingPoint],
) -> Vec<ShadedPoint> {
    work.counters.fragments_shaded += shading_points.len() as u64;
    let mut results = Vec::with_capacity(shading_points.len());
    for batch in shading_points
        .chunk_by(|a, b| a.interaction.hit.instance == b.interaction.hit.instance)
        .flat_map(|group| group.chunks(BATCH))
    {
        let draw = batch[0].interaction.hit.instance as usize;
        let points = batch.iter().map(|shading_point| &shading_point.point);
        surfaces.shade(&mut work.units, draw, points, |shaded| results.push(shaded));
    }
    results
}
