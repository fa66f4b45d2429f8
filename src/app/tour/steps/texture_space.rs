//! A model beside its layout in texture space, with one pixel's footprint in both.
//!
//! The footprint is read back from the chip: it draws that one pixel as a small picture, and the
//! texture coordinates of that picture's pixels are the points of the footprint.

use glam::{DMat4, DVec3, Vec2, Vec3};

use crate::app::tour::controls::Controls;
use crate::app::tour::diagram::{
    AMBER, AXIS_COLORS, add_polygon_offset, arrow, grid, lines, textured_quad, unlit,
    wireframe_copy,
};
use crate::app::tour::handle::Surface;
use crate::app::tour::step::{Setup, Step};
use crate::app::window::CameraMode;
use crate::inspect::BufferKind;
use crate::{
    Camera, Color, Frame, Image, Material, Mesh, Object, Renderer, Result, Scene, Shape, Texture,
    Wrap,
};

pub(super) const STEP: Step = Step {
    name: "texture-space",
    title: "Texture space",
    text: "Each vertex has texture coordinates (s, t), which lay the model's triangles out flat on an \
           image. The image runs from 0 to 1, and the wrap mode says what lies beyond. Drag the enlarged \
           pixel: its footprint in the texture stretches where the surface turns away from you.",
    formula: "repeat  s − floor(s)\nmirror  every other copy is flipped\nclamp   min(max(s, 0), 1)",
    scene: "studio",
    configure,
};

#[derive(Clone, Copy)]
enum Space {
    Model,
    Texture,
}

const RADII: Vec3 = Vec3::new(1.0, 1.5, 1.0);
/// The side of the enlarged pixel.
const PIXEL: f64 = 0.36;
/// The points along each side of the footprint.
const POINTS: u32 = 25;
const MESH_LINES: Color = Color::gray(0.08);

/// A letter F, which shows how each copy is turned, in a frame with a colour for each side.
fn letter() -> Result<Image> {
    Image::from_fn(128, 128, |x, y| match (x / 8, y / 8) {
        (0, _) => [214, 84, 74, 255],
        (15, _) => [74, 140, 222, 255],
        (_, 0) => [92, 184, 112, 255],
        (_, 15) => [150, 104, 200, 255],
        (4..=6, 3..=12) | (7..=11, 3..=4) | (7..=9, 7..=8) => [34, 48, 84, 255],
        _ => [226, 222, 210, 255],
    })
}

/// An egg whose texture coordinates span `span` in both directions, around the image's centre.
fn egg(span: f32) -> Result<Mesh> {
    let sphere = Shape::Sphere.mesh_with_segments(16)?;
    Mesh::builder(sphere.positions().iter().map(|&position| position * RADII))
        .normals(sphere.normals().iter().map(|&normal| (normal / RADII).normalize()))
        .texcoords(sphere.texcoords().iter().map(|&texcoord| (texcoord - 0.5) * span + 0.5))
        .indices(sphere.primitives().as_flattened())
        .build()
}

fn facing(center: DVec3, height: f64) -> Camera {
    Camera::look_at(center.with_z(5.0), center.with_z(0.0))
        .with_ortho_height(height)
        .with_near(1.0)
        .with_far(9.0)
}

fn configure(setup: &mut Setup, controls: &mut Controls) -> Result<()> {
    let space = controls.panes(&[("The model", Space::Model), ("Texture space", Space::Texture)]);
    let turn = DMat4::from_rotation_y(
        controls.slider("Model rotation", -180.0..=180.0, -25.0).to_radians().into(),
    );
    let span = controls.slider("Range of s and t", 0.5..=2.4, 2.0);
    let wrap = controls.choice(
        "Wrap mode",
        &[("Repeat", Wrap::Repeat), ("Mirror", Wrap::Mirror), ("Clamp", Wrap::Clamp)],
    );
    let texture = Texture::from(letter()?).with_wrap([wrap; 2]);
    let material = Material::default().with_diffuse(Color::WHITE).with_texture(texture.clone());
    let model = Object::new(egg(span)?).with_material(material).with_transform(turn);
    let screen =
        Surface::Rectangle { center: DVec3::Z * 2.0, half_sides: [DVec3::X, DVec3::Y * 1.5] };
    let initial = [0.66, 0.36];
    setup.side_by_side();
    setup.camera_mode = CameraMode::Fixed;
    match space {
        Space::Model => {
            let pixel = setup.draggable(controls, "Pixel", screen, initial);
            draw_model(setup, model, pixel)
        }
        Space::Texture => {
            let footprint =
                footprint(&model, screen.point_at(controls.point("Pixel", initial)), span)?;
            draw_layout(setup, &model.parts[0].mesh, texture)?;
            setup.add(footprint);
            Ok(())
        }
    }
}

fn highlight(triangles: impl IntoIterator<Item = Vec3>) -> Result<Object> {
    let tint = Material::default().with_diffuse(Color::new(1.0, 0.55, 0.0)).with_opacity(0.72);
    Ok(Object::new(Mesh::builder(triangles).build()?).with_state(unlit(AMBER).with_material(tint)))
}

/// The two triangles of a quadrilateral whose corners are in reading order.
fn triangles<T: Copy>([a, b, c, d]: [T; 4]) -> [T; 6] {
    [a, b, c, b, d, c]
}

