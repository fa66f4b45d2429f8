//! Every step has a golden picture, and every control does something and nothing worse.

use std::path::Path;

use edgewalk::{Pipeline, Renderer};

use super::controls::Controls;
use super::step::Step;
use super::*;

/// The pictures are exact. The panel is left out: egui's text is not the same on every CPU.
#[test]
fn every_step_equals_its_golden_picture() {
    let mut failures = Vec::new();
    for (number, (_, step)) in steps::all().into_iter().enumerate() {
        let picture = picture(number, [300, 240], true, &CpuOptions::default()).unwrap();
        let golden = Path::new("tests/golden/tour").join(step.name).with_extension("png");
        if std::env::var_os("EDGEWALK_BLESS").is_some_and(|value| value == "1") {
            picture.save(&golden).unwrap();
        }
        let comparison = picture.compare_with_file(&golden, 0).unwrap();
        if !comparison.is_same() {
            let heat_map = std::env::temp_dir().join(step.name).with_extension("diff.png");
            comparison.heat_map().save(&heat_map).unwrap();
            failures.push(format!("{}: {comparison}\nsee {}", step.name, heat_map.display()));
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

fn draw(step: &Step, scene: &edgewalk::Scene, controls: &mut Controls) -> Vec<Vec<u8>> {
    let mut renderer = Renderer::from(Pipeline::new().with_threads(1).unwrap());
    let draw_half = |pane: crate::window::Pane| {
        let mut scene = pane.scene;
        let mut frame = Frame::default();
        scene.size = scene.size.map(|side| side.min(72));
        scene.supersampling.samples = scene.supersampling.samples.min(4);
        scene.radiosity = scene.radiosity.with_hemicube(8);
        renderer.render(&scene, &mut frame).unwrap();
        frame.to_rgba()
    };
    step.view_request(scene, controls).unwrap().0.panes.into_iter().map(draw_half).collect()
}

#[test]
fn each_control_changes_the_picture_and_works_to_its_ends() {
    for (_, step) in steps::all() {
        let scene = crate::tour::scene(step.scene).unwrap();
        let mut controls = Controls::default();
        assert_eq!(scene.warnings, []);
        let first = draw(step, &scene, &mut controls);
        assert!(first.len() == 1 || first[0] != first[1], "{}: the halves are alike", step.name);
        for (name, variants) in controls.extremes() {
            let changed = variants
                .into_iter()
                .filter(|controls| draw(step, &scene, &mut controls.clone()) != first);
            assert!(changed.count() > 0, "{}: \"{name}\" does nothing", step.name);
        }
    }
}

#[test]
fn the_words_fit_the_panel_and_the_manual_lists_the_steps() {
    let manual = std::fs::read_to_string("docs/window.md").unwrap();
    for (_, step) in steps::all() {
        assert!((2..=3).contains(&(step.text.matches(". ").count() + 1)), "{}", step.name);
        assert!(step.formula.lines().all(|line| line.chars().count() <= 36), "{}", step.name);
        assert!(manual.contains(&format!("`{}`", step.name)), "{}", step.name);
    }
}
