//! Setting up a solution: the elements, their colours, the lamps and the patches.

use glam::{DMat4, DVec3, Vec3};

use super::beam::Beam;
use super::direct::{Lamp, Sources};
use super::elements::{Elements, Sheet};
use super::hemicube::{Face, Hemicube, Item};
use super::neighbours::Scouts;
use super::patches::{Exchange, Patch, cluster};
use super::walls::{Straddler, cut_at_walls};
use super::{Crew, MARGIN, Phase, Solver, differs, with_crew};
use crate::color::Color;
use crate::error::Result;
use crate::limits;
use crate::pass::{Lighting, Material, State};
use crate::pipeline::{Pipeline, Shading};
use crate::ray::{Memory, Ray, Workspace};
use crate::scene::{Scene, bounds_of};
use crate::threads::Spares;

/// With more glowing triangles than this, they are all left to the hemicubes.
const MOST_LAMPS: usize = 64;

/// What of a material is asked for.
#[derive(Clone, Copy)]
pub(super) enum Aspect {
    Reflectance,
    /// In units of the largest of the material's emission.
    Glow,
}

pub(super) fn glow_of(state: &State) -> Vec3 {
    if state.shading == Shading::Unlit { state.material.diffuse } else { state.material.emission }
        .rgb()
        .max(Vec3::ZERO)
}

/// The colour at each of some viewpoints, with its textures, as the mean over a square of `side`.
pub(super) fn colors(
    scene: &Scene,
    view: DMat4,
    (pipeline, memory): (&Pipeline, &mut Memory),
    aspect: Aspect,
    viewpoints: &[[Vec3; 2]],
    side: f32,
) -> Result<Vec<Vec3>> {
    let mut plain = Scene {
        lighting: Lighting::default().with_space(scene.lighting.space),
        fog: None,
        environment: None,
        ..scene.clone()
    };
    (plain.background, plain.ray.depth) = (Color::BLACK, 0);
    for state in
        plain.objects.iter_mut().flat_map(|object| &mut object.parts).map(|part| &mut part.state)
    {
        let (own, glow) = (&*state.material, glow_of(state));
        let (color, map) = match aspect {
            Aspect::Reflectance if state.shading == Shading::Unlit => (Vec3::ZERO, &own.texture),
            Aspect::Reflectance => (own.diffuse.rgb(), &own.texture),
            Aspect::Glow => (
                glow / glow.max_element().max(f32::MIN_POSITIVE),
                if own.emission_map.is_some() { &own.emission_map } else { &own.texture },
            ),
        };
        let material = Material {
            diffuse: color.into(),
            texture: map.clone(),
            combine: own.combine,
            ..Material::default()
        };
        *state = State {
            cull: state.cull,
            polygon_mode: state.polygon_mode,
            ..State::default().with_shading(Shading::Unlit).with_material(material)
        };
    }
    with_crew(&plain, view, pipeline, memory, |crew| {
        let mut work = Box::<Workspace>::default();
        let onto = |&[point, normal]: &[Vec3; 2]| Ray::onto(point, normal, 2.0 * MARGIN, side);
        let trace = |some: &[[Vec3; 2]]| {
            crew.tracer.trace(&mut work, &some.iter().map(onto).collect::<Vec<_>>()).colors
        };
        Ok(viewpoints.chunks(1024).flat_map(trace).map(|color| color.truncate()).collect())
    })
}

/// What is known of an element before any light has bounced.
struct Survey {
    /// Just above its centroid.
    viewpoint: [Vec3; 2],
    area: f32,
    reflectance: Vec3,
    /// Its own light, unless it is a lamp, and the direct light that it reflects.
    first_light: Vec3,
}

fn is_lamp(scene: &Scene, sheet: &Sheet) -> bool {
    let state = &scene.part(sheet.label).state;
    glow_of(state) != Vec3::ZERO && !state.material.has_maps() && sheet.vertices.colors.is_empty()
}

fn find_lamps(scene: &Scene, elements: &Elements) -> Vec<Lamp> {
    let glowing =
        elements.triangles.iter().filter(|&&triangle| is_lamp(scene, elements.sheet_of(triangle)));
    let lamp = |&triangle: &[u32; 3]| Lamp {
        corners: elements.corners(triangle),
        color: glow_of(&scene.part(elements.sheet_of(triangle).label).state),
    };
    if glowing.clone().count() > MOST_LAMPS { Vec::new() } else { glowing.map(lamp).collect() }
}

