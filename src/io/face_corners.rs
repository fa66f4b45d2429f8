//! Face corners, each with a separate index for every vertex attribute.

use std::ops::Range;

/// The index of an attribute that a corner lacks.
pub(super) const MISSING: u32 = u32::MAX;

/// Indices into the attribute arrays, already range-checked by the reader. Colours use the position
/// index.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct FaceCorner {
    pub(super) position: u32,
    pub(super) texcoord: u32,
    pub(super) normal: u32,
}

/// Three corners for each primitive, as one index array per attribute. An array ends at the last
/// corner that has its attribute, so absent attributes take no memory.
#[derive(Default)]
pub(super) struct FaceCorners {
    positions: Vec<u32>,
    texcoords: Vec<u32>,
    normals: Vec<u32>,
}

impl FaceCorners {
    /// Returns the position indices of each primitive.
    pub(super) fn primitives(&self) -> &[[u32; 3]] {
        self.positions.as_chunks().0
    }

    #[inline]
    pub(super) fn push(&mut self, primitive: [FaceCorner; 3]) {
        for FaceCorner { position, texcoord, normal } in primitive {
            for (indices, index) in [(&mut self.texcoords, texcoord), (&mut self.normals, normal)] {
                if index != MISSING {
                    indices.resize(self.positions.len(), MISSING);
                    indices.push(index);
                }
            }
            self.positions.push(position);
        }
    }

    /// Returns the corners of a range of primitives.
    pub(super) fn of(
        &self,
        primitives: &Range<usize>,
    ) -> impl ExactSizeIterator<Item = FaceCorner> {
        (3 * primitives.start..3 * primitives.end).map(|corner| FaceCorner {
            position: self.positions[corner],
            texcoord: self.texcoords.get(corner).copied().unwrap_or(MISSING),
            normal: self.normals.get(corner).copied().unwrap_or(MISSING),
        })
    }

    /// Gives each corner that lacks a normal its index from `defaults`, which covers every corner.
    pub(super) fn fill_in_normals(&mut self, mut defaults: Vec<u32>) {
        for (default, &explicit) in defaults.iter_mut().zip(&self.normals) {
            if explicit != MISSING {
                *default = explicit;
            }
        }
        self.normals = defaults;
    }
}
