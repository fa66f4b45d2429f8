//! The real window. The tests that open one need Xvfb and xdotool: `cargo test -- --ignored`.

use std::fs;
use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use image::{RgbImage, imageops};

use crate::command::edgewalk;
use crate::support::*;

const PANEL: u32 = 380;

/// It ends with the test.
struct Running(Child);

impl Drop for Running {
    fn drop(&mut self) {
        // Unlike a kill, this lets Xvfb remove its socket.
        Command::new("kill").arg(self.0.id().to_string()).stderr(Stdio::null()).status().ok();
        self.0.wait().ok();
    }
}

/// A display of the test's own, with one window in its top left corner.
struct Desk {
    program: Running,
    _server: Running,
    display: String,
    folder: tempfile::TempDir,
}

impl Desk {
    fn open(files: &[(&str, &str)], arguments: &[&str]) -> Self {
        let folder = folder_with(files);
        let mut server = Command::new("Xvfb");
        server
            .args([
                "-displayfd",
                "1",
                "-noreset",
                "-nolisten",
                "tcp",
                "-nocursor",
                "-screen",
                "0",
                "1280x720x24",
                "-fbdir",
            ])
            .arg(folder.path());
        let mut server = Running(
            server.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().expect("Xvfb is needed"),
        );
        let number =
            BufReader::new(server.0.stdout.take().unwrap()).lines().next().unwrap().unwrap();
        let display = format!(":{number}");
        let program = Command::new(env!("CARGO_BIN_EXE_edgewalk"))
            .args(arguments)
            .env("DISPLAY", &display)
            .current_dir(folder.path())
            .spawn();
        let desk = Self { program: Running(program.unwrap()), _server: server, display, folder };
        desk.xdotool(
            "search --sync --onlyvisible --name edgewalk windowmove --sync 0 0 mousemove 5 5",
        );
        desk
    }

    fn xdotool(&self, words: &str) {
        let status = Command::new("timeout")
            .args(["60", "xdotool"])
            .args(words.split(' '))
            .env("DISPLAY", &self.display)
            .stdout(Stdio::null())
            .status();
        assert!(status.unwrap().success(), "xdotool {words}");
    }

    /// At a person's pace, since the window only polls the mouse. The button stays down.
    fn drag(&self, from: &str, to: &str) {
        self.xdotool(&format!("mousemove {from} sleep 0.4 mousedown 1 sleep 0.4 mousemove {to}"));
    }

    /// Xvfb keeps its screen in a file of the XWD format, whose pixels come last.
    fn screen(&self) -> RgbImage {
        let bytes = fs::read(self.folder.path().join("Xvfb_screen0")).unwrap();
        let pixels = bytes[bytes.len() - 1280 * 720 * 4..].as_chunks().0;
        RgbImage::from_raw(
            1280,
            720,
            pixels.iter().flat_map(|&[blue, green, red, _]| [red, green, blue]).collect(),
        )
        .unwrap()
    }

    fn wait_until(&self, what: &str, holds: impl Fn() -> bool) {
        let start = Instant::now();
        while !holds() {
            if start.elapsed() > Duration::from_secs(90) {
                let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join("window.png");
                self.screen().save(&path).unwrap();
                panic!("{what} never came; see {}", path.display());
            }
            std::thread::sleep(Duration::from_millis(50));
        }
    }

    /// What a command draws with no display.
    fn headless(&self, arguments: &str) -> RgbImage {
        assert!(
            edgewalk(self.folder.path(), &format!("{arguments} -o headless.png")).status.success()
        );
        image::open(self.folder.path().join("headless.png")).unwrap().into_rgb8()
    }

    fn shows(&self, left: u32, picture: &RgbImage) -> bool {
        imageops::crop_imm(&self.screen(), left, 0, picture.width(), picture.height()).to_image()
            == *picture
    }

    fn quit(mut self) {
        self.xdotool("key q");
        let Self { program, .. } = &mut self;
        let has_ended = |_| {
            std::thread::sleep(Duration::from_millis(50));
            program.0.try_wait().unwrap().is_some()
        };
        assert!((0..1000).any(has_ended), "it does not quit");
        assert!(self.program.0.wait().unwrap().success());
    }
}

