//! Textures whose levels a front end supplies, and may update in part.
//!
//! They are stored as a [`Pyramid`], like any other. A cube's faces [share their texels](super::shared_faces)
//! until one is given others than the rest.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use super::downsample::BoxFilter;
use super::image::shared_texels;
use super::pyramid::{Layers, Pyramid, TexelCoord};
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
    /// One for each level that there is room for.
    sharing: Vec<Sharing>,
}

/// What is known of one level while a cube's faces share it.
#[derive(Clone, Copy, Default)]
struct Sharing {
    /// Which faces have been written.
    faces: [bool; 6],
    /// Whether it was computed from the level before, as that is now.
    is_downsampled: bool,
}

/// Some texels that follow each other in a level. The border is at -1 and at the level's size.
#[derive(Clone, Debug)]
pub struct TexelSpan {
    /// The mip level.
    pub level: usize,
    /// A cube's face or a volume's slice. Otherwise 0.
    pub layer: i32,
    /// The row.
    pub y: i32,
    /// The columns.
    pub x: Range<i32>,
}

/// Levels of 8-bit red, green, blue and alpha, each half the size of the one before.
///
/// Clones share the texels until one is changed, and only then differ.
#[derive(Clone)]
pub struct MipChain(pub(super) Arc<Levels>);

shared_texels!(MipChain);

impl MipChain {
    /// So many levels, which take memory as they are written, and hold anything until then. Sides
    /// that the dimensions lack must be 1.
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
        let count =
            if dimensions == Dimensions::Three { depth + 2 } else { dimensions.faces() as u32 };
        let texels = u64::from((width + 2) * (height + 2)) * u64::from(count);
        limits::check("the number of texels in a texture", texels, 2 * limits::VOLUME_TEXELS)?;
        let is_cube = dimensions == Dimensions::Cube;
        let layers = if is_cube { Layers::Shared } else { Layers::Separate(count) };
        Ok(Self(Arc::new(Levels {
            pyramid: allocate([width, height], layers, levels)?,
            dimensions,
            depth,
            border: BorderFill::Wrapped { modes: Default::default(), color: Some(0) },
            sharing: vec![Sharing::default(); levels],
        })))
    }

    /// Width, height and depth of level 0.
    pub fn size(&self) -> [u32; 3] {
        self.0.size(0)
    }

    /// The memory that it has, or will take once all its levels are written.
    pub fn bytes(&self) -> usize {
        size_of_val(&*self.0.pyramid.texels)
    }

    /// What its coordinates mean.
    pub fn dimensions(&self) -> Dimensions {
        self.0.dimensions
    }

    /// How many levels the filters may use.
    pub(crate) fn level_count(&self) -> usize {
        self.0.pyramid.last_level + 1
    }

    pub(crate) fn level_size(&self, level: usize) -> [u32; 3] {
        self.0.size(level)
    }

    pub(crate) fn border(&self) -> BorderFill {
        self.0.border
    }

    /// Whether it is a cube whose six faces are one picture.
    pub(crate) fn has_shared_faces(&self) -> bool {
        self.0.pyramid.layers == Layers::Shared
    }

    /// The same for all its clones, and for no other chain that exists at the same time.
    pub(crate) fn identity(&self) -> usize {
        Arc::as_ptr(&self.0).addr()
    }

    /// Whether a change would have to copy the texels, because a clone holds them too.
    pub fn is_shared(&self) -> bool {
        Arc::strong_count(&self.0) > 1
    }

    /// Some texels. Under shared faces, they must not reach into the border.
    pub fn read(&self, span: &TexelSpan) -> &[u32] {
        &self.0.pyramid.texels[self.0.range(span)]
    }

    /// Replaces some texels. [`finish`](Self::finish) must follow the last change.
    ///
    /// # Errors
    /// Too little memory for a copy, or for a cube whose faces now differ.
    pub fn write(&mut self, span: &TexelSpan, texels: &[u32]) -> Result<()> {
        if self.0.pyramid.layers == Layers::Shared {
            let inside = 0..self.0.size(span.level)[0] as i32;
            let is_inside =
                inside.contains(&span.y) && span.x.start >= 0 && span.x.end <= inside.end;
            let faces = &mut self.edit()?.sharing[span.level].faces;
            faces[span.layer as usize] = true;
            let has_others = faces.iter().filter(|&&is_written| is_written).count() > 1;
            if is_inside && has_others && self.read(span) == texels {
                return Ok(());
            }
            if has_others || !is_inside {
                self.separate_faces()?;
            }
        }
        let levels = self.edit()?;
        let range = levels.range(span);
        levels.pyramid.texels[range].copy_from_slice(texels);
        levels.sharing[span.level..]
            .iter_mut()
            .take(2)
            .for_each(|level| level.is_downsampled = false);
        Ok(())
    }

    /// Computes a level from the one before: one face of a cube, or else all of it.
    ///
    /// # Errors
    /// Those of [`write`](Self::write).
    pub fn downsample(&mut self, level: usize, face: usize, filter: &BoxFilter) -> Result<()> {
        let is_done =
            self.0.pyramid.layers == Layers::Shared && self.0.sharing[level].is_downsampled;
        if !is_done {
            self.downsample_rows(level, face, filter)?;
        }
        let sharing = &mut self.edit()?.sharing[level];
        (sharing.faces[face], sharing.is_downsampled) = (true, true);
        Ok(())
    }

    fn downsample_rows(&mut self, level: usize, face: usize, filter: &BoxFilter) -> Result<()> {
        let [source_size, [width, height, depth]] = [level - 1, level].map(|at| self.0.size(at));
        let row = |level, [y, z]: [u32; 2], width: u32| TexelSpan {
            level,
            layer: (face as u32 + z) as i32,
            y: y as i32,
            x: 0..width as i32,
        };
        // The smaller levels share their rows of memory, so one cannot be borrowed while another is written.
        let mut next = vec![0; width as usize];
        for at in (0..depth).flat_map(|z| (0..height).map(move |y| [y, z])) {
            let source = |at| self.read(&row(level - 1, at, source_size[0]));
            filter.color_row(source_size, at, source, &mut next);
            self.write(&row(level, at, width), &next)?;
        }
        Ok(())
    }

    /// Lets the filters use so many of its levels, and writes the borders of those.
    ///
    /// # Errors
    /// Too little memory for a copy, if it [is shared](Self::is_shared).
    pub fn finish(&mut self, level_count: usize, fill: BorderFill) -> Result<()> {
        let levels = self.edit()?;
        (levels.border, levels.pyramid.last_level) = (fill, level_count - 1);
        (0..level_count).for_each(|level| levels.fill_border(level));
        Ok(())
    }

    fn edit(&mut self) -> Result<&mut Levels> {
        if self.is_shared() {
            memory::check(self.bytes() as u64, "a copy of a texture", Advice::Texture)?;
        }
        Ok(Arc::make_mut(&mut self.0))
    }

    /// Gives each of a cube's faces texels of its own.
    pub(super) fn separate_faces(&mut self) -> Result<()> {
        let Levels { pyramid: shared, sharing, .. } = &*self.0;
        if shared.layers != Layers::Shared {
            return Ok(());
        }
        let mut pyramid = allocate(shared.size(0), Layers::Separate(6), sharing.len())?;
        for (level, Sharing { faces, .. }) in sharing.iter().enumerate() {
            let [side, _] = shared.size(level);
            let written = (0..6).filter(|&face| faces[face as usize]);
            for (layer, y) in written.flat_map(|face| (0..side as i32).map(move |y| (face, y))) {
                let [from, to] =
                    [shared, &pyramid].map(|of| of.index(level, TexelCoord { layer, x: 0, y }));
                pyramid.texels[to..][..side as usize]
                    .copy_from_slice(&shared.texels[from..][..side as usize]);
            }
        }
        self.edit()?.pyramid = pyramid;
        Ok(())
    }
}

