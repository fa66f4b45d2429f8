//! A ray-traced picture in the making: the sum of each pixel's samples so far.
//!
//! The work is cut into *strips*: one sample of a few rows. Each pixel's samples are added in their
//! order, so the picture is the same however the strips are shared among threads or calls.

use std::ops::Range;

use glam::{Vec2, Vec4};

use super::lens::Lens;
use super::tracer::{Ray, Tracer, Workspace};
use super::{Memory, RayPath, Shapes};
use crate::error::Result;
use crate::frame::{Frame, Rectangle, check_memory};
use crate::memory::{self, Advice};
use crate::pipeline::{Counters, Pipeline, StageTimes, Stopwatch};
use crate::scene::{Scene, View};
use crate::simd::{BATCH, Rgba, Rows, Simd, vectorized, vectors};
use crate::texture::ColorSpace;
use crate::threads::Spares;

/// A packet is a square of this side, since neighbouring rays meet the same boxes.
const BLOCK: usize = 4;
/// The columns that are traced together.
const TILE: usize = 128;

struct Strip<'a> {
    top: usize,
    pixels: &'a mut [Exposure],
    counters: Counters,
    times: StageTimes,
}

#[derive(Clone, Copy)]
struct Exposure {
    sum: Vec4,
    /// Of the first sample's hit, in the scene's units.
    depth: f32,
}

impl Exposure {
    const DARK: Self = Self { sum: Vec4::ZERO, depth: f32::INFINITY };
}

pub(crate) struct Film {
    view: View,
    lens: Lens,
    size: [usize; 2],
    /// The pixels that are traced.
    region: Rectangle,
    samples: u32,
    pixels: Vec<Exposure>,
    /// The strips that are done, counted through all the samples.
    done: usize,
}

impl Film {
    pub(crate) fn new(scene: &Scene, region: Option<Rectangle>) -> Result<Self> {
        scene.validate()?;
        let (view, whole) = (scene.view()?, Rectangle::of_size(scene.size));
        let (lens, size) = (Lens::new(scene, &view.camera()), scene.size.map(|side| side as usize));
        let region = whole.within(lens.viewport).within(region.unwrap_or(whole));
        Ok(Self {
            view,
            lens,
            size,
            region,
            samples: scene.supersampling.samples,
            pixels: Vec::new(),
            done: 0,
        })
    }

    fn strips(&self) -> usize {
        self.size[1].div_ceil(BLOCK)
    }

    /// From 0 to 1.
    pub(crate) fn progress(&self) -> f64 {
        self.done as f64 / (self.strips() * self.samples as usize) as f64
    }

    pub(crate) fn has_picture(&self) -> bool {
        self.done >= self.strips()
    }

    fn with_tracer<R>(
        &self,
        scene: &Scene,
        pipeline: &Pipeline,
        memory: &mut Memory,
        work: impl FnOnce(Tracer, &Spares<Workspace>) -> R,
    ) -> Result<R> {
        memory.with_tracer(pipeline.set, scene, (self.view.matrix(), Shapes::True), work)
    }

    /// Traces strips until all are done, or `goes_on` says no more.
    pub(crate) fn expose(
        &mut self,
        scene: &Scene,
        pipeline: &mut Pipeline,
        memory: &mut Memory,
        goes_on: &dyn Fn() -> bool,
    ) -> Result<Counters> {
        if self.pixels.is_empty() {
            // The frame that it is developed into counts too, so that no tracing is in vain.
            let frame = Frame::empty().shortfall(scene.size, scene.bits);
            let bytes = memory::pixels(scene.size, size_of::<Exposure>()) + frame;
            check_memory(scene.size, bytes, Advice::Size)?;
        }
        let (mut pixels, mut counters) = (std::mem::take(&mut self.pixels), Counters::default());
        pixels.resize(self.size[0] * self.size[1], Exposure::DARK);
        let (strips, threads, mut done) = (self.strips(), &pipeline.threads, self.done);
        let mut spent = Vec::new();
        let mut stopwatch = Stopwatch::start();
        self.with_tracer(scene, pipeline, memory, |tracer, workspaces| {
            while done < strips * self.samples as usize && (done == self.done || goes_on()) {
                let (sample, first) = ((done / strips) as u32, done % strips);
                let rows = pixels
                    .chunks_mut(BLOCK * self.size[0])
                    .enumerate()
                    .skip(first)
                    .take(8 * threads.count());
                let strip = |(number, pixels)| Strip {
                    top: number * BLOCK,
                    pixels,
                    counters: Counters::default(),
                    times: StageTimes::default(),
                };
                let mut jobs: Vec<_> = rows.map(strip).collect();
                threads.for_each_with(&mut jobs, workspaces, |work, strip| {
                    self.trace_strip(&tracer, work, sample, strip)
                });
                done += jobs.len();
                counters += jobs.iter().map(|strip| strip.counters).sum();
                spent.extend(jobs.iter().map(|strip| strip.times));
            }
        })?;
        pipeline.add_times(stopwatch.lap(), spent.into_iter());
        (self.pixels, self.done) = (pixels, done);
        Ok(counters)
    }

