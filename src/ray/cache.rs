//! Setting up a [`Tracer`], and what it reuses from one picture to the next.

use std::sync::Arc;

use glam::DMat4;

use super::tracer::{Tracer, Workspace};
use super::world::{BvhCache, ShapeMode, World};
use crate::error::Result;
use crate::pass::{Encoder, PassSettings, Shadows, State};
use crate::pipeline::{CommandList, EyeToWorld, Shading, Surfaces};
use crate::scene::Scene;
use crate::simd::InstructionSet;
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
        let settings = PassSettings {
            viewport: scene.viewport,
            shadows: Shadows::Rays,
            ..PassSettings::new(view, DMat4::IDENTITY, &scene.lighting, scene.size)
        };
        let mut list = CommandList::default();
        let mut encoder = Encoder::new(&mut list, settings)?;
        for instance in &world.instances {
            encoder.set_state(local_shading_state(instance.state))?;
            encoder.draw(instance.mesh, DMat4::IDENTITY, None);
        }
        let surfaces = &Surfaces::new(set, &list, scene.size)?;
        let eye_to_world = EyeToWorld::new(&view);
        Ok(work(
            Tracer { set, scene, world, surfaces, eye_to_world, records_paths: false },
            &self.workspaces,
        ))
    }
}

/// The part of a state that the fragment units apply. Rays take care of the rest.
fn local_shading_state(state: &State) -> State {
    let shading = if state.shading == Shading::Unlit { Shading::Unlit } else { Shading::Phong };
    State { material: Arc::clone(&state.material), shading, ..State::default() }
}
