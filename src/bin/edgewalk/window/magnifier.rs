//! A loupe beside the pointer, with the exact values of the pixel under it.

use edgewalk::inspect::Values;
use egui::{Align2, Color32, FontId, Id, LayerId, Order, Pos2, Rect, StrokeKind, Ui, Vec2, vec2};

use super::drawn::Drawn;
use super::theme;

/// Pixels on each side of the middle one.
const REACH: i32 = 6;
const CELL: f32 = 17.0;
const PADDING: f32 = 8.0;

pub(super) fn show(ui: &Ui, stage: Rect, pointer: Pos2, half: &Drawn, [x, y]: [u32; 2]) {
    let painter = ui.ctx().layer_painter(LayerId::new(Order::Tooltip, Id::new("magnifier")));
    let text = painter.layout_no_wrap(readout(half, [x, y]), FontId::monospace(13.0), theme::TEXT);
    let side = CELL * (2 * REACH + 1) as f32;
    let size =
        vec2(side.max(text.size().x), side + PADDING + text.size().y) + Vec2::splat(2.0 * PADDING);
    // It keeps to the side of the pointer that has more room.
    let towards = (stage.center() - pointer).to_pos2();
    let align = |way: f32| if way > 0.0 { egui::Align::Min } else { egui::Align::Max };
    let offset = vec2(towards.x.signum(), towards.y.signum()) * 18.0;
    let rect =
        Align2([align(towards.x), align(towards.y)]).anchor_size((pointer + offset).round(), size);
    painter.rect(rect, 8, theme::PANEL, (1.0, theme::RAISED), StrokeKind::Inside);

    let corner = rect.min + Vec2::splat(PADDING);
    let cell = |right: i32, down: i32| {
        Rect::from_min_size(
            corner + vec2((right + REACH) as f32, (down + REACH) as f32) * CELL,
            Vec2::splat(CELL - 1.0),
        )
    };
    for (right, down) in
        (-REACH..=REACH).flat_map(|down| (-REACH..=REACH).map(move |right| (right, down)))
    {
        let place = x.checked_add_signed(right).zip(y.checked_add_signed(down));
        if let Some([red, green, blue, _]) = place.and_then(|(x, y)| half.picture().pixel(x, y)) {
            painter.rect_filled(cell(right, down), 0, Color32::from_rgb(red, green, blue));
        }
    }
    painter.rect_stroke(cell(0, 0), 0, (2.0, theme::ACCENT), StrokeKind::Outside);
    painter.galley(corner + vec2(0.0, side + PADDING), text, theme::TEXT);
}

/// Floats are written with the digits that tell them from every other.
pub(super) fn readout(half: &Drawn, [x, y]: [u32; 2]) -> String {
    let mut lines = vec![format!("pixel  {x},{y}")];
    if let Some([red, green, blue, alpha]) = half.frame.pixel(x, y).filter(|_| half.is_view()) {
        lines.push(format!("colour {red} {green} {blue} {alpha}"));
        lines.push(format!(
            "depth  {}",
            half.frame.depths()[y as usize * half.frame.size()[0] as usize + x as usize]
        ));
    }
    if let Some(buffer) = half.buffer() {
        let exactly = |value: f64| {
            if let Values::F32(_) = buffer.values() {
                (value as f32).to_string()
            } else {
                value.to_string()
            }
        };
        lines.push(buffer.name().to_owned());
        lines.extend(
            buffer
                .pixel(x, y)
                .into_iter()
                .flatten()
                .map(|value| format!("       {}", exactly(value))),
        );
    }
    lines.join("\n")
}
