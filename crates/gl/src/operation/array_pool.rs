//! Reusing the memory of immediate mode's meshes.
//!
//! A large array that is freed goes back to the system, and the next frame then takes a page fault for
//! every few hundred vertices. So a large mesh only borrows the assembler's arrays, until the queue
//! has drawn it. A small one gets a copy, which saves growing its arrays from nothing.

use std::collections::VecDeque;
use std::mem::take;

use edgewalk::Mesh;
use edgewalk::registers::{PrimitiveList, VertexArrays};

use crate::values::error::Result;

const FEW_VERTICES: usize = 2048;
/// The most that are waited for. Some meshes are held for long, as by a deferred depth pass.
const LOANS: usize = 64;

#[derive(Default)]
pub(super) struct ArrayPool {
    /// From the oldest on.
    lent: VecDeque<Mesh>,
}

impl ArrayPool {
    /// Empties the arrays into a mesh, if they make any primitive.
    pub(super) fn lend(
        &mut self,
        arrays: &mut VertexArrays,
        primitives: &mut PrimitiveList,
    ) -> Result<Option<Mesh>> {
        let is_large = arrays.positions.len() > FEW_VERTICES;
        let mesh = match primitives.indices.len() {
            0 => None,
            _ if is_large => Some(Mesh::from_arrays(take(arrays), take(primitives))),
            _ => Some(Mesh::from_arrays(arrays.clone(), primitives.clone())),
        };
        arrays.clear();
        primitives.clear();
        let mesh = mesh.transpose()?;
        self.lent.extend(mesh.iter().filter(|_| is_large).cloned());
        if self.lent.len() > LOANS {
            self.lent.pop_front();
        }
        Ok(mesh)
    }

    /// Replaces empty arrays that have little memory with those of a mesh that has been drawn.
    #[inline]
    pub(super) fn reclaim(&mut self, arrays: &mut VertexArrays, primitives: &mut PrimitiveList) {
        if arrays.positions.capacity() <= FEW_VERTICES
            && let Some(mesh) = self.lent.pop_front_if(|mesh| !mesh.is_shared())
        {
            (*arrays, *primitives) = mesh.into_arrays();
            arrays.clear();
            primitives.clear();
        }
    }
}
