//! The buffers of an inspection, against formulas and against each other.

use std::path::Path;

use edgewalk::glam::{DMat4, DVec3, Vec2, Vec3};
use edgewalk::inspect::{BufferKind as Kind, Inspection, Values};
use edgewalk::*;

use crate::support::*;

fn inspect(scene: &Scene) -> (Inspection, Frame) {
    let mut frame = Frame::default();
    (Renderer::new().inspect(scene, Kind::ALL, &mut frame).unwrap(), frame)
}

fn at(found: &Inspection, kind: Kind, x: u32, y: u32) -> Vec<f64> {
    found.buffer(kind).unwrap().pixel(x, y).unwrap()
}

fn vector(found: &Inspection, kind: Kind, x: u32, y: u32) -> DVec3 {
    DVec3::from_slice(&at(found, kind, x, y))
}

fn bits(found: &Inspection) -> Vec<Vec<u8>> {
    let bytes = |values: &Values| match values {
        Values::U8(values) => values.clone(),
        Values::I32(values) => bytemuck::cast_slice(values).to_vec(),
        Values::U64(values) => bytemuck::cast_slice(values).to_vec(),
        Values::F32(values) => bytemuck::cast_slice(values).to_vec(),
        _ => unreachable!(),
    };
    found.buffers.iter().map(|buffer| bytes(buffer.values())).collect()
}

#[test]
fn watching_changes_no_picture_and_every_machine_sees_the_same() {
    for path in raster_scene_files() {
        let scene = small_scene(&path);
        let (found, frame) = inspect(&scene);
        assert!(same(&frame, &scene.render().unwrap()), "{path:?}");

        let plain = scene.clone().with_switches(Switches::default().with_off([
            Unit::Supersampling,
            Unit::Layers,
            Unit::Dither,
        ]));
        let plain = plain.render().unwrap();
        assert!(
            *found.buffer(Kind::ColorBlended).unwrap().values() == Values::U8(plain.to_rgba()),
            "{path:?}"
        );
        assert!(
            *found.buffer(Kind::Depth).unwrap().values() == Values::F32(plain.depths().to_vec()),
            "{path:?}"
        );

        let scalar = Pipeline::new().with_simd(SimdLevel::Scalar).unwrap().with_threads(3).unwrap();
        let other =
            Renderer::from(scalar).inspect(&scene, Kind::ALL, &mut Frame::default()).unwrap();
        assert!(bits(&other) == bits(&found) && other.spans == found.spans, "{path:?}");
    }
}

#[test]
fn distance_and_position_are_those_of_a_known_plane_under_both_projections() {
    let (eye, normal) = (DVec3::new(0.0, 0.0, 5.0), DVec3::new(0.0, 0.8, 0.6));
    let tilt = DMat4::from_rotation_x(libm::asin(0.6)) * DMat4::from_scale(DVec3::splat(300.0));
    let plane = Object::new(Shape::Plane.mesh()).with_transform(tilt);
    let camera = Camera::look_at(eye, DVec3::ZERO).with_near(0.5).with_far(90.0);
    for camera in [camera.with_fov(40.0), camera.with_ortho_height(3.0)] {
        let (found, frame) = inspect(
            &Scene::default().with_size([50, 50]).with_camera(camera).with_object(plane.clone()),
        );
        for (x, y, _) in pixels(&frame) {
            let offset = head_on_point(&frame, x, y).as_dvec3();
            let (start, step) = match camera.fov {
                Some(_) => (eye, offset * libm::tan(20_f64.to_radians()) - DVec3::Z),
                None => (eye + offset * 1.5, -DVec3::Z),
            };
            let distance = -start.dot(normal) / step.dot(normal);
            assert!(
                (at(&found, Kind::Distance, x, y)[0] / distance - 1.0).abs() < 2e-4,
                "{x},{y} of {camera:?}"
            );
            assert!(
                vector(&found, Kind::Position, x, y).abs_diff_eq(start + step * distance, 3e-3)
            );
            assert!(vector(&found, Kind::Normal, x, y).abs_diff_eq(normal, 1e-6));
        }
    }
}

