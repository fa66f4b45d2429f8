//! All that happened at one pixel.

use std::path::PathBuf;

use serde::Serialize;

use crate::frame::Msaa;
use crate::lighting::LightKind;
use crate::pipeline::{Contents, Fate, Map, Shading, ShadowTest, Side};
use crate::ray::RayPath;
use crate::scene::Finishing;
use crate::texture::{Filter, Texel};

/// What [`Renderer::explain`](crate::Renderer::explain) found. It prints as a report.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct History {
    /// The column and the row.
    pub pixel: [u32; 2],
    /// Red, green and blue in the finished picture, as its file would hold them.
    pub color: [u8; 3],
    /// Its alpha.
    pub alpha: u8,
    /// Every triangle that covers a sample: sample by sample, in the order of drawing.
    pub fragments: Vec<Fragment>,
    /// Supersamples are in the order of drawing, with the one nearest the pixel's centre last. Under
    /// multisampling, each of them is as many entries as `msaa` has samples, in the order of their numbers.
    pub samples: Vec<SampleHistory>,
    /// The samples that share one shading of each triangle.
    pub msaa: Msaa,
    /// What was then done to the picture.
    pub steps: Vec<Step>,
}

/// One of a pixel's samples.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct SampleHistory {
    /// In pixels from the picture's top left corner.
    pub position: [f32; 2],
    /// The buffers once they were cleared.
    pub cleared: Contents,
    /// The buffers after the last triangle.
    pub finished: Contents,
    /// From the ray tracer, which has no fragments and no z-buffer: its tree of rays.
    pub ray: Option<RayPath>,
}

/// Something that was done to the whole picture.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Step {
    /// What it was.
    pub kind: Finishing,
    /// The pixel afterwards, as in [`Frame::pixel`](crate::Frame::pixel).
    pub color: [u8; 4],
}

/// One triangle at one sample.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Fragment {
    /// Its place in [`History::samples`].
    pub sample: usize,
    /// The object's place in the scene. The sky has none.
    pub object: Option<u32>,
    /// The triangle's place in the object.
    pub triangle: u32,
    /// The side that it shows.
    pub side: Side,
    /// What became of it.
    pub fate: Fate,
    /// Why, in words and numbers.
    pub reason: String,
    /// x and y of its corners in pixels; of one piece, if the clipper cut it or it is a line or a point.
    pub corners: [[f32; 2]; 3],
    /// Its depth along the line of sight, in scene units.
    pub distance: Option<f32>,
    /// Its depth for the z-buffer, if it came as far as the tests.
    pub depth: Option<f32>,
    /// How its colour was made, if it was.
    pub shaded: Option<Shaded>,
    /// The buffers before its turn.
    pub before: Contents,
    /// The buffers afterwards: its colour is now blended in.
    pub after: Contents,
}

/// A fragment's way through the units. Points and directions are in world space.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Shaded {
    /// The share of each of the triangle's vertices.
    pub barycentrics: [f32; 3],
    /// The point of the surface.
    pub position: [f64; 3],
    /// The interpolated normal.
    pub normal: [f32; 3],
    /// The normal after a normal map or a height map.
    pub bumped_normal: Option<[f32; 3]>,
    /// The mesh's s and t.
    pub texcoord: [f32; 2],
    /// The interpolated vertex colour, if the mesh has any.
    pub vertex_color: Option<[f32; 3]>,
    /// Where it was lit.
    pub shading: Shading,
    /// The material's own light, unless a map gives it.
    pub emission: [f32; 3],
    /// The ambient term.
    pub ambient: [f32; 3],
    /// One for each of the scene's lights, or none if it is unlit.
    pub lights: Vec<LightShare>,
    /// Each texture that it read.
    pub lookups: Vec<Lookup>,
    /// The share of its own colour that the fog left.
    pub fog: Option<f32>,
    /// Its colour after each unit.
    pub colors: Colors,
}

/// What one light adds, after its shadow.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct LightShare {
    /// The kind of light.
    pub kind: LightKind,
    /// To the diffuse term.
    pub diffuse: [f32; 3],
    /// To the specular term.
    pub specular: [f32; 3],
    /// The comparison with its shadow map.
    pub shadow: Option<ShadowTest>,
}

/// One reading of a texture.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Lookup {
    /// What it is for.
    pub map: Map,
    /// The file that the picture came from.
    #[serde(serialize_with = "lossily")]
    pub file: Option<PathBuf>,
    /// The texture's filter.
    pub filter: Filter,
    /// After the mapping and the texture matrix: two for a picture, three for a solid or a cube.
    pub coordinates: Vec<f32>,
    /// The mip level. A pattern, a volume and a summed-area table have none.
    pub level: Option<f32>,
    /// Those of the filters that read at most eight: nearest, bilinear, hermite, mipmap and trilinear.
    pub texels: Vec<Texel>,
    /// The result: red, green, blue and alpha.
    pub color: [f32; 4],
}

/// JSON has no way to write a name that is not Unicode.
fn lossily<S: serde::Serializer>(file: &Option<PathBuf>, serializer: S) -> Result<S::Ok, S::Error> {
    file.as_ref().map(|file| file.to_string_lossy()).serialize(serializer)
}

/// Red, green, blue and alpha, before they are clamped and rounded.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Colors {
    /// After lighting, without highlights.
    pub lit: [f32; 4],
    /// After the texture units.
    pub textured: [f32; 4],
    /// With the highlights.
    pub highlighted: [f32; 4],
    /// With the environment and mapped emission.
    pub reflected: [f32; 4],
    /// After fog. This is what is blended or written.
    pub fogged: [f32; 4],
}