fn allocate(size: [u32; 2], layers: Layers, levels: usize) -> Result<Pyramid> {
    let mut pyramid = Pyramid::layout(size, layers, levels - 1);
    // A quad that is centred on the last border texel reaches a row and a column further.
    let length = pyramid.length() + pyramid.stride as usize + 2;
    limits::check("the storage of a texture, in texels", length, i32::MAX as u32)?;
    let what = format_args!("a texture of {}x{}", size[0], size[1]);
    memory::check(memory::bytes(length, size_of::<u32>()), what, Advice::Texture)?;
    pyramid.texels = Aligned::zeroed(length);
    Ok(pyramid)
}

impl Levels {
    pub(super) fn size(&self, level: usize) -> [u32; 3] {
        let [width, height] = self.pyramid.size(level);
        [width, height, (self.depth >> level).max(1)]
    }

    fn range(&self, span: &TexelSpan) -> Range<usize> {
        let start = self.index(span.level, [span.x.start, span.y, span.layer]);
        start..start + span.x.len()
    }

    /// The third coordinate is a cube's face or a volume's slice.
    pub(super) fn index(&self, level: usize, [x, y, layer]: [i32; 3]) -> usize {
        let layer = (layer + i32::from(self.dimensions == Dimensions::Three)) as u32;
        self.pyramid.index(level, TexelCoord { layer, x, y })
    }
}
