//! The self-test: whether this build, on this machine, gives the bytes that every other does.

mod sample;

use crate::app::assets;
use crate::{Frame, Renderer, Result, Scene};

/// A digest and a scene's name on each line. The golden tests write it.
const DIGESTS: &str = include_str!("digests.txt");

/// A built-in scene, and the digest that its picture must have.
#[derive(Clone, Copy)]
pub struct Case {
    pub name: &'static str,
    pub digest: &'static str,
}

pub fn cases() -> impl Iterator<Item = Case> {
    let lines = DIGESTS.lines().filter_map(|line| line.split_once(' '));
    lines.map(|(digest, name)| Case { name, digest })
}

impl Case {
    pub fn scene(self) -> Result<Scene> {
        sample::miniature(assets::scene(self.name)?)
    }
}

/// Renders a case's scene into `frame`, and returns the digest.
pub fn digest(renderer: &mut Renderer, scene: &Scene, frame: &mut Frame) -> Result<String> {
    renderer.render(scene, frame)?;
    Ok(sample::digest(frame))
}
