//! Stray points in a point cloud, such as a scanner's returns from the sky or a record of zeros.
//!
//! They are found by a fence, as in Tukey's test: the box that holds all but the outermost hundredth
//! on each side, widened by twice its longest side. No shape reaches that far with so few points.

use glam::DVec3;

use super::{Bounds, Mesh};

/// The box around the points within the fence.
pub(crate) fn inliers(points: impl ExactSizeIterator<Item = DVec3> + Clone) -> Bounds {
    match fence(points.clone()) {
        Some(fence) => points.filter(|&point| fence.contains(point)).collect(),
        None => points.collect(),
    }
}

fn fence(points: impl ExactSizeIterator<Item = DVec3>) -> Option<Bounds> {
    /// Among fewer, each point is a part of the shape.
    const FEWEST: usize = 20;
    /// Enough to estimate a percentile.
    const SAMPLE: usize = 1 << 16;
    const WIDENING: f64 = 2.0;
    let step = (points.len() / SAMPLE) | 1;
    let mut sample: Vec<_> = points.step_by(step).filter(|point| point.is_finite()).collect();
    if sample.len() < FEWEST {
        return None;
    }
    let (skipped, last) = (sample.len().div_ceil(100), sample.len() - 1);
    let [low, high] = [skipped, last - skipped].map(|rank| {
        DVec3::from([0, 1, 2].map(|axis| {
            sample.select_nth_unstable_by(rank, |a, b| a[axis].total_cmp(&b[axis])).1[axis]
        }))
    });
    let margin = WIDENING * (high - low).max_element();
    (margin > 0.0).then_some(Bounds { low: low - margin, high: high + margin })
}

impl Mesh {
    /// Leaves a cloud's outliers out of its bounds, and returns how many there are.
    pub(crate) fn exclude_outliers(&mut self) -> usize {
        let points = self.positions().iter().map(|position| position.as_dvec3());
        let bounds = inliers(points.clone());
        let count = points.filter(|&point| point.is_finite() && !bounds.contains(point)).count();
        (self.bounds, self.has_outliers) = (bounds, count > 0);
        count
    }
}
