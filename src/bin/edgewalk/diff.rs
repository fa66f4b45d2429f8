//! `edgewalk diff`.

use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use edgewalk::Error;
use edgewalk::inspect::Comparison;

use crate::{Outcome, claims};

#[derive(clap::Args)]
#[command(
    after_help = "The exit code is 0 if the pictures are the same, 1 if they differ, and 2 after an error.

Example:
  edgewalk diff expected.png actual.png --tolerance 2 -o heat-map.png"
)]
pub(crate) struct Arguments {
    /// A picture.
    #[arg(value_name = "A")]
    first: PathBuf,
    /// Another picture.
    #[arg(value_name = "B")]
    second: PathBuf,
    /// Let each channel differ by up to this many of its 255 levels.
    #[arg(long, value_name = "LEVELS", default_value_t = 0)]
    tolerance: u8,
    /// Write a heat map of the differences to this PNG file.
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// Print JSON.
    #[arg(long)]
    json: bool,
}

pub(crate) fn run(arguments: &Arguments) -> Outcome<ExitCode> {
    let (is_same, text, mut json) =
        match Comparison::of_files(&arguments.first, &arguments.second, arguments.tolerance) {
            Ok(comparison) => {
                if let Some(path) = &arguments.output {
                    claims::spare(&[arguments.first.clone(), arguments.second.clone()], path)?;
                    comparison.heat_map().save(path)?;
                }
                (comparison.is_same(), comparison.to_string(), serde_json::to_value(&comparison)?)
            }
            // Pictures of two sizes are no trouble: they differ.
            Err(Error::Invalid(cause)) => {
                (false, cause.clone(), serde_json::json!({ "cause": cause }))
            }
            Err(trouble) => return Err(trouble.into()),
        };
    json["same"] = is_same.into();
    // The verdict stands even if nobody reads the text.
    writeln!(io::stdout(), "{}", if arguments.json { json.to_string() } else { text }).ok();
    Ok(ExitCode::from(u8::from(!is_same)))
}
