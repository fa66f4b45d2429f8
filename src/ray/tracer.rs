//! Whitted ray tracing, breadth first: a whole list of rays (a *wavefront*) at a time.
//!
//! Each ray finds its closest hit, and the pipeline's fragment units shade that. The reflected,
//! refracted and pass-through rays form the next wavefront. Their colours then stand in for the
//! cube map and for the colour buffer that the rasterizer would use.

use glam::{Vec3, Vec4};

use super::interaction::SurfaceInteraction;
use super::intersect::{Hit, RayQuery, RaySegment};
use super::path::{Errand, RayPath};
use super::sampler::{Dimension, PixelSampler};
use super::world::World;
use crate::pipeline::{
    Counters, EyeToWorld, ShadedPoint, StageTimes, Stopwatch, SurfacePoint, SurfaceUnits, Surfaces,
};
use crate::scene::{Projection, Scene};
use crate::simd::{BATCH, Floats, InstructionSet, Rgba, Vector, plain};

#[derive(Clone, Copy)]
pub(crate) struct Ray {
    pub(super) segment: RaySegment,
    /// Ray differentials: the origin and direction of the rays one pixel to the right and one
    /// below. They give textures their footprints.
    pub(super) differentials: [[Vec3; 2]; 2],
    pub(super) pixel: [u16; 2],
    pub(super) sampler: PixelSampler,
    pub(super) errand: Errand,
    /// The instance that last reflected or refracted it.
    pub(super) last_instance: Option<u32>,
    /// Its throughput: the most that it can add to its pixel.
    pub(super) weight: f32,
    pub(super) bounces: u32,
    /// How many surfaces it has passed straight through.
    pub(super) layers: u32,
}

impl Ray {
    pub(super) fn new(errand: Errand) -> Self {
        let segment = RaySegment::between(Vec3::ZERO, Vec3::Z);
        let differentials = [[Vec3::ZERO; 2]; 2];
        Self {
            segment,
            differentials,
            pixel: [0; 2],
            sampler: PixelSampler::default(),
            errand,
            last_instance: None,
            weight: 1.0,
            bounces: 0,
            layers: 0,
        }
    }

    /// A ray along the normal onto a point, whose differentials span a square of side `footprint`.
    pub(crate) fn probe(point: Vec3, normal: Vec3, height: f32, footprint: f32) -> Self {
        let origin = point + normal * height;
        let (tangent, bitangent) = normal.any_orthonormal_pair();
        let segment =
            RaySegment { origin, direction: -normal, near: 0.0, far: 2.0 * height, time: 0 };
        Self {
            segment,
            differentials: [tangent, bitangent].map(|step| [origin + step * footprint, -normal]),
            ..Self::new(Errand::Primary)
        }
    }
}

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

pub(crate) struct Tracer<'a> {
    pub(crate) set: InstructionSet,
    pub(super) scene: &'a Scene,
    pub(crate) world: &'a World<'a>,
    pub(super) surfaces: &'a Surfaces<'a>,
    pub(super) eye_to_world: EyeToWorld,
    pub(super) records_paths: bool,
}

/// A hit, with the inputs and the results of shading it.
pub(super) struct ShadingPoint<'a> {
    /// The ray's index in its wavefront.
    pub(super) ray: usize,
    pub(super) interaction: SurfaceInteraction<'a>,
    pub(super) point: SurfacePoint,
    pub(super) shaded: ShadedPoint,
    /// The indices in the next wavefront of the reflected, the refracted and the pass-through ray.
    pub(super) children: [Option<usize>; 3],
}

/// Rays of less weight are not traced. It is a quarter of an 8-bit level.
const MIN_WEIGHT: f32 = 1.0 / 1024.0;

impl<'a> Tracer<'a> {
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
        for shading_point in &shading_points {
            colors[shading_point.ray] = self.combine(
                shading_point,
                shading_point.children.map(|child| child.map(|child| secondary.colors[child])),
            );
        }
        let paths = if self.records_paths {
            self.record_paths(rays, &colors, &shading_points, &secondary.paths)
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
        work.counters.fragments_shaded += shading_points.len() as u64;
        let mut shaded_points = [ShadedPoint::default(); BATCH];
        for batch in shading_points
            .chunk_by_mut(|a, b| a.interaction.hit.instance == b.interaction.hit.instance)
            .flat_map(|group| group.chunks_mut(BATCH))
        {
            let draw = batch[0].interaction.hit.instance as usize;
            let points = batch.iter().map(|shading_point| &shading_point.point);
            self.surfaces.shade(&mut work.units, draw, points, |index, shaded| {
                shaded_points[index] = shaded
            });
            batch
                .iter_mut()
                .zip(shaded_points)
                .for_each(|(shading_point, shaded)| shading_point.shaded = shaded);
        }
    }

    fn spawn_secondary_rays(&self, ray: &Ray, shading_point: &ShadingPoint) -> [Option<Ray>; 3] {
        let material = &*shading_point.interaction.instance.state.material;
        if shading_point.fails_alpha_test() {
            return [None, None, ray.pass_through(shading_point, 1.0)];
        }
        let eta = if shading_point.interaction.hit.is_front {
            1.0 / material.refractive_index
        } else {
            material.refractive_index
        };
        let reflected = material.reflectivity * shading_point.shaded.gloss.max_element();
        let transparency = shading_point.transparency();
        // The children together never outweigh their parent, which bounds the width of the tree.
        let total = (reflected.abs() + material.transmission.abs() + transparency).max(1.0);
        let spawn = |attenuation: f32, eta| {
            let weight = ray.weight * attenuation.abs() / total;
            (weight >= MIN_WEIGHT && ray.bounces < self.scene.ray.depth)
                .then(|| Ray { weight, ..ray.scatter(shading_point, eta) })
        };
        [
            spawn(reflected, None),
            spawn(material.transmission, Some(eta)),
            material.blending().and_then(|_| ray.pass_through(shading_point, transparency / total)),
        ]
    }

