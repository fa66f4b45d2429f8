//! Lights, materials, and the illumination equation that joins them.

mod blend;
mod fog;
mod illumination;
mod light;
mod material;

pub use blend::{Blend, BlendEquation, BlendFactor, BlendFunction};
pub use fog::{Fog, FogMode};
pub(crate) use illumination::{Angles, EyeLight, Illumination, Point, Sum};
pub use light::{Highlight, Light, LightKind, Lighting, Shadow, ShadowFilter, Viewer};
pub use material::{Combine, Material};
pub(crate) use material::{Occlusion, Sorting};
