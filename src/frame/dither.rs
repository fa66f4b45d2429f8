//! Showing many tones with few levels, by letting the eye average neighbouring pixels.
//!
//! A tone between two levels is rounded up wherever its remainder passes a threshold. *Ordered*
//! dither scatters the thresholds as evenly as it can, and a *halftone* gathers them into dots that
//! grow, as in print. *Error diffusion* instead hands each pixel's rounding error on to its neighbours.

use super::Frame;
use crate::error::{Result, require};
use crate::setters::setters;
use crate::simd::{
    Floats, InstructionSet, Ints, MOST_LANES, Rgba, Simd, Vector, lanes, vectorized,
};

/// How tones between two levels are shown.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum DitherMethod {
    /// As the nearest level, which gives bands.
    Nearest,
    /// By Bayer's matrix of 8x8 thresholds.
    #[default]
    Ordered,
    /// As clustered dots on a screen at 45 degrees.
    Halftone,
    /// By Floyd and Steinberg's error diffusion.
    Diffusion,
}

/// A reduction of the finished picture to fewer levels.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Dither {
    /// How the tones between are shown.
    pub method: DitherMethod,
    /// The levels of red, green and blue, each from the default of 2 up to 256.
    pub levels: [u32; 3],
    /// Whether the picture is first turned to gray.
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

/// A square of thresholds that tiles the picture. Each row runs on, so a vector can start anywhere.
struct Screen {
    side: usize,
    thresholds: Vec<f32>,
}

impl Screen {
    /// Cells turn bright in the order of their rank, with thresholds spread evenly over 0 to 1.
    fn ranked(side: usize, rank: impl Fn(usize, usize) -> f64) -> Self {
        let mut cells: Vec<_> =
            (0..side * side).map(|cell| (rank(cell % side, cell / side), cell)).collect();
        cells.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut square = vec![0.0; cells.len()];
        for (place, &(_, cell)) in cells.iter().enumerate() {
            square[cell] = (place as f32 + 0.5) / cells.len() as f32;
        }
        let thresholds =
            square.chunks(side).flat_map(|row| row.iter().copied().cycle().take(side + MOST_LANES));
        Self { side, thresholds: thresholds.collect() }
    }

    /// The lowest bits of a place decide most, so that neighbours differ most.
    fn bayer() -> Self {
        Self::ranked(8, |x, y| {
            (0..3).fold(0, |rank, bit| rank * 4 + ((x ^ y) >> bit & 1) * 2 + (y >> bit & 1)) as f64
        })
    }

    /// A product of two waves has its hills and hollows on the diagonals.
    fn dots(side: usize) -> Self {
        let wave =
            |place: usize| libm::cos((place as f64 + 0.5) / side as f64 * std::f64::consts::TAU);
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
        frame.keep_only_levels();
        Ok(())
    }

    fn reduce(&self, set: InstructionSet, frame: &mut Frame) {
        let (width, pixels) = (frame.width as usize, &mut *frame.colors);
        if self.gray {
            vectorized!(set, |simd| turn_gray(simd, pixels));
        }
        let screen = match self.method {
            DitherMethod::Nearest => Screen::ranked(1, |_, _| 0.0),
            DitherMethod::Ordered => Screen::bayer(),
            DitherMethod::Halftone => Screen::dots(self.cell as usize),
            DitherMethod::Diffusion => return diffuse(self.levels, width, pixels),
        };
        for (y, row) in pixels.chunks_mut(width).enumerate() {
            let thresholds = &screen.thresholds[y % screen.side * (screen.side + MOST_LANES)..];
            vectorized!(set, |simd| threshold_row(simd, self.levels, thresholds, screen.side, row));
        }
    }
}

/// Rounds each channel down to one of its levels after adding `lift`, a share of one step.
#[inline(always)]
pub(crate) fn quantize<S: Simd>(color: Vector<S>, levels: [u32; 3], lift: Floats<S>) -> Vector<S> {
    let steps = glam::Vec3::from(levels.map(|levels| (levels - 1) as f32));
    let lifted = color * steps + lift;
    Vector { x: lifted.x.floor(), y: lifted.y.floor(), z: lifted.z.floor() } * steps.recip()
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
        let lift = 1.0 - Floats::load(simd, thresholds, start % period);
        Rgba { rgb: quantize(color.rgb, levels, lift), ..color }.pack().store(row, start);
    }
}

#[inline(always)]
fn turn_gray<S: Simd>(simd: S, pixels: &mut [u32]) {
    /// Luma, by Rec. 709.
    const WEIGHTS: glam::Vec3 = glam::Vec3::new(0.2126, 0.7152, 0.0722);
    for start in (0..pixels.len()).step_by(lanes::<S>()) {
        let color = Rgba::unpack(Ints::load(simd, pixels, start));
        Rgba { rgb: Vector::gray(color.rgb.dot_uniform(WEIGHTS)), ..color }
            .pack()
            .store(pixels, start);
    }
}

/// Each pixel waits for the one before it, so this alone runs a pixel at a time. Every second row
/// runs backwards, which keeps the pattern from drifting one way.
fn diffuse(levels: [u32; 3], width: usize, pixels: &mut [u32]) {
    // One spare place at each end takes the error that leaves the picture.
    let (mut errors, mut below) = (vec![[0.0_f32; 3]; width + 2], vec![[0.0_f32; 3]; width + 2]);
    for (y, row) in pixels.chunks_mut(width).enumerate() {
        for step in 1..=width {
            let x = if y % 2 == 0 { step } else { width + 1 - step };
            let (behind, ahead) = if y % 2 == 0 { (x - 1, x + 1) } else { (x + 1, x - 1) };
            let mut pixel = row[x - 1].to_le_bytes();
            for (channel, levels) in levels.into_iter().enumerate() {
                let (wanted, gap) =
                    (f32::from(pixel[channel]) + errors[x][channel], 255.0 / (levels - 1) as f32);
                pixel[channel] = (f32::from((wanted / gap + 0.5) as u8) * gap + 0.5) as u8;
                let sixteenth = (wanted - f32::from(pixel[channel])) / 16.0;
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
    /// Reduces the colours to fewer levels. Alpha stays as it is.
    ///
    /// # Errors
    /// Levels or a cell outside their range.
    pub fn dither(&mut self, dither: impl Into<Dither>) -> Result<()> {
        dither.into().run(InstructionSet::widest(), self)
    }
}
