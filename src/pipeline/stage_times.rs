//! Where the time goes.

use std::time::Duration;

use crate::clock;

/// The wall-clock time of each stage. The last three take turns within a band, so they divide the
/// bands' time as the threads spent it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct StageTimes {
    /// Setting up the draws, and transforming and lighting their vertices.
    pub vertex: Duration,
    /// Culling, clipping and binning.
    pub setup: Duration,
    /// Clearing the buffers.
    pub clear: Duration,
    /// Scan conversion, and the early stencil and depth tests.
    pub visibility: Duration,
    /// Interpolation, all the units up to the colour buffer, and the multisample resolve.
    pub shading: Duration,
}

impl StageTimes {
    /// Adds the `elapsed` time of a phase, given how its bands spent theirs.
    pub(crate) fn add_bands(&mut self, elapsed: Duration, bands: impl Iterator<Item = Self>) {
        let mut spent = [Duration::ZERO; 3];
        for band in bands {
            spent = [spent[0] + band.clear, spent[1] + band.visibility, spent[2] + band.shading];
        }
        let total = spent.iter().sum::<Duration>().max(Duration::from_nanos(1));
        for (stage, spent) in
            [&mut self.clear, &mut self.visibility, &mut self.shading].into_iter().zip(spent)
        {
            *stage += elapsed.mul_f64(spent.div_duration_f64(total));
        }
    }
}

/// Measures one stretch of time after another.
pub(crate) struct Stopwatch(Duration);

impl Stopwatch {
    pub(crate) fn start() -> Self {
        Self(clock::now())
    }

    pub(crate) fn lap(&mut self) -> Duration {
        let last = std::mem::replace(&mut self.0, clock::now());
        self.0.saturating_sub(last)
    }
}
