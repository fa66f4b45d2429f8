//! The film, which accumulates each pixel's samples during progressive rendering.
//!
//! The work is cut into *strips*: one sample of a few rows. Each pixel's samples are added in their
//! order, so the picture is the same however the strips are divided among threads or calls.

use std::ops::Range;

use glam::{DMat4, Vec2, Vec4};

use super::cache::TracerCache;
use super::lens::ThinLens;
use super::path::RayPath;
use super::sampler::PixelSampler;
use super::spawn::Ray;
use super::tracer::{Tracer, Workspace};
use super::workers::Workers;
use super::world::ShapeMode;
use crate::error::Result;
use crate::frame::{Frame, Rectangle, check_memory};
use crate::limits;
use crate::memory::{self, Advice};
use crate::pipeline::{Counters, Pipeline};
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
            samples: scene.rays_per_pixel(),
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

    /// The sample that is being traced, counted from 0.
    pub(crate) fn sample(&self) -> u32 {
        (self.done / self.strips()) as u32
    }

    /// From world space to the space of its rays.
    pub(crate) fn view(&self) -> DMat4 {
        self.view.matrix()
    }

    /// The primary ray through a point of the viewport, whose sides go from 0 to 1.
    pub(crate) fn ray_at(&self, point: Vec2, seed: u32) -> Ray {
        let Rectangle { x, y, width, height } =
            self.lens.viewport.within(Rectangle::of_size(self.size.map(|side| side as u32)));
        let position =
            Vec2::new(x as f32, y as f32) + point * Vec2::new(width as f32, height as f32);
        self.lens.ray_at(position, PixelSampler::independent(seed))
    }

    /// Traces at least one round of strips, and then more until all are done or `keep_going` is false.
    pub(crate) fn expose(
        &mut self,
        scene: &Scene,
        pipeline: &mut Pipeline,
        cache: &mut TracerCache,
        keep_going: &dyn Fn() -> bool,
    ) -> Result<Counters> {
        cache.with_workers(scene, self.view(), pipeline, |workers| {
            while self.progress() < 1.0 {
                self.expose_round(workers)?;
                if !keep_going() {
                    break;
                }
            }
            Ok(())
        })
    }

    /// Traces a few strips for each thread, all of the current sample.
    pub(crate) fn expose_round(&mut self, workers: &Workers) -> Result<()> {
        if self.pixels.is_empty() {
            let Scene { size, bits, .. } = *workers.tracer.scene;
            // The output frame is counted now, so that memory does not run out after the tracing.
            let bytes =
                memory::pixels(size, size_of::<FilmPixel>()) + Frame::empty().shortfall(size, bits);
            check_memory(size, bytes, Advice::Size)?;
        }
        let mut pixels = std::mem::take(&mut self.pixels);
        pixels.resize(self.size[0] * self.size[1], FilmPixel::EMPTY);
        let mut strips: Vec<_> = (pixels.chunks_mut(PACKET_SIDE * self.size[0]).enumerate())
            .skip(self.done % self.strips())
            .take(8 * workers.threads.count())
            .map(|(number, pixels)| Strip { top: number * PACKET_SIDE, pixels })
            .collect();
        workers.for_each(&mut strips, |work, strip| self.trace_strip(&workers.tracer, work, strip));
        self.done += strips.len();
        self.pixels = pixels;
        Ok(())
    }

    fn trace_strip(&self, tracer: &Tracer, work: &mut Workspace, strip: &mut Strip) {
        let sample = self.sample();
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
    }

    /// The primary rays, column by column, so that consecutive rays form a square packet.
    fn rays(&self, columns: Range<usize>, rows: Range<usize>, sample: u32) -> Vec<Ray> {
        columns
            .flat_map(|x| rows.clone().map(move |y| self.lens.ray([x as u16, y as u16], sample)))
            .collect()
    }

    /// The position and the ray tree of some samples of a pixel.
    pub(crate) fn explain_samples(
        &self,
        tracer: Tracer,
        pixel: [u32; 2],
        samples: Range<u32>,
    ) -> Vec<(Vec2, RayPath)> {
        let samples = samples.filter(|_| self.region.contains(pixel));
        let pixel = pixel.map(|coordinate| coordinate as u16);
        let rays: Vec<_> = samples.clone().map(|sample| self.lens.ray(pixel, sample)).collect();
        let tracer = Tracer { records_paths: true, ..tracer };
        let paths = tracer.trace(&mut Box::default(), &rays).paths;
        samples.map(|sample| self.lens.sample_position(pixel, sample)).zip(paths).collect()
    }

    /// The same for all its samples.
    pub(crate) fn explain(
        &self,
        scene: &Scene,
        pipeline: &Pipeline,
        cache: &mut TracerCache,
        pixel: [u32; 2],
    ) -> Result<Vec<(Vec2, RayPath)>> {
        cache.with_tracer(pipeline.set, scene, self.view(), ShapeMode::Analytic, |tracer, _| {
            self.explain_samples(tracer, pixel, 0..self.samples)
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
        let top = self.region.y as usize;
        let wanted =
            top * width / BATCH..((top + self.region.height as usize) * width).div_ceil(BATCH);
        let batches = results.chunks_mut(BATCH).enumerate();
        let mut batches: Vec<_> = batches.filter(|(number, _)| wanted.contains(number)).collect();
        let explain = |tracer: Tracer, workspaces: &Spares<Workspace>| {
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
        };
        cache.with_tracer(pipeline.set, scene, self.view(), ShapeMode::Analytic, explain)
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
