//! The picture of a capture.

use crate::capture::{BufferFormat, Capture, Planes, Replay, Segment, Shown};
use crate::error::Result;
use crate::frame::{Frame, Rectangle, check_picture_memory};
use crate::inspect::buffer::{Buffer, Values};
use crate::inspect::kind::BufferKind;
use crate::pipeline::{Channel, Counters};
use crate::render::Renderer;

impl Capture {
    /// Replays it once. Use a [`Renderer`] to control threading, or to reuse allocations.
    ///
    /// # Errors
    /// As [`Renderer::replay`].
    pub fn render(&self) -> Result<Frame> {
        let mut frame = Frame::empty();
        Renderer::new().replay(self, &mut frame)?;
        Ok(frame)
    }
}

impl Renderer {
    /// Draws a capture's frame again. Unless a field of the capture was changed, `frame`
    /// then has the bytes that the program read or showed, top row first. If it read only depths, `frame`
    /// has those, and its colours show them.
    ///
    /// # Errors
    /// A switch that OpenGL lacks, a `last_draw` that the frame lacks, or too little memory.
    pub fn replay(&mut self, capture: &Capture, frame: &mut Frame) -> Result<Counters> {
        let shown = capture.shown()?;
        let mut replay = self.start_replay(capture)?;
        let counters = replay.run(shown.commands.clone())?;
        read_picture(capture, &shown, replay.planes, frame)?;
        Ok(counters)
    }

    pub(super) fn start_replay<'a>(&'a mut self, capture: &'a Capture) -> Result<Replay<'a>> {
        Replay::new(capture, &mut self.passes.pipeline, &mut self.planes)
    }
}

/// Makes a frame of the buffers at the end of a replay. A target without colours shows its values.
pub(super) fn read_picture(
    capture: &Capture,
    shown: &Shown,
    planes: &Planes,
    frame: &mut Frame,
) -> Result<()> {
    let size = capture.size();
    let segments = capture.trace(Rectangle::of_size(size))?;
    let (colors, depths) = frame.straight_buffers(size)?;
    let format = capture.recording.buffer(shown.buffer).format;
    let last = &segments[segments.len() - 1];
    let of_depths = match format {
        BufferFormat::Depth(_) => last,
        _ => Segment::main_one(&segments, capture),
    };
    match of_depths.target.depth.and_then(|id| planes.depths.get(id)) {
        Some(plane) => of_depths.copy(plane, depths, |depth| depth, 1.0),
        None => depths.fill(1.0),
    }
    if let Some(plane) = planes.colors.get(shown.buffer).filter(|_| format == BufferFormat::Color) {
        last.copy(plane, colors, |pixel| Channel::swizzle(shown.channels, pixel), 0);
        return Ok(());
    }
    check_picture_memory(size, 3 * size_of::<f32>())?;
    let buffer = match format {
        BufferFormat::Stencil => {
            let values =
                last.pixels().map(|pixel| planes.stencils.sample(Some(shown.buffer), pixel, 0));
            let values = Values::U8(values.map(Option::unwrap_or_default).collect());
            Buffer::new(BufferKind::Stencil, "", size, values)
        }
        _ => Buffer::new(BufferKind::Depth, "", size, Values::F32(depths.to_vec())),
    };
    colors.copy_from_slice(buffer.picture().colors());
    Ok(())
}
