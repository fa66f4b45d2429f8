//! Multisampling in the chip: coverage, depth and stencil for each sample, and shading for each pixel.

use edgewalk::glam::{DMat4, Vec2, Vec3, Vec4};
use edgewalk::registers::*;
use edgewalk::*;
use proptest::prelude::*;

use crate::registers::{clear_all, flat_color, in_pixels};
use crate::support::*;

pub const ALL: [Msaa; 3] = [Msaa::X2, Msaa::X4, Msaa::X8];

/// Vulkan's standard sample locations, from the pixel's top left corner.
pub fn positions(msaa: Msaa) -> Vec<Vec2> {
    let all: &[[f32; 2]] = match msaa.samples() {
        2 => &[[0.75, 0.75], [0.25, 0.25]],
        4 => &[[0.375, 0.125], [0.875, 0.375], [0.125, 0.625], [0.625, 0.875]],
        _ => &[
            [0.5625, 0.3125],
            [0.4375, 0.6875],
            [0.8125, 0.5625],
            [0.3125, 0.1875],
            [0.1875, 0.8125],
            [0.0625, 0.4375],
            [0.6875, 0.9375],
            [0.9375, 0.0625],
        ],
    };
    all.iter().map(|&position| position.into()).collect()
}

fn samples(frame: &Frame) -> Vec<Frame> {
    (0..frame.msaa().samples()).map(|number| frame.sample(number).unwrap()).collect()
}

/// The red of each sample of one pixel.
fn reds(frame: &Frame, x: u32, y: u32) -> Vec<u8> {
    samples(frame).iter().map(|sample| sample.pixel(x, y).unwrap()[0]).collect()
}

#[test]
fn the_samples_lie_at_the_standard_positions() {
    for msaa in ALL {
        for (number, position) in positions(msaa).into_iter().enumerate() {
            // With the top-left rule, a square of one sub-pixel holds the point at its top left.
            let [x, y] = (position + 1.0).to_array();
            let dot = rectangle([x, y, x + 1.0 / 256.0, y + 1.0 / 256.0], 0.5);
            let (frame, _) = draw_multisampled([3, 3], msaa, &[(&dot, white())]);
            let expected: Vec<_> = (0..msaa.samples() as usize)
                .map(|each| if each == number { 255 } else { 0 })
                .collect();
            assert_eq!(reds(&frame, 1, 1), expected);
            assert_eq!(
                frame.pixel(1, 1).unwrap()[0],
                (255.0 / msaa.samples() as f32).round() as u8
            );
        }
    }
}

/// A triangle in one colour, and the registers that it is drawn with.
#[derive(Clone, Debug)]
struct FlatTriangle {
    points: [(f32, f32, f32); 3],
    color: [f32; 4],
    kind: u8,
}

impl FlatTriangle {
    fn any() -> impl Strategy<Value = Self> {
        let on_samples = (-32..1400).prop_map(|sixteenths| sixteenths as f32 / 16.0);
        let coordinate =
            prop_oneof![6 => on_samples, 3 => 20.0_f32..26.0, 1 => -30_000.0_f32..30_000.0];
        let point = (coordinate.clone(), coordinate, -0.1_f32..1.1);
        let color = proptest::array::uniform4(0.0_f32..1.2);
        (proptest::array::uniform3(point), color, 0_u8..15).prop_map(|(points, color, kind)| Self {
            points,
            color,
            kind,
        })
    }

    fn record(&self, list: &mut CommandList) {
        let mut output = OutputBlock::default();
        let mut tests = DepthStencilBlock::default();
        let mut raster = RasterBlock { cull: Cull::None, ..RasterBlock::default() };
        let counting = StencilTest::default()
            .with_pass(StencilOperation::Increment)
            .with_depth_fail(StencilOperation::Invert);
        match self.kind {
            0 => output.blend = Some(Blend::ALPHA),
            1 => output.alpha_test = Some(AlphaTest::new(Compare::Greater, 0.3)),
            2 => tests.stencil = Some(counting),
            3 => tests.stencil = Some(StencilTest::default().with_function(Compare::NotEqual)),
            4 => output.color_mask = ColorMask { red: false, ..ColorMask::ALL },
            5 => raster.scissor = Some(Rectangle { x: 11, y: 5, width: 51, height: 19 }),
            6 => raster.polygon_mode = PolygonMode::Wireframe,
            7..10 => {
                output = OutputBlock {
                    blend: Some(Blend::ALPHA),
                    order: FragmentOrder::FarToNear,
                    ..output
                };
                tests.depth.write = false;
            }
            12..15 => tests.depth.function = Compare::GreaterOrEqual,
            _ => {}
        }
        list.set_material(flat_color(Vec4::from(self.color).min(Vec4::ONE)));
        list.set_output(output);
        list.set_depth_stencil(tests);
        list.set_raster(raster);
        let mesh =
            Mesh::builder(self.points.map(Vec3::from)).normals([Vec3::Z; 3]).build().unwrap();
        list.draw(&mesh, DMat4::IDENTITY);
    }
}

