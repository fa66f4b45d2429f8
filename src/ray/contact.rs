//! From a hit to the surface there: its point, its attributes, and where the next ray may start.
//!
//! A rounded point lies a little above or below its surface, and a ray from below would hit that surface
//! again. So the next ray starts as far off as all the roundings can come to. That is a share of the
//! numbers involved, and so suits a scene of any size.

use std::f32::consts::{PI, TAU};

use glam::{Vec2, Vec3, Vec4};

use super::intersect::{Hit, Line};
use super::packet::SLACK;
use super::world::{Form, Instance, Pose};
use crate::pipeline::{Shading, SurfaceAttributes};

/// A ray at a surface. All but `point` is in eye space.
pub(super) struct Contact<'a> {
    pub(super) instance: &'a Instance<'a>,
    pose: &'a Pose,
    pub(super) hit: Hit,
    /// In the instance's own space.
    point: Vec3,
    pub(super) position: Vec3,
    /// Of the true surface, on the side that the ray came from.
    pub(super) facing: Vec3,
    pub(super) clearance: f32,
}

impl<'a> Contact<'a> {
    pub(super) fn new(instance: &'a Instance<'a>, line: &Line, hit: Hit) -> Self {
        let pose = instance.pose(line.moment);
        let along_ray = || pose.to_local.transform_point3(line.at(hit.distance));
        let (point, outward, size) = match instance.form {
            Form::Sphere => (along_ray().normalize(), along_ray(), Vec3::ONE),
            Form::Square => (along_ray().with_y(0.0), Vec3::Y, Vec3::ZERO),
            Form::Triangles(_) => {
                let [a, b, c] = corners(instance, hit);
                let outward =
                    (b - a).as_dvec3().cross((c - a).as_dvec3()).normalize_or_zero().as_vec3();
                (
                    a + (b - a) * hit.shares[0] + (c - a) * hit.shares[1],
                    outward,
                    a.abs().max(b.abs()).max(c.abs()),
                )
            }
        };
        let position = pose.to_eye.transform_point3(point);
        let magnitudes = position.abs()
            + Vec3::from(pose.to_eye.translation).abs()
            + pose.to_eye.matrix3.abs() * size;
        let facing = unit(pose.normals_to_eye() * outward) * if hit.is_front { 1.0 } else { -1.0 };
        Self {
            instance,
            pose,
            hit,
            point,
            position,
            facing,
            clearance: 2.0 * SLACK * magnitudes.max_element(),
        }
    }

    /// Where a ray in this direction starts.
    pub(super) fn start(&self, direction: Vec3) -> Vec3 {
        self.position + self.facing * self.clearance.copysign(direction.dot(self.facing))
    }

    /// The same for a ray to a light. A mesh stands for a round surface, and its flat faces would
    /// shadow each other in steps. So the point is first raised to the planes that touch that
    /// surface at the corners, as Hanika proposed.
    pub(super) fn start_to_light(&self) -> Vec3 {
        let (mesh, lifted) = (self.instance.mesh, self.start(self.facing));
        if !matches!(self.instance.form, Form::Triangles(_))
            || self.instance.state.shading == Shading::Flat
        {
            return lifted;
        }
        let ([second, third], side) = (self.hit.shares, if self.hit.is_front { 1.0 } else { -1.0 });
        let rise = |(vertex, share): (u32, f32)| {
            let normal = mesh.normals()[vertex as usize].normalize_or_zero() * side;
            normal * (mesh.positions()[vertex as usize] - self.point).dot(normal).max(0.0) * share
        };
        let rise = mesh.primitives()[self.hit.triangle as usize]
            .into_iter()
            .zip([1.0 - second - third, second, third])
            .map(rise)
            .sum();
        lifted + self.pose.to_eye.transform_vector3(rise)
    }

    pub(super) fn attributes(&self, view_vector: Vec3) -> SurfaceAttributes {
        self.attributes_at(self.point, self.position, view_vector)
    }

    /// Those where a ray beside the first meets the plane that touches the surface here.
    pub(super) fn beside(
        &self,
        [origin, direction]: [Vec3; 2],
        center: &SurfaceAttributes,
    ) -> SurfaceAttributes {
        let offset = origin - self.position
            + direction * ((self.position - origin).dot(self.facing) / direction.dot(self.facing));
        let offset = if offset.is_finite() { offset } else { Vec3::ZERO };
        let mut found = self.attributes_at(
            self.point + self.pose.to_local.transform_vector3(offset),
            self.position + offset,
            direction,
        );
        if let Form::Sphere = self.instance.form {
            // Across the seam, s goes the short way round.
            found.texcoords[0].x -= (found.texcoords[0].x - center.texcoords[0].x).round();
            found.texcoords[1] = found.texcoords[0];
        }
        found
    }

