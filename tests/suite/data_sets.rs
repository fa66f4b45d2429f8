//! `render` and `info` as a data set's maker uses them: many poses, and only some buffers.

use std::fs;
use std::path::Path;

use edgewalk::Transform;
use serde_json::{Value, json};

use crate::command::{assert_refuses, edgewalk};
use crate::jobs::{contents, succeeds};
use crate::poses::{CAMERAS, IMAGES};
use crate::support::*;

const SCENE: &str = "[image]\nsize = [48, 32]\n[[light]]\nkind = 'point'\nposition = [2, 3, 4]\n\
    [[object]]\nshape = 'plane'\n[[object]]\nname = 'vase'\nmesh = '@/models/vase.obj'";

fn folder() -> tempfile::TempDir {
    let scene = SCENE.replace('@', env!("CARGO_MANIFEST_DIR"));
    folder_with(&[("a.toml", &scene), ("cameras.txt", CAMERAS), ("images.txt", IMAGES)])
}

fn manifest(folder: &Path) -> Value {
    serde_json::from_slice(&fs::read(folder.join("manifest.json")).unwrap()).unwrap()
}

fn names(folder: &Path) -> String {
    Vec::from_iter(contents(folder).into_keys()).join(" ")
}

fn npy<T: bytemuck::Pod>(path: &Path) -> Vec<T> {
    let bytes = fs::read(path).unwrap();
    bytemuck::pod_collect_to_vec(
        &bytes[10 + usize::from(u16::from_le_bytes([bytes[8], bytes[9]]))..],
    )
}

#[test]
fn only_the_files_that_are_asked_for_are_written_and_they_equal_a_full_dumps() {
    let folder = folder();
    let at = |name: &str| folder.path().join(name);
    succeeds(folder.path(), "render a.toml --dump full -o a.png");
    succeeds(folder.path(), "render a.toml --dump usual --buffers distance,object");
    succeeds(folder.path(), "render a.toml --dump bare --buffers distance,object --formats npy");
    assert_eq!(names(&at("bare")), "distance.npy manifest.json object.npy");
    assert_eq!(
        names(&at("usual")),
        "contact-sheet.png distance.npy distance.png manifest.json object.npy object.png"
    );
    let full = contents(&at("full"));
    for (name, bytes) in contents(&at("usual")).into_iter().chain(contents(&at("bare"))) {
        assert!(
            bytes == full[&name] || ["contact-sheet.png", "manifest.json"].contains(&&*name),
            "{name}"
        );
    }
    let bare = manifest(&at("bare"));
    assert!(bare["contact_sheet"].is_null() && bare["buffers"][0]["picture"].is_null());
    let matrix = Transform::default().rows();
    assert_eq!(bare["objects"], json!([{ "id": 1, "name": "vase", "matrix": matrix }]));
}

#[test]
fn the_manifest_tells_how_a_turntable_has_turned_a_bare_model() {
    let folder = folder();
    let flags = "--size 8x8 --turntable 4 --frames 2 --dump out --formats png16";
    succeeds(folder.path(), &format!("render @/models/vase.obj {flags}"));
    let out = folder.path().join("out");
    assert_eq!(names(&out), "color.png distance-16.png manifest.json object-16.png");
    let matrix = &manifest(&out)["objects"][0]["matrix"];
    assert_eq!(
        [0, 1, 2].map(|axis| matrix[axis][axis].as_f64().unwrap().round()),
        [-1.0, 1.0, -1.0]
    );
}

#[test]
fn the_images_that_a_pose_file_names_are_never_replaced() {
    let frame = |name: &str| json!({ "file_path": name, "transform_matrix": [[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, 4]] });
    let nerf = json!({ "camera_angle_x": 1, "frames": [frame("train/r_0"), frame("train/r_1")] });
    let folder = folder();
    let at = |name: &str| folder.path().join(name);
    fs::write(at("transforms.json"), nerf.to_string()).unwrap();
    let render = "render @/models/vase.obj --poses transforms.json --size 8x8 -o train/{pose}.png";
    succeeds(folder.path(), &format!("{render} --frames 0"));
    succeeds(folder.path(), &format!("{render} --resume"));
    assert_eq!(names(&at("train")), "r_0.png r_1.png");
    assert_refuses(folder.path(), &format!("{render} --frames 1"), "a camera's image");

    fs::create_dir(at("images")).unwrap();
    fs::write(at("images/b side.jpg"), "a photograph").unwrap();
    for model in ["sparse", "sparse/0", "colmap/sparse/0"] {
        fs::create_dir_all(at(model)).unwrap();
        for file in ["cameras.txt", "images.txt"] {
            fs::copy(at(file), at(model).join(file)).unwrap();
        }
        let render = format!("render @/models/vase.obj --poses {model} -o images/{{pose}}.jpg");
        assert_refuses(folder.path(), &render, "a camera's image");
    }
    assert_eq!(names(&at("images")), "b side.jpg");
}

