//! Fresnel reflection and subsurface scattering, against their formulas.

use edgewalk::glam::{DVec3, Vec3};
use edgewalk::inspect::Errand;
use edgewalk::*;

use crate::support::*;

/// Fresnel's equations in their form with angles, from air.
fn reflectance(incident: f64, index: f64) -> f64 {
    let refracted = libm::asin(libm::sin(incident) / index);
    let ratios =
        [libm::sin, libm::tan].map(|of| of(incident - refracted) / of(incident + refracted));
    ratios.map(|ratio| ratio * ratio).iter().sum::<f64>() / 2.0
}

fn glass() -> Material {
    colored(Color::BLACK).with_transmission(1.0).with_fresnel(true)
}

#[test]
fn glass_divides_its_transmission_by_fresnels_equations() {
    let camera = Camera::look_at([0.0, 0.0, 2.0], [0.0; 3]).with_ortho_height(2.0);
    let scene = |material| {
        head_on(100, Object::new(Shape::Sphere.mesh()).with_material(material)).with_camera(camera)
    };
    for x in [51, 70, 85, 95, 99] {
        let outside = tree(&scene(glass()), x, 50);
        let sine = Vec3::from(outside.hit.as_ref().unwrap().normal).truncate().length();
        let expected = reflectance(libm::asin(sine.into()), 1.5) as f32;
        let [reflected, inside] =
            [Errand::Reflection, Errand::Refraction].map(|errand| child(&outside, errand).unwrap());
        assert!(
            (reflected.weight - expected).abs() < 1e-3
                && (inside.weight + expected - 1.0).abs() < 1e-3
        );
        // The way out mirrors the way in.
        assert!((inside.hit.as_ref().unwrap().fresnel.unwrap() - expected).abs() < 2e-3);
        assert!(
            child(&tree(&scene(glass().with_fresnel(false)), x, 50), Errand::Reflection).is_none()
        );
    }
    // No light is lost or gained, so clear glass cannot be seen in uniform light.
    let uniform = scene(glass())
        .with_background(Color::gray(0.8))
        .with_ray(RaySettings::default().with_depth(16));
    assert!(pixels(&by_rays(uniform)).all(|(.., [red, ..])| red.abs_diff(204) <= 2));
}

#[test]
fn a_shadow_ray_loses_what_each_face_of_a_pane_reflects() {
    let pane = placed(
        Object::new(Shape::Cube.mesh()).with_material(glass()),
        [2.0, 2.0, 0.1],
        [-8.0, 0.0, 4.0],
    );
    let light = Light::directional([2.0, 0.0, -1.0]).with_shadow(Shadow::default());
    let scene = head_on(1, wall(Material::default())).with_object(pane).with_light(light);
    let passed = 1.0 - reflectance(libm::atan(2.0), 1.5) as f32;
    assert!((tree(&scene, 0, 0).hit.unwrap().lit[0].unwrap() - passed * passed).abs() < 1e-4);
}

/// The closed form of the dipole's total diffuse reflectance.
fn total_reflectance(medium: Subsurface) -> Vec3 {
    let index = f64::from(medium.refractive_index);
    let internal = -1.44 / (index * index) + 0.71 / index + 0.668 + 0.0636 * index;
    let boundary = (1.0 + internal) / (1.0 - internal);
    let albedo =
        channels(medium.scattering) / (channels(medium.scattering) + channels(medium.absorption));
    let total = |albedo: f64| {
        let root = (3.0 * (1.0 - albedo)).sqrt();
        albedo / 2.0 * (1.0 + libm::exp(-4.0 / 3.0 * boundary * root)) * libm::exp(-root)
    };
    albedo.map(total).as_vec3()
}

fn channels(color: Color) -> DVec3 {
    Vec3::new(color.red, color.green, color.blue).as_dvec3()
}

/// The front of a block that is 2 wide, seen from near by.
fn slab(material: Material, thickness: f64, light: Light) -> Scene {
    let block = Object::new(Shape::Cube.mesh()).with_material(material);
    head_on(40, placed(block, [1.0, 1.0, thickness / 2.0], [0.0, 0.0, -thickness / 2.0]))
        .with_camera(Camera::look_at([0.0, 0.0, 1.0], [0.0; 3]).with_ortho_height(0.4))
        .with_lighting(lit_by(light.with_shadow(Shadow::default())))
}

fn color_at(scene: &Scene, x: u32) -> Vec3 {
    Vec3::from_slice(&tree(scene, x, 20).hit.unwrap().surface)
}

fn head_on_light() -> Light {
    Light::directional([0.0, 0.0, -1.0])
}

