//! The hardware's limits, and supersampling.

use edgewalk::glam::dcamera::rh::proj::opengl;
use edgewalk::glam::{DMat4, Vec4};
use edgewalk::*;

use crate::support::*;

fn on_hardware(hardware: Hardware, size: [u32; 2], mesh: &Mesh, state: State) -> Frame {
    let mut pass = pixel_pass(size).with_hardware(hardware);
    pass.set_state(state);
    pass.draw(mesh, DMat4::IDENTITY);
    run(&pass, size).0
}

#[test]
fn affine_interpolation_is_even_on_the_screen_and_perspective_on_the_surface() {
    // It spans the picture, black at depth 1 on the left and white at depth 3 on the right.
    let corners = [[-1.0, -1.0, -1.0], [3.0, -3.0, -3.0], [3.0, 3.0, -3.0], [-1.0, 1.0, -1.0]];
    let mesh = Mesh::builder(corners)
        .colors([Vec4::W, Vec4::ONE, Vec4::ONE, Vec4::W])
        .topology(Topology::TriangleFan)
        .build()
        .unwrap();
    for (interpolation, far_weight) in
        [(Interpolation::Affine, 1.0), (Interpolation::Perspective, 1.0 / 3.0)]
    {
        let mut pass = Pass::new(DMat4::IDENTITY, opengl::frustum(-0.5, 0.5, -0.5, 0.5, 0.5, 9.0));
        pass.hardware.interpolation = interpolation;
        pass.set_state(white());
        pass.draw(&mesh, DMat4::IDENTITY);
        for (x, _, pixel) in pixels(&run(&pass, [32, 8]).0) {
            let across = (x as f32 + 0.5) / 32.0;
            assert!(
                (f32::from(pixel[0])
                    - 255.0 * across * far_weight / (1.0 - across + across * far_weight))
                    .abs()
                    < 0.51
            );
        }
    }
}

#[test]
fn vertices_snap_to_the_grid_of_the_sub_pixel_bits() {
    for bits in 1..=8 {
        // A left edge covers the sample at 0.5 until it snaps to the next line of the grid.
        let (hardware, step) =
            (Hardware::default().with_subpixel_bits(bits), 1.0 / (1 << bits) as f32);
        let covers = |left| {
            grid(&on_hardware(hardware, [1, 1], &rectangle([left, 0.0, 2.0, 1.0], 0.5), counting()))
                == ["1"]
        };
        assert!(covers(0.5 + 0.45 * step) && !covers(0.5 + 0.55 * step), "{bits} bits");
    }
    let sliver =
        Mesh::builder([[0.4, 0.4, 0.5], [0.4, 0.6, 0.5], [3.6, 0.4, 0.5]]).build().unwrap();
    assert_eq!(
        grid(&on_hardware(Hardware::default().with_subpixel_bits(0), [4, 1], &sliver, counting())),
        ["11.."]
    );
}

#[test]
fn a_fixed_point_z_buffer_holds_only_its_steps() {
    for (format, steps) in [(DepthFormat::Fixed16, 65_535.0), (DepthFormat::Fixed24, 16_777_215.0)]
    {
        let hardware = Hardware::default().with_depth_format(format);
        let stored = |depth| {
            on_hardware(hardware, [1, 1], &rectangle([0.0, 0.0, 1.0, 1.0], depth), State::default())
                .depths()[0]
        };
        assert_eq!(
            [stored(100.3 / steps), stored(99.6 / steps), stored(100.6 / steps)],
            [100.0 / steps, 100.0 / steps, 101.0 / steps]
        );
    }
}

#[test]
fn rgb565_has_32_64_and_32_levels() {
    let ramp = colored(Color::WHITE)
        .with_texture(Image::from_fn(256, 1, |x, _| [x as u8; 4]).unwrap().into());
    let hardware = Hardware::default().with_color_format(ColorFormat::Rgb565);
    for (x, _, pixel) in pixels(&on_hardware(
        hardware,
        [256, 1],
        &rectangle([0.0, 0.0, 256.0, 1.0], 0.5),
        unlit(ramp),
    )) {
        let nearest =
            |steps: f32| ((x as f32 / 255.0 * steps).round() / steps * 255.0).round() as u8;
        assert_eq!(pixel, [nearest(31.0), nearest(63.0), nearest(31.0), 255]);
    }
}

/// The level of a single pixel that is white from its left side up to `share`.
fn edge(share: f32, supersampling: Supersampling, space: ColorSpace) -> f32 {
    let half_plane =
        Object::new(rectangle([-2.0, -2.0, 2.0 * share - 1.0, 2.0], 0.0)).with_state(white());
    let scene = head_on(1, half_plane)
        .with_supersampling(supersampling)
        .with_lighting(Lighting::default().with_space(space));
    rgb(&scene.render().unwrap(), 0, 0).x
}

#[test]
fn supersampling_measures_coverage() {
    let regular = Supersampling::default().with_samples(16);
    for sixteenths in 0..=16_u8 {
        let share = f32::from(sixteenths) / 16.0;
        let columns =
            (0..4_u8).filter(|&column| (f32::from(column) + 0.5) / 4.0 < share).count() as f32;
        assert!((edge(share, regular, ColorSpace::Stored) - columns / 4.0 * 255.0).abs() <= 0.5);
        // Each jittered sample has a column of its own.
        let jittered = regular.with_pattern(SamplePattern::Jittered).with_seed(sixteenths.into());
        assert!((edge(share, jittered, ColorSpace::Stored) - share * 255.0).abs() <= 0.5);
    }
    assert_eq!(edge(0.5, regular, ColorSpace::Linear), 188.0);
}

#[test]
fn regular_supersampling_equals_shrinking_a_larger_picture() {
    let mut scene = Scene::showing(Object::load("models/vase.obj").unwrap().0).with_size([60, 60]);
    scene.fit_camera().unwrap();
    let large = scene.clone().with_size([120, 120]).render().unwrap();
    let small =
        scene.with_supersampling(Supersampling::default().with_samples(4)).render().unwrap();
    let mean = |x, y| {
        [0, 1, 2, 3]
            .map(|sample| rgb(&large, 2 * x + sample % 2, 2 * y + sample / 2))
            .iter()
            .sum::<glam::Vec3>()
            / 4.0
    };
    // Vertices snap to a finer grid in the larger picture.
    assert!(
        pixels(&small).filter(|&(x, y, _)| !rgb(&small, x, y).abs_diff_eq(mean(x, y), 3.0)).count()
            < 20
    );
}
