//! Which pixels are drawn, and in which order.

use edgewalk::glam::dcamera::rh::proj::opengl;
use edgewalk::glam::{DMat4, Vec2, Vec3, vec2};
use edgewalk::*;
use proptest::prelude::*;

use crate::support::*;

const SIZE: [u32; 2] = [83, 53];

/// A shaken grid over -1 to 1. It stays a tiling, since no point leaves its own cell.
fn tiling(shakes: &[[f32; 2]], place: impl Fn(Vec2) -> Vec3) -> Mesh {
    let side = shakes.len().isqrt() as u32;
    let point = |(index, &shake): (u32, &[f32; 2])| {
        place(
            (vec2((index % side) as f32, (index / side) as f32) + Vec2::from(shake))
                / (side - 1) as f32
                * 2.0
                - 1.0,
        )
    };
    let cells = (0..side * (side - 1)).filter(|index| index % side != side - 1);
    let indices =
        cells.flat_map(|low| [low, low + 1, low + side + 1, low, low + side + 1, low + side]);
    Mesh::builder((0..).zip(shakes).map(point)).indices(indices).build().unwrap()
}

fn shakes() -> impl Strategy<Value = Vec<[f32; 2]>> {
    let shake = || prop_oneof![Just(0.0), -0.2..0.2_f32];
    (3..14_usize).prop_flat_map(move |side| prop::collection::vec([shake(), shake()], side * side))
}

fn hits_everything_once(frame: &Frame) -> bool {
    pixels(frame).all(|(_, _, pixel)| pixel[0] == 1)
}

/// One of each way through the pipeline, by the bits of `choice`.
fn state(choice: u32, color: [f32; 3]) -> State {
    use Compare::*;
    let holes =
        Image::from_fn(4, 4, |x, y| [255, 200, 150, if (x + y) % 2 == 0 { 255 } else { 0 }])
            .unwrap();
    let material = colored(color.into());
    let mut state = unlit(match choice % 7 {
        0 => material.with_opacity(0.5),
        1 => material.with_blend(Blend::MULTIPLY),
        2 => material.with_texture(holes.into()).with_alpha_cutoff(0.5),
        _ => material,
    });
    state.depth.function = [Less, Less, Less, Less, LessOrEqual, Greater, NotEqual, Always]
        [(choice >> 8) as usize % 8];
    state.depth.write = !(choice >> 12).is_multiple_of(5);
    let stencil = StencilTest::default()
        .with_function(GreaterOrEqual)
        .with_reference(1)
        .with_pass(StencilOperation::Increment);
    state.stencil = (choice >> 16).is_multiple_of(4).then_some(stencil);
    state.color_mask.green = !(choice >> 20).is_multiple_of(8);
    state
}

