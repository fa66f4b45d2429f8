//! One primary ray, from the eye through the image plane to a sphere.

use egui::{Align2, FontId, Painter, Rect, Shape, pos2, vec2};
use glam::{DMat4, DVec3};

use crate::app::tour::controls::Controls;
use crate::app::tour::diagram::{
    AMBER, CORAL, MINT, SKY_BLUE, SLATE, arrow, circle, dot, eyeball, grid, lines, picture,
    ray_and_sphere,
};
use crate::app::tour::handle::Surface;
use crate::app::tour::step::{Setup, Step, to_egui};
use crate::app::window::theme;
use crate::app::window::widgets::overlay_scale;
use crate::{Camera, Color, RendererKind, Result, Supersampling};

pub(super) const STEP: Step = Step {
    name: "ray-casting",
    title: "Ray casting",
    text: "A ray tracer works the other way round: for each pixel, it casts a ray from the eye through \
           the image plane, and asks what that hits first. For a sphere, the answer is a quadratic \
           equation in the distance t. Drag the ring: the ray goes through with two roots, touches with \
           one, or misses with none.",
    formula: "p(t) = eye + t · d\n|p(t) − centre|² − radius² = 0\n\nb = d · (centre − eye)\nD = b² − |centre − eye|² + radius²\nt = b ± √D",
    scene: "target",
    configure,
};

/// The eye looks along +x, at the sphere's centre.
const EYE: DVec3 = DVec3::new(-5.2, 0.0, 0.0);
const PLANE_DISTANCE: f64 = 2.4;
const PLANE_HALF_SIDES: [DVec3; 2] = [DVec3::new(0.0, 0.0, 1.2), DVec3::new(0.0, 0.9, 0.0)];
const PIXELS: [u32; 2] = [16, 12];
/// How far the ray is drawn and plotted.
const LENGTH: f64 = 7.4;

/// A ray from the eye, and where it meets the sphere.
struct Cast {
    direction: DVec3,
    /// The distance to the point nearest the centre, and the discriminant.
    nearest: f64,
    discriminant: f64,
}

impl Cast {
    /// No hand could aim at the single root, so a ray that nearly touches is made to touch.
    fn through(point: DVec3, radius: f64) -> Self {
        const SNAP: f64 = 0.05;
        let direction = (point - EYE).normalize();
        let (nearest, discriminant) = ray_and_sphere([EYE, direction], DVec3::ZERO, radius);
        if ((EYE + direction * nearest).length() - radius).abs() > SNAP {
            return Self { direction, nearest, discriminant };
        }
        let nearest = (EYE.length_squared() - radius * radius).sqrt();
        let direction =
            (DVec3::X * nearest + direction.with_x(0.0).normalize() * radius).normalize();
        Self { direction, nearest, discriminant: 0.0 }
    }

    fn at(&self, distance: f64) -> DVec3 {
        EYE + self.direction * distance
    }

    /// Each with its name and its colour.
    fn roots(&self) -> Vec<(f64, &'static str, Color)> {
        let half_chord = self.discriminant.sqrt();
        match self.discriminant {
            ..0.0 => Vec::new(),
            0.0 => vec![(self.nearest, "t", MINT)],
            _ => vec![
                (self.nearest - half_chord, "t1", MINT),
                (self.nearest + half_chord, "t2", CORAL),
            ],
        }
    }
}

fn configure(setup: &mut Setup, controls: &mut Controls) -> Result<()> {
    let radius = f64::from(controls.slider("Sphere's radius", 0.4..=1.7, 1.3));
    setup.transform(0, DMat4::from_scale(DVec3::splat(radius)));
    let center = EYE + DVec3::X * PLANE_DISTANCE;
    let plane = Surface::Rectangle { center, half_sides: PLANE_HALF_SIDES };
    let cast = Cast::through(setup.draggable(controls, "Ray", plane, [0.19, 0.42]), radius);
    draw_image_plane(setup, center)?;
    setup.material(0).opacity = 0.62;
    let [x, y, z] = DVec3::AXES.map(|axis| axis * radius);
    let outlines = [[x, z], [y, z]].into_iter().flat_map(|radii| circle(DVec3::ZERO, radii));
    setup.add([
        lines(outlines, Color::new(0.45, 0.6, 0.85), 1.0)?,
        dot(DVec3::ZERO, 0.04, Color::WHITE)?,
    ]);
    setup.add(eyeball(EYE, cast.direction, 0.17)?);
    setup.caption(EYE - DVec3::Y * 0.5, "eye");
    setup.add([arrow([EYE, cast.at(LENGTH)], 0.02, AMBER)?]);
    for (distance, name, color) in cast.roots() {
        setup.add([dot(cast.at(distance), 0.085, color)?]);
        setup.colored_caption(
            cast.at(distance) + DVec3::Y * 0.36,
            format!("{name} = {distance:.2}"),
            color,
        );
    }
    setup.overlay(move |ui, _, _| plot(&ui.painter_at(ui.max_rect()), &cast));
    Ok(())
}

