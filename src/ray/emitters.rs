//! The scene's emissive surfaces, as a list of triangles that can be picked by their power.

use glam::{DMat4, Vec2, Vec3};

use super::area_light::AreaLight;
use super::bvh::{Bvh, EMPTY_AABB, union};
use super::cache::TracerCache;
use super::interaction::SurfaceInteraction;
use super::material_probe::{MaterialTerm, emission_of, showing};
use super::segment::{Hit, RaySegment};
use super::shading_point::ShadingPoint;
use super::spawn::Ray;
use super::tracer::{Tracer, Workspace};
use super::warp::uniform_triangle;
use super::world::{Instance, ShapeMode, World};
use crate::error::{Error, Result};
use crate::memory::{self, Advice};
use crate::mesh::Shape;
use crate::random::stratified;
use crate::scene::Scene;
use crate::simd::InstructionSet;

/// One side of an emissive triangle.
#[derive(Clone, Copy)]
struct Emitter {
    instance: u32,
    triangle: u32,
    is_front: bool,
    /// In object space, counter-clockwise from that side.
    corners: [Vec3; 3],
    /// Its mean colour.
    color: Vec3,
}

impl Emitter {
    /// Each side of each of an instance's triangles that is not culled.
    fn all_of<'a>(instance: &'a Instance, number: u32) -> impl Iterator<Item = Self> + 'a {
        let sides = [true, false].into_iter().filter(|&is_front| !instance.culls(is_front));
        sides.flat_map(move |is_front| {
            instance.mesh.primitives().iter().zip(0..).map(move |(&[a, b, c], triangle)| {
                let vertices = if is_front { [a, b, c] } else { [a, c, b] };
                let corners = vertices.map(|vertex| instance.mesh.positions()[vertex as usize]);
                let corners = outside_of_shape(instance, corners);
                Self {
                    instance: number,
                    triangle,
                    is_front,
                    corners,
                    color: emission_of(instance.state),
                }
            })
        })
    }

    fn at(&self, world: &World, time: u8) -> AreaLight {
        let to_eye = &world.instances[self.instance as usize].pose(time).to_eye;
        let [a, b, c] = self.corners.map(|corner| to_eye.transform_point3(corner));
        let is_mirrored = to_eye.matrix3.as_dmat3().determinant() < 0.0;
        AreaLight { corners: if is_mirrored { [a, c, b] } else { [a, b, c] }, color: self.color }
    }

    /// The mean of a value over points of the triangle, which are shaded as if rays had hit them.
    fn mean(
        &self,
        tracer: &Tracer,
        work: &mut Workspace,
        value: impl Fn(&ShadingPoint) -> Vec3,
    ) -> Vec3 {
        let mesh = tracer.world.instances[self.instance as usize].mesh;
        // A mesh gets about 4,096 points, and each triangle at least one.
        let side = (4096 / mesh.primitives().len() as u32).isqrt().clamp(1, 16);
        let (normal, area) = self.at(tracer.world, 0).normal_and_area();
        let hit = |stratum: u32| {
            let square = stratified(stratum, side, Vec2::splat(0.5));
            let barycentrics =
                uniform_triangle([Vec3::ZERO, Vec3::X, Vec3::Y], square).truncate().into();
            let Self { instance, triangle, is_front, .. } = *self;
            Some(Hit { distance: 1.0, instance, triangle, barycentrics, is_front, tie: None })
        };
        let hits: Vec<_> = (0..side * side).map(hit).collect();
        let probe = |hit: &Hit| {
            let instance = &tracer.world.instances[self.instance as usize];
            let position =
                SurfaceInteraction::new(instance, &RaySegment::new(Vec3::ZERO, -normal, 1.0), *hit)
                    .position;
            Ray::probe(position, normal, 0.0, area.sqrt() / side as f32)
        };
        let probes: Vec<_> = hits.iter().flatten().map(probe).collect();
        let mut points = tracer.shading_points(&probes, &hits);
        tracer.shade(work, &mut points);
        points.iter().map(value).sum::<Vec3>() / points.len() as f32
    }
}

