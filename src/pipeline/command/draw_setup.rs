//! Draw set-up: the matrices and the register layout of one draw, and frustum culling.

use std::ops::Range;

use glam::{Affine3A, DMat3, DMat4, DVec4, Mat3, Vec4};
use smallvec::SmallVec;

use super::derived::DerivedState;
use super::frustum::{intersects_frustum, visible_clusters};
use super::list::Draw;
use super::run_mode::RunMode;
use super::varying::{RegisterLayout, VaryingLayout};
use crate::memory::Shortage;
use crate::mesh::{Mesh, Selection, Vertices};
use crate::pipeline::state::transform::NormalMode;

/// A draw, with all that the units need to know of it.
pub(crate) struct DrawSetup<'a> {
    pub(crate) command: &'a Draw,
    /// The command's mesh, with tangents if a normal map needs them.
    pub(crate) mesh: &'a Mesh,
    pub(crate) state: &'a DerivedState<'a>,
    /// Both are zero if it lies outside the frustum.
    pub(crate) vertex_count: usize,
    /// It does not count those of clusters that are culled.
    pub(crate) primitive_count: usize,
    /// What is left of the mesh, if clusters may have been culled.
    selection: Option<Box<Selection>>,
    pub(crate) layout: VaryingLayout,
    /// The registers of a vertex, and of a face.
    pub(crate) strides: [usize; 2],
    /// From the mesh's positions to the viewport's homogeneous space.
    pub(crate) to_screen: DMat4,
    pub(crate) to_eye: Affine3A,
    /// The inverse transpose, which keeps normals perpendicular under a non-uniform scale.
    pub(crate) normals_to_eye: Mat3,
    /// Whether `to_eye` is the whole model-view matrix, and the positions have no w.
    pub(crate) is_affine: bool,
    /// The mean factor by which lengths grow.
    pub(crate) scale: f32,
    /// A mirroring transform reverses the handedness of the tangent frame.
    pub(crate) is_mirrored: bool,
    /// The user's, in the space of the mesh's positions.
    pub(crate) clip_planes: Vec<DVec4>,
    /// Where its screen vertices, and its vertex and face registers, start in the shared buffers.
    pub(crate) first_vertex: usize,
    pub(crate) first_register: [usize; 2],
}

impl<'a> DrawSetup<'a> {
    pub(crate) fn new(
        command: &'a Draw,
        mesh: &'a Mesh,
        state: &'a DerivedState<'a>,
        shortage: &Shortage,
    ) -> Self {
        let transform = state.transform.block;
        let to_world = command.model * DMat4::from_translation(mesh.origin);
        let to_eye = transform.view * to_world;
        let to_screen = state.transform.projection * to_eye;
        let is_seen = (!state.region.is_empty() || state.mode == RunMode::Feedback)
            && to_screen.is_finite()
            && intersects_frustum(state, mesh, &to_screen);
        let needs_tangents = is_seen && state.effects.normal.is_some();
        let mesh = if needs_tangents && shortage.allows(mesh.check_room_for_tangents()) {
            mesh.with_tangents()
        } else {
            mesh
        };
        let layout = state.layout(mesh);
        let linear = DMat3::from_mat4(to_eye);
        let determinant = linear.determinant();
        let clip_planes =
            Vec::from_iter(transform.clip_planes.iter().map(|&plane| to_world.transpose() * plane));
        // Feedback and an observer of everything are told of all vertices.
        let selection = (is_seen && state.mode.skips_hidden_work())
            .then(|| visible_clusters(state, mesh, &to_screen, &clip_planes).map(Box::new))
            .flatten();
        let draw = Self {
            command,
            mesh,
            state,
            vertex_count: if is_seen { mesh.positions().len() } else { 0 },
            primitive_count: match &selection {
                Some(selection) => selection.primitives.iter().map(Range::len).sum(),
                None if is_seen => mesh.primitives().len(),
                None => 0,
            },
            selection,
            layout,
            strides: [layout.vertex, layout.face].map(RegisterLayout::registers),
            to_screen,
            to_eye: Affine3A::from_mat3_translation(
                linear.as_mat3(),
                to_eye.w_axis.truncate().as_vec3(),
            ),
            normals_to_eye: normals_to_eye(transform.normals, linear),
            is_affine: to_eye.row(3) == DVec4::W && mesh.array_data().attributes.w.is_empty(),
            scale: if layout.has_scale { libm::cbrt(determinant.abs()) as f32 } else { 1.0 },
            is_mirrored: determinant < 0.0,
            clip_planes,
            first_vertex: 0,
            first_register: [0; 2],
        };
        if draw.has_face_stream() && shortage.allows(mesh.check_room_for_facets()) {
            // Made at once, so that the other draws of this mesh do not count its memory again.
            mesh.facets();
        }
        draw
    }

