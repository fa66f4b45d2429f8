//! The window's behaviour, from events to pixels, with no display.

use std::fs;
use std::time::Duration;

use clap::Parser;
use edgewalk::app::tour;
use edgewalk::app::window::PointerButton::{self, Primary, Secondary};
use edgewalk::app::window::{Action, App, Content, Event, PANEL_WIDTH, Request, TouchPhase};
use edgewalk::glam::DVec3;
use edgewalk::{Camera, Capture, Frame, Intrinsics, Scene, Sequence, Switches, Unit};

use super::{new_app, view};
use crate::options::CpuOptions;

const VIEWPORT: [u32; 2] = [300, 240];
/// The theme's colour for outlines, and its colour for refracted rays.
const ACCENT: [u8; 4] = [255, 190, 92, 255];
const REFRACTED: [u8; 4] = [132, 222, 152, 255];

/// An app, its simulated time in seconds, and the width of its panel.
struct Harness(App, f64, u32);

impl Harness {
    fn unsettled(content: Content, [width, height]: [u32; 2], panel: u32) -> Self {
        Self(new_app(content, [width + panel, height], &CpuOptions::default()).unwrap(), 0.0, panel)
    }

    fn view(file: &str, viewport: [u32; 2]) -> Self {
        let mut harness = Self::unsettled(load(file), viewport, PANEL_WIDTH);
        harness.send(&[]);
        harness
    }

    /// The window is so narrow that the panel has its least width.
    fn tour(step: &str, viewport: [u32; 2]) -> Self {
        let mut harness =
            Self::unsettled(tour::at(tour::step_number(step).unwrap()), viewport, 312);
        harness.send(&[]);
        harness
    }

    fn in_viewport(&self, [x, y]: [u32; 2]) -> Event {
        Event::Pointer(Some([(x + self.2) as f32, y as f32]))
    }

    /// Sends the events in one batch, as if they had queued up during a slow frame.
    fn send(&mut self, events: &[Event]) {
        self.0.update(events, self.1 + 1.0).unwrap();
        self.1 = self.0.run_until_idle(self.1 + 1.0).unwrap();
    }

    fn press(&mut self, action: Action) {
        self.send(&[Event::Key(action)]);
    }

    fn drag(&mut self, button: PointerButton, from: [u32; 2], to: [u32; 2]) {
        self.send(&[
            self.in_viewport(from),
            Event::Press(button),
            self.in_viewport(to),
            Event::Release(button),
        ]);
    }

    /// The position is the window's.
    fn click(&mut self, position: [f32; 2]) {
        let pointer = Event::Pointer(Some(position));
        self.send(&[pointer, Event::Press(Primary), Event::Release(Primary)]);
    }

    fn camera(&self) -> Camera {
        self.0.viewport().scene().unwrap().camera
    }

    fn picture(&self) -> Vec<u8> {
        self.0.viewport().picture().as_bytes().to_vec()
    }

    fn screen(&self) -> Vec<u8> {
        self.0.screen().as_bytes().to_vec()
    }

    /// Whether the window's pixels in the viewport equal `picture`.
    fn shows(&self, picture: &Frame) -> bool {
        let [width, height] = picture.size();
        let is_alike = |x, y| self.0.screen().pixel(x + self.2, y) == picture.pixel(x, y);
        self.0.size() == [width + self.2, height]
            && (0..height).all(|y| (0..width).all(|x| is_alike(x, y)))
    }
}

fn load(file: &str) -> Content {
    #[derive(Parser)]
    struct CommandLine {
        #[command(flatten)]
        arguments: view::Arguments,
    }
    view::load(CommandLine::parse_from(["view", file]).arguments).unwrap()
}

fn rendered(file: &str, size: [u32; 2]) -> Frame {
    Scene::load(file).unwrap().with_size(size).render().unwrap()
}

fn offset(camera: Camera) -> DVec3 {
    camera.eye.unwrap() - camera.target.unwrap()
}

