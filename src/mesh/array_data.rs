//! The attributes and edge flags that only a mesh from vertex arrays has.

use super::vertices::select_from;

/// How many sets of texture coordinates a vertex can have: one for each texture unit.
pub const TEXCOORD_SETS: usize = 8;

/// How a primitive's edges are drawn as lines. Edge `n` starts at vertex `n`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Outline(u8);

impl Outline {
    const HEEDS_EDGE_FLAGS: u8 = 1 << 3;
    const CONTINUES_STIPPLE: u8 = 1 << 4;

    /// Every edge is drawn, and the line stipple starts again.
    pub const WHOLE: Self = Self::of_edges([true; 3]);

    /// Only some edges lie on the boundary of the polygon that the triangle was cut from.
    pub const fn of_edges([first, second, third]: [bool; 3]) -> Self {
        Self(first as u8 | (second as u8) << 1 | (third as u8) << 2)
    }

    /// The same, but an edge is left out if its first vertex has its edge flag off.
    #[must_use]
    pub const fn heeding_edge_flags(self) -> Self {
        Self(self.0 | Self::HEEDS_EDGE_FLAGS)
    }

    /// The same for a line that goes on with the stipple pattern of the line before it.
    #[must_use]
    pub const fn continuing_stipple(self) -> Self {
        Self(self.0 | Self::CONTINUES_STIPPLE)
    }

    pub(crate) fn has_edge(self, edge: usize, edge_flag: bool) -> bool {
        self.0 >> edge & 1 == 1 && (edge_flag || !self.heeds_edge_flags())
    }

    pub(crate) fn heeds_edge_flags(self) -> bool {
        self.0 & Self::HEEDS_EDGE_FLAGS != 0
    }

    pub(crate) fn continues_stipple(self) -> bool {
        self.0 & Self::CONTINUES_STIPPLE != 0
    }
}

/// The attributes that only vertex arrays have. Each is empty, or has a value for every vertex.
#[derive(Clone, Debug, Default)]
pub struct ExtraAttributes {
    /// The positions' w.
    pub w: Vec<f32>,
    /// Added by the colour sum, if lighting is off.
    pub secondary_colors: Vec<[f32; 3]>,
    /// The distances for fog.
    pub fog_coordinates: Vec<f32>,
    /// (s, t, r, q) for each texture unit.
    pub texcoords: [Vec<[f32; 4]>; TEXCOORD_SETS],
    /// Whether the edge that starts at a vertex is drawn.
    pub edge_flags: Vec<bool>,
}

impl ExtraAttributes {
    /// Those of the chosen vertices, in that order.
    pub(super) fn select(&self, indices: &[u32]) -> Self {
        Self {
            w: select_from(&self.w, indices),
            secondary_colors: select_from(&self.secondary_colors, indices),
            fog_coordinates: select_from(&self.fog_coordinates, indices),
            texcoords: self.texcoords.each_ref().map(|set| select_from(set, indices)),
            edge_flags: select_from(&self.edge_flags, indices),
        }
    }
}

/// What a mesh keeps of its vertex arrays beyond positions, normals and colours.
#[derive(Clone, Default)]
pub(crate) struct ArrayData {
    pub(crate) attributes: ExtraAttributes,
    pub(super) outlines: Vec<Outline>,
    /// Of each set of texture coordinates: whether any q is not 1.
    pub(crate) is_projective: [bool; TEXCOORD_SETS],
}

impl ArrayData {
    pub(super) const NONE: &Self = &Self {
        attributes: ExtraAttributes {
            w: Vec::new(),
            secondary_colors: Vec::new(),
            fog_coordinates: Vec::new(),
            texcoords: [const { Vec::new() }; _],
            edge_flags: Vec::new(),
        },
        outlines: Vec::new(),
        is_projective: [false; _],
    };

    pub(crate) fn outline(&self, primitive: usize) -> Outline {
        self.outlines.get(primitive).copied().unwrap_or(Outline::WHOLE)
    }
}
