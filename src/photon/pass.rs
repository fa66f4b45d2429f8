//! One pass: its three maps, built a few batches at a time.

use std::ops::Range;

use glam::{DMat4, Vec3};

use super::emission::{Emission, MapKind};
use super::gather::{DiffuseHits, Gatherer};
use super::map::{Deposit, Kernel, PhotonMap};
use super::roulette::Walk;
use super::sequence::Sequence;
use super::tracing::{Photon, trace_photons};
use crate::error::Result;
use crate::memory::{self, Advice};
use crate::random::hash_pair;
use crate::ray::{Emitters, Film, RayQuery, ShapeMode, Tracer, TracerCache, Workers, Workspace};
use crate::scene::{PhotonView, Scene};
use crate::simd::InstructionSet;

/// A photon counts around any edge, but not on the back of its own surface.
const PHOTON_FADE: [f32; 2] = [-0.95, -0.9];
/// The final gather smooths this map, so its own kernel can be narrow.
const GLOBAL_KERNEL: Kernel = Kernel { width: 2.5, normal_fade: PHOTON_FADE };
const CAUSTIC_KERNEL: Kernel = Kernel { width: 4.0, normal_fade: PHOTON_FADE };
const GATHER_KERNEL: Kernel = Kernel { width: 4.0, normal_fade: [0.8, 1.0] };

/// There is a gather point for so many photons.
const PHOTONS_PER_GATHER_POINT: u32 = 4;

/// The light that is the same in all passes.
pub(super) struct Sources {
    pub(super) emitters: Emitters,
    global: Emission,
    caustic: Emission,
}

impl Sources {
    /// `view` maps world space to the space of the rays.
    pub(super) fn new(
        set: InstructionSet,
        scene: &Scene,
        view: DMat4,
        cache: &mut TracerCache,
    ) -> Result<Self> {
        let emitters = Emitters::new(set, scene, view, cache)?;
        cache.with_tracer(set, scene, view, ShapeMode::Analytic, |tracer, _| {
            let [global, caustic] = [MapKind::Global, MapKind::Caustic]
                .map(|kind| Emission::new(&tracer, &emitters, kind));
            Self { emitters, global, caustic }
        })
    }
}

/// The maps of a pass, in the order in which they are made.
#[derive(Clone, Copy)]
enum Stage {
    Photons(MapKind),
    Gather,
}

const STAGES: [Stage; 3] =
    [Stage::Photons(MapKind::Global), Stage::Photons(MapKind::Caustic), Stage::Gather];

pub(super) struct Pass {
    number: u32,
    pub(super) seed: u32,
    /// One for each stage that is finished.
    maps: Vec<PhotonMap>,
    /// The paths of the current stage that have been traced, and what they left.
    traced: u32,
    deposits: Vec<Deposit>,
}

impl Pass {
    pub(super) fn new(seed: u32, number: u32) -> Self {
        Self {
            number,
            seed: hash_pair(seed, number),
            maps: Vec::new(),
            traced: 0,
            deposits: Vec::new(),
        }
    }

    pub(super) fn is_ready(&self) -> bool {
        self.maps.len() == STAGES.len()
    }

