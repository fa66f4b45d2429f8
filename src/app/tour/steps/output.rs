//! Operations on the whole picture: dithering and compositing.

use crate::app::tour::step::Step;
use crate::app::window::Sizing;
use crate::{CompositeMode, Dither, DitherMethod};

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
