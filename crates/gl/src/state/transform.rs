//! The state of coordinate transformations, and the evaluators' grids.

use edgewalk::Rectangle;
use edgewalk::glam::{DVec4, Mat4};
use edgewalk::registers::ClipDepth;

use crate::values::enums::declare_gl_enum;
use crate::{gl, limits};

declare_gl_enum!(MatrixMode, "a matrix mode" { MODELVIEW => ModelView, PROJECTION => Projection, TEXTURE => Texture });

declare_gl_enum!(ClipOrigin, "an origin" { LOWER_LEFT => LowerLeft, UPPER_LEFT => UpperLeft });

#[derive(Clone)]
pub(crate) struct Transform {
    pub(crate) mode: MatrixMode,
    /// In eye space.
    pub(crate) clip_planes: [DVec4; limits::CLIP_PLANES],
    pub(crate) origin: ClipOrigin,
    pub(crate) clip_depth: ClipDepth,
}

impl Default for Transform {
    fn default() -> Self {
        Self {
            mode: MatrixMode::ModelView,
            clip_planes: Default::default(),
            origin: ClipOrigin::LowerLeft,
            clip_depth: ClipDepth::NegativeOneToOne,
        }
    }
}

#[derive(Clone)]
pub(crate) struct Viewport {
    pub(crate) rectangle: Rectangle,
    pub(crate) depth_range: [f32; 2],
}

impl Default for Viewport {
    fn default() -> Self {
        Self { rectangle: Rectangle::of_size([0; 2]), depth_range: [0.0, 1.0] }
    }
}

/// Matrices are kept as the floats that a query returns. A program that reads one and loads it again
/// then gets the very same depths.
#[derive(Default)]
pub(crate) struct MatrixStack {
    pub(crate) top: Mat4,
    pub(crate) below: Vec<Mat4>,
}

/// No attribute group saves these.
#[derive(Default)]
pub(crate) struct Matrices {
    pub(crate) model_view: MatrixStack,
    pub(crate) projection: MatrixStack,
    pub(crate) texture: [MatrixStack; limits::TEXTURE_UNITS],
}

/// Evenly spaced values of an evaluator's parameter.
#[derive(Clone, Copy)]
pub(crate) struct Grid {
    pub(crate) segments: i32,
    pub(crate) domain: [f32; 2],
}

impl Default for Grid {
    fn default() -> Self {
        Self { segments: 1, domain: [0.0, 1.0] }
    }
}

#[derive(Clone, Default)]
pub(crate) struct Grids {
    pub(crate) curve: Grid,
    pub(crate) surface: [Grid; 2],
}
