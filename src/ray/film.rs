//! The film, which accumulates each pixel's samples during progressive rendering.
//!
//! The work is cut into *strips*: one sample of a few rows. Each pixel's samples are added in their
//! order, so the picture is the same however the strips are divided among threads or calls.

use std::ops::Range;

use glam::{Vec2, Vec4};

use super::cache::TracerCache;
use super::lens::ThinLens;
use super::path::RayPath;
use super::tracer::{Ray, Tracer, Workspace};
use super::world::ShapeMode;
use crate::error::Result;
use crate::frame::{Frame, Rectangle, check_memory};
use crate::limits;
use crate::memory::{self, Advice};
use crate::pipeline::{Counters, Pipeline, StageTimes, Stopwatch};
use crate::scene::{Scene, View};
use crate::simd::{BATCH, Rgba, Rows, Simd, vectorized, vectors};
use crate::texture::ColorSpace;
use crate::threads::Spares;

/// A packet covers a square of pixels, since such coherent rays visit the same BVH nodes.
const PACKET_SIDE: usize = 4;
/// The columns that are traced together.
const TILE_WIDTH: usize = 128;

// A ray holds its pixel's coordinates in 16 bits each.
const _: () = assert!(limits::PICTURE_SIDE <= 1 << u16::BITS);

struct Strip<'a> {
    top: usize,
    pixels: &'a mut [FilmPixel],
    counters: Counters,
    times: StageTimes,
}

#[derive(Clone, Copy)]
struct FilmPixel {
    sum: Vec4,
    /// The depth of the first sample's hit, in the scene's units.
    depth: f32,
}

impl FilmPixel {
    const EMPTY: Self = Self { sum: Vec4::ZERO, depth: f32::INFINITY };
}

pub(crate) struct Film {
    view: View,
    lens: ThinLens,
    size: [usize; 2],
    /// The pixels that are traced.
    region: Rectangle,
    samples: u32,
    pixels: Vec<FilmPixel>,
    /// The strips that are done, counted through all the samples.
    done: usize,
}

impl Film {
    pub(crate) fn new(scene: &Scene, region: Option<Rectangle>) -> Result<Self> {
        scene.validate()?;
        let view = scene.view()?;
        let whole = Rectangle::of_size(scene.size);
        let lens = ThinLens::new(scene, &view.camera());
        let size = scene.size.map(|side| side as usize);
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
        self.size[1].div_ceil(PACKET_SIDE)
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
        cache: &mut TracerCache,
        work: impl FnOnce(Tracer, &Spares<Workspace>) -> R,
    ) -> Result<R> {
        cache.with_tracer(pipeline.set, scene, self.view.matrix(), ShapeMode::Analytic, work)
    }

