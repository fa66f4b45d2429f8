//! `edgewalk bench`.

use std::io::{self, Write};
use std::path::PathBuf;
use std::time::Instant;

use edgewalk::{Counters, Frame, Renderer, Result, Scene};
use serde::Serialize;

use crate::Outcome;
use crate::options::{Machine, Overrides};

/// Frames that are not timed, so that memory is allocated and caches are warm.
const WARM_UP: usize = 2;

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// Models (.obj) or scenes (.toml).
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    /// The number of frames to time.
    #[arg(long, value_name = "N", default_value_t = 30, value_parser = clap::value_parser!(u32).range(1..=1_000_000))]
    frames: u32,
    /// Print one JSON object per line instead of a table.
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    overrides: Overrides,
    #[command(flatten)]
    machine: Machine,
}

#[derive(Serialize)]
struct Measurement {
    name: String,
    size: [u32; 2],
    simd: String,
    threads: usize,
    frames: u32,
    /// The median.
    frame_ms: f64,
    fastest_ms: f64,
    /// Of the fragments that were really shaded.
    megapixels_per_second: f64,
    megatriangles_per_second: f64,
    counters: Counters,
}

pub(crate) fn run(arguments: &Arguments) -> Outcome {
    let mut output = io::stdout();
    for (number, file) in arguments.files.iter().enumerate() {
        let name = file.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        let result = measure(name, &arguments.overrides.load(file)?, arguments)?;
        if arguments.json {
            writeln!(output, "{}", serde_json::to_string(&result)?)?;
            continue;
        }
        if number == 0 {
            writeln!(
                output,
                "{}, {} threads, median of {} frames",
                result.simd, result.threads, result.frames
            )?;
            writeln!(
                output,
                "{:<24}{:>10}{:>10}{:>13}",
                "", "frame ms", "Mpixel/s", "Mtriangle/s"
            )?;
        }
        let Measurement { name, frame_ms, megapixels_per_second, megatriangles_per_second, .. } =
            result;
        writeln!(
            output,
            "{name:<24}{frame_ms:>10.2}{megapixels_per_second:>10.1}{megatriangles_per_second:>13.2}"
        )?;
    }
    Ok(())
}

fn measure(name: String, scene: &Scene, arguments: &Arguments) -> Result<Measurement> {
    let pipeline = arguments.machine.pipeline()?;
    let (simd, threads) = (pipeline.simd().to_string(), pipeline.threads());
    let (mut renderer, mut frame) = (Renderer::from(pipeline), Frame::new(1, 1)?);
    let (mut counters, mut times) = (Counters::default(), Vec::new());
    for _ in 0..WARM_UP + arguments.frames as usize {
        let start = Instant::now();
        counters = renderer.render(scene, &mut frame)?;
        times.push(start.elapsed().as_secs_f64() * 1e3);
    }
    let times = &mut times[WARM_UP..];
    times.sort_by(f64::total_cmp);
    let frame_ms = f64::midpoint(times[(times.len() - 1) / 2], times[times.len() / 2]);
    Ok(Measurement {
        name,
        size: scene.size,
        simd,
        threads,
        frames: arguments.frames,
        frame_ms,
        fastest_ms: times[0],
        megapixels_per_second: counters.fragments_shaded as f64 / frame_ms / 1e3,
        megatriangles_per_second: counters.triangles as f64 / frame_ms / 1e3,
        counters,
    })
}