#[test]
fn the_viewport_equals_the_headless_render_at_any_size_and_then_idles() {
    for file in ["models/vase.obj", "scenes/fog.toml"] {
        let mut harness = Harness::view(file, VIEWPORT);
        assert!(harness.shows(&rendered(file, VIEWPORT)));
        harness.send(&[Event::Resize([PANEL_WIDTH + 211, 333])]);
        assert!(harness.shows(&rendered(file, [211, 333])));
        assert_eq!(harness.0.update(&[], harness.1 + 1.0).unwrap(), Duration::MAX);
        for size in [[1, 1], [0, 0], [PANEL_WIDTH + 101, 2], [2000, 1500]] {
            harness.send(&[
                Event::Resize(size),
                Event::Key(Action::Help),
                Event::Key(Action::NextBuffer),
            ]);
        }
    }
}

#[test]
fn the_mouse_orbits_pans_and_zooms_and_a_key_resets_the_camera() {
    let mut harness = Harness::view("models/vase.obj", VIEWPORT);
    let first = harness.camera();
    let picture = harness.picture();

    harness.drag(Primary, [100, 100], [160, 100]);
    let turned = harness.camera();
    let expected = edgewalk::glam::DQuat::from_rotation_y(-1.0) * offset(first);
    assert!(turned.target == first.target && offset(turned).abs_diff_eq(expected, 1e-6));

    harness.drag(Secondary, [100, 100], [100, 160]);
    let panned = harness.camera();
    let height = 2.0 * offset(first).length() * libm::tan(15_f64.to_radians());
    assert!(offset(panned).abs_diff_eq(offset(turned), 1e-9));
    assert!(
        panned.target.unwrap().abs_diff_eq(first.target.unwrap() + turned.up * height / 4.0, 1e-6)
    );

    harness.send(&[Event::Scroll(5.0)]);
    assert!((offset(harness.camera()).length() / offset(first).length() - 0.5).abs() < 1e-3);

    // The camera stops short of the pole.
    harness.drag(Primary, [100, 0], [100, 239]);
    assert!(harness.camera().up.y > 0.0 && offset(harness.camera()).normalize().y > 0.999);

    harness.press(Action::Reset);
    assert!(harness.picture() == picture);
}

#[test]
fn what_is_opened_closes_again_and_leaves_the_picture() {
    let mut harness = Harness::view("scenes/shadows.toml", [700, 500]);
    let picture = rendered("scenes/shadows.toml", [700, 500]);
    let click = [harness.in_viewport([150, 250]), Event::Press(Primary), Event::Release(Primary)];
    let keys =
        [Action::Help, Action::Magnifier, Action::NextBuffer].map(|action| [Event::Key(action)]);
    for events in [&click[..], &keys[0], &keys[1], &keys[2]] {
        harness.send(events);
        assert!(!harness.shows(&picture), "{events:?}");
        harness.press(Action::Dismiss);
        assert!(harness.shows(&picture), "{events:?}");
    }
    let count = edgewalk::inspect::BufferKind::ALL.len() - 2;
    let pictures: std::collections::HashSet<_> =
        (0..count).map(|_| (harness.press(Action::NextBuffer), harness.picture()).1).collect();
    assert!(pictures.len() >= 20 && harness.shows(&picture), "{}", pictures.len());
}

#[test]
fn a_changed_file_is_shown_and_a_broken_one_keeps_the_last_scene() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("scene.toml");
    let model = folder.path().join("late.obj");
    let name = file.to_str().unwrap();
    fs::write(&file, "[[object]]\nshape = 'cube'").unwrap();
    let mut harness = Harness::view(name, VIEWPORT);
    let mut change = |path: &std::path::Path, text: &str| {
        assert!(!harness.0.reload());
        fs::write(path, text).unwrap();
        // The reload waits until the file has stopped changing.
        assert!(!harness.0.reload() && harness.0.reload());
        harness.send(&[]);
        (harness.picture(), harness.shows(harness.0.viewport().picture()))
    };
    let knot = change(&file, "[[object]]\nshape = 'knot'\n");
    assert!(knot == (rendered(name, VIEWPORT).as_bytes().to_vec(), true));
    assert!(change(&file, "[[object]]\nmesh = 'late.obj'") == (knot.0, false));
    let repaired = change(&model, "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3");
    assert!(repaired == (rendered(name, VIEWPORT).as_bytes().to_vec(), true));
}

