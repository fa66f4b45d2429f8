//! Primitive assembly: vertices become meshes, at once or in a display list.

mod array_pool;
pub(crate) mod assembler;
pub(crate) mod list;
pub(crate) mod list_compiler;
pub(crate) mod open_lists;
pub(crate) mod topology;
