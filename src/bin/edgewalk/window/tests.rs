//! The window's behaviour, from events to pixels, with no display.

use std::fs;
use std::time::Duration;

use clap::Parser;
use edgewalk::glam::DVec3;
use edgewalk::{Camera, Frame, Scene};
use egui::PointerButton::{self, Primary, Secondary};

use super::app::{App, PANEL_WIDTH, Programme};
use super::input::{Action, Event};
use crate::options::Machine;
use crate::tour::Guide;
use crate::viewer::{self, Viewer};

const STAGE: [u32; 2] = [300, 240];

/// An app, and its clock.
struct User<P>(App<P>, f64);

impl<P: Programme> User<P> {
    fn new(programme: P, [width, height]: [u32; 2]) -> Self {
        let mut user = Self(
            App::new(programme, [width + PANEL_WIDTH, height], &Machine::default()).unwrap(),
            0.0,
        );
        user.does(&[]);
        user
    }

    /// All at once, as they pile up behind a slow frame.
    fn does(&mut self, events: &[Event]) {
        self.0.update(events, self.1 + 1.0).unwrap();
        self.1 = self.0.settle(self.1 + 1.0).unwrap();
    }

    fn presses(&mut self, action: Action) {
        self.does(&[Event::Key(action)]);
    }

    fn drags(&mut self, button: PointerButton, from: [u32; 2], to: [u32; 2]) {
        self.does(&[on_stage(from), Event::Press(button), on_stage(to), Event::Release(button)]);
    }

    fn camera(&self) -> Camera {
        self.0.stage.scene().unwrap().camera
    }

    fn picture(&self) -> Vec<u8> {
        self.0.stage.picture().as_bytes().to_vec()
    }

    fn screen(&self) -> Vec<u8> {
        self.0.screen().as_bytes().to_vec()
    }

    /// The window's pixels where the stage is, which has no alpha there.
    fn shows(&self, picture: &Frame) -> bool {
        let [width, height] = picture.size();
        let is_alike = |x, y| self.0.screen().pixel(x + PANEL_WIDTH, y) == picture.pixel(x, y);
        self.0.size() == [width + PANEL_WIDTH, height]
            && (0..height).all(|y| (0..width).all(|x| is_alike(x, y)))
    }
}

fn on_stage([x, y]: [u32; 2]) -> Event {
    Event::Pointer(Some([(x + PANEL_WIDTH) as f32, y as f32]))
}

fn viewing(file: &str) -> viewer::Arguments {
    #[derive(Parser)]
    struct Line {
        #[command(flatten)]
        arguments: viewer::Arguments,
    }
    Line::parse_from(["view", file]).arguments
}

fn rendered(file: &str, size: [u32; 2]) -> Frame {
    Scene::load(file).unwrap().with_size(size).render().unwrap()
}

fn offset(camera: Camera) -> DVec3 {
    camera.eye.unwrap() - camera.target.unwrap()
}

#[test]
fn the_stage_is_the_headless_render_at_any_size_and_then_rests() {
    for file in ["models/vase.obj", "scenes/fog.toml"] {
        let arguments = viewing(file);
        let mut user = User::new(Viewer::new(&arguments).unwrap(), STAGE);
        assert!(user.shows(&rendered(file, STAGE)));
        user.does(&[Event::Resize([PANEL_WIDTH + 211, 333])]);
        assert!(user.shows(&rendered(file, [211, 333])));
        assert_eq!(user.0.update(&[], user.1 + 1.0).unwrap(), Duration::MAX);
        for size in [[1, 1], [0, 0], [PANEL_WIDTH + 101, 2], [2000, 1500]] {
            user.does(&[
                Event::Resize(size),
                Event::Key(Action::Help),
                Event::Key(Action::NextBuffer),
            ]);
        }
    }
}

#[test]
fn the_mouse_turns_pans_and_zooms_and_a_key_puts_it_back() {
    let arguments = viewing("models/vase.obj");
    let mut user = User::new(Viewer::new(&arguments).unwrap(), STAGE);
    let first = user.camera();
    let picture = user.picture();

    user.drags(Primary, [100, 100], [160, 100]);
    let turned = user.camera();
    let expected = edgewalk::glam::DQuat::from_rotation_y(-1.0) * offset(first);
    assert!(turned.target == first.target && offset(turned).abs_diff_eq(expected, 1e-6));

    user.drags(Secondary, [100, 100], [100, 160]);
    let panned = user.camera();
    let height = 2.0 * offset(first).length() * libm::tan(15_f64.to_radians());
    assert!(offset(panned).abs_diff_eq(offset(turned), 1e-9));
    assert!(
        panned.target.unwrap().abs_diff_eq(first.target.unwrap() + turned.up * height / 4.0, 1e-6)
    );

    user.does(&[Event::Scroll(5.0)]);
    assert!((offset(user.camera()).length() / offset(first).length() - 0.5).abs() < 1e-3);

    // Not over the pole.
    user.drags(Primary, [100, 0], [100, 239]);
    assert!(user.camera().up.y > 0.0 && offset(user.camera()).normalize().y > 0.999);

    user.presses(Action::Reset);
    assert!(user.picture() == picture);
}

