//! Advancing a [`Refinement`], and developing its picture.

use std::time::Duration;

use glam::Vec2;

use super::Renderer;
use super::refinement::{Refinement, Work};
use crate::clock;
use crate::error::Result;
use crate::frame::Frame;
use crate::pipeline::Counters;
use crate::ray::RayPath;
use crate::scene::FrameObserver;

impl Renderer {
    /// Advances the render for about `time`. Every call makes some progress.
    ///
    /// # Errors
    /// As [`render`](Self::render).
    pub fn refine(&mut self, refinement: &mut Refinement, time: Duration) -> Result<()> {
        let Refinement { scene, work, solution, counters, .. } = refinement;
        let start = clock::now();
        let pipeline = &mut self.passes.pipeline;
        let has_time_left = || clock::since(start) < time;
        match work {
            Work::Raster => {}
            Work::Rays(film) => {
                *counters += film.expose(scene, pipeline, &mut self.rays, &has_time_left)?
            }
            Work::Photons(mapper) => {
                *counters += mapper.advance(scene, pipeline, &mut self.rays, &has_time_left)?
            }
            Work::Radiosity(job) => {
                *solution = job
                    .advance(scene, pipeline, &mut self.rays, &has_time_left)?
                    .or(solution.take())
            }
        }
        Ok(())
    }

    pub(crate) fn complete(&mut self, refinement: &mut Refinement) -> Result<()> {
        while refinement.progress() < 1.0 {
            self.refine(refinement, Duration::MAX)?;
        }
        Ok(())
    }

    /// Completes a render that has not begun. Returns the position and the ray tree of each of a
    /// pixel's samples, if it is ray-traced.
    pub(crate) fn complete_and_explain(
        &mut self,
        refinement: &mut Refinement,
        pixel: [u32; 2],
    ) -> Result<Vec<(Vec2, RayPath)>> {
        if let Work::Photons(mapper) = &mut refinement.work {
            mapper.watched = Some(pixel);
        }
        self.complete(refinement)?;
        match &mut refinement.work {
            Work::Rays(film) => {
                film.explain(&refinement.scene, &self.passes.pipeline, &mut self.rays, pixel)
            }
            Work::Photons(mapper) => Ok(std::mem::take(&mut mapper.paths)),
            Work::Raster | Work::Radiosity(_) => Ok(Vec::new()),
        }
    }

    /// Resolves the current state of the render into `frame`. The counters cover all the work so
    /// far.
    ///
    /// # Errors
    /// As [`render`](Self::render).
    #[doc(alias = "resolve")]
    pub fn develop(&mut self, refinement: &Refinement, frame: &mut Frame) -> Result<Counters> {
        self.develop_observed(refinement, frame, &mut ())
    }

    pub(crate) fn develop_observed(
        &mut self,
        refinement: &Refinement,
        frame: &mut Frame,
        observer: &mut dyn FrameObserver,
    ) -> Result<Counters> {
        let Refinement { scene, region, work, solution, counters } = refinement;
        let mut total = *counters;
        total += match work.film() {
            Some(film) => {
                film.develop(scene, &self.passes.pipeline, frame)?;
                self.passes.finish(scene, *region, frame, observer)?
            }
            None => self.passes.run(
                solution.as_ref().map_or(scene, |solution| &solution.scene),
                *region,
                frame,
                observer,
            )?,
        };
        Ok(total)
    }
}
