//! Patches, and progressive refinement radiosity.
//!
//! A *patch* is a piece of surface of constant radiosity. Its row of form factors tells how much of
//! each other patch's light arrives at it. In *progressive refinement*, the patch with the most
//! unshot power shoots it to all the others, again and again, until little is left.

use foldhash::HashMap;
use glam::Vec3;

use super::elements::Elements;

pub(super) struct Patch {
    /// A point on it, and the normal there.
    pub(super) viewpoint: [Vec3; 2],
    pub(super) area: f32,
    pub(super) reflectance: Vec3,
    /// The light that leaves it, and the part of that which it has not yet shot.
    pub(super) radiosity: Vec3,
    pub(super) unshot: Vec3,
}

/// A unit cube of a grid.
pub(super) type Cell = [i32; 3];

pub(super) fn cell_of(point: Vec3) -> Cell {
    (point + 0.5).floor().to_array().map(|coordinate| coordinate as i32)
}

/// Clusters elements by position and normal. Coplanar elements share a patch only if `can_merge`
/// allows it. Returns each patch's elements.
pub(super) fn cluster(
    elements: &Elements,
    chosen: impl Iterator<Item = usize>,
    side: f32,
    can_merge: impl Fn(usize, usize) -> bool,
) -> Vec<Vec<usize>> {
    /// The most pieces into which walls and shadows may cut one cell.
    const MAX_PATCHES_PER_CELL: usize = 8;
    let mut cells = HashMap::<_, Vec<usize>>::default();
    let mut patches = Vec::<Vec<usize>>::new();
    let centroid_and_normal =
        |element: usize| elements.centroid_and_normal(elements.triangles[element]);
    for element in chosen {
        let [centroid, normal] = centroid_and_normal(element);
        let in_cell = cells.entry([centroid / side, normal * 1.2].map(cell_of)).or_default();
        let is_joined = |&&patch: &&usize| {
            let first = patches[patch][0];
            centroid_and_normal(first)[1].dot(normal) < 0.9999 || can_merge(first, element)
        };
        match in_cell.iter().find(is_joined).or(in_cell.get(MAX_PATCHES_PER_CELL - 1)) {
            Some(&patch) => patches[patch].push(element),
            None => {
                in_cell.push(patches.len());
                patches.push(vec![element]);
            }
        }
    }
    patches
}

#[derive(Default)]
pub(super) struct PatchSystem {
    pub(super) patches: Vec<Patch>,
    /// A row for each patch so far, from it to every patch.
    pub(super) form_factors: Vec<Vec<f32>>,
}

impl PatchSystem {
    fn unshot_power(patch: &Patch) -> f32 {
        patch.unshot.abs().element_sum() * patch.area
    }

    /// Shoots until at most `tolerance` of the initial power is unshot. Returns the fraction that is.
    pub(super) fn shoot(&mut self, tolerance: f64) -> f64 {
        /// Between surfaces that reflect everything, the light would never run out.
        const MAX_SHOTS_PER_PATCH: usize = 200;
        let unshot = |patches: &[Patch]| {
            patches.iter().map(|patch| f64::from(Self::unshot_power(patch))).sum::<f64>()
        };
        let count = self.patches.len();
        let first = unshot(&self.patches).max(f64::MIN_POSITIVE);
        // Each shot reads one column of the matrix, so it is transposed first.
        let columns: Vec<Vec<f32>> = (0..count)
            .map(|shooter| self.form_factors.iter().map(|row| row[shooter]).collect())
            .collect();
        self.form_factors = Vec::new();
        for _ in 0..MAX_SHOTS_PER_PATCH * count {
            let brightest = (0..count).max_by(|&a, &b| {
                Self::unshot_power(&self.patches[a])
                    .total_cmp(&Self::unshot_power(&self.patches[b]))
            });
            let Some(shooter) = brightest.filter(|_| unshot(&self.patches) > tolerance * first)
            else {
                break;
            };
            let shot = std::mem::take(&mut self.patches[shooter].unshot);
            for (patch, &form_factor) in self.patches.iter_mut().zip(&columns[shooter]) {
                let gained = patch.reflectance * shot * form_factor;
                (patch.radiosity, patch.unshot) = (patch.radiosity + gained, patch.unshot + gained);
            }
        }
        unshot(&self.patches) / first
    }
}
