use std::f64::consts::TAU;

use super::*;

/// Applies a formula to every value on every instruction set, and checks that all agree to the bit.
macro_rules! on_every_set {
    ($values:expr, |$lanes:ident| $formula:expr) => {{
        let values: &[f32] = &$values;
        let mut results = Vec::new();
        for set in InstructionSet::all() {
            results.push(vectorized!(set, |simd| bits_of(simd, values, |$lanes| $formula)));
            results
                .push(vectorized!(set, |simd| bits_of(simd.paired(), values, |$lanes| $formula)));
        }
        assert!(
            results.iter().all(|other| *other == results[0]),
            "{} differs",
            stringify!($formula)
        );
        results[0].iter().copied().map(f32::from_bits).collect::<Vec<_>>()
    }};
}

fn bits_of<S: Simd>(simd: S, values: &[f32], formula: impl Fn(Floats<S>) -> Floats<S>) -> Vec<u32> {
    let mut results = vec![0; values.len()];
    for start in (0..values.len()).step_by(lanes::<S>()) {
        formula(Floats::load(simd, values, start)).to_bits().store(&mut results, start);
    }
    results
}

fn sweep(low: f32, high: f32) -> Vec<f32> {
    (0..=5000).map(|step| low + (high - low) * step as f32 / 5000.0).collect()
}

fn largest_error(inputs: &[f32], results: &[f32], error: impl Fn(f64, f64) -> f64) -> f64 {
    inputs
        .iter()
        .zip(results)
        .map(|(&input, &result)| error(input.into(), result.into()).abs())
        .fold(0.0, f64::max)
}

#[test]
fn functions_are_close_to_the_true_ones() {
    let positive = sweep(0.001, 40.0);
    let any = sweep(-9.0, 9.0);
    let cosines = sweep(0.98, 1.0);
    let logarithms = on_every_set!(positive, |x| x.log2());
    assert!(largest_error(&positive, &logarithms, |x, y| y - libm::log2(x)) < 1e-5);
    let powers = on_every_set!(any, |x| x.exp2());
    assert!(largest_error(&any, &powers, |x, y| y / libm::exp2(x) - 1.0) < 2e-5);
    let highlights = on_every_set!(cosines, |x| x.pow(2000.0));
    assert!(largest_error(&cosines, &highlights, |x, y| y - libm::pow(x, 2000.0)) < 2e-5);
    let sines = on_every_set!(any, |x| x.sine_of_turns());
    assert!(largest_error(&any, &sines, |x, y| y - libm::sin(x * TAU)) < 1e-5);
    let angles = on_every_set!(any, |x| Floats::turns_of(x * x - 9.0, x + 0.01));
    assert!(
        largest_error(&any, &angles, |x, y| y - libm::atan2(x + 0.01, x * x - 9.0) / TAU) < 1e-5
    );
}

#[test]
fn awkward_values_give_the_same_bits_everywhere() {
    let awkward = [
        f32::NAN,
        -f32::NAN,
        f32::INFINITY,
        f32::NEG_INFINITY,
        -0.0,
        0.0,
        1e-42,
        3e38,
        0.5,
        2.5,
        -1.5,
    ];
    let clamped = on_every_set!(awkward, |x| x.saturate());
    assert_eq!(clamped, [0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1e-42, 1.0, 0.5, 1.0, 0.0]);
    assert_eq!(on_every_set!(awkward, |x| x.min(7.0).round())[8..], [0.0, 2.0, -2.0]);
    for zero in [0.0, -0.0_f32] {
        let chosen = [
            on_every_set!([-zero, f32::NAN], |x| x.min(zero)),
            on_every_set!([-zero, f32::NAN], |x| x.max(zero)),
        ];
        assert!(chosen.concat().iter().all(|value| value.to_bits() == zero.to_bits()));
    }
    assert_eq!(on_every_set!(awkward, |x| x.log2())[..2], [-126.0; 2]);
    assert!(on_every_set!(awkward, |x| x.exp2()).iter().all(|power| power.is_normal()));
}

