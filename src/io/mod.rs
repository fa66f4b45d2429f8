//! Files in and out. Nothing else in the library touches a disk.
//!
//! A file that can be understood is read, and what was unusual is noted as a *repair*. Where the
//! picture may not be the one that was meant, that is a *warning*. What cannot be understood is an
//! error, with its line if it has one.

mod assembly;
mod clouds;
mod compare;
mod convert;
mod corners;
mod disk;
mod dump;
mod file_kind;
mod folder;
mod gltf;
mod guard;
mod loader;
mod model;
mod movie;
mod mtl;
mod names;
mod npy;
mod obj;
mod options;
mod picture;
mod picture_format;
mod ply;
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
pub use self::guard::OverwriteGuard;
pub use self::picture_format::PictureFormat;
pub use self::stitch::stitch;
