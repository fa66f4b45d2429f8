//! Filters that average several samples, or *taps*, spread over the footprint.
//!
//! *Anisotropic* cuts a long footprint into pieces that are nearly square, and lets the mipmap
//! filter each. *Brute force* covers it with a grid finer than the texels. The *stochastic* filters
//! take a fixed number of random taps, which turns aliasing into noise; the more evenly the taps
//! are spread, the less noise there is.

use std::sync::LazyLock;

use super::description::TextureObject;
use super::footprint::Request;
use super::sampler::{FootprintAxis, Sampler, TexCoord};
use crate::limits;
use crate::random;
use crate::simd::{At, Floats, Ints, Mask, Rgba, Rows, Simd, vectors};

/// A footprint: its centre and its two sides.
struct Parallelogram<S: Simd> {
    center: [Floats<S>; 2],
    axes: [FootprintAxis<S>; 2],
}

impl<S: Simd> Parallelogram<S> {
    #[inline(always)]
    fn new(sampler: &Sampler, request: &Request, at: At<S>) -> Self {
        let center = &request.footprints.center;
        Self {
            center: [center[0].get(at), center[1].get(at)],
            axes: [sampler.footprint_axis(request, at, 0), sampler.footprint_axis(request, at, 1)],
        }
    }

    /// The texture coordinates under a point of the pixel, which spans 0 to 1 both ways.
    #[inline(always)]
    fn coord_at(&self, sampler: &Sampler, x: Floats<S>, y: Floats<S>) -> TexCoord<S> {
        let across = self.axes[0].coordinates;
        let down = self.axes[1].coordinates;
        let x = x - 0.5;
        let y = y - 0.5;
        sampler.coord(
            self.center[0] + across[0] * x + down[0] * y,
            self.center[1] + across[1] * x + down[1] * y,
        )
    }
}

/// A running sum, to which each lane adds its own number of taps.
struct TapSum<S: Simd>(Rgba<S>);

impl<S: Simd> TapSum<S> {
    #[inline(always)]
    fn new(simd: S) -> Self {
        Self(Rgba::splat(simd, glam::Vec4::ZERO))
    }

    #[inline(always)]
    fn add(&mut self, is_active: Mask<S>, tap: Rgba<S>) {
        let weight = is_active.select(1.0, 0.0);
        self.0 =
            Rgba { rgb: self.0.rgb + tap.rgb * weight, alpha: self.0.alpha + tap.alpha * weight };
    }

    #[inline(always)]
    fn mean(self, taps: Floats<S>) -> Rgba<S> {
        Rgba { rgb: self.0.rgb * (1.0 / taps), alpha: self.0.alpha / taps }
    }
}

/// How the anisotropic filter covers some footprints.
pub(super) struct Anisotropy<S: Simd> {
    footprint: Parallelogram<S>,
    is_x_major: Mask<S>,
    taps: Floats<S>,
    pub(super) level: Floats<S>,
}

impl<S: Simd> Anisotropy<S> {
    #[inline(always)]
    pub(super) fn new(sampler: &Sampler, max_taps: u32, request: &Request, at: At<S>) -> Self {
        let footprint = Parallelogram::new(sampler, request, at);
        let (across, down) = (footprint.axes[0].length_squared, footprint.axes[1].length_squared);
        let (major, minor) = (across.max(down), across.min(down));
        let is_x_major = across.above(down);
        let taps = (major / minor.max(1.0)).sqrt().ceil().clamp(1.0, max_taps as f32);
        let level = sampler.lod_for(major / (taps * taps));
        Self { footprint, is_x_major, taps, level }
    }
}

#[inline(always)]
pub(super) fn anisotropic<S: Simd>(
    simd: S,
    sampler: Sampler,
    max_taps: u32,
    request: Request,
    texels: &mut Rows,
) {
    for at in vectors(simd, 0..request.count) {
        let Anisotropy { footprint, is_x_major, taps, level } =
            Anisotropy::new(&sampler, max_taps, &request, at);
        let mut sum = TapSum::new(simd);
        for tap in 0..taps.largest() as u32 {
            let along = (tap as f32 + 0.5) / taps;
            let coord = footprint.coord_at(
                &sampler,
                is_x_major.select(along, 0.5),
                is_x_major.select(0.5, along),
            );
            sum.add(taps.above(tap as f32), sampler.trilinear(level, &coord).to_color());
        }
        texels.set_rgba(at, sum.mean(taps));
    }
}

/// Two taps per texel along a side. The cap bounds the time of a pixel on the horizon.
#[inline(always)]
fn grid_taps<S: Simd>(side: FootprintAxis<S>) -> Floats<S> {
    (side.length_squared.sqrt() * 2.0).ceil().clamp(2.0, 256.0)
}

