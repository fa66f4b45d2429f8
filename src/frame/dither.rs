//! Dithering: quantizing to few levels, so that neighbouring pixels average to the original tone.
//!
//! A value between two levels is rounded up where its remainder exceeds a threshold. *Ordered*
//! dithering disperses the thresholds with a Bayer matrix, and a *halftone* clusters them into
//! dots, as in print. *Error diffusion* instead distributes each pixel's quantization error to its
//! neighbours.

use super::Frame;
use crate::error::{Result, require};
use crate::setters::setters;
use crate::simd::{
    Floats, InstructionSet, Ints, MOST_LANES, Rgba, Simd, Vector, lanes, vectorized,
};

/// The dithering algorithm.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum DitherMethod {
    /// No dithering: rounds to the nearest level, which causes banding.
    Nearest,
    /// Ordered dithering with an 8x8 Bayer matrix.
    #[default]
    Ordered,
    /// A clustered-dot halftone screen at 45 degrees.
    Halftone,
    /// Floyd–Steinberg error diffusion.
    Diffusion,
}

/// The settings for quantizing and dithering the final image.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Dither {
    /// The dithering algorithm.
    pub method: DitherMethod,
    /// The number of levels of red, green and blue, each from 2 (the default) to 256.
    pub levels: [u32; 3],
    /// Whether the image is first converted to grayscale.
    pub gray: bool,
    /// The period of a halftone's screen in pixels, from 2 to 64. 8 by default.
    pub cell: u32,
}

setters!(Dither { with_levels => levels: [u32; 3], with_gray => gray: bool, with_cell => cell: u32 });

impl From<DitherMethod> for Dither {
    fn from(method: DitherMethod) -> Self {
        Self { method, levels: [2; 3], gray: false, cell: 8 }
    }
}

/// A threshold matrix that tiles the image. Each row is extended cyclically, so a SIMD load can
/// start at any column.
struct ThresholdMatrix {
    side: usize,
    thresholds: Vec<f32>,
}

impl ThresholdMatrix {
    /// Cells turn bright in the order of their rank, with thresholds spread evenly over 0 to 1.
    fn ranked(side: usize, rank: impl Fn(usize, usize) -> f64) -> Self {
        let mut cells: Vec<_> =
            (0..side * side).map(|cell| (rank(cell % side, cell / side), cell)).collect();
        cells.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut square = vec![0.0; cells.len()];
        for (index, &(_, cell)) in cells.iter().enumerate() {
            square[cell] = (index as f32 + 0.5) / cells.len() as f32;
        }
        let thresholds =
            square.chunks(side).flat_map(|row| row.iter().copied().cycle().take(side + MOST_LANES));
        Self { side, thresholds: thresholds.collect() }
    }

    /// The low bits of the coordinates give the high bits of the rank, so that neighbours differ
    /// most.
    fn bayer() -> Self {
        Self::ranked(8, |x, y| {
            (0..3).fold(0, |rank, bit| rank * 4 + ((x ^ y) >> bit & 1) * 2 + (y >> bit & 1)) as f64
        })
    }

    /// The spot function is a product of two cosines, whose extrema lie on a 45 degree lattice.
    fn clustered_dots(side: usize) -> Self {
        let wave =
            |index: usize| libm::cos((index as f64 + 0.5) / side as f64 * std::f64::consts::TAU);
        Self::ranked(side, |x, y| wave(x) * wave(y))
    }
}

impl Dither {
    pub(crate) fn validate(&self) -> Result<()> {
        require!(
            self.levels.iter().all(|levels| (2..=256).contains(levels)),
            "`levels` must be from 2 to 256"
        );
        require!(
            (2..=64).contains(&self.cell),
            "`cell` is {}, but must be from 2 to 64",
            self.cell
        );
        Ok(())
    }

    pub(crate) fn run(&self, set: InstructionSet, frame: &mut Frame) -> Result<()> {
        self.validate()?;
        self.reduce(set, frame);
        frame.reset_wide_colors();
        Ok(())
    }