fn draw_flat(
    triangles: &[FlatTriangle],
    level: SimdLevel,
    msaa: Msaa,
    offset: Vec2,
    store: SampleStore,
) -> (Frame, Counters) {
    const SIZE: [u32; 2] = [83, 37];
    let mut list = CommandList::default();
    list.set_sample_store(store);
    list.clear(clear_all());
    list.set_transform(TransformBlock {
        supersample: Supersample { offset, ..Supersample::CENTER },
        ..in_pixels(SIZE)
    });
    triangles.iter().for_each(|triangle| triangle.record(&mut list));
    let mut frame = Frame::new(SIZE[0], SIZE[1]).unwrap().with_msaa(msaa);
    let mut pipeline = Pipeline::new().with_simd(level).unwrap().with_threads(1).unwrap();
    let counters = pipeline.execute(&list, &mut frame).unwrap();
    (frame, counters)
}

proptest! {
    #![proptest_config(seeded(200))]

    /// Flat colours are the same wherever they are shaded, so the plain path is the exact reference.
    #[test]
    fn each_sample_equals_a_plain_picture_drawn_at_its_position(
        triangles in proptest::collection::vec(FlatTriangle::any(), 1..14),
        msaa in proptest::sample::select(&ALL[..]),
    ) {
        let plain = |position: Vec2| draw_flat(&triangles, SimdLevel::Auto, Msaa::Off, position - 0.5, SampleStore::Keep).0;
        let expected: Vec<_> = positions(msaa).into_iter().map(plain).collect();
        let (discarded, expected_counters) = draw_flat(&triangles, SimdLevel::Auto, msaa, Vec2::ZERO, SampleStore::Discard);
        for level in SimdLevel::available() {
            let (frame, counters) = draw_flat(&triangles, level, msaa, Vec2::ZERO, SampleStore::Keep);
            for (sample, expected) in samples(&frame).iter().zip(&expected) {
                prop_assert!(same(sample, expected) && sample.stencils() == expected.stencils(), "{level}");
            }
            prop_assert!(same(&frame, &discarded) && counters == expected_counters, "{level}");
        }
        prop_assert_eq!(discarded.depths(), expected[0].depths());
        for (index, &resolved) in discarded.as_bytes().iter().enumerate() {
            let sum: f32 = expected.iter().map(|sample| f32::from(sample.as_bytes()[index])).sum();
            prop_assert!((sum / expected.len() as f32 - f32::from(resolved)).abs() <= 0.5);
        }
    }

    #[test]
    fn a_mesh_that_tiles_the_screen_covers_each_sample_once(
        shifts in proptest::collection::vec((-4..=4, -4..=4), 81),
        cell in proptest::sample::select(&[1.5_f32, 7.0, 40.0, 9000.0][..]),
        msaa in proptest::sample::select(&ALL[..]),
    ) {
        let side = (6.0 * cell).min(150.0) as u32;
        // Its vertices often lie on samples.
        let vertex = |(number, (x, y)): (usize, &(i32, i32))| {
            let place = |line: usize, shift: i32| ((line as f32 - 1.0 + shift as f32 / 20.0) * cell * 16.0).round() / 16.0;
            Vec3::new(place(number % 9, *x), place(number / 9, *y), 0.5)
        };
        let quads = (0..64).map(|quad| quad / 8 * 9 + quad % 8);
        let indices = quads.flat_map(|first| [0, 1, 9, 1, 10, 9].map(|offset| first + offset));
        let mesh = Mesh::builder(shifts.iter().enumerate().map(vertex)).indices(indices).build().unwrap();
        let (frame, _) = draw_multisampled([side; 2], msaa, &[(&mesh, counting())]);
        for sample in samples(&frame) {
            prop_assert!(pixels(&sample).all(|(.., color)| color[0] == 1));
        }
    }
}

