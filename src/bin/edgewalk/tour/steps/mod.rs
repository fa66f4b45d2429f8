//! The steps, in their order. To add one, write it in its chapter's file and list it here.

mod edge_walking;
mod effects;
mod geometry;
mod global_illumination;
mod light_transport;
mod lighting;
mod measured_brdf;
mod output;
mod textures;

use edgewalk::{Color, Cull, Material, Object, PolygonMode, PolygonOffset, Shading, State};

use super::step::Step;

pub(super) const CHAPTERS: [(&str, &[Step]); 7] = [
    (
        "Geometry",
        &[
            geometry::OVERVIEW,
            geometry::VERTICES,
            geometry::WIREFRAME,
            geometry::CLIPPING,
            edge_walking::STEP,
            geometry::Z_BUFFER,
        ],
    ),
    (
        "Lighting",
        &[
            lighting::ILLUMINATION,
            lighting::FLAT,
            lighting::NORMALS,
            lighting::GOURAUD,
            lighting::PHONG,
            lighting::BLINN,
            lighting::LIGHT_TYPES,
        ],
    ),
    (
        "Textures",
        &[
            textures::MAPPING,
            textures::MAGNIFICATION,
            textures::ALIASING,
            textures::MIPMAPS,
            textures::SUMMED_AREAS,
            textures::OTHER_FILTERS,
            textures::SOLID,
            textures::BUMPS,
        ],
    ),
    ("Effects", &[effects::CUBE_MAPS, effects::SHADOW_MAPS, effects::BLENDING]),
    ("Output", &[output::ANTI_ALIASING, output::DITHERING, output::COMPOSITING]),
    (
        "Rays and radiosity",
        &[
            global_illumination::SHADOW_RAYS,
            global_illumination::REFLECTION,
            global_illumination::REFRACTION,
            global_illumination::BOUNCES,
            global_illumination::DEPTH_OF_FIELD,
            global_illumination::MOTION_BLUR,
            global_illumination::COLOR_BLEEDING,
        ],
    ),
    (
        "Light transport",
        &[light_transport::PHOTON_MAPPING, light_transport::SUBSURFACE, measured_brdf::STEP],
    ),
];

/// Each step, with its chapter.
pub(super) fn all() -> Vec<(&'static str, &'static Step)> {
    CHAPTERS
        .into_iter()
        .flat_map(|(chapter, steps)| steps.iter().map(move |step| (chapter, step)))
        .collect()
}

const AMBER: Color = Color::new(1.0, 0.75, 0.36);
const SKY_BLUE: Color = Color::new(0.49, 0.8, 1.0);

/// An unlit, two-sided state with a constant colour.
fn unlit(color: Color) -> State {
    State::default()
        .with_shading(Shading::Unlit)
        .with_cull(Cull::None)
        .with_material(Material::default().with_diffuse(color))
}

/// A copy of an object that is drawn as a wireframe.
fn wireframe_copy(object: &Object, color: Color, width: f32) -> Object {
    let state = unlit(color).with_polygon_mode(PolygonMode::Wireframe).with_line_width(width);
    let mut copy = object.clone().with_state(state).with_casts_shadow(false);
    copy.probe = None;
    copy
}

/// Offsets an object's depth, so that lines on its surface win the depth test without z-fighting.
fn add_polygon_offset(object: &mut Object) {
    object
        .parts
        .iter_mut()
        .for_each(|part| part.state.polygon_offset = PolygonOffset::new(1.5, 4.0));
}
