//! From a file's faces, whose corners index a list for each attribute, to meshes that can be drawn.
//!
//! What OBJ, STL and PLY have in common is done here: precision far from the origin, polygons, and
//! normals that are missing.

use std::ops::Range;
use std::path::Path;

use glam::{DVec3, Vec3};
use smallvec::SmallVec;

use super::corners::{Corner, Corners, MISSING};
use super::loader::Loader;
use super::polygon::triangulate;
use crate::error::{Diagnostic, Result};
use crate::lighting::Blend;
use crate::limits;
use crate::memory::{self, Advice};
use crate::mesh::{
    Averaged, Bounds, Mesh, NormalWeights, Primitive, Smoothing, Vertices, average_normals,
    cad_normals, inliers, unify_by_slot,
};
use crate::pass::{Material, Sorting, State};
use crate::scene::Part;

/// A point to count from, and the points counted from it. `f32` is then precise enough.
pub(super) fn localize(
    loader: &mut Loader,
    path: &Path,
    points: &[DVec3],
    is_cloud: bool,
) -> (DVec3, Vec<[f32; 3]>) {
    /// In radii. A model farther from the origin is stored relative to its own centre.
    const FAR: f64 = 16.0;
    let all = points.iter().copied();
    let bounds = if is_cloud { inliers(all) } else { all.collect() };
    let origin = if bounds.center().length() > FAR * bounds.radius() {
        bounds.center()
    } else {
        DVec3::ZERO
    };
    let positions: Vec<[f32; 3]> =
        points.iter().map(|&point| (point - origin).as_vec3().into()).collect();
    if !positions.as_flattened().iter().all(|value| value.is_finite()) {
        loader.warn(Diagnostic::new(
            path,
            "some positions are not finite numbers; the faces that use them are not drawn",
        ));
    }
    (origin, positions)
}

/// Checks the memory for reading or assembling `count` of `what`, each of which takes `each` bytes.
pub(super) fn check_memory(count: usize, each: usize, what: &str) -> Result<()> {
    memory::check(memory::bytes(count, each), format_args!("{count} {what}"), Advice::Model)
}

/// How normals are made where a file has none.
#[derive(Clone, Copy)]
pub(super) enum Normals<'a> {
    /// Across the edges that are no sharper than the crease angle.
    Creased(Smoothing),
    /// Within each primitive's smoothing group.
    Grouped(&'a [u32], Smoothing),
    /// With planar faces kept flat.
    Cad(NormalWeights),
}

pub(super) fn is_usable(normal: [f32; 3]) -> bool {
    Vec3::from(normal).try_normalize().is_some()
}

pub(super) const UNUSABLE_NORMALS: &str = "normals that are zero or not numbers are computed anew";

/// Colours from 0 to 1 or from 0 to 255, as the first. One that is not a number is white.
pub(super) fn tidy_colors(loader: &mut Loader, path: &Path, colors: &mut [[f32; 4]]) {
    let has_levels = |channels: Range<usize>| {
        colors.iter().any(|color| {
            color[channels.clone()].iter().any(|&value| value > 2.0 && value.is_finite())
        })
    };
    let [white, opaque] =
        [0..3, 3..4].map(|channels| if has_levels(channels) { 255.0 } else { 1.0 });
    // Scanners write an alpha that they never set.
    let has_alpha = colors.iter().any(|color| color[3] != 0.0);
    if white != 1.0 {
        loader.repair(Diagnostic::new(path, "vertex colours are read as from 0 to 255"));
    }
    if !has_alpha && !colors.is_empty() {
        loader.repair(Diagnostic::new(path, "every vertex's alpha is 0, and is ignored"));
    }
    if !colors.is_empty() && colors.iter().all(|color| color[..3] == [0.0; 3]) {
        loader.warn(Diagnostic::new(path, "every vertex's colour is black, and so the model is"));
    }
    for color in colors {
        for (value, full) in
            color.iter_mut().zip([white, white, white, if has_alpha { opaque } else { 0.0 }])
        {
            *value = Some(*value / full)
                .filter(|share| share.is_finite())
                .map_or(1.0, |share| share.max(0.0));
        }
    }
}

