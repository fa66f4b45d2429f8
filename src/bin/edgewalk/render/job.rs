//! One run of `render`: what is written, to which paths, and which frames are left to draw.

use std::fs;
use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use edgewalk::app::InputKind;
use edgewalk::{
    Bits, DumpFormat, FileKind, Frame, OverwriteGuard, PictureFormat, Rectangle, RendererKind,
    Scene, Sequence,
};

use super::arguments::Arguments;
use super::output_registry::OutputRegistry;
use super::path_template::{PathTemplate, pose_names};
use super::range::FrameRange;
use super::sequence_renderer::{Dump, SequenceRenderer, Source};
use crate::errors::{CommandResult, report};
use crate::options::{is_capture, refuse_for_capture};
use crate::output;

/// A dump writes its manifest last, so a folder that has one is complete.
const MANIFEST: &str = "manifest.json";

const MIXED_SIZES: &str = "raw frames must all have one size; --size gives them one";

/// What is written.
#[derive(Clone, Copy, PartialEq, Eq)]
enum OutputKind {
    Picture(PictureFormat),
    LitModel,
    RawFrames,
    /// `--dump` without `-o`. The dump's manifest stands in for the picture.
    DumpOnly,
}

impl OutputKind {
    /// Whether OUT names files.
    fn has_output_files(self) -> bool {
        !matches!(self, Self::RawFrames | Self::DumpOnly)
    }

    fn is_movie(self) -> bool {
        matches!(self, Self::Picture(format) if format.is_movie())
    }
}

/// What `-o` or `--dump` asks for, and the template of its paths.
fn requested_output(arguments: &Arguments) -> CommandResult<(OutputKind, PathTemplate)> {
    let Some(path) = &arguments.output else {
        let folder = arguments.dump.as_ref().ok_or("either -o or --dump is required")?;
        return Ok((OutputKind::DumpOnly, PathTemplate::new(&folder.join(MANIFEST))));
    };
    let template = PathTemplate::of_output(path);
    let kind = match path {
        _ if path.as_os_str() == "-" => OutputKind::RawFrames,
        _ if template.is_folder() => OutputKind::Picture(PictureFormat::Png),
        _ if FileKind::of(path) == Some(FileKind::Ply) => OutputKind::LitModel,
        _ => OutputKind::Picture(PictureFormat::of(path)?),
    };
    Ok((kind, template))
}

pub(super) struct Job<'a> {
    arguments: &'a Arguments,
    kind: OutputKind,
    output: PathTemplate,
    dump: Option<PathTemplate>,
    has_many_files: bool,
    guard: OverwriteGuard,
    /// The images that pose files name. They are often a data set's only photographs.
    pose_images: OverwriteGuard,
    outputs: OutputRegistry<'a>,
    /// The pictures that have been written.
    written: OverwriteGuard,
    /// The size of the raw frames written so far.
    size: Option<[u32; 2]>,
}

impl<'a> Job<'a> {
    /// Rejects invalid combinations of flags before any file is loaded.
    pub(super) fn new(arguments: &'a Arguments, files: &[PathBuf]) -> CommandResult<Self> {
        let (kind, output) = requested_output(arguments)?;
        let dump = arguments.dump.as_deref().map(PathTemplate::new);
        let is_raw = kind == OutputKind::RawFrames;
        let are_many = files.len() > 1;
        let is_not = |format| kind != OutputKind::Picture(format);
        let is_partial = arguments.subset.region.is_some() || arguments.dump.is_some();
        let has_png16 = arguments.dump_options().formats.contains(&DumpFormat::Png16);
        let conflicts = [
            (
                arguments.distance_unit.is_some() && !has_png16,
                "only --formats png16 has a --distance-unit",
            ),
            (
                is_raw && io::stdout().is_terminal(),
                "raw frames cannot be written to a terminal; pipe them into a program",
            ),
            (
                is_raw && (arguments.counters || arguments.subset.resume),
                "`-o -` cannot be combined with --counters or --resume",
            ),
            (
                kind == OutputKind::LitModel && is_partial,
                "a PLY file cannot be combined with --region or --dump",
            ),
            (
                arguments.bits == Some(Bits::Sixteen) && is_not(PictureFormat::Png),
                "only a .png file has 16 bits",
            ),
            (
                arguments.quality.is_some() && is_not(PictureFormat::Jpeg),
                "only a .jpg file has a --quality",
            ),
            (
                are_many && kind.has_output_files() && !output.has_input_name(),
                "for several files, OUT must be a folder/ or have {name} in it",
            ),
            (
                are_many && dump.as_ref().is_some_and(|dump| !dump.has_input_name()),
                "for several files, --dump must have {name} in it",
            ),
        ];
        if let Some((_, message)) = conflicts.into_iter().find(|&(applies, _)| applies) {
            return Err(message.into());
        }
        if let Some(word) = [Some(&output), dump.as_ref()]
            .into_iter()
            .flatten()
            .find_map(PathTemplate::unknown_placeholder)
        {
            return Err(format!("{{{word}}} stands for nothing; there are {{name}}, {{extension}}, {{folder}}, {{pose}} and ####").into());
        }
        arguments.dump_options().check(arguments.dumped_kinds())?;
        // Report an invalid --simd or --threads once, rather than for each file.
        arguments.cpu.pipeline()?;
        let mut guard = OverwriteGuard::of(&arguments.overrides.texture);
        if !is_raw || dump.is_some() {
            guard.add_with_references(files);
        }
        Ok(Self {
            arguments,
            kind,
            output,
            dump,
            has_many_files: are_many,
            guard,
            pose_images: OverwriteGuard::default(),
            outputs: OutputRegistry::new(&arguments.dumped_kinds(), has_png16),
            written: OverwriteGuard::default(),
            size: None,
        })
    }