#[test]
#[ignore = "needs Xvfb and xdotool"]
fn the_viewer_shows_the_headless_render_through_a_drag_a_resize_and_a_reload() {
    let scene =
        "[[light]]\nkind = 'directional'\ndirection = [1, -1, -1]\n[[object]]\nshape = 'knot'";
    let desk = Desk::open(&[("knot.toml", scene)], &["view", "knot.toml", "--size", "500x400"]);
    let file = |name: &str| desk.folder.path().join(name);
    let first = desk.headless("render knot.toml --size 500x400");
    desk.wait_until("the first picture", || desk.shows(PANEL, &first));

    desk.xdotool("search --name edgewalk windowsize --sync 1000 600");
    let resized = desk.headless("render knot.toml --size 620x600");
    desk.wait_until("the resized picture", || desk.shows(PANEL, &resized));

    desk.drag("600 300", "700 350");
    desk.wait_until("the turn", || !desk.shows(PANEL, &resized));
    desk.xdotool("mouseup 1 click 4 sleep 1 key v key s");
    desk.wait_until("the files", || {
        file("knot-view-1.toml").exists() && file("knot-1.png").exists()
    });
    let view = desk.headless("render knot-view-1.toml");
    assert!(view != resized && view == image::open(file("knot-1.png")).unwrap().into_rgb8());
    desk.wait_until("the saved view", || desk.shows(PANEL, &view));

    for opening in ["key h", "key b", "key m", "mousedown 1 sleep 0.3 mouseup 1"] {
        desk.xdotool(opening);
        desk.wait_until(opening, || !desk.shows(PANEL, &view));
        desk.xdotool("key Escape");
        desk.wait_until("the plain picture", || desk.shows(PANEL, &view));
    }

    fs::write(file("knot.toml"), scene.replace("knot", "torus")).unwrap();
    desk.xdotool("key r");
    let torus = desk.headless("render knot.toml --size 620x600");
    desk.wait_until("the reloaded picture", || desk.shows(PANEL, &torus));
    desk.quit();
}

#[test]
#[ignore = "needs Xvfb and xdotool"]
fn a_file_with_no_command_opens_in_the_viewer() {
    let desk = Desk::open(&[("a.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3")], &["a.obj"]);
    let expected = desk.headless("render a.obj --size 900x720");
    desk.wait_until("the model", || desk.shows(PANEL, &expected));
    desk.quit();
}

#[test]
#[ignore = "needs Xvfb and xdotool"]
fn the_tour_opens_with_no_arguments_and_looks_as_it_is_saved() {
    let desk = Desk::open(&[], &[]);
    let (first, fourth) = (desk.headless("tour 1"), desk.headless("tour wireframe"));
    desk.wait_until("the first step", || desk.shows(0, &first));
    desk.xdotool("key Right key Right key Right");
    desk.wait_until("the fourth step", || desk.shows(0, &fourth));
    desk.drag("830 300", "600 300");
    desk.wait_until("the divider", || desk.screen()[(600, 100)].0.iter().all(|&level| level > 120));
    // Both in one poll: a key that overtook the button would be undone by the end of the drag.
    desk.xdotool("mouseup 1 key --delay 0 r");
    desk.wait_until("the fourth step again", || desk.shows(0, &fourth));
    desk.quit();
}

#[test]
#[cfg(target_os = "linux")]
fn with_no_display_it_points_to_render() {
    for arguments in [&[][..], &["view", "models/gem.obj"], &["models/gem.obj"]] {
        let output = Command::new(env!("CARGO_BIN_EXE_edgewalk"))
            .args(arguments)
            .env_remove("DISPLAY")
            .output()
            .unwrap();
        let message = String::from_utf8(output.stderr).unwrap();
        assert!(
            output.status.code() == Some(2)
                && message.contains("no display")
                && message.contains("edgewalk render"),
            "{message}"
        );
    }
}
