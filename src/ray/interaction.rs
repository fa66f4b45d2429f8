//! From a hit to the surface there: its position, its attributes, and the origins of secondary
//! rays.
//!
//! A rounded hit point lies a little above or below its surface, and a ray from below would hit
//! that surface again (*self-intersection*, seen as acne). So secondary rays start off the surface
//! by a bound on the rounding error. The bound is relative to the coordinates, and so suits a scene
//! of any scale.

use std::f32::consts::{PI, TAU};

use glam::{Vec2, Vec3, Vec4};

use super::packet::ROUNDING_ERROR;
use super::segment::{Hit, RaySegment};
use super::world::{Instance, Pose, Surface};
use crate::pipeline::{Shading, SurfaceAttributes};

/// The local geometry at a hit. All but `point` is in eye space.
pub(super) struct SurfaceInteraction<'a> {
    pub(super) instance: &'a Instance<'a>,
    pose: &'a Pose,
    pub(super) hit: Hit,
    /// In object space.
    point: Vec3,
    pub(super) position: Vec3,
    /// The normal of the unshaded surface, on the side that the ray came from.
    pub(super) geometric_normal: Vec3,
    /// How far rounding may have moved `position` off the surface.
    pub(super) error_bound: f32,
}

impl<'a> SurfaceInteraction<'a> {
    pub(super) fn new(instance: &'a Instance<'a>, segment: &RaySegment, hit: Hit) -> Self {
        let pose = instance.pose(segment.time);
        let local_hit = || pose.to_local.transform_point3(segment.at(hit.distance));
        let (point, outward, local_magnitude) = match instance.surface {
            Surface::Sphere => (local_hit().normalize(), local_hit(), Vec3::ONE),
            Surface::Square => (local_hit().with_y(0.0), Vec3::Y, Vec3::ZERO),
            Surface::Triangles => {
                let [a, b, c] = corners(instance, hit);
                let outward =
                    (b - a).as_dvec3().cross((c - a).as_dvec3()).normalize_or_zero().as_vec3();
                (
                    a + (b - a) * hit.barycentrics[0] + (c - a) * hit.barycentrics[1],
                    outward,
                    a.abs().max(b.abs()).max(c.abs()),
                )
            }
        };
        let position = pose.to_eye.transform_point3(point);
        let magnitudes = position.abs()
            + Vec3::from(pose.to_eye.translation).abs()
            + pose.to_eye.matrix3.abs() * local_magnitude;
        let geometric_normal = robust_normalize(pose.normals_to_eye() * outward)
            * if hit.is_front { 1.0 } else { -1.0 };
        Self {
            instance,
            pose,
            hit,
            point,
            position,
            geometric_normal,
            error_bound: (2.0 * ROUNDING_ERROR * magnitudes.max_element())
                .max(hit.tie.map_or(0.0, |tie| tie.error_bound)),
        }
    }

    /// Whether it lies on the boundary of its triangle or square, where a neighbour is hit too.
    pub(super) fn is_on_edge(&self) -> bool {
        let [second, third] = self.hit.barycentrics;
        match self.instance.surface {
            Surface::Triangles => second.min(third).min(1.0 - second - third) < ROUNDING_ERROR,
            Surface::Square => self.point.abs().max_element() > 1.0 - ROUNDING_ERROR,
            Surface::Sphere => false,
        }
    }

    /// The origin of a secondary ray in this direction, offset to that side of the surface.
    pub(super) fn spawn_origin(&self, direction: Vec3) -> Vec3 {
        self.position
            + self.geometric_normal
                * self.error_bound.copysign(direction.dot(self.geometric_normal))
    }

    /// The origin of a shadow ray. The flat faces of a smooth-shaded mesh would shadow each other
    /// in steps (the *shadow terminator* problem). So the point is first lifted to the tangent
    /// planes of the triangle's vertices, as Hanika proposed.
    pub(super) fn shadow_ray_origin(&self) -> Vec3 {
        let mesh = self.instance.mesh;
        let offset_point = self.spawn_origin(self.geometric_normal);
        if self.instance.surface != Surface::Triangles
            || self.instance.state.shading == Shading::Flat
        {
            return offset_point;
        }
        let [second, third] = self.hit.barycentrics;
        let sign = if self.hit.is_front { 1.0 } else { -1.0 };
        let vertex_lift = |(vertex, weight): (u32, f32)| {
            let normal = mesh.normals()[vertex as usize].normalize_or_zero() * sign;
            normal * (mesh.positions()[vertex as usize] - self.point).dot(normal).max(0.0) * weight
        };
        let lift = mesh.primitives()[self.hit.triangle as usize]
            .into_iter()
            .zip([1.0 - second - third, second, third])
            .map(vertex_lift)
            .sum();
        offset_point + self.pose.to_eye.transform_vector3(lift)
    }

    pub(super) fn attributes(&self, view_vector: Vec3) -> SurfaceAttributes {
        self.attributes_at(self.point, self.position, view_vector)
    }

