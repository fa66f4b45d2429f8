//! The `edgewalk` command.

mod bench;
mod diff;
mod info;
mod loading;
mod options;
mod pixel;
mod progress;
mod render;
#[cfg(feature = "window")]
mod tour;
#[cfg(feature = "window")]
mod viewer;
#[cfg(feature = "window")]
mod window;
mod workloads;

use std::error::Error;
use std::io::{self, Write};
use std::process::ExitCode;

use clap::Parser;

/// A scanline rasterizer that emulates a fixed-function graphics chip on the CPU.
#[derive(Parser)]
#[command(name = "edgewalk", version, args_conflicts_with_subcommands = true)]
#[cfg_attr(feature = "window", command(after_help = "With no command, it opens the tour."))]
#[cfg_attr(not(feature = "window"), command(subcommand_required = true))]
struct Arguments {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    machine: options::Machine,
}

#[derive(clap::Subcommand)]
enum Command {
    /// Tour the pipeline in a window, or save the tour as pictures.
    #[cfg(feature = "window")]
    Tour(tour::Arguments),
    /// Open a model or a scene in a window.
    #[cfg(feature = "window")]
    View(viewer::Arguments),
    /// Draw a model or a scene into a PNG file.
    Render(render::Arguments),
    /// Tell how one pixel got its colour.
    Pixel(pixel::Arguments),
    /// Compare two pictures.
    Diff(diff::Arguments),
    /// Tell what a model or a scene holds, and what had to be repaired.
    Info(info::Arguments),
    /// Time the frames of models or scenes.
    Bench(bench::Arguments),
}

type Outcome<T = ()> = Result<T, Box<dyn Error>>;

/// Writes to standard error. If that is closed, there is nobody left to tell.
fn report(level: &str, message: &dyn std::fmt::Display) {
    writeln!(io::stderr(), "{level}: {message}").ok();
}

fn run(Arguments { command, machine }: Arguments) -> Outcome<ExitCode> {
    match command {
        #[cfg(feature = "window")]
        None => tour::open(&machine)?,
        #[cfg(not(feature = "window"))]
        None => _ = machine,
        #[cfg(feature = "window")]
        Some(Command::Tour(arguments)) => tour::run(&arguments)?,
        #[cfg(feature = "window")]
        Some(Command::View(arguments)) => viewer::run(&arguments)?,
        Some(Command::Render(arguments)) => render::run(&arguments)?,
        Some(Command::Pixel(arguments)) => pixel::run(&arguments)?,
        Some(Command::Diff(arguments)) => return diff::run(&arguments),
        Some(Command::Info(arguments)) => info::run(&arguments)?,
        Some(Command::Bench(arguments)) => bench::run(&arguments)?,
    }
    Ok(ExitCode::SUCCESS)
}

fn main() -> ExitCode {
    match run(Arguments::parse()) {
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
