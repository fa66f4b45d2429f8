//! Loading a file for any command: its progress, and its warnings.

use std::fmt::Display;
use std::path::Path;

use edgewalk::{Error, Result, Scene};

use crate::errors::report;
use crate::progress::Progress;

#[derive(clap::Args)]
pub(crate) struct Strictness {
    /// Make every warning an error.
    #[arg(long)]
    strict: bool,
}

impl Strictness {
    /// Reports the warnings. Under `--strict`, any is an error.
    pub(crate) fn report_warnings(&self, warnings: &[impl Display]) -> Result<()> {
        warnings.iter().for_each(|warning| report("warning", warning));
        if self.strict && !warnings.is_empty() {
            return Err(Error::Invalid("with --strict, a warning is an error".to_owned()));
        }
        Ok(())
    }
}

pub(crate) fn load(path: &Path) -> Result<Scene> {
    let progress = Progress::new();
    Scene::load_with_progress(path, |_, read, length| {
        progress.show(
            if read < length { "reading" } else { "making meshes" },
            read as f64 / length as f64,
        );
    })
}
