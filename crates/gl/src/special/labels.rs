//! The names that a program gives its objects, for a debugger (`KHR_debug`).

use super::debug_output::read_text;
use crate::context::Context;
use crate::ffi::pointer::{In, Out};
use crate::gl;
use crate::values::error::{Error, Result, error, not_negative};

const NO_OBJECT: Error = error!(InvalidValue, "there is no such object");

impl Context {
    fn with_label<R>(
        &self,
        kind: u32,
        name: u32,
        body: impl FnOnce(&mut Vec<u8>) -> R,
    ) -> Result<R> {
        let shared = &self.shared;
        let found = match kind {
            gl::BUFFER => shared.buffers.with_label(name, body),
            gl::DISPLAY_LIST => shared.lists.with_label(name, body),
            gl::FRAMEBUFFER => shared.framebuffers.with_label(name, body),
            gl::QUERY => self.queries.results.with_label(name, body),
            gl::RENDERBUFFER => shared.renderbuffers.with_label(name, body),
            gl::SAMPLER => shared.samplers.with_label(name, body),
            gl::TEXTURE => shared.textures.with_label(name, body),
            _ => return Err(Error::is_not(kind, "a kind of object")),
        };
        found.ok_or(NO_OBJECT)
    }

    pub(crate) fn object_label(
        &mut self,
        kind: u32,
        name: u32,
        length: i32,
        text: In<u8>,
    ) -> Result {
        let text = read_text(length, text)?;
        self.with_label(kind, name, |label| *label = text)
    }

    pub(crate) fn get_object_label(
        &mut self,
        kind: u32,
        name: u32,
        room: i32,
        length: Out<i32>,
        text: Out<u8>,
    ) -> Result {
        let room: usize = not_negative(room)?;
        self.with_label(kind, name, |label| {
            let given =
                if text.is_null() { label.len() } else { label.len().min(room.saturating_sub(1)) };
            text.write(label[..given].iter().copied().chain([0]).take(room));
            length.set(0, given as i32);
        })
    }

    /// Only sync objects are named by pointers, and there are none.
    pub(crate) fn object_ptr_label(&mut self, _: In<u8>, _: i32, _: In<u8>) -> Result {
        Err(NO_OBJECT)
    }

    pub(crate) fn get_object_ptr_label(
        &mut self,
        _: In<u8>,
        _: i32,
        _: Out<i32>,
        _: Out<u8>,
    ) -> Result {
        Err(NO_OBJECT)
    }
}
