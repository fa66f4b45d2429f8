//! `edgewalk diff`.

use std::fs;
use std::path::Path;

use edgewalk::{Color, Frame, Scene};
use image::{ImageBuffer, Rgb};
use serde_json::{Value, json};

use crate::command::edgewalk;
use crate::support::*;

#[track_caller]
fn assert_tells(folder: &Path, arguments: &str, code: i32, words: &str) {
    let output = edgewalk(folder, &format!("diff {arguments}"));
    let text = String::from_utf8(if code == 2 { output.stderr } else { output.stdout }).unwrap();
    let has_all = words.split(" .. ").all(|words| text.contains(words));
    assert!(output.status.code() == Some(code) && has_all, "{arguments}: {text}");
}

fn npy(header: &str, data: &[u8]) -> Vec<u8> {
    [b"\x93NUMPY\x01\0", &(header.len() as u16).to_le_bytes()[..], header.as_bytes(), data].concat()
}

/// Two rows of three.
fn depths(values: [f32; 6]) -> Vec<u8> {
    npy("{'descr': '<f4', 'fortran_order': False, 'shape': (2, 3), }", bytemuck::bytes_of(&values))
}

#[test]
fn diff_tells_by_its_exit_code() {
    let folder = folder_with(&[("text.png", "no picture")]);
    for (name, flags) in [("a", "0,0,0"), ("b", "0,0,0.02"), ("c", "0,0,0 --size 9x9")] {
        let size = if name == "c" { "" } else { " --size 20x20" };
        edgewalk(
            folder.path(),
            &format!("render @/models/gem.obj -o {name}.png --background {flags}{size}"),
        );
    }
    for (arguments, code, words) in [
        ("a.png a.png", 0, "all 400 pixels are the same"),
        ("a.png b.png -o heat.png", 1, "largest difference: 5"),
        ("a.png b.png --json", 1, "\"first\":[0,0]"),
        ("a.png b.png --tolerance 5", 0, "0 of 400 pixels"),
        ("a.png c.png", 1, "20x20 and 9x9"),
        ("a.png text.png", 2, "text.png"),
        ("gone.png a.png", 2, "gone.png"),
    ] {
        assert_tells(folder.path(), arguments, code, words);
    }
    assert_eq!(image::image_dimensions(folder.path().join("heat.png")).unwrap(), (20, 20));
    assert_tells(folder.path(), "a.png b.png -o ./b.png", 2, "is not replaced");
}

#[test]
fn pictures_are_compared_at_their_own_depth() {
    let folder = folder_with(&[]);
    let at = |name: &str| folder.path().join(name);
    let gray = ImageBuffer::from_pixel(4, 3, Rgb([100_u16 * 257; 3]));
    let mut lighter = ImageBuffer::from_pixel(4, 3, Rgb([100_u16 * 257 + 1; 3]));
    lighter[(3, 1)][2] += 40;
    gray.save(at("a.png")).unwrap();
    lighter.save(at("b.png")).unwrap();
    ImageBuffer::from_pixel(4, 3, Rgb([100_u8; 3])).save(at("eight.png")).unwrap();
    let worst = "worst at: 3,1: [25700, 25700, 25700, 65535] and [25701, 25701, 25741, 65535]";
    assert_tells(folder.path(), "a.png b.png", 1, &format!("12 of 12 .. 41 of 65535 .. {worst}"));
    assert_tells(folder.path(), "a.png b.png --tolerance 0.1", 1, "1 of 12");
    assert_tells(folder.path(), "a.png b.png --tolerance 1", 0, "0 of 12");
    assert_tells(folder.path(), "eight.png a.png", 0, "the same");
    assert_tells(folder.path(), "eight.png b.png", 1, "12 of 12");
}

