//! Scene-wide state overrides, for seeing what each pipeline unit contributes to the image.

use std::sync::Arc;

use crate::color::Color;
use crate::pass::{Material, State};
use crate::pipeline::{Cull, DepthTest, PolygonMode, Shading};
use crate::setters::setters;
use crate::texture::{Filter, Image, Texture};

/// A pipeline feature that can be disabled.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Deserialize, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Unit {
    /// Face culling.
    Culling,
    /// User clip planes.
    ClipPlanes,
    /// The scissor test.
    Scissor,
    /// The stencil test.
    Stencil,
    /// The depth test. Without it, whatever is drawn last is on top.
    Depth,
    /// Normal maps and height maps.
    Bumps,
    /// Shadow maps.
    Shadows,
    /// Lighting.
    Lighting,
    /// Specular highlights.
    Highlights,
    /// All textures except bump, normal and environment maps.
    Textures,
    /// Environment-mapped reflection and refraction.
    Reflections,
    /// The skybox.
    Skybox,
    /// Fog.
    Fog,
    /// The alpha test, and alpha to coverage.
    AlphaTest,
    /// Blending.
    Blending,
    /// Supersampling.
    Supersampling,
    /// The compositing of layers.
    Layers,
    /// Dither.
    Dither,
    /// Multisample anti-aliasing.
    Msaa,
}

/// Overrides that apply to every object, whatever its own state. By default there are none.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
#[doc(alias = "Overrides")]
pub struct Switches {
    /// The units that are disabled.
    pub off: Vec<Unit>,
    /// The shading model.
    pub shading: Option<Shading>,
    /// The polygon mode.
    pub polygon_mode: Option<PolygonMode>,
    /// The filter of every material's textures.
    pub filter: Option<Filter>,
    /// An image that replaces every material's diffuse colour and first texture.
    pub texture: Option<Image>,
    /// The point size, in pixels.
    pub point_size: Option<f32>,
}

setters!(Switches {
    with_off => off: impl Into<Vec<Unit>>,
    with_shading => shading: Shading,
    with_polygon_mode => polygon_mode: PolygonMode,
    with_filter => filter: Filter,
    with_texture => texture: Image,
    with_point_size => point_size: f32,
});

impl Switches {
    pub(super) fn apply(&self, state: &mut State) {
        state.shading = self.shading.unwrap_or(state.shading);
        state.polygon_mode = self.polygon_mode.unwrap_or(state.polygon_mode);
        state.point_size = self.point_size.unwrap_or(state.point_size);
        let mut material = Material::clone(&state.material);
        if let Some(picture) = &self.texture {
            material =
                material.with_diffuse(Color::WHITE).with_texture(Texture::from(picture.clone()));
        }
        if let Some(filter) = self.filter {
            material.textures_mut().for_each(|texture| texture.filter = filter);
        }
        for unit in &self.off {
            unit.disable_in_state(state, &mut material);
        }
        state.material = Arc::new(material);
    }
}

impl Unit {
    fn disable_in_state(self, state: &mut State, material: &mut Material) {
        match self {
            Self::Culling => state.cull = Cull::None,
            Self::ClipPlanes => state.clip_planes.clear(),
            Self::Scissor => state.scissor = None,
            Self::Stencil => state.stencil = None,
            Self::Depth => state.depth = DepthTest::OFF,
            Self::Bumps => (material.normal_map, material.height_map) = (None, None),
            Self::Lighting => state.shading = Shading::Unlit,
            Self::Highlights => material.specular = Color::BLACK,
            Self::Textures => {
                // Without its map, the emission would cover the whole surface.
                if material.emission_map.take().is_some() {
                    material.emission = Color::BLACK;
                }
                (material.texture, material.second_texture) = (None, None);
                (material.specular_map, material.opacity_map) = (None, None);
                material.occlusion = None;
            }
            Self::Reflections => (material.reflectivity, material.transmission) = (0.0, 0.0),
            Self::Fog => state.fog = None,
            Self::AlphaTest => {
                material.alpha_to_coverage = false;
                // Without a cutoff, the map would ask for blending instead.
                if material.alpha_cutoff.take().is_some() {
                    material.opacity_map = None;
                }
            }
            Self::Blending => {
                (material.blend, material.opacity) = (None, 1.0);
                material.opacity_map.take_if(|_| material.alpha_cutoff.is_none());
            }
            Self::Shadows
            | Self::Skybox
            | Self::Supersampling
            | Self::Msaa
            | Self::Layers
            | Self::Dither => {}
        }
    }
}
