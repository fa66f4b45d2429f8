//! The panel of a capture: the list of its draws, and under it the chosen one's state or the switches.

use std::fmt::Display;

use egui::{Button, Frame, Rect, RichText, ScrollArea, Sense, Ui, vec2};

use super::capture::{CaptureViewer, Settings, Tab};
use super::widgets::{buttons, override_menu, title, units};
use crate::app::REPLAY_DIFFERS;
use crate::app::window::widgets::with_footer;
use crate::app::window::{Action, Viewport, theme};
use crate::inspect::{CaptureSummary, DrawSummary};
use crate::{Capture, Filter, PolygonMode, Shading};

const ROW_HEIGHT: f32 = 20.0;
const MOST_ROWS: usize = 9;

pub(super) fn show(
    viewer: &mut CaptureViewer,
    ui: &mut Ui,
    viewport: &mut Viewport,
) -> Option<Action> {
    title(ui, viewer.source.path());
    let CaptureSummary { program, frame, size: [width, height], .. } = &viewer.summary;
    ui.label(RichText::new(format!("Frame {frame} of {program}, {width}x{height}")).small().weak());
    viewport.buffer_menus(ui);
    draw_list(viewer, ui);
    ui.horizontal(|ui| {
        ui.selectable_value(&mut viewer.tab, Tab::State, "State");
        ui.selectable_value(&mut viewer.tab, Tab::Switches, "Switches");
    });
    let body = |viewer: &mut CaptureViewer, ui: &mut Ui| match (viewer.tab, viewer.settings.draw) {
        (Tab::State, None) => frame_details(ui, &viewer.summary),
        (Tab::State, Some(draw)) => draw_details(ui, viewer, draw),
        (Tab::Switches, _) => switches(ui, &mut viewer.settings),
    };
    with_footer(ui, 420.0, viewer, body, |_, ui| {
        ui.add_space(6.0);
        buttons(ui, &[("Screenshot", Action::Screenshot), ("Help", Action::Help)])
    })
}

fn mono(text: impl Into<String>) -> RichText {
    RichText::new(text).monospace().size(12.0)
}

/// Only the rows in view are laid out, since a frame may have many thousands.
fn draw_list(viewer: &mut CaptureViewer, ui: &mut Ui) {
    let (draws, chosen) = (&viewer.summary.draws, &mut viewer.settings.draw);
    let is_new_choice = std::mem::replace(&mut viewer.scrolled_to, *chosen) != *chosen;
    let rows = draws.len() + 1;
    Frame::NONE.fill(theme::RECESSED).corner_radius(6).inner_margin(4).show(ui, |ui| {
        ui.spacing_mut().item_spacing.y = 0.0;
        ui.spacing_mut().button_padding = vec2(4.0, 0.0);
        let header = mono(columns("draw", "call", "prims", "target")).weak();
        ui.add(Button::new(header).frame_when_inactive(false).sense(Sense::empty()));
        let list = ScrollArea::vertical().id_salt("draws").auto_shrink(false).animated(false);
        let list = list.max_height(rows.min(MOST_ROWS) as f32 * ROW_HEIGHT);
        list.show_rows(ui, ROW_HEIGHT, rows, |ui, shown| {
            let size = vec2(ui.available_width(), ROW_HEIGHT);
            if is_new_choice {
                let below_first = chosen.map_or(0, |draw| draw + 1) as f32 - shown.start as f32;
                let corner = ui.max_rect().min + vec2(0.0, below_first * ROW_HEIGHT);
                ui.scroll_to_rect(Rect::from_min_size(corner, size), None);
            }
            for draw in shown.map(|row| row.checked_sub(1)) {
                if ui.add_sized(size, row(draws, draw, *chosen == draw)).clicked() {
                    *chosen = draw;
                }
            }
        });
    });
}

/// A draw with a likely mistake stands out, and any other that left no pixel is dimmed.
fn row(draws: &[DrawSummary], number: Option<usize>, is_chosen: bool) -> Button<'static> {
    let text = number.map_or(mono("The whole frame"), |number| {
        let DrawSummary { call, primitives, target, findings, .. } = &draws[number];
        let text = mono(columns(number, &call.function, primitives, target));
        match findings.first().filter(|_| !is_chosen) {
            Some(first) if first.kind.is_likely_mistake() => text.color(theme::ERROR),
            Some(_) => text.color(theme::MUTED.gamma_multiply(0.7)),
            None => text,
        }
    });
    Button::selectable(is_chosen, text).right_text("").truncate()
}

fn columns(number: impl Display, call: &str, primitives: impl Display, target: &str) -> String {
    format!("{number:>4} {call:<14.14}{primitives:>6}  {target}")
}

fn finding(ui: &mut Ui, text: String) {
    ui.label(RichText::new(text).size(14.0).color(theme::ACCENT));
}

fn frame_details(ui: &mut Ui, summary: &CaptureSummary) {
    if !summary.is_exact {
        finding(ui, REPLAY_DIFFERS.to_owned());
    }
    summary.findings().into_iter().for_each(|text| finding(ui, text));
    ui.label(mono(format!(
        "Ended by {}\n\n{}",
        summary.ended_by,
        summary.buffer_descriptions.join("\n")
    )));
    ui.label(
        RichText::new("Choose a draw to see its state, or click a pixel for its history.")
            .size(14.0)
            .weak(),
    );
}

fn draw_details(ui: &mut Ui, viewer: &CaptureViewer, number: usize) {
    let draw = &viewer.summary.draws[number];
    ui.label(RichText::new(format!("{draw}, into {}", draw.target)).size(14.0));
    draw.findings.iter().for_each(|each| finding(ui, each.message.clone()));
    let state = viewer.capture.state(number).map(ToString::to_string).unwrap_or_default();
    ui.spacing_mut().item_spacing.y = 0.0;
    for line in state.lines() {
        let is_heading = !line.starts_with(' ');
        ui.label(mono(line).color(if is_heading { theme::SECONDARY } else { theme::TEXT }));
    }
}

fn switches(ui: &mut Ui, Settings { switches, interpolation, is_split, .. }: &mut Settings) {
    override_menu(ui, "Shading", &mut switches.shading, |shading| shading != Shading::Phong);
    override_menu::<PolygonMode>(ui, "Polygon mode", &mut switches.polygon_mode, |_| true);
    override_menu::<Filter>(ui, "Texture filter", &mut switches.filter, |filter| {
        Capture::FILTERS.contains(&filter)
    });
    units(ui, |unit| Capture::UNITS.contains(&unit), switches, interpolation);
    ui.checkbox(is_split, RichText::new("compare with the frame as captured").size(14.0));
}
