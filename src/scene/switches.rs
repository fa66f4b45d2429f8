//! Switches that overrule a whole scene, to see what each unit adds to its picture.

use std::borrow::Cow;
use std::sync::Arc;

use super::{Scene, Supersampling};
use crate::color::Color;
use crate::frame::Msaa;
use crate::pass::{Material, State};
use crate::pipeline::{Cull, DepthTest, PolygonMode, Shading};
use crate::setters::setters;
use crate::texture::{Filter, Image, Texture};

/// A part of the chip that can be switched off.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Deserialize, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Unit {
    /// Face culling.
    Culling,
    /// The objects' own clip planes.
    ClipPlanes,
    /// The scissor test.
    Scissor,
    /// The stencil test.
    Stencil,
    /// The z-buffer. Without it, what is drawn last is on top.
    Depth,
    /// Normal maps and height maps.
    Bumps,
    /// Shadow maps.
    Shadows,
    /// The illumination equation.
    Lighting,
    /// Its specular term.
    Highlights,
    /// All maps but bumps and the environment.
    Textures,
    /// Reflection and refraction of the environment.
    Reflections,
    /// The environment as the background.
    Skybox,
    /// Fog.
    Fog,
    /// The alpha test, and alpha to coverage.
    AlphaTest,
    /// Blending.
    Blending,
    /// Supersampling.
    Supersampling,
    /// Pictures laid over or under the scene's.
    Layers,
    /// Dither.
    Dither,
    /// Multisample anti-aliasing.
    Msaa,
}

/// Settings that hold for every object, whatever its own state says. By default there are none.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Switches {
    /// The units that do nothing.
    pub off: Vec<Unit>,
    /// Where surfaces are lit.
    pub shading: Option<Shading>,
    /// What is drawn of each triangle.
    pub polygon_mode: Option<PolygonMode>,
    /// The filter of every material's textures.
    pub filter: Option<Filter>,
    /// A picture on every surface, in place of its colour and its first texture.
    pub texture: Option<Image>,
    /// The side of every point, in pixels.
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
    fn apply(&self, state: &mut State) {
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
            unit.remove_from(state, &mut material);
        }
        state.material = Arc::new(material);
    }
}

impl Unit {
    fn remove_from(self, state: &mut State, material: &mut Material) {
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

    fn remove_from_scene(self, scene: &mut Scene) {
        match self {
            Self::Shadows => scene.lighting.lights.iter_mut().for_each(|light| light.shadow = None),
            Self::Reflections => scene.objects.iter_mut().for_each(|object| object.probe = None),
            Self::Skybox => scene.skybox = false,
            Self::Fog => scene.fog = None,
            Self::Supersampling => scene.supersampling = Supersampling::default(),
            Self::Msaa => scene.msaa = Msaa::Off,
            Self::Layers => scene.layers.clear(),
            Self::Dither => scene.dither = None,
            _ => {}
        }
    }
}

impl Scene {
    /// The scene as its switches and its exposure leave it, with the points of a cloud sized.
    pub(crate) fn switched(&self) -> Cow<'_, Self> {
        let has_cloud = self.objects.iter().any(|object| object.is_bare_cloud);
        if self.switches == Switches::default() && self.exposure == 1.0 && !has_cloud {
            return Cow::Borrowed(self);
        }
        let exposed = |color: Color| Color::from(color.rgb() * self.exposure);
        let mut scene = Self { switches: Switches::default(), exposure: 1.0, ..self.clone() };
        scene.objects.iter_mut().for_each(|object| object.size_points(self.size));
        for part in scene.objects.iter_mut().flat_map(|object| &mut object.parts) {
            self.switches.apply(&mut part.state);
            let material = Arc::make_mut(&mut part.state.material);
            material.emission = exposed(material.emission);
        }
        scene.lighting.ambient = exposed(scene.lighting.ambient);
        scene.lighting.lights.iter_mut().for_each(|light| light.color = exposed(light.color));
        self.switches.off.iter().for_each(|unit| unit.remove_from_scene(&mut scene));
        Cow::Owned(scene)
    }
}
