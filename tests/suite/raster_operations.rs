//! The tests, masks, blending and primitives, against OpenGL's definitions.

use edgewalk::glam::{DMat4, Vec3, Vec4, vec4};
use edgewalk::*;

use crate::support::*;

/// Each function, and whether it passes a new value that is less, equal and greater.
const COMPARISONS: [(Compare, [bool; 3]); 8] = [
    (Compare::Never, [false, false, false]),
    (Compare::Less, [true, false, false]),
    (Compare::Equal, [false, true, false]),
    (Compare::LessOrEqual, [true, true, false]),
    (Compare::Greater, [false, false, true]),
    (Compare::NotEqual, [true, false, true]),
    (Compare::GreaterOrEqual, [false, true, true]),
    (Compare::Always, [true, true, true]),
];

/// One fragment, onto a pixel that was cleared.
fn one_fragment(clear: Clear, state: State, depth: f32) -> Frame {
    let (mesh, mut pass) =
        (rectangle([0.0, 0.0, 1.0, 1.0], depth), pixel_pass([1, 1]).with_clear(clear));
    pass.set_state(state);
    pass.draw(&mesh, DMat4::IDENTITY);
    run(&pass, [1, 1]).0
}

#[test]
fn the_depth_functions_and_the_write_mask() {
    for (function, outcomes) in COMPARISONS {
        for ((depth, passes), write) in [0.25, 0.5, 0.75]
            .into_iter()
            .zip(outcomes)
            .flat_map(|case| [(case, true), (case, false)])
        {
            let test = DepthTest::default().with_function(function).with_write(write);
            let frame = one_fragment(
                Clear::to(Color::BLACK).with_depth(0.5),
                white().with_depth(test),
                depth,
            );
            assert_eq!(
                (frame.as_bytes()[0] == 255, frame.depths()[0]),
                (passes, if passes && write { depth } else { 0.5 })
            );
        }
    }
}

#[test]
fn the_stencil_functions_compare_the_masked_reference() {
    for (function, outcomes) in COMPARISONS {
        for (reference, passes) in [0xF4, 0x05, 0x16].into_iter().zip(outcomes) {
            let test = StencilTest::default()
                .with_function(function)
                .with_reference(reference)
                .with_read_mask(0x0F);
            let frame = one_fragment(
                Clear::to(Color::BLACK).with_stencil(0x85),
                white().with_stencil(test),
                0.5,
            );
            assert_eq!(
                (frame.as_bytes()[0] == 255, frame.depths()[0] < 1.0),
                (passes, passes),
                "{function:?}"
            );
        }
    }
}

#[test]
fn the_stencil_operations_in_each_outcome() {
    use StencilOperation::*;
    let after = |stored, test, depth| {
        one_fragment(
            Clear::to(Color::BLACK).with_depth(0.5).with_stencil(stored),
            white().with_stencil(test),
            depth,
        )
        .stencils()
        .unwrap()[0]
    };
    let test = StencilTest::default().with_reference(7);
    for (operation, from_0, from_255) in [
        (Keep, 0, 255),
        (Zero, 0, 0),
        (Replace, 7, 7),
        (Increment, 1, 255),
        (Decrement, 0, 254),
        (IncrementWrap, 1, 0),
        (DecrementWrap, 255, 254),
        (Invert, 255, 0),
    ] {
        for (test, depth) in [
            (test.with_pass(operation), 0.2),
            (test.with_depth_fail(operation), 0.8),
            (test.with_function(Compare::Never).with_fail(operation), 0.2),
        ] {
            assert_eq!(
                (after(0, test, depth), after(255, test, depth)),
                (from_0, from_255),
                "{test:?}"
            );
        }
    }
    assert_eq!(
        after(
            0x33,
            test.with_depth_fail(Zero).with_fail(Zero).with_pass(Invert).with_write_mask(0x0F),
            0.2
        ),
        0x3C
    );
}

