//! The self-test: whether this build, on this machine, gives the bytes that every other does.
//!
//! It draws the built-in scenes, some of them again with MSAA. Captures of OpenGL programs reach the
//! units that no scene file can set, such as combiners, stipple and smoothing.

mod captures;
mod sample;

use crate::app::assets;
use crate::app::subject::Subject;
use crate::{Frame, Renderer, Result};

/// A digest and a case's name on each line. The golden tests write it.
const DIGESTS: &str = include_str!("digests.txt");

/// A built-in scene or capture, and the digest that its picture must have.
#[derive(Clone, Copy)]
pub struct Case {
    /// As in `shapes`, `msaa-shapes-4x` or `opengl-texgen`.
    pub name: &'static str,
    pub digest: &'static str,
}

pub fn cases() -> impl Iterator<Item = Case> {
    let lines = DIGESTS.lines().filter_map(|line| line.split_once(' '));
    lines.map(|(digest, name)| Case { name, digest })
}

impl Case {
    pub fn subject(self) -> Result<Subject> {
        let scene = |name: &str| sample::miniature(assets::scene(name)?);
        Ok(match self.name.split_once('-') {
            Some(("opengl", name)) => Subject::Capture(captures::load(name)?),
            Some(("msaa", name)) => Subject::Scene(sample::multisampled(name, scene)?),
            _ => Subject::Scene(scene(self.name)?),
        })
    }
}

/// Renders a case's subject into `frame`, and returns the digest.
pub fn digest(renderer: &mut Renderer, subject: &Subject, frame: &mut Frame) -> Result<String> {
    subject.render(renderer, frame)?;
    Ok(sample::digest(frame))
}
