//! Patches, and the light that they pass to each other.
//!
//! A *patch* is a piece of surface that gives off light evenly. Its row of form factors tells how much
//! of each other patch's light arrives at it. In *progressive refinement*, the patch with the most light
//! that it has not yet passed on shoots it to all the others, again and again, until little is left.

use foldhash::HashMap;
use glam::Vec3;

use super::elements::Elements;

pub(super) struct Patch {
    /// A point of it, and the normal there.
    pub(super) viewpoint: [Vec3; 2],
    pub(super) area: f32,
    pub(super) reflectance: Vec3,
    /// The light that it gives off, and the part of that which the others have not yet got.
    pub(super) radiosity: Vec3,
    pub(super) unshot: Vec3,
}

/// A unit cube of a grid.
pub(super) type Cell = [i32; 3];

pub(super) fn cell_of(point: Vec3) -> Cell {
    (point + 0.5).floor().to_array().map(|place| place as i32)
}

/// Puts each element into a patch with those that are near it, face the same way and, if they lie in
/// one plane, `belong` with it. Returns each patch's elements.
pub(super) fn cluster(
    elements: &Elements,
    chosen: impl Iterator<Item = usize>,
    side: f32,
    belong: impl Fn(usize, usize) -> bool,
) -> Vec<Vec<usize>> {
    /// The most pieces into which walls and shadows may cut one cell.
    const MOST_IN_CELL: usize = 8;
    let (mut cells, mut patches) = (HashMap::<_, Vec<usize>>::default(), Vec::<Vec<usize>>::new());
    let middle = |element: usize| elements.middle(elements.triangles[element]);
    for element in chosen {
        let [centroid, normal] = middle(element);
        let in_cell = cells.entry([centroid / side, normal * 1.2].map(cell_of)).or_default();
        let is_joined = |&&patch: &&usize| {
            let first = patches[patch][0];
            middle(first)[1].dot(normal) < 0.9999 || belong(first, element)
        };
        match in_cell.iter().find(is_joined).or(in_cell.get(MOST_IN_CELL - 1)) {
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
pub(super) struct Exchange {
    pub(super) patches: Vec<Patch>,
    /// A row for each patch so far, from it to every patch.
    pub(super) form_factors: Vec<Vec<f32>>,
}

impl Exchange {
    fn power(patch: &Patch) -> f32 {
        patch.unshot.abs().element_sum() * patch.area
    }

    /// Shoots until at most `goal` of the first light is unshot. Returns the share that is.
    pub(super) fn refine(&mut self, goal: f64) -> f64 {
        /// Between surfaces that reflect everything, the light would never run out.
        const MOST_ROUNDS: usize = 200;
        let unshot = |patches: &[Patch]| {
            patches.iter().map(|patch| f64::from(Self::power(patch))).sum::<f64>()
        };
        let (count, first) = (self.patches.len(), unshot(&self.patches).max(f64::MIN_POSITIVE));
        // A shot reads one column.
        let columns: Vec<Vec<f32>> = (0..count)
            .map(|shooter| self.form_factors.iter().map(|row| row[shooter]).collect())
            .collect();
        self.form_factors = Vec::new();
        for _ in 0..MOST_ROUNDS * count {
            let brightest = (0..count).max_by(|&a, &b| {
                Self::power(&self.patches[a]).total_cmp(&Self::power(&self.patches[b]))
            });
            let Some(shooter) = brightest.filter(|_| unshot(&self.patches) > goal * first) else {
                break;
            };
            let shot = std::mem::take(&mut self.patches[shooter].unshot);
            for (patch, &share) in self.patches.iter_mut().zip(&columns[shooter]) {
                let gained = patch.reflectance * shot * share;
                (patch.radiosity, patch.unshot) = (patch.radiosity + gained, patch.unshot + gained);
            }
        }
        unshot(&self.patches) / first
    }
}
