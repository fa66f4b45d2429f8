//! The flags shared by the commands that render.

use std::path::{Path, PathBuf};

use edgewalk::app::{InputKind, Subject, variants};
use edgewalk::{
    Animation, Axis, Capture, Color, Error, FileKind, Filter, Image, Msaa, Pipeline, PolygonMode,
    Projection, RendererKind, Result, Scene, Sequence, Shading, SimdLevel, Switches, Turned,
    Turntable, Unit, Viewpoint,
};

use crate::choices;
use crate::loading::{self, Strictness};

/// Flags that change the speed, and never the picture.
#[derive(clap::Args, Clone, Copy, Default)]
#[command(next_help_heading = "Performance (no effect on the picture)")]
pub(crate) struct CpuOptions {
    /// The number of render threads [default: one per core].
    #[arg(long, value_name = "N")]
    pub(crate) threads: Option<usize>,
    /// The SIMD instruction set [default: auto, the widest available].
    #[arg(long, value_name = "LEVEL", value_parser = choices::of::<SimdLevel>())]
    pub(crate) simd: Option<SimdLevel>,
}

impl CpuOptions {
    pub(crate) fn pipeline(&self) -> Result<Pipeline> {
        let pipeline = Pipeline::new().with_simd(self.simd.unwrap_or_default())?;
        match self.threads {
            Some(count) => pipeline.with_threads(count),
            None => Ok(pipeline),
        }
    }
}

/// Flags that override what the file says.
#[derive(clap::Args)]
#[command(next_help_heading = "Picture")]
pub(crate) struct Overrides {
    /// The size in pixels, such as 1920x1080.
    #[arg(long, value_name = "WxH", value_parser = size)]
    pub(crate) size: Option<[u32; 2]>,
    /// The rendering method: rasterization, ray tracing, radiosity or photon mapping.
    #[arg(long, value_name = "KIND", value_parser = choices::of::<RendererKind>())]
    renderer: Option<RendererKind>,
    /// The camera's azimuth (right of the front) and elevation, in degrees [model: 25,20].
    #[arg(long, value_name = "AZIMUTH,ELEVATION", value_parser = angles, allow_hyphen_values = true)]
    view: Option<[f64; 2]>,
    /// The model's up axis [default: y].
    #[arg(long, value_name = "AXIS", ignore_case = true, value_parser = choices::of::<Axis>())]
    up: Option<Axis>,
    /// The vertical field of view of a perspective camera, in degrees.
    #[arg(long, value_name = "DEGREES", conflicts_with = "projection")]
    fov: Option<f64>,
    /// The camera's projection.
    #[arg(long, value_parser = choices::of::<Projection>())]
    projection: Option<Projection>,
    /// Look through one of a glTF model's cameras, by name or index. `edgewalk info` lists them.
    #[arg(long, value_name = "NAME", conflicts_with_all = ["view", "fov", "projection", "poses"])]
    pub(crate) camera: Option<String>,
    /// One frame for each camera of NeRF's transforms.json or COLMAP's images.txt, or of their folder.
    #[arg(long, value_name = "FILE", conflicts_with_all = ["view", "fov", "projection"])]
    pub(crate) poses: Option<PathBuf>,
    /// Play one of a glTF model's animations, by name or index, or "all" of them at once.
    #[arg(long, value_name = "NAME")]
    pub(crate) animation: Option<String>,
    /// The background: "transparent", "white", "black", #RRGGBB, or R,G,B from 0 to 1.
    #[arg(long, value_name = "COLOR", value_parser = background)]
    background: Option<(Color, f32)>,
    /// The shading of every object: unlit, or lit per face, per vertex or per pixel.
    #[arg(long, value_parser = choices::of::<Shading>())]
    shading: Option<Shading>,
    /// Draw triangles filled, as a wireframe, or as points.
    #[arg(long, value_name = "MODE", value_parser = choices::of::<PolygonMode>())]
    polygon_mode: Option<PolygonMode>,
    /// The filter for every texture.
    #[arg(long, value_parser = choices::of::<Filter>())]
    filter: Option<Filter>,
    /// A texture for every surface, for a model that has none.
    #[arg(long, value_name = "FILE")]
    pub(crate) texture: Option<PathBuf>,
    /// The size of every point, in pixels [default: for a bare point cloud, chosen from the point
    /// count].
    #[arg(long, value_name = "PIXELS", value_parser = point_size)]
    point_size: Option<f32>,
    /// Pipeline units to switch off, such as fog,shadows.
    #[arg(long, value_name = "UNITS", value_delimiter = ',', value_parser = choices::of::<Unit>())]
    off: Vec<Unit>,
    /// Samples per pixel, for supersampling (SSAA): 1, 4, 9, 16, ...
    #[arg(long, value_name = "N")]
    samples: Option<u32>,
    /// Samples per pixel, for multisample anti-aliasing (MSAA), which shades each pixel once: 2, 4 or
    /// 8, or 1 for none.
    #[arg(long, value_name = "N", value_parser = msaa)]
    msaa: Option<Msaa>,
    /// For a capture: stop after this draw, counted from 0, and show its target.
    #[arg(long, value_name = "N")]
    draw: Option<usize>,
    #[command(flatten)]
    pub(crate) strictness: Strictness,
}

