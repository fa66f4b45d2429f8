//! The values that vary over a triangle, and where the vertex unit leaves them.
//!
//! Each fills one *register* of four floats. A draw has only the registers that its state needs,
//! side by side for each vertex, so that fetching a vertex touches one or two cache lines.

use std::ops::{BitOr, BitOrAssign};

use crate::bits::set_bits;
use crate::limits;
use crate::mesh::TEXCOORD_SETS;
use crate::pipeline::state::stages::TexGen;

pub(crate) type Register = [f32; 4];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Varying {
    /// In eye space. The fourth component is the scale from the mesh's units to the scene's.
    Position,
    /// In eye space.
    Normal,
    /// In eye space, with its handedness.
    Tangent,
    VertexColor,
    TexCoord,
    SecondTexCoord,
    /// The position in the mesh's bounds, from -1 to 1 along their longest side.
    BoundsPosition,
    /// The direction of a traced ray. For a pixel of the pipeline, that is the position.
    ViewVector,
    /// The distance for fog, where that is not the depth.
    FogCoordinate,
    /// (s, t, r, q) for this unit of the multitexture block.
    UnitCoord(usize),
    /// The lit colour and alpha. This and those after it differ between front and back.
    Primary,
    /// The specular term, which the colour sum adds after texturing.
    Secondary,
    /// What the light of this shadow map adds where it is not shadowed: to the primary colour, and
    /// in the fourth component the weight of its highlight.
    ShadowedLight(usize),
}

impl Varying {
    /// Those that come before the units' coordinates.
    const FIRST: [Self; 9] = [
        Self::Position,
        Self::Normal,
        Self::Tangent,
        Self::VertexColor,
        Self::TexCoord,
        Self::SecondTexCoord,
        Self::BoundsPosition,
        Self::ViewVector,
        Self::FogCoordinate,
    ];
    const PRIMARY: usize = Self::FIRST.len() + TEXCOORD_SETS;
    pub(crate) const COUNT: usize = Self::ShadowedLight(limits::SHADOWS as usize).number();

    #[inline(always)]
    pub(crate) const fn number(self) -> usize {
        match self {
            Self::Position => 0,
            Self::Normal => 1,
            Self::Tangent => 2,
            Self::VertexColor => 3,
            Self::TexCoord => 4,
            Self::SecondTexCoord => 5,
            Self::BoundsPosition => 6,
            Self::ViewVector => 7,
            Self::FogCoordinate => 8,
            Self::UnitCoord(unit) => Self::FIRST.len() + unit,
            Self::Primary => Self::PRIMARY,
            Self::Secondary => Self::PRIMARY + 1,
            Self::ShadowedLight(map) => Self::PRIMARY + 2 + map,
        }
    }

    /// The one from which a texgen mode makes its coordinates.
    pub(crate) fn read_by(texgen: TexGen) -> Self {
        match texgen {
            TexGen::TexCoord => Self::TexCoord,
            TexGen::SecondTexCoord => Self::SecondTexCoord,
            TexGen::BoundsPosition | TexGen::Cylindrical | TexGen::Spherical | TexGen::Pixel => {
                Self::BoundsPosition
            }
            TexGen::Normal | TexGen::SphereMap | TexGen::Reflection | TexGen::Refraction { .. } => {
                Self::Normal
            }
        }
    }

    fn numbered(number: usize) -> Self {
        match number.checked_sub(Self::PRIMARY) {
            None if number < Self::FIRST.len() => Self::FIRST[number],
            None => Self::UnitCoord(number - Self::FIRST.len()),
            Some(0) => Self::Primary,
            Some(1) => Self::Secondary,
            Some(after) => Self::ShadowedLight(after - 2),
        }
    }
}

// A set has a bit for each.
const _: () = assert!(Varying::COUNT <= u32::BITS as usize);

/// A set of varyings.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Varyings(u32);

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
    pub(crate) const NONE: Self = Self(0);

    pub(crate) fn has(self, varying: Varying) -> bool {
        self | varying == self
    }

    pub(crate) fn without(self, varying: Varying) -> Self {
        Self(self.0 & !Self::from(varying).0)
    }

    /// Those that depend on the side.
    pub(crate) fn lit(self) -> Self {
        Self(self.0 & (u32::MAX << Varying::Primary.number()))
    }

    pub(crate) fn iter(self) -> impl Iterator<Item = Varying> {
        set_bits(self.0.into()).map(|number| Varying::numbered(number as usize))
    }
}

/// The side of a triangle that is seen.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Side {
    /// Its vertices run counter-clockwise.
    #[default]
    Front,
    /// They run clockwise.
    Back,
}

/// The registers of one vertex or face: its varyings in order, then the lit ones for the back.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct RegisterLayout {
    pub(crate) varyings: Varyings,
    pub(crate) has_back: bool,
}

impl RegisterLayout {
    fn back_registers(self) -> usize {
        if self.has_back { self.varyings.lit().0.count_ones() as usize } else { 0 }
    }

    pub(crate) fn registers(self) -> usize {
        self.varyings.0.count_ones() as usize + self.back_registers()
    }

    pub(crate) fn place(self, varying: Varying, side: Side) -> usize {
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
pub(crate) struct VaryingLayout {
    pub(crate) vertex: RegisterLayout,
    /// Empty unless shading is flat.
    pub(crate) face: RegisterLayout,
    /// Those whose screen-space derivatives are needed too.
    pub(crate) differentiated: Varyings,
    /// Whether a back face has its normal and tangent reversed.
    pub(crate) two_sided: bool,
    pub(crate) alpha_varies: bool,
    pub(crate) has_scale: bool,
    /// Whether the lit varyings all come from the provoking vertex.
    pub(crate) is_flat: bool,
    /// For each unit's coordinates: 4 if they must be divided by q, and otherwise as many as it reads.
    pub(crate) unit_components: [u8; TEXCOORD_SETS],
}

impl VaryingLayout {
    pub(crate) fn varyings(&self) -> Varyings {
        self.vertex.varyings | self.face.varyings
    }

    /// How many of a register's four floats are interpolated.
    pub(crate) fn components(&self, varying: Varying) -> usize {
        match varying {
            Varying::FogCoordinate => 1,
            Varying::TexCoord | Varying::SecondTexCoord => 2,
            Varying::UnitCoord(unit) => self.unit_components[unit].into(),
            Varying::Normal
            | Varying::BoundsPosition
            | Varying::ViewVector
            | Varying::Secondary => 3,
            Varying::Position => 3 + usize::from(self.has_scale),
            Varying::VertexColor | Varying::Primary => 3 + usize::from(self.alpha_varies),
            Varying::Tangent | Varying::ShadowedLight(_) => 4,
        }
    }
}
