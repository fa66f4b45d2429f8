//! The few controls that the panels are made of.

use egui::{
    Align, Align2, Color32, ComboBox, FontId, Frame, Layout, Painter, Pos2, RichText, ScrollArea,
    Sense, TopBottomPanel, Ui, Vec2, vec2,
};

use super::theme;

/// A small heading.
pub(crate) fn section(ui: &mut Ui, title: &str) {
    ui.label(
        RichText::new(title.to_uppercase()).small().extra_letter_spacing(1.2).color(theme::ACCENT),
    );
}

/// A dark box across the panel.
pub(crate) fn well(ui: &mut Ui, contents: impl FnOnce(&mut Ui)) {
    Frame::NONE.fill(theme::WELL).corner_radius(6).inner_margin(12).show(ui, |ui| {
        ui.set_width(ui.available_width());
        contents(ui);
    });
}

/// Something that scrolls, over a footer that stays. In a low window the two scroll together.
pub(crate) fn with_footer<T, R>(
    ui: &mut Ui,
    state: &mut T,
    body: fn(&mut T, &mut Ui),
    footer: fn(&mut T, &mut Ui) -> R,
) -> R {
    let panel = TopBottomPanel::bottom("footer")
        .frame(Frame::NONE)
        .show_separator_line(false)
        .resizable(false);
    let fixed = (ui.available_height() > 420.0)
        .then(|| panel.show_inside(ui, |ui| footer(state, ui)).inner);
    let scrolling = |ui: &mut Ui| {
        body(state, ui);
        fixed.unwrap_or_else(|| footer(state, ui))
    };
    ScrollArea::vertical().auto_shrink(false).show(ui, scrolling).inner
}

/// A name on the left, and something on the right.
pub(crate) fn row<R>(ui: &mut Ui, name: &str, contents: impl FnOnce(&mut Ui) -> R) -> R {
    let both = |ui: &mut Ui| {
        ui.label(RichText::new(name).size(15.0).color(theme::FAINT));
        ui.with_layout(Layout::right_to_left(Align::Center), contents).inner
    };
    ui.allocate_ui_with_layout(
        vec2(ui.available_width(), 26.0),
        Layout::left_to_right(Align::Center),
        both,
    )
    .inner
}

/// A menu beside its name.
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
        ComboBox::from_id_salt(name).width(200.0).truncate().selected_text(shown).show_ui(
            ui,
            |ui| {
                for (option, text) in &options {
                    ui.selectable_value(chosen, *option, text.as_ref());
                }
            },
        );
    });
}

/// A square of a pixel's colour.
pub(super) fn swatch(ui: &mut Ui, [red, green, blue, _]: [u8; 4]) {
    let (rect, _) = ui.allocate_exact_size(vec2(18.0, 18.0), Sense::hover());
    ui.painter().rect(
        rect,
        3,
        Color32::from_rgb(red, green, blue),
        (1.0, theme::FAINT),
        egui::StrokeKind::Inside,
    );
}

/// Text on a dark ground, for laying on a picture.
pub(crate) fn tag(painter: &Painter, place: Pos2, anchor: Align2, text: &str, color: Color32) {
    let galley = painter.layout_no_wrap(text.to_owned(), FontId::proportional(16.0), color);
    let rect = anchor.anchor_size(place, galley.size() + vec2(18.0, 10.0));
    // What belongs to a place in view stays in view.
    let room = painter.clip_rect();
    let push = (room.min - rect.min).max(Vec2::ZERO) + (room.max - rect.max).min(Vec2::ZERO);
    let rect = if room.contains(place) { rect.translate(push) } else { rect };
    painter.rect_filled(rect, 6, theme::SHADE);
    painter.galley(rect.min + vec2(9.0, 5.0), galley, color);
}