    /// Traces a few batches for each thread, or builds the map that they are for.
    pub(super) fn advance(
        &mut self,
        workers: &Workers,
        sources: &Sources,
        film: &Film,
    ) -> Result<()> {
        let tracer = &workers.tracer;
        let stage = STAGES[self.maps.len()];
        let seed = hash_pair(self.seed, self.maps.len() as u32);
        let settings = tracer.scene.photon;
        let (count, batch_size, kernel) = match stage {
            Stage::Photons(MapKind::Global) => (sources.global.count(), 512, GLOBAL_KERNEL),
            Stage::Photons(MapKind::Caustic) => (sources.caustic.count(), 512, CAUSTIC_KERNEL),
            Stage::Gather => {
                (settings.photons.div_ceil(PHOTONS_PER_GATHER_POINT), 64, GATHER_KERNEL)
            }
        };
        let is_needed = matches!(
            (settings.show, stage),
            (PhotonView::All | PhotonView::Indirect, _)
                | (PhotonView::Photons, Stage::Photons(_))
                | (PhotonView::Caustics, Stage::Photons(MapKind::Caustic))
        );
        if self.traced == count || !is_needed {
            // The kernel's area falls with the cube root of the number of passes.
            let width = kernel.width / libm::cbrtf(self.number as f32 + 1.0).sqrt();
            let deposits = std::mem::take(&mut self.deposits);
            self.maps.push(PhotonMap::new(
                &deposits,
                Kernel { width, ..kernel },
                seed,
                workers.threads,
            ));
            self.traced = 0;
            return Ok(());
        }
        // The batches are the same for any number of threads, and so is the order of the deposits.
        let starts =
            (self.traced..count).step_by(batch_size as usize).take(8 * workers.threads.count());
        let mut jobs: Vec<_> =
            starts.map(|start| (start..count.min(start + batch_size), Vec::new())).collect();
        workers.for_each(&mut jobs, |work, (paths, deposits)| {
            *deposits = match stage {
                Stage::Photons(kind) => shoot(tracer, work, sources, kind, seed, paths.clone()),
                Stage::Gather => {
                    self.gather_points(tracer, work, sources, film, seed, paths.clone())
                }
            }
        });
        for (paths, deposits) in jobs {
            let total = self.deposits.len() + deposits.len();
            if total > self.deposits.capacity() {
                let bytes = memory::bytes(2 * total, PhotonMap::BYTES_PER_DEPOSIT);
                memory::check(bytes, "the photon map", Advice::Photons)?;
            }
            self.deposits.extend(deposits);
            self.traced = paths.end;
        }
        Ok(())
    }

    pub(super) fn gather_points_map(&self) -> &PhotonMap {
        &self.maps[STAGES.len() - 1]
    }

    pub(super) fn map(&self, kind: MapKind) -> &PhotonMap {
        &self.maps[kind as usize]
    }

    pub(super) fn gatherer<'a>(&'a self, sources: &'a Sources) -> Gatherer<'a> {
        Gatherer {
            emitters: &sources.emitters,
            global_map: self.map(MapKind::Global),
            caustic_map: self.map(MapKind::Caustic),
            short: sources.global.bounds.map_or(0.0, |bounds| bounds.radius / 10.0),
            seed: self.seed,
        }
    }

    /// Gathers at points that are spread evenly over the picture, so that they lie where they are needed.
    fn gather_points(
        &self,
        tracer: &Tracer,
        work: &mut Workspace,
        sources: &Sources,
        film: &Film,
        seed: u32,
        paths: Range<u32>,
    ) -> Vec<Deposit> {
        let from_camera = |number: u32| {
            let mut numbers = Sequence::new(seed, number);
            Walk::new(film.ray_at(numbers.next_2d(), numbers.bits()), Vec3::ONE, numbers)
        };
        let points =
            DiffuseHits::find(tracer, work, RayQuery::ClosestHit, paths.map(from_camera).collect())
                .receivers;
        let irradiances = self.gatherer(sources).gather(tracer, work, &points);
        points
            .iter()
            .zip(irradiances)
            .filter_map(|(point, irradiance)| Deposit::new(point, irradiance))
            .collect()
    }
}

fn shoot(
    tracer: &Tracer,
    work: &mut Workspace,
    sources: &Sources,
    kind: MapKind,
    seed: u32,
    numbers: Range<u32>,
) -> Vec<Deposit> {
    let emission = match kind {
        MapKind::Global => &sources.global,
        MapKind::Caustic => &sources.caustic,
    };
    let photons =
        numbers.filter_map(|number| emission.emit(tracer, &sources.emitters, seed, number));
    trace_photons(tracer, work, kind, photons.map(Photon::new).collect())
}
