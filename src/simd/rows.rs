//! Batches in structure-of-arrays (SoA) layout, which is how units hand values to each other.

use std::ops::{Index, IndexMut, Range};

use fearless_simd::prelude::*;

use super::blocks::{BLOCK_LANES, Block, block_at};
use super::floats::Floats;
use super::ints::Ints;
use super::vector::{Rgba, Vector};
use super::width::{MOST_LANES, Simd, lanes};

/// The most vertices or fragments that a unit works on at once. A batch stays in the L1 cache.
pub(crate) const BATCH: usize = 256;

/// The most fragments of one scanline that are handled as one: a bit for each fits in a word.
pub(crate) const SPAN_PIXELS: usize = u64::BITS as usize;

// A batch holds whole vectors of any width, and at least one whole span.
const _: () = assert!(BATCH.is_multiple_of(MOST_LANES) && SPAN_PIXELS <= BATCH);

/// One component of a batch. The padding lets a vector start at any position.
#[derive(Clone)]
#[repr(align(64))]
pub(crate) struct Row(pub(crate) [f32; BATCH + MOST_LANES]);

/// Up to four components of a batch: x, y, z, w, or red, green, blue, alpha.
#[derive(Clone, Default)]
pub(crate) struct Rows(pub(crate) [Row; 4]);

/// The position of one vector in a batch.
#[derive(Clone, Copy)]
pub(crate) struct At<S: Simd> {
    pub(crate) simd: S,
    pub(crate) index: usize,
}

/// The vectors that cover `range`. The last may reach past its end.
#[inline(always)]
pub(crate) fn vectors<S: Simd>(simd: S, range: Range<usize>) -> Vectors<S> {
    Vectors { next: At { simd, index: range.start }, end: range.end.min(BATCH) }
}

pub(crate) struct Vectors<S: Simd> {
    next: At<S>,
    end: usize,
}

impl<S: Simd> Iterator for Vectors<S> {
    type Item = At<S>;
    #[inline(always)]
    fn next(&mut self) -> Option<At<S>> {
        let at = self.next;
        self.next.index += lanes::<S>();
        (at.index < self.end).then_some(at)
    }
}

impl Default for Row {
    fn default() -> Self {
        Self([0.0; _])
    }
}

impl Row {
    #[inline(always)]
    pub(crate) fn get<S: Simd>(&self, at: At<S>) -> Floats<S> {
        Floats(S::Floats::from_slice(at.simd.set(), &self.0[at.index..at.index + lanes::<S>()]))
    }

    #[inline(always)]
    pub(crate) fn set<S: Simd>(&mut self, at: At<S>, values: Floats<S>) {
        values.0.store_slice(&mut self.0[at.index..at.index + lanes::<S>()]);
    }
}

/// A row can hold integers instead, as the bits of its floats.
impl Row {
    #[inline(always)]
    pub(crate) fn ints<S: Simd>(&self, at: At<S>) -> Ints<S> {
        self.get(at).to_bits()
    }

    #[inline(always)]
    pub(crate) fn set_ints<S: Simd>(&mut self, at: At<S>, values: Ints<S>) {
        self.set(at, values.as_float_bits());
    }

    /// The four values from a position on, in each block of a vector.
    #[inline(always)]
    pub(crate) fn repeated_block<S: Simd>(&self, at: At<S>) -> Floats<S> {
        Ints::repeating(at.simd, bytemuck::cast(block_at(&self.0, at.index))).as_float_bits()
    }
}

impl Index<usize> for Rows {
    type Output = Row;
    #[inline(always)]
    fn index(&self, component: usize) -> &Row {
        &self.0[component]
    }
}

impl IndexMut<usize> for Rows {
    #[inline(always)]
    fn index_mut(&mut self, component: usize) -> &mut Row {
        &mut self.0[component]
    }
}

impl Rows {
    /// Unlike `clone_from`, it puts no copy on the stack, whose pages every batch would then have to touch.
    pub(crate) fn copy_from(&mut self, other: &Self) {
        self.0.iter_mut().zip(&other.0).for_each(|(row, other)| row.0.copy_from_slice(&other.0));
    }