#[test]
fn numbers_and_barycentrics_lead_back_to_the_mesh_whatever_the_samples() {
    let two_parts = [Shape::Torus, Shape::Knot]
        .map(|shape| Part::new(shape.mesh_with_segments(8).unwrap(), State::default()));
    let floor = Object::new(Shape::Plane.mesh())
        .with_transform(DMat4::from_translation(-DVec3::Y) * DMat4::from_scale(DVec3::splat(4.0)));
    let scene = Scene::default()
        .with_size([90, 70])
        .with_camera(Camera::look_at([0.0, 1.0, 3.0], [0.0; 3]).with_fov(70.0))
        .with_object(floor)
        .with_object(Object::from_iter(two_parts));
    let (found, frame) = inspect(&scene);
    assert!(found.counters.triangles_clipped > 0);
    let mut seen = [0; 3];
    for (x, y, _) in pixels(&frame) {
        let [object, triangle] =
            [Kind::Object, Kind::Triangle].map(|kind| at(&found, kind, x, y)[0] as i32);
        seen[(object + 1) as usize] += 1;
        let Some(object) = scene.objects.get(object as usize) else {
            assert_eq!((triangle, at(&found, Kind::Distance, x, y)[0]), (-1, f64::INFINITY));
            continue;
        };
        let mut all = object
            .parts
            .iter()
            .flat_map(|part| part.mesh.primitives().iter().map(|corners| (&part.mesh, corners)));
        let (mesh, corners) = all.nth(triangle as usize).unwrap();
        let shares = vector(&found, Kind::Barycentrics, x, y).as_vec3();
        let point: Vec3 =
            (0..3).map(|corner| mesh.positions()[corners[corner] as usize] * shares[corner]).sum();
        let texcoord: Vec2 =
            (0..3).map(|corner| mesh.texcoords()[corners[corner] as usize] * shares[corner]).sum();
        assert!(
            object
                .transform
                .0
                .transform_point3(point.as_dvec3())
                .abs_diff_eq(vector(&found, Kind::Position, x, y), 1e-4)
        );
        assert!(
            texcoord
                .as_dvec2()
                .abs_diff_eq(glam::DVec2::from_slice(&at(&found, Kind::Texcoord, x, y)), 1e-4)
        );
    }
    assert!(seen.iter().all(|&count| count > 300), "{seen:?}");

    let (smooth, _) = inspect(&scene.with_supersampling(Supersampling::default().with_samples(4)));
    for kind in [Kind::Object, Kind::Triangle, Kind::Distance, Kind::Depth, Kind::Normal] {
        assert_eq!(smooth.buffer(kind), found.buffer(kind));
    }
    assert_ne!(smooth.buffer(Kind::Color), found.buffer(Kind::Color));
}

#[test]
fn the_terms_add_up_to_the_colour_under_every_shading() {
    let sphere = Shape::Sphere.mesh_with_segments(12).unwrap();
    let tinted = Mesh::builder(sphere.positions().to_vec())
        .indices(sphere.primitives().as_flattened().to_vec())
        .colors(sphere.positions().iter().map(|point| (point * 0.4 + 0.5).extend(1.0)));
    let material = Material::default().with_specular(Color::gray(0.3)).with_shininess(8.0);
    let ball = Object::new(tinted.build().unwrap()).with_material(material);
    let blocker = Object::new(Shape::Cube.mesh()).with_transform(
        DMat4::from_translation(DVec3::new(2.0, 0.0, 2.0)) * DMat4::from_scale(DVec3::splat(0.2)),
    );
    for shading in [Shading::Flat, Shading::Gouraud, Shading::Phong] {
        let (found, frame) = inspect(
            &head_on(40, ball.clone().with_shading(shading))
                .with_object(blocker.clone())
                .with_light(
                    Light::directional([-1.0, 0.0, -1.0])
                        .with_color(Color::gray(0.5))
                        .with_shadow(Shadow::default()),
                )
                .with_light(Light::point([-2.0, 2.0, 2.0]).with_color(Color::new(0.4, 0.2, 0.1))),
        );
        for (x, y, _) in pixels(&frame) {
            let [ambient, diffuse, specular, lit, highlighted] = [
                Kind::Ambient,
                Kind::Diffuse,
                Kind::Specular,
                Kind::ColorLit,
                Kind::ColorHighlighted,
            ]
            .map(|kind| vector(&found, kind, x, y));
            assert!(lit.abs_diff_eq(ambient + diffuse, 1e-3), "{shading:?} at {x},{y}");
            assert!(highlighted.abs_diff_eq(lit + specular, 1e-3), "{shading:?} at {x},{y}");
            assert!((highlighted * 255.0).abs_diff_eq(rgb(&frame, x, y).as_dvec3(), 0.501));
        }
        assert_eq!(
            [at(&found, Kind::Shadow, 34, 20), at(&found, Kind::Shadow, 22, 20)],
            [[0.0], [1.0]]
        );
        assert!(vector(&found, Kind::Specular, 25, 20).x > 0.05);
    }
}

