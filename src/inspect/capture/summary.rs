//! A capture's contents, draw by draw, with what was found about each.

use std::collections::BTreeMap;
use std::fmt::{self, Display, Formatter};

use serde::Serialize;

use super::findings::{Diagnosis, Finding};
use super::kind_of;
use super::picture::read_picture;
use crate::capture::{AnyPlane, BufferFormat, Call, Capture, Command, Draw, Geometry, Recording};
use crate::error::Result;
use crate::frame::Frame;
use crate::inspect::opengl_history::DrawKind;
use crate::inspect::text::serde_name;
use crate::pipeline::{Counters, DepthFormat};
use crate::render::Renderer;

/// The result of [`Renderer::summarize_capture`]. It displays as a text report, and its strings hold no
/// control characters.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct CaptureSummary {
    /// The name of the program's file.
    pub program: String,
    /// The frame's number, from 0.
    pub frame: u64,
    /// The swap or the read-back that ended it.
    pub ended_by: Call,
    /// The picture's width and height.
    pub size: [u32; 2],
    /// Whether the replay has the bytes that the program got.
    pub is_exact: bool,
    /// A line about each colour, depth and stencil buffer.
    pub buffer_descriptions: Vec<String>,
    /// The draws, in their order.
    pub draws: Vec<DrawSummary>,
}

/// One of a capture's draws.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct DrawSummary {
    /// The call that gave its first primitive.
    pub call: Call,
    /// How many calls gave it primitives. `glBegin` blocks that follow each other are one draw.
    pub calls: usize,
    /// What its primitives are.
    pub kind: DrawKind,
    /// How many it has.
    pub primitives: usize,
    /// The name of its colour buffer, or else of its depth buffer.
    pub target: String,
    /// The names of the texture objects that it samples.
    pub textures: Vec<u32>,
    /// The chip's work for it.
    pub counters: Counters,
    /// Why it left no pixel, and any likely mistakes in its state.
    pub findings: Vec<Finding>,
}

impl Renderer {
    /// Replays a capture one draw at a time, and says why each that left no pixel did not. It is of the
    /// frame as it was captured, whatever the capture's fields are.
    ///
    /// # Errors
    /// Too little memory.
    #[doc(alias = "info")]
    pub fn summarize_capture(&mut self, capture: &Capture) -> Result<CaptureSummary> {
        let capture = &capture.unmodified();
        let recording = &*capture.recording;
        let mut replay = self.start_replay(capture)?;
        let mut is_stale = vec![false; recording.buffers.len()];
        let mut draws = Vec::new();
        for (index, command) in recording.commands.iter().enumerate() {
            note_stale_depths(command, &mut is_stale);
            let Some(draw) = command.draw() else {
                replay.run(index..index + 1)?;
                continue;
            };
            let has_stale_depths = draw.target.depth.is_some_and(|id| is_stale[id.0 as usize]);
            let diagnosis =
                Diagnosis { replay: &mut replay, command: index, draw, has_stale_depths };
            draws.push(DrawSummary::new(recording, draw, diagnosis.run()?));
        }
        let mut frame = Frame::empty();
        read_picture(capture, &capture.shown()?, replay.planes, &mut frame)?;
        Ok(CaptureSummary {
            program: recording.program.clone(),
            frame: recording.frame,
            ended_by: recording.picture.call.clone(),
            size: capture.size(),
            is_exact: capture.is_original_picture(&frame),
            buffer_descriptions: describe_buffers(recording),
            draws,
        })
    }
}

/// Depths are stale from a load up to a clear or a blit. Ones that are all 1 were cleared before the frame.
fn note_stale_depths(command: &Command, is_stale: &mut [bool]) {
    let (buffer, becomes_stale) = match command {
        Command::Load { buffer, contents: AnyPlane::Depth(plane) } => {
            (Some(*buffer), plane.pixels().iter().any(|&depth| depth != 1.0))
        }
        Command::Clear { target, clear, .. } => (clear.depth.and(target.depth), false),
        Command::Blit { destination, .. } => (Some(*destination), false),
        _ => return,
    };
    buffer.into_iter().for_each(|id| is_stale[id.0 as usize] = becomes_stale);
}

