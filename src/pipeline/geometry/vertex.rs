//! The vertex unit: transform and lighting, a batch of vertices at a time.
//!
//! Each position goes two ways. Through the projection it becomes a [`ScreenVertex`]. In
//! eye space it is lit, or handed on to be lit per pixel. Flat shading sends the centroids of the
//! faces through the same lighting as if they were vertices.

use std::ops::Range;

use glam::Vec4;

use crate::lighting::LightSum;
use crate::limits;
use crate::mesh::Vertices;
use crate::pipeline::command::draw_setup::DrawSetup;
use crate::pipeline::command::varying::{Register, RegisterLayout, Side, Varying};
use crate::pipeline::screen::viewport::{GUARD_BAND, ScreenVertex, W_RANGE};
use crate::pipeline::state::transform::NormalMode;
use crate::simd::{BATCH, Floats, Ints, Rgba, Rows, Simd, Vector, vectorized, vectors};

/// Some of one draw's vertices or faces, and the memory for their results.
pub(crate) struct VertexJob<'a> {
    pub(crate) draw: &'a DrawSetup<'a>,
    pub(crate) points: &'a Vertices,
    pub(crate) range: Range<usize>,
    pub(crate) layout: RegisterLayout,
    /// Empty for faces.
    pub(crate) screen_vertices: &'a mut [ScreenVertex],
    pub(crate) registers: &'a mut [Register],
}

/// The batch in flight.
#[derive(Default)]
pub(crate) struct VertexUnit {
    positions: Rows,
    normals: Rows,
    vertex_colors: Rows,
    primary: Rows,
    secondary: Rows,
    shadowed: [Rows; limits::SHADOWS as usize],
}

impl VertexUnit {
    pub(crate) fn run(&mut self, job: &mut VertexJob) {
        let VertexJob { draw, points, layout, .. } = *job;
        let set = draw.state.set;
        let stride = layout.registers();
        for offset in (0..job.range.len()).step_by(BATCH) {
            let count = BATCH.min(job.range.len() - offset);
            let range = job.range.start + offset..job.range.start + offset + count;
            vectorized!(set, |_simd| self.positions.fill_from(&points.positions[range.clone()]));
            if let Some(screen_vertices) = job.screen_vertices.get_mut(offset..offset + count) {
                let (positions, scratch) = (&self.positions, &mut self.primary);
                vectorized!(set, |simd| project(simd, draw, positions, scratch, screen_vertices));
            }
            if stride > 0 {
                let registers = &mut job.registers[offset * stride..(offset + count) * stride];
                self.write_varyings(draw, points, range, layout, registers);
            }
        }
    }

    fn write_varyings(
        &mut self,
        draw: &DrawSetup,
        points: &Vertices,
        range: Range<usize>,
        layout: RegisterLayout,
        registers: &mut [Register],
    ) {
        let set = draw.state.set;
        let count = range.len();
        let varyings = layout.varyings;
        let is_colored = varyings.has(Varying::Primary);
        if (is_colored && draw.state.is_lit())
            || varyings.has(Varying::Position)
            || varyings.has(Varying::Normal)
        {
            let normals = points.normals.get(range.clone()).unwrap_or(&[[0.0; 3]; BATCH]);
            vectorized!(set, |simd| self.transform_to_eye(simd, draw, &normals[..count]));
        }
        let has_colors = !points.colors.is_empty();
        if is_colored && has_colors {
            vectorized!(set, |_simd| self.vertex_colors.fill_from(&points.colors[range.clone()]));
        }
        for side in [Side::Front, Side::Back].into_iter().take(1 + usize::from(layout.has_back)) {
            if is_colored {
                vectorized!(set, |simd| self.light(simd, draw, side, has_colors, count));
            }
            for varying in if side == Side::Front { varyings } else { varyings.lit() }.iter() {
                let places =
                    registers[layout.place(varying, side)..].iter_mut().step_by(layout.registers());
                match self.computed(varying) {
                    Some(rows) => places
                        .zip(0..count.min(BATCH))
                        .for_each(|(register, index)| *register = rows.item(index)),
                    None => copy_attribute(draw, points, varying, places.zip(range.clone())),
                }
            }
        }
    }

    fn computed(&self, varying: Varying) -> Option<&Rows> {
        match varying {
            Varying::Position => Some(&self.positions),
            Varying::Normal => Some(&self.normals),
            Varying::Primary => Some(&self.primary),
            Varying::Secondary => Some(&self.secondary),
            Varying::ShadowedLight(map) => Some(&self.shadowed[map]),
            _ => None,
        }
    }

