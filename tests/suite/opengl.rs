//! Each scene in `tests/opengl/` agrees with the picture beside it, which Mesa's llvmpipe 22.3 drew
//! with `GALLIVM_PERF=no_quad_lod,no_aos_sampling`.

use edgewalk::{Filter, Scene};

use crate::golden::write_difference;
use crate::support::*;

/// At most this percentage of pixels may be off by more than this many levels.
fn tolerance(name: &str, scene: &Scene) -> (u8, f64) {
    let parts = scene.objects.iter().flat_map(|object| &object.parts);
    let filters: Vec<_> =
        parts.filter_map(|part| Some(part.state.material.texture.as_ref()?.filter)).collect();
    if name == "fill-rule" {
        (0, 0.0)
    } else if scene.lighting.lights.iter().any(|light| light.shadow.is_some())
        || filters.contains(&Filter::Mipmap)
    {
        // OpenGL leaves open where a shadow map lies and just where one mip level gives way to the next.
        (8, 1.0)
    } else if !filters.is_empty() || scene.environment.is_some() {
        (4, 0.25)
    } else {
        (2, 0.05)
    }
}

#[test]
fn every_scene_agrees_with_mesa() {
    let mut failures = Vec::new();
    for path in scene_files("tests/opengl") {
        let scene = Scene::load(&path).unwrap();
        let (frame, mesa) = (
            render_on_every_machine(&scene, &path),
            image::open(path.with_extension("png")).unwrap().into_rgba8(),
        );
        let (levels, percent) = tolerance(path.file_stem().unwrap().to_str().unwrap(), &scene);
        if percent_off(frame.as_bytes(), &mesa, levels) > percent {
            failures.push(write_difference(&path, &frame, &mesa));
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}
