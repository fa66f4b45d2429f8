//! The sRGB curve, which spends more of 256 levels on the dark tones that the eye tells apart.
//!
//! Light adds up linearly, so sums of encoded values come out too dark. Classic chips ignored this.

use std::array;

use glam::Vec3;

use crate::color::Color;
use crate::simd::{Floats, Rows, Simd, Vector, vectors};

/// The numbers on which lighting, blending and anti-aliasing work.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Deserialize, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum ColorSpace {
    /// Texels and pixels as they are stored, with no conversion.
    #[default]
    Stored,
    /// Linear light: texels are decoded from sRGB, and pixels encoded to it. The colours of
    /// materials, lights, fog and background are taken to be linear already.
    Linear,
}

#[inline(always)]
fn decode_value<S: Simd>(stored: Floats<S>) -> Floats<S> {
    stored
        .at_most(0.04045)
        .select(stored * (1.0 / 12.92), ((stored + 0.055) * (1.0 / 1.055)).pow(2.4))
}

#[inline(always)]
fn encode_value<S: Simd>(light: Floats<S>) -> Floats<S> {
    light.at_most(0.0031308).select(light * 12.92, light.pow(1.0 / 2.4) * 1.055 - 0.055)
}

impl ColorSpace {
    /// From stored values to this space.
    #[inline(always)]
    pub(crate) fn decode<S: Simd>(self, color: Vector<S>) -> Vector<S> {
        match self {
            Self::Stored => color,
            Self::Linear => Vector {
                x: decode_value(color.x),
                y: decode_value(color.y),
                z: decode_value(color.z),
            },
        }
    }

    /// From this space to stored values.
    #[inline(always)]
    pub(crate) fn encode<S: Simd>(self, color: Vector<S>) -> Vector<S> {
        match self {
            Self::Stored => color,
            Self::Linear => Vector {
                x: encode_value(color.x),
                y: encode_value(color.y),
                z: encode_value(color.z),
            },
        }
    }

    /// Converts linear light to this space.
    pub(crate) fn express_light(self, light: Vec3) -> Color {
        let light = light.max(Vec3::ZERO);
        if self == Self::Linear {
            light
        } else {
            light.map(|value| Floats::apply_to_one(value, encode_value))
        }
        .into()
    }

    /// Converts a colour as a picture stores it to this space. In linear light, that decodes sRGB.
    pub fn express_stored(self, color: Color) -> Color {
        if self == Self::Linear {
            color.rgb().map(|value| Floats::apply_to_one(value, decode_value)).into()
        } else {
            color
        }
    }

    /// Converts a colour of this space to stored values, with no rounding.
    #[doc(hidden)]
    pub fn to_stored(self, color: Vec3) -> Vec3 {
        self.encode(Vector::splat(crate::simd::plain(), color)).first()
    }

    /// One value of this space as the nearest stored level.
    pub(crate) fn to_level(self, value: f32) -> u8 {
        let stored =
            if self == Self::Linear { Floats::apply_to_one(value, encode_value) } else { value };
        to_level(stored)
    }

    /// The value in this space of each stored level.
    pub(crate) fn levels(self) -> [f32; 256] {
        array::from_fn(|level| {
            let stored = level as f32 / 255.0;
            if self == Self::Linear { Floats::apply_to_one(stored, decode_value) } else { stored }
        })
    }
}

/// Clamps to [0, 1], and rounds to the nearest of 256 levels.
pub(crate) fn to_level(value: f32) -> u8 {
    (value * 255.0 + 0.5) as u8
}

#[inline(always)]
pub(super) fn decode_rows<S: Simd>(simd: S, count: usize, texels: &mut Rows) {
    for at in vectors(simd, 0..count) {
        texels.set_vector(at, ColorSpace::Linear.decode(texels.vector(at)));
    }
}