    #[inline(always)]
    fn transform_to_eye<S: Simd>(&mut self, simd: S, draw: &DrawSetup, normals: &[[f32; 3]]) {
        let normalizes = draw.state.transform.block.normals == NormalMode::Normalize;
        self.normals.fill_from(normals);
        for at in vectors(simd, 0..normals.len()) {
            self.positions.set_vector(at, self.positions.vector(at).transform_point(&draw.to_eye));
            self.positions[3].set(at, Floats::splat(simd, draw.scale));
            let normal = self.normals.vector(at).transform_vector(&draw.normals_to_eye);
            self.normals.set_vector(at, if normalizes { normal.normalize() } else { normal });
        }
    }

    /// A light with a shadow map is kept out of the sums, since its visibility is known only per
    /// pixel. The sums are then clamped at the pixel too.
    #[inline(always)]
    fn light<S: Simd>(
        &mut self,
        simd: S,
        draw: &DrawSetup,
        side: Side,
        has_colors: bool,
        count: usize,
    ) {
        let illumination = draw.state.illumination;
        let opacity = draw.state.material.alpha;
        for at in vectors(simd, 0..count) {
            let vertex_color =
                if has_colors { self.vertex_colors.rgba(at) } else { Rgba::splat(simd, Vec4::ONE) };
            let alpha = vertex_color.alpha * opacity;
            if !draw.state.is_lit() {
                self.primary.set_rgba(
                    at,
                    Rgba { rgb: vertex_color.rgb * illumination.diffuse, alpha }.saturate(),
                );
                continue;
            }
            let normal = self.normals.vector(at);
            let point = illumination.point(
                self.positions.vector(at),
                if side == Side::Back { -normal } else { normal },
                self.positions.vector(at),
            );
            let mut sum = LightSum::new(simd);
            for light in draw.state.lights.iter() {
                let (diffuse, specular) = illumination.weights(light, &point);
                if let Some(map) = light.shadow {
                    let rgb = vertex_color.rgb * diffuse * (illumination.diffuse * light.color);
                    self.shadowed[map].set_rgba(at, Rgba { rgb, alpha: specular });
                } else {
                    sum.add(light, diffuse, specular);
                }
            }
            let (primary, secondary) = illumination.colors(sum, Some(vertex_color.rgb), None);
            self.primary.set_rgba(at, Rgba { rgb: primary, alpha }.saturate());
            self.secondary.set_vector(at, secondary.saturate());
        }
    }
}

/// Fills the registers of a varying that needs little or no arithmetic. A mesh that lacks it gives zeros.
fn copy_attribute<'a>(
    draw: &DrawSetup,
    points: &Vertices,
    varying: Varying,
    places: impl Iterator<Item = (&'a mut Register, usize)>,
) {
    match varying {
        Varying::VertexColor => {
            places.for_each(|(register, index)| *register = points.colors[index])
        }
        Varying::Tangent => places.for_each(|(register, index)| {
            let tangent = Vec4::from(points.tangents[index]);
            let direction = draw.to_eye.transform_vector3(tangent.truncate()).normalize_or_zero();
            *register =
                direction.extend(if draw.is_mirrored { -tangent.w } else { tangent.w }).into();
        }),
        Varying::BoundsPosition => {
            let normalize = draw.mesh.bounds.normalizer();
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

// An outcode has a bit for each frustum plane and each user plane.
const _: () = assert!(6 + limits::CLIP_PLANES < i32::BITS);

/// Divides by w and snaps to the grid, or gives the vertex an outcode for the clipper.
#[inline(always)]
fn project<S: Simd>(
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
        let position = positions.vector(at);
        let point = Vector {
            x: position.plane_distance(rows[0]),
            y: position.plane_distance(rows[1]),
            z: position.plane_distance(rows[2]),
        };
        let w = position.plane_distance(rows[3]);
        let inverse_w = 1.0 / w;
        let guard = w * GUARD_BAND;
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
            let mut outcode = Ints::splat(simd, 0);
            for distance in [
                point.z,
                w - point.z,
                guard + point.x,
                guard - point.x,
                guard + point.y,
                guard - point.y,
            ] {
                outcode = (outcode << 1) | distance.below(0.0).select_ints(1, 0);
            }
            for &plane in &clip_planes {
                outcode =
                    (outcode << 1) | position.plane_distance(plane).below(0.0).select_ints(1, 0);
            }
            (x, y) = (inside.select_ints(x, ScreenVertex::OUTSIDE), inside.select_ints(y, outcode));
        }
        let rgb = Vector { x: x.as_float_bits(), y: y.as_float_bits(), z: point.z * inverse_w };
        scratch.set_rgba(at, Rgba { rgb, alpha: viewport.weight(inverse_w) });
    }
    for (vertex, index) in screen_vertices.iter_mut().zip(0..BATCH) {
        *vertex = bytemuck::cast(scratch.item(index));
    }
}
