//! The values that vary over a triangle, and where the vertex unit leaves them.
//!
//! Each fills one *register* of four floats. A draw has only the registers that its state needs,
//! side by side for each vertex, so that fetching a corner touches one or two cache lines.

use std::ops::{BitOr, BitOrAssign};

use super::Shading;
use crate::bits::set_bits;
use crate::limits;

pub(super) type Register = [f32; 4];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Varying {
    /// In eye space. The fourth component is the scale from the mesh's units to the scene's.
    Position,
    /// In eye space.
    Normal,
    /// In eye space, with its handedness.
    Tangent,
    /// The vertex colour.
    Tint,
    TexCoord,
    SecondTexCoord,
    /// The position in the mesh's bounds, from -1 to 1 along their longest side.
    Local,
    /// The direction of a traced ray. For a pixel of the pipeline, that is the position.
    Sight,
    /// The lit colour and alpha. This and those after it differ between front and back.
    Primary,
    Shine,
    /// What the light of this shadow map adds where it is not shadowed: to the primary colour, and
    /// in the fourth component the weight of its highlight.
    Shadowed(usize),
}

impl Varying {
    const FIXED: [Self; 10] = [
        Self::Position,
        Self::Normal,
        Self::Tangent,
        Self::Tint,
        Self::TexCoord,
        Self::SecondTexCoord,
        Self::Local,
        Self::Sight,
        Self::Primary,
        Self::Shine,
    ];
    pub(super) const COUNT: usize = Self::FIXED.len() + limits::SHADOWS as usize;

    #[inline(always)]
    pub(super) const fn number(self) -> usize {
        match self {
            Self::Position => 0,
            Self::Normal => 1,
            Self::Tangent => 2,
            Self::Tint => 3,
            Self::TexCoord => 4,
            Self::SecondTexCoord => 5,
            Self::Local => 6,
            Self::Sight => 7,
            Self::Primary => 8,
            Self::Shine => 9,
            Self::Shadowed(map) => 10 + map,
        }
    }

    fn numbered(number: usize) -> Self {
        Self::FIXED
            .get(number)
            .copied()
            .unwrap_or_else(|| Self::Shadowed(number - Self::FIXED.len()))
    }
}

/// A set of varyings.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Varyings(u32);

impl From<Varying> for Varyings {
    fn from(varying: Varying) -> Self {
        Self(1 << varying.number())
    }
}

impl<T: Into<Self>> BitOr<T> for Varyings {
    type Output = Self;
    fn bitor(self, other: T) -> Self {
        Self(self.0 | other.into().0)
    }
}

impl<T: Into<Self>> BitOrAssign<T> for Varyings {
    fn bitor_assign(&mut self, other: T) {
        *self = *self | other;
    }
}

impl Varyings {
    pub(super) const NONE: Self = Self(0);

    pub(super) fn has(self, varying: Varying) -> bool {
        self | varying == self
    }

    pub(super) fn without(self, varying: Varying) -> Self {
        Self(self.0 & !Self::from(varying).0)
    }

    /// Those that depend on the side.
    pub(super) fn lit(self) -> Self {
        Self(self.0 & (u32::MAX << Varying::Primary.number()))
    }

    pub(super) fn iter(self) -> impl Iterator<Item = Varying> {
        set_bits(self.0.into()).map(|number| Varying::numbered(number as usize))
    }
}

/// The side of a triangle that is seen.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Side {
    /// Its corners run counter-clockwise.
    #[default]
    Front,
    /// They run clockwise.
    Back,
}

/// The registers of one vertex or face: its varyings in order, then the lit ones for the back.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Record {
    pub(super) varyings: Varyings,
    pub(super) has_back: bool,
}

impl Record {
    fn back_registers(self) -> usize {
        if self.has_back { self.varyings.lit().0.count_ones() as usize } else { 0 }
    }

    pub(super) fn registers(self) -> usize {
        self.varyings.0.count_ones() as usize + self.back_registers()
    }

    pub(super) fn place(self, varying: Varying, side: Side) -> usize {
        let front = (self.varyings.0 & (Varyings::from(varying).0 - 1)).count_ones() as usize;
        front
            + if side == Side::Back && self.varyings.lit().has(varying) {
                self.back_registers()
            } else {
                0
            }
    }
}

/// What the vertex unit writes for a draw, and what is interpolated from it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Layout {
    /// The state's shading, or the nearest that the mesh and the material allow.
    pub(super) shading: Shading,
    pub(super) vertex: Record,
    /// Empty unless shading is flat.
    pub(super) face: Record,
    /// Those whose steps from pixel to pixel are needed too.
    pub(super) stepped: Varyings,
    pub(super) alpha_varies: bool,
    pub(super) has_scale: bool,
}

impl Layout {
    pub(super) fn varyings(&self) -> Varyings {
        self.vertex.varyings | self.face.varyings
    }

    /// How many of a register's four floats are interpolated.
    pub(super) fn components(&self, varying: Varying) -> usize {
        match varying {
            Varying::TexCoord | Varying::SecondTexCoord => 2,
            Varying::Normal | Varying::Local | Varying::Sight | Varying::Shine => 3,
            Varying::Position => 3 + usize::from(self.has_scale),
            Varying::Tint | Varying::Primary => 3 + usize::from(self.alpha_varies),
            Varying::Tangent | Varying::Shadowed(_) => 4,
        }
    }
}
