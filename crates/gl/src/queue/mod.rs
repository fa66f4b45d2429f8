//! The queue of commands. The chip runs only when their result is needed, when the target changes, or
//! when the queue is full.

mod deferred;
pub(crate) mod formats;
mod pool;
mod suspension;

use std::mem::take;
use std::sync::Arc;

use edgewalk::registers::{
    BinnedDepths, CommandList, FeedbackPrimitive, PlaneValue, RenderTarget, TargetFormat,
};
use edgewalk::{Pipeline, Rectangle};

use self::formats::{adapt_blend, common_base};
use self::pool::Workers;
use crate::images::surface::{PlaneGuard, Slot, Surface};
use crate::objects::framebuffer::Target;
use crate::settings::Settings;
use crate::values::error::Result;

/// An estimate of some commands' cost.
#[derive(Clone, Copy, Default)]
pub(crate) struct Work {
    pub(crate) commands: usize,
    /// Of memory that they hold on to.
    pub(crate) bytes: usize,
    pub(crate) primitives: usize,
    /// The most that one of them may cover.
    pub(crate) pixels: usize,
}

impl Work {
    pub(crate) fn within(area: Rectangle) -> Self {
        Self { commands: 1, pixels: area.width as usize * area.height as usize, ..Self::default() }
    }

    /// Every primitive is kept in its bin until the list runs. Each run loads and stores the target
    /// once more, so a large one takes more of them first.
    fn is_full(self, target: &Target) -> bool {
        let has_many_primitives =
            !target.colors.is_empty() && self.primitives > 400_000 + self.pixels;
        self.commands > 1 << 13 || self.bytes > 1 << 27 || has_many_primitives
    }

    /// Less is done sooner than another thread wakes.
    fn is_worth_threads(self) -> bool {
        self.primitives > 1000 || self.pixels > 128 * 128
    }
}

/// Commands that wait while a depth pass is recorded; see [`suspension`].
pub(super) struct Suspended {
    list: CommandList,
    pub(super) target: Target,
    work: Work,
}

pub(crate) struct Queue {
    pub(crate) pipeline: Pipeline,
    threads: Option<usize>,
    workers: Workers,
    pub(super) list: CommandList,
    /// `None` while the list is empty.
    pub(super) target: Option<Target>,
    pub(super) work: Work,
    pub(super) suspended: Option<Suspended>,
    /// Memory to reuse.
    pub(super) spare_lists: Vec<CommandList>,
    pub(super) spare_bins: Vec<Arc<BinnedDepths>>,
    /// For feedback, which does not wait in the queue.
    feedback_list: CommandList,
    /// Of all the commands that have run, for occlusion queries.
    pub(crate) samples_passed: u64,
    /// Whether such a query is active, so that no pass may be deferred.
    pub(crate) counts_samples: bool,
    /// How many lists have been begun.
    pub(super) runs: u64,
}

impl Queue {
    pub(crate) fn new(settings: Settings) -> edgewalk::Result<Self> {
        Ok(Self {
            pipeline: Pipeline::new().with_simd(settings.simd)?,
            threads: settings.threads,
            workers: Workers::default(),
            list: CommandList::default(),
            target: None,
            work: Work::default(),
            suspended: None,
            spare_lists: Vec::new(),
            spare_bins: Vec::new(),
            feedback_list: CommandList::default(),
            samples_passed: 0,
            counts_samples: false,
            runs: 0,
        })
    }

    /// The list to which a command with this target and cost is to be added.
    pub(crate) fn list_for(&mut self, target: &Target, work: Work) -> Result<&mut CommandList> {
        if self.target.as_ref() != Some(target) {
            self.switch_to(target)?;
        }
        if self.work.is_full(target) {
            self.flush()?;
            self.switch_to(target)?;
        }
        self.work.commands += work.commands;
        self.work.bytes += work.bytes;
        self.work.primitives += work.primitives;
        self.work.pixels = self.work.pixels.max(work.pixels);
        Ok(&mut self.list)
    }

    fn switch_to(&mut self, target: &Target) -> Result {
        self.defer();
        let keeps_waiting = self.suspend_for(target);
        if self.target.is_some() || !keeps_waiting {
            self.flush()?;
        }
        self.runs += 1;
        self.resume(target);
        self.list
            .set_format(TargetFormat { depth: target.depth_format(), ..TargetFormat::default() });
        self.target = Some(target.clone());
        Ok(())
    }

    /// Counts a texture that the next command will keep alive, even if the program deletes it.
    pub(crate) fn note_held(&mut self, bytes: usize) {
        self.work.bytes += bytes;
    }

