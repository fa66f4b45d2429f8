//! The part of the window that shows the picture: what the mouse does there, and when it is drawn again.

use std::time::Duration;

use edgewalk::glam::DVec2;
use edgewalk::inspect::BufferKind;
use edgewalk::{Counters, Frame, Renderer, Result, Scene};
use egui::{Id, PointerButton, Pos2, Rect, Response, Sense, Ui, pos2, vec2};

use super::drawn::Drawn;
use super::exhibit::{Exhibit, Rig};
use super::history::Pin;
use super::input::NOTCH;
use super::layout::{Canvas, in_points};
use super::orbit::Orbit;
use super::painter::in_pixels;
use super::pictures::Pictures;
use super::refining::SLICE;
use super::view_state::{Quality, Request};
use super::{magnifier, overlay, theme, widgets};

/// Seconds without a change, after which a draft is drawn again in full.
const SETTLING: f64 = 0.15;

pub(crate) struct Stage {
    exhibit: Option<Exhibit>,
    wanted: Request,
    /// What the pictures show, and how well.
    drawn: Option<(Request, Quality)>,
    /// When the user last changed something. Nothing has moved if it is `None`.
    moved: Option<f64>,
    pictures: Pictures,
    /// Why the exhibit could not be drawn.
    trouble: Option<String>,
    pin: Option<Pin>,
    pub(crate) has_magnifier: bool,
    pub(super) rect: Rect,
    scale: f32,
}

impl Stage {
    pub(super) fn new(renderer: Renderer) -> Result<Self> {
        Ok(Self {
            exhibit: None,
            wanted: Request { split: 0.5, ..Request::default() },
            drawn: None,
            moved: None,
            pictures: Pictures::new(renderer)?,
            trouble: None,
            pin: None,
            has_magnifier: false,
            rect: Rect::ZERO,
            scale: 1.0,
        })
    }

    /// Shows something new, from its own camera.
    pub(crate) fn present(&mut self, exhibit: Exhibit) {
        self.reset();
        self.wanted.buffer = None;
        self.pin = None;
        self.replace(exhibit);
    }

    /// Shows another version of the same thing. The camera stays where the user put it.
    pub(crate) fn replace(&mut self, exhibit: Exhibit) {
        self.exhibit = Some(exhibit);
        self.drawn = None;
        self.pictures.forget();
    }

    /// The same, while more versions are on their way.
    pub(crate) fn adjust(&mut self, exhibit: Exhibit, now: f64) {
        self.replace(exhibit);
        self.moved = Some(now);
    }

    pub(super) fn reset(&mut self) {
        self.wanted.orbit = Orbit::default();
        self.wanted.split = 0.5;
        self.moved = None;
    }

    /// Closes the history. Returns whether it was open.
    pub(super) fn unpin(&mut self) -> bool {
        self.pin.take().is_some()
    }

    /// Goes back to the plain picture.
    pub(super) fn dismiss(&mut self) {
        self.wanted.buffer = None;
        self.has_magnifier = false;
    }

    /// The stage as it is seen, but for labels and marks.
    pub(crate) fn picture(&self) -> &Frame {
        &self.pictures.stage
    }

    /// A single picture as it was drawn, or else the whole stage.
    pub(super) fn screenshot(&self) -> &Frame {
        match (&self.pictures.halves[..], self.exhibit.as_ref().map(|exhibit| exhibit.rig)) {
            ([only], Some(Rig::Free(_) | Rig::Lit(_))) => only.picture(),
            _ => self.picture(),
        }
    }

    /// The last half's scene, with the size and the camera that it is shown with.
    pub(crate) fn scene(&self) -> Option<&Scene> {
        self.pictures.halves.last().map(|half| &half.scene)
    }

    pub(crate) fn canvas(&self) -> Option<Canvas> {
        self.pictures.halves.last().map(|half| half.canvas(self.rect, self.scale))
    }

    pub(crate) fn is_fixed(&self) -> bool {
        self.exhibit.as_ref().is_none_or(|exhibit| exhibit.rig == Rig::Fixed)
    }

