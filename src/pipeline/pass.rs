//! A list of draws from one point of view: what a program sends to the chip.

use std::fmt;

use glam::{Affine3A, DAffine3, DMat4, DVec3, Mat4, Vec2};

use super::{Hardware, Label, Map, Observer, Rectangle, ShadowMap, State};
use crate::color::Color;
use crate::error::{Result, require};
use crate::lighting::Lighting;
use crate::limits;
use crate::mesh::Mesh;
use crate::setters::setters;

/// A 4x4 matrix, made from any of glam's.
///
/// Matrices are multiplied in double precision, so a scene far from the origin does not shake.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Transform(pub DMat4);

impl Transform {
    /// Scales, then rotates by degrees about x, y and z, then translates, as a scene file does.
    pub fn placing(
        scale: impl Into<DVec3>,
        rotate: impl Into<DVec3>,
        translate: impl Into<DVec3>,
    ) -> Self {
        let [x, y, z] = rotate.into().to_array().map(f64::to_radians);
        let rotation =
            DMat4::from_rotation_z(z) * DMat4::from_rotation_y(y) * DMat4::from_rotation_x(x);
        Self(DMat4::from_translation(translate.into()) * rotation * DMat4::from_scale(scale.into()))
    }
}

impl From<DMat4> for Transform {
    fn from(matrix: DMat4) -> Self {
        Self(matrix)
    }
}

impl From<Mat4> for Transform {
    fn from(matrix: Mat4) -> Self {
        Self(matrix.as_dmat4())
    }
}

impl From<DAffine3> for Transform {
    fn from(affine: DAffine3) -> Self {
        Self(affine.into())
    }
}

impl From<Affine3A> for Transform {
    fn from(affine: Affine3A) -> Self {
        Mat4::from(affine).into()
    }
}

/// What each buffer is filled with before a pass. `None`, the default, keeps what is there.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Clear {
    /// The colour and its alpha.
    pub color: Option<(Color, f32)>,
    /// The depth.
    pub depth: Option<f32>,
    /// The stencil value.
    pub stencil: Option<u8>,
}

setters!(Clear { with_color => color: (Color, f32), with_depth => depth: f32, with_stencil => stencil: u8 });

impl Clear {
    /// A fresh start: this opaque colour, depth 1 and stencil 0.
    pub fn to(color: Color) -> Self {
        Self { color: Some((color, 1.0)), depth: Some(1.0), stencil: Some(0) }
    }
}

/// Which of a pixel's samples a pass draws.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Sample {
    pub(crate) number: u32,
    /// From the pixel's centre, in pixels.
    pub(crate) offset: Vec2,
    /// The side of the part of the pixel that it stands for.
    pub(crate) side: f32,
}

impl Sample {
    pub(crate) const CENTER: Self = Self { number: 0, offset: Vec2::ZERO, side: 1.0 };
}

pub(super) struct Draw<'a> {
    pub(super) mesh: &'a Mesh,
    pub(super) model: DMat4,
    pub(super) state: usize,
    pub(super) number: u32,
    pub(super) label: Option<Label>,
}

/// A camera, its lights, and the meshes to draw in order. [`Pipeline::run`](crate::Pipeline::run)
/// has an example.
#[non_exhaustive]
pub struct Pass<'a> {
    pub(super) view: DMat4,
    pub(super) projection: DMat4,
    /// Done first, to the whole frame.
    pub clear: Clear,
    /// The lights. Their shadows are drawn only by a [`Renderer`](crate::Renderer).
    pub lighting: Lighting,
    /// Where the view lands in the frame; by default, all of it.
    pub viewport: Option<Rectangle>,
    /// The precision of the chip.
    pub hardware: Hardware,
    pub(crate) shadow_maps: Vec<ShadowMap<'a>>,
    pub(crate) sample: Sample,
    /// Its points come from rays, and so do the shares of its lights that have shadows.
    pub(crate) is_traced: bool,
    /// Nothing is drawn outside it.
    pub(crate) region: Option<Rectangle>,
    pub(super) observer: Option<&'a dyn Observer>,
    pub(super) states: Vec<State>,
    pub(super) draws: Vec<Draw<'a>>,
}

setters!(Pass<'_> {
    with_clear => clear: Clear,
    with_lighting => lighting: Lighting,
    with_viewport => viewport: Rectangle,
    with_hardware => hardware: Hardware,
});

impl<'a> Pass<'a> {
    /// An empty pass in the default [`State`]. `view` takes world space to eye space, which looks
    /// down -z; `projection` takes that to OpenGL's clip space, with depths from -1 to 1.
    pub fn new(view: impl Into<Transform>, projection: impl Into<Transform>) -> Self {
        Self {
            view: view.into().0,
            projection: projection.into().0,
            clear: Clear::default(),
            lighting: Lighting::default(),
            viewport: None,
            hardware: Hardware::default(),
            shadow_maps: Vec::new(),
            sample: Sample::CENTER,
            is_traced: false,
            region: None,
            observer: None,
            states: vec![State::default()],
            draws: Vec::new(),
        }
    }

    /// Sets the state of the draws that follow.
    pub fn set_state(&mut self, state: State) {
        // Draws in one state share their batches of fragments.
        if self.states.last() != Some(&state) {
            self.states.push(state);
        }
    }

    /// Adds a mesh, which `model` places in world space.
    pub fn draw(&mut self, mesh: &'a Mesh, model: impl Into<Transform>) {
        self.draw_as(None, mesh, model.into());
    }

    pub(crate) fn draw_as(&mut self, label: Option<Label>, mesh: &'a Mesh, model: Transform) {
        self.draws.push(Draw {
            mesh,
            model: model.0,
            state: self.states.len() - 1,
            number: self.draws.len() as u32,
            label,
        });
    }

    pub(super) fn validate(&self) -> Result<()> {
        require!(
            self.view.is_finite() && self.projection.is_finite(),
            "the view and the projection must be finite"
        );
        require!(
            self.clear.depth.is_none_or(|depth| (0.0..=1.0).contains(&depth)),
            "depth must be cleared to from 0 to 1"
        );
        self.viewport.map_or(Ok(()), check_viewport)?;
        self.hardware.validate()?;
        self.lighting.validate()?;
        self.states.iter().try_for_each(State::validate)
    }

    /// Builds the textures' tables now, since a band that found one missing could not fail.
    pub(super) fn prepare_textures(&self) -> Result<()> {
        let space = self.lighting.space;
        for state in &self.states {
            for map in Map::ALL {
                if let Some(texture) = map.in_material(&state.material) {
                    texture.prepare(map.space(space))?;
                }
            }
            if let Some(environment) = &state.environment {
                environment.map.prepare(space)?;
            }
        }
        Ok(())
    }
}

impl fmt::Debug for Pass<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Pass").field("draws", &self.draws.len()).finish_non_exhaustive()
    }
}

pub(crate) fn check_viewport(Rectangle { x, y, width, height }: Rectangle) -> Result<()> {
    require!(width > 0 && height > 0, "a viewport of {width}x{height} has no pixels");
    let farthest = [x.unsigned_abs(), y.unsigned_abs(), width, height].into_iter().max();
    limits::check("a viewport's side or offset", farthest.unwrap_or(0), limits::PICTURE_SIDE)
}
