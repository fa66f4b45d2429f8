//! Renders the frames of one input file, with buffer dumps, warnings and a progress bar.

use std::io;
use std::path::Path;
use std::time::Duration;

use edgewalk::app::REPLAY_DIFFERS;
use edgewalk::inspect::{BufferKind, Inspection};
use edgewalk::{
    Capture, Counters, Error, Frame, NamedCamera, OverwriteGuard, Refinement, Renderer,
    RendererKind, Result, Scene, Sequence, Solution,
};

use super::arguments::Arguments;
use super::path_template::PathTemplate;
use crate::errors::CommandResult;
use crate::output;
use crate::progress::Progress;

/// What an input file holds.
#[allow(clippy::large_enum_variant, reason = "there is one at a time")]
pub(super) enum Source {
    Sequence(Sequence),
    Capture(Capture),
}

impl Source {
    pub(super) fn frames(&self) -> u32 {
        match self {
            Self::Sequence(sequence) => sequence.frames(),
            Self::Capture(_) => 1,
        }
    }

    pub(super) fn poses(&self) -> &[NamedCamera] {
        match self {
            Self::Sequence(sequence) => sequence.poses(),
            Self::Capture(_) => &[],
        }
    }
}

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
    source: &'a Source,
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
        source: &'a Source,
        dump: Option<Dump<'a>>,
        frame_count: usize,
    ) -> Result<Self> {
        Ok(Self {
            arguments,
            renderer: arguments.cpu.pipeline()?.into(),
            file,
            source,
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
        self.draw(number).map(|()| &self.frame)
    }

    /// Draws a frame and writes its dump. Without `-o`, the picture itself may be skipped.
    pub(super) fn draw(&mut self, number: u32) -> Result<()> {
        self.draw_frame(number).map_err(|error| match error {
            Error::Invalid(cause) if self.source.frames() > 1 => {
                Error::Invalid(format!("{}: frame {number}: {cause}", self.file.display()))
            }
            error => error,
        })?;
        self.frames_drawn += 1;
        Ok(())
    }

    /// The radiosity solution for a frame. It is reused if only the camera moves.
    pub(super) fn solution(&mut self, number: u32) -> Result<&Solution> {
        let no_solution = || Error::Invalid("the scene has no solution".to_owned());
        let Source::Sequence(sequence) = self.source else { return Err(no_solution()) };
        let solution = match self.solution.take() {
            Some(solution) if sequence.moves_only_the_camera() => solution,
            _ => {
                let refinement = self.refined(&sequence.frame(number)?)?;
                let solution = refinement.solution().ok_or_else(no_solution)?;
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
            RendererKind::Photon => "photon mapping",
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

    fn draw_frame(&mut self, number: u32) -> Result<()> {
        let counters = match self.source {
            Source::Sequence(sequence) => self.draw_scene(sequence.frame(number)?, number)?,
            Source::Capture(capture) => self.replay(capture)?,
        };
        if let Some(region) = self.arguments.subset.region {
            self.frame = self.frame.crop(region)?;
        }
        if self.arguments.counters && self.print_result.is_ok() {
            self.print_result =
                output::line_unless_closed(format_args!("{:#}", serde_json::json!(counters)));
        }
        Ok(())
    }

    fn draw_scene(&mut self, mut scene: Scene, number: u32) -> Result<Counters> {
        if scene.renderer == RendererKind::Radiosity {
            scene = self
                .solution(number)?
                .scene
                .clone()
                .with_camera(scene.camera)
                .with_size(scene.size);
        }
        if let Some(dump) = self.dump.filter(|_| !self.needs_picture()) {
            return self.draw_buffers(&scene, dump, number);
        }
        let mut refinement = self.refined(&scene)?;
        let counters = match self.dump {
            Some(dump) => {
                let kinds = &self.arguments.dumped_kinds();
                let inspection =
                    self.renderer.inspect_refinement(&mut refinement, kinds, &mut self.frame)?;
                self.save(&inspection, dump, number, "under this renderer, the scene")?
            }
            None => self.renderer.develop(&refinement, &mut self.frame)?,
        };
        drop(refinement);
        if self.arguments.subset.region.is_none() {
            self.warn_if_blank(&scene)?;
        }
        Ok(counters)
    }

    fn needs_picture(&self) -> bool {
        let Arguments { output, counters, buffers, .. } = self.arguments;
        output.is_some()
            || *counters
            || buffers.as_ref().is_none_or(|kinds| kinds.contains(&BufferKind::Color))
    }

    fn draw_buffers(&mut self, scene: &Scene, dump: Dump, number: u32) -> Result<Counters> {
        let kinds = &self.arguments.dumped_kinds();
        let mut refinement = Refinement::new(scene)?;
        if refinement.is_needed_for(kinds) {
            refinement = self.refined(scene)?;
        }
        let inspection = self.renderer.render_refinement_buffers(&mut refinement, kinds)?;
        let counters = self.save(&inspection, dump, number, "under this renderer, the scene")?;
        if self.may_be_blank() {
            // With no picture to judge by, one is rasterized. Most jobs need only their first.
            let rasterized = scene.clone().with_renderer(RendererKind::Raster);
            self.renderer.render(&rasterized, &mut self.frame)?;
            self.warn_if_blank(&rasterized)?;
        }
        Ok(counters)
    }

    fn replay(&mut self, capture: &Capture) -> Result<Counters> {
        let counters = match self.dump {
            Some(dump) => {
                let inspection = self.renderer.inspect_capture(
                    capture,
                    &self.arguments.dumped_kinds(),
                    &mut self.frame,
                )?;
                self.save(&inspection, dump, 0, "the capture")?
            }
            None => self.renderer.replay(capture, &mut self.frame)?,
        };
        if !capture.is_modified() && !capture.is_original_picture(&self.frame) {
            self.warn(&[REPLAY_DIFFERS.to_owned()])?;
        }
        if counters.fragments_passed == 0 && capture.draw_count() > 0 && !capture.is_modified() {
            self.warn(&["no draw left a pixel; `edgewalk info` says why".to_owned()])?;
        }
        Ok(counters)
    }

    /// Writes a dump, and warns of each buffer that was asked for and that its `owner` lacks.
    fn save(
        &self,
        inspection: &Inspection,
        dump: Dump,
        number: u32,
        owner: &str,
    ) -> Result<Counters> {
        let is_absent = |kind: &&BufferKind| {
            !matches!(kind, BufferKind::Vertices | BufferKind::Spans)
                && inspection.buffer(**kind).is_none()
        };
        let asked_for = self.arguments.buffers.iter().flatten().filter(|_| self.frames_drawn == 0);
        let absent =
            asked_for.filter(is_absent).map(|kind| format!("{owner} has no {}", kind.name()));
        self.warn(&Vec::from_iter(absent))?;
        let folder = dump.folder.path(self.file, number);
        let mut options = self.arguments.dump_options();
        options.pose_name = self.source.poses().get(number as usize).map(|pose| pose.name.clone());
        let warnings = inspection.save_guarded(&folder, &options, dump.guard)?;
        self.progress.suspend(|| self.arguments.overrides.strictness.report_warnings(&warnings))?;
        Ok(inspection.counters)
    }

    fn may_be_blank(&self) -> bool {
        self.blank_frames >= self.frames_drawn
    }

    /// Warns only if every frame is blank, since some frames of an animation may well be.
    fn warn_if_blank(&mut self, scene: &Scene) -> Result<()> {
        if !self.may_be_blank() {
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
        if self.blank_frames < self.source.frames() as usize {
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
