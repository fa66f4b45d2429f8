//! An OpenGL 1.5 driver for the edgewalk chip, behind OSMesa, EGL and GLX.
//!
//! It only translates: OpenGL's state becomes the chip's registers, and its commands a command list.
//! Sections are those of *The OpenGL Graphics System: A Specification*, version 1.5.
//!
//! Each module imports only from those above it.
//!
//! | Module | Its job |
//! |---|---|
//! | `limits`, `settings`, `threads` | The driver's limits, its environment variables, and its locks |
//! | `ffi/` | The program's pointers and callbacks, and calls into libc |
//! | `values/` | Errors, enums, and the conversions of arguments and results |
//! | `names`, `buffer` | The tables of named objects, and buffer objects |
//! | `images/` | Surfaces and their formats, and pixels in the program's memory |
//! | `objects/` | Textures, samplers and framebuffers |
//! | `state/` | A context's state, as plain values |
//! | `assembly/` | Gathering vertices into meshes, and compiling display lists |
//! | `window/` | The default framebuffer, and how it reaches a screen |
//! | `queue/` | The commands that wait for the chip, and the threads that run them |
//! | `context` | All of the above for one context. The modules below add its methods |
//! | `capture/` | Recording a frame for the inspection tools |
//! | `chip/` | Lowering the state to registers |
//! | `operation/`, `rasterization/`, `framebuffer/`, `special/`, `queries/` | The commands of chapters 2 to 6 |
//! | `c/` | The entry points. Only they and `ffi/` have `unsafe` |
//!
//! Its only stable interface is that of C. The public Rust items are for its tests.

#![cfg(target_os = "linux")]

mod assembly;
mod buffer;
#[doc(hidden)]
pub mod c;
mod capture;
mod chip;
mod context;
mod ffi;
mod framebuffer;
mod images;
mod limits;
mod names;
mod objects;
mod operation;
mod queries;
mod queue;
mod rasterization;
mod settings;
mod special;
mod state;
mod threads;
mod values;
mod window;

/// OpenGL's constants, without their `GL_`.
#[doc(hidden)]
pub mod gl {
    include!(concat!(env!("OUT_DIR"), "/constants.rs"));
}
