//! The lights of a scene.

use glam::{DMat4, DVec3, Vec3};
use serde::{Deserialize, Serialize};

use crate::color::Color;
use crate::error::{Result, require};
use crate::lighting::{Highlight, LightKind, LightSource, Viewer};
use crate::limits;
use crate::setters::setters;
use crate::texture::ColorSpace;

/// One light, in world space.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Light {
    /// The type of light, which decides which other fields apply.
    pub kind: LightKind,
    /// Its colour and intensity. White by default.
    pub color: Color,
    /// The direction in which a directional or spot light shines.
    pub direction: DVec3,
    /// The position of a point or spot light.
    pub position: DVec3,
    /// The constant, linear and quadratic attenuation: at distance d, a point or spot light is
    /// divided by `a[0] + a[1] * d + a[2] * d * d`.
    pub attenuation: [f32; 3],
    /// Half the angle of a spot light's cone, in degrees.
    pub cutoff: f64,
    /// The spot exponent: inside the cone, intensity falls off as this power of the cosine to the
    /// axis.
    pub exponent: f32,
    /// Makes the light cast shadows in a [`Scene`](crate::Scene).
    pub shadow: Option<Shadow>,
    /// For soft shadows in the ray tracer: the radius of a spherical area light, or the angular
    /// radius in degrees of a directional light. 0 by default.
    pub radius: f64,
}

setters!(Light {
    with_color => color: Color,
    with_attenuation => attenuation: [f32; 3],
    with_exponent => exponent: f32,
    with_shadow => shadow: Shadow,
    with_radius => radius: f64,
});

impl Light {
    /// The widest half-angle, in degrees, of a single shadow frustum. Beyond it, a cube shadow map
    /// is used.
    pub(crate) const MAX_SHADOW_HALF_ANGLE: f64 = 60.0;

    /// A light from far away that travels along `direction`.
    pub fn directional(direction: impl Into<DVec3>) -> Self {
        Self {
            kind: LightKind::Directional,
            direction: direction.into(),
            ..Self::point(DVec3::ZERO)
        }
    }

    /// A light that shines in all directions.
    pub fn point(position: impl Into<DVec3>) -> Self {
        Self {
            kind: LightKind::Point,
            color: Color::WHITE,
            direction: DVec3::NEG_Z,
            position: position.into(),
            attenuation: [1.0, 0.0, 0.0],
            cutoff: 180.0,
            exponent: 0.0,
            shadow: None,
            radius: 0.0,
        }
    }

    /// A light that shines up to `cutoff` degrees from `direction`.
    pub fn spot(position: impl Into<DVec3>, direction: impl Into<DVec3>, cutoff: f64) -> Self {
        Self { kind: LightKind::Spot, direction: direction.into(), cutoff, ..Self::point(position) }
    }

    /// Its registers. `shadow` is the index of its shadow map.
    pub(crate) fn in_eye_space(&self, view: &DMat4, shadow: Option<usize>) -> LightSource {
        LightSource {
            kind: self.kind,
            color: self.color.rgb(),
            specular: self.color.rgb(),
            ambient: Vec3::ZERO,
            position: view.transform_point3(self.position).as_vec3(),
            direction: view.transform_vector3(self.direction).normalize_or_zero().as_vec3(),
            attenuation: self.attenuation,
            cutoff: self.cutoff,
            exponent: self.exponent,
            shadow,
        }
    }

    /// The radius of the disc that stands for it. A directional light's is at a distance of 1.
    pub(crate) fn disc_radius(&self) -> f32 {
        match self.kind {
            LightKind::Directional if self.radius > 0.0 => {
                libm::tan(self.radius.min(89.0).to_radians()) as f32
            }
            _ => self.radius as f32,
        }
    }

    /// Whether the light is too wide for a single shadow frustum.
    pub(crate) fn is_omnidirectional(&self) -> bool {
        self.kind == LightKind::Point
            || (self.kind == LightKind::Spot && self.cutoff > Self::MAX_SHADOW_HALF_ANGLE)
    }

    pub(crate) fn validate(&self) -> Result<()> {
        require!(
            self.color.rgb().is_finite() && self.position.as_vec3().is_finite(),
            "a light's `color` and `position` must be finite"
        );
        require!(
            self.direction.try_normalize().is_some(),
            "a light's `direction` must be finite and not zero"
        );
        require!(
            self.attenuation.iter().all(|term| (0.0..f32::INFINITY).contains(term))
                && self.attenuation != [0.0; 3],
            "`attenuation` must not be negative, nor all zero"
        );
        require!(
            (0.0..=180.0).contains(&self.cutoff),
            "`cutoff` is {}, but must be from 0 to 180",
            self.cutoff
        );
        require!((0.0..f32::INFINITY).contains(&self.exponent), "`exponent` must not be negative");
        require!((0.0..f64::INFINITY).contains(&self.radius), "`radius` must not be negative");
        self.shadow.map_or(Ok(()), |shadow| shadow.validate(self.is_omnidirectional()))
    }
}

