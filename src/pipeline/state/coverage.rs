//! The registers that refine which pixels a primitive covers: OpenGL's rules for lines and points,
//! stipple, and anti-aliasing without samples.

use std::sync::Arc;

use crate::error::{Result, require};
use crate::limits;

/// How lines and points become pixels.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum StrokeRules {
    /// A line is a parallelogram and a point is a square, exactly where the vertices are.
    #[default]
    Parallelogram,
    /// The diamond-exit rule and whole widths; under multisampling, rectangles and discs.
    OpenGl,
}

/// Which primitives have their alpha multiplied by the fraction of the pixel that they cover. None
/// does under multisampling.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[allow(missing_docs, reason = "each field is a kind of primitive")]
pub struct Antialiasing {
    pub points: bool,
    pub lines: bool,
    pub polygons: bool,
}

/// A dash pattern.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LineStipple {
    /// From the lowest bit on, whether a stretch of the line is drawn.
    pub pattern: u16,
    /// The pixels of each stretch, from 1 to 256.
    pub factor: u16,
}

/// Bit `x % 32` of word `y % 32` says whether a polygon's fragment at (x, y) is drawn.
pub type PolygonStipple = [u32; 32];

/// Makes distant points smaller.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PointAttenuation {
    /// The size is divided by the root of `a + b d + c d²`, where `d` is the distance from the eye.
    pub coefficients: [f32; 3],
    /// It is then clamped to these.
    pub size_range: [f32; 2],
    /// Under multisampling, a smaller point keeps this size and loses alpha instead.
    pub fade_threshold: f32,
}

/// All of these are off by default.
#[derive(Clone, Debug, Default, PartialEq)]
#[allow(missing_docs, reason = "each field is its type")]
pub struct CoverageBlock {
    pub rules: StrokeRules,
    pub antialiasing: Antialiasing,
    pub line_stipple: Option<LineStipple>,
    pub polygon_stipple: Option<Arc<PolygonStipple>>,
    pub point_attenuation: Option<PointAttenuation>,
    /// With it, a point is an exact square. Each bit is for a unit of the multitexture block, whose
    /// coordinates then run across that square: s with the columns, and t against the rows.
    pub point_sprite: Option<u8>,
}

impl CoverageBlock {
    pub(crate) fn validate(&self) -> Result<()> {
        let factor = self.line_stipple.map_or(1, |stipple| stipple.factor);
        require!((1..=256).contains(&factor), "a stipple's factor must be from 1 to 256");
        let widest = limits::STROKE_WIDTH as f32;
        let fits = self.point_attenuation.is_none_or(|attenuation| {
            let [least, greatest] = attenuation.size_range;
            [least, greatest, attenuation.fade_threshold]
                .iter()
                .all(|size| (0.0..=widest).contains(size))
        });
        require!(fits, "an attenuated point's sizes must be from 0 to {widest}");
        Ok(())
    }
}
