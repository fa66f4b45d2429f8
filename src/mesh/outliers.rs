//! Stray points in a point cloud, such as a scanner's returns from the sky or a record of zeros.
//!
//! They are found by a fence, as in Tukey's test: the box that holds all but the outermost points on
//! each side, widened by a multiple of its longest side. No shape reaches that far with so few points.

use glam::DVec3;

use super::bounds::Bounds;
use super::indexed::Mesh;

/// For each fence: one point in how many may lie beyond each side of the box, and the multiple of
/// its longest side by which it is widened. A fence that leaves out more points lies farther away.
const FENCES: [(usize, f64); 2] = [(100, 2.0), (10, 100.0)];

/// The box around the points within the fence.
pub(crate) fn inliers(points: impl ExactSizeIterator<Item = DVec3> + Clone) -> Bounds {
    let fence = fence(points.len(), points.clone());
    points.filter(|&point| fence.contains(point)).collect()
}

/// The box outside which one of these `count` points is an outlier.
pub(crate) fn fence(count: usize, points: impl Iterator<Item = DVec3>) -> Bounds {
    /// Enough to estimate a percentile.
    const SAMPLE_SIZE: usize = 1 << 16;
    let step = (count / SAMPLE_SIZE) | 1;
    let mut sample: Vec<_> = points.step_by(step).filter(|point| point.is_finite()).collect();
    let mut fence = Bounds { low: DVec3::MIN, high: DVec3::MAX };
    for (one_in, widening) in FENCES {
        // With so few points, none can be called an outlier.
        if sample.len() < (one_in / 5).max(5) {
            continue;
        }
        let skipped = sample.len().div_ceil(one_in);
        let last = sample.len() - 1;
        let [low, high] = [skipped, last - skipped].map(|rank| {
            DVec3::from([0, 1, 2].map(|axis| {
                sample.select_nth_unstable_by(rank, |a, b| a[axis].total_cmp(&b[axis])).1[axis]
            }))
        });
        let margin = widening * (high - low).max_element();
        if margin > 0.0 {
            fence =
                Bounds { low: fence.low.max(low - margin), high: fence.high.min(high + margin) };
        }
    }
    fence
}

impl Mesh {
    /// Leaves some points out of its bounds, and returns how many.
    pub(crate) fn exclude_outliers(&mut self, is_outlier: impl Fn(DVec3) -> bool) -> usize {
        let points = self.positions().iter().map(|position| position.as_dvec3());
        let count = points.clone().filter(|&point| point.is_finite() && is_outlier(point)).count();
        if count > 0 {
            self.bounds = points.filter(|&point| !is_outlier(point)).collect();
            self.has_outliers = true;
        }
        count
    }
}
