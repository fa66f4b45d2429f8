//! Compiling a mesh that will be drawn many times: its equal vertices are welded, and its triangles
//! are grouped into [clusters](super::clusters).
//!
//! `glBegin` gives each triangle vertices of its own, so welding leaves as little as a sixth of them.

use std::hash::BuildHasher;

use bytemuck::{Pod, cast_slice};
use foldhash::fast::FixedState;

use super::arrays::{PrimitiveList, VertexArrays, validate};
use super::clusters::Clusters;
use super::dedup::deduplicate_by_slot;
use super::indexed::{Mesh, Primitive};
use super::vertices::select_from;
use crate::error::Result;
use crate::memory::{self, Advice};

/// One attribute: its words, and how many of them a vertex has.
type Column<'a> = (&'a [u32], usize);

fn column<T: Pod>(values: &[T]) -> Column<'_> {
    (cast_slice(values), size_of::<T>() / size_of::<u32>())
}

/// The vertices that differ in any bit from all before them, and each vertex's number among those.
fn weld(arrays: &VertexArrays) -> Result<(Vec<u32>, Vec<u32>)> {
    let VertexArrays { positions, normals, colors, extra } = arrays;
    let edge_flags = Vec::from_iter(extra.edge_flags.iter().map(|&flag| u32::from(flag)));
    let mut columns = vec![
        column(positions),
        column(normals),
        column(colors),
        column(&extra.w),
        column(&extra.secondary_colors),
        column(&extra.fog_coordinates),
        column(&edge_flags),
    ];
    columns.extend(extra.texcoords.iter().map(|set| column(set)));
    columns.retain(|(words, _)| !words.is_empty());
    let (count, stride) = (positions.len(), columns.iter().map(|(_, width)| width).sum::<usize>());
    // The records, the welded arrays, and the table.
    let bytes = memory::bytes(count, (2 * stride + 12) * size_of::<u32>());
    memory::check(bytes, format_args!("welding {count} vertices"), Advice::Model)?;

    // Interleaved, a vertex is hashed and compared in one step.
    let mut records = vec![0; count * stride];
    let mut offset = 0;
    for (words, width) in columns {
        for component in 0..width {
            let places = records[offset + component..].iter_mut().step_by(stride);
            places.zip(words.chunks_exact(width)).for_each(|(to, from)| *to = from[component]);
        }
        offset += width;
    }
    let slots = count.next_power_of_two();
    let slot_of = |record: &&[u32]| (FixedState::default().hash_one(record) as usize & (slots - 1)) as u32;
    let (distinct, renumbered) = deduplicate_by_slot(records.chunks_exact(stride), slots, slot_of);
    let mut kept = Vec::with_capacity(distinct.len());
    for (&number, vertex) in renumbered.iter().zip(0..) {
        kept.extend((number as usize == kept.len()).then_some(vertex));
    }
    Ok((kept, renumbered))
}

impl Mesh {
    /// A mesh that draws the same pixels as one [from these arrays](Self::from_arrays), in less time.
    /// Its vertices have other numbers. Like [`registers`](crate::registers), it is not yet a promise.
    ///
    /// # Errors
    /// Those of `from_arrays`, or too little memory.
    #[doc(hidden)]
    pub fn compile(arrays: VertexArrays, mut primitives: PrimitiveList) -> Result<Self> {
        if primitives.kind != Primitive::Triangle || arrays.positions.is_empty() {
            return Self::from_arrays(arrays, primitives);
        }
        validate(&arrays, &primitives)?;
        let (kept, renumbered) = weld(&arrays)?;
        let welded = VertexArrays {
            positions: select_from(&arrays.positions, &kept),
            normals: select_from(&arrays.normals, &kept),
            colors: select_from(&arrays.colors, &kept),
            extra: arrays.extra.select(&kept),
        };
        for vertex in primitives.indices.as_flattened_mut() {
            *vertex = renumbered[*vertex as usize];
        }
        primitives.indices.shrink_to_fit();
        primitives.outlines.shrink_to_fit();
        let clusters = Clusters::new(&welded.positions, &primitives.indices);
        let mut mesh = Self::from_arrays(welded, primitives)?;
        mesh.set_clusters(clusters.filter(|_| !mesh.has_outliers));
        Ok(mesh)
    }
}