    /// Finishes all drawing into these surfaces, which are about to be read or written.
    pub(crate) fn settle<'a>(
        &mut self,
        surfaces: impl IntoIterator<Item = &'a Arc<Surface>>,
    ) -> Result {
        for surface in surfaces {
            if self.draws_into(surface) {
                self.flush()?;
            }
            self.draw_deferred(surface)?;
        }
        Ok(())
    }

    /// The same for surfaces that are about to be sampled, for which a pass may stay deferred.
    pub(super) fn submit_draws_into<'a>(
        &mut self,
        mut surfaces: impl Iterator<Item = &'a Arc<Surface>>,
    ) -> Result {
        surfaces.try_for_each(|surface| {
            if self.draws_into(surface) {
                self.defer();
            }
            if self.draws_into(surface) { self.flush() } else { Ok(()) }
        })
    }

    pub(super) fn draws_into(&self, surface: &Arc<Surface>) -> bool {
        let targets =
            self.target.iter().chain(self.suspended.as_ref().map(|waiting| &waiting.target));
        targets.flat_map(Target::surfaces).any(|drawn| drawn == surface)
    }

    /// Lends the pipeline the workers for the length of `body`, if they are wanted.
    pub(super) fn with_workers<R>(
        &mut self,
        are_wanted: bool,
        body: impl FnOnce(&mut Self) -> R,
    ) -> R {
        self.pipeline.use_pool(are_wanted.then(|| self.workers.pool(self.threads)).flatten());
        let result = body(self);
        self.pipeline.use_pool(None);
        result
    }

    /// Runs `body` in the workers' pool, if it goes over enough pixels to share them out.
    pub(crate) fn on_workers<R: Send>(
        &mut self,
        size: [u32; 2],
        body: impl FnOnce() -> R + Send,
    ) -> R {
        const FEW_PIXELS: u32 = 512 * 512;
        match (size[0] * size[1] > FEW_PIXELS).then(|| self.workers.pool(self.threads)).flatten() {
            Some(pool) => pool.install(body),
            None => body(),
        }
    }

    pub(crate) fn flush(&mut self) -> Result {
        let earlier = self.flush_suspended();
        let work = take(&mut self.work);
        let Some(target) = self.target.take() else { return earlier };
        // Taken out first, so that commands which fail are not tried again.
        let mut list = take(&mut self.list);
        let result = self.execute(&mut list, &target, work);
        self.list = list;
        earlier.and(result)
    }

    /// Runs a list, and empties it.
    pub(super) fn execute(
        &mut self,
        list: &mut CommandList,
        target: &Target,
        work: Work,
    ) -> Result {
        // Each colour buffer takes a pass of its own, from the same depths and stencil values.
        let passes = if list.is_empty() { 0 } else { target.colors.len().max(1) };
        let result = self.prepare_depths(list, target).and_then(|()| {
            self.with_workers(work.is_worth_threads(), |queue| {
                (0..passes).try_for_each(|pass| {
                    queue.run(list, target, target.colors.get(pass), pass + 1 == passes)
                })
            })
        });
        list.reset();
        result
    }

    fn run(
        &mut self,
        list: &CommandList,
        target: &Target,
        surface: Option<&Arc<Surface>>,
        is_last: bool,
    ) -> Result {
        fn edit<T: PlaneValue>(slot: Option<&Slot<T>>) -> Result<Option<PlaneGuard<'_, T>>> {
            slot.map(Slot::edit_for_command).transpose()
        }
        let Target { size, msaa, .. } = *target;
        let mut colors = edit(surface.and_then(|surface| surface.colors.as_ref()))?;
        let mut depths = edit(target.depth.as_ref().and_then(|surface| surface.depths.as_ref()))?;
        let mut stencils =
            edit(target.stencil.as_ref().and_then(|surface| surface.stencils.as_ref()))?;
        let planes = RenderTarget {
            size,
            msaa,
            color: colors.as_mut().map(PlaneGuard::plane),
            depth: depths.as_mut().map(PlaneGuard::plane),
            stencil: stencils.as_mut().map(PlaneGuard::plane),
            keeps_depth_stencil: is_last,
        };
        // The list was lowered for the format that all the colour buffers have in common.
        let base = surface
            .map(|surface| surface.format.base)
            .filter(|&base| Some(base) != common_base(target));
        let adapted = base.map(|base| {
            let mut list = list.clone();
            list.output_blocks_mut().iter_mut().for_each(|block| adapt_blend(block, base));
            list
        });
        let counters = self.pipeline.execute_into(adapted.as_ref().unwrap_or(list), planes)?;
        surface.into_iter().for_each(|surface| surface.note_change(target.area()));
        // Section 4.1.7 lets a fragment count as all its samples.
        self.samples_passed +=
            if is_last { counters.fragments_passed * u64::from(msaa.samples()) } else { 0 };
        Ok(())
    }

    /// Sends what `record` draws through transform, lighting and clipping alone.
    pub(crate) fn feed_back(
        &mut self,
        record: impl FnOnce(&mut CommandList),
        take: impl FnMut(FeedbackPrimitive),
    ) -> Result {
        self.feedback_list.reset();
        record(&mut self.feedback_list);
        Ok(self.pipeline.feed_back(&self.feedback_list, take)?)
    }
}
