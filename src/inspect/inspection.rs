//! What inspecting a frame gives.

use std::path::PathBuf;

use super::buffer::Buffer;
use super::kind::BufferKind;
use super::legend::{Legend, PartLabel};
use crate::pipeline::{Counters, Span, Vertex};
use crate::scene::Calibration;

/// The data that [`Renderer::inspect`](crate::Renderer::inspect) captured.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Inspection {
    /// The buffers, sorted by kind. A kind that does not apply to the scene produces none.
    pub buffers: Vec<Buffer>,
    /// Filled for [`BufferKind::Vertices`].
    pub vertices: Vec<Vertex>,
    /// Filled for [`BufferKind::Spans`].
    pub spans: Vec<Span>,
    /// The counters of the render, excluding the inspection's own passes. If no picture was drawn,
    /// those of the unshaded pass, or zeros under the ray tracer.
    pub counters: Counters,
    /// The camera that was used. A capture has none.
    pub camera: Option<Calibration>,
    /// What the masks' IDs stand for.
    pub(crate) legend: Legend,
    /// The files that the scene was read from, which a dump must not replace.
    pub(crate) inputs: Vec<PathBuf>,
}

impl Inspection {
    /// The first buffer of a kind.
    pub fn buffer(&self, kind: BufferKind) -> Option<&Buffer> {
        self.buffers.iter().find(|buffer| buffer.kind() == kind)
    }

    /// What each ID of the [`Part`](BufferKind::Part) and [`Node`](BufferKind::Node) masks stands
    /// for. It is empty unless one of them was captured.
    pub fn parts(&self) -> &[PartLabel] {
        &self.legend.parts
    }
}
