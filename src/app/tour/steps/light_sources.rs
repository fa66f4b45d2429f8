//! Directional, point and spot lights, each drawn as the lamp that it stands for.

use glam::{DVec2, DVec3};

use crate::app::tour::controls::Controls;
use crate::app::tour::diagram::{AMBER, arrow, bulb, dashes, dot, lathe, lines};
use crate::app::tour::step::{Setup, Step};
use crate::{Color, Light, LightKind, Result};

pub(super) const STEP: Step = Step {
    name: "lights",
    title: "Light sources",
    text: "A directional light is infinitely far away, so its rays are parallel. A point light \
           shines in all directions, attenuated with the distance d. A spot light is a point \
           light limited to a cone.",
    formula: "point  1 / (1 + a·d²)\nspot   cos(θ)^e / (1 + a·d²)\n       where θ < cutoff",
    scene: "lamps",
    configure,
};

const LAMP: Color = Color::new(1.5, 1.35, 1.1);

fn configure(setup: &mut Setup, controls: &mut Controls) -> Result<()> {
    let kinds = [
        ("Directional light", LightKind::Directional),
        ("Point light", LightKind::Point),
        ("Spot light", LightKind::Spot),
    ];
    let kind = controls.compare(&kinds, [1, 2]);
    let position = DVec3::new(0.0, controls.slider("Height", 0.6..=4.0, 3.2).into(), 0.3);
    let attenuation = [1.0, 0.0, controls.slider("Attenuation a", 0.0..=0.5, 0.08)];
    let cutoff = f64::from(controls.slider("Cutoff angle", 5.0..=80.0, 30.0));
    let exponent = controls.slider("Exponent e", 0.0..=30.0, 1.0);
    let light = match kind {
        LightKind::Directional => {
            let direction = DVec3::new(1.0, -position.y, -0.9).normalize();
            for x in [-1.6, -0.8, 0.0, 0.8] {
                let from = DVec3::new(x, 3.8, 0.3);
                setup.add([arrow([from, from + direction * 1.4], 0.025, AMBER)?]);
            }
            Light::directional(direction).with_color(Color::new(0.9, 0.82, 0.68))
        }
        LightKind::Point => {
            setup.add(bulb(position, 0.16, AMBER)?);
            Light::point(position).with_color(LAMP)
        }
        _ => {
            draw_spot_light(setup, position, cutoff)?;
            Light::spot(position, DVec3::NEG_Y, cutoff).with_exponent(exponent).with_color(LAMP)
        }
    };
    setup.scene.lighting.lights = vec![light.with_attenuation(attenuation)];
    setup.scene.lighting.ambient = Color::new(0.17, 0.18, 0.24);
    setup.side_by_side();
    Ok(())
}

/// Draws its shade, and two sides of its cone down to the floor.
fn draw_spot_light(setup: &mut Setup, position: DVec3, cutoff: f64) -> Result<()> {
    const SHADE: f64 = 0.55;
    let DVec2 { x: cosine, y: sine } = DVec2::from_angle(cutoff.to_radians());
    let profile = [[0.0, 0.0], [SHADE * cosine, SHADE * sine]];
    let sides = [-sine, sine]
        .map(|x| [position, position + DVec3::new(x, -cosine, 0.0) * position.y / cosine]);
    setup.add([
        dot(position, 0.09, AMBER)?,
        lathe([position, position - DVec3::Y], &profile, AMBER)?,
        lines(sides.into_iter().flat_map(|side| dashes(side, 0.12)), AMBER, 1.5)?,
    ]);
    Ok(())
}
