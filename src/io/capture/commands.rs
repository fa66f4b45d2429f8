//! The forms of the buffers, the commands and the picture.

use std::sync::Arc;

use glam::{DMat4, Vec2, Vec4};

use super::stored::{Stored, Tables, objects, stored_as, variants};
use crate::capture::*;
use crate::error::{Error, Result, require};
use crate::frame::{Blit, Msaa, Rectangle};
use crate::mesh::Mesh;
use crate::pipeline::{
    Channel, ClearCommand, ColorMask, DepthFormat, DrawState, PixelImage, PixelRectangle,
    SharedPlane,
};

objects! {
    BufferInfo as BufferForm { name: String, format: BufferFormat, size: [u32; 2], msaa as "samples": Msaa };
    Target as TargetForm {
        size: [u32; 2],
        color: Option<BufferId>,
        depth: Option<BufferId>,
        stencil: Option<BufferId>,
        keeps_depth_stencil: bool,
    };
    ClearCommand as ClearForm {
        color: Option<Vec4>,
        depth: Option<f32>,
        stencil: Option<u8>,
        color_mask: ColorMask,
        stencil_mask: u8,
        scissor: Option<Rectangle>,
    };
    Blit as BlitForm { from: [[i32; 2]; 2], to: [[i32; 2]; 2], scissor: Rectangle };
    Draw as DrawForm {
        calls: Vec<CallRun>,
        target: Target,
        state: Arc<DrawState>,
        geometry: Geometry,
        names: DrawNames,
        remarks: Vec<Remark>,
        opengl: OpenGlState,
    };
    PixelRectangle as PixelRectangleForm { image: PixelImage, origin: Vec2, zoom: Vec2 };
    Call as CallForm { number: u64, function: String, lists: Vec<u32>, listed_function: Option<String> };
    CallRun as CallRunForm { first_primitive: u32, call: Call };
    DrawNames as NamesForm { lights: Vec<u32>, clip_planes: Vec<u32>, units: Vec<UnitBinding> };
    UnitBinding as UnitBindingForm { unit: u32, texture: u32, depth_levels: Vec<BufferId> };
    StateGroup as StateGroupForm { name: String, values: Vec<(String, String)> };
    Picture as PictureForm {
        call: Call,
        buffer: BufferId,
        area: Rectangle,
        channels: [Channel; 4],
        checksum: u32,
    };
}

variants! {
    BufferFormat as BufferFormatForm { Color, Depth(format: DepthFormat), Stencil };
    DepthFormat as DepthFormatForm { Float32, Fixed24, Fixed16 };
    Command as CommandForm {
        Load { buffer: BufferId, contents: AnyPlane },
        Clear { call: Call, target: Target, clear: ClearCommand },
        Draw(draw: Arc<Draw>),
        Blit { call: Call, source: BufferId, destination: BufferId, blit: Blit, channels: [Channel; 4] },
    };
    Geometry as GeometryForm {
        Mesh { mesh: Mesh, model_view: DMat4 },
        Pixels { rectangle: PixelRectangle, depth: f32 },
    };
    Remark as RemarkForm {
        IncompleteTexture { unit: u32, texture: u32, cause: Incompleteness },
        NoDepthBuffer,
        CullsBothSides,
        NoView,
    };
    Incompleteness as IncompletenessForm { NoBaseLevel, BadLevel { level: u32 }, NoLevels };
}

stored_as! {
    BufferId => u32, |id| id.0, |index| Ok(BufferId(index));
    (String, String) => [String; 2], |pair| pair.clone().into(), |pair| Ok(pair.into());
    OpenGlState => Vec<Arc<StateGroup>>, |state| state.0.clone(), |groups| Ok(OpenGlState(groups));
    Arc<Draw> => Draw, |draw| Draw::clone(draw), |draw| Ok(Arc::new(draw));
}

/// Stores a value as its index in one of the tables.
macro_rules! indexed {
    ($($type:ty => $table:ident, $what:literal, $key:expr;)*) => {$(
        impl Stored for $type {
            type Form = u32;

            fn store(&self, tables: &mut Tables) -> u32 {
                let key: fn(&Self) -> _ = $key;
                tables.$table.index_of(key(self), self)
            }

            fn load(index: u32, tables: &Tables) -> Result<Self> {
                tables.$table.get(index, $what)
            }
        }
    )*};
}

indexed! {
    Mesh => meshes, "mesh", Mesh::identity;
    Arc<DrawState> => states, "state", |state| Arc::as_ptr(state).addr();
    Arc<StateGroup> => groups, "group of variables", Arc::clone;
    AnyPlane => images, "image", |image| match image {
        AnyPlane::Color(plane) => Arc::as_ptr(plane).addr(),
        AnyPlane::Depth(plane) => Arc::as_ptr(plane).addr(),
        AnyPlane::Stencil(plane) => Arc::as_ptr(plane).addr(),
    };
}

/// A bitmap's bits, and stencil values, are each a pixel of an image of colours.
#[derive(serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "kebab-case", deny_unknown_fields)]
pub(super) enum PixelImageForm {
    Colors(u32),
    Bitmap(u32),
    DepthStencil { depths: Option<u32>, stencils: Option<u32> },
}

impl Stored for PixelImage {
    type Form = PixelImageForm;

    fn store(&self, tables: &mut Tables) -> PixelImageForm {
        let words = |plane: &SharedPlane<u32>| AnyPlane::Color(Arc::clone(&plane.0));
        match self {
            Self::Colors(plane) => PixelImageForm::Colors(words(plane).store(tables)),
            Self::Bitmap(plane) => PixelImageForm::Bitmap(words(plane).store(tables)),
            Self::DepthStencil(depths, stencils) => PixelImageForm::DepthStencil {
                depths: depths
                    .as_ref()
                    .map(|plane| AnyPlane::Depth(Arc::clone(&plane.0)))
                    .store(tables),
                stencils: stencils.as_ref().map(words).store(tables),
            },
        }
    }

    fn load(form: PixelImageForm, tables: &Tables) -> Result<Self> {
        let unsuitable =
            |index| Error::Invalid(format!("image {index} holds another kind of values"));
        let words = |index| match AnyPlane::load(index, tables)? {
            AnyPlane::Color(plane) => Ok(SharedPlane(plane)),
            _ => Err(unsuitable(index)),
        };
        let floats = |index| match AnyPlane::load(index, tables)? {
            AnyPlane::Depth(plane) => Ok(SharedPlane(plane)),
            _ => Err(unsuitable(index)),
        };
        Ok(match form {
            PixelImageForm::Colors(index) => Self::Colors(words(index)?),
            PixelImageForm::Bitmap(index) => Self::Bitmap(words(index)?),
            PixelImageForm::DepthStencil { depths, stencils } => {
                require!(depths.or(stencils).is_some(), "a pixel rectangle has no image");
                Self::DepthStencil(
                    depths.map(floats).transpose()?,
                    stencils.map(words).transpose()?,
                )
            }
        })
    }
}
