//! Captures: one frame of an OpenGL program, which can be drawn again without the program.
//!
//! The driver [records](recording) the commands that it gives the chip, with all that they read. A
//! [`replay`] gives the chip the same commands, and so gets the same bytes. Beside each draw stands
//! what [OpenGL](opengl) knew of it, which changes no pixel and serves only to explain.

mod buffers;
mod opengl;
mod planes;
mod provenance;
mod recording;
mod replay;
mod switches;
mod validate;

use std::fmt;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub use buffers::AnyPlane;
pub use buffers::BufferFormat;
pub use buffers::BufferId;
pub use buffers::BufferInfo;
pub use opengl::{
    Call, CallRun, DrawNames, Incompleteness, OpenGlState, Remark, StateGroup, UnitBinding,
};
pub(crate) use planes::Planes;
pub(crate) use provenance::Segment;
pub use recording::{Command, Draw, Geometry, Picture, Recording, Target};
pub(crate) use replay::{Grouping, Replay};

use crate::error::{Error, Result};
use crate::frame::{Frame, Rectangle};
use crate::pipeline::{Channel, Interpolation};
use crate::scene::Switches;
use crate::setters::setters;

/// One frame of an OpenGL program, as `edgewalk run --capture` saves it. Cloning shares the frame.
///
/// ```no_run
/// let picture = edgewalk::Capture::load("gears.capture")?.render()?;
/// assert!(picture.compare_with_file("gears.png", 0)?.is_same());
/// # Ok::<(), edgewalk::Error>(())
/// ```
#[derive(Clone)]
#[non_exhaustive]
pub struct Capture {
    /// Overrides for every draw. A capture has no per-pixel lighting, no `texture` override, and only
    /// OpenGL's filters.
    pub switches: Switches,
    /// Perspective-correct by default.
    pub interpolation: Interpolation,
    /// If there is one, the replay stops after the draw of this number, and the picture is the whole
    /// target of that draw.
    pub last_draw: Option<usize>,
    pub(crate) recording: Arc<Recording>,
    /// The index of each draw among the commands.
    draw_commands: Arc<[usize]>,
    pub(crate) file: Option<PathBuf>,
}

setters!(Capture { with_switches => switches: Switches, with_last_draw => last_draw: usize });

/// What a replay ends with.
pub(crate) struct Shown {
    pub(crate) buffer: BufferId,
    pub(crate) area: Rectangle,
    pub(crate) channels: [Channel; 4],
    /// The commands that lead to it.
    pub(crate) commands: Range<usize>,
}

impl Capture {
    pub(crate) fn new(recording: Recording) -> Result<Self> {
        recording.validate()?;
        let commands = recording.commands.iter().enumerate();
        Ok(Self {
            switches: Switches::default(),
            interpolation: Interpolation::default(),
            last_draw: None,
            draw_commands: commands
                .filter_map(|(at, command)| command.draw().map(|_| at))
                .collect(),
            recording: Arc::new(recording),
            file: None,
        })
    }

    pub(crate) fn read_from(self, file: &Path) -> Self {
        Self { file: Some(file.to_owned()), ..self }
    }

    /// The width and height of its picture.
    pub fn size(&self) -> [u32; 2] {
        let area = self.shown().map_or(self.recording.picture.area, |shown| shown.area);
        [area.width, area.height]
    }

    /// How many draws it has. They are numbered from 0.
    pub fn draw_count(&self) -> usize {
        self.draw_commands.len()
    }

    /// Whether any of its fields changes the picture.
    #[doc(hidden)]
    pub fn is_modified(&self) -> bool {
        self.switches != Switches::default()
            || self.interpolation != Interpolation::default()
            || self.last_draw.is_some()
    }

    /// The frame as it was captured.
    #[must_use]
    pub(crate) fn unmodified(&self) -> Self {
        let (switches, interpolation) = Default::default();
        Self { switches, interpolation, last_draw: None, ..self.clone() }
    }

    /// Whether a frame has the bytes that the program got, going by their checksum. If the program
    /// read only depths, it is the frame's depths that count.
    pub fn is_original_picture(&self, frame: &Frame) -> bool {
        let picture = &self.recording.picture;
        picture.matches(self.recording.buffer(picture.buffer).format, frame)
    }

    /// OpenGL's state at a draw, or `None` if there is no draw of this number.
    pub fn state(&self, draw: usize) -> Option<&OpenGlState> {
        Some(&self.numbered_draw(draw)?.1.opengl)
    }

    /// A draw, after its index among the commands.
    pub(crate) fn numbered_draw(&self, number: usize) -> Option<(usize, &Draw)> {
        let command = *self.draw_commands.get(number)?;
        Some((command, self.recording.commands[command].draw()?))
    }

    /// The number of the draw at an index among the commands.
    pub(crate) fn draw_number(&self, command: usize) -> usize {
        self.draw_commands.partition_point(|&index| index < command)
    }

    pub(crate) fn shown(&self) -> Result<Shown> {
        let Recording { picture, commands, .. } = &*self.recording;
        let Some(number) = self.last_draw else {
            let Picture { buffer, area, channels, .. } = *picture;
            return Ok(Shown { buffer, area, channels, commands: 0..commands.len() });
        };
        let found = self.numbered_draw(number).and_then(|(command, Draw { target, .. })| {
            Some(Shown {
                buffer: target.buffers().next()?,
                area: Rectangle::of_size(target.size),
                channels: [Channel::Red, Channel::Green, Channel::Blue, Channel::One],
                commands: 0..command + 1,
            })
        });
        found.ok_or_else(|| {
            let file = self.file.as_ref().map(|file| format!("{}: ", file.display()));
            let range = match self.draw_count() {
                0 => "the frame has no draws".to_owned(),
                count => format!("the frame's draws are numbered from 0 to {}", count - 1),
            };
            Error::Invalid(format!(
                "{}there is no draw {number}: {range}",
                file.unwrap_or_default()
            ))
        })
    }
}

impl fmt::Debug for Capture {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Capture")
            .field("size", &self.size())
            .field("draws", &self.draw_count())
            .finish_non_exhaustive()
    }
}