#[test]
fn spans_overdraw_and_sizes_agree_with_the_counters() {
    let (found, _) = inspect(&head_on(
        60,
        Object::new(Shape::Knot.mesh_with_segments(10).unwrap()).with_cull(Cull::None),
    ));
    let Values::I32(overdraw) = found.buffer(Kind::Overdraw).unwrap().values() else { panic!() };
    assert_eq!(overdraw.iter().sum::<i32>() as u64, found.counters.fragments_tested);
    assert!(overdraw.iter().all(|count| count % 2 == 0) && overdraw.contains(&4));
    assert_eq!(
        [found.spans.len() as u64, found.vertices.len() as u64],
        [found.counters.spans, found.counters.vertices]
    );

    let (found, _) = inspect(&head_on(60, wall(Material::default())));
    assert_eq!(at(&found, Kind::TriangleSize, 5, 5), [1800.0]);
    for vertex in found.vertices {
        let ([x, y, z, w], screen) = (vertex.clip, Vec3::from(vertex.screen.unwrap()));
        assert!(screen.abs_diff_eq(
            Vec3::new(30.0 + 30.0 * x / w, 30.0 - 30.0 * y / w, 0.5 + 0.5 * z / w),
            1e-3
        ));
        assert_eq!(x.abs(), 1.0);
    }
}

#[test]
fn a_texture_comes_with_its_levels_and_its_table() {
    let image = Image::from_fn(64, 64, |x, y| [x as u8, y as u8, 7, 255]).unwrap();
    let scene = head_on(16, wall(Material::default().with_texture(image.clone().into())));
    let (found, _) = inspect(&scene);
    assert!((at(&found, Kind::MipLevel, 8, 8)[0] - 2.0).abs() < 1e-3);
    let levels: Vec<_> =
        found.buffers.iter().filter(|buffer| buffer.kind() == Kind::Texture).collect();
    assert_eq!(*levels[0].values(), Values::U8(image.to_rgba()));
    assert_eq!(
        (levels.len(), levels[6].name(), levels[6].size()),
        (7, "texture-0-level-6", [1, 1])
    );
    assert!(found.buffer(Kind::SummedArea).is_none());

    let (found, _) =
        inspect(&scene.with_switches(Switches::default().with_filter(Filter::SummedArea)));
    // Three columns, and the two bottom rows.
    assert_eq!(
        at(&found, Kind::SummedArea, 2, 62),
        [2.0 * 3.0, 3.0 * (62.0 + 63.0), 42.0, 6.0 * 255.0]
    );
}

#[test]
fn a_hole_or_clear_glass_is_no_surface() {
    let half = Image::from_fn(2, 1, |x, _| [255, 255, 255, 255 * x as u8]).unwrap();
    let material =
        Material::default().with_texture(Texture::from(half).with_filter(Filter::Nearest));
    for material in [material.clone().with_alpha_cutoff(0.5), material.with_blend(Blend::ALPHA)] {
        let behind = Object::new(Shape::Cube.mesh())
            .with_transform(DMat4::from_translation(DVec3::Z * -2.0));
        let (found, _) = inspect(&head_on(16, behind).with_object(wall(material)));
        assert_eq!(
            [at(&found, Kind::Object, 3, 8), at(&found, Kind::Object, 12, 8)],
            [[0.0], [1.0]]
        );
    }
}

#[test]
fn every_shadow_map_and_cube_face_is_there() {
    let names = |scene: &str, kind: Kind| {
        let (found, _) = inspect(&small_scene(Path::new(scene)));
        let of_kind = found.buffers.into_iter().filter(|buffer| buffer.kind() == kind);
        of_kind
            .map(|buffer| buffer.name().to_owned())
            .filter(|name| kind != Kind::CubeMap || name.ends_with("level-0"))
            .collect::<Vec<_>>()
    };
    assert_eq!(names("scenes/shadow-bias.toml", Kind::ShadowMap), ["shadow-map-0", "shadow-map-1"]);
    assert_eq!(names("scenes/environment.toml", Kind::CubeMap).len(), 12);

    let room = Object::new(Shape::Cube.mesh()).with_cull(Cull::None);
    let lamp = Light::point([0.5, 0.0, 0.0]).with_shadow(Shadow::default().with_size(32));
    let (found, _) = inspect(&head_on(8, room).with_light(lamp));
    let middle = |name| {
        found.buffers.iter().find(|buffer| buffer.name() == name).unwrap().pixel(16, 16).unwrap()[0]
    };
    assert!(
        middle("shadow-map-0-px") < middle("shadow-map-0-py")
            && middle("shadow-map-0-py") < middle("shadow-map-0-nx")
    );
}

