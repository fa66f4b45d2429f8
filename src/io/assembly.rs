//! Assembles meshes from faces whose corners have a separate index for each attribute.
//!
//! This is the work that OBJ, STL and PLY share: recentring models that lie far from the origin,
//! triangulating polygons and generating missing normals.

use std::ops::Range;
use std::path::Path;

use glam::{DVec3, Vec3};
use smallvec::SmallVec;

use super::face_corners::{FaceCorner, FaceCorners, MISSING};
use super::loader::Loader;
use super::polygon::triangulate;
use crate::error::{Diagnostic, Result};
use crate::lighting::Blend;
use crate::limits;
use crate::memory::{self, Advice};
use crate::mesh::{
    AveragedNormals, Bounds, Mesh, NormalWeights, Primitive, Smoothing, Vertices, average_normals,
    cad_normals, deduplicate_by_slot,
};
use crate::pass::{Material, Sorting, State};
use crate::scene::Part;

/// As [`Mesh::recenter`], with a warning if some points are not finite.
pub(super) fn recenter(
    loader: &mut Loader,
    path: &Path,
    points: &[DVec3],
    is_point_cloud: bool,
) -> (DVec3, Vec<[f32; 3]>) {
    let (origin, positions) = Mesh::recenter(points, is_point_cloud);
    if !positions.as_flattened().iter().all(|value| value.is_finite()) {
        loader.warn(Diagnostic::new(
            path,
            "some positions are not finite numbers; the faces that use them are not drawn",
        ));
    }
    (origin, positions)
}

/// Checks that there is memory for `count` items of `bytes_each` bytes. `what` names them in the
/// error.
pub(super) fn check_memory(count: usize, bytes_each: usize, what: &str) -> Result<()> {
    memory::check(memory::bytes(count, bytes_each), format_args!("{count} {what}"), Advice::Model)
}

/// How normals are generated where a file has none.
#[derive(Clone, Copy)]
pub(super) enum NormalSource<'a> {
    /// Smooth across the edges that are no sharper than the crease angle.
    Creased(Smoothing),
    /// Smooth within each primitive's smoothing group.
    Grouped(&'a [u32], Smoothing),
    /// Smooth, but keep planar faces flat.
    Cad(NormalWeights),
}

pub(super) fn is_valid_normal(normal: [f32; 3]) -> bool {
    Vec3::from(normal).try_normalize().is_some()
}

pub(super) const INVALID_NORMALS: &str = "normals that are zero or not numbers are computed anew";

/// Scales vertex colours to the range 0 to 1, if they seem to range up to 255. A channel that is
/// not finite becomes 1.
pub(super) fn normalize_colors(loader: &mut Loader, path: &Path, colors: &mut [[f32; 4]]) {
    let is_byte_range = |channels: Range<usize>| {
        colors.iter().any(|color| {
            color[channels.clone()].iter().any(|&value| value > 2.0 && value.is_finite())
        })
    };
    let [color_max, alpha_max] =
        [0..3, 3..4].map(|channels| if is_byte_range(channels) { 255.0 } else { 1.0 });
    // 3D scanners often write an alpha channel that is all zero.
    let has_alpha = colors.iter().any(|color| color[3] != 0.0);
    if color_max != 1.0 {
        loader.repair(Diagnostic::new(path, "vertex colours are read as from 0 to 255"));
    }
    if !has_alpha && !colors.is_empty() {
        loader.repair(Diagnostic::new(path, "every vertex's alpha is 0, and is ignored"));
    }
    if !colors.is_empty() && colors.iter().all(|color| color[..3] == [0.0; 3]) {
        loader.warn(Diagnostic::new(path, "every vertex's colour is black, so the model is black"));
    }
    for color in colors {
        for (value, max_value) in color.iter_mut().zip([
            color_max,
            color_max,
            color_max,
            if has_alpha { alpha_max } else { 0.0 },
        ]) {
            *value = Some(*value / max_value)
                .filter(|normalized| normalized.is_finite())
                .map_or(1.0, |normalized| normalized.max(0.0));
        }
    }
}

/// Consecutive primitives with the same type and material.
struct Batch {
    primitive: Primitive,
    material: Option<usize>,
    range: Range<usize>,
}

fn is_point_cloud(batches: &[Batch]) -> bool {
    batches.iter().all(|batch| batch.primitive == Primitive::Point)
}

