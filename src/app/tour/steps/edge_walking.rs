//! One triangle on a grid of large pixels, filled a scanline at a time.
//!
//! The spans and values shown are read back from the real pipeline, not recomputed here.

use egui::{
    Align2, Color32, FontId, Id, Painter, Pos2, Rect, Sense, Stroke, StrokeKind, Ui, Vec2, vec2,
};
use glam::Vec3;

use crate::app::tour::controls::Controls;
use crate::app::tour::diagram::unlit;
use crate::app::tour::step::{Setup, Step};
use crate::app::window::widgets::{overlay_label, readout};
use crate::app::window::{CameraMode, PictureArea, Sizing, Viewport, theme};
use crate::inspect::{BufferKind, Inspection, Span};
use crate::{
    Camera, Color, Frame, Mesh, Object, Pipeline, Rectangle, Renderer, Result, Scene, Supersampling,
};

const GRID: [u32; 2] = [25, 20];

/// Each vertex's name, initial position and colour.
const VERTICES: [(&str, [f32; 2], [f32; 3]); 3] = [
    ("A", [10.3, 1.3], [1.0, 0.2, 0.2]),
    ("B", [4.2, 13.2], [0.2, 1.0, 0.2]),
    ("C", [21.7, 18.3], [0.2, 0.4, 1.0]),
];

pub(super) const STEP: Step = Step {
    name: "edge-walking",
    title: "Edge walking",
    text: "A triangle is rasterized one scanline at a time: the pixels whose centres lie between \
           its two edges form a span, and the top-left rule breaks ties. α, β and γ are a pixel's \
           barycentric coordinates. Step with the up and down keys, and drag the vertices.",
    formula: "x(y + 1) = x(y) + Δx / Δy\n\nspan: left ≤ centre < right\n\ncolour = α·A + β·B + γ·C",
    scene: "studio",
    configure,
};

fn scanline(controls: &mut Controls) -> u32 {
    controls.integer("Scanline", 0..=GRID[1] - 1, 9)
}

fn vertices(controls: &mut Controls) -> [[f32; 2]; 3] {
    VERTICES.map(|(name, initial, _)| controls.point(name, initial))
}

fn configure(setup: &mut Setup, controls: &mut Controls) -> Result<()> {
    let filled_rows = Rectangle { x: 0, y: 0, width: GRID[0], height: scanline(controls) + 1 };
    let mesh = Mesh::builder(vertices(controls).map(|[x, y]| [x, -y, 0.0]))
        .colors(VERTICES.map(|(.., color)| Vec3::from(color).extend(1.0)))
        .build()?;
    let [x, y] = GRID.map(|side| f64::from(side) / 2.0);
    let camera = Camera::look_at([x, -y, 1.0], [x, -y, 0.0])
        .with_ortho_height(GRID[1].into())
        .with_near(0.5)
        .with_far(2.0);
    let scene = setup
        .scene
        .clone()
        .with_size(GRID)
        .with_camera(camera)
        .with_supersampling(Supersampling::default());
    setup.scene = scene
        .with_object(Object::new(mesh).with_state(unlit(Color::WHITE).with_scissor(filled_rows)));
    setup.sizing = Sizing::Native;
    setup.camera_mode = CameraMode::Fixed;
    setup.overlay(draw_overlay);
    Ok(())
}

fn draw_overlay(ui: &Ui, viewport: &Viewport, controls: &mut Controls) {
    let (Some(area), Some(scene)) = (viewport.picture_area(), viewport.scene()) else { return };
    let painter = ui.painter_at(ui.max_rect());
    let vertices = vertices(controls);
    let row = scanline(controls);
    draw_grid(&painter, area, row);
    for edge in 0..3 {
        painter.line_segment(
            [vertices[edge], vertices[(edge + 1) % 3]].map(|corner| area.to_window(corner)),
            (1.5, theme::TEXT),
        );
    }
    draw_edges(&painter, area, vertices, row);
    if let Ok(inspection) = inspect(scene)
        && let Some(span) = inspection.spans.iter().find(|span| span.y == row)
    {
        draw_span(&painter, area, span, &inspection);
    }
    for ((name, _, color), position) in VERTICES.into_iter().zip(vertices) {
        let center = area.to_window(position);
        let handle = ui.interact(
            Rect::from_center_size(center, Vec2::splat(36.0)),
            Id::new(name),
            Sense::drag(),
        );
        let [red, green, blue] = color.map(|channel| (channel * 255.0) as u8);
        painter.circle(
            center,
            if handle.hovered() { 16.0 } else { 14.0 },
            Color32::from_rgb(red, green, blue),
            (2.0, theme::TEXT),
        );
        painter.text(center, Align2::CENTER_CENTER, name, FontId::monospace(17.0), Color32::BLACK);
        if let Some(pointer) = handle.interact_pointer_pos() {
            controls.move_point(name, area.to_picture(area.rect.shrink(18.0).clamp(pointer)));
        }
    }
}

