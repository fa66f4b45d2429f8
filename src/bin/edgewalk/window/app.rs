//! The application: it handles events, lays out the UI and paints the window's pixels.

use std::path::PathBuf;
use std::time::Duration;

use edgewalk::{Frame, Renderer, Result};
use egui::epaint::ClippedShape;
use egui::{
    Align2, CentralPanel, Context, Id, LayerId, Margin, Order, Popup, SidePanel, Ui, ViewportId,
    vec2,
};

use super::input::{Action, Event, Input};
use super::layout::whole;
use super::painter::{Painter, to_pixels};
use super::viewport::Viewport;
use super::{help, theme, widgets};
use crate::options::CpuOptions;

/// The panel's width in egui points. At the default window size, a point is one pixel.
pub(crate) const PANEL_WIDTH: u32 = 380;
/// How long a notice stays on the screen.
const NOTICE_SECONDS: f64 = 4.0;

/// What the window is running: the tour or the viewer. A mode fills the panel, and tells the
/// viewport what to show.
pub(crate) trait Mode {
    /// The keys that only this mode has, for the help.
    const KEYS: &[help::Entry];

    /// Whether the help lists the ways to move the camera.
    const HAS_CAMERA: bool = true;

    /// The prefix of the names of saved files.
    fn name(&self) -> String;

    /// Called first in each update, even if the panel is hidden.
    fn prepare(&mut self, context: &Context, viewport: &mut Viewport) -> Result<()>;

    /// Lays out the panel. Returns the action of the button that was clicked, if any.
    fn panel(&mut self, ui: &mut Ui, viewport: &mut Viewport) -> Option<Action>;

    /// Draws on top of the viewport.
    fn draw_overlay(&mut self, _ui: &mut Ui, _stage: &Viewport) {}

    /// Receives each action after the window has handled it. It may return a notice to show.
    fn handle_action(&mut self, action: Action, viewport: &Viewport) -> Result<Option<String>>;

    /// Reloads the mode's files if they have changed. Returns whether the window needs an update.
    fn reload(&mut self) -> bool {
        false
    }
}

pub(crate) struct App<P> {
    pub(super) mode: P,
    pub(super) viewport: Viewport,
    context: Context,
    input: Input,
    painter: Painter,
    screen: Frame,
    /// The shapes last painted to the left of the viewport. The panel is repainted only when they
    /// change.
    panel_shapes: Vec<ClippedShape>,
    has_panel: bool,
    has_help: bool,
    is_running: bool,
    /// A success or error message, and the time when it was posted.
    notice: Option<(Result<String>, f64)>,
}

impl<P: Mode> App<P> {
    pub(crate) fn new(mode: P, size: [u32; 2], cpu: &CpuOptions) -> Result<Self> {
        /// Covers the screen, both panes, a copy of each, and a buffer shown instead of the colour.
        const BYTES_PER_PIXEL: usize = 64;
        let screen = Frame::new(size[0], size[1])?;
        edgewalk::check_picture_memory(size, BYTES_PER_PIXEL)?;
        let context = Context::default();
        theme::install(&context);
        Ok(Self {
            mode,
            viewport: Viewport::new(Renderer::from(cpu.pipeline()?))?,
            context,
            input: Input::new(size),
            painter: Painter::new(cpu.pipeline()?),
            screen,
            panel_shapes: Vec::new(),
            has_panel: true,
            has_help: false,
            is_running: true,
            notice: None,
        })
    }

    pub(crate) fn size(&self) -> [u32; 2] {
        self.input.size
    }

    pub(crate) fn screen(&self) -> &Frame {
        &self.screen
    }

    pub(crate) fn viewport(&self) -> &Viewport {
        &self.viewport
    }

    pub(super) fn is_running(&self) -> bool {
        self.is_running
    }

    pub(super) fn reload(&mut self) -> bool {
        self.mode.reload()
    }

    /// Handles the events up to `time`, in seconds, and paints the window. Returns how long the app
    /// may sleep if no more events arrive.
    pub(crate) fn update(&mut self, events: &[Event], time: f64) -> Result<Duration> {
        let mut batches = events.chunk_by(Event::can_share_update);
        let last = batches.next_back().unwrap_or_default();
        for events in batches {
            self.lay_out(events, time)?;
        }
        let output = self.lay_out(last, time)?;
        self.paint(output.shapes, output.pixels_per_point)?;
        Ok(output
            .viewport_output
            .get(&ViewportId::ROOT)
            .map_or(Duration::MAX, |root| root.repaint_delay))
    }

    fn paint(&mut self, shapes: Vec<ClippedShape>, scale: f32) -> Result<()> {
        if self.screen.size() != self.size() {
            self.screen = Frame::new(self.size()[0], self.size()[1])?;
            self.panel_shapes.clear();
        }
        let is_on_panel = |clipped: &&ClippedShape| {
            clipped.shape.visual_bounding_rect().left() < self.viewport.rect.left()
        };
        let panel_shapes: Vec<_> = shapes.iter().filter(is_on_panel).cloned().collect();
        let is_panel_unchanged =
            std::mem::replace(&mut self.panel_shapes, panel_shapes) == self.panel_shapes;
        let mut primitives = self.context.tessellate(shapes, scale);
        for primitive in primitives.iter_mut().filter(|_| is_panel_unchanged) {
            primitive.clip_rect = primitive.clip_rect.intersect(self.viewport.rect);
        }
        self.screen.blit(
            self.viewport.picture(),
            to_pixels(self.viewport.rect, scale),
            whole(self.size()),
        );
        self.painter.paint(&primitives, scale, &mut self.screen)
    }

