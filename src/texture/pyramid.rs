//! Texel storage: a picture and its mip levels, each half the size of the one before.
//!
//! All levels lie in one array, so that each lane can read another level. Each has a border of one
//! texel that holds what lies beyond its edge. A filter then finds its four texels with no test for
//! wrapping, and two neighbours in one load. The smaller levels lie side by side below the first, so
//! that in all of them the next row is the same distance away.

use std::array;
use std::sync::OnceLock;

use super::downsample::BoxFilter;
use super::shared_faces;
use super::srgb::ColorSpace;
use crate::error::Result;
use crate::limits;
use crate::memory::{self, Advice};
use crate::simd::{Aligned, Floats, Ints, MOST_LANES, Simd};

/// A texel of one level. The border is at -1 and at the level's size.
#[derive(Clone, Copy)]
pub(super) struct TexelCoord {
    pub(super) layer: u32,
    pub(super) x: i32,
    pub(super) y: i32,
}

/// Maps a border texel to the texel of the same level that it repeats, given the level's size.
pub(super) type BorderRule = fn(TexelCoord, [u32; 2]) -> TexelCoord;

/// The border of a flat picture is its opposite edge. Only the repeating wrap gives it any weight.
pub(super) fn opposite_edge(texel_coord: TexelCoord, [width, height]: [u32; 2]) -> TexelCoord {
    TexelCoord {
        x: texel_coord.x.rem_euclid(width as i32),
        y: texel_coord.y.rem_euclid(height as i32),
        ..texel_coord
    }
}

/// How the layers of a level are stored.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Layers {
    /// So many, one below another.
    Separate(u32),
    /// A cube's six, as [one picture](shared_faces).
    Shared,
}

impl Layers {
    /// How many are stored, and the columns or rows that each has beyond its size.
    fn count_and_margin(self) -> (u32, u32) {
        match self {
            Self::Separate(count) => (count, 2),
            Self::Shared => (1, shared_faces::MARGIN),
        }
    }
}

/// Layers of equal size: one for a picture, six for a cube, any number for a volume.
#[derive(Clone)]
pub(super) struct Pyramid {
    /// Red in the lowest byte. The limits keep the length below 2^31.
    pub(super) texels: Aligned<u32>,
    pub(super) layers: Layers,
    pub(super) last_level: usize,
    /// From a row to the next.
    pub(super) stride: u32,
    starts: [u32; MOST_LANES],
    widths: [u32; MOST_LANES],
    heights: [u32; MOST_LANES],
}

/// The address and size of each lane's mip level.
#[derive(Clone, Copy)]
pub(super) struct MipLevel<S: Simd> {
    pub(super) start: Ints<S>,
    pub(super) stride: i32,
    /// From a layer's first row to the next layer's.
    pub(super) rows: Ints<S>,
    pub(super) size: [Floats<S>; 2],
    pub(super) layers: Layers,
}

/// Long rows that lie a large power of two apart compete for a few cache sets. A stride of an odd
/// number of cache lines spreads them over all the sets.
fn stride_for(columns: u32) -> u32 {
    const LINE: u32 = MOST_LANES as u32;
    if columns < 16 * LINE { columns } else { columns.next_multiple_of(LINE) | LINE }
}

/// The level that has one texel.
fn last_level_of([width, height]: [u32; 2]) -> usize {
    width.max(height).ilog2() as usize
}

// The tables of a pyramid have an entry for each mip level.
const _: () = assert!((limits::TEXTURE_SIDE.ilog2() as usize) < MOST_LANES);
const _: () = assert!((limits::CUBE_SIDE.ilog2() as usize) < MOST_LANES);

