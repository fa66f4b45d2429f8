//! Saves an inspection as a folder of preview images, NumPy arrays, CSV tables and a manifest.

use std::io::{self, Write};
use std::path::Path;

use serde::Serialize;

use super::overwrite_guard::OverwriteGuard;
use super::{disk, npy};
use crate::error::Result;
use crate::inspect::{Buffer, BufferKind, Inspection, Values};
use crate::memory::{self, Advice};
use crate::pipeline::{Counters, Span, Vertex};

const MANIFEST: &str = "manifest.json";
const CONTACT_SHEET: &str = "contact-sheet.png";

#[derive(Serialize)]
struct Manifest<'a> {
    /// The format version. It increases only when a field changes its meaning.
    format: u32,
    contact_sheet: &'static str,
    buffers: Vec<BufferEntry<'a>>,
    tables: Vec<TableEntry>,
    counters: Counters,
}

#[derive(Serialize)]
struct BufferEntry<'a> {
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
struct TableEntry {
    name: &'static str,
    file: String,
    rows: usize,
}

impl Inspection {
    /// Writes each buffer as `NAME.png` and `NAME.npy`, the lists as CSV, `contact-sheet.png`, and
    /// last `manifest.json`, which names them all. The folder is made if it is not there.
    ///
    /// # Errors
    /// A folder or a file that cannot be written, a file that would replace one that the scene was
    /// read from, or too little memory.
    pub fn save(&self, folder: impl AsRef<Path>) -> Result<()> {
        self.save_guarded(folder.as_ref(), &OverwriteGuard::of(&self.inputs))
    }

    /// Like [`save`](Self::save), with a guard that may protect other input files too.
    #[doc(hidden)]
    pub fn save_guarded(&self, folder: &Path, guard: &OverwriteGuard) -> Result<()> {
        // `color.png` and `normal.png` are common names for textures.
        self.file_names().try_for_each(|name| guard.check(&folder.join(name)))?;
        // One buffer at a time becomes a frame, and is copied for the contact sheet.
        let previews = self.buffers.iter().map(|buffer| memory::pixels(buffer.size(), 12));
        memory::check(previews.max().unwrap_or(0), "the buffers' pictures", Advice::Buffers)?;
        disk::create_folder(folder)?;
        // Empty any old manifest first, so that it never describes a mixture of old and new files.
        if folder.join(MANIFEST).is_file() {
            disk::write(&folder.join(MANIFEST), |_| Ok(()))?;
        }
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
        self.contact_sheet().save(folder.join(CONTACT_SHEET))?;
        let tables = tables.into_iter().flatten().collect();
        let manifest = Manifest {
            format: 1,
            contact_sheet: CONTACT_SHEET,
            buffers,
            tables,
            counters: self.counters,
        };
        disk::write(&folder.join(MANIFEST), |file| {
            serde_json::to_writer_pretty(&mut *file, &manifest)?;
            writeln!(file)
        })
    }

    fn file_names(&self) -> impl Iterator<Item = String> {
        let tables = [BufferKind::Vertices, BufferKind::Spans].map(table_name);
        let buffers = self.buffers.iter();
        let buffers = buffers.flat_map(|buffer| [picture_name(buffer), values_name(buffer)]);
        buffers.chain(tables).chain([CONTACT_SHEET, MANIFEST].map(str::to_owned))
    }
}

fn table_name(kind: BufferKind) -> String {
    format!("{}.csv", kind.name())
}

fn values_name(buffer: &Buffer) -> String {
    format!("{}.npy", buffer.name())
}

fn picture_name(buffer: &Buffer) -> String {
    format!("{}.png", buffer.name())
}

fn save_buffer<'a>(folder: &Path, buffer: &'a Buffer) -> Result<BufferEntry<'a>> {
    let (dtype, bytes): (_, &[u8]) = match buffer.values() {
        Values::U8(values) => ("|u1", values),
        Values::I32(values) => ("<i4", bytemuck::cast_slice(values)),
        Values::U64(values) => ("<u8", bytemuck::cast_slice(values)),
        Values::F32(values) => ("<f4", bytemuck::cast_slice(values)),
    };
    let [width, height] = buffer.size().map(|side| side as usize);
    let entry = BufferEntry {
        name: buffer.name(),
        kind: buffer.kind().name(),
        meaning: buffer.kind().meaning(),
        picture: picture_name(buffer),
        values: values_name(buffer),
        dtype,
        shape: [height, width]
            .into_iter()
            .chain(Some(buffer.channels()).filter(|&channels| channels > 1))
            .collect(),
        range: buffer.range(),
        source: buffer.source.as_ref().map(|file| file.to_string_lossy().into_owned()),
    };
    buffer.picture().save(folder.join(&entry.picture))?;
    disk::write(&folder.join(&entry.values), |file| npy::write(file, dtype, &entry.shape, bytes))?;
    Ok(entry)
}

/// Every cell is a number or empty, so a model file cannot inject a spreadsheet formula.
fn save_table<T>(
    folder: &Path,
    kind: BufferKind,
    header: &str,
    rows: &[T],
    write_row: fn(&mut dyn Write, &T) -> io::Result<()>,
) -> Result<Option<TableEntry>> {
    if rows.is_empty() {
        return Ok(None);
    }
    let table = TableEntry { name: kind.name(), file: table_name(kind), rows: rows.len() };
    disk::write(&folder.join(&table.file), |file| {
        writeln!(file, "{header}")?;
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
