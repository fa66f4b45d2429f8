//! Setting up a [`Tracer`], and what it reuses from one picture to the next.

use std::sync::Arc;

use glam::DMat4;

use super::mesh_bvh::BvhCache;
use super::tracer::{Tracer, Workspace};
use super::world::{ShapeMode, World};
use crate::color::Color;
use crate::error::Result;
use crate::lighting::Combine;
use crate::pass::{Encoder, Lighting, Material, PassSettings, Shadows, State};
use crate::pipeline::{CommandList, EyeToWorld, Shading, Surfaces};
use crate::scene::{RendererKind, Scene};
use crate::simd::InstructionSet;
use crate::texture::Texture;
use crate::threads::Spares;

/// The meshes' BVHs and the threads' workspaces, which are kept from one picture to the next.
#[derive(Default)]
pub(crate) struct TracerCache {
    bvhs: BvhCache,
    workspaces: Spares<Workspace>,
}

impl TracerCache {
    /// Calls `work` with a tracer for the scene. `view` maps world space to the space of the rays.
    pub(crate) fn with_tracer<R>(
        &mut self,
        set: InstructionSet,
        scene: &Scene,
        view: DMat4,
        shapes: ShapeMode,
        work: impl FnOnce(Tracer, &Spares<Workspace>) -> R,
    ) -> Result<R> {
        scene.validate()?;
        let world = &World::new(scene, &view, shapes, &mut self.bvhs)?;
        let lit = record(scene, world, view, &scene.lighting, lit_state)?;
        let materials = || world.instances.iter().map(|instance| &*instance.state.material);
        let needs_tints = scene.renderer == RendererKind::Photon
            || materials().any(Material::has_scattering_model);
        let shows_unlit_texels = materials()
            .flat_map(|material| [material.combine, material.second_combine])
            .any(|combine| matches!(combine, Combine::Replace | Combine::Decal));
        let tinted = |ambient: Color, is_needed: bool| {
            let lighting =
                Lighting::default().with_ambient(ambient).with_space(scene.lighting.space);
            is_needed.then(|| record(scene, world, view, &lighting, tint_state)).transpose()
        };
        let lists = [
            tinted(Color::WHITE, needs_tints)?,
            tinted(Color::BLACK, needs_tints && shows_unlit_texels)?,
        ];
        let [in_white_light, in_darkness] = lists
            .each_ref()
            .map(|list| list.as_ref().map(|list| Surfaces::new(set, list, scene.size)).transpose());
        let (in_white_light, in_darkness) = (in_white_light?, in_darkness?);
        let tracer = Tracer {
            set,
            scene,
            world,
            surfaces: &Surfaces::new(set, &lit, scene.size)?,
            in_white_light: in_white_light.as_ref(),
            in_darkness: in_darkness.as_ref(),
            global: None,
            eye_to_world: EyeToWorld::new(&view),
            records_paths: false,
        };
        Ok(work(tracer, &self.workspaces))
    }
}

/// A command list with a draw for each instance, in the state that `local` makes of the instance's.
fn record(
    scene: &Scene,
    world: &World,
    view: DMat4,
    lighting: &Lighting,
    local: fn(&State) -> State,
) -> Result<CommandList> {
    let settings = PassSettings {
        viewport: scene.viewport,
        shadows: Shadows::Rays,
        ..PassSettings::new(view, DMat4::IDENTITY, lighting, scene.size)
    };
    let mut list = CommandList::default();
    let mut encoder = Encoder::new(&mut list, settings)?;
    for instance in &world.instances {
        encoder.set_state(local(instance.state))?;
        encoder.draw(instance.mesh, DMat4::IDENTITY, None);
    }
    Ok(list)
}

/// The part of a state that the fragment units apply. Rays take care of the rest.
fn lit_state(state: &State) -> State {
    let mut material = Arc::clone(&state.material);
    if state.shading == Shading::Unlit {
        return State { material, shading: Shading::Unlit, ..State::default() };
    }
    if material.has_scattering_model() {
        let own = Arc::make_mut(&mut material);
        own.ambient = own.ambient.or(Some(own.diffuse));
        own.diffuse = Color::BLACK;
        own.specular = if own.brdf.is_some() { Color::BLACK } else { own.specular };
    }
    State { material, shading: Shading::Phong, ..State::default() }
}

/// A state that shows the surface's tint under a white ambient light.
fn tint_state(state: &State) -> State {
    let own = &*state.material;
    let unless_added =
        |texture: &Option<Texture>, combine| texture.clone().filter(|_| combine != Combine::Add);
    let material = Material {
        ambient: Some(Color::WHITE),
        specular: Color::BLACK,
        emission: Color::BLACK,
        emission_map: None,
        occlusion: None,
        texture: unless_added(&own.texture, own.combine),
        second_texture: unless_added(&own.second_texture, own.second_combine),
        ..own.clone()
    };
    State { material: material.into(), shading: Shading::Phong, ..State::default() }
}
