//! The difference of two pictures, for golden tests.

use std::fmt;

use glam::Vec3;
use serde::Serialize;

use super::palette::{heat, opaque};
use crate::error::{Result, require};
use crate::frame::Frame;

/// How two pictures differ, in red, green, blue and alpha as their files would hold them.
/// [`Frame::compare_with_file`] is the one for golden tests.
///
/// ```
/// use edgewalk::{Object, Scene, Shape, Shading};
///
/// let scene = Scene::showing(Object::new(Shape::Torus.mesh())).with_size([80, 60]);
/// let mut faceted = scene.clone();
/// faceted.switches.shading = Some(Shading::Flat);
///
/// let golden = scene.render()?;
/// assert!(golden.compare(&scene.render()?, 0)?.is_same());
/// assert!(!golden.compare(&faceted.render()?, 2)?.is_same());
/// # Ok::<(), edgewalk::Error>(())
/// ```
#[derive(Clone, Serialize)]
#[non_exhaustive]
pub struct Comparison {
    /// The width and height of both.
    pub size: [u32; 2],
    /// By up to this many levels, a channel may differ and count as the same.
    pub tolerance: u8,
    /// The number of pixels that differ by more.
    pub different: u64,
    /// The first of them in reading order.
    pub first: Option<[u32; 2]>,
    /// The largest difference in any channel, whatever the tolerance.
    pub largest: u8,
    /// The peak signal-to-noise ratio in decibels, over red, green and blue, and alpha unless both
    /// are opaque. Infinite for equal pictures.
    pub psnr: f64,
    /// Of each pixel: its largest difference, and how bright the first picture is.
    #[serde(skip)]
    pixels: Vec<[u8; 2]>,
    /// Theirs, whatever a caller makes of `size`.
    #[serde(skip)]
    shape: [u32; 2],
}

impl Frame {
    /// Compares the colours of two pictures.
    ///
    /// # Errors
    /// Pictures of different sizes.
    #[doc(alias = "diff")]
    pub fn compare(&self, other: &Self, tolerance: u8) -> Result<Comparison> {
        Comparison::new(&self.into(), &other.into(), tolerance)
    }
}

/// A picture as its file would hold it.
pub(crate) struct Picture {
    pub(crate) size: [u32; 2],
    pub(crate) bytes: Vec<u8>,
}

impl From<&Frame> for Picture {
    fn from(frame: &Frame) -> Self {
        Self { size: frame.size(), bytes: frame.to_rgba() }
    }
}

impl Comparison {
    pub(crate) fn new(first: &Picture, second: &Picture, tolerance: u8) -> Result<Self> {
        let ([width, height], [other_width, other_height]) = (first.size, second.size);
        require!(
            first.size == second.size,
            "the sizes differ: {width}x{height} and {other_width}x{other_height}"
        );
        let (mut squares, mut has_alpha) = (0, false);
        let compare = |(ours, theirs): (&[u8; 4], &[u8; 4])| {
            let apart = [0, 1, 2, 3].map(|channel| ours[channel].abs_diff(theirs[channel]));
            squares += apart.iter().map(|&levels| u64::from(levels).pow(2)).sum::<u64>();
            has_alpha |= ours[3].min(theirs[3]) < u8::MAX;
            [apart.into_iter().fold(0, u8::max), ours[0] / 4 + ours[1] / 2 + ours[2] / 4]
        };
        let pixels: Vec<_> =
            first.bytes.as_chunks().0.iter().zip(second.bytes.as_chunks().0).map(compare).collect();
        let differs = |&[apart, _]: &[u8; 2]| apart > tolerance;
        let mean_square = squares as f64 / (pixels.len() * (3 + usize::from(has_alpha))) as f64;
        Ok(Self {
            size: first.size,
            shape: first.size,
            tolerance,
            different: pixels.iter().filter(|pixel| differs(pixel)).count() as u64,
            first: pixels
                .iter()
                .position(differs)
                .map(|place| [place as u32 % width, place as u32 / width]),
            largest: pixels.iter().map(|&[apart, _]| apart).fold(0, u8::max),
            psnr: 10.0 * libm::log10(255.0 * 255.0 / mean_square),
            pixels,
        })
    }

    /// Whether no pixel differs by more than the tolerance.
    pub fn is_same(&self) -> bool {
        self.different == 0
    }

    /// The first picture, dim and gray, with the pixels that differ from purple to yellow for the largest.
    pub fn heat_map(&self) -> Frame {
        Frame::from_fn(self.shape, |index| {
            let [apart, brightness] = self.pixels[index];
            opaque(if apart > self.tolerance {
                heat(0.25 + 0.75 * (f32::from(apart) / f32::from(self.largest)).sqrt())
            } else {
                Vec3::splat(f32::from(brightness) / 1020.0)
            })
        })
    }
}

impl fmt::Display for Comparison {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { tolerance, different, largest, psnr, .. } = *self;
        let pixels = self.pixels.len();
        if largest == 0 {
            return write!(formatter, "all {pixels} pixels are the same");
        }
        let percent = different as f64 * 100.0 / pixels as f64;
        write!(formatter, "{different} of {pixels} pixels ({percent:.3}%) differ")?;
        if tolerance > 0 {
            write!(formatter, " by more than {tolerance}")?;
        }
        write!(formatter, "\nlargest difference: {largest}\nPSNR: {psnr:.2} dB")?;
        self.first.map_or(Ok(()), |[x, y]| write!(formatter, "\nfirst at: {x},{y}"))
    }
}

/// As [`Display`](fmt::Display), so that a failed assertion reads well.
impl fmt::Debug for Comparison {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, formatter)
    }
}
