//! Reports a panic only if it ends the program.
//!
//! Some image decoders panic on a damaged file, and the library turns that into an error. Rust's
//! default hook would already have printed the panic, as if edgewalk had crashed.

use std::backtrace::{Backtrace, BacktraceStatus};
use std::panic::{self, UnwindSafe};
use std::sync::mpsc;

use crate::errors::report;

/// Runs `work`, and prints the panic messages only if a panic escapes from it.
pub(crate) fn with_deferred_reports<T>(work: impl FnOnce() -> T + UnwindSafe) -> T {
    let (sender, held) = mpsc::channel();
    panic::set_hook(Box::new(move |panic| {
        sender.send((panic.to_string(), Backtrace::capture())).ok();
    }));
    panic::catch_unwind(work).unwrap_or_else(|payload| {
        for (message, backtrace) in held.try_iter() {
            report("fault", &message);
            if backtrace.status() == BacktraceStatus::Captured {
                report("backtrace", &format_args!("\n{backtrace}"));
            }
        }
        panic::resume_unwind(payload)
    })
}
