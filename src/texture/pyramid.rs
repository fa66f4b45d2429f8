//! Texel storage: a picture and its mip levels, each half the size of the one before.
//!
//! All levels lie in one array, so that each lane can read another level. Each has a border of one
//! texel that holds what lies beyond its edge. A filter then finds its four texels with no test for
//! wrapping, and two neighbours in one load. The smaller levels lie side by side below the first, so
//! that in all of them the next row is the same distance away.

use std::array;
use std::sync::OnceLock;

use super::ColorSpace;
use crate::error::Result;
use crate::memory::{self, Advice};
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
    /// From a row to the next.
    pub(super) stride: u32,
    starts: [u32; MOST_LANES],
    widths: [u32; MOST_LANES],
    heights: [u32; MOST_LANES],
}

/// Where each lane's level lies.
#[derive(Clone, Copy)]
pub(super) struct Level<S: Simd> {
    pub(super) start: Ints<S>,
    pub(super) stride: i32,
    /// From a layer's first row to the next layer's.
    pub(super) rows: Ints<S>,
    pub(super) size: [Floats<S>; 2],
}

/// Long rows that lie a large power of two apart compete for a few sets of the cache. An odd number
/// of cache lines spreads them over all.
fn stride_for(columns: u32) -> u32 {
    const LINE: u32 = MOST_LANES as u32;
    if columns < 16 * LINE { columns } else { columns.next_multiple_of(LINE) | LINE }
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
        let mut pyramid = Self::layout(size, layers, averaged_in.is_some());
        pyramid.texels = Aligned::zeroed(pyramid.length());
        pyramid.fill_level(0, beyond, |_, place| texel(place));
        if let Some(space) = averaged_in {
            let light = space.levels();
            for level in 1..=pyramid.last_level {
                pyramid.fill_level(level, beyond, |pyramid, place| {
                    pyramid.reduced(level, place, space, &light)
                });
            }
        }
        pyramid
    }

    /// What one with mip levels takes.
    pub(super) fn bytes(size: [u32; 2], layers: u32) -> u64 {
        memory::bytes(Self::layout(size, layers, true).length(), size_of::<u32>())
    }

    /// One with no texels yet.
    fn layout(size: [u32; 2], layers: u32, has_mip_levels: bool) -> Self {
        let [widths, heights] = size.map(|side| array::from_fn(|level| (side >> level).max(1)));
        let last_level = if has_mip_levels { size[0].max(size[1]).ilog2() as usize } else { 0 };
        let smaller = 1..=last_level;
        let columns = smaller.clone().map(|level| widths[level] + 2).sum::<u32>();
        let stride = stride_for(columns.max(widths[0] + 2));
        let (mut starts, mut next) = ([0; MOST_LANES], layers * (heights[0] + 2) * stride);
        for level in smaller {
            (starts[level], next) = (next, next + widths[level] + 2);
        }
        Self { texels: Aligned::default(), layers, last_level, stride, starts, widths, heights }
    }

    /// In texels. Level 1 is the tallest of those that lie side by side.
    fn length(&self) -> usize {
        let rows = self.heights[..=self.last_level.min(1)].iter().map(|height| height + 2);
        (self.layers * rows.sum::<u32>() * self.stride) as usize
    }

    pub(super) fn size(&self, level: usize) -> [u32; 2] {
        [self.widths[level], self.heights[level]]
    }

    fn index(&self, level: usize, Place { layer, x, y }: Place) -> usize {
        let (stride, rows) = (self.stride as usize, self.heights[level] as usize + 2);
        self.starts[level] as usize
            + (layer as usize * rows + (y + 1) as usize) * stride
            + (x + 1) as usize
    }

    /// The inverse of [`Self::index`].
    pub(super) fn place(&self, level: usize, index: usize) -> Place {
        let (offset, stride, rows) =
            (index as u32 - self.starts[level], self.stride, self.heights[level] + 2);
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
            let mut texels = Vec::with_capacity((width * height) as usize);
            texels.extend(places.map(|place| self.texel(level, place).to_le_bytes()));
            (self.size(level), texels)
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
        // Halving a side again and again is cheaper than looking it up.
        let scale = (Ints::splat(number.simd(), 0) - number).power_of_two();
        let [width, height] = self.size(0);
        let size =
            [(scale * width as f32).floor().max(1.0), (scale * height as f32).floor().max(1.0)];
        let (start, stride) = (number.look_up(&self.starts), self.stride as i32);
        Level { start, stride, rows: size[1].to_ints() + 2, size }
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
    ) -> Result<Self> {
        check_memory(size, layers)?;
        let stored = Pyramid::new(size, layers, beyond, Some(ColorSpace::Stored), texel);
        Ok(Self { stored, linear: OnceLock::new(), beyond })
    }

    /// Builds what [`averaged_in`](Self::averaged_in) would, if it fits.
    pub(super) fn prepare(&self, space: ColorSpace) -> Result<()> {
        if space == ColorSpace::Linear && self.linear.get().is_none() {
            check_memory(self.stored.size(0), self.stored.layers)?;
            self.averaged_in(space);
        }
        Ok(())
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

fn check_memory(size: [u32; 2], layers: u32) -> Result<()> {
    let [width, height] = size;
    let bytes = Pyramid::bytes(size, layers);
    memory::check(bytes, format_args!("a texture of {width}x{height}"), Advice::Texture)
}
