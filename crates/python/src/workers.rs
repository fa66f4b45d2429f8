//! Runs the library's work on threads of its own, while the caller waits without the GIL.
//!
//! The caller wakes now and then to run Python's signal handlers, so Ctrl-C answers at once. Rayon's
//! global pool is never started, since a forked child would wait for threads that it does not have.

use std::panic::{self, AssertUnwindSafe};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;
use std::{mem, process, thread};

use edgewalk::{Error, Refinement, Renderer, Result, limits};
use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::convert::exception;

/// How long a signal or a cancellation may go unnoticed.
const POLL_INTERVAL: Duration = Duration::from_millis(50);

/// What one call at a time draws with. Calls from several Python threads each get their own.
struct Workers {
    pool: ThreadPool,
    renderer: Box<Renderer>,
}

struct IdleWorkers {
    /// The process that started them.
    process: u32,
    /// `None` is one for each core.
    threads: Option<usize>,
    workers: Vec<Workers>,
}

/// The lock is only ever held with the GIL, so no other thread holds it at a fork.
fn idle_workers(_: Python<'_>) -> MutexGuard<'static, IdleWorkers> {
    static IDLE: Mutex<IdleWorkers> =
        Mutex::new(IdleWorkers { process: 0, threads: None, workers: Vec::new() });
    let mut idle = IDLE.lock().unwrap_or_else(PoisonError::into_inner);
    if mem::replace(&mut idle.process, process::id()) != process::id() {
        // Ending a pool wakes its threads, whose locks a fork may have copied in any state.
        mem::forget(mem::take(&mut idle.workers));
    }
    idle
}

#[pyfunction]
pub(crate) fn set_threads(py: Python<'_>, count: Option<usize>) -> PyResult<()> {
    if count.is_some_and(|count| !(1..=limits::THREADS as usize).contains(&count)) {
        let most = limits::THREADS;
        return Err(PyValueError::new_err(format!(
            "the number of threads must be from 1 to {most}"
        )));
    }
    let mut idle = idle_workers(py);
    idle.threads = count;
    idle.workers.clear();
    Ok(())
}

fn start(threads: Option<usize>) -> PyResult<Workers> {
    let count = threads.unwrap_or_else(|| thread::available_parallelism().map_or(1, usize::from));
    let builder = ThreadPoolBuilder::new()
        .num_threads(count)
        .thread_name(|number| format!("edgewalk-{number}"));
    let pool = builder.build().map_err(|cause| {
        PyRuntimeError::new_err(format!("cannot start {count} threads: {cause}"))
    })?;
    Ok(Workers { pool, renderer: Box::default() })
}

/// What a job works with.
pub(crate) struct Job {
    pub(crate) renderer: Box<Renderer>,
    is_cancelled: Arc<AtomicBool>,
}

impl Job {
    /// Runs a slow render to its end, unless the caller stops waiting for it.
    pub(crate) fn complete(&mut self, refinement: &mut Refinement) -> Result<()> {
        while refinement.progress() < 1.0 {
            if self.is_cancelled.load(Ordering::Relaxed) {
                return Err(Error::Unavailable("the render was interrupted".to_owned()));
            }
            self.renderer.refine(refinement, 4 * POLL_INTERVAL)?;
        }
        Ok(())
    }
}

/// If a signal handler raises, the work is abandoned with its threads, which end when it does.
pub(crate) fn run<T: Send + 'static>(
    py: Python<'_>,
    work: impl FnOnce(&mut Job) -> Result<T> + Send + 'static,
) -> PyResult<T> {
    let (threads, idle) = {
        let mut idle = idle_workers(py);
        (idle.threads, idle.workers.pop())
    };
    let Workers { pool, renderer } = idle.map_or_else(|| start(threads), Ok)?;
    let is_cancelled = Arc::new(AtomicBool::new(false));
    let mut job = Job { renderer, is_cancelled: Arc::clone(&is_cancelled) };
    let (sender, mut receiver) = mpsc::sync_channel(1);
    pool.spawn(move || {
        let outcome = panic::catch_unwind(AssertUnwindSafe(|| work(&mut job)));
        // Nobody receives it after an interruption.
        sender.send((outcome, job.renderer)).ok();
    });
    let (outcome, renderer) = loop {
        let receiver = &mut receiver;
        match py.detach(move || receiver.recv_timeout(POLL_INTERVAL)) {
            Ok(received) => break received,
            Err(RecvTimeoutError::Timeout) => {
                py.check_signals().inspect_err(|_| is_cancelled.store(true, Ordering::Relaxed))?;
            }
            Err(RecvTimeoutError::Disconnected) => {
                return Err(PyRuntimeError::new_err("a render thread ended without a result"));
            }
        }
    };
    let result = outcome.unwrap_or_else(|payload| panic::resume_unwind(payload));
    let mut idle = idle_workers(py);
    if idle.threads == threads {
        idle.workers.push(Workers { pool, renderer });
    }
    drop(idle);
    result.map_err(exception)
}
