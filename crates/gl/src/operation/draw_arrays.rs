//! Drawing from vertex arrays (section 2.8). They are read at once, also into a display list.

use std::ffi::c_void;

use edgewalk::registers::PrimitiveList;
use edgewalk::{Mesh, PolygonMode};

use super::fetch::Elements;
use crate::assembly::assembler::BlockChanges;
use crate::assembly::topology::Mode;
use crate::context::Context;
use crate::ffi::pointer::In;
use crate::images::client::Bytes;
use crate::limits;
use crate::objects::framebuffer::Purpose;
use crate::state::capability::Capability;
use crate::state::current::Attribute;
use crate::state::render_mode::RenderMode;
use crate::values::enums::parse;
use crate::values::error::{Result, check_room, error, not_negative, require};
use crate::values::scalar::ScalarType;

/// Checks a draw's number of vertices, and that there is room for its primitives.
fn vertex_count(count: i32) -> Result<usize> {
    let count = not_negative(count)?;
    require!(count <= limits::COUNT, OutOfMemory, "these are too many vertices for one draw");
    check_room::<[u32; 8]>(count).map(|()| count)
}

fn index_type(kind: u32) -> Result<ScalarType> {
    let kind = parse(kind)?;
    require!(
        matches!(kind, ScalarType::U8 | ScalarType::U16 | ScalarType::U32),
        InvalidEnum,
        "indices must be unsigned integers"
    );
    Ok(kind)
}

impl Context {
    pub(crate) fn array_element(&mut self, index: i32) -> Result {
        let index = not_negative(index)?;
        let elements = Elements { range: index..=index, chosen: None };
        for attribute in Attribute::all() {
            let array = &self.client.arrays.attributes[attribute];
            if array.is_enabled {
                let value = elements.read::<4>(array, attribute.is_normalized())?[0];
                self.attribute(attribute.index(), value.into())?;
            }
        }
        if self.client.arrays.positions.is_enabled {
            let position = elements.read::<4>(&self.client.arrays.positions, false)?[0];
            self.vertex(position.into())?;
        }
        Ok(())
    }

    pub(crate) fn draw_arrays(&mut self, mode: u32, first: i32, count: i32) -> Result {
        self.draw_fetched(|context| {
            let (mode, first, count): (Mode, u32, _) =
                (parse(mode)?, not_negative(first)?, vertex_count(count)?);
            let mut primitives = PrimitiveList::default();
            mode.assemble(count, |vertex| vertex as u32, &mut primitives);
            context.fetch(
                &Elements { range: first..=first + count.saturating_sub(1) as u32, chosen: None },
                primitives,
            )
        })
    }

    pub(crate) fn draw_elements(
        &mut self,
        mode: u32,
        count: i32,
        kind: u32,
        indices: In<u8>,
    ) -> Result {
        self.draw_fetched(|context| {
            context.fetch_indexed(parse(mode)?, vertex_count(count)?, index_type(kind)?, indices)
        })
    }

    /// The range is not trusted, since a wrong one would mean reading out of bounds.
    pub(crate) fn draw_range_elements(
        &mut self,
        mode: u32,
        start: u32,
        end: u32,
        count: i32,
        kind: u32,
        indices: In<u8>,
    ) -> Result {
        if end < start {
            return self
                .draw_fetched(|_| Err(error!(InvalidValue, "the range ends before it starts")));
        }
        self.draw_elements(mode, count, kind, indices)
    }

    pub(crate) fn multi_draw_arrays(
        &mut self,
        mode: u32,
        firsts: In<i32>,
        counts: In<i32>,
        draws: i32,
    ) -> Result {
        let counts = self.multi_draw_counts(mode, counts, draws)?;
        counts
            .zip(0..)
            .try_for_each(|(count, draw)| self.draw_arrays(mode, firsts.get(draw), count))
    }

    pub(crate) fn multi_draw_elements(
        &mut self,
        mode: u32,
        counts: In<i32>,
        kind: u32,
        indices: In<*const c_void>,
        draws: i32,
    ) -> Result {
        index_type(kind)?;
        let counts = self.multi_draw_counts(mode, counts, draws)?;
        counts
            .zip(indices.pointers(draws as usize))
            .try_for_each(|(count, indices)| self.draw_elements(mode, count, kind, indices))
    }

