//! The registers of what OpenGL does at a vertex beyond transform and simple lighting.

use glam::{Mat4, Vec3, Vec4};

use crate::error::{Result, require};
use crate::lighting::{ColorMaterial, MaterialColors};
use crate::mesh::TEXCOORD_SETS;

/// How the vertices' colours are spread over a primitive.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum ShadeModel {
    /// They are interpolated.
    #[default]
    Smooth,
    /// It takes those of its provoking vertex, which is the last.
    Flat,
}

/// Where one of s, t, r and q comes from.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum CoordinateSource {
    /// The vertex's own texture coordinate.
    Attribute,
    /// This plane, applied to the position in object space.
    ObjectLinear(Vec4),
    /// This plane, applied to the position in eye space.
    EyeLinear(Vec4),
    /// The reflected view vector's place on a sphere map.
    SphereMap,
    /// The reflected view vector, in eye space.
    Reflection,
    /// The normal, in eye space.
    Normal,
}

/// How one texture unit's coordinates are made at each vertex.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct VertexTexGen {
    /// Which of the mesh's sets is the attribute.
    pub set: usize,
    /// The attribute of a mesh that lacks that set.
    pub current: Vec4,
    /// For s, t, r and q.
    pub sources: [CoordinateSource; 4],
    /// The texture matrix.
    pub matrix: Mat4,
}

impl VertexTexGen {
    pub(crate) fn reads_normal(&self) -> bool {
        use CoordinateSource::{Normal, Reflection, SphereMap};
        self.sources.iter().any(|source| matches!(source, SphereMap | Reflection | Normal))
    }

    /// Whether q may come out other than 1, given whether the attribute's may be.
    pub(crate) fn is_projective(&self, attribute_is: bool) -> bool {
        attribute_is
            || self.sources[3] != CoordinateSource::Attribute
            || self.matrix.row(3) != Vec4::W
    }
}

/// A material and its alpha.
#[derive(Clone, Copy, Debug, PartialEq)]
#[allow(missing_docs, reason = "each is the field of `MaterialBlock` with that name")]
pub struct SideMaterial {
    pub colors: MaterialColors,
    pub alpha: f32,
}

/// The materials of a mesh's vertices, from one on up to the next run.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct MaterialRun {
    /// The index of its first vertex.
    pub first_vertex: u32,
    /// For the front and the back.
    pub sides: [SideMaterial; 2],
}

/// By default, all of it is off.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct VertexBlock {
    /// For the primary and the secondary colour.
    pub shade_model: ShadeModel,
    /// The normal of a mesh that has none.
    pub normal: Vec3,
    /// Without lighting, it turns the colour sum on, and is the secondary colour of a mesh that has none.
    pub secondary_color: Option<Vec3>,
    /// It makes fog follow fog coordinates, and is that of a mesh that has none.
    pub fog_coordinate: Option<f32>,
    /// Whether the edge flags of a mesh that has none are off.
    pub hides_edges: bool,
    /// What a vertex colour multiplies, on the front and on the back.
    pub color_material: [ColorMaterial; 2],
    /// If there are any, they replace the material block's under lighting per vertex.
    pub materials: Vec<MaterialRun>,
    /// One for each unit of the multitexture block.
    pub texgens: Vec<VertexTexGen>,
}

impl VertexBlock {
    pub(crate) fn validate(&self) -> Result<()> {
        let sets_exist = self.texgens.iter().all(|texgen| texgen.set < TEXCOORD_SETS);
        require!(
            sets_exist && self.texgens.len() <= TEXCOORD_SETS,
            "a vertex has at most {TEXCOORD_SETS} sets of texture coordinates"
        );
        let starts_at_zero = self.materials.first().is_none_or(|run| run.first_vertex == 0);
        require!(
            starts_at_zero && self.materials.is_sorted_by_key(|run| run.first_vertex),
            "material runs must be in order, from vertex 0 on"
        );
        Ok(())
    }
}
