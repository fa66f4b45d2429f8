//! Watching the pipeline at work.
//!
//! An observer is shown the geometry after set-up, and each batch of fragments once it is written.
//! The units are the ones that draw the picture. They only interpolate a few more values, and the
//! colour is copied between them. Without an observer, that costs one test per unit and batch.

use super::batch_view::BatchView;
use super::geometry_capture::GeometryCapture;
use super::pixel_event::{Contents, PixelEvent};
use crate::pipeline::command::run_mode::{PixelSample, SurfaceReads};

/// How much of a command list is drawn for an observer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Scope {
    /// The picture on the usual fast path. Only the fragments' labels, positions, normals and alpha
    /// can be read, and not all of the geometry is shown.
    Surfaces(SurfaceReads),
    Picture,
    /// One sample of one pixel, a triangle at a time.
    Pixel(PixelSample),
    /// The same, with nothing culled, clipped or tested: all that could have been there.
    Candidates(PixelSample),
}

/// It is called from any thread, but in the order of drawing for any one pixel.
pub(crate) trait Observer: Sync {
    fn scope(&self) -> Scope;

    /// Some of the draws are set up. The next call brings those after them.
    fn geometry(&self, _capture: &GeometryCapture) {}

    /// A batch is written. Its fragments lie in one band.
    fn batch(&self, view: &BatchView);

    /// A triangle has been tested at the one pixel, after any [`batch`](Self::batch) of its own.
    fn event(&self, _event: PixelEvent) {}

    /// The sample's contents after the events so far, if there were any.
    fn replayed(&self, _contents: Contents) {}
}
