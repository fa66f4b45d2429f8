//! A counting sort: items listed bucket by bucket, each bucket in the order they came.

use std::ops::Range;

/// The indices of some items, grouped by bucket. The memory is kept from one sort to the next.
#[derive(Default)]
pub(crate) struct Buckets {
    items: Vec<u32>,
    /// Where each bucket starts in `items`, and where the last ends.
    starts: Vec<usize>,
}

impl Buckets {
    /// `ranges` has each item's buckets, out of `count`, and none is reversed. The item's index goes into all of them.
    #[inline]
    pub(crate) fn sort(
        &mut self,
        count: usize,
        ranges: impl DoubleEndedIterator<Item = Range<usize>> + ExactSizeIterator + Clone,
    ) {
        self.starts.clear();
        self.starts.resize(count + 1, 0);
        // Counting only where ranges begin and end spares a loop whose length the CPU cannot guess.
        for Range { start, end } in ranges.clone() {
            self.starts[start] = self.starts[start].wrapping_add(1);
            self.starts[end] = self.starts[end].wrapping_sub(1);
        }
        let (mut length, mut end) = (0_usize, 0);
        for entry in &mut self.starts {
            length = length.wrapping_add(*entry);
            end += length;
            *entry = end;
        }
        // Each entry is now its bucket's end. Filling backwards moves it to the start.
        self.items.resize(self.starts[count], 0);
        for (index, range) in ranges.enumerate().rev() {
            for bucket in range {
                self.starts[bucket] -= 1;
                self.items[self.starts[bucket]] = index as u32;
            }
        }
    }

    #[inline]
    pub(crate) fn get(&self, bucket: usize) -> &[u32] {
        &self.items[self.starts[bucket]..self.starts[bucket + 1]]
    }
}
