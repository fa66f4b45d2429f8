//! A tabulated BRDF beside Phong's model, with a polar plot of both lobes.
//!
//! No measured table is built in. These are tabulated from formulas for the same kinds of material.

use std::f32::consts::PI;
use std::sync::LazyLock;

use egui::{Align2, Color32, FontId, Pos2, Rect, Shape, Ui, vec2};
use glam::{Vec2, Vec3};

use crate::app::tour::controls::Controls;
use crate::app::tour::step::{Setup, Step};
use crate::app::window::{Viewport, theme};
use crate::{Color, Highlight, Material, MeasuredBrdf, Result};

pub(super) const STEP: Step = Step {
    name: "measured-brdf",
    title: "Measured BRDFs",
    text: "A BRDF says how much of the light from each direction is reflected into each other. Phong's \
           lobe keeps its shape at every angle, but a real one swells at grazing angles, so materials \
           are measured into tables. The tables here are computed, in the layout of MERL's measured ones.",
    formula: "colour = π · f(l, v) · (n·l) · light\n\nf = table[θh, θd, φd]\nθh: from n to h,  θd: from h to l",
    scene: "sample",
    configure,
};

/// A table, and the Phong material that looks most like it when it is lit and seen head-on.
struct Sample {
    brdf: MeasuredBrdf,
    phong: Material,
}

impl Sample {
    fn new(diffuse: Vec3, shininess: f32, specular: impl Fn(Vec3, Vec3) -> Vec3) -> Self {
        let phong = Material::default()
            .with_diffuse(diffuse.into())
            .with_specular((specular(Vec3::Z, Vec3::Z) * PI).into())
            .with_shininess(shininess);
        let brdf =
            MeasuredBrdf::from_fn(|light, viewer| (diffuse / PI + specular(light, viewer)).into());
        Self { brdf, phong }
    }
}

static PLASTIC: LazyLock<Sample> = LazyLock::new(|| {
    Sample::new(Vec3::new(0.03, 0.12, 0.4), 22.0, microfacets(0.2, Vec3::splat(0.04)))
});
static COPPER: LazyLock<Sample> = LazyLock::new(|| {
    Sample::new(Vec3::new(0.04, 0.015, 0.008), 5.0, microfacets(0.42, Vec3::new(0.95, 0.54, 0.36)))
});
static VELVET: LazyLock<Sample> =
    LazyLock::new(|| Sample::new(Vec3::new(0.2, 0.01, 0.04), 1.0, sheen));

/// Cook and Torrance's model, with the GGX distribution, Smith's masking and Schlick's Fresnel term.
fn microfacets(roughness: f32, head_on: Vec3) -> impl Fn(Vec3, Vec3) -> Vec3 {
    let variance = roughness * roughness;
    move |light, viewer| {
        let half = (light + viewer).normalize();
        let spread = half.z * half.z * (variance - 1.0) + 1.0;
        let masking = |cosine: f32| cosine + (variance + (1.0 - variance) * cosine * cosine).sqrt();
        let grazing = 1.0 - half.dot(light);
        let fresnel = head_on.lerp(Vec3::ONE, grazing * grazing * grazing * grazing * grazing);
        fresnel * variance / (PI * spread * spread * masking(light.z) * masking(viewer.z))
    }
}

/// Fibres that stand up, and so reflect where the half vector lies along the surface.
fn sheen(light: Vec3, viewer: Vec3) -> Vec3 {
    let sine_squared = (light + viewer).normalize().truncate().length_squared();
    Vec3::new(0.5, 0.25, 0.3) * sine_squared * sine_squared
        / (PI * (light.z + viewer.z - light.z * viewer.z))
}

/// In degrees, at the highlight.
fn incidence(controls: &mut Controls) -> f32 {
    controls.slider("Angle of incidence", 0.0..=80.0, 68.0)
}

fn sample(controls: &mut Controls) -> &'static Sample {
    controls.choice("Material", &[("Plastic", &PLASTIC), ("Copper", &COPPER), ("Velvet", &VELVET)])
}

