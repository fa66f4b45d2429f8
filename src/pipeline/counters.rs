//! The chip's performance counters.

use std::iter::Sum;
use std::ops::AddAssign;

/// How much work each unit did. The counts do not depend on the threads or the instruction set.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize)]
#[non_exhaustive]
pub struct Counters {
    /// Vertices that were transformed. A mesh wholly outside the frustum has none.
    pub vertices: u64,
    /// Triangles that were submitted. A line or a point counts as one.
    pub triangles: u64,
    /// Those removed by face culling.
    pub triangles_culled: u64,
    /// Those that lie outside the frustum, or that set-up found to cover no sample.
    pub triangles_missed: u64,
    /// Those that the clipper had to cut.
    pub triangles_clipped: u64,
    /// Runs of pixels in one row that the edge walker found.
    pub spans: u64,
    /// Pixels in those spans. Under multisampling, a pixel counts once if any of its samples does.
    pub fragments_tested: u64,
    /// Fragments that passed the alpha, stencil and depth tests.
    pub fragments_passed: u64,
    /// Fragments whose colour was computed. An opaque one that is covered later never is.
    pub fragments_shaded: u64,
    /// Rays that the ray tracer sent, of every kind. Their hits count as fragments that were shaded.
    pub rays: u64,
}

impl AddAssign for Counters {
    fn add_assign(&mut self, other: Self) {
        self.vertices += other.vertices;
        self.triangles += other.triangles;
        self.triangles_culled += other.triangles_culled;
        self.triangles_missed += other.triangles_missed;
        self.triangles_clipped += other.triangles_clipped;
        self.spans += other.spans;
        self.fragments_tested += other.fragments_tested;
        self.fragments_passed += other.fragments_passed;
        self.fragments_shaded += other.fragments_shaded;
        self.rays += other.rays;
    }
}

impl Sum for Counters {
    fn sum<I: Iterator<Item = Self>>(parts: I) -> Self {
        let mut total = Self::default();
        parts.for_each(|part| total += part);
        total
    }
}
