//! The buffers of a capture.
//!
//! They come from the framebuffer in which most of the picture's draws were made, and are then cut,
//! turned over and stretched as the picture was on its way from there.

use super::picture::read_picture;
use super::resources::Resources;
use crate::capture::{BufferFormat, Capture, Command, Grouping, Planes, Segment};
use crate::error::Result;
use crate::frame::{AlphaMode, Frame, Msaa, Rectangle};
use crate::inspect::buffer::{Buffer, Values};
use crate::inspect::g_buffer::{GBuffer, Recorder};
use crate::inspect::inspection::Inspection;
use crate::inspect::inspector::{PER_SAMPLE, check_room_for};
use crate::inspect::kind::BufferKind;
use crate::pipeline::{Channel, Observer, Span};
use crate::render::Renderer;
use crate::scene::Unit;
use crate::texture::ColorSpace;

impl Renderer {
    /// Replays a capture as [`replay`](Self::replay) does, and returns the buffers of the given kinds as
    /// [`inspect`](Self::inspect) does for a scene.
    ///
    /// An object is a draw, and positions and normals are in eye space. With a `last_draw`, the textures
    /// are only those of that draw.
    ///
    /// # Errors
    /// As [`replay`](Self::replay).
    pub fn inspect_capture(
        &mut self,
        capture: &Capture,
        kinds: &[BufferKind],
        frame: &mut Frame,
    ) -> Result<Inspection> {
        let (shown, size) = (capture.shown()?, capture.size());
        let segments = capture.trace(Rectangle::of_size(size))?;
        let segment = Segment::main_one(&segments, capture);
        let msaa = capture.msaa_of(segment.buffer);
        let drawn_size = capture.recording.buffer(segment.buffer).size;
        let larger = [0, 1].map(|axis| size[axis].max(drawn_size[axis]));
        check_room_for(kinds, larger, 2 + msaa.samples() as usize, 0, 0)?;

        let mut inspection =
            Inspection { inputs: Vec::from_iter(capture.file.clone()), ..Inspection::default() };
        let reader = TargetReader { segment, size, channels: shown.channels, kinds };
        let is_of_picture = |kind: &BufferKind| !Resources::KINDS.contains(kind);
        if kinds.iter().any(is_of_picture) {
            self.observe_surfaces(capture, &reader, &mut inspection)?;
        }

        let mut resources = Resources::new(kinds);
        let mut replay = self.start_replay(capture)?;
        for step in capture.steps(shown.commands.clone(), Grouping::Passes) {
            resources.collect(capture, step.clone(), replay.planes)?;
            inspection.counters += replay.run_step(step.clone(), None)?;
            if step.end == segment.commands.end && msaa != Msaa::Off {
                for sample in 0..msaa.samples() as usize {
                    let suffix = format!("-sample-{sample}");
                    inspection.buffers.extend(reader.read(replay.planes, sample, &suffix));
                }
            }
        }
        read_picture(capture, &shown, replay.planes, frame)?;
        // Where the depths are the picture, they must be the resolved ones, and not those at the centres.
        if matches!(capture.recording.buffer(shown.buffer).format, BufferFormat::Depth(_))
            && let Some(buffer) = inspection.buffers.iter_mut().find(|each| each.name() == "depth")
        {
            *buffer =
                Buffer::new(BufferKind::Depth, "", size, Values::F32(frame.depths().to_vec()));
        }
        let finals = [BufferKind::Color, BufferKind::ColorResolved].into_iter();
        let finals = finals.filter(|kind| kinds.contains(kind));
        inspection.buffers.extend(finals.map(|kind| colors(kind, "", size, frame.to_rgba())));
        inspection.buffers.extend(resources.into_buffers());
        inspection.buffers.sort_by_key(Buffer::kind);
        Ok(inspection)
    }

