//! The labels on the stage.

use edgewalk::inspect::BufferKind;
use egui::{Align2, Color32, FontId, Painter, Pos2, Rect, Shape, StrokeKind, pos2, vec2};

use super::drawn::Drawn;
use super::exhibit::Exhibit;
use super::layout::in_points;
use super::orbit::Lens;
use super::pictures::Pictures;
use super::theme;
use super::widgets::tag;

/// The painter's clip rectangle is the stage.
pub(super) fn draw(
    painter: &Painter,
    scale: f32,
    exhibit: &Exhibit,
    pictures: &Pictures,
    buffer: Option<BufferKind>,
) {
    let Some(last) = pictures.halves.last() else { return };
    let stage = painter.clip_rect();
    if last.is_view() {
        let lens = Lens::of(&last.scene.camera);
        for caption in &exhibit.captions {
            let Some(offset) = lens.project(caption.point) else { continue };
            let place = stage.center() + vec2(offset.x as f32, offset.y as f32) * stage.height();
            tag(painter, place, Align2::CENTER_CENTER, caption.text, theme::TEXT);
        }
    }
    if let [left, right] = &exhibit.halves[..] {
        split(painter, in_points(last.share, stage, scale).left(), [&left.label, &right.label]);
    }
    let insets = pictures.insets.iter().map(|&(_, place)| in_points(place, stage, scale));
    for (number, rect) in insets.enumerate() {
        painter.rect_stroke(rect, 0, (4.0, theme::WELL), StrokeKind::Outside);
        if let Some(inset) = exhibit.inset.as_ref().filter(|_| number == 0) {
            tag(
                painter,
                rect.left_top() - vec2(1.0, 6.0),
                Align2::LEFT_BOTTOM,
                inset.title,
                theme::TEXT,
            );
        }
    }
    if let Some((_, done)) = pictures.unfinished() {
        let bar = Rect::from_min_size(stage.min, vec2(stage.width() * done as f32, 4.0));
        painter.rect_filled(bar, 0, theme::ACCENT);
    }
    if let Some(kind) = buffer {
        legend(painter, kind, last);
    }
}

fn split(painter: &Painter, x: f32, [left, right]: [&str; 2]) {
    let stage = painter.clip_rect();
    let top = pos2(x, stage.top() + 16.0);
    let grip = pos2(x, stage.bottom() - 40.0);
    painter.vline(x, stage.y_range(), (1.5, Color32::from_white_alpha(210)));
    painter.circle_filled(grip, 16.0, theme::TEXT);
    for way in [-1.0, 1.0] {
        let arrow =
            [vec2(3.0, -5.5), vec2(10.5, 0.0), vec2(3.0, 5.5)].map(|corner| grip + corner * way);
        painter.add(Shape::convex_polygon(arrow.to_vec(), theme::WELL, egui::Stroke::NONE));
    }
    for (way, anchor, label, color) in [
        (-1.0, Align2::RIGHT_TOP, left, theme::COOL),
        (1.0, Align2::LEFT_TOP, right, theme::ACCENT),
    ] {
        tag(painter, top + vec2(12.0 * way, 0.0), anchor, label, color);
    }
}

/// To five digits, unless it is a count.
fn rounded(value: f64) -> f64 {
    if value.fract() == 0.0 { value } else { format!("{value:.4e}").parse().unwrap_or(value) }
}

/// What the buffer that is shown means.
fn legend(painter: &Painter, kind: BufferKind, half: &Drawn) {
    let text = match half.buffer() {
        None => format!("{}: this scene has none.", kind.name()),
        Some(buffer) => {
            let range = buffer
                .range()
                .map(|[low, high]| format!(" Here from {} to {}.", rounded(low), rounded(high)));
            let hint = if matches!(kind, BufferKind::Depth | BufferKind::Distance) {
                " Near is bright."
            } else {
                ""
            };
            format!("{}: {}{}{hint}", buffer.name(), kind.meaning(), range.unwrap_or_default())
        }
    };
    let stage = painter.clip_rect();
    let galley = painter.layout(
        text,
        FontId::proportional(15.0),
        theme::TEXT,
        (stage.width() * 0.4).max(120.0),
    );
    let corner: Pos2 = stage.right_bottom() - galley.size() - vec2(26.0, 24.0);
    painter.rect_filled(
        Rect::from_min_size(corner, galley.size()).expand2(vec2(10.0, 8.0)),
        6,
        theme::SHADE,
    );
    painter.galley(corner, galley, theme::TEXT);
}
