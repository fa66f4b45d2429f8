//! A folder with all of an inspection: pictures to look at, NumPy arrays, tables and a manifest.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use serde::Serialize;

use super::disk;
use crate::error::{Diagnostic, Result};
use crate::inspect::{Buffer, BufferKind, Inspection, Values};
use crate::pipeline::{Counters, Span, Vertex};

const SHEET: &str = "contact-sheet.png";

#[derive(Serialize)]
struct Manifest<'a> {
    /// It grows only if a field changes its meaning.
    format: u32,
    contact_sheet: &'static str,
    buffers: Vec<Entry<'a>>,
    tables: Vec<Table>,
    counters: Counters,
}

#[derive(Serialize)]
struct Entry<'a> {
    name: &'a str,
    kind: &'static str,
    meaning: &'static str,
    picture: String,
    values: String,
    dtype: &'static str,
    shape: Vec<usize>,
    range: Option<[f64; 2]>,
    source: Option<String>,
}

#[derive(Serialize)]
struct Table {
    name: &'static str,
    file: String,
    rows: usize,
}

impl Inspection {
    /// Writes each buffer as `NAME.png` and `NAME.npy`, the lists as CSV, `contact-sheet.png`, and
    /// last `manifest.json`, which names them all. The folder is made if it is not there.
    ///
    /// # Errors
    /// A folder or a file that cannot be written, or a picture that would replace one of the scene's
    /// own textures.
    pub fn save(&self, folder: impl AsRef<Path>) -> Result<()> {
        let folder = folder.as_ref();
        self.spare_inputs(folder)?;
        disk::make_folder(folder)?;
        // An older manifest must not vouch for a mixture of old and new files.
        disk::remove(&folder.join("manifest.json"))?;
        let buffers =
            self.buffers.iter().map(|buffer| save_buffer(folder, buffer)).collect::<Result<_>>()?;
        let tables = [
            save_table(
                folder,
                BufferKind::Vertices,
                "object,part,vertex,clip_x,clip_y,clip_z,clip_w,x,y,depth",
                &self.vertices,
                vertex_row,
            )?,
            save_table(
                folder,
                BufferKind::Spans,
                "object,triangle,y,start,end",
                &self.spans,
                span_row,
            )?,
        ];
        self.contact_sheet().save(folder.join(SHEET))?;
        let tables = tables.into_iter().flatten().collect();
        let manifest =
            Manifest { format: 1, contact_sheet: SHEET, buffers, tables, counters: self.counters };
        disk::write(&folder.join("manifest.json"), |file| {
            serde_json::to_writer_pretty(&mut *file, &manifest)?;
            writeln!(file)
        })
    }

    /// `color.png` and `normal.png` are common names for textures.
    fn spare_inputs(&self, folder: &Path) -> Result<()> {
        let pictures = self.buffers.iter().map(picture_name).chain([SHEET.to_owned()]);
        let is_read = |path: &PathBuf| {
            path.exists() && self.inputs.iter().any(|input| disk::are_same(input, path))
        };
        match pictures.map(|name| folder.join(name)).find(is_read) {
            Some(path) => Err(Diagnostic::new(
                &path,
                "it is one of the files that are read, and is not replaced",
            )
            .into()),
            None => Ok(()),
        }
    }
}

fn picture_name(buffer: &Buffer) -> String {
    format!("{}.png", buffer.name())
}

fn save_buffer<'a>(folder: &Path, buffer: &'a Buffer) -> Result<Entry<'a>> {
    let (dtype, bytes): (_, &[u8]) = match buffer.values() {
        Values::U8(values) => ("|u1", values),
        Values::I32(values) => ("<i4", bytemuck::cast_slice(values)),
        Values::U64(values) => ("<u8", bytemuck::cast_slice(values)),
        Values::F32(values) => ("<f4", bytemuck::cast_slice(values)),
    };
    let [width, height] = buffer.size().map(|side| side as usize);
    let entry = Entry {
        name: buffer.name(),
        kind: buffer.kind().name(),
        meaning: buffer.kind().meaning(),
        picture: picture_name(buffer),
        values: format!("{}.npy", buffer.name()),
        dtype,
        shape: [height, width]
            .into_iter()
            .chain(Some(buffer.channels()).filter(|&channels| channels > 1))
            .collect(),
        range: buffer.range(),
        source: buffer.source.as_ref().map(|file| file.to_string_lossy().into_owned()),
    };
    buffer.picture().save(folder.join(&entry.picture))?;
    disk::write(&folder.join(&entry.values), |file| write_npy(file, dtype, &entry.shape, bytes))?;
    Ok(entry)
}

/// Version 1.0 of NumPy's format: a mark, a Python dictionary padded to a multiple of 64 bytes, the data.
fn write_npy(file: &mut dyn Write, dtype: &str, shape: &[usize], bytes: &[u8]) -> io::Result<()> {
    const MARK: &[u8] = b"\x93NUMPY\x01\x00";
    let sides: Vec<_> = shape.iter().map(usize::to_string).collect();
    let header = format!(
        "{{'descr': '{dtype}', 'fortran_order': False, 'shape': ({}), }}",
        sides.join(", ")
    );
    let before = MARK.len() + size_of::<u16>();
    let length = (before + header.len() + 1).next_multiple_of(64) - before;
    file.write_all(MARK)?;
    file.write_all(&(length as u16).to_le_bytes())?;
    writeln!(file, "{header:<0$}", length - 1)?;
    file.write_all(bytes)
}

/// Every cell is a number or empty, so nothing from a model's file can become a formula.
fn save_table<T>(
    folder: &Path,
    kind: BufferKind,
    heading: &str,
    rows: &[T],
    write_row: fn(&mut dyn Write, &T) -> io::Result<()>,
) -> Result<Option<Table>> {
    if rows.is_empty() {
        return Ok(None);
    }
    let table = Table { name: kind.name(), file: format!("{}.csv", kind.name()), rows: rows.len() };
    disk::write(&folder.join(&table.file), |file| {
        writeln!(file, "{heading}")?;
        rows.iter().try_for_each(|row| write_row(file, row))
    })?;
    Ok(Some(table))
}

fn vertex_row(file: &mut dyn Write, vertex: &Vertex) -> io::Result<()> {
    write!(file, "{},{},{}", vertex.object, vertex.part, vertex.number)?;
    for value in vertex.clip.into_iter().chain(vertex.screen.unwrap_or([f32::NAN; 3])) {
        if value.is_finite() { write!(file, ",{value}") } else { write!(file, ",") }?;
    }
    writeln!(file)
}

fn span_row(
    file: &mut dyn Write,
    &Span { object, triangle, y, start, end }: &Span,
) -> io::Result<()> {
    writeln!(file, "{object},{triangle},{y},{start},{end}")
}
