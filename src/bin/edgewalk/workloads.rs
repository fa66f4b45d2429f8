//! The built-in benchmark scenes, at 1920x1080. Each stresses a different part of the pipeline.

use edgewalk::glam::{DMat4, DVec3, Mat4, Vec3, Vec4, dvec3};
use edgewalk::{
    Camera, Color, CubeMap, Filter, Image, Light, Material, Mesh, Object, Result, Scene, Shading,
    Shadow, Shape, Texture, Topology,
};

/// A name, and the function that builds its scene.
pub(crate) type Workload = (&'static str, fn() -> Result<Scene>);

pub(crate) const WORKLOADS: [Workload; 10] = [
    ("fill-color", fill_color),
    ("fill-bilinear", fill_bilinear),
    ("fill-trilinear", fill_trilinear),
    ("fill-blend", fill_blend),
    ("mesh", mesh),
    ("meshes", meshes),
    ("cubes", cubes),
    ("phong", phong),
    ("shadow", shadow),
    ("cube-map", cube_map),
];

fn base_scene(eye: [f64; 3]) -> Scene {
    Scene::default()
        .with_size([1920, 1080])
        .with_background(Color::gray(0.1))
        .with_camera(
            Camera::look_at(eye, DVec3::ZERO).with_fov(45.0).with_near(0.25).with_far(100.0),
        )
        .with_light(Light::directional([-1.0, -2.0, -1.5]).with_color(Color::gray(0.85)))
}

fn transformed(object: &Object, scale: f64, angles: DVec3, position: DVec3) -> Object {
    let rotation = DMat4::from_rotation_z(angles.z)
        * DMat4::from_rotation_y(angles.y)
        * DMat4::from_rotation_x(angles.x);
    object.clone().with_transform(
        DMat4::from_translation(position) * rotation * DMat4::from_scale(DVec3::splat(scale)),
    )
}

/// A soft checkerboard over two gradients. The dark squares are partly transparent.
fn textured(side: u32, filter: Filter, repeats: f32) -> Result<Material> {
    let image = Image::from_fn(side, side, |x, y| {
        let wave =
            |texel: u32| libm::sinf(texel as f32 / side as f32 * 8.0 * std::f32::consts::TAU);
        let check = ((wave(x) * wave(y) * 4.0).clamp(-1.0, 1.0) * 70.0 + 180.0) as u8;
        [check, (x * 255 / side) as u8, (y * 255 / side) as u8, check]
    })?;
    let texture = Texture::from(image)
        .with_filter(filter)
        .with_transform(Mat4::from_scale(Vec3::splat(repeats)));
    Ok(Material::default().with_diffuse(Color::WHITE).with_texture(texture))
}

fn glossy(material: Material) -> Material {
    material.with_specular(Color::gray(0.6)).with_shininess(40.0)
}

fn clay() -> Material {
    glossy(Material::default().with_diffuse(Color::new(0.7, 0.4, 0.25)))
}

/// A square that faces +z, with a colour at each corner or with none.
fn quad(colors: &[Vec4], material: Material) -> Result<Object> {
    let corners = [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]];
    let mesh = Mesh::builder(corners.map(|[s, t]| [2.0 * s - 1.0, 2.0 * t - 1.0, 0.0]))
        .texcoords(corners)
        .colors(colors.iter().copied());
    Ok(Object::new(mesh.topology(Topology::TriangleFan).build()?)
        .with_material(material)
        .with_shading(Shading::Unlit))
}

fn fill_color() -> Result<Scene> {
    let colors = [Vec3::X, Vec3::Y, Vec3::ONE, Vec3::Z].map(|color| color.extend(1.0));
    let quad = quad(&colors, Material::default().with_diffuse(Color::WHITE))?;
    Ok(base_scene([0.0, 0.0, 1.0]).with_object(transformed(
        &quad,
        1.0,
        dvec3(0.0, 0.2, 0.0),
        DVec3::ZERO,
    )))
}

/// About one texel per pixel, rotated against the scanlines.
fn fill_bilinear() -> Result<Scene> {
    let quad = quad(&[], textured(1024, Filter::Bilinear, 3.0)?)?;
    Ok(base_scene([0.0, 0.0, 1.0]).with_object(transformed(
        &quad,
        1.2,
        dvec3(0.0, 0.2, 0.4),
        DVec3::ZERO,
    )))
}

fn fill_trilinear() -> Result<Scene> {
    let floor = quad(&[], textured(1024, Filter::Trilinear, 16.0)?)?;
    Ok(base_scene([0.0, 3.0, 4.0]).with_object(transformed(
        &floor,
        20.0,
        dvec3(-std::f64::consts::FRAC_PI_2, 0.3, 0.0),
        DVec3::ZERO,
    )))
}

