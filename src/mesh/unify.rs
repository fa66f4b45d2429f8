//! Giving equal things one number.

use std::hash::{BuildHasher, Hash};

use foldhash::HashMap;
use foldhash::fast::RandomState;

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

/// The same, faster, where few keys share a slot, such as their position's number. A slot's first
/// keys are chained and only the rest are hashed, so memory is read in the order of the slots.
pub(crate) fn unify_by_slot<Key: Copy + Eq + Hash>(
    keys: impl ExactSizeIterator<Item = Key>,
    slots: usize,
    slot_of: impl Fn(&Key) -> u32,
) -> (Vec<Key>, Vec<u32>) {
    const LONGEST_CHAIN: usize = 8;
    const END: u32 = u32::MAX;
    // A small part of a large file must not pay for all its slots.
    if keys.len() < slots / 8 {
        return unify(keys);
    }
    let (mut distinct, mut links, mut hashed) = (Vec::new(), Vec::new(), HashMap::default());
    let mut heads = vec![END; slots];
    let place_of = |key: Key| {
        let (head, fresh) = (&mut heads[slot_of(&key) as usize], distinct.len() as u32);
        let (mut place, mut length) = (*head, 0);
        while place != END {
            if distinct[place as usize] == key {
                return place;
            }
            (place, length) = (links[place as usize], length + 1);
        }
        if length < LONGEST_CHAIN {
            links.push(std::mem::replace(head, fresh));
        } else if let Some(&known) = hashed.get(&key) {
            return known;
        } else {
            hashed.insert(key, fresh);
            links.push(END);
        }
        distinct.push(key);
        fresh
    };
    let numbers = keys.map(place_of).collect();
    (distinct, numbers)
}

/// For each position, the number of the first that has its value.
///
/// Most are the only one, and a table of them all would miss the cache each time. So each first
/// marks a bit chosen by its hash, and only those whose bit was marked twice are looked up.
pub(super) fn weld(positions: &[[f32; 3]]) -> Vec<u32> {
    // Adding zero makes -0 and 0 one. An integer is hashed much faster than an array.
    let append = |bits: u128, value: &f32| bits << 32 | u128::from((value + 0.0).to_bits());
    let values = positions.iter().map(|position| position.iter().fold(0, append));
    let (hasher, words) = (RandomState::default(), (positions.len() / 4).next_power_of_two());
    let bit_of = |value: u128| {
        let hash = hasher.hash_one(value);
        ((hash >> 6) as usize & (words - 1), 1_u64 << (hash & 63))
    };
    let mut marks = vec![[0; 2]; words];
    for (word, bit) in values.clone().map(bit_of) {
        let [once, twice] = marks[word];
        marks[word] = [once | bit, twice | (once & bit)];
    }
    let mut firsts = HashMap::default();
    let first_of = |(value, number)| {
        let (word, bit) = bit_of(value);
        if marks[word][1] & bit == 0 { number } else { *firsts.entry(value).or_insert(number) }
    };
    values.zip(0..).map(first_of).collect()
}

#[test]
fn welding_finds_what_a_search_finds() {
    let positions: Vec<_> = (0..3000_u16)
        .map(|number| [f32::from(number % 2300), if number % 3 == 0 { 0.0 } else { -0.0 }, 1.0])
        .collect();
    let first = |wanted| positions.iter().position(|position| position == wanted).unwrap() as u32;
    assert_eq!(weld(&positions), positions.iter().map(first).collect::<Vec<_>>());
}

#[test]
fn slots_change_nothing() {
    for keys_per_slot in [1, 3, 20] {
        let keys = (0..2000_u32).map(|number| (number * number % 37, number % keys_per_slot));
        assert_eq!(unify_by_slot(keys.clone(), 37, |key| key.0), unify(keys));
    }
}
