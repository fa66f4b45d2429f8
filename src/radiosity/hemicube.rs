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

use crate::color::Color;
use crate::error::Result;
use crate::frame::{Bits, Frame, Rectangle};
use crate::limits;
use crate::mesh::{Mesh, Primitive, Vertices};
use crate::pass::{Clear, Material, Pass, State};
use crate::pipeline::{Cull, Pipeline, Shading};
use crate::simd::InstructionSet;

/// What a pixel of the item buffer shows. It is encoded in the 24 bits of red, green and blue.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum ItemId {
    Patch(u32),
    /// An element that passes under an occluder: see [`leaks`](super::leaks).
    Crossing(u32),
    /// The back of a one-sided surface. A point that sees mostly these is inside an object.
    BackFace,
    Background,
}

// The codes of patches, of crossing elements and of back faces must not overlap.
const _: () = assert!(limits::PATCHES < ItemId::FIRST_CROSSING);
const _: () = assert!(ItemId::FIRST_CROSSING + limits::ELEMENTS < ItemId::BACK_FACE);

impl ItemId {
    const FIRST_CROSSING: u32 = 0x80_0000;
    const BACK_FACE: u32 = 0xFF_FFFF;

    fn color(self) -> [f32; 4] {
        let bits = match self {
            Self::Patch(number) => number + 1,
            Self::Crossing(number) => Self::FIRST_CROSSING + number,
            Self::BackFace => Self::BACK_FACE,
            Self::Background => 0,
        };
        (bits | 0xFF << 24).to_le_bytes().map(|level| f32::from(level) / 255.0)
    }

    fn from_pixel(pixel: u32) -> Self {
        match pixel & 0xFF_FFFF {
            0 => Self::Background,
            Self::BACK_FACE => Self::BackFace,
            bits @ Self::FIRST_CROSSING.. => Self::Crossing(bits - Self::FIRST_CROSSING),
            bits => Self::Patch(bits - 1),
        }
    }
}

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
    /// The scene's front faces, and then its back faces. Both are in clusters, which the pipeline
    /// can cull against the frustum.
    draws: [(State, Vec<Mesh>); 2],
}

#[derive(Clone, Copy)]
pub(super) struct ItemTriangle {
    pub(super) corners: [Vec3; 3],
    pub(super) item: ItemId,
    /// Whether another triangle stands for its back.
    pub(super) is_two_sided: bool,
}

/// Splits the triangles at the median of their longest axis, until each cluster is small.
fn clusters(faces: &mut [ItemTriangle]) -> Vec<Mesh> {
    const MAX_CLUSTER_SIZE: usize = 256;
    if faces.len() <= MAX_CLUSTER_SIZE {
        return Vec::from_iter(
            (!faces.is_empty())
                .then(|| item_mesh(faces.iter().map(|face| (face.corners, face.item)))),
        );
    }
    let positions = || faces.iter().map(|face| face.corners[0]);
    let axis = (positions().fold(Vec3::MIN, Vec3::max) - positions().fold(Vec3::MAX, Vec3::min))
        .max_position();
    faces.sort_by(|a, b| a.corners[0][axis].total_cmp(&b.corners[0][axis]));
    let (low, high) = faces.split_at_mut(faces.len() / 2);
    [low, high].into_iter().flat_map(clusters).collect()
}

/// A mesh with each triangle in its item's colour. Vertices of equal position and colour are
/// shared.
fn item_mesh(triangles: impl Iterator<Item = ([Vec3; 3], ItemId)>) -> Mesh {
    let key = |(corners, item): ([Vec3; 3], ItemId)| {
        corners.map(|corner| (corner.to_array().map(f32::to_bits), item.color().map(f32::to_bits)))
    };
    let (distinct, indices) = crate::mesh::deduplicate(triangles.flat_map(key));
    let (positions, colors) = distinct
        .into_iter()
        .map(|(position, color)| (position.map(f32::from_bits), color.map(f32::from_bits)))
        .unzip();
    Mesh::assemble(
        Vertices { positions, colors, ..Vertices::default() },
        Primitive::Triangle,
        indices.as_chunks().0.to_vec(),
        glam::DVec3::ZERO,
    )
}

impl Hemicube {
    /// `depth_range` holds the distances of the near and the far plane.
    pub(super) fn new(
        set: InstructionSet,
        side: u32,
        depth_range: [f64; 2],
        mut faces: Vec<ItemTriangle>,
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
        let one_sided = faces.iter().filter(|face| !face.is_two_sided);
        let mut backs: Vec<_> =
            one_sided.map(|&face| ItemTriangle { item: ItemId::BackFace, ..face }).collect();
        Self {
            set,
            side,
            depth_range,
            delta_form_factors: delta_form_factors
                .iter()
                .map(|weight| (weight / sum) as f32)
                .collect(),
            draws: [(Cull::Back, &mut faces), (Cull::Front, &mut backs)]
                .map(|(cull, faces)| (state.clone().with_cull(cull), clusters(faces))),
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
            for (state, clusters) in &self.draws {
                pass.set_state(state.clone());
                clusters.iter().for_each(|mesh| pass.draw(mesh, DMat4::IDENTITY));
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

    /// From the unit square at z = 0, which faces +z, to another square.
    fn form_factor([a, b, c, d]: [[f32; 3]; 4]) -> f32 {
        const POINTS: u32 = 24;
        let square = [[a, b, c], [a, c, d]].map(|corners| ItemTriangle {
            corners: corners.map(Vec3::from),
            item: ItemId::Patch(70_000),
            is_two_sided: false,
        });
        let side = crate::scene::RadiositySettings::default().hemicube;
        let hemicube = Hemicube::new(InstructionSet::widest(), side, [1e-4, 10.0], square.to_vec());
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