/// The same picture by the plain route: every fragment shaded, through the general tests and blending.
fn without_short_cuts(mut state: State) -> State {
    let replace = Blend::new(BlendFunction::new(BlendFactor::One, BlendFactor::Zero))
        .with_alpha(Blend::ALPHA.alpha);
    let blend = state.material.blend.unwrap_or(if state.material.opacity < 1.0 {
        Blend::ALPHA
    } else {
        replace
    });
    state.material =
        Material::clone(&state.material).with_blend(blend.with_constant_alpha(0.5)).into();
    state.stencil.get_or_insert_default();
    state
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn a_tiling_hits_every_pixel_once(shakes in shakes(), reach in prop_oneof![Just(64.0), 60.0..200.0_f32, 1e4..1e7_f32]) {
        let mesh = tiling(&shakes, |point| (point * reach + vec2(41.5, 26.5)).extend(0.5));
        prop_assert!(hits_everything_once(&draw(SIZE, &[(&mesh, counting())])));
    }

    /// A vector that would reach past the last pixel is moved, which must not show. The far tiling is
    /// drawn first, so all of it passes the depth test and none of it may be shaded.
    #[test]
    fn a_picture_of_any_size_is_covered_to_its_last_pixel(shakes in shakes(), size in [1..140_u32, 1..35_u32]) {
        let half = vec2(size[0] as f32, size[1] as f32) / 2.0;
        let [far, near] = [(1.9, 0.75), (1.3, 0.25)].map(|(reach, depth)| tiling(&shakes, |point| (point * half * reach + half).extend(depth)));
        let mut pass = pixel_pass(size);
        for (mesh, color) in [(&far, Color::gray(0.5)), (&near, Color::WHITE)] {
            pass.set_state(unlit(colored(color)));
            pass.draw(mesh, DMat4::IDENTITY);
        }
        for level in SimdLevel::available() {
            let mut frame = Frame::new(size[0], size[1]).unwrap();
            let counters = Pipeline::new().with_simd(level).unwrap().run(&pass, &mut frame).unwrap();
            let area = u64::from(size[0] * size[1]);
            prop_assert_eq!((counters.fragments_tested, counters.fragments_passed, counters.fragments_shaded), (2 * area, 2 * area, area));
            prop_assert!(pixels(&frame).all(|(_, _, pixel)| pixel == [255; 4]) && frame.depths().iter().all(|&depth| depth == 0.25));
        }
    }

    /// The floor passes behind the eye and beyond the guard band. Each slab of depth cuts it, and a
    /// clip plane cuts each slab in two.
    #[test]
    fn a_tiling_hits_every_pixel_once_after_clipping(shakes in shakes(), tilt in 0.6..1.5_f64, turn in 0.0..6.0_f64, reach in 30.0..3000.0_f32) {
        let mesh = tiling(&shakes, |point| Vec3::new(point.x * reach, -1.0, point.y * reach));
        let mut pass = Pass::new(DMat4::from_rotation_x(tilt), opengl::perspective(0.8, 1.5, 0.01, 50.0)).with_clear(Clear::to(Color::BLACK));
        pass.set_state(counting());
        pass.draw(&mesh, DMat4::from_rotation_y(turn));
        let (frame, counters) = run(&pass, SIZE);
        prop_assert!(counters.triangles_clipped > 0 && hits_everything_once(&frame));

        pass.set_state(counting().with_clip_plane([1.0, 0.0, 0.3, 0.2]));
        pass.draw(&mesh, DMat4::from_rotation_y(turn));
        pass.set_state(counting().with_clip_plane([-1.0, 0.0, -0.3, -0.2]));
        pass.draw(&mesh, DMat4::from_rotation_y(turn));
        // The two halves are different polygons, whose own edges may snap apart by 1/256 pixel.
        prop_assert!(pixels(&run(&pass, SIZE).0).filter(|(_, _, pixel)| pixel[0] != 2).count() <= 2);
    }

    #[test]
    fn the_deferred_path_equals_drawing_each_fragment_in_order(
        draws in prop::collection::vec(
            (any::<u32>(), [0.0..1.0_f32, 0.0..1.0, 0.0..1.0], prop::collection::vec([-20.0..100.0_f32, -20.0..70.0, 0.0..1.0], 9)),
            1..14,
        ),
        format in prop::sample::select(vec![DepthFormat::Float32, DepthFormat::Fixed24]),
    ) {
        let mesh = |points: &[[f32; 3]]| Mesh::builder(points.to_vec()).texcoords(points.iter().map(|p| [p[0] / 30.0, p[2]])).build().unwrap();
        let meshes: Vec<_> = draws.iter().map(|(_, _, points)| mesh(points)).collect();
        let empty_pass = || {
            let mut pass = pixel_pass(SIZE);
            pass.hardware.depth_format = format;
            pass
        };
        let mut together = empty_pass();
        for (mesh, &(choice, color, _)) in meshes.iter().zip(&draws) {
            together.set_state(state(choice, color));
            together.draw(mesh, DMat4::IDENTITY);
        }

        let (mut in_order, mut pipeline) = (draw(SIZE, &[]), Pipeline::new().with_threads(1).unwrap());
        for (choice, color, points) in &draws {
            for triangle in points.chunks(3).map(mesh) {
                let mut pass = empty_pass().with_clear(Clear::default());
                pass.set_state(without_short_cuts(state(*choice, *color)));
                pass.draw(&triangle, DMat4::IDENTITY);
                pipeline.run(&pass, &mut in_order).unwrap();
            }
        }
        let (deferred, _) = run(&together, SIZE);
        prop_assert!(same(&deferred, &in_order) && deferred.stencils().is_none_or(|values| Some(values) == in_order.stencils()));
    }
}

