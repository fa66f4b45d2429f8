//! The matrices of one draw.

use glam::{Affine3A, DMat3, DMat4, DVec4, Mat3, Vec4};
use smallvec::SmallVec;

use super::Label;
use super::context::{Context, Program};
use super::pass::Draw;
use super::varying::{Layout, Record};
use crate::memory::Shortage;
use crate::mesh::{Mesh, Primitive};

/// A draw, with all that the units need to know of it.
pub(super) struct Placement<'a> {
    pub(super) mesh: &'a Mesh,
    /// Zero if nothing of it can be seen.
    pub(super) vertex_count: usize,
    pub(super) primitive_count: usize,
    pub(super) program: &'a Program<'a>,
    /// The number of its state.
    pub(super) state: u32,
    /// The draw's place in its pass.
    pub(super) number: u32,
    pub(super) label: Option<Label>,
    pub(super) layout: Layout,
    /// The registers of a vertex, and of a face.
    pub(super) strides: [usize; 2],
    /// From the mesh's positions to the viewport's homogeneous space.
    pub(super) to_screen: DMat4,
    pub(super) to_eye: Affine3A,
    /// The inverse transpose, which keeps normals square to a surface that is scaled unevenly.
    pub(super) normals_to_eye: Mat3,
    /// The mean factor by which lengths grow.
    pub(super) scale: f32,
    /// A mirroring transform makes front faces run clockwise.
    pub(super) is_mirrored: bool,
    /// The user's, in the space of the mesh's positions.
    pub(super) clip_planes: Vec<DVec4>,
    /// Where this draw's corners and its vertex and face registers start in the shared buffers.
    pub(super) first_corner: usize,
    pub(super) first_register: [usize; 2],
}

impl<'a> Placement<'a> {
    pub(super) fn new(context: &'a Context<'a>, draw: &Draw<'a>, shortage: &Shortage) -> Self {
        let program = &context.programs[draw.state];
        let to_world = draw.model * DMat4::from_translation(draw.mesh.origin);
        let to_eye = context.pass.view * to_world;
        let to_screen = context.projection * to_eye;
        let is_seen = !program.region.is_empty()
            && to_screen.is_finite()
            && may_be_seen(context, program, draw.mesh, &to_screen);
        let needs_tangents = is_seen && program.state.material.normal_map.is_some();
        let mesh = if needs_tangents && shortage.allows(draw.mesh.check_room_for_tangents()) {
            draw.mesh.with_tangents()
        } else {
            draw.mesh
        };
        let layout = program.layout(mesh);
        let linear = DMat3::from_mat4(to_eye);
        let determinant = linear.determinant();
        Self {
            mesh,
            vertex_count: if is_seen { mesh.vertices().positions.len() } else { 0 },
            primitive_count: if is_seen { mesh.primitives().len() } else { 0 },
            program,
            state: draw.state as u32,
            number: draw.number,
            label: draw.label,
            layout,
            strides: [layout.vertex, layout.face].map(Record::registers),
            to_screen,
            to_eye: Affine3A::from_mat3_translation(
                linear.as_mat3(),
                to_eye.w_axis.truncate().as_vec3(),
            ),
            normals_to_eye: normal_matrix(linear),
            scale: if program.state.material.height_map.is_some() {
                libm::cbrt(determinant.abs()) as f32
            } else {
                1.0
            },
            is_mirrored: determinant < 0.0,
            clip_planes: program
                .state
                .clip_planes
                .iter()
                .map(|&plane| to_world.transpose() * plane)
                .collect(),
            first_corner: 0,
            first_register: [0; 2],
        }
    }

    /// The rows of [`Self::to_screen`].
    pub(super) fn screen_rows(&self) -> [Vec4; 4] {
        [0, 1, 2, 3].map(|row| self.to_screen.row(row).as_vec4())
    }

    pub(super) fn clip_planes_as_floats(&self) -> SmallVec<[Vec4; 8]> {
        self.clip_planes.iter().map(|plane| plane.as_vec4()).collect()
    }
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

/// False if the mesh's bounds lie wholly beyond one plane of the view.
fn may_be_seen(context: &Context, program: &Program, mesh: &Mesh, to_screen: &DMat4) -> bool {
    let state = program.state;
    let is_stroked =
        mesh.primitive != Primitive::Triangle || state.polygon_mode != super::PolygonMode::Fill;
    // Snapping, a sample's offset and a stroke's width all reach a little past the geometry.
    let margin = 2.0 + if is_stroked { state.line_width.max(state.point_size) } else { 0.0 };
    let reach = context.viewport.half_size + f64::from(margin) * f64::from(super::hardware::PIXEL);
    let (center, half) =
        (mesh.bounds.center().extend(1.0), (mesh.bounds.high - mesh.bounds.low) / 2.0);
    let reaches_inside = |plane: DVec4| {
        let plane = to_screen.transpose() * plane;
        plane.dot(center) + plane.truncate().abs().dot(half) >= 0.0
    };
    mesh.has_outliers
        || (!mesh.bounds.is_empty()
            && super::clip::view_planes(reach).into_iter().all(reaches_inside))
}
