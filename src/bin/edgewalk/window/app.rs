//! From events to the window's pixels.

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
use super::painter::{Painter, in_pixels};
use super::stage::Stage;
use super::{help, theme, widgets};
use crate::options::Machine;

/// In points, which are pixels in a window of the first size.
pub(crate) const PANEL_WIDTH: u32 = 380;
/// Seconds for which a notice stays.
const NOTICE: f64 = 4.0;

/// What the window is used for: it fills the panel, and tells the stage what to show.
pub(crate) trait Programme {
    /// Its own keys, for the help.
    const KEYS: &[help::Entry];

    /// The start of the names of the files that are saved.
    fn name(&self) -> String;

    /// Called before all else in each update, even if the panel is hidden.
    fn prepare(&mut self, context: &Context, stage: &mut Stage) -> Result<()>;

    /// Returns what one of its buttons asks for.
    fn panel(&mut self, ui: &mut Ui, stage: &mut Stage) -> Option<Action>;

    /// Draws on top of the stage.
    fn decorate(&mut self, _ui: &mut Ui, _stage: &Stage) {}

    /// Hears every action, after the window. It may return a notice.
    fn act(&mut self, action: Action, stage: &Stage) -> Result<Option<String>>;

    /// Looks whether its files have changed, and returns whether there is news to show.
    fn reload(&mut self) -> bool {
        false
    }
}

pub(crate) struct App<P> {
    pub(super) programme: P,
    pub(super) stage: Stage,
    context: Context,
    input: Input,
    painter: Painter,
    screen: Frame,
    /// What the screen has left of the stage. While that stays the same, it is not painted again.
    panel_shapes: Vec<ClippedShape>,
    has_panel: bool,
    has_help: bool,
    is_running: bool,
    /// A text, and when it was given.
    notice: Option<(Result<String>, f64)>,
}

