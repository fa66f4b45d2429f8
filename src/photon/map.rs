//! A photon map, and density estimation.
//!
//! Irradiance is power per area, so each photon's power is spread over a small disc by the
//! Epanechnikov kernel, `2 / (π r²) * (1 - d² / r²)`. The radius comes from the spacing of the photon's
//! neighbours, so that it is small in a bright focus and large where photons are few.
//!
//! At an edge of the room, half of the disc would hang in the air, and the wall would darken there
//! (*boundary bias*). So `d` is measured along the surfaces, as if they were unfolded about that edge.

use std::f32::consts::FRAC_2_PI;

use glam::{Vec3, Vec4};

use super::kd_tree::{Item, KdTree, LEAF_SIZE};
use crate::ray::Receiver;
use crate::simd::{Floats, InstructionSet, MOST_LANES, Simd, Vector, lanes, vectorized};
use crate::threads::Threads;

// A leaf is a whole number of vectors at any width.
const _: () = assert!(LEAF_SIZE.is_multiple_of(MOST_LANES));

/// A colour at a point of a surface: a photon's power, or a gather point's irradiance.
#[derive(Clone, Copy)]
pub(super) struct Deposit {
    position: Vec3,
    normal: Vec3,
    value: Vec3,
}

impl Deposit {
    /// `None` unless all is finite.
    pub(super) fn new(&Receiver { position, normal, .. }: &Receiver, value: Vec3) -> Option<Self> {
        (position + normal + value).is_finite().then_some(Self { position, normal, value })
    }
}

#[derive(Clone, Copy)]
pub(super) struct Kernel {
    /// The radius, in standard deviations of the positions in a leaf.
    pub(super) width: f32,
    /// The weight fades to zero as the cosine between two normals falls from the second to the first.
    pub(super) normal_fade: [f32; 2],
}

/// One vector of each of a leaf's deposits, as a row for each component.
type Vectors = [[f32; LEAF_SIZE]; 3];

struct Leaf {
    positions: Vectors,
    normals: Vectors,
    values: Vectors,
    /// 1, or 0 for the unused places of the last leaf.
    presence: [f32; LEAF_SIZE],
    radius: f32,
}

pub(super) struct PhotonMap {
    tree: KdTree,
    leaves: Vec<Leaf>,
    kernel: Kernel,
}

impl PhotonMap {
    /// The peak memory for each deposit, while the map is built.
    pub(super) const BYTES_PER_DEPOSIT: usize = 160;

    pub(super) fn new(deposits: &[Deposit], kernel: Kernel, seed: u32, threads: &Threads) -> Self {
        let item = |(deposit, index): (&Deposit, u32)| Item { position: deposit.position, index };
        let mut items: Vec<_> = deposits.iter().zip(0..).map(item).collect();
        let radius = |leaf: &[Item]| kernel.width * standard_deviation(leaf);
        let tree = KdTree::new(&mut items, seed, threads, radius);
        let leaf = |items: &&[Item]| {
            let rows = |field: fn(&Deposit) -> Vec3| {
                let at = |place| {
                    items
                        .get(place)
                        .map_or(Vec3::ZERO, |item: &Item| field(&deposits[item.index as usize]))
                };
                [0, 1, 2].map(|axis| std::array::from_fn(|place| at(place)[axis]))
            };
            Leaf {
                positions: rows(|deposit| deposit.position),
                normals: rows(|deposit| deposit.normal),
                values: rows(|deposit| deposit.value),
                presence: std::array::from_fn(|place| f32::from(place < items.len())),
                radius: radius(items),
            }
        };
        let mut leaves = Vec::new();
        threads.map_into(&Vec::from_iter(items.chunks(LEAF_SIZE)), &mut leaves, leaf);
        Self { tree, leaves, kernel }
    }

