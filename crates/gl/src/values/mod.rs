//! What crosses the API: errors, enums, arguments and results.

pub(crate) mod constants;
pub(crate) mod enums;
pub(crate) mod error;
pub(crate) mod parameters;
pub(crate) mod scalar;
pub(crate) mod value;
