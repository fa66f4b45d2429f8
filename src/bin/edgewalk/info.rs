//! `edgewalk info`.

use std::io::{self, Write};
use std::path::PathBuf;

use edgewalk::Transform;

use crate::Outcome;
use crate::loading::{self, Strictness};
use crate::options::Subject;

#[derive(clap::Args)]
#[command(after_help = "Example:
  edgewalk info models/vase.obj")]
pub(crate) struct Arguments {
    /// A model or a scene (.toml).
    file: PathBuf,
    /// Print JSON.
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    strictness: Strictness,
}

pub(crate) fn run(arguments: &Arguments) -> Outcome {
    let mut scene = loading::load(&arguments.file)?;
    if Subject::of(&arguments.file) == Subject::BareModel {
        // What is added to show it is not the file's.
        scene.lighting.lights.clear();
        scene.objects.iter_mut().for_each(|model| model.transform = Transform::default());
    }
    let summary = scene.summary();
    let text =
        if arguments.json { serde_json::to_string_pretty(&summary)? } else { summary.to_string() };
    writeln!(io::stdout(), "{text}")?;
    Ok(arguments.strictness.judge(&scene.warnings)?)
}
