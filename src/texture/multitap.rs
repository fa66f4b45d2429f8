//! Filters that average several samples, or *taps*, spread over the footprint.
//!
//! *Anisotropic* cuts a long footprint into pieces that are nearly square, and lets the mipmap
//! filter each. *Brute force* covers it with a grid finer than the texels. The *stochastic* filters
//! take a fixed number of random taps, which turns aliasing into noise; the more evenly the taps
//! are spread, the less noise there is.

use std::sync::LazyLock;

use super::sampler::{Sampler, Side, Spot};
use super::{Request, TextureObject};
use crate::limits;
use crate::random;
use crate::simd::{At, Floats, Ints, Mask, Rgba, Rows, Simd, vectors};

/// A footprint: its centre and its two sides.
struct Parallelogram<S: Simd> {
    center: [Floats<S>; 2],
    sides: [Side<S>; 2],
}

impl<S: Simd> Parallelogram<S> {
    #[inline(always)]
    fn new(sampler: &Sampler, request: &Request, at: At<S>) -> Self {
        let center = &request.footprints.center;
        Self {
            center: [center[0].get(at), center[1].get(at)],
            sides: [sampler.side(request, at, 0), sampler.side(request, at, 1)],
        }
    }

    /// The spot under a point of the pixel, which spans 0 to 1 both ways.
    #[inline(always)]
    fn spot(&self, sampler: &Sampler, x: Floats<S>, y: Floats<S>) -> Spot<S> {
        let (across, down, x, y) =
            (self.sides[0].coordinates, self.sides[1].coordinates, x - 0.5, y - 0.5);
        sampler.spot(
            self.center[0] + across[0] * x + down[0] * y,
            self.center[1] + across[1] * x + down[1] * y,
        )
    }
}

/// A running mean to which each lane adds its own number of taps.
struct Mean<S: Simd>(Rgba<S>);

impl<S: Simd> Mean<S> {
    #[inline(always)]
    fn new(simd: S) -> Self {
        Self(Rgba::splat(simd, glam::Vec4::ZERO))
    }

    #[inline(always)]
    fn add(&mut self, counts: Mask<S>, tap: Rgba<S>) {
        let weight = counts.select(1.0, 0.0);
        self.0 =
            Rgba { rgb: self.0.rgb + tap.rgb * weight, alpha: self.0.alpha + tap.alpha * weight };
    }

    #[inline(always)]
    fn over(self, taps: Floats<S>) -> Rgba<S> {
        Rgba { rgb: self.0.rgb * (1.0 / taps), alpha: self.0.alpha / taps }
    }
}

/// How the anisotropic filter covers some footprints.
pub(super) struct Anisotropy<S: Simd> {
    footprint: Parallelogram<S>,
    is_wide: Mask<S>,
    taps: Floats<S>,
    pub(super) level: Floats<S>,
}

impl<S: Simd> Anisotropy<S> {
    #[inline(always)]
    pub(super) fn new(sampler: &Sampler, most: u32, request: &Request, at: At<S>) -> Self {
        let footprint = Parallelogram::new(sampler, request, at);
        let (across, down) = (footprint.sides[0].length_squared, footprint.sides[1].length_squared);
        let (longer, shorter, is_wide) = (across.max(down), across.min(down), across.above(down));
        let taps = (longer / shorter.max(1.0)).sqrt().ceil().clamp(1.0, most as f32);
        let level = sampler.level_for(longer / (taps * taps));
        Self { footprint, is_wide, taps, level }
    }
}

#[inline(always)]
pub(super) fn anisotropic<S: Simd>(
    simd: S,
    sampler: Sampler,
    most: u32,
    request: Request,
    texels: &mut Rows,
) {
    for at in vectors(simd, 0..request.count) {
        let Anisotropy { footprint, is_wide, taps, level } =
            Anisotropy::new(&sampler, most, &request, at);
        let mut mean = Mean::new(simd);
        for tap in 0..taps.largest() as u32 {
            let along = (tap as f32 + 0.5) / taps;
            let spot =
                footprint.spot(&sampler, is_wide.select(along, 0.5), is_wide.select(0.5, along));
            mean.add(taps.above(tap as f32), sampler.trilinear(level, &spot).to_color());
        }
        texels.set_rgba(at, mean.over(taps));
    }
}

/// Two taps per texel along a side. The cap bounds the time of a pixel on the horizon.
#[inline(always)]
fn grid_taps<S: Simd>(side: Side<S>) -> Floats<S> {
    (side.length_squared.sqrt() * 2.0).ceil().clamp(2.0, 256.0)
}

