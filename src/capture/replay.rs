//! Giving a capture's commands to the chip again.
//!
//! Clears and draws that follow each other into one target make one command list, as in the driver.

use std::ops::Range;

use super::Capture;
use super::buffers::{BufferFormat, BufferId};
use super::planes::{Planes, Shape};
use super::recording::{Command, Draw, Geometry, Target};
use crate::error::Result;
use crate::frame::Msaa;
use crate::pipeline::{
    CommandList, Counters, DepthImage, DrawLabel, DrawState, Observer, Pipeline, TargetFormat,
    UnitTexture,
};
use crate::scene::Unit;

/// Which commands may share a [step](Capture::steps).
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Grouping {
    /// Clears and draws, which is fastest.
    Passes,
    /// Only draws, so that the buffers can be read after any other command.
    Draws,
}

impl Capture {
    /// Cuts some commands into steps, each of which is one command or one command list.
    pub(crate) fn steps(
        &self,
        commands: Range<usize>,
        grouping: Grouping,
    ) -> impl Iterator<Item = Range<usize>> {
        /// Every primitive of a list waits in its bin until the list has run.
        const LONGEST: usize = 1 << 13;
        let can_join = move |before: &Command, next: &Command| {
            let Some(target) = before.target().filter(|&target| next.target() == Some(target))
            else {
                return false;
            };
            let samples_target =
                |draw: &Draw| draw.sampled_buffers().any(|id| Some(id) == target.depth);
            target.keeps_depth_stencil
                && !next.draw().is_some_and(samples_target)
                && (grouping == Grouping::Passes || before.draw().and(next.draw()).is_some())
        };
        let runs = self.recording.commands[commands.clone()].chunk_by(can_join);
        runs.flat_map(|run| run.chunks(LONGEST)).scan(commands.start, |start, step| {
            *start += step.len();
            Some(*start - step.len()..*start)
        })
    }

    /// A buffer's samples, unless multisampling is switched off.
    pub(crate) fn msaa_of(&self, buffer: BufferId) -> Msaa {
        let is_off = self.switches.off.contains(&Unit::Msaa);
        if is_off { Msaa::Off } else { self.recording.buffer(buffer).msaa }
    }

    fn shape_of(&self, buffer: BufferId) -> Shape {
        (self.recording.buffer(buffer).size, self.msaa_of(buffer))
    }
}

/// A replay in progress. Its caller runs the commands in their order.
pub(crate) struct Replay<'a> {
    pub(crate) capture: &'a Capture,
    pipeline: &'a mut Pipeline,
    pub(crate) planes: &'a mut Planes,
}

impl<'a> Replay<'a> {
    /// `planes` may hold anything.
    pub(crate) fn new(
        capture: &'a Capture,
        pipeline: &'a mut Pipeline,
        planes: &'a mut Planes,
    ) -> Result<Self> {
        capture.check_switches()?;
        Ok(Self { capture, pipeline, planes })
    }

    pub(crate) fn run(&mut self, commands: Range<usize>) -> Result<Counters> {
        let capture = self.capture;
        capture.steps(commands, Grouping::Passes).map(|step| self.run_step(step, None)).sum()
    }

    pub(crate) fn run_step(
        &mut self,
        step: Range<usize>,
        observer: Option<&dyn Observer>,
    ) -> Result<Counters> {
        let capture = self.capture;
        match &capture.recording.commands[step.start] {
            Command::Load { buffer, contents } => {
                self.planes.load(*buffer, capture.shape_of(*buffer), contents)?
            }
            Command::Blit { source, destination, blit, channels, .. } => {
                let format = capture.recording.buffer(*source).format;
                let destination = (*destination, capture.shape_of(*destination));
                self.planes.blit(format, *source, destination, blit, *channels)?
            }
            Command::Clear { target, .. } => return self.draw(step, target, observer, &|_| {}),
            Command::Draw(draw) => return self.draw(step, &draw.target, observer, &|_| {}),
        }
        Ok(Counters::default())
    }

    /// Runs a step of clears and draws, each draw in its state as `adjust` leaves that.
    pub(crate) fn draw(
        &mut self,
        step: Range<usize>,
        target: &Target,
        observer: Option<&dyn Observer>,
        adjust: &dyn Fn(&mut DrawState),
    ) -> Result<Counters> {
        let list = self.list(step, target, adjust);
        let target = self.planes.target(target, |id| self.capture.shape_of(id))?;
        self.pipeline.execute_into_for(observer, &list, target)
    }

    /// Runs a step for an observer of one pixel. It draws into `scratch`, which first gets that pixel.
    pub(crate) fn observe_pixel(
        &mut self,
        step: Range<usize>,
        target: &Target,
        pixel: [u32; 2],
        scratch: &mut Planes,
        observer: &dyn Observer,
    ) -> Result<()> {
        let list = self.list(step, target, &|_| {});
        scratch.copy_pixel(self.planes, target, pixel)?;
        let target = scratch.target(target, |id| self.capture.shape_of(id))?;
        self.pipeline.execute_into_for(Some(observer), &list, target).map(drop)
    }

    fn list(
        &self,
        step: Range<usize>,
        target: &Target,
        adjust: &dyn Fn(&mut DrawState),
    ) -> CommandList {
        let recording = &self.capture.recording;
        let mut list = CommandList::default();
        if let Some(BufferFormat::Depth(depth)) = target.depth.map(|id| recording.buffer(id).format)
        {
            list.set_format(TargetFormat { depth, ..TargetFormat::default() });
        }
        let mut object = self.capture.draw_number(step.start) as u32;
        for command in &recording.commands[step] {
            match command {
                Command::Clear { clear, .. } => list.clear(*clear),
                Command::Draw(draw) => {
                    let mut state = self.bound_state(draw);
                    adjust(&mut state);
                    list.set_state(state);
                    let label = Some(DrawLabel { object, part: 0, first_triangle: 0 });
                    match &draw.geometry {
                        Geometry::Mesh { mesh, model_view } => {
                            list.draw_labelled(mesh, *model_view, label)
                        }
                        Geometry::Pixels { rectangle, depth } => {
                            list.draw_pixels_labelled(rectangle.clone(), *depth, label)
                        }
                    }
                    object += 1;
                }
                Command::Load { .. } | Command::Blit { .. } => {}
            }
        }
        list
    }

    /// A draw's state, with the depths that its depth textures have now.
    fn bound_state(&self, draw: &Draw) -> DrawState {
        let mut state = self.capture.switched_state(draw);
        for (unit, binding) in state.multitexture.iter_mut().zip(&draw.names.units) {
            if let UnitTexture::Depths(texture) = &mut unit.texture {
                let planes =
                    binding.depth_levels.iter().filter_map(|&id| self.planes.depths.get(id));
                texture.levels = planes.cloned().map(DepthImage::Drawn).collect();
            }
        }
        state
    }
}
