//! Choosing among the configurations, which EGL and GLX do alike.

use std::cmp::Reverse;

use crate::window::config::Config;

/// How a requested value is held against a configuration's.
#[derive(Clone, Copy)]
pub(super) enum Criterion {
    AtLeast,
    Exact,
    /// It must have all the requested bits.
    Mask,
    Ignored,
}

impl Criterion {
    pub(super) fn accepts(self, wanted: i32, found: i32) -> bool {
        const DONT_CARE: i32 = -1;
        match self {
            _ if wanted == DONT_CARE => true,
            Self::AtLeast => found >= wanted,
            Self::Exact => found == wanted,
            Self::Mask => found & wanted == wanted,
            Self::Ignored => true,
        }
    }
}

/// The configurations that suit, from the best. A 16-bit z-buffer comes only after the 24-bit ones.
pub(super) fn choose(suits: impl Fn(Config) -> bool) -> Vec<Config> {
    let mut chosen = Vec::from_iter(Config::all().iter().copied().filter(|&config| suits(config)));
    chosen.sort_by_key(|config| Reverse(config.depth != 16));
    chosen
}
