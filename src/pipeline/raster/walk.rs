//! The edge walker, which turns a triangle into one span of pixels per scanline.
//!
//! With the vertices sorted from top to bottom, one edge runs the whole height. The other two meet at
//! the middle vertex. Going down a row moves each edge by a constant, which is kept as a whole number
//! of columns and a remainder, as in Bresenham's algorithm. So nothing is ever rounded.
//!
//! A span starts at the first sample on or right of the left edge, and stops before the first on or
//! right of the right edge; rows likewise. That is the *top-left rule*: of the triangles that share
//! an edge, exactly one gets a sample that lies on it.

use std::ops::Range;

use crate::pipeline::screen::viewport::{LONGEST_EDGE, Region, ScreenVertex, first_sample};
use crate::pipeline::state::hardware::{PIXEL, SUBPIXEL_BITS};

// Two remainders are added before the carry is taken out.
const _: () = assert!(LONGEST_EDGE <= i32::MAX / 2);

/// Where an edge crosses the current row.
struct Edge {
    /// The first column on or right of the edge.
    column: i32,
    /// From 0 up to `height`.
    remainder: i32,
    columns_per_row: i32,
    remainder_per_row: i32,
    height: i32,
}

impl Edge {
    /// `row` must lie from `top` up to `bottom`.
    #[inline(always)]
    fn new(top: ScreenVertex, bottom: ScreenVertex, row: i32) -> Self {
        let (width, height) = (bottom.x - top.x, bottom.y - top.y);
        debug_assert!(height > 0 && (top.y..bottom.y).contains(&(row * PIXEL)));
        // The crossing's x times the height, in sub-pixels: below 2^50.
        let crossing = i64::from(top.x) * i64::from(height)
            + i64::from(row * PIXEL - top.y) * i64::from(width);
        // Its column is crossing / (PIXEL * height), rounded up.
        let numerator = ((crossing - 1) >> SUBPIXEL_BITS) + i64::from(height);
        let (column, remainder) = divide(numerator, height);
        let (columns_per_row, remainder_per_row) = divide(width.into(), height);
        Self { column, remainder, columns_per_row, remainder_per_row, height }
    }

    #[inline(always)]
    fn step_down(&mut self) {
        self.remainder += self.remainder_per_row;
        let carry = i32::from(self.remainder >= self.height);
        self.column += self.columns_per_row + carry;
        self.remainder -= self.height * carry;
    }
}

/// The quotient rounded down, and the remainder. `div_euclid` would branch on a sign that no CPU can guess.
#[inline(always)]
fn divide(numerator: i64, divisor: i32) -> (i32, i32) {
    // All ones if it is negative, which mirrors it into what an unsigned division can take.
    let sign = numerator >> (i64::BITS - 1);
    let quotient = ((numerator ^ sign) as u64 / divisor as u64) as i64 ^ sign;
    (quotient as i32, (numerator - quotient * i64::from(divisor)) as i32)
}

