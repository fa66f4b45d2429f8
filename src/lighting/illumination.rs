//! The illumination equation, written once for faces, vertices and pixels: Lambert's diffuse term and
//! a Blinn-Phong or Phong specular term, in eye space.
//!
//! ```text
//! k         = light's colour * spot factor * shadow visibility * distance attenuation
//! primary   = emission + vertex colour * (ambient * ambient light + diffuse * sum(k * max(n.l, 0)))
//! secondary = specular * sum(k * max(c, 0)^shininess)       over the lights with n.l > 0
//! ```
//!
//! `n` is the normal, `l` points to the light, and `c` is the cosine of the [`Highlight`]. The
//! secondary colour stays apart so that a texture does not modulate the highlight. At a vertex, a light
//! may also have an ambient and a specular colour of its own, and the vertex colour may multiply other
//! terms, as in OpenGL.

use glam::Vec3;

use super::model::{
    ColorControl, ColorMaterial, Highlight, LightKind, LightModel, LightSource, MaterialColors,
    Viewer,
};
use crate::simd::{Floats, Mask, Simd, Vector, plain};

/// `cosine^exponent`, flushed to zero below 2^-16 so that the power can often be skipped.
#[derive(Clone, Copy)]
struct Lobe {
    exponent: f32,
    min_cosine: f32,
}

impl Lobe {
    fn new(exponent: f32) -> Self {
        const MIN_LOG2: f32 = -16.0;
        let min_cosine =
            if exponent == 0.0 { f32::NEG_INFINITY } else { libm::exp2f(MIN_LOG2 / exponent) };
        Self { exponent, min_cosine }
    }

    /// Zero outside `mask`.
    #[inline(always)]
    fn at<S: Simd>(self, cosine: Floats<S>, mask: Mask<S>) -> Floats<S> {
        let visible = mask & cosine.above(self.min_cosine);
        if visible.any() {
            visible.select(cosine.pow(self.exponent), 0.0)
        } else {
            Floats::splat(cosine.simd(), 0.0)
        }
    }
}

/// A [`LightSource`] with its derived constants.
#[derive(Clone, Copy)]
pub(crate) struct EyeLight {
    pub(crate) kind: LightKind,
    pub(crate) color: Vec3,
    pub(crate) specular: Vec3,
    pub(crate) ambient: Vec3,
    pub(crate) position: Vec3,
    /// The negated light direction, as a unit vector.
    pub(crate) to_light_axis: Vec3,
    attenuation: [f32; 3],
    pub(crate) cutoff_cosine: f32,
    spot_lobe: Lobe,
    /// The index of its shadow map.
    pub(crate) shadow: Option<usize>,
}

impl EyeLight {
    pub(crate) fn new(light: &LightSource) -> Self {
        Self {
            kind: light.kind,
            color: light.color,
            specular: light.specular,
            ambient: light.ambient,
            position: light.position,
            to_light_axis: -light.direction,
            attenuation: light.attenuation,
            cutoff_cosine: libm::cos(light.cutoff.to_radians()) as f32,
            spot_lobe: Lobe::new(light.exponent),
            shadow: light.shadow,
        }
    }

    #[inline(always)]
    pub(crate) fn weighted<S: Simd>(&self, weight: Floats<S>) -> Vector<S> {
        Vector::gray(weight) * self.color
    }

    /// The direction of a shadow ray from a point, and the ray parameter at which it reaches the light.
    pub(crate) fn shadow_ray(&self, point: Vec3) -> (Vec3, f32) {
        if self.kind == LightKind::Directional {
            (self.to_light_axis, f32::MAX)
        } else {
            (self.position - point, 1.0)
        }
    }

    /// [`incidence`](Self::incidence) at one point.
    pub(crate) fn incidence_at(&self, position: Vec3) -> (Vec3, f32) {
        let (to_light, attenuation) = self.incidence(Vector::splat(plain(), position));
        (to_light.first(), attenuation.lane(0))
    }

