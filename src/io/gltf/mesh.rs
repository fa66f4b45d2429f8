//! Converts one glTF primitive to a [`Mesh`].

use glam::{DMat4, DVec3, DVec4};
use gltf_json::mesh::{Mode, Primitive, Semantic};
use gltf_json::validation::Checked;

use super::accessor::{self, Array};
use super::document::{Document, valid};
use super::draco;
use super::raw::MorphTarget;
use super::skin::{Joints, SkinMatrix};
use super::texture::TexcoordSets;
use crate::error::{Diagnostic, Result, require};
use crate::io::assembly::{INVALID_NORMALS, check_memory, is_valid_normal, recenter};
use crate::io::loader::Loader;
use crate::io::options::ModelOptions;
use crate::mesh::{self, Mesh, Topology};

/// Which of its accessors' vertices a mesh gets.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum VertexSelection {
    All,
    /// Only the vertices that its indices refer to.
    Indexed,
}

/// Everything that a mesh is built from.
pub(super) struct MeshInputs<'a> {
    pub(super) primitive: &'a Primitive,
    pub(super) targets: &'a [MorphTarget],
    /// One weight for each morph target.
    pub(super) weights: &'a [f32],
    pub(super) joints: Vec<DMat4>,
    pub(super) sets: TexcoordSets,
    pub(super) selection: VertexSelection,
}

/// Reads a primitive's vertex attributes.
struct Attributes<'a> {
    document: &'a Document,
    inputs: &'a MeshInputs<'a>,
    decoded: Option<draco::Decoded>,
    /// The length of each array.
    count: usize,
    /// The indices of the vertices to read, in ascending order. `None` selects all.
    selected: Option<Vec<u32>>,
}

impl Attributes<'_> {
    fn array(
        &self,
        name: &Checked<Semantic>,
        min_components: usize,
        max_components: usize,
    ) -> Result<Option<Array<'_>>> {
        match self.decoded.as_ref().and_then(|decoded| decoded.array(name)) {
            Some(array) => Some(array.with_components(min_components, max_components)),
            None => {
                let index = self.inputs.primitive.attributes.get(name);
                index.map(|&index| {
                    accessor::read(self.document, index, min_components, max_components)
                })
            }
        }
        .transpose()
    }

    fn len(&self) -> usize {
        self.selected.as_ref().map_or(self.count, Vec::len)
    }

    fn read<const N: usize>(&self, array: &Array) -> Result<impl Iterator<Item = [f64; N]>> {
        let Self { count, selected, .. } = self;
        require!(
            array.count == *count,
            "an attribute has {} elements, for {count} vertices",
            array.count
        );
        let source_index = move |vertex: usize| {
            selected.as_ref().map_or(vertex, |selected| selected[vertex] as usize)
        };
        Ok((0..self.len()).map(move |vertex| array.get(source_index(vertex))))
    }

    /// Returns an attribute with the morph targets applied, or nothing if the primitive lacks it.
    fn get<const N: usize>(
        &self,
        semantic: Semantic,
        min_components: usize,
    ) -> Result<Vec<[f64; N]>> {
        let name = Checked::Valid(semantic);
        let Some(array) = self.array(&name, min_components, N)? else { return Ok(Vec::new()) };
        let mut values: Vec<[f64; N]> = self.read(&array)?.collect();
        for (target, &weight) in self.inputs.targets.iter().zip(self.inputs.weights) {
            let Some(&index) = target.get(&name).filter(|_| weight != 0.0) else { continue };
            // A morph delta may omit a colour's alpha or a tangent's sign.
            let deltas = accessor::read(self.document, index, N.min(3), N)?;
            for (value, delta) in values.iter_mut().zip(self.read::<N>(&deltas)?) {
                for component in 0..deltas.format.components {
                    value[component] += delta[component] * f64::from(weight);
                }
            }
        }
        Ok(values)
    }

    fn vectors(&self, semantic: Semantic) -> Result<Vec<DVec3>> {
        Ok(self.get::<3>(semantic, 3)?.into_iter().map(DVec3::from).collect())
    }

    /// Flips v, which points down in glTF.
    fn texcoords(&self, set: u32) -> Result<impl Iterator<Item = [f32; 2]>> {
        Ok(self
            .get(Semantic::TexCoords(set), 2)?
            .into_iter()
            .map(|[u, v]| [u as f32, (1.0 - v) as f32]))
    }

    /// Returns `None` for a primitive without indices.
    fn indices(&mut self) -> Result<Option<Vec<u32>>> {
        if let Some(decoded) = &mut self.decoded {
            return Ok(Some(std::mem::take(&mut decoded.indices)).filter(|all| !all.is_empty()));
        }
        let Some(index) = self.inputs.primitive.indices else { return Ok(None) };
        let array = accessor::read(self.document, index, 1, 1)?;
        // Strips and point lists have one primitive for each index.
        check_memory(array.count, 2 * size_of::<u32>() + size_of::<[u32; 3]>(), "indices")?;
        Ok(Some(array.iter().map(|[index]| index as u32).collect()))
    }

    /// Selects only the vertices that these indices refer to, and remaps the indices.
    fn select_indexed(&mut self, indices: &mut [u32]) -> Result<()> {
        let mut selected = indices.to_vec();
        selected.sort_unstable();
        selected.dedup();
        if let Some(&largest) = selected.last() {
            let count = self.count;
            require!(
                (largest as usize) < count,
                "index {largest} is out of range: there are {count} vertices"
            );
        }
        for index in indices {
            *index = selected.partition_point(|other| other < index) as u32;
        }
        self.selected = Some(selected);
        Ok(())
    }

    /// Skins the vertices, and returns for each whether it was mirrored.
    fn skin(&self, points: &mut [DVec3], normals: &mut [DVec3]) -> Result<Vec<bool>> {
        check_memory(
            points.len(),
            size_of::<SkinMatrix>() + 2 * size_of::<DVec4>(),
            "skinned vertices",
        )?;
        let joints = Joints::new(&self.inputs.joints);
        let mut matrices = vec![SkinMatrix::ZERO; points.len()];
        for set in 0.. {
            let joint_indices = self.get::<4>(Semantic::Joints(set), 4)?;
            if joint_indices.is_empty() {
                break;
            }
            let influences =
                joint_indices.into_iter().zip(self.get::<4>(Semantic::Weights(set), 4)?);
            for (matrix, (joint_indices, weights)) in matrices.iter_mut().zip(influences) {
                joints.add(matrix, joint_indices, weights)?;
            }
        }
        for (vertex, (matrix, point)) in matrices.iter().zip(points).enumerate() {
            matrix.apply(point, normals.get_mut(vertex));
        }
        Ok(matrices.iter().map(SkinMatrix::mirrors).collect())
    }
}

