//! Checking that a recording's parts fit together, so that a replay can trust every index and size.

use super::buffers::{AnyPlane, BufferFormat, BufferId, BufferInfo};
use super::recording::{Command, Draw, Geometry, Recording, Target};
use crate::error::{Error, Result, require};
use crate::frame::{Frame, Msaa, Rectangle};
use crate::limits;
use crate::pipeline::{
    ColorMask, CommandList, DepthFormat, DepthTest, DrawState, PixelImage, UnitTexture,
    validate_samplers,
};
use crate::texture::Dimensions;
use crate::threads::Threads;

struct Validator<'a> {
    buffers: &'a [BufferInfo],
    /// Of each buffer: whether it has been loaded or cleared whole.
    is_defined: Vec<bool>,
    primitives: u64,
}

const DEPTH: BufferFormat = BufferFormat::Depth(DepthFormat::Float32);

impl Recording {
    pub(crate) fn validate(&self) -> Result<()> {
        limits::check("the number of commands", self.commands.len(), limits::CAPTURE_COMMANDS)?;
        limits::check("the number of buffers", self.buffers.len(), limits::CAPTURE_BUFFERS)?;
        self.buffers.iter().try_for_each(|buffer| Frame::check_size(buffer.size))?;
        let is_defined = vec![false; self.buffers.len()];
        let mut validator = Validator { buffers: &self.buffers, is_defined, primitives: 0 };
        for (number, command) in self.commands.iter().enumerate() {
            let checked = validator.command(command);
            checked.map_err(|cause| Error::Invalid(format!("command {number}: {cause}")))?;
        }
        let area = self.picture.area;
        let id = self.picture.buffer;
        let is_color = validator.any_buffer(id)?.format == BufferFormat::Color;
        let buffer = validator.defined(id, if is_color { BufferFormat::Color } else { DEPTH })?;
        require!(
            area.width > 0 && area.within(Rectangle::of_size(buffer.size)) == area,
            "the picture does not lie in its buffer"
        );
        Ok(())
    }
}

