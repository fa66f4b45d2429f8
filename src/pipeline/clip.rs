//! Sutherland and Hodgman's clipper, in homogeneous space.
//!
//! Before the division by w, the near and far planes and the guard band are all flat, and a point
//! behind the eye is simply outside. The polygon is cut by one plane after another.
//!
//! Triangles that share an edge must cut it at the very same point, or a crack would show. So an
//! edge is always cut from its inner end, and a vertex that the vertex unit placed is never moved.

use glam::{DVec2, DVec3, DVec4, Vec3};
use smallvec::SmallVec;

use super::placement::Placement;
use super::viewport::{Corner, GUARD_BAND, Viewport};

/// The near and far planes, and the sides at `reach` sub-pixels from the centre. Inside is positive.
pub(super) fn view_planes(reach: DVec2) -> [DVec4; 6] {
    let (across, down) = (DVec4::W * reach.x, DVec4::W * reach.y);
    [
        DVec4::Z,
        DVec4::W - DVec4::Z,
        across + DVec4::X,
        across - DVec4::X,
        down + DVec4::Y,
        down - DVec4::Y,
    ]
}

/// A corner of what is left of a primitive.
#[derive(Clone, Copy)]
pub(super) struct Clipped {
    pub(super) corner: Corner,
    /// Its values are this mixture of those of the primitive's three vertices.
    pub(super) weights: Vec3,
}

pub(super) type Polygon = SmallVec<[Clipped; 8]>;

#[derive(Clone, Copy)]
struct Point {
    /// In double precision, since a cut may lie a tiny way along a huge edge.
    on_screen: DVec4,
    in_mesh: DVec4,
    weights: DVec3,
    /// Where the vertex unit put it, if that found it inside every plane.
    placed: Option<Corner>,
}

#[derive(Clone, Copy)]
enum Plane {
    View(DVec4),
    User(DVec4),
}

impl Plane {
    fn height(self, point: &Point) -> f64 {
        let height = match self {
            Self::View(plane) => plane.dot(point.on_screen),
            Self::User(plane) => plane.dot(point.in_mesh),
        };
        if point.placed.is_some() { height.max(0.0) } else { height }
    }

    fn has_inside(self, point: &Point) -> bool {
        self.height(point) >= 0.0
    }

    /// Where the edge between two points crosses the plane, if it does.
    fn crossing(self, first: &Point, second: &Point) -> Option<Point> {
        let (inner, outer) = match (self.has_inside(first), self.has_inside(second)) {
            (true, false) => (first, second),
            (false, true) => (second, first),
            _ => return None,
        };
        let (above, below) = (self.height(inner), -self.height(outer));
        // Each share is computed for itself: one less the other would lose a tiny one.
        let (stay, go) = (below / (above + below), above / (above + below));
        let mut on_screen = inner.on_screen * stay + outer.on_screen * go;
        if let Self::View(plane) = self {
            // Rounding must not leave the cut off its plane. Each has a unit coefficient for x, y or z.
            on_screen -= plane.with_w(0.0) * plane.dot(on_screen);
        }
        Some(Point {
            on_screen,
            in_mesh: inner.in_mesh * stay + outer.in_mesh * go,
            weights: inner.weights * stay + outer.weights * go,
            placed: None,
        })
    }
}

/// One primitive on its way through the clipper.
pub(super) struct Clipper<'a> {
    viewport: &'a Viewport,
    user_planes: &'a [DVec4],
    points: [Point; 3],
}

impl<'a> Clipper<'a> {
    /// `None` if a vertex is not finite.
    pub(super) fn new(
        viewport: &'a Viewport,
        placement: &'a Placement,
        number: usize,
        corners: &[Corner; 3],
    ) -> Option<Self> {
        let points = [0, 1, 2].map(|which| {
            let vertex = placement.mesh.primitives()[number][which] as usize;
            let in_mesh =
                Vec3::from(placement.mesh.vertices().positions[vertex]).as_dvec3().extend(1.0);
            let placed = Some(corners[which]).filter(|corner| !corner.is_outside());
            Point {
                on_screen: placement.to_screen * in_mesh,
                in_mesh,
                weights: DVec3::AXES[which],
                placed,
            }
        });
        let is_finite = points.iter().all(|point| point.on_screen.is_finite());
        is_finite.then_some(Self { viewport, user_planes: &placement.clip_planes, points })
    }

    fn planes(&self) -> impl Iterator<Item = Plane> {
        let view = view_planes(DVec2::splat(GUARD_BAND.into())).map(Plane::View);
        view.into_iter().chain(self.user_planes.iter().copied().map(Plane::User))
    }

    fn place(&self, point: &Point) -> Option<Clipped> {
        let corner = point.placed.or_else(|| self.viewport.corner(point.on_screen))?;
        Some(Clipped { corner, weights: point.weights.as_vec3() })
    }

    /// What is left of the triangle: a convex polygon, or nothing.
    pub(super) fn polygon(&self) -> Polygon {
        let mut polygon = SmallVec::<[Point; 8]>::from_slice(&self.points);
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
        polygon.iter().map(|point| self.place(point)).collect::<Option<_>>().unwrap_or_default()
    }

    /// What is left of the line between two of the vertices, which may be one and the same.
    pub(super) fn line(&self, from: usize, to: usize) -> Option<[Clipped; 2]> {
        let mut ends = [self.points[from], self.points[to]];
        for plane in self.planes() {
            if let Some(outer) = ends.iter().position(|end| !plane.has_inside(end)) {
                ends[outer] = plane.crossing(&ends[0], &ends[1])?;
            }
        }
        Some([self.place(&ends[0])?, self.place(&ends[1])?])
    }
}
