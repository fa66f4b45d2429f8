//! Choosing, masking and clearing buffers, and the accumulation buffer (section 4.2, and `ARB_draw_buffers`).

use std::sync::Arc;

use edgewalk::ColorMask;
use edgewalk::glam::{Vec2, Vec4};
use edgewalk::registers::{Accumulation, PixelImage, PixelRectangle, SharedPlane};
use smallvec::{SmallVec, smallvec};

use crate::chip::PixelWrite;
use crate::context::Context;
use crate::ffi::pointer::In;
use crate::objects::framebuffer::{BufferName, Purpose, Selection};
use crate::state::render_mode::RenderMode;
use crate::values::enums::{declare_gl_enum, parse};
use crate::values::error::{Result, error, require};
use crate::values::scalar::{limited, saturate, saturate_color, vector};
use crate::{gl, limits};

declare_gl_enum!(AccumOperation, "an accumulation operation" {
    ACCUM => Accumulate,
    LOAD => Load,
    RETURN => Return,
    MULT => Multiply,
    ADD => Add,
});

impl Context {
    /// Reads or changes the selection of the framebuffer that is bound for a purpose.
    pub(crate) fn with_selection<R>(
        &mut self,
        purpose: Purpose,
        body: impl FnOnce(&mut Selection) -> R,
    ) -> R {
        match (&self.framebuffers[purpose as usize], &mut self.window_selection) {
            (Some(framebuffer), _) => body(&mut framebuffer.lock().selection),
            (None, Some(selection)) => body(selection),
            (None, None) => body(&mut Selection::of(BufferName::None)),
        }
    }

    pub(crate) fn check_buffer(&self, purpose: Purpose, name: BufferName) -> Result {
        let exists = match name {
            BufferName::None => true,
            BufferName::Attachment(_) => self.framebuffers[purpose as usize].is_some(),
            BufferName::Window(buffer) => self.drawable(purpose).is_some_and(|drawable| {
                let [front, back] = buffer.includes();
                front || (back && drawable.config.is_double_buffered)
            }),
        };
        require!(exists, InvalidOperation, "the bound framebuffer has no such colour buffer");
        Ok(())
    }

    pub(crate) fn draw_buffer(&mut self, name: BufferName) -> Result {
        self.check_buffer(Purpose::Draw, name)?;
        self.with_selection(Purpose::Draw, |selection| selection.draw = smallvec![name]);
        Ok(())
    }

    pub(crate) fn draw_buffers(&mut self, count: i32, names: In<u32>) -> Result {
        let names: Result<SmallVec<_>> = match count as usize {
            count @ ..=limits::COLOR_ATTACHMENTS => {
                names.values(count).map(parse::<BufferName>).collect()
            }
            _ => Err(error!(
                InvalidValue,
                "the number of buffers must be from 0 to GL_MAX_DRAW_BUFFERS"
            )),
        };
        self.listed_with(names, |context, names| {
            for (index, &name) in names.iter().enumerate() {
                require!(
                    !matches!(name, BufferName::Window(buffer) if !buffer.is_single()),
                    InvalidEnum,
                    "each name must be one buffer's"
                );
                require!(
                    name == BufferName::None || !names[..index].contains(&name),
                    InvalidOperation,
                    "a buffer is named twice"
                );
                context.check_buffer(Purpose::Draw, name)?;
            }
            context.with_selection(Purpose::Draw, |selection| selection.draw = names.clone());
            Ok(())
        })
    }

    pub(crate) fn index_mask(&mut self, mask: u32) {
        self.state.color.index_mask = mask;
    }

    pub(crate) fn color_mask(&mut self, red: bool, green: bool, blue: bool, alpha: bool) {
        self.state.color.mask = ColorMask { red, green, blue, alpha };
    }

    pub(crate) fn depth_mask(&mut self, is_written: bool) {
        self.state.depth.is_written = is_written;
    }

    pub(crate) fn stencil_mask(&mut self, mask: u32) {
        self.state.stencil.write_mask = mask;
    }

