//! The UI's colours, fonts and spacing.

use egui::{
    Color32, Context, CornerRadius, FontId, Margin, Shadow, Stroke, TextStyle, Theme, vec2,
};

pub(crate) const PANEL: Color32 = Color32::from_rgb(27, 30, 38);
pub(crate) const RECESSED: Color32 = Color32::from_rgb(17, 19, 25);
pub(crate) const RAISED: Color32 = Color32::from_rgb(46, 51, 64);
pub(crate) const TEXT: Color32 = Color32::from_rgb(230, 233, 240);
pub(crate) const MUTED: Color32 = Color32::from_rgb(158, 166, 184);
pub(crate) const ACCENT: Color32 = Color32::from_rgb(255, 190, 92);
pub(crate) const SECONDARY: Color32 = Color32::from_rgb(125, 205, 255);
pub(crate) const SUCCESS: Color32 = Color32::from_rgb(132, 222, 152);
pub(crate) const ERROR: Color32 = Color32::from_rgb(255, 138, 128);
/// The background of text that is drawn over a picture.
pub(crate) const SCRIM: Color32 = Color32::from_rgba_premultiplied(12, 13, 18, 215);

pub(super) fn install(context: &Context) {
    context.set_theme(Theme::Dark);
    context.style_mut_of(Theme::Dark, |style| {
        style.text_styles.extend([
            (TextStyle::Heading, FontId::proportional(28.0)),
            (TextStyle::Body, FontId::proportional(16.0)),
            (TextStyle::Button, FontId::proportional(15.0)),
            (TextStyle::Small, FontId::proportional(13.0)),
            (TextStyle::Monospace, FontId::monospace(13.0)),
        ]);
        style.animation_time = 0.0;
        style.interaction.selectable_labels = false;
        style.spacing.item_spacing = vec2(8.0, 6.0);
        style.spacing.button_padding = vec2(10.0, 4.0);
        style.spacing.interact_size.y = 20.0;
        style.spacing.slider_rail_height = 4.0;
        style.spacing.window_margin = Margin::same(14);
        style.spacing.combo_height = 520.0;
        style.spacing.scroll = egui::style::ScrollStyle::thin();

        let visuals = &mut style.visuals;
        visuals.panel_fill = PANEL;
        visuals.window_fill = PANEL;
        visuals.extreme_bg_color = RECESSED;
        visuals.window_shadow = Shadow::NONE;
        visuals.popup_shadow = Shadow::NONE;
        visuals.window_stroke = Stroke::new(1.0, RAISED);
        visuals.window_corner_radius = CornerRadius::same(8);
        visuals.selection.bg_fill = ACCENT;
        visuals.selection.stroke.color = RECESSED;
        visuals.slider_trailing_fill = true;
        visuals.handle_shape = egui::style::HandleShape::Circle;
        visuals.weak_text_color = Some(MUTED);
        let widgets = &mut visuals.widgets;
        widgets.noninteractive.bg_stroke.color = RAISED;
        let brighter = Color32::from_rgb(66, 73, 91);
        for (widget, fill) in [
            (&mut widgets.noninteractive, PANEL),
            (&mut widgets.inactive, RAISED),
            (&mut widgets.hovered, brighter),
            (&mut widgets.active, brighter),
            (&mut widgets.open, brighter),
        ] {
            widget.bg_fill = fill;
            widget.weak_bg_fill = fill;
            widget.fg_stroke.color = TEXT;
            widget.corner_radius = CornerRadius::same(5);
        }
    });
}
