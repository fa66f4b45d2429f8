//! Ray tracing, compared with the rasterizer's approximations.

use glam::DVec3;

use crate::app::tour::diagram::direction_from_angles;
use crate::app::tour::step::Step;
use crate::{Color, Light, RendererKind, Shadow, Shape};

pub(super) const SHADOW_RAYS: Step = Step {
    name: "shadow-rays",
    title: "Shadow rays",
    text: "A ray tracer casts a shadow ray from each point to the light, and tests whether \
           anything blocks it; click a pixel to see one. It needs no shadow map, only a tiny offset \
           from the surface, or rounding would make the point shadow itself. Sampling an area \
           light gives a true penumbra, sharp at contact and wider far from the occluder.",
    formula: "origin = point + ε · n\n\nvisibility = unblocked shadow rays\n           / all shadow rays",
    scene: "shadows",
    configure: |setup, controls| {
        setup.scene.renderer = controls.compare(
            &[("Shadow map", RendererKind::Raster), ("Shadow rays", RendererKind::Ray)],
            [0, 1],
        );
        let radius = controls.slider("Light radius", 0.0..=2.0, 0.6);
        let position =
            direction_from_angles(controls.slider("Light azimuth", -180.0..=180.0, -165.0), 42.0)
                * 8.0;
        let size = controls.logarithmic("Shadow map size", 64.0..=2048.0, 200.0) as u32;
        let spot = Light::spot(position, DVec3::Y * 0.3 - position, 27.0)
            .with_exponent(8.0)
            .with_color(Color::new(1.15, 1.05, 0.9))
            .with_radius(radius.into());
        setup.scene.lighting.lights = vec![
            spot.with_shadow(Shadow::default().with_size(size)),
            Light::directional([0.0, -0.2, -1.0]).with_color(Color::new(0.4, 0.4, 0.48)),
        ];
        setup.scene.supersampling.samples = 25;
        setup.side_by_side();
        Ok(())
    },
};

pub(super) const REFLECTION: Step = Step {
    name: "reflection",
    title: "Ray-traced reflection",
    text: "A cube map is rendered from one point, so it lacks parallax: the sphere seems to float \
           above the floor. A reflected ray starts at the surface, and hits what is really there; \
           click the traced side to see it. \
           Scattering those rays gives the glossy reflection of a rough surface.",
    formula: "cube map  colour = map[r]\nray       colour = trace(p, r)\n\nr = d − 2(n·d)n",
    scene: "mirrors",
    configure: |setup, controls| {
        setup.scene.renderer = controls.compare(
            &[("Cube map", RendererKind::Raster), ("Ray tracing", RendererKind::Ray)],
            [0, 1],
        );
        setup.material(0).roughness = controls.slider("Roughness (rays)", 0.0..=0.4, 0.0);
        Ok(())
    },
};

pub(super) const REFRACTION: Step = Step {
    name: "refraction",
    title: "Refraction",
    text: "A glass ball is a lens, and turns what is far behind it upside down. The rasterizer \
           refracts only on entering; a traced ray refracts again on leaving, which doubles the bend \
           and shows a wider view. Click the traced side to follow a ray: inside other shapes it can \
           pass the critical angle, and be totally reflected.",
    formula: "sin(θ) = index · sin(θ')\n\ntotal internal reflection\nif sin(θ') > 1 / index",
    scene: "mirrors",
    configure: |setup, controls| {
        setup.scene.renderer = controls.compare(
            &[
                ("Refracted once", RendererKind::Raster),
                ("Refracted in and out", RendererKind::Ray),
            ],
            [0, 1],
        );
        let index = controls.slider("Refractive index", 1.0..=2.4, 1.5);
        let glass = setup.material(0);
        glass.reflectivity = 0.08;
        glass.transmission = 0.88;
        glass.refractive_index = index;
        glass.fresnel = controls.toggle("Fresnel reflection (rays)", false);
        let shapes =
            [("Sphere", Shape::Sphere), ("Cylinder", Shape::Cylinder), ("Knot", Shape::Knot)];
        *setup.mesh(0) = controls.choice("Shape", &shapes).mesh().into();
        Ok(())
    },
};

pub(super) const BOUNCES: Step = Step {
    name: "bounces",
    title: "Recursive ray tracing",
    text: "Each mirror spawns a reflected ray, which may hit another mirror, up to a maximum \
           depth. With no bounce a mirror is dark; with one it shows the room; with two, so do \
           the mirrors seen in it. Click a pixel to see its ray tree.",
    formula: "trace(ray, n) = local colour\n  + reflectivity\n    · trace(reflected ray, n − 1)",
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
    text: "A pinhole camera keeps everything sharp. A thin lens gathers rays over its whole \
           aperture, and they converge only at the focus distance. Any other point blurs into a \
           circle of confusion, which grows as the f-number falls.",
    formula: "aperture = focal length / f-number\n\nblur angle = aperture\n  · |1 / focus − 1 / distance|",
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
    text: "A camera integrates light for as long as its shutter is open. So each of a pixel's \
           rays samples a different time, and hits the objects where they are at that moment. \
           Their shadows and reflections blur with them, at no further cost.",
    formula: "pixel = the mean of trace(ray, t)\n        for t from open to close",
    scene: "billiards",
    configure: |setup, controls| {
        let is_open = controls.compare(&[("One instant", false), ("Open shutter", true)], [0, 1]);
        let time = f64::from(controls.slider("Shutter, in seconds", 0.0..=0.3, 0.12));
        setup.scene.ray.shutter = if is_open { [-time / 2.0, time / 2.0] } else { [0.0; 2] };
        Ok(())
    },
};
