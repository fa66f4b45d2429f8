//! What the stage is asked to show.

use edgewalk::Scene;
use edgewalk::glam::DVec3;
use edgewalk::inspect::BufferKind;

/// One scene, or two with a split between them.
pub(crate) struct Exhibit {
    pub(crate) halves: Vec<Half>,
    pub(crate) sizing: Sizing,
    pub(crate) rig: Rig,
    pub(crate) inset: Option<Inset>,
    pub(crate) captions: Vec<Caption>,
}

pub(crate) struct Half {
    pub(crate) scene: Scene,
    pub(crate) label: String,
}

/// How large the picture is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Sizing {
    /// As the stage. While it moves, it has one sample per pixel.
    Stage,
    /// It fills the stage with pixels this many times as large.
    Enlarged(u32),
    /// As its scene says, enlarged by a whole number if that fits.
    Own,
}

/// How the camera moves.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Rig {
    Fixed,
    /// Around the y axis. On a narrow stage its view widens, so that nothing is cut off at the sides.
    Staged,
    /// Around this axis.
    Free(DVec3),
    /// The same, and it carries the lights.
    Lit(DVec3),
}

impl Rig {
    pub(super) fn axis(self) -> DVec3 {
        match self {
            Self::Free(axis) | Self::Lit(axis) => axis,
            Self::Fixed | Self::Staged => DVec3::Y,
        }
    }
}

/// Small pictures of some buffers, along the stage's lower edge.
pub(crate) struct Inset {
    pub(crate) title: &'static str,
    pub(crate) kind: BufferKind,
    /// Without one, they are of the last half, as the camera now sees it.
    pub(crate) scene: Option<Scene>,
}

/// Words that stay at a point of the scene.
pub(crate) struct Caption {
    pub(crate) point: DVec3,
    pub(crate) text: &'static str,
}
