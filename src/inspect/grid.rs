//! An image or an array of any data type, as the input of a [`Comparison`](super::Comparison).

use std::fmt::{self, Display};

use crate::error::Result;
use crate::frame::{Bits, Frame, check_picture_memory};

/// How the bits of a number are read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Encoding {
    Unsigned,
    Signed,
    Float,
}

/// A little-endian numeric type, like a NumPy dtype.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct DataType {
    pub(crate) encoding: Encoding,
    /// 1, 2, 4 or 8.
    pub(crate) bytes: usize,
}

impl DataType {
    pub(crate) const U8: Self = Self { encoding: Encoding::Unsigned, bytes: 1 };
    pub(crate) const U16: Self = Self { encoding: Encoding::Unsigned, bytes: 2 };
    pub(crate) const F32: Self = Self { encoding: Encoding::Float, bytes: 4 };

    fn read(self, bytes: &[u8]) -> Number {
        let bits = bytes.iter().rev().fold(0, |bits, &byte| bits << 8 | u64::from(byte));
        let unused = 64 - 8 * self.bytes;
        match (self.encoding, self.bytes) {
            (Encoding::Unsigned, _) => Number::Integer(bits.into()),
            (Encoding::Signed, _) => Number::Integer(((bits << unused) as i64 >> unused).into()),
            (Encoding::Float, 2) => Number::Float(from_half(bits as u16)),
            (Encoding::Float, 4) => Number::Float(f32::from_bits(bits as u32).into()),
            (Encoding::Float, _) => Number::Float(f64::from_bits(bits)),
        }
    }
}

/// IEEE 754's binary16.
fn from_half(bits: u16) -> f64 {
    let exponent = i32::from(bits >> 10 & 31);
    let fraction = f64::from(bits & 1023);
    let magnitude = match exponent {
        0 => libm::ldexp(fraction, -24),
        31 if fraction == 0.0 => f64::INFINITY,
        31 => f64::NAN,
        _ => libm::ldexp(1024.0 + fraction, exponent - 25),
    };
    if bits >> 15 == 0 { magnitude } else { -magnitude }
}

/// Integers stay integers, since `f64` cannot represent all large ones exactly.
#[derive(Clone, Copy)]
pub(super) enum Number {
    Integer(i128),
    Float(f64),
}

impl Number {
    pub(super) fn to_float(self) -> f64 {
        match self {
            Self::Integer(value) => value as f64,
            Self::Float(value) => value,
        }
    }

    /// NaN marks an empty pixel, so it equals itself, and is infinitely far from any number.
    pub(super) fn distance(self, other: Self) -> f64 {
        if let (Self::Integer(first), Self::Integer(second)) = (self, other) {
            return first.abs_diff(second) as f64;
        }
        let (first, second) = (self.to_float(), other.to_float());
        match (first.is_nan(), second.is_nan()) {
            (true, true) => 0.0,
            (false, false) if first == second => 0.0,
            (false, false) => (first - second).abs(),
            _ => f64::INFINITY,
        }
    }
}

/// A row-major array, top row first, with interleaved channels.
pub(crate) struct Grid {
    /// As NumPy's: the rows, the columns, and then any further axes.
    pub(crate) shape: Vec<usize>,
    pub(crate) data_type: DataType,
    pub(crate) bytes: Vec<u8>,
    /// The value of white, if it is an RGBA image.
    pub(crate) white: Option<f64>,
}

impl Grid {
    pub(crate) fn picture([width, height]: [u32; 2], data_type: DataType, bytes: Vec<u8>) -> Self {
        let white = match data_type {
            DataType::U8 => 255.0,
            DataType::U16 => 65_535.0,
            _ => 1.0,
        };
        Self {
            shape: vec![height as usize, width as usize, 4],
            data_type,
            bytes,
            white: Some(white),
        }
    }

    /// A frame with straight alpha, as in an image file, at a bit depth of at most `max_bits`.
    pub(crate) fn of_frame(frame: &Frame, max_bits: Bits) -> Result<Self> {
        let size = frame.size();
        let is_wide = [frame.bits(), max_bits] == [Bits::Sixteen; 2];
        check_picture_memory(size, if is_wide { 8 } else { 4 })?;
        Ok(if is_wide {
            let levels = frame.straight_pixels16().map(|pixel| pixel.map(u16::to_le_bytes));
            let bytes = levels.collect::<Vec<_>>().into_flattened().into_flattened();
            Self::picture(size, DataType::U16, bytes)
        } else {
            Self::picture(size, DataType::U8, frame.to_rgba())
        })
    }

    /// Width and height. An array of one axis is a single row.
    pub(super) fn size(&self) -> [usize; 2] {
        match self.shape[..] {
            [] => [1, 1],
            [length] => [length, 1],
            [height, width, ..] => [width, height],
        }
    }

    pub(super) fn channels(&self) -> usize {
        self.shape.iter().skip(2).product()
    }

    pub(super) fn has_shape_of(&self, other: &Self) -> bool {
        fn further_axes(grid: &Grid) -> impl Iterator<Item = &usize> {
            grid.shape.iter().skip(2).filter(|&&length| length != 1)
        }
        self.size() == other.size() && further_axes(self).eq(further_axes(other))
    }

    pub(super) fn pixel_bytes(&self, pixel: usize) -> &[u8] {
        let length = self.channels() * self.data_type.bytes;
        &self.bytes[pixel * length..][..length]
    }

    /// A pixel's channels. Integers are multiplied by `scale`.
    pub(super) fn pixel(&self, pixel: usize, scale: i128) -> impl Iterator<Item = Number> {
        let numbers = self.pixel_bytes(pixel).chunks(self.data_type.bytes);
        numbers.map(move |bytes| match self.data_type.read(bytes) {
            Number::Integer(value) => Number::Integer(value * scale),
            float => float,
        })
    }
}

/// Its size, and for an array its further axes.
impl Display for Grid {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [width, height] = self.size();
        write!(formatter, "{width}x{height}")?;
        let mut further_axes = self.shape.iter().skip(2).filter(|_| self.white.is_none());
        further_axes.try_for_each(|length| write!(formatter, "x{length}"))
    }
}
