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

/// The same, faster, where nearly every key has a slot of its own, such as its position's number. Only
/// a slot's second key and later ones are hashed, so memory is read in the order of the slots.
pub(crate) fn unify_by_slot<Key: Copy + Eq + Hash>(
    keys: &[Key],
    slots: usize,
    slot_of: impl Fn(&Key) -> u32,
) -> (Vec<Key>, Vec<u32>) {
    // A small part of a large file must not pay for all its slots.
    if keys.len() < slots / 8 {
        return unify(keys.iter().copied());
    }
    let (mut distinct, mut firsts, mut others) =
        (Vec::new(), vec![u32::MAX; slots], HashMap::default());
    let place_of = |&key: &Key| {
        let (first, fresh) = (&mut firsts[slot_of(&key) as usize], distinct.len() as u32);
        let place = match distinct.get(*first as usize) {
            None => {
                *first = fresh;
                fresh
            }
            Some(known) if *known == key => *first,
            Some(_) => *others.entry(key).or_insert(fresh),
        };
        distinct.extend((place == fresh).then_some(key));
        place
    };
    let numbers = keys.iter().map(place_of).collect();
    (distinct, numbers)
}

#[test]
fn slots_change_nothing() {
    let keys: Vec<_> = (0..500_u32).map(|number| (number * number % 37, number % 3)).collect();
    assert_eq!(unify_by_slot(&keys, 37, |key| key.0), unify(keys.iter().copied()));
}
