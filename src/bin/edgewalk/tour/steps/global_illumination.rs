//! Ray tracing and radiosity, compared with the rasterizer's approximations.

use edgewalk::glam::DVec3;
use edgewalk::{Color, Light, RendererKind, Shadow, Shape};

use crate::tour::step::{Step, direction_from_angles};

pub(super) const SHADOW_RAYS: Step = Step {
    name: "shadow-rays",
    title: "Shadow rays",
    text: "A ray tracer asks the scene itself: is anything between this point and the light? That needs no texels and no \
           bias. Rays to different points of a large light give a true penumbra, which is sharp where things touch and wide \
           where they are far apart.",
    formula: "lit = the share of the rays to the\n      light that hit nothing",
    scene: "shadows",
    configure: |setup, controls| {
        setup.scene.renderer = controls.compare(
            &[("Shadow map", RendererKind::Raster), ("Shadow rays", RendererKind::Ray)],
            [0, 1],
        );
        let radius = controls.slider("Light's radius", 0.0..=2.0, 0.6);
        let position =
            direction_from_angles(controls.slider("Light's angle", -180.0..=180.0, -165.0), 42.0)
                * 8.0;
        let size = controls.logarithmic("Map's size", 64.0..=2048.0, 200.0) as u32;
        let spot = Light::spot(position, DVec3::Y * 0.3 - position, 27.0)
            .with_exponent(8.0)
            .with_color(Color::new(1.15, 1.05, 0.9))
            .with_radius(radius.into());
        setup.scene.lighting.lights = vec![
            spot.with_shadow(Shadow::default().with_size(size)),
            Light::directional([0.0, -0.2, -1.0]).with_color(Color::new(0.4, 0.4, 0.48)),
        ];
        setup.scene.supersampling.samples = 25;
        Ok(())
    },
};

pub(super) const REFLECTION: Step = Step {
    name: "reflection",
    title: "True reflection",
    text: "A cube map is drawn from one point, so it is wrong for all that is near: the ball seems to float above its own \
           floor. A reflected ray starts where the surface is, and finds what is really there. Scatter those rays, and the \
           mirror turns rough.",
    formula: "cube map  colour = map[r]\nray       colour = trace(p, r)\n\nr = d − 2(n·d)n",
    scene: "mirrors",
    configure: |setup, controls| {
        setup.scene.renderer = controls
            .compare(&[("Cube map", RendererKind::Raster), ("Rays", RendererKind::Ray)], [0, 1]);
        setup.material(0).roughness = controls.slider("Roughness, for rays", 0.0..=0.4, 0.0);
        Ok(())
    },
};

pub(super) const REFRACTION: Step = Step {
    name: "refraction",
    title: "Refraction",
    text: "The pipeline bends a ray once, as if glass had no far side. A traced ray is bent going in and again coming out, so \
           a ball turns the world upside down. A ray that meets the inside too flatly cannot leave, and is totally reflected.",
    formula: "sin(θ) = index · sin(θ')\n\nno way out if sin(θ') > 1 / index",
    scene: "mirrors",
    configure: |setup, controls| {
        setup.scene.renderer = controls.compare(
            &[("Bent once", RendererKind::Raster), ("Bent in and out", RendererKind::Ray)],
            [0, 1],
        );
        let index = controls.slider("Glass's index", 1.0..=2.4, 1.5);
        let glass = setup.material(0);
        glass.reflectivity = 0.08;
        glass.transmission = 0.88;
        glass.refractive_index = index;
        let shapes = [("Ball", Shape::Sphere), ("Rod", Shape::Cylinder), ("Knot", Shape::Knot)];
        *setup.mesh(0) = controls.choice("Shape", &shapes).mesh().into();
        Ok(())
    },
};

pub(super) const BOUNCES: Step = Step {
    name: "bounces",
    title: "Bounces",
    text: "Each mirror sends a ray on, and that may meet another mirror. With no bounce a mirror is dark; with one it shows \
           the room, and dark mirrors in it; with two, those show the room too. Click a pixel to see its tree of rays.",
    formula: "trace(ray, n) = own colour\n  + reflectivity\n    · trace(reflected ray, n − 1)",
    scene: "three-balls",
    configure: |setup, controls| {
        let depths = [("No bounce", 0), ("1 bounce", 1), ("2 bounces", 2), ("8 bounces", 8)];
        setup.scene.ray.depth = controls.compare(&depths, [1, 2]);
        let reflectivity = controls.slider("Reflectivity", 0.0..=1.0, 0.8);
        (0..3).for_each(|ball| setup.material(ball).reflectivity = reflectivity);
        Ok(())
    },
};

pub(super) const DEPTH_OF_FIELD: Step = Step {
    name: "depth-of-field",
    title: "Depth of field",
    text: "A pinhole draws everything sharp. A lens gathers rays over its whole opening, and they meet again at one distance \
           only. A point at any other spreads into a circle of confusion, which grows as the f-number falls.",
    formula: "opening = focal length / f-number\n\nblur's angle = opening\n  · |1 / focus − 1 / distance|",
    scene: "marbles",
    configure: |setup, controls| {
        let has_lens = controls.compare(&[("Pinhole", false), ("Thin lens", true)], [0, 1]);
        setup.scene.ray.focus_distance =
            Some(controls.slider("Focus, in metres", 0.2..=0.8, 0.36).into());
        let f_number = controls.logarithmic("f-number", 1.0..=22.0, 2.8);
        setup.scene.ray.f_number = has_lens.then_some(f_number.into());
        Ok(())
    },
};

pub(super) const MOTION_BLUR: Step = Step {
    name: "motion-blur",
    title: "Motion blur",
    text: "A shutter stays open for a while, and the film sums all that passes. So each of a pixel's rays gets a moment of its \
           own, and meets the objects where they are just then. Their shadows and reflections blur with them, at no further \
           cost.",
    formula: "pixel = the mean of trace(ray, t)\n        for t from open to close",
    scene: "billiards",
    configure: |setup, controls| {
        let is_open = controls.compare(&[("One instant", false), ("Open shutter", true)], [0, 1]);
        let time = f64::from(controls.slider("Shutter, in seconds", 0.0..=0.3, 0.12));
        setup.scene.ray.shutter = if is_open { [-time / 2.0, time / 2.0] } else { [0.0; 2] };
        Ok(())
    },
};

pub(super) const COLOR_BLEEDING: Step = Step {
    name: "color-bleeding",
    title: "Radiosity",
    text: "Every lit surface is a light itself, and tints its neighbours; the ambient term is one guess for all of that. \
           Radiosity cuts the room into patches, and passes the light among them until it is spent. The answer holds for \
           every camera, so turn the room.",
    formula: "B[i] = E[i] + ρ[i] · Σ F[i,j] · B[j]\n\nF[i,j]: the share of i's sky\n        that j fills",
    scene: "room",
    configure: |setup, controls| {
        let methods =
            [("Ambient term", RendererKind::Raster), ("Radiosity", RendererKind::Radiosity)];
        setup.scene.renderer = controls.compare(&methods, [0, 1]);
        setup.scene.exposure = controls.logarithmic("Exposure", 0.25..=4.0, 2.0);
        if setup.scene.renderer == RendererKind::Radiosity {
            // The spot light only approximates the emissive panel for the rasterizer.
            setup.scene.lighting.lights.clear();
        }
        Ok(())
    },
};
