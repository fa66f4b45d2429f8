//! Textures whose levels a front end supplies, and may update in part.
//!
//! They are stored as a [`Pyramid`], like any other. Its border is filled to suit the address modes, so
//! the filters need no case for a border colour. A volume has a border of slices too.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use super::cube::adjacent_face_texel;
use super::image::shared_texels;
use super::pyramid::{Pyramid, TexelCoord};
use super::sampler::AddressMode;
use crate::error::{Result, require};
use crate::limits;
use crate::memory::{self, Advice};
use crate::simd::Aligned;

/// What the coordinates of a texture mean.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dimensions {
    /// A row, over s.
    One,
    /// A picture, over (s, t).
    Two,
    /// A stack of pictures, over (s, t, r).
    Three,
    /// Six pictures, over the direction (s, t, r).
    Cube,
}

impl Dimensions {
    /// Along how many axes one level extends, or one face of it.
    pub fn axes(self) -> usize {
        match self {
            Self::One => 1,
            Self::Two | Self::Cube => 2,
            Self::Three => 3,
        }
    }

    /// How many images one level has.
    #[inline]
    pub fn faces(self) -> usize {
        if self == Self::Cube { 6 } else { 1 }
    }
}

/// What the filters find beyond the edges of a texture's levels.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BorderFill {
    /// What these address modes ask for.
    Wrapped {
        /// For s, t and r.
        modes: [AddressMode; 3],
        /// The border colour, or `None` if the rows brought border texels of their own.
        color: Option<u32>,
    },
    /// The neighbouring faces of a cube.
    Seamless,
}

#[derive(Clone)]
pub(super) struct Levels {
    pub(super) pyramid: Pyramid,
    pub(super) dimensions: Dimensions,
    /// A volume's slices in level 0. Otherwise 1.
    pub(super) depth: u32,
    pub(super) border: BorderFill,
}

/// Levels of 8-bit red, green, blue and alpha, each half the size of the one before.
///
/// Clones share the texels until one is changed, and only then differ.
#[derive(Clone)]
pub struct MipChain(pub(super) Arc<Levels>);

shared_texels!(MipChain);

impl MipChain {
    /// So many levels of transparent black. Sides that the dimensions lack must be 1.
    ///
    /// # Errors
    /// A size past the limits, more levels than it has room for, or too little memory.
    pub fn new(dimensions: Dimensions, size: [u32; 3], levels: usize) -> Result<Self> {
        let [width, height, depth] = size;
        let longest = width.max(height).max(depth);
        require!(!size.contains(&0), "a texture of {width}x{height}x{depth} has no texels");
        require!(
            size[dimensions.axes()..].iter().all(|&side| side == 1),
            "a texture has a side too many"
        );
        require!(
            dimensions != Dimensions::Cube || width == height,
            "a cube's faces must be square"
        );
        require!(
            (1..=longest.ilog2() as usize + 1).contains(&levels),
            "a texture cannot have {levels} levels"
        );
        limits::check("a texture's side", longest, limits::TEXTURE_SIDE)?;
        let layers = match dimensions {
            Dimensions::One | Dimensions::Two => 1,
            Dimensions::Three => depth + 2,
            Dimensions::Cube => 6,
        };
        let texels = u64::from((width + 2) * (height + 2)) * u64::from(layers);
        limits::check("the number of texels in a texture", texels, 2 * limits::VOLUME_TEXELS)?;
        let mut pyramid = Pyramid::layout([width, height], layers, levels - 1);
        // A quad that is centred on the last border texel reaches a row and a column further.
        let length = pyramid.length() + pyramid.stride as usize + 2;
        limits::check("the storage of a texture, in texels", length, i32::MAX as u32)?;
        let what = format_args!("a texture of {width}x{height}");
        memory::check(memory::bytes(length, size_of::<u32>()), what, Advice::Texture)?;
        pyramid.texels = Aligned::zeroed(length);
        let border = BorderFill::Wrapped { modes: Default::default(), color: Some(0) };
        Ok(Self(Arc::new(Levels { pyramid, dimensions, depth, border })))
    }