    /// Of the last drawing.
    pub(crate) fn cost(&self) -> (Duration, Counters) {
        (self.pictures.time, self.pictures.counters)
    }

    /// Draws in full at once, for saving what is shown.
    pub(super) fn settle(&mut self) {
        self.moved = None;
        self.redraw(Quality::Final);
    }

    /// Waits for all rays and radiosity.
    pub(super) fn finish(&mut self) {
        while self.moved.is_none() && self.refine(Duration::MAX) {}
    }

    /// Returns whether there was anything to do.
    fn refine(&mut self, time: Duration) -> bool {
        if self.pictures.unfinished().is_none() {
            return false;
        }
        if let Err(error) = self.pictures.refine(self.wanted, time) {
            self.trouble = Some(error.to_string());
        }
        if let Some(pin) = self.pin.as_mut().filter(|_| self.pictures.unfinished().is_none()) {
            pin.forget();
        }
        true
    }

    fn buffer_choices() -> impl Iterator<Item = Option<BufferKind>> {
        let has_picture = |kind: &&BufferKind| {
            !matches!(kind, BufferKind::Color | BufferKind::Vertices | BufferKind::Spans)
        };
        // The colours on the way look most like the picture, and come last.
        let (colors, others) = BufferKind::ALL
            .split_at(BufferKind::ALL.partition_point(|&kind| kind < BufferKind::Depth));
        [None].into_iter().chain(others.iter().chain(colors).filter(has_picture).copied().map(Some))
    }

    pub(super) fn next_buffer(&mut self) {
        let shown = self.wanted.buffer.map(|(kind, _)| kind);
        let next = Self::buffer_choices().skip_while(|&kind| kind != shown).nth(1).flatten();
        self.wanted.buffer = next.map(|kind| (kind, 0));
    }

    /// The menus that choose what is shown in place of the colour.
    pub(crate) fn buffer_menus(&mut self, ui: &mut Ui) {
        let mut kind = self.wanted.buffer.map(|(kind, _)| kind);
        let mut number = self.wanted.buffer.map_or(0, |(_, number)| number);
        let before = kind;
        widgets::menu(
            ui,
            "Show",
            &mut kind,
            Self::buffer_choices().map(|kind| (kind, kind.map_or("the picture", BufferKind::name))),
        );
        if let Some(half) = self.pictures.halves.last().filter(|half| half.buffers.len() > 1) {
            widgets::menu(
                ui,
                "Which",
                &mut number,
                half.buffers.iter().map(|buffer| buffer.name()).enumerate(),
            );
        }
        self.wanted.buffer = kind.map(|new| (new, if kind == before { number } else { 0 }));
    }

    /// Takes all the room that is left.
    pub(super) fn show(&mut self, ui: &mut Ui) {
        let now = ui.input(|input| input.time);
        let before = self.wanted;
        self.rect = ui.max_rect();
        self.scale = ui.pixels_per_point();
        let area = in_pixels(self.rect, self.scale);
        self.wanted.size = [area.width.max(1), area.height.max(1)];
        let response = ui.interact(self.rect, Id::new("stage"), Sense::click_and_drag());
        self.move_camera(ui, &response);
        self.move_split(ui);
        if self.wanted != before && self.drawn.is_some() {
            self.moved = Some(now);
        }
        self.moved.take_if(|moved| now - *moved >= SETTLING);
        if self.moved.is_some() {
            ui.ctx().request_repaint_after(Duration::from_secs_f64(SETTLING));
        }
        if self.redraw(if self.moved.is_some() { Quality::Draft } else { Quality::Final })
            && self.moved.is_none()
        {
            // The panel was laid out before the new counters were there.
            ui.ctx().request_repaint();
        } else if self.moved.is_none() && self.refine(SLICE) {
            ui.ctx().request_repaint();
        }
        if response.clicked() {
            self.pin = response
                .interact_pointer_pos()
                .and_then(|place| self.under(place))
                .map(|(half, pixel)| Pin::new(half, pixel));
        }
        self.annotate(ui, &response);
    }

