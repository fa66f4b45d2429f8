//! Chapter 2, OpenGL operation: vertices, arrays, buffers, transformations and lighting.

pub(crate) mod array_state;
mod buffers;
mod draw_arrays;
mod fetch;
mod immediate;
mod lighting;
mod matrices;
mod raster_position;
mod texgen;
