//! Every step has a golden picture, and every control has an effect and works over its range.

use std::path::Path;

use super::controls::Controls;
use super::step::{Step, load_scene};
use super::{Framing, picture, step_number, steps};
use crate::app::window::Split;
use crate::{Frame, Pipeline, Renderer};

/// The comparison is exact. It leaves out the panel, because egui's text differs between CPUs.
fn assert_matches_golden(name: &str) {
    let step = step_number(name).unwrap();
    let picture = picture(step, [300, 240], Framing::Bare, || Ok(Pipeline::new())).unwrap();
    let golden = Path::new("tests/golden/tour").join(name).with_extension("png");
    if std::env::var_os("EDGEWALK_BLESS").is_some_and(|value| value == "1") {
        picture.save(&golden).unwrap();
    }
    let comparison = picture.compare_with_file(&golden, 0).unwrap();
    if !comparison.is_same() {
        let heat_map = std::env::temp_dir().join(name).with_extension("diff.png");
        comparison.heat_map().save(&heat_map).unwrap();
        panic!("{name}: {comparison}\nsee {}", heat_map.display());
    }
}

/// Defines two tests per step, named like the step but with underscores for hyphens.
macro_rules! golden_tests {
    ($($name:ident)*) => {
        const GOLDEN_TESTS: &[&str] = &[$(stringify!($name)),*];

        mod golden {
            $(
                #[test]
                fn $name() {
                    super::assert_matches_golden(&stringify!($name).replace('_', "-"));
                }
            )*
        }

        mod each_control_changes_the_picture_and_works_to_its_ends {
            $(
                #[test]
                fn $name() {
                    super::assert_controls_work(&stringify!($name).replace('_', "-"));
                }
            )*
        }
    };
}

golden_tests! {
    overview vertices camera wireframe clipping edge_walking z_buffer vectors illumination flat
    normals gouraud phong blinn lights texture_space texture_mapping
    magnification aliasing mipmaps summed_areas filters
    solid_textures bump_mapping cube_maps shadow_maps blending anti_aliasing dithering compositing
    ray_casting shadow_rays reflection refraction bounces depth_of_field motion_blur color_bleeding
    photon_mapping subsurface measured_brdf
}

#[test]
fn every_step_has_a_golden_test() {
    let steps: Vec<_> = steps::all().iter().map(|(_, step)| step.name.replace('-', "_")).collect();
    assert_eq!(steps, GOLDEN_TESTS);
}

fn draw(step: &Step, scene: &crate::Scene, controls: &mut Controls) -> Vec<Vec<u8>> {
    let mut renderer = Renderer::from(Pipeline::new().with_threads(1).unwrap());
    let draw_pane = |pane: crate::app::window::Pane| {
        let mut scene = pane.subject.scene().unwrap().clone();
        let mut frame = Frame::default();
        scene.size = scene.size.map(|side| side.min(72));
        scene.supersampling.samples = scene.supersampling.samples.min(4);
        scene.radiosity = scene.radiosity.with_hemicube(8);
        scene.photon = scene.photon.with_photons(scene.photon.photons / 50).with_passes(1);
        if let Some(view) = pane.solution_view {
            scene = view(&renderer.solve(&scene).unwrap()).unwrap();
        }
        renderer.render(&scene, &mut frame).unwrap();
        frame.to_rgba()
    };
    step.view_request(scene, controls).unwrap().0.panes.into_iter().map(draw_pane).collect()
}

fn assert_controls_work(name: &str) {
    let step = steps::all()[step_number(name).unwrap()].1;
    let scene = load_scene(step.scene).unwrap();
    let mut controls = Controls::default();
    assert_eq!(scene.warnings, []);
    let first = draw(step, &scene, &mut controls);
    assert!(first.len() == 1 || first[0] != first[1], "{}: the panes are identical", step.name);
    for (name, variants) in controls.extremes() {
        let changed = variants
            .into_iter()
            .filter(|controls| draw(step, &scene, &mut controls.clone()) != first);
        assert!(changed.count() > 0, "{}: \"{name}\" does nothing", step.name);
    }
}

#[test]
fn the_texts_fit_the_panel_and_the_manual_lists_the_steps() {
    let manual = std::fs::read_to_string("docs/window.md").unwrap();
    for (_, step) in steps::all() {
        assert!((2..=3).contains(&(step.text.matches(". ").count() + 1)), "{}", step.name);
        assert!(step.formula.lines().all(|line| line.chars().count() <= 36), "{}", step.name);
        assert!(manual.contains(&format!("`{}`", step.name)), "{}", step.name);
    }
}

#[test]
fn radiosity_is_another_name_for_color_bleeding() {
    assert_eq!(step_number("radiosity").unwrap(), step_number("color-bleeding").unwrap());
}

#[test]
fn panes_that_stand_side_by_side_show_the_same_view() {
    for name in ["blinn", "lights", "shadow-maps", "shadow-rays", "color-bleeding"] {
        let step = steps::all()[step_number(name).unwrap()].1;
        let scene = load_scene(step.scene).unwrap();
        let (request, _) = step.view_request(&scene, &mut Controls::default()).unwrap();
        let cameras =
            Vec::from_iter(request.panes.iter().map(|pane| pane.subject.scene().unwrap().camera));
        assert!(request.split == Split::Tiles && cameras == [scene.camera; 2], "{name}");
    }
}
