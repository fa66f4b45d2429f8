//! Operations on the whole picture: anti-aliasing, dithering and compositing.

use edgewalk::glam::DMat4;
use edgewalk::{CompositeMode, Dither, DitherMethod, Msaa, SamplePattern};

use crate::tour::step::Step;
use crate::window::Sizing;

pub(super) const ANTI_ALIASING: Step = Step {
    name: "anti-aliasing",
    title: "Anti-aliasing",
    text: "With one sample per pixel, edges are jagged and thin shapes break up. Supersampling \
           (SSAA) shades several samples and averages them, and jittering them helps edges that \
           are nearly horizontal or vertical. Multisampling (MSAA) shades once per pixel, and finds \
           only coverage and depth per sample.",
    formula: "pixel = Σ sample / N",
    scene: "spokes",
    configure: |setup, controls| {
        let methods = [
            ("1 sample", (1, Msaa::Off)),
            ("4 samples", (4, Msaa::Off)),
            ("9 samples", (9, Msaa::Off)),
            ("16 samples", (16, Msaa::Off)),
            ("64 samples", (64, Msaa::Off)),
            ("2x MSAA", (1, Msaa::X2)),
            ("4x MSAA", (1, Msaa::X4)),
            ("8x MSAA", (1, Msaa::X8)),
        ];
        let (samples, msaa) = controls.compare(&methods, [0, 3]);
        setup.scene.msaa = msaa;
        let turn = DMat4::from_rotation_z(
            controls.slider("Rotation", 0.0..=30.0, 0.0).to_radians().into(),
        );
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
    text: "Quantizing to a few levels causes banding, and dithering trades it for a fine pattern \
           that the eye averages. Ordered dithering takes its thresholds from a Bayer matrix, and \
           a halftone clusters them into dots. Floyd–Steinberg diffuses each pixel's error to its \
           neighbours.",
    formula: "level = floor(c · (levels − 1)\n              + threshold[x, y])",
    scene: "tones",
    configure: |setup, controls| {
        let methods = [
            ("No dithering", DitherMethod::Nearest),
            ("Ordered (Bayer)", DitherMethod::Ordered),
            ("Halftone", DitherMethod::Halftone),
            ("Floyd–Steinberg", DitherMethod::Diffusion),
        ];
        let dither = Dither::from(controls.compare(&methods, [0, 1]))
            .with_levels([controls.integer("Levels", 2..=16, 4); 3]);
        setup.scene.dither =
            Some(dither.with_cell(6).with_gray(controls.toggle("Greyscale", false)));
        setup.sizing = Sizing::Upscaled(2);
        Ok(())
    },
};

pub(super) const COMPOSITING: Step = Step {
    name: "compositing",
    title: "Compositing",
    text: "Compositing joins separate images with a matte, which says how much of the foreground \
           to keep. Chroma keying derives the matte from a green screen, but leaves fringes \
           unless the tolerance is just right. A rasterizer knows each pixel's coverage, and \
           stores it as the alpha a.",
    formula: "over = a · front + (1 − a) · back\n\nkeyed: a = 0 where the colour is\nwithin the tolerance of green",
    scene: "green-screen",
    configure: |setup, controls| {
        let modes = [
            ("The green screen", None),
            ("Chroma key", Some(CompositeMode::ChromaKey)),
            ("Alpha: over operator", Some(CompositeMode::Over)),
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
