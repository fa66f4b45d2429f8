//! The environment variables that `edgewalk run` sets. None changes a pixel.

use std::env;
use std::fmt::Display;
use std::io::{self, Write};
use std::path::PathBuf;
use std::sync::LazyLock;

use edgewalk::{FileKind, SimdLevel, limits};

/// What a context reads when it is made.
#[derive(Clone, Copy)]
pub(crate) struct Settings {
    /// By default, one for each CPU that the caller may run on.
    pub(crate) threads: Option<usize>,
    pub(crate) simd: SimdLevel,
}

impl Settings {
    /// The error says what is wrong with a variable.
    pub(crate) fn from_environment() -> Result<Self, String> {
        let threads = variable("EDGEWALK_THREADS").map(|text| {
            let count =
                text.parse().ok().filter(|count| (1..=limits::THREADS as usize).contains(count));
            count.ok_or(format!(
                "EDGEWALK_THREADS is `{text}`, but must be from 1 to {}",
                limits::THREADS
            ))
        });
        let simd = variable("EDGEWALK_SIMD").map(|text| {
            let levels = [vec![SimdLevel::Auto], SimdLevel::available()].concat();
            let names = Vec::from_iter(levels.iter().map(SimdLevel::to_string));
            let level = names.iter().position(|name| *name == text).map(|index| levels[index]);
            level.ok_or(format!("EDGEWALK_SIMD is `{text}`, but this CPU has {}", names.join(", ")))
        });
        Ok(Self { threads: threads.transpose()?, simd: simd.transpose()?.unwrap_or_default() })
    }
}

/// Which frame is to be saved, and where.
#[derive(PartialEq, Eq)]
pub(crate) struct CaptureRequest {
    pub(crate) file: PathBuf,
    /// Without it, the first frame, and then any that the hotkey asks for.
    pub(crate) frame: Option<u64>,
}

impl CaptureRequest {
    /// The error says what is wrong with a variable.
    pub(crate) fn from_environment() -> Result<Option<Self>, String> {
        let Some(file) = env::var_os("EDGEWALK_CAPTURE").filter(|path| !path.is_empty()) else {
            return Ok(None);
        };
        let file = PathBuf::from(file);
        if FileKind::of(&file) != Some(FileKind::Capture) {
            let name = file.display();
            return Err(format!("EDGEWALK_CAPTURE is `{name}`, but must end in .capture"));
        }
        let frame = variable("EDGEWALK_FRAME").map(|text| {
            text.parse()
                .map_err(|_| format!("EDGEWALK_FRAME is `{text}`, but must be a number from 0"))
        });
        Ok(Some(Self { file, frame: frame.transpose()? }))
    }
}

fn variable(name: &str) -> Option<String> {
    Some(env::var_os(name)?.to_string_lossy().into_owned()).filter(|text| !text.is_empty())
}

/// Whether errors are to be printed.
pub(crate) fn is_debugging() -> bool {
    static IS_DEBUGGING: LazyLock<bool> =
        LazyLock::new(|| variable("EDGEWALK_DEBUG").is_some_and(|text| text != "0"));
    *IS_DEBUGGING
}

/// Prints a line in one write, so that threads do not mix theirs. There is nowhere to report a failure.
pub(crate) fn tell(message: impl Display) {
    io::stderr().write_all(format!("edgewalk: {message}\n").as_bytes()).ok();
}
