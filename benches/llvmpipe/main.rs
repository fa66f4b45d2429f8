//! edgewalk against Mesa's llvmpipe, in alternation: `cargo bench --bench llvmpipe`.
//!
//! After `--` come options (`--threads N`, `--simd LEVEL`, `--rounds N`), and scene files to time
//! instead of the built-in workloads. It also writes a chart to `target/tmp/llvmpipe.svg`.

mod chart;
mod context;
mod draw;
mod objects;
mod shaders;
#[path = "../../src/bin/edgewalk/workloads.rs"]
mod workloads;

use std::error::Error;
use std::path::Path;
use std::process::ExitCode;
use std::time::Instant;

use edgewalk::{Frame, Pipeline, Renderer, Scene, SimdLevel};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

struct Options {
    threads: usize,
    simd: SimdLevel,
    rounds: usize,
    files: Vec<String>,
}

impl Options {
    fn parse() -> Result<Self> {
        let mut options = Self {
            threads: std::thread::available_parallelism()?.get(),
            simd: SimdLevel::Auto,
            rounds: 7,
            files: Vec::new(),
        };
        let mut words = std::env::args().skip(1);
        while let Some(word) = words.next() {
            let mut value = || words.next().ok_or_else(|| format!("{word} needs a value"));
            match word.as_str() {
                "--threads" => options.threads = value()?.parse()?,
                "--rounds" => options.rounds = value()?.parse::<std::num::NonZero<usize>>()?.get(),
                "--simd" => {
                    let name = value()?;
                    let mut levels = SimdLevel::available().into_iter().chain([SimdLevel::Auto]);
                    options.simd = levels
                        .find(|level| level.to_string() == name)
                        .ok_or(format!("this CPU lacks {name}"))?;
                }
                // Cargo adds this one.
                "--bench" => {}
                _ => options.files.push(word),
            }
        }
        Ok(options)
    }
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

/// The median milliseconds of a few frames. The first only refills the caches.
fn time(mut frame: impl FnMut() -> Result<()>) -> Result<f64> {
    frame()?;
    let timed = |_| {
        let start = Instant::now();
        frame().map(|()| start.elapsed().as_secs_f64() * 1e3)
    };
    Ok(median((0..5).map(timed).collect::<Result<_>>()?))
}

/// Prints one row, and returns how many times faster edgewalk is.
fn compare(
    name: &str,
    mut scene: Scene,
    renderer: &mut Renderer,
    mesa: &context::Mesa,
    rounds: usize,
) -> Result<f64> {
    /// llvmpipe's default filtering is coarse, so the pictures agree only this well.
    const LEVELS: u8 = 8;
    const PERCENT: f64 = 2.0;
    scene.fit_camera()?;
    let (theirs, mut frame) = (draw::Drawing::new(&mesa.gl, &scene)?, Frame::default());
    let mut times = Vec::new();
    for _ in 0..rounds {
        times.push((
            time(|| Ok(renderer.render(&scene, &mut frame).map(drop)?))?,
            time(|| theirs.frame())?,
        ));
    }
    let is_off =
        |(a, b): &(&[u8], &[u8])| a[..3].iter().zip(*b).any(|(a, b)| a.abs_diff(*b) > LEVELS);
    let picture = theirs.read();
    let off = frame.as_bytes().chunks(4).zip(picture.chunks(4)).filter(is_off).count() as f64
        * 400.0
        / picture.len() as f64;
    if off > PERCENT {
        return Err(format!("{name}: {off:.2}% of the pixels differ by more than {LEVELS} levels, so the times do not compare").into());
    }
    let column = |value: fn(&(f64, f64)) -> f64| median(times.iter().map(value).collect());
    let ratio = column(|(ours, theirs)| theirs / ours);
    println!(
        "| {name} | {:.1} | {:.1} | {ratio:.1}x | {off:.2}% |",
        column(|round| round.0),
        column(|round| round.1)
    );
    Ok(ratio)
}

fn run() -> Result<()> {
    let options = Options::parse()?;
    let mesa = context::Mesa::open(options.threads)?;
    let pipeline = Pipeline::new().with_simd(options.simd)?.with_threads(options.threads)?;
    println!(
        "edgewalk with {} against {}, each on {} threads\n",
        pipeline.simd(),
        mesa.name,
        options.threads
    );
    println!(
        "| Workload | edgewalk, ms | llvmpipe, ms | Ratio | Pixels that differ |\n|---|--:|--:|--:|--:|"
    );
    let from_files = options
        .files
        .iter()
        .map(|file| (file.rsplit('/').next().unwrap_or(file), Scene::load(file)));
    let built_in = workloads::WORKLOADS
        .iter()
        .filter(|_| options.files.is_empty())
        .map(|&(name, build)| (name, build()));
    let (mut renderer, mut ratios) = (Renderer::from(pipeline), Vec::new());
    for (name, scene) in from_files.chain(built_in) {
        ratios.push((name, compare(name, scene?, &mut renderer, &mesa, options.rounds)?));
    }
    let mean = libm::exp(
        ratios.iter().map(|&(_, ratio)| libm::log(ratio)).sum::<f64>() / ratios.len() as f64,
    );
    println!("| Geometric mean | | | {mean:.1}x | |");
    Ok(std::fs::write(
        Path::new(env!("CARGO_TARGET_TMPDIR")).join("llvmpipe.svg"),
        chart::bars(&ratios),
    )?)
}

fn main() -> ExitCode {
    run().map_or_else(
        |error| {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        },
        |()| ExitCode::SUCCESS,
    )
}