    fn reduce(&self, set: InstructionSet, frame: &mut Frame) {
        let width = frame.width as usize;
        let pixels = &mut *frame.colors;
        if self.gray {
            vectorized!(set, |simd| to_grayscale(simd, pixels));
        }
        let matrix = match self.method {
            DitherMethod::Nearest => ThresholdMatrix::ranked(1, |_, _| 0.0),
            DitherMethod::Ordered => ThresholdMatrix::bayer(),
            DitherMethod::Halftone => ThresholdMatrix::clustered_dots(self.cell as usize),
            DitherMethod::Diffusion => return floyd_steinberg(self.levels, width, pixels),
        };
        for (y, row) in pixels.chunks_mut(width).enumerate() {
            let thresholds = &matrix.thresholds[y % matrix.side * (matrix.side + MOST_LANES)..];
            vectorized!(set, |simd| threshold_row(simd, self.levels, thresholds, matrix.side, row));
        }
    }
}

/// Adds `offset`, a fraction of one quantization step, and rounds each channel down to a level.
#[inline(always)]
pub(crate) fn quantize<S: Simd>(
    color: Vector<S>,
    levels: [u32; 3],
    offset: Floats<S>,
) -> Vector<S> {
    let steps = glam::Vec3::from(levels.map(|levels| (levels - 1) as f32));
    let scaled = color * steps + offset;
    Vector { x: scaled.x.floor(), y: scaled.y.floor(), z: scaled.z.floor() } * steps.recip()
}

#[inline(always)]
fn threshold_row<S: Simd>(
    simd: S,
    levels: [u32; 3],
    thresholds: &[f32],
    period: usize,
    row: &mut [u32],
) {
    for start in (0..row.len()).step_by(lanes::<S>()) {
        let color = Rgba::unpack(Ints::load(simd, row, start));
        let offset = 1.0 - Floats::load(simd, thresholds, start % period);
        Rgba { rgb: quantize(color.rgb, levels, offset), ..color }.pack().store(row, start);
    }
}

#[inline(always)]
fn to_grayscale<S: Simd>(simd: S, pixels: &mut [u32]) {
    /// Luma, by Rec. 709.
    const WEIGHTS: glam::Vec3 = glam::Vec3::new(0.2126, 0.7152, 0.0722);
    for start in (0..pixels.len()).step_by(lanes::<S>()) {
        let color = Rgba::unpack(Ints::load(simd, pixels, start));
        Rgba { rgb: Vector::gray(color.rgb.dot_uniform(WEIGHTS)), ..color }
            .pack()
            .store(pixels, start);
    }
}

/// Floyd–Steinberg error diffusion. Each pixel depends on the previous one, so it is not
/// vectorized. The scan is serpentine, which keeps the pattern from drifting in one direction.
fn floyd_steinberg(levels: [u32; 3], width: usize, pixels: &mut [u32]) {
    // One element of padding at each end absorbs the error that leaves the image.
    let mut errors = vec![[0.0_f32; 3]; width + 2];
    let mut below = vec![[0.0_f32; 3]; width + 2];
    for (y, row) in pixels.chunks_mut(width).enumerate() {
        for step in 1..=width {
            let x = if y % 2 == 0 { step } else { width + 1 - step };
            let (behind, ahead) = if y % 2 == 0 { (x - 1, x + 1) } else { (x + 1, x - 1) };
            let mut pixel = row[x - 1].to_le_bytes();
            for (channel, levels) in levels.into_iter().enumerate() {
                let value = f32::from(pixel[channel]) + errors[x][channel];
                let step_size = 255.0 / (levels - 1) as f32;
                pixel[channel] =
                    (f32::from((value / step_size + 0.5) as u8) * step_size + 0.5) as u8;
                let sixteenth = (value - f32::from(pixel[channel])) / 16.0;
                errors[ahead][channel] += 7.0 * sixteenth;
                below[behind][channel] += 3.0 * sixteenth;
                below[x][channel] += 5.0 * sixteenth;
                below[ahead][channel] += sixteenth;
            }
            row[x - 1] = u32::from_le_bytes(pixel);
        }
        std::mem::swap(&mut errors, &mut below);
        below.fill([0.0; 3]);
    }
}

impl Frame {
    /// Quantizes and dithers the colours. Alpha is unchanged.
    ///
    /// # Errors
    /// Levels or a cell outside their range.
    pub fn dither(&mut self, dither: impl Into<Dither>) -> Result<()> {
        dither.into().run(InstructionSet::widest(), self)
    }
}
