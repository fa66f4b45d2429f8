//! What the commands return, and how they word and report failures.

use std::error::Error;
use std::io::{self, Write};
use std::path::Path;

pub(crate) type CommandResult<T = ()> = Result<T, Box<dyn Error>>;

/// Writes to standard error. A failure is ignored, since there is nowhere else to report it.
pub(crate) fn report(level: &str, message: &dyn std::fmt::Display) {
    writeln!(io::stderr(), "{level}: {message}").ok();
}

/// The standard library's words for a missing file are "entity not found".
pub(crate) fn cause_of(error: &io::Error) -> String {
    match error.kind() {
        io::ErrorKind::NotFound => "no such file or folder".to_owned(),
        kind => kind.to_string(),
    }
}

pub(crate) fn make_folder(folder: &Path) -> CommandResult {
    std::fs::create_dir_all(folder).map_err(|cause| {
        format!("{}: cannot make the folder: {}", folder.display(), cause_of(&cause)).into()
    })
}
