//! Anti-aliasing by several samples per pixel.
//!
//! On a regular grid of n by n, an edge that is nearly level or upright still meets only n rows of
//! samples. Jittering gives each of the n * n samples a row and a column of its own.

use glam::Vec2;

use crate::error::{Result, require};
use crate::limits;
use crate::pipeline::Supersample;
use crate::random;
use crate::setters::setters;

/// Where the samples lie in a pixel. All pixels have the same pattern.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Deserialize, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum SamplePattern {
    /// At the centres of a grid's cells.
    #[default]
    Regular,
    /// One at random in each cell.
    Jittered,
}

/// How many samples make a pixel.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Deserialize, serde::Serialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Supersampling {
    /// A square number: 1, 4, 9, 16 and so on. The time grows with it.
    pub samples: u32,
    /// Where they lie.
    pub pattern: SamplePattern,
    /// Selects the jitter.
    pub seed: u32,
}

setters!(Supersampling { with_samples => samples: u32, with_pattern => pattern: SamplePattern, with_seed => seed: u32 });

impl Default for Supersampling {
    fn default() -> Self {
        Self { samples: 1, pattern: SamplePattern::default(), seed: 0 }
    }
}

impl Supersampling {
    pub(crate) fn validate(&self) -> Result<()> {
        limits::check("`samples`", self.samples, limits::SAMPLES)?;
        let side = self.samples.isqrt();
        require!(
            side > 0 && side * side == self.samples,
            "`samples` is {}, but must be a square: 1, 4, 9, 16, ...",
            self.samples
        );
        Ok(())
    }

    /// The one nearest the pixel's centre comes last, so that it is the one left in the z-buffer.
    pub(crate) fn positions(&self) -> Vec<Supersample> {
        let side = self.samples.isqrt();
        // Where `member` comes in a random order of the cells of one column or row, from 0 to 1.
        let rank = |line: u32, member: u32| {
            let key = |member| (random::hash_pair(self.seed, line * side + member), member);
            ((0..side).filter(|&other| key(other) < key(member)).count() as f32 + 0.5) / side as f32
        };
        let sample = |number: u32| {
            let (column, row) = (number % side, number / side);
            let within = match self.pattern {
                SamplePattern::Regular => Vec2::splat(0.5),
                SamplePattern::Jittered => Vec2::new(rank(column, row), rank(side + row, column)),
            };
            let offset = (Vec2::new(column as f32, row as f32) + within) / side as f32 - 0.5;
            Supersample { number, offset, side: 1.0 / side as f32 }
        };
        let mut samples: Vec<_> = (0..self.samples).map(sample).collect();
        samples.sort_by(|a, b| b.offset.length().total_cmp(&a.offset.length()));
        samples
    }
}
