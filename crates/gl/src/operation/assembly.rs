//! Collecting the vertices of Begin/End blocks into a mesh.
//!
//! Blocks that follow each other with no other command between them go into one mesh. An attribute gets
//! an array only once it changes within that mesh. Otherwise the draw takes its current value.

use std::mem::take;

use edgewalk::Mesh;
use edgewalk::glam::Vec4;
use edgewalk::registers::{PrimitiveList, VertexArrays};
use smallvec::SmallVec;

use super::topology::Mode;
use crate::limits;
use crate::state::current::{Attribute, Current};
use crate::state::lighting::Material;
use crate::values::error::{Result, check_room, require};

/// The materials of a mesh's vertices from one on, when `glMaterial` was called among them.
pub(crate) struct MaterialChange {
    pub(crate) first_vertex: u32,
    pub(crate) materials: [Material; 2],
}

#[derive(Default)]
pub(crate) struct Assembler {
    arrays: VertexArrays,
    primitives: PrimitiveList,
    /// Those that have an array.
    varying: SmallVec<[Attribute; 8]>,
    changes: Vec<MaterialChange>,
    /// Between Begin and End: the mode, and the block's first vertex.
    block: Option<(Mode, usize)>,
}

impl Assembler {
    pub(crate) fn is_in_block(&self) -> bool {
        self.block.is_some()
    }

    pub(crate) fn vertex_count(&self) -> usize {
        self.arrays.positions.len()
    }

    /// Whether a block of this mode can join the mesh.
    pub(crate) fn accepts(&self, mode: Mode) -> bool {
        self.vertex_count() == 0 || self.primitives.kind == mode.kind()
    }

    pub(crate) fn begin(&mut self, mode: Mode) {
        self.block = Some((mode, self.vertex_count()));
    }

    pub(crate) fn end(&mut self) {
        if let Some((mode, first)) = self.block.take() {
            mode.assemble(
                self.vertex_count() - first,
                |vertex| (first + vertex) as u32,
                &mut self.primitives,
            );
        }
    }

    #[inline]
    pub(crate) fn set_attribute(
        &mut self,
        current: &mut Current,
        attribute: Attribute,
        value: Vec4,
    ) {
        let count = self.vertex_count();
        if count > 0 && !self.varying.contains(&attribute) && value != current[attribute] {
            self.varying.push(attribute);
            (0..count).for_each(|_| push(&mut self.arrays, attribute, current[attribute]));
        }
        current[attribute] = value;
    }

    /// Notes that the next vertex has other materials than those `before`.
    pub(crate) fn change_materials(&mut self, before: [Material; 2], materials: [Material; 2]) {
        let first_vertex = self.vertex_count() as u32;
        if first_vertex > 0 && materials != before {
            if self.changes.is_empty() {
                self.changes.push(MaterialChange { first_vertex: 0, materials: before });
            }
            self.changes.pop_if(|last| last.first_vertex == first_vertex);
            self.changes.push(MaterialChange { first_vertex, materials });
        }
    }

    /// Outside Begin and End, a vertex has no meaning and is dropped.
    #[inline]
    pub(crate) fn vertex(&mut self, current: &Current, position: Vec4) -> Result {
        let count = self.vertex_count();
        if !self.is_in_block() {
            return Ok(());
        }
        if count == self.arrays.positions.capacity() {
            require!(
                count < limits::COUNT,
                OutOfMemory,
                "these are too many vertices for one primitive"
            );
            // Each array is about to double.
            check_room::<Vec4>(2 * count * (3 + self.varying.len()))?;
        }
        self.arrays.positions.push(position.truncate().into());
        if position.w != 1.0 || !self.arrays.extra.w.is_empty() {
            self.arrays.extra.w.resize(count, 1.0);
            self.arrays.extra.w.push(position.w);
        }
        for &attribute in &self.varying {
            push(&mut self.arrays, attribute, current[attribute]);
        }
        Ok(())
    }

    /// Takes out the finished blocks. `None` if they make no primitive.
    pub(crate) fn finish(&mut self) -> Result<Option<(Mesh, Vec<MaterialChange>)>> {
        let Self { arrays, primitives, changes, .. } = take(self);
        if primitives.indices.is_empty() {
            return Ok(None);
        }
        Ok(Some((Mesh::from_arrays(arrays, primitives)?, changes)))
    }
}

#[inline]
fn push(arrays: &mut VertexArrays, attribute: Attribute, value: Vec4) {
    match attribute {
        Attribute::Normal => arrays.normals.push(value.truncate().into()),
        Attribute::Color => arrays.colors.push(value.into()),
        Attribute::SecondaryColor => arrays.extra.secondary_colors.push(value.truncate().into()),
        Attribute::FogCoord => arrays.extra.fog_coordinates.push(value.x),
        Attribute::EdgeFlag => arrays.extra.edge_flags.push(value.x != 0.0),
        Attribute::TexCoord(unit) => arrays.extra.texcoords[unit.index()].push(value.into()),
        Attribute::Index => {}
    }
}
