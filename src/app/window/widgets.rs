//! The few controls that the panels are made of.

use egui::{
    Align, Align2, Color32, ComboBox, FontId, Frame, Layout, Painter, Pos2, Rect, RichText,
    ScrollArea, Sense, TopBottomPanel, Ui, Vec2, vec2,
};

use super::theme;

/// A small heading.
pub(crate) fn section(ui: &mut Ui, title: &str) {
    ui.label(
        RichText::new(title.to_uppercase()).small().extra_letter_spacing(1.2).color(theme::ACCENT),
    );
}

/// A dark box across the panel.
pub(crate) fn recessed_box(ui: &mut Ui, contents: impl FnOnce(&mut Ui)) {
    Frame::NONE
        .fill(theme::RECESSED)
        .corner_radius(6)
        .inner_margin(if is_compact(ui) { 8 } else { 12 })
        .show(ui, |ui| {
            ui.set_width(ui.available_width());
            contents(ui);
        });
}

/// Whether the panel has less than its usual room, so that it needs smaller text.
pub(crate) fn is_compact(ui: &Ui) -> bool {
    ui.max_rect().width() < 320.0 || ui.ctx().content_rect().size().min_elem() < 600.0
}

/// A scrolling body above a fixed footer. In less than `min_height`, the two scroll together.
pub(crate) fn with_footer<T, R>(
    ui: &mut Ui,
    min_height: f32,
    state: &mut T,
    body: fn(&mut T, &mut Ui),
    footer: fn(&mut T, &mut Ui) -> R,
) -> R {
    let panel = TopBottomPanel::bottom("footer")
        .frame(Frame::NONE)
        .show_separator_line(false)
        .resizable(false);
    let fixed = (ui.available_height() > min_height)
        .then(|| panel.show_inside(ui, |ui| footer(state, ui)).inner);
    let scrolling = |ui: &mut Ui| {
        body(state, ui);
        fixed.unwrap_or_else(|| footer(state, ui))
    };
    ScrollArea::vertical().auto_shrink(false).show(ui, scrolling).inner
}

/// A row with a label on the left and a widget on the right.
pub(crate) fn row<R>(ui: &mut Ui, name: &str, contents: impl FnOnce(&mut Ui) -> R) -> R {
    let both = |ui: &mut Ui| {
        ui.label(RichText::new(name).size(15.0).color(theme::MUTED));
        ui.with_layout(Layout::right_to_left(Align::Center), contents).inner
    };
    ui.allocate_ui_with_layout(
        vec2(ui.available_width(), 26.0),
        Layout::left_to_right(Align::Center),
        both,
    )
    .inner
}

/// A drop-down menu with a label.
pub(crate) fn menu<T: Copy + PartialEq>(
    ui: &mut Ui,
    name: &str,
    chosen: &mut T,
    options: impl IntoIterator<Item = (T, impl AsRef<str>)>,
) {
    let options: Vec<_> = options.into_iter().collect();
    let shown =
        options.iter().find(|(option, _)| option == chosen).map_or("", |(_, text)| text.as_ref());
    row(ui, name, |ui| {
        // With a button's padding, the menu would be taller than its row.
        ui.spacing_mut().button_padding.y = 3.0;
        ComboBox::from_id_salt(name)
            .width(ui.available_width().min(200.0))
            .truncate()
            .selected_text(shown)
            .show_ui(ui, |ui| {
                for (option, text) in &options {
                    ui.selectable_value(chosen, *option, text.as_ref());
                }
            });
    });
}

/// A square of a pixel's colour.
pub(super) fn swatch(ui: &mut Ui, [red, green, blue, _]: [u8; 4]) {
    let (rect, _) = ui.allocate_exact_size(vec2(18.0, 18.0), Sense::hover());
    ui.painter().rect(
        rect,
        3,
        Color32::from_rgb(red, green, blue),
        (1.0, theme::MUTED),
        egui::StrokeKind::Inside,
    );
}

/// How much smaller than usual the text and the diagrams over the viewport are.
pub(crate) fn overlay_scale(painter: &Painter) -> f32 {
    match painter.ctx().content_rect().size().min_elem() {
        ..480.0 => 0.7,
        ..640.0 => 0.85,
        _ => 1.0,
    }
}

/// Lines of monospaced text in a corner of the painter's area.
pub(crate) fn readout(painter: &Painter, corner: Align2, text: String) {
    let scale = overlay_scale(painter);
    let galley = painter.layout_no_wrap(text, FontId::monospace(14.0 * scale), theme::TEXT);
    let rect = corner
        .align_size_within_rect(galley.size(), painter.clip_rect().shrink(26.0 * scale * scale));
    painter.rect_filled(rect.expand(10.0 * scale), 6, theme::SCRIM);
    painter.galley(rect.min, galley, theme::TEXT);
}

/// Text on a dark background, readable on top of any picture.
pub(crate) fn overlay_label(
    painter: &Painter,
    position: Pos2,
    anchor: Align2,
    text: &str,
    color: Color32,
) {
    let bounds = painter.clip_rect();
    let scale = overlay_scale(painter);
    let padding = vec2(9.0, 5.0) * scale * scale;
    let font = FontId::proportional(16.0 * scale);
    let galley =
        painter.layout(text.to_owned(), font, color, (bounds.width() - 2.0 * padding.x).max(60.0));
    let rect = anchor.anchor_size(position, galley.size() + 2.0 * padding);
    // If the anchor is visible, the whole label is moved into view.
    let rect = if bounds.contains(position) { moved_into(rect, bounds) } else { rect };
    painter.rect_filled(rect, 6, theme::SCRIM);
    painter.galley(rect.min + padding, galley, color);
}

pub(super) fn moved_into(rect: Rect, bounds: Rect) -> Rect {
    rect.translate(
        (bounds.min - rect.min).max(Vec2::ZERO) + (bounds.max - rect.max).min(Vec2::ZERO),
    )
}