#[test]
fn a_fragment_that_fails_the_alpha_test_touches_no_buffer() {
    let state = unlit(
        colored(Color::WHITE)
            .with_texture(solid_texture([255, 255, 255, 100]))
            .with_alpha_cutoff(0.5),
    );
    let frame = one_fragment(
        Clear::to(Color::BLACK),
        state.with_stencil(StencilTest::default().with_pass(StencilOperation::Invert)),
        0.5,
    );
    assert_eq!((frame.as_bytes()[0], frame.depths()[0], frame.stencils().unwrap()[0]), (0, 1.0, 0));
}

#[test]
fn every_blend_factor_and_equation() {
    use BlendFactor::*;
    let (source, stored, constant) =
        (vec4(0.8, 0.4, 0.2, 0.7), vec4(0.2, 0.4, 0.0, 0.4), vec4(0.1, 0.5, 0.9, 0.3));
    let gray = Vec4::splat;
    let factors = [
        (Zero, Vec4::ZERO),
        (One, Vec4::ONE),
        (SourceColor, source),
        (OneMinusSourceColor, 1.0 - source),
        (DestinationColor, stored),
        (OneMinusDestinationColor, 1.0 - stored),
        (SourceAlpha, gray(0.7)),
        (OneMinusSourceAlpha, gray(0.3)),
        (DestinationAlpha, gray(0.4)),
        (OneMinusDestinationAlpha, gray(0.6)),
        (ConstantColor, constant),
        (OneMinusConstantColor, 1.0 - constant),
        (ConstantAlpha, gray(0.3)),
        (OneMinusConstantAlpha, gray(0.7)),
        (SourceAlphaSaturate, gray(0.6).with_w(1.0)),
    ];
    let clear = Clear::default().with_color(((stored.truncate() / stored.w).into(), stored.w));
    for ((ours, our_share), (theirs, their_share)) in
        factors.into_iter().flat_map(|first| factors.map(|second| (first, second)))
    {
        let (from, onto) = (source * our_share, stored * their_share);
        for (equation, expected) in [
            (BlendEquation::Add, from + onto),
            (BlendEquation::Subtract, from - onto),
            (BlendEquation::ReverseSubtract, onto - from),
            (BlendEquation::Min, source.min(stored)),
            (BlendEquation::Max, source.max(stored)),
        ] {
            let blend = Blend::new(BlendFunction::new(ours, theirs).with_equation(equation))
                .with_constant_color(constant.truncate().into())
                .with_constant_alpha(constant.w);
            let frame = one_fragment(
                clear,
                unlit(colored(source.truncate().into()).with_opacity(source.w).with_blend(blend)),
                0.5,
            );
            let result = Vec4::from(frame.pixel(0, 0).unwrap().map(f32::from));
            assert!(
                result.abs_diff_eq(expected.clamp(Vec4::ZERO, Vec4::ONE) * 255.0, 0.51),
                "{blend:?}"
            );
        }
    }
}

#[test]
fn the_colour_mask_keeps_the_other_channels() {
    let masked = |mask| {
        one_fragment(
            Clear::default().with_color((Color::BLACK, 0.2)),
            white().with_color_mask(mask),
            0.5,
        )
    };
    assert_eq!(
        masked(ColorMask { green: false, alpha: false, ..ColorMask::ALL }).as_bytes(),
        [255, 0, 255, 51]
    );
    assert_eq!(
        (masked(ColorMask::NONE).as_bytes(), masked(ColorMask::NONE).depths()),
        (&[0, 0, 0, 51][..], &[0.5][..])
    );
}

#[test]
fn polygon_offset_adds_slope_and_units() {
    // The depth grows by 1/16 per column.
    let slope =
        Mesh::builder([[0.0, -8.0, 0.0], [0.0, 8.0, 0.0], [8.0, 0.0, 0.5]]).build().unwrap();
    let depth = |factor, units| {
        draw([4, 1], &[(&slope, white().with_polygon_offset(PolygonOffset::new(factor, units)))])
            .depths()[1]
    };
    assert_eq!([depth(0.0, 0.0), depth(2.0, 0.0)], [1.5 / 16.0, 3.5 / 16.0]);
    assert!((depth(0.0, 1024.0) - depth(0.0, 0.0) - 1.0 / 16_384.0).abs() < 1e-7);
}

