//! Spreading independent jobs over threads. No result may depend on which thread ran a job.

use std::cmp::Ordering;
use std::mem::needs_drop;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::error::{Error, Result, require};
use crate::limits;

/// Fewer items take less time than waking another thread.
const MIN_PARALLEL_ITEMS: usize = 64;

/// Where jobs run.
#[derive(Debug, Default)]
pub(crate) enum Threads {
    /// In the rayon pool that the caller is in, or else the global one.
    #[default]
    Ambient,
    /// On the calling thread alone.
    Caller,
    Own(Arc<ThreadPool>),
}

impl Threads {
    pub(crate) fn new(count: usize) -> Result<Self> {
        require!(count > 0, "the number of threads must be at least 1");
        limits::check("the number of threads", count, limits::THREADS)?;
        if count == 1 {
            return Ok(Self::Caller);
        }
        let pool = ThreadPoolBuilder::new().num_threads(count).build();
        pool.map(|pool| Self::Own(Arc::new(pool)))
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

    /// Where to do a few nanoseconds of work for each of so many items.
    pub(crate) fn for_light_work(&self, items: usize) -> &Self {
        if items < 32 * MIN_PARALLEL_ITEMS { &Self::Caller } else { self }
    }

    /// Calls `work` with each job and its index.
    pub(crate) fn for_each<Job: Send>(
        &self,
        jobs: &mut [Job],
        work: impl Fn(usize, &mut Job) + Sync,
    ) {
        self.run(jobs, || (), |(), index, job| work(index, job));
    }

    /// Fills an empty list with `convert` of each item.
    pub(crate) fn map_into<'a, T: Sync, R: Send>(
        &self,
        items: &'a [T],
        results: &mut Vec<R>,
        convert: impl Fn(&'a T) -> R + Sync + Send,
    ) {
        if !self.is_worth_sharing(items.len()) {
            return results.extend(items.iter().map(convert));
        }
        self.enter(|| {
            items.par_iter().with_min_len(MIN_PARALLEL_ITEMS).map(convert).collect_into_vec(results)
        });
    }

    /// Combines `convert` of each item, in their order. `combine` must be exactly associative, as a
    /// minimum is and a sum of floats is not.
    pub(crate) fn reduce<T: Sync, R: Copy + Send + Sync>(
        &self,
        items: &[T],
        identity: R,
        convert: impl Fn(&T) -> R + Sync + Send,
        combine: impl Fn(R, R) -> R + Sync + Send,
    ) -> R {
        if !self.is_worth_sharing(items.len()) {
            return items.iter().map(convert).fold(identity, combine);
        }
        let converted = items.par_iter().with_min_len(MIN_PARALLEL_ITEMS).map(convert);
        self.enter(|| converted.reduce(|| identity, combine))
    }

    /// The first error that `check` finds among the items.
    pub(crate) fn try_each<T: Sync>(
        &self,
        items: &[T],
        check: impl Fn(&T) -> Result<()> + Sync + Send,
    ) -> Result<()> {
        if !self.shares_light_work(items.len()) {
            return items.iter().try_for_each(check);
        }
        self.enter(|| items.par_iter().find_map_first(|item| check(item).err())).map_or(Ok(()), Err)
    }

    /// Appends the items of all the parts. `convert` is also given the number of an item's part.
    pub(crate) fn concatenate<T: Send + Sync>(
        &self,
        list: &mut Vec<T>,
        parts: &[&[T]],
        convert: impl Fn(usize, &T) -> T + Sync + Send,
    ) {
        let ends = Vec::from_iter(parts.iter().scan(0, |end, part| {
            *end += part.len();
            Some(*end)
        }));
        let total = ends.last().copied().unwrap_or(0);
        let item = |index: usize| {
            let part = ends.partition_point(|&end| end <= index);
            convert(part, &parts[part][index + parts[part].len() - ends[part]])
        };
        if !self.shares_light_work(total) {
            return list.extend((0..total).map(item));
        }
        self.enter(|| list.par_extend((0..total).into_par_iter().map(item)));
    }

    /// Drops a list's items, and keeps its memory.
    pub(crate) fn clear<T: Send>(&self, list: &mut Vec<T>) {
        if needs_drop::<T>() && self.shares_light_work(list.len()) {
            self.enter(|| list.par_drain(..).for_each(drop));
        }
        list.clear();
    }

    /// What `expand` makes of each item and its index, in their order.
    pub(crate) fn collect<'a, T: Sync, R: Send, Results: Iterator<Item = R>>(
        &self,
        items: &'a [T],
        expand: impl Fn((usize, &'a T)) -> Results + Sync + Send,
    ) -> Vec<R> {
        if !self.is_worth_sharing(items.len()) {
            return items.iter().enumerate().flat_map(expand).collect();
        }
        let indexed = items.par_iter().enumerate().with_min_len(MIN_PARALLEL_ITEMS);
        self.enter(|| indexed.flat_map_iter(expand).collect())
    }

    /// Equal items keep their order.
    pub(crate) fn sort<T: Send>(
        &self,
        items: &mut [T],
        compare: impl Fn(&T, &T) -> Ordering + Sync + Send,
    ) {
        if !self.is_worth_sharing(items.len()) {
            return items.sort_by(compare);
        }
        self.enter(|| items.par_sort_by(compare));
    }

    fn shares_light_work(&self, items: usize) -> bool {
        self.for_light_work(items).is_worth_sharing(items)
    }

    fn is_worth_sharing(&self, items: usize) -> bool {
        !matches!(self, Self::Caller) && items >= MIN_PARALLEL_ITEMS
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
            || spares.acquire(),
            |guard, _, job| work(guard.workspace.get_or_insert_default(), job),
        );
    }

    fn run<Job: Send, Scratch>(
        &self,
        jobs: &mut [Job],
        scratch: impl Fn() -> Scratch + Sync,
        work: impl Fn(&mut Scratch, usize, &mut Job) + Sync,
    ) {
        /// Enough that no thread idles for long at the end.
        const CHUNKS_PER_THREAD: usize = 32;
        if matches!(self, Self::Caller) || jobs.len() < 2 {
            let mut scratch = scratch();
            return jobs
                .iter_mut()
                .enumerate()
                .for_each(|(index, job)| work(&mut scratch, index, job));
        }
        let chunk_size = (jobs.len() / (self.count() * CHUNKS_PER_THREAD)).max(1);
        self.enter(|| {
            let indexed = jobs.par_iter_mut().enumerate().with_max_len(chunk_size);
            indexed.for_each_init(&scratch, |scratch, (index, job)| work(scratch, index, job));
        });
    }
}

/// A pool of workspaces that are kept from one frame to the next: as many as were ever in use at
/// once.
#[derive(Default)]
pub(crate) struct Spares<T>(Mutex<Vec<Box<T>>>);

/// Returns a workspace to its pool when dropped.
struct PoolGuard<'a, T> {
    workspace: Option<Box<T>>,
    pool: &'a Spares<T>,
}

impl<T> Spares<T> {
    fn idle(&self) -> MutexGuard<'_, Vec<Box<T>>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn acquire(&self) -> PoolGuard<'_, T> {
        PoolGuard { workspace: self.idle().pop(), pool: self }
    }
}

impl<T> Drop for PoolGuard<'_, T> {
    fn drop(&mut self) {
        self.pool.idle().extend(self.workspace.take());
    }
}
