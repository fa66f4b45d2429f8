//! Axis-aligned bounding boxes.

use glam::{BVec3, DVec3, DVec4, Vec3};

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
        /// So many points fill whole vectors, and a plain loop over their numbers is vectorized.
        const GROUP: usize = 4;
        let (groups, rest) = points.as_chunks::<GROUP>();
        let [mut low, mut high, mut zeros] =
            [f32::INFINITY, f32::NEG_INFINITY, 0.0].map(|start| [start; 3 * GROUP]);
        let mut add = |values: &[f32]| {
            for (index, &value) in values.iter().enumerate() {
                low[index] = if low[index] < value { low[index] } else { value };
                high[index] = if high[index] > value { high[index] } else { value };
                // It becomes NaN if any point is not finite.
                zeros[index] += value * 0.0;
            }
        };
        groups.iter().for_each(|group| add(group.as_flattened()));
        add(rest.as_flattened());
        if zeros != [0.0; _] {
            return points.iter().map(|&point| Vec3::from(point).as_dvec3()).collect();
        }
        let corners = |values: [f32; 3 * GROUP]| {
            bytemuck::cast::<_, [Vec3; GROUP]>(values).into_iter().map(|corner| corner.as_dvec3())
        };
        Self {
            low: corners(low).fold(DVec3::INFINITY, DVec3::min),
            high: corners(high).fold(DVec3::NEG_INFINITY, DVec3::max),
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

    /// Whether any of it lies on a plane's positive side.
    pub(crate) fn reaches_inside(&self, plane: DVec4) -> bool {
        let half = (self.high - self.low) / 2.0;
        plane.dot(self.center().extend(1.0)) + plane.truncate().abs().dot(half) >= 0.0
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
            for points in [&points.repeat(3)[2..], &points[..], &[]] {
                let plain: Bounds =
                    points.iter().map(|&point| Vec3::from(point).as_dvec3()).collect();
                let fast = Bounds::around(points);
                assert_eq!((fast.low, fast.high), (plain.low, plain.high));
            }
        }
    }
}