#[inline(always)]
pub(super) fn brute_force<S: Simd>(simd: S, sampler: Sampler, request: Request, texels: &mut Rows) {
    let level = sampler.base(simd);
    for at in vectors(simd, 0..request.count) {
        let footprint = Parallelogram::new(&sampler, &request, at);
        // Lanes past the last pixel hold leftovers, which must not lengthen the loops.
        let used = Mask::first(simd, request.count - at.index);
        let columns = used.select(grid_taps(footprint.sides[0]), 1.0);
        let rows = used.select(grid_taps(footprint.sides[1]), 1.0);
        let mut mean = Mean::new(simd);
        for row in 0..rows.largest() as u32 {
            for column in 0..columns.largest() as u32 {
                let spot = footprint.spot(
                    &sampler,
                    (column as f32 + 0.5) / columns,
                    (row as f32 + 0.5) / rows,
                );
                let counts = columns.above(column as f32) & rows.above(row as f32);
                mean.add(counts, sampler.bilinear(&level, &spot).to_color());
            }
        }
        texels.set_rgba(at, mean.over(columns * rows));
    }
}

/// How the taps of a stochastic filter are spread.
#[derive(Clone, Copy)]
enum Scatter {
    /// One in each cell of a grid with this side.
    Cells(u32),
    Anywhere,
    /// A fixed well-spaced pattern, which each pixel shifts by its own random amount.
    Pattern(&'static [[f32; 2]]),
}

#[derive(Clone, Copy)]
pub(super) struct Taps {
    scatter: Scatter,
    count: u32,
    seed: u32,
}

impl Taps {
    pub(super) fn jittered(texture: &TextureObject) -> Self {
        let side = texture.samples.isqrt();
        Self { scatter: Scatter::Cells(side), count: side * side, seed: texture.seed }
    }

    pub(super) fn poisson(texture: &TextureObject) -> Self {
        Self { scatter: Scatter::Anywhere, count: texture.samples, seed: texture.seed }
    }

    pub(super) fn poisson_disc(texture: &TextureObject) -> Self {
        static PATTERN: LazyLock<Vec<[f32; 2]>> = LazyLock::new(well_spaced_points);
        Self { scatter: Scatter::Pattern(&PATTERN), ..Self::poisson(texture) }
    }

    /// Where in its pixel a tap lies, given the pixel's random bits.
    #[inline(always)]
    fn place<S: Simd>(&self, pixel: Ints<S>, tap: u32) -> [Floats<S>; 2] {
        let bits = if matches!(self.scatter, Scatter::Pattern(_)) {
            pixel
        } else {
            random::hash(pixel + tap as i32)
        };
        let [x, y] = random::points(bits);
        match self.scatter {
            Scatter::Cells(side) => {
                [(x + (tap % side) as f32) / side as f32, (y + (tap / side) as f32) / side as f32]
            }
            Scatter::Anywhere => [x, y],
            Scatter::Pattern(points) => {
                [(x + points[tap as usize][0]).fraction(), (y + points[tap as usize][1]).fraction()]
            }
        }
    }
}

/// Mitchell's best candidate: each new point is the one of many random ones that lies farthest from
/// those before it, on a square that wraps around. So every beginning of the list is well spaced.
pub(super) fn well_spaced_points() -> Vec<[f32; 2]> {
    const CANDIDATES: u32 = 64;
    let mut points: Vec<[f32; 2]> = Vec::new();
    for number in 0..limits::SAMPLES {
        let clearance = |[x, y]: [f32; 2]| {
            let apart = |gap: f32| gap.abs().min(1.0 - gap.abs());
            let distances = points
                .iter()
                .map(|other| glam::vec2(apart(x - other[0]), apart(y - other[1])).length());
            distances.fold(1.0, f32::min)
        };
        let candidates =
            (0..CANDIDATES).map(|candidate| random::point(random::hash_pair(number, candidate)));
        let best =
            candidates.map(|point| (clearance(point), point)).max_by(|a, b| a.0.total_cmp(&b.0));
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
        let mut mean = Mean::new(simd);
        for tap in 0..taps.count {
            let [x, y] = taps.place(pixel, tap);
            mean.add(
                Mask::splat(simd, true),
                sampler.bilinear(&level, &footprint.spot(&sampler, x, y)).to_color(),
            );
        }
        texels.set_rgba(at, mean.over(Floats::splat(simd, taps.count as f32)));
    }
}