    #[inline(always)]
    pub(crate) fn vector<S: Simd>(&self, at: At<S>) -> Vector<S> {
        Vector { x: self[0].get(at), y: self[1].get(at), z: self[2].get(at) }
    }

    #[inline(always)]
    pub(crate) fn set_vector<S: Simd>(&mut self, at: At<S>, vector: Vector<S>) {
        self[0].set(at, vector.x);
        self[1].set(at, vector.y);
        self[2].set(at, vector.z);
    }

    #[inline(always)]
    pub(crate) fn rgba<S: Simd>(&self, at: At<S>) -> Rgba<S> {
        Rgba { rgb: self.vector(at), alpha: self[3].get(at) }
    }

    #[inline(always)]
    pub(crate) fn set_rgba<S: Simd>(&mut self, at: At<S>, color: Rgba<S>) {
        self.set_vector(at, color.rgb);
        self[3].set(at, color.alpha);
    }

    /// Makes the first `count` vectors unit vectors.
    #[inline(always)]
    pub(crate) fn normalize<S: Simd>(&mut self, simd: S, count: usize) {
        for at in vectors(simd.paired(), 0..count) {
            self.set_vector(at, self.vector(at).normalize());
        }
    }

    /// The four components at one position.
    #[inline(always)]
    pub(crate) fn item(&self, index: usize) -> [f32; 4] {
        [self[0].0[index], self[1].0[index], self[2].0[index], self[3].0[index]]
    }

    #[inline(always)]
    pub(crate) fn set_item(&mut self, index: usize, item: glam::Vec4) {
        self.0.iter_mut().zip(item.to_array()).for_each(|(row, value)| row.0[index] = value);
    }

    /// Sets the first `count` positions, and up to a vector more.
    #[inline(always)]
    pub(crate) fn fill<S: Simd>(&mut self, simd: S, count: usize, item: glam::Vec4) {
        for at in vectors(simd, 0..count) {
            self.set_rgba(at, Rgba::splat(simd, item));
        }
    }

    /// The first three components at one position.
    pub(crate) fn vector_at(&self, index: usize) -> glam::Vec3 {
        glam::Vec3::from_slice(&self.item(index))
    }

    /// Transposes up to [`BATCH`] items into the first `N` rows.
    #[inline(always)]
    pub(crate) fn fill_from<S: Simd, const N: usize>(&mut self, simd: S, items: &[[f32; N]]) {
        let words: &[u32] = bytemuck::cast_slice(items.as_flattened());
        for at in vectors(simd, 0..items.len()) {
            // An item of fewer than four words is read with the start of the next.
            let length = (lanes::<S>() - 1) * N + BLOCK_LANES;
            let Some(words) = words[at.index * N..].get(..length) else {
                for (index, item) in items.iter().enumerate().take(BATCH).skip(at.index) {
                    self.0.iter_mut().zip(item).for_each(|(row, &value)| row.0[index] = value);
                }
                return;
            };
            let components = Ints::from_records(
                simd,
                #[inline(always)]
                |lane| block_at(words, lane * N),
            );
            for (row, component) in self.0[..N].iter_mut().zip(components) {
                row.set_ints(at, component);
            }
        }
    }

    /// Transposes the first `count` positions into every `stride`th of some records.
    #[inline(always)]
    pub(crate) fn write_to<S: Simd>(
        &self,
        simd: S,
        count: usize,
        records: &mut [Block],
        stride: usize,
    ) {
        for at in vectors(simd, 0..count) {
            if at.index + lanes::<S>() > count {
                for index in at.index..count.min(BATCH) {
                    records[index * stride] = bytemuck::cast(self.item(index));
                }
                return;
            }
            let records = &mut records[at.index * stride..];
            Ints::to_records(
                [self[0].ints(at), self[1].ints(at), self[2].ints(at), self[3].ints(at)],
                #[inline(always)]
                |lane, record| records[lane * stride] = record,
            );
        }
    }
}
