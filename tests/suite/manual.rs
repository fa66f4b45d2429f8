//! The manual's scenes load, and it names every example.

use std::fs;

use edgewalk::Scene;

use crate::support::*;

#[test]
fn the_scene_reference_is_true() {
    let page = fs::read_to_string("docs/scenes.md").unwrap();
    let snippet = page.split("```toml").nth(1).and_then(|rest| rest.split("```").next()).unwrap();
    let scene =
        Scene::load(folder_with(&[("scene.toml", snippet)]).path().join("scene.toml")).unwrap();
    assert!(scene.render().unwrap().depths().iter().any(|&depth| depth < 1.0));
    for path in scene_files("scenes") {
        assert!(
            page.contains(&format!("`{}`", path.file_stem().unwrap().display())),
            "{path:?} is not listed"
        );
    }
}
