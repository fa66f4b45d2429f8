//! Materials.

use crate::color::Color;
use crate::error::{Result, require};
use crate::frame::Msaa;
use crate::lighting::{Blend, Combine, MeasuredBrdf, Subsurface, fresnel_reflectance};
use crate::pipeline::{AlphaTest, Compare, Map, OutputBlock, StoredAlpha};
use crate::setters::setters;
use crate::texture::{Mapping, Texture};

/// How a scene depth-sorts a blended surface.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Sorting {
    /// Whole parts, by the centres of their bounds, as a program for a fixed-function chip would.
    #[default]
    PerPart,
    /// The fragments of each pixel (order-independent transparency), with opaque fragments writing
    /// depth. A model that was made for other viewers may overlap itself in any order.
    PerPixel,
}

/// Baked ambient occlusion. It applies only to per-pixel shading.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Occlusion {
    /// The red channel scales the ambient light.
    pub(crate) map: Texture,
    /// From 0, for no effect, to 1.
    pub(crate) strength: f32,
}

/// The colours, textures and blending of a surface.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Material {
    /// Its name in the source file.
    pub name: Option<String>,
    /// The diffuse reflectance, by Lambert's law. 0.8 by default.
    pub diffuse: Color,
    /// The ambient reflectance; by default, `diffuse`.
    pub ambient: Option<Color>,
    /// The specular reflectance. Black by default.
    pub specular: Color,
    /// The emissive colour. Black by default.
    pub emission: Color,
    /// The specular exponent: the higher, the smaller the highlights. 32 by default.
    pub shininess: f32,
    /// The alpha of the surface. Below 1, it is blended by alpha unless `blend` says otherwise.
    pub opacity: f32,
    /// The first texture unit.
    pub texture: Option<Texture>,
    /// How `texture` is combined with the lit colour.
    pub combine: Combine,
    /// The second texture unit, for a light map or a detail map.
    pub second_texture: Option<Texture>,
    /// How `second_texture` is combined with the output of the first unit.
    pub second_combine: Combine,
    /// Multiplies the specular term and the environment reflection.
    pub specular_map: Option<Texture>,
    /// Multiplies `emission`, which is then added after the texture units.
    pub emission_map: Option<Texture>,
    /// Multiplies alpha by the map's alpha channel, or by its red channel if it has no alpha.
    pub opacity_map: Option<Texture>,
    /// A tangent-space normal map (MikkTSpace), with green towards increasing t. It forces
    /// per-pixel shading.
    pub normal_map: Option<Texture>,
    /// Multiplies the slopes of `normal_map`. 1 by default.
    pub normal_strength: f32,
    /// A bump map, with the height in its red channel. It forces per-pixel shading.
    #[doc(alias = "bump_map")]
    pub height_map: Option<Texture>,
    /// The bump scale: the height of white above black in `height_map`, in the mesh's units. 0.02
    /// by default.
    pub height: f32,
    /// The blend state. With `None`, an opaque surface overwrites the destination.
    pub blend: Option<Blend>,
    /// The alpha test: fragments with less alpha are discarded.
    pub alpha_cutoff: Option<f32>,
    /// Under [multisampling](crate::Msaa), converts alpha to a coverage mask. That replaces the
    /// alpha test and alpha blending, and needs no sorting. Without multisampling those apply as
    /// usual, and a material that has neither is alpha-tested at 0.5.
    pub alpha_to_coverage: bool,
    /// The weight of the reflected environment.
    pub reflectivity: f32,
    /// The weight of the refracted environment.
    pub transmission: f32,
    /// The index of refraction (IOR) for `transmission`, by Snell's law. The default of 1.5 is that
    /// of glass.
    #[doc(alias = "ior")]
    pub refractive_index: f32,
    /// For glossy reflection and refraction in the ray tracer: the slope of the cone in which rays
    /// scatter, from 0 (the default) to 1.
    pub roughness: f32,
    /// Whether traced glass follows Fresnel's equations, by which a part of `transmission` is
    /// reflected: little head-on, and nearly all at a grazing angle. With `subsurface`, only the
    /// refracted part of the light enters and leaves. Off by default.
    pub fresnel: bool,
    /// Under rays, subsurface scattering replaces the diffuse term of the scene's lights.
    pub subsurface: Option<Subsurface>,
    /// Under rays, this table replaces the diffuse and specular terms of the scene's lights.
    pub brdf: Option<MeasuredBrdf>,
    pub(crate) occlusion: Option<Occlusion>,
    pub(crate) sorting: Sorting,
}

