//! The viewport: the part of the window that shows the picture. It handles the mouse there, and
//! decides when to render again.

use std::time::Duration;

use egui::{Id, PointerButton, Pos2, Rect, Response, Sense, Ui, pos2, vec2};
use glam::DVec2;

use super::compositor::Compositor;
use super::input::POINTS_PER_NOTCH;
use super::layout::{PictureArea, to_points};
use super::orbit::Orbit;
use super::painter::to_pixels;
use super::pane_view::PaneView;
use super::pinned_pixel::PinnedPixel;
use super::progressive::TIME_SLICE;
use super::rendered_pane::RenderedPane;
use super::view_request::{CameraMode, Purpose, Split, ViewRequest};
use super::view_state::{Quality, ViewState};
use super::{buffer_choice, magnifier, overlay, theme, widgets};
use crate::{Counters, Frame, Renderer, RendererKind, Result, Scene};

/// After this many seconds without a change, a draft is rendered again at full quality.
const DRAFT_TIMEOUT: f64 = 0.15;

pub struct Viewport {
    request: Option<ViewRequest>,
    state: ViewState,
    /// The state and quality of the last render.
    rendered: Option<(ViewState, Quality)>,
    /// When the user last changed something, or `None` once the view is at rest.
    last_change: Option<f64>,
    compositor: Compositor,
    /// Why the last render failed.
    error: Option<String>,
    pin: Option<PinnedPixel>,
    /// Whether a second finger has touched since the first went down.
    is_pinching: bool,
    pub(crate) has_magnifier: bool,
    pub(super) rect: Rect,
    scale: f32,
}

impl Viewport {
    pub(super) fn new(renderer: Renderer) -> Result<Self> {
        Ok(Self {
            request: None,
            state: ViewState { density: 1.0, split: 0.5, ..ViewState::default() },
            rendered: None,
            last_change: None,
            compositor: Compositor::new(renderer)?,
            error: None,
            pin: None,
            is_pinching: false,
            has_magnifier: false,
            rect: Rect::ZERO,
            scale: 1.0,
        })
    }

    /// Forgets the request, and all that the user did with it.
    pub(super) fn clear(&mut self) {
        self.reset();
        self.state.buffer = None;
        self.pin = None;
        self.request = None;
        self.compositor.clear();
    }

    pub(super) fn set_density(&mut self, density: f32) {
        self.state.density = density;
    }

    /// Shows a new request, and resets the camera.
    pub(crate) fn present(&mut self, request: ViewRequest) {
        self.clear();
        self.replace(request);
    }

    /// Shows a new version of the current request. The camera stays where the user put it.
    pub(crate) fn replace(&mut self, request: ViewRequest) {
        self.compositor.invalidate(&request);
        if let Some(pin) = self.pin.as_mut().filter(|_| request.purpose == Purpose::Inspection) {
            pin.forget_scene();
        }
        self.request = Some(request);
        self.rendered = None;
    }

    /// Like [`Self::replace`], but renders a draft because more changes are expected.
    pub(crate) fn adjust(&mut self, request: ViewRequest, now: f64) {
        self.replace(request);
        self.last_change = Some(now);
    }

    pub(crate) fn reset(&mut self) {
        self.state.orbit = Orbit::default();
        self.state.split = 0.5;
        self.last_change = None;
    }

    /// Closes the pixel history. Returns whether it was open.
    pub(super) fn unpin(&mut self) -> bool {
        self.pin.take().is_some()
    }

    /// Goes back to the plain picture.
    pub(super) fn dismiss(&mut self) {
        self.state.buffer = None;
        self.has_magnifier = false;
    }

    /// The viewport's pixels, without labels and other overlays.
    pub fn picture(&self) -> &Frame {
        &self.compositor.composite
    }

    /// The viewer's single pane at its own resolution, or else the whole viewport.
    pub fn screenshot(&self) -> &Frame {
        match (&self.compositor.panes[..], self.request.as_ref().map(|request| request.purpose)) {
            ([only], Some(Purpose::Inspection)) => only.picture(),
            _ => self.picture(),
        }
    }

    /// The last pane's scene, with the size and camera that it was rendered with.
    pub fn scene(&self) -> Option<&Scene> {
        self.compositor.panes.last()?.subject.scene()
    }

    /// Its size in pixels, once it has been shown.
    pub(crate) fn size(&self) -> Option<[u32; 2]> {
        Some(self.state.size).filter(|size| !size.contains(&0))
    }

    pub(crate) fn picture_area(&self) -> Option<PictureArea> {
        self.compositor.panes.last().map(|pane| pane.picture_area(self.rect, self.scale))
    }

