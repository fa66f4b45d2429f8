//! Progressive refinement radiosity.
//!
//! A patch's form factors tell how much of each other patch's light arrives at it. The patch with the
//! most unshot power shoots it to all the others, again and again, until little is left.

use glam::{DVec3, Vec3};

use super::patches::Patch;

/// Between surfaces that reflect everything, the light would never run out.
const MAX_SHOTS_PER_PATCH: usize = 200;

pub(super) struct PatchSystem {
    pub(super) patches: Vec<Patch>,
    /// For each patch, the form factor to it from each patch so far. A shot reads one such column.
    columns: Vec<Vec<f32>>,
    /// The unshot power before any shot: in all, and in each channel.
    first_unshot: f64,
    first_power: DVec3,
    shots: usize,
}

fn unshot_power(patch: &Patch) -> f32 {
    patch.unshot.abs().element_sum() * patch.area
}

fn total_unshot(patches: &[Patch]) -> f64 {
    patches.iter().map(|patch| f64::from(unshot_power(patch))).sum()
}

fn power(patches: &[Patch], light: fn(&Patch) -> Vec3) -> DVec3 {
    patches.iter().map(|patch| (light(patch).abs() * patch.area).as_dvec3()).sum()
}

impl PatchSystem {
    pub(super) fn new(patches: Vec<Patch>) -> Self {
        Self {
            columns: vec![Vec::new(); patches.len()],
            first_unshot: total_unshot(&patches).max(f64::MIN_POSITIVE),
            first_power: power(&patches, |patch| patch.unshot),
            shots: 0,
            patches,
        }
    }

    /// The patches that have their form factors.
    pub(super) fn rows(&self) -> usize {
        self.columns.first().map_or(0, Vec::len)
    }

    /// Adds the form factors from the next patch to all.
    pub(super) fn add_row(&mut self, row: &[f32]) {
        for (column, &form_factor) in self.columns.iter_mut().zip(row) {
            column.reserve_exact(row.len() - column.len());
            column.push(form_factor);
        }
    }

    /// The fraction of the first bounce's power that is unshot.
    pub(super) fn residual(&self) -> f64 {
        total_unshot(&self.patches) / self.first_unshot
    }

    /// Unshot light would still bounce many times between bright walls. So each channel must also
    /// lack no more than `tolerance` of its light, if all bounces lose as much as those so far did.
    fn has_converged(&self, tolerance: f64) -> bool {
        total_unshot(&self.patches) <= tolerance * self.first_unshot && {
            let unshot = power(&self.patches, |patch| patch.unshot);
            let total = power(&self.patches, |patch| patch.radiosity);
            let (gained, lost) = (total - self.first_power, self.first_power - unshot);
            (unshot * gained).cmple(tolerance * total * lost).all()
        }
    }

    /// Shoots once. Returns false if there was no need, and then frees the form factors.
    pub(super) fn shoot(&mut self, tolerance: f64) -> bool {
        let count = self.patches.len();
        let brightest = (0..count).max_by(|&a, &b| {
            unshot_power(&self.patches[a]).total_cmp(&unshot_power(&self.patches[b]))
        });
        let is_needed = self.shots < MAX_SHOTS_PER_PATCH * count && !self.has_converged(tolerance);
        let Some(shooter) = brightest.filter(|_| is_needed) else {
            self.columns = Vec::new();
            return false;
        };
        let shot = std::mem::take(&mut self.patches[shooter].unshot);
        for (patch, &form_factor) in self.patches.iter_mut().zip(&self.columns[shooter]) {
            let gained = patch.reflectance * shot * form_factor;
            (patch.radiosity, patch.unshot) = (patch.radiosity + gained, patch.unshot + gained);
        }
        self.shots += 1;
        true
    }
}