/// Calls `span` with each row of the triangle inside `region`, and its columns. They may be none.
#[inline(always)]
pub(crate) fn walk(
    vertices: &[ScreenVertex; 3],
    region: Region,
    mut span: impl FnMut(i32, Range<i32>),
) {
    let ordered = |a: ScreenVertex, b: ScreenVertex| if a.y <= b.y { (a, b) } else { (b, a) };
    let (upper, lower) = ordered(vertices[0], vertices[1]);
    let (other, bottom) = ordered(lower, vertices[2]);
    let (top, middle) = ordered(upper, other);

    let rows_between = |from: ScreenVertex, to: ScreenVertex| {
        first_sample(from.y).max(region.top)..first_sample(to.y).min(region.bottom)
    };
    let all_rows = rows_between(top, bottom);
    if all_rows.is_empty() {
        return;
    }
    let mut long = Edge::new(top, bottom, all_rows.start);
    for (from, to) in [(top, middle), (middle, bottom)] {
        let rows = rows_between(from, to);
        if rows.is_empty() {
            continue;
        }
        let mut short = Edge::new(from, to, rows.start);
        for row in rows {
            let (left, right) = (long.column.min(short.column), long.column.max(short.column));
            span(row, left.max(region.left)..right.min(region.right));
            long.step_down();
            short.step_down();
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::pipeline::screen::edge_equations::TriangleLanes;
    use crate::pipeline::screen::viewport::doubled_area;
    use crate::simd::{InstructionSet, Ints, MOST_LANES, Simd, lanes, vectorized};

    const REGION: Region = Region { left: 2, top: 1, right: 22, bottom: 19 };

    fn vertex((x, y): (i32, i32)) -> ScreenVertex {
        ScreenVertex { x, y, ..ScreenVertex::default() }
    }

    fn walked(vertices: &[ScreenVertex; 3], region: Region) -> Vec<(i32, i32)> {
        let mut pixels = Vec::new();
        walk(vertices, region, |row, columns| pixels.extend(columns.map(|column| (column, row))));
        pixels
    }

    /// The definition: inside all three edges, or on one that is a top or a left edge.
    fn covers(&[a, b, c]: &[ScreenVertex; 3], (column, row): (i32, i32)) -> bool {
        let clockwise = if doubled_area(&[a, b, c]) > 0 {
            [(a, b), (b, c), (c, a)]
        } else {
            [(a, c), (c, b), (b, a)]
        };
        clockwise.iter().all(|&(from, to)| {
            let is_top_or_left = to.y < from.y || (to.y == from.y && to.x > from.x);
            doubled_area(&[from, to, vertex((column * PIXEL, row * PIXEL))])
                + i64::from(is_top_or_left)
                > 0
        })
    }

    /// On samples, between them, anywhere near, and out at the guard band.
    fn coordinate() -> impl Strategy<Value = i32> {
        prop_oneof![3 => (-4..52).prop_map(|half| half * PIXEL / 2), 3 => -500..6500, 1 => -(1 << 23)..1 << 23]
    }

    proptest! {
        #![proptest_config(crate::seeded(20_000))]
        #[test]
        fn the_walker_covers_what_the_edge_equations_give(points in [(coordinate(), coordinate()), (coordinate(), coordinate()), (coordinate(), coordinate())]) {
            let vertices = points.map(vertex);
            let all = (REGION.top..REGION.bottom).flat_map(|row| (REGION.left..REGION.right).map(move |column| (column, row)));
            prop_assert_eq!(walked(&vertices, REGION), all.filter(|&pixel| covers(&vertices, pixel)).collect::<Vec<_>>());
        }
    }

    #[test]
    fn samples_on_top_and_left_edges_are_in() {
        let mut grid = [*b"......"; 6];
        for (name, points) in [(b'a', [(0, 0), (5, 0), (5, 5)]), (b'b', [(0, 0), (0, 5), (5, 5)])] {
            let vertices = points.map(|(x, y)| vertex((x * PIXEL, y * PIXEL)));
            for (x, y) in walked(&vertices, Region { left: 0, top: 0, right: 6, bottom: 6 }) {
                grid[y as usize][x as usize] = name;
            }
        }
        assert_eq!(grid, [*b"aaaaa.", *b"baaaa.", *b"bbaaa.", *b"bbbaa.", *b"bbbba.", *b"......"]);
    }

    fn tested<S: Simd>(simd: S, vertices: &[ScreenVertex; 3], samples: Region) -> Vec<(i32, i32)> {
        let triangles = TriangleLanes {
            x: vertices.map(|vertex| Ints::splat(simd, vertex.x)),
            y: vertices.map(|vertex| Ints::splat(simd, vertex.y)),
        };
        let boxes = triangles.boxes(samples, 0);
        assert!(boxes.is_small.any());
        let (mut edges, mut pixels) =
            (triangles.equations(&boxes).of_lane::<8>(simd, 1), Vec::new());
        for row in samples.top..samples.bottom {
            for vector in 0..2 * MOST_LANES / lanes::<S>() {
                let (inside, left) =
                    (edges.next(vector).bits(), samples.left + (vector * lanes::<S>()) as i32);
                pixels.extend(
                    (0..64).filter(|lane| inside >> lane & 1 == 1).map(|lane| (left + lane, row)),
                );
            }
        }
        pixels
    }

    fn point() -> impl Strategy<Value = (i32, i32)> {
        let on_samples = (0..9, 0..9).prop_map(|(x, y)| (x * PIXEL / 2, y * PIXEL / 2));
        prop_oneof![3 => on_samples, 3 => (0..1500, 0..1500), 1 => (0..32 * PIXEL, 0..255 * PIXEL)]
    }

    proptest! {
        #![proptest_config(crate::seeded(10_000))]
        #[test]
        fn the_edge_equations_give_the_walkers_pixels(points in [point(), point(), point()], shift in -16_000..16_000) {
            let vertices = points.map(|(x, y)| ScreenVertex { x: x + shift * PIXEL, y: y - shift * PIXEL, ..ScreenVertex::default() });
            let (samples, mut walked) = (Region::around(&vertices, 0), Vec::new());
            prop_assume!(doubled_area(&vertices) != 0);

            walk(&vertices, samples, |row, columns| walked.extend(columns.map(|column| (column, row))));
            for set in InstructionSet::all() {
                prop_assert_eq!(&vectorized!(set, |simd| tested(simd, &vertices, samples)), &walked);
            }
        }
    }
}
