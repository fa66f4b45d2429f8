//! A Whitted ray tracer with distributed sampling: the reference that shadow maps and cube maps
//! approximate.
//!
//! ```text
//! lens -> tracer -> intersect (world, bvh, packet) -> interaction -> shadow -> fragment units
//!           ^------------------- reflected and refracted rays ---------------------------'
//! ```
//!
//! The pipeline's fragment units shade each hit. What they cannot compute is [added](added_light):
//! measured BRDFs, [`subsurface`] scattering, and the photon mapper's light.

mod added_light;
mod area_light;
mod bvh;
mod cache;
mod collision;
mod coplanar;
mod emitters;
mod explain;
mod film;
mod incident;
mod interaction;
mod intersect;
mod lens;
mod material_probe;
mod mesh_bvh;
mod miss;
mod packet;
mod path;
mod receiver;
mod sampler;
mod segment;
mod shading_point;
mod shadow;
mod spawn;
mod subsurface;
#[cfg(test)]
mod tests;
mod tracer;
mod warp;
mod workers;
mod world;

pub(crate) use self::area_light::AreaLight;
pub(crate) use self::cache::TracerCache;
pub(crate) use self::collision::{Collision, Lobe};
pub(crate) use self::emitters::Emitters;
pub(crate) use self::film::Film;
pub(crate) use self::material_probe::{MaterialTerm, emission_of};
pub(crate) use self::mesh_bvh::BvhCache;
pub use self::path::{Errand, RayHit, RayPath};
pub(crate) use self::receiver::Receiver;
pub(crate) use self::segment::{RayQuery, RaySegment};
pub(crate) use self::spawn::Ray;
pub(crate) use self::tracer::{GlobalIllumination, GlobalTerm, Tracer, Workspace};
pub(crate) use self::warp::{cosine_hemisphere, uniform_cone, uniform_disc, uniform_triangle};
pub(crate) use self::workers::Workers;
pub(crate) use self::world::{BoundingSphere, ShapeMode, World, has_area};
