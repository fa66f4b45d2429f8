//! Each scene in `tests/opengl/` agrees with the picture beside it, which `mesa/draw.py` there drew
//! with Mesa's llvmpipe 22.3. Those in `msaa/` it drew with four samples.

use std::path::Path;

use edgewalk::{Filter, Msaa, Scene};

use crate::golden::{assert_lists, test_each, write_difference};
use crate::support::*;

/// At most this percentage of pixels may be off by more than this many levels.
fn tolerance(name: &str, scene: &Scene) -> (u8, f64) {
    let parts = scene.objects.iter().flat_map(|object| &object.parts);
    let filters: Vec<_> =
        parts.filter_map(|part| Some(part.state.material.texture.as_ref()?.filter)).collect();
    if name == "fill-rule" {
        // OpenGL leaves open how the mean of the samples is rounded.
        (u8::from(scene.msaa != Msaa::Off), 0.0)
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

fn check_scene(name: &str) {
    compare(name, Msaa::Off, "tests/opengl");
}

fn check_multisampled(name: &str) {
    compare(name, Msaa::X4, "tests/opengl/msaa");
}

fn compare(name: &str, msaa: Msaa, pictures: &str) {
    let scene = Scene::load(format!("tests/opengl/{name}.toml")).unwrap().with_msaa(msaa);
    let path = Path::new(pictures).join(name).with_extension("png");
    let frame = render_on_every_machine(&scene, &path);
    let mesa = image::open(&path).unwrap().into_rgba8();
    let (levels, percent) = tolerance(name, &scene);
    let off = percent_off(frame.as_bytes(), &mesa, levels);
    assert!(off <= percent, "{off}%: {}", write_difference(&path, &frame, &mesa));
}

test_each!(check_scene; averaged_normals, blend, clipping, colors, combine, cube_map, fill_rule, filter_bilinear, filter_mipmap, filter_nearest, filter_odd_size, filter_trilinear, flat, fog_exp, fog_exp2, fog_linear, gouraud, orthographic, phong_highlight, phong, shadow_directional, shadow_spot, spot, transforms, two_sided, wrap);

mod msaa {
    super::test_each!(super::check_multisampled; blend, clipping, fill_rule, filter_trilinear, flat, gouraud);
}

#[test]
fn every_scene_has_a_test() {
    assert_lists(NAMES, "tests/opengl", "toml");
    assert_lists(msaa::NAMES, "tests/opengl/msaa", "png");
}
