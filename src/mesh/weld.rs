//! Welding vertices as they arrive, by all their attributes.
//!
//! `glBegin` gives each triangle vertices of its own, so welding leaves as little as a sixth of them.

use std::hash::{BuildHasher, Hasher};

use bytemuck::cast_slice;
use foldhash::fast::FixedState;

use crate::error::Result;
use crate::memory::{self, Advice};

/// A hash table of vertices, with linear probing. A vertex is a record of words, and all are equally long.
#[derive(Debug, Default)]
pub struct Welder {
    /// The distinct ones, in the order of their first use.
    records: Vec<u32>,
    count: usize,
    /// A power of two of them, at most half in use.
    slots: Vec<Slot>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct Slot {
    hash: u32,
    vertex: u32,
}

const FREE: Slot = Slot { hash: 0, vertex: u32::MAX };

impl Welder {
    /// The number of the distinct vertex that has the same bits.
    ///
    /// # Errors
    /// Too little memory.
    #[inline]
    pub fn add(&mut self, record: &[u32]) -> Result<u32> {
        if 2 * self.count == self.slots.len() {
            self.grow(record.len())?;
        }
        let mut hasher = FixedState::default().build_hasher();
        hasher.write(cast_slice(record));
        let hash = hasher.finish() as u32;
        let place = self.probe(hash, |slot| {
            slot.hash == hash
                && self.records[slot.vertex as usize * record.len()..].starts_with(record)
        });
        if self.slots[place] == FREE {
            self.slots[place] = Slot { hash, vertex: self.count as u32 };
            self.records.extend_from_slice(record);
            self.count += 1;
        }
        Ok(self.slots[place].vertex)
    }

    /// How many distinct vertices there are.
    pub fn count(&self) -> usize {
        self.count
    }

    /// The record of a distinct vertex.
    pub fn record(&self, vertex: u32) -> &[u32] {
        let length = self.records.len() / self.count;
        &self.records[vertex as usize * length..][..length]
    }

    /// The first slot for this hash that is free, or is the wanted one.
    #[inline]
    fn probe(&self, hash: u32, is_wanted: impl Fn(Slot) -> bool) -> usize {
        let last = self.slots.len() - 1;
        let mut place = hash as usize & last;
        while self.slots[place] != FREE && !is_wanted(self.slots[place]) {
            place = (place + 1) & last;
        }
        place
    }

    #[cold]
    fn grow(&mut self, record_length: usize) -> Result<()> {
        let count = (2 * self.count).max(16);
        let bytes = memory::bytes(count, record_length * size_of::<u32>() + 2 * size_of::<Slot>());
        memory::check(bytes, format_args!("welding {count} vertices"), Advice::Model)?;
        for slot in std::mem::replace(&mut self.slots, vec![FREE; 2 * count]) {
            if slot != FREE {
                let place = self.probe(slot.hash, |_| false);
                self.slots[place] = slot;
            }
        }
        Ok(())
    }
}

#[test]
fn it_finds_what_a_plain_table_does() {
    let records = Vec::from_iter((0..5000_u32).map(|index| [index * index % 701, index % 3, 7]));
    let mut welder = Welder::default();
    let numbers = Vec::from_iter(records.iter().map(|record| welder.add(record).unwrap()));
    let (distinct, expected) = super::dedup::deduplicate(records);
    assert_eq!((numbers, welder.count()), (expected, distinct.len()));
    assert!(distinct.iter().zip(0..).all(|(record, vertex)| welder.record(vertex) == record));
}
