//! Setting up the solver: the elements, their materials, the area lights and the patches.

use glam::{DMat4, DVec3, Vec3};

use super::direct::{AreaLight, DirectLighting};
use super::elements::SURFACE_OFFSET;
use super::elements::{ElementMesh, Elements};
use super::hemicube::{Hemicube, ItemId, ItemTriangle};
use super::irradiance::differs;
use super::irradiance_cache::IrradianceCache;
use super::leaks::{CrossingElement, refine_at_occluders};
use super::patches::{Patch, PatchSystem, cluster};
use super::solver::Phase;
use super::solver::Solver;
use super::spot_cone::SpotCone;
use super::workers::Workers;
use super::workers::with_workers;
use crate::color::Color;
use crate::error::Result;
use crate::limits;
use crate::pass::{Lighting, Material, State};
use crate::pipeline::{Pipeline, Shading};
use crate::ray::{Ray, TracerCache, Workspace};
use crate::scene::{Scene, bounds_of};
use crate::threads::Spares;
use crate::threads::Threads;

/// With more emissive triangles than this, none is an area light, and the hemicubes find them all.
const MAX_AREA_LIGHTS: usize = 64;

/// The term of a material that is sampled.
#[derive(Clone, Copy)]
pub(super) enum MaterialTerm {
    Reflectance,
    /// Relative to the largest component of the material's emission.
    Emission,
}

pub(super) fn emission_of(state: &State) -> Vec3 {
    if state.shading == Shading::Unlit { state.material.diffuse } else { state.material.emission }
        .rgb()
        .max(Vec3::ZERO)
}

/// One term of the material under each viewpoint, with its textures filtered over a square of side
/// `side`.
pub(super) fn sample_materials(
    scene: &Scene,
    view: DMat4,
    pipeline: &Pipeline,
    cache: &mut TracerCache,
    term: MaterialTerm,
    viewpoints: &[[Vec3; 2]],
    side: f32,
) -> Result<Vec<Vec3>> {
    let mut unlit = Scene {
        lighting: Lighting::default().with_space(scene.lighting.space),
        fog: None,
        environment: None,
        ..scene.clone()
    };
    unlit.background = Color::BLACK;
    unlit.ray.depth = 0;
    for state in
        unlit.objects.iter_mut().flat_map(|object| &mut object.parts).map(|part| &mut part.state)
    {
        let original = &*state.material;
        let emission = emission_of(state);
        let (color, map) = match term {
            MaterialTerm::Reflectance if state.shading == Shading::Unlit => {
                (Vec3::ZERO, &original.texture)
            }
            MaterialTerm::Reflectance => (original.diffuse.rgb(), &original.texture),
            MaterialTerm::Emission => (
                emission / emission.max_element().max(f32::MIN_POSITIVE),
                if original.emission_map.is_some() {
                    &original.emission_map
                } else {
                    &original.texture
                },
            ),
        };
        let material = Material {
            diffuse: color.into(),
            texture: map.clone(),
            combine: original.combine,
            ..Material::default()
        };
        *state = State {
            cull: state.cull,
            polygon_mode: state.polygon_mode,
            ..State::default().with_shading(Shading::Unlit).with_material(material)
        };
    }
    with_workers(&unlit, view, pipeline, cache, |workers| {
        let mut work = Box::<Workspace>::default();
        let probe =
            |&[point, normal]: &[Vec3; 2]| Ray::probe(point, normal, 2.0 * SURFACE_OFFSET, side);
        let trace = |chunk: &[[Vec3; 2]]| {
            workers.tracer.trace(&mut work, &chunk.iter().map(probe).collect::<Vec<_>>()).colors
        };
        Ok(viewpoints.chunks(1024).flat_map(trace).map(|color| color.truncate()).collect())
    })
}

/// What is known of an element before any light has bounced.
struct ElementSample {
    /// Just above its centroid.
    viewpoint: [Vec3; 2],
    area: f32,
    reflectance: Vec3,
    /// Its emission, unless it is an area light, plus the direct light that it reflects.
    initial_radiosity: Vec3,
}

