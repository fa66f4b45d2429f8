//! A monotonic clock, for time slices and stage times. No picture depends on it.

use std::time::Duration;

/// The time since some fixed moment.
#[cfg(not(target_os = "unknown"))]
pub fn now() -> Duration {
    use std::sync::LazyLock;
    use std::time::Instant;
    static START: LazyLock<Instant> = LazyLock::new(Instant::now);
    START.elapsed()
}

/// The time since some fixed moment. WebAssembly has no clock of its own, so this one stands still
/// until the host [supplies](set_source) one.
#[cfg(target_os = "unknown")]
pub fn now() -> Duration {
    SOURCE.get().map_or(Duration::ZERO, |source| source())
}

#[cfg(target_os = "unknown")]
static SOURCE: std::sync::OnceLock<fn() -> Duration> = std::sync::OnceLock::new();

/// Only the first call has an effect.
#[cfg(target_os = "unknown")]
pub fn set_source(source: fn() -> Duration) {
    SOURCE.get_or_init(|| source);
}

/// The time since an earlier [`now`].
pub(crate) fn since(start: Duration) -> Duration {
    now().saturating_sub(start)
}
