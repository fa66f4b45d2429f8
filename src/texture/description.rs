//! What a texture shows, and how it is laid on a surface and filtered.

use glam::Mat4;
use glam::Vec4;
use serde::Deserialize;

use super::cube::CubeMap;
use super::image::Image;
use super::modes::{Filter, Sampling, Wrap};
use super::pattern::Pattern;
use super::pyramid::TexelCoord;
use super::srgb::ColorSpace;
use super::volume::Volume;
use crate::error::{Result, require};
use crate::limits;
use crate::setters::setters;

/// Where the coordinates (s, t, r) come from. Generated ones are computed for each pixel.
///
/// The planar, cylindrical and spherical mappings move with the object. They centre on its bounds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
#[doc(alias = "TexGen")]
pub enum Mapping {
    /// The mesh's texture coordinates.
    #[default]
    Mesh,
    /// The mesh's second set, or its first if it has only one.
    Second,
    /// x, y and z, from 0 to 1 along the mesh's longest side. Solid textures use this.
    Planar,
    /// The angle around the y axis, and the height.
    Cylindrical,
    /// Longitude and latitude.
    Spherical,
    /// The pixel's position in the viewport, from (0, 0) at the bottom left to (1, 1).
    Screen,
    /// The point in a picture of a mirrored ball that shows the same reflection.
    SphereMap,
    /// The normal in world space, for a cube map.
    Normal,
    /// The reflected view ray in world space, for a cube map.
    Reflection,
}

/// The texels of a [`Texture`]. Cloning shares them.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum TextureSource {
    /// A picture, over (s, t).
    Image(Image),
    /// A stack of pictures, over (s, t, r).
    Volume(Volume),
    /// Six pictures, over the direction (s, t, r).
    Cube(CubeMap),
    /// A formula.
    Pattern(Pattern),
}

/// A source of texels and the settings of the unit that samples it.
///
/// ```
/// use edgewalk::{Filter, Image, Texture};
///
/// let ramp = Image::from_fn(256, 1, |x, _| [x as u8, 0, 0, 255])?;
/// let texture = Texture::from(ramp).with_filter(Filter::Bilinear);
/// # Ok::<(), edgewalk::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Texture {
    /// The texels.
    pub source: TextureSource,
    /// Trilinear by default. A cube map takes the filters up to that one. A volume or a pattern
    /// distinguishes only nearest from all the others.
    pub filter: Filter,
    /// For s and for t. A volume wraps r like t.
    pub wrap: [Wrap; 2],
    /// By default the mesh's coordinates; planar for solids, and the reflection for a cube map.
    pub mapping: Mapping,
    /// The texture matrix: an affine transform of (s, t, r), applied after the mapping.
    pub transform: Mat4,
    /// Added to the mip level: each 1 doubles the footprint and blurs, each -1 sharpens.
    pub lod_bias: f32,
    /// The most samples that the anisotropic filter takes, from 1 to the default of 16.
    pub anisotropy: u32,
    /// The samples of a stochastic filter, 16 by default. Jittered rounds down to a square.
    pub samples: u32,
    /// Selects the random numbers of a stochastic filter or of a pattern's noise.
    pub seed: u32,
}

setters!(Texture {
    with_filter => filter: Filter,
    with_wrap => wrap: [Wrap; 2],
    with_mapping => mapping: Mapping,
    with_transform => transform: Mat4,
    with_lod_bias => lod_bias: f32,
    with_anisotropy => anisotropy: u32,
    with_samples => samples: u32,
    with_seed => seed: u32,
});

macro_rules! from_sources {
    ($($variant:ident($type:ty)),*) => {$(
        impl From<$type> for Texture {
            fn from(source: $type) -> Self {
                Self::new(TextureSource::$variant(source))
            }
        }
    )*};
}
from_sources!(Image(Image), Volume(Volume), Cube(CubeMap), Pattern(Pattern));

impl From<TextureSource> for Texture {
    fn from(source: TextureSource) -> Self {
        Self::new(source)
    }
}

