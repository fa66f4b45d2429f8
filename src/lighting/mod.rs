//! The formulas of fixed-function shading: illumination, the texture environment, fog and blending.
//! Beside them are those that only rays use: Fresnel's equations, the dipole and measured BRDFs.

mod blend;
mod combine;
mod combiner;
mod fog;
mod fresnel;
mod illumination;
mod logic_op;
mod measured_brdf;
mod model;
mod subsurface;

pub use blend::{Blend, BlendEquation, BlendFactor, BlendFunction};
pub use combine::Combine;
pub use combiner::{Argument, CombineFunction, CombineSource, Combiner, CombinerPart, Operand};
pub use fog::{Fog, FogMode};
pub(crate) use fresnel::fresnel_reflectance;
pub(crate) use illumination::{EyeLight, Illumination, LightSum, LightTerms, LitPoint};
pub use logic_op::LogicOp;
pub use measured_brdf::MeasuredBrdf;
pub use model::{
    ColorControl, ColorMaterial, Highlight, LightKind, LightModel, LightSource, MaterialColors,
    Viewer,
};
pub(crate) use subsurface::Dipole;
pub use subsurface::Subsurface;
