//! The tests that use edgewalk as its users do. They are one program, so that it is linked once.

mod awkward_geometry;
mod buffers;
mod bumps;
#[cfg(feature = "cli")]
mod command;
mod coverage;
mod environment;
mod files;
mod filters;
mod framing;
mod golden;
mod history;
mod lighting;
mod manual;
mod opengl;
mod output;
mod precision;
mod radiosity;
mod raster_operations;
mod rays;
mod shadows;
mod support;
mod texturing;
mod views;
#[cfg(feature = "window")]
mod window;
