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

/// The PCF window: its first texel, and how far into that texel it begins.
#[derive(Clone, Copy)]
pub(crate) struct PcfKernel<S: Simd> {
    pub(crate) corner: Ints<S>,
    left: Floats<S>,
    top: Floats<S>,
}

impl<S: Simd> PcfKernel<S> {
    /// Stores the kernel and the reference depth in a batch, and prefetches its texels.
    #[inline(always)]
    pub(crate) fn store_and_prefetch(
        self,
        map: &DepthMap,
        depth: Floats<S>,
        at: At<S>,
        rows: &mut Rows,
    ) {
        rows.set_vector(at, Vector { x: self.left, y: self.top, z: depth });
        rows[3].set_ints(at, self.corner);
        rows[3].prefetch_two_rows(at, map.depths, map.stride as usize);
    }
}

impl DepthMap<'_> {
    /// The window around (`x`, `y`) in the map whose first texel is at `start`. A map is drawn with
    /// an empty margin, so a window that is clamped to the edge is wholly lit.
    #[inline(always)]
    pub(crate) fn kernel<S: Simd>(
        &self,
        start: Ints<S>,
        x: Floats<S>,
        y: Floats<S>,
    ) -> PcfKernel<S> {
        let half_window = self.window as f32 / 2.0;
        let last = (self.side - 1 - self.window) as f32;
        let (left, top) = ((x - half_window).clamp(0.0, last), (y - half_window).clamp(0.0, last));
        PcfKernel {
            corner: start + top.to_ints() * self.stride as i32 + left.to_ints(),
            left: left.fraction(),
            top: top.fraction(),
        }
    }

    /// The lit fraction of each kernel that [`PcfKernel::store_and_prefetch`] stored: that of the texels which
    /// are no nearer than the reference depth.
    #[inline(always)]
    pub(crate) fn visibility<S: Simd>(&self, staged: &mut Rows, at: At<S>) -> Floats<S> {
        match self.window {
            0 => {
                let stored = staged[3].ints(at).gather_floats(self.depths);
                staged[2].get(at).at_most(stored).select(1.0, 0.0)
            }
            // The common 2x2 case is specialized, so that its loops are unrolled.
            1 => Self { window: 1, ..*self }.filter_window(staged, at),
            _ => self.filter_window(staged, at),
        }
    }

    #[inline(always)]
    fn filter_window<S: Simd>(&self, staged: &mut Rows, at: At<S>) -> Floats<S> {
        let Vector { x: left, y: top, z: depth } = staged.vector(at);
        let (words, stride): (&[u32], _) =
            (bytemuck::cast_slice(self.depths), self.stride as usize);
        // The square touches an even number of texels each way, which are fetched 2x2 at a time.
        let mut lit = Floats::splat(depth.simd(), 0.0);
        for row in 0..self.window.div_ceil(2) {
            for column in 0..self.window.div_ceil(2) {
                let offset = 2 * (row as usize * stride + column as usize);
                let quad = staged[3].gather_quads(at, &words[offset..], stride);
                let first = self.coverage(2 * column, left);
                let second = self.coverage(2 * column + 1, left);
                for half in 0..2 {
                    let in_row = depth.at_most(quad[2 * half].as_float_bits()).select(first, 0.0)
                        + depth.at_most(quad[2 * half + 1].as_float_bits()).select(second, 0.0);
                    lit = lit + in_row * self.coverage(2 * row + half as u32, top);
                }
            }
        }
        lit * (1.0 / (self.window * self.window) as f32)
    }

    /// How much of a texel the window covers along one axis: all of it, except at either end.
    #[inline(always)]
    fn coverage<S: Simd>(&self, texel: u32, edge: Floats<S>) -> Floats<S> {
        match texel {
            0 => 1.0 - edge,
            _ if texel == self.window => edge,
            _ => Floats::splat(edge.simd(), 1.0),
        }
    }
}
