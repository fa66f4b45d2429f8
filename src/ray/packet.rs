//! Intersection tests of a packet of rays with one box, triangle, sphere or square.
//!
//! The triangle test is *watertight*. Each vertex is projected along the ray by a formula that does
//! not depend on the triangle, so triangles that share the vertex agree on where it lands. Rounding
//! may then make a 2D edge function zero, which counts as inside, but can never reverse its sign.

use glam::Vec3;

use crate::simd::{Floats, Mask, Simd, Vector};

/// A bound on the relative error of a few `f32` operations.
pub(super) const ROUNDING_ERROR: f32 = 1.0 / (1 << 20) as f32;

#[derive(Clone, Copy)]
pub(super) struct Packet<S: Simd> {
    pub(super) origin: Vector<S>,
    /// Not normalized: distances are in units of its length.
    pub(super) direction: Vector<S>,
    pub(super) near: Floats<S>,
    inverse_direction: Vector<S>,
    /// The origin, offset for a box's low and high planes so that the slab test is conservative.
    padded_origins: [Vector<S>; 2],
}

/// The result of testing a packet against one surface.
#[derive(Clone, Copy)]
pub(super) struct PacketHit<S: Simd> {
    pub(super) is_hit: Mask<S>,
    pub(super) is_front: Mask<S>,
    pub(super) distance: Floats<S>,
    /// On a triangle, the weights of its second and third vertex.
    pub(super) barycentrics: [Floats<S>; 2],
}

/// Ray space: two axes perpendicular to each ray, and one that measures the distance along it.
pub(super) struct RayBasis<S: Simd>([Vector<S>; 3]);

#[inline(always)]
pub(super) fn max_component<S: Simd>(vector: Vector<S>) -> Floats<S> {
    vector.x.max(vector.y).max(vector.z)
}

#[inline(always)]
fn safe_reciprocal<S: Simd>(value: Floats<S>) -> Floats<S> {
    1.0 / value.abs().below(1e-30).select(1e-30, value)
}

impl<S: Simd> Packet<S> {
    /// `max_coordinate` must bound the coordinates of every box that the packet is tested against.
    #[inline(always)]
    pub(super) fn new(
        origin: Vector<S>,
        direction: Vector<S>,
        near: Floats<S>,
        max_coordinate: f32,
    ) -> Self {
        let margin = (max_component(origin.abs()) + max_coordinate) * ROUNDING_ERROR;
        let inverse_direction = Vector {
            x: safe_reciprocal(direction.x),
            y: safe_reciprocal(direction.y),
            z: safe_reciprocal(direction.z),
        };
        Self {
            origin,
            direction,
            near,
            inverse_direction,
            padded_origins: [origin + margin, origin - margin],
        }
    }

    /// Which rays hit a box no farther than `far`, and their entry distances. A box is never
    /// entered sooner than a box that contains it.
    #[inline(always)]
    pub(super) fn slab_test(
        &self,
        [low, high]: &[Vec3; 2],
        far: Floats<S>,
    ) -> (Mask<S>, Floats<S>) {
        let a = (-self.padded_origins[0] + *low) * self.inverse_direction;
        let b = (-self.padded_origins[1] + *high) * self.inverse_direction;
        let entry = a.x.min(b.x).max(a.y.min(b.y)).max(a.z.min(b.z)).max(self.near);
        (entry.at_most(a.x.max(b.x).min(a.y.max(b.y)).min(a.z.max(b.z)).min(far)), entry)
    }

    #[inline(always)]
    pub(super) fn basis(&self) -> RayBasis<S> {
        let direction = self.direction;
        let zero = Floats::splat(self.near.simd(), 0.0);
        let unit = direction.normalize();
        let flat = Vector { x: -unit.y, y: unit.x, z: zero };
        let right = flat.select_where(
            unit.x.abs().above(unit.z.abs()),
            Vector { x: zero, y: -unit.z, z: unit.y },
        );
        RayBasis([right, unit.cross(right), direction * (1.0 / direction.dot(direction))])
    }

    #[inline(always)]
    pub(super) fn triangle(
        &self,
        RayBasis([right, up, forward]): &RayBasis<S>,
        corners: &[Vec3; 3],
    ) -> PacketHit<S> {
        let a = -self.origin + corners[0];
        let b = -self.origin + corners[1];
        let c = -self.origin + corners[2];
        let ax = a.dot(*right);
        let ay = a.dot(*up);
        let bx = b.dot(*right);
        let by = b.dot(*up);
        let cx = c.dot(*right);
        let cy = c.dot(*up);
        let first = cx * by - cy * bx;
        let second = ax * cy - ay * cx;
        let third = bx * ay - by * ax;
        let sum = first + second + third;
        let is_front = first.min(second).min(third).at_least(0.0);
        let is_inside =
            (is_front | first.max(second).max(third).at_most(0.0)) & sum.abs().above(0.0);
        if !is_inside.any() {
            return PacketHit {
                is_hit: is_inside,
                is_front,
                distance: sum,
                barycentrics: [sum; 2],
            };
        }
        let distance =
            (a.dot(*forward) * first + b.dot(*forward) * second + c.dot(*forward) * third) / sum;
        PacketHit {
            is_hit: is_inside & distance.above(self.near),
            is_front,
            distance,
            barycentrics: [second / sum, third / sum],
        }
    }

    /// Intersects the unit sphere where the rays enter (`root` is -1) or leave (1). The half chord
    /// comes from the ray's closest approach to the centre, which stays precise however far away
    /// the ray starts.
    #[inline(always)]
    pub(super) fn sphere(&self, root: f32) -> PacketHit<S> {
        let length_squared = self.direction.dot(self.direction);
        let closest_approach = -self.origin.dot(self.direction) / length_squared;
        let nearest = self.origin + self.direction * closest_approach;
        let discriminant = 1.0 - nearest.dot(nearest);
        let distance = closest_approach + (discriminant.max(0.0) / length_squared).sqrt() * root;
        let is_front = Mask::splat(closest_approach.simd(), root < 0.0);
        PacketHit {
            is_hit: discriminant.at_least(0.0) & distance.above(self.near),
            is_front,
            distance,
            barycentrics: [closest_approach; 2],
        }
    }

    /// Intersects the square from -1 to 1 in the plane y = 0.
    #[inline(always)]
    pub(super) fn square(&self) -> PacketHit<S> {
        let distance = -self.origin.y * self.inverse_direction.y;
        let point = (self.origin + self.direction * distance).abs();
        let is_hit = point.x.at_most(1.0) & point.z.at_most(1.0) & distance.above(self.near);
        PacketHit {
            is_hit,
            is_front: self.direction.y.below(0.0),
            distance,
            barycentrics: [distance; 2],
        }
    }
}
