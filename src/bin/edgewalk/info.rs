//! `edgewalk info`.

use std::path::{Path, PathBuf};

use edgewalk::Transform;

use crate::loading::{self, Strictness};
use crate::options::InputKind;
use crate::{CommandResult, inputs, output};

#[derive(clap::Args)]
#[command(after_help = "Example:
  edgewalk info models/vase.obj")]
pub(crate) struct Arguments {
    /// A model, a scene (.toml), or a folder of models.
    file: PathBuf,
    /// Print JSON.
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    strictness: Strictness,
}

pub(crate) fn run(arguments: &Arguments) -> CommandResult {
    let files = inputs::expanded(std::slice::from_ref(&arguments.file))?;
    inputs::for_each(&files, |file| describe(arguments, file), |error| error.is::<std::io::Error>())
}

fn describe(arguments: &Arguments, file: &Path) -> CommandResult {
    let mut scene = loading::load(file)?;
    if InputKind::of(file) == InputKind::BareModel {
        // Leave out the default lights and transform, which are not part of the file.
        scene.lighting.lights.clear();
        scene.objects.iter_mut().for_each(|model| model.transform = Transform::default());
    }
    let summary = scene.summary();
    let name = file.to_string_lossy();
    output::line(match (arguments.json, arguments.file.is_dir()) {
        (true, false) => serde_json::to_string_pretty(&summary)?,
        (true, true) => {
            let mut object = serde_json::to_value(&summary)?;
            object["file"] = name.into();
            object.to_string()
        }
        (false, false) => summary.to_string(),
        (false, true) => format!("file       {}\n{summary}\n", name.escape_debug()),
    })?;
    Ok(arguments.strictness.report_warnings(&scene.warnings)?)
}
