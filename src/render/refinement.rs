//! Progressive rendering: ray tracing, photon mapping and radiosity in time slices.

use std::fmt;
use std::time::Duration;

use glam::Vec2;

use super::{Renderer, required_region};
use crate::clock;
use crate::color::Color;
use crate::error::Result;
use crate::frame::{Frame, Rectangle};
use crate::photon::PhotonMapper;
use crate::pipeline::Counters;
use crate::radiosity::{RadiosityJob, Solution};
use crate::ray::{Film, RayPath};
use crate::scene::{FrameObserver, RendererKind, Scene};

enum Work {
    /// Rasterization is fast enough to be done entirely in [`Renderer::develop`].
    Raster,
    Rays(Box<Film>),
    Photons(Box<PhotonMapper>),
    Radiosity(RadiosityJob),
}

impl Work {
    fn film(&self) -> Option<&Film> {
        match self {
            Self::Rays(film) => Some(film),
            Self::Photons(mapper) => Some(&mapper.film),
            Self::Raster | Self::Radiosity(_) => None,
        }
    }
}

/// A progressive render. However the work is sliced, the final image is identical to that of
/// [`Renderer::render`].
///
/// ```
/// use std::time::Duration;
/// use edgewalk::{Frame, RendererKind, Object, Refinement, Renderer, Scene, Shape};
///
/// let scene = Scene::showing(Object::new(Shape::Knot.mesh())).with_size([80, 60]).with_renderer(RendererKind::Ray);
/// let mut renderer = Renderer::new();
/// let mut frame = Frame::new(80, 60)?;
/// let mut refinement = Refinement::new(&scene)?;
/// while refinement.progress() < 1.0 {
///     renderer.refine(&mut refinement, Duration::from_millis(20))?;
/// }
/// renderer.develop(&refinement, &mut frame)?;
/// # Ok::<(), edgewalk::Error>(())
/// ```
#[doc(alias = "ProgressiveRender")]
pub struct Refinement {
    /// The scene, with its switches already applied.
    pub(crate) scene: Scene,
    region: Option<Rectangle>,
    work: Work,
    pub(super) solution: Option<Solution>,
    counters: Counters,
}

impl Refinement {
    /// Starts a progressive render, without doing any of the work yet.
    ///
    /// # Errors
    /// A setting outside its range.
    pub fn new(scene: &Scene) -> Result<Self> {
        Self::start(scene, None)
    }

    /// Like [`new`](Self::new), but only the pixels of `region` are rendered.
    ///
    /// # Errors
    /// As [`new`](Self::new).
    pub fn of_region(scene: &Scene, region: Rectangle) -> Result<Self> {
        Self::start(scene, Some(region))
    }

    pub(crate) fn start(scene: &Scene, region: Option<Rectangle>) -> Result<Self> {
        if scene.renderer == RendererKind::Raster {
            scene.validate()
        } else {
            scene.validate_all()
        }?;
        let (mut scene, region) =
            (scene.with_switches_applied().into_owned(), required_region(scene, region));
        let work = match scene.renderer {
            RendererKind::Raster => Work::Raster,
            RendererKind::Ray => Work::Rays(Film::new(&scene, region)?.into()),
            RendererKind::Radiosity => Work::Radiosity(RadiosityJob::default()),
            RendererKind::Photon => {
                // The ambient term only stands in for the light that the photons bring.
                scene.lighting.ambient = Color::BLACK;
                Work::Photons(PhotonMapper::new(&scene, region)?.into())
            }
        };
        Ok(Self { scene, region, work, solution: None, counters: Counters::default() })
    }

    /// The fraction of the work that is done. It is 1 when the render is finished.
    pub fn progress(&self) -> f64 {
        match &self.work {
            Work::Raster => 1.0,
            Work::Rays(film) => film.progress(),
            Work::Photons(mapper) => mapper.film.progress(),
            Work::Radiosity(job) => job.progress(),
        }
    }

    /// Whether a preview of the whole image is available yet, however coarse.
    pub fn has_picture(&self) -> bool {
        match &self.work {
            Work::Raster => true,
            Work::Rays(film) => film.has_picture(),
            Work::Photons(mapper) => mapper.film.has_picture(),
            Work::Radiosity(_) => self.solution.is_some(),
        }
    }

    /// The radiosity solution so far, if there is one.
    pub fn solution(&self) -> Option<&Solution> {
        self.solution.as_ref()
    }
}

impl Renderer {
    /// Advances the render for about `time`. Every call makes some progress.
    ///
    /// # Errors
    /// As [`render`](Self::render).
    pub fn refine(&mut self, refinement: &mut Refinement, time: Duration) -> Result<()> {
        let Refinement { scene, work, solution, counters, .. } = refinement;
        let start = clock::now();
        let pipeline = &mut self.passes.pipeline;
        let has_time_left = || clock::since(start) < time;
        match work {
            Work::Raster => {}
            Work::Rays(film) => {
                *counters += film.expose(scene, pipeline, &mut self.rays, &has_time_left)?
            }
            Work::Photons(mapper) => {
                *counters += mapper.advance(scene, pipeline, &mut self.rays, &has_time_left)?
            }
            Work::Radiosity(job) => {
                *solution = job
                    .advance(scene, pipeline, &mut self.rays, &has_time_left)?
                    .or(solution.take())
            }
        }
        Ok(())
    }

    pub(crate) fn complete(&mut self, refinement: &mut Refinement) -> Result<()> {
        while refinement.progress() < 1.0 {
            self.refine(refinement, Duration::MAX)?;
        }
        Ok(())
    }

    /// Completes a render that has not begun. Returns the position and the ray tree of each of a
    /// pixel's samples, if it is ray-traced.
    pub(crate) fn complete_and_explain(
        &mut self,
        refinement: &mut Refinement,
        pixel: [u32; 2],
    ) -> Result<Vec<(Vec2, RayPath)>> {
        if let Work::Photons(mapper) = &mut refinement.work {
            mapper.watched = Some(pixel);
        }
        self.complete(refinement)?;
        match &mut refinement.work {
            Work::Rays(film) => {
                film.explain(&refinement.scene, &self.passes.pipeline, &mut self.rays, pixel)
            }
            Work::Photons(mapper) => Ok(std::mem::take(&mut mapper.paths)),
            Work::Raster | Work::Radiosity(_) => Ok(Vec::new()),
        }
    }

    /// Resolves the current state of the render into `frame`. The counters cover all the work so
    /// far.
    ///
    /// # Errors
    /// As [`render`](Self::render).
    #[doc(alias = "resolve")]
    pub fn develop(&mut self, refinement: &Refinement, frame: &mut Frame) -> Result<Counters> {
        self.develop_observed(refinement, frame, &mut ())
    }

    pub(crate) fn develop_observed(
        &mut self,
        refinement: &Refinement,
        frame: &mut Frame,
        observer: &mut dyn FrameObserver,
    ) -> Result<Counters> {
        let Refinement { scene, region, work, solution, counters } = refinement;
        let mut total = *counters;
        total += match work.film() {
            Some(film) => {
                film.develop(scene, &self.passes.pipeline, frame)?;
                self.passes.finish(scene, *region, frame, observer)?
            }
            None => self.passes.run(
                solution.as_ref().map_or(scene, |solution| &solution.scene),
                *region,
                frame,
                observer,
            )?,
        };
        Ok(total)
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
