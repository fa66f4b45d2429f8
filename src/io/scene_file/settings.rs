//! The tables for the image, the lights, the fog and the renderer's settings.

use std::path::PathBuf;

use glam::DVec3;
use serde::{Deserialize, Serialize};

use super::keyframes::{Keyframes, LightKeyframe, read_track};
use super::reader::Reader;
use super::values::{List, OneOrEach, Rgb, Xyz, copy_keys, rectangle};
use crate::error::{Error, Result, require};
use crate::frame::{Bits, Dither, DitherMethod, Frame, Msaa, Rectangle};
use crate::lighting::{Fog, FogMode, Highlight, LightKind, Viewer};
use crate::pass::{Light, Shadow, State};
use crate::pipeline::{Hardware, PolygonMode, Shading, check_viewport};
use crate::scene::{
    Easing, LightTrack, PhotonSettings, RadiositySettings, RaySettings, RendererKind, Scene,
    Supersampling, Switches, Unit,
};
use crate::texture::{ColorSpace, Filter};

#[derive(Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub(super) struct ImageTable {
    pub(super) size: Option<List<u32, 2>>,
    pub(super) bits: Option<Bits>,
    pub(super) msaa: Option<Msaa>,
    pub(super) background: Option<Rgb>,
    pub(super) background_alpha: Option<f32>,
    pub(super) viewport: Option<List<i32, 4>>,
    pub(super) renderer: Option<RendererKind>,
    pub(super) exposure: Option<f32>,
}

impl From<&Scene> for ImageTable {
    fn from(scene: &Scene) -> Self {
        let list = |Rectangle { x, y, width, height }| List([x, y, width as i32, height as i32]);
        Self {
            size: Some(List(scene.size)),
            bits: Some(scene.bits),
            msaa: Some(scene.msaa),
            background: Some(scene.background.into()),
            background_alpha: Some(scene.background_alpha),
            viewport: scene.viewport.map(list),
            renderer: Some(scene.renderer),
            exposure: Some(scene.exposure),
        }
    }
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
    #[serde(default, skip_serializing)]
    pub(super) keyframes: Keyframes<LightKeyframe>,
}

impl From<&Light> for LightTable {
    fn from(light: &Light) -> Self {
        let has_position = light.kind != LightKind::Directional;
        let is_spot = light.kind == LightKind::Spot;
        Self {
            kind: light.kind,
            color: Some(light.color.into()),
            direction: (light.kind != LightKind::Point).then_some(List(light.direction.into())),
            position: has_position.then_some(List(light.position.into())),
            attenuation: has_position.then_some(List(light.attenuation)),
            cutoff: is_spot.then_some(light.cutoff),
            exponent: is_spot.then_some(light.exponent),
            shadow: light.shadow,
            radius: Some(light.radius),
            keyframes: Vec::new(),
        }
    }
}

#[derive(Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub(super) struct SwitchesTable {
    pub(super) off: Option<Vec<Unit>>,
    pub(super) shading: Option<Shading>,
    pub(super) polygon_mode: Option<PolygonMode>,
    pub(super) filter: Option<Filter>,
    pub(super) texture: Option<PathBuf>,
    pub(super) point_size: Option<f32>,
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
    levels: Option<OneOrEach<u32, 3>>,
    gray: Option<bool>,
    cell: Option<u32>,
}

/// Prefixes the key to an error that mentions only its value.
pub(super) fn with_key(key: &str) -> impl Fn(Error) -> Error {
    move |error| Error::Invalid(format!("`{key}`: {error}"))
}

pub(super) fn read_image(reader: &mut Reader, table: ImageTable) -> Result<()> {
    reader.lints.check_color_range(&[("background", table.background)]);
    let scene = &mut reader.scene;
    copy_keys!(table => scene; bits, msaa, background, background_alpha, renderer, exposure);
    scene.validate()?;
    require!(scene.background.rgb().is_finite(), "`background` must be finite");
    require!(
        (0.0..=1.0).contains(&scene.background_alpha),
        "`background_alpha` must be from 0 to 1"
    );
    scene.size = table.size.map_or(scene.size, |size| size.0);
    scene.is_size_chosen |= table.size.is_some();
    scene.viewport =
        table.viewport.map(|list| rectangle("viewport", list)).transpose()?.or(scene.viewport);
    scene.viewport.map_or(Ok(()), check_viewport).map_err(with_key("viewport"))?;
    Frame::check_size(scene.size).map_err(with_key("size"))
}

pub(super) fn read_lighting(reader: &mut Reader, table: LightingTable) -> Result<()> {
    reader.lints.check_color_range(&[("ambient", table.ambient)]);
    copy_keys!(table => reader.scene.lighting; ambient, highlight, viewer, space);
    reader.scene.lighting.validate()
}