    /// The unit vector to the light, and the distance attenuation times the spot factor.
    #[inline(always)]
    pub(crate) fn incidence<S: Simd>(&self, position: Vector<S>) -> (Vector<S>, Floats<S>) {
        let simd = position.x.simd();
        if self.kind == LightKind::Directional {
            return (Vector::splat(simd, self.to_light_axis), Floats::splat(simd, 1.0));
        }
        let offset = Vector::splat(simd, self.position) - position;
        let distance = offset.length();
        let to_light = offset * (1.0 / distance);
        let [constant, linear, quadratic] = self.attenuation;
        let mut attenuation = if linear == 0.0 && quadratic == 0.0 {
            Floats::splat(simd, 1.0 / constant)
        } else {
            1.0 / (constant + distance * (linear + distance * quadratic))
        };
        if self.kind == LightKind::Spot {
            let cosine = to_light.dot_uniform(self.to_light_axis);
            attenuation =
                attenuation * self.spot_lobe.at(cosine, cosine.at_least(self.cutoff_cosine));
        }
        (to_light, attenuation)
    }
}

/// A point that is being lit. Both directions are unit vectors.
#[derive(Clone, Copy)]
pub(crate) struct LitPoint<S: Simd> {
    pub(crate) position: Vector<S>,
    pub(crate) normal: Vector<S>,
    pub(crate) to_viewer: Vector<S>,
}

/// One light's terms at one point, before the specular exponent.
#[derive(Clone, Copy)]
pub(crate) struct LightTerms<S: Simd> {
    /// Lambert's cosine times the attenuation.
    pub(crate) diffuse: Floats<S>,
    /// `n.h` or `r.v`.
    pub(crate) cosine: Floats<S>,
    /// Zero where the surface faces away from the light.
    pub(crate) attenuation: Floats<S>,
}

/// What each of a light's colours is multiplied by at one point.
#[derive(Clone, Copy)]
pub(crate) struct LightWeights<S: Simd> {
    pub(crate) ambient: Floats<S>,
    pub(crate) diffuse: Floats<S>,
    pub(crate) specular: Floats<S>,
}

/// The sum over the lights so far, before the material's colours.
#[derive(Clone, Copy)]
pub(crate) struct LightSum<S: Simd> {
    pub(crate) ambient: Vector<S>,
    pub(crate) diffuse: Vector<S>,
    pub(crate) specular: Vector<S>,
}

impl<S: Simd> LightSum<S> {
    #[inline(always)]
    pub(crate) fn new(simd: S) -> Self {
        let zero = Vector::splat(simd, Vec3::ZERO);
        Self { ambient: zero, diffuse: zero, specular: zero }
    }

    #[inline(always)]
    pub(crate) fn add(&mut self, light: &EyeLight, weights: LightWeights<S>) {
        if light.ambient != Vec3::ZERO {
            self.ambient = self.ambient + Vector::gray(weights.ambient) * light.ambient;
        }
        self.diffuse = self.diffuse + light.weighted(weights.diffuse);
        self.specular = self.specular + Vector::gray(weights.specular) * light.specular;
    }
}

/// The constants of the equation for one material.
#[derive(Clone, Copy)]
pub(crate) struct Illumination {
    pub(crate) emission: Vec3,
    /// The material's ambient colour times the global ambient light, and alone.
    pub(crate) ambient: Vec3,
    pub(crate) ambient_reflectance: Vec3,
    pub(crate) diffuse: Vec3,
    pub(crate) specular: Vec3,
    specular_lobe: Lobe,
    highlight: Highlight,
    viewer: Viewer,
    color_control: ColorControl,
    color_material: ColorMaterial,
}

impl Illumination {
    pub(crate) fn new(
        material: &MaterialColors,
        color_material: ColorMaterial,
        model: &LightModel,
    ) -> Self {
        Self {
            emission: material.emission,
            ambient: material.ambient * model.ambient,
            ambient_reflectance: material.ambient,
            color_material,
            diffuse: material.diffuse,
            specular: material.specular,
            specular_lobe: Lobe::new(material.shininess),
            highlight: model.highlight,
            viewer: model.viewer,
            color_control: model.color_control,
        }
    }

    /// Whether a vertex colour multiplies one of the material's colours.
    pub(crate) fn tracks(&self, color: ColorMaterial) -> bool {
        use ColorMaterial::{Ambient, AmbientAndDiffuse, Diffuse};
        self.color_material == color
            || (self.color_material == AmbientAndDiffuse && matches!(color, Ambient | Diffuse))
    }

    /// Whether the specular term needs a colour of its own.
    #[inline(always)]
    pub(crate) fn has_secondary(&self) -> bool {
        self.has_specular() && self.color_control == ColorControl::SeparateSpecular
    }

