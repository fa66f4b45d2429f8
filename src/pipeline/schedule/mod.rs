//! The scheduler: it runs a command list through the units, on all threads.

mod band_job;
mod band_worker;
pub(super) mod machine;
pub(super) mod pipeline;
mod replay;
