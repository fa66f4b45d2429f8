//! `edgewalk info`.

use std::path::{Path, PathBuf};

use edgewalk::Transform;

use crate::loading::{self, Strictness};
use crate::options::Subject;
use crate::{Outcome, inputs, output};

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

pub(crate) fn run(arguments: &Arguments) -> Outcome {
    let files = inputs::expanded(std::slice::from_ref(&arguments.file))?;
    inputs::each(&files, |file| describe(arguments, file), |error| error.is::<std::io::Error>())
}

fn describe(arguments: &Arguments, file: &Path) -> Outcome {
    let mut scene = loading::load(file)?;
    if Subject::of(file) == Subject::BareModel {
        // What is added to show it is not the file's.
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
    Ok(arguments.strictness.judge(&scene.warnings)?)
}
