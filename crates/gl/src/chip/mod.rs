//! The way to the chip: the state is lowered to registers, and commands wait in a queue.

mod deferred;
mod draw;
mod lower_fragment;
mod lower_geometry;
mod lower_textures;
pub(crate) mod pool;
pub(crate) mod queue;
mod suspension;

pub(crate) use draw::PixelWrite;
pub(crate) use lower_fragment::adapt_blend;
