//! Percentage-closer filtering (PCF) of a z-buffer.
//!
//! The mean of some depths says nothing about a shadow's edge. So each texel is compared first, and
//! the answers, lit or not, are averaged over a square that slides smoothly across the texels.

use crate::simd::{At, Floats, Ints, Rows, Simd, Vector};

/// A z-buffer that holds one or more square maps.
#[derive(Clone, Copy)]
pub(crate) struct DepthMap<'a> {
    pub(crate) depths: &'a [f32],
    pub(crate) stride: u32,
    /// The side of one map.
    pub(crate) side: u32,
    /// The side in texels of the square that is averaged: odd, or 0 for the nearest texel alone.
    pub(crate) window: u32,
}

/// The square that is averaged: its first texel, and how far into that texel it begins.
#[derive(Clone, Copy)]
pub(crate) struct PcfKernel<S: Simd> {
    pub(crate) corner: Ints<S>,
    left: Floats<S>,
    top: Floats<S>,
}

impl<S: Simd> PcfKernel<S> {
    /// Leaves it in a batch with the depth to compare, and asks for its texels.
    #[inline(always)]
    pub(crate) fn park(self, map: &DepthMap, depth: Floats<S>, at: At<S>, rows: &mut Rows) {
        rows.set_vector(at, Vector { x: self.left, y: self.top, z: depth });
        rows[3].set_ints(at, self.corner);
        rows[3].prefetch_two_rows(at, map.depths, map.stride as usize);
    }
}

impl DepthMap<'_> {
    /// The square around (`x`, `y`) in the map whose first texel is at `start`. Whoever draws a map
    /// leaves its margin empty, so beyond it all is lit.
    #[inline(always)]
    pub(crate) fn kernel<S: Simd>(
        &self,
        start: Ints<S>,
        x: Floats<S>,
        y: Floats<S>,
    ) -> PcfKernel<S> {
        let (reach, last) = (self.window as f32 / 2.0, (self.side - 1 - self.window) as f32);
        let (left, top) = ((x - reach).clamp(0.0, last), (y - reach).clamp(0.0, last));
        PcfKernel {
            corner: start + top.to_ints() * self.stride as i32 + left.to_ints(),
            left: left.fraction(),
            top: top.fraction(),
        }
    }

    /// The fraction of each kernel that is no nearer than its depth, for what [`PcfKernel::park`] left.
    #[inline(always)]
    pub(crate) fn visibility<S: Simd>(&self, parked: &mut Rows, at: At<S>) -> Floats<S> {
        match self.window {
            0 => {
                let stored = parked[3].ints(at).gather_floats(self.depths);
                parked[2].get(at).at_most(stored).select(1.0, 0.0)
            }
            // The usual filter gets a copy of its own, in which no loop is left.
            1 => Self { window: 1, ..*self }.mean_over(parked, at),
            _ => self.mean_over(parked, at),
        }
    }

    #[inline(always)]
    fn mean_over<S: Simd>(&self, parked: &mut Rows, at: At<S>) -> Floats<S> {
        let Vector { x: left, y: top, z: depth } = parked.vector(at);
        let (words, stride): (&[u32], _) =
            (bytemuck::cast_slice(self.depths), self.stride as usize);
        // The square touches an even number of texels each way, which are fetched 2x2 at a time.
        let mut lit = Floats::splat(depth.simd(), 0.0);
        for row in 0..self.window.div_ceil(2) {
            for column in 0..self.window.div_ceil(2) {
                let offset = 2 * (row as usize * stride + column as usize);
                let quad = parked[3].gather_quads(at, &words[offset..], stride);
                let (first, second) =
                    (self.overlap(2 * column, left), self.overlap(2 * column + 1, left));
                for half in 0..2 {
                    let in_row = depth.at_most(quad[2 * half].as_float_bits()).select(first, 0.0)
                        + depth.at_most(quad[2 * half + 1].as_float_bits()).select(second, 0.0);
                    lit = lit + in_row * self.overlap(2 * row + half as u32, top);
                }
            }
        }
        lit * (1.0 / (self.window * self.window) as f32)
    }

    /// How much of a texel the window covers along one axis: all of it, except at either end.
    #[inline(always)]
    fn overlap<S: Simd>(&self, texel: u32, edge: Floats<S>) -> Floats<S> {
        match texel {
            0 => 1.0 - edge,
            _ if texel == self.window => edge,
            _ => Floats::splat(edge.simd(), 1.0),
        }
    }
}
