//! Shadow passes: the scene's depths as each light sees them.
//!
//! The light's view is fitted tightly around the casters, since every texel spent on empty space
//! makes shadows coarser. A surface is compared with depths sampled beside it, not at it, and so
//! would shadow itself in stripes ("acne"). Two biases prevent that: casters are pushed back by
//! their slope, and receivers are pulled towards the light by part of a texel.

use std::sync::Arc;

use glam::dcamera::rh::{proj::opengl, view};
use glam::{DMat4, DVec2, DVec3};

use super::color_pass::add;
use super::object::{bounds_of, distances_from};
use super::probe::face_view;
use super::{Object, Scene};
use crate::error::Result;
use crate::frame::Frame;
use crate::lighting::{Light, LightKind, Shadow};
use crate::mesh::Bounds;
use crate::pipeline::{
    CUBE_COLUMNS, Clear, ColorMask, Counters, Cull, Pass, Pipeline, PolygonOffset, Rectangle,
    Shading, ShadowMap, State,
};
use crate::texture::{DepthMap, FACES};

/// One picture from the light, and where in the map it goes.
struct LightView {
    view: DMat4,
    projection: DMat4,
    viewport: Rectangle,
}

/// How one light's map is drawn and read.
struct Fitted {
    views: Vec<LightView>,
    size: [u32; 2],
    to_cube: Option<DMat4>,
    to_texels: DMat4,
}

/// Draws a map for each light that has a shadow, into `frames`. `seen` takes world space to the
/// camera's clip space, if nothing outside that is drawn.
pub(super) fn draw_shadow_maps<'a>(
    scene: &Scene,
    seen: Option<DMat4>,
    pipeline: &mut Pipeline,
    frames: &'a mut Vec<Frame>,
    counters: &mut Counters,
) -> Result<Vec<ShadowMap<'a>>> {
    let lights = scene.lighting.lights.iter().enumerate();
    let shadowed: Vec<_> =
        lights.filter_map(|(number, light)| Some((number, light, light.shadow?))).collect();
    frames.resize_with(shadowed.len(), Frame::empty);
    let casters: Vec<_> =
        scene.objects.iter().filter(|object| object.casts_shadow && !shadowed.is_empty()).collect();
    let mut maps = Vec::new();
    for ((number, light, shadow), frame) in shadowed.into_iter().zip(frames) {
        let Fitted { views, size, to_cube, to_texels } = match light.kind {
            LightKind::Directional => fit_box(light, shadow, &casters, seen),
            _ if light.shines_all_around() => fit_cube(light, shadow, &casters),
            _ => fit_cone(light, shadow, &casters),
        };
        frame.resize_depths(size)?;
        for (face, view) in views.iter().enumerate() {
            let clear = if face == 0 { Clear::default().with_depth(1.0) } else { Clear::default() };
            *counters +=
                pipeline.run(&depth_pass(view, shadow, &casters).with_clear(clear), frame)?;
        }
        let depths = DepthMap {
            depths: frame.depths(),
            stride: size[0],
            side: shadow.size,
            window: shadow.window(),
        };
        maps.push(ShadowMap { light: number, depths, to_cube, to_texels });
    }
    Ok(maps)
}

fn depth_pass<'a>(view: &LightView, shadow: Shadow, casters: &[&'a Object]) -> Pass<'a> {
    // The filter's farthest texel is (window + 1) / 2 away along both axes. The rest, and the units,
    // allow for rounding.
    let factor = shadow.slope_bias.unwrap_or(shadow.window() as f32 + 1.25);
    let solid = State::default()
        .with_shading(Shading::Unlit)
        .with_cull(Cull::None)
        .with_color_mask(ColorMask::NONE)
        .with_polygon_offset(PolygonOffset { factor, units: 8.0 * shadow.bias });
    let mut pass = Pass::new(view.view, view.projection).with_viewport(view.viewport);
    for (object, part) in
        casters.iter().flat_map(|object| object.parts.iter().map(move |part| (object, part)))
    {
        let State { material, polygon_mode, clip_planes, .. } = &part.state;
        let material =
            Arc::clone(if material.alpha_cutoff.is_some() { material } else { &solid.material });
        add(
            &mut pass,
            object,
            part,
            State {
                material,
                polygon_mode: *polygon_mode,
                clip_planes: clip_planes.clone(),
                ..solid.clone()
            },
        );
    }
    pass
}

/// From clip space to a viewport's texels and depths.
fn to_viewport(Rectangle { x, y, width, height }: Rectangle) -> DMat4 {
    let half = DVec3::new(width.into(), height.into(), 1.0) / 2.0;
    DMat4::from_translation(DVec3::new(x.into(), y.into(), 0.0) + half)
        * DMat4::from_scale(half * DVec3::new(1.0, -1.0, 1.0))
}

fn view_along(light: &Light, eye: DVec3) -> DMat4 {
    let direction = light.direction.normalize();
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

fn fit_box(light: &Light, shadow: Shadow, casters: &[&Object], seen: Option<DMat4>) -> Fitted {
    let view = view_along(light, DVec3::ZERO);
    let bounds = bounds_of(casters.iter().copied(), &view);
    // A shadow that the camera cannot see needs no texels.
    let visible = seen.map_or(bounds, |seen| {
        let from_clip = view * seen.inverse();
        Bounds { low: DVec3::NEG_ONE, high: DVec3::ONE }
            .corners()
            .map(|corner| from_clip.project_point3(corner))
            .collect()
    });
    let window @ Window { low, high, .. } = &Window::new(shadow, bounds, visible);
    let (middle, reach) =
        (-bounds.center().z, if bounds.radius() > 0.0 { bounds.radius() * 1.1 } else { 1.0 });
    let projection =
        opengl::orthographic(low.x, high.x, low.y, high.y, middle - reach, middle + reach);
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

fn fit_cone(light: &Light, shadow: Shadow, casters: &[&Object]) -> Fitted {
    let view = view_along(light, light.position);
    let slope = DVec3::splat(libm::tan(light.cutoff.to_radians()));
    let cone = Bounds { low: -slope, high: slope };
    let corners = casters
        .iter()
        .flat_map(|object| object.parts.iter().flat_map(|part| object.corners_of(part, &view)));
    let slopes: Option<Bounds> =
        corners.map(|corner| (corner.z < 0.0).then(|| corner / -corner.z)).collect();
    let window = Window::new(shadow, slopes.unwrap_or(cone), cone);
    // At the rim of the widest cone, depth is half the distance, which `near` allows for.
    let [near, far] = distances_from(casters.iter().copied(), light.position);
    let (low, high) = (window.low * near, window.high * near);
    window.fitted(
        shadow,
        view,
        opengl::frustum(low.x, high.x, low.y, high.y, near, far),
        towards_the_light(shadow, window.texel()),
    )
}

/// Each face sees a little more than a quarter turn, so that the filter never leaves it.
fn fit_cube(light: &Light, shadow: Shadow, casters: &[&Object]) -> Fitted {
    let [near, far] = distances_from(casters.iter().copied(), light.position);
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