/// Collects the primitives of a whole file, in file order.
pub(super) struct Assembler<'a> {
    points: &'a [DVec3],
    /// Each attribute array has its own length here. The positions are filled in last, from
    /// `points`.
    attributes: Vertices,
    corners: FaceCorners,
    batches: Vec<Batch>,
    has_invalid_normals: bool,
    /// The number of primitives that the memory has been checked for.
    checked_capacity: usize,
}

impl<'a> Assembler<'a> {
    pub(super) fn new(points: &'a [DVec3], attributes: Vertices) -> Self {
        Self {
            points,
            attributes,
            corners: FaceCorners::default(),
            batches: Vec::new(),
            has_invalid_normals: false,
            checked_capacity: 0,
        }
    }

    pub(super) fn len(&self) -> usize {
        self.corners.primitives().len()
    }

    /// Adds a polygon, a line strip or a set of points.
    pub(super) fn add(
        &mut self,
        primitive: Primitive,
        material: Option<usize>,
        corners: &mut [FaceCorner],
    ) -> Result<()> {
        for corner in corners.iter_mut().filter(|corner| corner.normal != MISSING) {
            if !is_valid_normal(self.attributes.normals[corner.normal as usize]) {
                corner.normal = MISSING;
                self.has_invalid_normals = true;
            }
        }
        let first = self.len();
        if first + corners.len() > self.checked_capacity {
            // The arrays double as they grow.
            self.checked_capacity = 2 * (first + corners.len());
            check_memory(self.checked_capacity, size_of::<[FaceCorner; 3]>(), "primitives")?;
        }
        match (primitive, &*corners) {
            (Primitive::Triangle, &[a, b, c]) => self.corners.push([a, b, c]),
            (Primitive::Triangle, _) => {
                let outline: SmallVec<[_; 8]> =
                    corners.iter().map(|corner| self.points[corner.position as usize]).collect();
                triangulate(&outline, |[a, b, c]| {
                    self.corners.push([corners[a], corners[b], corners[c]])
                })?;
            }
            (Primitive::Line, _) => {
                corners.windows(2).for_each(|ends| self.corners.push([ends[0], ends[1], ends[1]]));
            }
            (Primitive::Point, _) => {
                corners.iter().for_each(|&corner| self.corners.push([corner; 3]))
            }
        }
        let end = self.len();
        match self.batches.last_mut() {
            Some(batch) if (batch.primitive, batch.material) == (primitive, material) => {
                batch.range.end = end
            }
            _ => self.batches.push(Batch { primitive, material, range: first..end }),
        }
        limits::check("the number of primitives", self.len(), limits::PRIMITIVES)
    }

    /// Converts the positions to `f32` and ends the borrow of `points`, so that the caller can free
    /// them before the meshes are built.
    pub(super) fn finish(mut self, loader: &mut Loader, path: &Path) -> Result<Geometry> {
        limits::check("the number of vertices", self.points.len(), limits::VERTICES)?;
        loader.add_primitives(self.len())?;
        if self.has_invalid_normals {
            loader.repair(Diagnostic::new(path, INVALID_NORMALS));
        }
        if !self.attributes.texcoords.as_flattened().iter().all(|value| value.is_finite()) {
            loader.repair(Diagnostic::new(
                path,
                "texture coordinates that are not finite numbers are read as 0",
            ));
            self.attributes
                .texcoords
                .as_flattened_mut()
                .iter_mut()
                .filter(|value| !value.is_finite())
                .for_each(|value| *value = 0.0);
        }
        normalize_colors(loader, path, &mut self.attributes.colors);
        check_memory(self.points.len(), size_of::<Vec3>(), "vertices")?;
        let origin;
        (origin, self.attributes.positions) =
            recenter(loader, path, self.points, is_point_cloud(&self.batches));
        Ok(Geometry {
            attributes: self.attributes,
            origin,
            corners: self.corners,
            batches: self.batches,
        })
    }
}

pub(super) struct Geometry {
    attributes: Vertices,
    origin: DVec3,
    corners: FaceCorners,
    batches: Vec<Batch>,
}

impl Geometry {
    pub(super) fn radius(&self) -> f32 {
        self.attributes
            .positions
            .iter()
            .map(|&position| Vec3::from(position).as_dvec3())
            .collect::<Bounds>()
            .radius() as f32
    }

