//! Texture coordinates for a batch: the mesh's or generated ones, through the texture matrix.
//!
//! A generator is run three times, at each pixel and at its two neighbours. The differences are the
//! footprint, so every filter works with every mapping.

use glam::{Affine3A, Mat4, Vec3};

use super::batch::{Batch, Pixels};
use super::context::Context;
use super::varying::{Varying, Varyings};
use crate::simd::{At, Floats, Simd, Vector, vectorized, vectors};
use crate::texture::{Differentials, Mapping, Texture};

/// The varyings that a mapping reads.
pub(super) fn inputs(mapping: Mapping) -> Varyings {
    match mapping {
        Mapping::Mesh => Varying::TexCoord.into(),
        Mapping::Second => Varying::SecondTexCoord.into(),
        Mapping::Planar | Mapping::Cylindrical | Mapping::Spherical => Varying::Local.into(),
        Mapping::Screen => Varyings::NONE,
        Mapping::Normal => Varying::Normal.into(),
        Mapping::SphereMap | Mapping::Reflection => {
            Varyings::from(Varying::Normal) | Varying::Position
        }
    }
}

/// A formula that no matrix can stand for.
#[derive(Clone, Copy, PartialEq)]
enum Generator {
    Pixel,
    Cylinder,
    Sphere,
    SphereMap,
    Reflection,
    /// With the ratio of the refractive indices, outside over inside.
    Refraction(f32),
}

/// One use of a texture.
#[derive(Clone, Copy)]
pub(super) struct Lookup<'a> {
    pub(super) texture: &'a Texture,
    pub(super) with_derivatives: bool,
    /// Bends the ray of the reflection mapping into a surface of this index.
    pub(super) refractive_index: Option<f32>,
}

impl<'a> From<&'a Texture> for Lookup<'a> {
    fn from(texture: &'a Texture) -> Self {
        Self { texture, with_derivatives: texture.needs_derivatives(), refractive_index: None }
    }
}

impl Lookup<'_> {
    /// The footprints of the batch's fragments: its own coordinates, or ones made in `scratch`.
    pub(super) fn footprints<'a>(
        &self,
        context: &Context,
        batch: &'a Batch,
        scratch: &'a mut Differentials,
    ) -> &'a Differentials {
        if self.texture.mapping == Mapping::Mesh && self.texture.transform == Mat4::IDENTITY {
            return &batch.values[Varying::TexCoord];
        }
        let (values, identity) = (&batch.values, Affine3A::IDENTITY);
        let ray = self
            .refractive_index
            .map_or(Generator::Reflection, |index| Generator::Refraction(1.0 / index));
        let (source, generator, then) = match self.texture.mapping {
            Mapping::Mesh => (&values[Varying::TexCoord], None, identity),
            Mapping::Second => (&values[Varying::SecondTexCoord], None, identity),
            Mapping::Planar => {
                (&values[Varying::Local], None, scale_and_shift(Vec3::splat(0.5), Vec3::splat(0.5)))
            }
            Mapping::Cylindrical => (&values[Varying::Local], Some(Generator::Cylinder), identity),
            Mapping::Spherical => (&values[Varying::Local], Some(Generator::Sphere), identity),
            Mapping::Screen => {
                (&values[Varying::Local], Some(Generator::Pixel), pixels_to_viewport(context))
            }
            Mapping::SphereMap => (&values[Varying::Normal], Some(Generator::SphereMap), identity),
            Mapping::Normal => (&values[Varying::Normal], None, context.eye_to_world),
            Mapping::Reflection => (&values[Varying::Normal], Some(ray), context.eye_to_world),
        };
        let matrix = Affine3A::from_mat4(self.texture.transform) * then;
        let formula = Formula {
            pixels: &batch.pixels,
            source,
            sights: &values[context.sight()],
            generator,
            matrix,
        };
        vectorized!(context.set, |simd| formula.run(
            simd.paired(),
            batch.count,
            self.with_derivatives,
            scratch
        ));
        scratch
    }
}

fn scale_and_shift(scale: Vec3, shift: Vec3) -> Affine3A {
    Affine3A::from_translation(shift) * Affine3A::from_scale(scale)
}

