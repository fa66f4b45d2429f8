//! The viewer of a capture.

use super::*;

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
