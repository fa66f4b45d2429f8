//! File readers and writers. Nothing else in the library touches a disk.
//!
//! The readers are lenient. An irregularity whose meaning is clear is recorded as a *repair*. One
//! that may change the picture is a *warning*. Input that cannot be understood is an error, with a
//! line number where there is one.

mod assembly;
mod capture;
mod compare;
mod convert;
mod disk;
mod dump;
mod dump_options;
mod face_corners;
mod file_kind;
mod folder;
mod gltf;
mod image_file;
mod loader;
mod merl;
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
mod png16;
mod point_cloud;
mod polygon;
mod poses;
mod references;
mod save;
mod scene;
mod scene_file;
mod search;
mod stitch;
mod stl;
mod text;
mod tiff;

pub use self::dump_options::{DumpFormat, DumpOptions};
pub use self::file_kind::FileKind;
pub use self::overwrite_guard::OverwriteGuard;
pub use self::picture_format::PictureFormat;
pub use self::stitch::stitch;
