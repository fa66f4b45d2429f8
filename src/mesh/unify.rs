//! Giving equal things one number.

use std::hash::Hash;

use foldhash::HashMap;

/// The distinct keys in the order of their first use, and for each input its place among them.
///
/// First use is a good order for vertices: those of neighbouring triangles end up close in memory.
pub(crate) fn unify<Key: Copy + Eq + Hash>(
    keys: impl IntoIterator<Item = Key>,
) -> (Vec<Key>, Vec<u32>) {
    let mut distinct = Vec::new();
    let mut places = HashMap::default();
    let place_of = |key| {
        *places.entry(key).or_insert_with(|| {
            distinct.push(key);
            distinct.len() as u32 - 1
        })
    };
    let numbers = keys.into_iter().map(place_of).collect();
    (distinct, numbers)
}
