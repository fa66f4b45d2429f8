//! A cube map whose six faces are one picture, which is stored once.
//!
//! That is a common way to wrap a box or any other solid in a material. The faces still differ in their
//! borders, which hold their neighbours' texels. So after the picture's columns each face has a *gutter*
//! of four: the last column and the border beyond it, then the other border and the first column. Rows
//! have gutters likewise. A quad of 2x2 texels that touches a border is fetched from there.

use crate::simd::{Ints, Simd};

/// The places in a gutter.
pub(super) const LAST: u32 = 0;
pub(super) const AFTER_LAST: u32 = 1;
pub(super) const BEFORE_FIRST: u32 = 2;
pub(super) const FIRST: u32 = 3;
const GUTTER: u32 = 4;

/// The columns or rows that a level has beyond its size. The picture keeps its own two, unused.
pub(super) const MARGIN: u32 = 2 + 6 * GUTTER;

pub(super) fn gutter_start(face: u32, side: u32) -> u32 {
    side + 2 + face * GUTTER
}

/// The stored column or row of one texel. The border is at -1 and at `side`.
#[inline]
pub(super) fn texel_place(face: u32, position: i32, side: u32) -> u32 {
    match u32::try_from(position) {
        Ok(inside) if inside < side => inside + 1,
        Ok(_) => gutter_start(face, side) + AFTER_LAST,
        Err(_) => gutter_start(face, side) + BEFORE_FIRST,
    }
}

/// The same for the first of two neighbours, whose positions count from the border.
#[inline(always)]
pub(super) fn quad_place<S: Simd>(face: Ints<S>, position: Ints<S>, side: Ints<S>) -> Ints<S> {
    let to_gutter = face * GUTTER as i32 + 2;
    let beyond_first = position.below(side).select_ints(position, position + to_gutter);
    position.equals(0).select_ints(side + to_gutter + BEFORE_FIRST as i32, beyond_first)
}
