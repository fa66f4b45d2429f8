//! The corners of a file's faces, each of which indexes a list for each attribute.

use std::ops::Range;

/// Stands for an attribute that a corner lacks.
pub(super) const MISSING: u32 = u32::MAX;

/// Places in the lists, which the reader has checked. A colour goes with its position.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct FaceCorner {
    pub(super) position: u32,
    pub(super) texcoord: u32,
    pub(super) normal: u32,
}

/// Three corners for each primitive, one array per attribute. An array ends with the last corner
/// that has its attribute, so what a file lacks takes no memory.
#[derive(Default)]
pub(super) struct FaceCorners {
    positions: Vec<u32>,
    texcoords: Vec<u32>,
    normals: Vec<u32>,
}

impl FaceCorners {
    /// Each primitive's positions.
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

    /// Those of some primitives.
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

    /// `defaults` has a normal for every corner. It counts where the corner has none.
    pub(super) fn fill_in_normals(&mut self, mut defaults: Vec<u32>) {
        for (default, &explicit) in defaults.iter_mut().zip(&self.normals) {
            if explicit != MISSING {
                *default = explicit;
            }
        }
        self.normals = defaults;
    }
}
