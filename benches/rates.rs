//! Fill rate by shading mode and by filter, and triangle rate by triangle size: `cargo bench --bench rates`.
#![allow(missing_docs, reason = "criterion's macros make undocumented functions")]

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use edgewalk::glam::{DMat4, DVec3};
use edgewalk::{
    Camera, Color, Counters, Filter, Frame, Image, Light, Material, Object, Renderer, Scene,
    Shading, Shape, Texture,
};

const SIZE: [u32; 2] = [1024, 1024];

/// A plane that fills the picture, seen from straight above.
fn plane(segments: u32, shading: Shading, material: Material) -> Scene {
    let mesh =
        Shape::Plane.mesh_with_segments(segments).expect("the segments are within the limit");
    Scene::default()
        .with_size(SIZE)
        .with_camera(
            Camera::look_at([0.0, 1.0, 0.0], [0.0; 3]).with_fov(90.0).with_near(0.1).with_far(50.0),
        )
        .with_light(Light::point([0.3, 1.0, 0.2]))
        .with_object(Object::new(mesh).with_shading(shading).with_material(material))
}

/// Times frames of a scene, as a rate of the counter that `count` picks.
fn measure(
    criterion: &mut Criterion,
    group: &str,
    name: &str,
    scene: &Scene,
    count: fn(Counters) -> u64,
) {
    let (mut renderer, mut frame) =
        (Renderer::new(), Frame::new(1, 1).expect("one pixel is a valid size"));
    let mut render = || renderer.render(scene, &mut frame).expect("the scene is valid");
    let mut group = criterion.benchmark_group(group);
    group.sample_size(20).throughput(Throughput::Elements(count(render())));
    group.bench_function(name, |bencher| bencher.iter(&mut render));
}

fn fill_by_shading(criterion: &mut Criterion) {
    for shading in [Shading::Unlit, Shading::Flat, Shading::Gouraud, Shading::Phong] {
        let scene = plane(1, shading, Material::default().with_specular(Color::WHITE));
        measure(criterion, "pixels by shading", &format!("{shading:?}"), &scene, |counters| {
            counters.fragments_shaded
        });
    }
}

fn fill_by_filter(criterion: &mut Criterion) {
    use Filter::{
        Anisotropic, Bilinear, Hermite, Jittered, Mipmap, Nearest, SummedArea, Trilinear,
    };
    let image = Image::load("textures/tiles.png").expect("benchmarks run in the package's folder");
    for filter in [Nearest, Bilinear, Hermite, Mipmap, Trilinear, Anisotropic, SummedArea, Jittered]
    {
        let repeat = edgewalk::glam::Mat4::from_scale(edgewalk::glam::Vec3::splat(40.0));
        let texture = Texture::from(image.clone()).with_filter(filter).with_transform(repeat);
        let mut scene = plane(1, Shading::Unlit, Material::default().with_texture(texture));
        // Tilted, so that footprints differ in size and shape.
        scene.objects[0].transform =
            (DMat4::from_rotation_x(-0.5) * DMat4::from_scale(DVec3::splat(6.0))).into();
        measure(criterion, "pixels by filter", &format!("{filter:?}"), &scene, |counters| {
            counters.fragments_shaded
        });
    }
}

fn triangles_by_size(criterion: &mut Criterion) {
    for side in [1, 2, 4, 8, 16, 64] {
        let scene = plane(SIZE[0] / side, Shading::Gouraud, Material::default());
        let name = format!("{} pixels", f64::from(side * side) / 2.0);
        measure(criterion, "triangles by area", &name, &scene, |counters| counters.triangles);
    }
}

criterion_group!(benches, fill_by_shading, fill_by_filter, triangles_by_size);
criterion_main!(benches);
