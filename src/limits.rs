//! The largest input that is accepted. Unless a limit says otherwise, anything past it is refused
//! before it is allocated. A later version may raise them.

use crate::error::{Error, Result};

/// Pixels along either side of a picture or a shadow map.
pub const PICTURE_SIDE: u32 = 16_384;
/// Texels along either side of a texture.
pub const TEXTURE_SIDE: u32 = 16_384;
/// Texels along a side of one face of a cube map, or of a point light's shadow map.
pub const CUBE_SIDE: u32 = 4096;
/// Texels in a volume, counting a border of one around each slice.
pub const VOLUME_TEXELS: u32 = 1 << 28;
/// Samples of the anisotropic filter.
pub const ANISOTROPY: u32 = 16;
/// Samples per pixel, of a stochastic filter or of supersampling.
pub const SAMPLES: u32 = 256;
/// Octaves of a pattern's noise.
pub const OCTAVES: u32 = 16;
/// Triangles, lines or points in one mesh, and in all the models that one load reads.
pub const PRIMITIVES: u32 = 1 << 28;
/// Vertices in one mesh.
pub const VERTICES: u32 = 1 << 28;
/// Segments around a built-in shape.
pub const SEGMENTS: u32 = 2048;
/// Lights in a scene.
pub const LIGHTS: u32 = 256;
/// Lights that cast shadows.
pub const SHADOWS: u32 = 8;
/// Texels across a soft shadow's edge.
pub const SHADOW_SOFTNESS: u32 = 33;
/// User clip planes of one draw.
pub const CLIP_PLANES: u32 = 8;
/// Pixels across a point or a line.
#[doc(alias = "LINE_WIDTH", alias = "POINT_SIZE")]
pub const STROKE_WIDTH: u32 = 256;
/// Threads of one pipeline.
pub const THREADS: u32 = 1024;
/// Scene files that one load reads, as bases and textures of one another.
pub const SCENE_FILES: u32 = 64;
/// Texels in all the pictures that one load reads, and in all the probes of a scene.
pub const TEXELS: u32 = 1 << 30;
/// Corners of a polygon that is not convex.
pub const POLYGON_CORNERS: u32 = 16_384;
/// Levels of a glTF model's tree of nodes.
pub const NODE_DEPTH: u32 = 1024;
/// Meshes that a glTF model's nodes draw.
pub const PARTS: u32 = 1 << 22;
/// Reflections and refractions of one ray.
pub const RAY_DEPTH: u32 = 16;
/// Blended or cut-out surfaces that one ray goes through. Those beyond are not seen.
pub const RAY_LAYERS: u32 = 64;
/// Photons that one pass emits for each map.
pub const PHOTONS: u32 = 10_000_000;
/// Passes of the photon mapper.
pub const PHOTON_PASSES: u32 = 4096;
/// Surfaces that one photon meets. It is absorbed after that.
pub const PHOTON_BOUNCES: u32 = 128;
/// Patches of a radiosity solution. Beyond that, they are made larger.
pub const PATCHES: u32 = 6000;
/// Triangles of a radiosity solution.
pub const ELEMENTS: u32 = 1 << 22;
/// Levels of radiosity's adaptive subdivision, each of which halves an edge.
pub const SUBDIVISIONS: u32 = 8;
/// Pixels along the side of a hemicube.
pub const HEMICUBE_SIDE: u32 = 1024;
/// Frames of an animation.
pub const FRAMES: u32 = 10_000_000;
/// Draws, clears and copies in a capture.
pub const CAPTURE_COMMANDS: u32 = 1 << 20;
/// Colour, depth and stencil buffers in a capture.
pub const CAPTURE_BUFFERS: u32 = 1 << 16;
/// Bytes in a capture's description, unpacked.
pub const CAPTURE_DESCRIPTION_BYTES: u64 = 1 << 30;
/// Bytes in one file, and in a capture's meshes and images, unpacked.
pub const FILE_BYTES: u64 = 4 << 30;

pub(crate) fn check(
    what: &'static str,
    found: impl TryInto<u64>,
    limit: impl Into<u64>,
) -> Result<()> {
    let found = found.try_into().unwrap_or(u64::MAX);
    let limit = limit.into();
    if found > limit { Err(Error::TooLarge { what, found, limit }) } else { Ok(()) }
}