    /// Builds one part for each batch.
    pub(super) fn parts(
        mut self,
        normals: NormalSource,
        state: impl Fn(Option<usize>) -> State,
    ) -> Result<Vec<Part>> {
        self.add_missing_normals(normals)?;
        let bytes_each = size_of::<Part>() + size_of::<Mesh>() + size_of::<Material>() + 512;
        check_memory(self.batches.len(), bytes_each, "meshes")?;
        let mut parts = Vec::with_capacity(self.batches.len());
        for batch in self.batches.iter().filter(|batch| !batch.range.is_empty()) {
            parts.push(part(self.mesh(batch)?, state(batch.material)));
        }
        Ok(parts)
    }

    /// Normals are averaged over the whole file, so that a change of material leaves no crease.
    fn add_missing_normals(&mut self, source: NormalSource) -> Result<()> {
        let lacks_normals = |batch: &Batch| {
            batch.primitive == Primitive::Triangle
                && self.corners.of(&batch.range).any(|corner| corner.normal == MISSING)
        };
        if !self.batches.iter().any(lacks_normals) {
            return Ok(());
        }
        let positions = &self.attributes.positions;
        let triangles = self.corners.primitives();
        check_memory(triangles.len(), AveragedNormals::BYTES_PER_TRIANGLE, "triangles")?;
        let AveragedNormals { normals, mut of_corner } = match source {
            NormalSource::Creased(smoothing) => {
                average_normals(positions, triangles, None, smoothing)
            }
            NormalSource::Grouped(groups, smoothing) => {
                average_normals(positions, triangles, Some(groups), smoothing)
            }
            NormalSource::Cad(weights) => cad_normals(positions, triangles, weights),
        };
        let first = self.attributes.normals.len() as u32;
        self.attributes.normals.extend(normals);
        for batch in &self.batches {
            for normal in &mut of_corner[3 * batch.range.start..3 * batch.range.end] {
                *normal =
                    if batch.primitive == Primitive::Triangle { first + *normal } else { MISSING };
            }
        }
        self.corners.fill_in_normals(of_corner);
        Ok(())
    }

    fn mesh(&self, batch: &Batch) -> Result<Mesh> {
        fn gather<T: Copy + Default>(
            list: &[T],
            corners: &[FaceCorner],
            index: impl Fn(&FaceCorner) -> u32,
        ) -> Vec<T> {
            let selected = if list.is_empty() { &[] } else { corners };
            selected
                .iter()
                .map(|corner| list.get(index(corner) as usize).copied().unwrap_or_default())
                .collect()
        }
        let all = self.corners.of(&batch.range);
        // Each corner gets an index, and in the worst case becomes a separate vertex.
        check_memory(all.len(), size_of::<u32>() + 2 * size_of::<FaceCorner>(), "corners")?;
        let (corners, indices) =
            deduplicate_by_slot(all, self.attributes.positions.len(), |corner| corner.position);
        // Lines and points are lit only if all of them have normals and none has a colour, since
        // scanned colours already include the lighting.
        let is_lit = batch.primitive == Primitive::Triangle
            || (self.attributes.colors.is_empty()
                && corners.iter().all(|corner| corner.normal != MISSING));
        check_memory(corners.len(), size_of::<[f32; 12]>(), "vertices")?;
        let vertices = Vertices {
            positions: gather(&self.attributes.positions, &corners, |corner| corner.position),
            colors: gather(&self.attributes.colors, &corners, |corner| corner.position),
            texcoords: gather(&self.attributes.texcoords, &corners, |corner| corner.texcoord),
            normals: gather(
                &self.attributes.normals,
                if is_lit { &corners } else { &[] },
                |corner| corner.normal,
            ),
            ..Vertices::default()
        };
        Ok(Mesh::assemble(
            vertices,
            batch.primitive,
            bytemuck::cast_slice_box(indices.into_boxed_slice()).into(),
            self.origin,
        ))
    }
}

fn part(mesh: Mesh, mut state: State) -> Part {
    if mesh.has_translucent_colors() && state.material.blend.is_none() {
        let material = std::sync::Arc::make_mut(&mut state.material);
        material.blend = Some(Blend::ALPHA);
        material.sorting = Sorting::PerPixel;
    }
    if mesh.primitive == Primitive::Point {
        state.point_size = Part::POINT_SIZE;
    }
    Part::new(mesh, state)
}
