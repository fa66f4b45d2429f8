//! Caches models, so that objects which name the same one share its meshes.

use std::collections::hash_map::Entry;
use std::path::PathBuf;

use foldhash::HashMap;

use crate::error::Result;
use crate::memory::{self, Advice};
use crate::mesh::{NormalWeights, Shape};
use crate::scene::{Object, Part};

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum ModelKey {
    File { path: PathBuf, crease_bits: Option<u64>, weights: NormalWeights, with_materials: bool },
    Shape(Shape, Option<u32>),
}

/// The models that have been loaded or generated so far.
#[derive(Default)]
pub(super) struct ModelCache(HashMap<ModelKey, Object>);

impl ModelCache {
    pub(super) fn get_or_load(
        &mut self,
        key: ModelKey,
        load: impl FnOnce() -> Result<Object>,
    ) -> Result<Object> {
        let model = match self.0.entry(key) {
            Entry::Occupied(entry) => entry.into_mut(),
            Entry::Vacant(slot) => slot.insert(load()?),
        };
        let bytes = memory::bytes(model.parts.len(), size_of::<Part>());
        memory::check(bytes, "another copy of a model", Advice::Model)?;
        Ok(model.clone())
    }
}
