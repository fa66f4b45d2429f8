//! A glTF file's JSON and its buffers.
//!
//! The gltf crate reads the container and the JSON. Its validation and its readers of accessors panic
//! on some damaged files, so every index and every length is checked here, where it is used.

use std::path::{Path, PathBuf};

use base64::Engine;
use gltf::json::root::Get;
use gltf::json::validation::Checked;
use gltf::json::{Index, Root, buffer};

use super::morph::Morphs;
use crate::error::{Diagnostic, Error, Result, require};
use crate::io::loader::Loader;
use crate::io::text::Text;

/// The extensions that change nothing, or whose changes are made.
const KNOWN: [&str; 8] = [
    "EXT_texture_webp",
    "KHR_lights_punctual",
    "KHR_materials_emissive_strength",
    "KHR_materials_pbrSpecularGlossiness",
    "KHR_materials_unlit",
    "KHR_materials_variants",
    "KHR_mesh_quantization",
    "KHR_texture_transform",
];

pub(super) struct Document {
    pub(super) path: PathBuf,
    pub(super) root: Root,
    pub(super) morphs: Morphs,
    /// One that cannot be read is an error only if it is used.
    buffers: Vec<Result<Vec<u8>, String>>,
}

impl Document {
    pub(super) fn read(loader: &mut Loader, path: &Path) -> Result<Self> {
        let bytes = loader.read(path)?;
        let (json, mut chunk) =
            if bytes.starts_with(b"glTF") { split(&bytes)? } else { (bytes, None) };
        let (root, morphs) = parse(&Text::decode(loader, path, &json)?)?;
        if let Some(name) =
            root.extensions_required.iter().find(|name| !KNOWN.contains(&name.as_str()))
        {
            return Err(Error::Invalid(format!(
                "it needs the extension {name}, which edgewalk does not read"
            )));
        }
        for name in root.extensions_used.iter().filter(|name| !KNOWN.contains(&name.as_str())) {
            let remark = Diagnostic::new(path, format!("the extension {name} is ignored"));
            if name == "EXT_mesh_gpu_instancing" {
                loader.warn(remark)
            } else {
                loader.repair(remark)
            }
        }
        let read_buffer = |buffer: &buffer::Buffer| {
            let bytes = match &buffer.uri {
                Some(uri) => fetch(loader, path, uri).map_err(|error| error.to_string())?.1,
                None => chunk.take().ok_or("it has no uri, and the file no binary chunk")?,
            };
            let (claimed, held) = (buffer.byte_length.0, bytes.len() as u64);
            if claimed > held {
                Err(format!("it claims {claimed} bytes, and holds {held}"))
            } else {
                Ok(bytes)
            }
        };
        let buffers = root.buffers.iter().map(read_buffer).collect();
        Ok(Self { path: path.to_owned(), root, morphs, buffers })
    }

    /// `kind` names it in an error.
    pub(super) fn get<T>(&self, kind: &str, index: Index<T>) -> Result<&T>
    where
        Root: Get<T>,
    {
        let number = index.value();
        self.root
            .get(index)
            .ok_or_else(|| Error::Invalid(format!("{kind} {number} is named, and does not exist")))
    }

    pub(super) fn buffer_bytes(&self) -> usize {
        self.buffers.iter().flatten().map(Vec::len).sum()
    }

    /// The bytes of a buffer view, and its stride if it has one.
    pub(super) fn view(&self, index: Index<buffer::View>) -> Result<(&[u8], Option<usize>)> {
        let (number, view) = (index.value(), self.get("buffer view", index)?);
        self.get("buffer", view.buffer)?;
        let buffer = self.buffers[view.buffer.value()].as_ref();
        let buffer = buffer
            .map_err(|cause| Error::Invalid(format!("buffer {}: {cause}", view.buffer.value())))?;
        let start = view.byte_offset.map_or(0, |offset| offset.0);
        let end = start.saturating_add(view.byte_length.0);
        require!(
            end <= buffer.len() as u64,
            "buffer view {number} ends at byte {end}, and its buffer has {}",
            buffer.len()
        );
        Ok((
            &buffer[start as usize..end as usize],
            view.byte_stride.map(|stride| stride.0).filter(|&stride| stride > 0),
        ))
    }
}

/// A value of one of glTF's enumerations.
pub(super) fn valid<T: Copy>(value: &Checked<T>, key: &str) -> Result<T> {
    match value {
        Checked::Valid(value) => Ok(*value),
        Checked::Invalid => {
            Err(Error::Invalid(format!("`{key}` has a value that glTF does not know")))
        }
    }
}