impl Pyramid {
    /// Builds level 0, and if `averaged_in` gives a colour space, the mip levels down to one texel.
    pub(super) fn new(
        size: [u32; 2],
        layers: u32,
        border_rule: BorderRule,
        averaged_in: Option<ColorSpace>,
        mut texel: impl FnMut(TexelCoord) -> u32,
    ) -> Self {
        let last_level = if averaged_in.is_some() { last_level_of(size) } else { 0 };
        let mut pyramid = Self::layout(size, Layers::Separate(layers), last_level);
        debug_assert!(i32::try_from(pyramid.length()).is_ok(), "lanes hold indices as `i32`");
        pyramid.texels = Aligned::zeroed(pyramid.length());
        pyramid.fill_level(0, border_rule, |_, texel_coord| texel(texel_coord));
        if let Some(space) = averaged_in {
            let filter = BoxFilter::new(space);
            for level in 1..=pyramid.last_level {
                pyramid.fill_level(level, border_rule, |pyramid, texel_coord| {
                    let [width, height] = pyramid.size(level - 1);
                    let texel = |[x, y, _]: [u32; 3]| {
                        pyramid.texel(
                            level - 1,
                            TexelCoord { x: x as i32, y: y as i32, ..texel_coord },
                        )
                    };
                    filter.color(
                        [width, height, 1],
                        [texel_coord.x as u32, texel_coord.y as u32, 0],
                        texel,
                    )
                });
            }
        }
        pyramid
    }

    /// The memory that a pyramid with mip levels takes.
    pub(super) fn bytes(size: [u32; 2], layers: u32) -> u64 {
        let pyramid = Self::layout(size, Layers::Separate(layers), last_level_of(size));
        memory::bytes(pyramid.length(), size_of::<u32>())
    }

    /// A pyramid with its layout computed and no texels yet.
    pub(super) fn layout(size: [u32; 2], layers: Layers, last_level: usize) -> Self {
        let [widths, heights] = size.map(|side| array::from_fn(|level| (side >> level).max(1)));
        let (count, margin) = layers.count_and_margin();
        let smaller = 1..=last_level;
        let columns = smaller.clone().map(|level| widths[level] + margin).sum::<u32>();
        let stride = stride_for(columns.max(widths[0] + margin));
        let mut starts = [0; MOST_LANES];
        let mut next = count * (heights[0] + margin) * stride;
        for level in smaller {
            starts[level] = next;
            next = next + widths[level] + margin;
        }
        Self { texels: Aligned::default(), layers, last_level, stride, starts, widths, heights }
    }

    /// In texels. Level 1 is the tallest of those that lie side by side.
    pub(super) fn length(&self) -> usize {
        let (count, margin) = self.layers.count_and_margin();
        let rows = self.heights[..=self.last_level.min(1)].iter().map(|height| height + margin);
        count as usize * rows.sum::<u32>() as usize * self.stride as usize
    }

    pub(super) fn layer_count(&self) -> u32 {
        match self.layers {
            Layers::Separate(count) => count,
            Layers::Shared => 6,
        }
    }

    pub(super) fn size(&self, level: usize) -> [u32; 2] {
        [self.widths[level], self.heights[level]]
    }

    #[inline]
    pub(super) fn index(&self, level: usize, TexelCoord { layer, x, y }: TexelCoord) -> usize {
        let [width, height] = self.size(level);
        let place = match self.layers {
            Layers::Separate(_) => [(x + 1) as u32, layer * (height + 2) + (y + 1) as u32],
            Layers::Shared => [(x, width), (y, height)]
                .map(|(position, side)| shared_faces::texel_place(layer, position, side)),
        };
        self.index_of_place(level, place)
    }

    /// From a column and a row of a level's storage.
    #[inline]
    pub(super) fn index_of_place(&self, level: usize, [column, row]: [u32; 2]) -> usize {
        self.starts[level] as usize + row as usize * self.stride as usize + column as usize
    }

    /// The inverse of [`Self::index`], for separate layers.
    pub(super) fn texel_coord(&self, level: usize, index: usize) -> TexelCoord {
        let offset = index as u32 - self.starts[level];
        let stride = self.stride;
        let rows = self.heights[level] + 2;
        TexelCoord {
            layer: offset / stride / rows,
            x: (offset % stride) as i32 - 1,
            y: (offset / stride % rows) as i32 - 1,
        }
    }

    /// Each level's size and texels. `stored_row` maps an output row and the level's height to a
    /// stored row.
    pub(super) fn levels(
        &self,
        layer: u32,
        stored_row: fn(i32, i32) -> i32,
    ) -> impl Iterator<Item = ([u32; 2], Vec<[u8; 4]>)> {
        (0..=self.last_level).map(move |level| {
            let [width, height] = self.size(level).map(|side| side as i32);
            let texel_coords = (0..height).flat_map(|row| {
                (0..width).map(move |x| TexelCoord { layer, x, y: stored_row(row, height) })
            });
            let mut texels = Vec::with_capacity((width * height) as usize);
            texels.extend(
                texel_coords.map(|texel_coord| self.texel(level, texel_coord).to_le_bytes()),
            );
            (self.size(level), texels)
        })
    }

