use glam::{DVec4, Vec2, Vec3, Vec4, vec2, vec3};
use proptest::prelude::*;

use super::pyramid::{TexelCoord, opposite_edge};
use super::sampler::Sampler;
use super::summed_area::SatEntry;
use super::*;
use crate::simd::{At, BATCH, Floats, Ints, Row, plain};

fn random_image(width: u32, height: u32) -> Image {
    Image::from_fn(width, height, |x, y| crate::random::hash_pair(x, y).to_le_bytes()).unwrap()
}

/// Samples the first vector of footprints.
fn texels(set: InstructionSet, texture: &Texture, footprints: &Differentials) -> Rows {
    let pixels = &Row::default();
    let mut texels = Rows::default();
    let request = Request { footprints, count: 1, space: ColorSpace::Stored, pixels, sample: 0 };
    texture.object().sample(set, request, &mut Differentials::default(), &mut texels);
    texels
}

/// One footprint's levels, which every instruction set must agree on.
fn sample(texture: &Texture, center: Vec3, derivatives: [Vec2; 2]) -> Vec4 {
    let mut footprints = Differentials::default();
    footprints.center.fill_from(crate::simd::plain(), &[center.to_array()]);
    footprints
        .derivatives
        .iter_mut()
        .zip(derivatives)
        .for_each(|(rows, step)| rows.fill_from(crate::simd::plain(), &[step.to_array()]));
    let on = |set| Vec4::from(texels(set, texture, &footprints).item(0)) * 255.0;
    let results: Vec<_> = InstructionSet::all().into_iter().map(on).collect();
    assert!(
        results.iter().all(|&result| result == results[0] && result.is_finite()),
        "{results:?}"
    );
    results[0]
}

fn at_point(texture: &Texture, center: Vec3) -> Vec4 {
    sample(texture, center, [Vec2::ZERO; 2])
}

/// OpenGL's wrapping of whole texels.
fn wrapped(image: &Image, wrap: [Wrap; 2], texel: [i32; 2]) -> DVec4 {
    let [x, y] = [0, 1].map(|axis| {
        let index = texel[axis];
        let size = image.size()[axis] as i32;
        match wrap[axis] {
            Wrap::Repeat => index.rem_euclid(size),
            Wrap::Mirror => index.rem_euclid(2 * size).min((-1 - index).rem_euclid(2 * size)),
            Wrap::Clamp => index.clamp(0, size - 1),
        }
    });
    image.texel(x, y).to_le_bytes().map(f64::from).into()
}

/// The mean over a rectangle in texels, texel by texel.
fn summed_directly(image: &Image, wrap: [Wrap; 2], center: [f64; 2], length: [f64; 2]) -> DVec4 {
    let overlaps = |axis: usize| {
        let low = center[axis] - length[axis] / 2.0;
        let high = center[axis] + length[axis] / 2.0;
        let overlap =
            move |texel: i32| (texel, high.min(f64::from(texel + 1)) - low.max(f64::from(texel)));
        (low.floor() as i32..high.ceil() as i32).map(overlap)
    };
    let terms = overlaps(1).flat_map(|(y, tall)| {
        overlaps(0).map(move |(x, wide)| wrapped(image, wrap, [x, y]) * wide * tall)
    });
    terms.sum::<DVec4>() / (length[0] * length[1])
}

fn wraps() -> impl Strategy<Value = [Wrap; 2]> {
    prop::array::uniform2(prop::sample::select(&[Wrap::Repeat, Wrap::Mirror, Wrap::Clamp][..]))
}

