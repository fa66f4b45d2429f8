//! A progress bar, on a terminal only, and only for work that takes a while.

use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

const STEPS: u64 = 1000;

pub(crate) struct Progress {
    bar: ProgressBar,
    start: Instant,
}

impl Progress {
    pub(crate) fn new() -> Self {
        let style = ProgressStyle::with_template("{msg:14} {bar:40} {percent:>3}%")
            .unwrap_or(ProgressStyle::default_bar());
        Self { bar: ProgressBar::new(STEPS).with_style(style), start: Instant::now() }
    }

    /// Hides the bar while `work` prints.
    pub(crate) fn suspend<R>(&self, work: impl FnOnce() -> R) -> R {
        if self.bar.message().is_empty() { work() } else { self.bar.suspend(work) }
    }

    /// `done` is from 0 to 1.
    pub(crate) fn show(&self, task: &'static str, done: f64) {
        if self.start.elapsed() > Duration::from_millis(200) {
            self.bar.set_position((done * STEPS as f64) as u64);
            self.bar.set_message(task);
            if done >= 1.0 {
                // Bypass the bar's rate limit, which could drop the final update.
                self.bar.force_draw();
            }
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}
