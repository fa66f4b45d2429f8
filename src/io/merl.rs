//! Reads a measured BRDF in the binary format of the MERL database.
//!
//! Three little-endian `i32` give the table's dimensions. The whole table follows three times, as
//! `f64`: red, then green, then blue. Each channel has a scale of its own.

use std::path::Path;

use glam::Vec3;

use super::loader::Loader;
use crate::error::{Diagnostic, Result, require};
use crate::lighting::MeasuredBrdf;
use crate::memory::{self, Advice};

const HEADER_BYTES: usize = 3 * size_of::<i32>();
const CELLS: usize = {
    let [halves, differences, azimuths] = MeasuredBrdf::DIMENSIONS;
    halves * differences * azimuths
};
const FILE_BYTES: usize = HEADER_BYTES + 3 * CELLS * size_of::<f64>();
/// From a stored value to a BRDF per steradian.
const SCALES: [f64; 3] = [1.0 / 1500.0, 1.15 / 1500.0, 1.66 / 1500.0];

impl MeasuredBrdf {
    /// Reads a `.binary` file of the MERL BRDF database.
    ///
    /// # Errors
    /// A file that cannot be read, is cut short, or is not a table of 90 by 90 by 180 numbers.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        load(&mut Loader::default(), path.as_ref())
    }
}

/// Reads a table, or returns the cached copy.
pub(super) fn load(loader: &mut Loader, path: &Path) -> Result<MeasuredBrdf> {
    if let Some(cached) = loader.brdfs.get(path) {
        return Ok(cached.clone());
    }
    let bytes = FILE_BYTES as u64 + memory::bytes(CELLS, size_of::<Vec3>());
    loader.with_path(path, memory::check(bytes, "its table", Advice::File))?;
    let bytes = loader.read_prefix(path, FILE_BYTES as u64 + 1)?;
    let cells = parse(&bytes).map_err(|cause| Diagnostic::new(path, cause))?;
    let brdf = MeasuredBrdf::from_cells(cells);
    loader.brdfs.insert(path.to_owned(), brdf.clone());
    Ok(brdf)
}

fn parse(bytes: &[u8]) -> Result<Vec<Vec3>> {
    let length = bytes.len();
    if let [first, second, third, ..] = bytes.as_chunks().0 {
        let [a, b, c] = [first, second, third].map(|&word| i32::from_le_bytes(word));
        require!(
            [a, b, c] == MeasuredBrdf::DIMENSIONS.map(|count| count as i32),
            "its header gives the dimensions {a} x {b} x {c}, but a MERL BRDF has 90 x 90 x 180"
        );
    }
    require!(
        length >= FILE_BYTES,
        "the file is cut short: it has {length} bytes, but a MERL BRDF has {FILE_BYTES}"
    );
    require!(length == FILE_BYTES, "the file is longer than the {FILE_BYTES} bytes of a MERL BRDF");
    let values = bytes[HEADER_BYTES..].as_chunks().0;
    let cell = |index: usize| {
        let stored = |channel: usize| f64::from_le_bytes(values[channel * CELLS + index]);
        Vec3::from([0, 1, 2].map(|channel| (stored(channel) * SCALES[channel]) as f32))
    };
    let cells: Vec<_> = (0..CELLS).map(cell).collect();
    let damaged = cells.iter().position(|cell| !cell.is_finite());
    require!(damaged.is_none(), "cell {} of the table is not finite", damaged.unwrap_or(0));
    require!(
        cells.iter().any(MeasuredBrdf::is_measured),
        "every cell of the table is negative, which means that none was measured"
    );
    Ok(cells)
}
