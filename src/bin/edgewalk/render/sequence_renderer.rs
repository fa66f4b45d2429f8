//! Renders the frames of one input file, with buffer dumps, warnings and a progress bar.

use std::io;
use std::path::Path;
use std::time::Duration;

use edgewalk::inspect::BufferKind;
use edgewalk::{
    Counters, Error, Frame, OverwriteGuard, Refinement, Renderer, RendererKind, Result, Scene,
    Sequence, Solution,
};

use super::Arguments;
use super::path_template::PathTemplate;
use crate::progress::Progress;
use crate::{CommandResult, output};

/// Where `--dump` writes, and the guard that keeps it from overwriting an input.
#[derive(Clone, Copy)]
pub(super) struct Dump<'a> {
    pub(super) folder: &'a PathTemplate,
    pub(super) guard: &'a OverwriteGuard,
}

pub(super) struct SequenceRenderer<'a> {
    arguments: &'a Arguments,
    /// Each file gets a new renderer, so that memory allocated for a larger scene is released.
    renderer: Renderer,
    file: &'a Path,
    sequence: &'a Sequence,
    dump: Option<Dump<'a>>,
    progress: Progress,
    /// The number of frames to draw.
    frame_count: usize,
    frames_drawn: usize,
    blank_frames: usize,
    solution: Option<Solution>,
    frame: Frame,
    /// An error in printing the counters is deferred, so that the pictures are still written.
    print_result: io::Result<()>,
}

impl<'a> SequenceRenderer<'a> {
    pub(super) fn new(
        arguments: &'a Arguments,
        file: &'a Path,
        sequence: &'a Sequence,
        dump: Option<Dump<'a>>,
        frame_count: usize,
    ) -> Result<Self> {
        Ok(Self {
            arguments,
            renderer: arguments.cpu.pipeline()?.into(),
            file,
            sequence,
            dump,
            progress: Progress::new(),
            frame_count,
            frames_drawn: 0,
            blank_frames: 0,
            solution: None,
            frame: Frame::default(),
            print_result: Ok(()),
        })
    }

    pub(super) fn finish(self) -> CommandResult {
        Ok(self.print_result?)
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
        self.frames_drawn += 1;
        Ok(&self.frame)
    }

    /// The radiosity solution for a frame. It is reused if only the camera moves.
    pub(super) fn solution(&mut self, number: u32) -> Result<&Solution> {
        let solution = match self.solution.take() {
            Some(solution) if self.sequence.moves_only_the_camera() => solution,
            _ => {
                let refinement = self.refined(&self.sequence.frame(number)?)?;
                let solution = refinement
                    .solution()
                    .ok_or(Error::Invalid("the scene has no solution".to_owned()))?;
                if self.frames_drawn == 0 {
                    self.warn(&solution.warnings)?;
                }
                solution.clone()
            }
        };
        Ok(self.solution.insert(solution))
    }

    /// Runs a picture's refinement to completion, and updates the progress bar.
    fn refined(&mut self, scene: &Scene) -> Result<Refinement> {
        let mut refinement = match self.arguments.subset.region {
            Some(region) => Refinement::of_region(scene, region)?,
            None => Refinement::new(scene)?,
        };
        let task = match scene.renderer {
            RendererKind::Ray => "tracing rays",
            RendererKind::Radiosity => "radiosity",
            _ => "drawing",
        };
        self.progress.show(task, self.frames_drawn as f64 / self.frame_count as f64);
        while refinement.progress() < 1.0 {
            self.renderer.refine(&mut refinement, Duration::from_millis(250))?;
            self.progress.show(
                task,
                (self.frames_drawn as f64 + refinement.progress()) / self.frame_count as f64,
            );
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
        match self.arguments.subset.region {
            Some(region) => self.frame = self.frame.crop(region)?,
            None => self.warn_if_blank(&scene)?,
        }
        if self.arguments.counters && self.print_result.is_ok() {
            self.print_result =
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
        let absent =
            kinds.into_iter().flatten().filter(is_absent).filter(|_| self.frames_drawn == 0);
        self.warn(
            &absent
                .map(|kind| format!("under this renderer, the scene has no {}", kind.name()))
                .collect::<Vec<_>>(),
        )?;
        inspection.save_guarded(folder, guard).map(|()| inspection.counters)
    }

    /// Warns only if every frame is blank, since some frames of an animation may well be.
    fn warn_if_blank(&mut self, scene: &Scene) -> Result<()> {
        if self.blank_frames < self.frames_drawn {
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
        self.blank_frames += 1;
        if self.blank_frames < self.sequence.frames() as usize {
            Ok(())
        } else {
            self.warn(&[format!("nothing is visible: {reason}")])
        }
    }

    fn warn(&self, warnings: &[String]) -> Result<()> {
        let named: Vec<_> =
            warnings.iter().map(|warning| format!("{}: {warning}", self.file.display())).collect();
        self.progress.suspend(|| self.arguments.overrides.strictness.report_warnings(&named))
    }
}