proptest! {
    #![proptest_config(crate::seeded(1500))]

    #[test]
    fn a_summed_area_lookup_equals_the_directly_summed_rectangle(
        size in [1..12_u32, 1..12_u32],
        wrap in wraps(),
        center in [-9.0..9.0_f32, -9.0..9.0_f32],
        sides in [0.0..7.0_f32, -0.5..0.5_f32, -0.2..0.2_f32, 0.0..1.5_f32],
    ) {
        let image = random_image(size[0], size[1]);
        let texture = Texture::from(image.clone()).with_filter(Filter::SummedArea).with_wrap(wrap);
        let derivatives = [vec2(sides[0], sides[1]), vec2(sides[2], sides[3])];
        let texels = |vector: Vec2| [0, 1].map(|axis| f64::from(vector[axis]) * f64::from(size[axis]));
        let length = texels(derivatives[0].abs() + derivatives[1].abs()).map(|side| side.max(1.0));
        let expected = summed_directly(&image, wrap, texels(center.into()), length);
        prop_assert!(sample(&texture, Vec2::from(center).extend(0.0), derivatives).abs_diff_eq(expected.as_vec4(), 1e-3));
    }

    #[test]
    fn point_filters_follow_their_formulas(size in [1..12_u32, 1..12_u32], wrap in wraps(), center in [-3.0..3.0_f32, -3.0..3.0_f32]) {
        let image = random_image(size[0], size[1]);
        let position = [0, 1].map(|axis| f64::from(center[axis]) * f64::from(size[axis]));
        let eased = position.map(|value| {
            let fraction = (value - 0.5).rem_euclid(1.0);
            value - fraction + fraction * fraction * (3.0 - 2.0 * fraction)
        });
        // A square of one texel weighs its four texels bilinearly.
        for (filter, expected, tolerance) in [
            (Filter::Nearest, wrapped(&image, wrap, position.map(|value| value.floor() as i32)), 1e-3),
            (Filter::Bilinear, summed_directly(&image, wrap, position, [1.0; 2]), 1.5),
            (Filter::Hermite, summed_directly(&image, wrap, eased, [1.0; 2]), 2.5),
        ] {
            let texture = Texture::from(image.clone()).with_filter(filter).with_wrap(wrap);
            prop_assert!(at_point(&texture, Vec2::from(center).extend(0.0)).abs_diff_eq(expected.as_vec4(), tolerance), "{filter:?}");
        }
    }
}

#[test]
fn a_summed_area_entry_holds_the_sum_of_the_largest_texture() {
    let largest = 255 * u64::from(crate::limits::TEXTURE_SIDE).pow(2);
    assert_eq!(
        SatEntry::new([largest, largest - 1, 1, 0]).sums().to_array().map(|sum| sum as u64),
        [largest, largest - 1, 1, 0]
    );
}

#[test]
fn a_footprint_that_wraps_a_million_times_gives_the_mean() {
    let image = random_image(7, 5);
    let mean = summed_directly(&image, [Wrap::Repeat; 2], [3.5, 2.5], [7.0, 5.0]).as_vec4();
    let texture = Texture::from(image).with_filter(Filter::SummedArea);
    assert!(
        sample(&texture, vec3(0.3, 0.8, 0.0), [Vec2::X * 1e6, Vec2::Y * 1e6])
            .abs_diff_eq(mean, 1e-3)
    );
}

#[test]
fn mip_levels_halve_any_size_and_keep_a_ramp_in_place() {
    let ramp = Image::from_fn(101, 6, |x, _| [(2 * x + 1) as u8, 0, 0, 255]).unwrap();
    let pyramid = ramp.pyramid(ColorSpace::Stored);
    let sizes: Vec<_> = (0..=pyramid.last_level).map(|level| pyramid.size(level)).collect();
    assert_eq!(sizes, [[101, 6], [50, 3], [25, 1], [12, 1], [6, 1], [3, 1], [1, 1]]);
    for (level, [width, _]) in sizes.into_iter().enumerate() {
        for x in 0..width {
            let red = pyramid.texel(level, TexelCoord { layer: 0, x: x as i32, y: 0 }) & 0xFF;
            assert!(
                (red as f32 - 202.0 * (x as f32 + 0.5) / width as f32).abs() <= 1.5,
                "level {level}, texel {x}"
            );
        }
    }
}

