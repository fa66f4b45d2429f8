//! The list of what the mouse and the keys do.

use egui::{Context, Grid, Id, Label, Modal, RichText, ScrollArea, vec2};

use super::{theme, widgets};

/// A key or a gesture, and what it does.
pub(crate) type Entry = (&'static str, &'static str);

/// These two lists are left out where there is no camera to move.
const CAMERA_MOUSE: [Entry; 3] =
    [("Drag", "Orbit the camera"), ("Right drag, Shift drag", "Pan"), ("Wheel", "Zoom in or out")];
const CAMERA_KEYS: [Entry; 1] = [("R", "Reset the view")];

const MOUSE: [Entry; 1] = [("Click", "Show that pixel's history")];

const TOUCH: [Entry; 2] =
    [("One finger", "As the mouse"), ("Two fingers", "Pan, and pinch to zoom")];

const KEYS: [Entry; 5] = [
    ("B", "Show the next buffer instead of the colour"),
    ("M", "Show a magnifier with exact values"),
    ("P", "Hide or show the panel"),
    ("H, F1", "Show this help"),
    ("Esc", "Close what is open"),
];
const DESKTOP_KEYS: [Entry; 2] = [("S", "Save the picture in the current folder"), ("Q", "Quit")];
const BROWSER_KEYS: [Entry; 2] = [
    ("S", "Download the picture"),
    ("O", "Open a model, or drop one on the page. It stays on this device"),
];

/// What decides which entries apply.
pub(super) struct Topics {
    pub(super) mode_keys: &'static [Entry],
    pub(super) has_camera: bool,
    pub(super) is_in_browser: bool,
}

/// Shows the help. Returns whether it stays open.
pub(super) fn show(context: &Context, topics: &Topics) -> bool {
    let of_camera = |entries: &'static [Entry]| if topics.has_camera { entries } else { &[] };
    let platform_keys = if topics.is_in_browser { &BROWSER_KEYS } else { &DESKTOP_KEYS };
    let sections = [
        ("Mouse", [of_camera(&CAMERA_MOUSE), &MOUSE].concat()),
        ("Touch", of_camera(if topics.is_in_browser { &TOUCH } else { &[] }).to_vec()),
        ("Keys", [topics.mode_keys, of_camera(&CAMERA_KEYS), &KEYS, platform_keys].concat()),
    ];
    let room = (context.content_rect().size() - vec2(80.0, 70.0)).max(vec2(100.0, 40.0));
    let frame = egui::Frame::window(&context.style()).inner_margin(22);
    let modal = Modal::new(Id::new("help")).frame(frame).show(context, |ui| {
        let width = room.x.min(620.0);
        ui.set_width(width);
        let grid =
            Grid::new("entries").num_columns(2).spacing([16.0, 6.0]).min_col_width(0.3 * width);
        ScrollArea::vertical().max_height(room.y).min_scrolled_height(room.y).show(ui, |ui| {
            grid.show(ui, |ui| {
                for (title, entries) in sections.iter().filter(|(_, entries)| !entries.is_empty()) {
                    widgets::section(ui, title);
                    ui.end_row();
                    for &(key, meaning) in entries {
                        ui.add(Label::new(RichText::new(key).color(theme::SECONDARY)).wrap());
                        ui.add(Label::new(meaning).wrap());
                        ui.end_row();
                    }
                }
            });
        });
    });
    !modal.should_close()
}
