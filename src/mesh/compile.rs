//! Compiling a mesh that will be drawn many times: its equal vertices are welded, and its triangles
//! are grouped into [clusters](super::clusters).
//!
//! `glBegin` gives each triangle vertices of its own, so welding leaves as little as a sixth of them.

use std::hash::{BuildHasher, Hash, Hasher};

use bytemuck::{Pod, cast_slice};
use foldhash::fast::FixedState;

use super::arrays::{PrimitiveList, VertexArrays};
use super::clusters::Clusters;
use super::dedup::deduplicate_by_slot;
use super::indexed::{Mesh, Primitive};
use super::vertices::Vertices;
use crate::error::Result;
use crate::memory::{self, Advice};

/// One attribute: its bytes, and how many of them a vertex has.
type Column<'a> = (&'a [u8], usize);

fn column<T: Pod>(values: &[T]) -> Column<'_> {
    (cast_slice(values), size_of::<T>())
}

/// A vertex, which equals another if all its attributes have the same bits.
#[derive(Clone, Copy)]
struct Vertex<'a> {
    columns: &'a [Column<'a>],
    index: usize,
}

impl Vertex<'_> {
    fn attributes(&self) -> impl Iterator<Item = &[u8]> {
        self.columns.iter().map(|&(bytes, size)| &bytes[self.index * size..][..size])
    }
}

impl PartialEq for Vertex<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.attributes().eq(other.attributes())
    }
}

impl Eq for Vertex<'_> {}

impl Hash for Vertex<'_> {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.attributes().for_each(|bytes| hasher.write(bytes));
    }
}

impl Mesh {
    /// A mesh [from arrays](Self::from_arrays) that draws the same pixels in less time. Its vertices
    /// have other numbers. Like [`registers`](crate::registers), it is not yet a promise.
    ///
    /// # Errors
    /// Too little memory.
    #[doc(hidden)]
    pub fn compiled(&self) -> Result<Self> {
        if self.primitive != Primitive::Triangle {
            return Ok(self.clone());
        }
        let (vertices, data) = (self.vertices(), self.array_data());
        let extra = &data.attributes;
        let mut columns = vec![
            column(&vertices.positions),
            column(&vertices.normals),
            column(&vertices.colors),
            column(&extra.w),
            column(&extra.secondary_colors),
            column(&extra.fog_coordinates),
            (cast_slice(&extra.edge_flags), 1),
        ];
        columns.extend(extra.texcoords.iter().map(|set| column(set)));
        columns.retain(|(bytes, _)| !bytes.is_empty());
        let count = vertices.positions.len();
        let vertex_bytes: usize = columns.iter().map(|(_, size)| size).sum();
        let bytes = memory::bytes(count, vertex_bytes + 2 * size_of::<Vertex>())
            + memory::bytes(self.primitives().len(), 2 * size_of::<[u32; 3]>());
        memory::check(bytes, format_args!("welding {count} vertices"), Advice::Model)?;

        let slots = count.next_power_of_two();
        let slot_of =
            |vertex: &Vertex| (FixedState::default().hash_one(vertex) as usize % slots) as u32;
        let all = (0..count).map(|index| Vertex { columns: &columns, index });
        let (distinct, renumbered) = deduplicate_by_slot(all, slots, slot_of);
        let kept = Vec::from_iter(distinct.iter().map(|vertex| vertex.index as u32));

        let Vertices { positions, normals, colors, .. } = vertices.select(&kept);
        let renumber = |triangle: &[u32; 3]| triangle.map(|vertex| renumbered[vertex as usize]);
        let indices = Vec::from_iter(self.primitives().iter().map(renumber));
        let clusters = Clusters::new(&positions, &indices);
        let mut mesh = Self::from_arrays(
            VertexArrays { positions, normals, colors, extra: extra.select(&kept) },
            PrimitiveList { kind: self.primitive, indices, outlines: data.outlines.clone() },
        )?;
        mesh.set_clusters(clusters.filter(|_| !mesh.has_outliers));
        Ok(mesh)
    }
}
