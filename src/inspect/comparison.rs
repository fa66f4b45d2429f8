//! The difference of two pictures or arrays, for golden tests.

use std::fmt;

use glam::Vec3;
use serde::{Serialize, Serializer};

use super::color_map::{heat, opaque};
use super::grid::{Grid, Number};
use crate::error::{Result, require};
use crate::frame::{Frame, check_picture_memory};
use crate::limits;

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
    /// The largest per-channel difference, in 8-bit levels, that counts as equal. A fractional
    /// tolerance applies in full, but is truncated here.
    pub tolerance: u8,
    /// The number of pixels that differ by more.
    pub different: u64,
    /// The first of them in row-major order.
    pub first: Option<[u32; 2]>,
    /// The largest difference in any channel, regardless of the tolerance, in 8-bit levels and
    /// rounded up. [`worst`](Self::worst) has the exact value.
    pub largest: u8,
    /// The first pixel with that difference. `None` if all are equal.
    pub worst: Option<WorstPixel>,
    /// The peak signal-to-noise ratio in decibels, over red, green and blue, and alpha unless both
    /// are opaque. Infinite for equal pictures. An array's peak is its largest finite magnitude.
    pub psnr: f64,
    /// For animations, the frame that was reported: the first that differs, or else the one that
    /// comes closest to differing.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub frame: Option<u32>,
    #[serde(skip)]
    details: Details,
}

/// The pixel in which two pictures differ most.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct WorstPixel {
    /// Its column and its row.
    pub pixel: [u32; 2],
    /// Its channels in the first image, at the greater bit depth of the two.
    #[serde(serialize_with = "serialize_values")]
    pub first: Vec<f64>,
    /// The same in the second.
    #[serde(serialize_with = "serialize_values")]
    pub second: Vec<f64>,
    /// The largest difference between them. Infinite between NaN and a number.
    #[serde(serialize_with = "serialize_value")]
    pub difference: f64,
}

/// The data for the heat map and the text, kept private since a caller may change the public
/// fields.
#[derive(Clone)]
struct Details {
    size: [u32; 2],
    tolerance: f64,
    white: Option<f64>,
    /// Each pixel's largest difference; zero within the tolerance.
    differences: Vec<f32>,
    /// The approximate luma of the first image.
    luma: Vec<u8>,
}

impl Frame {
    /// Compares the colours of two pictures, in 16 bits if both have them.
    ///
    /// # Errors
    /// Pictures of different sizes, or too little memory.
    #[doc(alias = "diff")]
    pub fn compare(&self, other: &Self, tolerance: u8) -> Result<Comparison> {
        let first = Grid::of_frame(self, other.bits())?;
        Comparison::new(&first, &Grid::of_frame(other, self.bits())?, tolerance.into())
    }
}

/// Two grids of the same shape, read at the greater of their bit depths.
struct Pair<'a> {
    grids: [&'a Grid; 2],
    /// The factor for each grid's integers. 257 expands 8 bits to 16.
    scales: [i128; 2],
    /// `None` unless both are pictures.
    white: Option<f64>,
}

impl<'a> Pair<'a> {
    fn new(grids: [&'a Grid; 2]) -> Self {
        let white = grids[0].white.zip(grids[1].white).map(|(first, second)| first.max(second));
        let scale =
            |grid: &Grid| white.zip(grid.white).map_or(1, |(both, own)| (both / own) as i128);
        Self { grids, scales: grids.map(scale), white }
    }

    fn channels(&self, side: usize, pixel: usize) -> impl Iterator<Item = Number> {
        self.grids[side].pixel(pixel, self.scales[side])
    }

    fn values(&self, side: usize, pixel: usize) -> impl Iterator<Item = f64> {
        self.channels(side, pixel).map(Number::to_float)
    }

    fn distances(&self, pixel: usize) -> impl Iterator<Item = f64> {
        let [first, second] = self.grids;
        let is_equal = first.data_type == second.data_type
            && first.pixel_bytes(pixel) == second.pixel_bytes(pixel);
        let pairs = self.channels(0, pixel).zip(self.channels(1, pixel));
        pairs.take(if is_equal { 0 } else { usize::MAX }).map(|(a, b)| a.distance(b))
    }

    /// The approximate luma of the first image, from 0 to 255. An array is uniformly gray.
    fn luma(&self, pixel: usize) -> u8 {
        let Some(white) = self.white else { return 128 };
        let levels = self.values(0, pixel).map(|value| (value * 255.0 / white) as u8);
        levels.zip([4, 2, 4]).map(|(level, divisor)| level / divisor).sum()
    }

    fn psnr(&self, pixels: usize, squared_error: f64) -> f64 {
        if squared_error == 0.0 {
            return f64::INFINITY;
        }
        let all = || (0..pixels).flat_map(|pixel| [0, 1].map(|side| self.values(side, pixel)));
        let (peak, channels) = match self.white {
            Some(white) => (white, 3 + usize::from(all().any(|pixel| pixel.last() != Some(white)))),
            None => {
                let finite = all().flatten().filter(|value| value.is_finite());
                (finite.map(f64::abs).fold(f64::MIN_POSITIVE, f64::max), self.grids[0].channels())
            }
        };
        10.0 * libm::log10(peak * peak / (squared_error / (pixels * channels) as f64))
    }
}

impl Comparison {
    /// For pictures, `tolerance` is in 255ths of white. For arrays it is in their own units.
    pub(crate) fn new(first: &Grid, second: &Grid, tolerance: f64) -> Result<Self> {
        let channels = [first, second].map(Grid::channels);
        require!(
            first.size() != second.size() || channels[0] == channels[1],
            "the numbers of channels differ: {} and {}",
            channels[0],
            channels[1]
        );
        require!(first.has_shape_of(second), "the sizes differ: {first} and {second}");
        let [width, height] = first.size();
        limits::check("an array's side", width.max(height), u32::MAX)?;
        let size = [width as u32, height as u32];
        let count = width * height;
        check_picture_memory(size, size_of::<f32>() + 1)?;

        let pair = Pair::new([first, second]);
        let level = pair.white.map_or(1.0, |white| white / 255.0);
        let mut squared_error = 0.0;
        let mut largest = 0.0;
        let mut worst = None;
        let mut differences = Vec::with_capacity(count);
        for pixel in 0..count {
            let distances =
                pair.distances(pixel).inspect(|distance| squared_error += distance * distance);
            let difference = distances.fold(0.0, f64::max);
            if difference > largest {
                (largest, worst) = (difference, Some(pixel));
            }
            let differs = difference > tolerance * level;
            differences.push(if differs {
                (difference as f32).max(f32::MIN_POSITIVE)
            } else {
                0.0
            });
        }

        let coordinates = |pixel: usize| [(pixel % width) as u32, (pixel / width) as u32];
        let luma = (0..count).map(|pixel| pair.luma(pixel)).collect();
        Ok(Self {
            size,
            tolerance: tolerance as u8,
            different: differences.iter().filter(|&&difference| difference > 0.0).count() as u64,
            first: differences.iter().position(|&difference| difference > 0.0).map(coordinates),
            largest: (largest / level).ceil() as u8,
            worst: worst.map(|pixel| WorstPixel {
                pixel: coordinates(pixel),
                first: pair.values(0, pixel).collect(),
                second: pair.values(1, pixel).collect(),
                difference: largest,
            }),
            psnr: pair.psnr(count, squared_error),
            frame: None,
            details: Details { size, tolerance, white: pair.white, differences, luma },
        })
    }

