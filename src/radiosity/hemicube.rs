//! Form factors by the hemicube method.
//!
//! The form factor from a point to a patch is the cosine-weighted fraction of the point's
//! hemisphere that the patch covers. So half a cube is put over the point, and the pipeline draws
//! the scene on its five faces as an *item buffer*, with each patch's index as its colour. Each
//! pixel stands for a *delta form factor* that is known beforehand, and the z-buffer resolves
//! visibility.

use std::f64::consts::PI;

use glam::dcamera::rh::{proj::opengl, view};
use glam::{DMat4, Vec3};

use super::items::ItemId;
use crate::color::Color;
use crate::error::Result;
use crate::frame::{Bits, Frame, Rectangle};
use crate::mesh::Mesh;
use crate::pass::{Clear, Material, Pass, State};
use crate::pipeline::{Cull, Pipeline, Shading};
use crate::simd::InstructionSet;

/// One thread's pipeline, and the frame into which it draws each face in turn.
#[derive(Default)]
pub(super) struct HemicubeTarget(Option<(Pipeline, Frame)>);

pub(super) struct Hemicube {
    set: InstructionSet,
    side: u32,
    depth_range: [f64; 2],
    /// One for each pixel of the top face, and then of the four half-height side faces. They sum to
    /// 1.
    delta_form_factors: Vec<f32>,
    /// The clusters of the scene's front faces, and then of its back faces.
    draws: [(State, Vec<Mesh>); 2],
}

impl Hemicube {
    /// `depth_range` holds the distances of the near and the far plane.
    pub(super) fn new(
        set: InstructionSet,
        side: u32,
        depth_range: [f64; 2],
        [fronts, backs]: [Vec<Mesh>; 2],
    ) -> Self {
        debug_assert!(side.is_multiple_of(2), "the side faces are half as tall as the top");
        let to_face = |pixel: u32| (f64::from(pixel) + 0.5) * 2.0 / f64::from(side) - 1.0;
        let weight = |x: f64, y: f64, cosine: f64| {
            cosine / (PI * (x * x + y * y + 1.0) * (x * x + y * y + 1.0))
        };
        let top =
            (0..side * side).map(|pixel| weight(to_face(pixel % side), to_face(pixel / side), 1.0));
        let side_face = (0..side * side / 2).map(|pixel| {
            weight(to_face(pixel % side), to_face(pixel / side), -to_face(pixel / side))
        });
        let delta_form_factors: Vec<_> =
            top.chain(side_face.cycle().take(2 * (side * side) as usize)).collect();
        let sum: f64 = delta_form_factors.iter().sum();
        let state = State::default()
            .with_shading(Shading::Unlit)
            .with_material(Material::default().with_diffuse(Color::WHITE));
        Self {
            set,
            side,
            depth_range,
            delta_form_factors: delta_form_factors
                .iter()
                .map(|weight| (weight / sum) as f32)
                .collect(),
            draws: [(Cull::Back, fronts), (Cull::Front, backs)]
                .map(|(cull, clusters)| (state.clone().with_cull(cull), clusters)),
        }
    }

    /// Draws the five faces, and calls `visit` with the item and the form factor of each run of
    /// equal pixels. The cube is rotated about the normal by `rotation` radians, so that the aliasing
    /// of neighbouring points is not correlated.
    pub(super) fn render(
        &self,
        target: &mut HemicubeTarget,
        [point, normal]: [Vec3; 2],
        rotation: f32,
        mut visit: impl FnMut(ItemId, f32),
    ) -> Result<()> {
        let side = self.side;
        let [near, far] = self.depth_range;
        let (pipeline, frame) = match &mut target.0 {
            Some(kept) => kept,
            empty => empty.insert((Pipeline::new().with_threads(1)?, Frame::empty())),
        };
        pipeline.set = self.set;
        let (eye, up) = (point.as_dvec3(), normal.as_dvec3());
        let ahead = glam::DQuat::from_axis_angle(up, rotation.into()) * up.any_orthonormal_vector();
        let faces =
            [(up, ahead), (ahead, up), (-ahead, up), (up.cross(ahead), up), (ahead.cross(up), up)];
        let mut delta_form_factors = &self.delta_form_factors[..];
        for (number, (direction, up)) in faces.into_iter().enumerate() {
            let (bottom, height) = if number == 0 { (-near, side) } else { (0.0, side / 2) };
            frame.resize([side, height], Bits::Eight)?;
            let mut pass = Pass::new(
                view::look_to_mat4(eye, direction, up),
                opengl::frustum(-near, near, bottom, near, near, far),
            )
            .with_viewport(Rectangle::of_size([side, height]))
            .with_clear(Clear::to(Color::BLACK));
            // The pipeline would cull the same clusters, but only after setting up their draws.
            let (right, margin) = (direction.cross(up), 1.0 + 4.0 / f64::from(side));
            let lower = if number == 0 { direction * margin } else { direction * (margin - 1.0) };
            let inwards = [
                direction * margin + right,
                direction * margin - right,
                direction * margin - up,
                lower + up,
            ];
            let is_in_view = |mesh: &&Mesh| {
                inwards
                    .iter()
                    .all(|normal| mesh.bounds.reaches_inside(normal.extend(-normal.dot(eye))))
            };
            for (state, clusters) in &self.draws {
                pass.set_state(state.clone());
                clusters
                    .iter()
                    .filter(is_in_view)
                    .for_each(|mesh| pass.draw(mesh, DMat4::IDENTITY));
            }
            pipeline.run(&pass, frame)?;
            for run in frame.colors().chunk_by(|a, b| a == b) {
                visit(
                    ItemId::from_pixel(run[0]),
                    delta_form_factors.split_off(..run.len()).unwrap_or_default().iter().sum(),
                );
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::radiosity::items::{ItemClusters, ItemTriangle};

    /// From the unit square at z = 0, which faces +z, to another square.
    fn form_factor([a, b, c, d]: [[f32; 3]; 4]) -> f32 {
        const POINTS: u32 = 24;
        let square = [[a, b, c], [a, c, d]].map(|corners| ItemTriangle {
            corners: corners.map(Vec3::from),
            item: ItemId::Patch(70_000),
            is_two_sided: false,
        });
        let side = crate::scene::RadiositySettings::default().hemicube;
        let clusters = ItemClusters::of_both_sides(square.to_vec()).map(|mut clusters| {
            while clusters.step() {}
            clusters.meshes
        });
        let hemicube = Hemicube::new(InstructionSet::widest(), side, [1e-4, 10.0], clusters);
        let mut target = HemicubeTarget::default();
        let mut sum = 0.0;
        for number in 0..POINTS * POINTS {
            let point = (Vec3::new((number % POINTS) as f32, (number / POINTS) as f32, -0.5) + 0.5)
                / POINTS as f32;
            let visit =
                |item, delta| sum += if item == ItemId::Patch(70_000) { delta } else { 0.0 };
            hemicube.render(&mut target, [point, Vec3::Z], number as f32, visit).unwrap();
        }
        sum / (POINTS * POINTS) as f32
    }

    #[test]
    fn form_factors_are_the_analytic_ones() {
        let parallel =
            form_factor([[0.0, 0.0, 1.0], [0.0, 1.0, 1.0], [1.0, 1.0, 1.0], [1.0, 0.0, 1.0]]);
        let perpendicular =
            form_factor([[0.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 1.0, 1.0], [0.0, 0.0, 1.0]]);
        assert!((parallel / 0.199_825 - 1.0).abs() < 0.002, "{parallel}");
        assert!((perpendicular / 0.200_044 - 1.0).abs() < 0.002, "{perpendicular}");
    }
}
