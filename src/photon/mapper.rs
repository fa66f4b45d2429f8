//! The photon mapper's state between time slices, and the order of its work.

use std::sync::Arc;

use glam::Vec2;

use super::light::PassLight;
use super::pass::{Pass, Sources};
use crate::error::Result;
use crate::frame::Rectangle;
use crate::pipeline::{Counters, Pipeline};
use crate::ray::{Film, RayPath, TracerCache, Workers};
use crate::scene::{PhotonView, Scene};

/// A photon-mapped picture in progress.
pub(crate) struct PhotonMapper {
    pub(crate) film: Film,
    /// They are found by the first step.
    sources: Option<Arc<Sources>>,
    pass: Pass,
    /// A pixel whose history is wanted.
    pub(crate) watched: Option<[u32; 2]>,
    /// Its position and ray tree in each pass so far.
    pub(crate) paths: Vec<(Vec2, RayPath)>,
}

impl PhotonMapper {
    pub(crate) fn new(scene: &Scene, region: Option<Rectangle>) -> Result<Self> {
        let pass = Pass::new(scene.supersampling.seed, 0);
        Ok(Self {
            film: Film::new(scene, region)?,
            sources: None,
            pass,
            watched: None,
            paths: Vec::new(),
        })
    }

    /// Takes at least one step, and then more until the picture is done or `keep_going` is false.
    pub(crate) fn advance(
        &mut self,
        scene: &Scene,
        pipeline: &mut Pipeline,
        cache: &mut TracerCache,
        keep_going: &dyn Fn() -> bool,
    ) -> Result<Counters> {
        let view = self.film.view();
        let sources = Arc::clone(match &mut self.sources {
            Some(kept) => kept,
            none => none.insert(Sources::new(pipeline.set, scene, view, cache)?.into()),
        });
        cache.with_workers(scene, view, pipeline, |workers| {
            while self.film.progress() < 1.0 {
                self.step(workers, &sources)?;
                if !keep_going() {
                    break;
                }
            }
            Ok(())
        })
    }

    fn step(&mut self, workers: &Workers, sources: &Sources) -> Result<()> {
        if !self.pass.is_ready() {
            return self.pass.advance(workers, sources, &self.film);
        }
        let sample = self.film.sample();
        let light = PassLight { pass: &self.pass, sources };
        let workers = workers.with_global(&light);
        self.film.expose_round(&workers)?;
        if self.film.sample() == sample {
            return Ok(());
        }
        if let Some(pixel) = self.watched {
            self.paths.extend(self.film.explain_samples(workers.tracer, pixel, sample..sample + 1));
        }
        // All samples of a picture of the photons show the same ones.
        let scene = workers.tracer.scene;
        if scene.photon.show != PhotonView::Photons {
            self.pass = Pass::new(scene.supersampling.seed, sample + 1);
        }
        Ok(())
    }
}
