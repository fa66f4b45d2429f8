//! The light that comes straight from the sources.
//!
//! A lamp is small and bright, and the few pixels that it gets on a hemicube would leave blotches on
//! every wall. So the form factor to each of the brightest glowing triangles comes from Lambert's formula
//! for polygons, and rays find how much of it is hidden. The scene's lights go through the illumination
//! equation, and get a shadow ray each.

use std::f32::consts::TAU;

use glam::{DMat4, Vec2, Vec3};
use smallvec::SmallVec;

use crate::lighting::{EyeLight, Illumination, LightModel, MaterialColors};
use crate::pass::Lighting;
use crate::random::{hash_pair, point};
use crate::ray::{Line, Tracer, Workspace};
use crate::simd::{Vector, plain};

/// The rays to a lamp lie on a grid of this side.
const GRID: u32 = 6;

/// A glowing triangle.
pub(super) struct Lamp {
    pub(super) corners: [Vec3; 3],
    pub(super) color: Vec3,
}

pub(super) struct Sources {
    pub(super) lamps: Vec<Lamp>,
    lights: Vec<EyeLight>,
    illumination: Illumination,
}

impl Sources {
    pub(super) fn new(lighting: &Lighting, view: &DMat4, lamps: Vec<Lamp>) -> Self {
        let lights = lighting
            .lights
            .iter()
            .map(|light| EyeLight::new(&light.in_eye_space(view, light.shadow.map(|_| 0))))
            .collect();
        // Only the diffuse weights are read, and no material changes those.
        let illumination = Illumination::new(&MaterialColors::default(), &LightModel::default());
        Self { lamps, lights, illumination }
    }

    /// What arrives at a point with a normal. `seed` selects the rays.
    pub(super) fn light_at(
        &self,
        tracer: &Tracer,
        work: &mut Workspace,
        [position, normal]: [Vec3; 2],
        seed: u32,
    ) -> Vec3 {
        // Each line, with what arrives along it if nothing is in the way.
        let (mut sum, mut feelers) = (Vec3::ZERO, Vec::new());
        let lit = self.illumination.point(
            Vector::splat(plain(), position),
            Vector::splat(plain(), normal),
            Vector::splat(plain(), -normal),
        );
        for light in &self.lights {
            let (arriving, (direction, far)) = (
                light.color * self.illumination.weights(light, &lit).0.lane(0),
                light.seen_from(position),
            );
            if light.shadow.is_none() {
                sum += arriving;
            } else if arriving != Vec3::ZERO {
                feelers.push((
                    Line { origin: position, direction, near: 0.0, far, moment: 0 },
                    arriving,
                ));
            }
        }
        for (lamp, number) in self.lamps.iter().zip(0..) {
            lamp.aim([position, normal], hash_pair(seed, number), &mut feelers);
        }
        let shares = tracer.passing_along(work, feelers.iter().map(|&(line, _)| line));
        sum + feelers
            .iter()
            .zip(shares)
            .map(|(&(_, arriving), share)| arriving * share)
            .sum::<Vec3>()
    }
}

impl Lamp {
    /// Shares out the lamp's light among lines to it, each by how squarely and from how near it shines.
    fn aim(&self, [position, normal]: [Vec3; 2], seed: u32, feelers: &mut Vec<(Line, Vec3)>) {
        let [a, b, c] = self.corners.map(|corner| corner - position);
        let outline = above(normal, [a, b, c]);
        if (b - a).cross(c - a).dot(a) >= 0.0 || outline.len() < 3 {
            return;
        }
        // The part that is above the horizon is a triangle or a quadrilateral.
        for pair in outline[1..].windows(2) {
            let [a, b, c] = [outline[0], pair[0], pair[1]];
            let target = |cell: u32| {
                let square = (Vec2::new((cell % GRID) as f32, (cell / GRID) as f32)
                    + Vec2::from(point(hash_pair(seed, cell))))
                    / GRID as f32;
                let offset = a + (b - a).lerp(c - a, square.y) * square.x.sqrt();
                // The lamp's own cosine is its plane's distance, the same for all, over the length.
                let (direction, length) = offset.normalize_and_length();
                (
                    offset,
                    f64::from(direction.dot(normal).max(1e-6))
                        / f64::from(length)
                        / f64::from(length)
                        / f64::from(length),
                )
            };
            let targets: [_; (GRID * GRID) as usize] =
                std::array::from_fn(|cell| target(cell as u32));
            let (total, arriving) = (
                targets.iter().map(|&(_, weight)| weight).sum::<f64>(),
                self.color * form_factor(normal, [a, b, c]),
            );
            let feeler = |(offset, weight): (Vec3, f64)| {
                (
                    Line::between(position, position + offset * 0.999),
                    arriving * (weight / total) as f32,
                )
            };
            feelers.extend(
                targets.map(feeler).into_iter().filter(|(_, arriving)| arriving.is_finite()),
            );
        }
    }
}

/// What is left of a triangle above the plane through the origin that has this normal.
fn above(normal: Vec3, corners: [Vec3; 3]) -> SmallVec<[Vec3; 4]> {
    let mut outline = SmallVec::new();
    for (from, to) in (0..3).map(|side| (corners[side], corners[(side + 1) % 3])) {
        let (start, end) = (from.dot(normal), to.dot(normal));
        outline.extend((start > 0.0).then_some(from));
        outline
            .extend(((start > 0.0) != (end > 0.0)).then(|| from.lerp(to, start / (start - end))));
    }
    outline
}

/// From the origin to a triangle: each edge adds the angle that it spans, times the cosine between the
/// normal and that of the plane through the edge.
fn form_factor(normal: Vec3, corners: [Vec3; 3]) -> f32 {
    let corners = corners.map(Vec3::normalize_or_zero);
    let edge = |side: usize| {
        let (from, to) = (corners[side], corners[(side + 1) % 3]);
        libm::atan2f(from.cross(to).length(), from.dot(to))
            * from.cross(to).normalize_or_zero().dot(normal)
    };
    (0..3).map(edge).sum::<f32>().abs() / TAU
}
