//! A capture's meshes: an array for each attribute, and then the primitives.

use std::io::{self, Read, Write};

use bytemuck::cast_slice;
use serde::{Deserialize, Serialize};

use super::stored::{Stored, Tables, variants};
use super::values::read_list;
use crate::error::{Result, require};
use crate::memory;
use crate::mesh::{Mesh, Outline, Primitive, PrimitiveList, TEXCOORD_SETS, VertexArrays};

variants! {
    Primitive as PrimitiveForm { Triangle as "triangles", Line as "lines", Point as "points" };
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct MeshForm {
    kind: PrimitiveForm,
    vertices: u32,
    primitives: u32,
    /// In the order of their arrays.
    attributes: Vec<Attribute>,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Attribute {
    Position,
    W,
    Normal,
    Color,
    SecondaryColor,
    FogCoordinate,
    EdgeFlag,
    Texcoord(usize),
}

impl Attribute {
    fn bytes(self) -> usize {
        match self {
            Self::EdgeFlag => 1,
            Self::W | Self::FogCoordinate => 4,
            Self::Position | Self::Normal | Self::SecondaryColor => 12,
            Self::Color | Self::Texcoord(_) => 16,
        }
    }
}

/// A primitive's flags follow a bit for each of its three edges.
const HEEDS_EDGE_FLAGS: u8 = 1 << 3;
const CONTINUES_STIPPLE: u8 = 1 << 4;

fn flags_of(outline: Outline) -> u8 {
    let edges: u8 = (0..3).map(|edge| u8::from(outline.has_edge(edge, true)) << edge).sum();
    edges
        | (u8::from(outline.heeds_edge_flags()) * HEEDS_EDGE_FLAGS)
        | (u8::from(outline.continues_stipple()) * CONTINUES_STIPPLE)
}

fn outline_of(flags: u8) -> Outline {
    let mut outline = Outline::of_edges([1, 2, 4].map(|bit| flags & bit != 0));
    if flags & HEEDS_EDGE_FLAGS != 0 {
        outline = outline.heeding_edge_flags();
    }
    if flags & CONTINUES_STIPPLE != 0 { outline.continuing_stipple() } else { outline }
}

/// Those that the mesh has, with their values.
fn attributes(mesh: &Mesh) -> impl Iterator<Item = (Attribute, &[u8])> {
    let (vertices, extra) = (mesh.vertices(), &mesh.array_data().attributes);
    let fixed = [
        (Attribute::Position, cast_slice(&vertices.positions)),
        (Attribute::W, cast_slice(&extra.w)),
        (Attribute::Normal, cast_slice(&vertices.normals)),
        (Attribute::Color, cast_slice(&vertices.colors)),
        (Attribute::SecondaryColor, cast_slice(&extra.secondary_colors)),
        (Attribute::FogCoordinate, cast_slice(&extra.fog_coordinates)),
        (Attribute::EdgeFlag, cast_slice(&extra.edge_flags)),
    ];
    let sets = extra.texcoords.iter().enumerate();
    let texcoords = sets.map(|(set, values)| (Attribute::Texcoord(set), cast_slice(values)));
    fixed.into_iter().chain(texcoords).filter(|(_, bytes)| !bytes.is_empty())
}

impl MeshForm {
    pub(super) fn of(mesh: &Mesh) -> Self {
        Self {
            kind: mesh.primitive.store(&mut Tables::default()),
            vertices: mesh.positions().len() as u32,
            primitives: mesh.primitives().len() as u32,
            attributes: attributes(mesh).map(|(attribute, _)| attribute).collect(),
        }
    }

    pub(super) fn bytes(&self) -> u64 {
        let vertex = self.attributes.iter().map(|attribute| attribute.bytes()).sum();
        let primitive = size_of::<[u32; 3]>() + size_of::<u8>();
        memory::bytes(self.vertices, vertex)
            .saturating_add(memory::bytes(self.primitives, primitive))
    }

    pub(super) fn read(self, stream: &mut dyn Read) -> Result<Mesh> {
        let (mut arrays, count) = (VertexArrays::default(), self.vertices);
        for attribute in self.attributes {
            let extra = &mut arrays.extra;
            match attribute {
                Attribute::Position => arrays.positions = read_list(stream, count)?,
                Attribute::W => extra.w = read_list(stream, count)?,
                Attribute::Normal => arrays.normals = read_list(stream, count)?,
                Attribute::Color => arrays.colors = read_list(stream, count)?,
                Attribute::SecondaryColor => extra.secondary_colors = read_list(stream, count)?,
                Attribute::FogCoordinate => extra.fog_coordinates = read_list(stream, count)?,
                Attribute::EdgeFlag => {
                    let flags = read_list::<u8>(stream, count)?;
                    extra.edge_flags = flags.into_iter().map(|flag| flag != 0).collect();
                }
                Attribute::Texcoord(set) => {
                    require!(set < TEXCOORD_SETS, "there is no set {set} of texture coordinates");
                    extra.texcoords[set] = read_list(stream, count)?;
                }
            }
        }
        let primitives = PrimitiveList {
            kind: Primitive::load(self.kind, &Tables::default())?,
            indices: read_list(stream, self.primitives)?,
            outlines: read_list(stream, self.primitives)?.into_iter().map(outline_of).collect(),
        };
        Mesh::from_welded(arrays, primitives)
    }
}

pub(super) fn write_mesh(mesh: &Mesh, stream: &mut dyn Write) -> io::Result<()> {
    attributes(mesh).try_for_each(|(_, values)| stream.write_all(values))?;
    stream.write_all(cast_slice(mesh.primitives()))?;
    let flags = |primitive| flags_of(mesh.array_data().outline(primitive));
    stream.write_all(&Vec::from_iter((0..mesh.primitives().len()).map(flags)))
}
