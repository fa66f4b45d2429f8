//! `edgewalk run`: what it sets up, and what it leaves alone. `.ci/clients` runs real programs with it.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use crate::support::*;

/// With the file `driver.so` of this folder for the library.
fn run(folder: &Path, arguments: &[&str]) -> Output {
    Command::new(env!("CARGO_BIN_EXE_edgewalk"))
        .arg("run")
        .args(arguments)
        .env("EDGEWALK_GL_LIBRARY", folder.join("driver.so"))
        .env("TMPDIR", folder)
        .env("LD_LIBRARY_PATH", "/first:/second")
        .output()
        .unwrap()
}

fn printed(folder: &Path, flags: &[&str], script: &str) -> String {
    let output = run(folder, &[flags, &["--", "sh", "-c", script]].concat());
    assert!(output.status.success() && output.stderr.is_empty(), "{output:?}");
    String::from_utf8(output.stdout).unwrap().trim().into()
}

fn links(folder: &Path) -> PathBuf {
    printed(folder, &[], "echo ${LD_LIBRARY_PATH%:/first:/second}").into()
}

#[test]
fn each_loader_finds_the_library() {
    let folder = folder_with(&[("driver.so", "ours")]);
    let links = links(folder.path());
    let vendor = printed(folder.path(), &[], "cat $__EGL_VENDOR_LIBRARY_FILENAMES");
    let vendor: serde_json::Value = serde_json::from_str(&vendor).unwrap();
    let glx = printed(folder.path(), &[], "echo libGLX_$__GLX_VENDOR_LIBRARY_NAME.so.0");
    for name in
        ["libOSMesa.so", "libOSMesa.so.8", &glx, vendor["ICD"]["library_path"].as_str().unwrap()]
    {
        assert_eq!(fs::read_to_string(links.join(name)).unwrap(), "ours");
    }
}

#[test]
fn a_folder_of_links_that_others_can_write_is_not_used() {
    let folder = folder_with(&[("driver.so", "")]);
    let first = links(folder.path());
    assert_eq!(links(folder.path()), first);
    fs::set_permissions(&first, fs::Permissions::from_mode(0o777)).unwrap();
    assert_ne!(links(folder.path()), first);
}

#[test]
fn its_flags_reach_the_driver_and_the_programs_reach_the_program() {
    let folder = folder_with(&[("driver.so", "")]);
    let flags = ["--threads", "3", "--simd", "scalar", "--debug"];
    assert_eq!(
        printed(folder.path(), &flags, "echo $EDGEWALK_THREADS $EDGEWALK_SIMD $EDGEWALK_DEBUG"),
        "3 scalar 1"
    );
    assert_eq!(
        run(folder.path(), &["echo", "a.obj", "--threads", "0"]).stdout,
        b"a.obj --threads 0\n"
    );
}

#[test]
fn a_captures_path_is_checked_before_the_program_starts() {
    let folder = folder_with(&[("driver.so", "")]);
    let path = |name: &str| folder.path().join(name).to_str().unwrap().to_owned();
    let flags = ["--capture", &path("new/a.capture"), "--frame", "7"];
    let variables = printed(folder.path(), &flags, "echo $EDGEWALK_FRAME $EDGEWALK_CAPTURE");
    assert!(variables == format!("7 {}", flags[1]) && folder.path().join("new").is_dir());
    std::fs::write(flags[1], "old").unwrap();
    let said = run(folder.path(), &[&flags[..], &["true"]].concat()).stderr;
    assert!(String::from_utf8_lossy(&said).contains("a.capture keeps its old frame"));
    std::fs::create_dir(path("b.capture")).unwrap();
    for flags in [
        ["--capture", &path("driver.so")],
        ["--capture", &path("driver.so/a.capture")],
        ["--capture", &path("b.capture")],
        ["--frame", "1"],
    ] {
        let output = run(folder.path(), &[&flags[..], &["echo", "started"]].concat());
        assert!(output.status.code() == Some(2) && output.stdout.is_empty(), "{output:?}");
    }
}

#[test]
fn the_exit_code_is_the_programs_or_a_shells() {
    let folder = folder_with(&[("driver.so", "")]);
    let code = |arguments: &[&str]| run(folder.path(), arguments).status.code();
    assert_eq!(code(&["--", "sh", "-c", "exit 42"]), Some(42));
    assert_eq!(code(&["--", "no-such-program"]), Some(127));
    assert_eq!(code(&["--", folder.path().join("driver.so").to_str().unwrap()]), Some(126));
}

#[test]
fn without_the_library_it_says_how_to_get_it() {
    // Beside the build, so that it can be a hard link. A fresh copy might still be open for writing.
    let folder = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
    let command = folder.path().join("edgewalk");
    fs::hard_link(env!("CARGO_BIN_EXE_edgewalk"), &command).unwrap();
    let output = Command::new(command)
        .args(["run", "true"])
        .env_remove("EDGEWALK_GL_LIBRARY")
        .output()
        .unwrap();
    let text = String::from_utf8_lossy(&output.stderr);
    assert!(
        output.status.code() == Some(2) && text.contains("cargo build --release --workspace"),
        "{text}"
    );
}
