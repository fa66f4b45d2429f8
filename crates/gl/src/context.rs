//! A context: all of OpenGL's state. Its commands are methods, in a file for each section.

use std::sync::Arc;

use edgewalk::Rectangle;

use crate::assembly::assembler::Assembler;
use crate::assembly::list::DisplayList;
use crate::assembly::open_lists::Lists;
use crate::buffer::Buffer;
use crate::images::modes::PixelMaps;
use crate::limits;
use crate::names::{Handle, Names, Object};
use crate::objects::framebuffer::{
    BufferName, Framebuffer, Incomplete, Purpose, Renderbuffer, Selection, Target, WindowBuffer,
};
use crate::objects::sampling::Sampling;
use crate::objects::texture::Texture;
use crate::objects::texture_shape::TextureTarget;
use crate::queue::Queue;
use crate::settings::{Settings, is_debugging, tell};
use crate::state::State;
use crate::state::capability::Capability;
use crate::state::client::ClientState;
use crate::state::debug::DebugOutput;
use crate::state::evaluator::Maps;
use crate::state::queries::Queries;
use crate::state::render_mode::RenderModeState;
use crate::state::stacks::AttributeStacks;
use crate::state::transform::Matrices;
use crate::values::constants::name_of;
use crate::values::enums::{GlEnum, Unit};
use crate::values::error::{Code, Error, Result, error};
use crate::window::drawable::{Drawable, Drawables};

/// What the contexts of one share group have in common.
#[derive(Default)]
pub(crate) struct Shared {
    pub(crate) textures: Names<Handle<Texture>>,
    pub(crate) samplers: Names<Handle<Sampling>>,
    pub(crate) buffers: Names<Handle<Buffer>>,
    pub(crate) renderbuffers: Names<Handle<Renderbuffer>>,
    pub(crate) framebuffers: Names<Handle<Framebuffer>>,
    pub(crate) lists: Names<Arc<DisplayList<Context>>>,
}

pub(crate) struct Context {
    pub(crate) state: State,
    pub(crate) client: ClientState,
    pub(crate) matrices: Matrices,
    pub(crate) pixel_maps: PixelMaps,
    pub(crate) evaluator_maps: Maps,
    pub(crate) stacks: AttributeStacks,
    pub(crate) assembler: Assembler,
    pub(crate) lists: Lists<Self>,
    pub(crate) render_mode: RenderModeState,
    pub(crate) queries: Queries,
    pub(crate) debug: DebugOutput,

    pub(crate) shared: Arc<Shared>,
    /// These two are by [`TextureTarget`].
    pub(crate) default_textures: [Handle<Texture>; TextureTarget::ALL.len()],
    pub(crate) proxies: [Texture; TextureTarget::ALL.len()],
    pub(crate) samplers: [Option<Handle<Sampling>>; limits::TEXTURE_UNITS],
    pub(crate) renderbuffer: Option<Handle<Renderbuffer>>,
    /// By [`Purpose`]. `None` is the default framebuffer.
    pub(crate) framebuffers: [Option<Handle<Framebuffer>>; 2],
    pub(crate) drawables: Option<Drawables>,
    /// The default framebuffer's. It is `None` until there has been a drawable.
    pub(crate) window_selection: Option<Selection>,

    pub(crate) queue: Queue,
    /// The name of the command that is running.
    pub(crate) command: &'static str,
    /// Its number, while a capture counts them.
    pub(crate) call_number: u64,
    /// The first since `glGetError`.
    error: Option<Code>,
}

impl Context {
    /// The error says which setting cannot be met.
    pub(crate) fn new(shared: Arc<Shared>) -> Result<Self, String> {
        Ok(Self {
            state: State::default(),
            client: ClientState::default(),
            matrices: Matrices::default(),
            pixel_maps: PixelMaps::default(),
            evaluator_maps: Maps::default(),
            stacks: AttributeStacks::default(),
            assembler: Assembler::default(),
            lists: Lists::default(),
            render_mode: RenderModeState::default(),
            queries: Queries::default(),
            debug: DebugOutput::default(),
            shared,
            default_textures: TextureTarget::ALL.map(|target| Object::new(0, Texture::new(target))),
            proxies: TextureTarget::ALL.map(Texture::new),
            samplers: Default::default(),
            renderbuffer: None,
            framebuffers: [None, None],
            drawables: None,
            window_selection: None,
            queue: Queue::new(Settings::from_environment()?).map_err(|error| error.to_string())?,
            command: "",
            call_number: 0,
            error: None,
        })
    }

