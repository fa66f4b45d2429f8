//! Reading vertex arrays, in any type and stride, into the chip's arrays of floats.

use std::ops::RangeInclusive;

use edgewalk::registers::VertexArrays;

use crate::images::client::Bytes;
use crate::state::client::{Array, Arrays};
use crate::state::current::Attribute;
use crate::values::error::{Result, check_room, error};
use crate::values::scalar::{Scalar, element, with_type};

/// Which elements of the arrays are read.
pub(super) struct Elements<'a> {
    pub(super) range: RangeInclusive<u32>,
    /// If there are any, only these, in this order. They lie within the range.
    pub(super) chosen: Option<&'a [u32]>,
}

impl Elements<'_> {
    fn count(&self) -> usize {
        self.chosen.map_or((self.range.end() - self.range.start()) as usize + 1, <[u32]>::len)
    }

    /// The first `N` components of each element. Those that the array lacks are (0, 0, 0, 1).
    pub(super) fn read<const N: usize>(
        &self,
        array: &Array,
        is_normalized: bool,
    ) -> Result<Vec<[f32; N]>> {
        let width = array.size * array.kind.bytes();
        let stride = if array.stride == 0 { width } else { array.stride };
        let (first, last) = (*self.range.start() as usize, *self.range.end() as usize);
        let bytes = match array.buffer.is_none() && array.pointer.is_null() {
            true => None,
            false => Bytes::new(
                array.buffer.as_ref(),
                array.pointer.bytes_from(first * stride),
                (last - first) * stride + width,
            )?,
        };
        let bytes =
            bytes.ok_or(error!(InvalidOperation, "an array is enabled, but has no pointer"))?;
        check_room::<[f32; N]>(self.count())?;
        let table = Table { bytes: bytes.get(), stride, is_normalized };
        Ok(with_type!(array.kind, |T| match array.size {
            1 => table.read::<T, 1, N>(self),
            2 => table.read::<T, 2, N>(self),
            3 => table.read::<T, 3, N>(self),
            _ => table.read::<T, 4, N>(self),
        }))
    }

    /// The positions, and the enabled attributes that are needed.
    pub(super) fn read_all(
        &self,
        arrays: &Arrays,
        is_needed: impl Fn(Attribute) -> bool,
    ) -> Result<VertexArrays> {
        let mut read = VertexArrays {
            positions: self.read(&arrays.positions, false)?,
            ..VertexArrays::default()
        };
        if arrays.positions.size == 4 {
            let w = Vec::from_iter(
                self.read::<4>(&arrays.positions, false)?.into_iter().map(|position| position[3]),
            );
            read.extra.w = if w.iter().all(|&w| w == 1.0) { Vec::new() } else { w };
        }
        for attribute in Attribute::all()
            .filter(|&attribute| arrays.attributes[attribute].is_enabled && is_needed(attribute))
        {
            let (array, is_normalized) = (&arrays.attributes[attribute], attribute.is_normalized());
            match attribute {
                Attribute::Normal => read.normals = self.read(array, is_normalized)?,
                Attribute::Color => read.colors = self.read(array, is_normalized)?,
                Attribute::SecondaryColor => {
                    read.extra.secondary_colors = self.read(array, is_normalized)?
                }
                Attribute::FogCoord => {
                    read.extra.fog_coordinates =
                        self.read::<1>(array, is_normalized)?.into_flattened()
                }
                Attribute::EdgeFlag => {
                    read.extra.edge_flags = self
                        .read(array, is_normalized)?
                        .into_iter()
                        .map(|[flag]| flag != 0.0)
                        .collect()
                }
                Attribute::TexCoord(unit) => {
                    read.extra.texcoords[unit.index()] = self.read(array, is_normalized)?
                }
                Attribute::Index => {}
            }
        }
        Ok(read)
    }
}

/// An array's bytes, from the first element that is read.
struct Table<'a> {
    bytes: &'a [u8],
    stride: usize,
    is_normalized: bool,
}

impl Table<'_> {
    fn read<T: Scalar, const SIZE: usize, const N: usize>(
        &self,
        elements: &Elements,
    ) -> Vec<[f32; N]> {
        let convert = |offset: usize| {
            let numbers: [T; SIZE] = element(&self.bytes[offset * self.stride..], 0);
            std::array::from_fn(|index| match numbers.get(index) {
                Some(number) if self.is_normalized => number.normalized_float(),
                Some(number) => number.number() as f32,
                None => f32::from(index == 3),
            })
        };
        match elements.chosen {
            Some(chosen) => chosen
                .iter()
                .map(|index| convert((index - elements.range.start()) as usize))
                .collect(),
            None => (0..elements.count()).map(convert).collect(),
        }
    }
}