    pub(crate) fn clear_color(&mut self, red: f64, green: f64, blue: f64, alpha: f64) {
        self.state.color.clear = saturate_color(vector([red, green, blue, alpha]));
    }

    pub(crate) fn clear_index(&mut self, index: f64) {
        self.state.color.index_clear = index as f32;
    }

    pub(crate) fn clear_depth(&mut self, depth: f64) {
        self.state.depth.clear = saturate(depth as f32);
    }

    pub(crate) fn clear_stencil(&mut self, value: i32) {
        self.state.stencil.clear = value;
    }

    pub(crate) fn clear_accum(&mut self, red: f64, green: f64, blue: f64, alpha: f64) {
        self.state.accum_clear =
            vector([red, green, blue, alpha]).map(|channel| limited(channel, -1.0, 1.0));
    }

    pub(crate) fn clear(&mut self, buffers: u32) -> Result {
        const DRAWN: u32 = gl::COLOR_BUFFER_BIT | gl::DEPTH_BUFFER_BIT | gl::STENCIL_BUFFER_BIT;
        require!(
            buffers & !(DRAWN | gl::ACCUM_BUFFER_BIT) == 0,
            InvalidValue,
            "the mask has a bit that is no buffer's"
        );
        let target = self.target(Purpose::Draw)?;
        if self.render_mode.mode != RenderMode::Render {
            return Ok(());
        }
        if buffers & gl::ACCUM_BUFFER_BIT != 0
            && let Some(drawable) = self.drawable(Purpose::Draw)
        {
            let operation =
                Accumulation { kept: 0.0, colors: None, offset: self.state.accum_clear };
            let area = self.drawn_area(&target);
            drawable
                .with_accumulation(|buffer| {
                    Ok(self.queue.pipeline.accumulate(buffer, area, operation)?)
                })
                .transpose()?;
        }
        if buffers & DRAWN == 0 { Ok(()) } else { self.queue_clear(&target, buffers) }
    }

    pub(crate) fn accum(&mut self, operation: AccumOperation, value: f64) -> Result {
        const MISSING: crate::values::error::Error = error!(
            InvalidOperation,
            "there is no accumulation buffer, or it is not the one that is read"
        );
        let value = value as f32;
        let drawables = self.drawable(Purpose::Draw).zip(self.drawable(Purpose::Read));
        let drawable =
            drawables.filter(|(draw, read)| Arc::ptr_eq(draw, read)).ok_or(MISSING)?.0.clone();
        let (target, source) = (self.target(Purpose::Draw)?, self.target(Purpose::Read)?);
        self.queue.settle(&source.colors)?;
        let pipeline = &self.queue.pipeline;
        if operation == AccumOperation::Return {
            let colors = drawable
                .with_accumulation(|buffer| Ok(pipeline.accumulated(buffer, value)?))
                .ok_or(MISSING)??;
            let rectangle = PixelRectangle {
                image: PixelImage::Colors(SharedPlane(Arc::new(colors))),
                origin: Vec2::ZERO,
                zoom: Vec2::ONE,
            };
            return self.draw_rectangle(&target, rectangle, PixelWrite::Direct);
        }
        let colors =
            source.colors.first().and_then(|surface| Some(surface.colors.as_ref()?.snapshot()));
        let (kept, weight, offset) = match operation {
            AccumOperation::Accumulate => (1.0, value, 0.0),
            AccumOperation::Load => (0.0, value, 0.0),
            AccumOperation::Multiply => (value, 0.0, 0.0),
            _ => (1.0, 0.0, value),
        };
        let operation = Accumulation {
            kept,
            colors: colors.as_deref().map(|colors| (colors, weight)),
            offset: Vec4::splat(offset),
        };
        let area = self.drawn_area(&target);
        drawable
            .with_accumulation(|buffer| Ok(pipeline.accumulate(buffer, area, operation)?))
            .ok_or(MISSING)?
    }
}
