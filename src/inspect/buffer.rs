//! A captured buffer, with its exact values.

use std::fmt;
use std::ops::Range;

use super::kind::BufferKind;
use crate::frame::AlphaMode;
use crate::texture::ColorSpace;

/// The values of a [`Buffer`], in row-major order from the top, with interleaved channels.
#[derive(Clone, PartialEq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each name is its type")]
pub enum Values {
    U8(Vec<u8>),
    I32(Vec<i32>),
    U64(Vec<u64>),
    F32(Vec<f32>),
}

impl Values {
    pub(super) fn len(&self) -> usize {
        match self {
            Self::U8(values) => values.len(),
            Self::I32(values) => values.len(),
            Self::U64(values) => values.len(),
            Self::F32(values) => values.len(),
        }
    }

    /// The conversion to `f64` is exact for every value that a buffer can hold.
    pub(super) fn get(&self, index: usize) -> f64 {
        match self {
            Self::U8(values) => values[index].into(),
            Self::I32(values) => values[index].into(),
            Self::U64(values) => values[index] as f64,
            Self::F32(values) => values[index].into(),
        }
    }
}

impl fmt::Debug for Values {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{} values", self.len())
    }
}

/// One of the pipeline's buffers.
#[derive(Clone, Debug, PartialEq)]
pub struct Buffer {
    kind: BufferKind,
    name: String,
    size: [u32; 2],
    values: Values,
    /// The colour space of floating-point colours.
    pub(super) space: ColorSpace,
    /// That of its picture, if it has 8-bit colours.
    pub(super) alpha: AlphaMode,
    /// The file that a texture was read from.
    pub(crate) source: Option<std::path::PathBuf>,
}

impl Buffer {
    pub(super) fn new(kind: BufferKind, suffix: &str, size: [u32; 2], values: Values) -> Self {
        Self {
            kind,
            name: [kind.name(), suffix].concat(),
            size,
            values,
            space: ColorSpace::Stored,
            alpha: AlphaMode::Premultiplied,
            source: None,
        }
    }

    /// A buffer of another size, made of these of its pixels.
    pub(super) fn gather(self, size: [u32; 2], pixels: impl Iterator<Item = [u32; 2]>) -> Self {
        fn gather<T: Copy>(values: &[T], places: impl Iterator<Item = Range<usize>>) -> Vec<T> {
            places.flat_map(|place| &values[place]).copied().collect()
        }
        let (width, channels) = (self.size[0] as usize, self.channels());
        let starts = pixels.map(|[x, y]| (y as usize * width + x as usize) * channels);
        let places = starts.map(|start| start..start + channels);
        let values = match &self.values {
            Values::U8(values) => Values::U8(gather(values, places)),
            Values::I32(values) => Values::I32(gather(values, places)),
            Values::U64(values) => Values::U64(gather(values, places)),
            Values::F32(values) => Values::F32(gather(values, places)),
        };
        Self { size, values, ..self }
    }

    /// What it holds.
    pub fn kind(&self) -> BufferKind {
        self.kind
    }

    /// The name of its kind, with a suffix if there can be several: `texture-0-level-3`.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Width and height.
    pub fn size(&self) -> [u32; 2] {
        self.size
    }

    pub(super) fn pixels(&self) -> usize {
        self.size[0] as usize * self.size[1] as usize
    }

    /// The number of values in each pixel.
    pub fn channels(&self) -> usize {
        self.values.len() / self.pixels()
    }

    /// All the values.
    pub fn values(&self) -> &Values {
        &self.values
    }

    /// All the values, without a copy.
    pub fn into_values(self) -> Values {
        self.values
    }

    /// The dimensions of its array: rows, columns, and channels if there are several.
    pub fn shape(&self) -> Vec<usize> {
        let [width, height] = self.size.map(|side| side as usize);
        [height, width]
            .into_iter()
            .chain(Some(self.channels()).filter(|&count| count > 1))
            .collect()
    }

    /// The values of one pixel, or `None` outside the buffer.
    pub fn pixel(&self, x: u32, y: u32) -> Option<Vec<f64>> {
        (x < self.size[0] && y < self.size[1]).then(|| {
            let first = (y as usize * self.size[0] as usize + x as usize) * self.channels();
            (first..first + self.channels()).map(|index| self.values.get(index)).collect()
        })
    }
}
