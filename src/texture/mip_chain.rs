//! Textures whose levels a front end supplies, and may update in part.
//!
//! They are stored as a [`Pyramid`], like any other. Its border is filled to suit the address modes, so
//! the filters need no case for a border colour. A volume has a border of slices too.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use super::cube::adjacent_face_texel;
use super::downsample::BoxFilter;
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
    /// So many levels of transparent black, which take memory as they are written. Sides that the dimensions lack must be 1.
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

    /// The same, to change it. [`finish`](Self::finish) must follow the last change.
    pub fn row_mut(&mut self, level: usize, layer: i32, y: i32) -> &mut [u32] {
        let row = self.0.row(level, layer, y);
        &mut Arc::make_mut(&mut self.0).pyramid.texels[row]
    }

    /// Computes a level from the one before: one face of a cube, or else all of it.
    pub fn downsample(&mut self, level: usize, face: usize, filter: &BoxFilter) {
        let [source_size, [width, height, depth]] = [level - 1, level].map(|at| self.0.size(at));
        let layer = |z: u32| (face as u32 + z) as i32;
        // The smaller levels share their rows of memory, so one cannot be borrowed while another is written.
        let mut next = vec![0; width as usize];
        for (y, z) in (0..depth).flat_map(|z| (0..height).map(move |y| (y, z))) {
            let source = |[y, z]: [u32; 2]| &self.row(level - 1, layer(z), y as i32)[1..];
            filter.color_row(source_size, [y, z], source, &mut next);
            self.row_mut(level, layer(z), y as i32)[1..=next.len()].copy_from_slice(&next);
        }
    }

    /// Lets the filters use so many of its levels, and writes the borders of those.
    pub fn finish(&mut self, level_count: usize, fill: BorderFill) {
        let levels = Arc::make_mut(&mut self.0);
        (levels.border, levels.pyramid.last_level) = (fill, level_count - 1);
        (0..level_count).for_each(|level| levels.fill_border(level));
    }
}

/// Where a border texel gets its value.
#[derive(Clone, Copy)]
enum BorderSource {
    Color(u32),
    Texel(usize),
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
            let is_inside = !is_volume || (0..depth).contains(&layer);
            for y in (-1..=height).step_by(if is_inside { height as usize + 1 } else { 1 }) {
                self.fill_edge(level, |x| [x, y, layer], width);
            }
            for x in [-1, width] {
                self.fill_edge(level, |y| [x, y, layer], height);
                [-1, height].into_iter().for_each(|y| self.fill_edge(level, |_| [x, y, layer], 1));
            }
        }
    }

    /// A straight line of border texels repeats a straight line of the level, so two of them tell all.
    fn fill_edge(&mut self, level: usize, position: impl Fn(i32) -> [i32; 3], length: i32) {
        // On a large cube, rounding could mislead at the ends.
        let known = [(length - 1) / 2, ((length - 1) / 2 + 1).min(length - 1)];
        let line = |[first, second]: [usize; 2]| {
            let step = second as isize - first as isize;
            (0..length).map(move |at| first.wrapping_add_signed((at - known[0]) as isize * step))
        };
        let border = line(known.map(|at| self.index(level, position(at))));
        let sources = known.map(|at| self.border_source(level, position(at)));
        let texels = &mut *self.pyramid.texels;
        match sources {
            [BorderSource::Texel(first), BorderSource::Texel(second)] => {
                border.zip(line([first, second])).for_each(|(to, from)| texels[to] = texels[from])
            }
            [BorderSource::Color(color), _] | [_, BorderSource::Color(color)] => {
                border.for_each(|to| texels[to] = color)
            }
        }
    }

    fn border_source(&self, level: usize, mut position: [i32; 3]) -> BorderSource {
        let BorderFill::Wrapped { modes, color } = self.border else {
            let [x, y, layer] = position;
            let texel_coord = TexelCoord { layer: layer as u32, x, y };
            let adjacent = adjacent_face_texel(texel_coord, self.pyramid.size(level));
            return BorderSource::Texel(self.pyramid.index(level, adjacent));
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
        let texel = BorderSource::Texel(self.index(level, position));
        color.filter(|_| is_border).map_or(texel, BorderSource::Color)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::hash_pair;

    #[test]
    fn whole_edges_equal_their_texels_one_by_one() {
        use AddressMode::*;
        let wrapped = [[Repeat; 3], [Clamp, Repeat, ClampToEdge], [MirroredRepeat, Clamp, Clamp]]
            .map(|modes| BorderFill::Wrapped { modes, color: Some(7) });
        let shapes = [
            (Dimensions::One, [9, 1, 1]),
            (Dimensions::Two, [12, 5, 1]),
            (Dimensions::Three, [6, 9, 4]),
            (Dimensions::Cube, [75, 75, 1]),
        ];
        for (dimensions, size) in shapes {
            let seamless = (dimensions == Dimensions::Cube).then_some(BorderFill::Seamless);
            for fill in wrapped.into_iter().chain(seamless) {
                let count = u32::max(size[0], size[1]).ilog2() as usize + 1;
                let mut chain = MipChain::new(dimensions, size, count).unwrap();
                let texels = Arc::make_mut(&mut chain.0).pyramid.texels.iter_mut();
                texels.zip(0..).for_each(|(texel, index)| *texel = hash_pair(index, 0));
                chain.finish(count, fill);
                (0..count).for_each(|level| check_border(&chain.0, level));
            }
        }
    }

    fn check_border(levels: &Levels, level: usize) {
        let [width, height, depth] = levels.size(level).map(|side| side as i32);
        let layers = match levels.dimensions {
            Dimensions::Three => -1..depth + 1,
            other => 0..other.faces() as i32,
        };
        let texels = &levels.pyramid.texels;
        for (layer, y) in layers.flat_map(|layer| (-1..=height).map(move |y| (layer, y))) {
            for position in (-1..=width).map(|x| [x, y, layer]) {
                let expected = match levels.border_source(level, position) {
                    BorderSource::Color(color) => color,
                    BorderSource::Texel(index) => texels[index],
                };
                assert_eq!(texels[levels.index(level, position)], expected, "at {position:?}");
            }
        }
    }
}
