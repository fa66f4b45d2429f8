//! Axis-aligned bounding boxes.

use glam::{BVec3, DVec3, Vec3};

/// The smallest box around some points. Points that are not finite are left out.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Bounds {
    pub(crate) low: DVec3,
    pub(crate) high: DVec3,
}

impl Bounds {
    pub(crate) const EMPTY: Self = Self { low: DVec3::INFINITY, high: DVec3::NEG_INFINITY };

    /// The same as collecting the points, and several times faster if all are finite.
    pub(crate) fn around(points: &[[f32; 3]]) -> Self {
        let points = points.iter().map(|&point| Vec3::from(point));
        let (mut low, mut high, mut zeros) = (Vec3::INFINITY, Vec3::NEG_INFINITY, Vec3::ZERO);
        for point in points.clone() {
            (low, high) = (low.min(point), high.max(point));
            // It becomes NaN if any point is not finite.
            zeros += point * 0.0;
        }
        if zeros == Vec3::ZERO {
            Self { low: low.as_dvec3(), high: high.as_dvec3() }
        } else {
            points.map(|point| point.as_dvec3()).collect()
        }
    }

    pub(crate) fn is_empty(self) -> bool {
        self.low.x > self.high.x
    }

    pub(crate) fn union(self, other: Self) -> Self {
        Self { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    pub(crate) fn contains(self, point: DVec3) -> bool {
        point.cmpge(self.low).all() && point.cmple(self.high).all()
    }

    /// The origin if the box is empty.
    pub(crate) fn center(self) -> DVec3 {
        if self.is_empty() { DVec3::ZERO } else { self.low * 0.5 + self.high * 0.5 }
    }

    /// Half the diagonal.
    pub(crate) fn radius(self) -> f64 {
        if self.is_empty() { 0.0 } else { (self.high - self.low).length() / 2.0 }
    }

    /// Maps points so that the box is centred, and spans -1 to 1 along its longest side.
    pub(crate) fn normalizer(self) -> impl Fn(Vec3) -> Vec3 {
        let center = self.center().as_vec3();
        let scale = (2.0 / (self.high - self.low).max_element()) as f32;
        move |point| (point - center) * scale
    }

    /// Eight points, or none if the box is empty.
    pub(crate) fn corners(self) -> impl Iterator<Item = DVec3> + Clone {
        (0..if self.is_empty() { 0 } else { 8 }).map(move |bits| {
            DVec3::select(
                BVec3::new(bits & 1 != 0, bits & 2 != 0, bits & 4 != 0),
                self.high,
                self.low,
            )
        })
    }
}

impl FromIterator<DVec3> for Bounds {
    fn from_iter<T: IntoIterator<Item = DVec3>>(points: T) -> Self {
        points
            .into_iter()
            .filter(|point| point.is_finite())
            .fold(Self::EMPTY, |bounds, point| bounds.union(Self { low: point, high: point }))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_fast_bounds_equal_the_collected_ones() {
        for last in [0.5, -9.0, f32::NAN, f32::INFINITY] {
            let points = [[1.0, -2.0, 3.0], [-4.0, 5.0, 0.0], [7.0, last, 1.0]];
            for points in [&points[..], &[]] {
                let plain: Bounds =
                    points.iter().map(|&point| Vec3::from(point).as_dvec3()).collect();
                let fast = Bounds::around(points);
                assert_eq!((fast.low, fast.high), (plain.low, plain.high));
            }
        }
    }
}
