//! The commands, given a capture.

use std::fs;

use edgewalk::Capture;
use serde_json::{Value, json};

use crate::command::{assert_refuses, edgewalk};
use crate::support::*;

const STORED: &str = "tests/captures/format-1/shadow-map.capture";

/// It holds that capture as `a.capture`.
fn folder() -> tempfile::TempDir {
    let folder = folder_with(&[]);
    fs::copy(STORED, folder.path().join("a.capture")).unwrap();
    folder
}

fn printed(folder: &tempfile::TempDir, arguments: &str) -> String {
    let output = edgewalk(folder.path(), arguments);
    assert!(output.status.success() && output.stderr.is_empty(), "{output:?}");
    String::from_utf8(output.stdout).unwrap()
}

fn json_of(arguments: &str) -> Value {
    serde_json::from_str(&printed(&folder(), &format!("{arguments} --json"))).unwrap()
}

fn rendered(arguments: &str) -> image::RgbaImage {
    let folder = folder();
    printed(&folder, &format!("render {arguments} -o out.png"));
    image::open(folder.path().join("out.png")).unwrap().into_rgba8()
}

#[test]
fn render_gives_the_programs_picture_and_each_switch_another() {
    let read = image::open("crates/gl/tests/golden/shadow-map.png").unwrap().into_rgba8();
    for arguments in ["a.capture", ".", "a.capture --simd scalar --threads 3 --dump buffers"] {
        assert!(rendered(arguments) == read, "{arguments}");
    }
    for flags in ["--off shadows", "--shading flat", "--polygon-mode wireframe", "--draw 0"] {
        assert!(rendered(&format!("a.capture {flags}")) != read, "{flags}");
    }
    let part = image::imageops::crop_imm(&read, 10, 20, 30, 40).to_image();
    assert!(rendered("a.capture --region 10,20,30,40") == part);
}

#[test]
fn pixel_ends_in_the_pictures_colour_and_names_each_call() {
    let history = json_of("pixel a.capture 96,80");
    assert_eq!(history["color"], json!(rendered("a.capture")[(96, 80)].0[..3]));
    let fragments = history["fragments"].as_array().unwrap();
    let winner = fragments.iter().rfind(|fragment| fragment["fate"] == "passed").unwrap();
    assert_eq!(winner["opengl"]["state"]["GL_DEPTH_TEST"]["GL_DEPTH_FUNC"], "GL_LESS");
    let call = &winner["opengl"]["call"];
    let words = format!("call {}, {}", call["number"], call["function"].as_str().unwrap());
    assert!(printed(&folder(), "pixel a.capture 96,80").contains(&words));
    let is_noted = |flags| {
        printed(&folder(), &format!("pixel a.capture 96,80 {flags}")).contains("a switch changes")
    };
    assert!(is_noted("--off shadows") && !is_noted("--off fog"));
}

#[test]
fn info_lists_the_draws_whose_fragments_bench_counts() {
    let (info, bench) = (json_of("info a.capture"), json_of("bench a.capture --frames 1"));
    let draws = info["draws"].as_array().unwrap();
    assert_eq!(draws.len(), Capture::load(STORED).unwrap().draw_count());
    assert!(info["is_exact"] == true && info["size"] == bench["size"]);
    let passed = |owner: &Value| owner["counters"]["fragments_passed"].as_u64().unwrap();
    assert_eq!(draws.iter().map(passed).sum::<u64>(), passed(&bench));
}

#[test]
fn a_dump_has_the_shadow_map_and_its_comparisons() {
    let folder = folder();
    printed(&folder, "render a.capture --dump buffers");
    let manifest = fs::read(folder.path().join("buffers/manifest.json")).unwrap();
    let manifest: Value = serde_json::from_slice(&manifest).unwrap();
    let entry = |kind: &str| {
        manifest["buffers"].as_array().unwrap().iter().find(|entry| entry["kind"] == kind).cloned()
    };
    for kind in ["color", "depth", "distance", "normal", "object", "triangle", "shadow-map"] {
        let values = entry(kind).expect(kind)["values"].as_str().unwrap().to_owned();
        assert!(folder.path().join("buffers").join(values).exists());
    }
    let shadows = image::open(folder.path().join("buffers/shadow.png")).unwrap().into_rgb8();
    let lit = rendered("a.capture --off shadows");
    let picture = rendered("a.capture");
    let darkened = picture.enumerate_pixels().filter(|&(x, y, pixel)| *pixel != lit[(x, y)]);
    let levels = Vec::from_iter(darkened.map(|(x, y, _)| shadows[(x, y)].0[0]));
    assert!(levels.len() > 100 && levels.iter().all(|&level| level < u8::MAX));
}

#[test]
fn what_does_not_apply_is_refused() {
    let folder = folder();
    for (arguments, words) in [
        ("render a.capture -o a.png --size 9x9", "--size does not apply to a capture"),
        ("render a.capture -o a.png --renderer ray", "--renderer does not apply"),
        ("render a.capture -o a.gif --turntable 4", "--turntable does not apply"),
        ("render a.capture -o a.png --shading phong", "no lighting per pixel"),
        ("render a.capture -o a.png --draw 99", "a.capture: there is no draw 99"),
        ("render a.capture -o a.png --off fog,skybox", "--off skybox does not apply"),
        ("render @/models/gem.obj -o a.png --draw 0", "--draw applies only to a capture"),
        ("pixel a.capture 192,0", "192"),
        ("pixel a.capture 1,1 --frame 2", "--frame does not apply"),
        ("info b.capture", "b.capture"),
    ] {
        assert_refuses(folder.path(), arguments, words);
    }
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
}
