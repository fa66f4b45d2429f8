//! Fits a light's shadow frustum to the scene. Every texel spent on empty space lowers the shadow's
//! resolution.
//!
//! A shadow needs both a caster and a receiver. So the map need not cover a floor, which cannot
//! shadow itself, but only the objects that stand on it. Anything outside the map is lit.

use glam::dcamera::rh::{proj::opengl, view};
use glam::{DMat4, DVec2, DVec3};

use super::object::{Object, bounds_of, depth_range_from};
use super::probe::face_view;
use crate::frame::Rectangle;
use crate::lighting::LightKind;
use crate::mesh::Bounds;
use crate::pass::{Light, Shadow};
use crate::pipeline::{CUBE_COLUMNS, Cull};
use crate::texture::FACES;
use crate::threads::Threads;

/// One view from the light, and its viewport in the shadow map.
pub(super) struct LightView {
    pub(super) view: DMat4,
    pub(super) projection: DMat4,
    pub(super) viewport: Rectangle,
}

/// The matrices and size with which one light's shadow map is rendered and sampled.
pub(super) struct ShadowSetup {
    pub(super) views: Vec<LightView>,
    pub(super) size: [u32; 2],
    pub(super) to_cube: Option<DMat4>,
    pub(super) to_texels: DMat4,
}

struct Casters<'a> {
    all: &'a [&'a Object],
    /// The casters that the map must cover: all of them, except the largest if it cannot shadow
    /// itself. Every shadow is cast or received by one of these.
    covered: Vec<&'a Object>,
    threads: &'a Threads,
}

impl<'a> Casters<'a> {
    fn new(all: &'a [&'a Object], threads: &'a Threads) -> Self {
        let cannot_self_shadow = |object: &Object| match &object.parts[..] {
            [only] => {
                only.mesh.is_flat()
                    || (only.state.cull == Cull::Back && only.mesh.is_plainly_convex())
            }
            _ => false,
        };
        let mut radii = Vec::new();
        threads.map_into(all, &mut radii, |object| object.bounds(&DMat4::IDENTITY).radius());
        let largest = (0..all.len()).max_by(|&a, &b| radii[a].total_cmp(&radii[b]));
        let mut covered = all.to_vec();
        if let Some(floor) = largest.filter(|&number| cannot_self_shadow(all[number])) {
            covered.remove(floor);
        }
        Self { all, covered, threads }
    }

    /// The near and far planes. Anything beyond the covered casters has nothing left to shadow.
    fn depth_range_from(&self, point: DVec3) -> [f64; 2] {
        let [near, _] = depth_range_from(self.all, point, self.threads);
        let [_, far] = depth_range_from(&self.covered, point, self.threads);
        [near.min(far / 2.0), far]
    }

    /// The bounds of x / -z and y / -z in the space of `view`, or `None` if a caster reaches behind
    /// the light.
    fn slopes(&self, view: &DMat4) -> Option<Bounds> {
        let slopes = |object: &&Object| {
            let corners = object.parts.iter().flat_map(|part| object.corners_of(part, view));
            corners.map(|corner| (corner.z < 0.0).then(|| corner / -corner.z)).collect()
        };
        self.threads.reduce(&self.covered, Some(Bounds::EMPTY), slopes, |a, b| Some(a?.union(b?)))
    }
}

/// `view_projection` is the camera's matrix, if only receivers inside its frustum need shadows.
pub(super) fn fit(
    light: &Light,
    shadow: Shadow,
    casters: &[&Object],
    view_projection: Option<DMat4>,
    threads: &Threads,
) -> ShadowSetup {
    let casters = Casters::new(casters, threads);
    if light.kind == LightKind::Directional {
        return fit_orthographic(
            view_along(light.direction, DVec3::ZERO),
            shadow,
            &casters,
            view_projection,
        );
    }
    let center = bounds_of(&casters.covered, &DMat4::IDENTITY, threads).center();
    let (direction, cutoff) = if light.is_omnidirectional() {
        ((center - light.position).normalize_or(DVec3::NEG_Y), Light::MAX_SHADOW_HALF_ANGLE)
    } else {
        (light.direction, light.cutoff)
    };
    let view = view_along(direction, light.position);
    let slope = DVec3::splat(libm::tan(cutoff.to_radians()));
    let cone = Bounds { low: -slope, high: slope };
    let slopes = casters.slopes(&view);
    let fits_one_view = slopes.is_some_and(|slopes| cone.union(slopes) == cone);
    if light.is_omnidirectional() && !fits_one_view {
        return fit_cube(light, shadow, &casters);
    }
    let coverage = Coverage::new(shadow, slopes.unwrap_or(cone), cone);
    let [near, far] = casters.depth_range_from(light.position);
    let (low, high) = (coverage.low * near, coverage.high * near);
    let projection = opengl::frustum(low.x, high.x, low.y, high.y, near, far);
    coverage.setup(shadow, view, projection, perspective_bias(shadow, coverage.texel_size()))
}

