//! A kd-tree over points, which finds the leaves whose kernels reach a position.
//!
//! It is split near the median of the longest axis, down to full leaves. Nodes are stored depth
//! first, each with the index at which its subtree ends, so that a search needs no stack.

use glam::Vec3;

use crate::random::hash_pair;
use crate::threads::Threads;

/// The points in a leaf. Only the last may have fewer.
pub(super) const LEAF_SIZE: usize = 16;

/// A point, and its index in the caller's list.
#[derive(Clone, Copy)]
pub(super) struct Item {
    pub(super) position: Vec3,
    pub(super) index: u32,
}

struct Node {
    /// The box around all that its leaves reach.
    low: Vec3,
    high: Vec3,
    /// The first node that is not in its subtree.
    end: u32,
    first_leaf: u32,
}

#[derive(Default)]
pub(super) struct KdTree {
    nodes: Vec<Node>,
}

/// How many of so many leaves go to the first child. The seed moves the split a little, so that the
/// leaves' borders lie elsewhere in each pass.
fn first_half(leaves: usize, seed: u32) -> usize {
    let percent = 40 + hash_pair(seed, leaves as u32) as usize % 21;
    (leaves * percent).div_ceil(100).clamp(1, leaves - 1)
}

fn bounds(items: &[Item]) -> [Vec3; 2] {
    let grow =
        |[low, high]: [Vec3; 2], item: &Item| [low.min(item.position), high.max(item.position)];
    items.iter().fold([Vec3::INFINITY, Vec3::NEG_INFINITY], grow)
}

/// Divides the items of a node between its children. A leaf is put in order, and has none.
fn split(items: &mut [Item], seed: u32) -> Option<[&mut [Item]; 2]> {
    // With ties broken by index, the result does not depend on how the library selects and sorts.
    if items.len() <= LEAF_SIZE {
        items.sort_unstable_by_key(|item| item.index);
        return None;
    }
    let [low, high] = bounds(items);
    let axis = (high - low).max_position();
    let middle = first_half(items.len().div_ceil(LEAF_SIZE), seed) * LEAF_SIZE;
    items.select_nth_unstable_by(middle, |a, b| {
        a.position[axis].total_cmp(&b.position[axis]).then(a.index.cmp(&b.index))
    });
    Some(items.split_at_mut(middle).into())
}

fn split_fully(items: &mut [Item], seed: u32) {
    split(items, seed).into_iter().flatten().for_each(|half| split_fully(half, seed));
}

impl KdTree {
    /// Puts the items in the order of the leaves. `radius` gives the reach of a leaf's items.
    pub(super) fn new(
        items: &mut [Item],
        seed: u32,
        threads: &Threads,
        radius: impl Fn(&[Item]) -> f32,
    ) -> Self {
        let mut subtrees = vec![&mut *items];
        while (1..4 * threads.count()).contains(&subtrees.len()) {
            let mut jobs: Vec<_> = subtrees.into_iter().map(|items| (Some(items), None)).collect();
            threads.for_each(&mut jobs, |_, (items, halves)| {
                *halves = items.take().and_then(|items| split(items, seed))
            });
            subtrees = jobs.into_iter().filter_map(|(_, halves)| halves).flatten().collect();
        }
        threads.for_each(&mut subtrees, |_, items| split_fully(items, seed));
        let mut tree = Self::default();
        if !items.is_empty() {
            tree.add_subtree(items, 0, seed, &radius);
        }
        tree
    }

    /// Returns the box of the subtree's root.
    fn add_subtree(
        &mut self,
        items: &[Item],
        first_leaf: usize,
        seed: u32,
        radius: &impl Fn(&[Item]) -> f32,
    ) -> [Vec3; 2] {
        let root = self.nodes.len();
        self.nodes.push(Node { low: Vec3::ZERO, high: Vec3::ZERO, end: 0, first_leaf: 0 });
        let [low, high] = if items.len() <= LEAF_SIZE {
            let ([low, high], radius) = (bounds(items), radius(items));
            [low - radius, high + radius]
        } else {
            let leaves = first_half(items.len().div_ceil(LEAF_SIZE), seed);
            let (first, second) = items.split_at(leaves * LEAF_SIZE);
            let first = self.add_subtree(first, first_leaf, seed, radius);
            let second = self.add_subtree(second, first_leaf + leaves, seed, radius);
            [first[0].min(second[0]), first[1].max(second[1])]
        };
        self.nodes[root] =
            Node { low, high, end: self.nodes.len() as u32, first_leaf: first_leaf as u32 };
        [low, high]
    }

    /// The indices of the leaves that may reach a position, in their order.
    #[inline(always)]
    pub(super) fn leaves_at(&self, position: Vec3) -> impl Iterator<Item = usize> {
        let mut next = 0;
        std::iter::from_fn(
            #[inline(always)]
            move || {
                while let Some(node) = self.nodes.get(next) {
                    let is_inside = (position.cmpge(node.low) & position.cmple(node.high)).all();
                    next = if is_inside { next + 1 } else { node.end as usize };
                    if is_inside && next == node.end as usize {
                        return Some(node.first_leaf as usize);
                    }
                }
                None
            },
        )
    }
}
