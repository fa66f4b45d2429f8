//! Choosing the buffer that is shown in place of the colour, by a key or from menus.

use egui::Ui;

use super::rendered_pane::RenderedPane;
use super::widgets::menu;
use crate::inspect::BufferKind;

/// A buffer's kind and its index among those of that kind, or `None` for the picture.
type Choice = Option<(BufferKind, usize)>;

fn kinds() -> impl Iterator<Item = Option<BufferKind>> {
    let has_picture = |kind: &&BufferKind| {
        !matches!(kind, BufferKind::Color | BufferKind::Vertices | BufferKind::Spans)
    };
    // The intermediate colour buffers look most like the picture, so they come last.
    let (colors, others) =
        BufferKind::ALL.split_at(BufferKind::ALL.partition_point(|&kind| kind < BufferKind::Depth));
    [None].into_iter().chain(others.iter().chain(colors).filter(has_picture).copied().map(Some))
}

/// If all the panes are ray-traced, it skips the kinds that only the rasterizer has.
pub(super) fn next(choice: Choice, panes: &[RenderedPane]) -> Choice {
    let is_traced = |pane: &RenderedPane| {
        pane.subject.scene().is_some_and(|scene| scene.renderer.is_ray_traced())
    };
    let is_available = |&kind: &BufferKind| !panes.iter().all(is_traced) || kind.is_traceable();
    let shown = choice.map(|(kind, _)| kind);
    let mut later = kinds().skip_while(|&kind| kind != shown).skip(1).flatten();
    later.find(is_available).map(|kind| (kind, 0))
}

pub(super) fn menus(ui: &mut Ui, choice: Choice, pane: Option<&RenderedPane>) -> Choice {
    let before = choice.map(|(kind, _)| kind);
    let mut kind = before;
    let mut number = choice.map_or(0, |(_, number)| number);
    menu(
        ui,
        "Show",
        &mut kind,
        kinds().map(|kind| (kind, kind.map_or("the picture", BufferKind::name))),
    );
    if let Some(pane) = pane.filter(|pane| pane.buffers.len() > 1) {
        menu(
            ui,
            "Buffer",
            &mut number,
            pane.buffers.iter().map(|buffer| buffer.name()).enumerate(),
        );
    }
    kind.map(|new| (new, if kind == before { number } else { 0 }))
}
