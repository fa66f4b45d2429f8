//! The pieces that the text reports are made of.

use std::fmt::{self, Display, Formatter};

const FACES: [&str; 6] = ["+x", "-x", "+y", "-y", "+z", "-z"];

pub(super) fn numbers<T: Display>(values: &[T]) -> String {
    let texts: Vec<_> =
        values.iter().map(|value| format!("{value:.3}").replace("-0.000", "0.000")).collect();
    texts.join(" ")
}

/// Alpha is left out if it is opaque.
pub(super) fn levels([red, green, blue, alpha]: [u8; 4]) -> String {
    if alpha == u8::MAX {
        format!("{red} {green} {blue}")
    } else {
        format!("{red} {green} {blue}, alpha {alpha}")
    }
}

pub(super) fn color(color: [f32; 4]) -> String {
    let rgb = numbers(&color[..3]);
    if color[3] == 1.0 { rgb } else { format!("{rgb}, alpha {:.3}", color[3]) }
}

pub(super) fn on_face(face: Option<u32>) -> String {
    face.and_then(|face| FACES.get(face as usize))
        .map(|name| format!(" of face {name}"))
        .unwrap_or_default()
}

/// One indented line, with its name in a column.
pub(super) fn line(formatter: &mut Formatter, name: &str, text: impl Display) -> fmt::Result {
    write!(formatter, "\n    {name:<13} {text}")
}

/// An enum's value as scene files spell it.
pub(super) fn serde_name(value: &impl serde::Serialize) -> String {
    serde_json::to_value(value)
        .ok()
        .and_then(|value| value.as_str().map(str::to_owned))
        .unwrap_or_default()
}
