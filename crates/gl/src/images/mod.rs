//! Images: as the driver stores them, as they lie in the program's memory, and on their way between.
//!
//! ```text
//! client (unpack) or region -> transfer -> surface, or pack
//! ```

pub(crate) mod client;
pub(crate) mod format;
pub(crate) mod layout;
pub(crate) mod modes;
pub(crate) mod pack;
pub(crate) mod region;
pub(crate) mod surface;
pub(crate) mod transfer;
mod unpack;
