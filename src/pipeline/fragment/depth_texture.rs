//! Sampling a depth texture, as in section 3.8.14 of OpenGL 1.5.
//!
//! Each depth may first be compared with r, and the answers are then filtered: that is PCF. The levels
//! are z-buffers, with no border to help, so each tap is wrapped by itself.

use super::depth_lookup::{Candidates, look_up};
use crate::pipeline::state::multitexture::{DepthImage, DepthLevels};
use crate::simd::{
    Floats, InstructionSet, Ints, Mask, Row, Rows, Simd, plain, vectorized, vectors,
};
use crate::texture::{
    AddressMode, Differentials, Dimensions, Filtering, LevelChoice, LevelSelector, SamplerState,
    TapSource, TapValue, filter_position,
};

/// One level, bound to a sampler.
struct Level<'a> {
    image: &'a DepthImage,
    /// Without the border.
    size: [i32; 2],
    border: [i32; 2],
    wrap: [AddressMode; 2],
    border_depth: f32,
}

impl<'a> Level<'a> {
    fn new(texture: &'a DepthLevels, state: &SamplerState, number: usize) -> Self {
        let image = &texture.levels[number];
        let has_t_axis = texture.dimensions != Dimensions::One;
        let border = [texture.has_border, texture.has_border && has_t_axis].map(i32::from);
        let [width, height] = image.size().map(|side| side as i32);
        Self {
            image,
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
}

/// A batch of footprints in one texture. A cube's are (s, t, face, reference).
#[derive(Clone, Copy)]
pub(super) struct DepthRequest<'a> {
    pub(super) texture: &'a DepthLevels,
    pub(super) state: &'a SamplerState,
    pub(super) footprints: &'a Differentials,
    pub(super) count: usize,
}

impl<'a> DepthRequest<'a> {
    fn level(&self, level: usize, face: usize) -> Level<'a> {
        Level::new(self.texture, self.state, level * self.texture.dimensions.faces() + face)
    }

    fn size(&self, level: usize) -> [u32; 3] {
        let [width, height] = self.level(level, 0).size.map(|side| side as u32);
        [width, height, 1]
    }

    fn selector(&self) -> LevelSelector {
        let DepthLevels { dimensions, levels, .. } = self.texture;
        let last_level = levels.len() / dimensions.faces() - 1;
        LevelSelector::new(self.state, self.size(0), dimensions.axes(), last_level)
    }

    /// What the depths are compared with.
    #[inline(always)]
    fn references(&self) -> &'a Row {
        &self.footprints.center[if self.texture.dimensions.faces() > 1 { 3 } else { 2 }]
    }

    /// The taps of one fragment. Only levels that have been drawn give their depths.
    pub(super) fn explain(self, index: usize) -> Filtering {
        let source = DepthTaps { request: self, reference: self.references().0[index] };
        Filtering::of(&source, &self.selector(), self.footprints, index)
    }
}

struct DepthTaps<'a> {
    request: DepthRequest<'a>,
    reference: f32,
}

impl TapSource for DepthTaps<'_> {
    fn dimensions(&self) -> Dimensions {
        self.request.texture.dimensions
    }

    fn wrap(&self) -> [AddressMode; 3] {
        self.request.state.wrap
    }

    fn size(&self, level: usize) -> [u32; 3] {
        self.request.size(level)
    }

    fn fetch(&self, level: usize, [x, y, face]: [i32; 3]) -> ([i32; 3], TapValue) {
        let level = self.request.level(level, face as usize);
        let [(column, is_beside), (row, is_beyond)] =
            [(0, x), (1, y)].map(|(axis, place)| level.locate(axis, Ints::splat(plain(), place)));
        let depth = match level.image {
            _ if (is_beside | is_beyond).any() => level.border_depth,
            DepthImage::Drawn(plane) => {
                (row * plane.size()[0] as i32 + column).gather_floats(plane.pixels()).lane(0)
            }
            DepthImage::Binned(_) => f32::NAN,
        };
        let reference = Floats::apply_to_one(self.reference, Floats::saturate);
        let passed = self.request.texture.compare.map(|test| test.holds_for(reference, depth));
        let texel = [column.first() - level.border[0], row.first() - level.border[1], face];
        (texel, TapValue::Depth(depth, passed))
    }
}

/// What is handed from one of the unit's loops to the next.
#[derive(Default)]
pub(super) struct DepthSampler {
    /// In 256ths of a texel of the current level.
    positions: [Row; 2],
    /// That level's weight.
    weights: Row,
    /// The current tap's column and row, and whether it is the border colour instead.
    texels: [Row; 2],
    is_border: Row,
    taps: Rows,
    candidates: Candidates,
}

