//! NumPy's `.npy` format: a magic string, a Python dictionary padded to a multiple of 64 bytes, and the data.

use std::io::{self, Write};

use crate::error::{Error, Result, require};
use crate::inspect::{DataType, Encoding, Grid};
use crate::memory::{self, Advice};

pub(super) const MAGIC: &[u8] = b"\x93NUMPY";

/// Writes version 1.0.
pub(super) fn write(
    file: &mut dyn Write,
    dtype: &str,
    shape: &[usize],
    bytes: &[u8],
) -> io::Result<()> {
    const VERSION: [u8; 2] = [1, 0];
    let dimensions: Vec<_> = shape.iter().map(usize::to_string).collect();
    let header = format!(
        "{{'descr': '{dtype}', 'fortran_order': False, 'shape': ({}), }}",
        dimensions.join(", ")
    );
    let before = MAGIC.len() + VERSION.len() + size_of::<u16>();
    let length = (before + header.len() + 1).next_multiple_of(64) - before;
    file.write_all(&[MAGIC, &VERSION, &(length as u16).to_le_bytes()].concat())?;
    writeln!(file, "{header:<0$}", length - 1)?;
    file.write_all(bytes)
}

/// Reads an array of booleans, integers or floats, in either byte order and either order of axes.
pub(super) fn read(mut bytes: Vec<u8>) -> Result<Grid> {
    let damaged = || Error::Invalid("its header is cut short or damaged".to_owned());
    let (header, start) = header(&bytes).ok_or_else(damaged)?;
    let value = |key: &str| Some(header.split_once(key)?.1.split_once(':')?.1.trim_start());
    let dtype = value("descr").ok_or_else(damaged)?.split(['\'', '"']).nth(1).unwrap_or_default();
    let (data_type, is_big_endian) = data_type(dtype).ok_or_else(|| {
        Error::Invalid(format!("its dtype is \"{dtype}\", and only real numbers are compared"))
    })?;
    let is_column_major = value("fortran_order").ok_or_else(damaged)?.starts_with("True");
    let shape = value("shape").and_then(shape).ok_or_else(damaged)?;

    let needed =
        shape.iter().fold(data_type.bytes, |bytes, &dimension| bytes.saturating_mul(dimension));
    let available = bytes.len() - start;
    require!(needed > 0, "the array is empty");
    require!(
        needed == available,
        "its header claims {needed} bytes of data, and it holds {available}"
    );
    bytes.drain(..start);
    if is_big_endian {
        bytes.chunks_mut(data_type.bytes).for_each(<[u8]>::reverse);
    }
    if is_column_major {
        memory::check(available as u64, "a copy of the array", Advice::File)?;
        bytes = to_row_major(&bytes, &shape, data_type.bytes);
    }
    Ok(Grid { shape, data_type, bytes, white: None })
}

/// Returns the header dictionary and the offset of the data.
fn header(bytes: &[u8]) -> Option<(&str, usize)> {
    let (start, length) = match *bytes.strip_prefix(MAGIC)? {
        [1, _, low, high, ..] => (10, u16::from_le_bytes([low, high]).into()),
        [2 | 3, _, a, b, c, d, ..] => (12, u32::from_le_bytes([a, b, c, d]) as usize),
        _ => return None,
    };
    Some((str::from_utf8(bytes[start..].get(..length)?).ok()?, start + length))
}

/// Parses a dtype string, and also returns whether it is big-endian.
fn data_type(dtype: &str) -> Option<(DataType, bool)> {
    let &[order, kind, digit @ (b'1' | b'2' | b'4' | b'8')] = dtype.as_bytes() else { return None };
    let encoding = match kind {
        b'b' | b'u' => Encoding::Unsigned,
        b'i' => Encoding::Signed,
        b'f' if digit != b'1' => Encoding::Float,
        _ => return None,
    };
    Some((DataType { encoding, bytes: usize::from(digit - b'0') }, order == b'>'))
}

fn shape(text: &str) -> Option<Vec<usize>> {
    /// The same limit as NumPy has.
    const MAX_AXES: usize = 64;
    let dimensions = text.strip_prefix('(')?.split_once(')')?.0.split(',').map(str::trim);
    // Python 2 ended a long integer with an L.
    let dimensions = dimensions
        .filter(|dimension| !dimension.is_empty())
        .map(|dimension| dimension.trim_end_matches('L').parse());
    dimensions.collect::<Result<Vec<_>, _>>().ok().filter(|shape| shape.len() <= MAX_AXES)
}

/// Reorders the elements from column-major (Fortran) to row-major (C) order.
fn to_row_major(bytes: &[u8], shape: &[usize], element_size: usize) -> Vec<u8> {
    let mut ordered = vec![0; bytes.len()];
    for (mut rest, element) in bytes.chunks(element_size).enumerate() {
        let mut index = 0;
        for &dimension in shape {
            index = index * dimension + rest % dimension;
            rest /= dimension;
        }
        ordered[index * element_size..][..element_size].copy_from_slice(element);
    }
    ordered
}
