//! Scenes: objects, lights and a camera, and the render passes that draw them.

mod animation;
mod bare_model;
mod calibration;
mod camera;
mod census;
mod color_pass;
mod curve;
mod framing;
mod intrinsics;
mod nearest_depth;
mod object;
mod part;
mod part_ids;
mod passes;
mod photon_settings;
mod playback;
mod probe;
mod renderer_kind;
mod rig;
mod sequence;
mod shadow_frustum;
mod shadows;
mod supersampling;
mod switched;
mod switches;
mod view;
mod viewpoint;

use std::path::PathBuf;

use self::census::Census;
use crate::color::Color;
use crate::error::{Diagnostic, Result, require};
use crate::frame::{Bits, Composite, Dither, Frame, Msaa, Rectangle};
use crate::lighting::Fog;
use crate::pass::{Environment, Light, Lighting};
use crate::pipeline::{DrawLabel, Hardware};
use crate::setters::setters;
use crate::texture::Texture;
use crate::threads::Threads;

pub use animation::{Animation, Turned, Turntable};
pub(crate) use animation::{CameraTrack, LightTrack, ObjectTrack};
pub use calibration::Calibration;
pub use camera::{Camera, Convention, NamedCamera, Projection};
pub(crate) use color_pass::ColorPass;
pub(crate) use curve::{Curve, Easing, Keyframe};
pub use intrinsics::Intrinsics;
pub(crate) use object::bounds_of;
pub use object::{DrawOrder, Object};
pub(crate) use part::Node;
pub use part::Part;
pub(crate) use part_ids::PartIds;
pub use passes::Finishing;
pub(crate) use passes::{FrameObserver, Passes};
pub use photon_settings::{PhotonSettings, PhotonView};
pub use renderer_kind::{GatherMethod, RadiositySettings, RaySettings, RendererKind};
pub(crate) use rig::{Animator, Clip, ModelCamera, Rig};
pub use sequence::Sequence;
pub use supersampling::{SamplePattern, Supersampling};
pub use switches::{Switches, Unit};
pub(crate) use view::View;
pub use viewpoint::{Axis, Viewpoint};

/// An image that is composited with the rendered one. It is stretched over the whole frame.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Layer {
    /// The image.
    pub texture: Texture,
    /// The compositing mode, which keys the upper of the two images.
    pub composite: Composite,
    /// Whether it is composited under the image so far, instead of over it.
    pub behind: bool,
}

setters!(Layer { with_behind => behind: bool });

impl Layer {
    /// A layer on top.
    pub fn new(texture: impl Into<Texture>, composite: impl Into<Composite>) -> Self {
        Self { texture: texture.into(), composite: composite.into(), behind: false }
    }
}

