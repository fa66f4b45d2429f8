//! Accessors: typed arrays in a buffer, which may be interleaved, normalised or sparse.

use gltf::json::accessor::ComponentType;
use gltf::json::{Accessor, Index, buffer};

use super::document::{Document, valid};
use crate::error::{Error, Result, require};
use crate::limits;

/// How the elements of an array are stored.
#[derive(Clone, Copy)]
struct Format {
    component: ComponentType,
    components: usize,
    is_normalized: bool,
}

impl Format {
    fn size(self) -> usize {
        self.component.size() * self.components
    }

    /// What an element lacks of `N` components is 1, as the alpha of a colour.
    fn element<const N: usize>(self, bytes: &[u8]) -> [f64; N] {
        std::array::from_fn(|place| {
            if place < self.components {
                self.component(&bytes[place * self.component.size()..])
            } else {
                1.0
            }
        })
    }

    fn component(self, bytes: &[u8]) -> f64 {
        let (value, full) = match self.component {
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
        if self.is_normalized { (value / full).max(-1.0) } else { value }
    }
}

impl Document {
    /// An accessor's elements, each of `fewest` up to `N` components.
    pub(super) fn elements<const N: usize>(
        &self,
        index: Index<Accessor>,
        fewest: usize,
    ) -> Result<Vec<[f64; N]>> {
        let accessor = self.get("accessor", index)?;
        self.decode(accessor, fewest)
            .map_err(|cause| Error::Invalid(format!("accessor {}: {cause}", index.value())))
    }

    /// The same for an attribute, which has one element for each vertex.
    pub(super) fn attribute<const N: usize>(
        &self,
        index: Index<Accessor>,
        fewest: usize,
        vertices: usize,
    ) -> Result<Vec<[f64; N]>> {
        let count = self.get("accessor", index)?.count.0;
        require!(
            count == vertices as u64,
            "accessor {} has {count} elements, for {vertices} vertices",
            index.value()
        );
        self.elements(index, fewest)
    }

    fn decode<const N: usize>(&self, accessor: &Accessor, fewest: usize) -> Result<Vec<[f64; N]>> {
        let components = valid(&accessor.type_, "type")?.multiplicity();
        require!(
            (fewest..=N).contains(&components),
            "its elements have {components} components, and its use needs {N}"
        );
        let component = valid(&accessor.component_type, "componentType")?.0;
        let format = Format { component, components, is_normalized: accessor.normalized };
        limits::check("its count", accessor.count.0, 3 * u64::from(limits::PRIMITIVES))?;
        let (count, offset) =
            (accessor.count.0 as usize, accessor.byte_offset.map_or(0, |offset| offset.0));
        let mut elements = match accessor.buffer_view {
            Some(view) => self.array(view, offset, count, format)?,
            None => {
                // Zeros take no room in the file, so nothing else bounds them.
                require!(
                    count <= self.buffer_bytes(),
                    "it claims {count} elements, and has no buffer view"
                );
                vec![[0.0; N]; count]
            }
        };
        if let Some(sparse) = &accessor.sparse {
            let component = valid(&sparse.indices.component_type, "componentType")?.0;
            let (count, place_format) = (
                sparse.count.0 as usize,
                Format { component, components: 1, is_normalized: false },
            );
            let places = self.array::<1>(
                sparse.indices.buffer_view,
                sparse.indices.byte_offset.0,
                count,
                place_format,
            )?;
            for ([place], value) in places.into_iter().zip(self.array(
                sparse.values.buffer_view,
                sparse.values.byte_offset.0,
                count,
                format,
            )?) {
                *elements.get_mut(place as usize).ok_or_else(|| {
                    Error::Invalid(format!("its sparse index {place} is out of range"))
                })? = value;
            }
        }
        Ok(elements)
    }

    fn array<const N: usize>(
        &self,
        view: Index<buffer::View>,
        offset: u64,
        count: usize,
        format: Format,
    ) -> Result<Vec<[f64; N]>> {
        let (bytes, stride) = self.view(view)?;
        let stride = stride.unwrap_or(format.size());
        require!(
            stride >= format.size(),
            "its elements of {} bytes lie {stride} apart",
            format.size()
        );
        let Some(last) = count.checked_sub(1) else { return Ok(Vec::new()) };
        let end = (last as u64)
            .saturating_mul(stride as u64)
            .saturating_add(offset)
            .saturating_add(format.size() as u64);
        require!(
            end <= bytes.len() as u64,
            "it claims {count} elements, which need {end} bytes, and its buffer view has {}",
            bytes.len()
        );
        Ok(bytes[offset as usize..end as usize]
            .chunks(stride)
            .map(|element| format.element(element))
            .collect())
    }
}
