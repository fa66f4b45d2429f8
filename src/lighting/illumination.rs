//! The illumination equation, written once for faces, vertices and pixels.
//!
//! ```text
//! k       = light's colour * cone * shadow / attenuation
//! primary = emission + tint * (ambient * ambient light + diffuse * sum(k * max(n.l, 0)))
//! shine   = specular * sum(k * max(c, 0)^shininess)       over the lights with n.l > 0
//! ```
//!
//! `n` is the normal and `l` points to the light; `c` is the cosine of the [`Highlight`]. The two
//! results stay apart so that a texture tints the first but not the highlight. All is in eye space.

use glam::{DMat4, Vec3};

use super::{Highlight, Light, LightKind, Lighting, Material, Viewer};
use crate::simd::{Floats, Mask, Simd, Vector};

/// `cosine^exponent`, cut to zero where it is too faint to see, so that it can often be skipped.
#[derive(Clone, Copy)]
struct Lobe {
    exponent: f32,
    faintest_cosine: f32,
}

impl Lobe {
    fn new(exponent: f32) -> Self {
        const FAINTEST_BITS: f32 = -16.0;
        let faintest_cosine =
            if exponent == 0.0 { f32::NEG_INFINITY } else { libm::exp2f(FAINTEST_BITS / exponent) };
        Self { exponent, faintest_cosine }
    }

    /// Zero outside `mask`.
    #[inline(always)]
    fn at<S: Simd>(self, cosine: Floats<S>, mask: Mask<S>) -> Floats<S> {
        let seen = mask & cosine.above(self.faintest_cosine);
        if seen.any() {
            seen.select(cosine.pow(self.exponent), 0.0)
        } else {
            Floats::splat(cosine.simd(), 0.0)
        }
    }
}

/// A light in eye space.
#[derive(Clone, Copy)]
pub(crate) struct EyeLight {
    kind: LightKind,
    pub(crate) color: Vec3,
    position: Vec3,
    /// A unit vector against the way the light travels.
    backwards: Vec3,
    attenuation: [f32; 3],
    cutoff_cosine: f32,
    cone: Lobe,
    /// Which of the pass's shadow maps is this light's.
    pub(crate) shadow: Option<usize>,
}

impl EyeLight {
    pub(crate) fn new(light: &Light, view: &DMat4, shadow: Option<usize>) -> Self {
        Self {
            kind: light.kind,
            color: light.color.rgb(),
            position: view.transform_point3(light.position).as_vec3(),
            backwards: -view.transform_vector3(light.direction).normalize_or_zero().as_vec3(),
            attenuation: light.attenuation,
            cutoff_cosine: libm::cos(light.cutoff.to_radians()) as f32,
            cone: Lobe::new(light.exponent),
            shadow,
        }
    }

    #[inline(always)]
    pub(crate) fn weighted<S: Simd>(&self, weight: Floats<S>) -> Vector<S> {
        Vector::gray(weight) * self.color
    }

    /// The way to it from a point, and how many times that way can be gone.
    pub(crate) fn seen_from(&self, point: Vec3) -> (Vec3, f32) {
        if self.kind == LightKind::Directional {
            (self.backwards, f32::MAX)
        } else {
            (self.position - point, 1.0)
        }
    }

    /// The unit vector to the light, and the share of it that arrives.
    #[inline(always)]
    pub(crate) fn arrival<S: Simd>(&self, position: Vector<S>) -> (Vector<S>, Floats<S>) {
        let simd = position.x.simd();
        if self.kind == LightKind::Directional {
            return (Vector::splat(simd, self.backwards), Floats::splat(simd, 1.0));
        }
        let offset = Vector::splat(simd, self.position) - position;
        let distance = offset.length();
        let to_light = offset * (1.0 / distance);
        let [constant, linear, quadratic] = self.attenuation;
        let mut share = if linear == 0.0 && quadratic == 0.0 {
            Floats::splat(simd, 1.0 / constant)
        } else {
            1.0 / (constant + distance * (linear + distance * quadratic))
        };
        if self.kind == LightKind::Spot {
            let cosine = to_light.dot_uniform(self.backwards);
            share = share * self.cone.at(cosine, cosine.at_least(self.cutoff_cosine));
        }
        (to_light, share)
    }
}

/// A point that is being lit. Both directions are unit vectors.
#[derive(Clone, Copy)]
pub(crate) struct Point<S: Simd> {
    pub(crate) position: Vector<S>,
    pub(crate) normal: Vector<S>,
    pub(crate) to_viewer: Vector<S>,
}

/// How one light meets a point.
#[derive(Clone, Copy)]
pub(crate) struct Angles<S: Simd> {
    pub(crate) diffuse: Floats<S>,
    /// Of the angle by which the highlight is missed.
    pub(crate) cosine: Floats<S>,
    /// Of the light that arrives; zero on the side that faces away.
    pub(crate) share: Floats<S>,
}

