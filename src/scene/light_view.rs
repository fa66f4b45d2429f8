//! Fitting a light's view to the scene. Every texel spent on empty space makes shadows coarser.
//!
//! A shadow needs one surface in front of another. So the map need not cover a floor, which cannot
//! shadow itself, but only the things that stand on it; whatever lies outside the map is lit.

use glam::dcamera::rh::{proj::opengl, view};
use glam::{DMat4, DVec2, DVec3};

use super::Object;
use super::object::{bounds_of, distances_from};
use super::probe::face_view;
use crate::frame::Rectangle;
use crate::lighting::LightKind;
use crate::mesh::Bounds;
use crate::pass::{Light, Shadow};
use crate::pipeline::{CUBE_COLUMNS, Cull};
use crate::texture::FACES;

/// One picture from the light, and where in the map it goes.
pub(super) struct LightView {
    pub(super) view: DMat4,
    pub(super) projection: DMat4,
    pub(super) viewport: Rectangle,
}

/// How one light's map is drawn and read.
pub(super) struct Fitted {
    pub(super) views: Vec<LightView>,
    pub(super) size: [u32; 2],
    pub(super) to_cube: Option<DMat4>,
    pub(super) to_texels: DMat4,
}

struct Casters<'a> {
    all: &'a [&'a Object],
    /// All but the largest that cannot shadow itself. Every shadow starts or ends on one of these.
    covered: Vec<&'a Object>,
}

impl<'a> Casters<'a> {
    fn new(all: &'a [&'a Object]) -> Self {
        let is_simple = |object: &Object| match &object.parts[..] {
            [only] => {
                only.mesh.is_flat()
                    || (only.state.cull == Cull::Back && only.mesh.is_plainly_convex())
            }
            _ => false,
        };
        let radii = all.iter().map(|object| object.bounds(&DMat4::IDENTITY).radius()).enumerate();
        let largest = radii.max_by(|a, b| a.1.total_cmp(&b.1)).map(|(number, _)| number);
        let mut covered = all.to_vec();
        if let Some(floor) = largest.filter(|&number| is_simple(all[number])) {
            covered.remove(floor);
        }
        Self { all, covered }
    }

    /// What is beyond the covered ones has nothing left to shadow.
    fn distances_from(&self, point: DVec3) -> [f64; 2] {
        let [near, _] = distances_from(self.all.iter().copied(), point);
        let [_, far] = distances_from(self.covered.iter().copied(), point);
        [near.min(far / 2.0), far]
    }

    /// The bounds of x / -z and y / -z after `view`, unless something is not in front of it.
    fn slopes(&self, view: &DMat4) -> Option<Bounds> {
        let corners = self
            .covered
            .iter()
            .flat_map(|object| object.parts.iter().flat_map(|part| object.corners_of(part, view)));
        corners.map(|corner| (corner.z < 0.0).then(|| corner / -corner.z)).collect()
    }
}

/// `seen` takes world space to the camera's clip space, if nothing outside that is drawn.
pub(super) fn fit(
    light: &Light,
    shadow: Shadow,
    casters: &[&Object],
    seen: Option<DMat4>,
) -> Fitted {
    let casters = Casters::new(casters);
    if light.kind == LightKind::Directional {
        return fit_box(view_along(light.direction, DVec3::ZERO), shadow, &casters, seen);
    }
    let center = bounds_of(casters.covered.iter().copied(), &DMat4::IDENTITY).center();
    let (direction, cutoff) = if light.shines_all_around() {
        ((center - light.position).normalize_or(DVec3::NEG_Y), Light::WIDEST_VIEW)
    } else {
        (light.direction, light.cutoff)
    };
    let (view, slope) =
        (view_along(direction, light.position), DVec3::splat(libm::tan(cutoff.to_radians())));
    let (cone, slopes) = (Bounds { low: -slope, high: slope }, casters.slopes(&view));
    let fits_one_view = slopes.is_some_and(|slopes| cone.union(slopes) == cone);
    if light.shines_all_around() && !fits_one_view {
        return fit_cube(light, shadow, &casters);
    }
    let window = Window::new(shadow, slopes.unwrap_or(cone), cone);
    let [near, far] = casters.distances_from(light.position);
    let (low, high) = (window.low * near, window.high * near);
    let projection = opengl::frustum(low.x, high.x, low.y, high.y, near, far);
    window.fitted(shadow, view, projection, towards_the_light(shadow, window.texel()))
}

/// From clip space to a viewport's texels and depths.
fn to_viewport(Rectangle { x, y, width, height }: Rectangle) -> DMat4 {
    let half = DVec3::new(width.into(), height.into(), 1.0) / 2.0;
    DMat4::from_translation(DVec3::new(x.into(), y.into(), 0.0) + half)
        * DMat4::from_scale(half * DVec3::new(1.0, -1.0, 1.0))
}

