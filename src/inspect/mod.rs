//! Debugging tools: buffer captures (G-buffers, or AOVs), pixel history and image comparison.
//!
//! This module has no rendering code of its own. It watches the real pipeline through an observer,
//! which only reads, so inspection never changes the image.

mod blank;
mod buffer;
mod capture;
mod color_map;
mod comparison;
mod contact_sheet;
mod fragment_text;
mod g_buffer;
mod grid;
mod history;
mod history_text;
mod inspection;
mod inspector;
mod kind;
mod legend;
mod opengl_history;
mod ray_traced;
mod replay;
mod resources;
mod scene_history;
mod summary;
mod text;

use self::inspector::{Inspector, Picture, check_memory};
use crate::error::Result;
use crate::frame::Frame;
use crate::render::{Refinement, Renderer};
use crate::scene::Scene;

pub use buffer::{Buffer, Values};
pub use capture::{CaptureSummary, DrawSummary, Finding, FindingKind};
pub use comparison::{Comparison, WorstPixel};
pub(crate) use grid::{DataType, Encoding, Grid};
pub use history::{
    Colors, Fragment, History, LightShare, Lookup, SampleHistory, Shaded, Step, UnitLookup,
};
pub use inspection::Inspection;
pub use kind::BufferKind;
pub use legend::PartLabel;
pub(crate) use legend::{Legend, ObjectLabel};
pub use opengl_history::{
    BufferValues, BufferWrite, DrawKind, FramebufferHistory, OpenGlFragment, Operation, WriteKind,
};
#[cfg(feature = "ui")]
pub(crate) use ray_traced::FirstHits;
pub use summary::{AnimationSummary, MapSummary, MaterialSummary, Summary};

pub use crate::capture::{Call, OpenGlState};
pub use crate::pipeline::{Contents, Fate, Map, ShadowTest, Side, Span, Vertex};
pub use crate::ray::{Errand, RayHit, RayPath};
pub use crate::scene::Finishing;
pub use crate::texture::{Tap, TapValue, Texel};

impl Renderer {
    /// Renders as [`render`](Self::render) does, and captures the buffers of the given kinds.
    ///
    /// Surface buffers describe the last fragment written at the pixel centre, whatever the sample
    /// count. Under multisampling, `color-blended`, `depth` and `stencil` are followed by one
    /// buffer for each sample, such as `depth-sample-0`. The ray tracer and the photon mapper
    /// provide only the final colours, depth, distance, position, normal and masks.
    ///
    /// ```
    /// use edgewalk::inspect::{BufferKind, Values};
    /// use edgewalk::{Frame, Object, Renderer, Scene, Shape};
    ///
    /// let scene = Scene::showing(Object::new(Shape::Sphere.mesh())).with_size([64, 64]);
    /// let mut frame = Frame::new(64, 64)?;
    /// let found = Renderer::new().inspect(&scene, &[BufferKind::Object], &mut frame)?;
    /// let Values::I32(objects) = found.buffers[0].values() else { unreachable!() };
    /// assert_eq!((objects[0], objects[32 * 64 + 32]), (-1, 0));
    /// # Ok::<(), edgewalk::Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`render`](Self::render).
    #[doc(alias = "dump")]
    pub fn inspect(
        &mut self,
        scene: &Scene,
        kinds: &[BufferKind],
        frame: &mut Frame,
    ) -> Result<Inspection> {
        self.inspect_refinement(&mut Refinement::new(scene)?, kinds, frame)
    }

    /// Like [`inspect`](Self::inspect), for a progressive render, which it runs to completion.
    ///
    /// # Errors
    /// As [`render`](Self::render).
    pub fn inspect_refinement(
        &mut self,
        refinement: &mut Refinement,
        kinds: &[BufferKind],
        frame: &mut Frame,
    ) -> Result<Inspection> {
        self.capture(refinement, kinds, Picture::Drawn, frame)
    }

    /// Captures buffers and draws no more than they need. Depth, distance, position, stencil and
    /// the masks need no shading, shadow maps or secondary rays, so they cost less than a picture.
    ///
    /// The buffers are those that [`inspect`](Self::inspect) gives.
    ///
    /// # Errors
    /// As [`render`](Self::render).
    pub fn render_buffers(&mut self, scene: &Scene, kinds: &[BufferKind]) -> Result<Inspection> {
        self.render_refinement_buffers(&mut Refinement::new(scene)?, kinds)
    }

    /// The same for a progressive render, which is run to completion only if the buffers need it.
    #[doc(hidden)]
    pub fn render_refinement_buffers(
        &mut self,
        refinement: &mut Refinement,
        kinds: &[BufferKind],
    ) -> Result<Inspection> {
        let mut frame = std::mem::replace(&mut self.frame, Frame::empty());
        let picture =
            if refinement.needs_picture_for(kinds) { Picture::Drawn } else { Picture::Skipped };
        let inspection = self.capture(refinement, kinds, picture, &mut frame);
        self.frame = frame;
        inspection
    }

    fn capture(
        &mut self,
        refinement: &mut Refinement,
        kinds: &[BufferKind],
        picture: Picture,
        frame: &mut Frame,
    ) -> Result<Inspection> {
        let scene = &refinement.scene;
        let has_nodes = || scene.labelled_parts().any(|(.., part)| part.node.is_some());
        let applies = |kind: &BufferKind| *kind != BufferKind::Node || has_nodes();
        let kinds = &Vec::from_iter(kinds.iter().copied().filter(applies));
        check_memory(scene, kinds, frame)?;
        let legend = Legend::of(scene, kinds);
        let inspection =
            Inspection { inputs: scene.files.clone(), legend, ..Inspection::default() };
        let mut inspector = Inspector::new(kinds, picture, inspection);
        let is_traced = scene.renderer.is_ray_traced();
        if is_traced {
            self.capture_first_hits(scene, kinds, &mut inspector.inspection)?;
        }
        if !is_traced || picture == Picture::Drawn {
            self.complete(refinement)?;
            inspector.inspection.counters =
                self.develop_observed(refinement, frame, &mut inspector)?;
            inspector.capture_colors(BufferKind::Color, "", frame);
        }
        inspector.inspection.buffers.sort_by_key(Buffer::kind);
        Ok(inspector.inspection)
    }
}

impl Refinement {
    fn needs_picture_for(&self, kinds: &[BufferKind]) -> bool {
        match self.scene.renderer.is_ray_traced() {
            true => kinds.iter().any(|kind| kind.is_final_color()),
            false => !kinds.iter().all(|kind| kind.is_geometric()),
        }
    }

    /// Whether [`Renderer::render_refinement_buffers`] would run it to completion.
    #[doc(hidden)]
    pub fn is_needed_for(&self, kinds: &[BufferKind]) -> bool {
        !self.scene.renderer.is_ray_traced() || self.needs_picture_for(kinds)
    }
}
