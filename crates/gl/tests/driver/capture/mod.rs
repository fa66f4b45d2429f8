//! Capturing a frame. A process has one capture trigger, so each of these tests runs in a process of its own.

mod findings;
mod frames;
mod history;
mod replay;
mod switches;

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU32, Ordering};
use std::{env, fs, process};

use edgewalk::{Capture, Frame};
use edgewalk_gl::gl::*;
use image::RgbaImage;

use crate::golden::picture;
use crate::support::*;

/// Returns what the driver printed. Each capture that it tried must have been saved.
fn alone(body: impl FnOnce()) -> Option<String> {
    let variables = ["EDGEWALK_BLESS", "EDGEWALK_SEQUENCES"].map(|name| (name, env::var(name)));
    let given = variables.iter().filter_map(|(name, value)| Some((*name, value.as_deref().ok()?)));
    let printed = String::from_utf8(in_own_process(&Vec::from_iter(given), body)?.stderr).unwrap();
    assert!(!printed.contains("cannot capture"), "{printed}");
    Some(printed)
}

/// A file that the next context is to save a frame in.
struct Request(PathBuf);

impl Request {
    fn new(frame: u64) -> Self {
        static COUNT: AtomicU32 = AtomicU32::new(0);
        let name = format!("{}-{}.capture", process::id(), COUNT.fetch_add(1, Ordering::Relaxed));
        let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
        fs::remove_file(&path).ok();
        // SAFETY: the driver's threads do not read the environment.
        unsafe {
            env::set_var("EDGEWALK_CAPTURE", &path);
            env::set_var("EDGEWALK_FRAME", frame.to_string());
        }
        Self(path)
    }

    fn saved(&self) -> Option<Capture> {
        self.0.exists().then(|| Capture::load(&self.0).unwrap())
    }
}

impl Drop for Request {
    fn drop(&mut self) {
        fs::remove_file(&self.0).ok();
    }
}

/// The first frame of a new context, and the picture that was read at its end.
#[track_caller]
fn captured(size: [i32; 2], draw: impl FnOnce()) -> (Capture, RgbaImage) {
    let (request, canvas) = (Request::new(0), Canvas::new(size));
    draw();
    let picture = picture(&canvas);
    (request.saved().unwrap(), picture)
}

fn shows(frame: &Frame, picture: &RgbaImage) -> bool {
    frame.size() == [picture.width(), picture.height()] && frame.as_bytes() == picture.as_raw()
}

/// A square of 8 pixels, counter-clockwise, at one depth.
fn square(z: f32) {
    gl!(glBegin(QUADS));
    for [x, y] in [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]] {
        gl!(glMultiTexCoord2f(TEXTURE2, x, y); glVertex3f(8.0 * x, 8.0 * y, z));
    }
    gl!(glEnd());
}
