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

use glam::{Affine3A, DMat3, DMat4};

pub(crate) use self::film::Film;
pub(crate) use self::intersect::{Line, Quarry};
pub use self::tracer::Errand;
pub(crate) use self::tracer::{Ray, Tracer, Workspace};
pub use self::tree::{RayHit, RayPath};
use self::world::World;
pub(crate) use self::world::{Hierarchies, Shapes, has_area};
use crate::error::Result;
use crate::pipeline::{Pass, Shading, State, Surfaces};
use crate::scene::Scene;
use crate::simd::InstructionSet;
use crate::threads::Spares;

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
        let mut pass = Pass::new(view, DMat4::IDENTITY).with_lighting(scene.lighting.clone());
        (pass.is_traced, pass.viewport) = (true, scene.viewport);
        for instance in &world.instances {
            pass.set_state(own_look(instance.state));
            pass.draw(instance.mesh, DMat4::IDENTITY);
        }
        let (surfaces, to_world) = (&Surfaces::new(set, &pass, scene.size)?, view.inverse());
        let (eye_to_world, eye_in_world) =
            (Affine3A::from_mat3(DMat3::from_mat4(to_world).as_mat3()), to_world.w_axis.truncate());
        Ok(work(
            Tracer { set, scene, world, surfaces, eye_to_world, eye_in_world, explains: false },
            &self.workspaces,
        ))
    }
}

/// The part of a state that the pipeline's units see to: the rest is done with rays.
fn own_look(state: &State) -> State {
    let shading = if state.shading == Shading::Unlit { Shading::Unlit } else { Shading::Phong };
    State { material: Arc::clone(&state.material), shading, ..State::default() }
}
