//! Cube maps: what is seen in every direction from one point, as six pictures.
//!
//! A direction's largest component selects the face, and the other two, divided by it, the point on
//! that face. Each face's border holds the texels of its neighbours, so filters cross edges with no seam.

use std::fmt;
use std::sync::Arc;

use glam::{Vec2, Vec3, Vec4};

use super::footprint::{Differentials, Request};
use super::image::{Image, shared_texels};
use super::pyramid::{Pyramid, Pyramids, TexelCoord};
use super::srgb::{self, ColorSpace};
use crate::error::{Result, require};
use crate::limits;
use crate::simd::{Floats, Mask, Simd, Vector, vectors};

/// For each face in OpenGL's order: its axis, and the directions of its columns and of its rows.
pub(crate) const FACES: [[Vec3; 3]; 6] = [
    [Vec3::X, Vec3::NEG_Z, Vec3::NEG_Y],
    [Vec3::NEG_X, Vec3::Z, Vec3::NEG_Y],
    [Vec3::Y, Vec3::X, Vec3::Z],
    [Vec3::NEG_Y, Vec3::X, Vec3::NEG_Z],
    [Vec3::Z, Vec3::X, Vec3::NEG_Y],
    [Vec3::NEG_Z, Vec3::NEG_X, Vec3::NEG_Y],
];

/// Six square pictures around a point, with their mip levels.
///
/// Clones share the texels, and only clones are equal.
#[derive(Clone)]
pub struct CubeMap(Arc<Pyramids>);

shared_texels!(CubeMap);

/// The direction through a point of a face, in texels from its corner.
fn direction(face: u32, point: Vec2, side: u32) -> Vec3 {
    let [axis, right, down] = FACES[face as usize];
    let offset = point * 2.0 / side as f32 - 1.0;
    axis + right * offset.x + down * offset.y
}

fn center_of(texel_coord: TexelCoord) -> Vec2 {
    Vec2::new(texel_coord.x as f32, texel_coord.y as f32) + 0.5
}

/// The texel of the adjacent face that a border texel repeats, for seamless filtering.
pub(super) fn adjacent_face_texel(texel_coord: TexelCoord, [side, _]: [u32; 2]) -> TexelCoord {
    let direction = direction(texel_coord.layer, center_of(texel_coord), side);
    let major = |face: &usize| direction.dot(FACES[*face][0]);
    let face = (0..6).max_by(|a, b| major(a).total_cmp(&major(b))).unwrap_or(0);
    let [_, x, y] = FACES[face].map(|axis| {
        (((direction.dot(axis) / major(&face) + 1.0) * 0.5 * side as f32) as i32)
            .clamp(0, side as i32 - 1)
    });
    TexelCoord { layer: face as u32, x, y }
}

impl CubeMap {
    /// `texel(face, x, y)` counts rows from the top.
    pub(crate) fn from_texels(side: u32, texel: impl Fn(u32, i32, i32) -> u32) -> Result<Self> {
        require!(side > 0, "a cube map's side must be at least 1");
        limits::check("a cube map's side", side, limits::CUBE_SIDE)?;
        let texel =
            |texel_coord: TexelCoord| texel(texel_coord.layer, texel_coord.x, texel_coord.y);
        Ok(Self(Arc::new(Pyramids::new([side; 2], 6, adjacent_face_texel, texel)?)))
    }

    /// The memory that a cube map takes once it has been sampled in `space`.
    pub(crate) fn bytes(side: u32, space: ColorSpace) -> u64 {
        Pyramid::bytes([side; 2], 6) * if space == ColorSpace::Linear { 2 } else { 1 }
    }

    /// Builds the mip levels that are read in `space`, if they fit.
    pub(crate) fn prepare(&self, space: ColorSpace) -> Result<()> {
        self.0.prepare(space)
    }

    /// From the faces +x, -x, +y, -y, +z and -z, laid out as in OpenGL.
    ///
    /// # Errors
    /// Faces that are not squares of one size, or larger than [`limits::CUBE_SIDE`].
    pub fn from_faces(faces: &[Image; 6]) -> Result<Self> {
        let side = faces[0].size()[0];
        for (face, name) in faces.iter().zip(["+x", "-x", "+y", "-y", "+z", "-z"]) {
            let [width, height] = face.size();
            require!(
                [width, height] == [side; 2],
                "face {name} is {width}x{height}, but all `faces` must be {side}x{side}"
            );
        }
        Self::from_texels(side, |face, x, y| faces[face as usize].texel(x, side as i32 - 1 - y))
    }

    /// From the red, green, blue and alpha in each unit direction, averaged over 2x2 per texel.
    ///
    /// # Errors
    /// A side of zero, or longer than [`limits::CUBE_SIDE`].
    pub fn from_fn(side: u32, color: impl Fn(Vec3) -> Vec4) -> Result<Self> {
        Self::from_texels(side, |layer, x, y| {
            let samples =
                [(-0.25, -0.25), (0.25, -0.25), (-0.25, 0.25), (0.25, 0.25)].map(|offset| {
                    color(
                        direction(
                            layer,
                            center_of(TexelCoord { layer, x, y }) + Vec2::from(offset),
                            side,
                        )
                        .normalize(),
                    )
                });
            u32::from_le_bytes((samples.iter().sum::<Vec4>() / 4.0).to_array().map(srgb::to_level))
        })
    }