fn describe_buffers(recording: &Recording) -> Vec<String> {
    let descriptions = recording.buffers.iter().map(|buffer| {
        let values = match buffer.format {
            BufferFormat::Color => "colours",
            BufferFormat::Depth(DepthFormat::Fixed16) => "16-bit depths",
            BufferFormat::Depth(DepthFormat::Fixed24) => "24-bit depths",
            BufferFormat::Depth(_) => "floating-point depths",
            BufferFormat::Stencil => "stencil values",
        };
        let ([width, height], samples) = (buffer.size, buffer.msaa.samples());
        let msaa = if samples > 1 { format!(", {samples}x MSAA") } else { String::new() };
        format!("{}: {width}x{height} {values}{msaa}", buffer.name)
    });
    descriptions.collect()
}

impl DrawSummary {
    fn new(
        recording: &Recording,
        draw: &Draw,
        (counters, findings): (Counters, Vec<Finding>),
    ) -> Self {
        let target = draw.target.buffers().next().map(|id| recording.buffer(id).name.clone());
        Self {
            call: draw.call_of(0).clone(),
            calls: draw.calls.len(),
            kind: kind_of(draw),
            primitives: match &draw.geometry {
                Geometry::Mesh { mesh, .. } => mesh.primitives().len(),
                Geometry::Pixels { .. } => 1,
            },
            target: target.unwrap_or_default(),
            textures: draw.names.units.iter().map(|unit| unit.texture).collect(),
            counters,
            findings,
        }
    }
}

fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// One line, without its target and its findings.
impl Display for DrawSummary {
    fn fmt(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}", self.call)?;
        if self.calls > 1 {
            write!(formatter, " and {} more", self.calls - 1)?;
        }
        write!(formatter, ": {}", counted(self.primitives as u64, &serde_name(&self.kind)))?;
        self.textures.iter().try_for_each(|texture| write!(formatter, ", texture {texture}"))?;
        write!(formatter, ", {} passed", counted(self.counters.fragments_passed, "fragment"))
    }
}

/// Rising numbers, with each run as its ends: `draws 1, 4-7`.
fn list_draws(numbers: &[usize]) -> String {
    const MOST_RUNS: usize = 12;
    let runs = numbers.chunk_by(|before, next| before + 1 == *next);
    let mut texts = Vec::from_iter(runs.clone().take(MOST_RUNS).map(|run| match run {
        [first, .., last] => format!("{first}-{last}"),
        _ => run[0].to_string(),
    }));
    let omitted: usize = runs.skip(MOST_RUNS).map(<[usize]>::len).sum();
    texts.extend((omitted > 0).then(|| format!("and {omitted} more")));
    format!("{} {}", if numbers.len() == 1 { "draw" } else { "draws" }, texts.join(", "))
}

impl CaptureSummary {
    /// Each different finding once, after the numbers of its draws. The likely mistakes come first.
    pub(crate) fn findings(&self) -> Vec<String> {
        let mut findings = BTreeMap::<_, Vec<usize>>::new();
        for (number, draw) in self.draws.iter().enumerate() {
            for finding in &draw.findings {
                findings.entry(finding.sort_key()).or_default().push(number);
            }
        }
        let entries = findings.into_iter();
        entries.map(|((.., message), draws)| format!("{}: {message}", list_draws(&draws))).collect()
    }
}

impl Display for CaptureSummary {
    fn fmt(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
        let Self { program, frame, ended_by, size: [width, height], .. } = self;
        let verdict = if self.is_exact { "has the bytes" } else { "DIFFERS from the picture" };
        write!(formatter, "program    {program}\nframe      {frame}, ended by {ended_by}")?;
        write!(
            formatter,
            "\npicture    {width}x{height}; the replay {verdict} that the program got"
        )?;
        write!(formatter, "\ndraws      {}\n\nbuffers", self.draws.len())?;
        self.buffer_descriptions.iter().try_for_each(|buffer| write!(formatter, "\n  {buffer}"))?;
        for (number, draw) in self.draws.iter().enumerate() {
            if number == 0 || draw.target != self.draws[number - 1].target {
                write!(formatter, "\n\ndraws into {}", draw.target)?;
            }
            write!(formatter, "\n{number:>6}  {draw}")?;
        }
        let findings = self.findings();
        write!(formatter, "\n\nfindings{}", if findings.is_empty() { ": none" } else { "" })?;
        findings.iter().try_for_each(|finding| write!(formatter, "\n  {finding}"))
    }
}
