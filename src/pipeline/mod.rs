//! The machine: its state, and a file per unit.
//!
//! ```text
//! in parallel over vertices    vertex
//! in parallel over triangles   sieve -> setup (clip, stroke) -> bin
//! in parallel over bands       walk or narrow -> depth_stencil -> queue (a_buffer) -> batch
//!                              -> interpolate -> bump -> shadow -> shade -> texture_unit -> output
//! ```
//!
//! [`machine`] runs the phases. [`geometry`] drives the first two, [`raster`] the third, and
//! [`fragment`] its last line. An [`observer`] sees them through [`listing`], [`tap`] and [`trace`].

mod a_buffer;
mod batch;
mod bin;
mod bump;
mod clip;
mod context;
mod counters;
mod depth_plane;
mod depth_stencil;
mod fragment;
mod geometry;
mod hardware;
mod interpolate;
mod listing;
mod machine;
mod mapping;
mod narrow;
mod observer;
mod output;
mod pass;
mod placement;
mod queue;
mod raster;
mod scan;
mod setup;
mod shade;
mod shadow;
mod sieve;
mod stage_times;
mod state;
mod stroke;
mod surface;
mod tap;
mod terms;
mod texture_unit;
mod trace;
mod varying;
mod vertex;
mod viewport;
mod visibility;
mod walk;

use std::fmt;

use glam::DMat4;

pub use counters::Counters;
pub use depth_stencil::{Compare, DepthTest, StencilOperation, StencilTest};
pub use hardware::{ColorFormat, DepthFormat, Hardware, Interpolation};
pub(crate) use listing::Listing;
pub use listing::{Span, Vertex};
pub(crate) use observer::{Label, Observer, Scope};
use pass::Draw;
pub use pass::{Clear, Pass, Transform};
pub(crate) use pass::{Sample, check_viewport};
pub(crate) use placement::normal_matrix;
pub use shadow::ShadowTest;
pub(crate) use shadow::{CUBE_COLUMNS, ShadowMap};
pub use stage_times::StageTimes;
pub(crate) use stage_times::Stopwatch;
pub use state::{ColorMask, Cull, Environment, PolygonMode, PolygonOffset, Shading, State};
pub(crate) use surface::{Attributes, Look, SurfacePoint, SurfaceUnits, Surfaces};
pub(crate) use tap::{Stage, Tap, Tapped};
pub(crate) use terms::Terms;
pub use texture_unit::Map;
pub(crate) use trace::Trial;
pub use trace::{Contents, Fate};
pub use varying::Side;

use crate::error::Result;
use crate::frame::{Frame, Rectangle};
use crate::recycle::recycle;
use crate::simd::{InstructionSet, SimdLevel};
use crate::threads::Threads;
use context::Context;
use machine::Machine;

/// The chip. It keeps its working memory from one pass to the next, but no state.
pub struct Pipeline {
    pub(crate) set: InstructionSet,
    pub(crate) threads: Threads,
    machine: Machine,
    /// Memory for the draws of a scene's next pass.
    spare_draws: Vec<Draw<'static>>,
}

impl Default for Pipeline {
    fn default() -> Self {
        Self::new()
    }
}

impl Pipeline {
    /// A pipeline on the widest instruction set, which works in the caller's rayon pool.
    pub fn new() -> Self {
        Self {
            set: InstructionSet::widest(),
            threads: Threads::default(),
            machine: Machine::default(),
            spare_draws: Vec::new(),
        }
    }

    /// Works on this many threads of its own. With 1, it starts none and works on the caller's.
    ///
    /// # Errors
    /// A count of zero or past [`limits::THREADS`](crate::limits::THREADS), or threads that will not start.
    pub fn with_threads(self, count: usize) -> Result<Self> {
        Ok(Self { threads: Threads::new(count)?, ..self })
    }

    /// Works with this instruction set.
    ///
    /// # Errors
    /// The CPU lacks it.
    pub fn with_simd(self, level: SimdLevel) -> Result<Self> {
        Ok(Self { set: InstructionSet::new(level)?, ..self })
    }

    /// The instruction set in use; never [`SimdLevel::Auto`].
    pub fn simd(&self) -> SimdLevel {
        self.set.level()
    }

    /// The number of threads in use.
    pub fn threads(&self) -> usize {
        self.threads.count()
    }

    /// Draws a pass into a frame.
    ///
    /// ```
    /// use edgewalk::glam::Mat4;
    /// use edgewalk::{Clear, Color, Frame, Mesh, Pass, Pipeline, Shading, State};
    ///
    /// let triangle = Mesh::builder([[-1.0, -1.0, 0.0], [1.0, -1.0, 0.0], [0.0, 1.0, 0.0]]).build()?;
    /// let mut pass = Pass::new(Mat4::IDENTITY, Mat4::IDENTITY).with_clear(Clear::to(Color::BLACK));
    /// pass.set_state(State::default().with_shading(Shading::Unlit));
    /// pass.draw(&triangle, Mat4::IDENTITY);
    ///
    /// let mut frame = Frame::new(64, 64)?;
    /// let counters = Pipeline::new().run(&pass, &mut frame)?;
    /// assert_eq!(counters.fragments_shaded, 64 * 64 / 2);
    /// assert_eq!(frame.pixel(32, 32), Some([204, 204, 204, 255]));
    /// # Ok::<(), edgewalk::Error>(())
    /// ```
    ///
    /// # Errors
    /// A setting outside its range. The frame is then untouched. Too little memory, after which it
    /// may be half drawn. Geometry is never an error: what is not finite is not drawn.
    pub fn run(&mut self, pass: &Pass, frame: &mut Frame) -> Result<Counters> {
        pass.validate()?;
        pass.prepare_textures()?;
        if pass.states.iter().any(|state| state.stencil.is_some())
            || pass.clear.stencil.is_some_and(|value| value != 0)
        {
            frame.add_stencils()?;
        }
        frame.space = pass.lighting.space;
        let (context, threads, machine) =
            (Context::new(self.set, pass, frame.size()), &self.threads, &mut self.machine);
        threads.enter(|| machine.draw(&context, threads, frame))
    }

    /// An empty pass that keeps its draws in the memory of the last one given to [`Self::finish`].
    pub(crate) fn begin<'a>(&mut self, view: DMat4, projection: DMat4) -> Pass<'a> {
        Pass {
            draws: recycle(std::mem::take(&mut self.spare_draws)),
            ..Pass::new(view, projection)
        }
    }

    /// Runs a pass, and keeps its memory.
    pub(crate) fn finish(&mut self, pass: Pass, frame: &mut Frame) -> Result<Counters> {
        let counters = self.run(&pass, frame);
        self.spare_draws = recycle(pass.draws);
        counters
    }

    /// Counts work that was done beside the pipeline, given how its jobs spent their time.
    pub(crate) fn add_times(
        &mut self,
        elapsed: std::time::Duration,
        jobs: impl Iterator<Item = StageTimes>,
    ) {
        self.machine.times.add_bands(elapsed, jobs);
    }

    /// The time spent in each stage since this was last called.
    pub fn take_stage_times(&mut self) -> StageTimes {
        std::mem::take(&mut self.machine.times)
    }
}

impl fmt::Debug for Pipeline {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Pipeline")
            .field("simd", &self.simd())
            .field("threads", &self.threads)
            .finish_non_exhaustive()
    }
}
