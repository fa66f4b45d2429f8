//! The precision of a frame's output.

use crate::error::Error;

/// The bit depth of each colour channel.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Deserialize, serde::Serialize)]
#[serde(try_from = "u32", into = "u32")]
#[non_exhaustive]
#[doc(alias = "BitDepth")]
pub enum Bits {
    /// 256 levels.
    #[default]
    Eight,
    /// 65,536 levels as well, for [`Frame::to_rgba16`](super::Frame::to_rgba16) and a PNG file. It is several times slower.
    Sixteen,
}

impl TryFrom<u32> for Bits {
    type Error = Error;

    fn try_from(bits: u32) -> Result<Self, Error> {
        match bits {
            8 => Ok(Self::Eight),
            16 => Ok(Self::Sixteen),
            _ => Err(Error::Invalid(format!("`bits` is {bits}, but must be 8 or 16"))),
        }
    }
}

impl From<Bits> for u32 {
    fn from(bits: Bits) -> Self {
        if bits == Bits::Sixteen { 16 } else { 8 }
    }
}
