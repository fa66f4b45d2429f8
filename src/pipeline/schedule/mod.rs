//! The scheduler: it runs a command list through the units, on all threads.

mod band_job;
mod band_worker;
mod depth_pass;
mod driver_interface;
pub(super) mod machine;
pub(super) mod pipeline;
mod replay;
