//! The `edgewalk` command.

mod bench;
mod choices;
mod diff;
mod errors;
mod info;
mod inputs;
mod loading;
mod options;
mod output;
mod panics;
mod pixel;
mod progress;
mod render;
#[cfg(target_os = "linux")]
mod run;
mod selftest;
mod stitch;
#[cfg(feature = "window")]
mod window;
mod workloads;

use std::ffi::OsString;
use std::io::{self};
use std::path::Path;
use std::process::ExitCode;

use clap::{CommandFactory, Parser};
use edgewalk::FileKind;

use crate::errors::{CommandResult, report};

#[cfg(feature = "window")]
use self::window::{tour, view};

/// A scanline rasterizer that emulates a fixed-function graphics chip on the CPU.
#[derive(Parser)]
#[command(name = "edgewalk", version, args_conflicts_with_subcommands = true)]
#[cfg_attr(
    feature = "window",
    command(
        after_help = "With no command, it opens the tour; with a file alone, the viewer. `edgewalk COMMAND --help` has examples."
    )
)]
#[cfg_attr(not(feature = "window"), command(subcommand_required = true))]
struct Arguments {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    cpu: options::CpuOptions,
}

#[derive(clap::Subcommand)]
enum Command {
    /// Tour the pipeline in a window, or save the tour as pictures.
    #[cfg(feature = "window")]
    Tour(tour::Arguments),
    /// Open a model, a scene or a capture in a window.
    #[cfg(feature = "window")]
    View(view::Arguments),
    /// Render models, scenes or captures to pictures or movies.
    Render(render::Arguments),
    /// Show a pixel's history: how it got its colour.
    Pixel(pixel::Arguments),
    /// Compare two pictures, two NumPy arrays, or two folders of them.
    Diff(diff::Arguments),
    /// Summarize a model or a scene and its repairs, or a capture's draws and their likely mistakes.
    Info(info::Arguments),
    /// Benchmark the rendering of models, scenes or captures.
    Bench(bench::Arguments),
    /// Run a program with edgewalk as its OpenGL, and capture a frame of it.
    #[cfg(target_os = "linux")]
    Run(run::Arguments),
    /// Join regions that were rendered separately into one picture.
    Stitch(stitch::Arguments),
    /// Check that this machine renders the same bytes as every other.
    Selftest(selftest::Arguments),
    /// Print a shell completion script.
    #[command(
        after_help = "Example:\n  edgewalk completions bash > ~/.local/share/bash-completion/completions/edgewalk"
    )]
    Completions {
        /// The shell.
        shell: clap_complete::Shell,
    },
}

fn print_completions(shell: clap_complete::Shell) -> io::Result<()> {
    // Generate into a buffer, because `clap_complete` panics on a closed pipe.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "edgewalk", &mut script);
    output::write(&script)
}

fn run(Arguments { command, cpu }: Arguments) -> CommandResult<ExitCode> {
    match command {
        #[cfg(feature = "window")]
        None => tour::open(&cpu)?,
        #[cfg(not(feature = "window"))]
        None => _ = cpu,
        #[cfg(feature = "window")]
        Some(Command::Tour(arguments)) => tour::run(&arguments)?,
        #[cfg(feature = "window")]
        Some(Command::View(arguments)) => view::run(arguments)?,
        Some(Command::Render(arguments)) => render::run(&arguments)?,
        Some(Command::Pixel(arguments)) => pixel::run(&arguments)?,
        Some(Command::Diff(arguments)) => return diff::run(&arguments),
        Some(Command::Info(arguments)) => info::run(&arguments)?,
        Some(Command::Bench(arguments)) => bench::run(&arguments)?,
        #[cfg(target_os = "linux")]
        Some(Command::Run(arguments)) => return run::run(&arguments),
        Some(Command::Stitch(arguments)) => stitch::run(&arguments)?,
        Some(Command::Selftest(arguments)) => return selftest::run(&arguments),
        Some(Command::Completions { shell }) => print_completions(shell)?,
    }
    Ok(ExitCode::SUCCESS)
}

/// The program's arguments. A file with no command before it means `view`.
fn command_line() -> Vec<OsString> {
    let mut command_line = Vec::from_iter(std::env::args_os());
    let parser = Arguments::command();
    let is_command = |word: &OsString| word == "help" || parser.find_subcommand(word).is_some();
    let is_input = |word: &OsString| FileKind::of(word).is_some() || Path::new(word).exists();
    // A first argument that is neither an input nor a flag is a misspelt command.
    let is_input_or_flag =
        |word: &OsString| is_input(word) || word.as_encoded_bytes().starts_with(b"-");
    let given = command_line.get(1..).unwrap_or_default();
    if cfg!(feature = "window")
        && given.first().is_some_and(is_input_or_flag)
        && given.iter().any(is_input)
        && !given.iter().any(is_command)
    {
        command_line.insert(1, "view".into());
    }
    command_line
}

fn parse_and_run() -> CommandResult<ExitCode> {
    match Arguments::try_parse_from(command_line()) {
        Ok(arguments) => run(arguments),
        Err(error) if error.use_stderr() => error.exit(),
        Err(help) => Ok(help.print().map(|()| ExitCode::SUCCESS).map_err(output::with_context)?),
    }
}

fn main() -> ExitCode {
    match panics::with_deferred_reports(parse_and_run) {
        Ok(code) => code,
        // A reader such as `head` closed the pipe early, which is not an error.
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
