//! Recording one frame's commands, and the contents of each buffer before its first use.
//!
//! Meshes, mip chains and planes are all copied on write, so a recording only holds on to them.

use std::collections::{HashMap, HashSet};
use std::sync::{Arc, LazyLock};

use edgewalk::Rectangle;
use edgewalk::recording::{
    self, AnyPlane, BufferFormat, BufferId, BufferInfo, Command, Picture, Recording, StateGroup,
};
use edgewalk::registers::{Blit, Channel, ClearCommand, DrawState, Plane, PlaneValue};

use crate::context::Context;
use crate::images::surface::{Slot, Surface};
use crate::objects::framebuffer::Target;
use crate::values::error::{Result, check_room, error, require};

/// One of the planes that a surface may have.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Aspect {
    Color,
    Depth,
    Stencil,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Ending {
    Swap,
    ColorReadBack,
    Flush,
    DepthReadBack,
}

/// The pixels that the program reads or shows.
pub(super) struct FrameEnd<'a> {
    pub(super) ending: Ending,
    pub(super) surface: &'a Arc<Surface>,
    pub(super) area: Rectangle,
    pub(super) channels: [Channel; 4],
}

struct Buffer {
    id: BufferId,
    /// Holding it keeps its address from being used again.
    _surface: Arc<Surface>,
    /// That of its plane when the commands last gave it all its contents.
    revision: Option<u64>,
}

#[derive(Default)]
pub(super) struct Recorder {
    infos: Vec<BufferInfo>,
    /// By the surface's address.
    buffers: HashMap<(usize, Aspect), Buffer>,
    commands: Vec<Command>,
    /// Draws share what they have in common.
    pub(super) last_state: Arc<DrawState>,
    pub(super) state_groups: HashSet<Arc<StateGroup>>,
}

impl Aspect {
    const ALL: [Self; 3] = [Self::Color, Self::Depth, Self::Stencil];

    fn revision(self, surface: &Surface) -> Option<u64> {
        match self {
            Self::Color => surface.colors.as_ref().map(Slot::revision),
            Self::Depth => surface.depths.as_ref().map(Slot::revision),
            Self::Stencil => surface.stencils.as_ref().map(Slot::revision),
        }
    }

    fn snapshot(self, surface: &Surface) -> Result<AnyPlane> {
        fn of<T: PlaneValue, R>(slot: &Option<Slot<T>>, wrap: fn(Arc<Plane<T>>) -> R) -> Result<R> {
            let plane =
                slot.as_ref().ok_or(error!(InvalidOperation, "a buffer is empty"))?.snapshot();
            // The next draw into it will copy it.
            check_room::<T>(plane.pixels().len() * plane.msaa().samples() as usize)?;
            Ok(wrap(plane))
        }
        match self {
            Self::Color => of(&surface.colors, AnyPlane::Color),
            Self::Depth => of(&surface.depths, AnyPlane::Depth),
            Self::Stencil => of(&surface.stencils, AnyPlane::Stencil),
        }
    }
}

/// One of the targets that a command goes into, with one colour buffer at most.
pub(super) struct Pass<'a> {
    pub(super) size: [u32; 2],
    /// By [`Aspect`].
    pub(super) surfaces: [Option<&'a Arc<Surface>>; 3],
    pub(super) is_last: bool,
}

impl<'a> Pass<'a> {
    /// There is none if the target has no buffer to write.
    pub(super) fn all(target: &'a Target) -> impl Iterator<Item = Self> {
        let count = target.colors.len().max(target.surfaces().count().min(1));
        (0..count).map(move |index| Self {
            size: target.size,
            surfaces: [target.colors.get(index), target.depth.as_ref(), target.stencil.as_ref()],
            is_last: index + 1 == count,
        })
    }

    pub(super) fn planes(&self) -> impl Iterator<Item = (&'a Arc<Surface>, Aspect)> + use<'a> {
        self.surfaces
            .into_iter()
            .zip(Aspect::ALL)
            .filter_map(|(surface, aspect)| Some((surface?, aspect)))
    }
}

impl Recorder {
    pub(super) fn push(&mut self, command: Command) -> Result {
        require!(
            self.commands.len() < edgewalk::limits::CAPTURE_COMMANDS as usize,
            OutOfMemory,
            "it has more draws than a capture can hold"
        );
        self.commands.push(command);
        Ok(())
    }