/// Flags that make or change an animation.
#[derive(clap::Args)]
#[command(next_help_heading = "Animation")]
pub(crate) struct AnimationOptions {
    /// Animate one full turn in this many frames. A model rotates under its lights; in a scene, the
    /// camera orbits.
    #[arg(long, value_name = "FRAMES", conflicts_with = "poses", value_parser = clap::value_parser!(u32).range(1..))]
    pub(crate) turntable: Option<u32>,
    /// The frame rate, in frames per second [default: 24].
    #[arg(long, value_name = "N")]
    rate: Option<f64>,
}

impl AnimationOptions {
    pub(crate) fn load_capture(&self, overrides: &Overrides, path: &Path) -> Result<Capture> {
        refuse_for_capture(path, &[("--turntable", self.turntable.is_some())])?;
        overrides.load_capture(path)
    }

    pub(crate) fn rate(&self) -> f64 {
        self.rate.unwrap_or(Animation::default().rate)
    }

    pub(crate) fn load(&self, overrides: &Overrides, path: &Path) -> Result<Scene> {
        let mut scene = overrides.load_unfitted(path)?;
        self.apply(&mut scene, overrides, path);
        Ok(scene)
    }

    pub(crate) fn apply(&self, scene: &mut Scene, overrides: &Overrides, path: &Path) {
        let animation = &mut scene.animation;
        animation.rate = self.rate.unwrap_or(animation.rate);
        if let Some(frames) = self.turntable {
            let mut turntable = match InputKind::of(path) {
                InputKind::BareModel => Turntable::default().with_turns(Turned::Objects),
                InputKind::Scene => Turntable::default(),
            };
            turntable.up = overrides.up();
            animation.frames = Some(frames);
            animation.turntable = Some(turntable);
        }
    }
}

pub(crate) fn is_capture(path: &Path) -> bool {
    FileKind::of(path) == Some(FileKind::Capture)
}

/// Fails if any of these flags was given.
pub(crate) fn refuse_for_capture(path: &Path, flags: &[(&str, bool)]) -> Result<()> {
    flags.iter().find(|&&(_, is_given)| is_given).map_or(Ok(()), |(flag, _)| {
        let path = path.display();
        Err(Error::Invalid(format!(
            "{path}: {flag} does not apply to a capture, which is one frame as its program drew it"
        )))
    })
}

/// Fits the camera in advance. That reads every vertex, and should not count as frame time.
pub(crate) fn fitted(scene: Scene) -> Result<Scene> {
    Sequence::new(scene)?.frame(0)
}

