//! Files in and out. Nothing else in the library touches a disk.
//!
//! A file that can be understood is read, and what was unusual is noted as a *repair*. Where the
//! picture may not be the one that was meant, that is a *warning*. What cannot be understood is an
//! error, with its line if it has one.

mod assembly;
mod compare;
mod convert;
mod disk;
mod dump;
mod face_corners;
mod file_kind;
mod folder;
mod gltf;
mod image_file;
mod loader;
mod model;
mod movie;
mod mtl;
mod name_index;
mod npy;
mod obj;
mod options;
mod overwrite_guard;
mod picture_format;
mod ply;
mod point_cloud;
mod polygon;
mod references;
mod save;
mod scene;
mod scene_file;
mod search;
mod stitch;
mod stl;
mod text;
mod tiff;

pub use self::file_kind::FileKind;
pub use self::overwrite_guard::OverwriteGuard;
pub use self::picture_format::PictureFormat;
pub use self::stitch::stitch;
