//! The formulas of fixed-function shading: illumination, the texture environment, fog and blending.

mod blend;
mod combine;
mod fog;
mod illumination;
mod model;

pub use blend::{Blend, BlendEquation, BlendFactor, BlendFunction};
pub use combine::Combine;
pub use fog::{Fog, FogMode};
pub(crate) use illumination::{EyeLight, Illumination, LightSum, LightTerms, LitPoint};
pub use model::{
    ColorControl, Highlight, LightKind, LightModel, LightSource, MaterialColors, Viewer,
};
