//! `edgewalk diff`.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use edgewalk::inspect::Comparison;
use edgewalk::{Error, OverwriteGuard};
use serde::Serialize;

use crate::errors::{CommandResult, make_folder, report};
use crate::{inputs, output};

/// The extensions of the files that are compared in folders.
const EXTENSIONS: [&str; 12] =
    ["png", "apng", "jpg", "jpeg", "gif", "bmp", "tga", "tif", "tiff", "webp", "hdr", "npy"];

#[derive(clap::Args)]
#[command(
    after_help = "The exit code is 0 if the pictures are the same, 1 if they differ, and 2 after an error.

Example:
  edgewalk diff expected.png actual.png --tolerance 2 -o heat-map.png"
)]
pub(crate) struct Arguments {
    /// A picture, a movie, a NumPy array (.npy), or a folder of them.
    #[arg(value_name = "A")]
    first: PathBuf,
    /// The file or folder to compare it with.
    #[arg(value_name = "B")]
    second: PathBuf,
    /// The largest difference allowed in a channel: in 8-bit levels, or in an array's own units.
    #[arg(long, value_name = "LEVELS", default_value_t = 0.0, value_parser = tolerance)]
    tolerance: f64,
    /// Write a heat map of the differences to this PNG file; for folders, into this folder.
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// Print JSON.
    #[arg(long)]
    json: bool,
}

fn tolerance(text: &str) -> Result<f64, &'static str> {
    let tolerance = text.parse().ok().filter(|value| (0.0..f64::INFINITY).contains(value));
    tolerance.ok_or("expected a number that is not negative")
}

/// The result of comparing one pair of files.
#[derive(Serialize)]
#[serde(untagged)]
enum PairResult {
    Compared(Comparison),
    /// The files differ in size, or one is missing. That counts as a difference, not an error.
    Incomparable {
        cause: String,
    },
}

impl PairResult {
    fn of(first: &Path, second: &Path, tolerance: f64) -> CommandResult<Self> {
        match Comparison::of_files_within(first, second, tolerance) {
            Ok(comparison) => Ok(Self::Compared(comparison)),
            Err(Error::Invalid(cause)) => Ok(Self::Incomparable { cause }),
            Err(error) => Err(error.into()),
        }
    }

    fn is_same(&self) -> bool {
        matches!(self, Self::Compared(comparison) if comparison.is_same())
    }

    fn text(&self) -> String {
        match self {
            Self::Compared(comparison) => comparison.to_string(),
            Self::Incomparable { cause } => cause.clone(),
        }
    }

    fn json(&self) -> CommandResult<serde_json::Value> {
        let mut json = serde_json::to_value(self)?;
        json["same"] = self.is_same().into();
        Ok(json)
    }

    fn save_heat_map(&self, path: &Path, guard: &OverwriteGuard) -> CommandResult {
        let Self::Compared(comparison) = self else { return Ok(()) };
        guard.check(path)?;
        // The heat map needs a frame. Allocate one first, to get a clear error if it is too large.
        edgewalk::Frame::new(comparison.size[0], comparison.size[1])?;
        Ok(comparison.heat_map().save(path)?)
    }
}

pub(crate) fn run(arguments: &Arguments) -> CommandResult<ExitCode> {
    let is_same = match [&arguments.first, &arguments.second].map(|path| path.is_dir()) {
        [true, true] => compare_folders(arguments)?,
        [false, false] => compare_files(arguments)?,
        _ => {
            let [first, second] = [&arguments.first, &arguments.second].map(|path| path.display());
            return Err(format!("only one of {first} and {second} is a folder").into());
        }
    };
    Ok(ExitCode::from(u8::from(!is_same)))
}

fn compare_files(
    Arguments { first, second, tolerance, output, json }: &Arguments,
) -> CommandResult<bool> {
    let result = PairResult::of(first, second, *tolerance)?;
    if let Some(path) = output {
        result.save_heat_map(path, &OverwriteGuard::of([first, second]))?;
    }
    output::line_unless_closed(if *json { result.json()?.to_string() } else { result.text() })?;
    Ok(result.is_same())
}

