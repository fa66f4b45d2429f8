//! Recording one command list on all threads.
//!
//! Each job records a range of a front end's items into a list of its own, and the lists are joined in
//! order. The result draws what one thread's list would. It only repeats some blocks where two meet.

use std::ops::{Add, Range};

use super::list::{BlockIndices, CommandList, Draw};
use crate::error::Result;
use crate::threads::Threads;

/// A list, and the memory that recording keeps from one frame to the next.
#[derive(Default)]
pub(crate) struct Recorder {
    pub(crate) list: CommandList,
    parts: Vec<CommandList>,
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
        self.parts.resize_with(job_count.max(self.parts.len()), CommandList::default);
        let parts = &mut self.parts[..job_count];
        let mut jobs = Vec::from_iter(parts.iter_mut().map(|part| (part, Ok(()))));
        threads.for_each(&mut jobs, |index, (part, result)| {
            *result = record(part, index * size..count.min((index + 1) * size));
        });
        let result = jobs.into_iter().try_for_each(|(_, result)| result);
        self.list.append(threads, parts);
        threads.for_each(parts, |_, part| part.reset());
        result
    }
}

impl CommandList {
    /// Appends the draws of lists that have no clear, each with its state.
    fn append(&mut self, threads: &Threads, others: &[Self]) {
        fn parts<T>(lists: &[CommandList], of: fn(&CommandList) -> &Vec<T>) -> Vec<&[T]> {
            lists.iter().map(|list| &of(list)[..]).collect()
        }
        // Where each list's items will start.
        let mut starts = vec![Lengths::of(self)];
        for other in others {
            starts.push(starts[starts.len() - 1] + Lengths::of(other));
        }
        self.blocks.append(threads, others);
        threads.concatenate(&mut self.meshes, &parts(others, |list| &list.meshes), |_, mesh| {
            mesh.clone()
        });
        threads.concatenate(
            &mut self.states,
            &parts(others, |list| &list.states),
            |part, &state| state + starts[part].blocks,
        );
        threads.concatenate(&mut self.draws, &parts(others, |list| &list.draws), |part, &draw| {
            let Lengths { meshes, states, draws, .. } = starts[part];
            Draw {
                mesh: draw.mesh + meshes,
                state: draw.state + states,
                number: draw.number + draws,
                ..draw
            }
        });
        self.extend_section();
    }
}

/// How many items of each kind a list has.
#[derive(Clone, Copy)]
struct Lengths {
    blocks: BlockIndices,
    states: u32,
    meshes: u32,
    draws: u32,
}

impl Lengths {
    fn of(list: &CommandList) -> Self {
        Self {
            blocks: list.blocks.lengths(),
            states: list.states.len() as u32,
            meshes: list.meshes.len() as u32,
            draws: list.draws.len() as u32,
        }
    }
}

impl Add for Lengths {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self {
            blocks: self.blocks + other.blocks,
            states: self.states + other.states,
            meshes: self.meshes + other.meshes,
            draws: self.draws + other.draws,
        }
    }
}
