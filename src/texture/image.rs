//! A flat picture as a source of texels.

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use super::modes::Filter;
use super::pyramid::{Pyramid, Pyramids, TexelCoord, opposite_edge};
use super::srgb::ColorSpace;
use super::summed_area::SummedAreaTable;
use crate::error::{Result, require};
use crate::limits;

/// A picture of 8-bit red, green, blue and alpha, with its mip levels.
///
/// Clones share the texels, and only clones are equal.
#[derive(Clone)]
pub struct Image(Arc<ImageData>);

struct ImageData {
    /// Bottom row first, so that t grows with the row.
    pyramids: Pyramids,
    summed_area_table: OnceLock<SummedAreaTable>,
    has_alpha: bool,
    file: OnceLock<PathBuf>,
}

impl Image {
    /// A picture from `texel(x, y)`, where row 0 is the top.
    ///
    /// # Errors
    /// A side of zero or longer than [`limits::TEXTURE_SIDE`], or too little memory.
    pub fn from_fn(
        width: u32,
        height: u32,
        mut texel: impl FnMut(u32, u32) -> [u8; 4],
    ) -> Result<Self> {
        require!(width > 0 && height > 0, "a texture of {width}x{height} has no texels");
        limits::check("a texture's side", width.max(height), limits::TEXTURE_SIDE)?;
        let mut has_alpha = false;
        let pyramids =
            Pyramids::new([width, height], 1, opposite_edge, |TexelCoord { x, y, .. }| {
                let texel = texel(x as u32, height - 1 - y as u32);
                has_alpha |= texel[3] != u8::MAX;
                u32::from_le_bytes(texel)
            })?;
        Ok(Self(Arc::new(ImageData {
            pyramids,
            summed_area_table: OnceLock::new(),
            has_alpha,
            file: OnceLock::new(),
        })))
    }

    /// A picture from four bytes per texel, top row first.
    ///
    /// # Errors
    /// As [`from_fn`](Self::from_fn), or another number of bytes than the size needs.
    pub fn from_rgba(width: u32, height: u32, bytes: &[u8]) -> Result<Self> {
        let needed = u128::from(width) * u128::from(height) * 4;
        require!(
            bytes.len() as u128 == needed,
            "{width}x{height} texels need {needed} bytes, not {}",
            bytes.len()
        );
        let texels = bytes.as_chunks().0;
        Self::from_fn(width, height, |x, y| texels[y as usize * width as usize + x as usize])
    }

    /// A copy whose mip levels are changed by `change(level, texel)` after they were averaged.
    #[cfg(feature = "ui")]
    pub(crate) fn with_changed_levels(
        &self,
        change: impl Fn(usize, [u8; 4]) -> [u8; 4],
    ) -> Result<Self> {
        let [width, height] = self.size();
        let mut copy = Self::from_fn(width, height, |x, y| self.get(x, y))?;
        if let Some(data) = Arc::get_mut(&mut copy.0) {
            data.pyramids.stored.change_texels(opposite_edge, |level, texel| {
                u32::from_le_bytes(change(level, texel.to_le_bytes()))
            });
        }
        Ok(copy)
    }

    /// The memory that a picture of this size takes.
    pub(crate) fn bytes(size: [u32; 2]) -> u64 {
        Pyramid::bytes(size, 1)
    }

    /// Width and height in texels.
    pub fn size(&self) -> [u32; 2] {
        self.0.pyramids.stored.size(0)
    }

    /// Four bytes per texel, top row first.
    pub fn to_rgba(&self) -> Vec<u8> {
        self.texels().flatten().collect()
    }

    /// The texels of [`to_rgba`](Self::to_rgba), with no copy of the picture.
    pub(crate) fn texels(&self) -> impl Iterator<Item = [u8; 4]> {
        let [width, height] = self.size();
        (0..height).flat_map(move |y| (0..width).map(move |x| self.get(x, y)))
    }

    /// A texel in the picture, where row 0 is the top.
    pub(crate) fn get(&self, x: u32, y: u32) -> [u8; 4] {
        self.texel(x as i32, (self.size()[1] - 1 - y) as i32).to_le_bytes()
    }

    /// The same for all its clones, and for no other picture that exists at the same time.
    pub(crate) fn identity(&self) -> usize {
        Arc::as_ptr(&self.0).addr()
    }

    pub(crate) fn read_from(self, file: &Path) -> Self {
        self.0.file.get_or_init(|| file.to_owned());
        self
    }

    /// The file that it was read from.
    pub(crate) fn file(&self) -> Option<&Path> {
        self.0.file.get().map(PathBuf::as_path)
    }

    /// Whether any texel is less than opaque.
    pub(crate) fn has_alpha(&self) -> bool {
        self.0.has_alpha
    }

    /// Row 0 is the bottom.
    pub(super) fn texel(&self, x: i32, y: i32) -> u32 {
        self.0.pyramids.stored.texel(0, TexelCoord { layer: 0, x, y })
    }

    /// The mip levels as the filters read them in `space`: each one's size and texels, top row first.
    pub(crate) fn levels(
        &self,
        space: ColorSpace,
    ) -> impl Iterator<Item = ([u32; 2], Vec<[u8; 4]>)> {
        self.pyramid(space).levels(0, |row, height| height - 1 - row)
    }

    /// For each texel, top row first, the sums over it and all the texels left of it and below.
    pub(crate) fn sums(&self) -> Vec<[u64; 4]> {
        let [width, height] = self.size();
        let table = self.summed_area_table();
        (1..=height).rev().flat_map(|y| (1..=width).map(move |x| table.entry(x, y))).collect()
    }

    /// Builds the tables that `filter` reads in `space`, if they fit.
    pub(super) fn prepare(&self, filter: Filter, space: ColorSpace) -> Result<()> {
        if filter != Filter::SummedArea {
            return self.0.pyramids.prepare(space);
        }
        if self.0.summed_area_table.get().is_none() {
            SummedAreaTable::check_memory(self.size())?;
            self.summed_area_table();
        }
        Ok(())
    }

    pub(super) fn pyramid(&self, space: ColorSpace) -> &Pyramid {
        self.0.pyramids.averaged_in(space)
    }

    pub(super) fn summed_area_table(&self) -> &SummedAreaTable {
        self.0
            .summed_area_table
            .get_or_init(|| SummedAreaTable::new(self.size(), |x, y| self.texel(x, y)))
    }
}

/// Implements `Debug` and `PartialEq` for a handle to shared texels that has a `size`.
macro_rules! shared_texels {
    ($handle:ident) => {
        impl fmt::Debug for $handle {
            fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
                formatter.debug_tuple(stringify!($handle)).field(&self.size()).finish()
            }
        }

        impl PartialEq for $handle {
            fn eq(&self, other: &Self) -> bool {
                Arc::ptr_eq(&self.0, &other.0)
            }
        }
    };
}
pub(super) use shared_texels;

shared_texels!(Image);
