//! The scene's glowing surfaces, as a list of triangles that can be picked by their power.

use glam::{DMat4, Vec3};

use super::area_light::AreaLight;
use super::cache::TracerCache;
use super::material_probe::{MaterialTerm, emission_of};
use super::packet::ROUNDING_ERROR;
use super::spawn::Ray;
use super::world::{Instance, ShapeMode, Surface, World};
use crate::error::Result;
use crate::memory::{self, Advice};
use crate::scene::Scene;
use crate::simd::InstructionSet;

/// One side of an emissive triangle.
struct Emitter {
    instance: u32,
    /// In object space, counter-clockwise from the side that glows.
    corners: [Vec3; 3],
    /// Its mean colour.
    color: Vec3,
}

impl Emitter {
    fn at(&self, world: &World, time: u8) -> AreaLight {
        let to_eye = &world.instances[self.instance as usize].pose(time).to_eye;
        let [a, b, c] = self.corners.map(|corner| to_eye.transform_point3(corner));
        let is_mirrored = to_eye.matrix3.as_dmat3().determinant() < 0.0;
        AreaLight { corners: if is_mirrored { [a, c, b] } else { [a, b, c] }, color: self.color }
    }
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
        let mut emitters = Vec::new();
        let mut areas = Vec::new();
        let mut probes = Vec::new();
        cache.with_tracer(set, scene, view, ShapeMode::Analytic, |tracer, _| {
            let glowing = (tracer.world.instances.iter().zip(0..)).filter(|(instance, _)| {
                instance.is_visible && emission_of(instance.state) != Vec3::ZERO
            });
            for (instance, number) in glowing {
                let bytes =
                    memory::bytes(2 * instance.mesh.primitives().len(), 2 * size_of::<Ray>());
                memory::check(bytes, "the glowing triangles", Advice::Model)?;
                let is_uniform = !instance.state.material.has_maps()
                    && instance.mesh.vertices().colors.is_empty();
                for corners in sides(instance) {
                    let emitter =
                        Emitter { instance: number, corners, color: emission_of(instance.state) };
                    let light = emitter.at(tracer.world, 0);
                    let (normal, area) = light.normal_and_area();
                    if !is_uniform {
                        let centroid = light.corners.into_iter().sum::<Vec3>() / 3.0;
                        let height = 8.0 * ROUNDING_ERROR * centroid.length() + area.sqrt() / 100.0;
                        probes.push((
                            emitters.len(),
                            Ray::probe(centroid, normal, height, area.sqrt()),
                        ));
                    }
                    areas.push(area);
                    emitters
                        .push(Emitter { corners: outside_of_shape(instance, corners), ..emitter });
                }
            }
            Ok::<_, crate::Error>(())
        })??;
        if !probes.is_empty() {
            let rays = probes.iter().map(|&(_, ray)| ray);
            let colors = cache.sample_materials(set, scene, view, MaterialTerm::Emission, rays)?;
            for (&(index, _), relative) in probes.iter().zip(colors) {
                emitters[index].color = relative * emitters[index].color.max_element();
            }
        }
        let mut all = Self::default();
        for (emitter, area) in emitters.into_iter().zip(areas) {
            let power = f64::from(emitter.color.element_sum()) * f64::from(area);
            if power.is_normal() {
                all.cumulative.push(all.total_power() + power);
                all.emitters.push(emitter);
            }
        }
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

/// The corners of each side of each triangle that is not culled.
fn sides<'a>(instance: &'a Instance) -> impl Iterator<Item = [Vec3; 3]> + 'a {
    let mesh = instance.mesh;
    [true, false].into_iter().filter(|&is_front| !instance.culls(is_front)).flat_map(
        move |is_front| {
            mesh.primitives().iter().map(move |&[a, b, c]| {
                if is_front { [a, b, c] } else { [a, c, b] }
                    .map(|vertex| mesh.positions()[vertex as usize])
            })
        },
    )
}

/// The triangles of an analytic sphere lie inside it, where their light would be blocked. Those that
/// face outwards are moved out until they only touch it.
fn outside_of_shape(instance: &Instance, corners @ [a, b, c]: [Vec3; 3]) -> [Vec3; 3] {
    let height = (b - a).cross(c - a).normalize_or_zero().dot(a);
    let is_buried = instance.surface == Surface::Sphere && height > 0.0;
    if is_buried { corners.map(|corner| corner / height) } else { corners }
}
