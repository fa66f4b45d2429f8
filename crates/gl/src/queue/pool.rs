//! The worker threads. Contexts share them, and they end with the last context that has used them.
//!
//! A child process has none of its parent's threads, and a program may move itself to other CPUs. So a
//! pool belongs to one process and one set of CPUs, and is replaced when either changes.

use std::sync::{Arc, Mutex, Weak};
use std::{mem, process, thread};

use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::ffi::affinity::Affinity;
use crate::threads::IS_IN_DRIVER;

#[derive(Clone, Copy, PartialEq, Eq)]
struct Key {
    process: u32,
    affinity: Affinity,
    threads: Option<usize>,
}

/// One context's hold on a pool.
#[derive(Default)]
pub(super) struct Workers(Option<(Key, Option<Arc<ThreadPool>>)>);

impl Workers {
    /// `None` if the caller is to work alone, as it also does if no thread can be started.
    pub(super) fn pool(&mut self, threads: Option<usize>) -> Option<Arc<ThreadPool>> {
        let key = Key { process: process::id(), affinity: Affinity::of_caller(), threads };
        if self.0.as_ref().is_none_or(|(held, _)| *held != key) {
            *self = Self(Some((key, find_or_start(key))));
        }
        self.0.as_ref()?.1.clone()
    }
}

impl Drop for Workers {
    fn drop(&mut self) {
        // Ending a pool wakes its threads, whose locks a fork may have copied in any state.
        mem::forget(self.0.take_if(|(key, _)| key.process != process::id()));
    }
}

fn find_or_start(key: Key) -> Option<Arc<ThreadPool>> {
    static POOLS: Mutex<Vec<(Key, Weak<ThreadPool>)>> = Mutex::new(Vec::new());
    let count = key
        .threads
        .or_else(|| Some(thread::available_parallelism().ok()?.get()))
        .filter(|&count| count > 1)?;
    // It never waits, since after a fork the lock's holder may not exist. The pool is then not shared.
    let mut pools = POOLS.try_lock().ok();
    if let Some(pools) = &mut pools {
        pools.retain(|(_, pool)| pool.strong_count() > 0);
        if let Some(pool) =
            pools.iter().filter(|(known, _)| *known == key).find_map(|(_, pool)| pool.upgrade())
        {
            return Some(pool);
        }
    }
    let builder = ThreadPoolBuilder::new()
        .num_threads(count)
        .thread_name(|number| format!("edgewalk-{number}"));
    let pool = Arc::new(builder.start_handler(|_| IS_IN_DRIVER.set(true)).build().ok()?);
    if let Some(pools) = &mut pools {
        pools.push((key, Arc::downgrade(&pool)));
    }
    Some(pool)
}
