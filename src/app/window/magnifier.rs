//! A magnifier beside the pointer, with the exact values of the pixel under it.

use egui::{Align2, Color32, FontId, Id, LayerId, Order, Pos2, Rect, StrokeKind, Ui, Vec2, vec2};

use super::rendered_pane::RenderedPane;
use super::{theme, widgets};
use crate::inspect::Values;

/// The number of pixels shown on each side of the centre pixel.
const RADIUS: i32 = 6;
const CELL_SIZE: f32 = 17.0;
const PADDING: f32 = 8.0;

pub(super) fn show(ui: &Ui, viewport: Rect, pointer: Pos2, pane: &RenderedPane, [x, y]: [u32; 2]) {
    let painter = ui.ctx().layer_painter(LayerId::new(Order::Tooltip, Id::new("magnifier")));
    let text = painter.layout_no_wrap(readout(pane, [x, y]), FontId::monospace(13.0), theme::TEXT);
    let side = CELL_SIZE * (2 * RADIUS + 1) as f32;
    let size =
        vec2(side.max(text.size().x), side + PADDING + text.size().y) + Vec2::splat(2.0 * PADDING);
    // The magnifier goes on the side of the pointer that has more room.
    let towards = (viewport.center() - pointer).to_pos2();
    let align = |direction: f32| if direction > 0.0 { egui::Align::Min } else { egui::Align::Max };
    let offset = vec2(towards.x.signum(), towards.y.signum()) * 18.0;
    let rect =
        Align2([align(towards.x), align(towards.y)]).anchor_size((pointer + offset).round(), size);
    let rect = widgets::moved_into(rect, viewport);
    painter.rect(rect, 8, theme::PANEL, (1.0, theme::RAISED), StrokeKind::Inside);

    let corner = rect.min + Vec2::splat(PADDING);
    let cell = |right: i32, down: i32| {
        Rect::from_min_size(
            corner + vec2((right + RADIUS) as f32, (down + RADIUS) as f32) * CELL_SIZE,
            Vec2::splat(CELL_SIZE - 1.0),
        )
    };
    for (right, down) in
        (-RADIUS..=RADIUS).flat_map(|down| (-RADIUS..=RADIUS).map(move |right| (right, down)))
    {
        let pixel = x.checked_add_signed(right).zip(y.checked_add_signed(down));
        if let Some([red, green, blue, _]) = pixel.and_then(|(x, y)| pane.picture().pixel(x, y)) {
            painter.rect_filled(cell(right, down), 0, Color32::from_rgb(red, green, blue));
        }
    }
    painter.rect_stroke(cell(0, 0), 0, (2.0, theme::ACCENT), StrokeKind::Outside);
    painter.galley(corner + vec2(0.0, side + PADDING), text, theme::TEXT);
}

/// The pixel's values as text. Floats get enough digits to round-trip.
pub(super) fn readout(pane: &RenderedPane, [x, y]: [u32; 2]) -> String {
    let mut lines = vec![format!("pixel  {x},{y}")];
    if let Some([red, green, blue, alpha]) =
        pane.frame.pixel(x, y).filter(|_| pane.is_screen_space_picture())
    {
        lines.push(format!("colour {red} {green} {blue} {alpha}"));
        lines.push(format!(
            "depth  {}",
            pane.frame.depths()[y as usize * pane.frame.size()[0] as usize + x as usize]
        ));
    }
    // A draft of a buffer has no value for each pixel.
    if let Some(buffer) = pane.buffer().filter(|buffer| buffer.size() == pane.picture().size()) {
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
