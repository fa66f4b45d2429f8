//! Geometry with its materials: from arrays, from a built-in shape, or joined from other models.

use edgewalk::glam::{DQuat, DVec3};
use edgewalk::{Cull, Mesh, Object, Part, Shape, Smoothing, Topology, Transform};
use numpy::{Element, PyReadonlyArray2};
use pyo3::prelude::*;

use crate::camera::Rows;
use crate::convert::{exception, named};
use crate::material::Material;
use crate::workers;

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Arrays<'py> {
    vertices: PyReadonlyArray2<'py, f64>,
    indices: PyReadonlyArray2<'py, u32>,
    topology: String,
    normals: Option<PyReadonlyArray2<'py, f32>>,
    texcoords: Option<PyReadonlyArray2<'py, f32>>,
    colors: Option<PyReadonlyArray2<'py, f32>>,
    crease: f64,
    material: Option<Py<Material>>,
}

/// Copies the rows of an array, so that they can be read without the GIL.
fn rows<T: Element + Copy, const N: usize>(
    array: Option<&PyReadonlyArray2<'_, T>>,
) -> PyResult<Vec<[T; N]>> {
    array.map_or(Ok(Vec::new()), |array| Ok(array.as_slice()?.as_chunks().0.to_vec()))
}

#[pyclass(frozen, module = "edgewalk._native")]
pub(crate) struct Model(pub(crate) Object);

#[pymethods]
impl Model {
    #[staticmethod]
    fn from_arrays(py: Python<'_>, arrays: Arrays<'_>) -> PyResult<Self> {
        let points =
            Vec::from_iter(rows(Some(&arrays.vertices))?.into_iter().map(DVec3::from_array));
        let indices = arrays.indices.as_slice()?.to_vec();
        let topology: Topology = named("topology", &arrays.topology)?;
        let normals = rows::<_, 3>(arrays.normals.as_ref())?;
        let texcoords = rows::<_, 2>(arrays.texcoords.as_ref())?;
        let colors = rows::<_, 4>(arrays.colors.as_ref())?;
        let smoothing = Smoothing::default().with_crease(arrays.crease);
        let mesh = workers::run(py, move |_| {
            let (origin, positions) = Mesh::recenter(&points, topology == Topology::Points);
            let builder =
                Mesh::builder(positions).indices(indices).topology(topology).smoothing(smoothing);
            Ok(builder
                .normals(normals)
                .texcoords(texcoords)
                .colors(colors)
                .build()?
                .with_origin(origin))
        })?;
        let object = Object::new(mesh).with_cull(Cull::None);
        Ok(Self(match arrays.material {
            Some(material) => object.with_material(material.get().0.clone()),
            None => object,
        }))
    }

    #[staticmethod]
    fn from_shape(py: Python<'_>, name: &str, segments: Option<u32>) -> PyResult<Self> {
        let shape: Shape = named("shape", name)?;
        let tessellate = move || {
            segments.map_or_else(|| Ok(shape.mesh()), |count| shape.mesh_with_segments(count))
        };
        workers::run(py, move |_| tessellate())
            .map(|mesh| Self(Object::new(mesh).with_cull(Cull::None)))
    }

    /// The parts of several models, each moved by its matrix. Those with names become nodes.
    #[staticmethod]
    fn join(models: Vec<(Py<Self>, Rows)>, node_names: Vec<String>) -> PyResult<Self> {
        let mut parts = Vec::new();
        for (index, (model, rows)) in models.into_iter().enumerate() {
            let matrix = Transform::from_rows(rows).affine("pose").map_err(exception)?.0;
            let moved = |part: &Part| part.clone().with_transform(matrix * part.transform.0);
            let named = |part: Part| match node_names.get(index) {
                Some(name) => part.with_node(index as u32, name.clone()),
                None => part,
            };
            parts.extend(model.get().0.parts.iter().map(moved).map(named));
        }
        Ok(Self(Object::from_iter(parts)))
    }

    #[getter]
    fn name(&self) -> Option<&str> {
        self.0.name.as_deref()
    }

    #[getter]
    fn pose(&self) -> Rows {
        self.0.transform.rows()
    }
}

#[pyfunction]
pub(crate) fn matrix_from_quaternion(
    scale: [f64; 3],
    xyzw: [f64; 4],
    position: [f64; 3],
) -> PyResult<Rows> {
    Transform::from_quaternion(scale, DQuat::from_array(xyzw), position)
        .map(Transform::rows)
        .map_err(exception)
}
