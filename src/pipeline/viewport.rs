//! From clip space to the grid of samples.
//!
//! The viewport's scale is folded into the projection. In the space that results, x / w and y / w
//! are sub-pixels from the viewport's centre, y growing downwards, and z / w is the depth.
//!
//! Triangles are not clipped at the viewport's sides, since the edge walker skips what is outside
//! for free. They are clipped at a *guard band* far beyond, which only keeps the integers in range.

use std::ops::{Add, Shr};

use bytemuck::{Pod, Zeroable};
use glam::{DMat4, DVec2, DVec3, DVec4};

use super::hardware::{PIXEL, SUBPIXEL_BITS};
use super::{Hardware, Interpolation, Rectangle, Sample};
use crate::limits;
use crate::simd::{Floats, Ints, Simd};

/// How far from the viewport's centre a vertex may lie, in sub-pixels: 2^22.
pub(super) const GUARD_BAND: f32 = (limits::PICTURE_SIDE as i32 * PIXEL) as f32;

/// A usable w lies between these, so that products with its reciprocal stay finite.
pub(super) const W_RANGE: [f32; 2] = [1e-20, 1e20];

/// A vertex on the screen.
#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Corner {
    /// In sub-pixels from the centre of pixel (0, 0), so that samples lie at multiples of [`PIXEL`].
    /// The magnitude stays below 2^24, and so a product of two differences below 2^50.
    pub(super) x: i32,
    pub(super) y: i32,
    pub(super) depth: f32,
    /// The weight of this corner's values: 1 / w, or 1 for affine interpolation.
    pub(super) inverse_w: f32,
}

impl Corner {
    /// In `x`, it marks a vertex that needs the clipper. `y` then has a bit for each plane that the
    /// vertex is beyond.
    pub(super) const OUTSIDE: i32 = i32::MIN;

    #[inline(always)]
    pub(super) fn is_outside(self) -> bool {
        self.x == Self::OUTSIDE
    }
}

/// Twice the area. It is negative if the corners run counter-clockwise, because y grows downwards.
#[inline(always)]
pub(super) fn doubled_area([a, b, c]: &[Corner; 3]) -> i64 {
    i64::from(b.x - a.x) * i64::from(c.y - a.y) - i64::from(b.y - a.y) * i64::from(c.x - a.x)
}

/// The first column or row whose samples lie at or after a position in sub-pixels.
#[inline(always)]
pub(super) fn first_sample<T: Add<i32, Output = T> + Shr<u32, Output = T>>(position: T) -> T {
    (position + (PIXEL - 1)) >> SUBPIXEL_BITS
}

/// The columns from `left` up to `right`, and the rows from `top` up to `bottom`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Region {
    pub(super) left: i32,
    pub(super) top: i32,
    pub(super) right: i32,
    pub(super) bottom: i32,
}

impl From<Rectangle> for Region {
    fn from(Rectangle { x, y, width, height }: Rectangle) -> Self {
        Self {
            left: x,
            top: y,
            right: x.saturating_add_unsigned(width),
            bottom: y.saturating_add_unsigned(height),
        }
    }
}

impl Region {
    /// The samples inside a triangle's bounding box.
    #[inline(always)]
    pub(super) fn around([a, b, c]: &[Corner; 3]) -> Self {
        Self {
            left: first_sample(a.x.min(b.x).min(c.x)),
            top: first_sample(a.y.min(b.y).min(c.y)),
            right: first_sample(a.x.max(b.x).max(c.x)),
            bottom: first_sample(a.y.max(b.y).max(c.y)),
        }
    }

    #[inline(always)]
    pub(super) fn within(self, other: Self) -> Self {
        Self {
            left: self.left.max(other.left),
            top: self.top.max(other.top),
            right: self.right.min(other.right),
            bottom: self.bottom.min(other.bottom),
        }
    }

    #[inline(always)]
    pub(super) fn is_empty(self) -> bool {
        (self.left >= self.right) | (self.top >= self.bottom)
    }
}

#[derive(Clone, Copy)]
pub(super) struct Viewport {
    pub(super) rectangle: Rectangle,
    /// Half the width and height, in sub-pixels.
    pub(super) half_size: DVec2,
    /// In sub-pixels from the picture's corner.
    center: [f32; 2],
    /// The sample, in sub-pixels from its pixel's corner.
    sample: [i32; 2],
    /// The spacing that vertices snap to, in sub-pixels.
    grid: f32,
    is_affine: bool,
}

impl Viewport {
    pub(super) fn new(rectangle: Rectangle, hardware: Hardware, sample: Sample) -> Self {
        let half_size =
            DVec2::new(rectangle.width.into(), rectangle.height.into()) * f64::from(PIXEL / 2);
        Self {
            rectangle,
            half_size,
            center: (DVec2::new(rectangle.x.into(), rectangle.y.into()) * f64::from(PIXEL)
                + half_size)
                .as_vec2()
                .into(),
            sample: sample
                .offset
                .to_array()
                .map(|offset| ((offset + 0.5) * PIXEL as f32).round() as i32),
            grid: (PIXEL >> hardware.subpixel_bits) as f32,
            is_affine: hardware.interpolation == Interpolation::Affine,
        }
    }

    /// An OpenGL projection, followed by this viewport's scale.
    pub(super) fn after(&self, projection: &DMat4) -> DMat4 {
        let scale = DMat4::from_scale(DVec3::new(self.half_size.x, -self.half_size.y, 0.5));
        DMat4::from_translation(DVec3::Z * 0.5) * scale * *projection
    }

    /// From x / w (axis 0) or y / w (axis 1) to a [`Corner`]'s coordinate. NaN gives a harmless value.
    #[inline(always)]
    pub(super) fn snap<S: Simd>(&self, position: Floats<S>, axis: usize) -> Ints<S> {
        let on_screen = position.clamp(-GUARD_BAND, GUARD_BAND) + self.center[axis];
        ((on_screen * (1.0 / self.grid)).round() * self.grid).to_ints() - self.sample[axis]
    }

    #[inline(always)]
    pub(super) fn weight<S: Simd>(&self, inverse_w: Floats<S>) -> Floats<S> {
        if self.is_affine { Floats::splat(inverse_w.simd(), 1.0) } else { inverse_w }
    }

    /// x and y in pixels from the picture's top left corner, and the depth.
    pub(super) fn in_pixels(&self, Corner { x, y, depth, .. }: Corner) -> [f32; 3] {
        [
            (x + self.sample[0]) as f32 / PIXEL as f32,
            (y + self.sample[1]) as f32 / PIXEL as f32,
            depth,
        ]
    }

    /// The corner at a point that the clipper made, unless it has no place on the screen.
    pub(super) fn corner(&self, point: DVec4) -> Option<Corner> {
        let projected = (point / point.w).as_vec4();
        let snap = |axis| {
            Floats::apply_to_one(projected[axis], |position| self.snap(position, axis).to_floats())
                as i32
        };
        (projected.is_finite() && (W_RANGE[0]..=W_RANGE[1]).contains(&(point.w as f32))).then(
            || Corner {
                x: snap(0),
                y: snap(1),
                depth: projected.z,
                inverse_w: Floats::apply_to_one(point.w.recip() as f32, |inverse_w| {
                    self.weight(inverse_w)
                }),
            },
        )
    }
}
