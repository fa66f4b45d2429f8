//! Chapter 4, per-fragment operations and the framebuffer, with framebuffer objects.

mod attachments;
mod blit;
mod fragment_operations;
mod objects;
pub(crate) mod occlusion;
mod read_pixels;
mod whole_buffer;