    fn trace_strip(&self, tracer: &Tracer, work: &mut Workspace, sample: u32, strip: &mut Strip) {
        let (mut stopwatch, Rectangle { x, y, width, height }) = (Stopwatch::start(), self.region);
        let (left, right) = (x as usize, x as usize + width as usize);
        let rows = strip.top.max(y as usize)..(strip.top + BLOCK).min(y as usize + height as usize);
        for start in (left..right).step_by(TILE).filter(|_| !rows.is_empty()) {
            let rays = self.rays(start..right.min(start + TILE), rows.clone(), sample);
            let traced = tracer.trace(work, &rays);
            for ((ray, color), hit) in rays.iter().zip(traced.colors).zip(traced.hits) {
                let [x, y] = ray.pixel.map(usize::from);
                let pixel = &mut strip.pixels[(y - strip.top) * self.size[0] + x];
                pixel.sum += color;
                if let Some(hit) = hit.filter(|_| sample == 0) {
                    pixel.depth = hit.distance;
                }
            }
        }
        (strip.counters, strip.times) =
            (std::mem::take(&mut work.counters), std::mem::take(&mut work.times));
        strip.times.shading = stopwatch.lap().saturating_sub(strip.times.visibility);
    }

    /// Column by column, so that each few form a block.
    fn rays(&self, columns: Range<usize>, rows: Range<usize>, sample: u32) -> Vec<Ray> {
        columns
            .flat_map(|x| rows.clone().map(move |y| self.lens.ray([x as u16, y as u16], sample)))
            .collect()
    }

    /// The trees of rays of some pixels' samples, each with the sample's place in the picture.
    pub(crate) fn explain(
        &self,
        scene: &Scene,
        (pipeline, memory): (&Pipeline, &mut Memory),
        pixels: impl Iterator<Item = [u32; 2]>,
        mut take: impl FnMut(Vec2, RayPath),
    ) -> Result<()> {
        let pixels = pixels
            .filter(|&pixel| self.region.contains(pixel))
            .map(|pixel| pixel.map(|place| place as u16));
        let mut samples = pixels
            .flat_map(|pixel| (0..self.samples).map(move |sample| (pixel, sample)))
            .peekable();
        self.with_tracer(scene, pipeline, memory, |tracer, _| {
            let (tracer, mut work) =
                (Tracer { explains: true, ..tracer }, Box::<Workspace>::default());
            while samples.peek().is_some() {
                let some: Vec<_> = samples.by_ref().take(BATCH).collect();
                let rays: Vec<_> =
                    some.iter().map(|&(pixel, sample)| self.lens.ray(pixel, sample)).collect();
                let paths = tracer.trace(&mut work, &rays).paths;
                some.into_iter()
                    .zip(paths)
                    .for_each(|((pixel, sample), path)| take(self.lens.place(pixel, sample), path));
            }
        })
    }

    /// The mean of the samples so far.
    pub(crate) fn develop(
        &self,
        scene: &Scene,
        pipeline: &Pipeline,
        frame: &mut Frame,
    ) -> Result<()> {
        frame.resize(scene.size, scene.bits)?;
        frame.space = scene.lighting.space;
        let (projection, width) = (self.view.projection(), self.size[0]);
        let background = scene.background.rgb().extend(1.0) * scene.background_alpha;
        let mut bands: Vec<_> = frame.bands().collect();
        pipeline.threads.for_each(&mut bands, |_, band| {
            let mut means = Rows::default();
            for (row, y) in (0..band.colors.len()).step_by(width).zip(band.top as usize..) {
                let count = (self.done / self.strips()
                    + usize::from(y / BLOCK < self.done % self.strips()))
                    as f32;
                for left in (0..width).step_by(BATCH) {
                    let length = BATCH.min(width - left);
                    for index in 0..length {
                        let pixel =
                            self.pixels.get(y * width + left + index).unwrap_or(&Exposure::DARK);
                        let is_traced =
                            count > 0.0 && self.region.contains([(left + index) as u32, y as u32]);
                        let mean = if is_traced { pixel.sum / count } else { background };
                        means.set_item(index, mean);
                        if let Some(wide) = band.wide.get_mut(row + left + index) {
                            *wide = mean.clamp(Vec4::ZERO, Vec4::ONE);
                        }
                        let depth = || {
                            projection.project_point3(glam::DVec3::NEG_Z * f64::from(pixel.depth)).z
                                as f32
                                * 0.5
                                + 0.5
                        };
                        band.depths[row + left + index] =
                            if pixel.depth.is_finite() { depth().clamp(0.0, 1.0) } else { 1.0 };
                    }
                    let colors = &mut band.colors[row + left..][..length];
                    vectorized!(pipeline.set, |simd| store(
                        simd,
                        scene.lighting.space,
                        &means,
                        colors
                    ));
                }
            }
        });
        Ok(())
    }
}

#[inline(always)]
fn store<S: Simd>(simd: S, space: ColorSpace, means: &Rows, colors: &mut [u32]) {
    for at in vectors(simd, 0..colors.len()) {
        let color = means.rgba(at).saturate();
        Rgba { rgb: space.encode(color.rgb), ..color }.pack().store(colors, at.index);
    }
}