    fn buffer(&mut self, context: &Context, surface: &Arc<Surface>, aspect: Aspect) -> &mut Buffer {
        self.buffers.entry((Arc::as_ptr(surface).addr(), aspect)).or_insert_with(|| {
            self.infos.push(BufferInfo {
                name: context.buffer_name(surface, aspect),
                format: match aspect {
                    Aspect::Color => BufferFormat::Color,
                    Aspect::Depth => BufferFormat::Depth(surface.format.depth),
                    Aspect::Stencil => BufferFormat::Stencil,
                },
                size: surface.size,
                msaa: surface.msaa,
            });
            let id = BufferId(self.infos.len() as u32 - 1);
            Buffer { id, _surface: Arc::clone(surface), revision: None }
        })
    }

    /// Records a plane's contents, unless the commands so far give them.
    pub(super) fn load(
        &mut self,
        context: &mut Context,
        surface: &Arc<Surface>,
        aspect: Aspect,
    ) -> Result<BufferId> {
        let revision = aspect.revision(surface);
        let buffer = self.buffer(context, surface, aspect);
        let id = buffer.id;
        if std::mem::replace(&mut buffer.revision, revision) != revision {
            context.queue.settle([surface])?;
            self.push(Command::Load { buffer: id, contents: aspect.snapshot(surface)? })?;
        }
        Ok(id)
    }

    pub(super) fn target(&mut self, context: &Context, pass: &Pass) -> recording::Target {
        let [color, depth, stencil] = Aspect::ALL
            .map(|aspect| Some(self.buffer(context, pass.surfaces[aspect as usize]?, aspect).id));
        recording::Target {
            size: pass.size,
            color,
            depth,
            stencil,
            keeps_depth_stencil: pass.is_last,
        }
    }

    pub(super) fn clear(
        &mut self,
        context: &mut Context,
        target: &Target,
        clear: ClearCommand,
    ) -> Result {
        for pass in Pass::all(target) {
            let clear = if pass.is_last {
                clear
            } else {
                ClearCommand { depth: None, stencil: None, ..clear }
            };
            for (surface, aspect) in pass.planes() {
                match clear.writes()[aspect as usize] {
                    Some(true) if clear.scissor.is_none() && surface.size == target.size => {
                        self.buffer(context, surface, aspect).revision = aspect.revision(surface)
                    }
                    Some(_) => _ = self.load(context, surface, aspect)?,
                    None => {}
                }
            }
            let target = self.target(context, &Pass { is_last: true, ..pass });
            self.push(Command::Clear { call: context.call(), target, clear })?;
        }
        Ok(())
    }

    pub(super) fn blit(
        &mut self,
        context: &mut Context,
        aspect: Aspect,
        [from, to]: [&Arc<Surface>; 2],
        blit: Blit,
        channels: [Channel; 4],
    ) -> Result {
        let (source, destination) =
            (self.load(context, from, aspect)?, self.load(context, to, aspect)?);
        self.push(Command::Blit { call: context.call(), source, destination, blit, channels })
    }

    /// The recording so far, which can go on.
    pub(super) fn finish(
        &mut self,
        context: &mut Context,
        end: &FrameEnd,
        frame: u64,
    ) -> Result<Recording> {
        static PROGRAM: LazyLock<String> = LazyLock::new(|| {
            let path = std::env::current_exe().unwrap_or_default();
            path.file_name().unwrap_or_default().to_string_lossy().into_owned()
        });
        let FrameEnd { ending, surface, area, channels } = *end;
        let aspect = if ending == Ending::DepthReadBack { Aspect::Depth } else { Aspect::Color };
        let buffer = self.load(context, surface, aspect)?;
        context.queue.settle([surface])?;
        let checksum = Picture::checksum_of(&aspect.snapshot(surface)?, area, channels);
        Ok(Recording {
            program: PROGRAM.clone(),
            frame,
            buffers: self.infos.clone(),
            commands: self.commands.clone(),
            picture: Picture { call: context.call(), buffer, area, channels, checksum },
        })
    }
}
