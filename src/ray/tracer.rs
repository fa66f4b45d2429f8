//! Whitted's recursion, on a whole list of rays at once.
//!
//! Each ray finds its surface, and the pipeline's units give that its own colour. The rays that it
//! sends on, mirrored, refracted or straight through, form the next list. Their colours then take the
//! place of the cube map's and of the colour buffer's.

use glam::{Vec3, Vec4};
use serde::Serialize;

use super::contact::Contact;
use super::intersect::{Hit, Line, Quarry};
use super::sampling::{Dice, Purpose};
use super::tree::RayPath;
use super::world::World;
use crate::pipeline::{
    Counters, EyeToWorld, ShadedPoint, StageTimes, Stopwatch, SurfacePoint, SurfaceUnits, Surfaces,
};
use crate::scene::{Projection, Scene};
use crate::simd::{BATCH, Floats, InstructionSet, Rgba, Vector, plain};

/// Why a ray was sent.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Errand {
    /// From the camera.
    Primary,
    /// In a mirror.
    Reflection,
    /// Into or out of glass.
    Refraction,
    /// It would have been refracted, and was too flat to get out.
    TotalReflection,
    /// Straight on, through a surface that is blended or cut away.
    Behind,
}

#[derive(Clone, Copy)]
pub(crate) struct Ray {
    pub(super) line: Line,
    /// The origin and the direction of the next pixel's ray to the right, and of that below. They
    /// give textures their footprints.
    pub(super) neighbours: [[Vec3; 2]; 2],
    pub(super) pixel: [u16; 2],
    pub(super) dice: Dice,
    pub(super) errand: Errand,
    /// The instance that last bent it.
    pub(super) sender: Option<u32>,
    /// The most that it can add to its pixel.
    pub(super) weight: f32,
    pub(super) bounces: u32,
    /// The surfaces that it has gone straight through.
    pub(super) layers: u32,
}

impl Ray {
    pub(super) fn new(errand: Errand) -> Self {
        let (line, neighbours) = (Line::between(Vec3::ZERO, Vec3::Z), [[Vec3::ZERO; 2]; 2]);
        Self {
            line,
            neighbours,
            pixel: [0; 2],
            dice: Dice::default(),
            errand,
            sender: None,
            weight: 1.0,
            bounces: 0,
            layers: 0,
        }
    }

    /// Straight down onto a point, for the mean look of a square of this side around it.
    pub(crate) fn onto(point: Vec3, normal: Vec3, height: f32, side: f32) -> Self {
        let (origin, (across, down)) = (point + normal * height, normal.any_orthonormal_pair());
        let line = Line { origin, direction: -normal, near: 0.0, far: 2.0 * height, moment: 0 };
        Self {
            line,
            neighbours: [across, down].map(|step| [origin + step * side, -normal]),
            ..Self::new(Errand::Primary)
        }
    }
}

/// One thread's memory, and what it has done.
#[derive(Default)]
pub(crate) struct Workspace {
    pub(super) units: SurfaceUnits,
    pub(super) counters: Counters,
    pub(super) times: StageTimes,
}

/// What came back along some rays.
#[derive(Default)]
pub(crate) struct Traced {
    /// Already multiplied by alpha.
    pub(crate) colors: Vec<Vec4>,
    pub(super) hits: Vec<Option<Hit>>,
    /// One for each ray, if the tracer explains itself.
    pub(super) paths: Vec<RayPath>,
}

pub(crate) struct Tracer<'a> {
    pub(crate) set: InstructionSet,
    pub(super) scene: &'a Scene,
    pub(crate) world: &'a World<'a>,
    pub(super) surfaces: &'a Surfaces<'a>,
    pub(super) eye_to_world: EyeToWorld,
    pub(super) explains: bool,
}

/// A ray's meeting with a surface.
pub(super) struct Meeting<'a> {
    /// The ray's place in its list.
    pub(super) ray: usize,
    pub(super) contact: Contact<'a>,
    pub(super) point: SurfacePoint,
    pub(super) look: ShadedPoint,
    /// The places in the next list of the mirrored ray, the refracted one, and the one that goes on.
    pub(super) sent: [Option<usize>; 3],
}

/// A ray that could add less is not sent: it is a quarter of a level.
const FAINTEST: f32 = 1.0 / 1024.0;

