//! A captured buffer, with its exact values.

use std::fmt;

use super::kind::BufferKind;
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
    fn len(&self) -> usize {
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
            source: None,
        }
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

    /// The values of one pixel, or `None` outside the buffer.
    pub fn pixel(&self, x: u32, y: u32) -> Option<Vec<f64>> {
        (x < self.size[0] && y < self.size[1]).then(|| {
            let first = (y as usize * self.size[0] as usize + x as usize) * self.channels();
            (first..first + self.channels()).map(|index| self.values.get(index)).collect()
        })
    }
}
