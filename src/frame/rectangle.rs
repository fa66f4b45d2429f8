//! Pixel rectangles, for viewports, scissors and regions.

/// A rectangle of pixels, counted from the picture's top left. It may reach outside the picture.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Rectangle {
    /// The first column.
    pub x: i32,
    /// The first row.
    pub y: i32,
    /// The number of columns.
    pub width: u32,
    /// The number of rows.
    pub height: u32,
}

impl Rectangle {
    /// The rectangle of a whole picture.
    #[doc(hidden)]
    pub fn of_size([width, height]: [u32; 2]) -> Self {
        Self { x: 0, y: 0, width, height }
    }

    pub(crate) fn of_pixel([x, y]: [u32; 2]) -> Self {
        Self { x: x as i32, y: y as i32, width: 1, height: 1 }
    }

    /// The intersection. If it is empty, it has zero size and lies at the origin.
    #[doc(hidden)]
    #[must_use]
    pub fn within(self, other: Self) -> Self {
        let end = |start: i32, length: u32| i64::from(start) + i64::from(length);
        let (x, y) = (self.x.max(other.x), self.y.max(other.y));
        let width = end(self.x, self.width).min(end(other.x, other.width)) - i64::from(x);
        let height = end(self.y, self.height).min(end(other.y, other.height)) - i64::from(y);
        if width <= 0 || height <= 0 {
            return Self::of_size([0; 2]);
        }
        Self { x, y, width: width as u32, height: height as u32 }
    }

    pub(crate) fn contains(self, pixel: [u32; 2]) -> bool {
        self.within(Self::of_pixel(pixel)).width > 0
    }
}
