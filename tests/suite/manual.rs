//! The manual is true: its scenes draw, its commands run, and its links lead somewhere.

use std::fs;
use std::path::{Path, PathBuf};

use edgewalk::{Scene, Sequence};

use crate::support::*;

fn pages() -> Vec<(PathBuf, String)> {
    let paths = fs::read_dir("docs")
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .chain(["README.md".into()]);
    let is_page = |path: &PathBuf| path.extension().is_some_and(|ending| ending == "md");
    paths.filter(is_page).map(|path| (path.clone(), fs::read_to_string(path).unwrap())).collect()
}

fn blocks<'a>(page: &'a str, language: &'a str) -> impl Iterator<Item = &'a str> {
    page.split("```")
        .skip(1)
        .step_by(2)
        .filter_map(move |block| block.strip_prefix(language)?.strip_prefix('\n'))
}

#[test]
fn its_scenes_draw_and_it_lists_the_examples() {
    let pages = pages();
    for snippet in pages
        .iter()
        .flat_map(|(_, page)| blocks(page, "toml"))
        .filter(|text| !text.contains("[dependencies]"))
    {
        let scene = Scene::load_from_memory("a.toml", &[("a.toml", snippet.as_bytes())]).unwrap();
        let sequence = Sequence::new(scene.with_size([48, 36])).unwrap();
        let frame = sequence.frame(sequence.frames() - 1).unwrap().render().unwrap();
        assert!(pixels(&frame).any(|(.., pixel)| Some(pixel) != frame.pixel(0, 0)), "{snippet}");
    }
    let reference = fs::read_to_string("docs/scenes.md").unwrap();
    for path in scene_files("scenes") {
        assert!(
            reference.contains(&format!("`{}`", path.file_stem().unwrap().display())),
            "{path:?} is not listed"
        );
    }
}

#[test]
fn its_links_lead_to_files_and_headings() {
    let anchor = |line: &str| {
        line.trim_start_matches(['#', ' '])
            .to_lowercase()
            .replace(' ', "-")
            .replace(|letter: char| !letter.is_alphanumeric() && letter != '-', "")
    };
    for (path, page) in pages() {
        let links = page.split("](").skip(1).filter_map(|rest| rest.split(')').next());
        for link in links.filter(|link| !link.starts_with("http")) {
            let (file, heading) = link.split_once('#').unwrap_or((link, ""));
            let target =
                if file.is_empty() { path.clone() } else { path.parent().unwrap().join(file) };
            let has_heading = |target: &Path| {
                fs::read_to_string(target)
                    .unwrap()
                    .lines()
                    .any(|line| line.starts_with('#') && anchor(line) == heading)
            };
            assert!(
                target.exists() && (heading.is_empty() || has_heading(&target)),
                "{path:?}: {link}"
            );
        }
    }
}

/// In a copy of what a user has at hand. A command that opens a window must get as far as asking for a display.
#[cfg(all(unix, feature = "window"))]
#[test]
#[ignore = "needs GNU parallel and ffmpeg"]
fn its_commands_and_those_of_the_help_run() {
    let (folder, program) = (folder_with(&[]), Path::new(env!("CARGO_BIN_EXE_edgewalk")));
    for name in ["models", "scenes", "textures"] {
        std::os::unix::fs::symlink(
            Path::new(name).canonicalize().unwrap(),
            folder.path().join(name),
        )
        .unwrap();
    }
    for (name, golden) in [("expected.png", "fog.png"), ("actual.png", "fog.png")] {
        fs::copy(Path::new("tests/golden").join(golden), folder.path().join(name)).unwrap();
    }
    for name in ["shadow.capture", "gears.capture"] {
        fs::copy("tests/captures/format-1/shadow-map.capture", folder.path().join(name)).unwrap();
    }
    fs::create_dir_all(folder.path().join(".local/share/bash-completion/completions")).unwrap();
    fs::create_dir_all(folder.path().join("target/release")).unwrap();
    std::os::unix::fs::symlink(program, folder.path().join("target/release/edgewalk")).unwrap();
    // These stand for the OpenGL programs that the examples name, and for the driver.
    for name in ["glxgears", "homework", "python", "shadow_map", "driver.so"] {
        std::os::unix::fs::symlink("/bin/true", folder.path().join(name)).unwrap();
    }
    let run = |line: &str| {
        let search =
            format!("{}:.:{}", program.parent().unwrap().display(), std::env::var("PATH").unwrap());
        let mut shell = std::process::Command::new("bash");
        shell
            .args(["-eo", "pipefail", "-c", line])
            .current_dir(folder.path())
            .env_remove("DISPLAY");
        let output = shell
            .env("PATH", search)
            .env("HOME", folder.path())
            .env("TMPDIR", folder.path())
            .env("EDGEWALK_GL_LIBRARY", "driver.so")
            .env("SLURM_ARRAY_TASK_ID", "3")
            .output()
            .unwrap();
        assert!(
            output.status.success()
                || String::from_utf8_lossy(&output.stderr).contains("no display"),
            "{line}\n{output:?}"
        );
        String::from_utf8_lossy(&output.stdout).into_owned()
    };
    let mut lines = Vec::new();
    for (_, page) in pages() {
        blocks(&page, "bash").for_each(|script| drop(run(script)));
        let commands = blocks(&page, "sh").map(|block| block.replace("\\\n", ""));
        lines.extend(
            commands
                .flat_map(|block| Vec::from_iter(block.lines().map(str::to_owned)))
                .filter(|line| line.contains("edgewalk") && !line.contains("cargo")),
        );
    }
    for command in [
        "tour",
        "view",
        "render",
        "pixel",
        "diff",
        "info",
        "bench",
        "stitch",
        "run",
        "selftest",
        "completions",
    ] {
        let help = run(&format!("edgewalk {command} --help"));
        let examples = help.split_once("\nExample").expect(command).1.lines().skip(1);
        lines.extend(examples.map(|line| line.trim().to_owned()));
    }
    assert!(lines.len() > 30);
    let mut seen = std::collections::HashSet::new();
    lines.iter().filter(|&line| seen.insert(line)).for_each(|line| drop(run(line)));
}