#[test]
fn depth_and_masks_are_stored_in_16_bits_in_the_stated_unit() {
    let folder = folder();
    let at = |name: &str| folder.path().join("out").join(name);
    let flags = "render a.toml --dump out --buffers color,distance,part --formats png16,npy";
    succeeds(folder.path(), &format!("{flags} --distance-unit 0.0005"));
    let levels = |name| image::open(at(name)).unwrap().as_luma16().unwrap().to_vec();
    let distances = npy::<f32>(&at("distance.npy"));
    assert!(distances.iter().any(|distance| distance.is_infinite()) && at("color.png").exists());
    for (level, distance) in levels("distance-16.png").into_iter().zip(distances) {
        assert_eq!(
            f64::from(level),
            if distance.is_finite() { (f64::from(distance) * 2000.0).round() } else { 0.0 }
        );
    }
    let ids = Vec::from_iter(levels("part-16.png").into_iter().map(|level| i32::from(level) - 1));
    assert!(ids == npy::<i32>(&at("part.npy")) && ids.contains(&1));
    let stated = manifest(&at(""));
    assert_eq!(
        stated["buffers"][1]["png16"],
        json!({ "file": "distance-16.png", "unit": 0.0005, "offset": 0.0 })
    );
    assert_eq!(stated["parts"][1]["object"], 1);

    let output = edgewalk(folder.path(), &format!("{flags} --distance-unit 1e-6"));
    assert!(String::from_utf8_lossy(&output.stderr).contains("do not fit into 16 bits"));
    assert!(levels("distance-16.png").iter().all(|&level| level == 0));
}

#[test]
fn the_library_writes_the_commands_16_bit_files() {
    let folder = folder();
    let at = |name: &str| folder.path().join(name);
    let flags = "--buffers distance --formats png16 --distance-unit 0.0005";
    succeeds(folder.path(), &format!("render a.toml --dump command {flags}"));
    let scene = edgewalk::Scene::load(at("a.toml")).unwrap();
    let kinds = [edgewalk::inspect::BufferKind::Distance];
    let found = edgewalk::Renderer::new().render_buffers(&scene, &kinds).unwrap();
    let options = edgewalk::DumpOptions::default()
        .with_formats([edgewalk::DumpFormat::Png16])
        .with_distance_unit(0.0005);
    assert_eq!(found.save_with(at("library"), &options).unwrap(), []);
    let [library, command] =
        ["library", "command"].map(|name| fs::read(at(name).join("distance-16.png")).unwrap());
    assert!(library == command);
}

#[test]
fn each_pose_gets_a_frame_and_info_gives_the_same_camera() {
    let folder = folder();
    let at = |name: &str| folder.path().join(name);
    succeeds(
        folder.path(),
        "render @/models/vase.obj --poses . -o rgb/{pose}.png --dump views/{pose} --buffers distance",
    );
    assert_eq!(names(&at("rgb")), "a.png b side.png");
    assert_eq!(image::image_dimensions(at("rgb/a.png")).unwrap(), (20, 30));
    let info = |flags: &str| -> Value {
        serde_json::from_slice(&succeeds(
            folder.path(),
            &format!("info @/models/vase.obj --json {flags}"),
        ))
        .unwrap()
    };
    let second = manifest(&at("views/b side"));
    assert_eq!(second["pose_name"], "b side.jpg");
    assert_eq!(second["camera"], info("--poses . --frame 1")["camera"]);
    assert_eq!(
        second["camera"]["intrinsics"],
        json!({ "fx": 40.0, "fy": 44.0, "cx": 23.75, "cy": 15.0 })
    );

    succeeds(
        folder.path(),
        "render @/models/vase.obj --dump fitted --buffers distance --size 30x20 --view 70,5",
    );
    assert_eq!(manifest(&at("fitted"))["camera"], info("--size 30x20 --view 70,5")["camera"]);
}

#[test]
fn images_of_one_name_in_different_folders_do_not_overwrite_each_other() {
    let images = IMAGES.replace("a.jpg", "../left/0.jpg").replace("b side.jpg", "right/0.jpg");
    let folder = folder_with(&[("cameras.txt", CAMERAS), ("images.txt", &images)]);
    succeeds(folder.path(), "render @/models/vase.obj --poses . -o out/{pose}.png");
    assert_eq!(names(&folder.path().join("out")), "left-0.png right-0.png");
}

#[test]
fn flags_that_cannot_work_are_refused() {
    let folder = folder();
    for (flags, message) in [
        ("--dump a --buffers normal --formats png16", "`normal` needs the format npy"),
        ("--dump a --formats npy --distance-unit 1", "only --formats png16"),
        ("--dump a --buffers distance --formats png16 --distance-unit 0", "above 0"),
        ("--dump a --buffers part -o a/part.png", "the name of one of the buffers"),
        ("-o {pose}.png", "needs --poses"),
        ("-o a.png --poses .", "OUT must have ####"),
        ("--dump a --poses .", "--dump must have ####"),
        ("-o - --poses .", "one size"),
        ("-o a.png --animation walk", "no animation \"walk\""),
        ("-o a.png --camera 0", "no camera \"0\""),
    ] {
        let file = if flags.contains("--poses") { "@/models/vase.obj" } else { "a.toml" };
        assert_refuses(folder.path(), &format!("render {file} {flags}"), message);
    }
    assert_refuses(folder.path(), "info a.toml --fov 500", "`fov` must be");
    let blank = "render a.toml --dump a --buffers distance --strict";
    fs::write(folder.path().join("a.toml"), "base = 'b.toml'\n[camera]\nnear = 90\nfar = 99")
        .unwrap();
    fs::write(folder.path().join("b.toml"), SCENE.replace('@', env!("CARGO_MANIFEST_DIR")))
        .unwrap();
    assert_refuses(folder.path(), blank, "nothing is visible");
}