impl Overrides {
    /// Loads a file, reports its warnings, and applies the flags. A scene's camera is fitted.
    pub(crate) fn load(&self, path: &Path) -> Result<Subject> {
        if is_capture(path) {
            return self.load_capture(path).map(Subject::Capture);
        }
        self.load_unfitted(path).and_then(fitted).map(Subject::Scene)
    }

    pub(crate) fn load_capture(&self, path: &Path) -> Result<Capture> {
        refuse_for_capture(path, &[("--size", self.size.is_some())])?;
        self.load_capture_for_window(path)
    }

    /// There, `--size` is the window's.
    pub(crate) fn load_capture_for_window(&self, path: &Path) -> Result<Capture> {
        let flags = [
            ("--renderer", self.renderer.is_some_and(|kind| kind != RendererKind::Raster)),
            ("--view", self.view.is_some()),
            ("--up", self.up.is_some()),
            ("--fov", self.fov.is_some()),
            ("--projection", self.projection.is_some()),
            ("--camera", self.camera.is_some()),
            ("--poses", self.poses.is_some()),
            ("--animation", self.animation.is_some()),
            ("--background", self.background.is_some()),
            ("--texture", self.texture.is_some()),
            ("--samples", self.samples.is_some()),
            ("--msaa", self.msaa.is_some()),
        ];
        refuse_for_capture(path, &flags)?;
        for unit in &self.off {
            let flag = format!("--off {}", variants::name_of(unit));
            refuse_for_capture(path, &[(&flag, !Capture::UNITS.contains(unit))])?;
        }
        let mut capture = Capture::load(path)?;
        self.set_switches(&mut capture.switches)?;
        capture.last_draw = self.draw;
        Ok(capture)
    }

    /// Loads a scene or a model as [`Self::load`] does, but leaves the camera unfitted because the
    /// picture's size is not yet known.
    pub(crate) fn load_unfitted(&self, path: &Path) -> Result<Scene> {
        let scene = loading::load(path)?;
        self.strictness.report_warnings(&scene.warnings)?;
        let mut parts = scene.objects.iter().flat_map(|object| &object.parts);
        if self.texture.is_some() && parts.all(|part| part.mesh.texcoords().is_empty()) {
            self.strictness.report_warnings(&[format!("{}: it has no texture coordinates, so --texture gives it one colour; a scene file can set a `mapping`", path.display())])?;
        }
        let reported = scene.warnings.len();
        let scene = self.apply(scene, InputKind::of(path))?;
        self.strictness.report_warnings(&scene.warnings[reported..])?;
        if scene.renderer.is_ray_traced() && self.msaa.is_some_and(|msaa| msaa != Msaa::Off) {
            self.strictness.report_warnings(&[
                "--msaa has no effect on the ray tracer or the photon mapper; use --samples",
            ])?;
        }
        Ok(scene)
    }

    pub(crate) fn apply(&self, mut scene: Scene, kind: InputKind) -> Result<Scene> {
        if self.draw.is_some() {
            return Err(Error::Invalid("--draw applies only to a capture".to_owned()));
        }
        if let Some(size) = self.size {
            scene.resize(size);
        }
        scene.renderer = self.renderer.unwrap_or(scene.renderer);
        scene.supersampling.samples = self.samples.unwrap_or(scene.supersampling.samples);
        scene.msaa = self.msaa.unwrap_or(scene.msaa);
        if let Some(background) = self.background {
            let (color, alpha) = background;
            scene.background = scene.lighting.space.express_stored(color);
            scene.background_alpha = alpha;
            scene.switches.off.push(Unit::Skybox);
        }
        self.set_switches(&mut scene.switches)?;
        scene.files.extend(self.texture.clone());
        self.animation.iter().try_for_each(|name| scene.play(name))?;
        self.set_camera(&mut scene, kind);
        self.camera.iter().try_for_each(|name| scene.use_camera(name))?;
        self.poses.iter().try_for_each(|file| scene.load_poses(file))?;
        Ok(scene)
    }

