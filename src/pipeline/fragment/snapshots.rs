//! Copies of what later units overwrite. They are taken only for an observer.

use crate::pipeline::command::derived::DerivedState;
use crate::pipeline::command::varying::Varying;
use crate::pipeline::raster::batch::Batch;
use crate::simd::Rows;

/// A point between two units at which a fragment's colour is copied.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ColorStage {
    Lit,
    Textured,
    Highlighted,
    Reflected,
    Fogged,
}

#[derive(Default)]
pub(crate) struct Snapshots {
    /// Before bump mapping.
    pub(crate) normals: Rows,
    pub(crate) colors: [Rows; ColorStage::Fogged as usize + 1],
}

impl Snapshots {
    #[inline]
    pub(crate) fn take_color(&mut self, state: &DerivedState, stage: ColorStage, batch: &Batch) {
        if state.mode.is_observed() {
            self.colors[stage as usize].copy_from(&batch.values[Varying::Primary].center);
        }
    }
}
