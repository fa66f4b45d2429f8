//! The exact shape of a primitive whose pixels the rasterizer alone does not decide.
//!
//! Its triangles are drawn a little too large, and the coverage unit then asks the shape about each
//! fragment. Positions are in pixels from the centre of pixel (0, 0).

use glam::{Vec2, Vec3};

use crate::simd::{Floats, Simd};

/// `a x + b y + c`.
#[derive(Clone, Copy)]
pub(crate) struct LinearFunction(pub(crate) Vec3);

impl LinearFunction {
    /// The one that grows along `gradient`, and has this value at a point.
    pub(crate) fn new(gradient: Vec2, point: Vec2, value: f32) -> Self {
        Self(gradient.extend(value - gradient.dot(point)))
    }

    #[inline(always)]
    pub(crate) fn at<S: Simd>(self, [x, y]: [Floats<S>; 2]) -> Floats<S> {
        x * self.0.x + y * self.0.y + self.0.z
    }
}

#[derive(Clone, Copy)]
pub(crate) enum Shape {
    /// All of the triangle.
    Polygon,
    /// The distances inside its three edges.
    SmoothPolygon([LinearFunction; 3]),
    Line {
        /// The stipple's counter. Its whole part counts fragments.
        counter: LinearFunction,
        /// Of a smooth line: the distances from its middle along and across it, and its half sides.
        rectangle: Option<([LinearFunction; 2], Vec2)>,
    },
    /// A point, whose alpha is multiplied by `fade`.
    Point {
        center: Vec2,
        size: f32,
        fade: f32,
    },
    SmoothPoint {
        center: Vec2,
        radius: f32,
    },
}

/// How much of a pixel lies within `half` of a centre, along one axis.
#[inline(always)]
fn overlap<S: Simd>(offset: Floats<S>, half: f32) -> Floats<S> {
    ((offset + 0.5).min(half) - (offset - 0.5).max(-half)).saturate()
}

impl Shape {
    /// The fraction of each pixel that it covers, as if the pixel were aligned with the nearest edge.
    #[inline(always)]
    pub(crate) fn coverage<S: Simd>(&self, pixels: [Floats<S>; 2]) -> Floats<S> {
        let simd = pixels[0].simd();
        match *self {
            Self::Polygon | Self::Line { rectangle: None, .. } => Floats::splat(simd, 1.0),
            Self::Point { fade, .. } => Floats::splat(simd, fade),
            Self::SmoothPolygon(edges) => {
                let mut covered = Floats::splat(simd, 1.0);
                for edge in edges {
                    covered = covered - (0.5 - edge.at(pixels)).saturate();
                }
                covered.saturate()
            }
            Self::Line { rectangle: Some(([along, across], half)), .. } => {
                overlap(along.at(pixels), half.x) * overlap(across.at(pixels), half.y)
            }
            Self::SmoothPoint { center, radius } => {
                let (x, y) = (pixels[0] - center.x, pixels[1] - center.y);
                overlap((x * x + y * y).sqrt(), radius) * (2.0 * radius).min(1.0)
            }
        }
    }
}
