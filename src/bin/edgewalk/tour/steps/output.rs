//! Operations on the whole picture: anti-aliasing, dithering and compositing.

use edgewalk::glam::DMat4;
use edgewalk::{CompositeMode, Dither, DitherMethod, SamplePattern};

use crate::tour::step::Step;
use crate::window::Sizing;

pub(super) const ANTI_ALIASING: Step = Step {
    name: "anti-aliasing",
    title: "Anti-aliasing",
    text: "With one sample, a pixel is all inside a triangle or all outside: edges become stairs, and thin things fall apart. \
           The mean of several samples tells how much of the pixel is covered. Jittering them helps the edges that are nearly \
           level or upright.",
    formula: "pixel = Σ sample / N",
    scene: "spokes",
    configure: |setup, controls| {
        let counts = [
            ("1 sample", 1),
            ("4 samples", 4),
            ("9 samples", 9),
            ("16 samples", 16),
            ("64 samples", 64),
        ];
        let samples = controls.compare(&counts, [0, 3]);
        let turn =
            DMat4::from_rotation_z(controls.slider("Turn", 0.0..=30.0, 0.0).to_radians().into());
        (0..setup.scene.objects.len()).for_each(|object| setup.transform(object, turn));
        let pattern = controls.choice(
            "Pattern",
            &[("Jittered", SamplePattern::Jittered), ("Regular", SamplePattern::Regular)],
        );
        setup.scene.supersampling =
            setup.scene.supersampling.with_samples(samples).with_pattern(pattern);
        setup.sizing = Sizing::Upscaled(6);
        Ok(())
    },
};

pub(super) const DITHERING: Step = Step {
    name: "dithering",
    title: "Dithering and halftones",
    text: "With only a few levels, rounding leaves bands. A threshold that varies from pixel to pixel keeps the mean right, \
           and the eye does the averaging. Ordered dither scatters the thresholds, a halftone gathers them into dots, and \
           diffusion hands each pixel's error on to its neighbours.",
    formula: "level = floor(c · (levels − 1)\n              + threshold[x, y])",
    scene: "tones",
    configure: |setup, controls| {
        let methods = [
            ("Rounded", DitherMethod::Nearest),
            ("Ordered dither", DitherMethod::Ordered),
            ("Halftone", DitherMethod::Halftone),
            ("Error diffusion", DitherMethod::Diffusion),
        ];
        let dither = Dither::from(controls.compare(&methods, [0, 1]))
            .with_levels([controls.integer("Levels", 2..=16, 4); 3]);
        setup.scene.dither = Some(dither.with_cell(6).with_gray(controls.toggle("Gray", false)));
        setup.sizing = Sizing::Upscaled(2);
        Ok(())
    },
};

pub(super) const COMPOSITING: Step = Step {
    name: "compositing",
    title: "Compositing",
    text: "Pictures that were made apart are joined by a matte, which says how much of the upper one to keep. A green screen \
           gives the matte away by its colour, but fringes the edges unless the tolerance is just right. A rasterizer knows each pixel's coverage, and \
           keeps it as the alpha a.",
    formula: "out = a · upper + (1 − a) · lower\n\nkeyed: a = 0 where the colour is\nwithin the tolerance of green",
    scene: "green-screen",
    configure: |setup, controls| {
        let modes = [
            ("The green screen", None),
            ("Keyed by colour", Some(CompositeMode::ChromaKey)),
            ("Joined by alpha", Some(CompositeMode::Over)),
        ];
        let mode = controls.compare(&modes, [0, 1]);
        let composite = &mut setup.scene.layers[0].composite;
        composite.tolerance = controls.slider("Tolerance", 0.0..=1.1, 0.55);
        composite.softness = controls.slider("Softness", 0.0..=0.6, 0.2);
        match mode {
            None => setup.scene.layers.clear(),
            Some(CompositeMode::Over) => {
                composite.mode = CompositeMode::Over;
                setup.scene.background_alpha = 0.0;
            }
            Some(_) => {}
        }
        Ok(())
    },
};
