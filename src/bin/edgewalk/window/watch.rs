//! Detects file changes by polling modification times and sizes.
//!
//! Polling works on every platform and file system, even when an editor saves by replacing the
//! file.

use std::path::{Path, PathBuf};
use std::time::SystemTime;

use edgewalk::app::viewer::Watcher;

/// A file's modification time and size, or `None` if it does not exist.
type Stamp = Option<(SystemTime, u64)>;

fn stamp(path: &Path) -> Stamp {
    path.metadata().ok().and_then(|metadata| Some((metadata.modified().ok()?, metadata.len())))
}

#[derive(Default)]
pub(super) struct FileWatcher {
    /// Each file, with its stamp at the last poll.
    files: Vec<(PathBuf, Stamp)>,
    is_changing: bool,
}

impl Watcher for FileWatcher {
    /// A file that was already watched keeps its stamp, so a change during loading is not missed.
    fn set_files(&mut self, files: Vec<PathBuf>) {
        let known = std::mem::take(&mut self.files);
        files.into_iter().for_each(|file| self.add(file));
        for (file, seen) in &mut self.files {
            *seen = known.iter().find(|(other, _)| other == file).map_or(*seen, |(_, seen)| *seen);
        }
    }

    fn add(&mut self, file: PathBuf) {
        if self.files.iter().all(|(other, _)| *other != file) {
            let seen = stamp(&file);
            self.files.push((file, seen));
        }
    }

    /// True once the files have changed and then stayed the same for one poll, so that a
    /// half-written file is not loaded.
    fn has_changed(&mut self) -> bool {
        let mut differs = false;
        for (file, seen) in &mut self.files {
            let now = stamp(file);
            differs |= std::mem::replace(seen, now) != now;
        }
        std::mem::replace(&mut self.is_changing, differs) && !differs
    }
}
