//! `edgewalk._native`: the part of the Python package that calls the library.
//!
//! Every class here is immutable. The Python classes hold all that can change, check and convert
//! their arguments, and describe the whole scene for each picture. So no lock is held while a
//! picture is drawn, and pickling a scene needs nothing from this side.

mod camera;
mod convert;
mod material;
mod model;
mod pictures;
mod scene;
mod sequence;
mod workers;

/// The native half of the `edgewalk` package. It may change in any release.
#[pyo3::pymodule(name = "_native", gil_used = true)]
mod native {
    #[pymodule_export]
    use crate::camera::{Camera, load_poses};
    #[pymodule_export]
    use crate::convert::FileError;
    #[pymodule_export]
    use crate::material::{Material, Texture, encode_srgb};
    #[pymodule_export]
    use crate::model::{Model, matrix_from_quaternion};
    #[pymodule_export]
    use crate::pictures::{compare_files, encode_png, load_image, preview};
    #[pymodule_export]
    use crate::scene::Scene;
    #[pymodule_export]
    use crate::sequence::Sequence;
    #[pymodule_export]
    use crate::workers::set_threads;

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