/// The viewport transform, from clip space to texel coordinates and depth.
fn to_viewport(Rectangle { x, y, width, height }: Rectangle) -> DMat4 {
    let half = DVec3::new(width.into(), height.into(), 1.0) / 2.0;
    DMat4::from_translation(DVec3::new(x.into(), y.into(), 0.0) + half)
        * DMat4::from_scale(half * DVec3::new(1.0, -1.0, 1.0))
}

fn view_along(direction: DVec3, eye: DVec3) -> DMat4 {
    let direction = direction.normalize();
    view::look_to_mat4(eye, direction, if direction.y.abs() < 0.99 { DVec3::Y } else { DVec3::Z })
}

/// The viewport of a single shadow map, and the light-space rectangle that it covers.
struct Coverage {
    viewport: Rectangle,
    low: DVec2,
    high: DVec2,
}

impl Coverage {
    /// Covers the intersection of `wanted` and `allowed`, plus a margin for the PCF kernel.
    fn new(shadow: Shadow, wanted: Bounds, allowed: Bounds) -> Self {
        let margin = shadow.margin();
        let side = shadow.size - 2 * shadow.margin();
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

    fn texel_size(&self) -> f64 {
        (self.high - self.low).max_element() / f64::from(self.viewport.width)
    }

    fn setup(&self, shadow: Shadow, view: DMat4, projection: DMat4, bias: DMat4) -> ShadowSetup {
        ShadowSetup {
            views: vec![LightView { view, projection, viewport: self.viewport }],
            size: [shadow.size; 2],
            to_cube: None,
            to_texels: to_viewport(self.viewport) * projection * bias * view,
        }
    }
}

fn fit_orthographic(
    view: DMat4,
    shadow: Shadow,
    casters: &Casters,
    view_projection: Option<DMat4>,
) -> ShadowSetup {
    // A shadow that the camera cannot see needs no texels.
    let visible =
        view_projection.map_or(Bounds { low: DVec3::MIN, high: DVec3::MAX }, |view_projection| {
            let from_clip = view * view_projection.inverse();
            let clip = Bounds { low: DVec3::NEG_ONE, high: DVec3::ONE };
            clip.corners().map(|corner| from_clip.project_point3(corner)).collect()
        });
    let visible_bounds = |objects: &[&Object]| {
        let overlaps = |bounds: &Bounds| {
            bounds.low.max(visible.low).cmple(bounds.high.min(visible.high)).bitmask() & 0b11
                == 0b11
        };
        let if_visible =
            |object: &&Object| Some(object.bounds(&view)).filter(overlaps).unwrap_or(Bounds::EMPTY);
        casters.threads.reduce(objects, Bounds::EMPTY, if_visible, Bounds::union)
    };
    let covered = visible_bounds(&casters.covered);
    let coverage @ Coverage { low, high, .. } = &Coverage::new(shadow, covered, visible);
    let margin = coverage.texel_size() * f64::from(shadow.size) * 0.05;
    let (near, far) = if covered.is_empty() {
        (0.0, 1.0)
    } else {
        (-visible_bounds(casters.all).high.z - margin, -covered.low.z + margin)
    };
    let projection = opengl::orthographic(low.x, high.x, low.y, high.y, near, far);
    coverage.setup(
        shadow,
        view,
        projection,
        DMat4::from_translation(DVec3::Z * f64::from(shadow.bias) * coverage.texel_size()),
    )
}

/// Under perspective, texel size grows with distance, so the bias is a fraction of the distance.
fn perspective_bias(shadow: Shadow, texel_size: f64) -> DMat4 {
    DMat4::from_scale(DVec3::splat(1.0 - f64::from(shadow.bias) * texel_size))
}

/// Each face's field of view is slightly over 90 degrees, so that the PCF kernel never crosses a
/// seam.
fn fit_cube(light: &Light, shadow: Shadow, casters: &Casters) -> ShadowSetup {
    let [near, far] = casters.depth_range_from(light.position);
    let inner = f64::from(shadow.size - 2 * shadow.margin());
    let half = near * f64::from(shadow.size) / inner;
    let projection = opengl::frustum(-half, half, -half, half, near, far);
    let square = Rectangle::of_size([shadow.size; 2]);
    let view_of = |face: usize| {
        let [x, y] = [face as u32 % CUBE_COLUMNS, face as u32 / CUBE_COLUMNS]
            .map(|cell| (cell * shadow.size) as i32);
        LightView {
            view: face_view(face, light.position),
            projection,
            viewport: Rectangle { x, y, ..square },
        }
    };
    ShadowSetup {
        views: (0..FACES.len()).map(view_of).collect(),
        size: [CUBE_COLUMNS, FACES.len() as u32 / CUBE_COLUMNS].map(|faces| faces * shadow.size),
        to_cube: Some(
            perspective_bias(shadow, 2.0 / inner) * DMat4::from_translation(-light.position),
        ),
        to_texels: to_viewport(square)
            * projection
            * DMat4::from_scale(DVec3::new(1.0, -1.0, -1.0)),
    }
}
