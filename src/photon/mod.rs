//! Progressive photon mapping: the caustics and the indirect light that the ray tracer misses.
//!
//! Each pass has three stages, after Jensen:
//!
//! 1. Photons leave the lights ([`emission`]) and bounce through the scene ([`tracing`]). They are
//!    stored where they meet a diffuse surface: in the *global map*, and in the finer *caustic map*
//!    if they came only by mirrors and glass.
//! 2. Points that the camera sees [`gather`] their indirect light from the global map.
//! 3. The ray tracer draws one sample of each pixel, with [`direct`] light from shadow rays, caustics
//!    from their [`map`], and indirect light interpolated between the gather points.
//!
//! The picture is the mean of the passes. Each has new photons and smaller kernels than the last, as
//! Knaus and Zwicker proposed, so that both the noise and the blur vanish in the limit.

mod direct;
mod emission;
mod gather;
mod kd_tree;
mod light;
mod map;
mod mapper;
mod pass;
mod roulette;
mod sequence;
mod tracing;

pub(crate) use self::mapper::PhotonMapper;
