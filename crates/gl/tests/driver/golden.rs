//! Each scene equals its picture in `tests/golden/` exactly, on every instruction set and thread count.
//!
//! `EDGEWALK_BLESS=1 cargo test golden` stores new pictures. The ignored test compares them with Mesa's.

use std::path::{Path, PathBuf};
use std::{env, fs, mem};

use edgewalk::SimdLevel;
use image::RgbaImage;
use image::imageops::flip_vertical;

use crate::scenes::{self, SIZE};
use crate::support::*;

pub fn picture(canvas: &Canvas) -> RgbaImage {
    let [width, height] = canvas.size.map(|side| side as u32);
    flip_vertical(&RgbaImage::from_raw(width, height, canvas.pixels().into_flattened()).unwrap())
}

fn path(name: &str) -> PathBuf {
    Path::new("tests/golden").join(name.replace('_', "-")).with_extension("png")
}

pub fn golden(name: &str) -> RgbaImage {
    image::open(path(name)).map(|picture| picture.into_rgba8()).unwrap_or_default()
}

fn save_for_a_look(name: &str, picture: &RgbaImage) -> PathBuf {
    let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("gl-{name}.png"));
    picture.save(&path).unwrap();
    path
}

fn check(name: &str, scene: fn()) {
    let draw = |simd, threads| {
        let canvas = Canvas::on(SIZE, simd, Some(threads));
        scene();
        picture(&canvas)
    };
    if env::var_os("EDGEWALK_BLESS").is_some_and(|value| value == "1") {
        draw(SimdLevel::Auto, 1).save(path(name)).unwrap();
    }
    let expected = golden(name);
    for simd in SimdLevel::available() {
        for threads in [1, 2, 7] {
            let ours = draw(simd, threads);
            assert!(
                ours == expected,
                "with {simd} on {threads} threads: {:?}",
                save_for_a_look(name, &ours)
            );
        }
    }
}

macro_rules! goldens {
    ($($name:ident),*) => {
        pub const SCENES: &[(&str, fn())] = &[$((stringify!($name), scenes::$name)),*];
        $(#[test]
        fn $name() {
            check(stringify!($name), scenes::$name);
        })*
    };
}

goldens!(
    accumulation,
    arrays,
    blending,
    combiners,
    evaluators,
    filters,
    lighting,
    lines_and_points,
    multisampling,
    pixel_rectangles,
    shadow_map,
    smoothing,
    texgen
);

#[test]
fn every_picture_has_a_scene() {
    assert_eq!(fs::read_dir("tests/golden").unwrap().count(), SCENES.len());
}

#[test]
#[ignore = "needs Mesa's libOSMesa"]
fn the_pictures_agree_with_mesa() {
    // These turn off llvmpipe's approximations in filtering.
    let precise = [("GALLIVM_PERF", "no_quad_lod,no_aos_sampling")];
    in_own_process(&precise, || {
        // SAFETY: the names are C strings, and the function has this signature.
        let loader = unsafe {
            let library = libc::dlopen(c"libOSMesa.so.8".as_ptr(), libc::RTLD_NOW);
            assert!(!library.is_null(), "libOSMesa.so.8 is not installed");
            mem::transmute::<*mut _, Loader>(libc::dlsym(library, c"OSMesaGetProcAddress".as_ptr()))
        };
        LOADER.set(loader);
        let mut failures = Vec::new();
        for (name, scene) in SCENES {
            let canvas = Canvas::new(SIZE);
            scene();
            let (mesa, ours) = (picture(&canvas), golden(name));
            // The specification leaves the coverage of smooth primitives open.
            let levels = if *name == "smoothing" { 96 } else { 8 };
            let is_off = |(a, b): &(&u8, &u8)| a.abs_diff(**b) > levels;
            let pairs = mesa.pixels().zip(ours.pixels());
            let off = pairs.filter(|(a, b)| a.0.iter().zip(&b.0).any(|pair| is_off(&pair))).count();
            if off * 100 > canvas.buffer.len() {
                failures.push((off, save_for_a_look(&format!("mesa-{name}"), &mesa)));
            }
        }
        assert_eq!(failures, []);
    });
}
