//! Every scene in `scenes/`, at a third of its size, equals its picture in `tests/golden/` exactly.
//!
//! A failure writes ours, the expected picture and their difference side by side into `target/tmp/`.
//! `EDGEWALK_BLESS=1 cargo test golden` stores the new pictures instead, and their digests for
//! `edgewalk selftest`.

use std::path::Path;

use edgewalk::Frame;
use image::RgbaImage;

use crate::support::*;

/// Writes the comparison, and returns a line that says where.
pub fn write_difference(name: &Path, ours: &Frame, expected: &RgbaImage) -> String {
    let [width, height] = ours.size();
    let sheet = RgbaImage::from_fn(3 * width, height, |x, y| {
        let ours = ours.pixel(x % width, y).unwrap();
        let theirs = expected.get_pixel_checked(x % width, y).map_or([0; 4], |pixel| pixel.0);
        let apart = |channel: usize| ours[channel].abs_diff(theirs[channel]).saturating_mul(64);
        image::Rgba([ours, theirs, [apart(0), apart(1), apart(2), 255]][(x / width) as usize])
    });
    let path = Path::new(env!("CARGO_TARGET_TMPDIR"))
        .join(name.file_name().unwrap())
        .with_extension("diff.png");
    sheet.save(&path).unwrap();
    format!("{} differs; see {}", name.display(), path.display())
}

#[test]
fn every_scene_equals_its_golden_picture() {
    const DIGESTS: &str = "src/bin/edgewalk/selftest/digests.txt";
    let blesses = std::env::var_os("EDGEWALK_BLESS").is_some_and(|value| value == "1");
    let (mut failures, mut digests) = (Vec::new(), String::new());
    for path in scene_files("scenes") {
        let scene = small_scene(&path);
        assert_eq!(scene.warnings, []);
        let frame = render_on_every_machine(&scene, &path);
        let golden =
            Path::new("tests/golden").join(path.file_name().unwrap()).with_extension("png");
        digests +=
            &format!("{} {}\n", crate::sample::digest(&frame), path.file_stem().unwrap().display());
        if blesses {
            frame.save(&golden).unwrap();
        }
        let expected = image::open(&golden).map(|picture| picture.into_rgba8()).unwrap_or_default();
        if *expected.as_raw() != frame.to_rgba() {
            failures.push(write_difference(&golden, &frame, &expected));
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
    if blesses {
        std::fs::write(DIGESTS, &digests).unwrap();
    }
    assert!(std::fs::read_to_string(DIGESTS).unwrap().lines().eq(digests.lines()), "{digests}");
}
