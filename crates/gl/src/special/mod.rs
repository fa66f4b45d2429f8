//! Chapter 5, special functions: evaluators, selection and feedback, display lists, flushing, hints
//! and debug output.

mod debug_output;
mod display_list;
mod evaluator;
mod labels;
mod render_mode;

use crate::context::Context;
use crate::state::raster::{Hint, HintTarget};
use crate::values::error::Result;

impl Context {
    /// It returns when the picture is finished, so there is no more for `glFinish` to wait for.
    pub(crate) fn flush(&mut self) -> Result {
        self.queue.flush()?;
        let shown = self.drawables.as_ref().and_then(|drawables| drawables.draw.present_changes());
        if let Some((front, has_alpha)) = shown {
            self.capture_flush(&front, has_alpha);
        }
        Ok(())
    }

    pub(crate) fn finish(&mut self) -> Result {
        self.flush()?;
        // Asking for its size waits for the X server too.
        self.follow_windows()
    }

    pub(crate) fn hint(&mut self, target: HintTarget, hint: Hint) {
        self.state.hints.0[target as usize] = hint;
    }
}
