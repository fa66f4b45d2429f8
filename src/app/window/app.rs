//! The application: it handles events, lays out the UI and paints the window's pixels.

use std::time::Duration;

use egui::epaint::ClippedShape;
use egui::{
    CentralPanel, Context, Margin, Popup, RichText, SidePanel, TopBottomPanel, Ui, ViewportId,
};

use super::input::{Action, Event, Input};
use super::mode::{Content, Mode, Platform, Request};
use super::notice::Notice;
use super::painter::{Painter, to_pixels};
use super::panel_place::{PANEL_WIDTH, PanelPlace};
use super::viewport::Viewport;
use super::{help, theme};
use crate::frame::check_picture_memory;
use crate::{Frame, Pipeline, Rectangle, Renderer, Result};

pub struct App {
    mode: Box<dyn Mode>,
    platform: Platform,
    viewport: Viewport,
    context: Context,
    input: Input,
    painter: Painter,
    screen: Frame,
    /// The shapes last painted outside the viewport. The panel is repainted only when they change.
    panel_shapes: Vec<ClippedShape>,
    has_panel: bool,
    has_help: bool,
    notice: Option<Notice>,
    requests: Vec<Request>,
}

impl App {
    /// `pipeline` makes those that draw the viewport and the panel.
    pub fn new(
        Content(mode): Content,
        size: [u32; 2],
        platform: Platform,
        pipeline: impl Fn() -> Result<Pipeline>,
    ) -> Result<Self> {
        /// Covers the screen, both panes, a copy of each, and a buffer shown instead of the colour.
        const BYTES_PER_PIXEL: usize = 64;
        let screen = Frame::new(size[0], size[1])?;
        check_picture_memory(size, BYTES_PER_PIXEL)?;
        let context = Context::default();
        theme::install(&context);
        // Otherwise a finger that rests before it moves would be a long press, and drag nothing.
        context.options_mut(|options| options.input_options.max_click_duration = f64::INFINITY);
        Ok(Self {
            mode,
            platform,
            viewport: Viewport::new(Renderer::from(pipeline()?))?,
            context,
            input: Input::new(size),
            painter: Painter::new(pipeline()?),
            screen,
            panel_shapes: Vec::new(),
            has_panel: true,
            has_help: false,
            notice: None,
            requests: Vec::new(),
        })
    }

    /// Shows something else in the same window.
    pub fn replace(&mut self, Content(mode): Content) {
        self.mode = mode;
        self.notice = None;
        self.viewport.clear();
    }

    pub fn size(&self) -> [u32; 2] {
        self.input.size
    }

    pub fn screen(&self) -> &Frame {
        &self.screen
    }

    pub fn viewport(&self) -> &Viewport {
        &self.viewport
    }

    /// The tour's current step, or `None` in the viewer.
    pub fn step(&self) -> Option<usize> {
        self.mode.step()
    }

    /// Reloads the files that have changed. Returns whether the window needs an update.
    pub fn reload(&mut self) -> bool {
        self.mode.reload()
    }

    /// What the user has asked for since the last call.
    pub fn take_requests(&mut self) -> Vec<Request> {
        std::mem::take(&mut self.requests)
    }

    /// Shows a success or an error from the next update on.
    pub fn notify(&mut self, message: Result<String>) {
        self.notice = Some(Notice::new(message.map_err(|error| error.to_string())));
    }

    /// Handles the events up to `time`, in seconds, and paints the window. Returns how long the app
    /// may sleep if no more events arrive.
    pub fn update(&mut self, events: &[Event], time: f64) -> Result<Duration> {
        let mut batches = events.chunk_by(Event::can_share_update);
        let last = batches.next_back().unwrap_or_default();
        for events in batches {
            self.lay_out(events, time)?;
        }
        let output = self.lay_out(last, time)?;
        self.paint(output.shapes, output.pixels_per_point)?;
        if !self.requests.is_empty() {
            // The answer may be a notice.
            return Ok(Duration::ZERO);
        }
        let root = output.viewport_output.get(&ViewportId::ROOT);
        Ok(root.map_or(Duration::MAX, |root| root.repaint_delay))
    }

    fn paint(&mut self, shapes: Vec<ClippedShape>, scale: f32) -> Result<()> {
        if self.screen.size() != self.size() {
            self.screen = Frame::new(self.size()[0], self.size()[1])?;
            self.panel_shapes.clear();
        }
        let is_on_panel = |clipped: &&ClippedShape| {
            let bounds = clipped.shape.visual_bounding_rect().intersect(clipped.clip_rect);
            !self.viewport.rect.contains_rect(bounds)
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
            Rectangle::of_size(self.size()),
        );
        self.painter.paint(&primitives, scale, &mut self.screen)
    }

