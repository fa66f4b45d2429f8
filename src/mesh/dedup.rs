//! Deduplicating keys into an index buffer, and welding vertices by position.

use std::hash::{BuildHasher, Hash};

use foldhash::HashMap;
use foldhash::fast::RandomState;

/// The distinct keys in the order of their first use, and for each input its index among them.
///
/// First use is a good order for vertices: those of neighbouring triangles end up close in memory.
pub(crate) fn deduplicate<Key: Copy + Eq + Hash>(
    keys: impl IntoIterator<Item = Key>,
) -> (Vec<Key>, Vec<u32>) {
    let mut distinct = Vec::new();
    let mut index_by_key = HashMap::default();
    let index_of = |key| {
        *index_by_key.entry(key).or_insert_with(|| {
            distinct.push(key);
            distinct.len() as u32 - 1
        })
    };
    let indices = keys.into_iter().map(index_of).collect();
    (distinct, indices)
}

/// A faster [`deduplicate`] for keys of which few share a slot, such as the index of their
/// position. A slot's first keys are chained and only the rest are hashed, so memory is read in the
/// order of the slots.
pub(crate) fn deduplicate_by_slot<Key: Copy + Eq + Hash>(
    keys: impl ExactSizeIterator<Item = Key>,
    slots: usize,
    slot_of: impl Fn(&Key) -> u32,
) -> (Vec<Key>, Vec<u32>) {
    const MAX_CHAIN_LENGTH: usize = 8;
    const END: u32 = u32::MAX;
    // A small part of a large file must not pay for all its slots.
    if keys.len() < slots / 8 {
        return deduplicate(keys);
    }
    let mut distinct = Vec::new();
    let mut links = Vec::new();
    let mut hashed = HashMap::default();
    let mut heads = vec![END; slots];
    let index_of = |key: Key| {
        let head = &mut heads[slot_of(&key) as usize];
        let new_index = distinct.len() as u32;
        let mut index = *head;
        let mut length = 0;
        while index != END {
            if distinct[index as usize] == key {
                return index;
            }
            index = links[index as usize];
            length += 1;
        }
        if length < MAX_CHAIN_LENGTH {
            links.push(std::mem::replace(head, new_index));
        } else if let Some(&known) = hashed.get(&key) {
            return known;
        } else {
            hashed.insert(key, new_index);
            links.push(END);
        }
        distinct.push(key);
        new_index
    };
    let indices = keys.map(index_of).collect();
    (distinct, indices)
}

/// For each position, the index of the first that has its value.
///
/// Most positions are unique, and a hash table of them all would miss the cache each time. So a
/// first pass sets one bit per position, as in a Bloom filter, and only the positions whose bit was
/// set twice go into the table.
pub(super) fn weld(positions: &[[f32; 3]]) -> Vec<u32> {
    // Adding zero turns -0 into 0. An integer is hashed much faster than an array.
    let append = |bits: u128, value: &f32| bits << 32 | u128::from((value + 0.0).to_bits());
    let values = positions.iter().map(|position| position.iter().fold(0, append));
    let hasher = RandomState::default();
    let words = (positions.len() / 4).next_power_of_two();
    let bit_of = |value: u128| {
        let hash = hasher.hash_one(value);
        ((hash >> 6) as usize & (words - 1), 1_u64 << (hash & 63))
    };
    let mut filter = vec![[0; 2]; words];
    for (word, bit) in values.clone().map(bit_of) {
        let [once, twice] = filter[word];
        filter[word] = [once | bit, twice | (once & bit)];
    }
    let mut firsts = HashMap::default();
    let first_of = |(value, index)| {
        let (word, bit) = bit_of(value);
        if filter[word][1] & bit == 0 { index } else { *firsts.entry(value).or_insert(index) }
    };
    values.zip(0..).map(first_of).collect()
}

#[test]
fn welding_finds_what_a_search_finds() {
    let positions: Vec<_> = (0..3000_u16)
        .map(|index| [f32::from(index % 2300), if index % 3 == 0 { 0.0 } else { -0.0 }, 1.0])
        .collect();
    let first = |wanted| positions.iter().position(|position| position == wanted).unwrap() as u32;
    assert_eq!(weld(&positions), positions.iter().map(first).collect::<Vec<_>>());
}

#[test]
fn slots_change_nothing() {
    for keys_per_slot in [1, 3, 20] {
        let keys = (0..2000_u32).map(|index| (index * index % 37, index % keys_per_slot));
        assert_eq!(deduplicate_by_slot(keys.clone(), 37, |key| key.0), deduplicate(keys));
    }
}
