//! A ray tracer, as the truth that shadow maps and cube maps approximate.
//!
//! ```text
//! lens -> tracer -> intersect (world, bvh, packet) -> contact -> shadow -> the pipeline's units
//!           ^------------------- reflected and refracted rays ----------------------'
//! ```
//!
//! It has no materials, textures or illumination equation of its own.

mod bvh;
mod contact;
mod film;
mod intersect;
mod lens;
mod packet;
mod sampling;
mod shadow;
mod sky;
#[cfg(test)]
mod tests;
mod tracer;
mod tree;
mod world;

use std::sync::Arc;

use glam::DMat4;

use self::world::World;
use crate::error::Result;
use crate::pass::{Encoder, PassSettings, Shadows, State};
use crate::pipeline::{CommandList, EyeToWorld, Shading, Surfaces};
use crate::scene::Scene;
use crate::simd::InstructionSet;
use crate::threads::Spares;

pub(crate) use self::film::Film;
pub(crate) use self::intersect::{Line, Quarry};
pub use self::tracer::Errand;
pub(crate) use self::tracer::{Ray, Tracer, Workspace};
pub use self::tree::{RayHit, RayPath};
pub(crate) use self::world::{Hierarchies, Shapes, has_area};

/// What is kept from one picture to the next.
#[derive(Default)]
pub(crate) struct Memory {
    hierarchies: Hierarchies,
    pub(crate) workspaces: Spares<Workspace>,
}

impl Memory {
    /// Prepares a scene for rays in the space that `view` makes of world space.
    pub(crate) fn with_tracer<R>(
        &mut self,
        set: InstructionSet,
        scene: &Scene,
        (view, shapes): (DMat4, Shapes),
        work: impl FnOnce(Tracer, &Spares<Workspace>) -> R,
    ) -> Result<R> {
        scene.validate()?;
        let world = &World::new(scene, &view, shapes, &mut self.hierarchies)?;
        let settings = PassSettings {
            viewport: scene.viewport,
            shadows: Shadows::Rays,
            ..PassSettings::new(view, DMat4::IDENTITY, &scene.lighting, scene.size)
        };
        let mut list = CommandList::default();
        let mut encoder = Encoder::new(&mut list, settings)?;
        for instance in &world.instances {
            encoder.set_state(own_look(instance.state))?;
            encoder.draw(instance.mesh, DMat4::IDENTITY, None);
        }
        let surfaces = &Surfaces::new(set, &list, scene.size)?;
        let eye_to_world = EyeToWorld::new(&view);
        Ok(work(
            Tracer { set, scene, world, surfaces, eye_to_world, explains: false },
            &self.workspaces,
        ))
    }
}

/// The part of a state that the pipeline's units see to: the rest is done with rays.
fn own_look(state: &State) -> State {
    let shading = if state.shading == Shading::Unlit { Shading::Unlit } else { Shading::Phong };
    State { material: Arc::clone(&state.material), shading, ..State::default() }
}
