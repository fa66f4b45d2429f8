//! What a hemicube draws: the elements, each in the colour that encodes its patch.

use std::ops::Range;

use glam::Vec3;

use super::elements::Elements;
use crate::limits;
use crate::mesh::{Mesh, Primitive, Vertices};

/// What a pixel of the item buffer shows. It is encoded in the 24 bits of red, green and blue.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum ItemId {
    Patch(u32),
    /// An element that passes under an occluder: see [`leaks`](super::leaks).
    Crossing(u32),
    /// The back of a one-sided surface. A point that sees mostly these is inside an object.
    BackFace,
    Background,
}

// The codes of patches, of crossing elements and of back faces must not overlap.
const _: () = assert!(limits::PATCHES < ItemId::FIRST_CROSSING);
const _: () = assert!(ItemId::FIRST_CROSSING + limits::ELEMENTS < ItemId::BACK_FACE);

impl ItemId {
    const FIRST_CROSSING: u32 = 0x80_0000;
    const BACK_FACE: u32 = 0xFF_FFFF;

    fn color(self) -> [f32; 4] {
        let bits = match self {
            Self::Patch(number) => number + 1,
            Self::Crossing(number) => Self::FIRST_CROSSING + number,
            Self::BackFace => Self::BACK_FACE,
            Self::Background => 0,
        };
        (bits | 0xFF << 24).to_le_bytes().map(|level| f32::from(level) / 255.0)
    }

    pub(super) fn from_pixel(pixel: u32) -> Self {
        match pixel & 0xFF_FFFF {
            0 => Self::Background,
            Self::BACK_FACE => Self::BackFace,
            bits @ Self::FIRST_CROSSING.. => Self::Crossing(bits - Self::FIRST_CROSSING),
            bits => Self::Patch(bits - 1),
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct ItemTriangle {
    pub(super) corners: [Vec3; 3],
    pub(super) item: ItemId,
    /// Whether another triangle stands for its back.
    pub(super) is_two_sided: bool,
}

/// Splits triangles at the median of their longest axis, until each cluster is small enough to be worth
/// culling against a frustum.
pub(super) struct ItemClusters {
    faces: Vec<ItemTriangle>,
    /// The ranges that are still to be split, with the first on top.
    pending: Vec<Range<usize>>,
    pub(super) meshes: Vec<Mesh>,
}

impl ItemClusters {
    pub(super) fn new(faces: Vec<ItemTriangle>) -> Self {
        Self {
            pending: Vec::from_iter((!faces.is_empty()).then_some(0..faces.len())),
            faces,
            meshes: Vec::new(),
        }
    }

    /// Splits one range, or makes its mesh. Returns false if all was done already.
    pub(super) fn step(&mut self) -> bool {
        const MAX_CLUSTER_SIZE: usize = 256;
        let Some(range) = self.pending.pop() else { return false };
        let faces = &mut self.faces[range.clone()];
        if faces.len() <= MAX_CLUSTER_SIZE {
            self.meshes.push(item_mesh(faces.iter().map(|face| (face.corners, face.item))));
            return true;
        }
        let positions = || faces.iter().map(|face| face.corners[0]);
        let axis = (positions().fold(Vec3::MIN, Vec3::max)
            - positions().fold(Vec3::MAX, Vec3::min))
        .max_position();
        faces.sort_by(|a, b| a.corners[0][axis].total_cmp(&b.corners[0][axis]));
        let middle = range.start + faces.len() / 2;
        self.pending.extend([middle..range.end, range.start..middle]);
        true
    }

    /// The front faces, and the backs of those that are one-sided.
    pub(super) fn of_both_sides(faces: Vec<ItemTriangle>) -> [Self; 2] {
        let one_sided = faces.iter().filter(|face| !face.is_two_sided);
        let backs =
            one_sided.map(|&face| ItemTriangle { item: ItemId::BackFace, ..face }).collect();
        [faces, backs].map(Self::new)
    }
}

/// A mesh with each triangle in its item's colour. Vertices of equal position and colour are
/// shared.
fn item_mesh(triangles: impl Iterator<Item = ([Vec3; 3], ItemId)>) -> Mesh {
    let key = |(corners, item): ([Vec3; 3], ItemId)| {
        corners.map(|corner| (corner.to_array().map(f32::to_bits), item.color().map(f32::to_bits)))
    };
    let (distinct, indices) = crate::mesh::deduplicate(triangles.flat_map(key));
    let (positions, colors) = distinct
        .into_iter()
        .map(|(position, color)| (position.map(f32::from_bits), color.map(f32::from_bits)))
        .unzip();
    Mesh::assemble(
        Vertices { positions, colors, ..Vertices::default() },
        Primitive::Triangle,
        indices.as_chunks().0.to_vec(),
        glam::DVec3::ZERO,
    )
}
/// What the hemicubes draw.
pub(super) fn item_triangles<'a>(
    elements: &'a Elements,
    members: &'a [Vec<usize>],
    crossing_elements: &'a [usize],
) -> impl Iterator<Item = ItemTriangle> + 'a {
    let in_patches = members.iter().zip(0..).flat_map(|(members, patch)| {
        members.iter().map(move |&element| (element, ItemId::Patch(patch)))
    });
    in_patches.chain(crossing_elements.iter().copied().zip((0..).map(ItemId::Crossing))).map(
        |(element, item)| {
            let triangle = elements.triangles[element];
            ItemTriangle {
                corners: elements.corners(triangle),
                item,
                is_two_sided: elements.mesh_of(triangle).is_two_sided,
            }
        },
    )
}
