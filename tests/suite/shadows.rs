//! Shadows against geometry: a floor point is dark if its line to the light crosses the caster.

use edgewalk::glam::{DMat4, DVec2, DVec3, dvec3};
use edgewalk::*;

use crate::support::*;

const SIDE: u32 = 200;
const LAMP: DVec3 = dvec3(-0.5, 0.3, 1.2);
const FILTERS: [ShadowFilter; 3] = [ShadowFilter::Hard, ShadowFilter::Bilinear, ShadowFilter::Soft];

fn lights(scale: f64) -> [Light; 3] {
    [Light::directional(-LAMP), Light::spot(LAMP * scale, -LAMP, 59.0), Light::point(LAMP * scale)]
}

/// A floor at z = 0 under a square caster that the camera does not draw. Light alone gives colour.
fn stage(scale: f64, shading: Shading, caster: Material) -> Scene {
    let place = |mut object: Object, matrix: DMat4| {
        object.transform.0 = DMat4::from_scale(DVec3::splat(scale)) * matrix * object.transform.0;
        object
    };
    let floor = wall(colored(Color::WHITE).with_ambient(Color::BLACK)).with_shading(shading);
    let above = DMat4::from_translation(DVec3::Z * 0.5) * DMat4::from_scale(DVec3::splat(0.25));
    Scene::default()
        .with_size([SIDE; 2])
        .with_camera(
            Camera::look_at(DVec3::Z * 3.0 * scale, DVec3::ZERO).with_ortho_height(2.0 * scale),
        )
        .with_object(place(floor, DMat4::IDENTITY))
        .with_object(place(wall(caster).with_cull(Cull::Front), above))
}

/// An object of two parts might shadow itself, so the light's view takes in the whole floor.
fn with_floor_in_the_map(mut scene: Scene) -> Scene {
    scene.objects[0].parts.extend_from_within(..);
    scene
}

/// Where the line from a pixel's floor point to the light meets the caster's plane, in its half sides.
fn on_caster(frame: &Frame, light: &Light, x: u32, y: u32) -> DVec2 {
    let point = head_on_point(frame, x, y).as_dvec3();
    let to_light = if light.kind == LightKind::Directional { LAMP } else { LAMP - point };
    (point + to_light * 0.5 / to_light.z).truncate() / 0.25
}

/// Outside a margin at its edge, the shadow is black and all else is as with no shadow map.
fn check(scene: &Scene, light: Light, shadow: Shadow, margin: f64, inside: impl Fn(DVec2) -> f64) {
    let plain = scene.clone().with_light(light).render().unwrap();
    let shadowed = scene.clone().with_light(light.with_shadow(shadow)).render().unwrap();
    let mut dark = 0;
    for (x, y, pixel) in pixels(&shadowed) {
        let (depth, unshadowed) =
            (inside(on_caster(&plain, &light, x, y)), plain.pixel(x, y).unwrap()[0]);
        let expected = if depth > 0.0 { 0 } else { unshadowed };
        assert!(
            depth.abs() < margin || pixel[0].abs_diff(expected) <= 1,
            "({x}, {y}) is {pixel:?} under {light:?}, {shadow:?}"
        );
        dark += u32::from(depth > margin && unshadowed > 50);
    }
    assert!(dark > 500);
}

fn in_square(point: DVec2) -> f64 {
    1.0 - point.abs().max_element()
}

#[test]
fn edges_land_where_geometry_puts_them_at_any_scale() {
    for scale in [0.01, 1.0, 1000.0] {
        for (light, filter) in
            lights(scale).into_iter().flat_map(|light| FILTERS.map(|filter| (light, filter)))
        {
            // 0.015 of the caster's half side is under a pixel.
            let margin = if filter == ShadowFilter::Soft { 0.045 } else { 0.015 };
            let scene = stage(scale, Shading::Phong, Material::default());
            for scene in [scene.clone(), with_floor_in_the_map(scene)] {
                check(&scene, light, Shadow::default().with_filter(filter), margin, in_square);
            }
        }
    }
}

#[test]
fn neither_a_vast_floor_nor_a_distant_lamp_coarsens_the_shadow() {
    let mut scene = stage(1.0, Shading::Phong, Material::default());
    scene.objects[0].transform.0 *= DMat4::from_scale(DVec3::splat(3000.0));
    for light in lights(1.0) {
        check(&scene, light, Shadow::default(), 0.015, in_square);
    }
    let shown = |light: Light| {
        scene.clone().with_light(light.with_shadow(Shadow::default())).render().unwrap()
    };
    assert!(
        percent_off(
            shown(Light::point(LAMP * 2000.0)).as_bytes(),
            shown(lights(1.0)[0]).as_bytes(),
            4
        ) < 0.3
    );
}

#[test]
fn shadows_fall_on_flat_and_gouraud_surfaces() {
    for shading in [Shading::Flat, Shading::Gouraud] {
        for light in [lights(1.0)[0], lights(1.0)[2]] {
            check(
                &stage(1.0, shading, Material::default()),
                light,
                Shadow::default(),
                0.015,
                in_square,
            );
        }
    }
}

