//! Captures buffers between the passes of a frame.

use super::buffer::{Buffer, Values};
use super::g_buffer::{self, GBuffer, Recorder};
use super::inspection::Inspection;
use super::kind::BufferKind;
use super::resources;
use crate::error::Result;
use crate::frame::{Frame, Msaa};
use crate::memory::{self, Advice};
use crate::pipeline::{Counters, Observer, Pipeline, SampleStore, Scope, Supersample};
use crate::scene::{Calibration, ColorPass, Finishing, FrameObserver, PartIds, Scene, View};

/// The kinds that also get one buffer per sample under multisampling.
pub(super) const PER_SAMPLE: [BufferKind; 3] =
    [BufferKind::ColorBlended, BufferKind::Depth, BufferKind::Stencil];

/// Checks that the frame and all the frame-sized buffers fit in memory together.
pub(super) fn check_memory(scene: &Scene, kinds: &[BufferKind], frame: &Frame) -> Result<()> {
    let is_multisampled = scene.msaa != Msaa::Off && !scene.renderer.is_ray_traced();
    let copies = 1 + if is_multisampled { scene.msaa.samples() as usize } else { 0 };
    let is_provided = |kind: &BufferKind| !scene.renderer.is_ray_traced() || kind.is_traceable();
    let kinds = Vec::from_iter(kinds.iter().copied().filter(is_provided));
    let own = frame.shortfall(scene.size, scene.bits);
    check_room_for(&kinds, scene.size, copies, scene.layers.len(), own)
}

/// Checks that the buffers of a picture fit in memory, together with `more` bytes. There are so many
/// `copies` of the [`PER_SAMPLE`] kinds.
pub(super) fn check_room_for(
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
    // One buffer at a time is held twice, while it is cut or converted.
    let per_pixel = wanted.clone().sum::<usize>() + wanted.max().unwrap_or(0);
    let [width, height] = size;
    let what = format_args!("the buffers of a picture of {width}x{height}");
    memory::check(memory::pixels(size, per_pixel) + more, what, Advice::Buffers)
}

/// Whether the frame's picture is drawn, besides the buffers.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Picture {
    Drawn,
    Skipped,
}

pub(super) struct Inspector<'a> {
    kinds: &'a [BufferKind],
    picture: Picture,
    pub(super) inspection: Inspection,
    layers: usize,
}

impl<'a> Inspector<'a> {
    pub(super) fn new(kinds: &'a [BufferKind], picture: Picture, inspection: Inspection) -> Self {
        Self { kinds, picture, inspection, layers: 0 }
    }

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

    pub(super) fn capture_colors(&mut self, kind: BufferKind, suffix: &str, frame: &Frame) {
        self.capture(kind, suffix, frame, || Values::U8(frame.to_rgba()));
    }
}

impl FrameObserver for Inspector<'_> {
    fn reads_colors(&self) -> bool {
        self.picture == Picture::Drawn
    }

    fn before_samples(
        &mut self,
        view: &View,
        pass: ColorPass,
        pipeline: &mut Pipeline,
        frame: &mut Frame,
    ) -> Result<Option<Counters>> {
        self.inspection.camera = Some(Calibration::of(view));
        if self.kinds.iter().all(|kind| kind.is_final_color()) && pass.is_shaded {
            return Ok(None);
        }
        self.inspection.buffers.extend(resources::buffers(&pass, self.kinds)?);
        // Shadow maps, probes and their copies have been allocated since the first check.
        check_memory(pass.scene, self.kinds, frame)?;
        let mut g_buffer = GBuffer::new(self.kinds, frame.size());
        let mut recorder = Recorder::new(self.kinds, Some(PartIds::of(pass.scene)), &mut g_buffer);
        recorder.draws_picture = pass.is_shaded;
        // With one sample at each pixel's centre, the observed pass draws the picture too.
        let is_only_pass = pass.msaa == Msaa::Off
            && pass.scene.supersampling.positions() == [Supersample::CENTER]
            && matches!(recorder.scope(), Scope::Surfaces(_));
        let counters = pass
            .with_samples(Msaa::Off, SampleStore::Discard)
            .with_observer(&recorder)
            .draw(pipeline, Supersample::CENTER, frame)?;
        recorder.finish(&mut self.inspection)?;
        self.inspection.buffers.extend(g_buffer.into_buffers(frame.space));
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
        Ok((is_only_pass || !pass.is_shaded).then_some(counters))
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