    pub(crate) fn pane_view(&self, pane: usize) -> Option<PaneView> {
        self.compositor.panes.get(pane)?.view(self.rect, self.scale)
    }

    /// The last pane whose camera the user can move, and how.
    fn movable_pane(&self) -> Option<(&RenderedPane, CameraMode)> {
        let modes = self.request.as_ref()?.panes.iter().map(|pane| pane.camera_mode);
        self.compositor.panes.iter().zip(modes).rfind(|(_, mode)| *mode != CameraMode::Fixed)
    }

    pub fn is_fixed(&self) -> bool {
        self.movable_pane().is_none()
    }

    /// The side of the largest pixels in the last draft, in those of the finished picture.
    pub fn draft_pixel_size(&self) -> u32 {
        self.compositor.panes.iter().map(|pane| pane.draft_pixel_size).max().unwrap_or(1)
    }

    /// The time and the counters of the last render.
    pub(crate) fn cost(&self) -> (Duration, Counters) {
        (self.compositor.time, self.compositor.counters)
    }

    /// Renders at full quality immediately, so that the result can be saved.
    pub(super) fn render_final(&mut self) {
        self.last_change = None;
        self.redraw(Quality::Final);
        while let Some(pane) = self.compositor.with_short_job() {
            self.refine_pane(pane, Duration::MAX);
        }
    }

    /// Runs progressive rendering to completion.
    pub(super) fn finish(&mut self) {
        while self.last_change.is_none() && self.refine(Duration::MAX) {}
    }

    /// Returns whether there was anything to do.
    fn refine(&mut self, time: Duration) -> bool {
        // A short job does not wait for a ray-traced pane.
        let least_advanced = self.compositor.least_advanced().map(|(pane, _)| pane);
        let pane = self.compositor.with_short_job().or(least_advanced);
        pane.inspect(|&pane| self.refine_pane(pane, time)).is_some()
    }

    fn refine_pane(&mut self, pane: usize, time: Duration) {
        let Some(request) = &self.request else { return };
        if let Err(error) = self.compositor.refine(pane, request, self.state, time) {
            self.error = Some(error.to_string());
        }
        if let Some(pin) = self.pin.as_mut().filter(|_| self.compositor.least_advanced().is_none())
        {
            pin.invalidate();
        }
    }

    pub(super) fn next_buffer(&mut self) {
        self.state.buffer = buffer_choice::next(self.state.buffer, &self.compositor.panes);
    }

    /// The menus that choose what is shown in place of the colour.
    pub(crate) fn buffer_menus(&mut self, ui: &mut Ui) {
        self.state.buffer =
            buffer_choice::menus(ui, self.state.buffer, self.compositor.panes.last());
    }

    /// Fills the space that the panel leaves, handles the mouse, and renders if needed.
    pub(super) fn show(&mut self, ui: &mut Ui) {
        let now = ui.input(|input| input.time);
        let before = self.state;
        self.rect = ui.max_rect();
        self.scale = ui.pixels_per_point();
        let area = to_pixels(self.rect, self.scale);
        self.state.size = [area.width.max(1), area.height.max(1)];
        let response = ui.interact(self.rect, Id::new("viewport"), Sense::click_and_drag());
        self.move_camera(ui, &response);
        self.move_split(ui);
        if self.state != before && self.rendered.is_some() {
            self.last_change = Some(now);
        }
        self.last_change.take_if(|last_change| now - *last_change >= DRAFT_TIMEOUT);
        if self.last_change.is_some() {
            ui.ctx().request_repaint_after(Duration::from_secs_f64(DRAFT_TIMEOUT));
        }
        if self.redraw(if self.last_change.is_some() { Quality::Draft } else { Quality::Final })
            && self.last_change.is_none()
        {
            // The panel was laid out before this render, so it still shows the old counters.
            ui.ctx().request_repaint();
        } else if self.last_change.is_none() && self.refine(TIME_SLICE) {
            ui.ctx().request_repaint();
        }
        if response.clicked() && !self.is_pinching {
            self.pin = response
                .interact_pointer_pos()
                .and_then(|position| self.pixel_under(position))
                .map(|(pane, pixel)| PinnedPixel::new(pane, pixel));
        }
        self.annotate(ui, &response);
    }

