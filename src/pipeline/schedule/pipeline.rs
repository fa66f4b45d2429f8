//! The chip as its users hold it.

use std::fmt;
use std::time::Duration;

use super::machine::{Machine, Submission};
use crate::error::Result;
use crate::frame::{Frame, Plane};
use crate::pipeline::command::list::CommandList;
use crate::pipeline::command::recorder::Recorder;
use crate::pipeline::command::run_mode::RunMode;
use crate::pipeline::counters::Counters;
use crate::pipeline::debug::candidates::without_rejection;
use crate::pipeline::debug::observer::{Observer, Scope};
use crate::pipeline::stage_times::StageTimes;
use crate::simd::{InstructionSet, SimdLevel};
use crate::threads::Threads;

/// The chip. It keeps its working memory from one pass to the next, but no state.
pub struct Pipeline {
    pub(crate) set: InstructionSet,
    pub(crate) threads: Threads,
    pub(super) machine: Machine,
    recorder: Recorder,
    /// The z-buffer of a render target that has none.
    pub(super) spare_depths: Option<Plane<f32>>,
}

impl Default for Pipeline {
    fn default() -> Self {
        Self::new()
    }
}

impl Pipeline {
    /// A pipeline on the widest instruction set, which works in the caller's rayon pool.
    pub fn new() -> Self {
        Self {
            set: InstructionSet::widest(),
            threads: Threads::default(),
            machine: Machine::default(),
            recorder: Recorder::default(),
            spare_depths: None,
        }
    }

    /// Works on this many threads of its own. With 1, it starts none and works on the caller's.
    ///
    /// # Errors
    /// A count of zero or past [`limits::THREADS`](crate::limits::THREADS), or threads that will not start.
    pub fn with_threads(self, count: usize) -> Result<Self> {
        Ok(Self { threads: Threads::new(count)?, ..self })
    }

    /// Works with this instruction set.
    ///
    /// # Errors
    /// The CPU lacks it.
    pub fn with_simd(self, level: SimdLevel) -> Result<Self> {
        Ok(Self { set: InstructionSet::new(level)?, ..self })
    }

    /// The instruction set in use; never [`SimdLevel::Auto`].
    pub fn simd(&self) -> SimdLevel {
        self.set.level()
    }

    /// The number of threads in use.
    pub fn threads(&self) -> usize {
        self.threads.count()
    }

    /// Runs a command list. Like [`registers`](crate::registers), it is not yet a promise.
    ///
    /// # Errors
    /// A register outside its range, which leaves the frame untouched, or too little memory.
    #[doc(hidden)]
    pub fn execute(&mut self, list: &CommandList, frame: &mut Frame) -> Result<Counters> {
        self.execute_for(None, list, frame)
    }

    /// The same, perhaps in view of an observer.
    pub(crate) fn execute_for(
        &mut self,
        observer: Option<&dyn Observer>,
        list: &CommandList,
        frame: &mut Frame,
    ) -> Result<Counters> {
        list.prepare(&self.threads)?;
        let candidates;
        let (mode, list) = match observer.map(Observer::scope) {
            None => (RunMode::Draw, list),
            Some(Scope::Surfaces(varyings)) => (RunMode::Surfaces(varyings), list),
            Some(Scope::Picture) => (RunMode::Observe, list),
            Some(Scope::Pixel(pixel)) => (RunMode::Replay(pixel), list),
            Some(Scope::Candidates(pixel)) => {
                candidates = without_rejection(list);
                (RunMode::Replay(pixel), &candidates)
            }
        };
        if list.needs_stencil_buffer() {
            frame.add_stencils()?;
        }
        frame.space = list.format.space;
        let submission = Submission { list, set: self.set, threads: &self.threads, mode, observer };
        self.threads.enter(|| self.machine.run(submission, frame))
    }

    /// Lets a front end record into a list whose memory is kept, and runs that.
    pub(crate) fn record_and_execute(
        &mut self,
        observer: Option<&dyn Observer>,
        frame: &mut Frame,
        record: impl FnOnce(&mut Recorder, &Threads) -> Result<()> + Send,
    ) -> Result<Counters> {
        let mut recorder = std::mem::take(&mut self.recorder);
        let threads = &self.threads;
        let counters = threads
            .enter(|| record(&mut recorder, threads))
            .and_then(|()| self.execute_for(observer, &recorder.list, frame));
        // This lets go of its meshes, textures and shadow maps.
        recorder.list.reset_on(&self.threads);
        self.recorder = recorder;
        counters
    }

    /// Counts work that was done beside the pipeline, given how its jobs spent their time.
    pub(crate) fn add_times(&mut self, elapsed: Duration, jobs: impl Iterator<Item = StageTimes>) {
        self.machine.times.add_bands(elapsed, jobs);
    }

    /// The time spent in each stage since this was last called.
    pub fn take_stage_times(&mut self) -> StageTimes {
        std::mem::take(&mut self.machine.times)
    }
}

impl fmt::Debug for Pipeline {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Pipeline")
            .field("simd", &self.simd())
            .field("threads", &self.threads)
            .finish_non_exhaustive()
    }
}
