//! MERL's tables. No measured file is among the tests: these are written here, from formulas.

use std::f64::consts::{FRAC_PI_2, PI};
use std::fs;

use edgewalk::glam::{DQuat, DVec3, Vec3};
use edgewalk::*;

use crate::support::*;

/// A MERL file. `formula` gets the directions to the light and to the viewer, about a normal of +z.
fn merl_file(formula: impl Fn(DVec3, DVec3) -> DVec3) -> Vec<u8> {
    let mut cells = Vec::new();
    for half in (0..90).map(|index| (f64::from(index) + 0.5) / 90.0) {
        let tilt = DQuat::from_rotation_y(half * half * FRAC_PI_2);
        for difference in (0..90).map(|index| (f64::from(index) + 0.5) / 90.0 * FRAC_PI_2) {
            let (sine, cosine) = libm::sincos(difference);
            for azimuth in (0..180).map(|index| (f64::from(index) + 0.5).to_radians()) {
                let across = glam::DVec2::from_angle(azimuth) * sine;
                let [light, viewer] = [across, -across].map(|across| tilt * across.extend(cosine));
                let is_measured = light.z > 0.0 && viewer.z > 0.0;
                let stored = formula(light, viewer) * 1500.0 / DVec3::new(1.0, 1.15, 1.66);
                cells.push(if is_measured { stored } else { DVec3::NEG_ONE });
            }
        }
    }
    let mut bytes = [90_i32, 90, 180].map(i32::to_le_bytes).concat();
    for channel in 0..3 {
        cells.iter().for_each(|cell| bytes.extend(cell[channel].to_le_bytes()));
    }
    bytes
}

/// A ball and its shadow on a textured floor, with these keys in the material of both.
fn load_with(keys: &str, table: &[u8]) -> Result<Scene> {
    let text = format!(
        "image = {{ size = [96, 72], renderer = 'ray' }}
         camera = {{ eye = [0, 2, 5], target = [0, 0.5, 0], fov = 40 }}
         texture.squares = {{ pattern = 'checker', scale = 3 }}
         material.ball = {{ {keys} }}
         material.floor = {{ {keys}, texture = 'squares' }}
         light = [
             {{ kind = 'point', position = [3, 4, 1], attenuation = [1, 0.1, 0], shadow = {{}} }},
             {{ kind = 'spot', position = [-3, 2, 3], direction = [3, -2, -3], cutoff = 20, color = [0.2, 0.3, 0.4] }},
         ]
         object = [
             {{ shape = 'sphere', segments = 24, material = 'ball', translate = [0, 1, 0] }},
             {{ shape = 'plane', scale = 4, material = 'floor' }},
         ]"
    );
    Scene::load_from_memory("a.toml", &[("a.toml", text.as_bytes()), ("paint.binary", table)])
}

#[test]
fn a_lambertian_table_draws_as_the_lambertian_material_does() {
    let table = merl_file(|_, _| DVec3::new(0.7, 0.4, 0.2) / PI);
    let [tabulated, plain] = ["brdf = 'paint.binary'", "diffuse = [0.7, 0.4, 0.2]"]
        .map(|keys| load_with(keys, &table).unwrap());
    for renderer in [RendererKind::Ray, RendererKind::Raster, RendererKind::Photon] {
        let few = PhotonSettings::default().with_photons(500).with_passes(1);
        let [found, expected] = [&tabulated, &plain]
            .map(|scene| scene.clone().with_renderer(renderer).with_photon(few).render().unwrap());
        assert!(found.compare(&expected, 1).unwrap().is_same(), "{renderer:?}");
    }
    render_on_every_machine(&tabulated, "a table".as_ref());
    assert!(
        Renderer::new()
            .explain(&tabulated, 48, 30)
            .unwrap()
            .to_string()
            .contains("of which the measured BRDF")
    );
}

/// It depends on all three of the table's angles, and is the same both ways.
fn glossy(light: DVec3, viewer: DVec3) -> DVec3 {
    let half = (light + viewer).normalize();
    DVec3::new(libm::pow(half.z, 60.0), 0.3 * light.dot(half), 0.3 * light.z * viewer.z) + 0.01
}

#[test]
fn a_glossy_table_lights_a_sphere_as_its_formula_does() {
    let folder = folder_with(&[]);
    fs::write(folder.path().join("glossy.binary"), merl_file(glossy)).unwrap();
    let loaded = MeasuredBrdf::load(folder.path().join("glossy.binary")).unwrap();
    let tabulated = MeasuredBrdf::from_fn(|light, viewer| {
        glossy(light.as_dvec3(), viewer.as_dvec3()).as_vec3().into()
    });
    for to_light in [DVec3::new(0.3, 0.5, 1.0), DVec3::new(-1.0, 0.2, 0.1)].map(DVec3::normalize) {
        for brdf in [&loaded, &tabulated] {
            let ball = Object::new(Shape::Sphere.mesh())
                .with_material(Material::default().with_brdf(brdf.clone()));
            let light = Light::directional(-to_light).with_color(Color::gray(0.3));
            check_sphere(&by_rays(head_on(48, ball).with_lighting(lit_by(light))), 1.5, |normal| {
                let to_local = DQuat::from_rotation_arc(normal.as_dvec3().normalize(), DVec3::Z);
                let (light, viewer) = (to_local * to_light, to_local * DVec3::Z);
                if light.z > 0.0 {
                    (glossy(light, viewer) * PI * light.z * 0.3).as_vec3()
                } else {
                    Vec3::ZERO
                }
            });
        }
    }
    // The blue term's mean over both hemispheres is 0.3 times (2/3)².
    let albedo = Material::default().with_brdf(loaded).diffuse.blue;
    assert!((f64::from(albedo) / (PI * (0.3 * 4.0 / 9.0 + 0.01)) - 1.0).abs() < 0.002, "{albedo}");
}

#[test]
fn a_file_that_is_no_merl_table_is_a_clear_error() {
    let good = merl_file(|_, _| DVec3::splat(0.1));
    let changed =
        |at: usize, bytes: &[u8]| [&good[..at], bytes, &good[at + bytes.len()..]].concat();
    for (table, cause) in [
        (Vec::new(), "cut short: it has 0 bytes"),
        (good[..7].to_vec(), "cut short: it has 7 bytes"),
        (
            good[..good.len() - 1].to_vec(),
            "cut short: it has 34992011 bytes, but a MERL BRDF has 34992012",
        ),
        ([&good[..], &[0]].concat(), "longer than"),
        (changed(8, &360_i32.to_le_bytes()), "90 x 90 x 360, but a MERL BRDF has 90 x 90 x 180"),
        (changed(0, &[180_i32, 90, 90].map(i32::to_le_bytes).concat()), "180 x 90 x 90"),
        (changed(12, &(-1.0_f64).to_le_bytes().repeat(90 * 90 * 180)), "none was measured"),
        (changed(12 + 5 * 8, &f64::NAN.to_le_bytes()), "cell 5 of the table is not finite"),
    ] {
        let error = load_with("brdf = 'paint.binary'", &table).unwrap_err().to_string();
        assert!(error.contains("paint.binary") && error.contains(cause), "{error}");
    }
    let error = |keys| load_with(keys, &good).unwrap_err().to_string();
    assert!(error("brdf = 'absent.binary'").contains("absent.binary"));
    assert!(error("brdf = 'paint.binary', subsurface = 'milk'").contains("not both"));
}