pub(super) fn read_light(reader: &mut Reader, table: LightTable) -> Result<()> {
    let mut light = Light { kind: table.kind, ..Light::point(DVec3::ZERO) };
    copy_keys!(table => light; color, direction, position, cutoff, exponent, shadow, radius);
    light.attenuation = table.attenuation.map_or(light.attenuation, |terms| terms.0);
    let posed = |track: &LightTrack, time: f64| {
        let mut light = light;
        track.pose(&mut light, time);
        let keyframes = &track.direction.0;
        let so_far = &keyframes[..keyframes.partition_point(|keyframe| keyframe.time <= time)];
        require!(
            !so_far.last_chunk().is_some_and(|[from, to]| to.time == time
                && from.easing != Easing::Step
                && from.value.normalize().dot(to.value.normalize()) < -0.9999),
            "`direction` is opposite to the one before; a keyframe between them must say which way it turns"
        );
        light.validate().map(|()| light)
    };
    let is_animated = !table.keyframes.is_empty();
    let track = read_track(reader, table.keyframes, |track, time| posed(track, time).map(drop))?;
    let position = ("position", table.position.is_some(), &track.position);
    let direction = ("direction", table.direction.is_some(), &track.direction);
    let cutoff = ("cutoff", table.cutoff.is_some(), &track.cutoff);
    let (owner, required) = match table.kind {
        LightKind::Directional => ("a directional light", vec![direction]),
        LightKind::Point => ("a point light", vec![position]),
        LightKind::Spot => ("a spot light", vec![position, direction, cutoff]),
    };
    for (key, is_given, curve) in [position, direction, cutoff] {
        let is_required = required.iter().any(|entry| entry.0 == key);
        reader.lints.check_unused(owner, &[(key, is_given && !is_required)]);
        require!(
            is_required || curve.0.is_empty(),
            "`keyframes` change `{key}`, which {owner} does not have"
        );
    }
    for (key, is_given, curve) in required {
        require!(is_given || !curve.0.is_empty(), "{owner} needs `{key}`");
    }
    let lights = &mut reader.scene.lighting.lights;
    lights.push(posed(&track, 0.0)?);
    reader.scene.animation.lights.extend(is_animated.then_some((lights.len() - 1, track)));
    reader.scene.lighting.validate()
}

pub(super) fn read_fog(reader: &mut Reader, table: FogTable) -> Result<()> {
    reader.lints.check_color_range(&[("color", table.color)]);
    if table.mode == FogMode::Linear {
        reader.lints.check_unused("linear fog", &[("density", table.density.is_some())]);
    } else {
        reader.lints.check_unused(
            "exponential fog",
            &[("start", table.start.is_some()), ("end", table.end.is_some())],
        );
    }
    let mut fog = Fog { mode: table.mode, ..Fog::linear(reader.scene.background, 0.0, 1.0) };
    copy_keys!(table => fog; color, start, end, density);
    reader.scene.fog.insert(fog).validate()
}

pub(super) fn read_supersampling(reader: &mut Reader, supersampling: Supersampling) -> Result<()> {
    reader.scene.supersampling = supersampling;
    supersampling.validate()
}

pub(super) fn read_hardware(reader: &mut Reader, hardware: Hardware) -> Result<()> {
    reader.scene.hardware = hardware;
    hardware.validate()
}

pub(super) fn read_ray(reader: &mut Reader, settings: RaySettings) -> Result<()> {
    reader.scene.ray = settings;
    settings.validate()
}

pub(super) fn read_radiosity(reader: &mut Reader, settings: RadiositySettings) -> Result<()> {
    reader.scene.radiosity = settings;
    settings.validate()
}

pub(super) fn read_photon(reader: &mut Reader, settings: PhotonSettings) -> Result<()> {
    reader.scene.photon = settings;
    settings.validate()
}

pub(super) fn read_switches(reader: &mut Reader, table: SwitchesTable) -> Result<()> {
    let SwitchesTable { off, shading, polygon_mode, filter, texture, point_size } = table;
    point_size.map_or(Ok(()), |size| State::default().with_point_size(size).validate())?;
    let texture = texture.map(|name| reader.load_image(&name, 1.0)).transpose()?;
    reader.scene.switches = Switches {
        off: off.unwrap_or_default(),
        shading,
        polygon_mode,
        filter,
        texture,
        point_size,
    };
    Ok(())
}

pub(super) fn read_dither(reader: &mut Reader, table: DitherTable) -> Result<()> {
    let mut dither = Dither::from(table.method);
    copy_keys!(table => dither; levels, gray, cell);
    reader.scene.dither.insert(dither).validate()
}
