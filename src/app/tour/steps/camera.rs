//! One scene in the four spaces that its vertices pass through.

use glam::dcamera::rh::{proj::opengl, view};
use glam::{DMat4, DVec3, DVec4, Vec3};

use crate::app::tour::controls::Controls;
use crate::app::tour::diagram::{
    AXIS_COLORS, SKY_BLUE, SLATE, arrow, cube_edges, dot, eyeball, frustum_lines, grid, lines,
    picture, unlit,
};
use crate::app::tour::step::{Setup, Step};
use crate::app::window::{CameraMode, Split};
use crate::{Camera, Color, Mesh, Object, Result, Scene, Supersampling};

pub(super) const STEP: Step = Step {
    name: "camera",
    title: "From model to screen",
    text: "Follow the white vertex. The model and view matrices put each house into eye space, where \
           the camera looks along −z and sees what lies in its frustum. The projection and the divide by \
           w squeeze that frustum into a cube, so far houses shrink, and the viewport maps x and y to pixels.",
    formula: "eye    = View · Model · vertex\nclip   = Projection · eye\nNDC    = clip.xyz / clip.w\nscreen = (1 ± NDC.xy) · size / 2",
    scene: "studio",
    configure,
};

#[derive(Clone, Copy)]
enum Space {
    Model,
    Eye,
    Clip,
    Screen,
}

/// The pixels of the picture in the last pane.
const SCREEN: [u32; 2] = [80, 60];
/// The vertex that is followed: the top of the front gable.
const GABLE: DVec3 = DVec3::new(0.0, 1.2, 0.5);
/// The positions of the houses in world space. The first has the vertex.
const SITES: [[f64; 3]; 3] = [[-0.72, 0.0, 0.0], [1.35, 0.0, -1.3], [0.25, 0.0, -3.1]];
const EYE: DVec3 = DVec3::new(0.0, 1.0, 3.6);
const FAR: f64 = 7.6;

/// The transforms that the controls set.
struct Transforms {
    models: [DMat4; 3],
    camera: Camera,
    view: DMat4,
    projection: DMat4,
}

impl Transforms {
    fn new(controls: &mut Controls) -> Self {
        let turn = DMat4::from_rotation_y(
            controls.slider("Model rotation", -180.0..=180.0, 25.0).to_radians().into(),
        );
        let pan = DMat4::from_rotation_y(
            -f64::from(controls.slider("Camera pan", -25.0..=25.0, 0.0)).to_radians(),
        );
        let fov = f64::from(controls.slider("Field of view", 20.0..=55.0, 34.0));
        let near = f64::from(controls.slider("Near plane", 1.0..=4.0, 2.4));
        let target = EYE + pan.transform_vector3(DVec3::new(0.0, -0.1, -1.0));
        let aspect = f64::from(SCREEN[0]) / f64::from(SCREEN[1]);
        Self {
            models: SITES.map(|site| DMat4::from_translation(site.into()) * turn),
            camera: Camera::look_at(EYE, target).with_fov(fov).with_near(near).with_far(FAR),
            view: view::look_at_mat4(EYE, target, DVec3::Y),
            projection: opengl::perspective(fov.to_radians(), aspect, near, FAR),
        }
    }

    /// The houses and the ground. `from_world` may be projective, so it is applied to each vertex here.
    fn world(&self, from_world: DMat4) -> Result<Vec<Object>> {
        let ground = grid(DVec3::new(0.0, 0.0, -1.4), [DVec3::X * 2.0, DVec3::Z * 2.5], [8, 10]);
        let ground =
            lines(ground.map(|line| line.map(|end| from_world.project_point3(end))), SLATE, 1.2);
        self.models.iter().map(|&model| house(from_world * model)).chain([ground]).collect()
    }
}

