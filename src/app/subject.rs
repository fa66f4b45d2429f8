//! What a command draws: a scene, or a captured frame of an OpenGL program.

use crate::inspect::History;
#[cfg(feature = "ui")]
use crate::inspect::{BufferKind, Inspection};
use crate::{Capture, Counters, Frame, Renderer, Result, Scene};

pub const REPLAY_DIFFERS: &str = "the replay differs from the picture that the program got";

#[derive(Clone)]
#[allow(clippy::large_enum_variant, reason = "there are only ever a few")]
pub enum Subject {
    Scene(Scene),
    Capture(Capture),
}

impl Subject {
    pub fn size(&self) -> [u32; 2] {
        match self {
            Self::Scene(scene) => scene.size,
            Self::Capture(capture) => capture.size(),
        }
    }

    pub fn render(&self, renderer: &mut Renderer, frame: &mut Frame) -> Result<Counters> {
        match self {
            Self::Scene(scene) => renderer.render(scene, frame),
            Self::Capture(capture) => renderer.replay(capture, frame),
        }
    }

    pub fn explain(&self, renderer: &mut Renderer, [x, y]: [u32; 2]) -> Result<History> {
        match self {
            Self::Scene(scene) => renderer.explain(scene, x, y),
            Self::Capture(capture) => renderer.explain_capture(capture, x, y),
        }
    }

    #[cfg(feature = "ui")]
    pub(crate) fn inspect(
        &self,
        renderer: &mut Renderer,
        kinds: &[BufferKind],
        frame: &mut Frame,
    ) -> Result<Inspection> {
        match self {
            Self::Scene(scene) => renderer.inspect(scene, kinds, frame),
            Self::Capture(capture) => renderer.inspect_capture(capture, kinds, frame),
        }
    }

    #[cfg(feature = "ui")]
    pub(crate) fn scene(&self) -> Option<&Scene> {
        if let Self::Scene(scene) = self { Some(scene) } else { None }
    }
}