#[test]
fn arrays_are_compared_by_their_values() {
    let folder = folder_with(&[]);
    let columns = [0.0, 3.0, 1.0, f64::INFINITY, 2.0, f64::NAN].map(f64::to_be_bytes).concat();
    for (name, bytes) in [
        ("a.npy", depths([0.0, 1.0, 2.0, 3.0, f32::INFINITY, f32::NAN])),
        ("b.npy", depths([0.0, 1.0, 2.25, 3.0, f32::INFINITY, f32::NAN])),
        ("c.npy", depths([0.0, 1.0, 2.0, 3.0, 4.0, f32::NAN])),
        (
            "columns.npy",
            npy("{'descr': '>f8', 'fortran_order': True, 'shape': (2, 3), }", &columns),
        ),
        ("turned.npy", npy("{'descr': '|u1', 'fortran_order': False, 'shape': (3, 2), }", &[0; 6])),
        ("short.npy", npy("{'descr': '<i4', 'fortran_order': False, 'shape': (2, 3), }", &[0; 9])),
    ] {
        fs::write(folder.path().join(name), bytes).unwrap();
    }
    for (arguments, code, words) in [
        ("a.npy columns.npy", 0, "all 6 pixels are the same"),
        ("a.npy b.npy", 1, "1 of 6 .. worst at: 2,0: [2] and [2.25]"),
        ("a.npy b.npy --tolerance 0.25", 0, "0 of 6"),
        ("a.npy c.npy --tolerance 1000", 1, "worst at: 1,1: [inf] and [4]"),
        ("a.npy turned.npy", 1, "the sizes differ"),
        ("a.npy short.npy", 2, "short.npy .. claims 24 bytes"),
    ] {
        assert_tells(folder.path(), arguments, code, words);
    }
    let told = edgewalk(folder.path(), "diff a.npy b.npy --json").stdout;
    assert_eq!(
        serde_json::from_slice::<Value>(&told).unwrap()["worst"],
        json!({ "pixel": [2, 0], "first": [2], "second": [2.25], "difference": 0.25 })
    );
}

#[test]
fn movies_are_compared_in_every_frame() {
    let folder = folder_with(&[]);
    for (name, grays) in [("a", &[0.0, 0.2, 0.4][..]), ("b", &[0.0, 0.3, 0.4]), ("c", &[0.0, 0.2])]
    {
        let frame =
            |&gray| Scene::default().with_size([4; 2]).with_background(Color::gray(gray)).render();
        let path = folder.path().join(name).with_extension("apng");
        Frame::save_movie(path, 1.0, grays.iter().map(frame)).unwrap();
    }
    assert_tells(folder.path(), "a.apng a.apng", 0, "in every frame");
    assert_tells(folder.path(), "a.apng b.apng", 1, "in frame 1");
    assert_tells(folder.path(), "a.apng c.apng", 1, "frames");
}

#[test]
fn the_pages_of_a_tiff_are_all_compared() {
    let folder = folder_with(&[]);
    for (name, last) in [("a.tif", 7), ("b.tif", 9)] {
        let file = fs::File::create(folder.path().join(name)).unwrap();
        let mut encoder = tiff::encoder::TiffEncoder::new(file).unwrap();
        for level in [5, last] {
            encoder.write_image::<tiff::encoder::colortype::Gray8>(1, 1, &[level]).unwrap();
        }
    }
    assert_tells(
        folder.path(),
        "a.tif b.tif",
        1,
        "in frame 1 .. [7, 7, 7, 255] and [9, 9, 9, 255]",
    );
}

#[test]
fn folders_are_compared_file_by_file() {
    let folder = folder_with(&[]);
    let at = |name: &str| folder.path().join(name);
    for name in ["a", "b"] {
        edgewalk(
            folder.path(),
            &format!(
                "render @/models/gem.obj --size 3x2 -o {name}.png --dump {name}/gem --buffers depth"
            ),
        );
    }
    assert_tells(folder.path(), "a b", 0, "files are the same");
    fs::write(at("b/gem/depth.npy"), depths([0.5; 6])).unwrap();
    fs::write(at("b/extra.npy"), depths([0.5; 6])).unwrap();
    assert_tells(
        folder.path(),
        "a b -o heat",
        1,
        "depth.npy: 6 of 6 .. extra.npy: only in b .. 2 of",
    );
    assert!(at("heat/gem/depth.npy.diff.png").is_file());
    assert_tells(folder.path(), "a b --json", 1, "\"different\":2");
    assert_tells(folder.path(), "a b/extra.npy", 2, "only one");
    fs::write(at("a/extra.npy"), "damaged").unwrap();
    assert_tells(folder.path(), "a b", 2, "extra.npy");
}
