//! Logic operations: a bitwise function of the fragment's colour and the stored one, in place of blending.

use crate::simd::{Ints, Simd};

/// One of the 16 functions of a source bit and a destination bit, as its truth table.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LogicOp(u8);

impl LogicOp {
    /// The source, unchanged.
    pub const COPY: Self = Self(0b0011);

    /// From the lowest bit on, the result where both are set, only the source, only the destination,
    /// and neither. OpenGL numbers its operations so.
    pub const fn from_truth_table(table: u8) -> Self {
        Self(table & 0xF)
    }

    /// The inverse of [`from_truth_table`](Self::from_truth_table).
    pub const fn truth_table(self) -> u8 {
        self.0
    }

    #[inline(always)]
    pub(crate) fn apply<S: Simd>(self, source: Ints<S>, destination: Ints<S>) -> Ints<S> {
        let [both, only_source, only_destination, neither] =
            [0, 1, 2, 3].map(|bit| -i32::from(self.0 >> bit & 1));
        let (not_source, not_destination) = (source ^ -1, destination ^ -1);
        (source & ((destination & both) | (not_destination & only_source)))
            | (not_source & ((destination & only_destination) | (not_destination & neither)))
    }
}
