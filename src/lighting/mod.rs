//! The formulas of fixed-function shading: illumination, the texture environment, fog and blending.

mod blend;
mod combine;
mod combiner;
mod fog;
mod illumination;
mod logic_op;
mod model;

pub use blend::{Blend, BlendEquation, BlendFactor, BlendFunction};
pub use combine::Combine;
pub use combiner::{Argument, CombineFunction, CombineSource, Combiner, CombinerPart, Operand};
pub use fog::{Fog, FogMode};
pub(crate) use illumination::{EyeLight, Illumination, LightSum, LightTerms, LitPoint};
pub use logic_op::LogicOp;
pub use model::{
    ColorControl, ColorMaterial, Highlight, LightKind, LightModel, LightSource, MaterialColors,
    Viewer,
};
