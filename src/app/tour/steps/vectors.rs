//! The five unit vectors of the lighting equation, at a point that can be dragged.

use egui::{Align2, FontId, Painter, Rect, StrokeKind, Vec2, vec2};
use glam::DVec3;

use crate::app::tour::controls::Controls;
use crate::app::tour::diagram::{
    AMBER, CORAL, MINT, SKY_BLUE, VIOLET, arrow, bulb, curve, dashes, direction_from_angles, dot,
    eyeball, lathe, lines,
};
use crate::app::tour::handle::Surface;
use crate::app::tour::step::{Setup, Step, to_egui};
use crate::app::window::widgets::{overlay_scale, readout};
use crate::app::window::{Inset, theme};
use crate::inspect::BufferKind;
use crate::{Camera, Color, Light, Material, Result};

pub(super) const STEP: Step = Step {
    name: "vectors",
    title: "The vectors of lighting",
    text: "Drag the ring: n is the normal there, l points to the light and v to the viewer, r is l \
           mirrored, and h lies halfway between l and v. Light that falls at a slant is spread thin, by \
           Lambert's cosine n·l. Colours multiply channel by channel, so a cyan ball under a yellow light is green.",
    formula: "diffuse = light · material · (n·l)\n\nr = 2(n·l)n − l\nh = (l + v) / |l + v|\nhighlight where h = n and r = v",
    scene: "dome",
    configure,
};

const RADIUS: f64 = 2.0;
const VIEWER: DVec3 = DVec3::new(2.75, 2.85, 1.0);
/// How long the unit vectors are drawn.
const UNIT: f64 = 1.45;

const YELLOW: (&str, Color) = ("Yellow", Color::new(1.0, 0.9, 0.15));
const CYAN: (&str, Color) = ("Cyan", Color::new(0.15, 0.75, 0.8));
const WHITE: (&str, Color) = ("White", Color::WHITE);
const RED: (&str, Color) = ("Red", Color::new(1.0, 0.1, 0.1));
const BLUE: (&str, Color) = ("Blue", Color::new(0.1, 0.2, 1.0));

/// The unit vectors at a point of the ball.
#[derive(Clone, Copy)]
struct Vectors {
    normal: DVec3,
    light: DVec3,
    view: DVec3,
    reflection: DVec3,
    half: DVec3,
}

impl Vectors {
    fn at(point: DVec3, lamp: DVec3) -> Self {
        let [normal, light, view] = [point, lamp - point, VIEWER - point].map(DVec3::normalize);
        Self {
            normal,
            light,
            view,
            reflection: (-light).reflect(normal),
            half: (light + view).normalize_or(normal),
        }
    }

    fn cosine(self) -> f64 {
        self.normal.dot(self.light)
    }
}

fn configure(setup: &mut Setup, controls: &mut Controls) -> Result<()> {
    let angle = controls.slider("Light angle", -45.0..=45.0, -28.0);
    let lamp = (direction_from_angles(90.0, 90.0 - angle) * 4.3).with_z(0.9);
    let light = controls.choice("Light", &[YELLOW, WHITE, RED, BLUE, CYAN]);
    let material = controls.choice("Material", &[CYAN, WHITE, RED, BLUE, YELLOW]);
    setup.scene.lighting.lights = vec![Light::point(lamp).with_color(light)];
    *setup.material(0) = Material::default().with_diffuse(material);

    let ball = Surface::Sphere { center: DVec3::ZERO, radius: RADIUS };
    let point = setup.draggable(controls, "Point", ball, [0.0, 78.0]);
    show_what_the_viewer_sees(setup, point)?;
    let vectors = Vectors::at(point, lamp);
    setup.add(bulb(lamp, 0.13, light)?);
    setup.add(eyeball(VIEWER, -vectors.view, 0.17)?);
    setup.caption(VIEWER + DVec3::Y * 0.42, "viewer");
    draw_vectors(setup, point, vectors)?;
    draw_cosine(setup, point, vectors)?;
    let sight_lines = [[point + vectors.light * UNIT, lamp], [point + vectors.view * UNIT, VIEWER]];
    setup.add([lines(
        sight_lines.into_iter().flat_map(|line| dashes(line, 0.07)),
        Color::gray(0.5),
        1.2,
    )?]);

    setup.overlay(move |ui, _, _| {
        let painter = ui.painter_at(ui.max_rect());
        let Vectors { normal, view, reflection, half, .. } = vectors;
        let products =
            [("n·l", vectors.cosine()), ("n·h", normal.dot(half)), ("r·v", reflection.dot(view))];
        readout(
            &painter,
            Align2::RIGHT_TOP,
            products.map(|(name, value)| format!("{name} = {value:5.2}")).join("\n"),
        );
        draw_product(&painter, [light, material], vectors.cosine() as f32);
    });
    Ok(())
}