fn pixels_to_viewport(context: &Context) -> Affine3A {
    let (viewport, sample) = (context.viewport.rectangle, context.pass.sample.offset + 0.5);
    let scale = Vec3::new(1.0 / viewport.width as f32, -1.0 / viewport.height as f32, 0.0);
    scale_and_shift(
        scale,
        Vec3::new(sample.x - viewport.x as f32, sample.y - viewport.y as f32, 0.0) * scale
            + Vec3::Y,
    )
}

struct Formula<'a> {
    pixels: &'a Pixels,
    source: &'a Differentials,
    sights: &'a Differentials,
    generator: Option<Generator>,
    matrix: Affine3A,
}

impl Formula<'_> {
    #[inline(always)]
    fn run<S: Simd>(
        &self,
        simd: S,
        count: usize,
        with_derivatives: bool,
        result: &mut Differentials,
    ) {
        // A loop for each part, since the CPU overlaps the rounds of a short loop, and not of a long one.
        for at in vectors(simd, 0..count) {
            result.center.set_vector(at, self.generate(at, None));
        }
        let (linear, is_angle) = (
            self.matrix.matrix3.into(),
            matches!(self.generator, Some(Generator::Cylinder | Generator::Sphere)),
        );
        for (axis, steps) in
            result.derivatives.iter_mut().enumerate().take(if with_derivatives { 2 } else { 0 })
        {
            if self.generator.is_some() {
                for at in vectors(simd, 0..count) {
                    steps.set_vector(at, self.generate(at, Some(axis)));
                }
            }
            for at in vectors(simd, 0..count) {
                let mut step = match self.generator {
                    None => self.source.derivatives[axis].vector(at),
                    Some(_) => steps.vector(at) - result.center.vector(at),
                };
                if is_angle {
                    // Across the seam, the angle goes the short way round.
                    step.x = step.x - step.x.round();
                }
                steps.set_vector(at, step.transform_vector(&linear));
            }
        }
        for at in vectors(simd, 0..count) {
            result.center.set_vector(at, result.center.vector(at).transform_point(&self.matrix));
        }
    }

    /// The coordinates at the pixels, or at their neighbours along an axis.
    #[inline(always)]
    fn generate<S: Simd>(&self, at: At<S>, neighbour: Option<usize>) -> Vector<S> {
        let (source, zero) = (near(self.source, at, neighbour), Floats::splat(at.simd, 0.0));
        let Some(generator) = self.generator else { return source };
        if generator == Generator::Pixel {
            let (x, y) = self.pixels.positions(at);
            return Vector { x, y, z: zero }
                + neighbour.map_or(Vec3::ZERO, |axis| Vec3::AXES[axis]);
        }
        if let Generator::Cylinder | Generator::Sphere = generator {
            let height = match generator {
                Generator::Sphere => {
                    Floats::turns_of(Vector { y: zero, ..source }.length(), source.y) * 2.0
                }
                _ => source.y * 0.5,
            };
            return Vector {
                x: Floats::turns_of(source.z, source.x) + 0.5,
                y: height + 0.5,
                z: zero,
            };
        }
        let ray = near(self.sights, at, neighbour);
        // Scaled by the normal's squared length, which spares making that a unit vector first.
        let mirrored = (ray * source.dot(source) - source * (ray.dot(source) * 2.0)).normalize();
        match generator {
            Generator::Refraction(ratio) => {
                let (bent, gets_through) = ray.normalize().refract(source.normalize(), ratio);
                bent.select_where(gets_through, mirrored)
            }
            // The normal of the ball at the point that mirrors this direction towards +z.
            Generator::SphereMap => {
                Vector { z: zero, ..(mirrored + Vec3::Z).normalize() * 0.5 + 0.5 }
            }
            _ => mirrored,
        }
    }
}

#[inline(always)]
fn near<S: Simd>(values: &Differentials, at: At<S>, neighbour: Option<usize>) -> Vector<S> {
    match neighbour {
        Some(axis) => values.center.vector(at) + values.derivatives[axis].vector(at),
        None => values.center.vector(at),
    }
}