#[test]
fn mip_levels_in_linear_light_keep_the_brightness() {
    let stripes = Image::from_fn(2, 2, |x, _| [255 * x as u8; 4]).unwrap();
    let mean =
        |space| stripes.pyramid(space).texel(1, TexelCoord { layer: 0, x: 0, y: 0 }).to_le_bytes();
    assert_eq!(
        (mean(ColorSpace::Stored), mean(ColorSpace::Linear)),
        ([128; 4], [188, 188, 188, 128])
    );
}

#[test]
fn the_level_is_the_logarithm_of_the_longer_step_plus_the_bias() {
    // Stripes two texels wide are white here in levels 0 and 1, and gray from level 2 on.
    let texture =
        Texture::from(Image::from_fn(16, 16, |x, _| [if x % 4 < 2 { 255 } else { 0 }; 4]).unwrap());
    let red = |texture: &Texture, level: f32| {
        sample(
            texture,
            vec3(1.0 / 16.0, 0.5, 0.0),
            [Vec2::X / 32.0, Vec2::Y * libm::exp2f(level) / 16.0],
        )
        .x
        .round()
    };
    assert_eq!([1.0, 1.25, 2.0].map(|level| red(&texture, level)), [255.0, 223.0, 128.0]);
    assert_eq!(red(&texture.clone().with_lod_bias(-1.0), 2.25), 223.0);
    assert_eq!(
        [1.4, 1.6].map(|level| red(&texture.clone().with_filter(Filter::Mipmap), level)),
        [255.0, 128.0]
    );
}

#[test]
fn the_trilinear_filter_gives_a_batch_what_it_gives_each_footprint_alone() {
    let image = random_image(64, 32);
    let texture = Texture::from(image.clone());
    let sampler = Sampler::flat(image.pyramid(ColorSpace::Stored), texture.object().sampling());
    // Magnified, between two levels, past the last, and then with one footprint that differs.
    let derivatives =
        [(0.001, 0.002), (0.05, 0.055), (5.0, 6.0), (0.001, 0.02), (0.3, 0.001), (0.05, 5.0)];
    for ((usual, odd), count) in
        derivatives.into_iter().flat_map(|derivatives| [(derivatives, 37), (derivatives, BATCH)])
    {
        let mut footprints = Differentials::default();
        for index in 0..count {
            footprints.center.set_item(index, Vec4::new(0.13, 0.07, 0.0, 0.0) * index as f32);
            let step = if index == count - 1 { odd } else { usual };
            footprints.derivatives[0].set_item(index, Vec4::X * step);
        }
        let footprints = &footprints;
        let pixels = &Row::default();
        let request = Request { footprints, count, space: ColorSpace::Stored, pixels, sample: 0 };
        for set in InstructionSet::all() {
            let mut texels = Rows::default();
            texture.object().sample(set, request, &mut Differentials::default(), &mut texels);
            for at in (0..count).map(|index| At { simd: plain(), index }) {
                let level = sampler.level_of_detail(&request, at);
                let alone = sampler.trilinear(level, &sampler.center(&request, at)).to_color();
                assert_eq!(Vec4::from(texels.item(at.index)), alone.first(), "{usual} {odd}");
            }
        }
    }
}

#[test]
fn the_addressing_for_repeating_textures_equals_the_general_one() {
    let image = random_image(37, 16);
    let flat = Sampler::flat(
        image.pyramid(ColorSpace::Stored),
        Texture::from(image.clone()).object().sampling(),
    );
    // Every footprint names layer 0, so only the path differs.
    let mut layered = flat;
    layered.layered = true;
    assert!(flat.is_flat_and_repeating() && !layered.is_flat_and_repeating());
    let mut footprints = Differentials::default();
    for index in 0..BATCH {
        footprints.center.set_item(index, Vec4::new(0.13, -0.07, 0.0, 0.0) * (index as f32 - 99.0));
        footprints.derivatives[0].set_item(index, Vec4::X * 0.002 * index as f32);
    }
    let (footprints, pixels) = (&footprints, &Row::default());
    let request =
        Request { footprints, count: BATCH, space: ColorSpace::Stored, pixels, sample: 0 };
    for filter in [Filter::Bilinear, Filter::Trilinear] {
        let texture = Texture::from(image.clone()).with_filter(filter).object();
        for set in InstructionSet::all() {
            let [fast, general] = [flat, layered].map(|sampler| {
                let mut texels = Rows::default();
                texture.filter_image(set, sampler, request, &mut texels);
                Vec::from_iter((0..BATCH).map(|index| texels.item(index)))
            });
            assert_eq!(fast, general, "{filter:?}");
        }
    }
}