/// A complete description of an image to render. [`Scene::load`] reads one from a file.
///
/// ```
/// use edgewalk::{Light, Object, Scene, Shape};
///
/// let scene = Scene::default()
///     .with_size([320, 240])
///     .with_light(Light::directional([-1.0, -2.0, -3.0]))
///     .with_object(Object::new(Shape::Knot.mesh()));
/// let frame = scene.render()?;
/// assert_eq!(frame.size(), [320, 240]);
/// # Ok::<(), edgewalk::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Scene {
    /// The picture's width and height. 1024 by 768 by default.
    pub size: [u32; 2],
    /// Whether a file or [`resize`](Self::resize) set it, so that a camera's size does not replace it.
    pub(crate) is_size_chosen: bool,
    /// The bit depth of each colour channel. Eight by default.
    pub bits: Bits,
    /// The clear colour. Black by default.
    pub background: Color,
    /// The background's alpha: 1 by default, and 0 for a transparent one.
    pub background_alpha: f32,
    /// The viewport. By default, the whole frame.
    pub viewport: Option<Rectangle>,
    /// The camera. By default it frames the objects.
    pub camera: Camera,
    /// The lights.
    pub lighting: Lighting,
    /// The fog of every part that has none of its own.
    pub fog: Option<Fog>,
    /// The environment map of every part that has none of its own.
    pub environment: Option<Environment>,
    /// Whether the environment is drawn behind the objects. It is by default.
    pub skybox: bool,
    /// Opaque objects are drawn in this order, and then blended ones from back to front.
    pub objects: Vec<Object>,
    /// Supersampling (SSAA), which shades every sample. One sample per pixel by default.
    pub supersampling: Supersampling,
    /// Multisample anti-aliasing; off by default. The ray tracer has only `supersampling`.
    pub msaa: Msaa,
    /// The precision of the chip.
    pub hardware: Hardware,
    /// Images that are composited with the render, in this order.
    pub layers: Vec<Layer>,
    /// Dithering, which is applied last.
    pub dither: Option<Dither>,
    /// The rendering method. Rasterization by default.
    pub renderer: RendererKind,
    /// For [`RendererKind::Ray`] and [`RendererKind::Photon`].
    pub ray: RaySettings,
    /// For [`RendererKind::Radiosity`].
    pub radiosity: RadiositySettings,
    /// For [`RendererKind::Photon`].
    pub photon: PhotonSettings,
    /// Multiplies every light, the ambient light and every emission. 1 by default.
    pub exposure: f32,
    /// The animation. Only a [`Sequence`] applies it.
    pub animation: Animation,
    /// Global overrides of the other settings.
    pub switches: Switches,
    /// The files that it was loaded from, including those that were looked for and not found.
    pub files: Vec<PathBuf>,
    /// Irregularities in those files that the loader repaired.
    pub repairs: Vec<Diagnostic>,
    /// Problems in those files that may make the image differ from what was intended.
    pub warnings: Vec<Diagnostic>,
}

setters!(Scene {
    with_size => size: [u32; 2],
    with_bits => bits: Bits,
    with_background => background: Color,
    with_background_alpha => background_alpha: f32,
    with_viewport => viewport: Rectangle,
    with_camera => camera: Camera,
    with_lighting => lighting: Lighting,
    with_fog => fog: Fog,
    with_environment => environment: Environment,
    with_skybox => skybox: bool,
    with_supersampling => supersampling: Supersampling,
    with_msaa => msaa: Msaa,
    with_hardware => hardware: Hardware,
    with_dither => dither: Dither,
    with_switches => switches: Switches,
    with_renderer => renderer: RendererKind,
    with_ray => ray: RaySettings,
    with_radiosity => radiosity: RadiositySettings,
    with_photon => photon: PhotonSettings,
    with_exposure => exposure: f32,
    with_animation => animation: Animation,
});

impl Default for Scene {
    fn default() -> Self {
        Self {
            size: [1024, 768],
            is_size_chosen: false,
            bits: Bits::default(),
            background: Color::BLACK,
            background_alpha: 1.0,
            viewport: None,
            camera: Camera::default(),
            lighting: Lighting::default(),
            fog: None,
            environment: None,
            skybox: true,
            objects: Vec::new(),
            supersampling: Supersampling::default(),
            msaa: Msaa::Off,
            hardware: Hardware::default(),
            layers: Vec::new(),
            dither: None,
            renderer: RendererKind::default(),
            ray: RaySettings::default(),
            radiosity: RadiositySettings::default(),
            photon: PhotonSettings::default(),
            exposure: 1.0,
            animation: Animation::default(),
            switches: Switches::default(),
            files: Vec::new(),
            repairs: Vec::new(),
            warnings: Vec::new(),
        }
    }
}

impl Scene {
    /// Adds an object.
    #[must_use]
    pub fn with_object(mut self, object: Object) -> Self {
        self.objects.push(object);
        self
    }

    /// Adds a light.
    #[must_use]
    pub fn with_light(mut self, light: Light) -> Self {
        self.lighting.lights.push(light);
        self
    }

    /// Adds a layer.
    #[must_use]
    pub fn with_layer(mut self, layer: Layer) -> Self {
        self.layers.push(layer);
        self
    }