    /// Updates until nothing is left to do, from `time` on. Returns the time at the end.
    pub(crate) fn run_until_idle(&mut self, mut time: f64) -> Result<f64> {
        // The loop is bounded because an animation never becomes idle.
        for _ in 0..40 {
            self.viewport.finish();
            match self.update(&[], time)? {
                Duration::MAX => break,
                idle_time => time += idle_time.as_secs_f64().max(0.02),
            }
        }
        Ok(time)
    }

    fn lay_out(&mut self, events: &[Event], time: f64) -> Result<egui::FullOutput> {
        for event in events {
            if let Event::Key(action) = event {
                self.handle_action(*action, time);
            }
        }
        let input = self.input.translate(events, time);
        let mut outcome = Ok(None);
        let output = self.context.clone().run(input, |context| {
            if let Ok(earlier) = outcome {
                outcome = self.show(context).map(|action| action.or(earlier));
            }
        });
        self.painter.update_textures(&output.textures_delta)?;
        if let Some(action) = outcome? {
            self.handle_action(action, time);
        }
        Ok(output)
    }

    fn show(&mut self, context: &Context) -> Result<Option<Action>> {
        self.mode.prepare(context, &mut self.viewport)?;
        let mut action = None;
        // A narrow window drops the panel to leave room for the picture.
        if self.has_panel && context.available_rect().width() > PANEL_WIDTH as f32 + 100.0 {
            let frame =
                egui::Frame::NONE.fill(theme::PANEL).inner_margin(Margin::symmetric(22, 18));
            let panel = SidePanel::left("panel")
                .exact_width(PANEL_WIDTH as f32)
                .resizable(false)
                .show_separator_line(false);
            action = panel
                .frame(frame)
                .show(context, |ui| self.mode.panel(ui, &mut self.viewport))
                .inner;
            self.mode.prepare(context, &mut self.viewport)?;
        }
        CentralPanel::default().frame(egui::Frame::NONE).show(context, |ui| {
            self.viewport.show(ui);
            self.mode.draw_overlay(ui, &self.viewport);
            self.show_notice(ui);
        });
        if self.has_help {
            self.has_help = help::show(context, P::KEYS, P::HAS_CAMERA);
        }
        if action.is_some() {
            context.request_repaint();
        }
        Ok(action)
    }

    fn show_notice(&mut self, ui: &Ui) {
        let now = ui.input(|input| input.time);
        self.notice.take_if(|(_, posted_at)| now - *posted_at >= NOTICE_SECONDS);
        let Some((notice, posted_at)) = &self.notice else { return };
        let (text, color) = match notice {
            Ok(text) => (text.clone(), theme::SUCCESS),
            Err(error) => (error.to_string(), theme::ERROR),
        };
        widgets::overlay_label(
            &ui.ctx().layer_painter(LayerId::new(Order::Tooltip, Id::new("notice"))),
            self.viewport.rect.center_top() + vec2(0.0, 60.0),
            Align2::CENTER_TOP,
            &text,
            color,
        );
        ui.ctx().request_repaint_after(Duration::from_secs_f64(posted_at + NOTICE_SECONDS - now));
    }

    fn handle_action(&mut self, action: Action, time: f64) {
        let had_menu = Popup::is_any_open(&self.context);
        Popup::close_all(&self.context);
        match action {
            Action::Reset => self.viewport.reset(),
            Action::Magnifier => self.viewport.has_magnifier ^= true,
            Action::NextBuffer => self.viewport.next_buffer(),
            Action::Panel => self.has_panel ^= true,
            Action::Help => self.has_help ^= true,
            Action::Quit => self.is_running = false,
            Action::Dismiss
                if had_menu || std::mem::take(&mut self.has_help) || self.viewport.unpin() =>
            {
                return;
            }
            Action::Dismiss => self.viewport.dismiss(),
            Action::Screenshot => self.notice = Some((self.save_picture(), time)),
            Action::SaveView => self.viewport.render_final(),
            _ => {}
        }
        if let Some(notice) = self.mode.handle_action(action, &self.viewport).transpose() {
            self.notice = Some((notice, time));
        }
    }

    fn save_picture(&mut self) -> Result<String> {
        self.viewport.render_final();
        let path = unused_file_name(&self.mode.name(), "png");
        self.viewport.screenshot().save(&path)?;
        Ok(format!("Saved {}", path.display()))
    }
}

/// The first of `prefix-1.extension`, `prefix-2.extension` and so on that does not exist yet.
pub(crate) fn unused_file_name(prefix: &str, extension: &str) -> PathBuf {
    let names = (1_u64..).map(|number| PathBuf::from(format!("{prefix}-{number}.{extension}")));
    names.into_iter().find(|name| name.symlink_metadata().is_err()).unwrap_or_default()
}