    /// Whether no pixel differs by more than the tolerance.
    pub fn is_same(&self) -> bool {
        self.different == 0
    }

    /// A difference image: the first image in dim gray, with the differing pixels coloured from
    /// purple (smallest) to yellow (largest).
    pub fn heat_map(&self) -> Frame {
        let Details { size, differences, luma, .. } = &self.details;
        let finite = differences.iter().copied().filter(|difference| difference.is_finite());
        let largest = finite.fold(f32::MIN_POSITIVE, f32::max);
        Frame::from_fn(*size, |pixel| {
            opaque(match differences[pixel] {
                0.0 => Vec3::splat(f32::from(luma[pixel]) / 1020.0),
                difference => heat(0.25 + 0.75 * (difference / largest).sqrt()),
            })
        })
    }
}

/// A value that is printed with the precision of the narrowest type that holds it.
struct Value(f64);

impl fmt::Display for Value {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            whole if whole.fract() == 0.0 && whole.abs() < 1e20 => write!(formatter, "{whole}"),
            single if f64::from(single as f32) == single => {
                write!(formatter, "{:?}", single as f32)
            }
            double => write!(formatter, "{double:?}"),
        }
    }
}

/// JSON has no numbers for infinity and NaN, so those are strings.
impl Serialize for Value {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self.0 {
            other if !other.is_finite() => serializer.collect_str(self),
            whole if whole == whole as i64 as f64 => serializer.serialize_i64(whole as i64),
            fraction => serializer.serialize_f64(fraction),
        }
    }
}

fn serialize_value<S: Serializer>(&value: &f64, serializer: S) -> Result<S::Ok, S::Error> {
    Value(value).serialize(serializer)
}

fn serialize_values<S: Serializer>(values: &[f64], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_seq(values.iter().copied().map(Value))
}

impl fmt::Display for WorstPixel {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let list = |values: &[f64]| {
            values.iter().map(|&value| Value(value).to_string()).collect::<Vec<_>>().join(", ")
        };
        let [x, y] = self.pixel;
        write!(formatter, "{x},{y}: [{}] and [{}]", list(&self.first), list(&self.second))
    }
}

impl fmt::Display for Comparison {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { different, psnr, .. } = self;
        let details = &self.details;
        let pixels = details.differences.len();
        let Some(worst) = &self.worst else {
            let frames = if self.frame.is_some() { " in every frame" } else { "" };
            return write!(formatter, "all {pixels} pixels are the same{frames}");
        };
        if let Some(frame) = self.frame {
            write!(formatter, "in frame {frame}, ")?;
        }
        let percent = *different as f64 * 100.0 / pixels as f64;
        write!(formatter, "{different} of {pixels} pixels ({percent:.3}%) differ")?;
        if details.tolerance > 0.0 {
            write!(formatter, " by more than {}", details.tolerance)?;
        }
        write!(formatter, "\nlargest difference: {}", Value(worst.difference))?;
        if let Some(white) = details.white.filter(|&white| white > 255.0) {
            write!(formatter, " of {white}")?;
        }
        write!(formatter, "\nworst at: {worst}\nPSNR: {psnr:.2} dB")?;
        self.first.map_or(Ok(()), |[x, y]| write!(formatter, "\nfirst at: {x},{y}"))
    }
}

/// As [`Display`](fmt::Display), so that a failed assertion reads well.
impl fmt::Debug for Comparison {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, formatter)
    }
}
