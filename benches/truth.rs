//! The speed of the ray tracer and of the radiosity solver: `cargo bench --bench truth`.

use std::time::Instant;

use edgewalk::{Frame, Object, Pipeline, Renderer, RendererKind, Result, Scene, Shape};

fn primary_rays() -> Result<()> {
    let knot = Shape::Knot.mesh_with_segments(66)?;
    let triangles = knot.primitives().len();
    let scene =
        Scene::showing(Object::new(knot)).with_size([1920, 1080]).with_renderer(RendererKind::Ray);
    let (mut renderer, mut frame) =
        (Renderer::from(Pipeline::new().with_threads(1)?), Frame::default());
    let mut rates = Vec::new();
    for _ in 0..9 {
        let rays = renderer.render(&scene, &mut frame)?.rays;
        rates.push(rays as f64 / renderer.take_stage_times().visibility.as_secs_f64() / 1e6);
    }
    rates.sort_by(f64::total_cmp);
    println!("{triangles} triangles, one thread: {:.1} million primary rays a second", rates[4]);
    Ok(())
}

fn cornell_box() -> Result<()> {
    let (scene, start) = (Scene::load("scenes/cornell-box.toml")?, Instant::now());
    let solution = Renderer::new().solve(&scene)?;
    let (seconds, percent) = (start.elapsed().as_secs_f64(), solution.residual * 100.0);
    println!(
        "Cornell box: {} patches and {} elements, to a residual of {percent:.2}%, in {seconds:.1} s",
        solution.patches, solution.elements
    );
    Ok(())
}

fn main() -> Result<()> {
    primary_rays()?;
    cornell_box()
}