/// The light that has arrived so far, before the material's colours.
#[derive(Clone, Copy)]
pub(crate) struct Sum<S: Simd> {
    pub(crate) diffuse: Vector<S>,
    pub(crate) specular: Vector<S>,
}

impl<S: Simd> Sum<S> {
    #[inline(always)]
    pub(crate) fn new(simd: S) -> Self {
        Self { diffuse: Vector::splat(simd, Vec3::ZERO), specular: Vector::splat(simd, Vec3::ZERO) }
    }

    #[inline(always)]
    pub(crate) fn add(&mut self, light: &EyeLight, diffuse: Floats<S>, specular: Floats<S>) {
        self.diffuse = self.diffuse + light.weighted(diffuse);
        self.specular = self.specular + light.weighted(specular);
    }
}

/// The constants of the equation for one material.
#[derive(Clone, Copy)]
pub(crate) struct Illumination {
    pub(crate) emission: Vec3,
    pub(crate) ambient: Vec3,
    pub(crate) diffuse: Vec3,
    pub(crate) specular: Vec3,
    gloss: Lobe,
    highlight: Highlight,
    viewer: Viewer,
}

impl Illumination {
    pub(crate) fn new(material: &Material, lighting: &Lighting) -> Self {
        Self {
            // Mapped emission is added later, with its texel.
            emission: if material.emission_map.is_some() {
                Vec3::ZERO
            } else {
                material.emission.rgb()
            },
            ambient: material.ambient.unwrap_or(material.diffuse).rgb() * lighting.ambient.rgb(),
            diffuse: material.diffuse.rgb(),
            specular: material.specular.rgb(),
            gloss: Lobe::new(material.shininess),
            highlight: lighting.highlight,
            viewer: lighting.viewer,
        }
    }

    #[inline(always)]
    pub(crate) fn shines(&self) -> bool {
        self.specular != Vec3::ZERO
    }

    /// `sight` is the way in which it is looked at: from the eye, that is its position.
    #[inline(always)]
    pub(crate) fn point<S: Simd>(
        &self,
        position: Vector<S>,
        normal: Vector<S>,
        sight: Vector<S>,
    ) -> Point<S> {
        Point { position, normal, to_viewer: self.way_to_viewer(sight) }
    }

    #[inline(always)]
    pub(crate) fn way_to_viewer<S: Simd>(&self, sight: Vector<S>) -> Vector<S> {
        if self.shines() && self.viewer == Viewer::Local {
            -sight.normalize()
        } else {
            Vector::splat(sight.x.simd(), Vec3::Z)
        }
    }

    /// How much of a light's colour is scattered, and how much is mirrored towards the viewer.
    #[inline(always)]
    pub(crate) fn weights<S: Simd>(
        &self,
        light: &EyeLight,
        point: &Point<S>,
    ) -> (Floats<S>, Floats<S>) {
        let angles = self.angles(light.arrival(point.position), point);
        (angles.diffuse, self.highlight(angles))
    }

    /// The first half of [`weights`](Self::weights), from a light's [`arrival`](EyeLight::arrival).
    #[inline(always)]
    pub(crate) fn angles<S: Simd>(
        &self,
        (to_light, share): (Vector<S>, Floats<S>),
        point: &Point<S>,
    ) -> Angles<S> {
        let facing = point.normal.dot(to_light);
        let lit = facing.above(0.0) & share.above(0.0);
        let cosine = match self.highlight {
            _ if !self.shines() || !lit.any() => Floats::splat(facing.simd(), 0.0),
            Highlight::Blinn => {
                let halfway = to_light + point.to_viewer;
                point.normal.dot(halfway) / halfway.length()
            }
            Highlight::Phong => (-to_light).reflect(point.normal).dot(point.to_viewer),
        };
        Angles { diffuse: lit.select(facing * share, 0.0), cosine, share: lit.select(share, 0.0) }
    }

    /// The second half.
    #[inline(always)]
    pub(crate) fn highlight<S: Simd>(&self, Angles { cosine, share, .. }: Angles<S>) -> Floats<S> {
        if self.shines() {
            self.gloss.at(cosine, share.above(0.0)) * share
        } else {
            Floats::splat(share.simd(), 0.0)
        }
    }

    /// The primary colour and the shine, not yet clamped. `unoccluded` multiplies the ambient term.
    #[inline(always)]
    pub(crate) fn colors<S: Simd>(
        &self,
        sum: Sum<S>,
        tint: Option<Vector<S>>,
        unoccluded: Option<Floats<S>>,
    ) -> (Vector<S>, Vector<S>) {
        let direct = sum.diffuse * self.diffuse;
        let mut scattered = match unoccluded {
            Some(fraction) => direct + Vector::gray(fraction) * self.ambient,
            None => direct + self.ambient,
        };
        if let Some(tint) = tint {
            scattered = scattered * tint;
        }
        (scattered + self.emission, sum.specular * self.specular)
    }
}