fn configure(setup: &mut Setup, controls: &mut Controls) -> Result<()> {
    let is_tabulated = controls.compare(&[("Phong", false), ("Table", true)], [0, 1]);
    // At the highlight, the normal lies halfway between the light and the viewer.
    setup.aim_light(0.0, 2.0 * incidence(controls));
    let Sample { brdf, phong } = sample(controls);
    let material = setup.material(0);
    material.clone_from(phong);
    material.brdf = is_tabulated.then(|| brdf.clone());
    setup.scene.lighting.highlight = Highlight::Phong;
    setup.side_by_side();
    setup.aspect = 0.9;
    setup.overlay(draw_lobes);
    Ok(())
}

/// Plots the light that leaves in each direction of the plane of incidence.
fn draw_lobes(ui: &Ui, _: &Viewport, controls: &mut Controls) {
    let direction = |degrees: f32| {
        let Vec2 { x: cosine, y: sine } = Vec2::from_angle(degrees.to_radians());
        Vec3::new(sine, 0.0, cosine)
    };
    let light = direction(-incidence(controls));
    let mirrored = light.with_x(-light.x);
    let Sample { brdf, phong } = sample(controls);
    let mean = |color: Color| (color.red + color.green + color.blue) / 3.0;
    let viewers: Vec<_> = (-89..=89).map(|degrees| direction(degrees as f32)).collect();
    let by_phong = |viewer: &Vec3| {
        mean(phong.diffuse) * light.z
            + mean(phong.specular) * libm::powf(mirrored.dot(*viewer).max(0.0), phong.shininess)
    };
    let by_table = |viewer: &Vec3| PI * mean(brdf.evaluate(Vec3::Z, light, *viewer)) * light.z;
    let lobes: [(&str, Color32, Vec<f32>); 2] = [
        ("Phong", theme::SECONDARY, viewers.iter().map(by_phong).collect()),
        ("Table", theme::ACCENT, viewers.iter().map(by_table).collect()),
    ];
    let largest =
        lobes.iter().flat_map(|(.., values)| values).fold(1e-6, |all, &each| each.max(all));

    let painter = ui.painter_at(ui.max_rect());
    let radius = (ui.max_rect().size() / vec2(5.6, 4.6)).min_elem();
    let center = ui.max_rect().left_bottom() + vec2(radius + 30.0, -40.0);
    let frame = Rect::from_min_max(
        center - vec2(radius + 16.0, radius + 22.0),
        center + vec2(radius + 16.0, 26.0),
    );
    let at = |towards: Vec3, length: f32| center + vec2(towards.x, -towards.z) * radius * length;
    let label = |place: Pos2, anchor, text: &str, color| {
        _ = painter.text(place, anchor, text, FontId::proportional(14.0), color)
    };
    painter.rect_filled(frame, 6, theme::RECESSED);
    painter.add(Shape::line(
        viewers.iter().map(|&viewer| at(viewer, 1.0)).collect(),
        (1.0, theme::RAISED),
    ));
    painter.line_segment([at(Vec3::NEG_X, 1.0), at(Vec3::X, 1.0)], (2.0, theme::MUTED));
    for (name, axis, color) in
        [("n", Vec3::Z, theme::MUTED), ("r", mirrored, theme::MUTED), ("l", light, theme::TEXT)]
    {
        painter.line_segment([center, at(axis, 1.0)], (1.0, color));
        label(at(axis, 1.0 + 10.0 / radius), Align2::CENTER_CENTER, name, color);
    }
    for ((name, color, values), row) in lobes.into_iter().zip([6.0, 24.0]) {
        let points =
            viewers.iter().zip(values).map(|(&viewer, value)| at(viewer, (value / largest).sqrt()));
        painter.add(Shape::line(points.collect(), (2.5, color)));
        label(frame.left_top() + vec2(10.0, row), Align2::LEFT_TOP, name, color);
    }
    label(
        center + vec2(0.0, 5.0),
        Align2::CENTER_TOP,
        "Reflected light, on a square-root scale",
        theme::MUTED,
    );
}