    fn move_camera(&mut self, ui: &Ui, response: &Response) {
        let rig = self.exhibit.as_ref().map_or(Rig::Fixed, |exhibit| exhibit.rig);
        let Some(half) = self.pictures.halves.last().filter(|_| rig != Rig::Fixed) else { return };
        let drag = response.drag_delta() / half.canvas(self.rect, self.scale).rect.height();
        let drag = DVec2::new(drag.x.into(), drag.y.into());
        let orbit = &mut self.wanted.orbit;
        if response.dragged_by(PointerButton::Primary) && !ui.input(|input| input.modifiers.shift) {
            orbit.turn(drag, &half.scene.camera, rig);
        } else if response.dragged() {
            orbit.pan(drag, &half.scene.camera);
        }
        if response.hovered() {
            orbit.zoom((ui.input(|input| input.smooth_scroll_delta.y) / NOTCH).into());
        }
    }

    fn move_split(&mut self, ui: &Ui) {
        if self.pictures.halves.len() < 2 {
            return;
        }
        let center =
            pos2(self.rect.left() + self.wanted.split * self.rect.width(), self.rect.center().y);
        let grip = ui.interact(
            Rect::from_center_size(center, vec2(36.0, self.rect.height())),
            Id::new("split"),
            Sense::drag(),
        );
        if let Some(place) = grip.interact_pointer_pos() {
            self.wanted.split = ((place.x - self.rect.left()) / self.rect.width()).clamp(0.0, 1.0);
        }
    }

    /// Returns whether there was anything to do.
    fn redraw(&mut self, quality: Quality) -> bool {
        let is_current = self.drawn.is_some_and(|(drawn, was)| {
            drawn == self.wanted && (was == Quality::Final || was == quality)
        });
        let Some(exhibit) = self.exhibit.as_ref().filter(|_| !is_current) else { return false };
        self.trouble =
            self.pictures.draw(exhibit, self.wanted, quality).err().map(|error| error.to_string());
        self.drawn = Some((self.wanted, quality));
        if let Some(pin) = &mut self.pin {
            pin.forget();
        }
        true
    }

    /// The half at a place in the window, and the pixel of its picture.
    fn under(&self, place: Pos2) -> Option<(usize, [u32; 2])> {
        let has_it = |half: &Drawn| in_points(half.share, self.rect, self.scale).contains(place);
        let number = self.pictures.halves.iter().rposition(has_it)?;
        Some((number, self.pictures.halves[number].canvas(self.rect, self.scale).pixel_at(place)?))
    }

    fn annotate(&mut self, ui: &Ui, response: &Response) {
        let Some(exhibit) = &self.exhibit else { return };
        let painter = ui.painter_at(self.rect);
        overlay::draw(
            &painter,
            self.scale,
            exhibit,
            &self.pictures,
            self.wanted.buffer.map(|(kind, _)| kind),
        );
        if let Some(trouble) = &self.trouble {
            widgets::tag(
                &painter,
                self.rect.center(),
                egui::Align2::CENTER_CENTER,
                trouble,
                theme::BAD,
            );
        }
        let Pictures { renderer, halves, .. } = &mut self.pictures;
        let rect = self.rect;
        let scale = self.scale;
        let is_resting = self.moved.is_none();
        self.pin.take_if(|pin| {
            let Some(half) = halves.get(pin.half).filter(|half| half.is_view()) else {
                return true;
            };
            let is_in_picture = !is_resting || pin.update(renderer, half.source());
            !(is_in_picture && pin.show(ui, &painter, half.canvas(rect, scale)))
        });
        let pointer = response.hover_pos().filter(|_| self.has_magnifier && !response.dragged());
        if let Some((place, (half, pixel))) =
            pointer.and_then(|place| Some((place, self.under(place)?)))
        {
            magnifier::show(ui, self.rect, place, &self.pictures.halves[half], pixel);
        }
    }
}
