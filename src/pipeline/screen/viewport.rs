//! From clip space to the grid of samples.
//!
//! The viewport's scale is folded into the projection. In the space that results, x / w and y / w
//! are sub-pixels from the viewport's centre, y growing downwards, and z / w is the depth.
//!
//! Triangles are not clipped at the viewport's sides, since the edge walker skips what is outside
//! for free. They are clipped at a *guard band* far beyond, which only keeps the integers in range.

use std::ops::{Add, Shr};

use bytemuck::{Pod, Zeroable};
use glam::{DMat4, DVec2, DVec3, DVec4, Vec2};

use crate::frame::{Band, Rectangle};
use crate::limits;
use crate::pipeline::state::hardware::{Interpolation, PIXEL, SUBPIXEL_BITS};
use crate::pipeline::state::transform::{ClipDepth, TransformBlock, YDirection};
use crate::simd::{Floats, Ints, Simd};

/// How far from the viewport's centre a vertex may lie, in sub-pixels: 2^22.
pub(crate) const GUARD_BAND: f32 = (limits::PICTURE_SIDE as i32 * PIXEL) as f32;

const _: () = {
    // A float holds every position exactly, even one that a wide line has pushed past the guard band.
    let viewport_center = 3 * limits::PICTURE_SIDE as i32 / 2 * PIXEL;
    let farthest = viewport_center + GUARD_BAND as i32 + limits::STROKE_WIDTH as i32 * PIXEL;
    assert!(farthest < 1 << f32::MANTISSA_DIGITS);
};

/// The most by which two vertices of one triangle differ along an axis, in sub-pixels.
pub(crate) const LONGEST_EDGE: i32 =
    2 * GUARD_BAND as i32 + (limits::STROKE_WIDTH as i32 + 4) * PIXEL;

/// The near and far planes, and the sides at `reach` sub-pixels from the centre. Inside is positive.
pub(crate) fn frustum_planes(reach: DVec2) -> [DVec4; 6] {
    let across = DVec4::W * reach.x;
    let down = DVec4::W * reach.y;
    [
        DVec4::Z,
        DVec4::W - DVec4::Z,
        across + DVec4::X,
        across - DVec4::X,
        down + DVec4::Y,
        down - DVec4::Y,
    ]
}

/// A usable w lies between these, so that products with its reciprocal stay finite.
pub(crate) const W_RANGE: [f32; 2] = [1e-20, 1e20];

/// A vertex on the screen.
#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct ScreenVertex {
    /// In sub-pixels from the centre of pixel (0, 0), so that samples lie at multiples of [`PIXEL`].
    /// The magnitude stays below 2^24, and so a product of two differences below 2^50.
    pub(crate) x: i32,
    pub(crate) y: i32,
    pub(crate) depth: f32,
    /// The weight of its attributes: 1 / w, or 1 for affine interpolation.
    pub(crate) inverse_w: f32,
}

impl ScreenVertex {
    /// In `x`, it marks a vertex that needs the clipper. `y` is then its outcode: a bit for each
    /// plane that the vertex is beyond.
    pub(crate) const OUTSIDE: i32 = i32::MIN;

    /// In pixels from the centre of pixel (0, 0).
    #[inline(always)]
    pub(crate) fn position(self) -> Vec2 {
        Vec2::new(self.x as f32, self.y as f32) / PIXEL as f32
    }

    #[inline(always)]
    pub(crate) fn is_outside(self) -> bool {
        self.x == Self::OUTSIDE
    }
}

/// Twice the area. It is negative if the vertices run counter-clockwise, because y grows downwards.
#[inline(always)]
pub(crate) fn doubled_area([a, b, c]: &[ScreenVertex; 3]) -> i64 {
    i64::from(b.x - a.x) * i64::from(c.y - a.y) - i64::from(b.y - a.y) * i64::from(c.x - a.x)
}

/// The first column or row whose samples lie at or after a position in sub-pixels.
#[inline(always)]
pub(crate) fn first_sample<T: Add<i32, Output = T> + Shr<u32, Output = T>>(position: T) -> T {
    (position + (PIXEL - 1)) >> SUBPIXEL_BITS
}

