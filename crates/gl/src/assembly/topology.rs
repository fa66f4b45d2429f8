//! From the ten kinds of primitive to triangles, lines and points (section 2.6.1).
//!
//! Each ends with its provoking vertex (table 2.12), and knows which of its edges are its polygon's.

use edgewalk::Primitive;
use edgewalk::registers::{Outline, PrimitiveList};

use crate::gl;
use crate::values::enums::declare_gl_enum;

declare_gl_enum!(Mode, "a kind of primitive" {
    POINTS => Points,
    LINES => Lines,
    LINE_LOOP => LineLoop,
    LINE_STRIP => LineStrip,
    TRIANGLES => Triangles,
    TRIANGLE_STRIP => TriangleStrip,
    TRIANGLE_FAN => TriangleFan,
    QUADS => Quads,
    QUAD_STRIP => QuadStrip,
    POLYGON => Polygon,
});

impl Mode {
    pub(crate) fn kind(self) -> Primitive {
        match self {
            Self::Points => Primitive::Point,
            Self::Lines | Self::LineLoop | Self::LineStrip => Primitive::Line,
            _ => Primitive::Triangle,
        }
    }

    /// Appends the primitives of `count` vertices, whose indices `index` gives. Any left over are ignored.
    #[inline]
    pub(crate) fn assemble(
        self,
        count: usize,
        index: impl Fn(usize) -> u32,
        list: &mut PrimitiveList,
    ) {
        list.kind = self.kind();
        let mut push = |vertices: [usize; 3], outline: Outline| {
            list.indices.push(vertices.map(&index));
            list.outlines.push(outline);
        };
        let flagged = |edges| Outline::of_edges(edges).heeding_edge_flags();
        // Where each group of `size` vertices starts, if they are `step` apart.
        let starts = |size: usize, step: usize| (0..(count + 1).saturating_sub(size)).step_by(step);
        let whole = Outline::WHOLE;
        match self {
            Self::Points => starts(1, 1).for_each(|at| push([at; 3], whole)),
            Self::Lines => starts(2, 2).for_each(|at| push([at, at + 1, at + 1], whole)),
            Self::LineStrip | Self::LineLoop => {
                let continued = whole.continuing_stipple();
                starts(2, 1).for_each(|at| {
                    push([at, at + 1, at + 1], if at == 0 { whole } else { continued })
                });
                if self == Self::LineLoop && count > 1 {
                    push([count - 1, 0, 0], continued);
                }
            }
            Self::Triangles => {
                let triangle = |at: usize| [index(3 * at), index(3 * at + 1), index(3 * at + 2)];
                list.indices.extend((0..count / 3).map(triangle));
                list.outlines.resize(list.indices.len(), flagged([true; 3]));
            }
            Self::TriangleStrip => {
                starts(3, 1).for_each(|at| push([at + at % 2, at + 1 - at % 2, at + 2], whole))
            }
            Self::TriangleFan => starts(3, 1).for_each(|at| push([0, at + 1, at + 2], whole)),
            Self::Quads => starts(4, 4).for_each(|at| {
                push([at, at + 1, at + 3], flagged([true, false, true]));
                push([at + 1, at + 2, at + 3], flagged([true, true, false]));
            }),
            Self::QuadStrip => starts(4, 2).for_each(|at| {
                push([at + 2, at, at + 3], Outline::of_edges([true, false, true]));
                push([at, at + 1, at + 3], Outline::of_edges([true, true, false]));
            }),
            Self::Polygon => starts(3, 1).for_each(|at| {
                push([at + 1, at + 2, 0], flagged([true, at + 3 == count, at == 0]))
            }),
        }
    }
}
