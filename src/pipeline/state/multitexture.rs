//! The registers of OpenGL's texture units. Their coordinates come from the vertices, and they run after
//! the [stages](super::stages), whose texgen and filters work per pixel.

use std::sync::Arc;

use super::binned_depths::BinnedDepths;
use super::depth_stencil::Compare;
use crate::error::{Result, require};
use crate::frame::{Plane, PlaneValue};
use crate::lighting::{CombineSource, Combiner};
use crate::mesh::TEXCOORD_SETS;
use crate::texture::{ColorSpace, Dimensions, MipChain, SamplerState};

/// A plane that a command list reads. Two are equal if they are the same plane.
#[derive(Clone, Debug)]
pub struct SharedPlane<T: PlaneValue>(pub Arc<Plane<T>>);

impl<T: PlaneValue> PartialEq for SharedPlane<T> {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

/// What one channel of a texel is replaced by.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "each name is its value")]
pub enum Channel {
    Red,
    Green,
    Blue,
    Alpha,
    Zero,
    One,
}

impl Channel {
    /// The swizzle that changes nothing.
    pub const RGBA: [Self; 4] = [Self::Red, Self::Green, Self::Blue, Self::Alpha];

    /// Rearranges the channels of a packed pixel.
    #[inline]
    pub(crate) fn swizzle(channels: [Self; 4], pixel: u32) -> u32 {
        let level = |channel: Self| match channel {
            Self::Zero => 0,
            Self::One => 0xFF,
            _ => pixel >> (8 * channel as u32) & 0xFF,
        };
        let [red, green, blue, alpha] = channels.map(level);
        red | green << 8 | blue << 16 | alpha << 24
    }
}

/// One level of a depth texture. Two are equal if they are the same image.
#[derive(Clone, Debug)]
pub enum DepthImage {
    /// A z-buffer.
    Drawn(Arc<Plane<f32>>),
    /// One whose texels are found as they are sampled.
    Binned(Arc<BinnedDepths>),
}

impl DepthImage {
    pub(crate) fn size(&self) -> [u32; 2] {
        match self {
            Self::Drawn(plane) => plane.size(),
            Self::Binned(binned) => binned.size,
        }
    }
}

impl PartialEq for DepthImage {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Drawn(own), Self::Drawn(other)) => Arc::ptr_eq(own, other),
            (Self::Binned(own), Self::Binned(other)) => Arc::ptr_eq(own, other),
            _ => false,
        }
    }
}

/// A texture of depths. Its levels are read where they were drawn, with no copy.
#[derive(Clone, Debug, PartialEq)]
pub struct DepthLevels {
    /// One or two, or a cube, which is compared with q instead of r.
    pub dimensions: Dimensions,
    /// Each half the size of the one before. A cube has six for each size.
    pub levels: Vec<DepthImage>,
    /// Whether each level has a border of one texel around it.
    pub has_border: bool,
    /// If there is one, each depth becomes 1 where r passes against it and 0 elsewhere, before filtering.
    pub compare: Option<Compare>,
}

/// What a unit samples.
#[derive(Clone, Debug, PartialEq)]
pub enum UnitTexture {
    /// Colours. Under [`ColorSpace::Linear`] they are decoded from sRGB.
    Colors(MipChain, ColorSpace),
    /// Depths, which give only red.
    Depths(DepthLevels),
}

/// One enabled unit.
#[derive(Clone, Debug, PartialEq)]
#[allow(missing_docs, reason = "each field is its type")]
pub struct MultitextureUnit {
    pub texture: UnitTexture,
    pub sampler: SamplerState,
    /// Where red, green, blue and alpha come from, after filtering.
    pub swizzle: [Channel; 4],
    pub combiner: Combiner,
}

impl MultitextureUnit {
    /// How many of s, t, r and q it reads, or 2 if it reads only s.
    pub(crate) fn coordinates(&self) -> u8 {
        let is_compared =
            matches!(&self.texture, UnitTexture::Depths(depths) if depths.compare.is_some());
        let axes =
            if matches!(self.dimensions(), Dimensions::One | Dimensions::Two) { 2 } else { 3 };
        axes + u8::from(is_compared)
    }

    /// A cube's direction is not divided by q.
    pub(crate) fn dimensions(&self) -> Dimensions {
        match &self.texture {
            UnitTexture::Colors(chain, _) => chain.dimensions(),
            UnitTexture::Depths(depths) => depths.dimensions,
        }
    }
}

/// The enabled units, in their order.
pub type MultitextureBlock = Vec<MultitextureUnit>;

/// Checks all but their textures.
pub(crate) fn validate_samplers(units: &[MultitextureUnit]) -> Result<()> {
    require!(units.len() <= TEXCOORD_SETS, "there are at most {TEXCOORD_SETS} texture units");
    for unit in units {
        unit.sampler.validate()?;
        let exists =
            |source| !matches!(source, CombineSource::Texel(index) if index >= units.len());
        require!(
            unit.combiner.sources().all(exists),
            "a combiner reads a unit that is not enabled"
        );
    }
    Ok(())
}

pub(crate) fn validate_units(units: &[MultitextureUnit]) -> Result<()> {
    validate_samplers(units)?;
    for unit in units {
        if let UnitTexture::Depths(depths) = &unit.texture {
            let has_texels =
                |level: &DepthImage| level.size()[0] > 2 * u32::from(depths.has_border);
            require!(
                depths.levels.len() >= depths.dimensions.faces()
                    && depths.levels.iter().all(has_texels),
                "a depth texture needs texels"
            );
        }
    }
    Ok(())
}