    /// The attributes where a differential ray meets the tangent plane of this hit.
    pub(super) fn differential_attributes(
        &self,
        [origin, direction]: [Vec3; 2],
        center: &SurfaceAttributes,
    ) -> SurfaceAttributes {
        let offset = origin - self.position
            + direction
                * ((self.position - origin).dot(self.geometric_normal)
                    / direction.dot(self.geometric_normal));
        let offset = if offset.is_finite() { offset } else { Vec3::ZERO };
        let mut attributes = self.attributes_at(
            self.point + self.pose.to_local.transform_vector3(offset),
            self.position + offset,
            direction,
        );
        if let Surface::Sphere = self.instance.surface {
            // Across the seam, s goes the short way round.
            attributes.texcoords[0].x -=
                (attributes.texcoords[0].x - center.texcoords[0].x).round();
            attributes.texcoords[1] = attributes.texcoords[0];
        }
        attributes
    }

    fn attributes_at(&self, point: Vec3, position: Vec3, view_vector: Vec3) -> SurfaceAttributes {
        let mesh = self.instance.mesh;
        let material = &*self.instance.state.material;
        let analytic = |normal, tangent: Vec3, texcoord: Vec2| SurfaceAttributes {
            normal,
            tangent: tangent.extend(1.0),
            vertex_color: Vec4::ONE,
            texcoords: [texcoord.extend(0.0); 2],
            ..SurfaceAttributes::default()
        };
        let local = match self.instance.surface {
            Surface::Square => analytic(Vec3::Y, Vec3::X, Vec2::new(point.x, -point.z) * 0.5 + 0.5),
            Surface::Sphere if !material.has_maps() => analytic(point, Vec3::X, Vec2::ZERO),
            Surface::Sphere => {
                let longitude = libm::atan2f(point.x, point.z) / TAU + 0.5;
                let latitude = libm::acosf(-point.normalize().y.clamp(-1.0, 1.0)) / PI;
                analytic(point, Vec3::new(point.z, 0.0, -point.x), Vec2::new(longitude, latitude))
            }
            Surface::Triangles => self.interpolate(point),
        };
        let sign = if self.hit.is_front { 1.0 } else { -1.0 };
        let linear = &self.pose.to_eye.matrix3;
        let is_flat = self.instance.state.shading == Shading::Flat
            && !material.has_bump_map()
            && !matches!(self.instance.surface, Surface::Sphere);
        let determinant =
            if material.has_bump_map() { linear.as_dmat3().determinant() } else { 1.0 };
        SurfaceAttributes {
            position: position.extend(if material.has_bump_map() {
                libm::cbrt(determinant.abs()) as f32
            } else {
                1.0
            }),
            normal: if is_flat {
                self.geometric_normal
            } else {
                robust_normalize(self.pose.normals_to_eye() * local.normal) * sign
            },
            tangent: robust_normalize(*linear * local.tangent.truncate())
                .extend(local.tangent.w * determinant.signum() as f32)
                * sign,
            local: if material.has_maps() { mesh.bounds.normalizer()(point) } else { Vec3::ZERO },
            view_vector,
            ..local
        }
    }

    /// Interpolates the vertex attributes at a point in the triangle's plane.
    fn interpolate(&self, point: Vec3) -> SurfaceAttributes {
        let vertices = self.instance.mesh.vertices();
        let indices = self.instance.mesh.primitives()[self.hit.triangle as usize];
        let [mut second, mut third] = self.hit.barycentrics;
        if point != self.point {
            let [a, b, c] = corners(self.instance, self.hit).map(Vec3::as_dvec3);
            let normal = (b - a).cross(c - a);
            let offset = (point - self.point).as_dvec3();
            let scaled = normal / normal.length_squared();
            second += offset.cross(c - a).dot(scaled) as f32;
            third += (b - a).cross(offset).dot(scaled) as f32;
        }
        fn lerp_attribute<const N: usize>(
            values: &[[f32; N]],
            indices: [u32; 3],
            [second, third]: [f32; 2],
        ) -> Option<[f32; N]> {
            let [a, b, c] = indices.map(|vertex| values.get(vertex as usize));
            let (a, b, c) = (a?, b?, c?);
            Some(std::array::from_fn(|component| {
                a[component]
                    + (b[component] - a[component]) * second
                    + (c[component] - a[component]) * third
            }))
        }
        let barycentrics = [second, third];
        let first = lerp_attribute(&vertices.texcoords, indices, barycentrics).unwrap_or_default();
        SurfaceAttributes {
            normal: lerp_attribute(&vertices.normals, indices, barycentrics)
                .unwrap_or_default()
                .into(),
            tangent: lerp_attribute(&vertices.tangents, indices, barycentrics)
                .unwrap_or_default()
                .into(),
            vertex_color: lerp_attribute(&vertices.colors, indices, barycentrics)
                .unwrap_or([1.0; 4])
                .into(),
            texcoords: [
                first,
                lerp_attribute(&vertices.second_texcoords, indices, barycentrics).unwrap_or(first),
            ]
            .map(|[s, t]| Vec3::new(s, t, 0.0)),
            ..SurfaceAttributes::default()
        }
    }
}

fn corners(instance: &Instance, hit: Hit) -> [Vec3; 3] {
    instance.mesh.primitives()[hit.triangle as usize]
        .map(|vertex| instance.mesh.positions()[vertex as usize])
}

/// Normalizes a vector even if the squares of its components would leave the range of `f32`.
fn robust_normalize(vector: Vec3) -> Vec3 {
    vector.try_normalize().unwrap_or_else(|| vector.as_dvec3().normalize_or_zero().as_vec3())
}
