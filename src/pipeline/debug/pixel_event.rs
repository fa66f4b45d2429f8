//! What one triangle did at one pixel.

use serde::Serialize;

use crate::frame::Band;
use crate::pipeline::command::list::DrawLabel;
use crate::pipeline::command::varying::Side;

/// What the buffers hold at one sample of a pixel.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Contents {
    /// Red, green, blue and alpha, as in [`Frame::pixel`](crate::Frame::pixel).
    pub color: [u8; 4],
    /// The z-buffer.
    pub depth: f32,
    /// The stencil buffer, if the pass uses it.
    pub stencil: Option<u8>,
}

impl Contents {
    /// One sample of the pixel at `index`.
    pub(crate) fn of(band: &Band, index: usize, sample: usize) -> Self {
        let place = sample * band.plane_length + index;
        Self {
            color: band.sample_color(index, sample).to_le_bytes(),
            depth: band.depths[place],
            stencil: band.stencils.get(place).copied(),
        }
    }
}

/// What became of a triangle at one sample of a pixel.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Fate {
    /// It was removed by face culling.
    Culled,
    /// This point of it is before the near plane, beyond the far plane, or cut off by a clip plane.
    Clipped,
    /// The pixel is outside its scissor rectangle.
    Scissor,
    /// It failed the alpha test.
    Alpha,
    /// It failed the stencil test.
    Stencil,
    /// It failed the depth test.
    Depth,
    /// It passed every test, and was written.
    Passed,
    /// Alpha to coverage removed this sample.
    AlphaToCoverage,
    /// OpenGL's stipple, a bitmap or a smooth primitive's coverage left it out.
    Coverage,
}

/// One triangle's tests and writes at the pixel.
pub(crate) struct PixelEvent {
    /// Its draw's index in the command list, and its own in the draw.
    pub(crate) order: (u32, u32),
    pub(crate) label: Option<DrawLabel>,
    /// Its index in its mesh.
    pub(crate) number: u32,
    pub(crate) side: Side,
    /// x and y in pixels, and the depth.
    pub(crate) vertices: [[f32; 3]; 3],
    pub(crate) depth: f32,
    pub(crate) fate: Fate,
    pub(crate) before: Contents,
    pub(crate) after: Contents,
}
