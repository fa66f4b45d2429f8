//! One call of `render`: what is written, under which names, and which frames are left to draw.

use std::fs;
use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use edgewalk::{
    Bits, FileKind, Frame, OverwriteGuard, PictureFormat, Rectangle, RendererKind, Scene, Sequence,
};

use super::Arguments;
use super::names::Names;
use super::outputs::Outputs;
use super::range::FrameRange;
use super::studio::{Dump, Studio};
use crate::{Outcome, output, report};

/// What is written.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Product {
    Picture(PictureFormat),
    LitModel,
    RawFrames,
}

impl Product {
    fn is_movie(self) -> bool {
        matches!(self, Self::Picture(format) if format.is_movie())
    }
}

pub(super) struct Job<'a> {
    arguments: &'a Arguments,
    product: Product,
    output: Names,
    dump: Option<Names>,
    has_many_files: bool,
    guard: OverwriteGuard,
    outputs: Outputs<'a>,
    /// The pictures that have been written.
    written: OverwriteGuard,
    /// Of the raw frames so far.
    size: Option<[u32; 2]>,
}

impl<'a> Job<'a> {
    /// Refuses what is wrong for every file, before any is loaded.
    pub(super) fn new(arguments: &'a Arguments, files: &[PathBuf]) -> Outcome<Self> {
        let output = Names::of_output(&arguments.output);
        let dump = arguments.dump.as_deref().map(Names::new);
        let product = match &arguments.output {
            path if path.as_os_str() == "-" => Product::RawFrames,
            _ if output.is_folder() => Product::Picture(PictureFormat::Png),
            path if FileKind::of(path) == Some(FileKind::Ply) => Product::LitModel,
            path => Product::Picture(PictureFormat::of(path)?),
        };
        let is_raw = product == Product::RawFrames;
        let are_many = files.len() > 1;
        let is_not = |format| product != Product::Picture(format);
        let is_partial = arguments.share.region.is_some() || arguments.dump.is_some();
        let mistakes = [
            (
                is_raw && io::stdout().is_terminal(),
                "raw frames are not for a terminal; pipe them into a program",
            ),
            (
                is_raw && (arguments.counters || arguments.share.resume),
                "`-o -` goes with neither --counters nor --resume",
            ),
            (
                product == Product::LitModel && is_partial,
                "a PLY file goes with neither --region nor --dump",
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
                are_many && !is_raw && !output.tells_files_apart(),
                "for several files, OUT must be a folder/ or have {name} in it",
            ),
            (
                are_many && dump.as_ref().is_some_and(|dump| !dump.tells_files_apart()),
                "for several files, --dump must have {name} in it",
            ),
        ];
        if let Some((_, mistake)) = mistakes.into_iter().find(|&(is_made, _)| is_made) {
            return Err(mistake.into());
        }
        if let Some(word) =
            [Some(&output), dump.as_ref()].into_iter().flatten().find_map(Names::stray_word)
        {
            return Err(format!("{{{word}}} stands for nothing; there are {{name}}, {{extension}}, {{folder}} and ####").into());
        }
        // A wrong --simd or --threads is told once, and not for each file.
        arguments.machine.pipeline()?;
        let mut guard = OverwriteGuard::of(&arguments.overrides.texture);
        if !is_raw || dump.is_some() {
            guard.add_with_references(files);
        }
        Ok(Self {
            arguments,
            product,
            output,
            dump,
            has_many_files: are_many,
            guard,
            outputs: Outputs::default(),
            written: OverwriteGuard::default(),
            size: None,
        })
    }

    /// A file is complete once it has its name; but a power cut can leave an empty one.
    fn is_finished(&self, output: &Names, file: &Path, frame: u32) -> bool {
        let is_there =
            |path: &Path| fs::metadata(path).is_ok_and(|found| found.is_file() && found.len() > 0);
        self.arguments.share.resume
            && is_there(&output.path(file, frame))
            && self
                .dump
                .as_ref()
                .is_none_or(|dump| is_there(&dump.path(file, frame).join("manifest.json")))
    }

    fn claim(&mut self, output: &Names, file: &'a Path, frame: u32) -> Outcome {
        if let Some(folder) = self.dump.as_ref().map(|dump| dump.path(file, frame)) {
            self.outputs.add_dump(&folder, file)?;
        }
        if self.product == Product::RawFrames {
            return Ok(());
        }
        let picture = output.path(file, frame);
        self.guard.check(&picture)?;
        self.outputs.add_picture(&picture, file)
    }

    /// A missing texture may have got its name from an earlier input's picture.
    fn warn_of_reading_outputs(&self, file: &Path, scene: &Scene) -> Outcome {
        let own = scene.files.iter().filter(|read| self.written.check(read).is_err());
        let tell = |read: &PathBuf| {
            format!("{}: it reads {}, which this call has written", file.display(), read.display())
        };
        Ok(self.arguments.overrides.strictness.judge(&own.map(tell).collect::<Vec<_>>())?)
    }

