//! The machine: its state, and a file per unit.
//!
//! ```text
//! in parallel over vertices    vertex
//! in parallel over triangles   setup (clip, stroke) -> bin
//! in parallel over bands       walk -> depth_stencil -> visibility -> batch
//!                              -> interpolate -> bump -> shadow -> shade -> texture_unit -> output
//! ```
//!
//! [`geometry`] drives the first two phases, [`raster`] the third, and [`fragment`] its last line.

mod batch;
mod bin;
mod bump;
mod clip;
mod context;
mod counters;
mod depth_stencil;
mod fragment;
mod geometry;
mod hardware;
mod interpolate;
mod mapping;
mod narrow;
mod output;
mod pass;
mod placement;
mod queue;
mod raster;
mod setup;
mod shade;
mod shadow;
mod sieve;
mod state;
mod stroke;
mod texture_unit;
mod varying;
mod vertex;
mod viewport;
mod visibility;
mod walk;

use std::fmt;

pub use counters::Counters;
pub use depth_stencil::{Compare, DepthTest, StencilOperation, StencilTest};
pub use hardware::{ColorFormat, DepthFormat, Hardware, Interpolation};
pub use pass::{Clear, Pass, Transform};
pub(crate) use pass::{Sample, check_viewport};
pub(crate) use shadow::{CUBE_COLUMNS, ShadowMap};
pub use state::{
    ColorMask, Cull, Environment, PolygonMode, PolygonOffset, Rectangle, Shading, State,
};

use crate::error::Result;
use crate::frame::Frame;
use crate::simd::{InstructionSet, SimdLevel};
use crate::threads::{Spares, Threads};
use context::Context;
use geometry::Geometry;
use placement::Placement;
use raster::Rasterizer;

/// The chip. It keeps its working memory from one pass to the next, but no state.
pub struct Pipeline {
    pub(crate) set: InstructionSet,
    pub(crate) threads: Threads,
    geometry: Geometry,
    rasterizers: Spares<Rasterizer>,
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
            geometry: Geometry::default(),
            rasterizers: Spares::default(),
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
    /// A setting outside its range. The frame is then untouched. Geometry is never an error: what is
    /// not finite is not drawn.
    pub fn run(&mut self, pass: &Pass, frame: &mut Frame) -> Result<Counters> {
        pass.validate()?;
        if pass.states.iter().any(|state| state.stencil.is_some())
            || pass.clear.stencil.is_some_and(|value| value != 0)
        {
            frame.add_stencils();
        }
        frame.space = pass.lighting.space;
        let Self { set, threads, geometry, rasterizers } = self;
        let context = Context::new(*set, pass, frame.size());
        Ok(threads.enter(|| draw(&context, threads, geometry, rasterizers, frame)))
    }
}

fn draw(
    context: &Context,
    threads: &Threads,
    geometry: &mut Geometry,
    rasterizers: &Spares<Rasterizer>,
    frame: &mut Frame,
) -> Counters {
    let draws = &context.pass.draws;
    let mut placements: Vec<_> = draws.iter().map(|_| None).collect();
    threads.for_each(&mut placements, |number, placement| {
        *placement = Placement::new(context, &draws[number])
    });
    let mut placements: Vec<_> = placements.into_iter().flatten().collect();

    let triangles = draws.iter().map(|draw| draw.mesh.corners.len() as u64).sum();
    let mut counters = Counters { triangles, triangles_missed: triangles, ..Counters::default() };
    for placement in &placements {
        counters.vertices += placement.mesh.vertices.positions.len() as u64;
        counters.triangles_missed -= placement.mesh.corners.len() as u64;
    }

    let mut bands: Vec<_> = frame.bands().map(|band| (band, Counters::default())).collect();
    let (mut rest, mut is_first) = (placements.as_mut_slice(), true);
    while is_first || !rest.is_empty() {
        let group;
        (group, rest) = rest.split_at_mut(group_size(rest));
        geometry.transform(context, threads, group);
        let binned = geometry.set_up(context, threads, group, bands.len());
        counters += binned.bins.iter().map(|bins| bins.counters).sum();
        threads.for_each_with(&mut bands, rasterizers, |rasterizer, (band, counters)| {
            if is_first {
                output::clear(context.set, context.pass, band);
            }
            rasterizer.draw(binned, band, counters);
        });
        is_first = false;
    }
    counters += bands.into_iter().map(|(_, counters)| counters).sum();
    counters
}

/// How many of the draws go through the pipeline together. Thousands of copies of a large mesh
/// then need no more memory than a few.
fn group_size(placements: &[Placement]) -> usize {
    const ELEMENTS: usize = 1 << 22;
    let mut elements = 0;
    let fits = |placement: &&Placement| {
        let has_room = elements < ELEMENTS;
        elements += placement.mesh.corners.len() + placement.mesh.vertices.positions.len();
        has_room
    };
    placements.iter().take_while(fits).count()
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
