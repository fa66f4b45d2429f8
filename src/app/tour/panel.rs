//! The tour's panel: the current step's text and controls, and the navigation between steps.

use egui::{
    Align, Button, Context, Frame, Id, Layout, Modal, RichText, ScrollArea, Sense, Ui, vec2,
};

use super::controls::Controls;
use super::step::{Annotations, Step, load_scene};
use super::steps;
use crate::app::window::widgets::{is_compact, recessed_box, section, with_footer};
use crate::app::window::{Action, HelpEntry, Mode, PanelLimits, Request, Viewport, theme};
use crate::{Result, Scene};

/// How long an animated slider takes from one end to the other.
const SWEEP_SECONDS: f32 = 6.0;

pub(super) struct TourPanel {
    steps: Vec<(&'static str, &'static Step)>,
    current: usize,
    controls: Controls,
    /// The current step's scene, and the control values that the viewport is showing.
    shown: Option<(Scene, Controls)>,
    annotations: Annotations,
    /// The direction in which the first slider is being animated: 1 or -1.
    playing: Option<f32>,
    has_contents: bool,
}

impl TourPanel {
    pub(super) fn at(current: usize) -> Self {
        Self {
            steps: steps::all(),
            current,
            controls: Controls::default(),
            shown: None,
            annotations: Annotations::default(),
            playing: None,
            has_contents: false,
        }
    }

    fn go_to(&mut self, step: usize) {
        if step != self.current && step < self.steps.len() {
            *self = Self::at(step);
        }
    }

    fn body(&mut self, ui: &mut Ui) {
        let (chapter, step) = self.steps[self.current];
        section(ui, &format!("{chapter}  ·  {} of {}", self.current + 1, self.steps.len()));
        let is_compact = is_compact(ui);
        let size = |roomy: f32, compact: f32| if is_compact { compact } else { roomy };
        ui.spacing_mut().item_spacing.y = size(6.0, 3.0);
        ui.label(RichText::new(step.title).size(size(26.0, 20.0)));
        ui.add_space(2.0);
        ui.label(
            RichText::new(step.text).size(size(17.5, 14.5)).line_height(Some(size(24.0, 18.0))),
        );
        ui.add_space(size(6.0, 3.0));
        recessed_box(ui, |ui| {
            _ = ui.label(
                RichText::new(step.formula)
                    .monospace()
                    .size(size(14.0, 11.5))
                    .color(theme::SECONDARY),
            )
        });
        ui.add_space(size(10.0, 3.0));
        self.controls.show(ui);
    }

    fn footer(&mut self, ui: &mut Ui) -> Option<Action> {
        let is_compact = is_compact(ui);
        ui.add_space(if is_compact { 2.0 } else { 8.0 });
        self.progress(ui);
        let has_previous = self.current > 0;
        let has_next = self.current + 1 < self.steps.len();
        let buttons = |ui: &mut Ui| {
            ui.spacing_mut().button_padding =
                if is_compact { vec2(9.0, 6.0) } else { vec2(12.0, 7.0) };
            let pressed = [
                (ui.add_enabled(has_previous, Button::new("Back")).clicked(), Action::Previous),
                (ui.button("Contents").clicked(), Action::Contents),
                (ui.button("Help").clicked(), Action::Help),
            ];
            let next = Button::new(RichText::new("Next").color(theme::RECESSED))
                .fill(theme::ACCENT)
                .min_size(vec2(if is_compact { 64.0 } else { 84.0 }, 0.0));
            let is_next = ui
                .with_layout(Layout::right_to_left(Align::Center), |ui| {
                    ui.add_enabled(has_next, next).clicked()
                })
                .inner;
            pressed
                .into_iter()
                .chain([(is_next, Action::Next)])
                .find(|(is_pressed, _)| *is_pressed)
                .map(|(_, action)| action)
        };
        ui.horizontal(buttons).inner
    }

    /// A progress bar with one clickable dash per step.
    fn progress(&mut self, ui: &mut Ui) {
        let (rect, response) =
            ui.allocate_exact_size(vec2(ui.available_width(), 14.0), Sense::click());
        let width = (rect.width() + 3.0) / self.steps.len() as f32;
        for number in 0..self.steps.len() {
            let color = match number.cmp(&self.current) {
                std::cmp::Ordering::Less => theme::MUTED,
                std::cmp::Ordering::Equal => theme::ACCENT,
                std::cmp::Ordering::Greater => theme::RAISED,
            };
            let dash = egui::Rect::from_min_size(
                rect.left_center() + vec2(number as f32 * width, -2.0),
                vec2(width - 3.0, 4.0),
            );
            ui.painter().rect_filled(dash, 1, color);
        }
        if let Some(place) = response.interact_pointer_pos().filter(|_| response.clicked()) {
            self.go_to(((place.x - rect.left()) / width) as usize);
        }
    }

