//! Recording one command list on all threads.
//!
//! Each job records a range of a front end's items into a list of its own, and the lists are joined in
//! order. The result is the list that one thread would have recorded.

use std::ops::Range;

use super::list::CommandList;
use crate::error::Result;
use crate::threads::Threads;

/// A list, and the memory that recording keeps from one frame to the next.
#[derive(Default)]
pub(crate) struct Recorder {
    pub(crate) list: CommandList,
    jobs: Vec<Job>,
}

#[derive(Default)]
struct Job {
    list: CommandList,
    result: Option<Result<()>>,
}

impl Recorder {
    /// Appends the draws that `record` makes of `count` items. It must set every block that they use.
    pub(crate) fn record_draws(
        &mut self,
        threads: &Threads,
        count: usize,
        record: impl Fn(&mut CommandList, Range<usize>) -> Result<()> + Sync,
    ) -> Result<()> {
        const MIN_JOB: usize = 256;
        const JOBS_PER_THREAD: usize = 4;
        if count < 2 * MIN_JOB || threads.count() == 1 {
            return record(&mut self.list, 0..count);
        }
        let size = count.div_ceil(threads.count() * JOBS_PER_THREAD).max(MIN_JOB);
        let job_count = count.div_ceil(size);
        self.jobs.resize_with(job_count.max(self.jobs.len()), Job::default);
        let jobs = &mut self.jobs[..job_count];
        threads.for_each(jobs, |index, job| {
            job.result = Some(record(&mut job.list, index * size..count.min((index + 1) * size)));
        });
        jobs.iter_mut().for_each(|job| self.list.append(&mut job.list));
        jobs.iter_mut().filter_map(|job| job.result.take()).collect()
    }
}
