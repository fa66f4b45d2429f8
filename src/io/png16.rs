//! Depth and masks as 16-bit grey PNG files, as depth cameras and their data sets store them.

use std::path::Path;

use serde::Serialize;

use super::disk;
use crate::error::{Diagnostic, Result};
use crate::inspect::{Buffer, BufferKind, Values};

/// A level other than 0 stands for the value `level * unit + offset`.
#[derive(Clone, Copy, Serialize)]
pub(super) struct Encoding {
    unit: f64,
    offset: f64,
}

impl Encoding {
    pub(super) fn of(kind: BufferKind, distance_unit: f64) -> Self {
        if kind.is_mask() {
            Self { unit: 1.0, offset: -1.0 }
        } else {
            Self { unit: distance_unit, offset: 0.0 }
        }
    }
}

/// A value that does not fit is stored as empty, with a warning.
pub(super) fn write(
    path: &Path,
    buffer: &Buffer,
    encoding: Encoding,
) -> Result<Option<Diagnostic>> {
    const LEVELS: std::ops::Range<f64> = 1.0..65_536.0;
    let steps_per_unit = encoding.unit.recip();
    let mut misfits = 0;
    let mut encode = |value: f64, is_empty: bool| {
        let level = (value - encoding.offset) * steps_per_unit + 0.5;
        let fits = LEVELS.contains(&level);
        misfits += usize::from(!fits && !is_empty);
        if fits { level as u16 } else { 0 }.to_be_bytes()
    };
    let levels: Vec<_> = match buffer.values() {
        Values::F32(all) => {
            all.iter().map(|&value| encode(value.into(), !value.is_finite())).collect()
        }
        Values::I32(all) => all.iter().map(|&id| encode(id.into(), id < 0)).collect(),
        Values::U8(_) | Values::U64(_) => unreachable!("only distances and masks have an encoding"),
    };
    disk::write(path, |file| {
        let [width, height] = buffer.size();
        let mut encoder = png::Encoder::new(file, width, height);
        encoder.set_depth(png::BitDepth::Sixteen);
        encoder.set_compression(png::Compression::Fast);
        encoder.set_filter(png::Filter::Up);
        let mut writer = encoder.write_header()?;
        writer.write_image_data(levels.as_flattened())?;
        Ok(writer.finish()?)
    })?;
    let advice = if buffer.kind().is_mask() { "the format npy" } else { "another distance unit" };
    let cause = format!(
        "the values of {misfits} pixels do not fit into 16 bits, and are stored as 0; use {advice}"
    );
    Ok((misfits > 0).then(|| Diagnostic::new(path, cause)))
}