impl Solver {
    pub(crate) fn new(scene: &Scene, pipeline: &Pipeline, memory: &mut Memory) -> Result<Self> {
        scene.validate()?;
        let bounds = bounds_of(&scene.objects, &DMat4::IDENTITY);
        let radius = if bounds.radius() > 0.0 { bounds.radius() } else { 1.0 };
        let view = DMat4::from_scale(DVec3::splat(radius.recip()))
            * DMat4::from_translation(-bounds.center());
        let mut elements = Elements::new(scene, &view)?;
        let sources =
            Sources::new(&in_ball(&scene.lighting, radius), &view, find_lamps(scene, &elements));
        let area: f32 = elements.triangles.iter().map(|&triangle| elements.area(triangle)).sum();
        let patch_side = scene
            .radiosity
            .patch_size
            .map_or((area / 600.0).sqrt(), |size| (size / radius) as f32)
            .max(20.0 * MARGIN);
        let beams: Vec<_> =
            scene.lighting.lights.iter().filter_map(|light| Beam::of(light, &view)).collect();
        elements.refine_to(|corners| {
            let widths = beams.iter().filter_map(|beam| beam.radius_at(corners));
            widths.map(|radius| (radius / 2.0).max(20.0 * MARGIN)).fold(1.5 * patch_side, f32::min)
        })?;
        let blocked = with_crew(scene, view, pipeline, memory, |crew| {
            cut_at_walls(crew, &mut elements, patch_side)
        })?;

        let middles: Vec<_> =
            elements.triangles.iter().map(|&triangle| elements.middle(triangle)).collect();
        let mut colors =
            |aspect| colors(scene, view, (pipeline, memory), aspect, &middles, patch_side / 2.0);
        let (reflectances, glows, easels) =
            (colors(Aspect::Reflectance)?, colors(Aspect::Glow)?, Spares::default());
        let survey = |crew: &Crew, work: &mut Workspace, element: usize| {
            let (triangle, [centroid, normal]) = (elements.triangles[element], middles[element]);
            let (sheet, viewpoint) =
                (elements.sheet_of(triangle), [centroid + normal * MARGIN, normal]);
            let is_counted = !sources.lamps.is_empty() && is_lamp(scene, sheet);
            let glow = glows[element]
                * if is_counted {
                    0.0
                } else {
                    glow_of(&scene.part(sheet.label).state).max_element()
                };
            Survey {
                viewpoint,
                area: elements.area(triangle),
                reflectance: reflectances[element],
                first_light: glow
                    + reflectances[element]
                        * sources.light_at(&crew.tracer, work, viewpoint, element as u32),
            }
        };
        let (straddling, whole): (Vec<_>, Vec<_>) = (0..middles.len())
            .filter(|&element| takes_part(scene, elements.sheet_of(elements.triangles[element])))
            .partition(|&element| blocked[element].contains(&true));
        let (surveys, members) = with_crew(scene, view, pipeline, memory, |crew| {
            let surveys =
                crew.map(&easels, 0..middles.len(), |_, work, element| survey(crew, work, element));
            let members = group(crew, (&elements, &surveys), &whole, patch_side);
            Ok((surveys, members))
        })?;
        Ok(Self {
            view,
            patch_side,
            sources,
            easels,
            hemicube: Hemicube::new(
                pipeline.set,
                scene.radiosity.hemicube,
                [f64::from(MARGIN) / 2.0, 2.5],
                faces(&elements, &members, &straddling).collect(),
            ),
            straddlers: Straddler::find(&elements, &blocked, &members, &straddling),
            scouts: Scouts::new(&elements, patch_side),
            exchange: Exchange {
                patches: members
                    .iter()
                    .map(|members| patch(members.iter().map(|&element| &surveys[element])))
                    .collect(),
                form_factors: Vec::new(),
            },
            phase: Phase::FormFactors,
            residual: 1.0,
            viewpoints: elements.viewpoints(MARGIN),
            arrivals: Vec::new(),
            settled: 0,
            elements,
        })
    }
}

/// Glass, cut-outs and what casts no shadow get light, and neither stop it nor pass it on.
fn takes_part(scene: &Scene, sheet: &Sheet) -> bool {
    scene.part(sheet.label).state.material.is_solid()
        && scene.objects[sheet.label.object as usize].casts_shadow
}

/// The elements of each patch. It does not reach through a wall, nor from light into shadow.
fn group(
    crew: &Crew,
    (elements, surveys): (&Elements, &[Survey]),
    chosen: &[usize],
    mut side: f32,
) -> Vec<Vec<usize>> {
    let belong = |first: usize, second: usize| {
        let [first, second] = [first, second].map(|element| &surveys[element]);
        !differs(first.first_light, second.first_light, 0.3)
            && !crew.blocked([[first.viewpoint[0], second.viewpoint[0]]].into_iter())[0]
    };
    loop {
        match cluster(elements, chosen.iter().copied(), side, belong) {
            patches if patches.len() > limits::PATCHES as usize => side *= 1.3,
            patches => return patches,
        }
    }
}

/// The mean of some elements, seen from the one nearest their middle.
fn patch<'a>(members: impl Iterator<Item = &'a Survey> + Clone) -> Patch {
    let area = members.clone().map(|member| member.area).sum::<f32>().max(f32::MIN_POSITIVE);
    let mean = |value: fn(&Survey) -> Vec3| {
        members.clone().map(|member| value(member) * (member.area / area)).sum::<Vec3>()
    };
    let (middle, light) = (mean(|member| member.viewpoint[0]), mean(|member| member.first_light));
    let remoteness = |member: &Survey| member.viewpoint[0].distance(middle);
    let viewpoint = members
        .clone()
        .min_by(|a, b| remoteness(a).total_cmp(&remoteness(b)))
        .map_or([middle, Vec3::Y], |member| member.viewpoint);
    Patch {
        viewpoint,
        area,
        reflectance: mean(|member| member.reflectance),
        radiosity: light,
        unshot: light,
    }
}

/// What the hemicubes draw.
fn faces<'a>(
    elements: &'a Elements,
    members: &'a [Vec<usize>],
    straddling: &'a [usize],
) -> impl Iterator<Item = Face> + 'a {
    let in_patches = members.iter().zip(0..).flat_map(|(members, patch)| {
        members.iter().map(move |&element| (element, Item::Patch(patch)))
    });
    in_patches.chain(straddling.iter().copied().zip((0..).map(Item::Straddler))).map(
        |(element, item)| {
            let triangle = elements.triangles[element];
            Face {
                corners: elements.corners(triangle),
                item,
                has_twin: elements.sheet_of(triangle).has_twin,
            }
        },
    )
}

/// The scene's lights, for distances that count in its radii.
fn in_ball(lighting: &Lighting, radius: f64) -> Lighting {
    let mut lighting = lighting.clone();
    for light in &mut lighting.lights {
        let [constant, linear, quadratic] = light.attenuation.map(f64::from);
        light.attenuation =
            [constant, linear * radius, quadratic * radius * radius].map(|term| term as f32);
    }
    lighting
}