/// Builds the mesh, or returns `None` if it has nothing to draw.
pub(super) fn read(
    loader: &mut Loader,
    document: &Document,
    inputs: &MeshInputs,
    options: ModelOptions,
) -> Result<Option<Mesh>> {
    /// Room for every attribute of a finished vertex, plus the position, the normal and one more
    /// attribute in `f64`.
    const BYTES_PER_VERTEX: usize = 200;
    let compression = draco::Compression::of(document, inputs.primitive)?;
    let decoded = compression
        .map(|compression| compression.decode(document, inputs.primitive))
        .transpose()?;
    let mut topology = topology(valid(&inputs.primitive.mode, "mode")?);
    if decoded.as_ref().is_some_and(|decoded| !decoded.indices.is_empty()) {
        topology = Topology::Triangles;
    }
    let mut attributes = Attributes { document, inputs, decoded, count: 0, selected: None };
    let Some(positions) = attributes.array(&Checked::Valid(Semantic::Positions), 3, 3)? else {
        return Ok(None);
    };
    attributes.count = positions.count;
    let mut indices = attributes.indices()?;
    if let Some(indices) = indices.as_mut().filter(|_| inputs.selection == VertexSelection::Indexed)
    {
        attributes.select_indexed(indices)?;
    }
    check_memory(attributes.len(), BYTES_PER_VERTEX, "vertices")?;
    let mut indices = indices.unwrap_or_else(|| (0..attributes.len() as u32).collect());

    let mut points = attributes.vectors(Semantic::Positions)?;
    let mut normals = attributes.vectors(Semantic::Normals)?;
    // glTF specifies flat shading for a mesh without normals. One with invalid normals was meant to
    // be smooth.
    let crease = options.crease.or(normals.is_empty().then_some(0.0));
    let is_skinned = !inputs.joints.is_empty();
    if is_skinned {
        let is_mirrored = attributes.skin(&mut points, &mut normals)?;
        if is_mirrored.contains(&true) && topology.primitive() == mesh::Primitive::Triangle {
            indices = fix_winding(topology.assemble(&indices)?, &is_mirrored);
            topology = Topology::Triangles;
        }
    }
    if !normals.iter().all(|normal| is_valid_normal(normal.as_vec3().into())) {
        loader.repair(Diagnostic::new(&document.path, INVALID_NORMALS));
        normals.clear();
    }
    // The file's tangents are valid only with its own normals, before skinning.
    let tangents = if normals.is_empty() || is_skinned {
        Vec::new()
    } else {
        attributes.get(Semantic::Tangents, 4)?
    };
    let color = |color: [f64; 4]| {
        let [red, green, blue, alpha] = DVec4::from(color)
            .as_vec4()
            .to_array()
            .map(|value| if value.is_finite() { value } else { 1.0 });
        options.space.express_light([red, green, blue].into()).with_alpha(alpha)
    };
    let is_point_cloud = topology == Topology::Points;
    let (origin, positions) = recenter(loader, &document.path, &points, is_point_cloud);
    let mut mesh = Mesh::builder(positions)
        .topology(topology)
        .indices(indices)
        .smoothing(ModelOptions { crease, ..options }.smoothing())
        .normals(normals.into_iter().map(DVec3::as_vec3))
        .texcoords(attributes.texcoords(inputs.sets.0[0])?)
        .second_texcoords(attributes.texcoords(inputs.sets.0[1])?)
        .colors(attributes.get(Semantic::Colors(0), 3)?.into_iter().map(color))
        .build()?;
    mesh.origin = origin;
    mesh.set_tangents(
        tangents.into_iter().map(|tangent| DVec4::from(tangent).as_vec4().into()).collect(),
    );
    Ok(Some(mesh).filter(|mesh| !mesh.primitives().is_empty()))
}

/// Reverses the triangles whose vertices are mostly mirrored, and returns the flat index list.
fn fix_winding(mut triangles: Vec<[u32; 3]>, is_mirrored: &[bool]) -> Vec<u32> {
    for triangle in &mut triangles {
        let mirrored =
            triangle.iter().filter(|&&vertex| is_mirrored.get(vertex as usize) == Some(&true));
        if mirrored.count() > 1 {
            triangle.swap(1, 2);
        }
    }
    triangles.into_flattened()
}

fn topology(mode: Mode) -> Topology {
    match mode {
        Mode::Points => Topology::Points,
        Mode::Lines => Topology::Lines,
        Mode::LineLoop => Topology::LineLoop,
        Mode::LineStrip => Topology::LineStrip,
        Mode::Triangles => Topology::Triangles,
        Mode::TriangleStrip => Topology::TriangleStrip,
        Mode::TriangleFan => Topology::TriangleFan,
    }
}
