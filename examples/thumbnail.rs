//! A thumbnail on no extra thread, as an `image` buffer: `cargo run --example thumbnail [MODEL]`.

use std::error::Error;

use edgewalk::image::RgbaImage;
use edgewalk::{Frame, Pipeline, Renderer, Scene, Supersampling};

fn main() -> Result<(), Box<dyn Error>> {
    let scene = Scene::load(std::env::args_os().nth(1).unwrap_or("models/vase.obj".into()))?
        .with_size([256, 256])
        .with_background_alpha(0.0)
        .with_supersampling(Supersampling::default().with_samples(16));
    for warning in &scene.warnings {
        eprintln!("{warning}");
    }

    let mut frame = Frame::default();
    Renderer::from(Pipeline::new().with_threads(1)?).render(&scene, &mut frame)?;
    Ok(RgbaImage::from(&frame).save("thumbnail.png")?)
}