#[test]
fn what_is_opened_closes_again_and_leaves_the_picture() {
    let arguments = viewing("scenes/shadows.toml");
    let mut user = User::new(Viewer::new(&arguments).unwrap(), [700, 500]);
    let picture = rendered("scenes/shadows.toml", [700, 500]);
    let click = [on_stage([150, 250]), Event::Press(Primary), Event::Release(Primary)];
    let keys =
        [Action::Help, Action::Magnifier, Action::NextBuffer].map(|action| [Event::Key(action)]);
    for events in [&click[..], &keys[0], &keys[1], &keys[2]] {
        user.does(events);
        assert!(!user.shows(&picture), "{events:?}");
        user.presses(Action::Dismiss);
        assert!(user.shows(&picture), "{events:?}");
    }
    let count = edgewalk::inspect::BufferKind::ALL.len() - 2;
    let pictures: std::collections::HashSet<_> =
        (0..count).map(|_| (user.presses(Action::NextBuffer), user.picture()).1).collect();
    assert!(pictures.len() >= 20 && user.shows(&picture), "{}", pictures.len());
}

#[test]
fn a_changed_file_is_shown_and_a_broken_one_keeps_the_last_scene() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("scene.toml");
    let model = folder.path().join("late.obj");
    let name = file.to_str().unwrap();
    fs::write(&file, "[[object]]\nshape = 'cube'").unwrap();
    let arguments = viewing(name);
    let mut user = User::new(Viewer::new(&arguments).unwrap(), STAGE);
    let mut change = |path: &std::path::Path, text: &str| {
        assert!(!user.0.reload());
        fs::write(path, text).unwrap();
        // It waits until the file has stopped changing.
        assert!(!user.0.reload() && user.0.reload());
        user.does(&[]);
        (user.picture(), user.shows(user.0.stage.picture()))
    };
    let knot = change(&file, "[[object]]\nshape = 'knot'\n");
    assert!(knot == (rendered(name, STAGE).as_bytes().to_vec(), true));
    assert!(change(&file, "[[object]]\nmesh = 'late.obj'") == (knot.0, false));
    let mended = change(&model, "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3");
    assert!(mended == (rendered(name, STAGE).as_bytes().to_vec(), true));
}

#[test]
fn keys_and_buttons_lead_through_the_tour() {
    let mut user = User::new(Guide::at(1), [200, 720]);
    let mut names = vec![user.0.programme.name()];
    for action in [Action::Next, Action::Previous, Action::First, Action::Previous] {
        user.presses(action);
        names.push(user.0.programme.name());
    }
    user.does(&[
        Event::Pointer(Some([315.0, 686.0])),
        Event::Press(Primary),
        Event::Release(Primary),
    ]);
    names.push(user.0.programme.name());
    assert_eq!(names, ["vertices", "wireframe", "vertices", "overview", "overview", "vertices"]);
    user.presses(Action::Quit);
    assert!(!user.0.is_running());
}

#[test]
fn the_split_is_dragged_and_each_half_is_its_own_scenes() {
    let mut user = User::new(Guide::at(7), STAGE);
    let right = user.0.stage.scene().unwrap().render().unwrap();
    let middle = user.picture();
    user.drags(Primary, [150, 100], [299, 100]);
    let left = user.picture();
    user.drags(Primary, [295, 100], [0, 100]);
    assert!(user.picture() == right.as_bytes() && left != right.as_bytes());
    let rows = middle.chunks(1200).zip(left.chunks(1200)).zip(right.as_bytes().chunks(1200));
    assert!(
        rows.into_iter()
            .all(|((both, left), right)| both[..600] == left[..600] && both[600..] == right[600..])
    );
}

#[test]
fn the_walked_triangle_is_stepped_and_its_corners_dragged() {
    // Each of its pixels is 12 wide.
    let mut user = User::new(Guide::at(4), STAGE);
    let is_filled = |user: &User<Guide>, x: u32, y: u32| {
        user.0.stage.picture().pixel(x * 12, y * 12) != user.0.stage.picture().pixel(0, 0)
    };
    assert!(is_filled(&user, 10, 9) && !is_filled(&user, 10, 10) && !is_filled(&user, 18, 4));
    user.presses(Action::Increase);
    assert!(is_filled(&user, 10, 10) && !is_filled(&user, 10, 11));
    user.drags(Primary, [124, 16], [240, 16]);
    assert!(is_filled(&user, 18, 4));

    let screen = user.screen();
    user.presses(Action::Play);
    assert!(user.screen() != screen && user.0.update(&[], user.1).unwrap() == Duration::ZERO);
}

#[test]
fn rays_refine_over_many_updates_and_radiosity_outlasts_the_camera() {
    let folder = tempfile::tempdir().unwrap();
    for (base, rest) in
        [("glass", "[supersampling]\nsamples = 9"), ("tour/room", "[radiosity]\npatch_size = 200")]
    {
        let file = folder.path().join("scene.toml");
        fs::write(
            &file,
            format!("base = '{}/scenes/{base}.toml'\n{rest}", env!("CARGO_MANIFEST_DIR")),
        )
        .unwrap();
        let arguments = viewing(file.to_str().unwrap());
        let size = [STAGE[0] + PANEL_WIDTH, STAGE[1]];
        let mut user = User(
            App::new(Viewer::new(&arguments).unwrap(), size, &Machine::default()).unwrap(),
            0.0,
        );
        let finished = rendered(file.to_str().unwrap(), STAGE);
        assert_eq!(user.0.update(&[], 0.0).unwrap(), Duration::ZERO);
        assert!(user.picture() != finished.as_bytes());
        while user.0.update(&[], 1.0).unwrap() == Duration::ZERO {}
        assert!(user.shows(&finished));

        let drag = [
            on_stage([100, 100]),
            Event::Press(Primary),
            on_stage([120, 100]),
            Event::Release(Primary),
        ];
        user.0.update(&drag, 2.0).unwrap();
        user.0.stage.settle();
        let is_solved =
            user.picture() == user.0.stage.scene().unwrap().render().unwrap().as_bytes();
        assert_eq!(is_solved, base == "tour/room");
    }
}
