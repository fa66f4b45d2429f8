//! Selection and feedback (sections 5.2 and 5.3): primitives are reported instead of drawn.

use crate::context::Context;
use crate::ffi::pointer::Out;
use crate::state::render_mode::{FeedbackType, Output, RenderMode};
use crate::values::error::{Result, error, require};
use crate::{gl, limits};

impl Context {
    /// Returns the hits or the values of the mode that it leaves, or -1 if they did not fit.
    pub(crate) fn render_mode(&mut self, mode: RenderMode) -> Result<i32> {
        let state = &mut self.render_mode;
        require!(
            mode != RenderMode::Select || state.selection.is_some(),
            InvalidOperation,
            "glSelectBuffer must come first"
        );
        require!(
            mode != RenderMode::Feedback || state.feedback.is_some(),
            InvalidOperation,
            "glFeedbackBuffer must come first"
        );
        state.write_hit();
        state.names.clear();
        let hits = std::mem::take(&mut state.hits);
        let count = match std::mem::replace(&mut state.mode, mode) {
            RenderMode::Render => Some(0),
            RenderMode::Select => state.selection.as_mut().and_then(Output::rewind).map(|_| hits),
            RenderMode::Feedback => state.feedback.as_mut().and_then(Output::rewind),
        };
        Ok(count.map_or(-1, |count| count as i32))
    }

    pub(crate) fn select_buffer(&mut self, size: i32, buffer: Out<u32>) -> Result {
        require!(
            self.render_mode.mode != RenderMode::Select,
            InvalidOperation,
            "the buffer is in use"
        );
        self.render_mode.selection = Some(Output::new(size, buffer)?);
        Ok(())
    }

    pub(crate) fn feedback_buffer(
        &mut self,
        size: i32,
        kind: FeedbackType,
        buffer: Out<f32>,
    ) -> Result {
        require!(
            self.render_mode.mode != RenderMode::Feedback,
            InvalidOperation,
            "the buffer is in use"
        );
        require!(size == 0 || !buffer.is_null(), InvalidValue, "the buffer is a null pointer");
        (self.render_mode.feedback, self.render_mode.feedback_type) =
            (Some(Output::new(size, buffer)?), kind);
        Ok(())
    }

    pub(crate) fn pass_through(&mut self, token: f64) {
        self.render_mode.report(&[gl::PASS_THROUGH_TOKEN as f32, token as f32], &[]);
    }

    /// Outside selection mode, the name stack is left alone.
    fn change_names(&mut self, change: impl FnOnce(&mut Vec<u32>) -> Result) -> Result {
        if self.render_mode.mode != RenderMode::Select {
            return Ok(());
        }
        self.render_mode.write_hit();
        change(&mut self.render_mode.names)
    }

    pub(crate) fn init_names(&mut self) -> Result {
        self.change_names(|names| {
            names.clear();
            Ok(())
        })
    }

    pub(crate) fn push_name(&mut self, name: u32) -> Result {
        self.change_names(|names| {
            require!(names.len() < limits::STACK_DEPTH, StackOverflow, "the name stack is full");
            names.push(name);
            Ok(())
        })
    }

    pub(crate) fn pop_name(&mut self) -> Result {
        self.change_names(|names| {
            names.pop().map(drop).ok_or(error!(StackUnderflow, "the name stack is empty"))
        })
    }

    pub(crate) fn load_name(&mut self, name: u32) -> Result {
        self.change_names(|names| {
            names
                .last_mut()
                .map(|top| *top = name)
                .ok_or(error!(InvalidOperation, "the name stack is empty"))
        })
    }
}
