//! A picture that takes too long to wait for in one piece.

use std::fmt;
use std::time::{Duration, Instant};

use super::{Renderer, needed};
use crate::error::Result;
use crate::frame::{Frame, Rectangle};
use crate::pipeline::Counters;
use crate::radiosity::{Solution, Solver};
use crate::ray::Film;
use crate::scene::{FrameObserver, RendererKind, Scene};

enum Work {
    /// The pipeline needs no time to speak of.
    None,
    Rays(Box<Film>),
    /// Empty until the first step.
    Light(Option<Box<Solver>>),
}

/// A picture in the making. However the work is divided, it ends as the one that
/// [`Renderer::render`] gives.
///
/// ```
/// use std::time::Duration;
/// use edgewalk::{Frame, RendererKind, Object, Refinement, Renderer, Scene, Shape};
///
/// let scene = Scene::showing(Object::new(Shape::Knot.mesh())).with_size([80, 60]).with_renderer(RendererKind::Ray);
/// let (mut renderer, mut frame) = (Renderer::new(), Frame::new(80, 60)?);
/// let mut refinement = Refinement::new(&scene)?;
/// while refinement.progress() < 1.0 {
///     renderer.refine(&mut refinement, Duration::from_millis(20))?;
/// }
/// renderer.develop(&refinement, &mut frame)?;
/// # Ok::<(), edgewalk::Error>(())
/// ```
pub struct Refinement {
    /// With its switches applied.
    pub(crate) scene: Scene,
    region: Option<Rectangle>,
    work: Work,
    pub(super) solution: Option<Solution>,
    counters: Counters,
}

impl Refinement {
    /// Nothing is done yet.
    ///
    /// # Errors
    /// A setting outside its range.
    pub fn new(scene: &Scene) -> Result<Self> {
        Self::within(scene, None)
    }

    /// The same, for a caller who needs only the pixels of `region`.
    ///
    /// # Errors
    /// As [`new`](Self::new).
    pub fn of_region(scene: &Scene, region: Rectangle) -> Result<Self> {
        Self::within(scene, Some(region))
    }

    pub(crate) fn within(scene: &Scene, region: Option<Rectangle>) -> Result<Self> {
        if scene.renderer == RendererKind::Raster {
            scene.validate()
        } else {
            scene.validate_all()
        }?;
        let (scene, region) = (scene.switched().into_owned(), needed(scene, region));
        let work = match scene.renderer {
            RendererKind::Raster => Work::None,
            RendererKind::Ray => Work::Rays(Film::new(&scene, region)?.into()),
            RendererKind::Radiosity => Work::Light(None),
        };
        Ok(Self { scene, region, work, solution: None, counters: Counters::default() })
    }

    /// From 0 to 1, when it is finished.
    pub fn progress(&self) -> f64 {
        match &self.work {
            Work::None => 1.0,
            Work::Rays(film) => film.progress(),
            Work::Light(solver) => solver.as_ref().map_or(0.0, |solver| solver.progress()),
        }
    }

    /// Whether there is a whole picture yet, however rough.
    pub fn has_picture(&self) -> bool {
        match &self.work {
            Work::None => true,
            Work::Rays(film) => film.has_picture(),
            Work::Light(_) => self.solution.is_some(),
        }
    }

    /// Under radiosity, the light so far.
    pub fn solution(&self) -> Option<&Solution> {
        self.solution.as_ref()
    }
}

impl Renderer {
    /// Works on a picture for about this long, and always gets a little further.
    ///
    /// # Errors
    /// As [`render`](Self::render).
    pub fn refine(&mut self, refinement: &mut Refinement, time: Duration) -> Result<()> {
        let (Refinement { scene, work, solution, counters, .. }, start) =
            (refinement, Instant::now());
        let (pipeline, goes_on) = (&mut self.passes.pipeline, || start.elapsed() < time);
        match work {
            Work::None => {}
            Work::Rays(film) => {
                *counters += film.expose(scene, pipeline, &mut self.rays, &goes_on)?
            }
            Work::Light(None) => {
                *work = Work::Light(Some(Solver::new(scene, pipeline, &mut self.rays)?.into()))
            }
            Work::Light(Some(solver)) if solver.progress() < 1.0 => {
                solver.advance(scene, pipeline, &mut self.rays, &goes_on)?;
                if solver.has_solution() && (solver.progress() < 1.0 || solution.is_none()) {
                    *solution = Some(solver.solution(scene, pipeline, &mut self.rays)?);
                }
            }
            Work::Light(_) => {}
        }
        Ok(())
    }

    pub(crate) fn complete(&mut self, refinement: &mut Refinement) -> Result<()> {
        while refinement.progress() < 1.0 {
            self.refine(refinement, Duration::MAX)?;
        }
        Ok(())
    }

    /// Draws the picture as far as it has come. The counters sum all the work on it.
    ///
    /// # Errors
    /// As [`render`](Self::render).
    pub fn develop(&mut self, refinement: &Refinement, frame: &mut Frame) -> Result<Counters> {
        self.develop_for(refinement, frame, &mut ())
    }

    pub(crate) fn develop_for(
        &mut self,
        refinement: &Refinement,
        frame: &mut Frame,
        observer: &mut dyn FrameObserver,
    ) -> Result<Counters> {
        let Refinement { scene, region, work, solution, counters } = refinement;
        let mut all = *counters;
        all += match work {
            Work::Rays(film) => {
                film.develop(scene, &self.passes.pipeline, frame)?;
                self.passes.finish(scene, *region, frame, observer)?
            }
            _ => self.passes.run(
                solution.as_ref().map_or(scene, |solution| &solution.scene),
                *region,
                frame,
                observer,
            )?,
        };
        Ok(all)
    }
}

impl fmt::Debug for Refinement {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Refinement")
            .field("progress", &self.progress())
            .finish_non_exhaustive()
    }
}
