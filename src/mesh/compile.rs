//! Compiling a mesh that will be drawn many times: its equal vertices are [welded](super::weld), and its
//! triangles are grouped into [clusters](super::clusters).

use bytemuck::{Pod, cast_slice};

use super::arrays::{PrimitiveList, VertexArrays, validate};
use super::clusters::Clusters;
use super::indexed::{Mesh, Primitive};
use super::vertices::select_from;
use super::weld::Welder;
use crate::error::Result;
use crate::memory::{self, Advice};

/// Appends a vertex's value of one attribute, if there are any.
fn append<T: Pod>(record: &mut Vec<u32>, values: &[T], vertex: usize) {
    record.extend_from_slice(cast_slice(values.get(vertex..=vertex).unwrap_or_default()));
}

impl Mesh {
    /// A mesh that draws the same pixels as one [from these arrays](Self::from_arrays), in less time.
    /// Its vertices have other numbers. Like [`registers`](crate::registers), it is not yet a promise.
    ///
    /// # Errors
    /// Those of `from_arrays`, or too little memory.
    #[doc(hidden)]
    pub fn compile(arrays: VertexArrays, mut primitives: PrimitiveList) -> Result<Self> {
        validate(&arrays, &primitives)?;
        let VertexArrays { positions, normals, colors, extra } = &arrays;
        let count = positions.len();
        let what = format_args!("welding {count} vertices");
        memory::check(memory::bytes(count, 2 * size_of::<u32>()), what, Advice::Model)?;
        let mut welder = Welder::default();
        let (mut record, mut kept, mut renumbered) = (Vec::new(), Vec::new(), Vec::new());
        for vertex in 0..count {
            record.clear();
            [positions, normals, &extra.secondary_colors]
                .into_iter()
                .for_each(|values| append(&mut record, values, vertex));
            extra
                .texcoords
                .iter()
                .chain([colors])
                .for_each(|values| append(&mut record, values, vertex));
            [&extra.w, &extra.fog_coordinates]
                .into_iter()
                .for_each(|values| append(&mut record, values, vertex));
            record.extend(extra.edge_flags.get(vertex).map(|&flag| u32::from(flag)));
            renumbered.push(welder.add(&record)?);
            kept.resize(welder.count(), vertex as u32);
        }
        // The welded arrays take less memory than it gives back.
        drop(welder);
        let welded = VertexArrays {
            positions: select_from(positions, &kept),
            normals: select_from(normals, &kept),
            colors: select_from(colors, &kept),
            extra: extra.select(&kept),
        };
        for vertex in primitives.indices.as_flattened_mut() {
            *vertex = renumbered[*vertex as usize];
        }
        Self::from_welded(welded, primitives)
    }

    /// The same, for vertices that have been welded already.
    ///
    /// # Errors
    /// Those of [`from_arrays`](Self::from_arrays).
    #[doc(hidden)]
    pub fn from_welded(arrays: VertexArrays, mut primitives: PrimitiveList) -> Result<Self> {
        primitives.indices.shrink_to_fit();
        primitives.outlines.shrink_to_fit();
        let mut mesh = Self::from_arrays(arrays, primitives)?;
        if mesh.primitive == Primitive::Triangle && !mesh.has_outliers {
            mesh.set_clusters(Clusters::new(&mesh.vertices().positions, mesh.primitives()));
        }
        Ok(mesh)
    }
}
