//! Capturing a frame, for `edgewalk run --capture`.
//!
//! The [`recorder`] copies each command on its way to the chip, and the [`trigger`] decides which frame
//! is recorded. Neither changes a pixel or raises an error of OpenGL's. While they are off, a call pays
//! one load and one branch.

mod draws;
mod names;
mod recorder;
mod state;
mod trigger;

pub(crate) use draws::DrawSource;
pub(crate) use recorder::Aspect;
pub(crate) use trigger::{
    configure, is_on, is_recording, next_call_number, save_shown, use_hotkey,
};

use std::sync::Arc;

use edgewalk::Rectangle;
use edgewalk::recording::Call;
use edgewalk::registers::{Blit, Channel, ClearCommand};

use self::recorder::{Ending, FrameEnd};
use crate::context::Context;
use crate::images::layout::PixelFormat;
use crate::images::surface::Surface;
use crate::objects::framebuffer::{BufferName, Target, WindowBuffer};
use crate::window::drawable::Drawable;

/// The swizzle that has the effect of a function which only moves and sets channels.
fn channels_of(convert: impl Fn(u32) -> u32) -> [Channel; 4] {
    convert(u32::from_le_bytes([1, 2, 3, 4])).to_le_bytes().map(|level| match level {
        0 => Channel::Zero,
        1..=4 => Channel::RGBA[usize::from(level) - 1],
        _ => Channel::One,
    })
}

impl Context {
    /// The call that is running.
    pub(crate) fn call(&self) -> Call {
        let (lists, listed) = self.lists.running();
        let mut call = Call::default();
        call.number = trigger::in_frame(self.call_number);
        call.function = self.command.to_owned();
        call.lists = lists.to_vec();
        call.listed_function = listed.map(str::to_owned);
        call
    }

    pub(crate) fn capture_clear(&mut self, target: &Target, clear: ClearCommand) {
        if is_on() {
            if clear.color.is_some() {
                trigger::note_color_clear(self.call_number);
            }
            trigger::record(|recorder| recorder.clear(self, target, clear));
        }
    }

    /// It must precede the blit, which goes from the first surface to the second.
    pub(crate) fn capture_blit(
        &mut self,
        aspect: Aspect,
        surfaces: [&Arc<Surface>; 2],
        blit: Blit,
    ) {
        if is_recording() {
            let channels = channels_of(surfaces[0].format.base.sampled());
            trigger::record(|recorder| recorder.blit(self, aspect, surfaces, blit, channels));
        }
    }

    /// `has_alpha` says whether the program gets the alpha channel.
    fn end_frame(
        &mut self,
        ending: Ending,
        surface: &Arc<Surface>,
        area: Rectangle,
        has_alpha: bool,
    ) {
        if is_on() && area.width > 0 && area.height > 0 {
            let mut channels = channels_of(surface.format.base.read_back());
            channels[3] = if has_alpha { channels[3] } else { Channel::One };
            trigger::end_frame(self, &FrameEnd { ending, surface, area, channels });
        }
    }

    /// The program has read an area of a surface, in this format.
    pub(crate) fn capture_read_back(
        &mut self,
        surface: &Arc<Surface>,
        area: Rectangle,
        format: PixelFormat,
    ) {
        if format.is_color() && surface.colors.is_some() {
            self.end_frame(Ending::ColorReadBack, surface, area, format.has_alpha());
        } else if format.has_depth() && surface.depths.is_some() {
            self.end_frame(Ending::DepthReadBack, surface, area, false);
        }
    }

    /// It must precede the swap, which may resize the buffers.
    pub(crate) fn capture_swap(&mut self, function: &'static str, drawable: &Drawable) {
        if is_on() {
            (self.command, self.call_number) = (function, next_call_number());
            let both = drawable.target(&[BufferName::Window(WindowBuffer::FrontAndBack)]);
            if let Some(back) = both.colors.last() {
                self.end_frame(Ending::Swap, back, back.area(), false);
            }
        }
    }

    /// A flush has shown what was drawn into a front buffer.
    pub(crate) fn capture_flush(&mut self, front: &Arc<Surface>, has_alpha: bool) {
        self.end_frame(Ending::Flush, front, front.area(), has_alpha);
    }
}
