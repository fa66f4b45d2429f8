//! Renders a scene by rasterization, ray tracing, photon mapping or radiosity, in one call or
//! progressively.

mod progressive;
mod refinement;

use std::fmt;

use self::refinement::required_region;
use crate::capture::Planes;
use crate::error::Result;
use crate::frame::{Canvas, Frame, Rectangle};
use crate::pipeline::{Counters, Pipeline, StageTimes};
use crate::radiosity::Solution;
use crate::ray;
use crate::scene::{Passes, RendererKind, Scene};

pub use refinement::Refinement;

/// Renders scenes and captures. It reuses its allocations between frames, but no state carries over.
///
/// ```
/// use edgewalk::{Frame, Object, Pipeline, Renderer, Scene, Shape};
///
/// let scene = Scene::showing(Object::new(Shape::Torus.mesh())).with_size([160, 120]);
/// let mut renderer = Renderer::from(Pipeline::new().with_threads(2)?);
/// let mut frame = Frame::new(160, 120)?;
/// let counters = renderer.render(&scene, &mut frame)?;
/// assert!(counters.fragments_shaded > 0);
/// # Ok::<(), edgewalk::Error>(())
/// ```
pub struct Renderer {
    pub(crate) passes: Passes,
    pub(crate) rays: ray::TracerCache,
    /// The buffers of the last capture that was replayed.
    pub(crate) planes: Planes,
    /// The render target where the caller gives none.
    pub(crate) frame: Frame,
}

impl From<Pipeline> for Renderer {
    fn from(pipeline: Pipeline) -> Self {
        Self {
            passes: pipeline.into(),
            rays: ray::TracerCache::default(),
            planes: Planes::default(),
            frame: Frame::empty(),
        }
    }
}

impl Default for Renderer {
    fn default() -> Self {
        Self::new()
    }
}

impl Renderer {
    /// A renderer on [`Pipeline::new`].
    pub fn new() -> Self {
        Pipeline::new().into()
    }

    /// Renders a scene into a frame, which is resized to the scene's size. The counters are summed
    /// over all passes.
    ///
    /// # Errors
    /// A setting outside its range, or past a [limit](crate::limits).
    pub fn render(&mut self, scene: &Scene, frame: &mut Frame) -> Result<Counters> {
        self.draw(scene, None, frame)
    }

    /// Renders only `region`, which is faster. Its pixels are identical to those from
    /// [`render`](Self::render), and the pixels outside it are unspecified.
    ///
    /// # Errors
    /// As [`render`](Self::render).
    pub fn render_region(
        &mut self,
        scene: &Scene,
        region: Rectangle,
        frame: &mut Frame,
    ) -> Result<Counters> {
        self.draw(scene, Some(region), frame)
    }

    /// Renders a scene into the caller's buffer, which must have the scene's size. The renderer
    /// draws into its own colour and depth buffers, and copies the result once at the end.
    ///
    /// # Errors
    /// As [`render`](Self::render), or a canvas of another size. The buffer is then untouched.
    pub fn render_into(&mut self, scene: &Scene, canvas: &mut Canvas) -> Result<Counters> {
        canvas.check_fits(scene.size)?;
        let mut frame = std::mem::replace(&mut self.frame, Frame::empty());
        let counters = self.render(scene, &mut frame)?;
        frame.copy_to(canvas)?;
        self.frame = frame;
        Ok(counters)
    }

    fn draw(
        &mut self,
        scene: &Scene,
        region: Option<Rectangle>,
        frame: &mut Frame,
    ) -> Result<Counters> {
        if scene.renderer == RendererKind::Raster {
            return self.passes.run(scene, required_region(scene, region), frame, &mut ());
        }
        let mut refinement = Refinement::start(scene, region)?;
        self.complete(&mut refinement)?;
        self.develop(&refinement, frame)
    }

    /// Computes the scene's radiosity solution (diffuse interreflection), whatever its `renderer`
    /// is.
    ///
    /// ```
    /// use edgewalk::{Light, Object, Renderer, Scene, Shape};
    ///
    /// let scene = Scene::default().with_object(Object::new(Shape::Cube.mesh())).with_light(Light::point([2.0, 3.0, 4.0]));
    /// let mut solved = Renderer::new().solve(&scene)?.scene;
    /// solved.camera.side = [-1.0, 1.0, 1.0].into();
    /// solved.with_size([64, 64]).render()?;
    /// # Ok::<(), edgewalk::Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`render`](Self::render).
    pub fn solve(&mut self, scene: &Scene) -> Result<Solution> {
        let mut refinement =
            Refinement::new(&scene.clone().with_renderer(RendererKind::Radiosity))?;
        self.complete(&mut refinement)?;
        refinement
            .solution
            .ok_or_else(|| crate::Error::Invalid("the scene has no solution".to_owned()))
    }

    /// The time spent in each stage since the last call. In the ray tracer, intersection counts as
    /// visibility and everything else as shading.
    pub fn take_stage_times(&mut self) -> StageTimes {
        self.passes.pipeline.take_stage_times()
    }
}

impl fmt::Debug for Renderer {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_tuple("Renderer").field(&self.passes.pipeline).finish()
    }
}

impl Scene {
    /// Renders the scene once, on the current rayon pool or else the global one. Use a [`Renderer`]
    /// to control threading, or to reuse allocations between frames.
    ///
    /// # Errors
    /// As [`Renderer::render`].
    pub fn render(&self) -> Result<Frame> {
        let mut frame = Frame::empty();
        Renderer::new().render(self, &mut frame)?;
        Ok(frame)
    }
}
