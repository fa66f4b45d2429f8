//! Pixel history: every fragment and post-processing step that touched one pixel.

use std::path::PathBuf;

use serde::Serialize;

use super::opengl_history::{FramebufferHistory, OpenGlFragment};
use crate::frame::Msaa;
use crate::lighting::LightKind;
use crate::pipeline::{Contents, Fate, Map, Shading, ShadowTest, Side};
use crate::ray::RayPath;
use crate::scene::Finishing;
use crate::texture::{Filter, Tap, Texel};

/// The pixel history from [`Renderer::explain`](crate::Renderer::explain). It displays as a text
/// report.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
#[doc(alias = "PixelHistory")]
pub struct History {
    /// The column and the row.
    pub pixel: [u32; 2],
    /// The final RGB, with straight alpha as in an image file.
    pub color: [u8; 3],
    /// The final alpha.
    pub alpha: u8,
    /// One fragment for each triangle that covers a sample, grouped by sample and in draw order.
    pub fragments: Vec<Fragment>,
    /// The supersamples in draw order, with the one nearest the pixel centre last. Under
    /// multisampling, each supersample has one entry per MSAA sample, in index order.
    pub samples: Vec<SampleHistory>,
    /// The multisampling mode.
    pub msaa: Msaa,
    /// The post-processing steps, in order.
    pub steps: Vec<Step>,
    /// For a capture: the framebuffers that the pixel lay in, each with some of the `samples`. A blit
    /// took it from each to the next.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub framebuffers: Vec<FramebufferHistory>,
}

/// One of a pixel's samples.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct SampleHistory {
    /// The sample position, in pixels from the image's top left corner.
    pub position: [f32; 2],
    /// The framebuffer values after the clear.
    pub cleared: Contents,
    /// The framebuffer values after the last fragment.
    pub finished: Contents,
    /// The ray tree, if the sample was ray traced. It then has no fragments and no depth.
    pub ray: Option<RayPath>,
}

/// A post-processing step.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Step {
    /// Which step it was.
    pub kind: Finishing,
    /// The pixel afterwards, as in [`Frame::pixel`](crate::Frame::pixel).
    pub color: [u8; 4],
}

/// One triangle at one sample.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Fragment {
    /// Its index in [`History::samples`].
    pub sample: usize,
    /// The object's index in the scene, or `None` for the skybox. For a capture, the draw's number.
    pub object: Option<u32>,
    /// The triangle's index in the object.
    pub triangle: u32,
    /// Whether it is front-facing or back-facing.
    pub side: Side,
    /// Whether it passed, or else which stage rejected it.
    #[doc(alias = "test_result")]
    pub fate: Fate,
    /// An explanation of `fate`, with the values that were compared.
    pub reason: String,
    /// The window coordinates of the triangle's vertices. For a clipped triangle, a line or a
    /// point, they are those of one of the triangles that it became.
    #[doc(alias = "vertices")]
    pub corners: [[f32; 2]; 3],
    /// Its planar depth (eye-space z, positive in front of the camera), in scene units.
    #[doc(alias = "eye_depth")]
    pub distance: Option<f32>,
    /// Its window-space depth, if it reached the per-fragment tests.
    pub depth: Option<f32>,
    /// The shading inputs and results, if it was shaded.
    pub shaded: Option<Shaded>,
    /// The framebuffer values before this fragment.
    pub before: Contents,
    /// The framebuffer values after this fragment, including blending.
    pub after: Contents,
    /// For a capture: the call that drew it, and OpenGL's state.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub opengl: Option<Box<OpenGlFragment>>,
}

