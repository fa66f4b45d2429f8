//! The registers of the vertex transform and the viewport.

use glam::{DMat4, DVec4, Vec2};

use super::hardware::{Interpolation, SUBPIXEL_BITS, check_subpixel_bits};
use crate::error::{Result, require};
use crate::frame::Rectangle;
use crate::limits;

/// What is done to a normal after the inverse transpose of the model-view matrix.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum NormalMode {
    /// It is scaled to unit length, as under OpenGL's `NORMALIZE`.
    #[default]
    Normalize,
    /// Nothing, so a scaled model is lit too brightly or too dimly at its vertices.
    Unnormalized,
    /// It is scaled by the factor that undoes a uniform scale, as under OpenGL's `RESCALE_NORMAL`.
    Rescale,
}

/// Where +y of clip space points in the picture.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum YDirection {
    /// Towards row 0.
    #[default]
    Up,
    /// Away from row 0, as in OpenGL's buffers, which start with their bottom row.
    Down,
}

/// The range of z / w from the near plane to the far plane.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[allow(missing_docs, reason = "each name is its range")]
pub enum ClipDepth {
    #[default]
    NegativeOneToOne,
    ZeroToOne,
}

/// Which of a pixel's supersamples is being drawn. Each takes a whole pass.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Supersample {
    /// Seeds the stochastic texture filters.
    pub number: u32,
    /// From the pixel's centre, in pixels.
    pub offset: Vec2,
    /// The side of the square that it stands for, in pixels. It scales the derivatives.
    pub side: f32,
}

impl Supersample {
    /// The only one of a picture that is not supersampled.
    pub const CENTER: Self = Self { number: 0, offset: Vec2::ZERO, side: 1.0 };
}

/// From world space to the screen. The model matrix comes with each draw.
#[derive(Clone, Debug, PartialEq)]
pub struct TransformBlock {
    /// From world space to eye space.
    pub view: DMat4,
    /// From eye space to OpenGL's clip space.
    pub projection: DMat4,
    /// `None` is the whole frame.
    pub viewport: Option<Rectangle>,
    /// Which way up the picture is.
    pub y_direction: YDirection,
    /// Where the near plane lies in clip space.
    pub clip_depth: ClipDepth,
    /// The depths of the near and the far plane, each from 0 to 1.
    pub depth_range: [f32; 2],
    /// In world space. The positive side is kept.
    pub clip_planes: Vec<DVec4>,
    /// Whether normals are normalised.
    pub normals: NormalMode,
    /// Vertices snap to a grid with this many fractional bits.
    pub subpixel_bits: u32,
    /// Perspective-correct or affine.
    pub interpolation: Interpolation,
    /// Shifts the sample grid.
    pub supersample: Supersample,
}

impl Default for TransformBlock {
    fn default() -> Self {
        Self {
            view: DMat4::IDENTITY,
            projection: DMat4::IDENTITY,
            viewport: None,
            y_direction: YDirection::default(),
            clip_depth: ClipDepth::default(),
            depth_range: [0.0, 1.0],
            clip_planes: Vec::new(),
            normals: NormalMode::default(),
            subpixel_bits: SUBPIXEL_BITS,
            interpolation: Interpolation::default(),
            supersample: Supersample::CENTER,
        }
    }
}

impl TransformBlock {
    pub(crate) fn validate(&self) -> Result<()> {
        require!(
            self.view.is_finite() && self.projection.is_finite(),
            "the view and the projection must be finite"
        );
        let Supersample { offset, side, .. } = self.supersample;
        require!(
            offset.abs().cmple(Vec2::splat(0.5)).all() && (0.0..=1.0).contains(&side),
            "a supersample must lie inside its pixel"
        );
        require!(
            self.depth_range.iter().all(|depth| (0.0..=1.0).contains(depth)),
            "the depth range must lie within 0 to 1"
        );
        self.viewport.map_or(Ok(()), check_viewport)?;
        check_subpixel_bits(self.subpixel_bits)?;
        check_clip_planes(&self.clip_planes)
    }
}

pub(crate) fn check_clip_planes(planes: &[DVec4]) -> Result<()> {
    limits::check("the number of clip planes", planes.len(), limits::CLIP_PLANES)?;
    require!(planes.iter().all(|plane| plane.is_finite()), "`clip_planes` must be finite");
    Ok(())
}

pub(crate) fn check_viewport(Rectangle { x, y, width, height }: Rectangle) -> Result<()> {
    require!(width > 0 && height > 0, "a viewport of {width}x{height} has no pixels");
    let farthest = [x.unsigned_abs(), y.unsigned_abs(), width, height].into_iter().max();
    limits::check("a viewport's side or offset", farthest.unwrap_or(0), limits::PICTURE_SIDE)
}