    #[inline(always)]
    pub(crate) fn has_specular(&self) -> bool {
        self.specular != Vec3::ZERO
    }

    /// `view_vector` points from the viewer to the point. For the eye, that is the position.
    #[inline(always)]
    pub(crate) fn point<S: Simd>(
        &self,
        position: Vector<S>,
        normal: Vector<S>,
        view_vector: Vector<S>,
    ) -> LitPoint<S> {
        LitPoint { position, normal, to_viewer: self.direction_to_viewer(view_vector) }
    }

    #[inline(always)]
    pub(crate) fn direction_to_viewer<S: Simd>(&self, view_vector: Vector<S>) -> Vector<S> {
        if self.has_specular() && self.viewer == Viewer::Local {
            -view_vector.normalize()
        } else {
            Vector::splat(view_vector.x.simd(), Vec3::Z)
        }
    }

    #[inline(always)]
    pub(crate) fn weights<S: Simd>(
        &self,
        light: &EyeLight,
        point: &LitPoint<S>,
    ) -> LightWeights<S> {
        let (to_light, attenuation) = light.incidence(point.position);
        let terms = self.terms(to_light, attenuation, point);
        LightWeights {
            ambient: attenuation,
            diffuse: terms.diffuse,
            specular: self.highlight(terms),
        }
    }

    /// The first half of [`weights`](Self::weights), from a light's [`incidence`](EyeLight::incidence).
    #[inline(always)]
    pub(crate) fn terms<S: Simd>(
        &self,
        to_light: Vector<S>,
        attenuation: Floats<S>,
        point: &LitPoint<S>,
    ) -> LightTerms<S> {
        let n_dot_l = point.normal.dot(to_light);
        let lit = n_dot_l.above(0.0) & attenuation.above(0.0);
        let cosine = match self.highlight {
            _ if !self.has_specular() || !lit.any() => Floats::splat(n_dot_l.simd(), 0.0),
            Highlight::Blinn => {
                let half_vector = to_light + point.to_viewer;
                point.normal.dot(half_vector) / half_vector.length()
            }
            Highlight::Phong => (-to_light).reflect(point.normal).dot(point.to_viewer),
        };
        LightTerms {
            diffuse: lit.select(n_dot_l * attenuation, 0.0),
            cosine,
            attenuation: lit.select(attenuation, 0.0),
        }
    }

    /// The second half of [`weights`](Self::weights): applies the specular exponent.
    #[inline(always)]
    pub(crate) fn highlight<S: Simd>(
        &self,
        LightTerms { cosine, attenuation, .. }: LightTerms<S>,
    ) -> Floats<S> {
        if self.has_specular() {
            self.specular_lobe.at(cosine, attenuation.above(0.0)) * attenuation
        } else {
            Floats::splat(attenuation.simd(), 0.0)
        }
    }

    /// The primary and the secondary colour, not yet clamped. `occlusion` multiplies the ambient term.
    #[inline(always)]
    pub(crate) fn colors<S: Simd>(
        &self,
        sum: LightSum<S>,
        vertex_color: Option<Vector<S>>,
        occlusion: Option<Floats<S>>,
    ) -> (Vector<S>, Vector<S>) {
        let diffuse = sum.diffuse * self.diffuse;
        let mut ambient = sum.ambient * self.ambient_reflectance + self.ambient;
        if let Some(fraction) = occlusion {
            ambient = ambient * fraction;
        }
        let mut specular = sum.specular * self.specular;
        let primary = match (vertex_color, self.color_material) {
            (Some(color), ColorMaterial::AmbientAndDiffuse) => {
                (diffuse + ambient) * color + self.emission
            }
            (Some(color), ColorMaterial::Ambient) => diffuse + ambient * color + self.emission,
            (Some(color), ColorMaterial::Diffuse) => diffuse * color + ambient + self.emission,
            (Some(color), ColorMaterial::Emission) => diffuse + ambient + color * self.emission,
            _ => diffuse + ambient + self.emission,
        };
        if let (Some(color), ColorMaterial::Specular) = (vertex_color, self.color_material) {
            specular = specular * color;
        }
        match self.color_control {
            ColorControl::SeparateSpecular => (primary, specular),
            ColorControl::SingleColor => (primary + specular, specular * 0.0),
        }
    }
}
