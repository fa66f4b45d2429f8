//! The current values of a vertex's attributes, and the raster position.

use std::ops::{Index, IndexMut};

use edgewalk::glam::{Vec3, Vec4};
use edgewalk::registers::FeedbackVertex;

use crate::limits::TEXTURE_UNITS;
use crate::values::enums::Unit;

/// All that a vertex has but its position.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Attribute {
    Normal,
    Color,
    SecondaryColor,
    FogCoord,
    EdgeFlag,
    /// It is only kept, since there is no colour-index mode.
    Index,
    TexCoord(Unit),
}

impl Attribute {
    /// How many come before the texture coordinates.
    const FIXED: usize = 6;
    const COUNT: usize = Self::FIXED + TEXTURE_UNITS;

    pub(crate) fn all() -> impl Iterator<Item = Self> {
        (0..Self::COUNT as u8).map(|number| AttributeIndex(number).attribute())
    }

    /// Whether its integers stand for numbers from -1 or 0 to 1.
    pub(crate) fn is_normalized(self) -> bool {
        matches!(self, Self::Normal | Self::Color | Self::SecondaryColor)
    }

    #[inline]
    pub(crate) fn index(self) -> AttributeIndex {
        AttributeIndex(match self {
            Self::Normal => 0,
            Self::Color => 1,
            Self::SecondaryColor => 2,
            Self::FogCoord => 3,
            Self::EdgeFlag => 4,
            Self::Index => 5,
            Self::TexCoord(unit) => (Self::FIXED + unit.index()) as u8,
        })
    }
}

/// An attribute as a number. The calls for each vertex pass this on, since it needs no branch.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct AttributeIndex(pub(crate) u8);

impl AttributeIndex {
    #[inline]
    pub(crate) fn attribute(self) -> Attribute {
        match self.0 {
            0 => Attribute::Normal,
            1 => Attribute::Color,
            2 => Attribute::SecondaryColor,
            3 => Attribute::FogCoord,
            4 => Attribute::EdgeFlag,
            5 => Attribute::Index,
            number => Attribute::TexCoord(Unit::at(usize::from(number) - Attribute::FIXED)),
        }
    }
}

impl From<Attribute> for AttributeIndex {
    #[inline]
    fn from(attribute: Attribute) -> Self {
        attribute.index()
    }
}

/// Some attributes, as a bit for each.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct AttributeSet(u16);

const _: () = assert!(Attribute::COUNT <= u16::BITS as usize);

impl AttributeSet {
    #[inline]
    pub(crate) fn contains(self, index: AttributeIndex) -> bool {
        self.0 >> index.0 & 1 == 1
    }

    pub(crate) fn insert(&mut self, index: AttributeIndex) {
        self.0 |= 1 << index.0;
    }

    /// Returns whether it was there.
    #[inline]
    pub(crate) fn remove(&mut self, index: AttributeIndex) -> bool {
        let was_there = self.contains(index);
        self.0 &= !(1 << index.0);
        was_there
    }

    #[inline]
    pub(crate) fn iter(self) -> impl Iterator<Item = Attribute> {
        let mut rest = self.0;
        std::iter::from_fn(move || {
            let first = (rest != 0).then(|| AttributeIndex(rest.trailing_zeros() as u8));
            rest &= rest.wrapping_sub(1);
            first.map(AttributeIndex::attribute)
        })
    }
}

/// One value for each attribute.
#[derive(Clone)]
pub(crate) struct PerAttribute<T>([T; Attribute::COUNT]);

impl<T> PerAttribute<T> {
    pub(crate) fn from_fn(value: impl Fn(Attribute) -> T) -> Self {
        Self(std::array::from_fn(|number| value(AttributeIndex(number as u8).attribute())))
    }
}

impl<T, Key: Into<AttributeIndex>> Index<Key> for PerAttribute<T> {
    type Output = T;

    #[inline]
    fn index(&self, key: Key) -> &T {
        &self.0[usize::from(key.into().0)]
    }
}

impl<T, Key: Into<AttributeIndex>> IndexMut<Key> for PerAttribute<T> {
    #[inline]
    fn index_mut(&mut self, key: Key) -> &mut T {
        &mut self.0[usize::from(key.into().0)]
    }
}

/// A number or a flag is in x.
pub(crate) type Current = PerAttribute<Vec4>;

impl Default for Current {
    fn default() -> Self {
        Self::from_fn(|attribute| match attribute {
            Attribute::Normal => Vec4::Z,
            Attribute::Color | Attribute::EdgeFlag | Attribute::Index => Vec4::ONE,
            Attribute::SecondaryColor | Attribute::FogCoord | Attribute::TexCoord(_) => Vec4::W,
        })
    }
}

/// Where pixel rectangles and bitmaps are drawn, and with which attributes (section 2.13).
#[derive(Clone)]
pub(crate) struct RasterPosition {
    pub(crate) vertex: FeedbackVertex,
    pub(crate) index: f32,
    pub(crate) is_valid: bool,
}

impl Default for RasterPosition {
    fn default() -> Self {
        let vertex = FeedbackVertex {
            position: Vec4::W,
            color: Vec4::ONE,
            secondary_color: Vec3::ZERO,
            fog_distance: 0.0,
            texcoords: [Vec4::W; _],
        };
        Self { vertex, index: 1.0, is_valid: true }
    }
}
