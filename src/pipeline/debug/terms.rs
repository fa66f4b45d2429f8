//! The illumination equation of an observed batch, term by term and light by light.
//!
//! The pipeline keeps only the sums. So the equation is evaluated again where the shading put it: at
//! the pixel, at the three vertices, or at the centroid.

use glam::{Vec3, Vec4};

use super::batch_view::BatchView;
use crate::lighting::{EyeLight, Illumination};
use crate::pipeline::command::varying::Varying;
use crate::pipeline::fragment::interpolate::at_vertices;
use crate::pipeline::state::effects::Map;
use crate::pipeline::state::lighting::Shading;
use crate::simd::{Row, Rows, Simd, Vector, vectorized, vectors};

/// For each fragment, a point at which the equation is evaluated, and its weight in the fragment's colour.
#[derive(Clone, Default)]
struct EvaluationPoint {
    positions: Rows,
    normals: Rows,
    vertex_colors: Rows,
    weights: Row,
}

/// Colours before they are clamped or textured. Unlit fragments have no terms.
pub(crate) struct LightingTerms<'a> {
    view: &'a BatchView<'a>,
    points: Vec<EvaluationPoint>,
}

/// What one light, or several, add.
#[derive(Default)]
pub(crate) struct LightContributions {
    pub(crate) diffuse: Rows,
    pub(crate) specular: Rows,
}

impl<'a> LightingTerms<'a> {
    pub(crate) fn new(view: &'a BatchView<'a>) -> Self {
        let points = match view.shading() {
            Shading::Unlit => Vec::new(),
            Shading::Flat => vec![among_vertices(view, |[a, b, c]| (a + b + c) / 3.0)],
            Shading::Gouraud => {
                let point = |(vertex, weights)| EvaluationPoint {
                    weights,
                    ..among_vertices(view, |values| values[vertex])
                };
                (0..3).zip(view.barycentrics().0).map(point).collect()
            }
            Shading::Phong => vec![at_pixels(view)],
        };
        Self { view, points }
    }

    pub(crate) fn emission(&self) -> Vec3 {
        if self.points.is_empty() { Vec3::ZERO } else { self.view.draw.state.illumination.emission }
    }

    pub(crate) fn ambient(&self, index: usize) -> Vec3 {
        let vertex_color =
            |point: &EvaluationPoint| point.vertex_colors.vector_at(index) * point.weights.0[index];
        let BatchView { draw, units, .. } = self.view;
        let is_occluded = draw.state.sampled(Map::Occlusion, &draw.layout).is_some();
        let fraction = if is_occluded { units.occlusion().0[index] } else { 1.0 };
        self.points.iter().map(vertex_color).sum::<Vec3>()
            * draw.state.illumination.ambient
            * fraction
    }

    pub(crate) fn light_count(&self) -> usize {
        if self.points.is_empty() { 0 } else { self.view.draw.state.lights.len() }
    }

    /// The sum over these lights, with their shadows.
    pub(crate) fn of_lights(&self, lights: std::ops::Range<usize>) -> LightContributions {
        let BatchView { draw, batch, units, .. } = self.view;
        let mut sums = LightContributions::default();
        let illumination = &draw.state.illumination;
        for light in &draw.state.lights[lights] {
            let visibility = light.shadow.map(|map| &units.visibility[map]);
            for point in &self.points {
                vectorized!(draw.state.set, |simd| point.add(
                    simd,
                    batch.count,
                    illumination,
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
    EvaluationPoint {
        positions: rows(Varying::Position),
        normals: rows(Varying::Normal),
        vertex_colors: if has_colors { rows(Varying::VertexColor) } else { white() },
        weights: Row([1.0; _]),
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

impl EvaluationPoint {
    #[inline(always)]
    fn add<S: Simd>(
        &self,
        simd: S,
        count: usize,
        illumination: &Illumination,
        light: &EyeLight,
        visibility: Option<&Row>,
        LightContributions { diffuse, specular }: &mut LightContributions,
    ) {
        for at in vectors(simd, 0..count) {
            let point = illumination.point(
                self.positions.vector(at),
                self.normals.vector(at).normalize(),
                self.positions.vector(at),
            );
            let weights = illumination.weights(light, &point);
            let weight = if let Some(visibility) = visibility {
                self.weights.get(at) * visibility.get(at)
            } else {
                self.weights.get(at)
            };
            let incident = Vector::gray(weight) * light.color;
            let modulated = incident * self.vertex_colors.vector(at) * illumination.diffuse;
            diffuse.set_vector(at, diffuse.vector(at) + modulated * weights.diffuse);
            specular.set_vector(
                at,
                specular.vector(at) + incident * illumination.specular * weights.specular,
            );
        }
    }
}