#[test]
fn a_footprint_of_at_most_a_texel_has_no_lod_above_zero() {
    let lod = |length_squared| Floats::apply_to_one(length_squared, Floats::log2);
    let up_to_one = (0..=1.0_f32.to_bits()).rev().step_by(251).map(f32::from_bits);
    assert!(up_to_one.chain([1.0_f32.next_down(), f32::NAN]).all(|length| lod(length) <= 0.0));
}

#[test]
fn mip_levels_keep_their_own_borders_and_the_lanes_know_their_sizes() {
    for [width, height] in [[1, 1], [1, 700], [700, 1], [2, 2], [37, 300], [256, 256], [513, 9]] {
        let image = random_image(width, height);
        let pyramid = image.pyramid(ColorSpace::Stored);
        for level in 0..=pyramid.last_level {
            let size = pyramid.size(level);
            let in_lanes = pyramid.level(Ints::splat(plain(), level as i32)).size;
            assert_eq!(in_lanes.map(|side| side.lane(0) as u32), size);
            let [columns, rows] = size.map(|side| -1..=side as i32);
            for (x, y) in rows.flat_map(|y| columns.clone().map(move |x| (x, y))) {
                let position = TexelCoord { layer: 0, x, y };
                let repeated = pyramid.texel(level, opposite_edge(position, size));
                assert_eq!(
                    pyramid.texel(level, position),
                    repeated,
                    "{width}x{height}, level {level}"
                );
            }
        }
    }
}

#[test]
fn brute_force_is_the_mean_over_the_footprint() {
    let image = random_image(16, 16);
    let texture = Texture::from(image.clone()).with_filter(Filter::BruteForce);
    // A sheared parallelogram, as the mean of many bilinear samples.
    let center = vec2(0.3, 0.6);
    let derivatives = [vec2(0.4, 0.15), vec2(-0.1, 0.2)];
    let bilinear = |tap: u32| {
        let fraction = |cell: u32| (cell as f32 + 0.5) / 100.0 - 0.5;
        let point =
            (center + derivatives[0] * fraction(tap % 100) + derivatives[1] * fraction(tap / 100))
                * 16.0;
        summed_directly(&image, texture.wrap, point.as_dvec2().into(), [1.0; 2])
    };
    let expected = (0..10_000).map(bilinear).sum::<DVec4>() / 10_000.0;
    assert!(sample(&texture, center.extend(0.0), derivatives).abs_diff_eq(expected.as_vec4(), 1.0));
}

#[test]
fn every_filter_and_source_survives_awkward_footprints() {
    use Filter::*;
    let image = random_image(5, 3);
    let filters = [
        Nearest,
        Bilinear,
        Hermite,
        Mipmap,
        Trilinear,
        Anisotropic,
        SummedArea,
        BruteForce,
        Jittered,
        Poisson,
        PoissonDisc,
    ];
    let others = [
        Texture::from(Volume::from_slices(&[image.clone(), image.clone()]).unwrap()),
        CubeMap::from_fn(4, |direction| direction.extend(1.0)).unwrap().into(),
        Pattern::new(PatternKind::Marble).into(),
        Pattern::new(PatternKind::Checker).into(),
    ];
    for texture in filters
        .map(|filter| Texture::from(image.clone()).with_filter(filter))
        .into_iter()
        .chain(others)
    {
        for (value, wrap) in [
            (f32::NAN, Wrap::Clamp),
            (f32::INFINITY, Wrap::Repeat),
            (-3e38, Wrap::Mirror),
            (0.0, Wrap::Repeat),
        ] {
            let levels = sample(
                &texture.clone().with_wrap([wrap; 2]),
                Vec3::splat(value),
                [Vec2::splat(value); 2],
            );
            assert!(
                levels.min_element() > -0.5 && levels.max_element() < 255.5,
                "{texture:?} at {value}"
            );
        }
    }
}

