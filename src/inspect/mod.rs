//! Looking inside: the buffers of a frame, the history of a pixel, and the difference of two pictures.
//!
//! Nothing here draws by itself. It watches the real units through the pipeline's observer, in a
//! pass of its own, so the picture never depends on whether anyone looks.

mod blank;
mod buffer;
mod comparison;
mod grid;
mod history;
mod history_text;
mod kind;
mod palette;
mod replay;
mod sheet;
mod stores;
mod summary;
mod surfaces;
mod traced;

use std::path::PathBuf;

use crate::error::Result;
use crate::frame::{Frame, Msaa};
use crate::memory::{self, Advice};
use crate::pipeline::{Counters, Pipeline, SampleStore, Supersample};
use crate::render::{Refinement, Renderer};
use crate::scene::{ColorPass, FrameObserver, RendererKind, Scene};

pub use buffer::{Buffer, Values};
pub use comparison::{Comparison, WorstPixel};
pub(crate) use grid::{DataType, Encoding, Grid};
pub use history::{Colors, Fragment, History, LightShare, Lookup, SampleHistory, Shaded, Step};
pub use kind::BufferKind;
pub use summary::{MapSummary, MaterialSummary, Summary};

pub use crate::pipeline::{Contents, Fate, Map, ShadowTest, Side, Span, Vertex};
pub use crate::ray::{Errand, RayHit, RayPath};
pub use crate::scene::Finishing;
pub use crate::texture::Texel;

/// What [`Renderer::inspect`] found.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Inspection {
    /// In the order of their kinds. A kind that the scene has no use for gives none.
    pub buffers: Vec<Buffer>,
    /// Filled for [`BufferKind::Vertices`].
    pub vertices: Vec<Vertex>,
    /// Filled for [`BufferKind::Spans`].
    pub spans: Vec<Span>,
    /// Those of the picture, without the inspection's own work.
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
    /// Draws as [`render`](Self::render) does, and keeps the buffers of some kinds.
    ///
    /// Buffers that describe a surface tell of the last one that was written at the pixel's centre,
    /// however many samples the picture has. Under multisampling, `color-blended`, `depth` and `stencil`
    /// are followed by one buffer for each sample, such as `depth-sample-0`. The ray tracer has only the finished colours, and depth,
    /// distance, position, normal, object and triangle.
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

    /// The same for a picture that has been begun, which it finishes.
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
        let found = Inspection { inputs: refinement.scene.files.clone(), ..Inspection::default() };
        let mut inspector = Inspector { kinds, found, layers: 0 };
        if refinement.scene.renderer == RendererKind::Ray {
            self.first_hits(&refinement.scene, kinds, &mut inspector.found)?;
        }
        self.complete(refinement)?;
        inspector.found.counters = self.develop_for(refinement, frame, &mut inspector)?;
        inspector.keep_colors(BufferKind::Color, "", frame);
        inspector.found.buffers.sort_by_key(Buffer::kind);
        Ok(inspector.found)
    }
}

/// The kinds of which a multisampled picture has one more for each sample.
const PER_SAMPLE: [BufferKind; 3] =
    [BufferKind::ColorBlended, BufferKind::Depth, BufferKind::Stencil];

/// Checks the total of the picture and of the buffers that have its size.
fn check_memory(scene: &Scene, kinds: &[BufferKind], frame: &Frame) -> Result<()> {
    let is_multisampled = scene.msaa != Msaa::Off && scene.renderer != RendererKind::Ray;
    let copies = 1 + if is_multisampled { scene.msaa.samples() as usize } else { 0 };
    let of_kind = |&kind: &BufferKind| match kind {
        _ if scene.renderer == RendererKind::Ray && !traced::has(kind) => 0,
        BufferKind::Color | BufferKind::ColorResolved | BufferKind::Overdraw => 4,
        BufferKind::ColorLayer => 4 * scene.layers.len(),
        BufferKind::ColorBlended | BufferKind::Depth => 4 * copies,
        BufferKind::Stencil => copies,
        _ => surfaces::bytes_per_pixel(kind),
    };
    let wanted = BufferKind::ALL.iter().filter(|kind| kinds.contains(kind)).map(of_kind);
    // One buffer at a time is held twice, while its bands are joined.
    let per_pixel = wanted.clone().sum::<usize>() + wanted.max().unwrap_or(0);
    let bytes = memory::pixels(scene.size, per_pixel) + frame.shortfall(scene.size, scene.bits);
    let [width, height] = scene.size;
    let what = format_args!("the buffers of a picture of {width}x{height}");
    memory::check(bytes, what, Advice::Buffers)
}

struct Inspector<'a> {
    kinds: &'a [BufferKind],
    found: Inspection,
    layers: usize,
}

impl Inspector<'_> {
    fn keep(
        &mut self,
        kind: BufferKind,
        suffix: &str,
        frame: &Frame,
        values: impl FnOnce() -> Values,
    ) {
        if self.kinds.contains(&kind) {
            self.found.buffers.push(Buffer::new(kind, suffix, frame.size(), values()));
        }
    }

    /// Keeps the [`PER_SAMPLE`] kinds.
    fn keep_targets(&mut self, suffix: &str, frame: &Frame) {
        self.keep_colors(BufferKind::ColorBlended, suffix, frame);
        self.keep(BufferKind::Depth, suffix, frame, || Values::F32(frame.depths().to_vec()));
        let stencils =
            || frame.stencils().map_or_else(|| vec![0; frame.depths().len()], <[u8]>::to_vec);
        self.keep(BufferKind::Stencil, suffix, frame, || Values::U8(stencils()));
    }

    fn keep_colors(&mut self, kind: BufferKind, suffix: &str, frame: &Frame) {
        self.keep(kind, suffix, frame, || Values::U8(frame.to_rgba()));
    }
}

impl FrameObserver for Inspector<'_> {
    fn before_samples(
        &mut self,
        pass: ColorPass,
        pipeline: &mut Pipeline,
        frame: &mut Frame,
    ) -> Result<()> {
        self.found.buffers.extend(stores::buffers(&pass, self.kinds)?);
        // The shadow maps and the rest have taken their share since the first check.
        check_memory(pass.scene, self.kinds, frame)?;
        let recorder = surfaces::Recorder::new(self.kinds, frame.size());
        pass.with_samples(Msaa::Off, SampleStore::Discard).shown_to(&recorder).draw(
            pipeline,
            Supersample::CENTER,
            frame,
        )?;
        recorder.finish(frame.space, &mut self.found)?;
        self.keep_targets("", frame);
        if pass.msaa != Msaa::Off && PER_SAMPLE.iter().any(|kind| self.kinds.contains(kind)) {
            pass.with_samples(pass.msaa, SampleStore::Keep).draw(
                pipeline,
                Supersample::CENTER,
                frame,
            )?;
            for sample in 0..pass.msaa.samples() {
                self.keep_targets(&format!("-sample-{sample}"), &frame.sample(sample)?);
            }
        }
        Ok(())
    }

    fn after(&mut self, step: Finishing, frame: &Frame) {
        match step {
            Finishing::Resolve => self.keep_colors(BufferKind::ColorResolved, "", frame),
            Finishing::Layer => {
                self.keep_colors(BufferKind::ColorLayer, &format!("-{}", self.layers), frame);
                self.layers += 1;
            }
            Finishing::Dither => {}
        }
    }
}