    /// The registers of all its vertices, and of all its faces.
    pub(crate) fn register_counts(&self) -> [usize; 2] {
        let faces = if self.has_face_stream() { self.mesh.primitives().len() } else { 0 };
        [self.vertex_count * self.strides[0], faces * self.strides[1]]
    }

    /// The vertices that are transformed.
    pub(crate) fn vertex_ranges(&self) -> impl Iterator<Item = Range<usize>> {
        let selected = self.selection.as_ref().map(|selection| &selection.vertices);
        selected
            .is_none()
            .then_some(0..self.vertex_count)
            .into_iter()
            .chain(selected.into_iter().flatten().cloned())
    }

    /// Calls `visit` with the numbers in the mesh of some of those that `primitive_count` counts.
    pub(crate) fn visit_primitives(
        &self,
        counted: Range<usize>,
        mut visit: impl FnMut(Range<usize>),
    ) {
        let Some(selection) = &self.selection else { return visit(counted) };
        let mut before = 0;
        for range in &selection.primitives {
            let (start, end) = (counted.start.max(before), counted.end.min(before + range.len()));
            if start < end {
                visit(range.start + (start - before)..range.start + (end - before));
            }
            before += range.len();
        }
    }

    /// Whether the fragments of both can be shaded in one batch.
    #[inline(always)]
    pub(crate) fn shares_batches_with(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
            || (std::ptr::eq(self.state, other.state) && self.layout == other.layout)
    }

    fn has_face_stream(&self) -> bool {
        self.primitive_count > 0 && self.strides[1] > 0
    }

    /// The vertices with their registers, and for flat shading the faces with theirs.
    pub(crate) fn streams(&self) -> impl Iterator<Item = (&'a Vertices, RegisterLayout)> + use<'a> {
        let vertices =
            (self.vertex_count > 0).then_some((self.mesh.vertices(), self.layout.vertex));
        let faces = self.has_face_stream().then(|| (self.mesh.facets(), self.layout.face));
        vertices.into_iter().chain(faces)
    }

    /// From the mesh's positions to eye space, even where that is not affine.
    pub(crate) fn model_view(&self) -> DMat4 {
        self.state.transform.block.view
            * self.command.model
            * DMat4::from_translation(self.mesh.origin)
    }

    /// One of the mesh's positions, with its w.
    pub(crate) fn position(&self, vertex: usize) -> DVec4 {
        let w = self.mesh.array_data().attributes.w.get(vertex).copied().unwrap_or(1.0);
        self.mesh.positions()[vertex].extend(w).as_dvec4()
    }

    /// The rows of [`Self::to_screen`].
    pub(crate) fn screen_rows(&self) -> [Vec4; 4] {
        [0, 1, 2, 3].map(|row| self.to_screen.row(row).as_vec4())
    }

    pub(crate) fn clip_planes_as_floats(&self) -> SmallVec<[Vec4; 8]> {
        self.clip_planes.iter().map(|plane| plane.as_vec4()).collect()
    }
}

/// What a model-view matrix does to normals, before any normalisation.
#[inline]
pub(crate) fn normals_to_eye(mode: NormalMode, linear: DMat3) -> Mat3 {
    if mode == NormalMode::Normalize || linear.determinant() == 0.0 {
        return normal_matrix(linear);
    }
    let matrix = linear.inverse().transpose();
    if mode == NormalMode::Rescale { matrix / matrix.z_axis.length() } else { matrix }.as_mat3()
}

/// The cofactors are the inverse transpose times the determinant, and exist for a singular matrix
/// too. Normals are scaled to unit length afterwards, so only the factor's sign matters.
pub(crate) fn normal_matrix(linear: DMat3) -> Mat3 {
    let DMat3 { x_axis, y_axis, z_axis } = linear;
    let cofactors =
        DMat3::from_cols(y_axis.cross(z_axis), z_axis.cross(x_axis), x_axis.cross(y_axis));
    let largest = cofactors
        .to_cols_array()
        .into_iter()
        .fold(f64::MIN_POSITIVE, |largest, value| largest.max(value.abs()));
    (cofactors / if x_axis.dot(cofactors.x_axis) < 0.0 { -largest } else { largest }).as_mat3()
}
