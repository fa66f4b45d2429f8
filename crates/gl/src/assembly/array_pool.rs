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
/// The most that the lent arrays together have room for. It is about what fills the queue.
const POOLED_VERTICES: usize = 1 << 21;

struct LentMesh {
    mesh: Mesh,
    /// In vertices.
    capacity: usize,
}

#[derive(Default)]
pub(super) struct ArrayPool {
    /// From the oldest on.
    loans: VecDeque<LentMesh>,
}

impl ArrayPool {
    /// Empties the arrays into a mesh, if they make any primitive.
    pub(super) fn lend(
        &mut self,
        arrays: &mut VertexArrays,
        primitives: &mut PrimitiveList,
    ) -> Result<Option<Mesh>> {
        if arrays.positions.len() <= FEW_VERTICES || primitives.indices.is_empty() {
            let copy = || Mesh::from_arrays(arrays.clone(), primitives.clone());
            let mesh = (!primitives.indices.is_empty()).then(copy);
            arrays.clear();
            primitives.clear();
            return Ok(mesh.transpose()?);
        }
        let capacity = arrays.positions.capacity();
        let mesh = Mesh::from_arrays(take(arrays), take(primitives))?;
        self.loans.push_back(LentMesh { mesh: mesh.clone(), capacity });
        let mut total: usize = self.loans.iter().map(|loan| loan.capacity).sum();
        while let Some(oldest) = self.loans.pop_front_if(|_| total > POOLED_VERTICES) {
            total -= oldest.capacity;
        }
        Ok(Some(mesh))
    }

    /// Replaces empty arrays that have little memory with those of the last mesh that has been drawn.
    #[inline]
    pub(super) fn reclaim(&mut self, arrays: &mut VertexArrays, primitives: &mut PrimitiveList) {
        // Meshes are drawn in order, so the oldest tells whether any has been.
        let is_drawn = |loan: &LentMesh| !loan.mesh.is_shared();
        if arrays.positions.capacity() <= FEW_VERTICES
            && self.loans.front().is_some_and(is_drawn)
            && let Some(loan) =
                self.loans.iter().rposition(is_drawn).and_then(|last| self.loans.remove(last))
        {
            (*arrays, *primitives) = loan.mesh.into_arrays();
            arrays.clear();
            primitives.clear();
        }
    }
}
