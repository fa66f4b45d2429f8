//! The coverage unit: stipple discards fragments, and a smooth primitive's coverage scales their alpha.
//! It also knows where a fragment lies in a point sprite.

use glam::Vec4;

use crate::pipeline::command::varying::Varying;
use crate::pipeline::geometry::bin::Binned;
use crate::pipeline::geometry::shape::Shape;
use crate::pipeline::raster::batch::Batch;
use crate::pipeline::state::coverage::{CoverageBlock, LineStipple, PolygonStipple};
use crate::simd::{Floats, Ints, Mask, Simd, vectors};

#[inline(always)]
pub(crate) fn refine_coverage<S: Simd>(
    simd: S,
    binned: &Binned,
    block: &CoverageBlock,
    batch: &mut Batch,
) {
    for segment in &batch.segments {
        let shape = binned.shape(segment.triangle);
        for at in vectors(simd, segment.fragments.clone()) {
            let pixels = batch.pixels.positions(at);
            let is_drawn = match (shape, block.line_stipple, &block.polygon_stipple) {
                (Shape::Line { counter, .. }, Some(stipple), _) => {
                    on_dash(stipple, counter.at(pixels))
                }
                (Shape::Polygon | Shape::SmoothPolygon(_), _, Some(stipple)) => {
                    on_pattern(stipple, pixels)
                }
                _ => Mask::splat(simd, true),
            };
            let coverage = shape.coverage(pixels);
            batch.kept.set_ints(at, (is_drawn & coverage.above(0.0)).select_ints(1, 0));
            // The lanes past the segment's end belong to the next.
            let factor = Mask::first(simd, segment.fragments.end - at.index).select(coverage, 1.0);
            let alphas = &mut batch.values[Varying::Primary].center[3];
            alphas.set(at, alphas.get(at) * factor);
        }
    }
}

/// Replaces a unit's coordinates, where the fragments are a point's.
#[inline(always)]
pub(crate) fn map_sprites<S: Simd>(simd: S, binned: &Binned, unit: usize, batch: &mut Batch) {
    let values = &mut batch.values[Varying::UnitCoord(unit)];
    for segment in &batch.segments {
        let shape = binned.shape(segment.triangle);
        let Shape::Point { center, size, .. } = shape else { continue };
        let step = 1.0 / size.max(1.0);
        for index in segment.fragments.clone() {
            values.derivatives[0].set_item(index, Vec4::X * step);
            values.derivatives[1].set_item(index, Vec4::NEG_Y * step);
        }
        for at in vectors(simd, segment.fragments.clone()) {
            let [x, y] = batch.pixels.positions(at);
            let [zero, one] = [Floats::splat(simd, 0.0), Floats::splat(simd, 1.0)];
            let coordinates = [(x - center.x) * step + 0.5, (center.y - y) * step + 0.5, zero, one];
            let used = Mask::first(simd, segment.fragments.end - at.index);
            for (row, coordinate) in values.center.0.iter_mut().zip(coordinates) {
                row.set(at, used.select(coordinate, row.get(at)));
            }
        }
    }
}

/// Whether a bit from 0 to 15 is set. Not every instruction set can shift each lane by its own count.
#[inline(always)]
fn has_bit<S: Simd>(words: Ints<S>, bit: Ints<S>) -> Mask<S> {
    !(words & (bit & 15).power_of_two().to_ints()).equals(0)
}

#[inline(always)]
fn on_dash<S: Simd>(stipple: LineStipple, counter: Floats<S>) -> Mask<S> {
    let stretch = (counter.clamp(0.0, 1e6).floor() + 0.5) / f32::from(stipple.factor);
    has_bit(Ints::splat(counter.simd(), stipple.pattern.into()), stretch.to_ints())
}

#[inline(always)]
fn on_pattern<S: Simd>(stipple: &PolygonStipple, [x, y]: [Floats<S>; 2]) -> Mask<S> {
    let (x, row) = (x.to_ints(), (y.to_ints() & 31).gather(stipple));
    has_bit((x & 16).equals(0).select_ints(row, row.shift_down(16)), x)
}
