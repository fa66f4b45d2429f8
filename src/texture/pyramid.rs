//! Texel storage: a picture and its mip levels, each half the size of the one before.
//!
//! All levels lie in one array, so that each lane can read another level. Each has a border of one
//! texel that holds what lies beyond its edge. A filter then finds its four texels with no test for
//! wrapping, and two neighbours in one load.

use std::array;
use std::sync::OnceLock;

use super::ColorSpace;
use crate::simd::{Aligned, Floats, Ints, MOST_LANES, Simd};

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
    pub(super) texels: Aligned<u32>,
    pub(super) layers: u32,
    pub(super) last_level: usize,
    starts: [u32; MOST_LANES],
    strides: [u32; MOST_LANES],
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

/// Rows that lie a large power of two apart compete for a few sets of the cache. One more cache line
/// in each spreads them out.
fn stride_for(width: u32) -> u32 {
    width + 2 + if width.is_multiple_of(512) { MOST_LANES as u32 } else { 0 }
}

impl Pyramid {
    /// Level 0, and with a colour space to average in, the levels down to one texel.
    pub(super) fn new(
        size: [u32; 2],
        layers: u32,
        beyond: Beyond,
        averaged_in: Option<ColorSpace>,
        mut texel: impl FnMut(Place) -> u32,
    ) -> Self {
        let [widths, heights] = size.map(|side| array::from_fn(|level| (side >> level).max(1)));
        let last_level = averaged_in.map_or(0, |_| size[0].max(size[1]).ilog2() as usize);
        let (mut starts, strides) = ([0; MOST_LANES], widths.map(stride_for));
        for level in 0..=last_level {
            starts[level + 1] = starts[level] + layers * (heights[level] + 2) * strides[level];
        }
        let texels = Aligned::zeroed(starts[last_level + 1] as usize);
        let mut pyramid = Self { texels, layers, last_level, starts, strides, widths, heights };
        pyramid.fill_level(0, beyond, |_, place| texel(place));
        if let Some(space) = averaged_in {
            let light = space.levels();
            for level in 1..=last_level {
                pyramid.fill_level(level, beyond, |pyramid, place| {
                    pyramid.reduced(level, place, space, &light)
                });
            }
        }
        pyramid
    }

    pub(super) fn size(&self, level: usize) -> [u32; 2] {
        [self.widths[level], self.heights[level]]
    }

    fn index(&self, level: usize, Place { layer, x, y }: Place) -> usize {
        let (stride, rows) = (self.strides[level] as usize, self.heights[level] as usize + 2);
        self.starts[level] as usize
            + (layer as usize * rows + (y + 1) as usize) * stride
            + (x + 1) as usize
    }

    /// The inverse of [`Self::index`].
    pub(super) fn place(&self, level: usize, index: usize) -> Place {
        let (offset, stride, rows) =
            (index as u32 - self.starts[level], self.strides[level], self.heights[level] + 2);
        Place {
            layer: offset / stride / rows,
            x: (offset % stride) as i32 - 1,
            y: (offset / stride % rows) as i32 - 1,
        }
    }

    /// Each level's size and texels. `stored_row` finds a row of a picture of some height.
    pub(super) fn levels(
        &self,
        layer: u32,
        stored_row: fn(i32, i32) -> i32,
    ) -> impl Iterator<Item = ([u32; 2], Vec<[u8; 4]>)> {
        (0..=self.last_level).map(move |level| {
            let [width, height] = self.size(level).map(|side| side as i32);
            let places = (0..height).flat_map(|row| {
                (0..width).map(move |x| Place { layer, x, y: stored_row(row, height) })
            });
            (self.size(level), places.map(|place| self.texel(level, place).to_le_bytes()).collect())
        })
    }

    pub(super) fn texel(&self, level: usize, place: Place) -> u32 {
        self.texels[self.index(level, place)]
    }

    fn fill_level(
        &mut self,
        level: usize,
        beyond: Beyond,
        mut texel: impl FnMut(&Self, Place) -> u32,
    ) {
        let size = self.size(level);
        let [width, height] = size.map(|side| side as i32);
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
        self.level_by(
            #[inline(always)]
            |table| number.look_up(table),
        )
    }

    /// The same for a level that all the lanes share, which takes no shuffles.
    #[inline(always)]
    pub(super) fn shared_level<S: Simd>(&self, simd: S, number: usize) -> Level<S> {
        self.level_by(
            #[inline(always)]
            |table| Ints::splat(simd, table[number % MOST_LANES] as i32),
        )
    }

    #[inline(always)]
    fn level_by<S: Simd>(&self, look_up: impl Fn(&[u32; MOST_LANES]) -> Ints<S>) -> Level<S> {
        let (width, height) = (look_up(&self.widths), look_up(&self.heights));
        Level {
            start: look_up(&self.starts),
            stride: look_up(&self.strides),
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
        let stored = Pyramid::new(size, layers, beyond, Some(ColorSpace::Stored), texel);
        Self { stored, linear: OnceLock::new(), beyond }
    }

    pub(super) fn averaged_in(&self, space: ColorSpace) -> &Pyramid {
        let Self { stored, beyond, .. } = self;
        match space {
            ColorSpace::Stored => stored,
            ColorSpace::Linear => self.linear.get_or_init(|| {
                Pyramid::new(stored.size(0), stored.layers, *beyond, Some(space), |place| {
                    stored.texel(0, place)
                })
            }),
        }
    }
}