#[test]
fn a_triangle_is_shaded_once_per_pixel_at_its_centre() {
    // Red grows from 0 to 1 over four pixels. The right edge cuts the last of them before its centre.
    let points = [[0.0, -9.0, 0.5], [3.4, -9.0, 0.5], [3.4, 900.0, 0.5]];
    let colors = points.map(|[x, ..]| [x / 4.0, 0.0, 0.0, 1.0]);
    let mesh = Mesh::builder(points).colors(colors).build().unwrap();
    let (frame, counters) = draw_multisampled([4, 1], Msaa::X4, &[(&mesh, white())]);
    assert_eq!(reds(&frame, 1, 0), [96; 4]);
    assert_eq!(reds(&frame, 3, 0), [223, 0, 223, 0]);
    assert_eq!([counters.fragments_tested, counters.fragments_shaded], [4, 4]);
}

#[test]
fn a_fragment_whose_samples_are_all_covered_later_is_not_shaded() {
    let far = rectangle([0.0, 0.0, 8.0, 8.0], 0.9);
    let near = rectangle([0.0, 0.0, 8.0, 8.0], 0.1);
    let alone = draw_multisampled([8, 8], Msaa::X4, &[(&near, white())]).1;
    let both = draw_multisampled([8, 8], Msaa::X4, &[(&far, white()), (&near, white())]).1;
    assert_eq!(both.fragments_passed, 2 * alone.fragments_passed);
    assert_eq!(both.fragments_shaded, alone.fragments_shaded);
}

#[test]
fn alpha_to_coverage_covers_and_writes_depth_in_proportion() {
    let wall = rectangle([0.0, 0.0, 9.0, 9.0], 0.5);
    for (msaa, sixteenths) in
        ALL.into_iter().flat_map(|msaa| (0..=16).map(move |sixteenths| (msaa, sixteenths)))
    {
        let material = colored(Color::WHITE)
            .with_opacity(sixteenths as f32 / 16.0)
            .with_alpha_to_coverage(true);
        let (frame, _) = draw_multisampled([9, 9], msaa, &[(&wall, unlit(material))]);
        let covered = (sixteenths * msaa.samples() + 8) / 16;
        for (sample, number) in samples(&frame).iter().zip(0..) {
            let expected = if number < covered { (255, 0.5) } else { (0, 1.0) };
            assert_eq!(
                (sample.pixel(4, 0).unwrap()[0], sample.depths()[4]),
                expected,
                "{msaa:?} {sixteenths}"
            );
        }
    }
}

#[test]
fn with_multisample_off_every_sample_gets_the_pixels_centre() {
    let triangle =
        Mesh::builder([[1.0, 1.0, 0.2], [3.3, 19.0, 0.5], [18.0, 6.2, 0.9]]).build().unwrap();
    let drawn = |msaa, raster| {
        let mut list = CommandList::default();
        list.clear(clear_all());
        list.set_transform(in_pixels([20, 20]));
        list.set_raster(raster);
        list.draw(&triangle, DMat4::IDENTITY);
        let mut frame = Frame::new(20, 20).unwrap().with_msaa(msaa);
        Pipeline::new().execute(&list, &mut frame).unwrap();
        frame
    };
    let raster = RasterBlock { multisample: false, ..RasterBlock::default() };
    let plain = drawn(Msaa::Off, raster);
    assert!(samples(&drawn(Msaa::X4, raster)).iter().all(|sample| same(sample, &plain)));
    let masked = drawn(Msaa::X4, RasterBlock { sample_mask: 0b0110, ..raster });
    assert_eq!(reds(&masked, 6, 7), [0, 255, 255, 0]);
}

#[test]
fn samples_last_from_pass_to_pass_until_the_picture_is_changed() {
    let half = rectangle([0.0, 0.0, 0.5, 1.0], 0.2);
    let behind = rectangle([0.0, 0.0, 1.0, 1.0], 0.8);
    let (mut frame, _) = draw_multisampled([1, 1], Msaa::X4, &[(&half, white())]);
    let mut second = pixel_pass([1, 1]).with_clear(Clear::default());
    second.set_state(unlit(colored(Color::gray(0.2))));
    second.draw(&behind, DMat4::IDENTITY);
    Pipeline::new().run(&second, &mut frame).unwrap();
    assert_eq!(reds(&frame, 0, 0), [255, 51, 255, 51]);

    let whole = Rectangle { x: 0, y: 0, width: 1, height: 1 };
    frame.blit(&draw([1, 1], &[(&behind, unlit(colored(Color::gray(0.4))))]), whole, whole);
    Pipeline::new().run(&second, &mut frame).unwrap();
    assert_eq!(reds(&frame, 0, 0), [102; 4]);
    assert_eq!(frame.sample(1).unwrap().depths(), [0.8]);
    assert!(frame.sample(4).unwrap_err().to_string().contains("no sample 4"));
}