impl Texture {
    fn new(source: TextureSource) -> Self {
        let mapping = match &source {
            TextureSource::Cube(_) => Mapping::Reflection,
            TextureSource::Volume(_) => Mapping::Planar,
            TextureSource::Pattern(pattern) if pattern.kind.is_solid() => Mapping::Planar,
            TextureSource::Image(_) | TextureSource::Pattern(_) => Mapping::Mesh,
        };
        Self {
            source,
            filter: Filter::default(),
            wrap: [Wrap::default(); 2],
            mapping,
            transform: Mat4::IDENTITY,
            lod_bias: 0.0,
            anisotropy: limits::ANISOTROPY,
            samples: 16,
            seed: 0,
        }
    }

    /// The part of it that the texture unit samples.
    pub(crate) fn object(&self) -> TextureObject {
        let Self { filter, wrap, lod_bias, anisotropy, samples, seed, .. } = *self;
        TextureObject {
            source: self.source.clone(),
            filter,
            wrap,
            lod_bias,
            anisotropy,
            samples,
            seed,
        }
    }

    pub(crate) fn validate(&self) -> Result<()> {
        require!(self.transform.is_finite(), "a texture's matrix must be finite");
        self.object().validate()
    }

    /// Its picture, if it is a flat one.
    pub(crate) fn image(&self) -> Option<&Image> {
        if let TextureSource::Image(image) = &self.source { Some(image) } else { None }
    }

    /// The mean colour and alpha as stored, from 0 to 1: the last mip level. White unless it is a
    /// picture.
    pub(crate) fn mean(&self) -> Vec4 {
        let Some(image) = self.image() else { return Vec4::ONE };
        let pyramid = image.pyramid(ColorSpace::Stored);
        Vec4::from(
            pyramid
                .texel(pyramid.last_level, TexelCoord { layer: 0, x: 0, y: 0 })
                .to_le_bytes()
                .map(f32::from),
        ) / 255.0
    }
}

/// Texels and their sampler state, as in an OpenGL texture object.
#[derive(Clone, Debug, PartialEq)]
#[allow(missing_docs, reason = "each is the field of `Texture` with that name")]
pub struct TextureObject {
    pub source: TextureSource,
    pub filter: Filter,
    pub wrap: [Wrap; 2],
    pub lod_bias: f32,
    pub anisotropy: u32,
    pub samples: u32,
    pub seed: u32,
}

impl TextureObject {
    #[inline]
    pub(super) fn sampling(&self) -> Sampling {
        Sampling { filter: self.filter, wrap: self.wrap, lod_bias: self.lod_bias, seed: self.seed }
    }

    /// Whether sampling needs the size of a footprint as well as its centre.
    pub(crate) fn needs_derivatives(&self) -> bool {
        match self.source {
            TextureSource::Image(_) | TextureSource::Cube(_) => !self.filter.ignores_footprint(),
            TextureSource::Pattern(_) => self.filter != Filter::Nearest,
            TextureSource::Volume(_) => false,
        }
    }

    pub(crate) fn validate(&self) -> Result<()> {
        require!(
            self.anisotropy >= 1 && self.samples >= 1,
            "`anisotropy` and `samples` must be at least 1"
        );
        limits::check("`anisotropy`", self.anisotropy, limits::ANISOTROPY)?;
        limits::check("`samples`", self.samples, limits::SAMPLES)?;
        require!(self.lod_bias.is_finite(), "a texture's `lod_bias` must be finite");
        match &self.source {
            TextureSource::Cube(_) => {
                require!(
                    self.filter.ignores_footprint()
                        || matches!(self.filter, Filter::Mipmap | Filter::Trilinear),
                    "a cube map's `filter` must be nearest, bilinear, hermite, mipmap or trilinear"
                );
            }
            TextureSource::Pattern(pattern) => {
                limits::check("`octaves`", pattern.octaves, limits::OCTAVES)?
            }
            TextureSource::Image(_) | TextureSource::Volume(_) => {}
        }
        Ok(())
    }
}
