//! The state of points, lines, polygons and multisampling, and the hints.

use std::sync::Arc;

use edgewalk::registers::{LineStipple, PointAttenuation, PolygonStipple};
use edgewalk::{PolygonMode, PolygonOffset};

use crate::values::enums::{Faces, Winding, declare_gl_enum};
use crate::{gl, limits};

#[derive(Clone)]
pub(crate) struct Point {
    pub(crate) size: f32,
    pub(crate) attenuation: PointAttenuation,
}

impl Default for Point {
    fn default() -> Self {
        let attenuation = PointAttenuation {
            coefficients: [1.0, 0.0, 0.0],
            size_range: [0.0, limits::WIDTH],
            fade_threshold: 1.0,
        };
        Self { size: 1.0, attenuation }
    }
}

#[derive(Clone)]
pub(crate) struct Line {
    pub(crate) width: f32,
    pub(crate) stipple: LineStipple,
}

impl Default for Line {
    fn default() -> Self {
        Self { width: 1.0, stipple: LineStipple { pattern: u16::MAX, factor: 1 } }
    }
}

#[derive(Clone)]
pub(crate) struct Polygon {
    pub(crate) culled: Faces,
    pub(crate) front: Winding,
    /// The front's and the back's.
    pub(crate) modes: [PolygonMode; 2],
    pub(crate) offset: PolygonOffset,
}

impl Default for Polygon {
    fn default() -> Self {
        Self {
            culled: Faces::Back,
            front: Winding::CounterClockwise,
            modes: [PolygonMode::Fill; 2],
            offset: PolygonOffset::default(),
        }
    }
}

#[derive(Clone)]
pub(crate) struct Stipple(pub(crate) Arc<PolygonStipple>);

impl Default for Stipple {
    fn default() -> Self {
        Self(Arc::new([u32::MAX; _]))
    }
}

#[derive(Clone)]
pub(crate) struct SampleCoverage {
    pub(crate) value: f32,
    pub(crate) is_inverted: bool,
}

impl Default for SampleCoverage {
    fn default() -> Self {
        Self { value: 1.0, is_inverted: false }
    }
}

declare_gl_enum!(HintTarget, "a hint" {
    PERSPECTIVE_CORRECTION_HINT => PerspectiveCorrection,
    POINT_SMOOTH_HINT => PointSmooth,
    LINE_SMOOTH_HINT => LineSmooth,
    POLYGON_SMOOTH_HINT => PolygonSmooth,
    FOG_HINT => Fog,
    GENERATE_MIPMAP_HINT => GenerateMipmap,
    TEXTURE_COMPRESSION_HINT => TextureCompression,
});

declare_gl_enum!(Hint, "a hint's mode" { DONT_CARE => DontCare, FASTEST => Fastest, NICEST => Nicest });

/// By [`HintTarget`]. The chip has only one way to do each, so they are only kept.
#[derive(Clone)]
pub(crate) struct Hints(pub(crate) [Hint; HintTarget::TextureCompression as usize + 1]);

impl Default for Hints {
    fn default() -> Self {
        Self([Hint::DontCare; _])
    }
}
