//! Pictures as arrays: reading, encoding, previewing and comparing them.

use std::path::PathBuf;

use edgewalk::image::codecs::png::PngEncoder;
use edgewalk::image::{ExtendedColorType, ImageEncoder};
use edgewalk::inspect::{Buffer, Comparison, Values};
use edgewalk::{Error, Image};
use numpy::{PyArrayDyn, PyReadonlyArray3, PyReadonlyArrayDyn, PyUntypedArrayMethods};
use pyo3::prelude::*;

use crate::convert::{array, json, named};
use crate::workers;

type Rgba<'py> = Bound<'py, PyArrayDyn<u8>>;

/// The width and height of an array of rows. A side that is too long stays too long.
pub(crate) fn size_of_array(shape: &[usize]) -> [u32; 2] {
    [1, 0].map(|axis| shape.get(axis).map_or(0, |&side| side.try_into().unwrap_or(u32::MAX)))
}

fn rgba(py: Python<'_>, [width, height]: [u32; 2], bytes: Vec<u8>) -> PyResult<Rgba<'_>> {
    array(py, bytes, vec![height as usize, width as usize, 4])
}

#[pyfunction]
pub(crate) fn load_image(py: Python<'_>, path: PathBuf) -> PyResult<Rgba<'_>> {
    let (size, bytes) =
        workers::run(py, move |_| Image::load(path).map(|image| (image.size(), image.to_rgba())))?;
    rgba(py, size, bytes)
}

#[pyfunction]
pub(crate) fn encode_png(py: Python<'_>, rgba: PyReadonlyArray3<'_, u8>) -> PyResult<Vec<u8>> {
    let [width, height] = size_of_array(rgba.shape());
    let pixels = rgba.as_slice()?.to_vec();
    workers::run(py, move |_| {
        let mut file = Vec::new();
        let written = PngEncoder::new(&mut file).write_image(
            &pixels,
            width,
            height,
            ExtendedColorType::Rgba8,
        );
        written.map(|()| file).map_err(|cause| Error::Invalid(cause.to_string()))
    })
}

#[derive(FromPyObject)]
pub(crate) enum AnyArray<'py> {
    U8(PyReadonlyArrayDyn<'py, u8>),
    I32(PyReadonlyArrayDyn<'py, i32>),
    U64(PyReadonlyArrayDyn<'py, u64>),
    F32(PyReadonlyArrayDyn<'py, f32>),
}

/// A buffer in the false colours of its kind. `space` is that of the scene's lighting.
#[pyfunction]
pub(crate) fn preview<'py>(
    py: Python<'py>,
    kind: &str,
    values: AnyArray<'py>,
    space: &str,
) -> PyResult<Rgba<'py>> {
    let kind = named("kind", kind)?;
    let space = named("space", space)?;
    let (size, values) = match values {
        AnyArray::U8(all) => (size_of_array(all.shape()), Values::U8(all.as_slice()?.to_vec())),
        AnyArray::I32(all) => (size_of_array(all.shape()), Values::I32(all.as_slice()?.to_vec())),
        AnyArray::U64(all) => (size_of_array(all.shape()), Values::U64(all.as_slice()?.to_vec())),
        AnyArray::F32(all) => (size_of_array(all.shape()), Values::F32(all.as_slice()?.to_vec())),
    };
    let bytes = workers::run(py, move |_| {
        let picture = Buffer::picture_of(kind, size, values, space);
        picture.map(|picture| picture.to_rgba()).ok_or_else(|| {
            Error::Invalid("the array does not have the shape of that buffer".to_owned())
        })
    })?;
    rgba(py, size, bytes)
}

/// Returns the comparison as JSON and as text, and its heat map.
#[pyfunction]
pub(crate) fn compare_files(
    py: Python<'_>,
    first: PathBuf,
    second: PathBuf,
    tolerance: f64,
) -> PyResult<(String, String, Rgba<'_>)> {
    let (comparison, heat_map) = workers::run(py, move |_| {
        let comparison = Comparison::of_files_within(first, second, tolerance)?;
        let heat_map = comparison.heat_map();
        Ok((comparison, heat_map))
    })?;
    Ok((json(&comparison)?, comparison.to_string(), rgba(py, heat_map.size(), heat_map.to_rgba())?))
}