fn is_area_light(scene: &Scene, mesh: &ElementMesh) -> bool {
    let state = &scene.part(mesh.label).state;
    emission_of(state) != Vec3::ZERO
        && !state.material.has_maps()
        && mesh.vertices.colors.is_empty()
}

fn find_area_lights(scene: &Scene, elements: &Elements) -> Vec<AreaLight> {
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

impl Solver {
    pub(crate) fn new(scene: &Scene, pipeline: &Pipeline, cache: &mut TracerCache) -> Result<Self> {
        scene.validate()?;
        let bounds = bounds_of(&scene.objects, &DMat4::IDENTITY, &Threads::Caller);
        let radius = if bounds.radius() > 0.0 { bounds.radius() } else { 1.0 };
        let view = DMat4::from_scale(DVec3::splat(radius.recip()))
            * DMat4::from_translation(-bounds.center());
        let mut elements = Elements::new(scene, &view)?;
        let direct_lighting = DirectLighting::new(
            &rescale_attenuation(&scene.lighting, radius),
            &view,
            find_area_lights(scene, &elements),
        );
        let area: f32 = elements.triangles.iter().map(|&triangle| elements.area(triangle)).sum();
        let patch_side = scene
            .radiosity
            .patch_size
            .map_or((area / 600.0).sqrt(), |size| (size / radius) as f32)
            .max(20.0 * SURFACE_OFFSET);
        let cones: Vec<_> =
            scene.lighting.lights.iter().filter_map(|light| SpotCone::of(light, &view)).collect();
        elements.refine_to(|corners| {
            let widths = cones.iter().filter_map(|cone| cone.radius_at(corners));
            widths
                .map(|radius| (radius / 2.0).max(20.0 * SURFACE_OFFSET))
                .fold(1.5 * patch_side, f32::min)
        })?;
        let occluded = with_workers(scene, view, pipeline, cache, |workers| {
            refine_at_occluders(workers, &mut elements, patch_side)
        })?;

        let centroids: Vec<_> = elements
            .triangles
            .iter()
            .map(|&triangle| elements.centroid_and_normal(triangle))
            .collect();
        let mut sample_term = |term| {
            sample_materials(scene, view, pipeline, cache, term, &centroids, patch_side / 2.0)
        };
        let reflectances = sample_term(MaterialTerm::Reflectance)?;
        let emissions = sample_term(MaterialTerm::Emission)?;
        let workspaces = Spares::default();
        let sample_element = |workers: &Workers, work: &mut Workspace, element: usize| {
            let triangle = elements.triangles[element];
            let [centroid, normal] = centroids[element];
            let mesh = elements.mesh_of(triangle);
            let viewpoint = [centroid + normal * SURFACE_OFFSET, normal];
            let is_sampled_directly =
                !direct_lighting.area_lights.is_empty() && is_area_light(scene, mesh);
            let emission = emissions[element]
                * if is_sampled_directly {
                    0.0
                } else {
                    emission_of(&scene.part(mesh.label).state).max_element()
                };
            ElementSample {
                viewpoint,
                area: elements.area(triangle),
                reflectance: reflectances[element],
                initial_radiosity: emission
                    + reflectances[element]
                        * direct_lighting.irradiance_at(
                            &workers.tracer,
                            work,
                            viewpoint,
                            element as u32,
                        ),
            }
        };
        let (crossing_elements, whole): (Vec<_>, Vec<_>) = (0..centroids.len())
            .filter(|&element| {
                exchanges_light(scene, elements.mesh_of(elements.triangles[element]))
            })
            .partition(|&element| occluded[element].contains(&true));
        let (samples, members) = with_workers(scene, view, pipeline, cache, |workers| {
            let samples = workers.map(&workspaces, 0..centroids.len(), |_, work, element| {
                sample_element(workers, work, element)
            });
            let members = cluster_patches(workers, &elements, &samples, &whole, patch_side);
            Ok((samples, members))
        })?;
        Ok(Self {
            view,
            patch_side,
            direct_lighting,
            workspaces,
            hemicube: Hemicube::new(
                pipeline.set,
                scene.radiosity.hemicube,
                [f64::from(SURFACE_OFFSET) / 2.0, 2.5],
                item_triangles(&elements, &members, &crossing_elements).collect(),
            ),
            crossings: CrossingElement::find(&elements, &occluded, &members, &crossing_elements),
            irradiance_cache: IrradianceCache::new(&elements, patch_side),
            system: PatchSystem {
                patches: members
                    .iter()
                    .map(|members| patch(members.iter().map(|&element| &samples[element])))
                    .collect(),
                form_factors: Vec::new(),
            },
            phase: Phase::FormFactors,
            residual: 1.0,
            viewpoints: elements.viewpoints(SURFACE_OFFSET),
            irradiances: Vec::new(),
            settled: 0,
            elements,
        })
    }
}

/// Glass, cut-outs and objects that cast no shadow receive light, but neither block nor reflect it.
fn exchanges_light(scene: &Scene, mesh: &ElementMesh) -> bool {
    scene.part(mesh.label).state.material.is_opaque()
        && scene.objects[mesh.label.object as usize].casts_shadow
}

/// Returns the elements of each patch. A patch does not reach through a wall, nor across a shadow's
/// edge.
fn cluster_patches(
    workers: &Workers,
    elements: &Elements,
    samples: &[ElementSample],
    chosen: &[usize],
    mut side: f32,
) -> Vec<Vec<usize>> {
    let can_merge = |first: usize, second: usize| {
        let [first, second] = [first, second].map(|element| &samples[element]);
        !differs(first.initial_radiosity, second.initial_radiosity, 0.3)
            && !workers.occluded([[first.viewpoint[0], second.viewpoint[0]]].into_iter())[0]
    };
    loop {
        match cluster(elements, chosen.iter().copied(), side, can_merge) {
            patches if patches.len() > limits::PATCHES as usize => side *= 1.3,
            patches => return patches,
        }
    }
}

/// The area-weighted mean of some elements, with the viewpoint of the one nearest their centre.
fn patch<'a>(members: impl Iterator<Item = &'a ElementSample> + Clone) -> Patch {
    let area = members.clone().map(|member| member.area).sum::<f32>().max(f32::MIN_POSITIVE);
    let mean = |value: fn(&ElementSample) -> Vec3| {
        members.clone().map(|member| value(member) * (member.area / area)).sum::<Vec3>()
    };
    let center = mean(|member| member.viewpoint[0]);
    let light = mean(|member| member.initial_radiosity);
    let distance_to_center = |member: &ElementSample| member.viewpoint[0].distance(center);
    let viewpoint = members
        .clone()
        .min_by(|a, b| distance_to_center(a).total_cmp(&distance_to_center(b)))
        .map_or([center, Vec3::Y], |member| member.viewpoint);
    Patch {
        viewpoint,
        area,
        reflectance: mean(|member| member.reflectance),
        radiosity: light,
        unshot: light,
    }
}

/// What the hemicubes draw.
fn item_triangles<'a>(
    elements: &'a Elements,
    members: &'a [Vec<usize>],
    crossing_elements: &'a [usize],
) -> impl Iterator<Item = ItemTriangle> + 'a {
    let in_patches = members.iter().zip(0..).flat_map(|(members, patch)| {
        members.iter().map(move |&element| (element, ItemId::Patch(patch)))
    });
    in_patches.chain(crossing_elements.iter().copied().zip((0..).map(ItemId::Crossing))).map(
        |(element, item)| {
            let triangle = elements.triangles[element];
            ItemTriangle {
                corners: elements.corners(triangle),
                item,
                is_two_sided: elements.mesh_of(triangle).is_two_sided,
            }
        },
    )
}

/// The scene's lights, with their attenuation rescaled for distances in radii of the scene.
fn rescale_attenuation(lighting: &Lighting, radius: f64) -> Lighting {
    let mut lighting = lighting.clone();
    for light in &mut lighting.lights {
        let [constant, linear, quadratic] = light.attenuation.map(f64::from);
        light.attenuation =
            [constant, linear * radius, quadratic * radius * radius].map(|term| term as f32);
    }
    lighting
}
