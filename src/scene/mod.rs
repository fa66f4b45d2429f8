//! Scenes: objects, lights and a camera, and the passes that a picture of them takes.

mod animation;
mod camera;
mod color_pass;
mod curve;
mod light_view;
mod object;
mod passes;
mod probe;
mod renderer_kind;
mod sequence;
mod shadows;
mod supersampling;
mod switches;
mod viewpoint;

use std::path::PathBuf;

use crate::color::Color;
use crate::error::{Diagnostic, Result, require};
use crate::frame::{Bits, Composite, Dither, Frame, Msaa, Rectangle};
use crate::lighting::Fog;
use crate::memory::{self, Advice};
use crate::pass::{Environment, Light, Lighting};
use crate::pipeline::{DrawLabel, Hardware};
use crate::setters::setters;
use crate::texture::Texture;

pub use animation::{Animation, Turned, Turntable};
pub(crate) use animation::{CameraTrack, LightTrack, ObjectTrack};
pub(crate) use camera::View;
pub use camera::{Camera, Projection};
pub(crate) use color_pass::ColorPass;
pub(crate) use curve::{Curve, Easing, Keyframe};
pub(crate) use object::bounds_of;
pub use object::{DrawOrder, Object, Part};
pub use passes::Finishing;
pub(crate) use passes::{FrameObserver, Passes};
pub use renderer_kind::{RadiositySettings, RaySettings, RendererKind};
pub use sequence::Sequence;
pub use supersampling::{SamplePattern, Supersampling};
pub use switches::{Switches, Unit};
pub use viewpoint::{Axis, Viewpoint};

/// A picture that is joined with the scene's. It is stretched over the whole frame.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Layer {
    /// The picture.
    pub texture: Texture,
    /// Which pixels of the upper of the two are kept.
    pub composite: Composite,
    /// Whether it goes under the picture so far, instead of over it.
    pub behind: bool,
}

setters!(Layer { with_behind => behind: bool });

impl Layer {
    /// A layer on top.
    pub fn new(texture: impl Into<Texture>, composite: impl Into<Composite>) -> Self {
        Self { texture: texture.into(), composite: composite.into(), behind: false }
    }
}

/// Everything that makes a picture. [`Scene::load`] reads one from a file.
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
    /// Eight by default.
    pub bits: Bits,
    /// Black by default.
    pub background: Color,
    /// The background's alpha: 1 by default, and 0 for a transparent one.
    pub background_alpha: f32,
    /// The part of the picture that the camera fills; by default, all of it.
    pub viewport: Option<Rectangle>,
    /// By default it frames the objects.
    pub camera: Camera,
    /// The lights.
    pub lighting: Lighting,
    /// For every part that has no fog of its own.
    pub fog: Option<Fog>,
    /// For every part that has no environment of its own.
    pub environment: Option<Environment>,
    /// Whether the environment is drawn behind the objects. It is by default.
    pub skybox: bool,
    /// Opaque ones are drawn in this order; then blended ones, from far to near.
    pub objects: Vec<Object>,
    /// Supersampling (SSAA), which shades every sample. One sample per pixel by default.
    pub supersampling: Supersampling,
    /// Multisample anti-aliasing; off by default. The ray tracer has only `supersampling`.
    pub msaa: Msaa,
    /// The precision of the chip.
    pub hardware: Hardware,
    /// Joined with the picture in this order.
    pub layers: Vec<Layer>,
    /// Applied last.
    pub dither: Option<Dither>,
    /// How it is drawn; by default, by the pipeline.
    pub renderer: RendererKind,
    /// For [`RendererKind::Ray`].
    pub ray: RaySettings,
    /// For [`RendererKind::Radiosity`].
    pub radiosity: RadiositySettings,
    /// Multiplies every light, the ambient light and every emission. 1 by default.
    pub exposure: f32,
    /// Only a [`Sequence`] heeds it.
    pub animation: Animation,
    /// They overrule the rest.
    pub switches: Switches,
    /// The files that it was loaded from, and those that were looked for in vain.
    pub files: Vec<PathBuf>,
    /// What was unusual in those files, and was put right.
    pub repairs: Vec<Diagnostic>,
    /// What was amiss in them, so that the picture may not be the one that was meant.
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
    with_exposure => exposure: f32,
    with_animation => animation: Animation,
});

impl Default for Scene {
    fn default() -> Self {
        Self {
            size: [1024, 768],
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

    /// What holds for the whole scene. Each object's state is checked when it is drawn.
    pub(crate) fn validate(&self) -> Result<()> {
        require!((0.0..f32::INFINITY).contains(&self.exposure), "`exposure` must not be negative");
        let mut probe_texels = 0;
        self.objects.iter().try_for_each(|object| object.validate(&mut probe_texels))?;
        // On its way to the chip, each part is copied a few times, and becomes a state and a draw.
        self.check_room_for_copies(6, "drawing")?;
        self.lighting.validate()?;
        self.supersampling.validate()?;
        self.fog.as_ref().map_or(Ok(()), Fog::validate)?;
        self.environment.as_ref().map_or(Ok(()), |environment| environment.texture().validate())?;
        self.ray.validate()?;
        self.radiosity.validate()
    }

    /// Checks the memory for some copies of every part. `action` says what they are for.
    fn check_room_for_copies(&self, copies: usize, action: &str) -> Result<()> {
        let parts: usize = self.objects.iter().map(|object| object.parts.len()).sum();
        let bytes = memory::bytes(parts, copies * size_of::<Part>());
        memory::check(bytes, format_args!("{action} {parts} meshes"), Advice::Model)
    }

    /// All that drawing it would refuse, for the renderers that take long to get there.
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
        self.objects.iter().zip(0..).flat_map(|(object, number)| {
            object.parts.iter().zip(0..).scan(0_u32, move |before, (part, place)| {
                let label = DrawLabel { object: number, part: place, first_triangle: *before };
                *before = before.saturating_add(part.mesh.primitives().len() as u32);
                Some((label, object, part))
            })
        })
    }

    pub(crate) fn part(&self, label: DrawLabel) -> &Part {
        &self.objects[label.object as usize].parts[label.part as usize]
    }

    /// Fills in whatever the camera leaves out, so that it stays put when the objects move.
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
        self.view_of(&self.objects)
    }

    fn view_of(&self, objects: &[Object]) -> Result<View> {
        Frame::check_size(self.size)?;
        self.viewport.map_or(Ok(()), crate::pipeline::check_viewport)?;
        let Rectangle { width, height, .. } =
            self.viewport.unwrap_or(Rectangle::of_size(self.size));
        self.camera.fit(objects, f64::from(width) / f64::from(height))
    }
}
