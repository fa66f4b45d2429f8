//! Diagnoses a blank image, by disabling one feature after another until the objects appear.

use crate::error::Result;
use crate::frame::Frame;
use crate::render::Renderer;
use crate::scene::{Camera, PhotonView, RendererKind, Scene, Unit};

/// A possible cause of a blank image.
struct Cause {
    /// Changes the scene so that this cause no longer applies.
    fix: fn(&mut Scene),
    /// The message to report if the fix makes the objects appear.
    reason: &'static str,
}

fn disable(scene: &mut Scene, unit: Unit) {
    scene.switches.off.push(unit);
}

/// It is tried first, and only where it may apply, since it takes a second photon-mapped picture.
const PHOTON_VIEW: Cause = Cause {
    fix: |scene| scene.photon.show = PhotonView::All,
    reason: "the scene has none of the light that `show` in [photon] asks for; a photon is stored only after it has bounced",
};

/// The fixes are cumulative: each is applied on top of those before it.
const CAUSES: [Cause; 15] = [
    Cause {
        fix: |scene| scene.renderer = RendererKind::Raster,
        reason: "only `--renderer raster` shows the objects; rays hit no lines or points, and radiosity and photon mapping have no ambient light",
    },
    Cause {
        fix: |scene| (scene.layers, scene.dither) = (Vec::new(), None),
        reason: "a layer or the dither covers the objects",
    },
    Cause {
        fix: |scene| disable(scene, Unit::Culling),
        reason: "every face in view is back-facing and culled; try `--off culling`, or `cull = \"none\"`",
    },
    Cause {
        fix: |scene| (scene.camera.near, scene.camera.far) = (None, None),
        reason: "the objects are clipped by the camera's `near` or `far` plane",
    },
    Cause {
        fix: |scene| disable(scene, Unit::ClipPlanes),
        reason: "the `clip_planes` clip all the geometry",
    },
    Cause {
        fix: |scene| {
            disable(scene, Unit::Scissor);
            scene.viewport = None;
        },
        reason: "the `scissor` or the `viewport` excludes all the geometry",
    },
    Cause {
        fix: |scene| disable(scene, Unit::Stencil),
        reason: "every fragment fails the stencil test",
    },
    Cause {
        fix: |scene| disable(scene, Unit::Depth),
        reason: "every fragment fails the depth test",
    },
    Cause {
        fix: |scene| disable(scene, Unit::AlphaTest),
        reason: "every fragment's alpha is below its `alpha_cutoff`",
    },
    Cause {
        fix: |scene| disable(scene, Unit::Blending),
        reason: "the materials are fully transparent; in an MTL file, that is `d 0` or `Tr 1`",
    },
    Cause { fix: |scene| disable(scene, Unit::Fog), reason: "the fog hides the objects" },
    Cause {
        fix: |scene| disable(scene, Unit::Lighting),
        reason: "no light reaches the objects, so they are as dark as the background",
    },
    Cause {
        fix: |scene| {
            disable(scene, Unit::Skybox);
            scene.background.green = if scene.background.green > 0.5 { 0.1 } else { 0.9 };
        },
        reason: "the objects have the colour of the background",
    },
    Cause {
        fix: |Scene { camera, .. }| {
            if camera.is_posed {
                (camera.target, camera.side, camera.up) = (None, -camera.side, -camera.up);
            }
        },
        reason: "the objects are behind the camera; its `pose` must go from camera to world, and `convention` says whether it looks along -z (opengl) or +z (opencv)",
    },
    Cause {
        fix: |scene| scene.camera = Camera::default(),
        reason: "the objects are outside the camera's view, or too small in it; leave out its `eye` and `target`, or its `pose`, to frame them",
    },
];

impl Renderer {
    /// If `frame`, a render of `scene`, shows none of the objects, returns the likely reason.
    ///
    /// # Errors
    /// As [`render`](Self::render).
    pub fn why_blank(&mut self, scene: &Scene, frame: &Frame) -> Result<Option<&'static str>> {
        // This cheap test rules out nearly every image.
        let has_contrast = frame.colors().iter().any(|&color| color != frame.colors()[0]);
        if has_contrast && frame.depths().iter().any(|&depth| depth < 1.0) {
            return Ok(None);
        }
        if scene.objects.iter().all(|object| object.parts.is_empty()) {
            return Ok((!has_contrast).then_some("the scene has no objects"));
        }
        let mut scene = scene.clone();
        if self.differs_from_background(&scene, frame)? {
            return Ok(None);
        }
        let shows_part =
            scene.renderer == RendererKind::Photon && scene.photon.show != PhotonView::All;
        for Cause { fix, reason } in shows_part.then_some(PHOTON_VIEW).into_iter().chain(CAUSES) {
            fix(&mut scene);
            let mut trial = Frame::empty();
            self.render(&scene, &mut trial)?;
            if self.differs_from_background(&scene, &trial)? {
                return Ok(Some(reason));
            }
        }
        Ok(Some("the faces have no area, are too small for any pixel, or write no colour"))
    }

    fn differs_from_background(&mut self, scene: &Scene, frame: &Frame) -> Result<bool> {
        let mut scene = scene.clone();
        let mut background = Frame::empty();
        scene.fit_camera()?;
        scene.objects.clear();
        self.render(&scene, &mut background)?;
        Ok(frame.colors() != background.colors())
    }
}
