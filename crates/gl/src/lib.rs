//! An OpenGL 1.5 driver for the edgewalk chip, behind OSMesa, EGL and GLX.
//!
//! It only translates: OpenGL's state becomes the chip's registers, and its commands a command list.
//! Sections are those of *The OpenGL Graphics System: A Specification*, version 1.5.
//!
//! | Folder | Its job |
//! |---|---|
//! | `values/` | Errors, enums, and the conversions of arguments and results |
//! | `state/` | The state that the attribute stacks save, as plain values |
//! | `images/` | Surfaces and their formats, and pixels in the program's memory |
//! | `objects/` | What has a name: textures, buffers, framebuffers |
//! | `window/` | The default framebuffer, and how it reaches a screen |
//! | `chip/` | Lowering the state to registers, and the queue of commands |
//! | `capture/` | Recording a frame for the inspection tools |
//! | `operation/`, `rasterization/`, `framebuffer/`, `special/`, `queries/` | The commands of chapters 2 to 6 |
//! | [`c`] | The entry points, and all of the `unsafe` |

#![cfg(target_os = "linux")]

pub mod c;
mod capture;
mod chip;
mod context;
mod framebuffer;
mod images;
mod limits;
mod objects;
mod operation;
mod queries;
mod rasterization;
mod settings;
mod special;
mod state;
mod values;
mod window;

/// OpenGL's constants, without their `GL_`.
#[allow(missing_docs, reason = "they are generated from the registry")]
pub mod gl {
    include!(concat!(env!("OUT_DIR"), "/constants.rs"));
}