    /// Replays a segment with one sample per pixel, and records its G-buffers from its last clear on.
    fn observe_surfaces(
        &mut self,
        capture: &Capture,
        reader: &TargetReader,
        inspection: &mut Inspection,
    ) -> Result<()> {
        let TargetReader { segment, size, kinds, .. } = *reader;
        let mut capture = capture.clone();
        capture.switches.off.push(Unit::Msaa);
        let commands = &capture.recording.commands;
        let clears_picture = |&index: &usize| {
            matches!(&commands[index], Command::Clear { target, clear, .. }
                if commands[index].writes(segment.buffer) && segment.lies_in(target.area_of(clear)))
        };
        let start =
            segment.commands.clone().rfind(clears_picture).unwrap_or(segment.commands.start);
        let mut kinds = kinds.to_vec();
        kinds.retain(|kind| !matches!(kind, BufferKind::Part | BufferKind::Node));
        let mut g_buffer = GBuffer::new(&kinds, capture.recording.buffer(segment.buffer).size);
        let recorder = Recorder::new(&kinds, None, &mut g_buffer);
        let mut replay = self.start_replay(&capture)?;
        replay.run(0..start)?;
        for step in capture.steps(start..segment.commands.end, Grouping::Passes) {
            let target = commands[step.start].target();
            let is_observed =
                target.is_some_and(|target| target.buffers().any(|id| id == segment.buffer));
            replay.run_step(step, is_observed.then_some(&recorder as &dyn Observer))?;
        }
        recorder.finish(inspection)?;
        inspection.buffers.extend(g_buffer.into_buffers(ColorSpace::Stored));
        let buffers = std::mem::take(&mut inspection.buffers).into_iter();
        inspection.buffers = buffers.map(|buffer| buffer.gather(size, segment.pixels())).collect();
        inspection.buffers.extend(reader.read(replay.planes, 0, ""));
        for [x, y, _] in inspection.vertices.iter_mut().filter_map(|vertex| vertex.screen.as_mut())
        {
            [*x, *y] = segment.to_picture([*x, *y]);
        }
        inspection.spans.retain_mut(|span| move_into_picture(span, segment, size));
        Ok(())
    }
}

/// Returns whether any of the span lies there.
fn move_into_picture(span: &mut Span, segment: &Segment, [width, height]: [u32; 2]) -> bool {
    let [[start, y], [end, _]] =
        [span.start, span.end].map(|x| segment.to_picture([x as f32, span.y as f32 + 0.5]));
    let column = |x: f32| (x.round() as u32).min(width);
    (span.start, span.end, span.y) = (column(start.min(end)), column(start.max(end)), y as u32);
    span.start < span.end && (0.0..height as f32).contains(&y)
}

fn colors(kind: BufferKind, suffix: &str, size: [u32; 2], bytes: Vec<u8>) -> Buffer {
    let mut buffer = Buffer::new(kind, suffix, size, Values::U8(bytes));
    buffer.alpha = AlphaMode::Straight;
    buffer
}

/// Reads the [`PER_SAMPLE`] kinds from a segment's target.
struct TargetReader<'a> {
    segment: &'a Segment,
    size: [u32; 2],
    channels: [Channel; 4],
    kinds: &'a [BufferKind],
}

impl TargetReader<'_> {
    fn read(&self, planes: &Planes, sample: usize, suffix: &str) -> Vec<Buffer> {
        let (target, pixels) = (&self.segment.target, || self.segment.pixels());
        let read = |kind: BufferKind| match kind {
            BufferKind::Depth => {
                let depth =
                    |pixel| planes.depths.sample(target.depth, pixel, sample).unwrap_or(1.0);
                Buffer::new(kind, suffix, self.size, Values::F32(pixels().map(depth).collect()))
            }
            BufferKind::Stencil => {
                let value =
                    |pixel| planes.stencils.sample(target.stencil, pixel, sample).unwrap_or(0);
                Buffer::new(kind, suffix, self.size, Values::U8(pixels().map(value).collect()))
            }
            _ => {
                let color = |pixel| planes.colors.sample(target.color, pixel, sample).unwrap_or(0);
                let bytes = pixels()
                    .flat_map(|pixel| Channel::swizzle(self.channels, color(pixel)).to_le_bytes());
                colors(kind, suffix, self.size, bytes.collect())
            }
        };
        PER_SAMPLE.into_iter().filter(|kind| self.kinds.contains(kind)).map(read).collect()
    }
}
