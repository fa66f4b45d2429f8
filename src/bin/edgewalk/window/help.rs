//! The list of what the mouse and the keys do.

use egui::{Context, Grid, Id, Modal, RichText};

use super::{theme, widgets};

/// A key or a gesture, and what it does.
pub(crate) type Entry = (&'static str, &'static str);

/// These two lists are left out where there is no camera to move.
const CAMERA_MOUSE: [Entry; 3] =
    [("Drag", "Orbit the camera"), ("Right drag, Shift drag", "Pan"), ("Wheel", "Zoom in or out")];
const CAMERA_KEYS: [Entry; 1] = [("R", "Reset the camera")];

const MOUSE: [Entry; 1] = [("Click", "Show that pixel's history")];

const KEYS: [Entry; 7] = [
    ("B", "Show the next buffer instead of the colour"),
    ("M", "Show a magnifier with exact values"),
    ("S", "Save the picture in the current folder"),
    ("P", "Hide or show the panel"),
    ("H, F1", "Show this help"),
    ("Esc", "Close what is open"),
    ("Q", "Quit"),
];

/// Shows the help, including the current mode's own keys. Returns whether it stays open.
pub(super) fn show(context: &Context, mode_keys: &[Entry], has_camera: bool) -> bool {
    let of_camera = |entries: &'static [Entry]| if has_camera { entries } else { &[] };
    let mouse = [of_camera(&CAMERA_MOUSE), &MOUSE].concat();
    let keys = [mode_keys, of_camera(&CAMERA_KEYS), &KEYS].concat();
    let frame = egui::Frame::window(&context.style()).inner_margin(26);
    let modal = Modal::new(Id::new("help")).frame(frame).show(context, |ui| {
        Grid::new("entries").spacing([28.0, 6.0]).show(ui, |ui| {
            for (title, entries) in [("Mouse", mouse), ("Keys", keys)] {
                widgets::section(ui, title);
                ui.end_row();
                for (key, meaning) in entries {
                    ui.label(RichText::new(key).color(theme::SECONDARY));
                    ui.label(meaning);
                    ui.end_row();
                }
            }
        });
    });
    !modal.should_close()
}