setters!(Material {
    with_name => name: String,
    with_diffuse => diffuse: Color,
    with_ambient => ambient: Color,
    with_specular => specular: Color,
    with_emission => emission: Color,
    with_shininess => shininess: f32,
    with_opacity => opacity: f32,
    with_texture => texture: Texture,
    with_combine => combine: Combine,
    with_second_texture => second_texture: Texture,
    with_second_combine => second_combine: Combine,
    with_specular_map => specular_map: Texture,
    with_emission_map => emission_map: Texture,
    with_opacity_map => opacity_map: Texture,
    with_normal_map => normal_map: Texture,
    with_normal_strength => normal_strength: f32,
    with_height_map => height_map: Texture,
    with_height => height: f32,
    with_blend => blend: Blend,
    with_alpha_cutoff => alpha_cutoff: f32,
    with_alpha_to_coverage => alpha_to_coverage: bool,
    with_reflectivity => reflectivity: f32,
    with_transmission => transmission: f32,
    with_refractive_index => refractive_index: f32,
    with_roughness => roughness: f32,
    with_fresnel => fresnel: bool,
});

impl Default for Material {
    fn default() -> Self {
        Self {
            name: None,
            diffuse: Color::gray(0.8),
            ambient: None,
            specular: Color::BLACK,
            emission: Color::BLACK,
            shininess: 32.0,
            opacity: 1.0,
            texture: None,
            combine: Combine::default(),
            second_texture: None,
            second_combine: Combine::default(),
            specular_map: None,
            emission_map: None,
            opacity_map: None,
            normal_map: None,
            normal_strength: 1.0,
            height_map: None,
            height: 0.02,
            blend: None,
            alpha_cutoff: None,
            alpha_to_coverage: false,
            reflectivity: 0.0,
            transmission: 0.0,
            refractive_index: 1.5,
            roughness: 0.0,
            fresnel: false,
            subsurface: None,
            brdf: None,
            occlusion: None,
            sorting: Sorting::default(),
        }
    }
}

impl Material {
    /// Sets [`subsurface`](Self::subsurface). It also sets `diffuse`, which stands in for it under
    /// the other renderers and under ambient light, to the medium's diffuse reflectance.
    #[must_use]
    pub fn with_subsurface(self, medium: Subsurface) -> Self {
        Self { diffuse: medium.reflectance().into(), subsurface: Some(medium), ..self }
    }

    /// Sets [`brdf`](Self::brdf). It also sets `diffuse`, which stands in for it under the other
    /// renderers and under ambient light, to the table's albedo.
    #[must_use]
    pub fn with_brdf(self, brdf: MeasuredBrdf) -> Self {
        Self { diffuse: brdf.albedo().into(), brdf: Some(brdf), ..self }
    }

    /// The fraction of light that enters it at this cosine: all, unless it has `fresnel`.
    pub(crate) fn fresnel_transmittance(&self, cosine: f32, refractive_index: f32) -> f32 {
        let reflectance = || fresnel_reflectance(cosine, 1.0 / refractive_index).unwrap_or(1.0);
        if self.fresnel { 1.0 - reflectance() } else { 1.0 }
    }

    /// Whether rays light it by another model than the illumination equation.
    pub(crate) fn has_scattering_model(&self) -> bool {
        self.subsurface.is_some() || self.brdf.is_some()
    }

    /// The blend that is asked for, or that a translucent surface implies.
    pub(crate) fn blending(&self) -> Option<Blend> {
        let is_translucent =
            self.opacity < 1.0 || (self.opacity_map.is_some() && self.alpha_cutoff.is_none());
        self.blend.or(is_translucent.then_some(Blend::ALPHA))
    }

    /// The reference of the alpha test that is asked for, or that stands in for alpha to coverage.
    pub(crate) fn cutoff(&self) -> Option<f32> {
        self.alpha_cutoff.or((self.alpha_to_coverage && self.blending().is_none()).then_some(0.5))
    }

