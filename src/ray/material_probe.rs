//! Reading a material's colour at chosen points, with its textures and vertex colours.
//!
//! A copy of the scene shows that colour unlit, and a short probe ray is traced onto each point.

use glam::{DMat4, Vec3};

use super::cache::TracerCache;
use super::spawn::Ray;
use super::tracer::Workspace;
use super::world::ShapeMode;
use crate::color::Color;
use crate::error::Result;
use crate::pass::{Lighting, Material, State};
use crate::pipeline::Shading;
use crate::scene::{RendererKind, Scene};
use crate::simd::InstructionSet;

/// The term of a material that is sampled.
#[derive(Clone, Copy)]
pub(crate) enum MaterialTerm {
    Reflectance,
    /// Relative to the largest component of the material's emission.
    Emission,
}

/// The light that a surface gives to others. An unlit one glows with its colour.
pub(crate) fn emission_of(state: &State) -> Vec3 {
    if state.shading == Shading::Unlit { state.material.diffuse } else { state.material.emission }
        .rgb()
        .max(Vec3::ZERO)
}

impl TracerCache {
    /// One term of the material that each probe hits. `view` maps world space to that of the probes.
    pub(crate) fn sample_materials(
        &mut self,
        set: InstructionSet,
        scene: &Scene,
        view: DMat4,
        term: MaterialTerm,
        mut probes: impl Iterator<Item = Ray>,
    ) -> Result<Vec<Vec3>> {
        self.with_tracer(set, &showing(scene, term), view, ShapeMode::Tessellated, |tracer, _| {
            let mut work = Box::<Workspace>::default();
            let mut colors = Vec::new();
            loop {
                let batch: Vec<_> = probes.by_ref().take(1024).collect();
                if batch.is_empty() {
                    return colors;
                }
                colors.extend(
                    tracer.trace(&mut work, &batch).colors.iter().map(|color| color.truncate()),
                );
            }
        })
    }
}

/// The scene with every surface unlit, in the colour of one term.
pub(super) fn showing(scene: &Scene, term: MaterialTerm) -> Scene {
    let mut unlit = Scene {
        lighting: Lighting::default().with_space(scene.lighting.space),
        fog: None,
        environment: None,
        renderer: RendererKind::Ray,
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
            polygon_offset: state.polygon_offset,
            ..State::default().with_shading(Shading::Unlit).with_material(material)
        };
    }
    unlit
}
