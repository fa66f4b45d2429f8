//! Sampling a depth texture, as in section 3.8.14 of OpenGL 1.5.
//!
//! Each depth may first be compared with r, and the answers are then filtered: that is PCF. The levels
//! are z-buffers, with no border to help, so each tap is wrapped by itself.

use crate::pipeline::state::multitexture::DepthLevels;
use crate::simd::{At, Floats, Ints, Mask, Row, Rows, Simd, vectors};
use crate::texture::{
    AddressMode, Differentials, Dimensions, LevelChoice, LevelSelector, SamplerState,
    filter_position,
};

/// One level, bound to a sampler.
struct Level<'a> {
    depths: &'a [f32],
    stride: i32,
    /// Without the border.
    size: [i32; 2],
    border: [i32; 2],
    wrap: [AddressMode; 2],
    border_depth: f32,
}

impl<'a> Level<'a> {
    #[inline(always)]
    fn new(texture: &'a DepthLevels, state: &SamplerState, number: usize) -> Self {
        let plane = &texture.levels[number].0;
        let has_t_axis = texture.dimensions != Dimensions::One;
        let border = [texture.has_border, texture.has_border && has_t_axis].map(i32::from);
        let [width, height] = plane.size().map(|side| side as i32);
        Self {
            depths: plane.pixels(),
            stride: width,
            size: [width - 2 * border[0], (height - 2 * border[1]).max(1)],
            border,
            wrap: [
                state.wrap[0],
                if has_t_axis { state.wrap[1] } else { AddressMode::ClampToEdge },
            ],
            border_depth: state.border_color.x,
        }
    }

    /// Where a texel from -1 to just past the size is stored, and whether it is the border colour instead.
    #[inline(always)]
    fn locate<S: Simd>(&self, axis: usize, texel: Ints<S>) -> (Ints<S>, Mask<S>) {
        let (size, border) = (self.size[axis], self.border[axis]);
        let (is_before, is_after) = (texel.below(0), !texel.below(size));
        let never = Mask::splat(texel.simd(), false);
        match self.wrap[axis] {
            AddressMode::Repeat => {
                (is_before.select_ints(size - 1, is_after.select_ints(0, texel)) + border, never)
            }
            AddressMode::Clamp | AddressMode::ClampToBorder if border == 0 => {
                (texel, is_before | is_after)
            }
            AddressMode::Clamp | AddressMode::ClampToBorder => (texel.min(size) + border, never),
            _ => (texel.max(0).min(size - 1) + border, never),
        }
    }

    #[inline(always)]
    fn tap<S: Simd>(
        &self,
        texture: &DepthLevels,
        [x, y]: [Ints<S>; 2],
        reference: Floats<S>,
    ) -> Floats<S> {
        let (column, is_beside) = self.locate(0, x);
        let (row, is_beyond) = self.locate(1, y);
        let stored = (row * self.stride + column).gather_floats(self.depths);
        let depth = (is_beside | is_beyond).select(self.border_depth, stored);
        match texture.compare {
            Some(compare) => compare.holds(reference, depth).select(1.0, 0.0),
            None => depth,
        }
    }

    #[inline(always)]
    fn filter<S: Simd>(
        &self,
        texture: &DepthLevels,
        center: &Rows,
        at: At<S>,
        is_nearest: Mask<S>,
    ) -> Floats<S> {
        let [width, height] = self.size.map(|side| side as f32);
        let x = filter_position(
            self.wrap[0],
            center[0].get(at),
            Floats::splat(at.simd, width),
            is_nearest,
        );
        let y = filter_position(
            self.wrap[1],
            center[1].get(at),
            Floats::splat(at.simd, height),
            is_nearest,
        );
        let (left, top) = ((x >> 8) - 1, (y >> 8) - 1);
        let reference =
            center[if texture.dimensions.faces() > 1 { 3 } else { 2 }].get(at).saturate();
        let first = self.tap(texture, [left, top], reference);
        if !((x | y) & 0xFF).is_set_anywhere() {
            return first;
        }
        let (across, down) = (fraction(x), fraction(y));
        let upper = first.lerp(self.tap(texture, [left + 1, top], reference), across);
        let lower = self.tap(texture, [left, top + 1], reference);
        upper.lerp(lower.lerp(self.tap(texture, [left + 1, top + 1], reference), across), down)
    }
}

/// Of a fixed-point number with 8 bits of it.
#[inline(always)]
fn fraction<S: Simd>(fixed: Ints<S>) -> Floats<S> {
    (fixed & 0xFF).to_floats() * (1.0 / 256.0)
}

/// A cube's footprints are (s, t, face, reference).
#[inline(always)]
pub(crate) fn sample_depths<S: Simd>(
    simd: S,
    texture: &DepthLevels,
    state: &SamplerState,
    footprints: &Differentials,
    count: usize,
    depths: &mut Row,
) {
    let [width, height] = Level::new(texture, state, 0).size.map(|side| side as u32);
    let faces = texture.dimensions.faces();
    let last_level = texture.levels.len() / faces - 1;
    let selector =
        LevelSelector::new(state, [width, height, 1], texture.dimensions.axes(), last_level);
    for at in vectors(simd, 0..count) {
        depths.set(at, Floats::splat(simd, 0.0));
    }
    // Each lane reads at most two of the planes, and most vectors skip all the others.
    for number in 0..texture.levels.len() {
        let level = Level::new(texture, state, number);
        for at in vectors(simd, 0..count) {
            let LevelChoice { level: lod, is_nearest } = selector.choose(footprints, at);
            let mut weight =
                (1.0 - (lod.to_floats() * (1.0 / 256.0) - (number / faces) as f32).abs()).max(0.0);
            if faces > 1 {
                weight = footprints.center[2]
                    .get(at)
                    .equals((number % faces) as f32)
                    .select(weight, 0.0);
            }
            if weight.above(0.0).any() {
                let value = level.filter(texture, &footprints.center, at, is_nearest);
                depths.set(at, depths.get(at) + value * weight);
            }
        }
    }
}