    /// Traces at least one round of strips, and then more until all are done or `keep_going` is false.
    pub(crate) fn expose(
        &mut self,
        scene: &Scene,
        pipeline: &mut Pipeline,
        cache: &mut TracerCache,
        keep_going: &dyn Fn() -> bool,
    ) -> Result<Counters> {
        if self.pixels.is_empty() {
            // The output frame is counted now, so that memory does not run out after the tracing.
            let frame = Frame::empty().shortfall(scene.size, scene.bits);
            let bytes = memory::pixels(scene.size, size_of::<FilmPixel>()) + frame;
            check_memory(scene.size, bytes, Advice::Size)?;
        }
        let mut pixels = std::mem::take(&mut self.pixels);
        let mut counters = Counters::default();
        pixels.resize(self.size[0] * self.size[1], FilmPixel::EMPTY);
        let strips = self.strips();
        let threads = &pipeline.threads;
        let mut done = self.done;
        let mut strip_times = Vec::new();
        let mut stopwatch = Stopwatch::start();
        self.with_tracer(scene, pipeline, cache, |tracer, workspaces| {
            while done < strips * self.samples as usize && (done == self.done || keep_going()) {
                let sample = (done / strips) as u32;
                let first = done % strips;
                let rows = pixels
                    .chunks_mut(PACKET_SIDE * self.size[0])
                    .enumerate()
                    .skip(first)
                    .take(8 * threads.count());
                let strip = |(number, pixels)| Strip {
                    top: number * PACKET_SIDE,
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
                strip_times.extend(jobs.iter().map(|strip| strip.times));
            }
        })?;
        pipeline.add_times(stopwatch.lap(), strip_times.into_iter());
        (self.pixels, self.done) = (pixels, done);
        Ok(counters)
    }

    fn trace_strip(&self, tracer: &Tracer, work: &mut Workspace, sample: u32, strip: &mut Strip) {
        let mut stopwatch = Stopwatch::start();
        let Rectangle { x, y, width, height } = self.region;
        let left = x as usize;
        let right = x as usize + width as usize;
        let rows =
            strip.top.max(y as usize)..(strip.top + PACKET_SIDE).min(y as usize + height as usize);
        for start in (left..right).step_by(TILE_WIDTH).filter(|_| !rows.is_empty()) {
            let rays = self.rays(start..right.min(start + TILE_WIDTH), rows.clone(), sample);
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
        strip.counters = std::mem::take(&mut work.counters);
        strip.times = std::mem::take(&mut work.times);
        strip.times.shading = stopwatch.lap().saturating_sub(strip.times.visibility);
    }

    /// The primary rays, column by column, so that consecutive rays form a square packet.
    fn rays(&self, columns: Range<usize>, rows: Range<usize>, sample: u32) -> Vec<Ray> {
        columns
            .flat_map(|x| rows.clone().map(move |y| self.lens.ray([x as u16, y as u16], sample)))
            .collect()
    }

    /// Calls `visit` with the position and the ray tree of each sample of some pixels.
    pub(crate) fn explain(
        &self,
        scene: &Scene,
        pipeline: &Pipeline,
        cache: &mut TracerCache,
        pixel: [u32; 2],
        mut visit: impl FnMut(Vec2, RayPath),
    ) -> Result<()> {
        let samples = Vec::from_iter((0..self.samples).filter(|_| self.region.contains(pixel)));
        let pixel = pixel.map(|coordinate| coordinate as u16);
        self.with_tracer(scene, pipeline, cache, |tracer, _| {
            let tracer = Tracer { records_paths: true, ..tracer };
            let mut work = Box::<Workspace>::default();
            for batch in samples.chunks(BATCH) {
                let rays: Vec<_> =
                    batch.iter().map(|&sample| self.lens.ray(pixel, sample)).collect();
                for (&sample, path) in batch.iter().zip(tracer.trace(&mut work, &rays).paths) {
                    visit(self.lens.sample_position(pixel, sample), path);
                }
            }
        })
    }

    /// Traces the first sample of each pixel in the region on all threads, and calls `visit` with
    /// the pixel's own item of `results` and its ray tree.
    pub(crate) fn explain_all<T: Send>(
        &self,
        scene: &Scene,
        pipeline: &Pipeline,
        cache: &mut TracerCache,
        results: &mut [T],
        visit: impl Fn(&mut T, RayPath) + Sync,
    ) -> Result<()> {
        let width = self.size[0];
        let mut batches: Vec<_> = results.chunks_mut(BATCH).enumerate().collect();
        self.with_tracer(scene, pipeline, cache, |tracer, workspaces| {
            let tracer = Tracer { records_paths: true, ..tracer };
            pipeline.threads.for_each_with(&mut batches, workspaces, |work, (number, results)| {
                let pixel = |index: usize| [index % width, index / width].map(|side| side as u16);
                let pixels = (*number * BATCH..).map(pixel).zip(results.iter_mut());
                let (rays, results): (Vec<_>, Vec<_>) = pixels
                    .filter(|&(pixel, _)| self.region.contains(pixel.map(u32::from)))
                    .map(|(pixel, result)| (self.lens.ray(pixel, 0), result))
                    .unzip();
                let paths = tracer.trace(work, &rays).paths;
                results.into_iter().zip(paths).for_each(|(result, path)| visit(result, path));
            });
        })
    }

    /// Resolves the film: writes the mean of each pixel's samples so far into the frame.
    pub(crate) fn develop(
        &self,
        scene: &Scene,
        pipeline: &Pipeline,
        frame: &mut Frame,
    ) -> Result<()> {
        frame.resize(scene.size, scene.bits)?;
        frame.space = scene.lighting.space;
        let projection = self.view.projection();
        let width = self.size[0];
        let background = scene.background.rgb().extend(1.0) * scene.background_alpha;
        let mut bands: Vec<_> = frame.bands().collect();
        pipeline.threads.for_each(&mut bands, |_, band| {
            let mut means = Rows::default();
            for (row, y) in (0..band.colors.len()).step_by(width).zip(band.top as usize..) {
                let count = (self.done / self.strips()
                    + usize::from(y / PACKET_SIDE < self.done % self.strips()))
                    as f32;
                for left in (0..width).step_by(BATCH) {
                    let length = BATCH.min(width - left);
                    for index in 0..length {
                        let pixel =
                            self.pixels.get(y * width + left + index).unwrap_or(&FilmPixel::EMPTY);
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
