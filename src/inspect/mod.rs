//! Debugging tools: buffer captures (G-buffers, or AOVs), pixel history and image comparison.
//!
//! This module has no rendering code of its own. It watches the real pipeline through an observer
//! in a separate pass, so inspection never changes the image.

mod blank;
mod buffer;
mod capture;
mod color_map;
mod comparison;
mod contact_sheet;
mod fragment_text;
mod g_buffer;
mod grid;
mod history;
mod history_text;
mod kind;
mod opengl_history;
mod ray_traced;
mod replay;
mod resources;
mod scene_history;
mod summary;
mod text;

use std::path::PathBuf;

use crate::error::Result;
use crate::frame::{Frame, Msaa};
use crate::memory::{self, Advice};
use crate::pipeline::{Counters, Pipeline, SampleStore, Supersample};
use crate::render::{Refinement, Renderer};
use crate::scene::{ColorPass, FrameObserver, RendererKind, Scene};

pub use buffer::{Buffer, Values};
pub use capture::{CaptureSummary, DrawSummary, Finding, FindingKind};
pub use comparison::{Comparison, WorstPixel};
pub(crate) use grid::{DataType, Encoding, Grid};
pub use history::{
    Colors, Fragment, History, LightShare, Lookup, SampleHistory, Shaded, Step, UnitLookup,
};
pub use kind::BufferKind;
pub use opengl_history::{
    BufferValues, BufferWrite, DrawKind, FramebufferHistory, OpenGlFragment, Operation, WriteKind,
};
pub use summary::{MapSummary, MaterialSummary, Summary};

pub use crate::capture::{Call, OpenGlState};
pub use crate::pipeline::{Contents, Fate, Map, ShadowTest, Side, Span, Vertex};
pub use crate::ray::{Errand, RayHit, RayPath};
pub use crate::scene::Finishing;
pub use crate::texture::{Tap, TapValue, Texel};

/// The data that [`Renderer::inspect`] captured.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Inspection {
    /// The buffers, sorted by kind. A kind that does not apply to the scene produces none.
    pub buffers: Vec<Buffer>,
    /// Filled for [`BufferKind::Vertices`].
    pub vertices: Vec<Vertex>,
    /// Filled for [`BufferKind::Spans`].
    pub spans: Vec<Span>,
    /// The counters of the render, excluding the inspection's own passes.
    pub counters: Counters,
    /// The files that the scene was read from, which a dump must not replace.
    pub(crate) inputs: Vec<PathBuf>,
}

impl Inspection {
    /// The first buffer of a kind.
    pub fn buffer(&self, kind: BufferKind) -> Option<&Buffer> {
        self.buffers.iter().find(|buffer| buffer.kind() == kind)
    }
}

impl Renderer {
    /// Renders as [`render`](Self::render) does, and captures the buffers of the given kinds.
    ///
    /// Surface buffers describe the last fragment written at the pixel centre, whatever the sample
    /// count. Under multisampling, `color-blended`, `depth` and `stencil` are followed by one
    /// buffer for each sample, such as `depth-sample-0`. The ray tracer provides only the final
    /// colours, depth, distance, position, normal, object and triangle.
    ///
    /// ```
    /// use edgewalk::inspect::{BufferKind, Values};
    /// use edgewalk::{Frame, Object, Renderer, Scene, Shape};
    ///
    /// let scene = Scene::showing(Object::new(Shape::Sphere.mesh())).with_size([64, 64]);
    /// let mut frame = Frame::new(64, 64)?;
    /// let found = Renderer::new().inspect(&scene, &[BufferKind::Object], &mut frame)?;
    /// let Values::I32(objects) = found.buffers[0].values() else { unreachable!() };
    /// assert_eq!((objects[0], objects[32 * 64 + 32]), (-1, 0));
    /// # Ok::<(), edgewalk::Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`render`](Self::render).
    #[doc(alias = "dump")]
    pub fn inspect(
        &mut self,
        scene: &Scene,
        kinds: &[BufferKind],
        frame: &mut Frame,
    ) -> Result<Inspection> {
        self.inspect_refinement(&mut Refinement::new(scene)?, kinds, frame)
    }

    /// Like [`inspect`](Self::inspect), for a progressive render, which it runs to completion.
    ///
    /// # Errors
    /// As [`render`](Self::render).
    pub fn inspect_refinement(
        &mut self,
        refinement: &mut Refinement,
        kinds: &[BufferKind],
        frame: &mut Frame,
    ) -> Result<Inspection> {
        check_memory(&refinement.scene, kinds, frame)?;
        let inspection =
            Inspection { inputs: refinement.scene.files.clone(), ..Inspection::default() };
        let mut inspector = Inspector { kinds, inspection, layers: 0 };
        if refinement.scene.renderer == RendererKind::Ray {
            self.capture_first_hits(&refinement.scene, kinds, &mut inspector.inspection)?;
        }
        self.complete(refinement)?;
        inspector.inspection.counters = self.develop_observed(refinement, frame, &mut inspector)?;
        inspector.capture_colors(BufferKind::Color, "", frame);
        inspector.inspection.buffers.sort_by_key(Buffer::kind);
        Ok(inspector.inspection)
    }
}

