//! Coordinate transformations and clip planes (sections 2.11 and 2.12, and `ARB_clip_control`).

use edgewalk::Rectangle;
use edgewalk::glam::{DMat4, DVec3, DVec4, Mat4};
use edgewalk::registers::ClipDepth;

use crate::context::Context;
use crate::limits;
use crate::objects::framebuffer::Purpose;
use crate::state::transform::{ClipOrigin, MatrixMode, MatrixStack};
use crate::values::enums::PlaneName;
use crate::values::error::{Result, error, not_negative, require};
use crate::values::scalar::saturate;
use crate::values::value::Value;

impl Context {
    fn matrix_stack(&mut self) -> &mut MatrixStack {
        match self.state.transform.mode {
            MatrixMode::ModelView => &mut self.matrices.model_view,
            MatrixMode::Projection => &mut self.matrices.projection,
            MatrixMode::Texture => &mut self.matrices.texture[self.state.texturing.active.index()],
        }
    }

    fn multiply(&mut self, matrix: DMat4) {
        let top = &mut self.matrix_stack().top;
        *top = (top.as_dmat4() * matrix).as_mat4();
    }

    pub(crate) fn matrix_mode(&mut self, mode: MatrixMode) {
        self.state.transform.mode = mode;
    }

    pub(crate) fn load_identity(&mut self) {
        self.matrix_stack().top = Mat4::IDENTITY;
    }

    pub(crate) fn load_matrix(&mut self, columns: [f64; 16]) {
        self.matrix_stack().top = DMat4::from_cols_array(&columns).as_mat4();
    }

    pub(crate) fn load_transpose_matrix(&mut self, rows: [f64; 16]) {
        self.matrix_stack().top = DMat4::from_cols_array(&rows).transpose().as_mat4();
    }

    pub(crate) fn mult_matrix(&mut self, columns: [f64; 16]) {
        self.multiply(DMat4::from_cols_array(&columns));
    }

    pub(crate) fn mult_transpose_matrix(&mut self, rows: [f64; 16]) {
        self.multiply(DMat4::from_cols_array(&rows).transpose());
    }

    /// An axis of no length turns nothing.
    pub(crate) fn rotate(&mut self, degrees: f64, x: f64, y: f64, z: f64) {
        if let Some(axis) = DVec3::new(x, y, z).try_normalize() {
            self.multiply(DMat4::from_axis_angle(axis, degrees.to_radians()));
        }
    }

    pub(crate) fn translate(&mut self, x: f64, y: f64, z: f64) {
        self.multiply(DMat4::from_translation(DVec3::new(x, y, z)));
    }

    pub(crate) fn scale(&mut self, x: f64, y: f64, z: f64) {
        self.multiply(DMat4::from_diagonal(DVec4::new(x, y, z, 1.0)));
    }

    pub(crate) fn frustum(
        &mut self,
        left: f64,
        right: f64,
        bottom: f64,
        top: f64,
        near: f64,
        far: f64,
    ) -> Result {
        require!(
            near > 0.0 && far > 0.0,
            InvalidValue,
            "the near and far distances must be positive"
        );
        let (size, sum) = extent([left, bottom, near].into(), [right, top, far].into())?;
        self.multiply(DMat4::from_cols(
            DVec4::X * (2.0 * near / size.x),
            DVec4::Y * (2.0 * near / size.y),
            DVec4::new(sum.x / size.x, sum.y / size.y, -sum.z / size.z, -1.0),
            DVec4::Z * (-2.0 * far * near / size.z),
        ));
        Ok(())
    }

    pub(crate) fn ortho(
        &mut self,
        left: f64,
        right: f64,
        bottom: f64,
        top: f64,
        near: f64,
        far: f64,
    ) -> Result {
        let (size, sum) = extent([left, bottom, near].into(), [right, top, far].into())?;
        let scale = DMat4::from_diagonal((DVec3::new(2.0, 2.0, -2.0) / size).extend(1.0));
        self.multiply(DMat4::from_translation(-sum / size) * scale);
        Ok(())
    }

    pub(crate) fn push_matrix(&mut self) -> Result {
        let stack = self.matrix_stack();
        require!(
            stack.below.len() + 1 < limits::STACK_DEPTH,
            StackOverflow,
            "the matrix stack is full"
        );
        stack.below.push(stack.top);
        Ok(())
    }

    pub(crate) fn pop_matrix(&mut self) -> Result {
        let stack = self.matrix_stack();
        stack.top = stack.below.pop().ok_or(error!(StackUnderflow, "no matrix has been pushed"))?;
        Ok(())
    }

    pub(crate) fn viewport(&mut self, x: i32, y: i32, width: i32, height: i32) -> Result {
        let size =
            [not_negative::<u32>(width)?, not_negative(height)?].map(|side| side.min(limits::SIDE));
        self.state.viewport.rectangle = Rectangle { x, y, ..Rectangle::of_size(size) };
        // This is how a program answers a resize, of which the driver is not told.
        let may_have_resized =
            self.drawable(Purpose::Draw).is_some_and(|drawable| drawable.size() != size);
        if may_have_resized { self.follow_windows() } else { Ok(()) }
    }

    pub(crate) fn depth_range(&mut self, near: f64, far: f64) {
        self.state.viewport.depth_range = [near, far].map(|depth| saturate(depth as f32));
    }

    pub(crate) fn clip_control(&mut self, origin: ClipOrigin, depth: ClipDepth) {
        (self.state.transform.origin, self.state.transform.clip_depth) = (origin, depth);
    }

    /// From object space to eye space, by the current model-view matrix.
    pub(super) fn plane_in_eye_space(&self, plane: DVec4) -> DVec4 {
        // A singular matrix has no inverse, and leaves the result undefined.
        self.matrices
            .model_view
            .top
            .as_dmat4()
            .try_inverse()
            .map_or(plane, |inverse| inverse.transpose() * plane)
    }

    pub(crate) fn clip_plane(&mut self, name: PlaneName, plane: [f64; 4]) {
        self.state.transform.clip_planes[name.index()] = self.plane_in_eye_space(plane.into());
    }

    pub(crate) fn get_clip_plane(&mut self, name: PlaneName) -> Result<Value> {
        Ok(Value::list(self.state.transform.clip_planes[name.index()].to_array()))
    }
}

/// The differences and the sums of a box's opposite sides.
fn extent(low: DVec3, high: DVec3) -> Result<(DVec3, DVec3)> {
    require!(low.cmpne(high).all(), InvalidValue, "opposite sides of the view volume must differ");
    Ok((high - low, high + low))
}
