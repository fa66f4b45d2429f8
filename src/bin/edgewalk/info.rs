//! `edgewalk info`.

use std::fmt::Display;
use std::path::{Path, PathBuf};

use edgewalk::{Capture, Renderer, Transform};
use serde::Serialize;

use crate::loading::{self, REPLAY_DIFFERS, Strictness};
use crate::options::{CpuOptions, InputKind, is_capture};
use crate::{CommandResult, inputs, output};

#[derive(clap::Args)]
#[command(after_help = "Example:
  edgewalk info models/vase.obj")]
pub(crate) struct Arguments {
    /// A model, a scene (.toml), a capture (.capture), or a folder of them.
    file: PathBuf,
    /// Print JSON.
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    strictness: Strictness,
    #[command(flatten)]
    cpu: CpuOptions,
}

pub(crate) fn run(arguments: &Arguments) -> CommandResult {
    let files = inputs::expanded(std::slice::from_ref(&arguments.file))?;
    inputs::for_each(&files, |file| describe(arguments, file), |error| error.is::<std::io::Error>())
}

fn describe(arguments: &Arguments, file: &Path) -> CommandResult {
    if is_capture(file) {
        let capture = Capture::load(file)?;
        let summary = Renderer::from(arguments.cpu.pipeline()?).summarize_capture(&capture)?;
        print(arguments, file, &summary)?;
        let warning = (!summary.is_exact).then(|| format!("{}: {REPLAY_DIFFERS}", file.display()));
        return Ok(arguments.strictness.report_warnings(warning.as_slice())?);
    }
    let mut scene = loading::load(file)?;
    if InputKind::of(file) == InputKind::BareModel {
        // Leave out the default lights and transform, which are not part of the file.
        scene.lighting.lights.clear();
        scene.objects.iter_mut().for_each(|model| model.transform = Transform::default());
    }
    print(arguments, file, &scene.summary())?;
    Ok(arguments.strictness.report_warnings(&scene.warnings)?)
}

fn print(
    arguments: &Arguments,
    file: &Path,
    summary: &(impl Display + Serialize),
) -> CommandResult {
    let name = file.to_string_lossy();
    output::line(match (arguments.json, arguments.file.is_dir()) {
        (true, false) => serde_json::to_string_pretty(summary)?,
        (true, true) => {
            let mut object = serde_json::to_value(summary)?;
            object["file"] = name.into();
            object.to_string()
        }
        (false, false) => summary.to_string(),
        (false, true) => format!("file       {}\n{summary}\n", name.escape_debug()),
    })?;
    Ok(())
}
