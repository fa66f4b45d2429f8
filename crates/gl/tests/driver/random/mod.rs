//! Seeded sequences of random calls. None may panic or touch memory that is not its own, and the
//! picture must not depend on the instruction set or the threads.

pub mod arena;
pub mod calls;
mod prelude;

use edgewalk::SimdLevel;
use edgewalk_gl::c::caught_panics;

use self::calls::{Choices, SIZE, play};
use crate::support::*;

fn picture(seed: u64, simd: SimdLevel, threads: usize) -> Vec<Pixel> {
    let canvas = Canvas::on(SIZE, simd, Some(threads));
    play(Choices::seeded(seed, 3000));
    assert_eq!(caught_panics(), 0, "with seed {seed}; EDGEWALK_DEBUG=1 prints the panic");
    canvas.buffer.clone()
}

#[test]
fn random_calls_are_survived_and_give_the_same_bytes() {
    let count = std::env::var("EDGEWALK_SEQUENCES").map_or(200, |text| text.parse().unwrap());
    let mut pictures = std::collections::BTreeSet::new();
    for seed in 0..count {
        let plain = picture(seed, SimdLevel::Scalar, 1);
        assert!(picture(seed, SimdLevel::Auto, 3) == plain, "with seed {seed}");
        pictures.insert(plain);
    }
    // Or the calls would be failing before they reach the chip.
    assert!(pictures.len() as u64 > count * 3 / 4, "only {} pictures", pictures.len());
}
