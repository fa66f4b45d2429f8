//! Finding what rays hit, a vector of them at a time.
//!
//! The rays of a packet go through the boxes together, in an order that depends on all of them. Each
//! ray's result must not. So a hit counts as no nearer than where the ray enters its boxes, which makes
//! it safe to skip a box beyond the best hit; and of two hits at one distance, the earlier in the scene wins.

use glam::Vec3;

use super::packet::{Crossing, Packet};
use super::world::{Form, Instance, World};
use crate::pipeline::Cull;
use crate::simd::{
    Floats, InstructionSet, Ints, MOST_LANES, Mask, Simd, Vector, lanes, vectorized,
};

/// The points `origin + distance * direction`, for distances above `near` and up to `far`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Line {
    pub(crate) origin: Vec3,
    pub(crate) direction: Vec3,
    pub(crate) near: f32,
    pub(crate) far: f32,
    /// While the shutter is open.
    pub(crate) moment: u8,
}

impl Line {
    /// Short of both ends.
    pub(crate) fn between(origin: Vec3, end: Vec3) -> Self {
        Self { origin, direction: end - origin, near: 0.0, far: 0.9999, moment: 0 }
    }

    pub(super) fn at(&self, distance: f32) -> Vec3 {
        self.origin + self.direction * distance
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Hit {
    pub(super) distance: f32,
    pub(super) instance: u32,
    pub(super) triangle: u32,
    pub(super) shares: [f32; 2],
    pub(super) is_front: bool,
}

/// What is looked for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Quarry {
    /// The nearest surface that is not culled.
    Visible,
    /// Any solid surface that casts shadows. Which one is found is a matter of chance.
    Shadow,
    /// The nearest of the others that cast shadows.
    Veil,
}

impl Quarry {
    #[inline(always)]
    fn includes(self, instance: &Instance) -> bool {
        match self {
            Self::Visible => instance.is_seen,
            Self::Shadow => instance.casts_shadow && instance.is_solid,
            Self::Veil => instance.casts_shadow && !instance.is_solid,
        }
    }
}

/// The best hit of each ray so far.
struct Search<S: Simd> {
    quarry: Quarry,
    in_eye: Packet<S>,
    /// Those that are still looking.
    active: Mask<S>,
    far: Floats<S>,
    instance: Ints<S>,
    triangle: Ints<S>,
    shares: [Floats<S>; 2],
    is_front: Mask<S>,
}

/// The rays that have reached a leaf, and where they entered it.
type Arrival<S> = (Mask<S>, Floats<S>);

const NONE: i32 = i32::MAX;

impl World<'_> {
    pub(crate) fn intersect(
        &self,
        set: InstructionSet,
        quarry: Quarry,
        lines: &[Line],
    ) -> Vec<Option<Hit>> {
        let mut hits = vec![None; lines.len()];
        if self.instances.iter().any(|instance| quarry.includes(instance)) {
            vectorized!(set, |simd| self.search(simd, quarry, lines, &mut hits));
        }
        hits
    }

    #[inline(always)]
    fn search<S: Simd>(&self, simd: S, quarry: Quarry, lines: &[Line], hits: &mut [Option<Hit>]) {
        for (lines, hits) in lines.chunks(lanes::<S>()).zip(hits.chunks_mut(lanes::<S>())) {
            let [x, y, z, dx, dy, dz, near, far] = spread(simd, lines, |line| {
                let Line { origin, direction, near, far, .. } = *line;
                [origin.x, origin.y, origin.z, direction.x, direction.y, direction.z, near, far]
            });
            let in_eye = Packet::new(
                Vector { x, y, z },
                Vector { x: dx, y: dy, z: dz },
                near,
                self.bvh.reach(),
            );
            let (active, none) = (Mask::first(simd, lines.len()), Ints::splat(simd, NONE));
            let mut search = Search {
                quarry,
                in_eye,
                active,
                far,
                instance: none,
                triangle: none,
                shares: [far; 2],
                is_front: active,
            };
            let mut walk = self.bvh.walk();
            while let Some(leaf) = walk.next(&in_eye, search.active, search.far) {
                let number = self.bvh.order[leaf.items.start];
                let instance = &self.instances[number as usize];
                if quarry.includes(instance) {
                    search.visit(instance, number as i32, lines, (leaf.rays, leaf.entry));
                }
            }
            search.report(hits);
        }
    }
}

/// Some numbers of each line, as a vector of each.
#[inline(always)]
fn spread<S: Simd, const N: usize>(
    simd: S,
    lines: &[Line],
    numbers: impl Fn(&Line) -> [f32; N],
) -> [Floats<S>; N] {
    let mut rows = [[1.0; MOST_LANES]; N];
    for (lane, line) in (0..MOST_LANES).zip(lines) {
        rows.iter_mut().zip(numbers(line)).for_each(|(row, number)| row[lane] = number);
    }
    let mut vectors = [Floats::splat(simd, 0.0); N];
    for (vector, row) in vectors.iter_mut().zip(&rows) {
        *vector = Floats::load(simd, row, 0);
    }
    vectors
}

