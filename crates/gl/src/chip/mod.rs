//! The way to the chip: the state is lowered to registers, and the draw is queued.

mod draw;
mod lower_fragment;
mod lower_geometry;
mod lower_textures;

pub(crate) use draw::PixelWrite;