fn house(transform: DMat4) -> Result<Object> {
    let outline = [(-0.5, 0.0), (0.5, 0.0), (0.5, 0.7), (0.0, GABLE.y), (-0.5, 0.7)];
    let [front, back] = [0.5, -0.5].map(|z| outline.map(|(x, y)| DVec3::new(x, y, z)));
    let door = [(-0.14, 0.0), (0.14, 0.0), (0.14, 0.48), (-0.14, 0.48)]
        .map(|(x, y)| DVec3::new(x, y, 0.51));
    let mut faces = vec![
        (front.to_vec(), [0.93, 0.82, 0.6]),
        (back.to_vec(), [0.5, 0.44, 0.34]),
        (door.to_vec(), [0.2, 0.42, 0.75]),
    ];
    let side_colors = [
        [0.3, 0.27, 0.22],
        [0.72, 0.62, 0.45],
        [0.85, 0.3, 0.24],
        [0.66, 0.21, 0.18],
        [0.62, 0.53, 0.39],
    ];
    for (this, color) in side_colors.into_iter().enumerate() {
        let next = (this + 1) % outline.len();
        faces.push((vec![front[this], back[this], back[next], front[next]], color));
    }
    let fan = |(corners, color): &(Vec<DVec3>, [f32; 3])| {
        let triangles = corners[1..].windows(2).flat_map(|edge| [corners[0], edge[0], edge[1]]);
        Vec::from_iter(triangles.map(|corner| {
            (transform.project_point3(corner).as_vec3(), Vec3::from(*color).extend(1.0))
        }))
    };
    let (positions, colors): (Vec<_>, Vec<_>) = faces.iter().flat_map(fan).unzip();
    Ok(Object::new(Mesh::builder(positions).colors(colors).build()?)
        .with_state(unlit(Color::WHITE)))
}

/// Draws and names arrows for x, y and z, or for as many as are given.
fn draw_axes(setup: &mut Setup, origin: DVec3, axes: &[DVec3], radius: f64) -> Result<()> {
    for ((&axis, name), color) in axes.iter().zip(["x", "y", "z"]).zip(AXIS_COLORS) {
        setup.add([arrow([origin, origin + axis], radius, color)?]);
        setup.colored_caption(origin + axis + axis.normalize() * 11.0 * radius, name, color);
    }
    Ok(())
}

/// Marks the vertex at `point`, and gives its coordinates at `offset` from there.
fn draw_vertex(setup: &mut Setup, point: DVec3, coordinates: &[f64], offset: DVec3) -> Result<()> {
    // Adding 0 turns a rounded -0 into 0.
    let number =
        |value: &f64| format!("{:.1}", (value * 10.0).round() / 10.0 + 0.0).replace('-', "−");
    let numbers = Vec::from_iter(coordinates.iter().map(number));
    setup.add([
        dot(point, offset.length() / 12.0, Color::WHITE)?,
        lines([[point, point + offset]], Color::WHITE, 1.0)?,
    ]);
    setup.caption(point + offset, format!("({})", numbers.join(", ")));
    Ok(())
}

fn configure(setup: &mut Setup, controls: &mut Controls) -> Result<()> {
    let spaces = [
        ("1. Model space", Space::Model),
        ("2. Eye space", Space::Eye),
        ("3. Clip space, divided by w (NDC)", Space::Clip),
        ("4. Screen space", Space::Screen),
    ];
    let space = controls.panes(&spaces);
    let transforms = Transforms::new(controls);
    let in_eye_space = (transforms.view * transforms.models[0]).transform_point3(GABLE);
    let in_cube = transforms.projection.project_point3(in_eye_space);
    setup.split = Split::Tiles;
    match space {
        Space::Model => draw_model_space(setup),
        Space::Eye => draw_eye_space(setup, &transforms, in_eye_space),
        Space::Clip => draw_clip_space(setup, &transforms, in_cube),
        Space::Screen => draw_screen_space(setup, &transforms, in_cube),
    }
}

fn draw_model_space(setup: &mut Setup) -> Result<()> {
    setup.scene.camera = Camera::look_at([3.6, 2.7, 5.4], [0.0, 0.82, 0.0]).with_fov(25.0);
    setup.add([house(DMat4::IDENTITY)?]);
    draw_axes(setup, DVec3::ZERO, &[DVec3::X * 1.3, DVec3::Y * 1.6, DVec3::Z * 1.3], 0.016)?;
    draw_vertex(setup, GABLE, &GABLE.to_array(), DVec3::new(-0.55, 0.3, 0.25))
}

fn draw_eye_space(setup: &mut Setup, transforms: &Transforms, vertex: DVec3) -> Result<()> {
    setup.scene.camera = Camera::look_at([17.0, 9.0, 5.5], [0.0, 0.3, -3.75]).with_fov(25.0);
    setup.add(transforms.world(transforms.view)?);
    setup.add([frustum_lines(transforms.projection.inverse(), DVec3::ZERO)?]);
    setup.add(eyeball(DVec3::ZERO, DVec3::NEG_Z, 0.2)?);
    draw_axes(setup, DVec3::ZERO, &[DVec3::X * 1.9, DVec3::Y * 1.3, DVec3::Z * 1.1], 0.04)?;
    draw_vertex(setup, vertex, &vertex.to_array(), DVec3::new(0.0, 1.7, 0.3))
}