const CAPTURE: &str = "tests/captures/format-1/shadow-map.capture";

fn pane_shows(harness: &Harness, capture: &Capture) -> bool {
    harness.0.viewport().screenshot().as_bytes() == capture.render().unwrap().as_bytes()
}

#[test]
fn choosing_a_draw_shows_the_picture_up_to_it_with_its_outline_and_its_textures() {
    let capture = Capture::load(CAPTURE).unwrap();
    let mut harness = Harness::view(CAPTURE, [768, 720]);
    let outlined = |harness: &Harness| {
        let picture = harness.picture();
        picture.chunks(4).filter(|&pixel| pixel == ACCENT).count()
    };
    assert!(pane_shows(&harness, &capture) && outlined(&harness) == 0);
    let whole = harness.picture();
    for draw in 0..capture.draw_count() {
        harness.press(Action::Increase);
        assert!(pane_shows(&harness, &capture.clone().with_last_draw(draw)), "draw {draw}");
        assert!(outlined(&harness) > 100, "draw {draw}");
    }
    // The last draw leaves the whole frame, so only a thumbnail can change this corner.
    let corner = 4 * (768 * 690 + 40);
    assert!(harness.picture()[corner..][..4] != whole[corner..][..4]);
    harness.press(Action::First);
    assert!(harness.picture() == whole);
    let second_draws_row = [100.0, 172.0];
    harness.click(second_draws_row);
    assert!(pane_shows(&harness, &capture.with_last_draw(1)));
}

#[test]
fn a_captures_units_are_switched_off_and_its_pixels_clicked() {
    let capture = Capture::load(CAPTURE).unwrap();
    let mut harness = Harness::view(CAPTURE, [768, 720]);
    assert!(harness.shows(harness.0.viewport().picture()));
    harness.click([PANEL_WIDTH as f32 + 200.0, 400.0]);
    assert!(!harness.shows(harness.0.viewport().picture()));
    harness.press(Action::Dismiss);

    let [switches_tab, shadows] = [[124.0, 243.0], [266.0, 404.0]];
    harness.click(switches_tab);
    harness.click(shadows);
    let unshadowed = capture.clone().with_switches(Switches::default().with_off([Unit::Shadows]));
    assert!(pane_shows(&harness, &unshadowed) && !pane_shows(&harness, &capture));
}

#[test]
fn keys_and_buttons_lead_through_the_tour() {
    let mut harness = Harness::tour("vertices", [420, 720]);
    let name = |harness: &Harness| tour::steps().nth(harness.0.step().unwrap()).unwrap().name;
    let mut names = vec![name(&harness)];
    for action in [Action::Next, Action::Previous, Action::First, Action::Previous] {
        harness.press(action);
        names.push(name(&harness));
    }
    harness.click([270.0, 695.0]);
    names.push(name(&harness));
    assert_eq!(names, ["vertices", "camera", "vertices", "overview", "overview", "vertices"]);
    harness.press(Action::Quit);
    assert!(matches!(harness.0.take_requests()[..], [Request::Quit]));
}

#[test]
fn the_divider_is_dragged_and_each_pane_shows_its_own_scene() {
    let mut harness = Harness::tour("flat", VIEWPORT);
    let right = harness.0.viewport().scene().unwrap().render().unwrap();
    let middle = harness.picture();
    harness.drag(Primary, [150, 100], [299, 100]);
    let left = harness.picture();
    harness.drag(Primary, [295, 100], [0, 100]);
    assert!(harness.picture() == right.as_bytes() && left != right.as_bytes());
    let rows = middle.chunks(1200).zip(left.chunks(1200)).zip(right.as_bytes().chunks(1200));
    assert!(
        rows.into_iter()
            .all(|((both, left), right)| both[..600] == left[..600] && both[600..] == right[600..])
    );
}

