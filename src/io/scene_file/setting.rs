//! The tables that describe the picture, the camera, the lights and the air.

use std::path::PathBuf;

use glam::DVec3;
use serde::{Deserialize, Serialize};

use super::Reader;
use super::values::{Each, List, Rgb, Xyz, copy_keys, rectangle, required};
use crate::error::{Error, Result, require};
use crate::frame::{Dither, DitherMethod, Frame};
use crate::lighting::{Fog, FogMode, Highlight, Light, LightKind, Shadow, Viewer};
use crate::pipeline::{Hardware, PolygonMode, Shading, check_viewport};
use crate::scene::{
    Camera, Method, Projection, RadiositySettings, RaySettings, Supersampling, Switches, Unit,
};
use crate::texture::{ColorSpace, Filter};

#[derive(Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub(super) struct ImageTable {
    pub(super) size: Option<List<u32, 2>>,
    pub(super) background: Option<Rgb>,
    pub(super) background_alpha: Option<f32>,
    pub(super) viewport: Option<List<i32, 4>>,
    pub(super) renderer: Option<Method>,
    pub(super) exposure: Option<f32>,
}

#[derive(Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub(super) struct CameraTable {
    pub(super) eye: Option<Xyz>,
    pub(super) target: Option<Xyz>,
    pub(super) up: Option<Xyz>,
    pub(super) side: Option<Xyz>,
    pub(super) projection: Option<Projection>,
    pub(super) fov: Option<f64>,
    pub(super) focal_length: Option<f64>,
    pub(super) ortho_height: Option<f64>,
    pub(super) near: Option<f64>,
    pub(super) far: Option<f64>,
}

#[derive(Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub(super) struct LightingTable {
    pub(super) ambient: Option<Rgb>,
    pub(super) highlight: Option<Highlight>,
    pub(super) viewer: Option<Viewer>,
    pub(super) space: Option<ColorSpace>,
}

#[derive(Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub(super) struct LightTable {
    pub(super) kind: LightKind,
    pub(super) color: Option<Rgb>,
    pub(super) direction: Option<Xyz>,
    pub(super) position: Option<Xyz>,
    pub(super) attenuation: Option<List<f32, 3>>,
    pub(super) cutoff: Option<f64>,
    pub(super) exponent: Option<f32>,
    pub(super) shadow: Option<Shadow>,
    pub(super) radius: Option<f64>,
}

#[derive(Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub(super) struct SwitchesTable {
    pub(super) off: Option<Vec<Unit>>,
    pub(super) shading: Option<Shading>,
    pub(super) polygon_mode: Option<PolygonMode>,
    pub(super) filter: Option<Filter>,
    pub(super) texture: Option<PathBuf>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct FogTable {
    mode: FogMode,
    color: Option<Rgb>,
    start: Option<f32>,
    end: Option<f32>,
    density: Option<f32>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct DitherTable {
    #[serde(default)]
    method: DitherMethod,
    levels: Option<Each<u32, 3>>,
    gray: Option<bool>,
    cell: Option<u32>,
}

/// Names the key in an error that speaks only of its value.
fn about(key: &str) -> impl Fn(Error) -> Error {
    move |error| Error::Invalid(format!("`{key}`: {error}"))
}

impl Reader<'_, '_> {
    pub(super) fn image(&mut self, table: ImageTable) -> Result<()> {
        let scene = &mut self.scene;
        copy_keys!(table => scene; background, background_alpha, renderer, exposure);
        scene.validate()?;
        require!(scene.background.rgb().is_finite(), "`background` must be finite");
        require!(
            (0.0..=1.0).contains(&scene.background_alpha),
            "`background_alpha` must be from 0 to 1"
        );
        scene.size = table.size.map_or(scene.size, |size| size.0);
        scene.viewport =
            table.viewport.map(|list| rectangle("viewport", list)).transpose()?.or(scene.viewport);
        scene.viewport.map_or(Ok(()), check_viewport).map_err(about("viewport"))?;
        Frame::check_size(scene.size).map_err(about("size"))
    }

    pub(super) fn camera(&mut self, table: CameraTable) -> Result<()> {
        let camera = &mut self.scene.camera;
        *camera = Camera::default();
        (camera.eye, camera.target) = (table.eye.map(DVec3::from), table.target.map(DVec3::from));
        if table.ortho_height.is_some() {
            camera.projection = Projection::Orthographic;
        }
        copy_keys!(table => camera; up, side, projection, fov, ortho_height, near, far);
        if let Some(millimetres) = table.focal_length {
            require!(table.fov.is_none(), "`focal_length` and `fov` say the same; give one");
            require!(millimetres > 0.0, "`focal_length` must be above 0");
            *camera = camera.with_focal_length(millimetres);
        }
        let is_perspective = camera.projection == Projection::Perspective;
        require!(
            is_perspective || camera.fov.is_none(),
            "`fov` has no place in an orthographic camera"
        );
        require!(
            !is_perspective || camera.ortho_height.is_none(),
            "`ortho_height` has no place in a perspective camera"
        );
        camera.validate()
    }

    pub(super) fn lighting(&mut self, table: LightingTable) -> Result<()> {
        copy_keys!(table => self.scene.lighting; ambient, highlight, viewer, space);
        self.scene.lighting.validate()
    }

    pub(super) fn light(&mut self, table: LightTable) -> Result<()> {
        let position = |owner| required(table.position, owner, "position");
        let direction = |owner| required(table.direction, owner, "direction");
        let mut light = match table.kind {
            LightKind::Directional => Light::directional(direction("a directional light")?),
            LightKind::Point => Light::point(position("a point light")?),
            LightKind::Spot => {
                let owner = "a spot light";
                Light::spot(
                    position(owner)?,
                    direction(owner)?,
                    required(table.cutoff, owner, "cutoff")?,
                )
            }
        };
        copy_keys!(table => light; color, exponent, shadow, radius);
        light.attenuation = table.attenuation.map_or(light.attenuation, |terms| terms.0);
        self.scene.lighting.lights.push(light);
        self.scene.lighting.validate()
    }

    pub(super) fn fog(&mut self, table: FogTable) -> Result<()> {
        let mut fog = Fog { mode: table.mode, ..Fog::linear(self.scene.background, 0.0, 1.0) };
        copy_keys!(table => fog; color, start, end, density);
        self.scene.fog.insert(fog).validate()
    }

    pub(super) fn supersampling(&mut self, supersampling: Supersampling) -> Result<()> {
        self.scene.supersampling = supersampling;
        supersampling.validate()
    }

    pub(super) fn hardware(&mut self, hardware: Hardware) -> Result<()> {
        self.scene.hardware = hardware;
        hardware.validate()
    }

    pub(super) fn ray(&mut self, settings: RaySettings) -> Result<()> {
        self.scene.ray = settings;
        settings.validate()
    }

    pub(super) fn radiosity(&mut self, settings: RadiositySettings) -> Result<()> {
        self.scene.radiosity = settings;
        settings.validate()
    }

    pub(super) fn switches(&mut self, table: SwitchesTable) -> Result<()> {
        let SwitchesTable { off, shading, polygon_mode, filter, texture } = table;
        let texture = texture.map(|name| self.picture(&name, 1.0)).transpose()?;
        self.scene.switches =
            Switches { off: off.unwrap_or_default(), shading, polygon_mode, filter, texture };
        Ok(())
    }

    pub(super) fn dither(&mut self, table: DitherTable) -> Result<()> {
        let mut dither = Dither::from(table.method);
        copy_keys!(table => dither; levels, gray, cell);
        self.scene.dither.insert(dither).validate()
    }
}