impl<'a> Tracer<'a> {
    pub(crate) fn trace(&self, work: &mut Workspace, rays: &[Ray]) -> Traced {
        if rays.is_empty() {
            return Traced::default();
        }
        let hits = self.intersect(
            work,
            Quarry::Visible,
            &rays.iter().map(|ray| ray.line).collect::<Vec<_>>(),
        );
        let mut meetings = self.meet(rays, &hits);
        self.find_shadows(work, rays, &mut meetings);
        self.shade(work, &mut meetings);
        let mut next = Vec::new();
        for meeting in &mut meetings {
            meeting.sent = self.send_on(&rays[meeting.ray], meeting).map(|ray| {
                next.push(ray?);
                Some(next.len() - 1)
            });
        }
        let (beyond, mut colors) = (self.trace(work, &next), self.miss(rays, &hits));
        for meeting in &meetings {
            colors[meeting.ray] = self
                .combine(meeting, meeting.sent.map(|sent| sent.map(|sent| beyond.colors[sent])));
        }
        let paths = if self.explains {
            self.tell(rays, &colors, &meetings, &beyond.paths)
        } else {
            Vec::new()
        };
        Traced { colors, hits, paths }
    }

    pub(super) fn intersect(
        &self,
        work: &mut Workspace,
        quarry: Quarry,
        lines: &[Line],
    ) -> Vec<Option<Hit>> {
        let mut stopwatch = Stopwatch::start();
        let hits = self.world.intersect(self.set, quarry, lines);
        work.times.visibility += stopwatch.lap();
        work.counters.rays += lines.len() as u64;
        hits
    }

    /// Grouped by instance, so that each group fills batches.
    pub(super) fn meet(&self, rays: &[Ray], hits: &[Option<Hit>]) -> Vec<Meeting<'a>> {
        let mut found: Vec<_> =
            hits.iter().enumerate().filter_map(|(ray, hit)| Some((ray, (*hit)?))).collect();
        found.sort_by_key(|(_, hit)| hit.instance);
        let meet = |(number, hit): (usize, Hit)| {
            let (ray, instance) = (&rays[number], &self.world.instances[hit.instance as usize]);
            let (contact, material) =
                (Contact::new(instance, &ray.line, hit), &instance.state.material);
            let center = contact.attributes(ray.line.direction);
            let is_wanted = self.surfaces.needs_derivatives(hit.instance as usize)
                || material.reflectivity != 0.0
                || material.transmission != 0.0;
            let neighbours = ray.neighbours.map(|neighbour| {
                if is_wanted { contact.beside(neighbour, &center) } else { center }
            });
            let mut point =
                SurfacePoint { center, neighbours, pixel: ray.pixel, visibility: [1.0; _] };
            // As in the pipeline, the viewer stands at the eye even if the camera's rays are parallel.
            if ray.bounces == 0 && self.scene.camera.projection == Projection::Orthographic {
                for attributes in point.neighbours.iter_mut().chain([&mut point.center]) {
                    attributes.view_vector = attributes.position.truncate();
                }
            }
            Meeting { ray: number, contact, point, look: ShadedPoint::default(), sent: [None; 3] }
        };
        found.into_iter().map(meet).collect()
    }

    pub(super) fn shade(&self, work: &mut Workspace, meetings: &mut [Meeting]) {
        work.counters.fragments_shaded += meetings.len() as u64;
        let mut looks = [ShadedPoint::default(); BATCH];
        for batch in meetings
            .chunk_by_mut(|a, b| a.contact.hit.instance == b.contact.hit.instance)
            .flat_map(|group| group.chunks_mut(BATCH))
        {
            let (draw, points) = (
                batch[0].contact.hit.instance as usize,
                batch.iter().map(|meeting| &meeting.point),
            );
            self.surfaces.shade(&mut work.units, draw, points, |index, look| looks[index] = look);
            batch.iter_mut().zip(looks).for_each(|(meeting, look)| meeting.look = look);
        }
    }

    fn send_on(&self, ray: &Ray, meeting: &Meeting) -> [Option<Ray>; 3] {
        let material = &*meeting.contact.instance.state.material;
        if meeting.is_cut_away() {
            return [None, None, ray.through(meeting, 1.0)];
        }
        let ratio = if meeting.contact.hit.is_front {
            1.0 / material.refractive_index
        } else {
            material.refractive_index
        };
        let (mirrored, clarity) =
            (material.reflectivity * meeting.look.gloss.max_element(), meeting.clarity());
        // Together they never weigh more than this ray, which bounds the width of the tree.
        let total = (mirrored.abs() + material.transmission.abs() + clarity).max(1.0);
        let bent = |share: f32, ratio| {
            let weight = ray.weight * share.abs() / total;
            (weight >= FAINTEST && ray.bounces < self.scene.ray.depth)
                .then(|| Ray { weight, ..ray.bent(meeting, ratio) })
        };
        [
            bent(mirrored, None),
            bent(material.transmission, Some(ratio)),
            material.blending().and_then(|_| ray.through(meeting, clarity / total)),
        ]
    }

    /// In the pipeline's order: the glints are added, then come the fog, the alpha test and blending.
    fn combine(&self, meeting: &Meeting, [mirrored, refracted, behind]: [Option<Vec4>; 3]) -> Vec4 {
        let (state, look) = (meeting.contact.instance.state, meeting.look);
        let (material, behind) = (&*state.material, behind.unwrap_or_default());
        if meeting.is_cut_away() {
            return behind;
        }
        let seen = |color: Option<Vec4>| color.unwrap_or_default().truncate();
        let color = look.color.truncate()
            + seen(mirrored) * look.gloss * material.reflectivity
            + seen(refracted) * material.transmission;
        let mut rgb = Vector::splat(plain(), color).saturate();
        if let Some(fog) = state.fog.or(self.scene.fog) {
            rgb = fog.apply(rgb, Floats::splat(plain(), meeting.contact.hit.distance.abs()));
        }
        match material.blending() {
            Some(blend) => blend.apply(
                Rgba { rgb, alpha: Floats::splat(plain(), look.color.w) }.saturate(),
                Rgba::splat(plain(), behind),
            ),
            None => Rgba { rgb, alpha: Floats::splat(plain(), 1.0) },
        }
        .saturate()
        .first()
    }
}