    /// At each receiver, the sum of the weighted values, and in w the sum of the weights. The weights
    /// are per unit area, so for photons the first is the irradiance.
    pub(super) fn estimate(&self, set: InstructionSet, receivers: &[Receiver]) -> Vec<Vec4> {
        let mut sums = vec![Vec4::ZERO; receivers.len()];
        vectorized!(set, |simd| for (sum, receiver) in sums.iter_mut().zip(receivers) {
            *sum = self.estimate_at(simd, receiver);
        });
        sums
    }

    pub(super) fn irradiance(&self, set: InstructionSet, receivers: &[Receiver]) -> Vec<Vec3> {
        self.estimate(set, receivers).into_iter().map(Vec4::truncate).collect()
    }

    #[inline(always)]
    fn estimate_at<S: Simd>(&self, simd: S, receiver: &Receiver) -> Vec4 {
        let [hidden, whole] = self.kernel.normal_fade;
        // Each place of a leaf has a sum of its own, so that the vectors' width cannot change the order.
        let mut sums = [[0.0; LEAF_SIZE]; 4];
        for leaf in self.tree.leaves_at(receiver.position) {
            let leaf = &self.leaves[leaf];
            let inverse_area = 1.0 / (leaf.radius * leaf.radius);
            for place in (0..LEAF_SIZE).step_by(lanes::<S>()) {
                let offset = load(simd, &leaf.positions, place) - receiver.position;
                let normal = load(simd, &leaf.normals, place);
                let cosine = normal.dot_uniform(receiver.normal);
                // The height of each point above the other's plane. Their signs agree across an edge,
                // and differ between the inside and the outside of a wall.
                let heights = -offset.dot_uniform(receiver.normal) * offset.dot(normal);
                let detour = heights.max(heights * -32.0) * 2.0 / (cosine + 1.0).max(1e-3);
                let falloff = (1.0 - (offset.dot(offset) + detour) * inverse_area).max(0.0);
                let similarity = ((cosine - hidden) * (1.0 / (whole - hidden))).saturate();
                let weight = falloff
                    * similarity
                    * Floats::load(simd, &leaf.presence, place)
                    * (inverse_area * FRAC_2_PI);
                let Vector { x, y, z } = load(simd, &leaf.values, place) * weight;
                for (sum, term) in sums.iter_mut().zip([x, y, z, weight]) {
                    (Floats::load(simd, sum, place) + term).store(sum, place);
                }
            }
        }
        Vec4::from(sums.map(|places| places.iter().sum()))
    }

    /// The hue of a photon within `radius` of a position, at full brightness.
    pub(super) fn dot_at(&self, position: Vec3, radius: f32) -> Option<Vec3> {
        let leaves = self.tree.leaves_at(position).map(|leaf| &self.leaves[leaf]);
        let item = |rows: &Vectors, place: usize| Vec3::from(rows.each_ref().map(|row| row[place]));
        (leaves.flat_map(|leaf| (0..LEAF_SIZE).map(move |place| (leaf, place))))
            .filter(|&(leaf, place)| item(&leaf.positions, place).distance(position) < radius)
            .map(|(leaf, place)| item(&leaf.values, place))
            .find(|power| power.max_element() > 0.0)
            .map(|power| power / power.max_element())
    }
}

#[inline(always)]
fn load<S: Simd>(simd: S, [x, y, z]: &Vectors, place: usize) -> Vector<S> {
    Vector {
        x: Floats::load(simd, x, place),
        y: Floats::load(simd, y, place),
        z: Floats::load(simd, z, place),
    }
}

/// It is never less than rounding can resolve, even in a perfect focus.
fn standard_deviation(items: &[Item]) -> f32 {
    let count = items.len() as f32;
    let mean = items.iter().map(|item| item.position).sum::<Vec3>() / count;
    let variance =
        items.iter().map(|item| item.position.distance_squared(mean)).sum::<f32>() / count;
    variance.sqrt().max(1e-5 * mean.length()).max(1e-15)
}