    pub(super) fn texel(&self, level: usize, texel_coord: TexelCoord) -> u32 {
        self.texels[self.index(level, texel_coord)]
    }

    /// Replaces each texel by `change(level, texel)`.
    #[cfg(feature = "ui")]
    pub(super) fn change_texels(
        &mut self,
        border_rule: BorderRule,
        change: impl Fn(usize, u32) -> u32,
    ) {
        for level in 0..=self.last_level {
            self.fill_level(level, border_rule, |pyramid, texel_coord| {
                change(level, pyramid.texel(level, texel_coord))
            });
        }
    }

    fn fill_level(
        &mut self,
        level: usize,
        border_rule: BorderRule,
        mut texel: impl FnMut(&Self, TexelCoord) -> u32,
    ) {
        let size = self.size(level);
        let [width, height] = size.map(|side| side as i32);
        for layer in 0..self.layer_count() {
            for y in 0..height {
                let row = self.index(level, TexelCoord { layer, x: 0, y });
                for x in 0..width {
                    self.texels[row + x as usize] = texel(self, TexelCoord { layer, x, y });
                }
            }
        }
        for layer in 0..self.layer_count() {
            let across = (-1..=width).flat_map(|x| [(x, -1), (x, height)]);
            for (x, y) in across.chain((0..height).flat_map(|y| [(-1, y), (width, y)])) {
                let texel_coord = TexelCoord { layer, x, y };
                let index = self.index(level, texel_coord);
                self.texels[index] = self.texel(level, border_rule(texel_coord, size));
            }
        }
    }

    #[inline(always)]
    pub(super) fn level<S: Simd>(&self, number: Ints<S>) -> MipLevel<S> {
        // Halving a side again and again is cheaper than looking it up.
        let scale = (Ints::splat(number.simd(), 0) - number).power_of_two();
        let [width, height] = self.size(0);
        let size =
            [(scale * width as f32).floor().max(1.0), (scale * height as f32).floor().max(1.0)];
        let start = number.look_up(&self.starts);
        let stride = self.stride as i32;
        MipLevel { start, stride, rows: size[1].to_ints() + 2, size, layers: self.layers }
    }
}

/// A pyramid whose mip levels are averaged as stored, and on demand one averaged in linear light.
pub(super) struct Pyramids {
    pub(super) stored: Pyramid,
    linear: OnceLock<Pyramid>,
    border_rule: BorderRule,
}

impl Pyramids {
    pub(super) fn new(
        size: [u32; 2],
        layers: u32,
        border_rule: BorderRule,
        texel: impl FnMut(TexelCoord) -> u32,
    ) -> Result<Self> {
        check_memory(size, layers)?;
        let stored = Pyramid::new(size, layers, border_rule, Some(ColorSpace::Stored), texel);
        Ok(Self { stored, linear: OnceLock::new(), border_rule })
    }

    /// Builds what [`averaged_in`](Self::averaged_in) would, if it fits.
    pub(super) fn prepare(&self, space: ColorSpace) -> Result<()> {
        if space == ColorSpace::Linear && self.linear.get().is_none() {
            check_memory(self.stored.size(0), self.stored.layer_count())?;
            self.averaged_in(space);
        }
        Ok(())
    }

    pub(super) fn averaged_in(&self, space: ColorSpace) -> &Pyramid {
        let Self { stored, border_rule, .. } = self;
        match space {
            ColorSpace::Stored => stored,
            ColorSpace::Linear => self.linear.get_or_init(|| {
                Pyramid::new(
                    stored.size(0),
                    stored.layer_count(),
                    *border_rule,
                    Some(space),
                    |texel_coord| stored.texel(0, texel_coord),
                )
            }),
        }
    }
}

fn check_memory(size: [u32; 2], layers: u32) -> Result<()> {
    let [width, height] = size;
    let bytes = Pyramid::bytes(size, layers);
    memory::check(bytes, format_args!("a texture of {width}x{height}"), Advice::Texture)
}
