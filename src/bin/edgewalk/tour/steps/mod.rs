//! The steps, in their order. To add one, write it in its chapter's file and list it here.

mod edge_walking;
mod geometry;
mod light;
mod output;
mod surroundings;
mod textures;
mod truth;

use edgewalk::{Color, Cull, Material, Object, PolygonMode, PolygonOffset, Shading, State};

use super::step::Step;

pub(super) const CHAPTERS: [(&str, &[Step]); 6] = [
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
        "Light",
        &[
            light::TERMS,
            light::FLAT,
            light::NORMALS,
            light::GOURAUD,
            light::PHONG,
            light::BLINN,
            light::KINDS,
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
    ("Surroundings", &[surroundings::CUBE_MAPS, surroundings::SHADOW_MAPS, surroundings::BLENDING]),
    ("Output", &[output::ANTI_ALIASING, output::DITHERING, output::COMPOSITING]),
    (
        "Rays and radiosity",
        &[
            truth::SHADOW_RAYS,
            truth::REFLECTION,
            truth::REFRACTION,
            truth::BOUNCES,
            truth::DEPTH_OF_FIELD,
            truth::MOTION_BLUR,
            truth::COLOR_BLEEDING,
        ],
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

/// One colour, on both sides.
fn ink(color: Color) -> State {
    State::default()
        .with_shading(Shading::Unlit)
        .with_cull(Cull::None)
        .with_material(Material::default().with_diffuse(color))
}

/// A copy that shows only its edges.
fn edges(object: &Object, color: Color, width: f32) -> Object {
    let state = ink(color).with_polygon_mode(PolygonMode::Wireframe).with_line_width(width);
    let mut copy = object.clone().with_state(state).with_casts_shadow(false);
    copy.probe = None;
    copy
}

/// Lets lines that lie on an object win the depth test.
fn push_back(object: &mut Object) {
    object
        .parts
        .iter_mut()
        .for_each(|part| part.state.polygon_offset = PolygonOffset::new(1.5, 4.0));
}
