//! Draco-compressed primitives, whose accessors describe arrays that exist only after decoding.

use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};

use draco_core::{DataType, DecodeLimits, DecoderBuffer, MeshDecoder, PointAttribute, PointIndex};
use gltf_json::accessor::ComponentType;
use gltf_json::mesh::{Primitive, Semantic};
use gltf_json::validation::Checked;
use gltf_json::{Index, buffer};
use serde::Deserialize;

use super::accessor::{Array, Format};
use super::document::Document;
use super::extensions::{self, DRACO};
use crate::error::{Error, Result};
use crate::limits;
use crate::memory::{self, Advice};

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Compression {
    pub(super) buffer_view: Index<buffer::View>,
    /// Each attribute's unique ID in the compressed data.
    attributes: BTreeMap<Checked<Semantic>, u32>,
}

impl Compression {
    /// Returns `None` if the primitive is not compressed, or has an uncompressed fallback.
    pub(super) fn of(document: &Document, primitive: &Primitive) -> Result<Option<Self>> {
        let positions = primitive.attributes.get(&Checked::Valid(Semantic::Positions));
        let positions = positions.and_then(|&index| document.root.get(index));
        let others = primitive.extensions.as_ref().map(|extensions| &extensions.others);
        extensions::get(
            others.filter(|_| positions.is_none_or(|accessor| accessor.buffer_view.is_none())),
            DRACO,
        )
    }

    pub(super) fn decode(&self, document: &Document, primitive: &Primitive) -> Result<Decoded> {
        let source = document.view(self.buffer_view)?.0;
        let mut mesh = draco_core::Mesh::new();
        let decode_limits = check_budget(document, primitive)?;
        let decode = || {
            MeshDecoder::new()
                .decode(&mut DecoderBuffer::new(source).with_limits(decode_limits), &mut mesh)
        };
        match catch_unwind(AssertUnwindSafe(decode)) {
            Ok(Ok(())) => {}
            Ok(Err(cause)) => return Err(damaged(cause)),
            Err(_) => return Err(damaged("the decoder failed")),
        }
        let mut attributes = BTreeMap::new();
        for (semantic, &id) in &self.attributes {
            let Some(&accessor) = primitive.attributes.get(semantic) else { continue };
            let attribute = mesh.attribute_by_unique_id(id);
            let attribute =
                attribute.ok_or_else(|| damaged(format_args!("it has no attribute {id}")))?;
            let is_normalized = document.get("accessor", accessor)?.normalized;
            let values = per_point(attribute, mesh.num_points(), is_normalized);
            let values = values
                .ok_or_else(|| damaged(format_args!("attribute {id} has no usable values")))?;
            attributes.insert(semantic.clone(), values);
        }
        let indices = mesh.faces().iter().flatten().map(|point| point.0).collect();
        Ok(Decoded { indices, attributes })
    }
}

pub(super) struct Decoded {
    /// Three for each triangle. A point cloud has none.
    pub(super) indices: Vec<u32>,
    attributes: BTreeMap<Checked<Semantic>, (Format, Vec<u8>)>,
}

impl Decoded {
    pub(super) fn array(&self, semantic: &Checked<Semantic>) -> Option<Array<'_>> {
        self.attributes.get(semantic).map(|(format, bytes)| Array::packed(*format, bytes))
    }
}

fn damaged(cause: impl std::fmt::Display) -> Error {
    Error::Invalid(format!("its Draco data is damaged: {cause}"))
}

/// Checks the memory for the counts that the accessors declare, and returns decoder limits close to
/// those counts.
fn check_budget(document: &Document, primitive: &Primitive) -> Result<DecodeLimits> {
    /// Room for the decoder's tables, and for three copies of the attributes.
    const BYTES_PER_CORNER: usize = 120;
    let count = |&index| {
        document.root.get(index).map_or(0, |accessor: &gltf_json::Accessor| accessor.count.0)
    };
    let corners =
        primitive.attributes.values().chain(&primitive.indices).map(count).max().unwrap_or(0);
    limits::check("the number of its corners", corners, 3 * u64::from(limits::PRIMITIVES))?;
    let bytes = memory::bytes(corners, BYTES_PER_CORNER);
    memory::check(bytes, format_args!("decoding {corners} corners"), Advice::Model)?;
    // Leave slack: encoders split points and drop faces, and not all exporters update the counts.
    let max_count = 2 * corners + 1024;
    Ok(DecodeLimits::default()
        .with_max_points(max_count)
        .with_max_faces(max_count)
        .with_max_decoded_bytes(bytes + (1 << 20)))
}

/// Draco stores each distinct value once. This repeats it for each point that has it.
fn per_point(
    attribute: &PointAttribute,
    points: usize,
    is_normalized: bool,
) -> Option<(Format, Vec<u8>)> {
    let component = match attribute.data_type() {
        DataType::Int8 => ComponentType::I8,
        DataType::Uint8 => ComponentType::U8,
        DataType::Int16 => ComponentType::I16,
        DataType::Uint16 => ComponentType::U16,
        DataType::Uint32 => ComponentType::U32,
        DataType::Float32 => ComponentType::F32,
        _ => return None,
    };
    let format = Format { component, components: attribute.num_components().into(), is_normalized };
    let stride = usize::try_from(attribute.byte_stride()).ok()?;
    let mut bytes = Vec::with_capacity(points * format.size());
    for point in 0..points as u32 {
        let start = (attribute.mapped_index(PointIndex(point)).0 as usize).checked_mul(stride)?;
        bytes.extend_from_slice(attribute.buffer().data().get(start..)?.get(..format.size())?);
    }
    (format.components > 0).then_some((format, bytes))
}
