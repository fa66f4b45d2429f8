//! One primitive of a glTF mesh, as a mesh of ours.

use glam::{DMat4, DVec3, DVec4};
use gltf::json::mesh::{Mode, Primitive, Semantic};
use gltf::json::validation::Checked;

use super::document::{Document, valid};
use super::morph::Target;
use crate::error::{Diagnostic, Error, Result};
use crate::io::ModelOptions;
use crate::io::assembly::{UNUSABLE_NORMALS, is_usable, localize};
use crate::io::loader::Loader;
use crate::mesh::{Mesh, Topology};

/// What bends a mesh before it is drawn.
pub(super) struct Pose<'a> {
    pub(super) targets: &'a [Target],
    /// One for each target.
    pub(super) weights: &'a [f32],
    pub(super) joints: Vec<DMat4>,
}

/// A primitive's arrays.
struct Attributes<'a> {
    document: &'a Document,
    primitive: &'a Primitive,
    pose: &'a Pose<'a>,
    count: usize,
}

impl Attributes<'_> {
    /// Morphed, and empty if the primitive lacks it.
    fn get<const N: usize>(&self, semantic: Semantic, fewest: usize) -> Result<Vec<[f64; N]>> {
        let (document, name) = (self.document, Checked::Valid(semantic));
        let Some(&index) = self.primitive.attributes.get(&name) else { return Ok(Vec::new()) };
        let mut values = document.attribute::<N>(index, fewest, self.count)?;
        for (target, &weight) in self.pose.targets.iter().zip(self.pose.weights) {
            let Some(&index) = target.get(&name).filter(|_| weight != 0.0) else { continue };
            // A change may leave out a colour's alpha or a tangent's sign.
            let changes = document.attribute::<N>(index, N.min(3), self.count)?;
            let components = valid(&document.get("accessor", index)?.type_, "type")?.multiplicity();
            for (value, change) in values.iter_mut().zip(changes) {
                for component in 0..components {
                    value[component] += change[component] * f64::from(weight);
                }
            }
        }
        Ok(values)
    }

    /// glTF's v grows downwards.
    fn texcoords(&self, set: u32) -> Result<impl Iterator<Item = [f32; 2]>> {
        Ok(self
            .get(Semantic::TexCoords(set), 2)?
            .into_iter()
            .map(|[u, v]| [u as f32, (1.0 - v) as f32]))
    }

    fn skin(&self, joints: &[DMat4], points: &mut [DVec3], normals: &mut [DVec3]) -> Result<()> {
        let mut matrices = vec![DMat4::ZERO; points.len()];
        for set in 0..2 {
            let influences = self
                .get::<4>(Semantic::Joints(set), 4)?
                .into_iter()
                .zip(self.get::<4>(Semantic::Weights(set), 4)?);
            for (matrix, (numbers, weights)) in matrices.iter_mut().zip(influences) {
                for (number, weight) in
                    numbers.into_iter().zip(weights).filter(|&(_, weight)| weight > 0.0)
                {
                    let missing = || {
                        Error::Invalid(format!(
                            "a vertex names joint {number}, and its skin has {}",
                            joints.len()
                        ))
                    };
                    *matrix += *joints.get(number as usize).ok_or_else(missing)? * weight;
                }
            }
        }
        // The weights should sum to 1, and w is what they do sum to.
        for (vertex, matrix) in
            matrices.iter().enumerate().filter(|(_, matrix)| matrix.w_axis.w > 0.0)
        {
            points[vertex] = matrix.project_point3(points[vertex]);
            if let Some(normal) = normals.get_mut(vertex) {
                *normal = (*matrix * normal.extend(0.0)).truncate();
            }
        }
        Ok(())
    }
}

/// `None` if it has nothing to draw.
pub(super) fn read(
    loader: &mut Loader,
    document: &Document,
    primitive: &Primitive,
    pose: &Pose,
    options: ModelOptions,
) -> Result<Option<Mesh>> {
    let Some(&index) = primitive.attributes.get(&Checked::Valid(Semantic::Positions)) else {
        return Ok(None);
    };
    let count = document.get("accessor", index)?.count.0 as usize;
    let attributes = Attributes { document, primitive, pose, count };
    let mut points: Vec<_> =
        attributes.get::<3>(Semantic::Positions, 3)?.into_iter().map(DVec3::from).collect();
    let mut normals: Vec<_> =
        attributes.get::<3>(Semantic::Normals, 3)?.into_iter().map(DVec3::from).collect();
    if !pose.joints.is_empty() {
        attributes.skin(&pose.joints, &mut points, &mut normals)?;
    }
    if !normals.iter().all(|normal| is_usable(normal.as_vec3().into())) {
        loader.repair(Diagnostic::new(&document.path, UNUSABLE_NORMALS));
        normals.clear();
    }
    // The file's tangents go with its normals, as they were before any joint moved them.
    let tangents = if normals.is_empty() || !pose.joints.is_empty() {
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
    let (origin, positions) = localize(loader, &document.path, &points);
    let mut builder = Mesh::builder(positions)
        .topology(topology(valid(&primitive.mode, "mode")?))
        .smoothing(options.smoothing)
        .normals(normals.into_iter().map(DVec3::as_vec3))
        .texcoords(attributes.texcoords(0)?)
        .second_texcoords(attributes.texcoords(1)?)
        .colors(attributes.get(Semantic::Colors(0), 3)?.into_iter().map(color));
    if let Some(index) = primitive.indices {
        builder =
            builder.indices(document.elements(index, 1)?.into_iter().map(|[index]| index as u32));
    }
    let mut mesh = builder.build()?;
    mesh.origin = origin;
    mesh.vertices.tangents =
        tangents.into_iter().map(|tangent| DVec4::from(tangent).as_vec4().into()).collect();
    Ok(Some(mesh).filter(|mesh| !mesh.corners.is_empty()))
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
