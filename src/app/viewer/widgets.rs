//! What the panels of scenes and of captures share.

use std::path::Path;

use egui::{Area, Frame, Grid, Id, Label, Order, RichText, Ui};
use serde::de::DeserializeOwned;

use crate::app::variants::all;
use crate::app::window::widgets::{menu, section};
use crate::app::window::{Action, theme};
use crate::{Interpolation, Switches, Unit};

pub(super) fn title(ui: &mut Ui, file: &Path) {
    let name = file.file_name().unwrap_or_default().to_string_lossy();
    ui.add(Label::new(RichText::new(name).size(22.0)).truncate());
    ui.spacing_mut().item_spacing.y = 4.0;
}

/// A menu that overrides one mode of every object.
pub(super) fn override_menu<T: DeserializeOwned + Copy + PartialEq>(
    ui: &mut Ui,
    name: &str,
    chosen: &mut Option<T>,
    is_offered: fn(T) -> bool,
) {
    let values = all::<T>().filter(|&(value, _)| is_offered(value));
    let values = values.map(|(value, name)| (Some(value), name));
    menu(ui, name, chosen, [(None, "as in the file".to_owned())].into_iter().chain(values));
}

pub(super) fn units(
    ui: &mut Ui,
    is_offered: fn(Unit) -> bool,
    switches: &mut Switches,
    interpolation: &mut Interpolation,
) {
    ui.add_space(4.0);
    section(ui, "Pipeline units");
    Grid::new("units").spacing([10.0, 2.0]).min_col_width(90.0).show(ui, |ui| {
        for (number, (unit, name)) in
            all::<Unit>().filter(|&(unit, _)| is_offered(unit)).enumerate()
        {
            let mut is_on = !switches.off.contains(&unit);
            if ui.checkbox(&mut is_on, RichText::new(name).size(14.0)).changed() {
                switches.off.retain(|&other| other != unit);
                switches.off.extend((!is_on).then_some(unit));
            }
            if number % 3 == 2 {
                ui.end_row();
            }
        }
        let mut is_correct = *interpolation == Interpolation::Perspective;
        ui.checkbox(&mut is_correct, RichText::new("perspective").size(14.0))
            .on_hover_text("Perspective-correct interpolation");
        *interpolation =
            if is_correct { Interpolation::Perspective } else { Interpolation::Affine };
    });
}

/// Returns the action of the one that was clicked.
pub(super) fn buttons(ui: &mut Ui, buttons: &[(&str, Action)]) -> Option<Action> {
    ui.horizontal(|ui| {
        buttons
            .iter()
            .filter(|(text, _)| ui.button(*text).clicked())
            .last()
            .map(|&(_, action)| action)
    })
    .inner
}

/// Shows a load error along the bottom of the viewport, clear of notices and the pixel history's
/// heading.
pub(super) fn show_error(ui: &Ui, error: &str) {
    let bounds = ui.max_rect().shrink(14.0);
    Area::new(Id::new("error"))
        .order(Order::Foreground)
        .interactable(false)
        .pivot(egui::Align2::LEFT_BOTTOM)
        .fixed_pos(bounds.left_bottom())
        .show(ui.ctx(), |ui| {
            Frame::NONE.fill(theme::RECESSED).corner_radius(8).inner_margin(14).show(ui, |ui| {
                ui.set_width((bounds.width() - 28.0).max(50.0));
                ui.label(
                    RichText::new(
                        "The file has an error. This is the last version that could be read.",
                    )
                    .color(theme::ERROR),
                );
                ui.monospace(error);
            });
        });
}