    /// If any argument is wrong, nothing may be drawn.
    fn multi_draw_counts(
        &mut self,
        mode: u32,
        counts: In<i32>,
        draws: i32,
    ) -> Result<impl Iterator<Item = i32> + use<>> {
        parse::<Mode>(mode)?;
        let counts = counts.values(not_negative(draws)?);
        counts.clone().try_for_each(|count| not_negative::<u32>(count).map(drop))?;
        self.listed(Self::leave_primitives)?;
        Ok(counts)
    }

    fn draw_fetched(&mut self, fetch: impl FnOnce(&Self) -> Result<Option<Mesh>>) -> Result {
        self.listed_with(fetch(self), |context, mesh| match mesh {
            Some(mesh) => context.draw_mesh(mesh, BlockChanges::NONE),
            None => context.target(Purpose::Draw).map(drop),
        })
    }

    fn fetch_indexed(
        &self,
        mode: Mode,
        count: usize,
        kind: ScalarType,
        pointer: In<u8>,
    ) -> Result<Option<Mesh>> {
        if count == 0 {
            return Ok(None);
        }
        let bytes =
            Bytes::new(self.client.arrays.element_buffer.as_ref(), pointer, count * kind.bytes())?;
        let bytes = bytes.ok_or(error!(
            InvalidOperation,
            "the indices are a null pointer, and no element buffer is bound"
        ))?;
        let bytes = bytes.get();
        let indices: Vec<u32> = match kind {
            ScalarType::U8 => bytes.iter().map(|&index| index.into()).collect(),
            ScalarType::U16 => {
                bytes.as_chunks().0.iter().map(|&index| u16::from_ne_bytes(index).into()).collect()
            }
            _ => bytes.as_chunks().0.iter().map(|&index| u32::from_ne_bytes(index)).collect(),
        };
        let (first, last) = indices
            .iter()
            .fold((u32::MAX, 0), |(first, last), &index| (first.min(index), last.max(index)));
        let mut primitives = PrimitiveList::default();
        // A few indices into a long array are cheaper without their shared vertices.
        let is_sparse = (last - first) as usize > 2 * count;
        if is_sparse {
            mode.assemble(count, |vertex| vertex as u32, &mut primitives);
        } else {
            mode.assemble(count, |vertex| indices[vertex] - first, &mut primitives);
        }
        self.fetch(
            &Elements { range: first..=last, chosen: is_sparse.then_some(&indices) },
            primitives,
        )
    }

    fn fetch(&self, elements: &Elements, primitives: PrimitiveList) -> Result<Option<Mesh>> {
        if primitives.indices.is_empty() || !self.client.arrays.positions.is_enabled {
            return Ok(None);
        }
        let arrays =
            elements.read_all(&self.client.arrays, |attribute| self.may_read(attribute))?;
        let build = if self.lists.is_compiling() { Mesh::compile } else { Mesh::from_arrays };
        Ok(Some(build(arrays, primitives)?))
    }

    /// Programs leave arrays enabled that the state does not use, and whose memory may have gone.
    fn may_read(&self, attribute: Attribute) -> bool {
        let state = &self.state;
        let units = &state.texturing.units;
        self.lists.is_compiling()
            || match attribute {
                Attribute::Normal => {
                    state.has(Capability::Lighting)
                        || units.iter().any(|unit| unit.enabled.texgens.contains(&true))
                }
                Attribute::SecondaryColor => state.has(Capability::ColorSum),
                Attribute::FogCoord => state.has(Capability::Fog),
                Attribute::EdgeFlag => {
                    state.polygon.modes != [PolygonMode::Fill; 2]
                        || state.has(Capability::PolygonSmooth)
                }
                Attribute::TexCoord(unit) => {
                    units[unit.index()].target().is_some()
                        || self.render_mode.mode == RenderMode::Feedback
                }
                Attribute::Color | Attribute::Index => true,
            }
    }
}