#[test]
fn a_cut_out_casts_a_cut_out_shadow() {
    let left_half =
        Texture::from(Image::from_rgba(2, 1, &[255, 255, 255, 255, 0, 0, 0, 0]).unwrap())
            .with_filter(Filter::Nearest);
    let scene = stage(
        1.0,
        Shading::Phong,
        Material::default().with_texture(left_half).with_alpha_cutoff(0.5),
    );
    for light in lights(1.0) {
        check(&scene, light, Shadow::default(), 0.015, |point| in_square(point).min(-point.x));
    }
}

#[test]
fn several_shadows_are_independent() {
    let colors = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];
    let lights = [0, 1, 2].map(|kind| {
        lights(1.0)[kind].with_color(colors[kind].into()).with_shadow(Shadow::default())
    });
    for shading in [Shading::Gouraud, Shading::Phong] {
        let scene = stage(1.0, shading, Material::default());
        let together = lights.into_iter().fold(scene.clone(), Scene::with_light).render().unwrap();
        for (channel, light) in lights.into_iter().enumerate() {
            let alone = scene.clone().with_light(light).render().unwrap();
            assert!(
                pixels(&alone)
                    .all(|(x, y, pixel)| pixel[channel] == together.pixel(x, y).unwrap()[channel])
            );
        }
    }
}

#[test]
fn a_point_light_is_hidden_in_all_six_directions() {
    // A closed room, so that the light needs its whole cube.
    let room = Object::new(Shape::Cube.mesh())
        .with_cull(Cull::Front)
        .with_transform(DMat4::from_scale(DVec3::splat(4.0)));
    for direction in DVec3::AXES.into_iter().flat_map(|axis| [axis, -axis]) {
        let ball = DMat4::from_translation(direction + 0.2) * DMat4::from_scale(DVec3::splat(0.1));
        let landing = (direction + 0.2) * 4.0 / (direction + 0.2).abs().max_element();
        let red_at = |target: DVec3| {
            let scene = Scene::default()
                .with_size([1, 1])
                .with_camera(Camera::look_at(direction * 2.5, target).with_fov(1.0))
                .with_light(Light::point(DVec3::ZERO).with_shadow(Shadow::default().with_size(128)))
                .with_object(room.clone())
                .with_object(Object::new(Shape::Sphere.mesh()).with_transform(ball));
            scene.render().unwrap().pixel(0, 0).unwrap()[0]
        };
        assert!(red_at(landing) == 41 && red_at(direction * 8.0 - landing) > 200, "{direction}");
    }
}

#[test]
fn the_default_biases_avoid_both_artefacts_and_wrong_ones_show_them() {
    let block = DMat4::from_translation(DVec3::Z * 0.2) * DMat4::from_scale(DVec3::splat(0.2));
    for scale in [0.01, 1.0, 1000.0] {
        let mut scene = with_floor_in_the_map(stage(scale, Shading::Phong, Material::default()));
        scene.objects[1] = Object::new(Shape::Cube.mesh())
            .with_transform(DMat4::from_scale(DVec3::splat(scale)) * block);
        for (light, filter) in
            lights(scale).into_iter().flat_map(|light| FILTERS.map(|filter| (light, filter)))
        {
            let render = |shadow: Shadow| {
                scene
                    .clone()
                    .with_light(light.with_shadow(shadow.with_filter(filter)))
                    .render()
                    .unwrap()
            };
            let plain = scene.clone().with_light(light).render().unwrap();
            let has_acne = |frame: &Frame| {
                pixels(frame).any(|(x, y, pixel)| x < 70 && Some(pixel) != plain.pixel(x, y))
            };
            // The first pixel beside the block, on the side away from the light.
            let is_attached = |frame: &Frame| frame.pixel(120, 105).unwrap()[0] == 0;
            let default = render(Shadow::default());
            assert!(!has_acne(&default) && is_attached(&default), "{light:?} {filter:?}");
            assert!(has_acne(&render(Shadow::default().with_bias(0.0).with_slope_bias(0.0))));
            assert!(!is_attached(&render(Shadow::default().with_bias(250.0))));
        }
    }
}

#[test]
fn a_soft_edge_is_as_wide_as_asked() {
    let partly_lit = |shadow: Shadow| {
        let frame = with_floor_in_the_map(stage(1.0, Shading::Phong, Material::default()))
            .with_light(Light::directional(DVec3::NEG_Z).with_shadow(shadow.with_size(100)))
            .render()
            .unwrap();
        (0..SIDE / 2).filter(|&x| (1..255).contains(&frame.pixel(x, SIDE / 2).unwrap()[0])).count()
    };
    let [hard, bilinear, soft] =
        FILTERS.map(|filter| partly_lit(Shadow::default().with_filter(filter)));
    // A texel is a little over two pixels.
    assert!(
        hard == 0 && (2..=3).contains(&bilinear) && (12..=14).contains(&soft),
        "{hard} {bilinear} {soft}"
    );
}