impl Meeting<'_> {
    pub(super) fn is_cut_away(&self) -> bool {
        self.contact
            .instance
            .state
            .material
            .cutoff()
            .is_some_and(|cutoff| self.look.color.w.clamp(0.0, 1.0) < cutoff)
    }

    /// How much of what lies behind comes straight through.
    pub(super) fn clarity(&self) -> f32 {
        let Some(blend) = self.contact.instance.state.material.blending() else {
            return f32::from(self.is_cut_away());
        };
        let over = |level: f32| {
            blend
                .apply(
                    Rgba::splat(plain(), self.look.color).saturate(),
                    Rgba::splat(plain(), Vec4::splat(level)),
                )
                .first()
        };
        if self.is_cut_away() {
            1.0
        } else {
            (over(1.0) - over(0.0)).truncate().abs().element_sum() / 3.0
        }
    }
}

impl Ray {
    /// The same ray, from just past a surface.
    pub(super) fn through(&self, meeting: &Meeting, share: f32) -> Option<Self> {
        let Contact { hit, clearance, .. } = meeting.contact;
        // Past the limit, it meets nothing more.
        let near = if self.layers + 1 < crate::limits::RAY_LAYERS {
            hit.distance + clearance / self.line.direction.length()
        } else {
            f32::MAX
        };
        let next = Self {
            line: Line { near, ..self.line },
            errand: Errand::Behind,
            weight: self.weight * share,
            layers: self.layers + 1,
            ..*self
        };
        Some(next).filter(|next| next.weight >= FAINTEST)
    }

    /// Mirrored, or with the ratio of the indices, this side over the other, refracted.
    fn bent(&self, Meeting { contact, point, look, .. }: &Meeting, ratio: Option<f32>) -> Self {
        let bend = |view_vector: Vec3, normal: Vec3| {
            let (view_vector, normal) = (
                Vector::splat(plain(), view_vector).normalize(),
                Vector::splat(plain(), normal).normalize(),
            );
            let (refracted, gets_through) = view_vector.refract(normal, ratio.unwrap_or(1.0));
            if ratio.is_some() && gets_through.any() {
                (refracted.first(), true)
            } else {
                (view_vector.reflect(normal).first(), false)
            }
        };
        let ((smooth, is_refracted), dice) =
            (bend(self.line.direction, look.normal), self.dice.branch(ratio.is_some().into()));
        let roughness = contact.instance.state.material.roughness;
        let mut direction = if roughness > 0.0 {
            (smooth + dice.across(Purpose::Roughness, smooth) * roughness).normalize()
        } else {
            smooth
        };
        // A normal that is interpolated or bumped may send it to the wrong side of the true surface.
        if (direction.dot(contact.facing) < 0.0) != is_refracted {
            direction = direction.reflect(contact.facing);
        }
        let neighbours = [0, 1].map(|axis| {
            let (beside, [_, view_vector]) = (point.neighbours[axis], self.neighbours[axis]);
            let turned = bend(view_vector, beside.normal + look.normal - point.center.normal).0;
            [beside.position.truncate(), turned + direction - smooth]
        });
        Self {
            line: Line {
                origin: contact.start(direction),
                direction,
                near: 0.0,
                far: f32::MAX,
                ..self.line
            },
            neighbours,
            dice,
            errand: match (ratio, is_refracted) {
                (None, _) => Errand::Reflection,
                (_, true) => Errand::Refraction,
                (_, false) => Errand::TotalReflection,
            },
            sender: Some(contact.hit.instance),
            bounces: self.bounces + 1,
            ..*self
        }
    }
}
