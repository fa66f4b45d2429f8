//! Watching the pipeline at work.
//!
//! An observer is shown the geometry after set-up, and each batch of fragments once it is written.
//! The units are the same as ever. They only interpolate a few more values, and the colour is copied
//! between them. Without an observer, that costs one test per unit and batch.

use glam::DVec4;

use super::listing::Listing;
use super::tap::Tap;
use super::trace::Trial;
use super::{Cull, DepthTest, Pass, Rectangle, Shading, State};

/// What a draw is in its scene.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Label {
    pub(crate) object: u32,
    pub(crate) part: u32,
    /// How many primitives the object has before this part's.
    pub(crate) first_triangle: u32,
}

/// How much of a pass is drawn for an observer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Scope {
    Picture,
    /// One pixel, a triangle at a time.
    Pixel([u32; 2]),
    /// The same, with nothing culled, clipped or tested: all that could have been there.
    Candidates([u32; 2]),
}

/// It is called from any thread, but in the order of drawing for any one pixel.
pub(crate) trait Observer: Sync {
    fn scope(&self) -> Scope;

    /// Some of the pass's draws are set up. The next call brings those after them.
    fn geometry(&self, _listing: &Listing) {}

    /// A batch is written. Its fragments lie in one band.
    fn batch(&self, tap: &Tap);

    /// A triangle has had its turn at the one pixel, after any [`batch`](Self::batch) of its own.
    fn trial(&self, _trial: Trial) {}
}

impl<'a> Pass<'a> {
    /// Call it after the last draw.
    pub(crate) fn show_to(&mut self, observer: &'a dyn Observer) {
        self.observer = Some(observer);
        if let Some([x, y]) = self.traced_pixel() {
            self.region = Some(Rectangle { x: x as i32, y: y as i32, width: 1, height: 1 });
        }
        if let Scope::Candidates(_) = observer.scope() {
            self.remove_obstacles();
        }
    }

    pub(super) fn traced_pixel(&self) -> Option<[u32; 2]> {
        match self.observer?.scope() {
            Scope::Picture => None,
            Scope::Pixel(pixel) | Scope::Candidates(pixel) => Some(pixel),
        }
    }

    fn remove_obstacles(&mut self) {
        // With z = 0 in clip space, all that is in front of the eye lies between the near and far planes.
        let mut rows = self.projection.transpose();
        rows.z_axis = DVec4::ZERO;
        self.projection = rows.transpose();
        let open = State::default()
            .with_shading(Shading::Unlit)
            .with_cull(Cull::None)
            .with_depth(DepthTest::OFF);
        for state in &mut self.states {
            let State { polygon_mode, line_width, point_size, .. } = *state;
            *state = State { polygon_mode, line_width, point_size, ..open.clone() };
        }
    }
}
