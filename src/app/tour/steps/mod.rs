//! The steps, in their order. To add one, write it in its chapter's file and list it here.

mod anti_aliasing;
mod bump_mapping;
mod camera;
mod edge_walking;
mod effects;
mod geometry;
mod global_illumination;
mod light_sources;
mod light_transport;
mod lighting;
mod measured_brdf;
mod output;
mod radiosity;
mod ray_casting;
mod texture_space;
mod textures;
mod vectors;

use super::step::Step;

pub(super) const CHAPTERS: [(&str, &[Step]); 7] = [
    (
        "Geometry",
        &[
            geometry::OVERVIEW,
            geometry::VERTICES,
            camera::STEP,
            geometry::WIREFRAME,
            geometry::CLIPPING,
            edge_walking::STEP,
            geometry::Z_BUFFER,
        ],
    ),
    (
        "Lighting",
        &[
            vectors::STEP,
            lighting::ILLUMINATION,
            lighting::FLAT,
            lighting::NORMALS,
            lighting::GOURAUD,
            lighting::PHONG,
            lighting::BLINN,
            light_sources::STEP,
        ],
    ),
    (
        "Textures",
        &[
            texture_space::STEP,
            textures::MAPPING,
            textures::MAGNIFICATION,
            textures::ALIASING,
            textures::MIPMAPS,
            textures::SUMMED_AREAS,
            textures::OTHER_FILTERS,
            textures::SOLID,
            bump_mapping::STEP,
        ],
    ),
    ("Effects", &[effects::CUBE_MAPS, effects::SHADOW_MAPS, effects::BLENDING]),
    ("Output", &[anti_aliasing::STEP, output::DITHERING, output::COMPOSITING]),
    (
        "Rays and radiosity",
        &[
            ray_casting::STEP,
            global_illumination::SHADOW_RAYS,
            global_illumination::REFLECTION,
            global_illumination::REFRACTION,
            global_illumination::BOUNCES,
            global_illumination::DEPTH_OF_FIELD,
            global_illumination::MOTION_BLUR,
            radiosity::STEP,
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