impl<P: Programme> App<P> {
    pub(crate) fn new(programme: P, size: [u32; 2], machine: &Machine) -> Result<Self> {
        /// The screen, both sides of the stage, a copy of each, and a buffer that is shown instead.
        const BYTES_PER_PIXEL: usize = 64;
        let screen = Frame::new(size[0], size[1])?;
        edgewalk::check_picture_memory(size, BYTES_PER_PIXEL)?;
        let context = Context::default();
        theme::install(&context);
        Ok(Self {
            programme,
            stage: Stage::new(Renderer::from(machine.pipeline()?))?,
            context,
            input: Input::new(size),
            painter: Painter::new(machine.pipeline()?),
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

    pub(crate) fn stage(&self) -> &Stage {
        &self.stage
    }

    pub(super) fn is_running(&self) -> bool {
        self.is_running
    }

    pub(super) fn reload(&mut self) -> bool {
        self.programme.reload()
    }

    /// Takes what has happened by `time`, in seconds, and draws the window. Returns for how long it
    /// can rest if nothing more happens.
    pub(crate) fn update(&mut self, events: &[Event], time: f64) -> Result<Duration> {
        let mut turns = events.chunk_by(Event::goes_with);
        let last = turns.next_back().unwrap_or_default();
        for events in turns {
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
            clipped.shape.visual_bounding_rect().left() < self.stage.rect.left()
        };
        let panel_shapes: Vec<_> = shapes.iter().filter(is_on_panel).cloned().collect();
        let is_kept = std::mem::replace(&mut self.panel_shapes, panel_shapes) == self.panel_shapes;
        let mut primitives = self.context.tessellate(shapes, scale);
        for primitive in primitives.iter_mut().filter(|_| is_kept) {
            primitive.clip_rect = primitive.clip_rect.intersect(self.stage.rect);
        }
        self.screen.blit(
            self.stage.picture(),
            in_pixels(self.stage.rect, scale),
            whole(self.size()),
        );
        self.painter.paint(&primitives, scale, &mut self.screen)
    }

    /// Updates until nothing is left to do, from `time` on. Returns the time at the end.
    pub(crate) fn settle(&mut self, mut time: f64) -> Result<f64> {
        // An animation never ends.
        for _ in 0..40 {
            self.stage.finish();
            match self.update(&[], time)? {
                Duration::MAX => break,
                rest => time += rest.as_secs_f64().max(0.02),
            }
        }
        Ok(time)
    }

    fn lay_out(&mut self, events: &[Event], time: f64) -> Result<egui::FullOutput> {
        for event in events {
            if let Event::Key(action) = event {
                self.act(*action, time);
            }
        }
        let input = self.input.translate(events, time);
        let mut outcome = Ok(None);
        let output = self.context.clone().run(input, |context| {
            if let Ok(asked) = outcome {
                outcome = self.show(context).map(|action| action.or(asked));
            }
        });
        self.painter.update_textures(&output.textures_delta)?;
        if let Some(action) = outcome? {
            self.act(action, time);
        }
        Ok(output)
    }

    fn show(&mut self, context: &Context) -> Result<Option<Action>> {
        self.programme.prepare(context, &mut self.stage)?;
        let mut action = None;
        // In a narrow window, the picture matters more.
        if self.has_panel && context.available_rect().width() > PANEL_WIDTH as f32 + 100.0 {
            let frame =
                egui::Frame::NONE.fill(theme::PANEL).inner_margin(Margin::symmetric(22, 18));
            let panel = SidePanel::left("panel")
                .exact_width(PANEL_WIDTH as f32)
                .resizable(false)
                .show_separator_line(false);
            action = panel
                .frame(frame)
                .show(context, |ui| self.programme.panel(ui, &mut self.stage))
                .inner;
            self.programme.prepare(context, &mut self.stage)?;
        }
        CentralPanel::default().frame(egui::Frame::NONE).show(context, |ui| {
            self.stage.show(ui);
            self.programme.decorate(ui, &self.stage);
            self.show_notice(ui);
        });
        if self.has_help {
            self.has_help = help::show(context, P::KEYS);
        }
        if action.is_some() {
            context.request_repaint();
        }
        Ok(action)
    }

    fn show_notice(&mut self, ui: &Ui) {
        let now = ui.input(|input| input.time);
        self.notice.take_if(|(_, given)| now - *given >= NOTICE);
        let Some((notice, given)) = &self.notice else { return };
        let (text, color) = match notice {
            Ok(text) => (text.clone(), theme::GOOD),
            Err(error) => (error.to_string(), theme::BAD),
        };
        widgets::tag(
            &ui.ctx().layer_painter(LayerId::new(Order::Tooltip, Id::new("notice"))),
            self.stage.rect.center_top() + vec2(0.0, 60.0),
            Align2::CENTER_TOP,
            &text,
            color,
        );
        ui.ctx().request_repaint_after(Duration::from_secs_f64(given + NOTICE - now));
    }

    fn act(&mut self, action: Action, time: f64) {
        let had_menu = Popup::is_any_open(&self.context);
        Popup::close_all(&self.context);
        match action {
            Action::Reset => self.stage.reset(),
            Action::Magnifier => self.stage.has_magnifier ^= true,
            Action::NextBuffer => self.stage.next_buffer(),
            Action::Panel => self.has_panel ^= true,
            Action::Help => self.has_help ^= true,
            Action::Quit => self.is_running = false,
            Action::Dismiss
                if had_menu || std::mem::take(&mut self.has_help) || self.stage.unpin() =>
            {
                return;
            }
            Action::Dismiss => self.stage.dismiss(),
            Action::Screenshot => self.notice = Some((self.save_picture(), time)),
            Action::SaveView => self.stage.settle(),
            _ => {}
        }
        if let Some(notice) = self.programme.act(action, &self.stage).transpose() {
            self.notice = Some((notice, time));
        }
    }

    fn save_picture(&mut self) -> Result<String> {
        self.stage.settle();
        let path = free_name(&self.programme.name(), "png");
        self.stage.screenshot().save(&path)?;
        Ok(format!("Saved {}", path.display()))
    }
}

/// The first of `start-1.extension`, `start-2.extension` and so on that is not yet a file.
pub(crate) fn free_name(start: &str, extension: &str) -> PathBuf {
    let names = (1_u64..).map(|number| PathBuf::from(format!("{start}-{number}.{extension}")));
    names.into_iter().find(|name| name.symlink_metadata().is_err()).unwrap_or_default()
}