    /// From an equirectangular panorama, whose middle lies towards -z and whose top is +y. The
    /// faces get a quarter of its width, which keeps its detail.
    ///
    /// # Errors
    /// Faces larger than [`limits::CUBE_SIDE`].
    pub fn from_panorama(panorama: &Image) -> Result<Self> {
        use std::f32::consts::{PI, TAU};
        let [width, height] = panorama.size().map(|side| side as i32);
        let texel = |x: i32, y: i32| {
            Vec4::from(
                panorama
                    .texel(x.rem_euclid(width), y.clamp(0, height - 1))
                    .to_le_bytes()
                    .map(f32::from),
            )
        };
        Self::from_fn((width as u32).div_ceil(4), |direction| {
            let x = (libm::atan2f(direction.x, -direction.z) / TAU + 0.5) * width as f32 - 0.5;
            let y = libm::acosf(-direction.y.clamp(-1.0, 1.0)) / PI * height as f32 - 0.5;
            let (column, row) = (x.floor() as i32, y.floor() as i32);
            let [lower, upper] = [row, row + 1]
                .map(|row| texel(column, row).lerp(texel(column + 1, row), x - x.floor()));
            lower.lerp(upper, y - y.floor()) / 255.0
        })
    }

    /// The side of a face, in texels.
    pub fn size(&self) -> u32 {
        self.0.stored.size(0)[0]
    }

    /// Four bytes per texel: the faces in OpenGL's order, each top row first.
    pub fn to_rgba(&self) -> Vec<u8> {
        let side = self.size() as i32;
        let texel_coords = (0..6).flat_map(|layer| {
            (0..side).flat_map(move |y| (0..side).map(move |x| TexelCoord { layer, x, y }))
        });
        texel_coords
            .flat_map(|texel_coord| self.0.stored.texel(0, texel_coord).to_le_bytes())
            .collect()
    }

    /// The mip levels of one face as the filters read them in `space`: each one's size and texels.
    pub(crate) fn levels(
        &self,
        face: u32,
        space: ColorSpace,
    ) -> impl Iterator<Item = ([u32; 2], Vec<[u8; 4]>)> {
        self.pyramid(space).levels(face, |row, _| row)
    }

    pub(super) fn pyramid(&self, space: ColorSpace) -> &Pyramid {
        self.0.averaged_in(space)
    }
}

/// The face that each lane's direction points at.
#[derive(Clone, Copy)]
pub(crate) struct CubeFace<S: Simd> {
    is_x: Mask<S>,
    is_y: Mask<S>,
    /// 1 or -1.
    sign: Floats<S>,
}

impl<S: Simd> CubeFace<S> {
    #[inline(always)]
    pub(crate) fn of(direction: Vector<S>) -> Self {
        let (x, y, z) = (direction.x.abs(), direction.y.abs(), direction.z.abs());
        let is_x = x.at_least(y) & x.at_least(z);
        let is_y = !is_x & y.at_least(z);
        let major = is_x.select(direction.x, is_y.select(direction.y, direction.z));
        Self { is_x, is_y, sign: major.below(0.0).select(-1.0, 1.0) }
    }

    /// Its index in [`FACES`].
    #[inline(always)]
    pub(crate) fn number(self) -> Floats<S> {
        self.is_x.select(0.5, self.is_y.select(2.5, 4.5)) - self.sign * 0.5
    }

    /// A vector's components along the face's columns, its rows and its axis.
    #[inline(always)]
    pub(crate) fn local(self, Vector { x, y, z }: Vector<S>) -> Vector<S> {
        Vector {
            x: self.is_x.select(-z * self.sign, self.is_y.select(x, x * self.sign)),
            y: self.is_y.select(z * self.sign, -y),
            z: self.is_x.select(x, self.is_y.select(y, z)) * self.sign,
        }
    }
}

/// Turns footprints of directions into footprints of (s, t, face).
#[inline(always)]
pub(crate) fn project<S: Simd>(
    simd: S,
    request: Request,
    with_derivatives: bool,
    on_faces: &mut Differentials,
) {
    for at in vectors(simd, 0..request.count) {
        let direction = request.footprints.center.vector(at);
        let face = CubeFace::of(direction);
        let local = face.local(direction);
        let scale = 0.5 / local.z;
        let (s, t) = (local.x * scale, local.y * scale);
        on_faces.center.set_vector(at, Vector { x: s + 0.5, y: t + 0.5, z: face.number() });
        if with_derivatives {
            for (derivative, projected) in
                request.footprints.derivatives.iter().zip(&mut on_faces.derivatives)
            {
                // The quotient rule.
                let derivative = face.local(derivative.vector(at));
                projected[0].set(at, (derivative.x - s * derivative.z * 2.0) * scale);
                projected[1].set(at, (derivative.y - t * derivative.z * 2.0) * scale);
            }
        }
    }
}