/// The plane shows the picture that the ray tracer makes of the sphere.
fn draw_image_plane(setup: &mut Setup, center: DVec3) -> Result<()> {
    let fov = 2.0 * libm::atan(PLANE_HALF_SIDES[1].y / PLANE_DISTANCE).to_degrees();
    let seen = setup
        .scene
        .clone()
        .with_renderer(RendererKind::Ray)
        .with_size(PIXELS)
        .with_background(Color::new(0.14, 0.16, 0.21));
    let seen = seen
        .with_camera(Camera::look_at(EYE, DVec3::ZERO).with_fov(fov))
        .with_supersampling(Supersampling::default());
    let border = || grid(center, PLANE_HALF_SIDES, [1, 1]);
    setup.add([
        picture(seen.render()?.to_image()?, center, PLANE_HALF_SIDES)?,
        lines(grid(center, PLANE_HALF_SIDES, PIXELS), SLATE, 0.8)?,
        lines(border().take(2).flatten().map(|corner| [EYE, corner]), SLATE, 1.2)?,
        lines(border(), SKY_BLUE, 2.5)?,
    ]);
    setup.colored_caption(center + DVec3::Y * 1.45, "image plane", SKY_BLUE);
    Ok(())
}

/// Plots the left side of the equation over t. It is negative inside the sphere.
fn plot(painter: &Painter, cast: &Cast) {
    const DISTANCES: [f64; 2] = [2.2, LENGTH];
    let values = [-3.2, 6.0_f64.max(-1.5 * cast.discriminant)];
    let scale = overlay_scale(painter).min(painter.clip_rect().height() / 640.0);
    let frame = Align2::RIGHT_BOTTOM.align_size_within_rect(
        vec2(330.0, 190.0) * scale,
        painter.clip_rect().shrink(16.0 * scale),
    );
    let area = Rect::from_min_max(
        frame.min + vec2(14.0, 36.0) * scale,
        frame.max - vec2(26.0, 10.0) * scale,
    );
    let fraction = |value: f64, [low, high]: [f64; 2]| ((value - low) / (high - low)) as f32;
    let at = |distance, value| {
        area.lerp_inside(vec2(fraction(distance, DISTANCES), 1.0 - fraction(value, values)))
    };
    let text = |position, anchor, text: &str, color| {
        _ = painter.text(position, anchor, text, FontId::proportional(15.0 * scale), color)
    };
    painter.rect_filled(frame, 6, theme::RECESSED);
    let axis = at(0.0, 0.0).y;
    painter.hline(area.x_range(), axis, (1.0, theme::MUTED));
    text(pos2(area.right() + 6.0, axis), Align2::LEFT_CENTER, "t", theme::MUTED);
    let distances =
        (0..=60).map(|step| DISTANCES[0] + (DISTANCES[1] - DISTANCES[0]) * f64::from(step) / 60.0);
    let parabola = distances.map(|distance| {
        at(distance, (distance - cast.nearest) * (distance - cast.nearest) - cast.discriminant)
    });
    painter.with_clip_rect(area).add(Shape::line(parabola.collect(), (2.5, theme::ACCENT)));
    let roots = cast.roots();
    for &(distance, name, color) in &roots {
        painter.circle_filled(at(distance, 0.0), 5.0 * scale, to_egui(color));
        text(at(distance, 0.0) + vec2(0.0, 8.0), Align2::CENTER_TOP, name, to_egui(color));
    }
    let verdict =
        ["no root: a miss", "one root: it touches", "two roots: t1 is the hit"][roots.len()];
    text(
        frame.min + vec2(14.0, 10.0) * scale,
        Align2::LEFT_TOP,
        &format!("D = {:.2}, so {verdict}", cast.discriminant),
        theme::TEXT,
    );
}

#[test]
fn a_ray_has_two_one_or_no_roots_and_they_lie_on_the_sphere() {
    let touching = PLANE_DISTANCE / (EYE.length_squared() - 1.0).sqrt();
    for (height, count) in [(0.2, 2), (touching + 0.01, 1), (0.8, 0)] {
        let cast = Cast::through(EYE + DVec3::new(PLANE_DISTANCE, height, 0.0), 1.0);
        assert_eq!(cast.roots().len(), count);
        assert!(
            cast.roots()
                .iter()
                .all(|&(distance, ..)| (cast.at(distance).length() - 1.0).abs() < 1e-9)
        );
    }
}