    /// Updates until nothing is left to do, from `time` on. Returns the time at the end.
    pub fn run_until_idle(&mut self, mut time: f64) -> Result<f64> {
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
                self.handle_action(*action);
            }
        }
        let input = self.input.translate(events, time);
        self.viewport.set_density(self.input.density);
        let mut outcome = Ok(None);
        let output = self.context.clone().run(input, |context| {
            if let Ok(earlier) = outcome {
                outcome = self.show(context).map(|action| action.or(earlier));
            }
        });
        self.painter.update_textures(&output.textures_delta)?;
        if let Some(action) = outcome? {
            self.handle_action(action);
        }
        Ok(output)
    }

    fn show(&mut self, context: &Context) -> Result<Option<Action>> {
        self.mode.prepare(context, &mut self.viewport)?;
        let place =
            PanelPlace::in_window(context.available_rect().size(), self.mode.panel_limits());
        let action =
            place.filter(|_| self.has_panel).and_then(|place| self.show_panel(context, place));
        self.mode.prepare(context, &mut self.viewport)?;
        CentralPanel::default().frame(egui::Frame::NONE).show(context, |ui| {
            self.viewport.show(ui);
            self.mode.draw_overlay(ui, &self.viewport);
        });
        self.notice.take_if(|notice| !notice.show(context, self.viewport.rect));
        if self.has_help {
            self.has_help = help::show(context, &self.help_topics());
        }
        if action.is_some() {
            context.request_repaint();
        }
        Ok(action)
    }

    fn help_topics(&self) -> help::Topics {
        help::Topics {
            mode_keys: self.mode.keys(),
            has_camera: self.mode.has_camera(),
            is_in_browser: self.platform == Platform::Browser,
        }
    }

    fn show_panel(&mut self, context: &Context, place: PanelPlace) -> Option<Action> {
        let is_roomy = place == PanelPlace::Left { width: PANEL_WIDTH as f32 };
        let margin = if is_roomy { Margin::symmetric(22, 18) } else { Margin::symmetric(14, 10) };
        let frame = egui::Frame::NONE.fill(theme::PANEL).inner_margin(margin);
        let contents = |ui: &mut Ui| {
            let of_page =
                if self.platform == Platform::Browser { self.page_buttons(ui) } else { None };
            self.mode.panel(ui, &mut self.viewport).or(of_page)
        };
        // The viewport must begin and end on whole pixels.
        let snapped = |points: f32| {
            (points * context.pixels_per_point()).round() / context.pixels_per_point()
        };
        match place {
            PanelPlace::Left { width } => {
                let panel = SidePanel::left("panel").exact_width(snapped(width)).resizable(false);
                panel.show_separator_line(false).frame(frame).show(context, contents).inner
            }
            PanelPlace::Below { height } => {
                let panel = TopBottomPanel::bottom("panel").exact_height(snapped(height));
                panel.show_separator_line(false).frame(frame).show(context, contents).inner
            }
        }
    }

    /// A page has no command line, so it needs these to go between the tour and the viewer.
    fn page_buttons(&self, ui: &mut Ui) -> Option<Action> {
        let buttons =
            [("Open a model", Action::ChooseFiles), ("Back to the tour", Action::ShowTour)];
        let offered = &buttons[..if self.mode.step().is_some() { 1 } else { 2 }];
        let row = |ui: &mut Ui| {
            let clicked = offered
                .iter()
                .filter(|(text, _)| ui.button(RichText::new(*text).small()).clicked());
            clicked.last().map(|&(_, action)| action)
        };
        ui.horizontal(row).inner
    }

    fn handle_action(&mut self, action: Action) {
        let had_menu = Popup::is_any_open(&self.context);
        Popup::close_all(&self.context);
        match action {
            Action::Reset => self.viewport.reset(),
            Action::Magnifier => self.viewport.has_magnifier ^= true,
            Action::NextBuffer => self.viewport.next_buffer(),
            Action::Panel => self.has_panel ^= true,
            Action::Help => self.has_help ^= true,
            Action::Quit => self.requests.push(Request::Quit),
            Action::ChooseFiles => self.requests.push(Request::ChooseFiles),
            Action::ShowTour => self.requests.push(Request::ShowTour),
            Action::Dismiss
                if had_menu || std::mem::take(&mut self.has_help) || self.viewport.unpin() =>
            {
                return;
            }
            Action::Dismiss => {
                self.notice = None;
                self.viewport.dismiss();
            }
            Action::Screenshot => {
                self.viewport.render_final();
                let picture = Box::new(self.viewport.screenshot().clone());
                self.requests.push(Request::SavePicture { name: self.mode.name(), picture });
            }
            Action::SaveView => self.viewport.render_final(),
            _ => {}
        }
        match self.mode.handle_action(action, &self.viewport) {
            Ok(request) => self.requests.extend(request),
            Err(error) => self.notify(Err(error)),
        }
    }
}