/// The percentage-closer filter (PCF) of a shadow map.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
#[doc(alias = "PCF")]
pub enum ShadowFilter {
    /// One comparison, which shows the map's texels.
    Hard,
    /// 2x2 PCF: four comparisons with bilinear weights.
    #[default]
    Bilinear,
    /// PCF over a square of [`softness`](Shadow::softness) texels.
    Soft,
}

/// The settings of a shadow map. The biases are in texels, so they suit a scene of any scale.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Shadow {
    /// Texels along a side of the map, or of each face of a point light's cube. 1024 by default.
    pub size: u32,
    /// The filter that smooths shadow edges.
    pub filter: ShadowFilter,
    /// The PCF kernel width of [`ShadowFilter::Soft`] in texels, rounded up to an odd number. 5 by
    /// default.
    pub softness: u32,
    /// The constant bias: a surface counts as this many texels nearer the light. 0.5 by default.
    pub bias: f32,
    /// The slope-scaled bias: a caster is pushed back by the depth that it gains over this many
    /// texels. By default, just as far as the filter reaches. Too little gives shadow acne, and too
    /// much detaches the shadow (peter-panning).
    pub slope_bias: Option<f32>,
}

setters!(Shadow {
    with_size => size: u32,
    with_filter => filter: ShadowFilter,
    with_softness => softness: u32,
    with_bias => bias: f32,
    with_slope_bias => slope_bias: f32,
});

impl Default for Shadow {
    fn default() -> Self {
        Self {
            size: 1024,
            filter: ShadowFilter::default(),
            softness: 5,
            bias: 0.5,
            slope_bias: None,
        }
    }
}

impl Shadow {
    /// The width of the PCF kernel in texels, or 0 for a single comparison.
    pub(crate) fn kernel_width(&self) -> u32 {
        match self.filter {
            ShadowFilter::Hard => 0,
            ShadowFilter::Bilinear => 1,
            ShadowFilter::Soft => self.softness | 1,
        }
    }

    /// The width of the map's empty border, which a whole PCF kernel fits into.
    pub(crate) fn margin(&self) -> u32 {
        self.kernel_width() + 1
    }

    fn validate(&self, is_cube: bool) -> Result<()> {
        limits::check("a shadow's `softness`", self.softness, limits::SHADOW_SOFTNESS)?;
        limits::check(
            "a shadow's `size`",
            self.size,
            if is_cube { limits::CUBE_SIDE } else { limits::PICTURE_SIDE },
        )?;
        let least = 4 * self.margin();
        require!(
            self.size >= least,
            "a shadow's `size` is {}, but its filter needs at least {least}",
            self.size
        );
        require!(
            self.bias.is_finite() && self.slope_bias.is_none_or(f32::is_finite),
            "a shadow's biases must be finite"
        );
        Ok(())
    }
}

/// The lights and the light model.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Lighting {
    /// The global ambient light. 0.2 by default.
    pub ambient: Color,
    /// The specular model: Blinn-Phong or Phong.
    pub highlight: Highlight,
    /// Whether the specular term uses a local or an infinite viewer.
    pub viewer: Viewer,
    /// The colour space of lighting: gamma space, or linear with sRGB decoding and encoding.
    pub space: ColorSpace,
    /// The light sources. None by default.
    pub lights: Vec<Light>,
}

setters!(Lighting {
    with_ambient => ambient: Color,
    with_highlight => highlight: Highlight,
    with_viewer => viewer: Viewer,
    with_space => space: ColorSpace,
});

impl Default for Lighting {
    fn default() -> Self {
        Self {
            ambient: Color::gray(0.2),
            highlight: Highlight::default(),
            viewer: Viewer::default(),
            space: ColorSpace::default(),
            lights: Vec::new(),
        }
    }
}

impl Lighting {
    /// Adds a light.
    #[must_use]
    pub fn with_light(mut self, light: Light) -> Self {
        self.lights.push(light);
        self
    }

    pub(crate) fn validate(&self) -> Result<()> {
        require!(self.ambient.rgb().is_finite(), "`ambient` must be finite");
        limits::check("the number of lights", self.lights.len(), limits::LIGHTS)?;
        let shadows = self.lights.iter().filter(|light| light.shadow.is_some()).count();
        limits::check("the number of lights with shadows", shadows, limits::SHADOWS)?;
        self.lights.iter().try_for_each(Light::validate)
    }
}
