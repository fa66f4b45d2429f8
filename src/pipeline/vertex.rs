//! The vertex unit: transform and lighting, a batch of vertices at a time.
//!
//! Each position goes two ways. Through the projection it becomes a [`Corner`] on the screen. In
//! eye space it is lit, or handed on to be lit per pixel. Flat shading sends the centroids of the
//! faces through the same lighting as if they were vertices.

use std::ops::Range;

use glam::Vec4;

use super::Shading;
use super::context::Context;
use super::placement::Placement;
use super::varying::{Record, Register, Side, Varying};
use super::viewport::{Corner, GUARD_BAND, Viewport, W_RANGE};
use crate::lighting::Sum;
use crate::limits;
use crate::mesh::Vertices;
use crate::simd::{BATCH, Floats, Ints, Rgba, Rows, Simd, Vector, vectorized, vectors};

/// Some of one draw's vertices or faces, and the memory for their results.
pub(super) struct VertexJob<'a> {
    pub(super) placement: &'a Placement<'a>,
    pub(super) points: &'a Vertices,
    pub(super) range: Range<usize>,
    pub(super) record: Record,
    /// Empty for faces.
    pub(super) corners: &'a mut [Corner],
    pub(super) registers: &'a mut [Register],
}

/// The batch in flight.
#[derive(Default)]
pub(super) struct VertexUnit {
    positions: Rows,
    normals: Rows,
    tints: Rows,
    primary: Rows,
    shine: Rows,
    shadowed: [Rows; limits::SHADOWS as usize],
}

impl VertexUnit {
    pub(super) fn run(&mut self, context: &Context, job: &mut VertexJob) {
        let (set, placement, points, record) = (context.set, job.placement, job.points, job.record);
        let stride = record.registers();
        for offset in (0..job.range.len()).step_by(BATCH) {
            let count = BATCH.min(job.range.len() - offset);
            let range = job.range.start + offset..job.range.start + offset + count;
            vectorized!(set, |_simd| self.positions.fill_from(&points.positions[range.clone()]));
            if let Some(corners) = job.corners.get_mut(offset..offset + count) {
                let (positions, scratch) = (&self.positions, &mut self.primary);
                vectorized!(set, |simd| project(
                    simd,
                    &context.viewport,
                    placement,
                    positions,
                    scratch,
                    corners
                ));
            }
            if stride > 0 {
                let registers = &mut job.registers[offset * stride..(offset + count) * stride];
                self.write_varyings(context, placement, points, range, record, registers);
            }
        }
    }

    fn write_varyings(
        &mut self,
        context: &Context,
        placement: &Placement,
        points: &Vertices,
        range: Range<usize>,
        record: Record,
        registers: &mut [Register],
    ) {
        let (set, count, varyings) = (context.set, range.len(), record.varyings);
        let (is_colored, is_unlit) =
            (varyings.has(Varying::Primary), placement.layout.shading == Shading::Unlit);
        if (is_colored && !is_unlit)
            || varyings.has(Varying::Position)
            || varyings.has(Varying::Normal)
        {
            let normals = points.normals.get(range.clone()).unwrap_or(&[[0.0; 3]; BATCH]);
            vectorized!(set, |simd| self.move_to_eye(simd, placement, &normals[..count]));
        }
        let is_tinted = !points.colors.is_empty();
        if is_colored && is_tinted {
            vectorized!(set, |_simd| self.tints.fill_from(&points.colors[range.clone()]));
        }
        for side in [Side::Front, Side::Back].into_iter().take(1 + usize::from(record.has_back)) {
            if is_colored {
                vectorized!(set, |simd| self
                    .light(simd, context, placement, side, is_tinted, count));
            }
            for varying in if side == Side::Front { varyings } else { varyings.lit() }.iter() {
                let places =
                    registers[record.place(varying, side)..].iter_mut().step_by(record.registers());
                match self.computed(varying) {
                    Some(rows) => places
                        .zip(0..count.min(BATCH))
                        .for_each(|(register, index)| *register = rows.item(index)),
                    None => copy_attribute(placement, points, varying, places.zip(range.clone())),
                }
            }
        }
    }

    fn computed(&self, varying: Varying) -> Option<&Rows> {
        match varying {
            Varying::Position => Some(&self.positions),
            Varying::Normal => Some(&self.normals),
            Varying::Primary => Some(&self.primary),
            Varying::Shine => Some(&self.shine),
            Varying::Shadowed(map) => Some(&self.shadowed[map]),
            _ => None,
        }
    }

    #[inline(always)]
    fn move_to_eye<S: Simd>(&mut self, simd: S, placement: &Placement, normals: &[[f32; 3]]) {
        self.normals.fill_from(normals);
        for at in vectors(simd, 0..normals.len()) {
            self.positions
                .set_vector(at, self.positions.vector(at).transform_point(&placement.to_eye));
            self.positions[3].set(at, Floats::splat(simd, placement.scale));
            self.normals.set_vector(
                at,
                self.normals.vector(at).transform_vector(&placement.normals_to_eye).normalize(),
            );
        }
    }

