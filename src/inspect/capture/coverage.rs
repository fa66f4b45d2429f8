//! The pixels that one of a capture's draws covers, for the viewer's outline.

use std::sync::Mutex;

use super::write_nothing;
use crate::capture::{Capture, Target};
use crate::error::Result;
use crate::frame::check_picture_memory;
use crate::inspect::g_buffer::locked;
use crate::pipeline::{
    BatchView, DepthStencilBlock, DepthTest, DrawState, GeometryCapture, Observer, Scope, Span,
};
use crate::render::Renderer;

impl Renderer {
    /// For each pixel of the picture, whether the capture's `last_draw` rasterizes it, whatever the
    /// tests say.
    pub(crate) fn coverage_of_last_draw(&mut self, capture: &Capture) -> Result<Vec<bool>> {
        let size = capture.size();
        check_picture_memory(size, size_of::<bool>())?;
        let mask = Mutex::new(vec![false; size[0] as usize * size[1] as usize]);
        let coverage = Coverage { size, mask };
        if let Some((command, draw)) =
            capture.last_draw.and_then(|last| capture.numbered_draw(last))
        {
            let no_buffers = Target { color: None, depth: None, stencil: None, ..draw.target };
            let rasterize_only = |state: &mut DrawState| {
                write_nothing(state);
                state.depth_stencil = DepthStencilBlock { depth: DepthTest::OFF, stencil: None };
                state.multitexture.clear();
            };
            let step = command..command + 1;
            self.start_replay(capture)?.draw(
                step,
                &no_buffers,
                Some(&coverage),
                &rasterize_only,
            )?;
        }
        Ok(std::mem::take(&mut locked(&coverage.mask)))
    }
}

/// Marks the pixels of all spans, top row first.
struct Coverage {
    size: [u32; 2],
    mask: Mutex<Vec<bool>>,
}

impl Observer for Coverage {
    fn scope(&self) -> Scope {
        Scope::Picture
    }

    fn geometry(&self, capture: &GeometryCapture) {
        let ([width, height], mask) = (self.size, &mut *locked(&self.mask));
        capture.each_span(|Span { y, start, end, .. }| {
            let row = &mut mask[(height - 1 - y) as usize * width as usize..];
            row[start as usize..end as usize].fill(true);
        });
    }

    fn batch(&self, _: &BatchView) {}
}