/// The bytes at a URI, and a name for them.
pub(super) fn fetch(loader: &mut Loader, path: &Path, uri: &str) -> Result<(PathBuf, Vec<u8>)> {
    if let Some(data) = uri.strip_prefix("data:") {
        let digits = data.split_once(";base64,").map(|(_, digits)| digits.trim_end_matches('='));
        let bytes = digits.and_then(|digits| {
            base64::engine::general_purpose::STANDARD_NO_PAD.decode(digits).ok()
        });
        return bytes
            .map(|bytes| (path.to_owned(), bytes))
            .ok_or_else(|| Error::Invalid("its data is not base64".to_owned()));
    }
    // Some exporters do not escape a name, which may then hold a percent sign of its own.
    let decoded = percent_encoding::percent_decode_str(uri).decode_utf8_lossy();
    let file =
        loader.find(path, &decoded).or_else(|error| loader.find(path, uri).map_err(|_| error))?;
    loader.read(&file).map(|bytes| (file, bytes))
}

/// The JSON and the binary chunk of a GLB file.
fn split(bytes: &[u8]) -> Result<(Vec<u8>, Option<Vec<u8>>)> {
    let word = |place: usize| {
        bytes
            .get(4 * place..)
            .and_then(<[u8]>::first_chunk)
            .map_or(0, |&word| u32::from_le_bytes(word) as usize)
    };
    let (version, claimed) = (word(1), word(2));
    require!(
        claimed >= 20 && claimed <= bytes.len(),
        "its header claims {claimed} bytes, and it holds {}: it is cut short or damaged",
        bytes.len()
    );
    require!(version == 2, "it is version {version} of glTF, and edgewalk reads version 2");
    // The gltf crate refuses a second chunk of an unknown kind, which the format says to skip.
    let json_end = word(3).saturating_add(20);
    let has_other =
        json_end < claimed && bytes[json_end..].get(4..8).is_some_and(|kind| kind != b"BIN\0");
    if has_other && bytes[16..].starts_with(b"JSON") {
        return Ok((bytes[20..json_end].to_vec(), None));
    }
    let chunks = gltf::Glb::from_slice(&bytes[..claimed])
        .map_err(|cause| Error::Invalid(format!("its chunks are damaged: {cause}")))?;
    Ok((chunks.json.into_owned(), chunks.bin.map(Into::into)))
}

fn parse(text: &Text) -> Result<(Root, Morphs)> {
    let deserialize = |json: &str| {
        let root: Root = serde_json::from_str(json)?;
        Morphs::parse(json, &root).map(|morphs| (root, morphs))
    };
    let remark = |error: serde_json::Error| {
        let cause = format!("not valid glTF: {error}");
        if error.line() > 0 {
            text.remark(error.line(), cause)
        } else {
            Diagnostic::new(&text.path, cause)
        }
    };
    let first_error = match deserialize(&text.contents) {
        Ok((root, morphs)) => return check_version(&root.asset.version).map(|()| (root, morphs)),
        Err(error) => error,
    };
    let mut json: serde_json::Value = serde_json::from_str(&text.contents).map_err(remark)?;
    check_version(
        json.pointer("/asset/version").and_then(|version| version.as_str()).unwrap_or("2"),
    )?;
    // glTF lets a scene be empty, and the gltf crate does not.
    for scene in
        json.get_mut("scenes").and_then(|scenes| scenes.as_array_mut()).into_iter().flatten()
    {
        scene.as_object_mut().map(|scene| scene.entry("nodes").or_insert(serde_json::json!([])));
    }
    // Nor does it let a channel have no node. Animations are not played, so their insides do not matter.
    for animation in
        json.get_mut("animations").and_then(|all| all.as_array_mut()).into_iter().flatten()
    {
        *animation = serde_json::json!({ "channels": [], "samplers": [] });
    }
    drop_empty_fractions(&mut json);
    Ok(deserialize(&json.to_string()).map_err(|_| remark(first_error))?)
}

/// glTF lets an integer be written as `4.0`. The parser has limited the depth.
fn drop_empty_fractions(json: &mut serde_json::Value) {
    match json {
        serde_json::Value::Array(values) => values.iter_mut().for_each(drop_empty_fractions),
        serde_json::Value::Object(values) => values.values_mut().for_each(drop_empty_fractions),
        _ => {
            if let Some(whole) = json.as_f64().filter(|&value| value == f64::from(value as u32)) {
                *json = (whole as u32).into();
            }
        }
    }
}

fn check_version(version: &str) -> Result<()> {
    require!(
        version.starts_with('2'),
        "it is version {version} of glTF, and edgewalk reads version 2"
    );
    Ok(())
}