/// The kinds that also get one buffer per sample under multisampling.
const PER_SAMPLE: [BufferKind; 3] =
    [BufferKind::ColorBlended, BufferKind::Depth, BufferKind::Stencil];

/// Checks that the frame and all the frame-sized buffers fit in memory together.
fn check_memory(scene: &Scene, kinds: &[BufferKind], frame: &Frame) -> Result<()> {
    let is_multisampled = scene.msaa != Msaa::Off && scene.renderer != RendererKind::Ray;
    let copies = 1 + if is_multisampled { scene.msaa.samples() as usize } else { 0 };
    let is_provided =
        |kind: &BufferKind| scene.renderer != RendererKind::Ray || ray_traced::supports(*kind);
    let kinds = Vec::from_iter(kinds.iter().copied().filter(is_provided));
    let own = frame.shortfall(scene.size, scene.bits);
    check_room_for(&kinds, scene.size, copies, scene.layers.len(), own)
}

/// Checks that the buffers of a picture fit in memory, together with `more` bytes. There are so many
/// `copies` of the [`PER_SAMPLE`] kinds.
fn check_room_for(
    kinds: &[BufferKind],
    size: [u32; 2],
    copies: usize,
    layers: usize,
    more: u64,
) -> Result<()> {
    let of_kind = |&kind: &BufferKind| match kind {
        BufferKind::Color | BufferKind::ColorResolved | BufferKind::Overdraw => 4,
        BufferKind::ColorLayer => 4 * layers,
        BufferKind::ColorBlended | BufferKind::Depth => 4 * copies,
        BufferKind::Stencil => copies,
        _ => g_buffer::bytes_per_pixel(kind),
    };
    let wanted = BufferKind::ALL.iter().filter(|kind| kinds.contains(kind)).map(of_kind);
    // One buffer at a time is held twice, while its bands are joined.
    let per_pixel = wanted.clone().sum::<usize>() + wanted.max().unwrap_or(0);
    let [width, height] = size;
    let what = format_args!("the buffers of a picture of {width}x{height}");
    memory::check(memory::pixels(size, per_pixel) + more, what, Advice::Buffers)
}

struct Inspector<'a> {
    kinds: &'a [BufferKind],
    inspection: Inspection,
    layers: usize,
}

impl Inspector<'_> {
    fn capture(
        &mut self,
        kind: BufferKind,
        suffix: &str,
        frame: &Frame,
        values: impl FnOnce() -> Values,
    ) {
        if self.kinds.contains(&kind) {
            self.inspection.buffers.push(Buffer::new(kind, suffix, frame.size(), values()));
        }
    }

    /// Captures the [`PER_SAMPLE`] kinds.
    fn capture_targets(&mut self, suffix: &str, frame: &Frame) {
        self.capture_colors(BufferKind::ColorBlended, suffix, frame);
        self.capture(BufferKind::Depth, suffix, frame, || Values::F32(frame.depths().to_vec()));
        let stencils =
            || frame.stencils().map_or_else(|| vec![0; frame.depths().len()], <[u8]>::to_vec);
        self.capture(BufferKind::Stencil, suffix, frame, || Values::U8(stencils()));
    }

    fn capture_colors(&mut self, kind: BufferKind, suffix: &str, frame: &Frame) {
        self.capture(kind, suffix, frame, || Values::U8(frame.to_rgba()));
    }
}

impl FrameObserver for Inspector<'_> {
    fn before_samples(
        &mut self,
        pass: ColorPass,
        pipeline: &mut Pipeline,
        frame: &mut Frame,
    ) -> Result<()> {
        self.inspection.buffers.extend(resources::buffers(&pass, self.kinds)?);
        // Shadow maps, probes and their copies have been allocated since the first check.
        check_memory(pass.scene, self.kinds, frame)?;
        let recorder = g_buffer::Recorder::new(self.kinds, frame.size());
        pass.with_samples(Msaa::Off, SampleStore::Discard).with_observer(&recorder).draw(
            pipeline,
            Supersample::CENTER,
            frame,
        )?;
        recorder.finish(frame.space, &mut self.inspection)?;
        self.capture_targets("", frame);
        if pass.msaa != Msaa::Off && PER_SAMPLE.iter().any(|kind| self.kinds.contains(kind)) {
            pass.with_samples(pass.msaa, SampleStore::Keep).draw(
                pipeline,
                Supersample::CENTER,
                frame,
            )?;
            for sample in 0..pass.msaa.samples() {
                self.capture_targets(&format!("-sample-{sample}"), &frame.sample(sample)?);
            }
        }
        Ok(())
    }

    fn after(&mut self, step: Finishing, frame: &Frame) {
        match step {
            Finishing::Resolve => self.capture_colors(BufferKind::ColorResolved, "", frame),
            Finishing::Layer => {
                self.capture_colors(BufferKind::ColorLayer, &format!("-{}", self.layers), frame);
                self.layers += 1;
            }
            Finishing::Dither => {}
        }
    }
}