#[test]
fn poisson_disc_points_keep_their_distance() {
    let points = multitap::best_candidate_points();
    for count in [16, 64, 256] {
        let gap = |a: usize, b: usize| (Vec2::from(points[a]) - Vec2::from(points[b])).length();
        let least = (0..count).flat_map(|a| (0..a).map(move |b| gap(a, b))).fold(1.0, f32::min);
        assert!(least > 0.55 / (count as f32).sqrt(), "{count} points are only {least} apart");
    }
}

fn directions() -> impl Iterator<Item = Vec3> {
    let components = [-1.0, -0.99, -0.4, 0.0, 0.7, 0.99, 1.0];
    (0..343).filter_map(move |index| {
        Vec3::from([1, 7, 49].map(|position| components[index / position % 7])).try_normalize()
    })
}

/// Each texel holds its own direction, so a seam or a face that is turned would show at once.
#[test]
fn a_cube_map_is_smooth_across_edges_and_corners_at_every_level() {
    let encode = |direction: Vec3| (direction * 0.5 + 0.5).extend(1.0);
    let texture = Texture::from(CubeMap::from_fn(64, encode).unwrap());
    for direction in directions() {
        assert!(
            at_point(&texture, direction).abs_diff_eq(encode(direction) * 255.0, 2.0),
            "{direction}"
        );
    }
    let blurred = texture.with_lod_bias(12.0);
    let either_side =
        [0.999, 1.001].map(|z| sample(&blurred, vec3(1.0, 0.2, z), [Vec2::Y * 1e-4; 2]));
    assert!(either_side[0].abs_diff_eq(either_side[1], 1.0));
}

#[test]
fn a_panorama_has_its_middle_ahead_and_its_top_above() {
    let panorama = Image::from_fn(256, 128, |x, y| [x as u8, 2 * y as u8, 0, 255]).unwrap();
    let texture = Texture::from(CubeMap::from_panorama(&panorama).unwrap());
    for (direction, red, green) in
        [(Vec3::NEG_Z, 127.5, 127.0), (Vec3::X, 191.5, 127.0), (vec3(-1.0, 1.0, 0.0), 63.5, 63.0)]
    {
        assert!(
            at_point(&texture, direction).abs_diff_eq(Vec4::new(red, green, 0.0, 255.0), 1.5),
            "{direction}"
        );
    }
}

#[test]
fn a_volume_blends_its_slices_and_wraps() {
    let slices = [0, 100, 200, 40].map(|level| Image::from_fn(2, 2, |_, _| [level; 4]).unwrap());
    let texture = Texture::from(Volume::from_slices(&slices).unwrap());
    let reds = |texture: &Texture| {
        [0.0, 0.3125, 0.625].map(|r| at_point(texture, vec3(0.5, 0.5, r)).x.round())
    };
    assert_eq!(reds(&texture), [20.0, 75.0, 200.0]);
    assert_eq!(reds(&texture.clone().with_wrap([Wrap::Clamp; 2])), [0.0, 75.0, 200.0]);
    assert_eq!(reds(&texture.with_filter(Filter::Nearest)), [0.0, 100.0, 200.0]);
}

