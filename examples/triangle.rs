//! A first triangle, straight through the pipeline: `cargo run --example triangle`.

use edgewalk::glam::Mat4;
use edgewalk::{Clear, Color, Frame, Material, Mesh, Pass, Pipeline, Result, Shading, State};

fn main() -> Result<()> {
    let triangle = Mesh::builder([[-0.8, -0.7, 0.0], [0.8, -0.7, 0.0], [0.0, 0.8, 0.0]])
        .colors([[1.0, 0.0, 0.0, 1.0], [0.0, 1.0, 0.0, 1.0], [0.0, 0.0, 1.0, 1.0]])
        .build()?;

    // With no view and no projection, the picture spans -1 to 1.
    let mut pass =
        Pass::new(Mat4::IDENTITY, Mat4::IDENTITY).with_clear(Clear::to(Color::gray(0.1)));
    let white = Material::default().with_diffuse(Color::WHITE);
    pass.set_state(State::default().with_shading(Shading::Unlit).with_material(white));
    pass.draw(&triangle, Mat4::IDENTITY);

    let mut frame = Frame::new(640, 480)?;
    Pipeline::new().run(&pass, &mut frame)?;
    frame.save("triangle.png")
}
