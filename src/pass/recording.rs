//! A recorded list of draws from one point of view, for programs that need no scene.

use std::fmt;

use glam::DMat4;

use super::encoder::{Encoder, PassSettings};
use super::light::Lighting;
use super::state::State;
use super::transform::Transform;
use crate::color::Color;
use crate::error::Result;
use crate::frame::{Frame, Msaa, Rectangle};
use crate::mesh::Mesh;
use crate::pipeline::{ClearCommand, CommandList, Counters, Hardware, Pipeline};
use crate::setters::setters;
use crate::simd::{Rgba, plain};

/// The clear value of each buffer. `None`, the default, keeps the buffer's contents.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Clear {
    /// The colour and its alpha.
    pub color: Option<(Color, f32)>,
    /// The depth.
    pub depth: Option<f32>,
    /// The stencil value.
    pub stencil: Option<u8>,
}

setters!(Clear { with_color => color: (Color, f32), with_depth => depth: f32, with_stencil => stencil: u8 });

impl Clear {
    /// Clears all buffers: to this opaque colour, depth 1 and stencil 0.
    pub fn to(color: Color) -> Self {
        Self { color: Some((color, 1.0)), depth: Some(1.0), stencil: Some(0) }
    }

    /// A frame holds premultiplied colours.
    pub(crate) fn command(self) -> ClearCommand {
        let premultiplied = |(color, alpha): (Color, f32)| {
            let color = Rgba::splat(plain(), color.with_alpha(alpha)).saturate();
            Rgba { rgb: color.rgb * color.alpha, ..color }.first()
        };
        let color = self.color.map(premultiplied);
        ClearCommand { color, depth: self.depth, stencil: self.stencil, ..ClearCommand::default() }
    }
}

struct RecordedDraw<'a> {
    mesh: &'a Mesh,
    model: DMat4,
    state: usize,
}

/// A camera, its lights, and the meshes to draw in order. [`Pipeline::run`](crate::Pipeline::run)
/// has an example.
#[non_exhaustive]
pub struct Pass<'a> {
    view: DMat4,
    projection: DMat4,
    /// The clear, which is applied first and to the whole frame.
    pub clear: Clear,
    /// The lights. Their shadows are drawn only by a [`Renderer`](crate::Renderer).
    pub lighting: Lighting,
    /// The viewport. By default, the whole frame.
    pub viewport: Option<Rectangle>,
    /// The precision of the chip.
    pub hardware: Hardware,
    states: Vec<State>,
    draws: Vec<RecordedDraw<'a>>,
}

setters!(Pass<'_> {
    with_clear => clear: Clear,
    with_lighting => lighting: Lighting,
    with_viewport => viewport: Rectangle,
    with_hardware => hardware: Hardware,
});

impl<'a> Pass<'a> {
    /// An empty pass in the default [`State`]. `view` takes world space to eye space, which looks
    /// down -z; `projection` takes that to OpenGL's clip space, with depths from -1 to 1.
    pub fn new(view: impl Into<Transform>, projection: impl Into<Transform>) -> Self {
        Self {
            view: view.into().0,
            projection: projection.into().0,
            clear: Clear::default(),
            lighting: Lighting::default(),
            viewport: None,
            hardware: Hardware::default(),
            states: vec![State::default()],
            draws: Vec::new(),
        }
    }

    /// Sets the state of the draws that follow.
    pub fn set_state(&mut self, state: State) {
        // Draws in one state share their batches of fragments.
        if self.states.last() != Some(&state) {
            self.states.push(state);
        }
    }

    /// Records a draw of a mesh with the model matrix `model`.
    pub fn draw(&mut self, mesh: &'a Mesh, model: impl Into<Transform>) {
        self.draws.push(RecordedDraw { mesh, model: model.into().0, state: self.states.len() - 1 });
    }

    fn lower(&self, frame_size: [u32; 2], msaa: Msaa, list: &mut CommandList) -> Result<()> {
        let settings = PassSettings {
            msaa,
            viewport: self.viewport,
            hardware: self.hardware,
            ..PassSettings::new(self.view, self.projection, &self.lighting, frame_size)
        };
        list.clear(self.clear.command());
        let mut encoder = Encoder::new(list, settings)?;
        let mut draws = self.draws.iter().peekable();
        for (number, state) in self.states.iter().enumerate() {
            encoder.set_state(state.clone())?;
            while let Some(draw) = draws.next_if(|draw| draw.state == number) {
                encoder.draw(draw.mesh, draw.model, None);
            }
        }
        Ok(())
    }
}

impl Pipeline {
    /// Draws a pass into a frame, with the frame's [multisampling](Frame::with_msaa).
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
    /// A setting outside its range, which leaves the frame untouched, or too little memory, which
    /// may leave it partly drawn. Geometry is never an error: non-finite primitives are skipped.
    pub fn run(&mut self, pass: &Pass, frame: &mut Frame) -> Result<Counters> {
        let size = frame.size();
        let msaa = frame.msaa();
        self.record_and_execute(None, frame, |recorder, _| {
            pass.lower(size, msaa, &mut recorder.list)
        })
    }
}

impl fmt::Debug for Pass<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Pass").field("draws", &self.draws.len()).finish_non_exhaustive()
    }
}
