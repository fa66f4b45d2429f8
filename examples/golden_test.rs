//! A golden test for your own crate: `cargo test --example golden_test`.
//!
//! The picture is the same on every machine, so the tolerance is zero. `cargo run --example golden_test`
//! stores a new one.

use edgewalk::{Frame, Result, Scene};

const GOLDEN: &str = "examples/golden_test.png";

fn draw() -> Result<Frame> {
    Scene::load("models/gem.obj")?.with_size([96, 72]).render()
}

fn main() -> Result<()> {
    draw()?.save(GOLDEN)
}

#[test]
fn the_gem_looks_as_it_did() -> Result<()> {
    let comparison = draw()?.compare_with_file(GOLDEN, 0)?;
    if !comparison.is_same() {
        comparison.heat_map().save(std::env::temp_dir().join("gem-differences.png"))?;
    }
    assert!(comparison.is_same(), "{comparison}");
    Ok(())
}
