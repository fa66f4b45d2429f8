//! Deferred depth passes: a shadow map is drawn only if that is the cheaper way to sample it.
//!
//! A pass that clears a depth texture and then writes nothing but depths waits in that texture. If few
//! texels are sampled, the chip [bins](edgewalk::Pipeline::bin_depths) its triangles and finds just
//! those. Any other use draws it first, and the next clear discards it.

use std::mem::replace;
use std::sync::Arc;

use edgewalk::registers::{CommandList, DepthImage, RenderTarget};

use super::{Queue, Work};
use crate::images::surface::{Allocation, DeferredPass, Surface};
use crate::limits;
use crate::objects::framebuffer::Target;
use crate::threads::lock;
use crate::values::error::Result;

/// Finding one texel on demand costs about as much as drawing this many.
const TEXELS_PER_LOOKUP: usize = 4;

/// The most discarded passes whose memory is kept: one for each light.
const SPARES: usize = limits::LIGHTS;

fn texels(surface: &Surface) -> usize {
    surface.size[0] as usize * surface.size[1] as usize
}

/// The target's depth texture, if a list leaves none of its earlier depths.
fn replaced_depths<'a>(list: &CommandList, target: &'a Target) -> Option<&'a Arc<Surface>> {
    let is_replaced = |surface: &&Arc<Surface>| {
        surface.allocation == Allocation::Lazy
            && surface.size == target.size
            && list.initial_depth().is_some()
    };
    target.depth.as_ref().filter(is_replaced)
}

impl Queue {
    /// Moves the queued commands into their depth texture, if they are such a pass.
    pub(super) fn defer(&mut self) {
        let replaced = self.target.as_ref().and_then(|target| replaced_depths(&self.list, target));
        // A list that takes more memory than the depths would has too many triangles to gain.
        let is_deferred = |surface: &&Arc<Surface>| {
            !self.counts_samples
                && self.list.writes_only_depths()
                && self.work.bytes <= texels(surface) * size_of::<f32>()
        };
        let Some(surface) = replaced.filter(is_deferred).cloned() else { return };
        let list = replace(&mut self.list, self.spare_lists.pop().unwrap_or_default());
        let pass = DeferredPass { list, binned: None, last_run: 0, lookups: 0 };
        if let Some(DeferredPass { mut list, binned, .. }) = lock(&surface.deferred).replace(pass) {
            list.reset();
            self.spare_lists.extend((self.spare_lists.len() < SPARES).then_some(list));
            self.spare_bins.extend(binned.filter(|_| self.spare_bins.len() < SPARES));
        }
        self.target = None;
        self.work = Work::default();
    }

    /// Discards or draws the pass that waits in a target, before a list runs into that.
    pub(super) fn prepare_depths(&mut self, list: &CommandList, target: &Target) -> Result {
        if let Some(surface) = replaced_depths(list, target) {
            *lock(&surface.deferred) = None;
        }
        target.depth.iter().try_for_each(|surface| self.draw_deferred(surface))
    }

    /// Gives a surface its memory and its depths, if it lacks them.
    pub(super) fn draw_deferred(&mut self, surface: &Surface) -> Result {
        if surface.allocation == Allocation::Now {
            return Ok(());
        }
        let mut deferred = lock(&surface.deferred);
        surface.allocate()?;
        let Some((pass, depths)) = deferred.take().zip(surface.depths.as_ref()) else {
            return Ok(());
        };
        let mut depths = depths.edit_for_command()?;
        let target = RenderTarget::of_depths(depths.plane());
        self.with_workers(true, |queue| queue.pipeline.execute_into(&pass.list, target))?;
        Ok(())
    }

    /// A surface's depths, for draws that together make about so many `lookups` in one run of the queue.
    pub(crate) fn depth_image(
        &mut self,
        surface: &Surface,
        lookups: usize,
    ) -> Result<Option<DepthImage>> {
        if let Some(image) = self.binned_image(surface, lookups)? {
            return Ok(Some(image));
        }
        if lock(&surface.deferred).is_some() {
            // They may hold the texture's last depths, which drawing would then have to copy.
            self.flush_suspended()?;
        }
        self.draw_deferred(surface)?;
        let Some(plane) = surface.depths.as_ref().map(|depths| depths.snapshot()) else {
            return Ok(None);
        };
        // Its surface and we are two holders, unless a queued draw has it already.
        if Arc::strong_count(&plane) == 2 {
            self.note_held(texels(surface) * size_of::<f32>());
        }
        Ok(Some(DepthImage::Drawn(plane)))
    }

    /// `None` once the lookups add up to the cost of drawing, as they do if many frames share one map.
    fn binned_image(&mut self, surface: &Surface, lookups: usize) -> Result<Option<DepthImage>> {
        let mut deferred = lock(&surface.deferred);
        let Some(pass) = deferred.as_mut() else { return Ok(None) };
        // With an empty queue, the draw that asks will begin the next run.
        let run = self.runs + u64::from(self.target.is_none());
        if replace(&mut pass.last_run, run) != run {
            pass.lookups += lookups;
        }
        if pass.lookups * TEXELS_PER_LOOKUP > texels(surface) {
            return Ok(None);
        }
        if pass.binned.is_none() {
            let unused = self.spare_bins.iter().position(|spare| Arc::strong_count(spare) == 1);
            let spare = unused.and_then(|index| Arc::into_inner(self.spare_bins.remove(index)));
            let mut binned = spare.unwrap_or_default();
            if self.with_workers(true, |queue| {
                queue.pipeline.bin_depths(&pass.list, surface.size, &mut binned)
            })? {
                self.note_held(binned.bytes());
                pass.binned = Some(Arc::new(binned));
            }
        }
        Ok(pass.binned.clone().map(DepthImage::Binned))
    }
}