#[test]
fn writing_whole_vectors_equals_writing_under_a_mask() {
    const SIZE: [u32; 2] = [128, 20];
    // No vector's width divides it.
    const STRIP: u32 = 7;
    let cover = |colors: [[f32; 4]; 3]| {
        let corners = [[-1.0, -1.0, 0.5], [-1.0, 50.0, 0.5], [300.0, -1.0, 0.5]];
        Mesh::builder(corners).colors(colors).build().unwrap()
    };
    let under = cover([[1.0, 0.1, 0.5, 1.0], [0.0, 1.0, 0.2, 1.0], [0.3, 0.0, 1.0, 1.0]]);
    let over = cover([[0.2, 0.9, 0.0, 0.1], [1.0, 0.0, 0.7, 0.9], [0.0, 0.4, 1.0, 0.6]]);
    let adding = Blend::new(BlendFunction::new(BlendFactor::One, BlendFactor::One));
    for blend in [Blend::ALPHA, Blend::ADD, Blend::MULTIPLY, adding] {
        let blended = unlit(colored(Color::WHITE).with_blend(blend)).with_depth(DepthTest::OFF);
        let layers = [(&under, white()), (&over, blended)];
        let in_strips = (0..SIZE[0]).step_by(STRIP as usize).flat_map(|x| {
            let scissor = Rectangle { x: x as i32, y: 0, width: STRIP, height: SIZE[1] };
            layers.clone().map(|(mesh, state)| (mesh, state.with_scissor(scissor)))
        });
        let whole = draw(SIZE, &layers);
        assert!(same(&whole, &draw(SIZE, &Vec::from_iter(in_strips))), "{blend:?}");
        assert!(!same(&whole, &draw(SIZE, &layers[..1])), "{blend:?}");
    }
}

#[test]
fn skipping_the_depth_test_equals_one_that_always_passes_but_writes_no_depth() {
    let near = rectangle([3.0, 3.0, 60.0, 40.0], 0.2);
    let far = rectangle([20.0, 10.0, 80.0, 50.0], 0.7);
    let with_far = |depth| {
        let gray = unlit(colored(Color::gray(0.5))).with_depth(depth);
        draw(SIZE, &[(&near, white()), (&far, gray)])
    };
    let skipped = with_far(DepthTest::OFF);
    assert!(skipped.to_rgba() == with_far(DepthTest::OFF.with_write(true)).to_rgba());
    assert!(skipped.depths() == draw(SIZE, &[(&near, white())]).depths());
}

#[test]
fn the_counters_tell_what_each_unit_did() {
    let (far, near, hidden) = (
        rectangle([0.0, 0.0, 8.0, 4.0], 0.6),
        rectangle([0.0, 0.0, 4.0, 4.0], 0.3),
        rectangle([0.0, 0.0, 2.0, 2.0], 0.9),
    );
    let others = Mesh::builder(
        [
            [[0.0, 0.0, 0.5], [4.0, 0.0, 0.5], [0.0, 4.0, 0.5]], // Faces away.
            [[0.6, 0.6, 0.5], [0.6, 0.9, 0.5], [0.9, 0.6, 0.5]], // Lies between samples.
            [[9.0, 0.0, 0.5], [9.0, 4.0, 1.5], [12.0, 0.0, 0.5]], // Crosses the far plane, beside the picture.
        ]
        .concat(),
    )
    .build()
    .unwrap();
    let mut pass = pixel_pass([8, 4]);
    for mesh in [&far, &near, &hidden, &others] {
        pass.draw(mesh, DMat4::IDENTITY);
    }
    let counters = run(&pass, [8, 4]).1;
    assert_eq!((counters.vertices, counters.triangles), (21, 9));
    assert_eq!(
        (counters.triangles_culled, counters.triangles_missed, counters.triangles_clipped),
        (1, 2, 1)
    );
    assert_eq!(counters.spans, 8 + 7 + 3);
    assert_eq!(
        (counters.fragments_tested, counters.fragments_passed, counters.fragments_shaded),
        (52, 48, 32)
    );
}

#[test]
fn more_geometry_than_fits_at_once_is_drawn_in_order() {
    let (mesh, size) = (Shape::Plane.mesh_with_segments(300).unwrap(), [40, 20]);
    let mut pass = pixel_pass(size);
    for copy in 0..20_u8 {
        pass.set_state(
            unlit(colored(Color::gray(f32::from(copy) / 255.0))).with_depth(DepthTest::OFF),
        );
        let upright = DMat4::from_scale([20.0, 20.0, 1.0].into())
            * DMat4::from_rotation_x(std::f64::consts::FRAC_PI_2);
        pass.draw(
            &mesh,
            DMat4::from_translation([20.0 + 2.0 * f64::from(copy), 10.0, 0.5].into()) * upright,
        );
    }
    assert!(pixels(&run(&pass, size).0).all(|(x, _, pixel)| u32::from(pixel[0]) == x / 2));
}
