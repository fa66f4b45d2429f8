//! The tests that use edgewalk as its users do. They are one program, so that it is linked once.

mod animation;
mod awkward_geometry;
mod buffers;
mod bumps;
mod calibrated;
#[cfg(feature = "cli")]
mod capture_commands;
mod capture_files;
#[cfg(feature = "cli")]
mod command;
mod coplanar;
mod coverage;
#[cfg(feature = "cli")]
mod data_sets;
#[cfg(feature = "cli")]
mod diff;
mod environment;
mod files;
mod filters;
mod framing;
mod golden;
mod history;
#[cfg(feature = "cli")]
mod jobs;
mod layers;
mod library;
mod lighting;
mod manual;
mod many_objects;
mod measured_brdfs;
#[cfg(all(feature = "cli", target_os = "linux"))]
mod memory;
mod multisampled_scenes;
mod multisampling;
mod opengl;
mod output;
#[cfg(feature = "cli")]
mod overwriting;
mod photons;
mod poses;
mod precision;
mod radiosity;
mod raster_operations;
mod rays;
mod registers;
#[cfg(all(target_os = "linux", feature = "cli"))]
mod run;
#[path = "../../src/app/selftest/sample.rs"]
mod sample;
mod scattering;
mod shadows;
mod support;
mod texturing;
mod views;
#[cfg(feature = "window")]
mod window;

// `sample` is a file of the library, and finds these at the root of its crate.
use edgewalk::{
    Error, Frame, Msaa, Rectangle, RendererKind, Result, Scene, Sequence, Supersampling,
};
