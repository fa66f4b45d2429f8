//! The debug port: what an observer can see of a run, without changing it.

pub(super) mod batch_view;
pub(super) mod candidates;
pub(super) mod geometry_capture;
pub(super) mod observer;
pub(super) mod pixel_event;
pub(super) mod terms;