    /// Whether `--resume` can skip a frame. A file gets its name only when complete, but a power
    /// cut can still leave an empty one.
    fn is_finished(&self, output: &PathTemplate, file: &Path, frame: u32) -> bool {
        let exists =
            |path: &Path| fs::metadata(path).is_ok_and(|found| found.is_file() && found.len() > 0);
        self.arguments.subset.resume
            && exists(&output.path(file, frame))
            && self.dump.as_ref().is_none_or(|dump| exists(&dump.path(file, frame).join(MANIFEST)))
    }

    fn reserve_outputs(
        &mut self,
        output: &PathTemplate,
        file: &'a Path,
        frame: u32,
    ) -> CommandResult {
        if let Some(folder) = self.dump.as_ref().map(|dump| dump.path(file, frame)) {
            self.outputs.add_dump(&folder, file)?;
        }
        if !self.kind.has_output_files() {
            return Ok(());
        }
        let picture = output.path(file, frame);
        if self.pose_images.check(&picture).is_ok() {
            self.guard.check(&picture)?;
        } else if !self.is_finished(output, file, frame) {
            let cause = "the pose file names it as a camera's image, so it is not replaced";
            return Err(format!("{}: {cause}", picture.display()).into());
        }
        self.outputs.add_picture(&picture, file)
    }

    /// Warns if a scene reads a picture that this run wrote, as when an earlier output took the
    /// name of a missing texture.
    fn warn_of_reading_outputs(&self, file: &Path, scene: &Scene) -> CommandResult {
        let own = scene.files.iter().filter(|read| self.written.check(read).is_err());
        let warning = |read: &PathBuf| {
            format!("{}: it reads {}, which this call has written", file.display(), read.display())
        };
        Ok(self
            .arguments
            .overrides
            .strictness
            .report_warnings(&own.map(warning).collect::<Vec<_>>())?)
    }

    fn load(&mut self, file: &Path) -> CommandResult<Source> {
        let Arguments { overrides, animation, bits, .. } = self.arguments;
        let (source, size) = if is_capture(file) {
            let flags = [
                ("--bits 16", *bits == Some(Bits::Sixteen)),
                ("a PLY file", self.kind == OutputKind::LitModel),
            ];
            refuse_for_capture(file, &flags)?;
            let capture = animation.load_capture(overrides, file)?;
            let size = capture.size();
            (Source::Capture(capture), size)
        } else {
            let scene = self.load_scene(file)?;
            let size = scene.size;
            (Source::Sequence(Sequence::new(scene)?), size)
        };
        if self.kind == OutputKind::RawFrames && *self.size.get_or_insert(size) != size {
            return Err(MIXED_SIZES.into());
        }
        if self.kind == OutputKind::Picture(PictureFormat::Gif) && self.rate(&source) > 50.0 {
            overrides
                .strictness
                .report_warnings(&["a GIF has at most 50 frames a second, so it will be slow"])?;
        }
        Ok(source)
    }

    fn rate(&self, source: &Source) -> f64 {
        match source {
            Source::Sequence(sequence) => sequence.rate(),
            Source::Capture(_) => self.arguments.animation.rate(),
        }
    }

    fn load_scene(&mut self, file: &Path) -> CommandResult<Scene> {
        let Arguments { overrides, animation, bits, .. } = self.arguments;
        let mut scene = animation.load(overrides, file)?;
        let is_png = self.kind == OutputKind::Picture(PictureFormat::Png);
        scene.bits = if is_png { bits.unwrap_or(scene.bits) } else { Bits::Eight };
        if self.kind == OutputKind::LitModel && scene.renderer != RendererKind::Radiosity {
            return Err("only `--renderer radiosity` writes a PLY file".into());
        }
        if self.kind == OutputKind::Picture(PictureFormat::Jpeg) && scene.background_alpha < 1.0 {
            overrides.strictness.report_warnings(&[
                "a JPEG file cannot be transparent, so the picture is seen over black",
            ])?;
        }
        let is_at_rest =
            overrides.animation.is_none() && InputKind::of(file) == InputKind::BareModel;
        if let Some(first) =
            scene.animations().first().filter(|_| is_at_rest && !self.has_many_files)
        {
            report(
                "note",
                &format!(
                    "the model is in its rest pose; `--animation {:?}` plays its first animation",
                    first.name
                ),
            );
        }
        let images = || scene.animation.poses().iter().filter_map(|pose| pose.image.as_ref());
        self.pose_images.add(images());
        self.guard.add(scene.files.iter().chain(images()));
        self.warn_of_reading_outputs(file, &scene)?;
        Ok(scene)
    }

