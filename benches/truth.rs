//! The speed of the ray tracer, the radiosity solver and the photon mapper: `cargo bench --bench truth`.

use std::time::{Duration, Instant};

use edgewalk::{
    Frame, Material, Mesh, Object, Part, Pipeline, Refinement, Renderer, RendererKind, Result,
    Scene, Shape, State,
};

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

/// The same triangles with one material, and with hundreds that are dealt out in turn.
fn mingled_materials() -> Result<()> {
    let knot = Shape::Knot.mesh_with_segments(130)?;
    for materials in [1, 500] {
        let part = |number: usize| {
            let own = knot.primitives().iter().skip(number).step_by(materials).flatten();
            let mesh =
                Mesh::builder(own.map(|&vertex| knot.positions()[vertex as usize])).build()?;
            let material =
                Material::default().with_diffuse([number as f32 / 500.0, 0.5, 0.5].into());
            Ok(Part::new(mesh, State::default().with_material(material)))
        };
        let object = (0..materials).map(part).collect::<Result<Object>>()?;
        let scene = Scene::showing(object).with_renderer(RendererKind::Ray);
        let start = Instant::now();
        scene.render()?;
        println!(
            "{} triangles in {materials} materials: {:.2?}",
            knot.primitives().len(),
            start.elapsed()
        );
    }
    Ok(())
}

fn radiosity(name: &str) -> Result<()> {
    let scene = Scene::load(format!("scenes/{name}.toml"))?.with_renderer(RendererKind::Radiosity);
    let mut refinement = Refinement::new(&scene)?;
    let slices = time_slices(&mut refinement, 1.0)?;
    if let Some(solution) = refinement.solution() {
        let total: Duration = slices.iter().sum();
        let longest = slices.iter().max().unwrap_or(&total);
        println!(
            "{name}: {} patches and {} elements in {total:.1?}; the longest slice took {longest:.0?}",
            solution.patches, solution.elements
        );
    }
    Ok(())
}

/// How long the window may have to wait while the solver is set up for a large mesh.
fn radiosity_set_up() -> Result<()> {
    let knot = Shape::Knot.mesh_with_segments(224)?;
    let triangles = knot.primitives().len();
    let scene = Scene::showing(Object::new(knot)).with_renderer(RendererKind::Radiosity);
    let slices = time_slices(&mut Refinement::new(&scene)?, f64::MIN_POSITIVE)?;
    let (total, longest) = (slices.iter().sum::<Duration>(), slices.iter().max());
    println!(
        "setting up {triangles} triangles: {total:.1?}; the longest slice took {:.0?}",
        longest.unwrap_or(&total)
    );
    Ok(())
}

/// Refines as the window does, up to a progress. Returns the time of each slice.
fn time_slices(refinement: &mut Refinement, progress: f64) -> Result<Vec<Duration>> {
    let mut renderer = Renderer::new();
    let mut slices = Vec::new();
    while refinement.progress() < progress {
        let start = Instant::now();
        renderer.refine(refinement, Duration::from_millis(25))?;
        slices.push(start.elapsed());
    }
    Ok(slices)
}

/// Two pictures with different seeds differ by the square root of 2 times the noise of one.
fn caustics() -> Result<()> {
    let mut scene = Scene::load("scenes/caustics.toml")?;
    let start = Instant::now();
    let first = scene.render()?;
    let time = start.elapsed();
    scene.supersampling.seed += 1;
    let [first, second] = [first, scene.render()?].map(|frame| frame.to_rgba());
    let colors = first.iter().zip(&second).enumerate().filter(|(index, _)| index % 4 != 3);
    let squares: Vec<_> =
        colors.map(|(_, (a, b))| f64::from(u32::from(a.abs_diff(*b)).pow(2))).collect();
    let noise = (squares.iter().sum::<f64>() / squares.len() as f64 / 2.0).sqrt();
    println!("caustics at 640x480: {time:.1?}, with an RMS noise of {noise:.2} levels");
    Ok(())
}

fn main() -> Result<()> {
    primary_rays()?;
    mingled_materials()?;
    radiosity("cornell-box")?;
    radiosity("still-life")?;
    radiosity_set_up()?;
    caustics()
}
