//! Supersampling and multisampling, with a diagram of the samples that each takes in one pixel.

use egui::{Align2, Color32, FontId, Painter, Rect, Shape, StrokeKind, Vec2, vec2};
use glam::DMat4;

use crate::app::tour::controls::Controls;
use crate::app::tour::step::{Setup, Step};
use crate::app::window::widgets::overlay_scale;
use crate::app::window::{Sizing, theme};
use crate::{Msaa, Result, SamplePattern, Supersampling};

pub(super) const STEP: Step = Step {
    name: "anti-aliasing",
    title: "Anti-aliasing",
    text: "With one sample per pixel, edges are jagged and thin shapes break up. Supersampling \
           (SSAA) shades several samples and averages them, and jittering them helps edges that \
           are nearly horizontal or vertical. Multisampling (MSAA) shades once per pixel, and finds \
           only coverage and depth per sample.",
    formula: "pixel = Σ sample / N\n\ndot: coverage and depth are tested\nring: the colour is computed",
    scene: "spokes",
    configure,
};

/// The supersamples and the multisampling of each.
const METHODS: [(&str, (u32, Msaa)); 8] = [
    ("1 sample", (1, Msaa::Off)),
    ("4 samples", (4, Msaa::Off)),
    ("9 samples", (9, Msaa::Off)),
    ("16 samples", (16, Msaa::Off)),
    ("64 samples", (64, Msaa::Off)),
    ("2x MSAA", (1, Msaa::X2)),
    ("4x MSAA", (1, Msaa::X4)),
    ("8x MSAA", (1, Msaa::X8)),
];

fn configure(setup: &mut Setup, controls: &mut Controls) -> Result<()> {
    let (samples, msaa) = controls.compare(&METHODS, [0, 3]);
    let degrees = controls.slider("Rotation", 0.0..=30.0, 0.0);
    let turn = DMat4::from_rotation_z(degrees.to_radians().into());
    (0..setup.scene.objects.len()).for_each(|object| setup.transform(object, turn));
    let patterns = [("Jittered", SamplePattern::Jittered), ("Regular", SamplePattern::Regular)];
    let supersampling =
        setup.scene.supersampling.with_pattern(controls.choice("Pattern", &patterns));
    setup.scene.supersampling = supersampling.with_samples(samples);
    setup.scene.msaa = msaa;
    setup.sizing = Sizing::Upscaled(6);

    // Each kind is drawn as a pane has it, or else with four samples.
    let labels = controls.labels();
    let chosen =
        || METHODS.iter().filter(|(label, _)| labels.contains(label)).map(|&(_, method)| method);
    let supersamples =
        chosen().map(|(samples, _)| samples).rfind(|&samples| samples > 1).unwrap_or(4);
    let multisamples =
        chosen().map(|(_, msaa)| msaa).rfind(|&msaa| msaa != Msaa::Off).unwrap_or(Msaa::X4);
    let diagrams = [
        PixelDiagram::of_supersampling(supersampling.with_samples(supersamples)),
        PixelDiagram::of_msaa(multisamples),
    ];
    let edge = Edge::rising_by(degrees + 14.0);
    setup.overlay(move |ui, _, _| {
        let painter = ui.painter_at(ui.max_rect());
        let side = 150.0 * overlay_scale(&painter).min(ui.max_rect().width() / 800.0);
        let corner = ui.max_rect().left_bottom() + vec2(0.16, -1.42) * side;
        for (diagram, column) in diagrams.iter().zip([0.0, 1.16]) {
            diagram.draw(
                &painter,
                Rect::from_min_size(corner + vec2(column * side, 0.0), Vec2::splat(side)),
                edge,
            );
        }
    });
    Ok(())
}

/// The edge of a triangle that covers a pixel's lower part. Positions are from the pixel's centre, in
/// pixels to the right and downwards.
#[derive(Clone, Copy)]
struct Edge {
    slope: f32,
}

impl Edge {
    fn rising_by(degrees: f32) -> Self {
        Self { slope: -0.7 * libm::tanf(degrees.to_radians()) }
    }

