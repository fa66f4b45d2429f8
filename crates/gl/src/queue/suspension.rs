//! Suspending the queue while a depth pass is recorded.
//!
//! A program draws a shadow map between two passes over its picture. If that map is
//! [deferred](super::deferred), nothing has to run in between. The two passes then go into one list,
//! whose bands are loaded and resolved only once.

use std::mem::{replace, take};

use super::{Queue, Suspended, Work};
use crate::images::surface::Allocation;
use crate::objects::framebuffer::Target;
use crate::values::error::Result;

impl Queue {
    /// Sets the queued commands aside, if those for this target may be deferred. Returns whether
    /// suspended commands can go on waiting.
    pub(super) fn suspend_for(&mut self, target: &Target) -> bool {
        let may_be_deferred = target.colors.is_empty()
            && target.depth.as_ref().is_some_and(|surface| surface.allocation == Allocation::Lazy)
            && !target.surfaces().any(|surface| self.draws_into(surface));
        if let Some(target) = self.target.take_if(|_| may_be_deferred && self.suspended.is_none()) {
            let list = replace(&mut self.list, self.spare_lists.pop().unwrap_or_default());
            self.suspended = Some(Suspended { list, target, work: take(&mut self.work) });
        }
        may_be_deferred || self.suspended.as_ref().is_some_and(|waiting| waiting.target == *target)
    }

    /// Goes on with the suspended commands, if they are for this target. The queue must be empty.
    pub(super) fn resume(&mut self, target: &Target) {
        if let Some(Suspended { list, work, .. }) =
            self.suspended.take_if(|waiting| waiting.target == *target)
        {
            self.spare_lists.push(replace(&mut self.list, list));
            self.work = Work { bytes: work.bytes + self.work.bytes, ..work };
        }
    }

    pub(super) fn flush_suspended(&mut self) -> Result {
        let Some(Suspended { mut list, target, work }) = self.suspended.take() else {
            return Ok(());
        };
        let result = self.execute(&mut list, &target, work);
        self.spare_lists.push(list);
        result
    }
}
