//! A bounding volume hierarchy (BVH): nested boxes, so that a ray skips all that lies in a box that
//! it misses.
//!
//! It is built top-down with the binned *surface area heuristic* (SAH). The chance that a ray hits
//! a box grows with its surface area, so each node is split where the sum of each child's area
//! times its item count is least. Rays traverse it in packets that share one stack.

use std::ops::Range;

use glam::Vec3;

use super::packet::Packet;
use crate::limits;
use crate::simd::{Floats, Mask, Simd};

/// An axis-aligned bounding box: its lowest and its highest corner.
pub(super) type Aabb = [Vec3; 2];

pub(super) const EMPTY_AABB: Aabb = [Vec3::INFINITY, Vec3::NEG_INFINITY];

pub(super) fn union([low, high]: Aabb, other: Aabb) -> Aabb {
    [low.min(other[0]), high.max(other[1])]
}

pub(super) fn is_finite([low, high]: &Aabb) -> bool {
    low.is_finite() && high.is_finite()
}

fn half_area([low, high]: Aabb) -> f32 {
    let size = (high - low).max(Vec3::ZERO);
    size.x * size.y + size.y * size.z + size.z * size.x
}

#[derive(Clone, Copy)]
struct BvhNode {
    aabb: Aabb,
    /// A leaf's first item, or else the first of two children.
    first: u32,
    /// Zero unless it is a leaf.
    count: u16,
    /// The axis along which its children were split.
    axis: u16,
}

/// Deeper nodes are split into equal halves, which bounds the depth of the tree.
const MAX_SAH_DEPTH: usize = 32;

/// A traversal holds one pending node for each level of the tree, and the current one.
const STACK_SIZE: usize = 64;

// Equal splits of the largest mesh must reach a leaf before the stack is full.
const _: () = assert!(MAX_SAH_DEPTH + (limits::PRIMITIVES.ilog2() as usize + 1) < STACK_SIZE);

pub(super) struct Bvh {
    nodes: Vec<BvhNode>,
    /// The items' indices, leaf after leaf.
    pub(super) order: Vec<u32>,
}

impl Bvh {
    /// An item whose box is not finite is left out.
    pub(super) fn new(aabbs: impl Iterator<Item = Aabb>, max_leaf_size: usize) -> Self {
        debug_assert!((1..=usize::from(u16::MAX)).contains(&max_leaf_size));
        let mut items: Vec<_> = aabbs.zip(0..).filter(|(aabb, _)| is_finite(aabb)).collect();
        let mut nodes = vec![
            BvhNode { aabb: EMPTY_AABB, first: 0, count: 0, axis: 0 };
            usize::from(!items.is_empty())
        ];
        let mut stack = Vec::from_iter((!items.is_empty()).then_some((0, 0..items.len(), 0)));
        while let Some((node, range, depth)) = stack.pop() {
            let node_items = &mut items[range.clone()];
            let aabb = node_items.iter().fold(EMPTY_AABB, |all, &(aabb, _)| union(all, aabb));
            if node_items.len() <= max_leaf_size {
                nodes[node] = BvhNode {
                    aabb,
                    first: range.start as u32,
                    count: node_items.len() as u16,
                    axis: 0,
                };
                continue;
            }
            let (axis, left) = (depth < MAX_SAH_DEPTH)
                .then(|| sah_partition(node_items))
                .flatten()
                .unwrap_or((0, node_items.len() / 2));
            let first = nodes.len();
            nodes[node] = BvhNode { aabb, first: first as u32, count: 0, axis: axis as u16 };
            nodes.resize(first + 2, nodes[node]);
            stack.extend([
                (first + 1, range.start + left..range.end, depth + 1),
                (first, range.start..range.start + left, depth + 1),
            ]);
        }
        Self { nodes, order: items.into_iter().map(|(_, item)| item).collect() }
    }

