//! Sutherland-Hodgman clipping, in homogeneous space.
//!
//! Before the division by w, the near and far planes and the guard band are all flat, and a point
//! behind the eye is simply outside. The polygon is cut by one plane after another.
//!
//! Triangles that share an edge must cut it at the very same point, or a crack would show. So an
//! edge is always cut from its inner end, and a vertex that the vertex unit snapped is never moved.

use glam::{DVec2, DVec3, DVec4, Vec3};
use smallvec::SmallVec;

use crate::pipeline::command::draw_setup::DrawSetup;
use crate::pipeline::screen::viewport::{GUARD_BAND, ScreenVertex, Viewport, frustum_planes};

/// A vertex of what is left of a primitive.
#[derive(Clone, Copy)]
pub(crate) struct ClipVertex {
    pub(crate) screen: ScreenVertex,
    /// Its barycentric coordinates in the original primitive.
    pub(crate) barycentrics: Vec3,
}

pub(crate) type Polygon = SmallVec<[ClipVertex; 8]>;

#[derive(Clone, Copy)]
pub(super) struct ClipPoint {
    /// In double precision, since a cut may lie a tiny way along a huge edge.
    pub(super) on_screen: DVec4,
    in_mesh: DVec4,
    pub(super) barycentrics: DVec3,
    /// Where the vertex unit put it, if that found it inside every plane.
    snapped: Option<ScreenVertex>,
}

#[derive(Clone, Copy)]
enum ClipPlane {
    Frustum(DVec4),
    User(DVec4),
}

impl ClipPlane {
    fn distance(self, point: &ClipPoint) -> f64 {
        let distance = match self {
            Self::Frustum(plane) => plane.dot(point.on_screen),
            Self::User(plane) => plane.dot(point.in_mesh),
        };
        if point.snapped.is_some() { distance.max(0.0) } else { distance }
    }

    fn has_inside(self, point: &ClipPoint) -> bool {
        self.distance(point) >= 0.0
    }

    /// Where the edge between two points crosses the plane, if it does.
    fn crossing(self, first: &ClipPoint, second: &ClipPoint) -> Option<ClipPoint> {
        let (inner, outer) = match (self.has_inside(first), self.has_inside(second)) {
            (true, false) => (first, second),
            (false, true) => (second, first),
            _ => return None,
        };
        let (above, below) = (self.distance(inner), -self.distance(outer));
        // Each weight has its own division, since `1 - other` would lose a tiny one.
        let inner_weight = below / (above + below);
        let outer_weight = above / (above + below);
        let mut on_screen = inner.on_screen * inner_weight + outer.on_screen * outer_weight;
        if let Self::Frustum(plane) = self {
            // Rounding must not leave the cut off its plane. Each has a unit coefficient for x, y or z.
            on_screen -= plane.with_w(0.0) * plane.dot(on_screen);
        }
        Some(ClipPoint {
            on_screen,
            in_mesh: inner.in_mesh * inner_weight + outer.in_mesh * outer_weight,
            barycentrics: inner.barycentrics * inner_weight + outer.barycentrics * outer_weight,
            snapped: None,
        })
    }
}

/// One primitive on its way through the clipper.
pub(crate) struct Clipper<'a> {
    viewport: &'a Viewport,
    user_planes: &'a [DVec4],
    points: [ClipPoint; 3],
    /// How far the sides are from the viewport's centre, in sub-pixels.
    reach: DVec2,
}

impl<'a> Clipper<'a> {
    /// `None` if a vertex is not finite.
    pub(crate) fn new(
        draw: &'a DrawSetup,
        number: usize,
        screen_vertices: &[ScreenVertex; 3],
    ) -> Option<Self> {
        let points = [0, 1, 2].map(|which| {
            let in_mesh = draw.position(draw.mesh.primitives()[number][which] as usize);
            let snapped = Some(screen_vertices[which]).filter(|vertex| !vertex.is_outside());
            ClipPoint {
                on_screen: draw.to_screen * in_mesh,
                in_mesh,
                barycentrics: DVec3::AXES[which],
                snapped,
            }
        });
        let is_finite = points.iter().all(|point| point.on_screen.is_finite());
        is_finite.then_some(Self {
            viewport: &draw.state.transform.viewport,
            user_planes: &draw.clip_planes,
            points,
            reach: DVec2::splat(GUARD_BAND.into()),
        })
    }

    /// The same with the sides of the viewport itself, for a vertex's place and not its pixels.
    pub(super) fn without_guard_band(draw: &'a DrawSetup, number: usize) -> Option<Self> {
        /// A vertex that was meant to lie on a side may be put this far beyond it by a rounded matrix.
        const SLACK: f64 = 1.0 + 1e-6;
        let unsnapped = ScreenVertex { x: ScreenVertex::OUTSIDE, ..ScreenVertex::default() };
        let clipper = Self::new(draw, number, &[unsnapped; 3])?;
        Some(Self { reach: clipper.viewport.half_size * SLACK, ..clipper })
    }

    /// Whether a vertex lies inside the viewport.
    pub(super) fn is_in_view(&self, vertex: usize) -> bool {
        let point = self.points[vertex].on_screen;
        (point.truncate().truncate().abs() / point.w).cmple(self.viewport.half_size + 0.5).all()
    }

    fn planes(&self) -> impl Iterator<Item = ClipPlane> {
        let view = frustum_planes(self.reach).map(ClipPlane::Frustum);
        view.into_iter().chain(self.user_planes.iter().copied().map(ClipPlane::User))
    }

    fn place(&self, point: &ClipPoint) -> Option<ClipVertex> {
        let screen = point.snapped.or_else(|| self.viewport.project(point.on_screen))?;
        Some(ClipVertex { screen, barycentrics: point.barycentrics.as_vec3() })
    }

    /// What is left of the triangle: a convex polygon, or nothing.
    pub(crate) fn polygon(&self) -> Polygon {
        self.polygon_points()
            .iter()
            .map(|point| self.place(point))
            .collect::<Option<_>>()
            .unwrap_or_default()
    }

    pub(super) fn polygon_points(&self) -> SmallVec<[ClipPoint; 8]> {
        let mut polygon = SmallVec::<[ClipPoint; 8]>::from_slice(&self.points);
        for plane in self.planes() {
            if polygon.iter().all(|point| plane.has_inside(point)) {
                continue;
            }
            let mut kept = SmallVec::new();
            for (point, next) in polygon.iter().zip(polygon.iter().cycle().skip(1)) {
                kept.extend(plane.has_inside(point).then_some(*point));
                kept.extend(plane.crossing(point, next));
            }
            polygon = kept;
        }
        polygon
    }

    /// What is left of the line between two of the vertices, which may be one and the same.
    pub(crate) fn line(&self, from: usize, to: usize) -> Option<[ClipVertex; 2]> {
        let ends = self.line_points(from, to)?;
        Some([self.place(&ends[0])?, self.place(&ends[1])?])
    }

    pub(super) fn line_points(&self, from: usize, to: usize) -> Option<[ClipPoint; 2]> {
        let mut ends = [self.points[from], self.points[to]];
        for plane in self.planes() {
            if let Some(outer) = ends.iter().position(|end| !plane.has_inside(end)) {
                ends[outer] = plane.crossing(&ends[0], &ends[1])?;
            }
        }
        Some(ends)
    }
}
