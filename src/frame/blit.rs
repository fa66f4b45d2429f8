//! The blitter: a copy from plane to plane that may stretch and mirror, and takes the nearest pixel.
//!
//! No test, blending or mask applies. A multisampled source gives its resolved values, unless the
//! destination has as many samples.

use std::ops::Range;

use super::msaa::Msaa;
use super::plane::{Plane, PlaneValue};
use super::rectangle::Rectangle;
use crate::error::Result;

/// Two rectangles, each as the pixel corners `[[x0, x1], [y0, y1]]`. An axis is mirrored if it runs
/// backwards in one of them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Blit {
    /// In the source.
    pub from: [[i32; 2]; 2],
    /// In the destination.
    pub to: [[i32; 2]; 2],
    /// Nothing is written outside it.
    pub scissor: Rectangle,
}

impl Blit {
    /// A copy of an area to the same place.
    pub fn in_place(area: Rectangle) -> Self {
        let corners = [
            [area.x, area.x.saturating_add_unsigned(area.width)],
            [area.y, area.y.saturating_add_unsigned(area.height)],
        ];
        Self { from: corners, to: corners, scissor: area }
    }

    /// The column or row of the source under the centre of one of the destination.
    pub(crate) fn source_of(&self, axis: usize, position: i32) -> i128 {
        let [from, from_end] = self.from[axis].map(i128::from);
        let [to, to_end] = self.to[axis].map(i128::from);
        let halves = 2 * (i128::from(position) - to) + 1;
        let sign = (to_end - to).signum();
        from + (halves * (from_end - from) * sign).div_euclid(2 * (to_end - to) * sign)
    }

    /// The pixels that are written: those inside the scissor whose centres fall into the source.
    pub fn written(&self, source_size: [u32; 2], destination_size: [u32; 2]) -> Rectangle {
        let bounds = self.scissor.within(Rectangle::of_size(destination_size));
        let along = |axis: usize, start: i32, length: u32| -> Range<i32> {
            let [first, last] = self.to[axis];
            let mut range =
                start.max(first.min(last))..(start + length as i32).min(first.max(last));
            let inside = 0..i128::from(source_size[axis]);
            let is_empty = self.from[axis][0] == self.from[axis][1];
            let has_source =
                |&position: &i32| !is_empty && inside.contains(&self.source_of(axis, position));
            match range.find(has_source) {
                Some(first) => first..range.rfind(has_source).unwrap_or(first) + 1,
                None => 0..0,
            }
        };
        let columns = along(0, bounds.x, bounds.width);
        let rows = along(1, bounds.y, bounds.height);
        let [width, height] = [columns.len(), rows.len()].map(|length| length as u32);
        Rectangle { x: columns.start, y: rows.start, width, height }.within(bounds)
    }
}

impl<T: PlaneValue> Plane<T> {
    /// Copies from another plane, through `convert`. Returns the area that it wrote.
    pub fn blit(&mut self, source: &Self, blit: &Blit, convert: impl Fn(T) -> T) -> Rectangle {
        let area = blit.written(source.size(), self.size());
        let columns = area.x..area.x + area.width as i32;
        let sources: Vec<_> = columns.map(|x| blit.source_of(0, x) as usize).collect();
        let is_contiguous = sources.windows(2).all(|pair| pair[0] + 1 == pair[1]);
        let source_row = |y: u32| blit.source_of(1, y as i32) as u32;
        self.write_rows(area, |y, pixels| {
            let row = source.row(source_row(y));
            if is_contiguous {
                pixels
                    .iter_mut()
                    .zip(&row[sources[0]..])
                    .for_each(|(to, &from)| *to = convert(from));
            } else {
                pixels.iter_mut().zip(&sources).for_each(|(to, &x)| *to = convert(row[x]));
            }
        });
        if self.msaa() != Msaa::Off && self.msaa() == source.msaa() {
            for y in area.y as u32..area.y as u32 + area.height {
                let from_y = source_row(y);
                for (&from_x, x) in sources.iter().zip(area.x as u32..) {
                    self.copy_samples([x, y], source, [from_x as u32, from_y], &convert);
                }
            }
        }
        area
    }

    /// A copy of another size. What is added holds zeros.
    ///
    /// # Errors
    /// As [`new`](Self::new).
    pub(crate) fn resized(&self, size: [u32; 2]) -> Result<Self> {
        let mut copy = Self::new(size, self.msaa())?;
        copy.blit(self, &Blit::in_place(Rectangle::of_size(size)), |value| value);
        Ok(copy)
    }
}
