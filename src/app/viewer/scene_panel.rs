//! The scene viewer's switches and counters.

use egui::{RichText, Ui};

use super::scene::{Settings, Viewer};
use super::widgets::{buttons, override_menu, title, units};
use crate::app::variants::all;
use crate::app::window::widgets::{menu, recessed_box, with_footer};
use crate::app::window::{Action, Sizing, Viewport, theme};
use crate::{Axis, Filter, Msaa, PolygonMode, RendererKind, Shading};

pub(super) fn show(viewer: &mut Viewer, ui: &mut Ui, viewport: &mut Viewport) -> Option<Action> {
    with_footer(
        ui,
        560.0,
        &mut (viewer, viewport),
        |(viewer, viewport), ui| controls(viewer, ui, viewport),
        |(_, viewport), ui| footer(ui, viewport),
    )
}

fn controls(viewer: &mut Viewer, ui: &mut Ui, viewport: &mut Viewport) {
    title(ui, viewer.source.path());
    // So that all of it fits the default window.
    ui.spacing_mut().item_spacing.y = 1.0;
    for warning in viewer.loaded.warnings.iter().take(3) {
        ui.label(RichText::new(&warning.cause).small().color(theme::ACCENT));
    }
    viewer.timeline.controls(ui);
    viewport.buffer_menus(ui);
    let axes = all::<Axis>().map(|(axis, name)| (Some(axis), name));
    menu(ui, "Up axis", &mut viewer.up, [(None, "as loaded".to_owned())].into_iter().chain(axes));
    choices(ui, &mut viewer.settings);
    let Settings { switches, hardware, is_split, .. } = &mut viewer.settings;
    units(ui, |_| true, switches, &mut hardware.interpolation);
    ui.checkbox(is_split, RichText::new("compare with the scene as loaded").size(14.0));
}

fn choices(ui: &mut Ui, settings: &mut Settings) {
    menu(ui, "Renderer", &mut settings.renderer, all::<RendererKind>());
    override_menu::<Shading>(ui, "Shading", &mut settings.switches.shading, |_| true);
    override_menu::<PolygonMode>(ui, "Polygon mode", &mut settings.switches.polygon_mode, |_| true);
    override_menu::<Filter>(ui, "Texture filter", &mut settings.switches.filter, |_| true);
    let mut counts = vec![1, 4, 9, 16, settings.samples];
    counts.sort_unstable();
    counts.dedup();
    menu(
        ui,
        "Supersampling",
        &mut settings.samples,
        counts.into_iter().map(|count| (count, format!("{count} per pixel"))),
    );
    menu(
        ui,
        "MSAA",
        &mut settings.msaa,
        [(Msaa::Off, "off"), (Msaa::X2, "2x"), (Msaa::X4, "4x"), (Msaa::X8, "8x")],
    );
    let sizes = [
        (Sizing::Viewport, "fit the window"),
        (Sizing::Upscaled(4), "low resolution"),
        (Sizing::Native, "as in the file"),
    ];
    menu(ui, "Size", &mut settings.sizing, sizes);
}

/// Formats 1234567 as `1,234,567`.
fn with_thousands_separators(count: u64) -> String {
    let digits = count.to_string();
    let groups: Vec<_> = digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy).collect();
    groups.join(",")
}

fn footer(ui: &mut Ui, viewport: &Viewport) -> Option<Action> {
    let (time, counters) = viewport.cost();
    let [width, height] = viewport.scene().map_or([0; 2], |scene| scene.size);
    let counts = [
        ("vertices", counters.vertices),
        ("triangles", counters.triangles),
        ("  culled", counters.triangles_culled),
        ("  between samples or outside", counters.triangles_missed),
        ("  clipped", counters.triangles_clipped),
        if counters.rays > 0 { ("rays", counters.rays) } else { ("spans", counters.spans) },
        ("fragments tested", counters.fragments_tested),
        ("  passed", counters.fragments_passed),
        ("  shaded", counters.fragments_shaded),
    ];
    let lines =
        counts.map(|(name, count)| format!("{name:<28}{:>14}", with_thousands_separators(count)));
    ui.add_space(6.0);
    recessed_box(ui, |ui| {
        ui.spacing_mut().item_spacing.y = 2.0;
        let frame = format!("frame of {width}x{height}");
        let time = time.as_secs_f64() * 1e3;
        ui.label(
            RichText::new(format!("{frame:<28}{time:>11.1} ms"))
                .monospace()
                .size(12.0)
                .color(theme::SECONDARY),
        );
        ui.label(RichText::new(lines.join("\n")).monospace().size(12.0));
    });
    buttons(
        ui,
        &[
            ("Screenshot", Action::Screenshot),
            ("Save view", Action::SaveView),
            ("Reset", Action::Reset),
            ("Help", Action::Help),
        ],
    )
}
