//! A bounding volume hierarchy: boxes within boxes, so that a ray skips all that lies in one it misses.
//!
//! The chance that a ray meets a box grows with its surface area. So each box is split where the two
//! halves' areas, times the things in them, sum to least: the *surface area heuristic*.

use std::ops::Range;

use glam::Vec3;

use super::packet::Packet;
use crate::simd::{Floats, Mask, Simd};

/// The lowest and the highest corner.
pub(super) type Extent = [Vec3; 2];

pub(super) const NOWHERE: Extent = [Vec3::INFINITY, Vec3::NEG_INFINITY];

pub(super) fn union([low, high]: Extent, other: Extent) -> Extent {
    [low.min(other[0]), high.max(other[1])]
}

fn area([low, high]: Extent) -> f32 {
    let size = (high - low).max(Vec3::ZERO);
    size.x * size.y + size.y * size.z + size.z * size.x
}

#[derive(Clone, Copy)]
struct Node {
    extent: Extent,
    /// A leaf's first item, or else the first of two children.
    first: u32,
    /// Zero unless it is a leaf.
    count: u16,
    /// That along which its children were parted.
    axis: u16,
}

/// Below this depth boxes are halved by count, so that the depth stays under 64.
const DEEPEST_CHOICE: usize = 32;

pub(super) struct Bvh {
    nodes: Vec<Node>,
    /// The items' numbers, leaf after leaf.
    pub(super) order: Vec<u32>,
}

impl Bvh {
    /// An item whose extent is not finite is left out.
    pub(super) fn new(extents: impl Iterator<Item = Extent>, most_in_leaf: usize) -> Self {
        let mut items: Vec<_> = extents
            .zip(0..)
            .filter(|([low, high], _)| low.is_finite() && high.is_finite())
            .collect();
        let mut nodes = vec![
            Node { extent: NOWHERE, first: 0, count: 0, axis: 0 };
            usize::from(!items.is_empty())
        ];
        let mut waiting = Vec::from_iter((!items.is_empty()).then_some((0, 0..items.len(), 0)));
        while let Some((node, range, depth)) = waiting.pop() {
            let own = &mut items[range.clone()];
            let extent = own.iter().fold(NOWHERE, |all, &(extent, _)| union(all, extent));
            if own.len() <= most_in_leaf {
                nodes[node] =
                    Node { extent, first: range.start as u32, count: own.len() as u16, axis: 0 };
                continue;
            }
            let (axis, left) = (depth < DEEPEST_CHOICE)
                .then(|| split(own))
                .flatten()
                .unwrap_or((0, own.len() / 2));
            let first = nodes.len();
            nodes[node] = Node { extent, first: first as u32, count: 0, axis: axis as u16 };
            nodes.resize(first + 2, nodes[node]);
            waiting.extend([
                (first + 1, range.start + left..range.end, depth + 1),
                (first, range.start..range.start + left, depth + 1),
            ]);
        }
        Self { nodes, order: items.into_iter().map(|(_, number)| number).collect() }
    }

    /// The largest coordinate of any box.
    pub(super) fn reach(&self) -> f32 {
        self.nodes
            .first()
            .map_or(0.0, |root| root.extent[0].abs().max(root.extent[1].abs()).max_element())
    }

    pub(super) fn walk(&self) -> Walk<'_> {
        Walk { nodes: &self.nodes, waiting: [0; 64], length: self.nodes.len().min(1) }
    }
}

/// Puts the items of one child first. Returns the axis, and how many those are.
fn split(items: &mut [(Extent, u32)]) -> Option<(usize, usize)> {
    const BINS: usize = 12;
    let center = |[low, high]: Extent| low * 0.5 + high * 0.5;
    let [low, high] =
        items.iter().fold(NOWHERE, |all, &(extent, _)| union(all, [center(extent); 2]));
    let axis = (high - low).max_position();
    let scale = BINS as f32 / (high - low)[axis];
    let bin_of = |extent: Extent| (((center(extent) - low)[axis] * scale) as usize).min(BINS - 1);
    let join = |(all, total): (Extent, usize), &(extent, count): &(Extent, usize)| {
        (union(all, extent), total + count)
    };
    let mut bins = [(NOWHERE, 0); BINS];
    for &(extent, _) in &*items {
        bins[bin_of(extent)] = join(bins[bin_of(extent)], &(extent, 1));
    }
    let cost = |cut: usize| {
        let halves = [&bins[..cut], &bins[cut..]].map(|half| half.iter().fold((NOWHERE, 0), join));
        halves.iter().all(|&(_, count)| count > 0).then(|| {
            (halves.iter().map(|&(extent, count)| area(extent) * count as f32).sum::<f32>(), cut)
        })
    };
    let (_, cut) = (1..BINS).filter_map(cost).min_by(|a, b| a.0.total_cmp(&b.0))?;
    let mut left = 0;
    for place in 0..items.len() {
        if bin_of(items[place].0) < cut {
            items.swap(left, place);
            left += 1;
        }
    }
    Some((axis, left))
}

/// A leaf that some rays reach.
pub(super) struct Leaf<S: Simd> {
    /// Places in [`Bvh::order`].
    pub(super) items: Range<usize>,
    pub(super) rays: Mask<S>,
    /// Where they enter it.
    pub(super) entry: Floats<S>,
}

/// A packet on its way through the boxes.
pub(super) struct Walk<'a> {
    nodes: &'a [Node],
    waiting: [u32; 64],
    length: usize,
}

impl Walk<'_> {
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
            let node = &self.nodes[self.waiting[self.length] as usize];
            let (meets, entry) = packet.enter(&node.extent, far);
            let rays = meets & active;
            if !rays.any() {
                continue;
            } else if node.count > 0 {
                return Some(Leaf {
                    items: node.first as usize..node.first as usize + usize::from(node.count),
                    rays,
                    entry,
                });
            }
            let along = [&packet.direction.x, &packet.direction.y, &packet.direction.z]
                [usize::from(node.axis)];
            let nearer = u32::from(along.lane(rays.bits().trailing_zeros() as usize) < 0.0);
            self.waiting[self.length..][..2]
                .copy_from_slice(&[node.first + 1 - nearer, node.first + nearer]);
            self.length += 2;
        }
        None
    }
}