fn inspect(scene: &Scene) -> Result<Inspection> {
    let kinds = [BufferKind::Spans, BufferKind::Barycentrics, BufferKind::Color];
    Renderer::from(Pipeline::new().with_threads(1)?).inspect(scene, &kinds, &mut Frame::default())
}

/// Draws the pixels' borders and centres, and the scanline through the centres of one row.
fn draw_grid(painter: &Painter, area: PictureArea, row: u32) {
    let border = Stroke::new(1.0, Color32::from_black_alpha(110));
    for x in 0..=GRID[0] {
        painter.vline(area.to_window([x as f32, 0.0]).x, area.rect.y_range(), border);
    }
    for y in 0..=GRID[1] {
        painter.hline(area.rect.x_range(), area.to_window([0.0, y as f32]).y, border);
    }
    for (x, y) in (0..GRID[1]).flat_map(|y| (0..GRID[0]).map(move |x| (x, y))) {
        let center = area.to_window([x as f32 + 0.5, y as f32 + 0.5]);
        painter.rect_filled(
            Rect::from_center_size(center, Vec2::splat(2.0)),
            0,
            Color32::from_white_alpha(90),
        );
    }
    painter.hline(
        area.rect.x_range(),
        area.to_window([0.0, row as f32 + 0.5]).y,
        (1.0, Color32::from_white_alpha(120)),
    );
}

/// Highlights the two active edges: those that the scanline crosses.
fn draw_edges(painter: &Painter, area: PictureArea, vertices: [[f32; 2]; 3], row: u32) {
    let y = row as f32 + 0.5;
    let crossing = |edge: usize| {
        let (from, to) = (Pos2::from(vertices[edge]), Pos2::from(vertices[(edge + 1) % 3]));
        let slope = (to.x - from.x) / (to.y - from.y);
        ((from.y <= y) != (to.y <= y)).then_some((from.x + (y - from.y) * slope, slope, [from, to]))
    };
    let mut crossings: Vec<_> = (0..3).filter_map(crossing).collect();
    crossings.sort_by(|a, b| a.0.total_cmp(&b.0));
    let sides = [
        ("left", theme::SECONDARY, Align2::RIGHT_BOTTOM, -1.0),
        ("right", theme::ACCENT, Align2::LEFT_BOTTOM, 1.0),
    ];
    for ((x, slope, ends), (name, color, anchor, direction)) in crossings.into_iter().zip(sides) {
        painter.line_segment(ends.map(|end| area.to_window(end.into())), (3.5, color));
        let position = area.to_window([x, y]);
        painter.circle(position, 6.0, color, (1.5, theme::RECESSED));
        overlay_label(
            painter,
            position + vec2(direction * 22.0, -26.0),
            anchor,
            &format!("{name} edge at {x:.2}\n{slope:+.2} per row"),
            color,
        );
    }
}

/// Outlines the span, and lists the barycentrics and colour of its first and last pixels.
fn draw_span(painter: &Painter, area: PictureArea, span: &Span, inspection: &Inspection) {
    let corner = |x: u32, y: u32| area.to_window([x as f32, y as f32]);
    let rect = Rect::from_min_max(corner(span.start, span.y), corner(span.end, span.y + 1));
    painter.rect_stroke(rect, 0, (2.5, Color32::WHITE), StrokeKind::Middle);
    let values = |kind, x, decimals: usize| {
        let values =
            inspection.buffer(kind).and_then(|buffer| buffer.pixel(x, span.y)).unwrap_or_default();
        values
            .iter()
            .take(3)
            .map(|value| format!("{value:4.decimals$}"))
            .collect::<Vec<_>>()
            .join(" ")
    };
    let line = |x: u32| {
        format!(
            "pixel {x:<2}  {}  {}",
            values(BufferKind::Barycentrics, x, 2),
            values(BufferKind::Color, x, 0)
        )
    };
    let heading =
        format!("{:<10}{:<16}{}", format!("row {}", span.y), "   α    β    γ", "   R    G    B");
    readout(
        painter,
        Align2::LEFT_BOTTOM,
        [heading, line(span.start), line(span.end - 1)].join("\n"),
    );
}
