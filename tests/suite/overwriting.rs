//! No output replaces what an input reads, and an output that exists keeps its kind and its mode.

use std::fs;

use tempfile::TempDir;

use crate::command::{assert_refuses, edgewalk};
use crate::support::*;

const TRIANGLE: &str = "v 0 0 0\nv 1 0 0\nv 0 1 0\nvt 0 0\nf 1/1 2/1 3/1\n";
const TEXTURE: &str = "textures/tiles.png";

/// `crate.obj`, whose picture would be `crate.png`, beside a texture that `files` use.
fn workshop(texture: &str, files: &[(&str, &str)]) -> TempDir {
    let folder = folder_with(&[&[("crate.obj", TRIANGLE)], files].concat());
    fs::copy(TEXTURE, folder.path().join(texture)).unwrap();
    folder
}

fn shelf(texture: &str, library: &str) -> TempDir {
    let model = format!("mtllib shelf.mtl\nusemtl wood\n{TRIANGLE}");
    workshop(texture, &[("shelf.obj", &model), ("shelf.mtl", &format!("newmtl wood\n{library}"))])
}

#[track_caller]
fn assert_keeps(folder: &TempDir, texture: &str, arguments: &str) {
    assert_refuses(folder.path(), &format!("render --size 8x8 {arguments}"), "files that are read");
    assert!(fs::read(folder.path().join(texture)).unwrap() == fs::read(TEXTURE).unwrap());
}

#[test]
fn a_texture_is_kept_whatever_the_order_and_is_not_taken_for_finished_work() {
    for arguments in [
        "crate.obj shelf.obj -o {name}.png",
        "shelf.obj crate.obj -o {name}.png",
        "crate.obj shelf.obj -o {name}.png --resume",
        ". -o {name}.png",
        "shelf.obj -o ./crate.png --resume",
    ] {
        assert_keeps(&shelf("crate.png", "map_Kd crate.png"), "crate.png", arguments);
    }
}

#[test]
fn a_texture_is_kept_whatever_its_letter_case() {
    let arguments = "crate.obj shelf.obj -o {name}.png";
    assert_keeps(&shelf("crate.png", "map_Kd C:\\art\\CRATE.PNG"), "crate.png", arguments);
    // A new `crate.png` would be read in its place from then on.
    assert_keeps(&shelf("Crate.PNG", "map_Kd crate.png"), "Crate.PNG", arguments);
}

#[test]
fn a_texture_is_kept_whatever_kind_of_file_names_it_even_a_broken_one() {
    for (name, text) in [
        ("a.gltf", r#"{ "asset": { "version": "2.0" }, "images": [{ "uri": "cr%61te.png" }] }"#),
        (
            "a.ply",
            "ply\nformat ascii 1.0\ncomment TextureFile crate.png\nelement vertex 9\nend_header\n",
        ),
        ("a.toml", "[texture.t]\nfile = 'crate.png'\nunknown = 1"),
        ("a.obj", "v 1\nmtllib a.mtl"),
    ] {
        let folder = workshop("crate.png", &[(name, text), ("a.mtl", "newmtl a\nbump crate.png")]);
        assert_keeps(&folder, "crate.png", &format!("crate.obj {name} -o {{name}}.png"));
    }
}

#[test]
fn a_texture_is_kept_from_a_dump_and_from_a_numbered_frame() {
    assert_keeps(
        &shelf("normal.png", "map_Kd normal.png"),
        "normal.png",
        "shelf.obj -o a.png --dump .",
    );
    assert_keeps(&shelf("02.png", "map_Kd 02.png"), "02.png", "shelf.obj --turntable 4 -o ##.png");
    assert_keeps(&workshop("a.png", &[]), "a.png", "crate.obj --texture a.png -o a.png");
}

#[test]
fn a_picture_that_no_input_reads_is_replaced() {
    let folder = shelf("crate.png", "Kd 1 0 0");
    assert!(edgewalk(folder.path(), "render . --size 8x8 -o {name}.png").status.success());
    assert_eq!(image::image_dimensions(folder.path().join("crate.png")).unwrap(), (8, 8));
}

#[cfg(unix)]
mod unix {
    use std::os::unix::fs::{FileTypeExt, PermissionsExt, symlink};
    use std::process::Command;

    use super::*;

    fn render_to(folder: &TempDir, name: &str) {
        let output = edgewalk(folder.path(), &format!("render crate.obj --size 8x8 -o {name}"));
        assert!(output.status.success(), "{output:?}");
    }

    #[test]
    fn a_texture_is_kept_under_another_name() {
        let folder = shelf("wood.png", "map_Kd wood.png");
        symlink("wood.png", folder.path().join("link.png")).unwrap();
        assert_keeps(&folder, "wood.png", "shelf.obj -o link.png");
    }

    #[test]
    fn a_link_is_written_through_and_a_file_keeps_its_mode() {
        let folder = workshop("old.png", &[]);
        let at = |name: &str| folder.path().join(name);
        fs::set_permissions(at("old.png"), fs::Permissions::from_mode(0o640)).unwrap();
        for (link, target) in [("a.png", "old.png"), ("b.png", "new.png")] {
            symlink(target, at(link)).unwrap();
            render_to(&folder, link);
            assert!(at(link).is_symlink());
            assert_eq!(image::image_dimensions(at(target)).unwrap(), (8, 8));
        }
        assert_eq!(at("old.png").metadata().unwrap().permissions().mode() & 0o777, 0o640);
        symlink("loop.png", at("loop.png")).unwrap();
        assert_refuses(folder.path(), "render crate.obj -o loop.png", "loop");
    }

    #[test]
    fn a_pipe_is_written_through() {
        let folder = workshop("old.png", &[]);
        let pipe = folder.path().join("pipe.png");
        assert!(Command::new("mkfifo").arg(&pipe).status().unwrap().success());
        let reader = std::thread::spawn({
            let pipe = pipe.clone();
            move || fs::read(pipe).unwrap()
        });
        render_to(&folder, "pipe.png");
        render_to(&folder, "plain.png");
        assert!(pipe.metadata().unwrap().file_type().is_fifo());
        assert!(reader.join().unwrap() == fs::read(folder.path().join("plain.png")).unwrap());
    }
}

#[test]
fn a_texture_is_kept_from_a_path_through_a_folder_that_is_yet_to_be_made() {
    for arguments in ["-o a.png --dump new/..", "-o new/../color.png --dump new"] {
        let folder = shelf("color.png", "map_Kd color.png");
        assert_keeps(&folder, "color.png", &format!("shelf.obj {arguments}"));
    }
}

#[test]
fn a_picture_and_a_dump_do_not_replace_each_other() {
    let folder = folder_with(&[("depth.obj", TRIANGLE), ("crate.obj", TRIANGLE)]);
    for arguments in [
        "crate.obj -o ./a/depth.png --dump a",
        "crate.obj -o a/texture-0-level-1.png --dump b/../a",
        "depth.obj crate.obj -o crate/{name}.png --dump {name}",
        "crate.obj depth.obj -o crate/{name}.png --dump {name}",
    ] {
        assert_refuses(
            folder.path(),
            &format!("render --size 8x8 {arguments}"),
            "one of the buffers",
        );
    }
    let same = edgewalk(folder.path(), "render --size 8x8 crate.obj -o c/color.png --dump c");
    assert!(same.status.success(), "{same:?}");
}
