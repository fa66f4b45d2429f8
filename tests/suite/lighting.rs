//! The illumination equation, where Mesa's pictures do not reach.

use edgewalk::glam::{DMat4, Vec3, vec3};
use edgewalk::*;

use crate::support::*;

#[test]
fn highlights_follow_their_formula_for_either_viewer() {
    let (to_light, eye) = (vec3(1.0, 2.0, 2.0) / 3.0, vec3(0.0, 0.0, 3.0));
    for (highlight, viewer) in [Highlight::Blinn, Highlight::Phong]
        .into_iter()
        .flat_map(|kind| [(kind, Viewer::Local), (kind, Viewer::Infinite)])
    {
        let material = colored(Color::new(0.5, 0.2, 0.0))
            .with_specular(Color::new(0.0, 0.3, 1.0))
            .with_shininess(8.0);
        let mut scene = head_on(64, fine_sphere(material))
            .with_lighting(Lighting::default().with_highlight(highlight).with_viewer(viewer))
            .with_light(Light::directional(-to_light));
        scene.camera.eye = Some(eye.into());
        check_sphere(&scene.render().unwrap(), 1.5, |normal| {
            let to_viewer =
                if viewer == Viewer::Local { (eye - normal).normalize() } else { Vec3::Z };
            let cosine = match highlight {
                Highlight::Blinn => normal.dot((to_light + to_viewer).normalize()),
                _ => (-to_light).reflect(normal).dot(to_viewer),
            };
            let shine =
                if normal.dot(to_light) > 0.0 { libm::powf(cosine.max(0.0), 8.0) } else { 0.0 };
            vec3(0.5, 0.2, 0.0) * (0.2 + normal.dot(to_light).max(0.0))
                + vec3(0.0, 0.3, 1.0) * shine
        });
    }
}

#[test]
fn the_most_lights_all_count_and_one_more_is_refused() {
    let mut scene = head_on(4, wall(colored(Color::WHITE).with_ambient(Color::BLACK)));
    scene.lighting.lights = vec![
        Light::directional(Vec3::NEG_Z)
            .with_color(Color::gray(0.5 / 255.0));
        limits::LIGHTS as usize
    ];
    assert_eq!(rgb(&scene.render().unwrap(), 1, 1), Vec3::splat(128.0));
    assert!(matches!(
        scene.with_light(Light::point(Vec3::ZERO)).render(),
        Err(Error::TooLarge { .. })
    ));
}

#[test]
fn a_back_is_lit_as_the_front_would_be() {
    for shading in [Shading::Flat, Shading::Gouraud, Shading::Phong] {
        let lit = |turn: f64| {
            let mut object =
                wall(colored(Color::WHITE)).with_shading(shading).with_cull(Cull::None);
            object.transform.0 = DMat4::from_rotation_y(turn) * object.transform.0;
            rgb(
                &head_on(4, object)
                    .with_light(Light::directional([0.0, -0.8, -0.6]))
                    .render()
                    .unwrap(),
                1,
                1,
            )
        };
        assert_eq!([lit(0.0), lit(std::f64::consts::PI)], [Vec3::splat(204.0); 2], "{shading:?}");
    }
}

#[test]
fn vertex_colours_tint_every_shading_and_their_alpha_blends() {
    let corners = [[-3.0, -1.0, 0.0], [3.0, -1.0, 0.0], [0.0, 5.0, 0.0]];
    let mesh = Mesh::builder(corners).colors([[1.0, 0.4, 0.0, 0.5]; 3]).build().unwrap();
    for shading in [Shading::Unlit, Shading::Flat, Shading::Gouraud, Shading::Phong] {
        let object = Object::new(mesh.clone())
            .with_shading(shading)
            .with_material(Material::default().with_blend(Blend::ALPHA));
        let scene =
            head_on(4, object).with_lighting(Lighting::default().with_ambient(Color::WHITE));
        assert_eq!(rgb(&scene.render().unwrap(), 1, 1), vec3(102.0, 41.0, 0.0), "{shading:?}");
    }
}

#[test]
fn linear_light_decodes_texels_and_encodes_pixels() {
    let decode = |level: f32| libm::powf((level / 255.0 + 0.055) / 1.055, 2.4);
    let encode = |light: f32| (1.055 * libm::powf(light, 1.0 / 2.4) - 0.055) * 255.0;
    let linear = Lighting::default().with_space(ColorSpace::Linear);
    let ramp = Texture::from(Image::from_fn(256, 1, |x, _| [x as u8, 0, 0, 255]).unwrap())
        .with_filter(Filter::Nearest);
    let render = |material: Material| {
        let object = wall(material.with_texture(ramp.clone())).with_shading(Shading::Unlit);
        head_on(256, object)
            .with_lighting(linear.clone())
            .with_background(Color::gray(0.2))
            .render()
            .unwrap()
    };
    assert!(pixels(&render(colored(Color::WHITE))).all(|(x, _, pixel)| u32::from(pixel[0]) == x));
    let blended = render(colored(Color::gray(0.5)).with_opacity(0.5));
    for x in [40, 128, 255] {
        assert!((rgb(&blended, x, 9).x - encode(decode(x as f32) * 0.25 + 0.1)).abs() < 1.0);
    }
}