    fn load(&mut self, file: &Path) -> Outcome<Sequence> {
        let Arguments { overrides, motion, bits, .. } = self.arguments;
        let mut scene = motion.load(overrides, file)?;
        let is_png = self.product == Product::Picture(PictureFormat::Png);
        scene.bits = if is_png { bits.unwrap_or(scene.bits) } else { Bits::Eight };
        if self.product == Product::LitModel && scene.renderer != RendererKind::Radiosity {
            return Err("only `--renderer radiosity` writes a PLY file".into());
        }
        if self.product == Product::Picture(PictureFormat::Jpeg) && scene.background_alpha < 1.0 {
            overrides
                .strictness
                .judge(&["a JPEG file cannot be transparent, so the picture is seen over black"])?;
        }
        self.guard.add(&scene.files);
        self.warn_of_reading_outputs(file, &scene)?;
        if self.product == Product::RawFrames && *self.size.get_or_insert(scene.size) != scene.size
        {
            return Err("raw frames must all have one size; --size gives them one".into());
        }
        let sequence = Sequence::new(scene)?;
        if self.product == Product::Picture(PictureFormat::Gif) && sequence.rate() > 50.0 {
            overrides
                .strictness
                .judge(&["a GIF has at most 50 frames a second, so it will be slow"])?;
        }
        Ok(sequence)
    }

    /// The frames to draw.
    fn numbers(&self, sequence: &Sequence, output: &Names) -> Outcome<std::ops::Range<u32>> {
        let Arguments { share, motion, .. } = self.arguments;
        let numbers = share.frames.unwrap_or(FrameRange::ALL).among(sequence.frames())?;
        let holds_many = self.product.is_movie()
            || self.product == Product::RawFrames
            || output.tells_frames_apart();
        let is_asked_for = share.frames.is_some() || motion.turntable.is_some();
        match numbers.len() {
            _ if sequence.frames() == 1 && output.tells_frames_apart() && !self.has_many_files => {
                report(
                    "note",
                    &"there is only one frame; --turntable, keyframes or `[animation] frames` make more",
                );
                Ok(numbers)
            }
            ..=1 => Ok(numbers),
            count if !holds_many && is_asked_for => Err(format!(
                "for {count} frames, OUT must have #### in it, or be a folder/, a .gif or an .apng"
            )
            .into()),
            count if !holds_many => {
                report(
                    "note",
                    &format!(
                        "this is the first of {count} frames; with #### in OUT, all are written"
                    ),
                );
                Ok(0..1)
            }
            _ if self.dump.as_ref().is_some_and(|dump| !dump.tells_frames_apart()) => {
                Err("for several frames, --dump must have #### in it".into())
            }
            _ => Ok(numbers),
        }
    }

    /// Frames in a stream have no names, so a gap among them would go unnoticed.
    pub(super) fn may_go_on(&self) -> bool {
        self.product != Product::RawFrames
    }

    pub(super) fn render(&mut self, file: &'a Path) -> Outcome {
        // Of many models, most may be done, and need not be loaded.
        if !self.output.tells_frames_apart() && self.is_finished(&self.output, file, 0) {
            return self.claim(&self.output.clone(), file, 0);
        }
        let sequence = self.load(file)?;
        let output = self.output.for_frames(sequence.frames());
        let is_movie = self.product.is_movie();
        let numbers = self.numbers(&sequence, &output)?;
        numbers.clone().try_for_each(|number| self.claim(&output, file, number))?;
        // A movie is named after its first frame.
        let is_wanted = |&number: &u32| {
            !self.is_finished(&output, file, if is_movie { numbers.start } else { number })
        };
        let numbers: Vec<_> = numbers.clone().filter(is_wanted).collect();
        let Some(&first) = numbers.first() else { return Ok(()) };

        let dump = self.dump.as_ref().map(|folder| Dump { folder, guard: &self.guard });
        let mut studio = Studio::new(self.arguments, file, &sequence, dump, numbers.len())?;
        if is_movie {
            let path = output.prepare(file, first)?;
            let frames = numbers.iter().map(|&number| studio.take_picture(number));
            Frame::save_movie(&path, sequence.rate(), frames)?;
            self.written.add([path]);
            return studio.finish();
        }
        for number in numbers {
            let path = || output.prepare(file, number);
            match (self.product, self.arguments.quality) {
                (Product::RawFrames, _) => {
                    write_raw(studio.picture(number)?)?;
                    continue;
                }
                (Product::LitModel, _) => studio.solution(number)?.save(path()?)?,
                (_, Some(quality)) => studio.picture(number)?.save_jpeg(path()?, quality)?,
                (_, None) => studio.picture(number)?.save(path()?)?,
            }
            self.written.add([output.path(file, number)]);
        }
        studio.finish()
    }
}

/// A strip at a time, so that a large picture is never copied whole.
fn write_raw(frame: &Frame) -> Outcome {
    const ROWS: u32 = 64;
    let [width, height] = frame.size();
    for y in (0..height as i32).step_by(ROWS as usize) {
        output::write(&frame.crop(Rectangle { x: 0, y, width, height: ROWS })?.to_rgba())?;
    }
    Ok(())
}
