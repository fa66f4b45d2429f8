//! Supersample anti-aliasing (SSAA).
//!
//! On an ordered n by n grid, a nearly horizontal or vertical edge gets only n steps of coverage.
//! Multi-jittered sampling gives each of the n * n samples its own row and column (the N-rooks
//! condition).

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
    /// An ordered grid: one sample at the centre of each cell.
    #[default]
    Regular,
    /// Multi-jittered (stratified): one sample at a random position in each cell.
    Jittered,
}

/// The settings of supersample anti-aliasing (SSAA).
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Deserialize, serde::Serialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
#[doc(alias = "SSAA")]
pub struct Supersampling {
    /// Samples per pixel, which must be a square: 1, 4, 9, 16 and so on. Render time grows with it.
    pub samples: u32,
    /// The sample pattern.
    pub pattern: SamplePattern,
    /// The random seed of the jitter.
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

    /// The sample positions. The one nearest the pixel centre comes last, so its depth stays in the
    /// z-buffer.
    pub(crate) fn positions(&self) -> Vec<Supersample> {
        let side = self.samples.isqrt();
        // The position of `member`, from 0 to 1, in a random permutation of one column or row of
        // cells.
        let rank = |line: u32, member: u32| {
            let key = |member| (random::hash_pair(self.seed, line * side + member), member);
            ((0..side).filter(|&other| key(other) < key(member)).count() as f32 + 0.5) / side as f32
        };
        let sample = |number: u32| {
            let column = number % side;
            let row = number / side;
            let jitter = match self.pattern {
                SamplePattern::Regular => Vec2::splat(0.5),
                SamplePattern::Jittered => Vec2::new(rank(column, row), rank(side + row, column)),
            };
            let offset = (Vec2::new(column as f32, row as f32) + jitter) / side as f32 - 0.5;
            Supersample { number, offset, side: 1.0 / side as f32 }
        };
        let mut samples: Vec<_> = (0..self.samples).map(sample).collect();
        samples.sort_by(|a, b| b.offset.length().total_cmp(&a.offset.length()));
        samples
    }
}
