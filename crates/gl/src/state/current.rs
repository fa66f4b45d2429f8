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
    const FIXED: [Self; 6] = [
        Self::Normal,
        Self::Color,
        Self::SecondaryColor,
        Self::FogCoord,
        Self::EdgeFlag,
        Self::Index,
    ];
    const COUNT: usize = Self::FIXED.len() + TEXTURE_UNITS;

    pub(crate) fn all() -> impl Iterator<Item = Self> {
        Self::FIXED.into_iter().chain(Unit::all().map(Self::TexCoord))
    }

    /// Whether its integers stand for numbers from -1 or 0 to 1.
    pub(crate) fn is_normalized(self) -> bool {
        matches!(self, Self::Normal | Self::Color | Self::SecondaryColor)
    }

    /// The inverse of [`number`](Self::number).
    #[inline]
    pub(crate) fn numbered(number: usize) -> Self {
        match number.checked_sub(Self::FIXED.len()) {
            Some(unit) => Self::TexCoord(Unit::at(unit)),
            None => Self::FIXED[number],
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
            Self::TexCoord(unit) => Self::FIXED.len() + unit.index(),
        }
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
