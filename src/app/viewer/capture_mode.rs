//! How the window drives the viewer of a capture.

use egui::{Context, Ui};

use super::capture::{CaptureViewer, load};
use super::capture_panel;
use super::widgets::show_error;
use crate::Result;
use crate::app::window::{Action, HelpEntry, Mode, Request, Viewport};

impl Mode for CaptureViewer {
    fn keys(&self) -> &'static [HelpEntry] {
        &[("Down, Up", "Choose the next draw, or the one before"), ("Home", "Show the whole frame")]
    }

    fn has_camera(&self) -> bool {
        false
    }

    fn name(&self) -> String {
        self.source.name()
    }

    fn prepare(&mut self, _: &Context, viewport: &mut Viewport) -> Result<()> {
        if self.shown.as_ref() != Some(&self.settings) {
            viewport.replace(self.view_request());
            self.shown = Some(self.settings.clone());
        }
        Ok(())
    }

    fn panel(&mut self, ui: &mut Ui, viewport: &mut Viewport) -> Option<Action> {
        capture_panel::show(self, ui, viewport)
    }

    fn draw_overlay(&mut self, ui: &mut Ui, _: &Viewport) {
        if let Some(error) = &self.error {
            show_error(ui, error);
        }
    }

    /// The whole frame stands both before the first draw and after the last.
    fn handle_action(&mut self, action: Action, _: &Viewport) -> Result<Option<Request>> {
        let (draw, count) = (self.settings.draw, self.capture.draw_count());
        self.settings.draw = match action {
            Action::Increase | Action::Next => {
                Some(draw.map_or(0, |draw| draw + 1)).filter(|&next| next < count)
            }
            Action::Decrease | Action::Previous => draw.unwrap_or(count).checked_sub(1),
            Action::First => None,
            _ => draw,
        };
        Ok(None)
    }

    fn reload(&mut self) -> bool {
        if !self.source.has_changed() {
            return false;
        }
        match load(&*self.source) {
            Ok(loaded) => {
                (self.capture, self.summary) = loaded;
                self.settings.draw.take_if(|draw| *draw >= self.capture.draw_count());
                (self.error, self.shown) = (None, None);
            }
            Err(error) => self.error = Some(error.to_string()),
        }
        true
    }
}
