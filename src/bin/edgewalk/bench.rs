//! `edgewalk bench`.

use std::path::PathBuf;
use std::time::Instant;

use edgewalk::app::{InputKind, Subject};
use edgewalk::{Counters, Frame, Renderer, Result, StageTimes};
use serde::Serialize;

use crate::errors::CommandResult;
use crate::options::{CpuOptions, Overrides, fitted};
use crate::workloads::WORKLOADS;
use crate::{inputs, output};

/// Frames that are not timed, so that memory is allocated and caches are warm.
const WARM_UP: usize = 2;

#[derive(clap::Args)]
#[command(after_help = "Example:
  edgewalk bench scenes/fog.toml --frames 10 --json")]
pub(crate) struct Arguments {
    /// Models, scenes (.toml), captures (.capture) or folders of them [default: the built-in workloads].
    #[arg(value_name = "FILE")]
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
    cpu: CpuOptions,
}

#[derive(Serialize)]
struct Measurement {
    name: String,
    size: [u32; 2],
    simd: String,
    threads: usize,
    frames: u32,
    /// The median frame time.
    frame_ms: f64,
    fastest_ms: f64,
    /// Counts only the fragments that were shaded.
    megapixels_per_second: f64,
    megatriangles_per_second: f64,
    /// Rays of all kinds, divided by the time spent on intersection.
    #[serde(skip_serializing_if = "Option::is_none")]
    megarays_per_second: Option<f64>,
    stage_ms: Stages,
    counters: Counters,
}

/// The mean milliseconds of a frame in each stage.
#[derive(Serialize)]
struct Stages {
    vertex: f64,
    setup: f64,
    clear: f64,
    visibility: f64,
    shading: f64,
    /// Time outside the pipeline: turning the scene into passes, and post-processing.
    other: f64,
}

impl Stages {
    fn new(totals: StageTimes, frame_times: &[f64]) -> Self {
        let frames = frame_times.len() as f64;
        let stages = [totals.vertex, totals.setup, totals.clear, totals.visibility, totals.shading]
            .map(|total| total.as_secs_f64() * 1e3 / frames);
        let [vertex, setup, clear, visibility, shading] = stages;
        Self {
            vertex,
            setup,
            clear,
            visibility,
            shading,
            other: frame_times.iter().sum::<f64>() / frames - stages.iter().sum::<f64>(),
        }
    }
}

pub(crate) fn run(arguments: &Arguments) -> CommandResult {
    let files = inputs::expanded(&arguments.files)?;
    let overrides = &arguments.overrides;
    let from_files = files
        .iter()
        .map(|file| (file.file_stem().unwrap_or_default().to_string_lossy(), overrides.load(file)));
    let built_in = WORKLOADS.iter().filter(|_| files.is_empty());
    let built_in = built_in.map(|(name, build)| {
        (
            (*name).into(),
            build()
                .and_then(|scene| overrides.apply(scene, InputKind::Scene))
                .and_then(fitted)
                .map(Subject::Scene),
        )
    });
    for (number, (name, subject)) in from_files.chain(built_in).enumerate() {
        let result = measure(name.into_owned(), &subject?, arguments)?;
        if arguments.json {
            output::line(serde_json::to_string(&result)?)?;
            continue;
        }
        if number == 0 {
            output::line(format_args!(
                "{}, {} threads. The median of {} frames, and the mean of each stage, in ms.",
                result.simd, result.threads, result.frames
            ))?;
            output::line(format_args!(
                "{:<16}   frame Mpixel/s  Mtri/s  vertex  set-up   clear visible   shade   other",
                ""
            ))?;
        }
        let Measurement { name, frame_ms, megapixels_per_second, megatriangles_per_second, .. } =
            result;
        let Stages { vertex, setup, clear, visibility, shading, other } = result.stage_ms;
        output::line(format_args!(
            "{name:<16}{frame_ms:>8.2}{megapixels_per_second:>9.0}{megatriangles_per_second:>8.2}\
             {vertex:>8.2}{setup:>8.2}{clear:>8.2}{visibility:>8.2}{shading:>8.2}{other:>8.2}"
        ))?;
        if let Some(rate) = result.megarays_per_second {
            let rate = format!("{:<16}{rate:>8.1} million rays a second, intersection only", "");
            output::line(rate)?;
        }
    }
    Ok(())
}

fn measure(name: String, subject: &Subject, arguments: &Arguments) -> Result<Measurement> {
    let pipeline = arguments.cpu.pipeline()?;
    let simd = pipeline.simd().to_string();
    let threads = pipeline.threads();
    let mut renderer = Renderer::from(pipeline);
    let mut frame = Frame::default();
    let mut counters = Counters::default();
    let mut times = Vec::new();
    for _ in 0..WARM_UP {
        subject.render(&mut renderer, &mut frame)?;
    }
    renderer.take_stage_times();
    for _ in 0..arguments.frames {
        let start = Instant::now();
        counters = subject.render(&mut renderer, &mut frame)?;
        times.push(start.elapsed().as_secs_f64() * 1e3);
    }

    times.sort_by(f64::total_cmp);
    let frame_ms = f64::midpoint(times[(times.len() - 1) / 2], times[times.len() / 2]);
    let stage_ms = Stages::new(renderer.take_stage_times(), &times);
    Ok(Measurement {
        name,
        size: subject.size(),
        simd,
        threads,
        frames: arguments.frames,
        frame_ms,
        fastest_ms: times[0],
        megapixels_per_second: counters.fragments_shaded as f64 / frame_ms / 1e3,
        megatriangles_per_second: counters.triangles as f64 / frame_ms / 1e3,
        megarays_per_second: (counters.rays > 0)
            .then(|| counters.rays as f64 / stage_ms.visibility / 1e3),
        stage_ms,
        counters,
    })
}