#[test]
fn regular_patterns_follow_their_formulas() {
    let pattern = |kind| Texture::from(Pattern::new(kind));
    let red = |kind, s, t| at_point(&pattern(kind), vec3(s, t, 0.0)).x.round();
    assert_eq!([0.2, 0.7, -0.2].map(|s| red(PatternKind::Stripes, s, 0.3)), [0.0, 255.0, 255.0]);
    assert_eq!(
        [0.0, 1.0 / 6.0, 0.5].map(|s| red(PatternKind::SmoothStripes, s, 0.3)),
        [0.0, 64.0, 255.0]
    );
    assert_eq!(
        [(0.2, 0.2), (0.7, 0.2), (0.7, 0.7)].map(|(s, t)| red(PatternKind::Checker, s, t)),
        [0.0, 255.0, 0.0]
    );
    assert_eq!([0.5, 0.5625, 0.625].map(|s| red(PatternKind::Ripples, s, 0.5)), [0.0, 255.0, 0.0]);
    assert_eq!([2.5, 2.99].map(|s| red(PatternKind::Dimples, s, 0.5)), [0.0, 255.0]);
    // From 0.3 to 0.6, a third is white.
    assert_eq!(
        sample(&pattern(PatternKind::Stripes), Vec3::X * 0.45, [Vec2::X * 0.3, Vec2::ZERO])
            .x
            .round(),
        85.0
    );
}

#[test]
fn noise_is_smooth_balanced_and_seeded() {
    let along_a_line = |kind, seed| -> Vec<f32> {
        let texture = Texture::from(Pattern::new(kind).with_octaves(1)).with_seed(seed);
        (0..3000)
            .map(|step| at_point(&texture, vec3(0.007, 0.003, -0.005) * step as f32).x)
            .collect()
    };
    let noise = along_a_line(PatternKind::Noise, 0);
    assert!(noise.windows(2).all(|pair| (pair[0] - pair[1]).abs() < 12.0));
    assert!((noise.iter().sum::<f32>() / 3000.0 - 127.5).abs() < 8.0);
    assert!(noise.iter().any(|&level| level < 70.0) && noise.iter().any(|&level| level > 185.0));
    assert_ne!(noise, along_a_line(PatternKind::Noise, 1));
    let turbulence = along_a_line(PatternKind::Turbulence, 0);
    assert!(
        noise
            .iter()
            .zip(turbulence)
            .all(|(noise, turbulence)| ((noise * 2.0 - 255.0).abs() - turbulence).abs() < 0.01)
    );
}

#[test]
fn wood_has_rings_and_marble_has_veins() {
    let plain = |kind| {
        Texture::from(
            Pattern::new(kind)
                .with_octaves(0)
                .with_colors([crate::Color::BLACK, crate::Color::WHITE]),
        )
    };
    let ring = |radius: f32, angle, r| {
        at_point(&plain(PatternKind::Wood), (Vec2::from_angle(angle) * radius + 0.5).extend(r))
            .x
            .round()
    };
    assert_eq!(
        [ring(3.0 / 18.0, 1.0, 0.0), ring(3.85 / 18.0, 2.0, 0.4), ring(3.85 / 18.0, 5.0, 9.0)],
        [0.0, 255.0, 255.0]
    );
    let vein = |s| at_point(&plain(PatternKind::Marble), vec3(s, 0.0, 0.3)).x;
    assert!(vein(0.5) < 10.0 && vein(0.25) > 254.0 && vein(0.125) > 200.0);
}

#[test]
fn downsampling_whole_rows_equals_filtering_each_texel() {
    let texel = |[x, y, z]: [u32; 3]| ((x * 8 + y) * 8 + z + 1).wrapping_mul(0x9E37_79B9);
    let rows = Vec::from_iter(
        (0..64).map(|row| Vec::from_iter((0..75).map(|x| texel([x, row % 8, row / 8])))),
    );
    for space in [ColorSpace::Stored, ColorSpace::Linear] {
        let filter = BoxFilter::new(space);
        for (size, [y, z]) in [([74, 4, 1], [1, 0]), ([75, 1, 1], [0, 0]), ([74, 7, 5], [2, 1])] {
            let mut next = [0; 37];
            filter.color_row(size, [y, z], |[y, z]| &rows[(y + z * 8) as usize], &mut next);
            assert_eq!(next, std::array::from_fn(|x| filter.color(size, [x as u32, y, z], texel)));
        }
    }
}
