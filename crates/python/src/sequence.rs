//! Draws and explains the frames of a described scene.

use std::sync::Arc;

use edgewalk::inspect::{Buffer, BufferKind, Values};
use edgewalk::{Frame, Refinement, Result, Scene};
use pyo3::exceptions::{PyNotImplementedError, PyValueError};
use pyo3::prelude::*;

use crate::convert::{array, json, named};
use crate::scene::{Description, add_default_lights};
use crate::workers::{self, Job};

struct Frames {
    sequence: edgewalk::Sequence,
    has_default_lights: bool,
}

#[pyclass(frozen, module = "edgewalk._native")]
pub(crate) struct Sequence(Arc<Frames>);

#[derive(IntoPyObject)]
struct Rendered<'py> {
    /// Each buffer's name, its kind and its values.
    buffers: Vec<(String, &'static str, Bound<'py, PyAny>)>,
    /// These two are JSON.
    camera: String,
    parts: String,
}

impl Sequence {
    /// Does some work on the scene of one frame, without the GIL.
    fn with_frame<T: Send + 'static>(
        &self,
        py: Python<'_>,
        number: u32,
        work: impl FnOnce(&mut Job, Scene) -> Result<T> + Send + 'static,
    ) -> PyResult<T> {
        let frames = Arc::clone(&self.0);
        workers::run(py, move |job| {
            let mut scene = frames.sequence.frame(number)?;
            if frames.has_default_lights {
                add_default_lights(&mut scene)?;
            }
            work(job, scene)
        })
    }
}

#[pymethods]
impl Sequence {
    #[new]
    fn new(py: Python<'_>, description: Description) -> PyResult<Self> {
        let has_default_lights = description.has_default_lights;
        let assembly = description.assemble()?;
        let sequence = workers::run(py, |_| edgewalk::Sequence::new(assembly.finish()?))?;
        Ok(Self(Arc::new(Frames { sequence, has_default_lights })))
    }

    #[getter]
    fn frames(&self) -> u32 {
        self.0.sequence.frames()
    }

    fn render<'py>(
        &self,
        py: Python<'py>,
        frame: u32,
        kinds: Vec<String>,
    ) -> PyResult<Rendered<'py>> {
        let kinds: Vec<BufferKind> =
            kinds.iter().map(|name| named("buffers", name)).collect::<PyResult<_>>()?;
        if let Some(table) =
            kinds.iter().find(|kind| matches!(kind, BufferKind::Vertices | BufferKind::Spans))
        {
            let name = table.name();
            return Err(PyValueError::new_err(format!(
                "`{name}` is a table and not an array; `edgewalk render --dump` writes it"
            )));
        }
        let inspection = self.with_frame(py, frame, move |job, scene| {
            let mut refinement = Refinement::new(&scene)?;
            if refinement.is_needed_for(&kinds) {
                job.complete(&mut refinement)?;
            }
            job.renderer.render_refinement_buffers(&mut refinement, &kinds)
        })?;
        let camera = json(&inspection.camera)?;
        let parts = json(&inspection.parts())?;
        let entry = |buffer: Buffer| {
            Ok((buffer.name().to_owned(), buffer.kind().name(), into_array(py, buffer)?))
        };
        let buffers = inspection.buffers.into_iter().map(entry).collect::<PyResult<_>>()?;
        Ok(Rendered { buffers, camera, parts })
    }

    /// Returns a pixel's history as JSON and as text.
    fn explain(&self, py: Python<'_>, frame: u32, x: u32, y: u32) -> PyResult<(String, String)> {
        let history =
            self.with_frame(py, frame, move |job, scene| job.renderer.explain(&scene, x, y))?;
        Ok((json(&history)?, history.to_string()))
    }

    fn why_blank(&self, py: Python<'_>, frame: u32) -> PyResult<Option<&'static str>> {
        self.with_frame(py, frame, |job, scene| {
            let mut refinement = Refinement::new(&scene)?;
            let mut picture = Frame::default();
            job.complete(&mut refinement)?;
            job.renderer.develop(&refinement, &mut picture)?;
            job.renderer.why_blank(&scene, &picture)
        })
    }

    /// As JSON.
    fn summary(&self, py: Python<'_>, frame: u32) -> PyResult<String> {
        json(&self.with_frame(py, frame, |_, scene| Ok(scene.summary()))?)
    }
}

fn into_array(py: Python<'_>, buffer: Buffer) -> PyResult<Bound<'_, PyAny>> {
    let shape = buffer.shape();
    match buffer.into_values() {
        Values::U8(values) => array(py, values, shape).map(Bound::into_any),
        Values::I32(values) => array(py, values, shape).map(Bound::into_any),
        Values::U64(values) => array(py, values, shape).map(Bound::into_any),
        Values::F32(values) => array(py, values, shape).map(Bound::into_any),
        _ => Err(PyNotImplementedError::new_err("the buffer's type has no NumPy array")),
    }
}