#[test]
fn the_edge_walking_step_advances_by_scanlines_and_its_vertices_are_dragged() {
    // Each pixel of the grid is 12 window pixels wide.
    let mut harness = Harness::tour("edge-walking", VIEWPORT);
    let is_filled = |harness: &Harness, x: u32, y: u32| {
        harness.0.viewport().picture().pixel(x * 12, y * 12)
            != harness.0.viewport().picture().pixel(0, 0)
    };
    assert!(
        is_filled(&harness, 10, 9) && !is_filled(&harness, 10, 10) && !is_filled(&harness, 18, 4)
    );
    harness.press(Action::Increase);
    assert!(is_filled(&harness, 10, 10) && !is_filled(&harness, 10, 11));
    harness.drag(Primary, [124, 16], [240, 16]);
    assert!(is_filled(&harness, 18, 4));

    let screen = harness.screen();
    harness.press(Action::Play);
    assert!(
        harness.screen() != screen && harness.0.update(&[], harness.1).unwrap() == Duration::ZERO
    );
}

#[test]
fn rays_refine_over_many_updates_and_radiosity_survives_a_camera_move() {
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
        let mut harness = Harness::unsettled(load(file.to_str().unwrap()), VIEWPORT, PANEL_WIDTH);
        let finished = rendered(file.to_str().unwrap(), VIEWPORT);
        assert_eq!(harness.0.update(&[], 0.0).unwrap(), Duration::ZERO);
        assert!(harness.picture() != finished.as_bytes());
        while harness.0.update(&[], 1.0).unwrap() == Duration::ZERO {}
        assert!(harness.shows(&finished));

        let events = [
            harness.in_viewport([100, 100]),
            Event::Press(Primary),
            harness.in_viewport([120, 100]),
            Event::Release(Primary),
        ];
        harness.0.update(&events, 2.0).unwrap();
        harness.0.update(&[Event::Key(Action::Screenshot)], 2.0).unwrap();
        let is_solved =
            harness.picture() == harness.0.viewport().scene().unwrap().render().unwrap().as_bytes();
        assert_eq!(is_solved, base == "tour/room");
    }
}

#[test]
fn the_viewer_steps_through_an_animation_and_plays_it_in_real_time() {
    let sequence =
        Sequence::new(Scene::load("scenes/animation.toml").unwrap().with_size(VIEWPORT)).unwrap();
    let frame = |number: u32| sequence.frame(number).unwrap().render().unwrap();
    let mut harness = Harness::view("scenes/animation.toml", VIEWPORT);
    assert!(harness.shows(&frame(0)));
    harness.press(Action::Previous);
    assert!(harness.shows(&frame(sequence.frames() - 1)));
    harness.press(Action::Next);
    harness.press(Action::Next);
    assert!(harness.shows(&frame(1)));

    let start = harness.1 + 1.0;
    harness.0.update(&[Event::Key(Action::Play)], start).unwrap();
    harness.0.update(&[], start).unwrap();
    assert_eq!(harness.0.update(&[], start + 10.5 / sequence.rate()).unwrap(), Duration::ZERO);
    harness.press(Action::Play);
    assert!(harness.shows(&frame(11)));
}

#[test]
fn a_calibrated_picture_keeps_its_shape_in_a_viewport_of_another() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.toml");
    let scene = "[image]\nsize = [100, 120]\n[camera]\nintrinsics = { fx = 90, fy = 80, cx = 39.5, cy = 59.5 }\n\
        [[object]]\nshape = 'cube'\nshading = 'unlit'";
    fs::write(&path, scene).unwrap();
    let harness = Harness::view(path.to_str().unwrap(), VIEWPORT);
    assert_eq!(
        harness.camera().intrinsics,
        Some(Intrinsics::new(180.0, 160.0, 129.5, 119.5).with_size(VIEWPORT))
    );
}

