//! The `edgewalk` command.

mod assets;
mod bench;
mod choices;
mod diff;
mod info;
mod inputs;
mod loading;
mod options;
mod output;
mod panics;
mod pixel;
mod progress;
mod render;
mod selftest;
mod stitch;
#[cfg(feature = "window")]
mod tour;
#[cfg(feature = "window")]
mod viewer;
#[cfg(feature = "window")]
mod window;
mod workloads;

use std::error::Error;
use std::ffi::OsString;
use std::io::{self, Write};
use std::path::Path;
use std::process::ExitCode;

use clap::{CommandFactory, Parser};
use edgewalk::FileKind;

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
    /// Draw models or scenes as pictures or movies.
    Render(render::Arguments),
    /// Tell how one pixel got its colour.
    Pixel(pixel::Arguments),
    /// Compare two pictures, two NumPy arrays, or two folders of them.
    Diff(diff::Arguments),
    /// Tell what a model or a scene holds, and what had to be repaired.
    Info(info::Arguments),
    /// Time the frames of models or scenes.
    Bench(bench::Arguments),
    /// Join the regions of a picture that were drawn apart.
    Stitch(stitch::Arguments),
    /// Check that this machine draws the same bytes as every other.
    Selftest(selftest::Arguments),
    /// Print a script that completes these commands in a shell.
    #[command(
        after_help = "Example:\n  edgewalk completions bash > ~/.local/share/bash-completion/completions/edgewalk"
    )]
    Completions {
        /// The shell.
        shell: clap_complete::Shell,
    },
}

type Outcome<T = ()> = Result<T, Box<dyn Error>>;

/// Writes to standard error. If that is closed, there is nobody left to tell.
fn report(level: &str, message: &dyn std::fmt::Display) {
    writeln!(io::stderr(), "{level}: {message}").ok();
}

fn make_folder(folder: &Path) -> Outcome {
    std::fs::create_dir_all(folder).map_err(|cause| {
        format!("{}: cannot make the folder: {}", folder.display(), cause.kind()).into()
    })
}

fn print_completions(shell: clap_complete::Shell) -> io::Result<()> {
    // The generator would panic at a closed pipe.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "edgewalk", &mut script);
    output::write(&script)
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
        Some(Command::View(arguments)) => viewer::run(arguments)?,
        Some(Command::Render(arguments)) => render::run(&arguments)?,
        Some(Command::Pixel(arguments)) => pixel::run(arguments)?,
        Some(Command::Diff(arguments)) => return diff::run(&arguments),
        Some(Command::Info(arguments)) => info::run(&arguments)?,
        Some(Command::Bench(arguments)) => bench::run(&arguments)?,
        Some(Command::Stitch(arguments)) => stitch::run(&arguments)?,
        Some(Command::Selftest(arguments)) => return selftest::run(&arguments),
        Some(Command::Completions { shell }) => print_completions(shell)?,
    }
    Ok(ExitCode::SUCCESS)
}

/// The program's arguments. A file with no command before it means `view`.
fn words() -> Vec<OsString> {
    let mut words = Vec::from_iter(std::env::args_os());
    let parser = Arguments::command();
    let is_command = |word: &OsString| word == "help" || parser.find_subcommand(word).is_some();
    let is_input = |word: &OsString| FileKind::of(word).is_some() || Path::new(word).exists();
    // A word that is neither, and comes first, is a misspelt command.
    let starts_well = |word: &OsString| is_input(word) || word.as_encoded_bytes().starts_with(b"-");
    let given = words.get(1..).unwrap_or_default();
    if cfg!(feature = "window")
        && given.first().is_some_and(starts_well)
        && given.iter().any(is_input)
        && !given.iter().any(is_command)
    {
        words.insert(1, "view".into());
    }
    words
}

fn parse_and_run() -> Outcome<ExitCode> {
    match Arguments::try_parse_from(words()) {
        Ok(arguments) => run(arguments),
        Err(mistake) if mistake.use_stderr() => mistake.exit(),
        Err(help) => Ok(help.print().map(|()| ExitCode::SUCCESS).map_err(output::explained)?),
    }
}

fn main() -> ExitCode {
    match panics::held_back(parse_and_run) {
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
