//! Form factors from a hemicube.
//!
//! The form factor from a point to a patch is the share of the point's sky that the patch fills, with
//! each direction weighted by its cosine. So put half a cube over the point, and let the pipeline draw
//! the scene on its five faces, with each patch's number as its colour. Each pixel stands for a small
//! form factor that is known beforehand, and the z-buffer has already seen to what hides what.

use std::f64::consts::PI;

use glam::dcamera::rh::{proj::opengl, view};
use glam::{DMat4, Vec3};

use crate::color::Color;
use crate::error::Result;
use crate::frame::{Bits, Frame, Rectangle};
use crate::mesh::{Mesh, Primitive, Vertices};
use crate::pass::{Clear, Material, Pass, State};
use crate::pipeline::{Cull, Pipeline, Shading};
use crate::simd::InstructionSet;

/// What a pixel shows.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Item {
    Patch(u32),
    /// An element that runs on under a [wall](super::walls).
    Straddler(u32),
    /// The back of a face that has only a front. A point that sees much of this is inside something.
    Inside,
    Nothing,
}

impl Item {
    const STRADDLERS: u32 = 0x80_0000;
    const INSIDE: u32 = 0xFF_FFFF;

    fn color(self) -> [f32; 4] {
        let bits = match self {
            Self::Patch(number) => number + 1,
            Self::Straddler(number) => Self::STRADDLERS + number,
            Self::Inside => Self::INSIDE,
            Self::Nothing => 0,
        };
        (bits | 0xFF << 24).to_le_bytes().map(|level| f32::from(level) / 255.0)
    }

    fn of(pixel: u32) -> Self {
        match pixel & 0xFF_FFFF {
            0 => Self::Nothing,
            Self::INSIDE => Self::Inside,
            bits @ Self::STRADDLERS.. => Self::Straddler(bits - Self::STRADDLERS),
            bits => Self::Patch(bits - 1),
        }
    }
}

/// One thread's pipeline, and the picture of the five faces.
#[derive(Default)]
pub(super) struct Easel(Option<(Pipeline, Frame)>);

pub(super) struct Hemicube {
    set: InstructionSet,
    side: u32,
    depths: [f64; 2],
    /// The top face, and under it the four half faces of the sides. They sum to 1.
    weights: Vec<f32>,
    /// The scene's fronts, and then its backs. Each is in pieces, so that the pipeline can skip those out of view.
    sides: [(State, Vec<Mesh>); 2],
}

#[derive(Clone, Copy)]
pub(super) struct Face {
    pub(super) corners: [Vec3; 3],
    pub(super) item: Item,
    /// Whether another face is its back.
    pub(super) has_twin: bool,
}

/// Halves the faces across their longest side, until each piece is small.
fn pieces(faces: &mut [Face]) -> Vec<Mesh> {
    const MOST_IN_PIECE: usize = 256;
    if faces.len() <= MOST_IN_PIECE {
        return Vec::from_iter(
            (!faces.is_empty())
                .then(|| item_mesh(faces.iter().map(|face| (face.corners, face.item)))),
        );
    }
    let places = || faces.iter().map(|face| face.corners[0]);
    let axis =
        (places().fold(Vec3::MIN, Vec3::max) - places().fold(Vec3::MAX, Vec3::min)).max_position();
    faces.sort_by(|a, b| a.corners[0][axis].total_cmp(&b.corners[0][axis]));
    let (low, high) = faces.split_at_mut(faces.len() / 2);
    [low, high].into_iter().flat_map(pieces).collect()
}

/// Triangles, each in one colour. They share the vertices that have the same.
fn item_mesh(triangles: impl Iterator<Item = ([Vec3; 3], Item)>) -> Mesh {
    let key = |(corners, item): ([Vec3; 3], Item)| {
        corners.map(|corner| (corner.to_array().map(f32::to_bits), item.color().map(f32::to_bits)))
    };
    let (distinct, numbers) = crate::mesh::unify(triangles.flat_map(key));
    let (positions, colors) = distinct
        .into_iter()
        .map(|(position, color)| (position.map(f32::from_bits), color.map(f32::from_bits)))
        .unzip();
    Mesh::assemble(
        Vertices { positions, colors, ..Vertices::default() },
        Primitive::Triangle,
        numbers.as_chunks().0.to_vec(),
        glam::DVec3::ZERO,
    )
}