    fn attributes_at(&self, point: Vec3, position: Vec3, view_vector: Vec3) -> SurfaceAttributes {
        let (mesh, material) = (self.instance.mesh, &*self.instance.state.material);
        let exact = |normal, tangent: Vec3, texcoord: Vec2| SurfaceAttributes {
            normal,
            tangent: tangent.extend(1.0),
            vertex_color: Vec4::ONE,
            texcoords: [texcoord.extend(0.0); 2],
            ..SurfaceAttributes::default()
        };
        let own = match self.instance.form {
            Form::Square => exact(Vec3::Y, Vec3::X, Vec2::new(point.x, -point.z) * 0.5 + 0.5),
            Form::Sphere if !material.has_maps() => exact(point, Vec3::X, Vec2::ZERO),
            Form::Sphere => {
                let (around, down) = (
                    libm::atan2f(point.x, point.z) / TAU + 0.5,
                    libm::acosf(-point.normalize().y.clamp(-1.0, 1.0)) / PI,
                );
                exact(point, Vec3::new(point.z, 0.0, -point.x), Vec2::new(around, down))
            }
            Form::Triangles(_) => self.interpolate(point),
        };
        let (side, linear) =
            (if self.hit.is_front { 1.0 } else { -1.0 }, &self.pose.to_eye.matrix3);
        let is_flat = self.instance.state.shading == Shading::Flat
            && !material.is_bumpy()
            && !matches!(self.instance.form, Form::Sphere);
        let volume = if material.is_bumpy() { linear.as_dmat3().determinant() } else { 1.0 };
        SurfaceAttributes {
            position: position.extend(if material.is_bumpy() {
                libm::cbrt(volume.abs()) as f32
            } else {
                1.0
            }),
            normal: if is_flat {
                self.facing
            } else {
                unit(self.pose.normals_to_eye() * own.normal) * side
            },
            tangent: unit(*linear * own.tangent.truncate())
                .extend(own.tangent.w * volume.signum() as f32)
                * side,
            local: if material.has_maps() { mesh.bounds.normalizer()(point) } else { Vec3::ZERO },
            view_vector,
            ..own
        }
    }

    /// The vertices' attributes at a point in the triangle's plane.
    fn interpolate(&self, point: Vec3) -> SurfaceAttributes {
        let (vertices, numbers) = (
            self.instance.mesh.vertices(),
            self.instance.mesh.primitives()[self.hit.triangle as usize],
        );
        let [mut second, mut third] = self.hit.shares;
        if point != self.point {
            let [a, b, c] = corners(self.instance, self.hit).map(Vec3::as_dvec3);
            let (normal, offset) = ((b - a).cross(c - a), (point - self.point).as_dvec3());
            let scaled = normal / normal.length_squared();
            (second, third) = (
                second + offset.cross(c - a).dot(scaled) as f32,
                third + (b - a).cross(offset).dot(scaled) as f32,
            );
        }
        fn mix<const N: usize>(
            values: &[[f32; N]],
            numbers: [u32; 3],
            [second, third]: [f32; 2],
        ) -> Option<[f32; N]> {
            let [a, b, c] = numbers.map(|vertex| values.get(vertex as usize));
            let (a, b, c) = (a?, b?, c?);
            Some(std::array::from_fn(|place| {
                a[place] + (b[place] - a[place]) * second + (c[place] - a[place]) * third
            }))
        }
        let shares = [second, third];
        let first = mix(&vertices.texcoords, numbers, shares).unwrap_or_default();
        SurfaceAttributes {
            normal: mix(&vertices.normals, numbers, shares).unwrap_or_default().into(),
            tangent: mix(&vertices.tangents, numbers, shares).unwrap_or_default().into(),
            vertex_color: mix(&vertices.colors, numbers, shares).unwrap_or([1.0; 4]).into(),
            texcoords: [first, mix(&vertices.second_texcoords, numbers, shares).unwrap_or(first)]
                .map(|[s, t]| Vec3::new(s, t, 0.0)),
            ..SurfaceAttributes::default()
        }
    }
}

fn corners(instance: &Instance, hit: Hit) -> [Vec3; 3] {
    instance.mesh.primitives()[hit.triangle as usize]
        .map(|vertex| instance.mesh.positions()[vertex as usize])
}

/// Also where the squares of its components would leave the range of `f32`.
fn unit(vector: Vec3) -> Vec3 {
    vector.try_normalize().unwrap_or_else(|| vector.as_dvec3().normalize_or_zero().as_vec3())
}