#[test]
fn the_error_of_a_frame_that_cannot_be_drawn_goes_away() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.toml");
    // In frame 1, the eye passes through its target.
    let scene = "[animation]\nrate = 1\n[camera]\ntarget = [0, 0, 0]\nfov = 50\n\
        keyframes = [{ time = 0, eye = [0, 0, 4] }, { time = 2, eye = [0, 0, -4] }]\n\
        [[object]]\nshape = 'cube'\nshading = 'unlit'";
    fs::write(&path, scene).unwrap();
    let first = rendered(path.to_str().unwrap(), VIEWPORT);
    let mut harness = Harness::view(path.to_str().unwrap(), VIEWPORT);
    harness.0.update(&[Event::Key(Action::Next)], harness.1 + 1.0).unwrap();
    harness.0.update(&[], harness.1 + 2.0).unwrap();
    harness.0.update(&[], harness.1 + 3.0).unwrap();
    assert!(!harness.shows(&first));
    harness.1 += 10.0;
    harness.send(&[]);
    assert!(harness.shows(&first));
}

#[test]
fn the_up_axis_menu_gives_the_picture_of_the_flag() {
    let mut harness = Harness::view("models/vase.obj", [300, 720]);
    let upright = harness.picture();
    let [menu, z_axis] = [[260.0, 86.0], [200.0, 210.0]];
    harness.click(menu);
    harness.click(z_axis);
    let viewpoint = edgewalk::Viewpoint::default().with_up(edgewalk::Axis::Z);
    let mut scene = Scene::load("models/vase.obj").unwrap().with_size([300, 720]);
    edgewalk::app::InputKind::BareModel.look_from(viewpoint, &mut scene);
    assert!(harness.picture() != upright && harness.shows(&scene.render().unwrap()));
    // A sideways drag now turns about z.
    let before = offset(harness.camera());
    harness.drag(Primary, [100, 100], [200, 100]);
    let after = offset(harness.camera());
    assert!((after.z - before.z).abs() < 1e-9 && (after.x - before.x).abs() > 0.1);
}

#[test]
fn one_finger_orbits_and_two_pinch_without_turning_or_clicking() {
    use TouchPhase::{End, Move, Start};
    let touch = |finger, phase, x: f32| Event::Touch {
        finger,
        phase,
        position: [PANEL_WIDTH as f32 + x, 100.0],
    };
    let mut harness = Harness::view("models/vase.obj", VIEWPORT);
    harness.drag(Primary, [100, 100], [160, 100]);
    let turned = harness.camera();
    harness.press(Action::Reset);
    // The finger rests for seconds before it moves.
    harness.send(&[touch(7, Start, 100.0)]);
    harness.send(&[]);
    harness.send(&[touch(7, Move, 160.0), touch(7, End, 160.0)]);
    assert_eq!(harness.camera(), turned);

    harness.send(&[touch(1, Start, 100.0), touch(2, Start, 150.0)]);
    harness.send(&[touch(2, Move, 200.0), touch(2, End, 200.0), touch(1, End, 100.0)]);
    assert!(offset(harness.camera()).abs_diff_eq(offset(turned) / 2.0, 1e-4));
    assert!(harness.shows(harness.0.viewport().picture()));
}

#[test]
fn a_buffer_of_a_traced_scene_starts_as_a_draft_and_ends_exact() {
    use edgewalk::inspect::BufferKind;
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("scene.toml");
    fs::write(&file, "[image]\nrenderer = 'ray'\n[[object]]\nshape = 'knot'\nshading = 'unlit'")
        .unwrap();
    let mut harness = Harness::view(file.to_str().unwrap(), VIEWPORT);
    let scene = Scene::load(&file).unwrap().with_size(VIEWPORT);
    // The kinds that rays do not have are skipped.
    let kinds = {
        use BufferKind::*;
        [Depth, Distance, Position, Normal, Object, Triangle, Part, Node, ColorResolved, ColorLayer]
    };
    for kind in kinds {
        let found =
            edgewalk::Renderer::new().inspect(&scene, &[kind], &mut Frame::default()).unwrap();
        let exact = found.buffer(kind).map_or(scene.render().unwrap(), |buffer| buffer.picture());
        harness.press(Action::NextBuffer);
        assert!(harness.picture() == exact.as_bytes(), "{kind:?}");
    }
    harness.press(Action::NextBuffer);
    assert!(harness.shows(&scene.render().unwrap()));

    let mut harness = Harness::unsettled(load(file.to_str().unwrap()), VIEWPORT, PANEL_WIDTH);
    assert_eq!(harness.0.update(&[Event::Key(Action::NextBuffer)], 0.0).unwrap(), Duration::ZERO);
    assert!(harness.0.viewport().draft_pixel_size() > 1);
}

