//! Why a picture shows none of its objects: found by trying one remedy after another.

use crate::error::Result;
use crate::frame::Frame;
use crate::render::Renderer;
use crate::scene::{Camera, RendererKind, Scene, Unit};

/// A change that may bring the objects back, and what it says if it does.
type Remedy = (fn(&mut Scene), &'static str);

fn without(scene: &mut Scene, unit: Unit) {
    scene.switches.off.push(unit);
}

/// Each is tried on top of those before it.
const REMEDIES: [Remedy; 14] = [
    (
        |scene| scene.renderer = RendererKind::Raster,
        "only `--renderer raster` shows the objects; rays hit no lines or points, and radiosity has no ambient light",
    ),
    (
        |scene| (scene.layers, scene.dither) = (Vec::new(), None),
        "a layer or the dither covers the objects",
    ),
    (
        |scene| without(scene, Unit::Culling),
        "every face in view shows its back and is culled; try `--off culling`, or `cull = \"none\"`",
    ),
    (
        |scene| (scene.camera.near, scene.camera.far) = (None, None),
        "the objects lie before the camera's `near` or beyond its `far`",
    ),
    (|scene| without(scene, Unit::ClipPlanes), "the `clip_planes` cut everything away"),
    (
        |scene| {
            without(scene, Unit::Scissor);
            scene.viewport = None;
        },
        "the `scissor` or the `viewport` leaves everything out",
    ),
    (|scene| without(scene, Unit::Stencil), "every fragment fails the stencil test"),
    (|scene| without(scene, Unit::Depth), "every fragment fails the depth test"),
    (|scene| without(scene, Unit::AlphaTest), "every fragment's alpha is below its `alpha_cutoff`"),
    (
        |scene| without(scene, Unit::Blending),
        "the materials are wholly transparent; in an MTL file, that is `d 0` or `Tr 1`",
    ),
    (|scene| without(scene, Unit::Fog), "the fog hides the objects"),
    (
        |scene| without(scene, Unit::Lighting),
        "no light reaches the objects, so they are as dark as the background",
    ),
    (
        |scene| {
            without(scene, Unit::Skybox);
            scene.background.green = if scene.background.green > 0.5 { 0.1 } else { 0.9 };
        },
        "the objects have the colour of the background",
    ),
    (
        |scene| scene.camera = Camera::default(),
        "the objects are outside the camera's view, or too small in it; leave out its `eye` and `target` to frame them",
    ),
];

impl Renderer {
    /// If `frame`, a picture of `scene`, shows none of the objects, tells why.
    ///
    /// # Errors
    /// As [`render`](Self::render).
    pub fn why_blank(&mut self, scene: &Scene, frame: &Frame) -> Result<Option<&'static str>> {
        // Nearly every picture is cleared of suspicion at once.
        let has_tones = frame.colors().iter().any(|&color| color != frame.colors()[0]);
        if has_tones && frame.depths().iter().any(|&depth| depth < 1.0) {
            return Ok(None);
        }
        if scene.objects.is_empty() {
            return Ok((!has_tones).then_some("the scene has no objects"));
        }
        let mut scene = scene.clone();
        if self.is_more_than_backdrop(&scene, frame)? {
            return Ok(None);
        }
        for (remedy, reason) in REMEDIES {
            remedy(&mut scene);
            let mut tried = Frame::empty();
            self.render(&scene, &mut tried)?;
            if self.is_more_than_backdrop(&scene, &tried)? {
                return Ok(Some(reason));
            }
        }
        Ok(Some("the faces have no area, are too small for any pixel, or write no colour"))
    }

    fn is_more_than_backdrop(&mut self, scene: &Scene, frame: &Frame) -> Result<bool> {
        let (mut scene, mut backdrop) = (scene.clone(), Frame::empty());
        scene.fit_camera()?;
        scene.objects.clear();
        self.render(&scene, &mut backdrop)?;
        Ok(frame.colors() != backdrop.colors())
    }
}