    /// Width, height and depth of level 0.
    pub fn size(&self) -> [u32; 3] {
        self.0.size(0)
    }

    /// What its coordinates mean.
    pub fn dimensions(&self) -> Dimensions {
        self.0.dimensions
    }

    /// Whether a change would have to copy the texels, because a clone holds them too.
    pub fn is_shared(&self) -> bool {
        Arc::strong_count(&self.0) > 1
    }

    /// One row of a face or a slice, with a border texel at each end. The border's rows and slices are
    /// -1 and the level's size.
    pub fn row(&self, level: usize, layer: i32, y: i32) -> &[u32] {
        &self.0.pyramid.texels[self.0.row(level, layer, y)]
    }

    /// The same, to change it. [`fill_border`](Self::fill_border) must follow the last change.
    pub fn row_mut(&mut self, level: usize, layer: i32, y: i32) -> &mut [u32] {
        let row = self.0.row(level, layer, y);
        &mut Arc::make_mut(&mut self.0).pyramid.texels[row]
    }

    /// Writes the border of every level.
    pub fn fill_border(&mut self, fill: BorderFill) {
        let levels = Arc::make_mut(&mut self.0);
        levels.border = fill;
        (0..=levels.pyramid.last_level).for_each(|level| levels.fill_border(level));
    }
}

impl Levels {
    fn size(&self, level: usize) -> [u32; 3] {
        let [width, height] = self.pyramid.size(level);
        [width, height, (self.depth >> level).max(1)]
    }

    fn row(&self, level: usize, layer: i32, y: i32) -> Range<usize> {
        let start = self.index(level, [-1, y, layer]);
        start..start + self.size(level)[0] as usize + 2
    }

    /// The third coordinate is a cube's face or a volume's slice.
    fn index(&self, level: usize, [x, y, layer]: [i32; 3]) -> usize {
        let layer = (layer + i32::from(self.dimensions == Dimensions::Three)) as u32;
        self.pyramid.index(level, TexelCoord { layer, x, y })
    }

    fn fill_border(&mut self, level: usize) {
        let [width, height, depth] = self.size(level).map(|side| side as i32);
        let is_volume = self.dimensions == Dimensions::Three;
        let layers = if is_volume { -1..depth + 1 } else { 0..self.pyramid.layers as i32 };
        for layer in layers {
            for y in -1..=height {
                let is_inside =
                    (0..height).contains(&y) && (!is_volume || (0..depth).contains(&layer));
                for x in (-1..=width).step_by(if is_inside { width as usize + 1 } else { 1 }) {
                    let index = self.index(level, [x, y, layer]);
                    self.pyramid.texels[index] = self.border_texel(level, [x, y, layer]);
                }
            }
        }
    }

    fn border_texel(&self, level: usize, mut position: [i32; 3]) -> u32 {
        let BorderFill::Wrapped { modes, color } = self.border else {
            let [x, y, layer] = position;
            let texel_coord = TexelCoord { layer: layer as u32, x, y };
            return self
                .pyramid
                .texel(level, adjacent_face_texel(texel_coord, self.pyramid.size(level)));
        };
        let size = self.size(level).map(|side| side as i32);
        let mut is_border = false;
        for axis in 0..self.dimensions.axes().max(2) {
            let mode =
                if axis < self.dimensions.axes() { modes[axis] } else { AddressMode::ClampToEdge };
            position[axis] = match mode {
                AddressMode::Repeat => position[axis].rem_euclid(size[axis]),
                AddressMode::MirroredRepeat | AddressMode::ClampToEdge => {
                    position[axis].clamp(0, size[axis] - 1)
                }
                AddressMode::Clamp | AddressMode::ClampToBorder => position[axis],
            };
            is_border |= !(0..size[axis]).contains(&position[axis]);
        }
        color.filter(|_| is_border).unwrap_or(self.pyramid.texels[self.index(level, position)])
    }
}
