//! One call of `render`: what is written, under which names, and which frames are left to draw.

use std::collections::HashMap;
use std::fs;
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};

use edgewalk::{Bits, FileKind, Frame, PictureFormat, Renderer, RendererKind, Sequence};

use super::Arguments;
use super::names::Names;
use super::range::FrameRange;
use super::studio::Studio;
use crate::{Outcome, report};

/// What is written.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Product {
    Picture(PictureFormat),
    LitModel,
    RawFrames,
}

pub(super) struct Job<'a> {
    arguments: &'a Arguments,
    product: Product,
    output: Names,
    dump: Option<Names>,
    renderer: Renderer,
    /// Each name that has been handed out, and to which of the files.
    claims: HashMap<PathBuf, &'a Path>,
}

impl<'a> Job<'a> {
    /// Refuses what is wrong for every file, before any is read.
    pub(super) fn new(arguments: &'a Arguments) -> Outcome<Self> {
        let (output, dump) =
            (Names::of_output(&arguments.output), arguments.dump.as_deref().map(Names::new));
        let product = match &arguments.output {
            path if path.as_os_str() == "-" => Product::RawFrames,
            _ if output.is_folder() => Product::Picture(PictureFormat::Png),
            path if FileKind::of(path) == Some(FileKind::Ply) => Product::LitModel,
            path => Product::Picture(PictureFormat::of(path)?),
        };
        let (is_raw, are_many) = (product == Product::RawFrames, arguments.files.len() > 1);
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
        let renderer = arguments.machine.pipeline()?.into();
        Ok(Self { arguments, product, output, dump, renderer, claims: HashMap::new() })
    }

    /// A file is complete once it has its name; but a power cut can leave an empty one.
    fn is_finished(&self, path: &Path) -> bool {
        self.arguments.share.resume
            && fs::metadata(path).is_ok_and(|found| found.is_file() && found.len() > 0)
    }

    fn claim(&mut self, file: &'a Path) -> Outcome {
        let pictures = Some(&self.output).filter(|_| self.product != Product::RawFrames);
        for name in pictures.into_iter().chain(&self.dump).map(|names| names.path(file, 0)) {
            let owner = *self.claims.entry(name.clone()).or_insert(file);
            if owner != file {
                let (name, owner) = (name.display(), owner.display());
                return Err(format!(
                    "{name} is already for {owner}; {{folder}} or {{extension}} tells them apart"
                )
                .into());
            }
        }
        Ok(())
    }

    fn load(&self, file: &Path) -> Outcome<Sequence> {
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
        Ok(Sequence::new(scene)?)
    }

    /// The frames to draw.
    fn numbers(&self, sequence: &Sequence, output: &Names) -> Outcome<std::ops::Range<u32>> {
        let Arguments { share, motion, .. } = self.arguments;
        let numbers = share.frames.unwrap_or(FrameRange::ALL).among(sequence.frames())?;
        let holds_many = match self.product {
            Product::Picture(format) if format.is_movie() => true,
            product => product == Product::RawFrames || output.tells_frames_apart(),
        };
        let is_asked_for = share.frames.is_some() || motion.turntable.is_some();
        match numbers.len() {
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
        self.claim(file)?;
        if !self.output.tells_frames_apart() && self.is_finished(&self.output.path(file, 0)) {
            return Ok(());
        }
        let sequence = self.load(file)?;
        let output = self.output.for_frames(sequence.frames());
        let is_movie = matches!(self.product, Product::Picture(format) if format.is_movie());
        let numbers = self.numbers(&sequence, &output)?;
        // A movie is named after its first frame.
        let is_wanted = |&number: &u32| {
            !self.is_finished(&output.path(file, if is_movie { numbers.start } else { number }))
        };
        let numbers: Vec<_> = numbers.clone().filter(is_wanted).collect();
        let Some(&first) = numbers.first() else { return Ok(()) };

        let dump = self.dump.as_ref().map(|names| (names, file));
        let mut studio =
            Studio::new(self.arguments, &mut self.renderer, &sequence, dump, numbers.len());
        if is_movie {
            let frames = numbers.iter().map(|&number| studio.picture(number).cloned());
            return Ok(Frame::save_movie(output.prepare(file, first)?, sequence.rate(), frames)?);
        }
        for number in numbers {
            match (self.product, self.arguments.quality) {
                (Product::RawFrames, _) => {
                    io::stdout().write_all(&studio.picture(number)?.to_rgba())?
                }
                (Product::LitModel, _) => {
                    studio.solution(number)?.save(output.prepare(file, number)?)?
                }
                (_, Some(quality)) => {
                    studio.picture(number)?.save_jpeg(output.prepare(file, number)?, quality)?
                }
                (_, None) => studio.picture(number)?.save(output.prepare(file, number)?)?,
            }
        }
        Ok(io::stdout().flush()?)
    }
}
