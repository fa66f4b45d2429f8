//! A planar mirror by the stencil buffer: `cargo run --release --example mirror [OUT.png]`.
//!
//! The mirror's outline is marked in the stencil buffer. The world is then drawn upside down inside
//! that mark, the glass is blended over it, and the real world is drawn last.

use edgewalk::glam::camera::rh::{proj::opengl, view};
use edgewalk::glam::{Mat4, Vec3, vec3};
use edgewalk::{
    Clear, Color, ColorMask, Compare, DepthTest, Frame, Light, Lighting, Material, Mesh, Pass,
    Pipeline, Result, Shading, Shape, State, StencilOperation, StencilTest,
};

const SIZE: [u32; 2] = [960, 640];
const BACKGROUND: Color = Color::new(0.1, 0.11, 0.14);

struct World {
    things: Vec<(Mesh, Mat4, Color)>,
}

impl World {
    fn new() -> Self {
        let place =
            |position, size| Mat4::from_translation(position) * Mat4::from_scale(Vec3::splat(size));
        Self {
            things: vec![
                (Shape::Knot.mesh(), place(vec3(0.1, 0.95, 0.0), 0.9), Color::new(0.9, 0.55, 0.15)),
                (
                    Shape::Sphere.mesh(),
                    place(vec3(-1.5, 0.5, 0.9), 0.5),
                    Color::new(0.2, 0.5, 0.85),
                ),
                // This one pierces the mirror.
                (
                    Shape::Cube.mesh(),
                    place(vec3(1.4, 0.2, 0.8), 0.35) * Mat4::from_rotation_x(0.6),
                    Color::new(0.8, 0.2, 0.25),
                ),
            ],
        }
    }

    fn draw<'a>(&'a self, pass: &mut Pass<'a>, state: &State) {
        for (mesh, model, color) in &self.things {
            let material = Material::default().with_diffuse(*color).with_specular(Color::gray(0.6));
            pass.set_state(state.clone().with_material(material));
            pass.draw(mesh, *model);
        }
    }
}

fn camera() -> Mat4 {
    view::look_at_mat4(vec3(1.5, 2.6, 6.0), vec3(0.0, 0.3, 0.0), Vec3::Y)
}

fn projection() -> Mat4 {
    opengl::perspective(0.65, SIZE[0] as f32 / SIZE[1] as f32, 1.0, 20.0)
}

fn pass<'a>(view: Mat4) -> Pass<'a> {
    let lighting = Lighting::default()
        .with_ambient(Color::gray(0.3))
        .with_light(Light::directional([-0.3, -0.6, -1.0]));
    Pass::new(view, projection()).with_lighting(lighting)
}

fn render(glass_opacity: f32) -> Result<Frame> {
    let (world, mirror, spread) =
        (World::new(), Shape::Plane.mesh(), Mat4::from_scale(Vec3::splat(2.0)));
    let (mut pipeline, mut frame) = (Pipeline::new(), Frame::new(SIZE[0], SIZE[1])?);
    let one = StencilTest::default().with_reference(1);

    let mut mark = pass(camera()).with_clear(Clear::to(BACKGROUND));
    let unseen = State::default().with_color_mask(ColorMask::NONE).with_depth(DepthTest::OFF);
    mark.set_state(unseen.with_stencil(one.with_pass(StencilOperation::Replace)));
    mark.draw(&mirror, spread);
    pipeline.run(&mark, &mut frame)?;

    // Mirroring the view mirrors the lights too. The clip plane drops what is under the mirror.
    let mut reflection = pass(camera() * Mat4::from_scale(vec3(1.0, -1.0, 1.0)));
    let inside = State::default()
        .with_stencil(one.with_function(Compare::Equal))
        .with_clip_plane([0.0, 1.0, 0.0, 0.0]);
    world.draw(&mut reflection, &inside);
    pipeline.run(&reflection, &mut frame)?;

    let mut real = pass(camera());
    let glass =
        Material::default().with_diffuse(Color::new(0.45, 0.6, 0.7)).with_opacity(glass_opacity);
    real.set_state(State::default().with_material(glass).with_shading(Shading::Unlit));
    real.draw(&mirror, spread);
    world.draw(&mut real, &State::default());
    pipeline.run(&real, &mut frame)?;
    Ok(frame)
}

fn main() -> Result<()> {
    render(0.35)?.save(std::env::args_os().nth(1).unwrap_or("mirror.png".into()))
}

/// Each pixel must show the real world, or else what the mirrored eye sees if its ray meets the mirror.
#[test]
fn the_mirror_shows_what_an_eye_behind_it_sees() {
    let (frame, world, width) = (render(0.0).unwrap(), World::new(), SIZE[0]);
    let plain = |view| {
        let (mut pass, mut frame) =
            (pass(view).with_clear(Clear::to(BACKGROUND)), Frame::new(width, SIZE[1]).unwrap());
        world.draw(&mut pass, &State::default().with_clip_plane([0.0, 1.0, 0.0, 0.0]));
        Pipeline::new().run(&pass, &mut frame).unwrap();
        frame
    };
    let (direct, from_below) = (
        plain(camera()),
        plain(view::look_at_mat4(vec3(1.5, -2.6, 6.0), vec3(0.0, -0.3, 0.0), -Vec3::Y)),
    );
    let (mut wrong, mut reflected, mut stencilled_out) = (0, 0, 0);
    for (x, y) in (0..SIZE[1]).flat_map(|y| (0..width).map(move |x| (x, y))) {
        let on_screen = vec3(
            (x as f32 + 0.5) / width as f32 * 2.0 - 1.0,
            1.0 - (y as f32 + 0.5) / SIZE[1] as f32 * 2.0,
            1.0,
        );
        let (eye, far) =
            (vec3(1.5, 2.6, 6.0), (projection() * camera()).inverse().project_point3(on_screen));
        let meets_mirror = eye.lerp(far, eye.y / (eye.y - far.y)).abs().max_element() < 2.0;
        let is_drawn = |frame: &Frame, x| frame.depths()[(y * width + x) as usize] < 1.0;
        let has_reflection = !is_drawn(&direct, x) && is_drawn(&from_below, width - 1 - x);
        let expected = if has_reflection && meets_mirror {
            from_below.pixel(width - 1 - x, y)
        } else {
            direct.pixel(x, y)
        };
        wrong += u32::from(
            expected
                .unwrap()
                .iter()
                .zip(frame.pixel(x, y).unwrap())
                .any(|(a, b)| a.abs_diff(b) > 2),
        );
        reflected += u32::from(has_reflection && meets_mirror);
        stencilled_out += u32::from(has_reflection && !meets_mirror);
    }
    assert!(
        wrong < 50 && reflected > 10_000 && stencilled_out > 1000,
        "{wrong} {reflected} {stencilled_out}"
    );
}
