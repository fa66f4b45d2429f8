//! What a driver needs of the chip beyond [`Pipeline::execute`]. Like [`registers`](crate::registers),
//! none of it is a promise yet.

use std::sync::Arc;

use rayon::ThreadPool;

use super::machine::Submission;
use super::pipeline::Pipeline;
use crate::error::{Result, require};
use crate::frame::{Accumulation, AccumulationBuffer, Frame, Plane, Rectangle, RenderTarget};
use crate::pipeline::command::list::CommandList;
use crate::pipeline::command::run_mode::RunMode;
use crate::pipeline::counters::Counters;
use crate::pipeline::debug::observer::Observer;
use crate::pipeline::geometry::feedback::FeedbackPrimitive;
use crate::pipeline::state::binned_depths::BinnedDepths;
use crate::threads::Threads;

#[doc(hidden)]
impl Pipeline {
    /// Works in this pool from now on, or with `None` on the caller's thread alone.
    pub fn use_pool(&mut self, pool: Option<Arc<ThreadPool>>) {
        self.threads = pool.map_or(Threads::Caller, Threads::Own);
    }

    /// Runs a command list into separate planes.
    ///
    /// # Errors
    /// As [`execute`](Self::execute), or planes that do not suit each other or the list.
    pub fn execute_into(&mut self, list: &CommandList, target: RenderTarget) -> Result<Counters> {
        self.execute_into_for(None, list, target)
    }

    /// The same, perhaps in view of an observer.
    pub(crate) fn execute_into_for(
        &mut self,
        observer: Option<&dyn Observer>,
        list: &CommandList,
        target: RenderTarget,
    ) -> Result<Counters> {
        require!(
            target.color.is_some() || !list.draws_colors(),
            "there is no colour buffer to draw into"
        );
        require!(
            target.stencil.is_some() || !list.needs_stencil_buffer(),
            "there is no stencil buffer"
        );
        let mut spare = self.spare_depths.take();
        let counters =
            target.with_frame(&mut spare, |frame| self.execute_for(observer, list, frame));
        self.spare_depths = spare;
        counters
    }

    /// Keeps a depth-only list in a form that can be sampled without drawing it. Returns false if it is
    /// not one whose triangles may be drawn in any order; `depths` then means nothing.
    ///
    /// # Errors
    /// As [`execute`](Self::execute).
    pub fn bin_depths(
        &mut self,
        list: &CommandList,
        size: [u32; 2],
        depths: &mut BinnedDepths,
    ) -> Result<bool> {
        Frame::check_size(size)?;
        list.prepare(&self.threads)?;
        let threads = &self.threads;
        let submission =
            Submission { list, set: self.set, threads, mode: RunMode::Draw, observer: None };
        threads.enter(|| self.machine.bin_depths(submission, size, depths))
    }

    /// Hands back a list's primitives, transformed, lit and clipped, and draws nothing.
    ///
    /// # Errors
    /// As [`execute`](Self::execute).
    pub fn feed_back(
        &mut self,
        list: &CommandList,
        mut take: impl FnMut(FeedbackPrimitive),
    ) -> Result<()> {
        list.prepare(&self.threads)?;
        self.machine.feed_back(list, self.set, &mut take)
    }

    /// Changes an area of an accumulation buffer.
    ///
    /// # Errors
    /// Colours of another size than the buffer's.
    pub fn accumulate(
        &self,
        buffer: &mut AccumulationBuffer,
        area: Rectangle,
        operation: Accumulation,
    ) -> Result<()> {
        buffer.accumulate(self.set, area, operation)
    }

    /// An accumulation buffer times a factor, as colours.
    ///
    /// # Errors
    /// Too little memory.
    pub fn accumulated(&self, buffer: &AccumulationBuffer, factor: f32) -> Result<Plane<u32>> {
        buffer.scaled(self.set, factor)
    }
}
