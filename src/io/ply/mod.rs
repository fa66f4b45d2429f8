//! PLY models: meshes, edges and point clouds, with colours or textures.

mod layout;
mod read;
mod records;
mod write;

pub(super) use self::read::{read, references};