/// Eight blended layers, so that no fragment is rejected by the depth test.
fn fill_blend() -> Result<Scene> {
    let quad = quad(&[], textured(256, Filter::Bilinear, 1.0)?.with_opacity(0.6))?;
    let layers = (0..8)
        .map(f64::from)
        .map(|layer| transformed(&quad, 1.2, DVec3::Z * 0.2 * layer, DVec3::Z * -0.03 * layer));
    Ok(layers.fold(base_scene([0.0, 0.0, 1.0]), Scene::with_object))
}

/// 69,696 triangles.
fn fine_knot() -> Result<Object> {
    Ok(Object::new(Shape::Knot.mesh_with_segments(132)?)
        .with_material(clay())
        .with_shading(Shading::Gouraud))
}

fn mesh() -> Result<Scene> {
    Ok(base_scene([0.4, 0.6, 2.4]).with_object(fine_knot()?))
}

/// `count` numbered positions on the ground plane, in rows of `columns`.
fn grid(count: u32, columns: u32, spacing: f64) -> impl Iterator<Item = (f64, DVec3)> {
    let middle = dvec3(f64::from(columns - 1), 0.0, f64::from((count - 1) / columns)) / 2.0;
    (0..count).map(move |number| {
        (
            number.into(),
            (dvec3((number % columns).into(), 0.0, (number / columns).into()) - middle) * spacing,
        )
    })
}

/// 1.1 million triangles of about a pixel each.
fn meshes() -> Result<Scene> {
    let knot = fine_knot()?;
    let knots = grid(16, 4, 2.2)
        .map(|(number, position)| transformed(&knot, 1.0, DVec3::Y * 0.4 * number, position));
    Ok(knots.fold(base_scene([0.0, 6.0, 9.0]), Scene::with_object))
}

/// A thousand small draws.
fn cubes() -> Result<Scene> {
    let cube = Object::new(Shape::Cube.mesh())
        .with_material(textured(256, Filter::Trilinear, 1.0)?)
        .with_shading(Shading::Gouraud);
    let cubes = (0..1000).map(f64::from).map(|number| {
        // A low-discrepancy sequence scatters the cubes evenly.
        let scattered = (dvec3(0.8192, 0.6710, 0.5497) * number).fract() * 2.0 - 1.0;
        transformed(&cube, 0.25, scattered * 9.0, scattered * dvec3(10.0, 5.5, 4.0))
    });
    Ok(cubes.fold(base_scene([0.0, 0.0, 16.0]), Scene::with_object))
}

/// Twenty spheres and tori, lit per pixel.
fn spheres_and_tori(eye: [f64; 3], material: &Material) -> Result<Scene> {
    let shapes = [Shape::Sphere.mesh_with_segments(32)?, Shape::Torus.mesh_with_segments(48)?];
    let shapes = shapes.map(|mesh| Object::new(mesh).with_material(material.clone()));
    let objects = grid(20, 5, 1.9).map(|(number, position)| {
        transformed(&shapes[number as usize % 2], 0.85, dvec3(0.4, 0.0, 0.2) * number, position)
    });
    Ok(objects.fold(base_scene(eye), Scene::with_object))
}

fn floor(material: Material, half_side: f64) -> Object {
    transformed(
        &Object::new(Shape::Plane.mesh()).with_material(material),
        half_side,
        DVec3::ZERO,
        DVec3::NEG_Y,
    )
}

fn phong() -> Result<Scene> {
    Ok(spheres_and_tori([0.0, 4.0, 7.0], &glossy(textured(256, Filter::Trilinear, 1.0)?))?
        .with_object(floor(glossy(textured(256, Filter::Trilinear, 16.0)?), 25.0))
        .with_light(
            Light::point([-2.0, 1.5, 2.0])
                .with_color(Color::new(0.3, 0.5, 1.0))
                .with_attenuation([1.0, 0.1, 0.02]),
        )
        .with_light(Light::spot([1.0, 4.0, 2.0], [-1.0, -4.5, -2.0], 25.0).with_exponent(12.0)))
}

fn shadow() -> Result<Scene> {
    let mut scene =
        spheres_and_tori([0.0, 6.0, 7.0], &clay())?.with_object(floor(Material::default(), 6.0));
    scene.lighting.lights[0].shadow = Some(Shadow::default().with_size(2048));
    Ok(scene)
}

fn cube_map() -> Result<Scene> {
    let sky = CubeMap::from_fn(256, |direction| {
        (direction * 9.0).map(|angle| libm::sinf(angle) * 0.4 + 0.5).extend(1.0)
    })?;
    let mirror = glossy(Material::default().with_diffuse(Color::gray(0.1))).with_reflectivity(0.8);
    Ok(spheres_and_tori([0.0, 4.0, 6.0], &mirror)?.with_environment(sky.into()).with_skybox(false))
}