/// Pairs pictures and arrays by their relative paths. A file in only one folder is a difference.
fn compare_folders(arguments: &Arguments) -> CommandResult<bool> {
    let folders = [&arguments.first, &arguments.second];
    let mut names = BTreeSet::new();
    for folder in folders {
        list(folder, folder, &mut Vec::new(), &mut names)?;
    }
    let (names, others): (Vec<_>, Vec<_>) = names.into_iter().partition(|name| is_compared(name));
    if names.is_empty() {
        return Err("neither folder holds a picture or an array".into());
    }
    let guard = OverwriteGuard::of(names.iter().flat_map(|name| folders.map(|at| at.join(name))));
    let mut files = serde_json::Map::new();
    let mut different = 0;
    let mut failures = 0;
    for name in &names {
        let result = match compare_entry(arguments, name, &guard) {
            Ok(result) => result,
            Err(error) => {
                report("error", &error);
                failures += 1;
                continue;
            }
        };
        let name = name.to_string_lossy();
        different += usize::from(!result.is_same());
        if arguments.json {
            files.insert(name.into_owned(), result.json()?);
        } else if !result.is_same() {
            let text = result.text().replace('\n', "\n  ");
            output::line_unless_closed(format_args!("{}: {text}", name.escape_debug()))?;
        }
    }
    let count = names.len();
    let is_same = different + failures == 0;
    let mut summary = match is_same {
        true => format!("all {count} files are the same"),
        false => format!("{different} of {count} files differ"),
    };
    if !others.is_empty() {
        summary += &format!("; {} more are no pictures or arrays, and are left out", others.len());
    }
    if arguments.json {
        summary = serde_json::json!({ "same": is_same, "different": different, "files": files })
            .to_string();
    }
    output::line_unless_closed(summary)?;
    match failures {
        0 => Ok(is_same),
        _ => Err(format!("{failures} of {count} files could not be compared").into()),
    }
}

fn compare_entry(
    arguments: &Arguments,
    name: &Path,
    guard: &OverwriteGuard,
) -> CommandResult<PairResult> {
    let [first, second] = [&arguments.first, &arguments.second].map(|folder| folder.join(name));
    for (other, folder) in [(&second, &arguments.first), (&first, &arguments.second)] {
        if other.symlink_metadata().is_err() {
            return Ok(PairResult::Incomparable { cause: format!("only in {}", folder.display()) });
        }
    }
    let result = PairResult::of(&first, &second, arguments.tolerance)?;
    if let Some(folder) = arguments.output.as_ref().filter(|_| !result.is_same()) {
        // Keep the extension, so that `depth.npy` and `depth.png` get separate heat maps.
        let path = folder.join(name).with_added_extension("diff.png");
        make_folder(path.parent().unwrap_or(folder))?;
        result.save_heat_map(&path, guard)?;
    }
    Ok(result)
}

fn is_compared(name: &Path) -> bool {
    let extension = name.extension().unwrap_or_default();
    EXTENSIONS.iter().any(|known| extension.eq_ignore_ascii_case(known))
}

/// Adds the files under `folder` recursively, as paths relative to `root`. A symbolic link back to
/// one of the `ancestors` is not followed.
fn list(
    root: &Path,
    folder: &Path,
    ancestors: &mut Vec<PathBuf>,
    names: &mut BTreeSet<PathBuf>,
) -> CommandResult {
    let real = folder.canonicalize().unwrap_or_else(|_| folder.to_owned());
    if ancestors.contains(&real) {
        return Ok(());
    }
    ancestors.push(real);
    for path in inputs::entries(folder)? {
        if path.is_dir() {
            list(root, &path, ancestors, names)?;
        } else {
            names.insert(path.strip_prefix(root)?.to_owned());
        }
    }
    ancestors.pop();
    Ok(())
}
