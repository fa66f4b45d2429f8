//! `edgewalk render`.

use std::io::{self, Write};
use std::path::PathBuf;

use edgewalk::inspect::BufferKind;
use edgewalk::{Frame, Renderer};

use crate::Outcome;
use crate::options::{Machine, Overrides};

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// A model (.obj, .stl, .ply, .gltf, .glb) or a scene (.toml).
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
            let is_absent = |kind: &&BufferKind| {
                !matches!(kind, BufferKind::Vertices | BufferKind::Spans)
                    && inspection.buffer(**kind).is_none()
            };
            let absent = arguments.buffers.iter().flatten().filter(is_absent);
            arguments.overrides.strictness.judge(
                &absent
                    .map(|kind| format!("this scene has no {}", kind.name()))
                    .collect::<Vec<_>>(),
            )?;
            inspection.save(folder)?;
            inspection.counters
        }
        None => renderer.render(&scene, &mut frame)?,
    };
    let blank =
        renderer.why_blank(&scene, &frame)?.map(|reason| format!("nothing is visible: {reason}"));
    arguments.overrides.strictness.judge(blank.as_slice())?;
    frame.save(&arguments.output)?;
    if arguments.counters {
        writeln!(io::stdout(), "{}", serde_json::to_string_pretty(&counters)?)?;
    }
    Ok(())
}
