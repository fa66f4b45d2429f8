//! Effects that depend on the rest of the scene: environment maps, shadow maps, blending and fog.

use edgewalk::glam::DVec3;
use edgewalk::inspect::BufferKind;
use edgewalk::{Blend, Color, Fog, Light, Shadow, ShadowFilter, Shape};

use crate::tour::step::{Step, direction_from_angles};

pub(super) const CUBE_MAPS: Step = Step {
    name: "cube-maps",
    title: "Cube maps",
    text: "Six pictures hold what is seen in every direction from one point. A mirror looks up the reflected ray in them, \
           and glass the ray that Snell's law bends. Only the direction counts, so the world seems infinitely far away, and \
           nothing reflects itself.",
    formula: "r = d − 2(n·d)n\nsin(θ) = index · sin(θ')\n\nface = the largest of |x|, |y|, |z|",
    scene: "sunset",
    configure: |setup, controls| {
        let (reflectivity, transmission) =
            controls.compare(&[("Mirror", (0.92, 0.0)), ("Glass", (0.1, 0.85))], [0, 1]);
        let material = setup.material(0);
        material.reflectivity = reflectivity;
        material.transmission = transmission;
        material.refractive_index = controls.slider("Glass's index", 1.0..=2.4, 1.5);
        *setup.mesh(0) = controls
            .choice(
                "Shape",
                &[("Ball", Shape::Sphere), ("Knot", Shape::Knot), ("Ring", Shape::Torus)],
            )
            .mesh()
            .into();
        setup.show_inset("The faces +x, −x, +y, −y, +z and −z", BufferKind::CubeMap);
        Ok(())
    },
};

pub(super) const SHADOW_MAPS: Step = Step {
    name: "shadow-maps",
    title: "Shadow maps",
    text: "Draw the scene from the light, and keep only the z-buffer. A point is in shadow if that holds something nearer. \
           Its texels are coarse, so a surface shadows itself in stripes, called acne; a bias cures that, and too much \
           detaches the shadow.",
    formula: "(x, y, z): the point, as the\n           light sees it\n\nlit if z − bias ≤ map[x, y]",
    scene: "shadows",
    configure: |setup, controls| {
        let has_bias = controls.compare(&[("No bias: acne", false), ("With bias", true)], [0, 1]);
        let position =
            direction_from_angles(controls.slider("Light's angle", -180.0..=180.0, -100.0), 45.0)
                * 8.0;
        let bias = controls.logarithmic("Bias, in texels", 0.1..=80.0, 2.5);
        let size = controls.logarithmic("Map's size", 64.0..=2048.0, 300.0) as u32;
        let filters = [
            ("Bilinear", ShadowFilter::Bilinear),
            ("Hard", ShadowFilter::Hard),
            ("Soft", ShadowFilter::Soft),
        ];
        let shadow =
            Shadow::default().with_size(size).with_filter(controls.choice("Edge", &filters));
        let shadow = shadow.with_slope_bias(0.0).with_bias(if has_bias { bias } else { 0.0 });
        let spot = Light::spot(position, DVec3::Y * 0.3 - position, 24.0)
            .with_exponent(8.0)
            .with_color(Color::new(1.1, 1.0, 0.86));
        setup.scene.lighting.lights = vec![
            spot.with_shadow(shadow),
            Light::directional([0.0, -0.2, -1.0]).with_color(Color::new(0.12, 0.13, 0.2)),
        ];
        setup.show_inset("The light's view", BufferKind::ShadowMap);
        Ok(())
    },
};

pub(super) const BLENDING: Step = Step {
    name: "blending",
    title: "Blending and fog",
    text: "A translucent fragment is mixed with the pixel that is already there, so such surfaces are drawn last, from far to \
           near. Fog is a mixture too, with one fixed colour. Its share grows with the distance d, which gives a picture depth.",
    formula: "glass   a · new + (1 − a) · old\nglow    a · new + old\nfilter  new · old\n\nf = exp(−density · d)\ncolour = f · colour + (1 − f) · fog",
    scene: "panes",
    configure: |setup, controls| {
        let is_on =
            controls.compare(&[("Opaque, in clear air", false), ("Blended, in fog", true)], [0, 1]);
        let opacity = controls.slider("Opacity a", 0.0..=1.0, 0.5);
        let density = controls.slider("Fog's density", 0.0..=0.3, 0.06);
        let blend = controls.choice(
            "Blend",
            &[
                ("Alpha: glass", Blend::ALPHA),
                ("Add: a glow", Blend::ADD),
                ("Multiply: a filter", Blend::MULTIPLY),
            ],
        );
        if is_on {
            setup.scene.fog = Some(Fog::exp(setup.scene.background, density));
            (0..3).for_each(|pane| {
                setup.material(pane).opacity = opacity;
                setup.material(pane).blend = Some(blend);
            });
        }
        Ok(())
    },
};