    /// The axis that points up, if the flags aim the camera.
    pub(crate) fn up(&self) -> Option<Axis> {
        self.up.or(self.view.map(|_| Axis::default()))
    }

    fn set_camera(&self, scene: &mut Scene, kind: InputKind) {
        if self.fov.is_some() || self.projection.is_some() {
            scene.animation.hold_camera();
        }
        if self.up().is_some() {
            let mut viewpoint = Viewpoint::default().with_up(self.up.unwrap_or_default());
            if let Some([azimuth, elevation]) = self.view {
                viewpoint = viewpoint.with_azimuth(azimuth).with_elevation(elevation);
            }
            kind.look_from(viewpoint, scene);
        }
        scene.camera.projection = self.projection.unwrap_or(scene.camera.projection);
        if let Some(fov) = self.fov {
            scene.camera = scene.camera.with_projection(Projection::Perspective).with_fov(fov);
        }
    }

    fn set_switches(&self, switches: &mut Switches) -> Result<()> {
        switches.off.extend(&self.off);
        switches.shading = self.shading.or(switches.shading);
        switches.polygon_mode = self.polygon_mode.or(switches.polygon_mode);
        switches.filter = self.filter.or(switches.filter);
        switches.point_size = self.point_size.or(switches.point_size);
        if let Some(file) = &self.texture {
            switches.texture = Some(Image::load(file)?);
        }
        Ok(())
    }
}

pub(crate) fn list<T: std::str::FromStr, const N: usize>(
    text: &str,
    separators: &[char],
) -> Option<[T; N]> {
    text.split(separators)
        .map(|word| word.trim().parse().ok())
        .collect::<Option<Vec<T>>>()?
        .try_into()
        .ok()
}

pub(crate) fn size(text: &str) -> Result<[u32; 2], &'static str> {
    list(text, &['x', 'X']).ok_or("expected a width and a height, such as 1920x1080")
}

fn msaa(text: &str) -> Result<Msaa, &'static str> {
    let samples = text.parse::<u32>().ok();
    samples.and_then(|samples| samples.try_into().ok()).ok_or("expected 2, 4 or 8, or 1 for none")
}

fn point_size(text: &str) -> Result<f32, String> {
    let widest = edgewalk::limits::STROKE_WIDTH;
    let size = text.parse().ok().filter(|&size| size > 0.0 && size <= widest as f32);
    size.ok_or_else(|| format!("expected a number above 0 and at most {widest}"))
}

fn angles(text: &str) -> Result<[f64; 2], &'static str> {
    let are_finite = |angles: &[f64; 2]| angles.iter().all(|angle| angle.is_finite());
    list(text, &[',']).filter(are_finite).ok_or("expected two angles in degrees, such as 45,30")
}

fn background(text: &str) -> Result<(Color, f32), &'static str> {
    let digits = text.strip_prefix('#').unwrap_or(text);
    let channels = match text {
        "transparent" => return Ok((Color::BLACK, 0.0)),
        "black" => Some([0.0; 3]),
        "white" => Some([1.0; 3]),
        _ if digits.len() == 6 && digits.bytes().all(|digit| digit.is_ascii_hexdigit()) => {
            u32::from_str_radix(digits, 16)
                .ok()
                .map(|rgb| [16, 8, 0].map(|shift| f32::from((rgb >> shift) as u8) / 255.0))
        }
        _ => list(text, &[','])
            .filter(|rgb: &[f32; 3]| rgb.iter().all(|value| (0.0..=1.0).contains(value))),
    };
    channels
        .map(|rgb| (rgb.into(), 1.0))
        .ok_or("expected \"transparent\", \"white\", \"black\", #RRGGBB, or R,G,B from 0 to 1")
}
