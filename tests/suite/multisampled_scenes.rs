//! Multisampling as a scene's setting: with the other features, in dumps and histories, and in files.

use std::path::Path;

use edgewalk::glam::{DMat4, Vec2};
use edgewalk::inspect::{BufferKind, Fate, Values};
use edgewalk::*;

use crate::multisampling::{ALL, positions};
use crate::support::*;

/// A scene of `scenes/` at a ninth of its size.
fn tiny_scene(path: &Path, msaa: Msaa) -> Scene {
    let scene = crate::sample::miniature(small_scene(path)).unwrap();
    scene.with_supersampling(Supersampling::default()).with_msaa(msaa)
}

#[test]
fn without_samples_alpha_to_coverage_falls_back_to_blending_or_a_cut_out() {
    let material = colored(Color::WHITE).with_emission(Color::WHITE).with_alpha_to_coverage(true);
    let cut_out = |alpha| material.clone().with_texture(solid_texture([255, 255, 255, alpha]));
    for renderer in [RendererKind::Raster, RendererKind::Ray] {
        let red = |material| {
            head_on(8, wall(material))
                .with_renderer(renderer)
                .render()
                .unwrap()
                .pixel(2, 3)
                .unwrap()[0]
        };
        assert_eq!(
            [cut_out(100), cut_out(160), material.clone().with_opacity(0.2)].map(red),
            [0, 255, 51]
        );
    }
}

#[test]
fn every_scene_has_the_same_bytes_on_every_machine() {
    for (path, msaa) in raster_scene_files().zip(ALL.into_iter().cycle()) {
        render_on_every_machine(&tiny_scene(&path, msaa), &path);
    }
}

/// A pixel's centre may lie outside the triangle, and even on or past the horizon of its plane, where
/// the varyings are huge, infinite or NaN.
#[test]
fn shading_far_outside_a_triangle_is_the_same_on_every_machine() {
    let image = Image::from_fn(16, 16, |x, y| [(x * 16) as u8, (y * 16) as u8, 200, (x * y) as u8])
        .unwrap();
    let filters = [
        Filter::Nearest,
        Filter::Hermite,
        Filter::Mipmap,
        Filter::Trilinear,
        Filter::Anisotropic,
        Filter::SummedArea,
        Filter::BruteForce,
        Filter::Poisson,
    ];
    let mut textures: Vec<_> =
        filters.map(|filter| Texture::from(image.clone()).with_filter(filter)).into();
    textures.push(Pattern::new(PatternKind::Marble).into());
    textures.push(Volume::from_slices(&[image.clone(), image.clone()]).unwrap().into());
    textures.push(Texture::from(image.clone()).with_mapping(Mapping::Spherical));
    let sky = CubeMap::from_panorama(&image).unwrap();
    for (number, texture) in textures.into_iter().enumerate() {
        let mut material = colored(Color::WHITE)
            .with_specular(Color::WHITE)
            .with_reflectivity(0.3)
            .with_texture(texture.clone());
        material.height_map = (number % 2 == 0).then_some(texture);
        let floor = Object::new(Shape::Plane.mesh())
            .with_material(material)
            .with_transform(DMat4::from_scale([65_536.0; 3].into()));
        let camera = Camera::look_at([0.0, 1.0, 0.0], [0.0, 1.0, -1.0])
            .with_fov(90.0)
            .with_near(1.0)
            .with_far(1e6);
        let light = Light::spot([0.0, 9.0, 0.0], [0.0, -1.0, -1.0], 50.0)
            .with_shadow(Shadow::default().with_size(32));
        let scene = Scene::default()
            .with_camera(camera)
            .with_object(floor)
            .with_light(light)
            .with_environment(sky.clone().into())
            .with_fog(Fog::exp(Color::WHITE, 1e-5))
            .with_msaa(Msaa::X4);
        // With an odd height, the horizon runs through the centres of a row.
        for size in [[33, 9], [8, 1]] {
            render_on_every_machine(&scene.clone().with_size(size), Path::new(&number.to_string()));
        }
    }
}

#[test]
fn a_region_and_sixteen_bits_agree_with_the_picture() {
    let scene = tiny_scene(Path::new("scenes/shapes.toml"), Msaa::X4);
    let frame = scene.render().unwrap();
    let region = Rectangle { x: 31, y: 9, width: 40, height: 30 };
    let mut part = Frame::default();
    Renderer::new().render_region(&scene, region, &mut part).unwrap();
    assert!(same(&part.crop(region).unwrap(), &frame.crop(region).unwrap()));
    let wide = scene.with_bits(Bits::Sixteen).render().unwrap();
    assert!(same(&wide, &frame));
    let apart = |(wide, &level): (u16, &u8)| (f32::from(wide) / 257.0 - f32::from(level)).abs();
    assert!(
        wide.to_rgba16().into_iter().zip(&frame.to_rgba()).map(apart).all(|levels| levels < 2.0)
    );
}

#[test]
fn with_supersampling_each_supersample_is_multisampled() {
    let edge = Mesh::builder([[-9.0, -9.0, 0.0], [-0.375, -9.0, 0.0], [-0.375, 900.0, 0.0]])
        .build()
        .unwrap();
    let scene = head_on(1, Object::new(edge).with_state(white())).with_msaa(Msaa::X4);
    let frame =
        scene.with_supersampling(Supersampling::default().with_samples(4)).render().unwrap();
    // The edge lies 5/16 into the pixel, on the third of eight columns of samples, which it leaves out.
    assert_eq!(frame.pixel(0, 0).unwrap()[0], 64);
}