fn draw_clip_space(setup: &mut Setup, transforms: &Transforms, vertex: DVec3) -> Result<()> {
    // Depth grows away from the eye, so the space is left-handed. It is mirrored to look like the others.
    let mirror = DMat4::from_scale(DVec3::new(1.0, 1.0, -1.0));
    setup.scene.camera = Camera::look_at([7.6, 3.8, 5.2], [0.0, 0.1, 0.0]).with_fov(25.0);
    let faces = DVec3::AXES.iter().flat_map(|&axis| [axis, -axis]).map(|normal| normal.extend(1.0));
    let faces: Vec<DVec4> = faces.collect();
    setup.add(transforms.world(mirror * transforms.projection * transforms.view)?);
    for object in 0..setup.scene.objects.len() {
        setup.state(object).clip_planes.clone_from(&faces);
    }
    setup.add([lines(cube_edges(), SKY_BLUE, 1.8)?]);
    setup.colored_caption(DVec3::new(0.0, -1.25, 1.45), "near: z = −1", SKY_BLUE);
    setup.colored_caption(DVec3::new(1.3, -1.2, -1.2), "far: z = 1", SKY_BLUE);
    draw_vertex(
        setup,
        mirror.transform_point3(vertex),
        &vertex.to_array(),
        DVec3::new(-0.1, 0.45, 0.75),
    )
}

/// The viewport transform.
fn in_pixels(vertex: DVec3) -> [f64; 2] {
    let [width, height] = SCREEN.map(f64::from);
    [(1.0 + vertex.x) * width / 2.0, (1.0 - vertex.y) * height / 2.0]
}

fn draw_screen_space(setup: &mut Setup, transforms: &Transforms, vertex: DVec3) -> Result<()> {
    let mut seen = Scene::default()
        .with_size(SCREEN)
        .with_background(Color::new(0.14, 0.16, 0.21))
        .with_camera(transforms.camera)
        .with_supersampling(Supersampling::default());
    seen.objects = transforms.world(DMat4::IDENTITY)?;
    let [width, height] = SCREEN.map(f64::from);
    let half = DVec3::new(width, height, 0.0) / 2.0;
    let half_sides = [DVec3::X * half.x, DVec3::Y * half.y];
    setup.scene.camera =
        Camera::look_at([0.0, 4.0, 50.0], [0.0, 4.0, 0.0]).with_ortho_height(1.55 * height);
    setup.camera_mode = CameraMode::Fixed;
    setup.add([
        picture(seen.render()?.to_image()?, DVec3::ZERO, half_sides)?,
        lines(grid(DVec3::ZERO, half_sides, [1, 1]), SKY_BLUE, 1.8)?,
    ]);
    let top_left = DVec3::new(-half.x, half.y, 1.0);
    draw_axes(setup, top_left, &[DVec3::X * (width + 5.0), DVec3::NEG_Y * (height + 3.0)], 0.45)?;
    if vertex.abs().max_element() > 1.0 {
        setup.caption(DVec3::NEG_Y * (half.y + 6.0), "The vertex is clipped");
        return Ok(());
    }
    let pixel = in_pixels(vertex);
    draw_vertex(setup, (vertex * half).with_z(2.0), &pixel, DVec3::new(-8.0, 10.0, 0.0))
}

#[test]
fn the_marked_pixel_is_where_the_chip_draws_the_gable() {
    let transforms = Transforms::new(&mut Controls::default());
    let vertex =
        (transforms.projection * transforms.view * transforms.models[0]).project_point3(GABLE);
    let mut scene = Scene::default().with_size(SCREEN).with_camera(transforms.camera);
    scene.objects = transforms.world(DMat4::IDENTITY).unwrap();
    let [x, y] = in_pixels(vertex);
    let history = crate::Renderer::new().explain(&scene, x as u32, y as u32 + 3).unwrap();
    let mut corners = history.fragments.iter().flat_map(|fragment| fragment.corners);
    assert!(
        corners.any(|corner| glam::Vec2::from(corner).as_dvec2().distance([x, y].into()) < 0.01)
    );
}
