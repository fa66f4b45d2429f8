//! Dithering, compositing, and the alpha of the picture.

use edgewalk::*;

use crate::support::*;

fn filled(color: Color, alpha: f32, side: u32) -> Frame {
    Scene::default()
        .with_size([side; 2])
        .with_background(color)
        .with_background_alpha(alpha)
        .render()
        .unwrap()
}

fn dithered(level: u8, dither: impl Into<Dither>) -> Frame {
    let mut frame = filled(Color::gray(f32::from(level) / 255.0), 1.0, 64);
    frame.dither(dither).unwrap();
    frame
}

#[test]
fn dithering_keeps_the_mean_with_only_the_allowed_levels() {
    for method in [DitherMethod::Ordered, DitherMethod::Halftone, DitherMethod::Diffusion] {
        for level in [0, 30, 100, 128, 201, 255] {
            let frame = dithered(level, Dither::from(method).with_levels([2, 4, 256]));
            assert!(pixels(&frame).all(|(_, _, [red, green, blue, _])| red % 255 == 0
                && green % 85 == 0
                && blue == level));
            let mean =
                pixels(&frame).map(|(x, y, _)| rgb(&frame, x, y)).sum::<glam::Vec3>() / 4096.0;
            assert!(
                (mean - f32::from(level)).abs().max_element() <= 2.0,
                "{method:?} at {level}: {mean}"
            );
        }
    }
    assert_eq!(
        [127, 128].map(|level| dithered(level, DitherMethod::Nearest).as_bytes()[0]),
        [0, 255]
    );
}

#[test]
fn ordered_dither_scatters_its_dots_and_a_halftone_gathers_them() {
    let with_white_neighbour = |method| {
        let frame = dithered(64, method);
        let is_white = |x: u32, y: u32| frame.pixel(x % 64, y % 64).unwrap()[0] == 255;
        pixels(&frame)
            .filter(|&(x, y, _)| is_white(x, y) && (is_white(x + 1, y) || is_white(x + 63, y)))
            .count()
    };
    assert_eq!(with_white_neighbour(DitherMethod::Ordered), 0);
    assert!(with_white_neighbour(DitherMethod::Halftone) > 800);
    assert!(
        pixels(&dithered(128, DitherMethod::Ordered))
            .all(|(x, y, pixel)| (pixel[0] == 255) == ((x + y) % 2 == 0))
    );
}

#[test]
fn gray_is_the_luma() {
    let mut frame = filled(Color::new(1.0, 0.0, 1.0), 1.0, 1);
    frame
        .dither(Dither::from(DitherMethod::Nearest).with_levels([256; 3]).with_gray(true))
        .unwrap();
    assert_eq!(frame.as_bytes(), [73, 73, 73, 255]);
}

#[test]
fn each_mode_of_compositing_follows_its_formula() {
    let over_blue = |color: [f32; 3], alpha, mode: CompositeMode| {
        let mut frame = filled(Color::new(0.0, 0.0, 1.0), 1.0, 1);
        frame.composite(&filled(color.into(), alpha, 1), mode).unwrap();
        frame.pixel(0, 0).unwrap()
    };
    assert_eq!(over_blue([1.0, 0.5, 0.0], 0.4, CompositeMode::Over), [102, 51, 153, 255]);
    assert_eq!(over_blue([0.0; 3], 1.0, CompositeMode::NotBlack), [0, 0, 255, 255]);
    assert_eq!(over_blue([0.004, 0.0, 0.0], 1.0, CompositeMode::NotBlack), [1, 0, 0, 255]);
    assert_eq!(over_blue([0.1, 0.9, 0.1], 1.0, CompositeMode::ChromaKey), [0, 0, 255, 255]);
    assert_eq!(over_blue([1.0, 1.0, 0.0], 1.0, CompositeMode::ChromaKey), [255, 255, 0, 255]);
    // A third of the way through the fade.
    assert_eq!(over_blue([0.0, 2.0 / 3.0, 0.0], 1.0, CompositeMode::ChromaKey), [0, 57, 170, 255]);
    assert!(
        filled(Color::BLACK, 1.0, 1)
            .composite(&filled(Color::BLACK, 1.0, 2), CompositeMode::Over)
            .is_err()
    );
}

#[test]
fn a_transparent_picture_over_a_layer_equals_drawing_on_that_background() {
    let glass = Object::new(Shape::Knot.mesh())
        .with_material(colored(Color::new(1.0, 0.6, 0.2)).with_opacity(0.6));
    let scene = Scene::showing(glass)
        .with_size([64; 2])
        .with_supersampling(Supersampling::default().with_samples(4));
    let plate =
        Layer::new(solid_texture([51, 102, 204, 255]), CompositeMode::Over).with_behind(true);
    let layered = scene.clone().with_background_alpha(0.0).with_layer(plate).render().unwrap();
    let direct = scene.with_background(Color::new(0.2, 0.4, 0.8)).render().unwrap();
    assert_eq!(percent_off(layered.as_bytes(), direct.as_bytes(), 2), 0.0);
}

#[test]
fn a_saved_picture_has_straight_alpha() {
    let (folder, frame) = (folder_with(&[]), filled(Color::new(1.0, 0.5, 0.0), 0.4, 1));
    frame.save(folder.path().join("out.png")).unwrap();
    assert_eq!(frame.as_bytes(), [102, 51, 0, 102]);
    assert_eq!(image::open(folder.path().join("out.png")).unwrap().as_bytes(), [255, 128, 0, 102]);
}
