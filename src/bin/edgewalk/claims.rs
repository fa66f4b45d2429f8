//! Seeing to it that a command overwrites nothing that it reads, and nothing that it wrote itself.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use crate::Outcome;

#[derive(Default)]
pub(crate) struct Claims<'a> {
    /// By their true paths.
    inputs: HashSet<PathBuf>,
    /// Each name that has been handed out, and to which of the files.
    outputs: HashMap<PathBuf, &'a Path>,
}

impl<'a> Claims<'a> {
    pub(crate) fn protect(&mut self, inputs: &[PathBuf]) {
        self.inputs.extend(inputs.iter().filter_map(|path| path.canonicalize().ok()));
    }

    pub(crate) fn claim(&mut self, output: PathBuf, file: &'a Path) -> Outcome {
        let name = output.display().to_string();
        if output.canonicalize().is_ok_and(|path| self.inputs.contains(&path)) {
            return Err(
                format!("{name} is one of the files that are read, and is not replaced").into()
            );
        }
        match *self.outputs.entry(output).or_insert(file) {
            owner if owner == file => Ok(()),
            owner => Err(format!(
                "{name} is already for {}; {{folder}} or {{extension}} may tell them apart",
                owner.display()
            )
            .into()),
        }
    }
}

/// For a command that writes one file.
pub(crate) fn spare(inputs: &[PathBuf], output: &Path) -> Outcome {
    let mut claims = Claims::default();
    claims.protect(inputs);
    claims.claim(output.to_owned(), output)
}
