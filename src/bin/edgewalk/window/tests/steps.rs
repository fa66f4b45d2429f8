//! The tour's steps.

use super::*;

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
