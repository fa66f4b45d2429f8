//! A Whitted ray tracer with distributed sampling: the reference that shadow maps and cube maps
//! approximate.
//!
//! ```text
//! lens -> tracer -> intersect (world, bvh, packet) -> interaction -> shadow -> fragment units
//!           ^------------------- reflected and refracted rays ---------------------------'
//! ```
//!
//! It has no materials, textures or lighting of its own: the pipeline's fragment units shade each hit.

mod bvh;
mod cache;
mod explain;
mod film;
mod interaction;
mod intersect;
mod lens;
mod miss;
mod packet;
mod path;
mod sampler;
mod shadow;
#[cfg(test)]
mod tests;
mod tracer;
mod world;

pub(crate) use self::cache::TracerCache;
pub(crate) use self::film::Film;
pub(crate) use self::intersect::{RayQuery, RaySegment};
pub use self::path::{Errand, RayHit, RayPath};
pub(crate) use self::tracer::{Ray, Tracer, Workspace};
pub(crate) use self::world::{ShapeMode, has_area};