#[inline(always)]
pub(super) fn brute_force<S: Simd>(simd: S, sampler: Sampler, request: Request, texels: &mut Rows) {
    let level = sampler.base(simd);
    for at in vectors(simd, 0..request.count) {
        let footprint = Parallelogram::new(&sampler, &request, at);
        // Lanes past the last pixel hold garbage, which must not lengthen the loops.
        let used = Mask::first(simd, request.count - at.index);
        let columns = used.select(grid_taps(footprint.axes[0]), 1.0);
        let rows = used.select(grid_taps(footprint.axes[1]), 1.0);
        let mut sum = TapSum::new(simd);
        for row in 0..rows.largest() as u32 {
            for column in 0..columns.largest() as u32 {
                let coord = footprint.coord_at(
                    &sampler,
                    (column as f32 + 0.5) / columns,
                    (row as f32 + 0.5) / rows,
                );
                let is_active = columns.above(column as f32) & rows.above(row as f32);
                sum.add(is_active, sampler.bilinear(&level, &coord).to_color());
            }
        }
        texels.set_rgba(at, sum.mean(columns * rows));
    }
}

/// How the taps of a stochastic filter are spread.
#[derive(Clone, Copy)]
enum TapDistribution {
    /// One in each cell of a grid with this side.
    Stratified(u32),
    Uniform,
    /// A fixed Poisson-disc pattern, which each pixel shifts by its own random amount (a
    /// Cranley-Patterson rotation).
    Pattern(&'static [[f32; 2]]),
}

#[derive(Clone, Copy)]
pub(super) struct Taps {
    distribution: TapDistribution,
    count: u32,
    seed: u32,
}

impl Taps {
    pub(super) fn jittered(texture: &TextureObject) -> Self {
        let side = texture.samples.isqrt();
        Self {
            distribution: TapDistribution::Stratified(side),
            count: side * side,
            seed: texture.seed,
        }
    }

    pub(super) fn poisson(texture: &TextureObject) -> Self {
        Self { distribution: TapDistribution::Uniform, count: texture.samples, seed: texture.seed }
    }

    pub(super) fn poisson_disc(texture: &TextureObject) -> Self {
        debug_assert!(texture.samples <= limits::SAMPLES, "the pattern has no more points");
        static PATTERN: LazyLock<Vec<[f32; 2]>> = LazyLock::new(best_candidate_points);
        Self { distribution: TapDistribution::Pattern(&PATTERN), ..Self::poisson(texture) }
    }

    /// Where in its pixel a tap lies, given the pixel's random bits.
    #[inline(always)]
    fn position<S: Simd>(&self, pixel: Ints<S>, tap: u32) -> [Floats<S>; 2] {
        let bits = if matches!(self.distribution, TapDistribution::Pattern(_)) {
            pixel
        } else {
            random::hash(pixel + tap as i32)
        };
        let [x, y] = random::points(bits);
        match self.distribution {
            TapDistribution::Stratified(side) => {
                [(x + (tap % side) as f32) / side as f32, (y + (tap / side) as f32) / side as f32]
            }
            TapDistribution::Uniform => [x, y],
            TapDistribution::Pattern(points) => {
                [(x + points[tap as usize][0]).fraction(), (y + points[tap as usize][1]).fraction()]
            }
        }
    }
}

/// Mitchell's best-candidate algorithm: each new point is the one of many random ones that lies
/// farthest from those before it, on a torus. So every prefix of the list is well spaced.
pub(super) fn best_candidate_points() -> Vec<[f32; 2]> {
    const CANDIDATES: u32 = 64;
    let mut points: Vec<[f32; 2]> = Vec::new();
    for number in 0..limits::SAMPLES {
        let nearest_distance = |[x, y]: [f32; 2]| {
            let wrapped_gap = |gap: f32| gap.abs().min(1.0 - gap.abs());
            let distances = points.iter().map(|other| {
                glam::vec2(wrapped_gap(x - other[0]), wrapped_gap(y - other[1])).length()
            });
            distances.fold(1.0, f32::min)
        };
        let candidates =
            (0..CANDIDATES).map(|candidate| random::point(random::hash_pair(number, candidate)));
        let best = candidates
            .map(|point| (nearest_distance(point), point))
            .max_by(|a, b| a.0.total_cmp(&b.0));
        points.extend(best.map(|(_, point)| point));
    }
    points
}

#[inline(always)]
pub(super) fn stochastic<S: Simd>(
    simd: S,
    sampler: Sampler,
    taps: Taps,
    request: Request,
    texels: &mut Rows,
) {
    let level = sampler.base(simd);
    let seed = random::hash_pair(taps.seed, request.sample) as i32;
    for at in vectors(simd, 0..request.count) {
        let footprint = Parallelogram::new(&sampler, &request, at);

        let pixel = random::hash(request.pixels.ints(at) ^ seed);
        let mut sum = TapSum::new(simd);
        for tap in 0..taps.count {
            let [x, y] = taps.position(pixel, tap);
            sum.add(
                Mask::splat(simd, true),
                sampler.bilinear(&level, &footprint.coord_at(&sampler, x, y)).to_color(),
            );
        }
        texels.set_rgba(at, sum.mean(Floats::splat(simd, taps.count as f32)));
    }
}