impl DepthSampler {
    pub(super) fn sample(&mut self, set: InstructionSet, request: DepthRequest, results: &mut Row) {
        let DepthRequest { texture, state, count, .. } = request;
        let selector = request.selector();
        results.0.fill(0.0);
        // Each lane reads at most two of the images, and most batches skip all the others.
        for number in 0..texture.levels.len() {
            let level = &Level::new(texture, state, number);
            let taps = vectorized!(set, |simd| self.place(simd, request, &selector, level, number));
            for tap in 0..taps {
                vectorized!(set, |simd| self.address(simd, count, level, tap));
                if let DepthImage::Binned(image) = level.image {
                    let Self { texels: [columns, rows], candidates, taps, .. } = self;
                    let depths = &mut taps[tap];
                    vectorized!(set, |simd| look_up(
                        simd,
                        image,
                        [columns, rows],
                        count,
                        candidates,
                        depths
                    ));
                }
                vectorized!(set, |simd| self.compare(simd, request, level, tap));
            }
            if taps > 0 {
                vectorized!(set, |simd| self.filter(simd, count, taps, results));
            }
        }
    }

    /// Finds the positions and weights in one image. Returns how many taps those need: 0, 1 or 4.
    #[inline(always)]
    fn place<S: Simd>(
        &mut self,
        simd: S,
        request: DepthRequest,
        selector: &LevelSelector,
        level: &Level,
        number: usize,
    ) -> usize {
        let center = &request.footprints.center;
        let faces = request.texture.dimensions.faces();
        let (mut is_read, mut fractions) = (Mask::splat(simd, false), Ints::splat(simd, 0));
        for at in vectors(simd, 0..request.count) {
            let LevelChoice { level: lod, is_nearest } = selector.choose(request.footprints, at);
            let mut weight =
                (1.0 - (lod.to_floats() * (1.0 / 256.0) - (number / faces) as f32).abs()).max(0.0);
            if faces > 1 {
                weight = center[2].get(at).equals((number % faces) as f32).select(weight, 0.0);
            }
            self.weights.set(at, weight);
            is_read = is_read | weight.above(0.0);
            for (axis, positions) in self.positions.iter_mut().enumerate() {
                let size = Floats::splat(simd, level.size[axis] as f32);
                let position =
                    filter_position(level.wrap[axis], center[axis].get(at), size, is_nearest);
                positions.set_ints(at, position);
                fractions = fractions | (position & 0xFF);
            }
        }
        usize::from(is_read.any()) * if fractions.is_set_anywhere() { 4 } else { 1 }
    }

    #[inline(always)]
    fn address<S: Simd>(&mut self, simd: S, count: usize, level: &Level, tap: usize) {
        let [across, down] = [(tap & 1) as i32 - 1, (tap >> 1) as i32 - 1];
        for at in vectors(simd, 0..count) {
            let (column, is_beside) = level.locate(0, (self.positions[0].ints(at) >> 8) + across);
            let (row, is_beyond) = level.locate(1, (self.positions[1].ints(at) >> 8) + down);
            self.texels[0].set_ints(at, column);
            self.texels[1].set_ints(at, row);
            self.is_border.set_ints(at, (is_beside | is_beyond).select_ints(1, 0));
        }
    }

    /// Fetches a tap's depths, unless they have been looked up, and compares them.
    #[inline(always)]
    fn compare<S: Simd>(&mut self, simd: S, request: DepthRequest, level: &Level, tap: usize) {
        let (compare, references) = (request.texture.compare, request.references());
        for at in vectors(simd, 0..request.count) {
            let stored = match level.image {
                DepthImage::Drawn(plane) => {
                    let index =
                        self.texels[1].ints(at) * plane.size()[0] as i32 + self.texels[0].ints(at);
                    index.gather_floats(plane.pixels())
                }
                DepthImage::Binned(_) => self.taps[tap].get(at),
            };
            let depth = self.is_border.ints(at).equals(0).select(stored, level.border_depth);
            let value = match compare {
                Some(compare) => {
                    compare.holds(references.get(at).saturate(), depth).select(1.0, 0.0)
                }
                None => depth,
            };
            self.taps[tap].set(at, value);
        }
    }

    #[inline(always)]
    fn filter<S: Simd>(&self, simd: S, count: usize, taps: usize, results: &mut Row) {
        for at in vectors(simd, 0..count) {
            let mut value = self.taps[0].get(at);
            if taps > 1 {
                let across = fraction(self.positions[0].ints(at));
                let upper = value.lerp(self.taps[1].get(at), across);
                let lower = self.taps[2].get(at).lerp(self.taps[3].get(at), across);
                value = upper.lerp(lower, fraction(self.positions[1].ints(at)));
            }
            results.set(at, results.get(at) + value * self.weights.get(at));
        }
    }
}

/// Of a fixed-point number with 8 bits of it.
#[inline(always)]
fn fraction<S: Simd>(fixed: Ints<S>) -> Floats<S> {
    (fixed & 0xFF).to_floats() * (1.0 / 256.0)
}
