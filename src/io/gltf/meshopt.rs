//! Buffer views that meshoptimizer has compressed, as gltfpack writes them.

use std::panic::catch_unwind;

use bytemuck::cast_slice_mut;
use gltf_json::{Index, buffer};
use optimesh::{indexcodec, vertexcodec, vertexfilter};
use serde::Deserialize;

use super::extensions::{self, MESHOPT};
use crate::error::{Error, Result, require};
use crate::memory::{self, Advice};

#[derive(Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "UPPERCASE")]
enum Mode {
    Attributes,
    Triangles,
    Indices,
}

/// A filter applied after decompression, which expands a compact encoding to the attribute's
/// format.
#[derive(Clone, Copy, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "UPPERCASE")]
enum Filter {
    #[default]
    None,
    Octahedral,
    Quaternion,
    Exponential,
    Color,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Compression {
    pub(super) buffer: Index<buffer::Buffer>,
    #[serde(default)]
    pub(super) byte_offset: u64,
    pub(super) byte_length: u64,
    byte_stride: usize,
    count: usize,
    mode: Mode,
    #[serde(default)]
    filter: Filter,
}

/// Whether a buffer is only a placeholder for the decompressed bytes.
pub(super) fn is_fallback(buffer: &buffer::Buffer) -> bool {
    let others = buffer.extensions.as_ref().map(|extensions| &extensions.others);
    others.is_some_and(|others| {
        MESHOPT
            .iter()
            .filter_map(|&name| others.get(name))
            .any(|extension| extension["fallback"] == true)
    })
}

impl Compression {
    pub(super) fn of(view: &buffer::View) -> Result<Option<Self>> {
        let others = view.extensions.as_ref().map(|extensions| &extensions.others);
        Ok(extensions::get(others, MESHOPT[0])?.or(extensions::get(others, MESHOPT[1])?))
    }

    pub(super) fn decode(&self, source: &[u8]) -> Result<Vec<u8>> {
        /// An upper bound on the codecs' compression ratio.
        const MAX_RATIO: u64 = 2048;
        let Self { count, byte_stride: stride, .. } = *self;
        require!(
            self.is_valid(),
            "its meshopt mode or filter does not go with {count} elements of {stride} bytes"
        );
        let length = memory::bytes(count, stride);
        require!(
            length / MAX_RATIO <= self.byte_length,
            "it claims {length} bytes, more than its {} compressed ones can hold",
            self.byte_length
        );
        memory::check(2 * length, "its decompressed bytes", Advice::Model)?;
        let decoded = catch_unwind(|| self.decompress(source)).ok().flatten();
        decoded.ok_or_else(|| Error::Invalid("its meshopt data is damaged".to_owned()))
    }

    fn is_valid(&self) -> bool {
        match (self.mode, self.filter, self.byte_stride) {
            (Mode::Triangles, Filter::None, 2 | 4) => self.count.is_multiple_of(3),
            (Mode::Indices, Filter::None, 2 | 4) => true,
            (Mode::Attributes, Filter::Octahedral | Filter::Color, 4 | 8) => true,
            (Mode::Attributes, Filter::Quaternion, 8) => true,
            (Mode::Attributes, Filter::None | Filter::Exponential, stride @ 4..=256) => {
                stride.is_multiple_of(4)
            }
            _ => false,
        }
    }

    fn decompress(&self, source: &[u8]) -> Option<Vec<u8>> {
        let Self { count, byte_stride: stride, .. } = *self;
        // The buffer is made of `u32`, so that it is aligned for the filters.
        let mut words =
            vec![0_u32; if self.mode == Mode::Attributes { count * stride / 4 } else { count }];
        match self.mode {
            Mode::Attributes => {
                vertexcodec::decode_vertex_buffer(cast_slice_mut(&mut words), count, stride, source)
                    .ok()?
            }
            Mode::Triangles => indexcodec::decode_index_buffer(&mut words, source).ok()?,
            Mode::Indices => indexcodec::decode_index_sequence(&mut words, source).ok()?,
        }
        match (self.filter, stride) {
            (Filter::None, _) => {}
            (Filter::Octahedral, 4) => vertexfilter::decode_filter_oct8(cast_slice_mut(&mut words)),
            (Filter::Octahedral, _) => {
                vertexfilter::decode_filter_oct16(cast_slice_mut(&mut words))
            }
            (Filter::Quaternion, _) => vertexfilter::decode_filter_quat(cast_slice_mut(&mut words)),
            (Filter::Exponential, _) => vertexfilter::decode_filter_exp(&mut words),
            (Filter::Color, 4) => vertexfilter::decode_filter_color8(cast_slice_mut(&mut words)),
            (Filter::Color, _) => vertexfilter::decode_filter_color16(cast_slice_mut(&mut words)),
        }
        Some(match stride {
            2 => words.iter().flat_map(|&index| (index as u16).to_le_bytes()).collect(),
            _ => bytemuck::pod_collect_to_vec(&words),
        })
    }
}
