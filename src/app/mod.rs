//! What the command and the web page share: the tour, the viewer and the self-test.
//!
//! Nothing here knows a window system or a browser. A front end hands [`window::App`] its events, and
//! gets pixels back. All of it may change in any release.

mod assets;
mod input_kind;
pub mod selftest;
mod subject;
#[cfg(feature = "ui")]
pub mod tour;
pub mod variants;
#[cfg(feature = "ui")]
pub mod viewer;
#[cfg(feature = "ui")]
pub mod window;

pub use self::input_kind::InputKind;
pub use self::subject::{REPLAY_DIFFERS, Subject};
