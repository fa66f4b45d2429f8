//! Drawing the frames of one file, with their buffers and their warnings, under a progress bar.

use std::io;
use std::path::Path;
use std::time::Duration;

use edgewalk::inspect::BufferKind;
use edgewalk::{
    Counters, Error, Frame, OverwriteGuard, Refinement, Renderer, RendererKind, Result, Scene,
    Sequence, Solution,
};

use super::Arguments;
use super::names::Names;
use crate::progress::Progress;
use crate::{Outcome, output};

/// Where `--dump` writes, and the guard that keeps it from overwriting an input.
#[derive(Clone, Copy)]
pub(super) struct Dump<'a> {
    pub(super) folder: &'a Names,
    pub(super) guard: &'a OverwriteGuard,
}

pub(super) struct Studio<'a> {
    arguments: &'a Arguments,
    /// Each file has its own, so that none inherits the memory of a larger one.
    renderer: Renderer,
    file: &'a Path,
    sequence: &'a Sequence,
    dump: Option<Dump<'a>>,
    progress: Progress,
    /// Frames that are to be drawn, that have been, and that were blank.
    wanted: usize,
    drawn: usize,
    blank: usize,
    solution: Option<Solution>,
    frame: Frame,
    /// The pictures are wanted even if their counters cannot be printed, so the error waits.
    printing: io::Result<()>,
}

impl<'a> Studio<'a> {
    pub(super) fn new(
        arguments: &'a Arguments,
        file: &'a Path,
        sequence: &'a Sequence,
        dump: Option<Dump<'a>>,
        wanted: usize,
    ) -> Result<Self> {
        Ok(Self {
            arguments,
            renderer: arguments.machine.pipeline()?.into(),
            file,
            sequence,
            dump,
            progress: Progress::new(),
            wanted,
            drawn: 0,
            blank: 0,
            solution: None,
            frame: Frame::default(),
            printing: Ok(()),
        })
    }

    pub(super) fn finish(self) -> Outcome {
        Ok(self.printing?)
    }

    pub(super) fn take_picture(&mut self, number: u32) -> Result<Frame> {
        self.picture(number)?;
        Ok(std::mem::take(&mut self.frame))
    }

    pub(super) fn picture(&mut self, number: u32) -> Result<&Frame> {
        self.draw(number).map_err(|error| match error {
            Error::Invalid(cause) if self.sequence.frames() > 1 => {
                Error::Invalid(format!("{}: frame {number}: {cause}", self.file.display()))
            }
            error => error,
        })?;
        self.drawn += 1;
        Ok(&self.frame)
    }

    /// The light is found once, if nothing that it depends on moves.
    pub(super) fn solution(&mut self, number: u32) -> Result<&Solution> {
        let solution = match self.solution.take() {
            Some(solution) if self.sequence.moves_only_the_camera() => solution,
            _ => {
                let refinement = self.refined(&self.sequence.frame(number)?)?;
                let solution = refinement
                    .solution()
                    .ok_or(Error::Invalid("the scene has no solution".to_owned()))?;
                if self.drawn == 0 {
                    self.warn(&solution.warnings)?;
                }
                solution.clone()
            }
        };
        Ok(self.solution.insert(solution))
    }

    /// Does the slow part of a picture.
    fn refined(&mut self, scene: &Scene) -> Result<Refinement> {
        let mut refinement = match self.arguments.share.region {
            Some(region) => Refinement::of_region(scene, region)?,
            None => Refinement::new(scene)?,
        };
        let task = match scene.renderer {
            RendererKind::Ray => "tracing rays",
            RendererKind::Radiosity => "passing light",
            _ => "drawing",
        };
        self.progress.show(task, self.drawn as f64 / self.wanted as f64);
        while refinement.progress() < 1.0 {
            self.renderer.refine(&mut refinement, Duration::from_millis(250))?;
            self.progress
                .show(task, (self.drawn as f64 + refinement.progress()) / self.wanted as f64);
        }
        Ok(refinement)
    }

    fn draw(&mut self, number: u32) -> Result<()> {
        let mut scene = self.sequence.frame(number)?;
        if scene.renderer == RendererKind::Radiosity {
            scene = self.solution(number)?.scene.clone().with_camera(scene.camera);
        }
        let mut refinement = self.refined(&scene)?;
        let counters = match self.dump {
            Some(Dump { folder, guard }) => {
                self.inspect(&mut refinement, &folder.path(self.file, number), guard)?
            }
            None => self.renderer.develop(&refinement, &mut self.frame)?,
        };
        drop(refinement);
        match self.arguments.share.region {
            Some(region) => self.frame = self.frame.crop(region)?,
            None => self.look_for_something(&scene)?,
        }
        if self.arguments.counters && self.printing.is_ok() {
            self.printing =
                output::line_unless_closed(format_args!("{:#}", serde_json::json!(counters)));
        }
        Ok(())
    }

    fn inspect(
        &mut self,
        refinement: &mut Refinement,
        folder: &Path,
        guard: &OverwriteGuard,
    ) -> Result<Counters> {
        let kinds = self.arguments.buffers.as_deref();
        let inspection = self.renderer.inspect_refinement(
            refinement,
            kinds.unwrap_or(BufferKind::ALL),
            &mut self.frame,
        )?;
        let is_absent = |kind: &&BufferKind| {
            !matches!(kind, BufferKind::Vertices | BufferKind::Spans)
                && inspection.buffer(**kind).is_none()
        };
        let absent = kinds.into_iter().flatten().filter(is_absent).filter(|_| self.drawn == 0);
        self.warn(
            &absent
                .map(|kind| format!("under this renderer, the scene has no {}", kind.name()))
                .collect::<Vec<_>>(),
        )?;
        inspection.save_guarded(folder, guard).map(|()| inspection.counters)
    }

    /// Some frames of an animation may well be empty, but not all.
    fn look_for_something(&mut self, scene: &Scene) -> Result<()> {
        if self.blank < self.drawn {
            return Ok(());
        }
        let reason = match self.renderer.why_blank(scene, &self.frame) {
            Ok(None) => return Ok(()),
            Ok(Some(reason)) => reason,
            Err(Error::OutOfMemory { .. }) => {
                "or so it seems; there is too little memory to tell why"
            }
            Err(error) => return Err(error),
        };
        self.blank += 1;
        if self.blank < self.sequence.frames() as usize {
            Ok(())
        } else {
            self.warn(&[format!("nothing is visible: {reason}")])
        }
    }

    fn warn(&self, warnings: &[String]) -> Result<()> {
        let named: Vec<_> =
            warnings.iter().map(|warning| format!("{}: {warning}", self.file.display())).collect();
        self.progress.aside(|| self.arguments.overrides.strictness.judge(&named))
    }
}
