//! The captures of the driver's test programs, embedded in the executable.

use crate::{Capture, Error, Result};

macro_rules! built_in {
    ($($name:literal),* $(,)?) => {
        &[$(($name, include_bytes!(concat!(
            env!("CARGO_MANIFEST_DIR"), "/tests/captures/format-1/", $name, ".capture"
        )))),*]
    };
}

static FILES: &[(&str, &[u8])] = built_in![
    "accumulation",
    "arrays",
    "blending",
    "combiners",
    "depth-map",
    "evaluators",
    "filters",
    "lighting",
    "lines-and-points",
    "multisampling",
    "pixel-rectangles",
    "random-0-0",
    "random-1-0",
    "random-2-0",
    "random-2-1",
    "random-3-0",
    "random-4-0",
    "random-5-0",
    "random-6-0",
    "random-7-0",
    "shadow-map",
    "smoothing",
    "texgen",
    "two-buffers"
];

pub(super) fn load(name: &str) -> Result<Capture> {
    let file = FILES.iter().find(|(known, _)| *known == name);
    let (_, bytes) =
        file.ok_or_else(|| Error::Invalid(format!("no capture {name} is built in")))?;
    Capture::load_from_memory(format!("{name}.capture"), bytes)
}