/// The fraction of a point's emission that clip planes, the alpha test and blending leave.
fn coverage(point: &ShadingPoint) -> Vec3 {
    let SurfaceInteraction { instance, position, .. } = point.interaction;
    let is_clipped = instance.clip_planes.iter().any(|plane| plane.dot(position.extend(1.0)) < 0.0);
    Vec3::splat(match point.material().blending() {
        _ if is_clipped || point.fails_alpha_test() => 0.0,
        Some(_) => point.shaded.color.w.clamp(0.0, 1.0),
        None => 1.0,
    })
}

#[derive(Default)]
pub(crate) struct Emitters {
    emitters: Vec<Emitter>,
    /// The total power of the emitters up to each.
    cumulative: Vec<f64>,
}

impl Emitters {
    /// `view` maps world space to the space of the rays.
    pub(crate) fn new(
        set: InstructionSet,
        scene: &Scene,
        view: DMat4,
        cache: &mut TracerCache,
    ) -> Result<Self> {
        let work = &mut *Box::<Workspace>::default();
        let mut emitters = Vec::new();
        cache.with_tracer(set, scene, view, ShapeMode::Tessellated, |tracer, _| {
            for (instance, number) in tracer.world.instances.iter().zip(0..) {
                if !instance.is_visible || emission_of(instance.state) == Vec3::ZERO {
                    continue;
                }
                let bytes =
                    memory::bytes(instance.mesh.primitives().len(), 12 * size_of::<Emitter>());
                memory::check(bytes, "the emissive triangles", Advice::Model)?;
                let is_whole =
                    instance.state.material.is_opaque() && instance.clip_planes.is_empty();
                for mut emitter in Emitter::all_of(instance, number) {
                    emitter.color *=
                        if is_whole { Vec3::ONE } else { emitter.mean(&tracer, work, coverage) };
                    emitters.push(emitter);
                }
            }
            Ok::<_, Error>(())
        })??;
        let mut all = Self::default();
        cache.with_tracer(
            set,
            &showing(scene, MaterialTerm::Emission),
            view,
            ShapeMode::Tessellated,
            |tracer, _| {
                // Neighbours in space become neighbours in the list, so that stratified picks spread out.
                let aabb = |emitter: &Emitter| {
                    emitter
                        .at(tracer.world, 0)
                        .corners
                        .map(|corner| [corner; 2])
                        .into_iter()
                        .fold(EMPTY_AABB, union)
                };
                for index in Bvh::new(emitters.iter().map(aabb), 1).order {
                    let mut emitter = emitters[index as usize];
                    let instance = &tracer.world.instances[emitter.instance as usize];
                    if instance.state.material.has_maps()
                        || !instance.mesh.vertices().colors.is_empty()
                    {
                        let relative =
                            emitter.mean(&tracer, work, |point| point.shaded.color.truncate());
                        emitter.color = relative * emitter.color.max_element();
                    }
                    let (_, area) = emitter.at(tracer.world, 0).normal_and_area();
                    let power = f64::from(emitter.color.element_sum()) * f64::from(area);
                    if power.is_normal() {
                        all.cumulative.push(all.total_power() + power);
                        all.emitters.push(emitter);
                    }
                }
            },
        )?;
        Ok(all)
    }

    fn total_power(&self) -> f64 {
        self.cumulative.last().copied().unwrap_or(0.0)
    }

    pub(crate) fn count(&self) -> usize {
        self.emitters.len()
    }

    pub(crate) fn light(&self, index: usize, world: &World, time: u8) -> AreaLight {
        self.emitters[index].at(world, time).lifted()
    }

    /// The emitter that a number from 0 up to 1 picks by its power, and its probability.
    pub(crate) fn pick(&self, number: f32) -> (usize, f32) {
        let target = f64::from(number) * self.total_power();
        let index = self.cumulative.partition_point(|&sum| sum <= target).min(self.count() - 1);
        let before = index.checked_sub(1).map_or(0.0, |previous| self.cumulative[previous]);
        (index, ((self.cumulative[index] - before) / self.total_power()) as f32)
    }
}

/// The triangles of an analytic sphere lie inside it, where their light would be blocked. Those that
/// face outwards are moved out until they only touch it.
fn outside_of_shape(instance: &Instance, corners @ [a, b, c]: [Vec3; 3]) -> [Vec3; 3] {
    let height = (b - a).cross(c - a).normalize_or_zero().dot(a);
    let is_buried = instance.mesh.shape == Some(Shape::Sphere) && height > 0.0;
    if is_buried { corners.map(|corner| corner / height) } else { corners }
}
