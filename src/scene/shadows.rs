//! Shadow mapping: depth-only passes from each light.
//!
//! A fragment is compared with depths that were sampled near it rather than at it, so a surface
//! would shadow itself in stripes (shadow acne). Two biases prevent that: a slope-scaled depth bias
//! on casters, and a constant bias that moves receivers part of a texel towards the light.

use std::sync::Arc;

use glam::DMat4;

use super::Scene;
use super::color_pass::draw_part;
use super::object::Object;
use super::shadow_frustum::{ShadowSetup, fit};
use crate::error::Result;
use crate::frame::Frame;
use crate::limits;
use crate::memory::{self, Advice};
use crate::pass::{Clear, Encoder, Light, Lighting, PassSettings, Shadow, ShadowMap, State};
use crate::pipeline::{ColorMask, Counters, Cull, DepthTexture, Pipeline, PolygonOffset, Shading};
use crate::simd::MOST_LANES;

struct ShadowedLight<'a> {
    index: usize,
    light: &'a Light,
    shadow: Shadow,
}

/// Renders a shadow map into `frames` for each shadow-casting light. `view_projection` is the
/// camera's matrix, if only receivers inside its frustum need shadows.
pub(super) fn draw_shadow_maps(
    scene: &Scene,
    view_projection: Option<DMat4>,
    pipeline: &mut Pipeline,
    frames: &mut Vec<Arc<Frame>>,
    counters: &mut Counters,
) -> Result<Vec<ShadowMap>> {
    let lights = scene.lighting.lights.iter().enumerate();
    let shadowed: Vec<_> = lights
        .filter_map(|(index, light)| Some(ShadowedLight { index, light, shadow: light.shadow? }))
        .collect();
    frames.resize_with(shadowed.len(), || Frame::empty().into());
    if shadowed.is_empty() {
        return Ok(Vec::new());
    }
    let casters = pipeline
        .threads
        .collect(&scene.objects, |(_, object)| object.casts_shadow.then_some(object).into_iter());
    let setups: Vec<_> = shadowed
        .iter()
        .map(|&ShadowedLight { light, shadow, .. }| {
            fit(light, shadow, &casters, view_projection, &pipeline.threads)
        })
        .collect();
    allocate(&setups, frames)?;
    let unlit = Lighting::default();
    let mut maps = Vec::new();
    for ((ShadowedLight { index, shadow, .. }, setup), frame) in
        shadowed.into_iter().zip(setups).zip(frames)
    {
        let ShadowSetup { views, to_cube, to_texels, .. } = setup;
        let size = frame.size();
        for (face, view) in views.iter().enumerate() {
            let settings = PassSettings {
                viewport: Some(view.viewport),
                ..PassSettings::new(view.view, view.projection, &unlit, size)
            };
            // No earlier frame's command list holds it any longer, so this makes no copy.
            *counters +=
                pipeline.record_and_execute(None, Arc::make_mut(frame), |recorder, threads| {
                    if face == 0 {
                        recorder.list.clear(Clear::default().with_depth(1.0).command());
                    }
                    recorder.record_draws(threads, casters.len(), |list, range| {
                        draw_casters(&mut Encoder::new(list, settings)?, shadow, &casters[range])
                    })
                })?;
        }
        let depths = DepthTexture(Arc::clone(frame));
        maps.push(ShadowMap { light: index, depths, settings: shadow, to_cube, to_texels });
    }
    Ok(maps)
}

/// Allocates a frame for each shadow map, or fails if together they do not fit in memory.
fn allocate(maps: &[ShadowSetup], frames: &mut [Arc<Frame>]) -> Result<()> {
    // The rows are padded, since a large power-of-two stride would cause cache conflict misses.
    let padded = |map: &ShadowSetup| {
        [(map.size[0] + MOST_LANES as u32).min(limits::PICTURE_SIDE), map.size[1]]
    };
    let bytes = maps.iter().zip(&*frames).map(|(map, frame)| frame.depth_shortfall(padded(map)));
    memory::check(bytes.sum(), "the shadow maps", Advice::ShadowSize)?;
    maps.iter()
        .zip(frames)
        .try_for_each(|(map, frame)| Arc::make_mut(frame).resize_depths(padded(map)))
}

fn draw_casters(encoder: &mut Encoder, shadow: Shadow, casters: &[&Object]) -> Result<()> {
    // The PCF kernel reaches (width + 1) / 2 texels along each axis. The remainder of the factor,
    // and the constant units, allow for rounding.
    let factor = shadow.slope_bias.unwrap_or(shadow.kernel_width() as f32 + 1.25);
    let depth_only = State::default()
        .with_shading(Shading::Unlit)
        .with_cull(Cull::None)
        .with_color_mask(ColorMask::NONE)
        .with_polygon_offset(PolygonOffset { factor, units: 8.0 * shadow.bias });

    for (object, part) in
        casters.iter().flat_map(|object| object.parts.iter().map(move |part| (object, part)))
    {
        let State { material, polygon_mode, clip_planes, .. } = &part.state;
        if material.opacity == 0.0 {
            continue;
        }
        let material =
            Arc::clone(if material.cutoff().is_some() { material } else { &depth_only.material });
        draw_part(
            encoder,
            None,
            object,
            part,
            State {
                material,
                polygon_mode: *polygon_mode,
                clip_planes: clip_planes.clone(),
                ..depth_only.clone()
            },
        )?;
    }
    Ok(())
}
