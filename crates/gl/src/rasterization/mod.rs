//! Chapter 3, rasterization: points, lines and polygons, pixel rectangles, textures and fog.

mod fog;
mod pixel_modes;
mod pixel_rectangles;
mod primitives;
mod samplers;
pub(crate) mod texture_environment;
mod texture_image_commands;
mod texture_images;
mod texture_objects;
mod texture_parameters;
mod texture_readback;
mod texture_storage;