/// Primitives that follow each other, of one kind and one material.
struct Run {
    primitive: Primitive,
    material: Option<usize>,
    range: Range<usize>,
}

fn is_cloud(runs: &[Run]) -> bool {
    runs.iter().all(|run| run.primitive == Primitive::Point)
}

/// A whole file's primitives, in its order.
pub(super) struct Assembly<'a> {
    points: &'a [DVec3],
    /// Here each list has its own length. The positions come last, from `points`.
    lists: Vertices,
    corners: Corners,
    runs: Vec<Run>,
    has_unusable_normals: bool,
    /// The number of primitives that the memory has been checked for.
    room: usize,
}

impl<'a> Assembly<'a> {
    pub(super) fn new(points: &'a [DVec3], lists: Vertices) -> Self {
        Self {
            points,
            lists,
            corners: Corners::default(),
            runs: Vec::new(),
            has_unusable_normals: false,
            room: 0,
        }
    }

    pub(super) fn len(&self) -> usize {
        self.corners.primitives().len()
    }

    /// Adds a polygon, a chain of lines, or some points.
    pub(super) fn add(
        &mut self,
        primitive: Primitive,
        material: Option<usize>,
        corners: &mut [Corner],
    ) -> Result<()> {
        for corner in corners.iter_mut().filter(|corner| corner.normal != MISSING) {
            if !is_usable(self.lists.normals[corner.normal as usize]) {
                (corner.normal, self.has_unusable_normals) = (MISSING, true);
            }
        }
        let first = self.len();
        if first + corners.len() > self.room {
            // The lists double as they grow.
            self.room = 2 * (first + corners.len());
            check_memory(self.room, size_of::<[Corner; 3]>(), "primitives")?;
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
        match self.runs.last_mut() {
            Some(run) if (run.primitive, run.material) == (primitive, material) => {
                run.range.end = end
            }
            _ => self.runs.push(Run { primitive, material, range: first..end }),
        }
        limits::check("the number of primitives", self.len(), limits::PRIMITIVES)
    }

    /// Lets go of the points, so that a large model's can be freed before the meshes are made.
    pub(super) fn place(mut self, loader: &mut Loader, path: &Path) -> Result<Placed> {
        limits::check("the number of vertices", self.points.len(), limits::VERTICES)?;
        loader.add_primitives(self.len())?;
        if self.has_unusable_normals {
            loader.repair(Diagnostic::new(path, UNUSABLE_NORMALS));
        }
        if !self.lists.texcoords.as_flattened().iter().all(|value| value.is_finite()) {
            loader.repair(Diagnostic::new(
                path,
                "texture coordinates that are not finite numbers are read as 0",
            ));
            self.lists
                .texcoords
                .as_flattened_mut()
                .iter_mut()
                .filter(|value| !value.is_finite())
                .for_each(|value| *value = 0.0);
        }
        tidy_colors(loader, path, &mut self.lists.colors);
        check_memory(self.points.len(), size_of::<Vec3>(), "vertices")?;
        let origin;
        (origin, self.lists.positions) = localize(loader, path, self.points, is_cloud(&self.runs));
        Ok(Placed { lists: self.lists, origin, corners: self.corners, runs: self.runs })
    }
}

pub(super) struct Placed {
    lists: Vertices,
    origin: DVec3,
    corners: Corners,
    runs: Vec<Run>,
}

impl Placed {
    pub(super) fn radius(&self) -> f32 {
        self.lists
            .positions
            .iter()
            .map(|&position| Vec3::from(position).as_dvec3())
            .collect::<Bounds>()
            .radius() as f32
    }

