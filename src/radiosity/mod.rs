//! Radiosity: the diffuse interreflection that the ambient term approximates.
//!
//! 1. The scene is cut into [`elements`], which are grouped into [`patches`].
//! 2. A [`hemicube`] on each patch gives its form factors to all the others.
//! 3. Progressive refinement shoots the [`direct`] light from patch to patch until little is left.
//! 4. In the final gather, each vertex collects the patches' light through a hemicube of its own.
//!    Where the gradient is steep, elements are subdivided and the new vertices gather too.
//!
//! The [`solution`] is vertex colours, which the pipeline draws from any point of view.

mod direct;
mod elements;
mod hemicube;
mod irradiance;
mod irradiance_cache;
mod leaks;
mod patches;
mod phases;
mod setup;
mod solution;
mod solver;
mod spot_cone;
mod workers;

pub use self::solution::Solution;
pub(crate) use self::solver::Solver;