impl<'a> Validator<'a> {
    fn any_buffer(&self, id: BufferId) -> Result<&'a BufferInfo> {
        let found = self.buffers.get(id.0 as usize);
        found.ok_or_else(|| Error::Invalid(format!("there is no buffer {}", id.0)))
    }

    /// Any format of depths will do for another.
    fn buffer(&self, id: BufferId, format: BufferFormat) -> Result<&'a BufferInfo> {
        let buffer = self.any_buffer(id)?;
        let fits = std::mem::discriminant(&buffer.format) == std::mem::discriminant(&format);
        require!(fits, "buffer {} holds another kind of values", id.0);
        Ok(buffer)
    }

    fn defined(&self, id: BufferId, format: BufferFormat) -> Result<&'a BufferInfo> {
        let buffer = self.buffer(id, format)?;
        require!(self.is_defined[id.0 as usize], "buffer {} has not been loaded or cleared", id.0);
        Ok(buffer)
    }

    fn command(&mut self, command: &Command) -> Result<()> {
        match command {
            Command::Load { buffer: id, contents } => {
                let format = match contents {
                    AnyPlane::Color(_) => BufferFormat::Color,
                    AnyPlane::Depth(_) => DEPTH,
                    AnyPlane::Stencil(_) => BufferFormat::Stencil,
                };
                let buffer = self.buffer(*id, format)?;
                require!(
                    contents.shape() == (buffer.size, buffer.msaa),
                    "the image does not fit its buffer"
                );
                self.is_defined[id.0 as usize] = true;
            }
            Command::Clear { target, clear, .. } => {
                self.target(target)?;
                let written = clear.writes().iter().flatten().count();
                require!(
                    target.cleared_by(clear).count() == written,
                    "a cleared buffer is missing"
                );
                require!(clear.depth.is_none_or(is_depth), "the depth must be from 0 to 1");
                for (id, is_whole) in target.cleared_by(clear) {
                    let buffer = self.any_buffer(id)?;
                    self.is_defined[id.0 as usize] |=
                        is_whole && target.area_of(clear) == Rectangle::of_size(buffer.size);
                    self.defined(id, buffer.format)?;
                }
                require!(target.keeps_depth_stencil, "a clear must keep what it writes");
            }
            Command::Draw(draw) => self.draw(draw)?,
            Command::Blit { source, destination, .. } => {
                let format = self.any_buffer(*source)?.format;
                self.defined(*source, format)?;
                self.defined(*destination, format)?;
            }
        }
        Ok(())
    }

    fn target(&self, target: &Target) -> Result<()> {
        Frame::check_size(target.size)?;
        let formats = [BufferFormat::Color, DEPTH, BufferFormat::Stencil];
        let mut msaa = None;
        for (id, format) in [target.color, target.depth, target.stencil].into_iter().zip(formats) {
            let Some(buffer) = id.map(|id| self.buffer(id, format)).transpose()? else { continue };
            let fits = (0..2).all(|axis| target.size[axis] <= buffer.size[axis]);
            require!(
                fits && *msaa.get_or_insert(buffer.msaa) == buffer.msaa,
                "the target's buffers do not fit together"
            );
        }
        require!(msaa.is_some(), "the target has no buffer");
        Ok(())
    }

    fn draw(&mut self, draw: &Draw) -> Result<()> {
        let Draw { target, state, names, calls, .. } = draw;
        self.target(target)?;
        for id in target.buffers() {
            self.defined(id, self.any_buffer(id)?.format)?;
        }
        require!(
            (target.color.is_some() || state.output.color_mask == ColorMask::NONE)
                && (target.depth.is_some() || state.depth_stencil.depth == DepthTest::OFF)
                && (target.stencil.is_some() || state.depth_stencil.stencil.is_none()),
            "the state uses a buffer that the target lacks"
        );
        require!(
            !calls.is_empty() && calls.is_sorted_by_key(|run| run.first_primitive),
            "the calls are missing, or out of order"
        );
        require!(
            names.lights.len() == state.lights.lights.len()
                && names.clip_planes.len() == state.transform.clip_planes.len()
                && names.units.len() == state.multitexture.len(),
            "each light, clip plane and texture unit needs a name"
        );
        self.depth_textures(draw)?;
        check_registers(state)?;
        match &draw.geometry {
            Geometry::Mesh { mesh, .. } => {
                self.primitives += mesh.primitives().len().max(mesh.positions().len() / 3) as u64;
                limits::check("the number of primitives", self.primitives, limits::PRIMITIVES)
            }
            Geometry::Pixels { rectangle, depth } => {
                require!(is_depth(*depth), "the depth must be from 0 to 1");
                if let PixelImage::DepthStencil(Some(depths), Some(stencils)) = &rectangle.image {
                    require!(depths.0.size() == stencils.0.size(), "its images differ in size");
                }
                Ok(())
            }
        }
    }

    fn depth_textures(&self, draw: &Draw) -> Result<()> {
        for (unit, binding) in draw.state.multitexture.iter().zip(&draw.names.units) {
            let count = binding.depth_levels.len();
            let UnitTexture::Depths(texture) = &unit.texture else {
                require!(count == 0, "a texture of colours has depths");
                continue;
            };
            let (faces, most) =
                (texture.dimensions.faces(), limits::TEXTURE_SIDE.ilog2() as usize + 1);
            require!(
                count % faces == 0
                    && (1..=most).contains(&(count / faces))
                    && texture.dimensions != Dimensions::Three,
                "a depth texture cannot have these levels"
            );
            for &id in &binding.depth_levels {
                let BufferInfo { size, msaa, .. } = self.defined(id, DEPTH)?;
                let has_texels = size[0] > 2 * u32::from(texture.has_border);
                require!(has_texels && *msaa == Msaa::Off, "buffer {} cannot be a texture", id.0);
            }
        }
        Ok(())
    }
}

fn is_depth(depth: f32) -> bool {
    (0.0..=1.0).contains(&depth)
}

/// Puts a state to the chip's own checks, which a depth texture's missing levels would fail.
fn check_registers(state: &DrawState) -> Result<()> {
    let units = &state.multitexture;
    require!(units.len() <= state.vertex.texgens.len(), "a texture unit has no texgen");
    validate_samplers(units)?;
    let mut list = CommandList::default();
    list.set_state(DrawState { multitexture: Vec::new(), ..state.clone() });
    list.prepare(&Threads::Caller)
}
