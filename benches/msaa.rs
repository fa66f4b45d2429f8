//! What anti-aliasing costs, as a multiple of one sample: `cargo bench --bench msaa [-- SCENE.toml...]`.

#[path = "../src/bin/edgewalk/workloads.rs"]
mod workloads;

use std::time::Instant;

use edgewalk::{Frame, Msaa, Renderer, Result, Scene, Supersampling};

const ROUNDS: usize = 15;

/// Prints the median of each method's frames. The methods take turns, so that all meet the same noise.
fn measure(name: &str, mut scene: Scene) -> Result<()> {
    scene.fit_camera()?;
    let multisampled =
        [Msaa::Off, Msaa::X2, Msaa::X4, Msaa::X8].map(|msaa| scene.clone().with_msaa(msaa));
    let supersampled = scene.with_supersampling(Supersampling::default().with_samples(4));
    let mut methods: Vec<_> = multisampled
        .into_iter()
        .chain([supersampled])
        .map(|scene| (scene, Renderer::new(), Vec::new()))
        .collect();
    let mut frame = Frame::default();
    for _ in 0..ROUNDS {
        for (scene, renderer, times) in &mut methods {
            // The first frame brings this method's memory back into the cache.
            renderer.render(scene, &mut frame)?;
            let start = Instant::now();
            renderer.render(scene, &mut frame)?;
            times.push(start.elapsed().as_secs_f64() * 1e3);
        }
    }
    let median = |times: &mut [f64]| *times.select_nth_unstable_by(ROUNDS / 2, f64::total_cmp).1;
    let medians: Vec<_> = methods.iter_mut().map(|(.., times)| median(times)).collect();
    print!("| {name} | {:.1} |", medians[0]);
    medians[1..].iter().for_each(|time| print!(" {:.2}x |", time / medians[0]));
    println!();
    Ok(())
}

fn main() -> Result<()> {
    println!(
        "| Workload | One sample, ms | 2x MSAA | 4x MSAA | 8x MSAA | 4x SSAA |\n|---|--:|--:|--:|--:|--:|"
    );
    let files: Vec<_> =
        std::env::args().skip(1).filter(|argument| !argument.starts_with("--")).collect();
    for (name, scene) in workloads::WORKLOADS.into_iter().filter(|_| files.is_empty()) {
        measure(name, scene()?)?;
    }
    files.iter().try_for_each(|file| measure(file, Scene::load(file)?))
}
