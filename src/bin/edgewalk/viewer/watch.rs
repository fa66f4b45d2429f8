//! Noticing that files have changed, by asking for their times and sizes.
//!
//! That works on every system and file system, also when an editor replaces a file by another.

use std::path::{Path, PathBuf};
use std::time::SystemTime;

/// `None` for a file that is not there.
type Stamp = Option<(SystemTime, u64)>;

fn stamp(path: &Path) -> Stamp {
    path.metadata().ok().and_then(|metadata| Some((metadata.modified().ok()?, metadata.len())))
}

pub(super) struct Watch {
    /// Each as it was last seen.
    files: Vec<(PathBuf, Stamp)>,
    is_changing: bool,
}

impl Watch {
    pub(super) fn new(files: Vec<PathBuf>) -> Self {
        let mut watch = Self { files: Vec::new(), is_changing: false };
        watch.set_files(files);
        watch
    }

    /// A file that was already watched keeps its stamp, so a change during loading is not missed.
    pub(super) fn set_files(&mut self, files: Vec<PathBuf>) {
        let known = std::mem::take(&mut self.files);
        files.into_iter().for_each(|file| self.add(file));
        for (file, seen) in &mut self.files {
            *seen = known.iter().find(|(other, _)| other == file).map_or(*seen, |(_, seen)| *seen);
        }
    }

    pub(super) fn add(&mut self, file: PathBuf) {
        if self.files.iter().all(|(other, _)| *other != file) {
            let seen = stamp(&file);
            self.files.push((file, seen));
        }
    }

    /// True once the files have changed and then stayed alike for one call: an exporter has finished.
    pub(super) fn has_changed(&mut self) -> bool {
        let mut differs = false;
        for (file, seen) in &mut self.files {
            let now = stamp(file);
            differs |= std::mem::replace(seen, now) != now;
        }
        std::mem::replace(&mut self.is_changing, differs) && !differs
    }
}
