//! Collecting the vertices of Begin/End blocks into a mesh.
//!
//! Blocks that follow each other with no other command between them go into one mesh. An attribute gets
//! an array only once it changes within that mesh. Otherwise the draw takes its current value.

use std::mem::take;

use edgewalk::Mesh;
use edgewalk::glam::Vec4;
use edgewalk::recording::{Call, CallRun};
use edgewalk::registers::{PrimitiveList, VertexArrays};

use super::array_pool::ArrayPool;
use super::topology::Mode;
use crate::limits;
use crate::state::current::{Attribute, AttributeIndex, AttributeSet, Current};
use crate::state::lighting::Material;
use crate::values::enums::Unit;
use crate::values::error::{Result, check_room, require};

/// The materials of a mesh's vertices from one on, when `glMaterial` was called among them.
pub(crate) struct MaterialChange {
    pub(crate) first_vertex: u32,
    pub(crate) materials: [Material; 2],
}

/// What changes along a mesh of Begin/End blocks, apart from its attributes.
#[derive(Default)]
pub(crate) struct BlockChanges {
    pub(crate) materials: Vec<MaterialChange>,
    /// They are noted only for a capture.
    pub(crate) calls: Vec<CallRun>,
}

impl BlockChanges {
    pub(crate) const NONE: &Self = &Self { materials: Vec::new(), calls: Vec::new() };
}

#[derive(Default)]
pub(crate) struct Assembler {
    arrays: VertexArrays,
    primitives: PrimitiveList,
    /// Those that have an array.
    varying: AttributeSet,
    changes: BlockChanges,
    /// Between Begin and End: the mode, and the block's first vertex.
    block: Option<(Mode, usize)>,
    pool: ArrayPool,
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

    #[inline]
    pub(crate) fn begin(&mut self, mode: Mode) {
        if self.vertex_count() == 0 {
            self.pool.reclaim(&mut self.arrays, &mut self.primitives);
        }
        self.block = Some((mode, self.vertex_count()));
    }

    /// Notes the call that the next primitives come from.
    #[cold]
    pub(crate) fn note_call(&mut self, call: Call) {
        let (calls, first_primitive) =
            (&mut self.changes.calls, self.primitives.indices.len() as u32);
        calls.pop_if(|last| last.first_primitive == first_primitive);
        if calls.last().is_none_or(|last| last.call != call) {
            calls.push(CallRun { first_primitive, call });
        }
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

    #[inline(always)]
    pub(crate) fn set_attribute(
        &mut self,
        current: &mut Current,
        attribute: AttributeIndex,
        value: Vec4,
    ) {
        if !self.varying.contains(attribute)
            && self.vertex_count() > 0
            && value != current[attribute]
        {
            self.start_array(attribute, current[attribute]);
        }
        current[attribute] = value;
    }

    /// Gives the vertices so far the value that they have all had.
    #[cold]
    fn start_array(&mut self, attribute: AttributeIndex, value: Vec4) {
        self.varying.insert(attribute);
        (0..self.vertex_count()).for_each(|_| push(&mut self.arrays, attribute.attribute(), value));
    }

    /// Notes that the next vertex has other materials than those `before`.
    pub(crate) fn change_materials(&mut self, before: [Material; 2], materials: [Material; 2]) {
        let first_vertex = self.vertex_count() as u32;
        if first_vertex > 0 && materials != before {
            let changes = &mut self.changes.materials;
            if changes.is_empty() {
                changes.push(MaterialChange { first_vertex: 0, materials: before });
            }
            changes.pop_if(|last| last.first_vertex == first_vertex);
            changes.push(MaterialChange { first_vertex, materials });
        }
    }

    /// Outside Begin and End, a vertex has no meaning and is dropped.
    #[inline(always)]
    pub(crate) fn vertex(&mut self, current: &Current, position: Vec4) -> Result {
        let count = self.vertex_count();
        if !self.is_in_block() {
            return Ok(());
        }
        if count == self.arrays.positions.capacity() {
            self.check_room()?;
        }
        self.arrays.positions.push(position.truncate().into());
        if position.w != 1.0 || !self.arrays.extra.w.is_empty() {
            self.arrays.extra.w.resize(count, 1.0);
            self.arrays.extra.w.push(position.w);
        }
        // The usual attributes each get a branch of their own, which the CPU predicts better than a loop.
        let mut rest = self.varying;
        let mut push_if_varying = |attribute: Attribute| {
            if rest.remove(attribute.index()) {
                push(&mut self.arrays, attribute, current[attribute]);
            }
        };
        push_if_varying(Attribute::Normal);
        push_if_varying(Attribute::Color);
        push_if_varying(Attribute::TexCoord(Unit::FIRST));
        rest.iter().for_each(|attribute| push(&mut self.arrays, attribute, current[attribute]));
        Ok(())
    }

    /// Each array is about to double.
    #[cold]
    fn check_room(&self) -> Result {
        let count = self.vertex_count();
        require!(
            count < limits::COUNT,
            OutOfMemory,
            "these are too many vertices for one primitive"
        );
        check_room::<Vec4>(2 * count * (3 + self.varying.iter().count()))
    }

    /// Takes out the finished blocks. `None` if they make no primitive.
    pub(crate) fn finish(&mut self) -> Result<Option<(Mesh, BlockChanges)>> {
        let changes = take(&mut self.changes);
        (self.varying, self.block) = Default::default();
        let mesh = self.pool.lend(&mut self.arrays, &mut self.primitives)?;
        Ok(mesh.map(|mesh| (mesh, changes)))
    }

    /// Its vertices with no spare capacity, for primitives that are assembled elsewhere.
    pub(crate) fn copy_of_arrays(&self) -> VertexArrays {
        self.arrays.clone()
    }
}

#[inline(always)]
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