#[test]
fn a_clicked_ray_tree_stays_in_the_scene_while_the_camera_orbits() {
    let mut harness = Harness::tour("refraction", [500, 470]);
    let refracted_pixels = |harness: &Harness| {
        // Above the pop-up, whose legend has that colour too.
        let pixels = (0..300).flat_map(|y| (harness.2..812).map(move |x| (x, y)));
        pixels.filter(|&(x, y)| harness.0.screen().pixel(x, y) == Some(REFRACTED)).count()
    };
    assert_eq!(refracted_pixels(&harness), 0);
    harness.click([312.0 + 300.0, 200.0]);
    assert!(refracted_pixels(&harness) > 50);
    // The ball leaves that pixel, and nothing else refracts.
    harness.drag(Secondary, [200, 100], [60, 100]);
    assert!(refracted_pixels(&harness) > 50);
    harness.press(Action::Dismiss);
    assert_eq!(refracted_pixels(&harness), 0);
}

#[test]
fn dragging_the_enlarged_pixel_moves_its_footprint() {
    // Each pane is 250 pixels wide, and the model is drawn at 100 pixels to its unit.
    let mut harness = Harness::tour("texture-space", [500, 400]);
    let highlights = |harness: &Harness| {
        let picture = harness.0.viewport().picture();
        let is_orange = |x, y| {
            picture.pixel(x, y).is_some_and(|[red, green, blue, _]| {
                red > 180 && (100..180).contains(&green) && blue < 70
            })
        };
        [0..250, 250..500].map(|columns| {
            let pixels = columns
                .flat_map(|x| (0..400).map(move |y| (x, y)))
                .filter(|&(x, y)| is_orange(x, y));
            let pixels = Vec::from_iter(pixels);
            pixels.iter().map(|&(_, y)| y).sum::<u32>() / pixels.len() as u32
        })
    };
    assert!(highlights(&harness).iter().all(|&row| row < 185));
    // The equator is in the middle row of both panes.
    harness.drag(Primary, [191, 146], [125, 200]);
    assert!(
        highlights(&harness).iter().all(|&row| row.abs_diff(200) <= 2),
        "{:?}",
        highlights(&harness)
    );
}

#[test]
fn a_dense_screen_and_a_tall_window_keep_the_panel_and_the_picture_apart() {
    let mut harness = Harness::tour("flat", VIEWPORT);
    for (size, density, viewport) in [
        ([1224, 480], 2.0, [600, 480]),
        ([400, 800], 1.0, [400, 360]),
        ([900, 1800], 2.25, [900, 810]),
    ] {
        harness.send(&[Event::Resize(size), Event::Density(density)]);
        assert_eq!(harness.0.viewport().picture().size(), viewport);
    }
}

#[test]
fn the_tours_radiosity_solution_survives_a_reset_but_not_a_new_exposure() {
    let mut harness = Harness::tour("radiosity", VIEWPORT);
    let brightness_of_wall_after = |harness: &mut Harness, action| {
        harness.0.update(&[Event::Key(action)], harness.1 + 1.0).unwrap();
        harness.0.viewport().picture().pixel(235, 60).unwrap()[0]
    };
    let solved = brightness_of_wall_after(&mut harness, Action::Dismiss);
    assert!(brightness_of_wall_after(&mut harness, Action::Reset).abs_diff(solved) < 8);
    assert!(brightness_of_wall_after(&mut harness, Action::Increase) < solved - 30);
}
