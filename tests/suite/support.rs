//! What the tests share.

use std::fs;
use std::path::{Path, PathBuf};

use edgewalk::glam::dcamera::rh::proj::opengl;
use edgewalk::glam::{DMat4, DVec3, Vec3};
use edgewalk::inspect::{Errand, RayPath};
use edgewalk::*;
use proptest::test_runner::{Config, RngSeed};

/// Property tests try the same cases in every run.
pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

/// The scene files in a folder, in order.
pub fn scene_files(folder: &str) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let mut scenes: Vec<_> =
        paths.filter(|path| FileKind::of(path) == Some(FileKind::Scene)).collect();
    scenes.sort();
    assert!(!scenes.is_empty());
    scenes
}

/// Those of `scenes/` that the pipeline draws by itself.
pub fn raster_scene_files() -> impl Iterator<Item = PathBuf> {
    scene_files("scenes")
        .into_iter()
        .filter(|path| !fs::read_to_string(path).unwrap().contains("renderer ="))
}

pub fn small_scene(path: &Path) -> Scene {
    crate::sample::miniature(Scene::load(path).unwrap()).unwrap()
}

/// Draws on every instruction set that the CPU has, and on the widest with 1, 2 and 7 threads. All must
/// agree.
pub fn render_on_every_machine(scene: &Scene, name: &Path) -> Frame {
    let mut first: Option<(Frame, Counters)> = None;
    let levels = SimdLevel::available().into_iter().map(|level| (level, 2));
    for (level, threads) in levels.chain([(SimdLevel::Auto, 1), (SimdLevel::Auto, 7)]) {
        let mut frame = Frame::default();
        let pipeline = Pipeline::new().with_simd(level).unwrap().with_threads(threads).unwrap();
        let counters = Renderer::from(pipeline).render(scene, &mut frame).unwrap();
        let (expected, expected_counters) = first.get_or_insert_with(|| (frame.clone(), counters));
        assert!(same(&frame, expected), "{name:?} differs with {level} on {threads} threads");
        assert_eq!(counters, *expected_counters, "{name:?} with {level} on {threads} threads");
    }
    first.unwrap().0
}

pub fn same(a: &Frame, b: &Frame) -> bool {
    a.as_bytes() == b.as_bytes() && a.depths() == b.depths()
}

/// A pass that starts from black, in which x and y count pixels from the top left and z is the depth.
pub fn pixel_pass<'a>([width, height]: [u32; 2]) -> Pass<'a> {
    let projection = opengl::orthographic(0.0, width.into(), height.into(), 0.0, 0.0, -1.0);
    Pass::new(DMat4::IDENTITY, projection).with_clear(Clear::to(Color::BLACK))
}

/// For [`pixel_pass`].
pub fn rectangle([left, top, right, bottom]: [f32; 4], depth: f32) -> Mesh {
    let corners = [(left, top), (left, bottom), (right, bottom), (right, top)]
        .map(|(x, y)| Vec3::new(x, y, depth));
    let texcoords = [[0.0, 1.0], [0.0, 0.0], [1.0, 0.0], [1.0, 1.0]];
    Mesh::builder(corners).texcoords(texcoords).topology(Topology::TriangleFan).build().unwrap()
}

pub fn unlit(material: Material) -> State {
    State::default().with_shading(Shading::Unlit).with_cull(Cull::None).with_material(material)
}

pub fn colored(color: Color) -> Material {
    Material::default().with_diffuse(color)
}

/// Each fragment adds one level, so that the picture counts hits.
pub fn counting() -> State {
    unlit(colored(Color::gray(1.0 / 255.0)).with_blend(Blend::ADD)).with_depth(DepthTest::OFF)
}

pub fn white() -> State {
    unlit(colored(Color::WHITE))
}

pub fn solid_texture(texel: [u8; 4]) -> Texture {
    Image::from_rgba(1, 1, &texel).unwrap().into()
}

pub fn run(pass: &Pass, [width, height]: [u32; 2]) -> (Frame, Counters) {
    run_into(pass, Frame::new(width, height).unwrap())
}

fn run_into(pass: &Pass, mut frame: Frame) -> (Frame, Counters) {
    let counters = Pipeline::new().run(pass, &mut frame).unwrap();
    (frame, counters)
}

/// Draws meshes with a [`pixel_pass`].
pub fn draw(size: [u32; 2], draws: &[(&Mesh, State)]) -> Frame {
    draw_multisampled(size, Msaa::Off, draws).0
}

pub fn draw_multisampled(
    size: [u32; 2],
    msaa: Msaa,
    draws: &[(&Mesh, State)],
) -> (Frame, Counters) {
    let mut pass = pixel_pass(size);
    for (mesh, state) in draws {
        pass.set_state(state.clone());
        pass.draw(mesh, DMat4::IDENTITY);
    }
    run_into(&pass, Frame::new(size[0], size[1]).unwrap().with_msaa(msaa))
}

pub fn pixels(frame: &Frame) -> impl Iterator<Item = (u32, u32, [u8; 4])> + Clone {
    let [width, height] = frame.size();
    (0..height).flat_map(move |y| (0..width).map(move |x| (x, y, frame.pixel(x, y).unwrap())))
}

pub fn rgb(frame: &Frame, x: u32, y: u32) -> Vec3 {
    Vec3::from_slice(&frame.pixel(x, y).unwrap().map(f32::from))
}

/// Each row as text, with the red level as a digit and a dot for zero.
pub fn grid(frame: &Frame) -> Vec<String> {
    let digit = |x, y| char::from(b".123456789"[usize::from(frame.pixel(x, y).unwrap()[0])]);
    (0..frame.size()[1]).map(|y| (0..frame.size()[0]).map(|x| digit(x, y)).collect()).collect()
}

