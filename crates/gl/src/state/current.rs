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
        (0..Self::COUNT).map(Self::numbered)
    }

    /// Whether its integers stand for numbers from -1 or 0 to 1.
    pub(crate) fn is_normalized(self) -> bool {
        matches!(self, Self::Normal | Self::Color | Self::SecondaryColor)
    }

    /// The inverse of [`number`](Self::number).
    #[inline]
    pub(crate) fn numbered(number: usize) -> Self {
        match number {
            0 => Self::Normal,
            1 => Self::Color,
            2 => Self::SecondaryColor,
            3 => Self::FogCoord,
            4 => Self::EdgeFlag,
            5 => Self::Index,
            _ => Self::TexCoord(Unit::at(number - Self::FIXED)),
        }
    }

    /// Its place in [`all`](Self::all).
    #[inline]
    pub(crate) fn number(self) -> usize {
        match self {
            Self::Normal => 0,
            Self::Color => 1,
            Self::SecondaryColor => 2,
            Self::FogCoord => 3,
            Self::EdgeFlag => 4,
            Self::Index => 5,
            Self::TexCoord(unit) => Self::FIXED + unit.index(),
        }
    }
}

/// Some attributes, as a bit for each.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct AttributeSet(u16);

const _: () = assert!(Attribute::COUNT <= u16::BITS as usize);

impl AttributeSet {
    #[inline]
    pub(crate) fn contains(self, attribute: Attribute) -> bool {
        self.0 >> attribute.number() & 1 == 1
    }

    #[inline]
    pub(crate) fn insert(&mut self, attribute: Attribute) {
        self.0 |= 1 << attribute.number();
    }

    /// Returns whether it was there.
    #[inline]
    pub(crate) fn remove(&mut self, attribute: Attribute) -> bool {
        let was_there = self.contains(attribute);
        self.0 &= !(1 << attribute.number());
        was_there
    }

    #[inline]
    pub(crate) fn iter(self) -> impl Iterator<Item = Attribute> {
        let mut rest = self.0;
        std::iter::from_fn(move || {
            let first = (rest != 0).then(|| Attribute::numbered(rest.trailing_zeros() as usize));
            rest &= rest.wrapping_sub(1);
            first
        })
    }
}

/// One value for each attribute.
#[derive(Clone)]
pub(crate) struct PerAttribute<T>([T; Attribute::COUNT]);

impl<T> PerAttribute<T> {
    pub(crate) fn from_fn(value: impl Fn(Attribute) -> T) -> Self {
        Self(std::array::from_fn(|number| value(Attribute::numbered(number))))
    }
}

impl<T> Index<Attribute> for PerAttribute<T> {
    type Output = T;

    #[inline]
    fn index(&self, attribute: Attribute) -> &T {
        &self.0[attribute.number()]
    }
}

impl<T> IndexMut<Attribute> for PerAttribute<T> {
    #[inline]
    fn index_mut(&mut self, attribute: Attribute) -> &mut T {
        &mut self.0[attribute.number()]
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
