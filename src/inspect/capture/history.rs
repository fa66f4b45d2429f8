//! The history of a pixel of a capture.
//!
//! The frame is replayed a step at a time. Before a step of draws runs, its fragments at the pixel are
//! found as a scene's are. After any other step, the pixel is read.

use std::ops::Range;

use glam::Vec2;

use super::operations::describe_fragment;
use super::picture::read_picture;
use super::tests_of;
use crate::capture::{
    BufferId, Capture, Command, Grouping, Planes, Remark, Replay, Segment, Target,
};
use crate::error::Result;
use crate::frame::{Frame, Msaa, Rectangle};
use crate::inspect::history::{Fragment, History, SampleHistory, Step};
use crate::inspect::opengl_history::{BufferValues, BufferWrite, FramebufferHistory, WriteKind};
use crate::inspect::replay::{DrawSource, DrawTests, check_pixel, replay_sample};
use crate::pipeline::{DrawLabel, Observer, PixelSample, SamplePositions};
use crate::render::Renderer;
use crate::scene::Finishing;

impl Renderer {
    /// Returns the history of column `x` and row `y` of a capture's picture, as
    /// [`explain`](Self::explain) does for a scene.
    ///
    /// # Errors
    /// As [`replay`](Self::replay), or a pixel outside the picture.
    pub fn explain_capture(&mut self, capture: &Capture, x: u32, y: u32) -> Result<History> {
        let shown = capture.shown()?;
        check_pixel([x, y], capture.size())?;
        let mut history = History { pixel: [x, y], ..History::default() };
        let mut replay = self.start_replay(capture)?;
        for segment in capture.trace(Rectangle::of_pixel([x, y]))? {
            let pixel = segment.pixels().next().unwrap_or_default();
            let msaa = capture.msaa_of(segment.buffer);
            let scratch = Planes::default();
            PixelReplay { replay: &mut replay, segment, pixel, msaa, scratch }.run(&mut history)?;
        }
        let mut frame = Frame::empty();
        read_picture(capture, &shown, replay.planes, &mut frame)?;
        let [red, green, blue, alpha] = frame.straight_pixel(x, y);
        Ok(History { color: [red, green, blue], alpha, ..history })
    }
}

/// The replay of one segment, watched at one pixel.
struct PixelReplay<'a, 'b> {
    replay: &'a mut Replay<'b>,
    segment: Segment,
    /// In the segment's buffer.
    pixel: [u32; 2],
    msaa: Msaa,
    scratch: Planes,
}

impl PixelReplay<'_, '_> {
    fn run(mut self, history: &mut History) -> Result<()> {
        let capture = self.replay.capture;
        let first = history.samples.len();
        let mut fragments = vec![Vec::new(); self.msaa.samples() as usize];
        let mut writes = Vec::new();
        for step in capture.steps(self.segment.commands.clone(), Grouping::Draws) {
            if let Some(target) = self.observed_target(step.start) {
                for (sample, fragments) in fragments.iter_mut().enumerate() {
                    fragments.extend(self.fragments(
                        step.clone(),
                        target,
                        sample,
                        first + sample,
                    )?);
                }
            }
            self.replay.run_step(step.clone(), None)?;
            writes.extend(self.write_of(step.start));
        }
        // A buffer is loaded when the frame first needs it, which may be after another's clear.
        writes.sort_by_key(|write| (write.draws_before, write.kind != WriteKind::Initial));
        for (sample, fragments) in fragments.into_iter().enumerate() {
            let finished = self.values(sample, |_| true).to_contents();
            let center = Vec2::from(self.pixel.map(|coordinate| coordinate as f32 + 0.5));
            let position = center + SamplePositions::new(self.msaa, 1.0).offset_in_pixels(sample);
            history.samples.push(SampleHistory {
                position: self.segment.to_picture(position.into()),
                cleared: fragments.first().map_or(finished, |first: &Fragment| first.before),
                finished,
                ray: None,
            });
            history.fragments.extend(fragments);
        }
        let colors = self.segment.target.color.and_then(|id| self.replay.planes.colors.get(id));
        if let Some(colors) = colors.filter(|_| self.msaa != Msaa::Off) {
            let color = colors.row(self.pixel[1])[self.pixel[0] as usize].to_le_bytes();
            history.steps.push(Step { kind: Finishing::Resolve, color });
            history.msaa = self.msaa;
        }
        history.framebuffers.push(FramebufferHistory {
            name: capture.recording.buffer(self.segment.buffer).name.clone(),
            pixel: self.pixel,
            msaa: self.msaa,
            samples: first..history.samples.len(),
            writes,
        });
        Ok(())
    }

