//! Which files a dump writes.

use crate::error::{Result, require};
use crate::inspect::BufferKind;
use crate::setters::setters;

/// A kind of file that a dump writes for its buffers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum DumpFormat {
    /// `NAME.npy`, with the exact values.
    Npy,
    /// `NAME.png` in false colour, and the contact sheet.
    Preview,
    /// `NAME-16.png`, in 16-bit grey, where 0 is empty. `distance` is stored in a stated unit, and
    /// a mask holds each ID plus 1. `color` is written as `color.png`.
    Png16,
}

/// What [`Inspection::save_with`](crate::inspect::Inspection::save_with) writes.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct DumpOptions {
    /// By default, arrays and previews.
    pub formats: Vec<DumpFormat>,
    /// The length of one step of a 16-bit `distance`, in scene units. The default of 0.001 gives
    /// millimetres for a scene in metres.
    pub distance_unit: f64,
    /// The name of the camera's pose, for the manifest.
    pub pose_name: Option<String>,
}

setters!(DumpOptions { with_formats => formats: impl Into<Vec<DumpFormat>>, with_distance_unit => distance_unit: f64 });

impl Default for DumpOptions {
    fn default() -> Self {
        Self {
            formats: vec![DumpFormat::Npy, DumpFormat::Preview],
            distance_unit: 0.001,
            pose_name: None,
        }
    }
}

impl DumpOptions {
    /// Checks the unit, and that each of these kinds would get a file.
    ///
    /// # Errors
    /// A unit that is not above 0, or a kind that none of the formats can hold.
    #[doc(hidden)]
    pub fn check(&self, kinds: impl IntoIterator<Item = BufferKind>) -> Result<()> {
        require!(
            self.distance_unit > 0.0 && self.distance_unit.is_finite(),
            "the distance unit must be above 0"
        );
        for kind in kinds {
            let is_table = matches!(kind, BufferKind::Vertices | BufferKind::Spans);
            require!(
                is_table
                    || self.has(DumpFormat::Npy)
                    || self.has_picture(kind)
                    || self.has_png16(kind),
                "the buffer `{}` needs the format npy or preview; png16 holds only distance and the masks",
                kind.name()
            );
        }
        Ok(())
    }

    pub(super) fn has(&self, format: DumpFormat) -> bool {
        self.formats.contains(&format)
    }

    pub(super) fn has_picture(&self, kind: BufferKind) -> bool {
        self.has(DumpFormat::Preview) || (self.has(DumpFormat::Png16) && kind == BufferKind::Color)
    }

    pub(super) fn has_png16(&self, kind: BufferKind) -> bool {
        self.has(DumpFormat::Png16) && (kind == BufferKind::Distance || kind.is_mask())
    }
}
