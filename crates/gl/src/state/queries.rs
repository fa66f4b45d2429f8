//! The state of occlusion queries.

use crate::names::Names;

#[derive(Default)]
pub(crate) struct Queries {
    pub(crate) results: Names<u32>,
    /// Its name, and the chip's count when it began.
    pub(crate) active: Option<(u32, u64)>,
}