fn view_along(direction: DVec3, eye: DVec3) -> DMat4 {
    let direction = direction.normalize();
    view::look_to_mat4(eye, direction, if direction.y.abs() < 0.99 { DVec3::Y } else { DVec3::Z })
}

/// The part of a single map that is drawn, and what it shows.
struct Window {
    viewport: Rectangle,
    low: DVec2,
    high: DVec2,
}

impl Window {
    /// Shows `wanted`, as far as it lies in `allowed`, and as much more as the filter reaches.
    fn new(shadow: Shadow, wanted: Bounds, allowed: Bounds) -> Self {
        let (margin, side) = (shadow.margin(), shadow.size - 2 * shadow.margin());
        let (low, high) =
            (wanted.low.max(allowed.low).truncate(), wanted.high.min(allowed.high).truncate());
        let longer = (high - low).max_element();
        let (center, half) = if low.cmple(high).all() && longer > 0.0 {
            ((low + high) / 2.0, (high - low).max(DVec2::splat(longer * 0.01)) / 2.0)
        } else {
            (DVec2::ZERO, DVec2::ONE)
        };
        let half = half * f64::from(shadow.size) / f64::from(side);
        let viewport = Rectangle { x: margin as i32, y: margin as i32, width: side, height: side };
        Self { viewport, low: center - half, high: center + half }
    }

    fn texel(&self) -> f64 {
        (self.high - self.low).max_element() / f64::from(self.viewport.width)
    }

    fn fitted(&self, shadow: Shadow, view: DMat4, projection: DMat4, bias: DMat4) -> Fitted {
        Fitted {
            views: vec![LightView { view, projection, viewport: self.viewport }],
            size: [shadow.size; 2],
            to_cube: None,
            to_texels: to_viewport(self.viewport) * projection * bias * view,
        }
    }
}

fn fit_box(view: DMat4, shadow: Shadow, casters: &Casters, seen: Option<DMat4>) -> Fitted {
    // A shadow that the camera cannot see needs no texels.
    let visible = seen.map_or(Bounds { low: DVec3::MIN, high: DVec3::MAX }, |seen| {
        let (from_clip, clip) =
            (view * seen.inverse(), Bounds { low: DVec3::NEG_ONE, high: DVec3::ONE });
        clip.corners().map(|corner| from_clip.project_point3(corner)).collect()
    });
    let in_sight = |objects: &[&Object]| {
        let overlaps = |bounds: &Bounds| {
            bounds.low.max(visible.low).cmple(bounds.high.min(visible.high)).bitmask() & 0b11
                == 0b11
        };
        objects
            .iter()
            .map(|object| object.bounds(&view))
            .filter(overlaps)
            .fold(Bounds::EMPTY, Bounds::union)
    };
    let covered = in_sight(&casters.covered);
    let window @ Window { low, high, .. } = &Window::new(shadow, covered, visible);
    let spare = window.texel() * f64::from(shadow.size) * 0.05;
    let (near, far) = if covered.is_empty() {
        (0.0, 1.0)
    } else {
        (-in_sight(casters.all).high.z - spare, -covered.low.z + spare)
    };
    let projection = opengl::orthographic(low.x, high.x, low.y, high.y, near, far);
    window.fitted(
        shadow,
        view,
        projection,
        DMat4::from_translation(DVec3::Z * f64::from(shadow.bias) * window.texel()),
    )
}

/// Under perspective a texel grows with the distance, so the bias is a share of the distance.
fn towards_the_light(shadow: Shadow, texel: f64) -> DMat4 {
    DMat4::from_scale(DVec3::splat(1.0 - f64::from(shadow.bias) * texel))
}

/// Each face sees a little more than a quarter turn, so that the filter never leaves it.
fn fit_cube(light: &Light, shadow: Shadow, casters: &Casters) -> Fitted {
    let [near, far] = casters.distances_from(light.position);
    let inner = f64::from(shadow.size - 2 * shadow.margin());
    let half = near * f64::from(shadow.size) / inner;
    let (projection, square) = (
        opengl::frustum(-half, half, -half, half, near, far),
        Rectangle::of_size([shadow.size; 2]),
    );
    let view_of = |face: usize| {
        let [x, y] = [face as u32 % CUBE_COLUMNS, face as u32 / CUBE_COLUMNS]
            .map(|place| (place * shadow.size) as i32);
        LightView {
            view: face_view(face, light.position),
            projection,
            viewport: Rectangle { x, y, ..square },
        }
    };
    Fitted {
        views: (0..FACES.len()).map(view_of).collect(),
        size: [CUBE_COLUMNS, FACES.len() as u32 / CUBE_COLUMNS].map(|faces| faces * shadow.size),
        to_cube: Some(
            towards_the_light(shadow, 2.0 / inner) * DMat4::from_translation(-light.position),
        ),
        to_texels: to_viewport(square)
            * projection
            * DMat4::from_scale(DVec3::new(1.0, -1.0, -1.0)),
    }
}
