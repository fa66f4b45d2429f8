//! `edgewalk render`.

use std::io::{self, Write};
use std::path::PathBuf;

use edgewalk::inspect::BufferKind;
use edgewalk::{Frame, Renderer};

use crate::Outcome;
use crate::options::{Machine, Overrides};

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// A model (.obj) or a scene (.toml).
    file: PathBuf,
    /// The PNG file to write.
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// Also write the pipeline's buffers into this folder, as PNG and NumPy files.
    #[arg(long, value_name = "DIR")]
    dump: Option<PathBuf>,
    /// Dump only these, such as distance,object [default: all].
    #[arg(long, value_name = "KINDS", value_delimiter = ',', requires = "dump")]
    buffers: Option<Vec<BufferKind>>,
    /// Print the pipeline's counters as JSON.
    #[arg(long)]
    counters: bool,
    #[command(flatten)]
    overrides: Overrides,
    #[command(flatten)]
    machine: Machine,
}

pub(crate) fn run(arguments: &Arguments) -> Outcome {
    let mut renderer = Renderer::from(arguments.machine.pipeline()?);
    let scene = arguments.overrides.load(&arguments.file)?;
    let mut frame = Frame::new(1, 1)?;
    let counters = match &arguments.dump {
        Some(folder) => {
            let inspection = renderer.inspect(
                &scene,
                arguments.buffers.as_deref().unwrap_or(BufferKind::ALL),
                &mut frame,
            )?;
            inspection.save(folder)?;
            inspection.counters
        }
        None => renderer.render(&scene, &mut frame)?,
    };
    frame.save(&arguments.output)?;
    if arguments.counters {
        writeln!(io::stdout(), "{}", serde_json::to_string_pretty(&counters)?)?;
    }
    Ok(())
}
