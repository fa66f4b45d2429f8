//! The illumination equation of an observed batch, term by term and light by light.
//!
//! The pipeline keeps only the sums. So the equation is evaluated again where the shading put it: at
//! the pixel, at the three vertices, at the provoking one, or at the centroid.

use std::collections::BTreeMap;
use std::ops::Range;

use glam::{Vec3, Vec4};

use super::batch_view::BatchView;
use crate::lighting::{ColorMaterial, EyeLight, Illumination};
use crate::pipeline::command::varying::{Side, Varying};
use crate::pipeline::fragment::interpolate::at_vertices;
use crate::pipeline::state::effects::Map;
use crate::pipeline::state::lighting::Shading;
use crate::pipeline::state::transform::NormalMode;
use crate::simd::{Row, Rows, Simd, Vector, vectorized, vectors};

/// For each fragment, a point at which the equation is evaluated, and its weight in the fragment's colour.
#[derive(Clone)]
struct EvaluationPoint {
    positions: Rows,
    normals: Rows,
    vertex_colors: Rows,
    weights: Row,
    illumination: Illumination,
    normalizes: bool,
}

/// Colours before they are clamped or textured. Unlit fragments have no terms.
pub(crate) struct LightingTerms<'a> {
    view: &'a BatchView<'a>,
    points: Vec<EvaluationPoint>,
}

/// What one light, or several, add.
#[derive(Default)]
pub(crate) struct LightContributions {
    pub(crate) ambient: Rows,
    pub(crate) diffuse: Rows,
    pub(crate) specular: Rows,
}

impl<'a> LightingTerms<'a> {
    pub(crate) fn new(view: &'a BatchView<'a>) -> Self {
        let at_vertex = |(vertex, weights)| {
            let point = among_vertices(view, |values| values[vertex]);
            by_material(view, vertex, EvaluationPoint { weights, ..point })
        };
        let points = match view.shading() {
            Shading::Unlit => Vec::new(),
            Shading::Flat => vec![among_vertices(view, |[a, b, c]| (a + b + c) / 3.0)],
            Shading::Gouraud if view.draw.layout.is_flat => at_vertex((2, Row([1.0; _]))),
            Shading::Gouraud => (0..3).zip(view.barycentrics().0).flat_map(at_vertex).collect(),
            Shading::Phong => vec![at_pixels(view)],
        };
        Self { view, points }
    }

    pub(crate) fn emission(&self, index: usize) -> Vec3 {
        self.constant_term(ColorMaterial::Emission, index, |illumination| illumination.emission)
    }

    /// That of the global ambient light.
    pub(crate) fn ambient(&self, index: usize) -> Vec3 {
        let BatchView { draw, units, .. } = self.view;
        let is_occluded = draw.state.sampled(Map::Occlusion, &draw.layout).is_some();
        let fraction = if is_occluded { units.occlusion().0[index] } else { 1.0 };
        self.constant_term(ColorMaterial::Ambient, index, |illumination| illumination.ambient)
            * fraction
    }

    /// A term that depends on no light. Whatever is the same at all points is kept out of the sum.
    fn constant_term(
        &self,
        color: ColorMaterial,
        index: usize,
        term: fn(&Illumination) -> Vec3,
    ) -> Vec3 {
        let Some(first) = self.points.first() else { return Vec3::ZERO };
        let tint = |point: &EvaluationPoint| {
            let is_tracked = point.illumination.tracks(color);
            let tint = if is_tracked { point.vertex_colors.vector_at(index) } else { Vec3::ONE };
            tint * point.weights.0[index]
        };
        let common = term(&first.illumination);
        if self.points.iter().any(|point| term(&point.illumination) != common) {
            self.points.iter().map(|point| tint(point) * term(&point.illumination)).sum()
        } else if self.points.iter().any(|point| point.illumination.tracks(color)) {
            self.points.iter().map(tint).sum::<Vec3>() * common
        } else {
            common
        }
    }

    pub(crate) fn light_count(&self) -> usize {
        if self.points.is_empty() { 0 } else { self.view.draw.state.lights.len() }
    }

    /// The sum over these lights, with their shadows.
    pub(crate) fn of_lights(&self, lights: Range<usize>) -> LightContributions {
        let BatchView { draw, batch, units, .. } = self.view;
        let mut sums = LightContributions::default();
        let white = white();
        for light in &draw.state.lights[lights] {
            let visibility = light.shadow.map(|map| &units.visibility[map]);
            for point in &self.points {
                let tints =
                    [ColorMaterial::Ambient, ColorMaterial::Diffuse, ColorMaterial::Specular].map(
                        |color| {
                            if point.illumination.tracks(color) {
                                &point.vertex_colors
                            } else {
                                &white
                            }
                        },
                    );
                vectorized!(draw.state.set, |simd| point.add(
                    simd,
                    batch.count,
                    tints,
                    light,
                    visibility,
                    &mut sums
                ));
            }
        }
        sums
    }
}