#[test]
fn blending_halves_rounds_to_the_nearest_level() {
    let weights: Vec<f32> = (0..=255_u8).map(f32::from).collect();
    for (from, to) in [(0, 255), (255, 0), (17, 18), (200, 73)] {
        let levels = on_every_set!(weights, |x| {
            let [from, to] =
                [from, to].map(|level| Ints::splat(x.simd(), (level << 16) | (255 - level)));
            (from.lerp_halves(to, x.to_ints()) >> 16).to_floats()
        });
        assert!((0..).zip(levels).all(
            |(weight, level)| level as i32 == (from * (256 - weight) + to * weight + 128) / 256
        ));
    }
}

#[test]
fn gathers_equal_indexing_and_stay_in_the_table() {
    let table: [u32; 16] = std::array::from_fn(|index| 100 + 3 * index as u32);
    let indices: Vec<f32> = (-3..40).map(|index| (index * 7 % 19) as f32).collect();
    let expected = |last: usize, offset: usize| -> Vec<f32> {
        indices
            .iter()
            .map(|&index| table[(index as i32 as usize).min(last) + offset] as f32)
            .collect()
    };
    assert_eq!(on_every_set!(indices, |x| x.to_ints().gather(&table).to_floats()), expected(15, 0));
    for (corner, offset) in [0, 1, 5, 6].into_iter().enumerate() {
        let inside: Vec<f32> = indices.iter().map(|index| index.abs() % 9.0).collect();
        let quads =
            on_every_set!(inside, |x| x.to_ints().gather_quads(&table, 5)[corner].to_floats());
        assert!(
            inside
                .iter()
                .zip(quads)
                .all(|(&index, value)| value == table[index as usize + offset] as f32)
        );
    }
    assert_eq!(
        on_every_set!(indices, |x| x.to_ints().look_up(&table).to_floats()),
        expected(15, 0)
    );
}

#[test]
fn quads_at_staged_indices_stay_in_the_table() {
    let table: Vec<u32> = (100..140).collect();
    let indices: Vec<f32> = (-20..70).map(|index| (index * 7 % 50) as f32).collect();
    for (corner, offset) in [0, 1, 5, 6].into_iter().enumerate() {
        let values = on_every_set!(indices, |x| {
            let mut row = Row::default();
            let at = At { simd: x.simd(), index: 3 };
            row.set_ints(at, x.to_ints());
            row.gather_quads(at, &table, 5)[corner].to_floats()
        });
        for (&index, value) in indices.iter().zip(values) {
            assert_eq!(value, table[(index as i32 as usize).min(33) + offset] as f32);
        }
    }
}

#[test]
fn packing_clamps_and_rounds_each_channel() {
    let mut values = sweep(-0.5, 1.5);
    values.extend((0..255).map(|level| (level as f32 + 0.5) / 255.0));
    values.extend([
        f32::NAN,
        -f32::NAN,
        f32::INFINITY,
        f32::NEG_INFINITY,
        3e38,
        -3e38,
        200.0,
        -0.0,
    ]);
    let pixels = on_every_set!(values, |x| {
        Rgba { rgb: Vector { x, y: 1.0 - x, z: x * 0.5 }, alpha: x * 2.0 }.pack().as_float_bits()
    });
    for (&x, pixel) in values.iter().zip(pixels) {
        let levels =
            [x, 1.0 - x, x * 0.5, x * 2.0].map(|value| (value * 255.0).round_ties_even() as u8);
        assert_eq!(pixel.to_bits().to_le_bytes(), levels, "{x}");
    }
}

#[test]
fn records_are_transposed_to_rows_and_back() {
    fn check<const N: usize>(count: usize) {
        let items = Vec::from_iter(
            (0..count).map(|item| std::array::from_fn(|word| (item * 4 + word) as f32)),
        );
        for set in InstructionSet::all() {
            let (mut rows, mut records) = (Rows::default(), vec![[7; 4]; 3 * count]);
            vectorized!(set, |simd| rows.fill_from::<_, N>(simd, &items));
            vectorized!(set, |simd| rows.write_to(simd, count, &mut records, 3));
            for (index, (item, records)) in items.iter().zip(records.chunks(3)).enumerate() {
                assert_eq!(rows.item(index)[..N], item[..]);
                assert_eq!(records, [rows.item(index).map(f32::to_bits), [7; 4], [7; 4]]);
            }
        }
    }
    for count in 1..=BATCH {
        check::<2>(count);
        check::<3>(count);
        check::<4>(count);
    }
}