impl Hemicube {
    /// Nothing is seen that is nearer or farther than `depths`.
    pub(super) fn new(
        set: InstructionSet,
        side: u32,
        depths: [f64; 2],
        mut faces: Vec<Face>,
    ) -> Self {
        let across = |pixel: u32| (f64::from(pixel) + 0.5) * 2.0 / f64::from(side) - 1.0;
        let weight = |x: f64, y: f64, cosine: f64| {
            cosine / (PI * (x * x + y * y + 1.0) * (x * x + y * y + 1.0))
        };
        let top =
            (0..side * side).map(|pixel| weight(across(pixel % side), across(pixel / side), 1.0));
        let wall = (0..side * side / 2)
            .map(|pixel| weight(across(pixel % side), across(pixel / side), -across(pixel / side)));
        let weights: Vec<_> = top.chain(wall.cycle().take(2 * (side * side) as usize)).collect();
        let sum: f64 = weights.iter().sum();
        let state = State::default()
            .with_shading(Shading::Unlit)
            .with_material(Material::default().with_diffuse(Color::WHITE));
        let lone = faces.iter().filter(|face| !face.has_twin);
        let mut backs: Vec<_> = lone.map(|&face| Face { item: Item::Inside, ..face }).collect();
        Self {
            set,
            side,
            depths,
            weights: weights.iter().map(|weight| (weight / sum) as f32).collect(),
            sides: [(Cull::Back, &mut faces), (Cull::Front, &mut backs)]
                .map(|(cull, faces)| (state.clone().with_cull(cull), pieces(faces))),
        }
    }

    /// Tells `take` each run of pixels that show one item, and its form factor. The cube is turned
    /// about the normal by `turn` radians, so that neighbouring points do not all err alike.
    pub(super) fn look(
        &self,
        easel: &mut Easel,
        [point, normal]: [Vec3; 2],
        turn: f32,
        mut take: impl FnMut(Item, f32),
    ) -> Result<()> {
        let (side, [near, far]) = (self.side, self.depths);
        let (pipeline, frame) = match &mut easel.0 {
            Some(kept) => kept,
            empty => empty.insert((Pipeline::new().with_threads(1)?, Frame::empty())),
        };
        pipeline.set = self.set;
        let (eye, up) = (point.as_dvec3(), normal.as_dvec3());
        let ahead = glam::DQuat::from_axis_angle(up, turn.into()) * up.any_orthonormal_vector();
        let faces =
            [(up, ahead), (ahead, up), (-ahead, up), (up.cross(ahead), up), (ahead.cross(up), up)];
        let mut weights = &self.weights[..];
        for (number, (direction, up)) in faces.into_iter().enumerate() {
            let (bottom, height) = if number == 0 { (-near, side) } else { (0.0, side / 2) };
            frame.resize([side, height], Bits::Eight)?;
            let mut pass = Pass::new(
                view::look_to_mat4(eye, direction, up),
                opengl::frustum(-near, near, bottom, near, near, far),
            )
            .with_viewport(Rectangle::of_size([side, height]))
            .with_clear(Clear::to(Color::BLACK));
            for (state, pieces) in &self.sides {
                pass.set_state(state.clone());
                pieces.iter().for_each(|mesh| pass.draw(mesh, DMat4::IDENTITY));
            }
            pipeline.run(&pass, frame)?;
            for run in frame.colors().chunk_by(|a, b| a == b) {
                take(
                    Item::of(run[0]),
                    weights.split_off(..run.len()).unwrap_or_default().iter().sum(),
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
        let square = [[a, b, c], [a, c, d]].map(|corners| Face {
            corners: corners.map(Vec3::from),
            item: Item::Patch(70_000),
            has_twin: false,
        });
        let side = crate::scene::RadiositySettings::default().hemicube;
        let hemicube = Hemicube::new(InstructionSet::widest(), side, [1e-4, 10.0], square.to_vec());
        let (mut easel, mut sum) = (Easel::default(), 0.0);
        for number in 0..POINTS * POINTS {
            let point = (Vec3::new((number % POINTS) as f32, (number / POINTS) as f32, -0.5) + 0.5)
                / POINTS as f32;
            let take = |item, share| sum += if item == Item::Patch(70_000) { share } else { 0.0 };
            hemicube.look(&mut easel, [point, Vec3::Z], number as f32, take).unwrap();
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
