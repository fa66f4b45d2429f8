//! The library's front end: materials, world-space lights and [`State`], and their lowering to the
//! chip's registers.
//!
//! A [`Pass`] records draws and a scene lists them. Both send them through the one [`Encoder`].

mod encoder;
mod light;
mod material;
mod recording;
mod state;
mod textures;
mod transform;

pub(crate) use encoder::{Encoder, PassSettings, ShadowMap, Shadows};
pub use light::{Light, Lighting, Shadow, ShadowFilter};
pub use material::Material;
pub(crate) use material::{Occlusion, Sorting};
pub use recording::{Clear, Pass};
pub use state::{Environment, State};
pub use transform::Transform;
