//! Effects that depend on the rest of the scene: environment maps, shadow maps, blending and fog.

use glam::DVec3;

use crate::app::tour::diagram::direction_from_angles;
use crate::app::tour::step::Step;
use crate::inspect::BufferKind;
use crate::{Blend, Color, Fog, Light, Shadow, ShadowFilter, Shape};

pub(super) const CUBE_MAPS: Step = Step {
    name: "cube-maps",
    title: "Cube maps",
    text: "A cube map stores the environment around one point as six images. A mirror looks up \
           the reflected direction in it, and glass the direction refracted by Snell's law. \
           Position is ignored, so the environment seems infinitely far away, and nothing \
           reflects itself.",
    formula: "r = d − 2(n·d)n\nsin(θ) = index · sin(θ')\n\nface = the largest of |x|, |y|, |z|",
    scene: "sunset",
    configure: |setup, controls| {
        let (reflectivity, transmission) =
            controls.compare(&[("Mirror", (0.92, 0.0)), ("Glass", (0.1, 0.85))], [0, 1]);
        let material = setup.material(0);
        material.reflectivity = reflectivity;
        material.transmission = transmission;
        material.refractive_index = controls.slider("Refractive index", 1.0..=2.4, 1.5);
        *setup.mesh(0) = controls
            .choice(
                "Shape",
                &[("Sphere", Shape::Sphere), ("Knot", Shape::Knot), ("Torus", Shape::Torus)],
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
    text: "A shadow map is the z-buffer as seen from the light: a point is in shadow if the map \
           holds something nearer. Its coarse texels cause stripes of shadow acne; a depth bias \
           cures that, but too much detaches the shadow. PCF softens the edges.",
    formula: "(x, y, z): the point in light space\nlit if z − bias ≤ map[x, y]\n\nPCF: percentage-closer filtering",
    scene: "shadows",
    configure: |setup, controls| {
        let has_bias =
            controls.compare(&[("No bias: shadow acne", false), ("With depth bias", true)], [0, 1]);
        let position =
            direction_from_angles(controls.slider("Light azimuth", -180.0..=180.0, -152.0), 45.0)
                * 8.0;
        let bias = controls.logarithmic("Bias, in texels", 0.1..=80.0, 2.5);
        let size = controls.logarithmic("Shadow map size", 64.0..=2048.0, 300.0) as u32;
        let filters = [
            ("Bilinear: 2x2 PCF", ShadowFilter::Bilinear),
            ("Hard: no PCF", ShadowFilter::Hard),
            ("Soft: wide PCF", ShadowFilter::Soft),
        ];
        let shadow =
            Shadow::default().with_size(size).with_filter(controls.choice("Filter", &filters));
        let shadow = shadow.with_slope_bias(0.0).with_bias(if has_bias { bias } else { 0.0 });
        let spot = Light::spot(position, DVec3::Y * 0.3 - position, 24.0)
            .with_exponent(8.0)
            .with_color(Color::new(1.1, 1.0, 0.86));
        setup.scene.lighting.lights = vec![
            spot.with_shadow(shadow),
            Light::directional([0.0, -0.2, -1.0]).with_color(Color::new(0.12, 0.13, 0.2)),
        ];
        setup.side_by_side();
        setup.show_inset("The shadow map", BufferKind::ShadowMap);
        Ok(())
    },
};

pub(super) const BLENDING: Step = Step {
    name: "blending",
    title: "Blending and fog",
    text: "Blending combines a fragment (src) with the pixel already there (dst), so translucent \
           surfaces are drawn last, back to front. Fog blends towards a fixed colour. The fog \
           factor f falls with the distance d, which gives a sense of depth.",
    formula: "alpha     a · src + (1 − a) · dst\nadditive  a · src + dst\nmultiply  src · dst\n\nf = exp(−density · d)\ncolour = f · colour + (1 − f) · fog",
    scene: "panes",
    configure: |setup, controls| {
        let is_on =
            controls.compare(&[("Opaque, no fog", false), ("Blended, with fog", true)], [0, 1]);
        let opacity = controls.slider("Opacity a", 0.0..=1.0, 0.5);
        let density = controls.slider("Fog density", 0.0..=0.3, 0.06);
        let blend = controls.choice(
            "Blend",
            &[
                ("Alpha: glass", Blend::ALPHA),
                ("Additive: glow", Blend::ADD),
                ("Multiply: tint", Blend::MULTIPLY),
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
