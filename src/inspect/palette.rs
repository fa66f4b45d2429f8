//! Making numbers visible.

use glam::{DVec3, Vec3};

use super::{Buffer, Values};
use crate::frame::Frame;
use crate::random::hash_pair;
use crate::texture::srgb::to_level;

/// How a kind of buffer is shown. What is empty is black.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Look {
    Color,
    /// Near is bright. 1 is empty.
    Depth,
    /// Near is bright.
    Distance,
    /// Each channel from its least to its greatest value.
    Box,
    /// From -1 to 1.
    Direction,
    /// What lies above the floor, as red and green.
    Fraction,
    /// From 0 to 1.
    Shares,
    /// A colour of its own for each.
    Number,
    /// From cold to hot.
    Heat,
    /// The same, and 0 is empty.
    Count,
    /// The same by the logarithm.
    Octaves,
}

/// From 0, a deep violet, through red to 1, a pale yellow. It brightens all the way.
pub(super) fn heat(share: f32) -> Vec3 {
    const STOPS: [[f32; 3]; 5] = [
        [0.16, 0.10, 0.42],
        [0.50, 0.14, 0.55],
        [0.85, 0.28, 0.36],
        [0.98, 0.60, 0.18],
        [1.0, 0.96, 0.66],
    ];
    let place = share.clamp(0.0, 1.0) * (STOPS.len() - 1) as f32;
    let stop = (place as usize).min(STOPS.len() - 2);
    Vec3::from(STOPS[stop]).lerp(STOPS[stop + 1].into(), place - stop as f32)
}

pub(super) fn opaque(color: Vec3) -> [u8; 4] {
    color.extend(1.0).to_array().map(to_level)
}

impl Buffer {
    /// A pixel's first three channels, unless it is empty. One channel stands for all three.
    fn shown(&self, pixel: usize, channels: usize) -> Option<DVec3> {
        let get = |channel: usize| self.values().get(pixel * channels + channel.min(channels - 1));
        let value = DVec3::new(get(0), get(1), get(2));
        let is_empty = match self.kind().look() {
            Look::Depth => value.x == 1.0,
            Look::Direction | Look::Count => value == DVec3::ZERO,
            Look::Number => value.x < 0.0,
            _ => false,
        };
        (value.is_finite() && !is_empty).then_some(value)
    }

    fn bounds(&self) -> Option<[DVec3; 2]> {
        let is_stretched = matches!(
            self.kind().look(),
            Look::Depth | Look::Distance | Look::Box | Look::Heat | Look::Count | Look::Octaves
        );
        let (pixels, channels) = (if is_stretched { self.pixels() } else { 0 }, self.channels());
        let values = (0..pixels).filter_map(|pixel| self.shown(pixel, channels));
        values
            .map(|value| [value; 2])
            .reduce(|[low, high], [value, _]| [low.min(value), high.max(value)])
    }

    /// The least and the greatest value, if [`picture`](Self::picture) spreads its tones between them.
    pub fn range(&self) -> Option<[f64; 2]> {
        self.bounds().map(|[low, high]| [low.min_element(), high.max_element()])
    }

    /// A picture to look at. What is empty is black, what is near is bright, and amounts go from
    /// violet through red to yellow.
    pub fn picture(&self) -> Frame {
        let (look, channels) = (self.kind().look(), self.channels());
        if let (Look::Color, Values::U8(bytes)) = (look, self.values()) {
            return Frame::from_straight(self.size(), bytes.as_chunks().0);
        }
        let scaled = |value: DVec3| {
            if look == Look::Octaves { DVec3::splat(libm::log2(value.x)) } else { value }
        };
        let [low, high] = self.bounds().unwrap_or([DVec3::ONE; 2]).map(scaled);
        let tone = |value: DVec3| {
            let share = ((scaled(value) - low) / (high - low).max(DVec3::splat(f64::MIN_POSITIVE)))
                .as_vec3();
            match look {
                Look::Color => {
                    value.as_vec3().map(|light| f32::from(self.space.to_level(light)) / 255.0)
                }
                Look::Depth | Look::Distance => 1.0 - share * 0.85,
                Look::Box => share * 0.9 + 0.1,
                Look::Direction => value.as_vec3() * 0.5 + 0.5,
                Look::Fraction => value.fract_gl().as_vec3().with_z(0.25),
                Look::Shares => value.as_vec3(),
                Look::Number => {
                    let [red, green, blue, _] =
                        hash_pair(2, value.x as u32).to_le_bytes().map(f32::from);
                    Vec3::new(red, green, blue) / 340.0 + 0.25
                }
                Look::Heat | Look::Count | Look::Octaves => heat(share.x),
            }
        };
        Frame::from_fn(self.size(), |pixel| {
            opaque(self.shown(pixel, channels).map_or(Vec3::ZERO, tone))
        })
    }
}