    fn y_at(self, x: f32) -> f32 {
        self.slope * x - 0.09
    }

    fn covers(self, point: Vec2) -> bool {
        point.y > self.y_at(point.x)
    }
}

struct PixelDiagram {
    title: String,
    /// Where coverage is tested.
    samples: Vec<Vec2>,
    /// Where a colour is computed, if not at each covered sample.
    shading_point: Option<Vec2>,
}

impl PixelDiagram {
    fn of_supersampling(supersampling: Supersampling) -> Self {
        let positions = supersampling.positions().into_iter();
        let samples = positions.map(|sample| Vec2::from(sample.offset.to_array())).collect();
        Self {
            title: format!("SSAA, {} samples", supersampling.samples),
            samples,
            shading_point: None,
        }
    }

    fn of_msaa(msaa: Msaa) -> Self {
        let samples =
            msaa.offsets().iter().map(|&[x, y]| vec2(x.into(), y.into()) / 16.0).collect();
        Self {
            title: format!("{}x MSAA", msaa.samples()),
            samples,
            shading_point: Some(Vec2::ZERO),
        }
    }

    fn draw(&self, painter: &Painter, pixel: Rect, edge: Edge) {
        let side = pixel.width();
        let at = |point: Vec2| pixel.center() + point * side;
        let backing = Rect::from_min_max(at(vec2(-0.58, -0.72)), at(vec2(0.58, 0.84)));
        painter.rect_filled(backing, 6, theme::RECESSED);
        let covered_part = [
            vec2(-0.5, edge.y_at(-0.5)),
            vec2(0.5, edge.y_at(0.5)),
            vec2(0.5, 0.5),
            vec2(-0.5, 0.5),
        ];
        painter.add(Shape::convex_polygon(
            covered_part.map(at).to_vec(),
            Color32::from_rgb(104, 72, 26),
            egui::Stroke::NONE,
        ));
        painter.rect_stroke(pixel, 0, (1.5, theme::MUTED), StrokeKind::Middle);
        let radius = side * if self.samples.len() > 16 { 0.014 } else { 0.026 };
        for &sample in &self.samples {
            painter.circle_filled(
                at(sample),
                radius,
                if edge.covers(sample) { theme::ACCENT } else { theme::MUTED },
            );
        }
        let covered: Vec<_> =
            self.samples.iter().copied().filter(|&sample| edge.covers(sample)).collect();
        let shaded = self.shading_point.as_ref().map_or(&covered[..], std::slice::from_ref);
        for &point in shaded {
            painter.circle_stroke(at(point), 1.9 * radius, (1.5, Color32::WHITE));
        }
        let counts =
            format!("{} of {} covered\n{} shaded", covered.len(), self.samples.len(), shaded.len());
        let font = FontId::proportional((0.095 * side).max(9.0));
        painter.text(
            at(vec2(0.0, -0.61)),
            Align2::CENTER_CENTER,
            &self.title,
            font.clone(),
            theme::TEXT,
        );
        painter.text(at(vec2(-0.5, 0.67)), Align2::LEFT_CENTER, counts, font, theme::MUTED);
    }
}

#[test]
fn the_diagrams_show_the_samples_that_the_chip_takes() {
    let supersampling =
        Supersampling::default().with_samples(9).with_pattern(SamplePattern::Jittered);
    let scene = crate::Scene::default().with_size([1, 1]);
    for (diagram, scene) in [
        (
            PixelDiagram::of_supersampling(supersampling),
            scene.clone().with_supersampling(supersampling),
        ),
        (PixelDiagram::of_msaa(Msaa::X8), scene.with_msaa(Msaa::X8)),
    ] {
        let taken = crate::Renderer::new().explain(&scene, 0, 0).unwrap().samples;
        assert_eq!(taken.len(), diagram.samples.len());
        for (taken, drawn) in taken.iter().zip(diagram.samples) {
            assert!((Vec2::from(taken.position) - Vec2::splat(0.5) - drawn).length() < 0.004);
        }
    }
}
