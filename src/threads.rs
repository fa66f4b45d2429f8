//! Spreading independent jobs over threads. No result may depend on which thread ran a job.

use std::sync::{Mutex, MutexGuard, PoisonError};

use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::error::{Error, Result, require};
use crate::limits;

/// Where jobs run.
#[derive(Debug, Default)]
pub(crate) enum Threads {
    /// In the rayon pool that the caller is in, or else the global one.
    #[default]
    Ambient,
    /// On the calling thread alone.
    Caller,
    Own(ThreadPool),
}

impl Threads {
    pub(crate) fn new(count: usize) -> Result<Self> {
        require!(count > 0, "the number of threads must be at least 1");
        limits::check("the number of threads", count, limits::THREADS)?;
        if count == 1 {
            return Ok(Self::Caller);
        }
        let pool = ThreadPoolBuilder::new().num_threads(count).build();
        pool.map(Self::Own)
            .map_err(|cause| Error::Unavailable(format!("cannot start {count} threads: {cause}")))
    }

    pub(crate) fn count(&self) -> usize {
        match self {
            Self::Ambient => rayon::current_num_threads(),
            Self::Caller => 1,
            Self::Own(pool) => pool.current_num_threads(),
        }
    }

    /// Moves into the pool for the length of `work`, so that its phases do not each wake the caller.
    pub(crate) fn enter<R: Send>(&self, work: impl FnOnce() -> R + Send) -> R {
        match self {
            Self::Ambient => rayon::scope(|_| work()),
            Self::Caller => work(),
            Self::Own(pool) => pool.install(work),
        }
    }

    /// Calls `work` with each job and its number.
    pub(crate) fn for_each<Job: Send>(
        &self,
        jobs: &mut [Job],
        work: impl Fn(usize, &mut Job) + Sync,
    ) {
        self.run(jobs, || (), |(), number, job| work(number, job));
    }

    /// Fills an empty list with `convert` of each item.
    pub(crate) fn map_into<'a, T: Sync, R: Send>(
        &self,
        items: &'a [T],
        results: &mut Vec<R>,
        convert: impl Fn(&'a T) -> R + Sync + Send,
    ) {
        /// Fewer are done sooner than another thread can be woken.
        const WORTH_SHARING: usize = 64;
        if matches!(self, Self::Caller) || items.len() < WORTH_SHARING {
            return results.extend(items.iter().map(convert));
        }
        self.enter(|| {
            items.par_iter().with_min_len(WORTH_SHARING).map(convert).collect_into_vec(results)
        });
    }

    /// Calls `work` with each job and a workspace that no other thread is using.
    pub(crate) fn for_each_with<Job: Send, T: Default + Send>(
        &self,
        jobs: &mut [Job],
        spares: &Spares<T>,
        work: impl Fn(&mut T, &mut Job) + Sync,
    ) {
        self.run(
            jobs,
            || spares.lend(),
            |loan, _, job| work(loan.workspace.get_or_insert_default(), job),
        );
    }

    fn run<Job: Send, Scratch>(
        &self,
        jobs: &mut [Job],
        scratch: impl Fn() -> Scratch + Sync,
        work: impl Fn(&mut Scratch, usize, &mut Job) + Sync,
    ) {
        /// Enough that no thread idles for long at the end.
        const PORTIONS_PER_THREAD: usize = 32;
        if matches!(self, Self::Caller) || jobs.len() < 2 {
            let mut scratch = scratch();
            return jobs
                .iter_mut()
                .enumerate()
                .for_each(|(number, job)| work(&mut scratch, number, job));
        }
        let portion = (jobs.len() / (self.count() * PORTIONS_PER_THREAD)).max(1);
        self.enter(|| {
            let numbered = jobs.par_iter_mut().enumerate().with_max_len(portion);
            numbered.for_each_init(&scratch, |scratch, (number, job)| work(scratch, number, job));
        });
    }
}

/// Workspaces that are kept from one frame to the next: as many as were ever in use at once.
#[derive(Default)]
pub(crate) struct Spares<T>(Mutex<Vec<Box<T>>>);

struct Loan<'a, T> {
    workspace: Option<Box<T>>,
    lender: &'a Spares<T>,
}

impl<T> Spares<T> {
    fn idle(&self) -> MutexGuard<'_, Vec<Box<T>>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn lend(&self) -> Loan<'_, T> {
        Loan { workspace: self.idle().pop(), lender: self }
    }
}

impl<T> Drop for Loan<'_, T> {
    fn drop(&mut self) {
        self.lender.idle().extend(self.workspace.take());
    }
}
