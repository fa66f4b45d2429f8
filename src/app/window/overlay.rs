//! What is drawn over the viewport: captions, the divider, a progress bar and the buffer legend.

use egui::{Align2, Color32, FontId, Painter, Pos2, Rect, Shape, StrokeKind, pos2, vec2};

use super::compositor::Compositor;
use super::layout::to_points;
use super::rendered_pane::RenderedPane;
use super::theme;
use super::thumbnails::Thumbnail;
use super::view_request::{Caption, Split, ViewRequest};
use super::widgets::overlay_label;
use crate::inspect::BufferKind;

/// The painter's clip rectangle must be the viewport.
pub(super) fn draw(
    painter: &Painter,
    scale: f32,
    request: &ViewRequest,
    compositor: &Compositor,
    buffer: Option<BufferKind>,
) {
    let Some(last) = compositor.panes.last() else { return };
    let viewport = painter.clip_rect();
    for (number, (pane, rendered)) in request.panes.iter().zip(&compositor.panes).enumerate() {
        if compositor.awaits_solution(number) {
            let center = to_points(rendered.rectangles.clip, viewport, scale).center();
            overlay_label(
                painter,
                center,
                Align2::CENTER_CENTER,
                "Solving the radiosity…",
                theme::TEXT,
            );
            continue;
        }
        let view = if pane.captions.is_empty() { None } else { rendered.view(viewport, scale) };
        let Some(view) = view else { continue };
        let painter = painter.with_clip_rect(view.clip);
        for Caption { point, text, color } in &pane.captions {
            if let Some(position) =
                view.project(*point).filter(|&position| view.clip.contains(position))
            {
                overlay_label(&painter, position, Align2::CENTER_CENTER, text, *color);
            }
        }
    }
    let clips =
        compositor.panes.iter().map(|pane| to_points(pane.rectangles.clip, viewport, scale));
    match (request.split, &request.panes[..]) {
        (_, [_]) => {}
        (Split::Wipe, [left, right]) => {
            let x = to_points(last.rectangles.clip, viewport, scale).left();
            draw_divider(painter, x, [&left.label, &right.label]);
        }
        (_, panes) => {
            for ((pane, clip), color) in
                panes.iter().zip(clips).zip([theme::SECONDARY, theme::ACCENT].iter().cycle())
            {
                draw_tile(
                    painter,
                    clip,
                    &pane.label,
                    if panes.len() == 2 { *color } else { theme::ACCENT },
                );
            }
        }
    }
    for Thumbnail { placement, title, .. } in &compositor.insets {
        let rect = to_points(*placement, viewport, scale);
        painter.rect_stroke(rect, 0, (4.0, theme::RECESSED), StrokeKind::Outside);
        if let Some(title) = title {
            overlay_label(
                painter,
                rect.left_top() - vec2(1.0, 6.0),
                Align2::LEFT_BOTTOM,
                title,
                theme::TEXT,
            );
        }
    }
    if let Some((_, done)) = compositor.least_advanced() {
        let bar = Rect::from_min_size(viewport.min, vec2(viewport.width() * done as f32, 4.0));
        painter.rect_filled(bar, 0, theme::ACCENT);
    }
    if let Some(kind) = buffer {
        draw_legend(painter, kind, last);
    }
}

/// Draws a tile's label, and the borders to its left and above it.
fn draw_tile(painter: &Painter, tile: Rect, label: &str, color: Color32) {
    let viewport = painter.clip_rect();
    if tile.left() > viewport.left() {
        painter.vline(tile.left(), tile.y_range(), (3.0, theme::RAISED));
    }
    if tile.top() > viewport.top() {
        painter.hline(tile.x_range(), tile.top(), (3.0, theme::RAISED));
    }
    let top = tile.center_top() + vec2(0.0, (tile.height() / 45.0).min(16.0));
    overlay_label(&painter.with_clip_rect(tile), top, Align2::CENTER_TOP, label, color);
}

fn draw_divider(painter: &Painter, x: f32, [left, right]: [&str; 2]) {
    let viewport = painter.clip_rect();
    let top = pos2(x, viewport.top() + 16.0);
    let handle = pos2(x, viewport.bottom() - 40.0);
    painter.vline(x, viewport.y_range(), (1.5, Color32::from_white_alpha(210)));
    painter.circle_filled(handle, 16.0, theme::TEXT);
    for direction in [-1.0, 1.0] {
        let arrow = [vec2(3.0, -5.5), vec2(10.5, 0.0), vec2(3.0, 5.5)]
            .map(|corner| handle + corner * direction);
        painter.add(Shape::convex_polygon(arrow.to_vec(), theme::RECESSED, egui::Stroke::NONE));
    }
    for (direction, anchor, label, color) in [
        (-1.0, Align2::RIGHT_TOP, left, theme::SECONDARY),
        (1.0, Align2::LEFT_TOP, right, theme::ACCENT),
    ] {
        overlay_label(painter, top + vec2(12.0 * direction, 0.0), anchor, label, color);
    }
}

/// Rounds to five significant digits, but leaves integers exact.
fn rounded(value: f64) -> f64 {
    if value.fract() == 0.0 { value } else { format!("{value:.4e}").parse().unwrap_or(value) }
}

/// Explains the buffer that is shown.
fn draw_legend(painter: &Painter, kind: BufferKind, pane: &RenderedPane) {
    let text = match pane.buffer() {
        None => format!("{}: there is none here.", kind.name()),
        Some(buffer) => {
            let range = buffer.range().map(|[low, high]| {
                format!(" Values range from {} to {}.", rounded(low), rounded(high))
            });
            let hint = if matches!(kind, BufferKind::Depth | BufferKind::Distance) {
                " Near is bright."
            } else {
                ""
            };
            format!("{}: {}{}{hint}", buffer.name(), kind.meaning(), range.unwrap_or_default())
        }
    };
    let viewport = painter.clip_rect();
    let galley = painter.layout(
        text,
        FontId::proportional(15.0),
        theme::TEXT,
        (viewport.width() * 0.4).max(120.0),
    );
    let corner: Pos2 = viewport.right_bottom() - galley.size() - vec2(26.0, 24.0);
    painter.rect_filled(
        Rect::from_min_size(corner, galley.size()).expand2(vec2(10.0, 8.0)),
        6,
        theme::SCRIM,
    );
    painter.galley(corner, galley, theme::TEXT);
}