/// The columns from `left` up to `right`, and the rows from `top` up to `bottom`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Region {
    pub(crate) left: i32,
    pub(crate) top: i32,
    pub(crate) right: i32,
    pub(crate) bottom: i32,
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
    pub(crate) const EMPTY: Self = Self { left: 0, top: 0, right: 0, bottom: 0 };

    /// The pixels that have a sample inside a triangle's bounding box, if samples lie up to `reach`
    /// sub-pixels from their pixel's centre.
    #[inline(always)]
    pub(crate) fn around([a, b, c]: &[ScreenVertex; 3], reach: i32) -> Self {
        Self {
            left: first_sample(a.x.min(b.x).min(c.x) - reach),
            top: first_sample(a.y.min(b.y).min(c.y) - reach),
            right: first_sample(a.x.max(b.x).max(c.x) + reach),
            bottom: first_sample(a.y.max(b.y).max(c.y) + reach),
        }
    }

    /// Its part in the rows of a band.
    #[inline(always)]
    pub(crate) fn in_band(self, band: &Band) -> Self {
        self.within(Self { top: band.top, bottom: band.top + band.rows as i32, ..self })
    }

    #[inline(always)]
    pub(crate) fn within(self, other: Self) -> Self {
        Self {
            left: self.left.max(other.left),
            top: self.top.max(other.top),
            right: self.right.min(other.right),
            bottom: self.bottom.min(other.bottom),
        }
    }

    #[inline(always)]
    pub(crate) fn is_empty(self) -> bool {
        (self.left >= self.right) | (self.top >= self.bottom)
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Viewport {
    pub(crate) rectangle: Rectangle,
    /// Half the width and height, in sub-pixels.
    pub(crate) half_size: DVec2,
    /// In sub-pixels from the picture's corner.
    center: [f32; 2],
    /// The supersample, in sub-pixels from its pixel's corner.
    sample: [i32; 2],
    /// The spacing that vertices snap to, in sub-pixels.
    grid: f32,
    is_affine: bool,
    y_direction: YDirection,
    clip_depth: ClipDepth,
}

impl Viewport {
    pub(crate) fn new(block: &TransformBlock, frame: Rectangle) -> Self {
        let rectangle = block.viewport.unwrap_or(frame);
        let half_size =
            DVec2::new(rectangle.width.into(), rectangle.height.into()) * f64::from(PIXEL / 2);
        Self {
            rectangle,
            half_size,
            center: (DVec2::new(rectangle.x.into(), rectangle.y.into()) * f64::from(PIXEL)
                + half_size)
                .as_vec2()
                .into(),
            sample: block
                .supersample
                .offset
                .to_array()
                .map(|offset| ((offset + 0.5) * PIXEL as f32).round() as i32),
            grid: (PIXEL >> block.subpixel_bits) as f32,
            is_affine: block.interpolation == Interpolation::Affine,
            y_direction: block.y_direction,
            clip_depth: block.clip_depth,
        }
    }

    /// The projection, followed by this viewport's scale.
    pub(crate) fn after(&self, projection: &DMat4) -> DMat4 {
        let down = if self.y_direction == YDirection::Up { -1.0 } else { 1.0 };
        let near = if self.clip_depth == ClipDepth::NegativeOneToOne { 0.5 } else { 0.0 };
        let scale =
            DMat4::from_scale(DVec3::new(self.half_size.x, self.half_size.y * down, 1.0 - near));
        DMat4::from_translation(DVec3::Z * near) * scale * *projection
    }

    /// From x / w (axis 0) or y / w (axis 1) to a [`ScreenVertex`]'s coordinate. NaN gives a harmless value.
    #[inline(always)]
    pub(crate) fn snap<S: Simd>(&self, position: Floats<S>, axis: usize) -> Ints<S> {
        let on_screen = position.clamp(-GUARD_BAND, GUARD_BAND) + self.center[axis];
        ((on_screen * (1.0 / self.grid)).round() * self.grid).to_ints() - self.sample[axis]
    }

    #[inline(always)]
    pub(crate) fn weight<S: Simd>(&self, inverse_w: Floats<S>) -> Floats<S> {
        if self.is_affine { Floats::splat(inverse_w.simd(), 1.0) } else { inverse_w }
    }

    /// x and y in pixels from the picture's top left corner, and the depth.
    pub(crate) fn in_pixels(&self, ScreenVertex { x, y, depth, .. }: ScreenVertex) -> [f32; 3] {
        [
            (x + self.sample[0]) as f32 / PIXEL as f32,
            (y + self.sample[1]) as f32 / PIXEL as f32,
            depth,
        ]
    }

    /// The same for a point of the homogeneous space, with no snapping.
    pub(crate) fn unsnapped(&self, point: DVec4) -> DVec3 {
        let center = DVec2::new(self.center[0].into(), self.center[1].into());
        ((point.truncate().truncate() / point.w + center) / f64::from(PIXEL))
            .extend(point.z / point.w)
    }

    /// The screen vertex at a point that the clipper made, unless it has no place on the screen.
    pub(crate) fn project(&self, point: DVec4) -> Option<ScreenVertex> {
        let projected = (point / point.w).as_vec4();
        let snap = |axis| {
            Floats::apply_to_one(projected[axis], |position| self.snap(position, axis).to_floats())
                as i32
        };
        (projected.is_finite() && (W_RANGE[0]..=W_RANGE[1]).contains(&(point.w as f32))).then(
            || ScreenVertex {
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
