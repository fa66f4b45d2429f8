//! The outline of some pixels of a picture. It runs outside them, so that it hides none.

use std::ops::Range;

use crate::Rectangle;

/// In the viewport's pixels.
const WIDTH: usize = 2;

/// `coverage` has a value for each pixel of a picture, which lies at `placement` in the viewport. The
/// result is a rectangle for each run of the outline's pixels there.
pub(super) fn outline(coverage: &[bool], size: [u32; 2], placement: Rectangle) -> Vec<Rectangle> {
    let sides = [placement.width, placement.height].map(|side| side as usize);
    let [stride, rows] = sides.map(|side| side + 2 * WIDTH);
    let (mut inside, mut dilated) = (vec![false; stride * rows], vec![false; stride * rows]);
    // A pixel covers at least one of the viewport's, so that a small draw shows in a large shadow map.
    let scaled = |pixels: Range<usize>, axis: usize| {
        let [start, end] =
            [pixels.start, pixels.end].map(|edge| edge * sides[axis] / size[axis] as usize);
        start..end.max(start + 1)
    };
    for (y, row) in coverage.chunks(size[0] as usize).enumerate() {
        for run in runs(row) {
            let (columns, lines) = (scaled(run, 0), scaled(y..y + 1, 1));
            for line in lines.clone() {
                inside[(line + WIDTH) * stride + WIDTH..][columns.clone()].fill(true);
            }
            for line in lines.start..lines.end + 2 * WIDTH {
                dilated[line * stride..][columns.start..columns.end + 2 * WIDTH].fill(true);
            }
        }
    }
    dilated.iter_mut().zip(inside).for_each(|(is_drawn, is_inside)| *is_drawn &= !is_inside);
    let [left, top] = [placement.x, placement.y].map(|edge| edge - WIDTH as i32);
    let lines = dilated.chunks(stride).zip(top..);
    lines
        .flat_map(|(line, y)| {
            runs(line).map(move |run| Rectangle {
                x: left + run.start as i32,
                y,
                width: run.len() as u32,
                height: 1,
            })
        })
        .collect()
}

fn runs(row: &[bool]) -> impl Iterator<Item = Range<usize>> {
    let mut end = 0;
    row.chunk_by(bool::eq).filter_map(move |run| {
        end += run.len();
        run[0].then(|| end - run.len()..end)
    })
}
