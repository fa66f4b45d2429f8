//! The `edgewalk` command.

mod bench;
mod diff;
mod options;
mod pixel;
mod render;
mod workloads;

use std::error::Error;
use std::io::{self, Write};
use std::process::ExitCode;

use clap::Parser;

/// A scanline rasterizer that emulates a fixed-function graphics chip on the CPU.
#[derive(Parser)]
#[command(name = "edgewalk", version, arg_required_else_help = true)]
enum Command {
    /// Draw a model or a scene into a PNG file.
    Render(render::Arguments),
    /// Tell how one pixel got its colour.
    Pixel(pixel::Arguments),
    /// Compare two pictures.
    Diff(diff::Arguments),
    /// Time the frames of models or scenes.
    Bench(bench::Arguments),
}

type Outcome<T = ()> = Result<T, Box<dyn Error>>;

/// Writes to standard error. If that is closed, there is nobody left to tell.
fn report(level: &str, message: &dyn std::fmt::Display) {
    writeln!(io::stderr(), "{level}: {message}").ok();
}

fn main() -> ExitCode {
    let success = |()| ExitCode::SUCCESS;
    let outcome = match Command::parse() {
        Command::Render(arguments) => render::run(&arguments).map(success),
        Command::Pixel(arguments) => pixel::run(&arguments).map(success),
        Command::Diff(arguments) => diff::run(&arguments),
        Command::Bench(arguments) => bench::run(&arguments).map(success),
    };
    match outcome {
        Ok(code) => code,
        // A reader such as `head` has seen enough.
        Err(error)
            if error
                .downcast_ref::<io::Error>()
                .is_some_and(|error| error.kind() == io::ErrorKind::BrokenPipe) =>
        {
            ExitCode::SUCCESS
        }
        Err(error) => {
            report("error", &error);
            ExitCode::from(2)
        }
    }
}