    /// Sets the picture's size, and scales the viewport to cover the same fraction of it.
    pub fn resize(&mut self, size: [u32; 2]) {
        let from = std::mem::replace(&mut self.size, size);
        let scaled = |length: f64, axis: usize| {
            (length * f64::from(size[axis]) / f64::from(from[axis])).round()
        };
        self.viewport = self.viewport.map(|Rectangle { x, y, width, height }| Rectangle {
            x: scaled(x.into(), 0) as i32,
            y: scaled(y.into(), 1) as i32,
            width: (scaled(width.into(), 0) as u32).max(1),
            height: (scaled(height.into(), 1) as u32).max(1),
        });
        self.is_size_chosen = true;
    }

    /// Validates the scene-wide settings. Each part's state is validated when it is drawn.
    pub(crate) fn validate(&self) -> Result<()> {
        self.validate_on(&Threads::Caller, self.census(&Threads::Caller))
    }

    fn census(&self, threads: &Threads) -> Census {
        Census::of(&self.objects, threads)
    }

    fn validate_on(&self, threads: &Threads, census: Census) -> Result<()> {
        require!((0.0..f32::INFINITY).contains(&self.exposure), "`exposure` must not be negative");
        threads.try_each(&self.objects, Object::validate)?;
        Object::check_probe_texels(census.probe_texels)?;
        // Lowering copies each part a few times, and adds a state and a draw command for it.
        census.check_memory_for_copies(6, "drawing")?;
        self.lighting.validate()?;
        self.supersampling.validate()?;
        self.fog.as_ref().map_or(Ok(()), Fog::validate)?;
        self.environment.as_ref().map_or(Ok(()), |environment| environment.texture().validate())?;
        self.ray.validate()?;
        self.photon.validate()?;
        self.radiosity.validate()
    }

    /// How many primary rays a pixel gets when it is ray-traced.
    pub(crate) fn rays_per_pixel(&self) -> u32 {
        let samples = self.supersampling.samples;
        let has_passes =
            self.renderer == RendererKind::Photon && self.photon.show != PhotonView::Photons;
        if has_passes { self.photon.passes.next_multiple_of(samples) } else { samples }
    }

    /// Validates everything up front, so that the slow renderers fail before they do any work.
    pub(crate) fn validate_all(&self) -> Result<()> {
        self.validate()?;
        self.check_camera()?;
        self.hardware.validate()?;
        self.dither.as_ref().map_or(Ok(()), Dither::validate)?;
        self.layers
            .iter()
            .try_for_each(|layer| layer.texture.validate().and(layer.composite.validate()))?;
        self.labelled_parts().try_for_each(|(.., part)| part.state.validate())
    }

    pub(crate) fn labelled_parts(&self) -> impl Iterator<Item = (DrawLabel, &Object, &Part)> {
        self.objects.iter().enumerate().flat_map(|(number, object)| {
            object.labelled_parts(number).map(move |(label, part)| (label, object, part))
        })
    }

    pub(crate) fn part(&self, label: DrawLabel) -> &Part {
        &self.objects[label.object as usize].parts[label.part as usize]
    }

    /// Fits the camera's unset fields to the scene now, so that it stays fixed when the objects
    /// move.
    ///
    /// # Errors
    /// A camera whose values contradict each other.
    pub fn fit_camera(&mut self) -> Result<()> {
        self.camera = self.view()?.camera();
        Ok(())
    }

    pub(crate) fn check_camera(&self) -> Result<()> {
        self.view().map(drop)
    }

    pub(crate) fn view(&self) -> Result<View> {
        self.view_of(&self.objects, &Threads::Caller)
    }

    fn view_of(&self, objects: &[Object], threads: &Threads) -> Result<View> {
        Frame::check_size(self.size)?;
        self.viewport.map_or(Ok(()), crate::pipeline::check_viewport)?;
        let viewport = self.viewport.unwrap_or(Rectangle::of_size(self.size));
        self.camera.fit(objects, self.size, viewport, threads)
    }
}
