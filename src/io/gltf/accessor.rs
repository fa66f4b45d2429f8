//! Accessors: typed arrays in a buffer, which may be interleaved, normalised or sparse.

use foldhash::HashMap;
use gltf_json::accessor::ComponentType;
use gltf_json::{Accessor, Index, buffer};

use super::document::{Document, valid};
use crate::error::{Error, Result, require};
use crate::limits;
use crate::memory::{self, Advice};

/// How the elements of an array are stored.
#[derive(Clone, Copy)]
pub(super) struct Format {
    pub(super) component: ComponentType,
    pub(super) components: usize,
    pub(super) is_normalized: bool,
}

impl Format {
    pub(super) fn size(self) -> usize {
        self.component.size() * self.components
    }

    /// Decodes an element. Missing components are 1, which suits a colour's alpha.
    fn element<const N: usize>(self, bytes: &[u8]) -> [f64; N] {
        std::array::from_fn(|index| {
            if index < self.components {
                self.component(&bytes[index * self.component.size()..])
            } else {
                1.0
            }
        })
    }

    fn component(self, bytes: &[u8]) -> f64 {
        let (value, max_value) = match self.component {
            ComponentType::I8 => (f64::from(bytes[0].cast_signed()), 127.0),
            ComponentType::U8 => (f64::from(bytes[0]), 255.0),
            ComponentType::I16 => (f64::from(i16::from_le_bytes([bytes[0], bytes[1]])), 32767.0),
            ComponentType::U16 => (f64::from(u16::from_le_bytes([bytes[0], bytes[1]])), 65535.0),
            ComponentType::U32 => {
                return u32::from_le_bytes([bytes[0], bytes[1], bytes[2], bytes[3]]).into();
            }
            ComponentType::F32 => {
                return f32::from_le_bytes([bytes[0], bytes[1], bytes[2], bytes[3]]).into();
            }
        };
        if self.is_normalized { (value / max_value).max(-1.0) } else { value }
    }
}

/// An array whose bounds have been checked. An element is decoded only when it is asked for.
pub(super) struct Array<'a> {
    pub(super) count: usize,
    pub(super) format: Format,
    /// Empty for an array of zeros.
    bytes: &'a [u8],
    stride: usize,
    /// The sparse elements, which override those in `bytes`.
    sparse: HashMap<usize, &'a [u8]>,
}

impl<'a> Array<'a> {
    pub(super) fn packed(format: Format, bytes: &'a [u8]) -> Self {
        let stride = format.size();
        let sparse = HashMap::default();
        Self { count: bytes.len() / stride, format, bytes, stride, sparse }
    }

    /// Checks that the number of components is within the inclusive range.
    pub(super) fn with_components(
        self,
        min_components: usize,
        max_components: usize,
    ) -> Result<Self> {
        let components = self.format.components;
        require!(
            (min_components..=max_components).contains(&components),
            "its elements have {components} components, but this use needs {max_components}"
        );
        Ok(self)
    }

    /// `index` must be below the count.
    pub(super) fn get<const N: usize>(&self, index: usize) -> [f64; N] {
        match self.sparse.get(&index) {
            Some(bytes) => self.format.element(bytes),
            None if self.bytes.is_empty() => [0.0; N],
            None => self.format.element(&self.bytes[index * self.stride..]),
        }
    }

    pub(super) fn iter<const N: usize>(&self) -> impl ExactSizeIterator<Item = [f64; N]> {
        (0..self.count).map(|index| self.get(index))
    }
}

/// Returns an accessor's array, whose number of components must be within the inclusive range.
pub(super) fn read(
    document: &Document,
    index: Index<Accessor>,
    min_components: usize,
    max_components: usize,
) -> Result<Array<'_>> {
    let array = resolve(document, document.get("accessor", index)?);
    array
        .and_then(|array| array.with_components(min_components, max_components))
        .map_err(|cause| Error::Invalid(format!("accessor {}: {cause}", index.value())))
}

fn resolve<'a>(document: &'a Document, accessor: &Accessor) -> Result<Array<'a>> {
    let format = Format {
        component: valid(&accessor.component_type, "componentType")?.0,
        components: valid(&accessor.type_, "type")?.multiplicity(),
        is_normalized: accessor.normalized,
    };
    limits::check("its count", accessor.count.0, 3 * u64::from(limits::PRIMITIVES))?;
    let count = accessor.count.0 as usize;
    let offset = accessor.byte_offset.map_or(0, |offset| offset.0);
    let mut array = match accessor.buffer_view {
        Some(view) => in_view(document, view, offset, count, format)?,
        None => {
            // An all-zero accessor takes no space in the file, so its count needs a bound of its
            // own.
            require!(
                count <= document.buffer_bytes(),
                "it claims {count} elements, and has no buffer view"
            );
            Array { count, ..Array::packed(format, &[]) }
        }
    };
    if let Some(sparse) = &accessor.sparse {
        let indices = &sparse.indices;
        let values = &sparse.values;
        let count = sparse.count.0 as usize;
        let component = valid(&indices.component_type, "componentType")?.0;
        let index_format = Format { component, components: 1, is_normalized: false };
        let sparse_indices =
            in_view(document, indices.buffer_view, indices.byte_offset.0, count, index_format)?;
        let values = in_view(document, values.buffer_view, values.byte_offset.0, count, format)?;
        memory::check(memory::bytes(count, 64), "its sparse elements", Advice::Model)?;
        for ([index], value) in sparse_indices.iter().zip(values.bytes.chunks(values.stride)) {
            require!((index as usize) < array.count, "its sparse index {index} is out of range");
            array.sparse.insert(index as usize, value);
        }
    }
    Ok(array)
}

fn in_view(
    document: &Document,
    view: Index<buffer::View>,
    offset: u64,
    count: usize,
    format: Format,
) -> Result<Array<'_>> {
    let (bytes, stride) = document.view(view)?;
    let stride = stride.unwrap_or(format.size());
    require!(
        stride >= format.size(),
        "its elements of {} bytes overlap at a stride of {stride}",
        format.size()
    );
    let Some(last) = count.checked_sub(1) else { return Ok(Array::packed(format, &[])) };
    let end = (last as u64)
        .saturating_mul(stride as u64)
        .saturating_add(offset)
        .saturating_add(format.size() as u64);
    require!(
        end <= bytes.len() as u64,
        "it claims {count} elements, which need {end} bytes, and its buffer view has {}",
        bytes.len()
    );
    Ok(Array { count, stride, ..Array::packed(format, &bytes[offset as usize..end as usize]) })
}
