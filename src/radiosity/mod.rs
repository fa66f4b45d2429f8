//! Radiosity: the diffuse interreflection that the ambient term approximates.
//!
//! 1. The scene is cut into [`elements`], which are grouped into [`patches`].
//! 2. A [`hemicube`] on each patch gives its form factors to all the others.
//! 3. Progressive refinement shoots the [`direct`] light from patch to patch until little is left.
//! 4. In the final gather, each vertex collects the patches' light through a hemicube of its own.
//!    Where the gradient is steep, elements are subdivided and the new vertices gather too.
//! 5. The mesh is cut along the [`discontinuities`] of hard shadows.
//!
//! The [`solution`] is vertex colours, which the pipeline draws from any point of view.

mod direct;
mod discontinuities;
mod elements;
mod hemicube;
mod irradiance;
mod irradiance_cache;
mod items;
mod job;
mod leaks;
mod patch_mesh;
mod patches;
mod phases;
mod ray_casting;
mod setup;
mod shadow_probe;
mod shooting;
mod solution;
mod solver;
mod spot_cone;
mod subdivision;
mod workers;

pub(crate) use self::job::RadiosityJob;
pub use self::solution::Solution;
