//! Texel storage: a picture and its mip levels, each half the size of the one before.
//!
//! All levels lie in one array, so that each lane can read another level. Each has a border of one
//! texel that holds what lies beyond its edge. A filter then finds its four texels with no test for
//! wrapping, and two neighbours in one load.

use std::array;
use std::sync::OnceLock;

use super::ColorSpace;
use crate::simd::{Floats, Ints, MOST_LANES, Simd};

/// A texel of one level. The border is at -1 and at the level's size.
#[derive(Clone, Copy)]
pub(super) struct Place {
    pub(super) layer: u32,
    pub(super) x: i32,
    pub(super) y: i32,
}

/// The texel of the same level that a place in the border repeats, given the level's size.
pub(super) type Beyond = fn(Place, [u32; 2]) -> Place;

/// The border of a flat picture is its opposite edge. Only the repeating wrap gives it any weight.
pub(super) fn opposite_edge(place: Place, [width, height]: [u32; 2]) -> Place {
    Place { x: place.x.rem_euclid(width as i32), y: place.y.rem_euclid(height as i32), ..place }
}

/// Layers of equal size: one for a picture, six for a cube, any number for a volume.
pub(super) struct Pyramid {
    /// Red in the lowest byte. The limits keep the length below 2^31.
    pub(super) texels: Vec<u32>,
    pub(super) layers: u32,
    pub(super) last_level: usize,
    starts: [u32; MOST_LANES],
    widths: [u32; MOST_LANES],
    heights: [u32; MOST_LANES],
}

/// Where each lane's level lies.
#[derive(Clone, Copy)]
pub(super) struct Level<S: Simd> {
    pub(super) start: Ints<S>,
    /// From a row to the next, and from a layer's first row to the next layer's.
    pub(super) stride: Ints<S>,
    pub(super) rows: Ints<S>,
    pub(super) size: [Floats<S>; 2],
}

impl Pyramid {
    /// Level 0 alone.
    pub(super) fn new(
        size: [u32; 2],
        layers: u32,
        beyond: Beyond,
        mut texel: impl FnMut(Place) -> u32,
    ) -> Self {
        let [widths, heights] = size.map(|side| array::from_fn(|level| (side >> level).max(1)));
        let mut pyramid =
            Self { texels: Vec::new(), layers, last_level: 0, starts: [0; _], widths, heights };
        pyramid.push_level(0, beyond, |_, place| texel(place));
        pyramid
    }

    /// Adds the levels down to one texel, averaging colours in `space`.
    pub(super) fn with_mip_levels(mut self, beyond: Beyond, space: ColorSpace) -> Self {
        let light = space.levels();
        for level in 1..=self.widths[0].max(self.heights[0]).ilog2() as usize {
            self.push_level(level, beyond, |pyramid, place| {
                pyramid.reduced(level, place, space, &light)
            });
        }
        self
    }

    pub(super) fn size(&self, level: usize) -> [u32; 2] {
        [self.widths[level], self.heights[level]]
    }

    fn index(&self, level: usize, Place { layer, x, y }: Place) -> usize {
        let [stride, rows] = self.size(level).map(|side| side as usize + 2);
        self.starts[level] as usize
            + (layer as usize * rows + (y + 1) as usize) * stride
            + (x + 1) as usize
    }

    pub(super) fn texel(&self, level: usize, place: Place) -> u32 {
        self.texels[self.index(level, place)]
    }

    fn push_level(
        &mut self,
        level: usize,
        beyond: Beyond,
        mut texel: impl FnMut(&Self, Place) -> u32,
    ) {
        let size = self.size(level);
        let [width, height] = size.map(|side| side as i32);
        self.starts[level] = self.texels.len() as u32;
        self.last_level = level;
        let length = self.index(level, Place { layer: self.layers, x: -1, y: -1 });
        self.texels.reserve_exact(length - self.texels.len());
        self.texels.resize(length, 0);
        for layer in 0..self.layers {
            for y in 0..height {
                let row = self.index(level, Place { layer, x: 0, y });
                for x in 0..width {
                    self.texels[row + x as usize] = texel(self, Place { layer, x, y });
                }
            }
        }
        for layer in 0..self.layers {
            let across = (-1..=width).flat_map(|x| [(x, -1), (x, height)]);
            for (x, y) in across.chain((0..height).flat_map(|y| [(-1, y), (width, y)])) {
                let place = Place { layer, x, y };
                let index = self.index(level, place);
                self.texels[index] = self.texel(level, beyond(place, size));
            }
        }
    }

    /// The mean of the 2x2 texels of the level before that surround this texel's centre. Along an
    /// odd side the centre is not midway between them, and they are weighted by distance, as in Mesa.
    fn reduced(&self, level: usize, place: Place, space: ColorSpace, light: &[f32; 256]) -> u32 {
        let neighbours = |position: i32, sides: &[u32; MOST_LANES]| {
            let (before, after) = (sides[level - 1] as i32, sides[level] as i32);
            if before == 2 * after {
                return [(2 * position, 0.5), (2 * position + 1, 0.5)];
            }
            let center = (2 * position + 1) * before - after;
            let (first, share) =
                (center / (2 * after), (center % (2 * after)) as f32 / (2 * after) as f32);
            [(first, 1.0 - share), (first + 1, share)]
        };
        let mut mean = [0.0; 4];
        for (y, row_weight) in neighbours(place.y, &self.heights) {
            for (x, column_weight) in neighbours(place.x, &self.widths) {
                let texel = self.texel(level - 1, Place { x, y, ..place }).to_le_bytes();
                for (channel, sum) in mean.iter_mut().enumerate() {
                    let is_light = space == ColorSpace::Linear && channel < 3;
                    let value = if is_light {
                        light[usize::from(texel[channel])]
                    } else {
                        f32::from(texel[channel])
                    };
                    *sum += value * row_weight * column_weight;
                }
            }
        }
        u32::from_le_bytes(array::from_fn(|channel| match space {
            ColorSpace::Linear if channel < 3 => space.to_level(mean[channel]),
            _ => (mean[channel] + 0.5) as u8,
        }))
    }

    #[inline(always)]
    pub(super) fn level<S: Simd>(&self, number: Ints<S>) -> Level<S> {
        let (width, height) = (number.look_up(&self.widths), number.look_up(&self.heights));
        Level {
            start: number.look_up(&self.starts),
            stride: width + 2,
            rows: height + 2,
            size: [width.to_floats(), height.to_floats()],
        }
    }
}

/// A pyramid whose mip levels are averaged as stored, and on demand one averaged in linear light.
pub(super) struct Pyramids {
    pub(super) stored: Pyramid,
    linear: OnceLock<Pyramid>,
    beyond: Beyond,
}

impl Pyramids {
    pub(super) fn new(
        size: [u32; 2],
        layers: u32,
        beyond: Beyond,
        texel: impl FnMut(Place) -> u32,
    ) -> Self {
        let stored =
            Pyramid::new(size, layers, beyond, texel).with_mip_levels(beyond, ColorSpace::Stored);
        Self { stored, linear: OnceLock::new(), beyond }
    }

    pub(super) fn averaged_in(&self, space: ColorSpace) -> &Pyramid {
        let Self { stored, beyond, .. } = self;
        match space {
            ColorSpace::Stored => stored,
            ColorSpace::Linear => self.linear.get_or_init(|| {
                Pyramid::new(stored.size(0), stored.layers, *beyond, |place| stored.texel(0, place))
                    .with_mip_levels(*beyond, space)
            }),
        }
    }
}
