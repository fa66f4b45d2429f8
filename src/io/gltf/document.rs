//! A glTF file's JSON and its buffers.
//!
//! The gltf-json crate reads the JSON. Its validation panics on some damaged files, so every index
//! and every length is checked here, where it is used.

use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use base64::Engine;
use gltf_json::root::Get;
use gltf_json::validation::Checked;
use gltf_json::{Index, Root, buffer};

use super::raw::RawDocument;
use super::{json, meshopt};
use crate::error::{Error, Result, require};
use crate::io::loader::Loader;
use crate::io::search;
use crate::memory::{self, Advice};

pub(super) struct Document {
    pub(super) path: PathBuf,
    pub(super) root: Root,
    pub(super) raw: RawDocument,
    /// A buffer that cannot be read is an error only if it is used.
    buffers: Vec<Result<Vec<u8>, String>>,
    /// The bytes of each compressed buffer view, decompressed on first use.
    decompressed: Vec<OnceLock<Vec<u8>>>,
}

impl Document {
    pub(super) fn read(loader: &mut Loader, path: &Path) -> Result<Self> {
        let (text, mut chunk) = json::read(loader, path)?;
        let (root, raw) = json::parse(loader, &text)?;
        drop(text);
        let read_buffer = |buffer: &buffer::Buffer| {
            let bytes = match &buffer.uri {
                Some(uri) => fetch(loader, path, uri).map_err(|error| error.to_string())?.1,
                None if meshopt::is_fallback(buffer) => return Err("it holds no data".to_owned()),
                None => chunk.take().ok_or("it has no uri, and the file no binary chunk")?,
            };
            let declared = buffer.byte_length.0;
            let available = bytes.len() as u64;
            if declared > available {
                Err(format!("it claims {declared} bytes, and holds {available}"))
            } else {
                Ok(bytes)
            }
        };
        let buffers = root.buffers.iter().map(read_buffer).collect();
        let decompressed = vec![OnceLock::new(); root.buffer_views.len()];
        Ok(Self { path: path.to_owned(), root, raw, buffers, decompressed })
    }

    /// Looks up an object by index. `kind` names its type in the error.
    pub(super) fn get<T>(&self, kind: &str, index: Index<T>) -> Result<&T>
    where
        Root: Get<T>,
    {
        let number = index.value();
        self.root.get(index).ok_or_else(|| {
            Error::Invalid(format!("{kind} {number} is referenced, but does not exist"))
        })
    }

    pub(super) fn buffer_bytes(&self) -> usize {
        self.buffers.iter().flatten().map(Vec::len).sum()
    }

    /// The bytes of a buffer view, and its stride if it has one.
    pub(super) fn view(&self, index: Index<buffer::View>) -> Result<(&[u8], Option<usize>)> {
        let number = index.value();
        let view = self.get("buffer view", index)?;
        let bytes = self
            .view_bytes(view, &self.decompressed[number])
            .map_err(|cause| Error::Invalid(format!("buffer view {number}: {cause}")))?;
        Ok((bytes, view.byte_stride.map(|stride| stride.0).filter(|&stride| stride > 0)))
    }

    fn view_bytes<'a>(
        &'a self,
        view: &buffer::View,
        cache: &'a OnceLock<Vec<u8>>,
    ) -> Result<&'a [u8]> {
        if let Some(bytes) = cache.get() {
            return Ok(bytes);
        }
        let start = view.byte_offset.map_or(0, |offset| offset.0);
        let uncompressed = self.range(view.buffer, start, view.byte_length.0);
        match meshopt::Compression::of(view)? {
            Some(compression) if uncompressed.is_err() => {
                let meshopt::Compression { buffer, byte_offset, byte_length, .. } = compression;
                let bytes = compression.decode(self.range(buffer, byte_offset, byte_length)?)?;
                Ok(cache.get_or_init(|| bytes))
            }
            _ => uncompressed,
        }
    }

    /// Returns a bounds-checked range of a buffer.
    fn range(&self, buffer: Index<buffer::Buffer>, start: u64, length: u64) -> Result<&[u8]> {
        self.get("buffer", buffer)?;
        let bytes = self.buffers[buffer.value()].as_ref();
        let bytes =
            bytes.map_err(|cause| Error::Invalid(format!("buffer {}: {cause}", buffer.value())))?;
        let end = start.saturating_add(length);
        require!(
            end <= bytes.len() as u64,
            "it ends at byte {end}, and its buffer has {}",
            bytes.len()
        );
        Ok(&bytes[start as usize..end as usize])
    }
}

/// Unwraps the value of a glTF enumeration, or reports that `key` is invalid.
pub(super) fn valid<T: Copy>(value: &Checked<T>, key: &str) -> Result<T> {
    match value {
        Checked::Valid(value) => Ok(*value),
        Checked::Invalid => {
            Err(Error::Invalid(format!("`{key}` has a value that glTF does not know")))
        }
    }
}

/// Reads a file or data URI, and also returns the path to use in diagnostics.
pub(super) fn fetch(loader: &mut Loader, path: &Path, uri: &str) -> Result<(PathBuf, Vec<u8>)> {
    if let Some(data) = uri.strip_prefix("data:") {
        loader.with_path(path, memory::check(data.len() as u64, "its data", Advice::File))?;
        let base64_text =
            data.split_once(";base64,").map(|(_, base64_text)| base64_text.trim_end_matches('='));
        let bytes = base64_text.and_then(|base64_text| {
            base64::engine::general_purpose::STANDARD_NO_PAD.decode(base64_text).ok()
        });
        return bytes
            .map(|bytes| (path.to_owned(), bytes))
            .ok_or_else(|| Error::Invalid("its data is not base64".to_owned()));
    }
    let file = find(loader, path, uri)?;
    loader.read(&file).map(|bytes| (file, bytes))
}

/// Resolves a URI to a file.
pub(super) fn find(loader: &mut Loader, path: &Path, uri: &str) -> Result<PathBuf> {
    // Some exporters do not percent-encode names, so the literal URI is tried too.
    let decoded = percent_encoding::percent_decode_str(uri).decode_utf8_lossy();
    search::find(loader, path, &decoded)
        .or_else(|error| search::find(loader, path, uri).map_err(|_| error))
}