    /// A light with a shadow map is kept out of the sums, since only a pixel knows whether it
    /// arrives. The sums are then clamped at the pixel too.
    #[inline(always)]
    fn light<S: Simd>(
        &mut self,
        simd: S,
        context: &Context,
        placement: &Placement,
        side: Side,
        is_tinted: bool,
        count: usize,
    ) {
        let (illumination, opacity) =
            (placement.program.illumination, placement.program.state.material.opacity);
        for at in vectors(simd, 0..count) {
            let tint = if is_tinted { self.tints.rgba(at) } else { Rgba::splat(simd, Vec4::ONE) };
            let alpha = tint.alpha * opacity;
            if placement.layout.shading == Shading::Unlit {
                self.primary
                    .set_rgba(at, Rgba { rgb: tint.rgb * illumination.diffuse, alpha }.saturate());
                continue;
            }
            let normal = self.normals.vector(at);
            let point = illumination.point(
                self.positions.vector(at),
                if side == Side::Back { -normal } else { normal },
                self.positions.vector(at),
            );
            let mut sum = Sum::new(simd);
            for light in &context.lights {
                let (diffuse, specular) = illumination.weights(light, &point);
                if let Some(map) = light.shadow {
                    let rgb = tint.rgb * diffuse * (illumination.diffuse * light.color);
                    self.shadowed[map].set_rgba(at, Rgba { rgb, alpha: specular });
                } else {
                    sum.add(light, diffuse, specular);
                }
            }
            let (primary, shine) = illumination.colors(sum, Some(tint.rgb), None);
            self.primary.set_rgba(at, Rgba { rgb: primary, alpha }.saturate());
            self.shine.set_vector(at, shine.saturate());
        }
    }
}

/// Fills the registers of a varying that needs little or no arithmetic. A mesh that lacks it gives zeros.
fn copy_attribute<'a>(
    placement: &Placement,
    points: &Vertices,
    varying: Varying,
    places: impl Iterator<Item = (&'a mut Register, usize)>,
) {
    match varying {
        Varying::Tint => places.for_each(|(register, index)| *register = points.colors[index]),
        Varying::Tangent => places.for_each(|(register, index)| {
            let tangent = Vec4::from(points.tangents[index]);
            let direction =
                placement.to_eye.transform_vector3(tangent.truncate()).normalize_or_zero();
            *register =
                direction.extend(if placement.is_mirrored { -tangent.w } else { tangent.w }).into();
        }),
        Varying::Local => {
            let normalize = placement.mesh.bounds.normalizer();
            places.for_each(|(register, index)| {
                *register = normalize(points.positions[index].into()).extend(0.0).into()
            });
        }
        _ => {
            let has_second =
                varying == Varying::SecondTexCoord && !points.second_texcoords.is_empty();
            let texcoords = if has_second { &points.second_texcoords } else { &points.texcoords };
            places.for_each(|(register, index)| {
                let [s, t] = texcoords.get(index).copied().unwrap_or_default();
                *register = [s, t, 0.0, 0.0];
            });
        }
    }
}

/// Divides by w and snaps to the grid, or marks the vertex for the clipper.
#[inline(always)]
fn project<S: Simd>(
    simd: S,
    viewport: &Viewport,
    placement: &Placement,
    positions: &Rows,
    scratch: &mut Rows,
    corners: &mut [Corner],
) {
    let (rows, clip_planes) = (placement.screen_rows(), placement.clip_planes_as_floats());
    for at in vectors(simd, 0..corners.len()) {
        let position = positions.vector(at);
        let point = Vector {
            x: position.plane_distance(rows[0]),
            y: position.plane_distance(rows[1]),
            z: position.plane_distance(rows[2]),
        };
        let w = position.plane_distance(rows[3]);
        let (inverse_w, guard) = (1.0 / w, w * GUARD_BAND);
        // Written so that NaN is not inside.
        let mut inside = point.x.abs().at_most(guard)
            & point.y.abs().at_most(guard)
            & point.z.at_least(0.0)
            & point.z.at_most(w);
        inside = inside & w.at_least(W_RANGE[0]) & w.at_most(W_RANGE[1]);
        for &plane in &clip_planes {
            inside = inside & position.plane_distance(plane).at_least(0.0);
        }
        let (mut x, mut y) =
            (viewport.snap(point.x * inverse_w, 0), viewport.snap(point.y * inverse_w, 1));
        if (!inside).any() {
            let mut beyond = Ints::splat(simd, 0);
            for height in [
                point.z,
                w - point.z,
                guard + point.x,
                guard - point.x,
                guard + point.y,
                guard - point.y,
            ] {
                beyond = (beyond << 1) | height.below(0.0).select_ints(1, 0);
            }
            for &plane in &clip_planes {
                beyond =
                    (beyond << 1) | position.plane_distance(plane).below(0.0).select_ints(1, 0);
            }
            (x, y) = (inside.select_ints(x, Corner::OUTSIDE), inside.select_ints(y, beyond));
        }
        let rgb = Vector { x: x.as_float_bits(), y: y.as_float_bits(), z: point.z * inverse_w };
        scratch.set_rgba(at, Rgba { rgb, alpha: viewport.weight(inverse_w) });
    }
    for (corner, index) in corners.iter_mut().zip(0..BATCH) {
        *corner = bytemuck::cast(scratch.item(index));
    }
}
