//! The vertex unit: transform and lighting, a batch of vertices at a time.
//!
//! Each position goes two ways. Through the projection it becomes a [`ScreenVertex`]. In
//! eye space it is lit, or handed on to be lit per pixel. Flat shading sends the centroids of the
//! faces through the same lighting as if they were vertices.

use std::ops::Range;

use glam::{Vec3, Vec4};

use super::project::project;
use super::texgen::TexGenInputs;
use crate::lighting::{Illumination, LightSum};
use crate::limits;
use crate::mesh::Vertices;
use crate::pipeline::command::draw_setup::DrawSetup;
use crate::pipeline::command::varying::{Register, RegisterLayout, Side, Varying};
use crate::pipeline::screen::viewport::ScreenVertex;
use crate::pipeline::state::transform::NormalMode;
use crate::pipeline::state::vertex::{MaterialRun, SideMaterial, VertexTexGen};
use crate::simd::{BATCH, Floats, Rgba, Rows, Simd, vectorized, vectors};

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
    /// In the mesh's space, with w if the draw is not affine, and in eye space.
    positions: Rows,
    eye_positions: Rows,
    normals: Rows,
    vertex_colors: Rows,
    texcoords: Rows,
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
            vectorized!(set, |simd| self
                .positions
                .fill_from(simd, &points.positions[range.clone()]));
            let w = draw.mesh.array_data().attributes.w.get(range.clone());
            match w {
                Some(w) => self.positions[3].0[..count].copy_from_slice(w),
                None if !draw.is_affine || !draw.state.vertex.texgens.is_empty() => {
                    self.positions[3].0.fill(1.0)
                }
                None => {}
            }
            if let Some(screen_vertices) = job.screen_vertices.get_mut(offset..offset + count) {
                let (positions, scratch) = (&self.positions, &mut self.primary);
                match w {
                    Some(_) => vectorized!(set, |simd| project::<_, true>(
                        simd,
                        draw,
                        positions,
                        scratch,
                        screen_vertices
                    )),
                    None => vectorized!(set, |simd| project::<_, false>(
                        simd,
                        draw,
                        positions,
                        scratch,
                        screen_vertices
                    )),
                }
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
        let stride = layout.registers();
        let is_colored = varyings.has(Varying::Primary);
        if (is_colored && draw.state.is_lit())
            || varyings.has(Varying::Position)
            || varyings.has(Varying::Normal)
            || draw.state.vertex.texgens.iter().any(VertexTexGen::reads_normal)
        {
            let normals = points.normals.get(range.clone());
            vectorized!(set, |simd| self.transform_to_eye(simd, draw, normals, count));
        }
        let has_colors = !points.colors.is_empty();
        if is_colored && has_colors {
            vectorized!(set, |simd| self
                .vertex_colors
                .fill_from(simd, &points.colors[range.clone()]));
        }
        for side in [Side::Front, Side::Back].into_iter().take(1 + usize::from(layout.has_back)) {
            if is_colored {
                self.light_runs(draw, side, has_colors, range.clone());
            }
            for varying in if side == Side::Front { varyings } else { varyings.lit() }.iter() {
                let registers = &mut registers[layout.place(varying, side)..];
                if let Varying::UnitCoord(unit) = varying {
                    let Self { positions, eye_positions, normals, texcoords, .. } = self;
                    let inputs = TexGenInputs {
                        draw,
                        range: range.clone(),
                        positions,
                        eye_positions,
                        normals,
                    };
                    inputs.generate(&draw.state.vertex.texgens[unit], texcoords);
                }
                match self.computed(draw, varying) {
                    Some(rows) => {
                        let records = bytemuck::cast_slice_mut(registers);
                        vectorized!(set, |simd| rows.write_to(simd, count, records, stride));
                    }
                    None => {
                        let places = registers.iter_mut().step_by(stride).zip(range.clone());
                        copy_attribute(draw, points, varying, places);
                    }
                }
            }
        }
    }

    fn computed(&self, draw: &DrawSetup, varying: Varying) -> Option<&Rows> {
        match varying {
            Varying::Position => Some(&self.eye_positions),
            Varying::UnitCoord(_) => Some(&self.texcoords),
            Varying::Normal => Some(&self.normals),
            Varying::Primary => Some(&self.primary),
            Varying::Secondary if draw.state.is_lit() => Some(&self.secondary),
            Varying::ShadowedLight(map) => Some(&self.shadowed[map]),
            _ => None,
        }
    }

    #[inline(always)]
    fn transform_to_eye<S: Simd>(
        &mut self,
        simd: S,
        draw: &DrawSetup,
        normals: Option<&[[f32; 3]]>,
        count: usize,
    ) {
        let normalizes = draw.state.transform.block.normals == NormalMode::Normalize;
        match normals {
            Some(normals) => self.normals.fill_from(simd, normals),
            None => self.normals.fill(simd, count, draw.state.vertex.normal.extend(0.0)),
        }
        for at in vectors(simd, 0..count) {
            self.eye_positions
                .set_vector(at, self.positions.vector(at).transform_point(&draw.to_eye));
            self.eye_positions[3].set(at, Floats::splat(simd, draw.scale));
            let normal = self.normals.vector(at).transform_vector(&draw.normals_to_eye);
            self.normals.set_vector(at, if normalizes { normal.normalize() } else { normal });
        }
        if !draw.is_affine {
            let matrix = draw.model_view().as_mat4();
            for at in vectors(simd, 0..count) {
                let Rgba { rgb: point, alpha: w } = self.positions.rgba(at).transform(&matrix);
                // A point at infinity is lit as its direction.
                self.eye_positions.set_vector(at, point * w.equals(0.0).select(1.0, 1.0 / w));
            }
        }
    }

    /// Lights each run of vertices that share a material. They go in order, so each overwrites what the
    /// last vector of the one before spilled.
    fn light_runs(&mut self, draw: &DrawSetup, side: Side, has_colors: bool, range: Range<usize>) {
        let state = draw.state;
        let color_material = state.vertex.color_material[side as usize];
        let has_alpha = has_colors && (color_material.includes_alpha() || !state.is_lit());
        let mut light = |illumination, alpha, vertices: Range<usize>| {
            let run = LitRun { illumination, alpha, side, has_colors, has_alpha };
            vectorized!(state.set, |simd| self.light(simd, draw, &run, vertices));
        };
        let runs = &state.vertex.materials;
        if runs.is_empty() || !state.is_lit() {
            return light(state.illumination, state.material.alpha, 0..range.len());
        }
        let start_of = |run: &MaterialRun| {
            (run.first_vertex as usize).clamp(range.start, range.end) - range.start
        };
        let first = runs.partition_point(|run| start_of(run) == 0) - 1;
        for (number, run) in
            runs.iter().enumerate().skip(first).take_while(|(_, run)| start_of(run) < range.len())
        {
            let SideMaterial { colors, alpha } = run.sides[side as usize];
            let end = runs.get(number + 1).map_or(range.len(), start_of);
            light(
                Illumination::new(&colors, color_material, state.light_model),
                alpha,
                start_of(run)..end,
            );
        }
    }

    /// A light with a shadow map is kept out of the sums, since its visibility is known only per
    /// pixel. The sums are then clamped at the pixel too.
    #[inline(always)]
    fn light<S: Simd>(&mut self, simd: S, draw: &DrawSetup, run: &LitRun, vertices: Range<usize>) {
        let illumination = run.illumination;
        for at in vectors(simd, vertices) {
            let vertex_color = if run.has_colors {
                self.vertex_colors.rgba(at)
            } else {
                Rgba::splat(simd, Vec4::ONE)
            };
            let alpha = if run.has_alpha {
                vertex_color.alpha * run.alpha
            } else {
                Floats::splat(simd, run.alpha)
            };
            if !draw.state.is_lit() {
                self.primary.set_rgba(
                    at,
                    Rgba { rgb: vertex_color.rgb * illumination.diffuse, alpha }.saturate(),
                );
                continue;
            }
            let normal = self.normals.vector(at);
            let point = illumination.point(
                self.eye_positions.vector(at),
                if run.side == Side::Back { -normal } else { normal },
                self.eye_positions.vector(at),
            );
            let mut sum = LightSum::new(simd);
            for light in draw.state.lights.iter() {
                let weights = illumination.weights(light, &point);
                if let Some(map) = light.shadow {
                    let rgb =
                        vertex_color.rgb * weights.diffuse * (illumination.diffuse * light.color);
                    self.shadowed[map].set_rgba(at, Rgba { rgb, alpha: weights.specular });
                } else {
                    sum.add(light, weights);
                }
            }
            let (primary, secondary) = illumination.colors(sum, Some(vertex_color.rgb), None);
            self.primary.set_rgba(at, Rgba { rgb: primary, alpha }.saturate());
            self.secondary.set_vector(at, secondary.saturate());
        }
    }
}

/// How one side of some vertices is lit.
struct LitRun {
    illumination: Illumination,
    alpha: f32,
    side: Side,
    /// Whether there are vertex colours, and whether their alpha counts.
    has_colors: bool,
    has_alpha: bool,
}

/// Fills the registers of a varying that needs little or no arithmetic. A mesh that lacks it gives zeros.
fn copy_attribute<'a>(
    draw: &DrawSetup,
    points: &Vertices,
    varying: Varying,
    places: impl Iterator<Item = (&'a mut Register, usize)>,
) {
    let extra = &draw.mesh.array_data().attributes;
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
        Varying::Secondary => places.for_each(|(register, index)| {
            let color = extra.secondary_colors.get(index).copied().map(Vec3::from);
            let color = color.or(draw.state.vertex.secondary_color).unwrap_or_default();
            *register = color.clamp(Vec3::ZERO, Vec3::ONE).extend(0.0).into();
        }),
        Varying::FogCoordinate => places.for_each(|(register, index)| {
            let distance = extra.fog_coordinates.get(index).copied();
            *register =
                [distance.or(draw.state.vertex.fog_coordinate).unwrap_or(0.0), 0.0, 0.0, 0.0];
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