#[test]
fn dumps_and_histories_show_the_samples_of_the_picture() {
    let kinds = [
        BufferKind::ColorBlended,
        BufferKind::ColorResolved,
        BufferKind::Depth,
        BufferKind::Stencil,
    ];
    for (path, msaa) in raster_scene_files().step_by(2).zip(ALL.into_iter().cycle()) {
        let scene = tiny_scene(&path, msaa);
        let mut renderer = Renderer::new();
        let mut frame = Frame::default();
        let found = renderer.inspect(&scene, &kinds, &mut frame).unwrap();
        assert!(same(&frame, &scene.render().unwrap()));
        assert_eq!(found.buffers.len(), 4 + 3 * msaa.samples() as usize);
        let buffer =
            |name: String| found.buffers.iter().find(|buffer| buffer.name() == name).unwrap();
        let plain = renderer
            .inspect(&scene.clone().with_msaa(Msaa::Off), &kinds, &mut Frame::default())
            .unwrap();
        assert_eq!(found.buffer(BufferKind::Depth), plain.buffer(BufferKind::Depth));

        let [Values::U8(first), Values::U8(second)] =
            [0, 1].map(|number| buffer(format!("color-blended-sample-{number}")).values())
        else {
            panic!()
        };
        let edges: Vec<_> = pixels(&frame)
            .zip(first.chunks(4).zip(second.chunks(4)))
            .filter(|(_, (a, b))| a != b)
            .collect();
        for &((x, y, _), _) in edges.iter().step_by(edges.len() / 2 + 1) {
            let history = renderer.explain(&scene, x, y).unwrap();
            assert_eq!((history.msaa, history.samples.len()), (msaa, msaa.samples() as usize));
            assert_eq!(history.steps.last().unwrap().color, frame.pixel(x, y).unwrap());
            for (number, sample) in history.samples.iter().enumerate() {
                assert_eq!(
                    Vec2::from(sample.position),
                    positions(msaa)[number] + Vec2::new(x as f32, y as f32)
                );
                assert_eq!(
                    buffer(format!("depth-sample-{number}")).pixel(x, y).unwrap(),
                    [f64::from(sample.finished.depth)]
                );
                let dumped = buffer(format!("color-blended-sample-{number}")).pixel(x, y).unwrap();
                assert!(
                    dumped[3] < 255.0 || dumped == sample.finished.color.map(f64::from),
                    "{path:?} {x},{y}"
                );
                let last = history.fragments.iter().rfind(|fragment| fragment.sample == number);
                assert_eq!(last.map_or(sample.cleared, |fragment| fragment.after), sample.finished);
            }
        }
    }
}

#[test]
fn a_history_tells_which_samples_alpha_to_coverage_removed() {
    let material = colored(Color::WHITE).with_opacity(0.5).with_alpha_to_coverage(true);
    let history =
        Renderer::new().explain(&head_on(8, wall(material)).with_msaa(Msaa::X4), 1, 3).unwrap();
    let fates: Vec<_> = history.fragments.iter().map(|fragment| fragment.fate).collect();
    assert_eq!(fates, [Fate::Passed, Fate::Passed, Fate::AlphaToCoverage, Fate::AlphaToCoverage]);
    let text = history.to_string();
    assert!(text.contains("covers 4 of 4 samples, and 2 passed"), "{text}");
    assert_eq!(text.matches("barycentrics").count(), 1);
}

const SCENE: &str = "[image]\nsize = [40, 30]\nmsaa = 4\n[material.leaf]\nopacity = 0.5\nalpha_to_coverage = true\n\
    [[object]]\nshape = \"cube\"\nmaterial = \"leaf\"\nshading = \"unlit\"\n";

#[test]
fn scene_files_and_saved_views_hold_it() {
    let folder =
        folder_with(&[("a.toml", SCENE), ("bad.toml", &SCENE.replace("msaa = 4", "msaa = 3"))]);
    let [file, bad, view] =
        ["a.toml", "bad.toml", "view.toml"].map(|name| folder.path().join(name));
    let scene = Scene::load(&file).unwrap();
    assert!(scene.msaa == Msaa::X4 && scene.objects[0].parts[0].state.material.alpha_to_coverage);
    let error = Scene::load(bad).unwrap_err().to_string();
    assert!(error.contains("bad.toml:3") && error.contains("2, 4 or 8"), "{error}");
    for msaa in [Msaa::Off, Msaa::X8] {
        scene.clone().with_msaa(msaa).save_view(&view, &file).unwrap();
        assert_eq!(Scene::load(&view).unwrap().msaa, msaa);
    }
    let switched_off = scene.clone().with_switches(Switches::default().with_off([Unit::Msaa]));
    assert!(same(&switched_off.render().unwrap(), &scene.with_msaa(Msaa::Off).render().unwrap()));
}

#[cfg(feature = "cli")]
#[test]
fn the_flag_overrides_the_file() {
    use crate::command::{assert_refuses, edgewalk};
    let folder = folder_with(&[("a.toml", SCENE)]);
    assert!(
        edgewalk(folder.path(), "render a.toml -o a.png --msaa 8 --dump dump").status.success()
    );
    let expected =
        Scene::load(folder.path().join("a.toml")).unwrap().with_msaa(Msaa::X8).render().unwrap();
    assert_eq!(
        image::open(folder.path().join("a.png")).unwrap().into_rgba8().into_raw(),
        expected.to_rgba()
    );
    assert!(folder.path().join("dump/depth-sample-7.npy").is_file());
    assert_refuses(folder.path(), "render a.toml -o a.png --msaa 16", "2, 4 or 8");
    assert_refuses(
        folder.path(),
        "render a.toml -o dump/depth-sample-0.png --dump dump",
        "one of the buffers",
    );
    let traced = edgewalk(folder.path(), "render a.toml -o a.png --msaa 4 --renderer ray");
    assert!(String::from_utf8(traced.stderr).unwrap().contains("use --samples"));
}