/// Only there does the ball have a highlight, since a highlight depends on where it is seen from.
fn show_what_the_viewer_sees(setup: &mut Setup, point: DVec3) -> Result<()> {
    let shiny = setup.material(0).clone().with_specular(Color::gray(0.9)).with_shininess(120.0);
    let mut scene =
        setup.scene.clone().with_camera(Camera::look_at(VIEWER, DVec3::Y * 0.9).with_fov(50.0));
    scene.objects = vec![scene.objects[0].clone().with_material(shiny), dot(point, 0.06, CORAL)?];
    setup.inset = Some(Inset {
        title: "The viewer sees a highlight",
        kind: BufferKind::Color,
        scene: Some(scene),
        adapt: None,
    });
    Ok(())
}

fn draw_vectors(setup: &mut Setup, point: DVec3, vectors: Vectors) -> Result<()> {
    let Vectors { normal, light, view, reflection, half } = vectors;
    let named = [
        ("n", normal, Color::WHITE),
        ("l", light, AMBER),
        ("v", view, SKY_BLUE),
        ("r", reflection, VIOLET),
        ("h", half, MINT),
    ];
    for (name, direction, color) in named {
        setup.add([arrow([point, point + direction * UNIT], 0.02, color)?]);
        setup.colored_caption(point + direction * (UNIT + 0.2), name, color);
    }
    Ok(())
}

/// Draws the angle of incidence, and the projection of l onto n, whose length is its cosine.
fn draw_cosine(setup: &mut Setup, point: DVec3, vectors: Vectors) -> Result<()> {
    let Vectors { normal, light, .. } = vectors;
    let length = UNIT * vectors.cosine();
    if length <= 0.0 {
        return Ok(());
    }
    let foot = point + normal * length;
    let arc = curve(16, |fraction| point + normal.lerp(light, fraction).normalize() * 0.45);
    setup.add([
        lathe([point, foot], &[[0.0, 0.04], [length, 0.04], [length, 0.0]], CORAL)?,
        lines(dashes([point + light * UNIT, foot], 0.06).chain(arc), CORAL, 2.0)?,
    ]);
    setup.colored_caption(point + (normal + light).normalize() * 0.7, "θ", CORAL);
    setup.colored_caption(
        foot.lerp(point + light * UNIT, 0.5) + normal * 0.19,
        "cos θ = n·l",
        CORAL,
    );
    Ok(())
}

fn diffuse([light, material]: [Color; 2], cosine: f32) -> Color {
    (light.rgb() * material.rgb() * cosine.max(0.0)).into()
}

/// Draws the diffuse term as a row of swatches.
fn draw_product(painter: &Painter, colors @ [light, material]: [Color; 2], cosine: f32) {
    let scale = overlay_scale(painter).min(painter.clip_rect().width() / 760.0);
    let area = Align2::RIGHT_BOTTOM.align_size_within_rect(
        vec2(400.0, 108.0) * scale,
        painter.clip_rect().shrink(16.0 * scale),
    );
    painter.rect_filled(area, 6, theme::RECESSED);
    let factors = [
        ("light", light, "×"),
        ("material", material, "×"),
        ("n·l", Color::gray(cosine.max(0.0)), "="),
        ("diffuse", diffuse(colors, cosine), ""),
    ];
    for (column, (name, color, operator)) in factors.into_iter().enumerate() {
        let center = area.min + vec2(50.0 + 100.0 * column as f32, 54.0) * scale;
        let text = |offset: Vec2, text: &str, size: f32| {
            painter.text(
                center + offset * scale,
                Align2::CENTER_CENTER,
                text,
                FontId::proportional(size * scale),
                theme::TEXT,
            )
        };
        let swatch = Rect::from_center_size(center, vec2(56.0, 40.0) * scale);
        painter.rect(swatch, 4, to_egui(color), (1.0, theme::RAISED), StrokeKind::Inside);
        let levels = color.rgb().to_array().map(|level| format!("{level:.2}"));
        text(vec2(0.0, -35.0), name, 15.0);
        text(
            vec2(0.0, 35.0),
            &if column == 2 { levels[0].clone() } else { levels.join("  ") },
            11.5,
        );
        text(vec2(50.0, 0.0), operator, 20.0);
    }
}

#[test]
fn the_swatch_is_the_diffuse_term_that_the_chip_computes() {
    let (point, lamp) = (direction_from_angles(20.0, 50.0) * RADIUS, DVec3::new(-1.0, 4.0, 2.0));
    let mut scene = crate::app::tour::step::load_scene(STEP.scene).unwrap().with_size([1, 1]);
    scene.camera = Camera::look_at(point * 1.1, point).with_fov(0.1);
    scene.lighting.lights = vec![Light::point(lamp).with_color(YELLOW.1)];
    scene.objects[0] =
        scene.objects[0].clone().with_material(Material::default().with_diffuse(CYAN.1));
    let history = crate::Renderer::new().explain(&scene, 0, 0).unwrap();
    let shaded = history.fragments.iter().find_map(|fragment| fragment.shaded.as_ref()).unwrap();
    let swatch = diffuse([YELLOW.1, CYAN.1], Vectors::at(point, lamp).cosine() as f32);
    assert!(swatch.green > 0.2 && swatch.rgb().abs_diff_eq(shaded.lights[0].diffuse.into(), 0.003));
}
