//! Chapter 2, OpenGL operation: vertices, arrays, buffers, transformations and lighting.

mod array_pool;
pub(crate) mod array_state;
pub(crate) mod assembly;
mod buffers;
mod draw_arrays;
mod fetch;
mod immediate;
mod lighting;
mod matrices;
mod raster_position;
mod texgen;
pub(crate) mod topology;
