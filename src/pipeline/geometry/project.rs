//! Projection: from a position to a vertex on the screen.

use glam::Vec4;

use crate::limits;
use crate::pipeline::command::draw_setup::DrawSetup;
use crate::pipeline::screen::viewport::{GUARD_BAND, ScreenVertex, W_RANGE};
use crate::simd::{At, Floats, Ints, Rgba, Rows, Simd, Vector, vectors};

/// A plane, applied to some positions. Without a w of their own, it is 1.
#[inline(always)]
fn distance<S: Simd, const HAS_W: bool>(positions: &Rows, at: At<S>, plane: Vec4) -> Floats<S> {
    if HAS_W {
        positions.rgba(at).dot_uniform(plane)
    } else {
        positions.vector(at).plane_distance(plane)
    }
}

// An outcode has a bit for each frustum plane and each user plane.
const _: () = assert!(6 + limits::CLIP_PLANES < i32::BITS);

/// Divides by w and snaps to the grid, or gives the vertex an outcode for the clipper.
#[inline(always)]
pub(super) fn project<S: Simd, const HAS_W: bool>(
    simd: S,
    draw: &DrawSetup,
    positions: &Rows,
    scratch: &mut Rows,
    screen_vertices: &mut [ScreenVertex],
) {
    let viewport = &draw.state.transform.viewport;
    let rows = draw.screen_rows();
    let clip_planes = draw.clip_planes_as_floats();
    for at in vectors(simd, 0..screen_vertices.len()) {
        let point = Vector {
            x: distance::<S, HAS_W>(positions, at, rows[0]),
            y: distance::<S, HAS_W>(positions, at, rows[1]),
            z: distance::<S, HAS_W>(positions, at, rows[2]),
        };
        let w = distance::<S, HAS_W>(positions, at, rows[3]);
        let inverse_w = 1.0 / w;
        let guard = w * GUARD_BAND;
        // Written so that NaN is not inside.
        let mut inside = point.x.abs().at_most(guard)
            & point.y.abs().at_most(guard)
            & point.z.at_least(0.0)
            & point.z.at_most(w);
        inside = inside & w.at_least(W_RANGE[0]) & w.at_most(W_RANGE[1]);
        for &plane in &clip_planes {
            inside = inside & distance::<S, HAS_W>(positions, at, plane).at_least(0.0);
        }
        let (mut x, mut y) =
            (viewport.snap(point.x * inverse_w, 0), viewport.snap(point.y * inverse_w, 1));
        if (!inside).any() {
            let mut outcode = Ints::splat(simd, 0);
            for inside_by in [
                point.z,
                w - point.z,
                guard + point.x,
                guard - point.x,
                guard + point.y,
                guard - point.y,
            ] {
                outcode = (outcode << 1) | inside_by.below(0.0).select_ints(1, 0);
            }
            for &plane in &clip_planes {
                outcode = (outcode << 1)
                    | distance::<S, HAS_W>(positions, at, plane).below(0.0).select_ints(1, 0);
            }
            (x, y) = (inside.select_ints(x, ScreenVertex::OUTSIDE), inside.select_ints(y, outcode));
        }
        let rgb = Vector { x: x.as_float_bits(), y: y.as_float_bits(), z: point.z * inverse_w };
        scratch.set_rgba(at, Rgba { rgb, alpha: viewport.weight(inverse_w) });
    }
    scratch.write_to(simd, screen_vertices.len(), bytemuck::cast_slice_mut(screen_vertices), 1);
}