impl<S: Simd> Search<S> {
    /// The rays in an instance's own space. Distances stay as they are.
    #[inline(always)]
    fn localize(&self, instance: &Instance, lines: &[Line], reach: f32) -> Packet<S> {
        let Packet { origin, direction, near, .. } = self.in_eye;
        if let [pose] = &instance.poses[..] {
            return Packet::new(
                origin.transform_point(&pose.to_local),
                direction.transform_vector(&pose.to_local.matrix3.into()),
                near,
                reach,
            );
        }
        let [x, y, z, dx, dy, dz] = spread(near.simd(), lines, |line| {
            let to_local = &instance.pose(line.moment).to_local;
            let (origin, direction) = (
                to_local.transform_point3(line.origin),
                to_local.transform_vector3(line.direction),
            );
            [origin.x, origin.y, origin.z, direction.x, direction.y, direction.z]
        });
        Packet::new(Vector { x, y, z }, Vector { x: dx, y: dy, z: dz }, near, reach)
    }

    #[inline(always)]
    fn visit(&mut self, instance: &Instance, number: i32, lines: &[Line], arrival: Arrival<S>) {
        let Form::Triangles(triangles) = &instance.form else {
            let packet = self.localize(instance, lines, 1.0);
            let ways: &[f32] =
                if matches!(instance.form, Form::Sphere) { &[-1.0, 1.0] } else { &[0.0] };
            for &way in ways {
                self.offer(
                    instance,
                    (number, 0),
                    if way == 0.0 { packet.square() } else { packet.sphere(way) },
                    arrival,
                );
            }
            return;
        };
        let packet = self.localize(instance, lines, triangles.bvh.reach());
        let (basis, mut walk) = (packet.basis(), triangles.bvh.walk());
        while let Some(leaf) = walk.next(&packet, arrival.0 & self.active, self.far) {
            for place in leaf.items {
                let crossing = packet.triangle(&basis, &triangles.corners[place]);
                self.offer(
                    instance,
                    (number, triangles.bvh.order[place] as i32),
                    crossing,
                    (leaf.rays, leaf.entry.max(arrival.1)),
                );
            }
        }
    }

    #[inline(always)]
    fn offer(
        &mut self,
        instance: &Instance,
        (number, triangle): (i32, i32),
        crossing: Crossing<S>,
        (rays, entry): Arrival<S>,
    ) {
        let mut is_hit = crossing.is_hit & rays;
        if !is_hit.any() {
            return;
        }
        match (self.quarry, instance.cull) {
            (Quarry::Visible, Cull::Back) => is_hit = is_hit & crossing.is_front,
            (Quarry::Visible, Cull::Front) => is_hit = is_hit & !crossing.is_front,
            _ => {}
        }
        for &plane in &instance.clip_planes {
            is_hit = is_hit
                & (self.in_eye.origin + self.in_eye.direction * crossing.distance)
                    .plane_distance(plane)
                    .at_least(0.0);
        }
        let (distance, simd) = (crossing.distance.max(entry), rays.simd());
        let is_earlier = Ints::splat(simd, number).below(self.instance)
            | (self.instance.equals(number) & Ints::splat(simd, triangle).below(self.triangle));
        let wins = is_hit & (distance.below(self.far) | (distance.equals(self.far) & is_earlier));
        self.far = wins.select(distance, self.far);
        (self.instance, self.triangle) =
            (wins.select_ints(number, self.instance), wins.select_ints(triangle, self.triangle));
        self.shares = [
            wins.select(crossing.shares[0], self.shares[0]),
            wins.select(crossing.shares[1], self.shares[1]),
        ];
        self.is_front = (wins & crossing.is_front) | (!wins & self.is_front);
        if self.quarry == Quarry::Shadow {
            self.active = self.active & !wins;
        }
    }

    #[inline(always)]
    fn report(&self, hits: &mut [Option<Hit>]) {
        let (found, fronts) = ((!self.instance.equals(NONE)).bits(), self.is_front.bits());
        for (lane, hit) in hits.iter_mut().enumerate().filter(|(lane, _)| found >> lane & 1 == 1) {
            *hit = Some(Hit {
                distance: self.far.lane(lane),
                instance: self.instance.lane(lane) as u32,
                triangle: self.triangle.lane(lane) as u32,
                shares: [self.shares[0].lane(lane), self.shares[1].lane(lane)],
                is_front: fronts >> lane & 1 == 1,
            });
        }
    }
}
