//! Progressive rendering: ray tracing, photon mapping and radiosity in time slices.

use std::fmt;

use crate::color::Color;
use crate::error::Result;
use crate::frame::{DitherMethod, Rectangle};
use crate::photon::PhotonMapper;
use crate::pipeline::Counters;
use crate::radiosity::{RadiosityJob, Solution};
use crate::ray::Film;
use crate::scene::{RendererKind, Scene};

pub(super) enum Work {
    /// Rasterization is fast enough to be done entirely in [`develop`](super::Renderer::develop).
    Raster,
    Rays(Box<Film>),
    Photons(Box<PhotonMapper>),
    Radiosity(RadiosityJob),
}

impl Work {
    pub(super) fn film(&self) -> Option<&Film> {
        match self {
            Self::Rays(film) => Some(film),
            Self::Photons(mapper) => Some(&mapper.film),
            Self::Raster | Self::Radiosity(_) => None,
        }
    }
}

/// A progressive render. However the work is sliced, the final image is identical to that of
/// [`Renderer::render`](super::Renderer::render).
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
    pub(super) region: Option<Rectangle>,
    pub(super) work: Work,
    pub(super) solution: Option<Solution>,
    pub(super) counters: Counters,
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

impl fmt::Debug for Refinement {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Refinement")
            .field("progress", &self.progress())
            .finish_non_exhaustive()
    }
}

/// The region that must be rendered for `region` to be correct. Error diffusion carries error
/// across the image, so it needs the whole frame.
pub(super) fn required_region(scene: &Scene, region: Option<Rectangle>) -> Option<Rectangle> {
    region.filter(|_| scene.dither.is_none_or(|dither| dither.method != DitherMethod::Diffusion))
}