#[test]
fn a_comparison_counts_what_differs() {
    let picture = |level: f32| {
        draw(
            [10, 10],
            &[(
                &rectangle([3.0, 2.0, 8.0, 4.0], 0.5),
                unlit(colored(Color::new(level / 255.0, 0.0, 0.0))),
            )],
        )
    };
    let comparison = picture(100.0).compare(&picture(105.0), 4).unwrap();
    assert_eq!((comparison.different, comparison.largest, comparison.first), (10, 5, Some([3, 2])));
    assert!((comparison.psnr - 10.0 * libm::log10(255.0 * 255.0 / (250.0 / 300.0))).abs() < 1e-9);
    assert_eq!(pixels(&comparison.heat_map()).filter(|(.., color)| color[0] > 128).count(), 10);
    assert!(picture(100.0).compare(&picture(105.0), 5).unwrap().is_same());
    assert!(picture(1.0).compare(&Frame::new(10, 9).unwrap(), 255).is_err());

    let mut glassy = Scene::load("scenes/linear-light.toml")
        .unwrap()
        .with_size([60, 40])
        .with_background_alpha(0.3);
    glassy.supersampling.samples = 4;
    let (frame, folder) = (glassy.render().unwrap(), folder_with(&[]));
    frame.save(folder.path().join("golden.png")).unwrap();
    assert_eq!(
        frame.compare_with_file(folder.path().join("golden.png"), 0).unwrap().psnr,
        f64::INFINITY
    );
}

fn only(found: &Inspection, kinds: &[Kind]) -> Vec<Vec<u8>> {
    let mut found = found.clone();
    found.buffers.retain(|buffer| kinds.contains(&buffer.kind()));
    bits(&found)
}

#[test]
fn fewer_buffers_take_a_shorter_path_to_the_same_values() {
    use Kind::*;
    for path in raster_scene_files() {
        let sampled = small_scene(&path);
        let plain =
            sampled.clone().with_supersampling(Supersampling::default()).with_msaa(Msaa::Off);
        for scene in [sampled, plain] {
            let (all, picture) = inspect(&scene);
            let unshaded = [Depth, Distance, Position, Object, Triangle, Part, Stencil];
            for kinds in [&unshaded[..], &[Object], &[Color, Distance, Normal, Part], &[Color]] {
                let mut refinement = Refinement::new(&scene).unwrap();
                let found =
                    Renderer::new().render_refinement_buffers(&mut refinement, kinds).unwrap();
                assert!(bits(&found) == only(&all, kinds), "{path:?} {kinds:?}");
            }
            let mut frame = Frame::default();
            let found = Renderer::new().inspect(&scene, &unshaded, &mut frame).unwrap();
            assert!(same(&frame, &picture) && found.counters == all.counters, "{path:?}");
        }
    }
}

#[test]
fn depth_and_masks_alone_draw_no_shadow_map_and_trace_no_picture() {
    let scene = small_scene(Path::new("scenes/shadows.toml"));
    let kinds = [Kind::Distance, Kind::Object];
    let found = Renderer::new().render_buffers(&scene, &kinds).unwrap();
    assert_eq!(found.counters.triangles, scene.summary().triangles);

    let scene = scene.with_renderer(RendererKind::Ray);
    let mut refinement = Refinement::new(&scene).unwrap();
    let traced = Renderer::new().render_refinement_buffers(&mut refinement, &kinds).unwrap();
    assert_eq!(refinement.progress(), 0.0);
    assert!(bits(&traced) == only(&inspect(&scene).0, &kinds));
}

#[test]
fn parts_are_numbered_through_all_objects_under_every_renderer() {
    let square = |x: f64| {
        let placed = Transform::placing([0.2; 3], [90.0, 0.0, 0.0], [x, 0.0, 0.0]);
        Part::new(Shape::Plane.mesh(), State::default()).with_transform(placed)
    };
    // Radiosity moves the points ahead of the triangles.
    let point = Mesh::builder([[0.0, 0.9, 0.0]]).topology(Topology::Points).build().unwrap();
    let first = Object::from_iter([square(-0.5), Part::new(point, State::default()), square(0.0)]);
    let scene = head_on(16, first)
        .with_object(Object::from_iter([square(0.5)]))
        .with_light(Light::point([0.0, 0.0, 2.0]));
    for renderer in [RendererKind::Raster, RendererKind::Ray, RendererKind::Radiosity] {
        let (found, _) = inspect(&scene.clone().with_renderer(renderer));
        let ids = [0, 4, 8, 12].map(|x| at(&found, Kind::Part, x, 8)[0]);
        assert_eq!(ids, [-1.0, 0.0, 2.0, 3.0], "{renderer:?}");
        let owners = Vec::from_iter(found.parts().iter().map(|part| (part.id, part.object)));
        assert_eq!(owners, [(0, 0), (1, 0), (2, 0), (3, 1)]);
        assert!(found.buffer(Kind::Node).is_none());
    }
}