    /// Combines a hit's colour with those of its children, in the pipeline's order: colour sum,
    /// fog, alpha test and blending.
    fn combine(
        &self,
        shading_point: &ShadingPoint,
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
        let color = shaded.color.truncate()
            + rgb_of(reflected) * shaded.gloss * material.reflectivity
            + rgb_of(refracted) * material.transmission;
        let mut rgb = Vector::splat(plain(), color).saturate();
        if let Some(fog) = state.fog.or(self.scene.fog) {
            rgb = fog
                .apply(rgb, Floats::splat(plain(), shading_point.interaction.hit.distance.abs()));
        }
        match material.blending() {
            Some(blend) => blend.apply(
                Rgba { rgb, alpha: Floats::splat(plain(), shaded.color.w) }.saturate(),
                Rgba::splat(plain(), behind),
            ),
            None => Rgba { rgb, alpha: Floats::splat(plain(), 1.0) },
        }
        .saturate()
        .first()
    }
}

impl ShadingPoint<'_> {
    pub(super) fn fails_alpha_test(&self) -> bool {
        self.interaction
            .instance
            .state
            .material
            .cutoff()
            .is_some_and(|cutoff| self.shaded.color.w.clamp(0.0, 1.0) < cutoff)
    }

    /// The fraction of the colour behind the surface that shows through it.
    pub(super) fn transparency(&self) -> f32 {
        let Some(blend) = self.interaction.instance.state.material.blending() else {
            return f32::from(self.fails_alpha_test());
        };
        let blend_over = |background: f32| {
            blend
                .apply(
                    Rgba::splat(plain(), self.shaded.color).saturate(),
                    Rgba::splat(plain(), Vec4::splat(background)),
                )
                .first()
        };
        if self.fails_alpha_test() {
            1.0
        } else {
            (blend_over(1.0) - blend_over(0.0)).truncate().abs().element_sum() / 3.0
        }
    }
}

impl Ray {
    /// The same ray, continued from just past a hit. `None` if too little weight is left.
    pub(super) fn pass_through(
        &self,
        shading_point: &ShadingPoint,
        attenuation: f32,
    ) -> Option<Self> {
        let SurfaceInteraction { hit, error_bound, .. } = shading_point.interaction;
        // Past the limit of layers, it hits nothing more.
        let near = if self.layers + 1 < crate::limits::RAY_LAYERS {
            hit.distance + error_bound / self.segment.direction.length()
        } else {
            f32::MAX
        };
        let next = Self {
            segment: RaySegment { near, ..self.segment },
            errand: Errand::Behind,
            weight: self.weight * attenuation,
            layers: self.layers + 1,
            ..*self
        };
        Some(next).filter(|next| next.weight >= MIN_WEIGHT)
    }

    /// The reflected ray, or the refracted one if `eta` is given: the refractive index of this
    /// side over that of the other.
    fn scatter(
        &self,
        ShadingPoint { interaction, point, shaded, .. }: &ShadingPoint,
        eta: Option<f32>,
    ) -> Self {
        let scatter_direction = |view_vector: Vec3, normal: Vec3| {
            let view_vector = Vector::splat(plain(), view_vector).normalize();
            let normal = Vector::splat(plain(), normal).normalize();
            let (refracted, can_refract) = view_vector.refract(normal, eta.unwrap_or(1.0));
            if eta.is_some() && can_refract.any() {
                (refracted.first(), true)
            } else {
                (view_vector.reflect(normal).first(), false)
            }
        };
        let (specular, is_refracted) = scatter_direction(self.segment.direction, shaded.normal);
        let sampler = self.sampler.branch(eta.is_some().into());
        let roughness = interaction.instance.state.material.roughness;
        let mut direction = if roughness > 0.0 {
            (specular + sampler.disc_around(Dimension::Roughness, specular) * roughness).normalize()
        } else {
            specular
        };
        // A shading normal may send the ray to the wrong side of the geometric surface.
        if (direction.dot(interaction.geometric_normal) < 0.0) != is_refracted {
            direction = direction.reflect(interaction.geometric_normal);
        }
        let differentials = [0, 1].map(|axis| {
            let offset_hit = point.offset_hits[axis];
            let [_, view_vector] = self.differentials[axis];
            let offset_direction = scatter_direction(
                view_vector,
                offset_hit.normal + shaded.normal - point.center.normal,
            )
            .0;
            [offset_hit.position.truncate(), offset_direction + direction - specular]
        });
        Self {
            segment: RaySegment {
                origin: interaction.spawn_origin(direction),
                direction,
                near: 0.0,
                far: f32::MAX,
                ..self.segment
            },
            differentials,
            sampler,
            errand: match (eta, is_refracted) {
                (None, _) => Errand::Reflection,
                (_, true) => Errand::Refraction,
                (_, false) => Errand::TotalReflection,
            },
            last_instance: Some(interaction.hit.instance),
            bounces: self.bounces + 1,
            ..*self
        }
    }
}
