//! `edgewalk render`.

use std::io::{self, Write};
use std::path::PathBuf;
use std::time::Duration;

use edgewalk::inspect::BufferKind;
use edgewalk::{FileKind, Frame, Method, Refinement, Renderer, Result, Scene};

use crate::Outcome;
use crate::options::{Machine, Overrides};
use crate::progress::Progress;

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// A model (.obj, .stl, .ply, .gltf, .glb) or a scene (.toml).
    file: PathBuf,
    /// The PNG file to write. Under radiosity, a PLY file gets the lit model instead.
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

/// Does the slow part of a picture, under a progress bar.
fn refined(renderer: &mut Renderer, scene: &Scene) -> Result<Refinement> {
    let (mut refinement, progress) = (Refinement::new(scene)?, Progress::new());
    let task = if scene.renderer == Method::Ray { "Tracing rays" } else { "Passing light" };
    while refinement.progress() < 1.0 {
        renderer.refine(&mut refinement, Duration::from_millis(250))?;
        progress.show(task, refinement.progress());
    }
    Ok(refinement)
}

pub(crate) fn run(arguments: &Arguments) -> Outcome {
    let mut renderer = Renderer::from(arguments.machine.pipeline()?);
    let scene = arguments.overrides.load(&arguments.file)?;
    let wants_model = FileKind::of(&arguments.output) == Some(FileKind::Ply);
    if wants_model && scene.renderer != Method::Radiosity {
        return Err("only `--renderer radiosity` writes a PLY file".into());
    }
    let (mut refinement, mut frame) = (refined(&mut renderer, &scene)?, Frame::new(1, 1)?);
    let counters = match &arguments.dump {
        Some(folder) => {
            let inspection = renderer.inspect_refinement(
                &mut refinement,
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
        None => renderer.develop(&refinement, &mut frame)?,
    };
    let blank =
        renderer.why_blank(&scene, &frame)?.map(|reason| format!("nothing is visible: {reason}"));
    arguments.overrides.strictness.judge(blank.as_slice())?;
    match refinement.solution().filter(|_| wants_model) {
        Some(solution) => solution.save(&arguments.output)?,
        None => frame.save(&arguments.output)?,
    }
    if arguments.counters {
        writeln!(io::stdout(), "{}", serde_json::to_string_pretty(&counters)?)?;
    }
    Ok(())
}