#[test]
fn scissor_viewport_and_clip_planes_bound_the_drawing() {
    let (size, whole) = ([6, 4], rectangle([-9.0, -9.0, 20.0, 20.0], 0.5));
    let scissored = counting().with_scissor(Rectangle { x: -2, y: 1, width: 5, height: 2 });
    assert_eq!(grid(&draw(size, &[(&whole, scissored)])), ["......", "111...", "111...", "......"]);
    let clipped =
        counting().with_clip_plane([1.0, -1.0, 0.0, -0.5]).with_clip_plane([-1.0, 0.0, 0.0, 5.0]);
    assert_eq!(grid(&draw(size, &[(&whole, clipped)])), [".1111.", "..111.", "...11.", "....1."]);

    let (left_half, mut pass) = (rectangle([-9.0, 0.0, 3.0, 9.0], 0.5), pixel_pass(size));
    pass.viewport = Some(Rectangle { x: 1, y: 1, width: 4, height: 2 });
    pass.set_state(counting());
    pass.draw(&left_half, DMat4::IDENTITY);
    assert_eq!(grid(&run(&pass, size).0), ["......", ".11...", ".11...", "......"]);
}

fn strokes(topology: Topology, points: &[[f32; 2]], state: State) -> Vec<String> {
    let mesh = Mesh::builder(points.iter().map(|&[x, y]| Vec3::new(x, y, 0.5)))
        .topology(topology)
        .build()
        .unwrap();
    grid(&draw([8, 5], &[(&mesh, state)]))
}

#[test]
fn a_line_has_one_pixel_per_step_in_either_direction() {
    let flat = ["11......", "..11....", "....11..", "......11", "........"];
    assert_eq!(strokes(Topology::Lines, &[[0.0, 0.0], [8.0, 4.0]], counting()), flat);
    assert_eq!(strokes(Topology::Lines, &[[8.0, 4.0], [0.0, 0.0]], counting()), flat);
    assert_eq!(strokes(Topology::Lines, &[[-8e6, -4e6], [8e6, 4e6]], counting()), flat);
    let steep = ["11......", "11......", ".11.....", ".11.....", "........"];
    assert_eq!(
        strokes(Topology::Lines, &[[0.5, 0.0], [2.5, 4.0]], counting().with_line_width(2.0)),
        steep
    );
}

#[test]
fn points_are_squares_and_wireframes_are_edges() {
    let points =
        strokes(Topology::Points, &[[1.5, 1.5], [7.9, 4.2]], counting().with_point_size(3.0));
    assert_eq!(points, ["111.....", "111.....", "111.....", "......11", "......11"]);
    let triangle = [[0.5, 0.5], [0.5, 4.5], [4.5, 4.5]];
    let outline = strokes(
        Topology::Triangles,
        &triangle,
        counting().with_polygon_mode(PolygonMode::Wireframe),
    );
    assert_eq!(outline, ["2.......", "11......", "1.1.....", "1..1....", "1111...."]);
    let corners =
        strokes(Topology::Triangles, &triangle, counting().with_polygon_mode(PolygonMode::Points));
    assert_eq!(corners, ["1.......", "........", "........", "........", "1...1..."]);
    let culled = strokes(
        Topology::Triangles,
        &triangle,
        counting().with_polygon_mode(PolygonMode::Wireframe).with_cull(Cull::Front),
    );
    assert_eq!(culled, ["........"; 5]);
}

#[test]
fn colours_run_along_a_line() {
    let line = Mesh::builder([[0.0, 0.5, 0.5], [4.0, 0.5, 0.5]])
        .colors([Vec4::W, Vec4::ONE])
        .topology(Topology::Lines)
        .build()
        .unwrap();
    let frame = draw([4, 1], &[(&line, white())]);
    assert_eq!(
        pixels(&frame).map(|(_, _, pixel)| pixel[0]).collect::<Vec<_>>(),
        [32, 96, 159, 223]
    );
}
