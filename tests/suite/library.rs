//! The library in a program: its buffers, its threads, and values that make no sense.

use std::path::Path;

use edgewalk::glam::{DMat4, DVec3, Vec3};
use edgewalk::inspect::BufferKind;
use edgewalk::*;

use crate::support::*;

#[test]
fn each_layout_fills_its_rows_and_nothing_between_them() {
    let scene = Scene::default()
        .with_size([2, 2])
        .with_background(Color::new(1.0, 0.5, 0.0))
        .with_background_alpha(0.4);
    for (layout, pixel) in [
        (PixelLayout::Rgba, &[255, 128, 0, 102][..]),
        (PixelLayout::PremultipliedRgba, &[102, 51, 0, 102]),
        (PixelLayout::PremultipliedBgra, &[0, 51, 102, 102]),
        (PixelLayout::Rgb, &[102, 51, 0]),
        (PixelLayout::Bgrx, &[0, 51, 102, 0]),
    ] {
        let (stride, mut bytes) = (2 * pixel.len() + 5, vec![7; 4 * pixel.len() + 5]);
        Renderer::new()
            .render_into(
                &scene,
                &mut Canvas::with_stride(&mut bytes, [2, 2], layout, stride).unwrap(),
            )
            .unwrap();
        assert_eq!(bytes, [pixel, pixel, &[7; 5], pixel, pixel].concat());
        assert!(Canvas::with_stride(&mut bytes[1..], [2, 2], layout, stride).is_err());
        assert!(Canvas::with_stride(&mut bytes, [2, 2], layout, usize::MAX).is_err());
        assert!(
            Renderer::new()
                .render_into(&scene, &mut Canvas::new(&mut bytes, [1, 2], layout).unwrap())
                .is_err()
        );
    }
}

#[test]
fn image_buffers_go_in_and_come_out_unchanged() {
    let picture =
        image::RgbaImage::from_fn(8, 8, |x, y| [30 * x as u8, 30 * y as u8, 9, 255].into());
    let texture = Image::try_from(&image::DynamicImage::from(picture.clone())).unwrap();
    assert_eq!(image::RgbaImage::from(&texture), picture);
    let wall =
        wall(colored(Color::WHITE).with_texture(texture.into())).with_shading(Shading::Unlit);
    assert_eq!(image::RgbaImage::from(&head_on(8, wall).render().unwrap()), picture);
    assert!(Image::try_from(&image::RgbaImage::new(0, 3)).is_err());
}

#[test]
fn a_mesh_takes_plain_slices() {
    let (flat, indices): (&[f32], &[u32]) =
        (&[0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0, 0.0], &[0, 1, 2]);
    let mesh = Mesh::builder(flat.as_chunks().0).indices(indices).build().unwrap();
    assert_eq!(
        Mesh::builder(mesh.positions()).build().unwrap().positions(),
        [Vec3::ZERO, Vec3::X, Vec3::Y]
    );
}

#[test]
fn a_new_pipeline_works_in_the_callers_pool() {
    let (scene, pool) = (
        small_scene(Path::new("scenes/shapes.toml")),
        rayon::ThreadPoolBuilder::new().num_threads(5).build().unwrap(),
    );
    let (threads, frame) = pool.install(|| (Pipeline::new().threads(), scene.render().unwrap()));
    assert!(threads == 5 && same(&frame, &scene.render().unwrap()));
}

#[test]
fn sixteen_bits_keep_what_eight_round_away() {
    let glass = wall(colored(Color::gray(0.3001)).with_opacity(0.25)).with_shading(Shading::Unlit);
    let scene = head_on(4, glass).with_background(Color::gray(0.1234)).with_bits(Bits::Sixteen);
    let scene = scene.with_supersampling(Supersampling::default().with_samples(4));
    for renderer in [RendererKind::Raster, RendererKind::Ray] {
        let expected = ((0.3001 * 0.25 + 0.1234 * 0.75) * 65_535.0_f64).round() as u16;
        assert_eq!(
            scene.clone().with_renderer(renderer).render().unwrap().to_rgba16()[..4],
            [expected, expected, expected, u16::MAX]
        );
    }
}

#[test]
fn sixteen_bits_are_the_same_picture_on_every_machine() {
    for path in raster_scene_files() {
        let scene = small_scene(&path).with_supersampling(Supersampling::default());
        let (narrow, scene) = (scene.render().unwrap(), scene.with_bits(Bits::Sixteen));
        let (wide, mut plain) = (scene.render().unwrap(), Frame::default());
        let rounded: Vec<_> = wide
            .to_rgba16()
            .iter()
            .map(|&value| (f32::from(value) / 257.0).round() as u8)
            .collect();
        assert!(
            same(&wide, &narrow) && percent_off(&rounded, &narrow.to_rgba(), 2) == 0.0,
            "{path:?}"
        );
        let pipeline =
            Pipeline::new().with_simd(SimdLevel::available()[1]).unwrap().with_threads(1).unwrap();
        Renderer::from(pipeline).render(&scene, &mut plain).unwrap();
        assert!(plain.to_rgba16() == wide.to_rgba16(), "{path:?}");
    }
}

fn material(scene: &mut Scene) -> &mut Material {
    std::sync::Arc::make_mut(&mut scene.objects[0].parts[0].state.material)
}