#[test]
fn a_thick_slab_reflects_what_the_dipoles_closed_form_says() {
    let custom = Subsurface::new(Color::new(1.0, 2.0, 4.0), Color::new(0.5, 0.1, 0.02))
        .with_refractive_index(1.1);
    let uneven = Subsurface::new(Color::new(1.0, 100.0, 30.0), Color::new(0.01, 0.0, 3.0));
    for medium in [Subsurface::MARBLE, Subsurface::SKIN, Subsurface::MILK, custom, uneven] {
        // In the last, light spreads less far than rounding can resolve.
        for scale in [200.0, 3000.0, 1e7] {
            let material = Material::default().with_subsurface(medium.scaled(scale));
            let (found, expected) =
                (color_at(&slab(material, 2.0, head_on_light()), 20), total_reflectance(medium));
            assert!(
                (found / expected).abs_diff_eq(Vec3::ONE, 0.01),
                "{found}, not {expected}, at {scale}"
            );
        }
    }
    let material =
        Material::default().with_subsurface(Subsurface::MARBLE.scaled(200.0)).with_fresnel(true);
    let found = color_at(&slab(material, 2.0, Light::directional([1.0, 0.0, -1.0])), 20);
    let entering = (1.0 - reflectance(45_f64.to_radians(), 1.5)) * 0.5_f64.sqrt();
    let expected = total_reflectance(Subsurface::MARBLE) * entering as f32 * 0.96;
    assert!((found / expected).abs_diff_eq(Vec3::ONE, 0.01), "{found}, not {expected}");
}

#[test]
fn the_presets_have_their_published_reflectances() {
    for (medium, published) in [
        (Subsurface::MARBLE, [0.83, 0.79, 0.75]),
        (Subsurface::SKIN, [0.44, 0.22, 0.13]),
        (Subsurface::MILK, [0.91, 0.88, 0.76]),
    ] {
        let diffuse = channels(Material::default().with_subsurface(medium).diffuse);
        assert!(diffuse.abs_diff_eq(published.into(), 0.01), "{diffuse}");
    }
}

#[test]
fn light_spreads_into_a_shadow_and_red_goes_furthest_in_skin() {
    let skin = Material::default().with_subsurface(Subsurface::SKIN.scaled(30.0));
    // The screen is behind the camera, and covers x < 0.
    let screen = placed(wall(Material::default()), [1.0; 3], [-1.0, 0.0, 2.0]);
    let scene = slab(skin, 2.0, head_on_light()).with_object(screen);
    let frame = by_rays(scene.with_supersampling(Supersampling::default().with_samples(4)));
    let column = |x| {
        (0..40).map(|y| rgb(&frame, x, y)).sum::<Vec3>()
            / 40.0
            / 255.0
            / total_reflectance(Subsurface::SKIN)
    };
    // What one side of the edge lacks, the other gains.
    for x in [12, 17, 19] {
        assert!((column(x) + column(39 - x)).abs_diff_eq(Vec3::ONE, 0.04), "{x}");
    }
    assert!(column(14).x > 0.1 && column(14).x > 3.0 * column(14).z && column(14).x < column(18).x);
}

#[test]
fn a_thin_slab_glows_when_it_is_lit_from_behind() {
    let medium = Subsurface::MARBLE.scaled(100.0);
    let glow = |thickness| {
        color_at(
            &slab(
                Material::default().with_subsurface(medium),
                thickness,
                Light::directional([0.0, 0.0, 1.0]),
            ),
            20,
        )
        .x
    };
    // The profile's integral over a plane at a distance, which is its tail beyond that radius.
    let tail = |thickness: f64| {
        let extinction = 219.0 + 0.21;
        let decay = f64::sqrt(3.0 * 0.21 * extinction);
        let source = |paths: f64| {
            let (depth, distance) =
                (paths / extinction, libm::hypot(paths / extinction, thickness));
            depth / distance * libm::exp(-decay * distance)
        };
        (219.0 / extinction / 2.0 * (source(1.0) + source(6.27))) as f32
    };
    for thickness in [0.01, 0.05] {
        assert!(
            (glow(thickness) / tail(thickness) - 1.0).abs() < 0.03,
            "{} {}",
            glow(thickness),
            tail(thickness)
        );
    }
    assert!(glow(1.0) < 1e-3);
}

#[test]
fn a_scene_file_names_a_preset_or_gives_coefficients() {
    let read = |keys: &str| {
        let text = format!(
            "[material.a]\n{keys}\n[[object]]\nshape = 'cube'\nmaterial = 'a'\n[[light]]\nkind = 'point'\nposition = [0, 0, 3]"
        );
        Scene::load_from_memory("a.toml", &[("a.toml", text.as_bytes())]).unwrap()
    };
    let medium = |keys| read(keys).objects[0].parts[0].state.material.subsurface.unwrap();
    assert_eq!(medium("subsurface = 'milk'"), Subsurface::MILK);
    assert_eq!(
        medium("subsurface = { preset = 'marble', scale = 10 }"),
        Subsurface::MARBLE.scaled(10.0)
    );
    assert_eq!(
        medium(
            "subsurface = { scattering = [1, 1, 1], absorption = [0, 0, 0], refractive_index = 1.4 }"
        ),
        Subsurface::new(Color::WHITE, Color::BLACK).with_refractive_index(1.4)
    );
    assert!(read("fresnel = true").warnings[0].to_string().contains("`fresnel` means nothing"));
    for (value, cause) in [
        ("'marbel'", "`marble`"),
        ("{ scattering = [1, 1, 1] }", "needs a `preset`"),
        ("{ preset = 'skin', scale = 0 }", "`scale`"),
        ("{ preset = 'skin', absorption = [-1, 0, 0] }", "`absorption`"),
        ("{ preset = 'skin', scattering = [nan, 1, 1] }", "`scattering`"),
        ("{ preset = 'skin', refractive_index = 0.5 }", "from 1 to 3"),
    ] {
        let error = scene_error(&format!("[material.a]\n\nsubsurface = {value}"));
        assert!(error.contains("scene.toml:") && error.contains(cause), "{error}");
    }
}