fn draw_model(setup: &mut Setup, mut model: Object, pixel: DVec3) -> Result<()> {
    setup.scene.camera = facing(DVec3::ZERO, 4.0);
    setup.scene.lighting.ambient = Color::gray(0.55);
    setup.scene.lighting.lights.truncate(1);
    setup.scene.lighting.lights[0].color = Color::gray(0.5);
    let edges = wireframe_copy(&model, MESH_LINES, 0.8);
    add_polygon_offset(&mut model);
    let corners = [(-0.5, 0.5), (0.5, 0.5), (-0.5, -0.5), (0.5, -0.5)]
        .map(|(x, y)| (pixel + DVec3::new(x, y, 0.0) * PIXEL).as_vec3());
    setup.add([model, edges, highlight(triangles(corners))?]);
    setup.colored_caption(pixel + DVec3::Y * 0.32, "one pixel", AMBER);
    Ok(())
}

fn draw_layout(setup: &mut Setup, mesh: &Mesh, texture: Texture) -> Result<()> {
    /// How much of texture space is shown, to each side of the image's centre.
    const REACH: f64 = 1.2;
    let center = DVec3::new(0.5, 0.5, 0.0);
    setup.scene.camera = facing(center, 2.0 * (REACH + 0.08) / setup.aspect);
    let texcoords = [-REACH, REACH].map(|reach| Vec2::splat((0.5 + reach) as f32));
    let flat = Mesh::builder(mesh.texcoords().iter().map(|texcoord| texcoord.extend(0.1)))
        .indices(mesh.primitives().as_flattened());
    let mut plane =
        textured_quad(texture, center, [DVec3::X * REACH, DVec3::Y * REACH], texcoords)?;
    let image = plane.parts[0].state.material.clone();
    plane = plane.with_material(Material::clone(&image).with_diffuse(Color::gray(0.62)));
    let mut unit_square =
        plane.clone().with_material(image).with_transform(DMat4::from_translation(DVec3::Z * 0.05));
    unit_square.parts[0].state.clip_planes =
        [[1.0, 0.0, 0.0, 0.0], [-1.0, 0.0, 0.0, 1.0], [0.0, 1.0, 0.0, 0.0], [0.0, -1.0, 0.0, 1.0]]
            .map(Into::into)
            .to_vec();
    setup.add([
        plane,
        unit_square,
        wireframe_copy(&Object::new(flat.build()?), MESH_LINES, 0.8),
        lines(
            grid(center.with_z(0.2), [DVec3::X / 2.0, DVec3::Y / 2.0], [1, 1]),
            Color::WHITE,
            2.5,
        )?,
    ]);
    for ((axis, name), color) in [(DVec3::X, "s"), (DVec3::Y, "t")].into_iter().zip(AXIS_COLORS) {
        let [from, to] = [-REACH, REACH + 0.06].map(|reach| (axis * (0.5 + reach)).with_z(0.3));
        setup.add([arrow([from, to], 0.013, color)?]);
        setup.colored_caption(to - axis * 0.12 - (DVec3::ONE - axis) * 0.17, name, color);
    }
    setup.caption([-0.24, -0.14, 0.0], "(0, 0)");
    setup.caption([1.2, 1.11, 0.0], "(1, 1)");
    Ok(())
}

/// The part of texture space that the pixel covers, or `None` if it misses the model.
fn footprint(model: &Object, pixel: DVec3, span: f32) -> Result<Option<Object>> {
    // The outermost pixel centres lie on the sides of the enlarged pixel.
    let camera = facing(pixel, PIXEL * f64::from(POINTS) / f64::from(POINTS - 1));
    let scene =
        Scene::default().with_size([POINTS; 2]).with_camera(camera).with_object(model.clone());
    let found = Renderer::new().inspect(&scene, &[BufferKind::Texcoord], &mut Frame::default())?;
    let texcoord = |[x, y]: [u32; 2]| {
        let values = found.buffer(BufferKind::Texcoord)?.pixel(x, y)?;
        Some(Vec3::new(values[0] as f32, values[1] as f32, 0.25)).filter(|point| point.is_finite())
    };
    let cell = |number: u32| {
        let [x, y] = [number % (POINTS - 1), number / (POINTS - 1)];
        let corners = [
            texcoord([x, y])?,
            texcoord([x + 1, y])?,
            texcoord([x, y + 1])?,
            texcoord([x + 1, y + 1])?,
        ];
        let crosses_seam =
            corners.iter().any(|corner| (corner.x - corners[0].x).abs() > span / 2.0);
        (!crosses_seam).then(|| triangles(corners))
    };
    let cells = Vec::from_iter((0..(POINTS - 1).pow(2)).filter_map(cell).flatten());
    (!cells.is_empty()).then(|| highlight(cells)).transpose()
}

#[test]
fn the_footprint_has_the_size_that_the_eggs_shape_gives_it() {
    let model = Object::new(egg(1.0).unwrap());
    let extent = |x: f64| {
        let footprint = footprint(&model, DVec3::X * x, 1.0).unwrap()?;
        let points = footprint.parts[0].mesh.positions().iter().copied();
        Some(points.clone().reduce(Vec3::max)? - points.reduce(Vec3::min)?)
    };
    // At the front, s goes once round the equator, and t from pole to pole.
    let expected =
        Vec3::new(1.0 / RADII.x / 2.0, 1.0 / RADII.y, 0.0) * PIXEL as f32 / std::f32::consts::PI;
    assert!(extent(0.0).unwrap().abs_diff_eq(expected, 0.005));
    assert!(extent(0.75).unwrap().x > 1.5 * expected.x);
    assert_eq!(extent(1.5), None);
}