    /// The target in which to watch a step, if it is one of draws that may touch the pixel. It always
    /// has colours, since the pass that finds culled triangles writes some.
    fn observed_target(&self, command: usize) -> Option<Target> {
        let target = self.replay.capture.recording.commands[command].draw()?.target;
        let has_pixel = Rectangle::of_size(target.size).contains(self.pixel);
        let color = target.color.or(Some(self.segment.buffer));
        (has_pixel && self.segment.is_drawn_by(&target)).then_some(Target {
            color,
            keeps_depth_stencil: true,
            ..target
        })
    }

    /// Those of a step at one sample, whose `index` is its place in the history.
    fn fragments(
        &mut self,
        step: Range<usize>,
        target: Target,
        sample: usize,
        index: usize,
    ) -> Result<Vec<Fragment>> {
        let Self { replay, pixel, msaa, scratch, segment } = self;
        let capture = replay.capture;
        let source = &mut ObservedStep { replay, step, target, pixel: *pixel, scratch };
        let replayed = replay_sample(source, PixelSample { pixel: *pixel, sample }, *msaa, index)?;
        let mut fragments = replayed.map(|replayed| replayed.fragments).unwrap_or_default();
        for fragment in &mut fragments {
            fragment.corners = fragment.corners.map(|corner| segment.to_picture(corner));
            describe_fragment(capture, fragment);
        }
        Ok(fragments)
    }

    /// What the chosen buffers hold at one sample.
    fn values(&self, sample: usize, is_chosen: impl Fn(BufferId) -> bool) -> BufferValues {
        let Target { color, depth, stencil, .. } = self.segment.target;
        let [color, depth, stencil] =
            [color, depth, stencil].map(|id| id.filter(|&id| is_chosen(id)));
        let Planes { colors, depths, stencils } = &*self.replay.planes;
        BufferValues {
            color: colors.sample(color, self.pixel, sample).map(u32::to_le_bytes),
            depth: depths.sample(depth, self.pixel, sample),
            stencil: stencils.sample(stencil, self.pixel, sample),
        }
    }

    /// What a command that has just run did to the pixel, unless it is a draw.
    fn write_of(&self, index: usize) -> Option<BufferWrite> {
        let capture = self.replay.capture;
        let recording = &capture.recording;
        let (kind, call, written): (_, _, Vec<_>) = match &recording.commands[index] {
            Command::Draw(_) => return None,
            Command::Load { buffer, .. }
                if self.segment.target.buffers().any(|id| id == *buffer) =>
            {
                let is_first =
                    !recording.commands[..index].iter().any(|other| other.writes(*buffer));
                (if is_first { WriteKind::Initial } else { WriteKind::Upload }, None, vec![*buffer])
            }
            Command::Clear { call, target, clear }
                if target.area_of(clear).contains(self.pixel) =>
            {
                (WriteKind::Clear, Some(call), target.cleared_by(clear).map(|(id, _)| id).collect())
            }
            Command::Blit { call, source, destination, blit, .. } => {
                let [from, to] = [source, destination].map(|&id| recording.buffer(id).size);
                let written =
                    blit.written(from, to).contains(self.pixel).then_some(*destination)?;
                (WriteKind::Blit, Some(call), vec![written])
            }
            _ => return None,
        };
        let samples = 0..self.msaa.samples() as usize;
        let values =
            Vec::from_iter(samples.map(|sample| self.values(sample, |id| written.contains(&id))));
        let draws_before = capture.draw_number(index) as u32;
        (values[0] != BufferValues::default()).then(|| BufferWrite {
            draws_before,
            kind,
            call: call.cloned(),
            values,
        })
    }
}

struct ObservedStep<'a, 'b> {
    replay: &'a mut Replay<'b>,
    step: Range<usize>,
    target: Target,
    pixel: [u32; 2],
    scratch: &'a mut Planes,
}

impl DrawSource for ObservedStep<'_, '_> {
    fn draw(&mut self, observer: &dyn Observer) -> Result<()> {
        self.replay.observe_pixel(
            self.step.clone(),
            &self.target,
            self.pixel,
            self.scratch,
            observer,
        )
    }

    fn tests(&self, label: DrawLabel) -> Option<DrawTests> {
        let capture = self.replay.capture;
        let (_, draw) = capture.numbered_draw(label.object as usize)?;
        (capture.discards(draw) != Some(Remark::NoView)).then(|| tests_of(capture, draw))
    }
}
