//! What a capture holds: buffers, the commands that fill them, and which pixels are the picture.
//!
//! Positions are OpenGL's window coordinates, so a buffer's row 0 is its bottom row.

use std::sync::Arc;

use flate2::Crc;
use glam::DMat4;

use super::buffers::{AnyPlane, BufferFormat, BufferId, BufferInfo};
use super::opengl::{Call, CallRun, DrawNames, OpenGlState, Remark};
use crate::frame::{Blit, Frame, Rectangle};
use crate::mesh::Mesh;
use crate::pipeline::{Channel, ClearCommand, DrawState, PixelRectangle};

/// One frame.
#[derive(Clone)]
pub struct Recording {
    /// The name of the program's file.
    pub program: String,
    /// The frame's number, from 0.
    pub frame: u64,
    /// None holds anything until it has been loaded, or cleared whole.
    pub buffers: Vec<BufferInfo>,
    /// In their order.
    pub commands: Vec<Command>,
    /// What the program read or showed at the end.
    pub picture: Picture,
}

/// The buffers that a draw or a clear writes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "each field is its buffer")]
pub struct Target {
    /// No buffer is smaller.
    pub size: [u32; 2],
    pub color: Option<BufferId>,
    pub depth: Option<BufferId>,
    pub stencil: Option<BufferId>,
    /// A draw into several colour buffers is one draw for each. Only the last keeps its changes to the
    /// depths and stencil values.
    pub keeps_depth_stencil: bool,
}

/// What changes a buffer.
#[derive(Clone)]
#[allow(missing_docs, reason = "each field is its type")]
pub enum Command {
    /// The contents that a buffer had before the frame, or got in a way that is not replayed.
    Load {
        buffer: BufferId,
        contents: AnyPlane,
    },
    Clear {
        call: Call,
        target: Target,
        clear: ClearCommand,
    },
    Draw(Arc<Draw>),
    /// Colours are swizzled by `channels` on the way.
    Blit {
        call: Call,
        source: BufferId,
        destination: BufferId,
        blit: Blit,
        channels: [Channel; 4],
    },
}

/// What a draw rasterizes.
#[derive(Clone)]
#[allow(missing_docs, reason = "each field is its type")]
pub enum Geometry {
    Mesh { mesh: Mesh, model_view: DMat4 },
    Pixels { rectangle: PixelRectangle, depth: f32 },
}

/// Primitives or pixels that are drawn in one state.
#[derive(Clone)]
pub struct Draw {
    /// The calls that gave its primitives, in order. There is at least one.
    pub calls: Vec<CallRun>,
    /// Where it draws.
    pub target: Target,
    /// A depth texture has no levels here, since [`names`](Self::names) says which buffers they are.
    pub state: Arc<DrawState>,
    /// What it draws.
    pub geometry: Geometry,
    /// OpenGL's numbers for the lights, planes and units of `state`.
    pub names: DrawNames,
    /// What the driver noticed.
    pub remarks: Vec<Remark>,
    /// The state as the program had set it.
    pub opengl: OpenGlState,
}

/// The pixels with which the frame ended.
#[derive(Clone, Debug)]
pub struct Picture {
    /// The swap or the read-back.
    pub call: Call,
    /// It holds colours, or depths if the program read nothing else.
    pub buffer: BufferId,
    /// It lies in that buffer.
    pub area: Rectangle,
    /// Where red, green, blue and alpha come from.
    pub channels: [Channel; 4],
    /// The CRC-32 of those four bytes of each pixel, or of its depth's, top row first.
    pub checksum: u32,
}

impl Recording {
    pub(crate) fn buffer(&self, id: BufferId) -> &BufferInfo {
        &self.buffers[id.0 as usize]
    }
}

impl Target {
    /// Colours first, then depths, then stencil values.
    pub(crate) fn buffers(&self) -> impl Iterator<Item = BufferId> + use<> {
        [self.color, self.depth, self.stencil].into_iter().flatten()
    }

    /// The buffers that a clear writes, each with whether it writes all of a pixel's bits.
    pub(crate) fn cleared_by(
        &self,
        clear: &ClearCommand,
    ) -> impl Iterator<Item = (BufferId, bool)> + use<> {
        let buffers = [self.color, self.depth, self.stencil].into_iter().zip(clear.writes());
        buffers.filter_map(|(buffer, is_whole)| buffer.zip(is_whole))
    }

    /// What the scissor leaves of it.
    pub(crate) fn area_of(&self, clear: &ClearCommand) -> Rectangle {
        let whole = Rectangle::of_size(self.size);
        whole.within(clear.scissor.unwrap_or(whole))
    }
}

impl Command {
    pub(crate) fn draw(&self) -> Option<&Draw> {
        if let Self::Draw(draw) = self { Some(draw) } else { None }
    }

    /// Whether it may change a buffer.
    pub(crate) fn writes(&self, id: BufferId) -> bool {
        match self {
            Self::Load { buffer, .. } | Self::Blit { destination: buffer, .. } => *buffer == id,
            Self::Clear { target, clear, .. } => {
                target.cleared_by(clear).any(|(each, _)| each == id)
            }
            Self::Draw(draw) => draw.target.buffers().any(|each| each == id),
        }
    }

    pub(crate) fn target(&self) -> Option<&Target> {
        match self {
            Self::Clear { target, .. } => Some(target),
            _ => Some(&self.draw()?.target),
        }
    }
}

impl Draw {
    /// The call that gave one of its primitives.
    pub(crate) fn call_of(&self, primitive: u32) -> &Call {
        let after = self.calls.partition_point(|run| run.first_primitive <= primitive);
        &self.calls[after.saturating_sub(1)].call
    }

    /// The buffers that it samples as depth textures.
    pub(crate) fn sampled_buffers(&self) -> impl Iterator<Item = BufferId> {
        self.names.units.iter().flat_map(|unit| &unit.depth_levels).copied()
    }
}

impl Picture {
    /// The checksum of an area of some colours or depths.
    pub fn checksum_of(plane: &AnyPlane, area: Rectangle, channels: [Channel; 4]) -> u32 {
        let (mut crc, mut values) = (Crc::new(), Vec::new());
        let columns = area.x as usize..area.x as usize + area.width as usize;
        for y in (area.y as u32..area.y as u32 + area.height).rev() {
            values.clear();
            match plane {
                AnyPlane::Color(colors) => {
                    let row = &colors.row(y)[columns.clone()];
                    values.extend(row.iter().map(|&pixel| Channel::swizzle(channels, pixel)))
                }
                AnyPlane::Depth(depths) => {
                    values.extend(depths.row(y)[columns.clone()].iter().map(|z| z.to_bits()))
                }
                AnyPlane::Stencil(_) => {}
            }
            crc.update(bytemuck::cast_slice(&values));
        }
        crc.sum()
    }

    /// `format` is that of its buffer.
    pub(super) fn matches(&self, format: BufferFormat, frame: &Frame) -> bool {
        let mut crc = Crc::new();
        crc.update(match format {
            BufferFormat::Color => frame.as_bytes(),
            _ => bytemuck::cast_slice(frame.depths()),
        });
        frame.size() == [self.area.width, self.area.height] && crc.sum() == self.checksum
    }
}