/// Each puts a number somewhere. A cast saturates, so whole numbers get their extremes too.
const SLIPS: &[fn(&mut Scene, f64)] = &[
    |scene, value| scene.size[0] = value as u32,
    |scene, value| scene.background_alpha = value as f32,
    |scene, value| scene.background.red = value as f32,
    |scene, value| scene.exposure = value as f32,
    |scene, value| scene.viewport = Some(Rectangle { x: value as i32, y: 0, width: 4, height: 4 }),
    |scene, value| scene.camera.eye = Some(DVec3::splat(value)),
    |scene, value| scene.camera.up.y = value,
    |scene, value| scene.camera.fov = Some(value),
    |scene, value| scene.camera.near = Some(value),
    |scene, value| scene.camera = scene.camera.with_ortho_height(value),
    |scene, value| scene.lighting.lights[0].direction = DVec3::splat(value),
    |scene, value| scene.lighting.lights[0].color.green = value as f32,
    |scene, value| scene.lighting.lights[0].radius = value,
    |scene, value| {
        scene.lighting.lights[0].shadow = Some(Shadow::default().with_size(value as u32))
    },
    |scene, value| scene.fog = Some(Fog::linear(Color::WHITE, 1.0, value as f32)),
    |scene, value| scene.supersampling.samples = value as u32,
    |scene, value| scene.hardware.subpixel_bits = value as _,
    |scene, value| scene.ray = scene.ray.with_f_number(value).with_shutter([0.0, value]),
    |scene, value| scene.radiosity.residual = value,
    |scene, value| scene.animation.rate = value,
    |scene, value| scene.animation.turntable = Some(Turntable::default().with_degrees(value)),
    |scene, value| {
        scene.objects[0].transform = DMat4::from_scale(DVec3::new(value, 1.0, 1.0)).into()
    },
    |scene, value| scene.objects[0].transform = DMat4::from_cols_array(&[value; 16]).into(),
    |scene, value| scene.objects[0].probe = Some(value as u32),
    |scene, value| scene.objects[0].spin.x = value,
    |scene, value| scene.objects[0].parts[0].state.clip_planes.push([value; 4].into()),
    |scene, value| {
        scene.objects[0].parts[0].state.scissor =
            Some(Rectangle { x: value as i32, y: 0, width: value as u32, height: 4 })
    },
    |scene, value| material(scene).shininess = value as f32,
    |scene, value| material(scene).opacity = value as f32,
    |scene, value| material(scene).diffuse.blue = value as f32,
    |scene, value| {
        (material(scene).transmission, material(scene).refractive_index) = (1.0, value as f32)
    },
    |scene, value| material(scene).reflectivity = value as f32,
    |scene, value| material(scene).texture.as_mut().unwrap().lod_bias = value as f32,
    |scene, value| material(scene).texture.as_mut().unwrap().transform *= value as f32,
];

#[test]
fn a_bad_value_gives_a_picture_or_an_error() {
    let cube = Object::new(Shape::Cube.mesh_with_segments(1).unwrap())
        .with_material(Material::default().with_texture(solid_texture([200; 4])));
    let coarse =
        RadiositySettings::default().with_patch_size(1e300).with_hemicube(8).with_subdivisions(0);
    let good = Scene::showing(cube)
        .with_size([6, 6])
        .with_radiosity(coarse)
        .with_photon(PhotonSettings::default().with_photons(40).with_passes(1));
    let (mut renderer, mut frame, mut outcomes) =
        (Renderer::from(Pipeline::new().with_threads(1).unwrap()), Frame::default(), [0; 2]);
    for kind in
        [RendererKind::Raster, RendererKind::Ray, RendererKind::Radiosity, RendererKind::Photon]
    {
        for (slip, value) in SLIPS.iter().flat_map(|slip| {
            [f64::NAN, f64::INFINITY, -1e300, -1.0, 0.0, 1e-40, 3e38].map(|value| (slip, value))
        }) {
            let mut scene = good.clone().with_renderer(kind);
            slip(&mut scene, value);
            let is_drawn = renderer.inspect(&scene, BufferKind::ALL, &mut frame).is_ok();
            assert_eq!(renderer.explain(&scene, 3, 3).is_ok(), is_drawn);
            Sequence::new(scene).and_then(|sequence| sequence.frame(sequence.frames() - 1)).ok();
            outcomes[usize::from(is_drawn)] += 1;
        }
    }
    assert!(outcomes.iter().all(|&count| count > 200), "{outcomes:?}");
}

#[test]
fn what_would_exhaust_the_stack_or_the_memory_is_bounded() {
    let rim =
        (0..=60_000).map(|step| Vec3::from((glam::Vec2::from_angle(step as f32 * 1e-4), 0.0)));
    let points: Vec<_> = [Vec3::ZERO].into_iter().chain(rim).collect();
    let fan = Mesh::builder(&points)
        .texcoords(points.iter().map(|point| point.truncate()))
        .normals(vec![Vec3::Z; points.len()]);
    let tilted = colored(Color::WHITE).with_normal_map(solid_texture([255, 128, 128, 255]));
    let fan =
        Object::new(fan.topology(Topology::TriangleFan).build().unwrap()).with_material(tilted);
    let frame = head_on(8, fan).with_light(Light::directional([-1.0, 0.0, 0.0])).render().unwrap();
    assert_eq!(rgb(&frame, 2, 2), Vec3::splat(255.0));

    let mirror = Material::default().with_reflectivity(1.0).with_transmission(1.0);
    let shell = |size| {
        Object::new(Shape::Sphere.mesh())
            .with_material(mirror.clone())
            .with_transform(DMat4::from_scale(DVec3::splat(size)))
    };
    let mut onion =
        (1..20).map(|size| shell(f64::from(size))).fold(head_on(1, shell(0.5)), Scene::with_object);
    (onion.renderer, onion.ray.depth) = (RendererKind::Ray, limits::RAY_DEPTH);
    assert!(Renderer::new().render(&onion, &mut Frame::default()).unwrap().rays < 5000);

    onion.objects.iter_mut().for_each(|object| object.probe = Some(limits::CUBE_SIDE));
    assert!(matches!(onion.render(), Err(Error::TooLarge { .. })));
}