    fn contents(&mut self, context: &Context) {
        let mut chosen = None;
        let frame = Frame::window(&context.style()).inner_margin(26);
        let modal = Modal::new(Id::new("contents")).frame(frame).show(context, |ui| {
            let numbered: Vec<_> = self.steps.iter().enumerate().collect();
            let chapters: Vec<_> = numbered.chunk_by(|a, b| a.1.0 == b.1.0).collect();
            let available = context.content_rect().size() - vec2(70.0, 70.0);
            let count = ((available.x / 240.0) as usize).clamp(1, 3);
            ui.set_width(available.x.clamp(100.0, 760.0));
            let list = |columns: &mut [Ui]| {
                for (place, chapter) in chapters.iter().enumerate() {
                    let ui = &mut columns[place % count];
                    section(ui, chapter[0].1.0);
                    for &(number, (_, step)) in *chapter {
                        let entry = ui.selectable_label(
                            number == self.current,
                            format!("{}   {}", number + 1, step.title),
                        );
                        chosen = entry.clicked().then_some(number).or(chosen);
                    }
                    ui.add_space(14.0);
                }
            };
            let height = available.y.max(1.0);
            ScrollArea::vertical()
                .max_height(height)
                .min_scrolled_height(height)
                .show(ui, |ui| ui.columns(count, list));
        });
        self.has_contents = !modal.should_close() && chosen.is_none();
        if let Some(step) = chosen {
            self.go_to(step);
        }
    }
}

impl Mode for TourPanel {
    fn keys(&self) -> &'static [HelpEntry] {
        &[
            ("Right, Left", "Go to the next or the previous step"),
            ("Down, Up", "Move the step's first slider"),
            ("Space", "Animate that slider"),
            ("C", "List the steps"),
        ]
    }

    fn panel_limits(&self) -> PanelLimits {
        PanelLimits { narrowest: 312.0, viewport: 400.0 }
    }

    fn step(&self) -> Option<usize> {
        Some(self.current)
    }

    fn name(&self) -> String {
        self.steps[self.current].1.name.to_owned()
    }

    fn prepare(&mut self, context: &Context, viewport: &mut Viewport) -> Result<()> {
        let step = self.steps[self.current].1;
        let (scene, is_new) = match self.shown.take() {
            Some((scene, shown)) if shown == self.controls => {
                self.shown = Some((scene, shown));
                return Ok(());
            }
            Some((scene, _)) => (scene, false),
            None => (load_scene(step.scene)?, true),
        };
        let request;
        (request, self.annotations) = step.view_request(&scene, &mut self.controls)?;
        if is_new {
            viewport.present(request);
        } else {
            viewport.adjust(request, context.input(|input| input.time));
        }
        self.shown = Some((scene, self.controls.clone()));
        Ok(())
    }

    fn panel(&mut self, ui: &mut Ui, _: &mut Viewport) -> Option<Action> {
        with_footer(ui, 180.0, self, Self::body, Self::footer)
    }

    fn draw_overlay(&mut self, ui: &mut Ui, viewport: &Viewport) {
        if let Some(draw_overlay) = &self.annotations.overlay {
            draw_overlay(ui, viewport, &mut self.controls);
        }
        for (pane, handle) in &self.annotations.handles {
            if let Some(view) = viewport.pane_view(*pane) {
                handle.show(ui, *pane, &view, &mut self.controls);
            }
        }
        if self.has_contents {
            self.contents(ui.ctx());
        }
        if let Some(direction) = &mut self.playing
            && self
                .controls
                .slide(*direction * ui.input(|input| input.stable_dt.min(0.1)) / SWEEP_SECONDS)
        {
            *direction = -*direction;
        }
        if self.playing.is_some()
            || self.shown.as_ref().is_none_or(|(_, shown)| *shown != self.controls)
        {
            ui.ctx().request_repaint();
        }
    }

    fn handle_action(&mut self, action: Action, _: &Viewport) -> Result<Option<Request>> {
        match action {
            Action::Next => self.go_to(self.current + 1),
            Action::Previous => self.go_to(self.current.saturating_sub(1)),
            Action::First => self.go_to(0),
            Action::Increase => self.controls.nudge(1.0),
            Action::Decrease => self.controls.nudge(-1.0),
            Action::Play => self.playing = self.playing.xor(Some(1.0)),
            Action::Contents => self.has_contents ^= true,
            Action::Dismiss => {
                self.has_contents = false;
                self.playing = None;
            }
            Action::Reset => {
                self.controls = Controls::default();
                self.playing = None;
            }
            _ => {}
        }
        Ok(None)
    }
}