    /// A part for each run.
    pub(super) fn parts(
        mut self,
        normals: Normals,
        state: impl Fn(Option<usize>) -> State,
    ) -> Result<Vec<Part>> {
        self.add_missing_normals(normals)?;
        let each = size_of::<Part>() + size_of::<Mesh>() + size_of::<Material>() + 512;
        check_memory(self.runs.len(), each, "meshes")?;
        let mut parts = Vec::with_capacity(self.runs.len());
        for run in self.runs.iter().filter(|run| !run.range.is_empty()) {
            parts.push(part(self.mesh(run)?, state(run.material)));
        }
        Ok(parts)
    }

    /// Averaged over the whole file, so that a change of material leaves no crease.
    fn add_missing_normals(&mut self, rule: Normals) -> Result<()> {
        let lacks_some = |run: &Run| {
            run.primitive == Primitive::Triangle
                && self.corners.of(&run.range).any(|corner| corner.normal == MISSING)
        };
        if !self.runs.iter().any(lacks_some) {
            return Ok(());
        }
        let (positions, triangles) = (&self.lists.positions, self.corners.primitives());
        check_memory(triangles.len(), Averaged::BYTES_PER_TRIANGLE, "triangles")?;
        let Averaged { normals, mut of_corner } = match rule {
            Normals::Creased(smoothing) => average_normals(positions, triangles, None, smoothing),
            Normals::Grouped(groups, smoothing) => {
                average_normals(positions, triangles, Some(groups), smoothing)
            }
            Normals::Cad(weights) => cad_normals(positions, triangles, weights),
        };
        let first = self.lists.normals.len() as u32;
        self.lists.normals.extend(normals);
        for run in &self.runs {
            for normal in &mut of_corner[3 * run.range.start..3 * run.range.end] {
                *normal =
                    if run.primitive == Primitive::Triangle { first + *normal } else { MISSING };
            }
        }
        self.corners.fill_in_normals(of_corner);
        Ok(())
    }

    fn mesh(&self, run: &Run) -> Result<Mesh> {
        fn gather<T: Copy + Default>(
            list: &[T],
            corners: &[Corner],
            index: impl Fn(&Corner) -> u32,
        ) -> Vec<T> {
            let wanted = if list.is_empty() { &[] } else { corners };
            wanted
                .iter()
                .map(|corner| list.get(index(corner) as usize).copied().unwrap_or_default())
                .collect()
        }
        let all = self.corners.of(&run.range);
        // Each corner gets a number, and may turn out to be a vertex of its own.
        check_memory(all.len(), size_of::<u32>() + 2 * size_of::<Corner>(), "corners")?;
        let (corners, numbers) =
            unify_by_slot(all, self.lists.positions.len(), |corner| corner.position);
        // Lines and points are lit only if the file gives all of them normals, and not colours that
        // were scanned with the light in them.
        let is_lit = run.primitive == Primitive::Triangle
            || (self.lists.colors.is_empty()
                && corners.iter().all(|corner| corner.normal != MISSING));
        check_memory(corners.len(), size_of::<[f32; 12]>(), "vertices")?;
        let vertices = Vertices {
            positions: gather(&self.lists.positions, &corners, |corner| corner.position),
            colors: gather(&self.lists.colors, &corners, |corner| corner.position),
            texcoords: gather(&self.lists.texcoords, &corners, |corner| corner.texcoord),
            normals: gather(&self.lists.normals, if is_lit { &corners } else { &[] }, |corner| {
                corner.normal
            }),
            ..Vertices::default()
        };
        Ok(Mesh::assemble(
            vertices,
            run.primitive,
            bytemuck::cast_slice_box(numbers.into_boxed_slice()).into(),
            self.origin,
        ))
    }
}

fn part(mesh: Mesh, mut state: State) -> Part {
    if mesh.has_translucent_colors() && state.material.blend.is_none() {
        let material = std::sync::Arc::make_mut(&mut state.material);
        (material.blend, material.sorting) = (Some(Blend::ALPHA), Sorting::PerPixel);
    }
    if mesh.primitive == Primitive::Point {
        state.point_size = Part::POINT_SIZE;
    }
    Part::new(mesh, state)
}
