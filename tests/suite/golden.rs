//! Every scene in `scenes/`, at a third of its size, equals its picture in `tests/golden/` exactly.
//!
//! A failure writes ours, the expected picture and their difference side by side into `target/tmp/`.
//! `EDGEWALK_BLESS=1 cargo test golden` stores the new pictures instead, and their digests for
//! `edgewalk selftest`.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;
use std::sync::Mutex;

use edgewalk::{Frame, Msaa, Scene, Supersampling};
use image::RgbaImage;

use crate::support::*;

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

/// The digest of each scene, by the name of its file.
fn read_digests() -> BTreeMap<String, String> {
    let entry = |(digest, name): (&str, &str)| (format!("{name}.toml"), digest.to_owned());
    fs::read_to_string(DIGESTS)
        .unwrap()
        .lines()
        .filter_map(|line| line.split_once(' '))
        .map(entry)
        .collect()
}

fn check_scene(name: &str) {
    let digest = crate::sample::digest(&check_picture(&load(name), name)).to_string();
    let file = format!("{name}.toml");
    let _lock = DIGESTS_LOCK.lock();
    let mut digests = read_digests();
    if blesses() {
        digests.insert(file.clone(), digest.clone());
        let line = |(file, digest): (&String, &String)| {
            format!("{digest} {}\n", file.trim_end_matches(".toml"))
        };
        fs::write(DIGESTS, digests.iter().map(line).collect::<String>()).unwrap();
    }
    assert_eq!(digests.get(&file), Some(&digest));
}

/// `name` is a scene's, and then the number of samples, as in `shapes-4x`.
fn check_multisampled(name: &str) {
    let (scene, samples) = name.trim_end_matches('x').rsplit_once('-').unwrap();
    let msaa = Msaa::try_from(samples.parse::<u32>().unwrap()).unwrap();
    let scene = load(scene).with_supersampling(Supersampling::default()).with_msaa(msaa);
    check_picture(&scene, &format!("msaa/{name}"));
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
    let _lock = DIGESTS_LOCK.lock();
    assert_eq!(read_digests().len(), scenes::NAMES.len());
}