/// The percentage of pixels that differ by more than `levels` in some channel.
pub fn percent_off(a: &[u8], b: &[u8], levels: u8) -> f64 {
    assert_eq!(a.len(), b.len());
    let is_off = |(a, b): &(&[u8], &[u8])| a.iter().zip(*b).any(|(a, b)| a.abs_diff(*b) > levels);
    a.chunks(4).zip(b.chunks(4)).filter(is_off).count() as f64 * 400.0 / a.len() as f64
}

/// A square picture of x and y from -1 to 1, seen from far along +z.
pub fn head_on(side: u32, object: Object) -> Scene {
    let camera = Camera::look_at([0.0, 0.0, 1000.0], [0.0; 3]).with_ortho_height(2.0);
    Scene::default().with_size([side; 2]).with_camera(camera).with_object(object)
}

/// The x and y that a pixel of [`head_on`] shows.
pub fn head_on_point(frame: &Frame, x: u32, y: u32) -> Vec3 {
    let half = frame.size()[0] as f32 / 2.0;
    Vec3::new((x as f32 + 0.5) / half - 1.0, 1.0 - (y as f32 + 0.5) / half, 0.0)
}

/// A square that fills [`head_on`].
pub fn wall(material: Material) -> Object {
    Object::new(Shape::Plane.mesh())
        .with_material(material)
        .with_transform(DMat4::from_rotation_x(std::f64::consts::FRAC_PI_2))
}

/// Checks the pixels of a unit sphere in [`head_on`] against a colour from 0 to 1 for each normal.
pub fn check_sphere(frame: &Frame, tolerance: f32, expected: impl Fn(Vec3) -> Vec3) {
    for (x, y, _) in pixels(frame) {
        let point = head_on_point(frame, x, y);
        if point.length() < 0.9 {
            let expected = expected(point.with_z((1.0 - point.length_squared()).sqrt()))
                .clamp(Vec3::ZERO, Vec3::ONE)
                * 255.0;
            assert!(
                rgb(frame, x, y).abs_diff_eq(expected, tolerance),
                "({x}, {y}) is {}, not {expected}",
                rgb(frame, x, y)
            );
        }
    }
}

pub fn fine_sphere(material: Material) -> Object {
    Object::new(Shape::Sphere.mesh_with_segments(200).unwrap()).with_material(material)
}

/// Writes files into a new folder.
pub fn folder_with(files: &[(&str, &str)]) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    files.iter().for_each(|(name, text)| fs::write(folder.path().join(name), text).unwrap());
    folder
}

/// Scales an object, and then moves it.
pub fn placed(object: Object, scale: impl Into<DVec3>, place: [f64; 3]) -> Object {
    let matrix = DMat4::from_translation(place.into()) * DMat4::from_scale(scale.into());
    let own = object.transform.0;
    object.with_transform(matrix * own)
}

pub fn by_rays(scene: Scene) -> Frame {
    scene.with_renderer(RendererKind::Ray).render().unwrap()
}

/// The ray tree of the sample nearest a pixel's centre.
pub fn tree(scene: &Scene, x: u32, y: u32) -> RayPath {
    let scene = scene.clone().with_renderer(RendererKind::Ray);
    Renderer::new().explain(&scene, x, y).unwrap().samples.pop().unwrap().ray.unwrap()
}

pub fn child(path: &RayPath, errand: Errand) -> Option<&RayPath> {
    path.children.iter().find(|child| child.errand == errand)
}

/// One light, and no ambient term.
pub fn lit_by(light: Light) -> Lighting {
    Lighting::default().with_ambient(Color::BLACK).with_light(light)
}

/// A closed box that emits e and reflects r, seen into a corner. It shows e / (1 - r) everywhere.
pub fn glowing_box() -> (Scene, Vec3) {
    let (emission, reflectance) = (Vec3::new(0.1, 0.2, 0.3), Vec3::new(0.8, 0.5, 0.25));
    let material = colored(reflectance.into()).with_emission(emission.into());
    let walls = Object::new(Shape::Cube.mesh()).with_cull(Cull::Front).with_material(material);
    let camera =
        Camera::look_at([0.3, 0.2, 0.6], [-0.4, -0.6, -1.0]).with_fov(100.0).with_near(0.01);
    let scene = Scene::default().with_size([96, 72]).with_camera(camera).with_object(walls);
    (scene, 255.0 * emission / (1.0 - reflectance))
}

/// The error of loading a scene file with this text.
pub fn scene_error(text: &str) -> String {
    Scene::load_from_memory("scene.toml", &[("scene.toml", text.as_bytes())])
        .unwrap_err()
        .to_string()
}

/// Scales the objects, the lights and the camera about the origin, and moves them along all axes.
pub fn scaled_and_moved(mut scene: Scene, scale: f64, offset: f64) -> Scene {
    let moved =
        DMat4::from_translation(DVec3::splat(offset)) * DMat4::from_scale(DVec3::splat(scale));
    scene
        .objects
        .iter_mut()
        .for_each(|object| object.transform = (moved * object.transform.0).into());
    for point in [&mut scene.camera.eye, &mut scene.camera.target] {
        *point = point.map(|point| moved.transform_point3(point));
    }
    for light in
        scene.lighting.lights.iter_mut().filter(|light| light.kind != LightKind::Directional)
    {
        (light.position, light.radius) =
            (moved.transform_point3(light.position), light.radius * scale);
    }
    scene
}