    /// The largest coordinate of any box.
    pub(super) fn max_coordinate(&self) -> f32 {
        self.nodes
            .first()
            .map_or(0.0, |root| root.aabb[0].abs().max(root.aabb[1].abs()).max_element())
    }

    pub(super) fn traverse(&self) -> Traversal<'_> {
        Traversal { nodes: &self.nodes, stack: [0; STACK_SIZE], length: self.nodes.len().min(1) }
    }
}

/// Finds the cheapest split along the longest axis of the centroids, and moves the first child's
/// items to the front. Returns the axis and the number of those items.
fn sah_partition(items: &mut [(Aabb, u32)]) -> Option<(usize, usize)> {
    const BINS: usize = 12;
    let center = |[low, high]: Aabb| low * 0.5 + high * 0.5;
    let [low, high] =
        items.iter().fold(EMPTY_AABB, |all, &(aabb, _)| union(all, [center(aabb); 2]));
    let axis = (high - low).max_position();
    let scale = BINS as f32 / (high - low)[axis];
    let bin_of = |aabb: Aabb| (((center(aabb) - low)[axis] * scale) as usize).min(BINS - 1);
    let merge = |(all, total): (Aabb, usize), &(aabb, count): &(Aabb, usize)| {
        (union(all, aabb), total + count)
    };
    let mut bins = [(EMPTY_AABB, 0); BINS];
    for &(aabb, _) in &*items {
        bins[bin_of(aabb)] = merge(bins[bin_of(aabb)], &(aabb, 1));
    }
    let cost = |plane: usize| {
        let halves =
            [&bins[..plane], &bins[plane..]].map(|half| half.iter().fold((EMPTY_AABB, 0), merge));
        halves.iter().all(|&(_, count)| count > 0).then(|| {
            (halves.iter().map(|&(aabb, count)| half_area(aabb) * count as f32).sum::<f32>(), plane)
        })
    };
    let (_, plane) = (1..BINS).filter_map(cost).min_by(|a, b| a.0.total_cmp(&b.0))?;
    let mut left = 0;
    for index in 0..items.len() {
        if bin_of(items[index].0) < plane {
            items.swap(left, index);
            left += 1;
        }
    }
    Some((axis, left))
}

/// A leaf that some rays reach.
pub(super) struct Leaf<S: Simd> {
    /// A range of [`Bvh::order`].
    pub(super) items: Range<usize>,
    pub(super) rays: Mask<S>,
    /// The distance at which each ray enters its box.
    pub(super) entry: Floats<S>,
}

/// The state of a packet's depth-first traversal.
pub(super) struct Traversal<'a> {
    nodes: &'a [BvhNode],
    stack: [u32; STACK_SIZE],
    length: usize,
}

impl Traversal<'_> {
    /// The next leaf that any of the `active` rays reaches by `far`. Near leaves tend to come first.
    #[inline(always)]
    pub(super) fn next<S: Simd>(
        &mut self,
        packet: &Packet<S>,
        active: Mask<S>,
        far: Floats<S>,
    ) -> Option<Leaf<S>> {
        while self.length > 0 {
            self.length -= 1;
            let node = &self.nodes[self.stack[self.length] as usize];
            let (hits_box, entry) = packet.slab_test(&node.aabb, far);
            let rays = hits_box & active;
            if !rays.any() {
                continue;
            } else if node.count > 0 {
                return Some(Leaf {
                    items: node.first as usize..node.first as usize + usize::from(node.count),
                    rays,
                    entry,
                });
            }
            let component = [&packet.direction.x, &packet.direction.y, &packet.direction.z]
                [usize::from(node.axis)];
            let nearer = u32::from(component.lane(rays.bits().trailing_zeros() as usize) < 0.0);
            self.stack[self.length..][..2]
                .copy_from_slice(&[node.first + 1 - nearer, node.first + nearer]);
            self.length += 2;
        }
        None
    }
}