/// The inputs and intermediate results of shading a fragment. Points and directions are in world
/// space, or for a capture in eye space.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Shaded {
    /// The perspective-correct barycentric coordinates.
    pub barycentrics: [f32; 3],
    /// The position on the surface.
    pub position: [f64; 3],
    /// The interpolated normal.
    pub normal: [f32; 3],
    /// The perturbed normal, after normal mapping or bump mapping.
    pub bumped_normal: Option<[f32; 3]>,
    /// The mesh's texture coordinates (s, t).
    pub texcoord: [f32; 2],
    /// The interpolated vertex colour, if the mesh has any.
    pub vertex_color: Option<[f32; 3]>,
    /// The shading model.
    pub shading: Shading,
    /// The emissive term, unless an emission map supplies it.
    pub emission: [f32; 3],
    /// The ambient term.
    pub ambient: [f32; 3],
    /// One for each of the scene's lights, or none if it is unlit.
    pub lights: Vec<LightShare>,
    /// Its texture lookups.
    pub lookups: Vec<Lookup>,
    /// For a capture, what each of OpenGL's texture units did.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub units: Vec<UnitLookup>,
    /// The fog factor: 1 leaves the colour unchanged, and 0 gives the fog colour.
    pub fog: Option<f32>,
    /// Its colour after each unit.
    pub colors: Colors,
}

/// One light's contribution, including shadowing.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
#[doc(alias = "LightContribution")]
pub struct LightShare {
    /// Its index in the scene, or the `n` of `GL_LIGHTn`.
    pub light: u32,
    /// The kind of light.
    pub kind: LightKind,
    /// Its contribution to the ambient term, which only OpenGL's lights make.
    pub ambient: [f32; 3],
    /// Its contribution to the diffuse term.
    pub diffuse: [f32; 3],
    /// Its contribution to the specular term.
    pub specular: [f32; 3],
    /// The comparison with its shadow map.
    pub shadow: Option<ShadowTest>,
}

/// One filtered texture lookup.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
#[doc(alias = "TextureSample")]
pub struct Lookup {
    /// The material slot of the texture.
    pub map: Map,
    /// The file that the picture came from.
    #[serde(serialize_with = "lossily")]
    pub file: Option<PathBuf>,
    /// The texture's filter.
    pub filter: Filter,
    /// The coordinates after texgen and the texture matrix: two for a 2D texture, three for a solid
    /// texture or a cube map.
    pub coordinates: Vec<f32>,
    /// The mip level (LOD). A pattern, a volume and a summed-area table have none.
    pub level: Option<f32>,
    /// The texels and their weights, for the filters that fetch at most eight: nearest, bilinear,
    /// hermite, mipmap and trilinear.
    pub texels: Vec<Texel>,
    /// The filtered RGBA.
    pub color: [f32; 4],
}

/// The work of one of OpenGL's texture units.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct UnitLookup {
    /// The `n` of `GL_TEXTUREn`.
    pub unit: u32,
    /// The coordinates that it reads, after texgen, the texture matrix and the division by q.
    pub coordinates: Vec<f32>,
    /// The mip level (LOD).
    pub level: f32,
    /// The texels and their weights. The anisotropic filter lists none.
    pub taps: Vec<Tap>,
    /// The filtered RGBA.
    pub color: [f32; 4],
    /// The formulas for RGB and for alpha that its texture environment stands for.
    pub combiner: [String; 2],
    /// Their result.
    pub combined: [f32; 4],
}

/// JSON has no way to write a name that is not Unicode.
fn lossily<S: serde::Serializer>(file: &Option<PathBuf>, serializer: S) -> Result<S::Ok, S::Error> {
    file.as_ref().map(|file| file.to_string_lossy()).serialize(serializer)
}

/// A fragment's RGBA after each unit, before clamping and quantization.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Colors {
    /// After lighting, without the specular term.
    pub lit: [f32; 4],
    /// After the texture units.
    pub textured: [f32; 4],
    /// After the colour sum, which adds the specular term.
    pub highlighted: [f32; 4],
    /// After the environment map and the emission map are added.
    pub reflected: [f32; 4],
    /// After fog. This is what is blended or written.
    pub fogged: [f32; 4],
}