fn white() -> Rows {
    Rows(std::array::from_fn(|_| Row([1.0; _])))
}

fn at_pixels(view: &BatchView) -> EvaluationPoint {
    let rows = |varying| view.batch.values[varying].center.clone();
    let has_colors = view.draw.layout.varyings().has(Varying::VertexColor);
    let state = view.draw.state;
    EvaluationPoint {
        positions: rows(Varying::Position),
        normals: rows(Varying::Normal),
        vertex_colors: if has_colors { rows(Varying::VertexColor) } else { white() },
        weights: Row([1.0; _]),
        illumination: state.illumination,
        normalizes: state.transform.block.normals == NormalMode::Normalize,
    }
}

/// The point that `choose` makes of the values at each triangle's vertices.
fn among_vertices(view: &BatchView, choose: impl Fn([Vec4; 3]) -> Vec4) -> EvaluationPoint {
    let mut point = at_pixels(view);
    let layout = &view.draw.layout;
    let EvaluationPoint { positions, normals, vertex_colors, .. } = &mut point;
    for (varying, rows) in [
        (Varying::Position, positions),
        (Varying::Normal, normals),
        (Varying::VertexColor, vertex_colors),
    ] {
        for segment in view.batch.segments.iter().filter(|_| layout.varyings().has(varying)) {
            let value =
                choose(at_vertices(view.binned, view.binned.triangle(segment.triangle), varying));
            for (row, component) in rows.0.iter_mut().zip(value.to_array()) {
                row.0[segment.fragments.clone()].fill(component);
            }
        }
    }
    point
}

/// Splits the point at one vertex of each triangle into one for each material. OpenGL's may differ by
/// side and by vertex.
fn by_material(view: &BatchView, vertex: usize, point: EvaluationPoint) -> Vec<EvaluationPoint> {
    let state = view.draw.state;
    let runs = &state.vertex.materials;
    let mut points = BTreeMap::new();
    for segment in &view.batch.segments {
        let triangle = view.binned.triangle(segment.triangle);
        let side = if state.material.two_sided { triangle.side } else { Side::Front } as usize;
        let run = runs.partition_point(|run| run.first_vertex <= triangle.indices[vertex]);
        let colors =
            run.checked_sub(1).map_or(state.material.colors, |run| runs[run].sides[side].colors);
        let color_material = state.vertex.color_material[side];
        let side_key = if runs.is_empty() { color_material as usize } else { side };
        let own = points.entry((run, side_key)).or_insert_with(|| EvaluationPoint {
            weights: Row([0.0; _]),
            illumination: Illumination::new(&colors, color_material, state.light_model),
            ..point.clone()
        });
        let fragments = segment.fragments.clone();
        own.weights.0[fragments.clone()].copy_from_slice(&point.weights.0[fragments]);
    }
    points.into_values().collect()
}

impl EvaluationPoint {
    /// `tints` multiply the ambient, the diffuse and the specular term.
    #[inline(always)]
    fn add<S: Simd>(
        &self,
        simd: S,
        count: usize,
        tints: [&Rows; 3],
        light: &EyeLight,
        visibility: Option<&Row>,
        LightContributions { ambient, diffuse, specular }: &mut LightContributions,
    ) {
        let illumination = &self.illumination;
        for at in vectors(simd, 0..count) {
            let normal = self.normals.vector(at);
            let point = illumination.point(
                self.positions.vector(at),
                if self.normalizes { normal.normalize() } else { normal },
                self.positions.vector(at),
            );
            let weights = illumination.weights(light, &point);
            let weight = Vector::gray(if let Some(visibility) = visibility {
                self.weights.get(at) * visibility.get(at)
            } else {
                self.weights.get(at)
            });
            if light.ambient != Vec3::ZERO {
                let term =
                    weight * light.ambient * tints[0].vector(at) * illumination.ambient_reflectance;
                ambient.set_vector(at, ambient.vector(at) + term * weights.ambient);
            }
            let term = weight * light.color * tints[1].vector(at) * illumination.diffuse;
            diffuse.set_vector(at, diffuse.vector(at) + term * weights.diffuse);
            let term = weight * light.specular * tints[2].vector(at) * illumination.specular;
            specular.set_vector(at, specular.vector(at) + term * weights.specular);
        }
    }
}
