//! Saves an inspection as a folder of preview images, NumPy arrays, CSV tables and a manifest.

use std::io::{self, Write};
use std::path::Path;

use serde::Serialize;

use super::dump_options::{DumpFormat, DumpOptions};
use super::overwrite_guard::OverwriteGuard;
use super::{disk, npy, png16};
use crate::error::{Diagnostic, Result};
use crate::inspect::{Buffer, BufferKind, Inspection, ObjectLabel, PartLabel, Values};
use crate::memory::{self, Advice};
use crate::pipeline::{Counters, Span, Vertex};
use crate::scene::Calibration;

const MANIFEST: &str = "manifest.json";
const CONTACT_SHEET: &str = "contact-sheet.png";

#[derive(Serialize)]
struct Manifest<'a> {
    /// The format version. It increases only when a field changes its meaning.
    format: u32,
    contact_sheet: Option<&'static str>,
    camera: Option<Calibration>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pose_name: Option<&'a str>,
    buffers: Vec<BufferEntry<'a>>,
    tables: Vec<TableEntry>,
    objects: &'a [ObjectLabel],
    parts: &'a [PartLabel],
    counters: Counters,
}

#[derive(Serialize)]
struct BufferEntry<'a> {
    name: &'a str,
    kind: &'static str,
    meaning: &'static str,
    picture: Option<String>,
    values: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    png16: Option<Png16Entry>,
    dtype: &'static str,
    shape: Vec<usize>,
    range: Option<[f64; 2]>,
    source: Option<String>,
}

#[derive(Serialize)]
struct Png16Entry {
    file: String,
    #[serde(flatten)]
    encoding: png16::Encoding,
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
        self.save_with(folder, &DumpOptions::default()).map(drop)
    }

    /// Like [`save`](Self::save), in the chosen formats. It returns a warning for each 16-bit file
    /// that some values did not fit into; those are stored as empty.
    ///
    /// # Errors
    /// As [`save`](Self::save), or a buffer that none of the formats can hold.
    pub fn save_with(
        &self,
        folder: impl AsRef<Path>,
        options: &DumpOptions,
    ) -> Result<Vec<Diagnostic>> {
        self.save_guarded(folder.as_ref(), options, &OverwriteGuard::of(&self.inputs))
    }

    /// Like [`save_with`](Self::save_with), with a guard that may protect other input files too.
    #[doc(hidden)]
    pub fn save_guarded(
        &self,
        folder: &Path,
        options: &DumpOptions,
        guard: &OverwriteGuard,
    ) -> Result<Vec<Diagnostic>> {
        options.check(self.buffers.iter().map(Buffer::kind))?;
        let entries: Vec<_> =
            self.buffers.iter().map(|buffer| BufferEntry::new(buffer, options)).collect();
        let contact_sheet = options.has(DumpFormat::Preview).then_some(CONTACT_SHEET);
        let tables = [BufferKind::Vertices, BufferKind::Spans].map(table_name);
        let others = tables.iter().map(String::as_str).chain(contact_sheet).chain([MANIFEST]);
        // `color.png` and `normal.png` are common names for textures.
        entries
            .iter()
            .flat_map(BufferEntry::files)
            .chain(others)
            .try_for_each(|name| guard.check(&folder.join(name)))?;
        // One buffer at a time becomes a frame, and is copied for the contact sheet.
        let previews = self.buffers.iter().map(|buffer| memory::pixels(buffer.size(), 12));
        memory::check(previews.max().unwrap_or(0), "the buffers' pictures", Advice::Buffers)?;
        disk::create_folder(folder)?;
        // Empty any old manifest first, so that it never describes a mixture of old and new files.
        if folder.join(MANIFEST).is_file() {
            disk::write(&folder.join(MANIFEST), |_| Ok(()))?;
        }
        let mut warnings = Vec::new();
        for (entry, buffer) in entries.iter().zip(&self.buffers) {
            warnings.extend(entry.save(folder, buffer)?);
        }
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
        if let Some(name) = contact_sheet {
            self.contact_sheet().save(folder.join(name))?;
        }
        let manifest = Manifest {
            format: 1,
            contact_sheet,
            camera: self.camera,
            pose_name: options.pose_name.as_deref(),
            buffers: entries,
            tables: tables.into_iter().flatten().collect(),
            objects: &self.legend.objects,
            parts: self.parts(),
            counters: self.counters,
        };
        disk::write(&folder.join(MANIFEST), |file| {
            serde_json::to_writer_pretty(&mut *file, &manifest)?;
            writeln!(file)
        })?;
        Ok(warnings)
    }
}

fn table_name(kind: BufferKind) -> String {
    format!("{}.csv", kind.name())
}

/// NumPy's name for the type of a buffer's values, and their bytes.
fn array_of(buffer: &Buffer) -> (&'static str, &[u8]) {
    match buffer.values() {
        Values::U8(values) => ("|u1", values),
        Values::I32(values) => ("<i4", bytemuck::cast_slice(values)),
        Values::U64(values) => ("<u8", bytemuck::cast_slice(values)),
        Values::F32(values) => ("<f4", bytemuck::cast_slice(values)),
    }
}

impl<'a> BufferEntry<'a> {
    fn new(buffer: &'a Buffer, options: &DumpOptions) -> Self {
        let name = buffer.name();
        let kind = buffer.kind();
        let png16 = || Png16Entry {
            file: format!("{name}-16.png"),
            encoding: png16::Encoding::of(kind, options.distance_unit),
        };
        Self {
            name,
            kind: kind.name(),
            meaning: kind.meaning(),
            picture: options.has_picture(kind).then(|| format!("{name}.png")),
            values: options.has(DumpFormat::Npy).then(|| format!("{name}.npy")),
            png16: options.has_png16(kind).then(png16),
            dtype: array_of(buffer).0,
            shape: buffer.shape(),
            range: options.has_picture(kind).then(|| buffer.range()).flatten(),
            source: buffer.source.as_ref().map(|file| file.to_string_lossy().into_owned()),
        }
    }

    fn files(&self) -> impl Iterator<Item = &str> {
        let png16 = self.png16.iter().map(|entry| &entry.file);
        self.picture.iter().chain(&self.values).chain(png16).map(String::as_str)
    }

    /// Writes its files, and may return a warning.
    fn save(&self, folder: &Path, buffer: &Buffer) -> Result<Option<Diagnostic>> {
        if let Some(name) = &self.picture {
            buffer.picture().save(folder.join(name))?;
        }
        if let Some(name) = &self.values {
            let (dtype, bytes) = array_of(buffer);
            disk::write(&folder.join(name), |file| npy::write(file, dtype, &self.shape, bytes))?;
        }
        let write =
            |entry: &Png16Entry| png16::write(&folder.join(&entry.file), buffer, entry.encoding);
        self.png16.as_ref().map_or(Ok(None), write)
    }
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