    /// `call` describes the command, for when errors are printed.
    #[cold]
    pub(crate) fn record_error(&mut self, error: Error, call: &dyn Fn() -> String) {
        self.error.get_or_insert(error.code);
        let text = || format!("{} in {}: {error}", name_of(error.code.to_gl()), call());
        if is_debugging() {
            tell(text());
        }
        if self.state.has(Capability::DebugOutput) {
            self.debug.report_error(error.code, text());
        }
    }

    /// Whether an error is told at once, and not only by `glGetError`.
    pub(crate) fn reports_errors(&self) -> bool {
        is_debugging() || self.state.has(Capability::DebugOutput)
    }

    pub(crate) fn get_error(&mut self) -> u32 {
        self.error.take().map_or(0, Code::to_gl)
    }

    pub(crate) fn texture_of(&self, unit: Unit, target: TextureTarget) -> &Handle<Texture> {
        let bound = &self.state.texturing.units[unit.index()].bound[target as usize];
        bound.as_ref().unwrap_or(&self.default_textures[target as usize])
    }

    /// The texture that is bound to the active unit.
    pub(crate) fn bound_texture(&self, target: TextureTarget) -> Handle<Texture> {
        Arc::clone(self.texture_of(self.state.texturing.active, target))
    }

    /// How a unit samples a texture: as its sampler object says, if it has one.
    pub(crate) fn sampling_of(&self, unit: Unit, texture: &Texture) -> Sampling {
        let sampler = self.samplers[unit.index()].as_ref();
        sampler.map_or(texture.parameters.sampling, |sampler| *sampler.lock())
    }

    /// Finishes any drawing into a texture's images.
    pub(crate) fn settle_texture(&mut self, texture: &Handle<Texture>) -> Result {
        self.queue.settle(texture.lock().surfaces())
    }

    /// The drawable, if that is what is drawn into or read from.
    pub(crate) fn drawable(&self, purpose: Purpose) -> Option<&Arc<Drawable>> {
        let Drawables { draw, read } =
            self.drawables.as_ref().filter(|_| self.framebuffers[purpose as usize].is_none())?;
        Some(if purpose == Purpose::Draw { draw } else { read })
    }

    pub(crate) fn status(&self, purpose: Purpose) -> Result<Target, Incomplete> {
        if let Some(framebuffer) = &self.framebuffers[purpose as usize] {
            return framebuffer.lock().target(purpose);
        }
        let (drawable, selection) = self
            .drawable(purpose)
            .zip(self.window_selection.as_ref())
            .ok_or(Incomplete::Undefined)?;
        Ok(drawable.target(selection.names(purpose)))
    }

    pub(crate) fn target(&self, purpose: Purpose) -> Result<Target> {
        self.status(purpose).map_err(|_| {
            error!(
                InvalidFramebufferOperation,
                "the framebuffer is not complete; glCheckFramebufferStatus says why"
            )
        })
    }

    /// The first drawable sets the viewport, the scissor and the colour buffers.
    pub(crate) fn bind_drawables(&mut self, drawables: Option<Drawables>) {
        if let (Some(Drawables { draw, .. }), None) = (&drawables, &self.window_selection) {
            let buffer = if draw.config.is_double_buffered {
                WindowBuffer::Back
            } else {
                WindowBuffer::Front
            };
            self.window_selection = Some(Selection::of(BufferName::Window(buffer)));
            self.state.viewport.rectangle = Rectangle::of_size(draw.size());
            self.state.scissor.0 = self.state.viewport.rectangle;
        }
        self.drawables = drawables;
    }

    /// Gives the drawables the sizes that their windows have now.
    pub(crate) fn follow_windows(&mut self) -> Result {
        let Some(Drawables { draw, read }) = self.drawables.clone() else { return Ok(()) };
        for drawable in
            [&draw, &read].into_iter().take(if Arc::ptr_eq(&draw, &read) { 1 } else { 2 })
        {
            if let Some(size) = drawable.window_size().filter(|&size| size != drawable.size()) {
                self.queue.flush()?;
                drawable.resize(size)?;
            }
        }
        Ok(())
    }

    /// Runs a part of a swap or of a change of context, and records its error.
    pub(crate) fn for_window_system(&mut self, command: impl FnOnce(&mut Self) -> Result) {
        const CALL: &str = "a call to the window system";
        self.command = CALL;
        if let Err(error) = self.leave_primitives().and_then(|()| command(self)) {
            self.record_error(error, &|| CALL.into());
        }
    }

    /// Runs the queue, and shows nothing.
    pub(crate) fn finish_drawing(&mut self) {
        self.for_window_system(|context| context.queue.flush());
    }
}
