//! Finding the buffers in which a picture's pixels were drawn.
//!
//! A program may draw into one framebuffer and read another, as it must to resolve samples. So the
//! commands are read backwards, and at each blit that wrote the pixels the search moves to its source.

use std::ops::Range;

use super::Capture;
use super::buffers::{BufferFormat, BufferId};
use super::recording::{Command, Target};
use crate::error::Result;
use crate::frame::{Blit, Plane, PlaneValue, Rectangle};

/// The commands during which some pixels of the picture lie in one buffer.
pub(crate) struct Segment {
    pub(crate) buffer: BufferId,
    /// Unless it is the first segment, they begin with the blit that brings the pixels.
    pub(crate) commands: Range<usize>,
    /// That of its last draw or clear, or else the buffer alone.
    pub(crate) target: Target,
    axes: [AxisMap; 2],
}

/// How the picture's columns, or its rows, lie in a buffer.
struct AxisMap {
    /// The buffer's column for each of those that are traced.
    places: Vec<u32>,
    /// A position in the picture is one in the buffer times `scale`, plus `offset`.
    scale: f32,
    offset: f32,
}

impl AxisMap {
    fn through(&self, blit: &Blit, axis: usize) -> Self {
        let [[from, from_end], [to, to_end]] =
            [blit.from[axis], blit.to[axis]].map(|ends| ends.map(|end| end as f32));
        let stretch = (to_end - to) / (from_end - from);
        let source = |&place: &u32| blit.source_of(axis, place as i32) as u32;
        Self {
            places: self.places.iter().map(source).collect(),
            scale: self.scale * stretch,
            offset: self.offset + self.scale * (to - from * stretch),
        }
    }
}

impl Segment {
    /// The buffer's pixels, in the order of the picture's.
    pub(crate) fn pixels(&self) -> impl Iterator<Item = [u32; 2]> {
        let [columns, rows] = &self.axes;
        rows.places.iter().flat_map(|&y| columns.places.iter().map(move |&x| [x, y]))
    }

    /// Fills a picture with the resolved values that its pixels have in a plane. One that the plane
    /// lacks gets `missing`.
    pub(crate) fn copy<T: PlaneValue>(
        &self,
        plane: &Plane<T>,
        picture: &mut [T],
        convert: impl Fn(T) -> T,
        missing: T,
    ) {
        let [columns, rows] = &self.axes;
        let first = columns.places[0] as usize;
        let is_contiguous = columns.places.is_sorted_by(|&left, &right| left + 1 == right);
        for (values, &y) in picture.chunks_mut(columns.places.len()).zip(&rows.places) {
            let row = if y < plane.size()[1] { plane.row(y) } else { &[] };
            if let Some(run) = row.get(first..first + values.len()).filter(|_| is_contiguous) {
                values.iter_mut().zip(run).for_each(|(value, &stored)| *value = convert(stored));
                continue;
            }
            for (value, &x) in values.iter_mut().zip(&columns.places) {
                *value = row.get(x as usize).map_or(missing, |&stored| convert(stored));
            }
        }
    }

    /// From window coordinates in the buffer to pixels from the picture's top left corner.
    pub(crate) fn to_picture(&self, position: [f32; 2]) -> [f32; 2] {
        [0, 1].map(|axis| position[axis] * self.axes[axis].scale + self.axes[axis].offset)
    }

    /// Whether an area of the buffer holds all the pixels.
    pub(crate) fn lies_in(&self, area: Rectangle) -> bool {
        lies_in(&self.axes, area)
    }

    /// Whether what is drawn into a target bears on the pixels. That includes a pass of depths alone.
    pub(crate) fn is_drawn_by(&self, target: &Target) -> bool {
        let shares_depths = target.depth.is_some() && target.depth == self.target.depth;
        target.buffers().any(|id| id == self.buffer) || (target.color.is_none() && shares_depths)
    }

    /// The segment that has the most draws.
    pub(crate) fn main_one<'a>(segments: &'a [Self], capture: &Capture) -> &'a Self {
        let draws = |segment: &&Self| {
            let commands = &capture.recording.commands[segment.commands.clone()];
            commands
                .iter()
                .filter_map(Command::draw)
                .filter(|draw| segment.is_drawn_by(&draw.target))
                .count()
        };
        segments.iter().max_by_key(draws).unwrap_or(&segments[0])
    }
}

/// The places run one way, so the first and the last tell all.
fn lies_in([columns, rows]: &[AxisMap; 2], area: Rectangle) -> bool {
    let ends = |map: &AxisMap| [map.places[0], map.places[map.places.len() - 1]];
    ends(columns).into_iter().zip(ends(rows)).all(|(x, y)| area.contains([x, y]))
}

impl Capture {
    /// The segments of an area of the picture, from the earliest on. There is at least one.
    pub(crate) fn trace(&self, area: Rectangle) -> Result<Vec<Segment>> {
        /// The search gives up after so many blits.
        const MOST_SEGMENTS: usize = 16;
        let shown = self.shown()?;
        let (left, top) = (shown.area.x, shown.area.y + shown.area.height as i32);
        let columns = (area.x..).take(area.width as usize).map(|x| (left + x) as u32).collect();
        let rows = (area.y..).take(area.height as usize).map(|y| (top - 1 - y) as u32).collect();
        let mut axes = [
            AxisMap { places: columns, scale: 1.0, offset: -left as f32 },
            AxisMap { places: rows, scale: -1.0, offset: top as f32 },
        ];
        let (mut buffer, mut end) = (shown.buffer, shown.commands.end);
        let mut segments = Vec::new();
        loop {
            let copy =
                self.last_blit(buffer, &axes, end).filter(|_| segments.len() + 1 < MOST_SEGMENTS);
            let commands = copy.map_or(0, |(index, ..)| index)..end;
            let earlier = copy.map(|(index, source, blit)| {
                (index, source, [0, 1].map(|axis| axes[axis].through(blit, axis)))
            });
            let target = self.last_target(buffer, commands.clone());
            segments.insert(0, Segment { buffer, commands, target, axes });
            match earlier {
                Some(earlier) => (end, buffer, axes) = earlier,
                None => return Ok(segments),
            }
        }
    }

    /// The last blit before `end` that wrote all these pixels, after its index and its source.
    fn last_blit(
        &self,
        buffer: BufferId,
        axes: &[AxisMap; 2],
        end: usize,
    ) -> Option<(usize, BufferId, &Blit)> {
        let size_of = |id| self.recording.buffer(id).size;
        let mut commands = self.recording.commands[..end].iter().enumerate().rev();
        commands.find_map(|(index, command)| match *command {
            Command::Blit { source, destination, ref blit, .. } if destination == buffer => {
                lies_in(axes, blit.written(size_of(source), size_of(buffer)))
                    .then_some((index, source, blit))
            }
            _ => None,
        })
    }

    fn last_target(&self, buffer: BufferId, commands: Range<usize>) -> Target {
        let mut targets = self.recording.commands[commands].iter().filter_map(Command::target);
        let info = self.recording.buffer(buffer);
        let only = |is_its_kind: bool| is_its_kind.then_some(buffer);
        let alone = Target {
            size: info.size,
            color: only(info.format == BufferFormat::Color),
            depth: only(matches!(info.format, BufferFormat::Depth(_))),
            stencil: only(info.format == BufferFormat::Stencil),
            keeps_depth_stencil: true,
        };
        targets.rfind(|target| target.buffers().any(|id| id == buffer)).copied().unwrap_or(alone)
    }
}
