//! The phases of a pass, and the memory that they keep between passes.

use std::mem::take;

use super::context::Context;
use super::geometry::Geometry;
use super::placement::Placement;
use super::raster::{BandJob, Rasterizer};
use super::stage_times::Stopwatch;
use super::{Counters, Listing, StageTimes};
use crate::error::Result;
use crate::frame::Frame;
use crate::memory::{self, Advice, Shortage};
use crate::recycle::recycle;
use crate::threads::{Spares, Threads};

#[derive(Default)]
pub(super) struct Machine {
    pub(super) times: StageTimes,
    placements: Vec<Placement<'static>>,
    bands: Vec<BandJob<'static>>,
    geometry: Geometry,
    rasterizers: Spares<Rasterizer>,
}

impl Machine {
    pub(super) fn draw(
        &mut self,
        context: &Context,
        threads: &Threads,
        frame: &mut Frame,
    ) -> Result<Counters> {
        let (mut stopwatch, draws) = (Stopwatch::start(), &context.pass.draws);
        let mut placements = recycle(take(&mut self.placements));
        let bytes = memory::shortfall(&placements, draws.len());
        memory::check(bytes, format_args!("drawing {} meshes", draws.len()), Advice::Model)?;
        let shortage = Shortage::default();
        threads.map_into(draws, &mut placements, |draw| Placement::new(context, draw, &shortage));
        shortage.into_result()?;
        let mut bands = recycle(take(&mut self.bands));
        bands.extend(frame.bands().map(|band| BandJob {
            band,
            counters: Counters::default(),
            times: StageTimes::default(),
        }));

        let mut counters = Counters::default();
        let (mut rest, mut clears) = (placements.as_mut_slice(), true);
        while clears || !rest.is_empty() {
            let group;
            (group, rest) = rest.split_at_mut(next_group(rest, &mut counters));
            self.geometry.transform(context, threads, group)?;
            self.times.vertex += stopwatch.lap();
            let binned = self.geometry.set_up(context, threads, group, bands.len())?;
            counters += binned.bins.iter().map(|bins| bins.counters).sum();
            if let Some(observer) = context.pass.observer {
                observer.geometry(&Listing(binned));
            }
            self.times.setup += stopwatch.lap();
            let shortage = Shortage::default();
            threads.for_each_with(&mut bands, &self.rasterizers, |rasterizer, job| {
                shortage.allows(rasterizer.draw(binned, clears, job));
            });
            shortage.into_result()?;
            self.times.add_bands(stopwatch.lap(), bands.iter_mut().map(|job| take(&mut job.times)));
            clears = false;
        }
        counters += bands.iter().map(|job| job.counters).sum();
        (self.placements, self.bands) = (recycle(placements), recycle(bands));
        Ok(counters)
    }
}

/// How many of the draws go through the pipeline together, which it also counts. Thousands of copies
/// of a large mesh then need no more memory than a few.
fn next_group(placements: &[Placement], counters: &mut Counters) -> usize {
    const ELEMENTS: usize = 1 << 22;
    let mut elements = 0;
    for (number, placement) in placements.iter().enumerate() {
        if elements >= ELEMENTS {
            return number;
        }
        elements += placement.vertex_count + placement.primitive_count;
        counters.vertices += placement.vertex_count as u64;
        counters.triangles += placement.mesh.primitives().len() as u64;
        counters.triangles_missed +=
            (placement.mesh.primitives().len() - placement.primitive_count) as u64;
    }
    placements.len()
}
