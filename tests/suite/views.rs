//! Switches, regions, and scene files that start from another file.

use std::fs;
use std::path::Path;

use edgewalk::*;

use crate::support::*;

#[test]
fn each_switch_changes_a_scene_that_uses_its_unit_and_no_other() {
    let bare = head_on(20, wall(Material::default()).with_shading(Shading::Unlit));
    for (unit, name) in [
        (Unit::Culling, "primitives"),
        (Unit::ClipPlanes, "primitives"),
        (Unit::Scissor, "filters"),
        (Unit::Stencil, "stencil"),
        (Unit::Depth, "shapes"),
        (Unit::Bumps, "bumps"),
        (Unit::Shadows, "shadows"),
        (Unit::Lighting, "shading"),
        (Unit::Highlights, "shading"),
        (Unit::Textures, "maps"),
        (Unit::Reflections, "environment"),
        (Unit::Skybox, "environment"),
        (Unit::Fog, "fog"),
        (Unit::AlphaTest, "blending"),
        (Unit::Blending, "blending"),
        (Unit::Supersampling, "still-life"),
        (Unit::Layers, "layers"),
        (Unit::Dither, "dither-ordered"),
    ] {
        let is_changed = |scene: &Scene| {
            let switched = scene.clone().with_switches(Switches::default().with_off([unit]));
            scene.render().unwrap().as_bytes() != switched.render().unwrap().as_bytes()
        };
        assert!(is_changed(&small_scene(Path::new(&format!("scenes/{name}.toml")))), "{unit:?}");
        assert!(!is_changed(&bare), "{unit:?}");
    }
}

#[test]
fn a_region_has_the_whole_pictures_pixels() {
    for path in scene_files("scenes") {
        let (scene, mut part) = (small_scene(&path), Frame::default());
        let counters = Renderer::new()
            .render_region(&scene, Rectangle { x: 53, y: -4, width: 40, height: 70 }, &mut part)
            .unwrap();
        let whole = scene.render().unwrap();
        assert!(
            (53..93).all(|x| (0..66).all(|y| part.pixel(x, y) == whole.pixel(x, y))),
            "{path:?}"
        );
        assert!(path.file_stem().unwrap() != "fog" || counters.fragments_shaded <= 40 * 66);
    }
}

/// A triangle with few fragments in a batch is interpolated by another loop than one with many.
#[test]
fn a_region_of_a_few_pixels_has_them_too() {
    for name in ["still-life", "fog"] {
        let scene = small_scene(format!("scenes/{name}.toml").as_ref());
        let (whole, mut part, mut renderer) =
            (scene.render().unwrap(), Frame::default(), Renderer::new());
        for y in (0..whole.size()[1]).step_by(7) {
            let strip = Rectangle { x: y as i32, y: y as i32, width: 20, height: 1 };
            renderer.render_region(&scene, strip, &mut part).unwrap();
            assert!((y..y + 20).all(|x| part.pixel(x, y) == whole.pixel(x, y)), "{name}: {y}");
        }
    }
}

#[test]
fn a_saved_view_draws_the_same_bytes() {
    let folder = folder_with(&[]);
    let view = folder.path().join("view.toml");
    for path in raster_scene_files().chain(["scenes/glass.toml", "models/vase.obj"].map(Into::into))
    {
        let mut scene = Scene::load(&path)
            .unwrap()
            .with_size([97, 61])
            .with_background(Color::new(0.1, 0.2, 0.7));
        scene.fit_camera().unwrap();
        scene.camera.eye = scene.camera.eye.map(|eye| eye * 1.1 + 0.1234567);
        scene.lighting.lights.iter_mut().for_each(|light| light.direction.x += 0.1);
        scene.switches =
            Switches::default().with_off([Unit::Highlights]).with_shading(Shading::Gouraud);
        scene.switches.texture = Some(Image::load("textures/tiles.png").unwrap());
        scene.save_view(&view, &path).unwrap();
        assert!(
            same(&Scene::load(&view).unwrap().render().unwrap(), &scene.render().unwrap()),
            "{path:?}"
        );
    }
    let (text, scene) = (fs::read(&view).unwrap(), Scene::load(&view).unwrap());
    assert!(scene.save_view(&view, &view).unwrap_err().to_string().contains("would replace"));
    assert_eq!(fs::read(&view).unwrap(), text);
}

#[test]
fn a_base_is_changed_by_the_tables_that_follow() {
    let base = b"[image]\nsize = [9, 9]\nbackground = [1, 0, 0]\n[[light]]\nkind = 'point'\nposition = [0, 0, 0]\n[[object]]\nshape = 'cube'";
    let load = |text: &str| {
        Scene::load_from_memory(
            "a/top.toml",
            &[("a/top.toml", text.as_bytes()), ("base.toml", base)],
        )
    };
    let scene =
        load("base = '../base.toml'\n[image]\nsize = [5, 5]\n[[object]]\nshape = 'knot'").unwrap();
    assert_eq!(
        (scene.size, scene.background.red, scene.objects.len(), scene.lighting.lights.len()),
        ([5, 5], 1.0, 2, 1)
    );
    assert_eq!(scene.files, ["a/../base.toml", "a/top.toml"].map(Path::new));
    assert_eq!(load("base = '../base.toml'\nlight = []").unwrap().lighting.lights, []);
    assert!(
        load("\nbase = './top.toml'")
            .unwrap_err()
            .to_string()
            .starts_with("a/top.toml:2: `base` leads back")
    );
}
