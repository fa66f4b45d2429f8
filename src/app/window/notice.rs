//! A message that stands over the viewport for a few seconds.

use egui::{Align2, Context, Id, LayerId, Order, Rect, vec2};

use super::{theme, widgets};

pub(super) struct Notice {
    /// A success or an error.
    message: Result<String, String>,
    /// When it was first shown.
    shown_at: Option<f64>,
}

impl Notice {
    pub(super) fn new(message: Result<String, String>) -> Self {
        Self { message, shown_at: None }
    }

    /// Returns whether its time is not yet over.
    pub(super) fn show(&mut self, context: &Context, viewport: Rect) -> bool {
        let (text, color, seconds) = match &self.message {
            Ok(text) => (text, theme::SUCCESS, 4.0),
            Err(text) => (text, theme::ERROR, 12.0),
        };
        let now = context.input(|input| input.time);
        let seconds_left = *self.shown_at.get_or_insert(now) + seconds - now;
        if seconds_left > 0.0 {
            let painter = context.layer_painter(LayerId::new(Order::Tooltip, Id::new("notice")));
            let top = viewport.center_top() + vec2(0.0, 60.0);
            widgets::overlay_label(
                &painter.with_clip_rect(viewport),
                top,
                Align2::CENTER_TOP,
                text,
                color,
            );
            context.request_repaint_after_secs(seconds_left as f32);
        }
        seconds_left > 0.0
    }
}
