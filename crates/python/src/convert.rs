//! Converts errors, names and arrays between Python and the library.

use edgewalk::Error;
use numpy::{Element, PyArray1, PyArrayDyn, PyArrayMethods};
use pyo3::exceptions::{PyMemoryError, PyOSError, PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde::de::value::{self, StrDeserializer};

pyo3::create_exception!(
    edgewalk,
    FileError,
    PyOSError,
    "A file cannot be read or holds a mistake. The message names the file, the line and the cause."
);

pub(crate) fn exception(error: Error) -> PyErr {
    let message = error.to_string();
    match error {
        Error::File(_) => FileError::new_err(message),
        Error::OutOfMemory { .. } => PyMemoryError::new_err(message),
        Error::Unavailable(_) => PyRuntimeError::new_err(message),
        _ => PyValueError::new_err(message),
    }
}

/// The variant of an enum that has this name in a scene file. `argument` is named in the error.
pub(crate) fn named<T: DeserializeOwned>(argument: &str, name: &str) -> PyResult<T> {
    T::deserialize(StrDeserializer::<value::Error>::new(name)).map_err(|cause| {
        PyValueError::new_err(format!(
            "{argument}: {}",
            cause.to_string().replace("variant", "name")
        ))
    })
}

pub(crate) fn optionally_named<T: DeserializeOwned>(
    argument: &str,
    name: Option<&str>,
) -> PyResult<Option<T>> {
    name.map(|name| named(argument, name)).transpose()
}

pub(crate) fn json(value: &impl Serialize) -> PyResult<String> {
    serde_json::to_string(value).map_err(|cause| PyRuntimeError::new_err(cause.to_string()))
}

/// An array that takes over the memory of `values`.
pub(crate) fn array<T: Element>(
    py: Python<'_>,
    values: Vec<T>,
    shape: Vec<usize>,
) -> PyResult<Bound<'_, PyArrayDyn<T>>> {
    PyArray1::from_vec(py, values).reshape(shape)
}