    fn move_camera(&mut self, ui: &Ui, response: &Response) {
        const OCTAVES_PER_NOTCH: f64 = 0.2;
        let pinch = ui
            .input(|input| input.multi_touch())
            .filter(|pinch| self.rect.contains(pinch.start_pos));
        self.is_pinching =
            pinch.is_some() || (self.is_pinching && !ui.input(|input| input.pointer.any_pressed()));
        let Some((pane, camera_mode)) = self.movable_pane() else { return };
        let Some(&Scene { camera, .. }) = pane.subject.scene() else { return };
        let height = pane.picture_area(self.rect, self.scale).rect.height();
        let in_heights =
            |points: egui::Vec2| DVec2::new((points.x / height).into(), (points.y / height).into());
        let drag = in_heights(response.drag_delta());
        let orbit = &mut self.state.orbit;
        if let Some(pinch) = pinch {
            orbit.pan(in_heights(pinch.translation_delta), &camera);
            orbit.zoom(libm::log2(pinch.zoom_delta.into()));
        } else if response.dragged_by(PointerButton::Primary)
            && !ui.input(|input| input.modifiers.shift)
        {
            if !self.is_pinching {
                orbit.rotate(drag, &camera, camera_mode);
            }
        } else if response.dragged() {
            orbit.pan(drag, &camera);
        }
        if response.hovered() {
            let notches = ui.input(|input| input.smooth_scroll_delta.y) / POINTS_PER_NOTCH;
            orbit.zoom(f64::from(notches) * OCTAVES_PER_NOTCH);
        }
    }

    fn move_split(&mut self, ui: &Ui) {
        if self
            .request
            .as_ref()
            .is_none_or(|request| request.panes.len() < 2 || request.split != Split::Wipe)
        {
            return;
        }
        let center =
            pos2(self.rect.left() + self.state.split * self.rect.width(), self.rect.center().y);
        let handle = ui.interact(
            Rect::from_center_size(center, vec2(36.0, self.rect.height())),
            Id::new("split"),
            Sense::drag(),
        );
        if let Some(position) = handle.interact_pointer_pos() {
            self.state.split =
                ((position.x - self.rect.left()) / self.rect.width()).clamp(0.0, 1.0);
        }
    }

    /// Returns whether there was anything to do.
    fn redraw(&mut self, quality: Quality) -> bool {
        let is_current = self.rendered.is_some_and(|(rendered, rendered_quality)| {
            rendered == self.state
                && (rendered_quality == Quality::Final || rendered_quality == quality)
        });
        let Some(request) = self.request.as_ref().filter(|_| !is_current) else { return false };
        self.error =
            self.compositor.draw(request, self.state, quality).err().map(|error| error.to_string());
        self.rendered = Some((self.state, quality));
        if let Some(pin) = &mut self.pin {
            pin.invalidate();
        }
        true
    }

    /// The index of the pane at a window position, and the pixel of its picture there.
    fn pixel_under(&self, position: Pos2) -> Option<(usize, [u32; 2])> {
        let contains_it = |pane: &RenderedPane| {
            to_points(pane.rectangles.clip, self.rect, self.scale).contains(position)
        };
        let number = self.compositor.panes.iter().rposition(contains_it)?;
        Some((
            number,
            self.compositor.panes[number].picture_area(self.rect, self.scale).pixel_at(position)?,
        ))
    }

    fn annotate(&mut self, ui: &Ui, response: &Response) {
        let Some(request) = &self.request else { return };
        let painter = ui.painter_at(self.rect);
        overlay::draw(
            &painter,
            self.scale,
            request,
            &self.compositor,
            self.state.buffer.map(|(kind, _)| kind),
        );
        if let Some(error) = &self.error {
            widgets::overlay_label(
                &painter,
                self.rect.center(),
                egui::Align2::CENTER_CENTER,
                error,
                theme::ERROR,
            );
        }
        let Compositor { renderer, panes, .. } = &mut self.compositor;
        let rect = self.rect;
        let scale = self.scale;
        let is_resting = self.last_change.is_none();
        self.pin.take_if(|pin| {
            let Some(pane) = panes.get(pin.pane).filter(|pane| pane.is_screen_space_picture())
            else {
                return true;
            };
            // A few rays are traced so quickly that their tree can follow a slider.
            let is_quick =
                pane.subject.scene().is_some_and(|scene| scene.renderer == RendererKind::Ray);
            let is_in_picture =
                !(is_resting || is_quick) || pin.update(renderer, pane.source(), request.purpose);
            let painter = painter.with_clip_rect(to_points(pane.rectangles.area, rect, scale));
            !(is_in_picture
                && pin
                    .show(ui, &painter, pane.picture_area(rect, scale), || pane.view(rect, scale)))
        });
        let pointer = response.hover_pos().filter(|_| self.has_magnifier && !response.dragged());
        if let Some((position, (pane, pixel))) =
            pointer.and_then(|position| Some((position, self.pixel_under(position)?)))
        {
            magnifier::show(ui, self.rect, position, &self.compositor.panes[pane], pixel);
        }
    }
}
