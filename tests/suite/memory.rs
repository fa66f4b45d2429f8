//! Under a cap on its address space, the program refuses what does not fit and never aborts.

use std::path::Path;
use std::process::Command;

use crate::support::*;

const CUBE: &str = "[[object]]\nshape = 'cube'\nshading = 'unlit'\n";

/// The exit code and the messages, with 1 GB to use.
fn capped(folder: &Path, arguments: &str) -> (Option<i32>, String) {
    let output = Command::new("sh")
        .args(["-c", "ulimit -v 1000000 && exec \"$@\"", "sh", env!("CARGO_BIN_EXE_edgewalk")])
        .args(arguments.split(' '))
        .args(["--threads", "2"])
        .current_dir(folder)
        .output()
        .unwrap();
    (output.status.code(), String::from_utf8(output.stderr).unwrap())
}

#[test]
fn what_does_not_fit_is_named_with_what_to_lower() {
    let shadow =
        "[[light]]\nkind = 'directional'\ndirection = [0, -1, 0]\nshadow = { size = 16384 }\n";
    let lit = "[[object]]\nshape = 'cube'\n";
    let mirror = "[[object]]\nshape = 'sphere'\nprobe = 4096\nmaterial = 'chrome'\n";
    let screen = |number| format!("[texture.t{number}]\nscene = 'huge.toml'\n");
    let shape = |less: u32| format!("[[object]]\nshape = 'sphere'\nsegments = {}\n", 2000 - less);
    let folder = folder_with(&[
        ("cube.toml", CUBE),
        ("huge.toml", &format!("[image]\nsize = [16384, 16384]\n{CUBE}")),
        ("shadows.toml", &(shadow.repeat(8) + lit)),
        ("probes.toml", &(mirror.repeat(10) + "[material.chrome]\nreflectivity = 1")),
        ("screens.toml", &((0..5).map(screen).collect::<String>() + CUBE)),
        ("shapes.toml", &(0..16).map(shape).collect::<String>()),
    ]);
    for (arguments, advice) in [
        ("huge.toml", "`size`"),
        ("huge.toml --renderer ray", "`size`"),
        ("cube.toml --size 7000x7000 --samples 4", "one sample"),
        ("cube.toml --size 8000x8000 --bits 16", "`bits`"),
        ("cube.toml --size 5000x5000 --dump buffers", "`buffers`"),
        ("shadows.toml", "shadow's `size`"),
        ("probes.toml", "`probe`"),
        ("screens.toml", "`size`"),
        ("shapes.toml", "`segments`"),
    ] {
        let (code, said) = capped(folder.path(), &format!("render {arguments} -o a.png"));
        let words = ["not enough memory", "B ", advice];
        assert!(
            code == Some(2) && words.iter().all(|words| said.contains(words)),
            "{arguments}: {said}"
        );
    }
}

#[test]
fn a_batch_goes_on_after_a_file_that_does_not_fit() {
    let huge = format!("[image]\nsize = [16384, 16384]\n{CUBE}");
    let folder = folder_with(&[("a.toml", CUBE), ("b.toml", &huge), ("c.toml", CUBE)]);
    let (code, said) = capped(folder.path(), "render . -o {name}.png");
    assert!(code == Some(2) && said.contains("b.toml") && said.contains("1 of 3 files"), "{said}");
    assert_eq!(
        ["a", "b", "c"].map(|name| folder.path().join(name).with_extension("png").exists()),
        [true, false, true]
    );
}

#[cfg(feature = "window")]
#[test]
fn a_huge_picture_of_the_tour_is_refused() {
    let (code, said) = capped(folder_with(&[]).path(), "tour gouraud -o a.png --size 5000x5000");
    assert!(code == Some(2) && said.contains("a picture of 5000x5000"), "{said}");
}
