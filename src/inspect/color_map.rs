//! Colour maps, for showing buffers in false colour.

use glam::{DVec3, Vec3};

use super::buffer::{Buffer, Values};
use super::kind::{BufferKind, ColorMap};
use crate::frame::{AlphaMode, Frame};
use crate::random::hash_pair;
use crate::texture::ColorSpace;
use crate::texture::srgb::to_level;

/// A sequential colour map of rising luminance, from deep violet at 0 through red to pale yellow at
/// 1.
pub(super) fn heat(normalized: f32) -> Vec3 {
    const STOPS: [[f32; 3]; 5] = [
        [0.16, 0.10, 0.42],
        [0.50, 0.14, 0.55],
        [0.85, 0.28, 0.36],
        [0.98, 0.60, 0.18],
        [1.0, 0.96, 0.66],
    ];
    let position = normalized.clamp(0.0, 1.0) * (STOPS.len() - 1) as f32;
    let stop = (position as usize).min(STOPS.len() - 2);
    Vec3::from(STOPS[stop]).lerp(STOPS[stop + 1].into(), position - stop as f32)
}

pub(super) fn opaque(color: Vec3) -> [u8; 4] {
    color.extend(1.0).to_array().map(to_level)
}

impl Buffer {
    /// The [`picture`](Self::picture) of values that were kept elsewhere, or `None` if they do not
    /// fill whole pixels.
    #[doc(hidden)]
    pub fn picture_of(
        kind: BufferKind,
        size: [u32; 2],
        values: Values,
        space: ColorSpace,
    ) -> Option<Frame> {
        let is_rgba = kind.color_map() == ColorMap::Color && matches!(values, Values::U8(_));
        let mut buffer = Self::new(kind, "", size, values);
        buffer.space = space;
        let fits = |channels: usize| {
            buffer.pixels() > 0 && buffer.values().len() == channels * buffer.pixels()
        };
        (if is_rgba { 4..=4 } else { 1..=4 }).any(fits).then(|| buffer.picture())
    }

    /// A pixel's first three channels, or `None` if it is empty. A single channel is replicated.
    fn display_value(&self, pixel: usize, channels: usize) -> Option<DVec3> {
        let get = |channel: usize| self.values().get(pixel * channels + channel.min(channels - 1));
        let value = DVec3::new(get(0), get(1), get(2));
        let is_empty = match self.kind().color_map() {
            ColorMap::Depth => value.x == 1.0,
            ColorMap::Direction | ColorMap::Count => value == DVec3::ZERO,
            ColorMap::Id => value.x < 0.0,
            _ => false,
        };
        (value.is_finite() && !is_empty).then_some(value)
    }

    fn bounds(&self) -> Option<[DVec3; 2]> {
        let is_normalized = matches!(
            self.kind().color_map(),
            ColorMap::Depth
                | ColorMap::Distance
                | ColorMap::Normalized
                | ColorMap::Heat
                | ColorMap::Count
                | ColorMap::LogHeat
        );
        let pixels = if is_normalized { self.pixels() } else { 0 };
        let channels = self.channels();
        let values = (0..pixels).filter_map(|pixel| self.display_value(pixel, channels));
        values
            .map(|value| [value; 2])
            .reduce(|[low, high], [value, _]| [low.min(value), high.max(value)])
    }

    /// The minimum and maximum value, if [`picture`](Self::picture) normalizes to that range.
    pub fn range(&self) -> Option<[f64; 2]> {
        self.bounds().map(|[low, high]| [low.min_element(), high.max_element()])
    }

    /// A false-colour visualization. Empty pixels are black, near depths are bright, and scalar
    /// quantities use a heat map from violet through red to yellow.
    pub fn picture(&self) -> Frame {
        let color_map = self.kind().color_map();
        let channels = self.channels();
        if let (ColorMap::Color, Values::U8(bytes)) = (color_map, self.values()) {
            let pixels = bytes.as_chunks().0;
            if self.alpha == AlphaMode::Premultiplied {
                return Frame::from_straight(self.size(), pixels);
            }
            let mut picture = Frame::from_fn(self.size(), |pixel| pixels[pixel]);
            picture.alpha = AlphaMode::Straight;
            return picture;
        }
        let scaled = |value: DVec3| {
            if color_map == ColorMap::LogHeat { DVec3::splat(libm::log2(value.x)) } else { value }
        };
        let [low, high] = self.bounds().unwrap_or([DVec3::ONE; 2]).map(scaled);
        let to_color = |value: DVec3| {
            let normalized = ((scaled(value) - low)
                / (high - low).max(DVec3::splat(f64::MIN_POSITIVE)))
            .as_vec3();
            match color_map {
                ColorMap::Color => {
                    value.as_vec3().map(|light| f32::from(self.space.to_level(light)) / 255.0)
                }
                ColorMap::Depth | ColorMap::Distance => 1.0 - normalized * 0.85,
                ColorMap::Normalized => normalized * 0.9 + 0.1,
                ColorMap::Direction => value.as_vec3() * 0.5 + 0.5,
                ColorMap::Fractional => value.fract_gl().as_vec3().with_z(0.25),
                ColorMap::UnitRange => value.as_vec3(),
                ColorMap::Id => {
                    let [red, green, blue, _] =
                        hash_pair(2, value.x as u32).to_le_bytes().map(f32::from);
                    Vec3::new(red, green, blue) / 340.0 + 0.25
                }
                ColorMap::Heat | ColorMap::Count | ColorMap::LogHeat => heat(normalized.x),
            }
        };
        Frame::from_fn(self.size(), |pixel| {
            opaque(self.display_value(pixel, channels).map_or(Vec3::ZERO, to_color))
        })
    }
}
