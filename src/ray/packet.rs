//! A vector of rays against one box, triangle, sphere or square.
//!
//! The triangle test is *watertight*. Each vertex is projected along the ray by a formula that knows
//! nothing of the triangle, so triangles that share it agree on where it lands. Rounding may then make
//! an edge's sign zero, which counts as inside, but can never reverse it.

use glam::Vec3;

use crate::simd::{Floats, Mask, Simd, Vector};

/// A few roundings of an `f32`.
pub(super) const SLACK: f32 = 1.0 / (1 << 20) as f32;

#[derive(Clone, Copy)]
pub(super) struct Packet<S: Simd> {
    pub(super) origin: Vector<S>,
    /// Of any length: distances count in it.
    pub(super) direction: Vector<S>,
    pub(super) near: Floats<S>,
    inverse: Vector<S>,
    /// The origin, moved so that a box's low and high sides seem a little farther out.
    shifted: [Vector<S>; 2],
}

/// Where some rays meet a surface.
#[derive(Clone, Copy)]
pub(super) struct Crossing<S: Simd> {
    pub(super) is_hit: Mask<S>,
    pub(super) is_front: Mask<S>,
    pub(super) distance: Floats<S>,
    /// On a triangle, the shares of its second and third corner.
    pub(super) shares: [Floats<S>; 2],
}

/// Two directions across each ray, and one that measures the distance along it.
pub(super) struct Basis<S: Simd>([Vector<S>; 3]);

#[inline(always)]
fn largest<S: Simd>(vector: Vector<S>) -> Floats<S> {
    vector.x.max(vector.y).max(vector.z)
}

#[inline(always)]
fn reciprocal<S: Simd>(value: Floats<S>) -> Floats<S> {
    1.0 / value.abs().below(1e-30).select(1e-30, value)
}

impl<S: Simd> Packet<S> {
    /// No coordinate of any box that it will meet is larger than `reach`.
    #[inline(always)]
    pub(super) fn new(
        origin: Vector<S>,
        direction: Vector<S>,
        near: Floats<S>,
        reach: f32,
    ) -> Self {
        let margin = (largest(origin.abs()) + reach) * SLACK;
        let inverse = Vector {
            x: reciprocal(direction.x),
            y: reciprocal(direction.y),
            z: reciprocal(direction.z),
        };
        Self { origin, direction, near, inverse, shifted: [origin + margin, origin - margin] }
    }

    /// Which rays meet a box no farther than `far`, and where they enter it. A box is entered no
    /// sooner than one that holds it.
    #[inline(always)]
    pub(super) fn enter(&self, [low, high]: &[Vec3; 2], far: Floats<S>) -> (Mask<S>, Floats<S>) {
        let (a, b) =
            ((-self.shifted[0] + *low) * self.inverse, (-self.shifted[1] + *high) * self.inverse);
        let entry = a.x.min(b.x).max(a.y.min(b.y)).max(a.z.min(b.z)).max(self.near);
        (entry.at_most(a.x.max(b.x).min(a.y.max(b.y)).min(a.z.max(b.z)).min(far)), entry)
    }

    #[inline(always)]
    pub(super) fn basis(&self) -> Basis<S> {
        let (direction, zero) = (self.direction, Floats::splat(self.near.simd(), 0.0));
        let unit = direction.normalize();
        let flat = Vector { x: -unit.y, y: unit.x, z: zero };
        let across = flat.select_where(
            unit.x.abs().above(unit.z.abs()),
            Vector { x: zero, y: -unit.z, z: unit.y },
        );
        Basis([across, unit.cross(across), direction * (1.0 / direction.dot(direction))])
    }

    #[inline(always)]
    pub(super) fn triangle(
        &self,
        Basis([across, up, along]): &Basis<S>,
        corners: &[Vec3; 3],
    ) -> Crossing<S> {
        let (a, b, c) =
            (-self.origin + corners[0], -self.origin + corners[1], -self.origin + corners[2]);
        let (ax, ay, bx, by, cx, cy) =
            (a.dot(*across), a.dot(*up), b.dot(*across), b.dot(*up), c.dot(*across), c.dot(*up));
        let (first, second, third) = (cx * by - cy * bx, ax * cy - ay * cx, bx * ay - by * ax);
        let (sum, is_front) = (first + second + third, first.min(second).min(third).at_least(0.0));
        let is_inside =
            (is_front | first.max(second).max(third).at_most(0.0)) & sum.abs().above(0.0);
        if !is_inside.any() {
            return Crossing { is_hit: is_inside, is_front, distance: sum, shares: [sum; 2] };
        }
        let distance =
            (a.dot(*along) * first + b.dot(*along) * second + c.dot(*along) * third) / sum;
        Crossing {
            is_hit: is_inside & distance.above(self.near),
            is_front,
            distance,
            shares: [second / sum, third / sum],
        }
    }

    /// The unit sphere: where the rays go in (-1), or come out (1). The half chord comes from the ray's
    /// nearest point to the centre, which stays precise however far away the ray starts.
    #[inline(always)]
    pub(super) fn sphere(&self, way: f32) -> Crossing<S> {
        let length_squared = self.direction.dot(self.direction);
        let middle = -self.origin.dot(self.direction) / length_squared;
        let nearest = self.origin + self.direction * middle;
        let inside = 1.0 - nearest.dot(nearest);
        let distance = middle + (inside.max(0.0) / length_squared).sqrt() * way;
        let is_front = Mask::splat(middle.simd(), way < 0.0);
        Crossing {
            is_hit: inside.at_least(0.0) & distance.above(self.near),
            is_front,
            distance,
            shares: [middle; 2],
        }
    }

    /// The square of the plane y = 0 from -1 to 1.
    #[inline(always)]
    pub(super) fn square(&self) -> Crossing<S> {
        let distance = -self.origin.y * self.inverse.y;
        let point = (self.origin + self.direction * distance).abs();
        let is_hit = point.x.at_most(1.0) & point.z.at_most(1.0) & distance.above(self.near);
        Crossing { is_hit, is_front: self.direction.y.below(0.0), distance, shares: [distance; 2] }
    }
}
