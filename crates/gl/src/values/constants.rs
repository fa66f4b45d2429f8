//! The names of OpenGL's constants.

use crate::gl;

/// A constant's name, for a message. Many share the smallest values, so those stay numbers.
pub(crate) fn name_of(value: u32) -> String {
    let names = gl::NAMES.iter().filter(|(known, _)| *known == value && value > 0xFF);
    match names.min_by_key(|(_, name)| name.len()) {
        Some((_, name)) => format!("GL_{name}"),
        None => format!("{value:#06x}"),
    }
}
