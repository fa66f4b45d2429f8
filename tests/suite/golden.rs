//! Every scene in `scenes/`, at a third of its size, equals its picture in `tests/golden/` exactly.
//!
//! A failure writes ours, the expected picture and their difference side by side into `target/tmp/`.
//! `EDGEWALK_BLESS=1 cargo test golden` stores the new pictures instead, and their digests for
//! `edgewalk selftest`.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;
use std::sync::Mutex;

use edgewalk::{Capture, Frame, Scene};
use image::RgbaImage;

use crate::support::*;

const CAPTURES: &str = "tests/captures/format-1";
const DIGESTS: &str = "src/app/selftest/digests.txt";
/// Each test that blesses rewrites that file.
static DIGESTS_LOCK: Mutex<()> = Mutex::new(());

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

/// Makes a test of each name, which calls `$check` with the name as files spell it. `NAMES` lists them.
macro_rules! test_each {
    ($check:path; $($name:ident),*) => {
        pub const NAMES: &[&str] = &[$(stringify!($name)),*];
        $(#[test]
        fn $name() {
            $check(&stringify!($name).replace('_', "-"));
        })*
    };
}
pub(crate) use test_each;

/// Asserts that these are the names of a folder's files of one kind.
pub fn assert_lists(names: &[&str], folder: &str, extension: &str) {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let paths = paths.filter(|path| path.extension().is_some_and(|found| found == extension));
    let stems = paths.map(|path| path.file_stem().unwrap().to_str().unwrap().replace('-', "_"));
    assert_eq!(BTreeSet::from_iter(stems), names.iter().map(|name| name.to_string()).collect());
}

fn blesses() -> bool {
    std::env::var_os("EDGEWALK_BLESS").is_some_and(|value| value == "1")
}

fn check_picture(scene: &Scene, golden: &str) -> Frame {
    let golden = Path::new("tests/golden").join(golden).with_extension("png");
    assert_eq!(scene.warnings, []);
    let frame = render_on_every_machine(scene, &golden);
    if blesses() {
        frame.save(&golden).unwrap();
    }
    let expected = image::open(&golden).map(|picture| picture.into_rgba8()).unwrap_or_default();
    assert!(
        *expected.as_raw() == frame.to_rgba(),
        "{}",
        write_difference(&golden, &frame, &expected)
    );
    frame
}

fn load(name: &str) -> Scene {
    small_scene(&Path::new("scenes").join(name).with_extension("toml"))
}

/// The self-test's digests, by the names of its cases.
fn read_digests() -> BTreeMap<String, String> {
    let entry = |(digest, name): (&str, &str)| (name.to_owned(), digest.to_owned());
    let text = fs::read_to_string(DIGESTS).unwrap();
    text.lines().filter_map(|line| line.split_once(' ')).map(entry).collect()
}

fn check_digest(case: &str, frame: &Frame) {
    let digest = crate::sample::digest(frame);
    let _lock = DIGESTS_LOCK.lock();
    let mut digests = read_digests();
    if blesses() {
        digests.insert(case.to_owned(), digest.clone());
        let line = |(case, digest)| format!("{digest} {case}\n");
        fs::write(DIGESTS, digests.iter().map(line).collect::<String>()).unwrap();
    }
    assert_eq!(digests.get(case), Some(&digest));
}

fn check_scene(name: &str) {
    check_digest(name, &check_picture(&load(name), name));
}

fn check_multisampled(name: &str) {
    let scene = crate::sample::multisampled(name, |scene| Ok(load(scene))).unwrap();
    check_digest(&format!("msaa-{name}"), &check_picture(&scene, &format!("msaa/{name}")));
}

/// Its golden picture is the one that its program got.
fn check_capture(name: &str) {
    let capture = Capture::load(format!("{CAPTURES}/{name}.capture")).unwrap();
    let frame = capture.render().unwrap();
    assert!(capture.is_original_picture(&frame));
    check_digest(&format!("opengl-{name}"), &frame);
}

mod captures {
    super::test_each!(super::check_capture; accumulation, arrays, blending, combiners, depth_map, evaluators, filters, lighting, lines_and_points, multisampling, pixel_rectangles, random_0_0, random_1_0, random_2_0, random_2_1, random_3_0, random_4_0, random_5_0, random_6_0, random_7_0, shadow_map, smoothing, texgen, two_buffers);
}

mod scenes {
    super::test_each!(super::check_scene; animation, blending, bumps, caustics, cornell_box, cube_faces, dither_diffusion, dither_halftone, dither_ordered, early_hardware, environment, filters, fog, glass, layers, lights, linear_light, lod_bias, mappings, maps, patterns, primitives, render_to_texture, shading, shadow_bias, shadows, shapes, stencil, still_life, subsurface, textures);
}

mod msaa {
    super::test_each!(super::check_multisampled; blending_8x, primitives_4x, shapes_4x, stencil_2x);
}

#[test]
fn every_scene_and_every_picture_has_a_test() {
    assert_lists(scenes::NAMES, "scenes", "toml");
    assert_lists(scenes::NAMES, "tests/golden", "png");
    assert_lists(msaa::NAMES, "tests/golden/msaa", "png");
    assert_lists(captures::NAMES, CAPTURES, "capture");
    let _lock = DIGESTS_LOCK.lock();
    assert_eq!(read_digests().len(), [scenes::NAMES, msaa::NAMES, captures::NAMES].concat().len());
}