    /// Its output registers, for a frame with these samples.
    pub(crate) fn output_block(&self, msaa: Msaa) -> OutputBlock {
        let alpha_to_coverage = self.alpha_to_coverage && msaa != Msaa::Off;
        let cutoff = self.cutoff().filter(|_| !alpha_to_coverage);
        OutputBlock {
            alpha_test: cutoff.map(|reference| AlphaTest::new(Compare::GreaterOrEqual, reference)),
            alpha_to_coverage,
            blend: self.blending().filter(|&blend| !(alpha_to_coverage && blend == Blend::ALPHA)),
            stored_alpha: StoredAlpha::One,
            ..OutputBlock::default()
        }
    }

    /// The texture in one slot.
    pub(crate) fn map(&self, map: Map) -> Option<&Texture> {
        match map {
            Map::Normal => self.normal_map.as_ref(),
            Map::Height => self.height_map.as_ref(),
            Map::Texture => self.texture.as_ref(),
            Map::SecondTexture => self.second_texture.as_ref(),
            Map::Opacity => self.opacity_map.as_ref(),
            Map::Specular => self.specular_map.as_ref(),
            Map::Emission => self.emission_map.as_ref(),
            Map::Occlusion => self.occlusion.as_ref().map(|occlusion| &occlusion.map),
            Map::Reflection | Map::Refraction => None,
        }
    }

    pub(crate) fn textures(&self) -> impl Iterator<Item = &Texture> {
        Map::ALL.into_iter().filter_map(|map| self.map(map))
    }

    /// Whether it is fully opaque, with no blending, alpha test or transmission.
    pub(crate) fn is_opaque(&self) -> bool {
        self.blending().is_none() && self.cutoff().is_none() && self.transmission == 0.0
    }

    pub(crate) fn has_maps(&self) -> bool {
        self.textures().next().is_some()
    }

    pub(crate) fn has_bump_map(&self) -> bool {
        self.normal_map.is_some() || self.height_map.is_some()
    }

    /// All the textures, for setting them alike.
    pub fn textures_mut(&mut self) -> impl Iterator<Item = &mut Texture> {
        let Self {
            texture,
            second_texture,
            specular_map,
            emission_map,
            opacity_map,
            normal_map,
            height_map,
            occlusion,
            ..
        } = self;
        [texture, second_texture, specular_map, emission_map, opacity_map, normal_map, height_map]
            .into_iter()
            .flatten()
            .chain(occlusion.as_mut().map(|occlusion| &mut occlusion.map))
    }

    /// Checks that its values are in range.
    #[doc(hidden)]
    pub fn validate(&self) -> Result<()> {
        self.subsurface.as_ref().map_or(Ok(()), Subsurface::validate)?;
        require!(
            self.subsurface.is_none() || self.brdf.is_none(),
            "a material may have `subsurface` or `brdf`, but not both"
        );
        let colors = [self.diffuse, self.ambient.unwrap_or_default(), self.specular, self.emission];
        let numbers = [self.normal_strength, self.height, self.reflectivity, self.transmission];
        require!(
            colors.iter().all(|color| color.rgb().is_finite())
                && numbers.iter().all(|number| number.is_finite()),
            "a material's colours and numbers must be finite"
        );
        require!(
            (0.0..f32::INFINITY).contains(&self.shininess),
            "`shininess` must not be negative"
        );
        for (name, value) in [
            ("opacity", self.opacity),
            ("roughness", self.roughness),
            ("alpha_cutoff", self.alpha_cutoff.unwrap_or(0.0)),
        ] {
            require!((0.0..=1.0).contains(&value), "`{name}` is {value}, but must be from 0 to 1");
        }
        require!(
            self.refractive_index.is_finite() && self.refractive_index > 0.0,
            "`refractive_index` must be positive"
        );
        require!(
            self.normal_map.as_ref().is_none_or(|map| map.mapping == Mapping::Mesh),
            "a normal map needs the mapping \"mesh\", from which its tangents come"
        );
        self.textures().try_for_each(Texture::validate)
    }
}