    /// The frames to draw.
    fn frame_numbers(
        &self,
        frame_count: u32,
        output: &PathTemplate,
    ) -> CommandResult<std::ops::Range<u32>> {
        let Arguments { subset, animation, overrides, .. } = self.arguments;
        let frame_numbers = subset.frames.unwrap_or(FrameRange::ALL).clamped_to(frame_count)?;
        let holds_many =
            self.kind.is_movie() || self.kind == OutputKind::RawFrames || output.has_frame_number();
        let is_asked_for =
            subset.frames.is_some() || animation.turntable.is_some() || overrides.poses.is_some();
        match frame_numbers.len() {
            _ if frame_count == 1
                && output.has_frame_number()
                && !self.has_many_files
                && overrides.poses.is_none() =>
            {
                report(
                    "note",
                    &"there is only one frame; --turntable, keyframes or `[animation] frames` make more",
                );
                Ok(frame_numbers)
            }
            ..=1 => Ok(frame_numbers),
            count if !holds_many && !is_asked_for => {
                let name = if self.kind.has_output_files() { "OUT" } else { "--dump" };
                report(
                    "note",
                    &format!(
                        "this is the first of {count} frames; with #### in {name}, all are written"
                    ),
                );
                Ok(0..1)
            }
            count if !holds_many && self.kind.has_output_files() => Err(format!(
                "for {count} frames, OUT must have #### in it, or be a folder/, a .gif or an .apng"
            )
            .into()),
            _ if self.dump.as_ref().is_some_and(|dump| !dump.has_frame_number()) => {
                Err("for several frames, --dump must have #### in it".into())
            }
            _ => Ok(frame_numbers),
        }
    }

    /// A stream of raw frames must stop at the first error, because a gap would go unnoticed.
    pub(super) fn can_continue_after_error(&self) -> bool {
        self.kind != OutputKind::RawFrames
    }

    pub(super) fn render(&mut self, file: &'a Path) -> CommandResult {
        // Check before loading, since most models of a resumed batch may already be done.
        if !self.output.has_frame_number() && self.is_finished(&self.output, file, 0) {
            return self.reserve_outputs(&self.output.clone(), file, 0);
        }
        let source = self.load(file)?;
        let names = pose_names(source.poses());
        let output = self.output.for_frames(source.frames()).with_pose_names(&names)?;
        self.dump = self.dump.clone().map(|dump| dump.with_pose_names(&names)).transpose()?;
        let is_movie = self.kind.is_movie();
        let frame_numbers = self.frame_numbers(source.frames(), &output)?;
        frame_numbers.clone().try_for_each(|number| self.reserve_outputs(&output, file, number))?;
        // A movie is named after its first frame.
        let is_wanted = |&number: &u32| {
            !self.is_finished(&output, file, if is_movie { frame_numbers.start } else { number })
        };
        let frame_numbers: Vec<_> = frame_numbers.clone().filter(is_wanted).collect();
        let Some(&first) = frame_numbers.first() else { return Ok(()) };

        let dump = self.dump.as_ref().map(|folder| Dump { folder, guard: &self.guard });
        let mut renderer =
            SequenceRenderer::new(self.arguments, file, &source, dump, frame_numbers.len())?;
        if is_movie {
            let path = output.prepare(file, first)?;
            let frames = frame_numbers.iter().map(|&number| renderer.take_picture(number));
            Frame::save_movie(&path, self.rate(&source), frames)?;
            self.written.add([path]);
            return renderer.finish();
        }
        let mut raw_size = None;
        for number in frame_numbers {
            let path = || output.prepare(file, number);
            match (self.kind, self.arguments.quality) {
                (OutputKind::RawFrames, _) => {
                    let picture = renderer.picture(number)?;
                    if *raw_size.get_or_insert(picture.size()) != picture.size() {
                        return Err(MIXED_SIZES.into());
                    }
                    write_raw(picture)?;
                    continue;
                }
                (OutputKind::DumpOnly, _) => {
                    renderer.draw(number)?;
                    continue;
                }
                (OutputKind::LitModel, _) => renderer.solution(number)?.save(path()?)?,
                (_, Some(quality)) => renderer.picture(number)?.save_jpeg(path()?, quality)?,
                (_, None) => renderer.picture(number)?.save(path()?)?,
            }
            self.written.add([output.path(file, number)]);
        }
        renderer.finish()
    }
}

/// Writes a strip at a time, so that a large picture is never copied whole.
fn write_raw(frame: &Frame) -> CommandResult {
    const ROWS: u32 = 64;
    let [width, height] = frame.size();
    for y in (0..height as i32).step_by(ROWS as usize) {
        output::write(&frame.crop(Rectangle { x: 0, y, width, height: ROWS })?.to_rgba())?;
    }
    Ok(())
}
