//! Telling of a panic only if it ends the program.
//!
//! Some picture decoders panic at a damaged file, and the library turns that into an error. Rust's own
//! hook would have printed it by then, as if edgewalk had crashed.

use std::backtrace::{Backtrace, BacktraceStatus};
use std::panic::{self, UnwindSafe};
use std::sync::mpsc;

use crate::report;

/// Runs `work`, and holds back what each panic says until one gets out of it.
pub(crate) fn held_back<T>(work: impl FnOnce() -> T + UnwindSafe) -> T {
    let (sender, held) = mpsc::channel();
    panic::set_hook(Box::new(move |panic| {
        sender.send((panic.to_string(), Backtrace::capture())).ok();
    }));
    panic::catch_unwind(work).unwrap_or_else(|payload| {
        for (words, backtrace) in held.try_iter() {
            report("fault", &words);
            if backtrace.status() == BacktraceStatus::Captured {
                report("backtrace", &format_args!("\n{backtrace}"));
            }
        }
        panic::resume_unwind(payload)
    })
}
