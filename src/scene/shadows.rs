//! Shadow passes: the scene's depths as each light sees them.
//!
//! A surface is compared with depths sampled beside it, not at it, and so would shadow itself in
//! stripes ("acne"). Two biases prevent that: casters are pushed back by their slope, and receivers
//! are pulled towards the light by part of a texel.

use std::sync::Arc;

use glam::DMat4;

use super::color_pass::draw_part;
use super::light_view::{Fitted, fit};
use super::{Object, Scene};
use crate::error::Result;
use crate::frame::Frame;
use crate::limits;
use crate::memory::{self, Advice};
use crate::pass::{Clear, Encoder, Lighting, PassSettings, Shadow, ShadowMap, State};
use crate::pipeline::{ColorMask, Counters, Cull, DepthTexture, Pipeline, PolygonOffset, Shading};
use crate::simd::MOST_LANES;

/// Draws a map for each light that has a shadow, into `frames`. `seen` takes world space to the
/// camera's clip space, if nothing outside that is drawn.
pub(super) fn draw_shadow_maps(
    scene: &Scene,
    seen: Option<DMat4>,
    pipeline: &mut Pipeline,
    frames: &mut Vec<Arc<Frame>>,
    counters: &mut Counters,
) -> Result<Vec<ShadowMap>> {
    let lights = scene.lighting.lights.iter().enumerate();
    let shadowed: Vec<_> =
        lights.filter_map(|(number, light)| Some((number, light, light.shadow?))).collect();
    frames.resize_with(shadowed.len(), || Frame::empty().into());
    let casters: Vec<_> =
        scene.objects.iter().filter(|object| object.casts_shadow && !shadowed.is_empty()).collect();
    let fitted: Vec<_> =
        shadowed.iter().map(|&(_, light, shadow)| fit(light, shadow, &casters, seen)).collect();
    allocate(&fitted, frames)?;
    let unlit = Lighting::default();
    let mut maps = Vec::new();
    for (((number, _, shadow), fitted), frame) in shadowed.into_iter().zip(fitted).zip(frames) {
        let Fitted { views, to_cube, to_texels, .. } = fitted;
        let size = frame.size();
        for (face, view) in views.iter().enumerate() {
            let settings = PassSettings {
                viewport: Some(view.viewport),
                ..PassSettings::new(view.view, view.projection, &unlit, size)
            };
            // No earlier frame's command list holds it any longer, so this makes no copy.
            *counters += pipeline.record_and_execute(None, Arc::make_mut(frame), |list| {
                if face == 0 {
                    list.clear(Clear::default().with_depth(1.0).command());
                }
                draw_casters(&mut Encoder::new(list, settings)?, shadow, &casters)
            })?;
        }
        let depths = DepthTexture(Arc::clone(frame));
        maps.push(ShadowMap { light: number, depths, settings: shadow, to_cube, to_texels });
    }
    Ok(maps)
}

/// Sizes a frame for each map, unless their total does not fit.
fn allocate(maps: &[Fitted], frames: &mut [Arc<Frame>]) -> Result<()> {
    // Rows that lie a large power of two apart would compete for a few sets of the cache.
    let padded =
        |map: &Fitted| [(map.size[0] + MOST_LANES as u32).min(limits::PICTURE_SIDE), map.size[1]];
    let bytes = maps.iter().zip(&*frames).map(|(map, frame)| frame.depth_shortfall(padded(map)));
    memory::check(bytes.sum(), "the shadow maps", Advice::ShadowSize)?;
    maps.iter()
        .zip(frames)
        .try_for_each(|(map, frame)| Arc::make_mut(frame).resize_depths(padded(map)))
}

fn draw_casters(encoder: &mut Encoder, shadow: Shadow, casters: &[&Object]) -> Result<()> {
    // The filter's farthest texel is (window + 1) / 2 away along both axes. The rest, and the units,
    // allow for rounding.
    let factor = shadow.slope_bias.unwrap_or(shadow.window() as f32 + 1.25);
    let solid = State::default()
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
            Arc::clone(if material.cutoff().is_some() { material } else { &solid.material });
        draw_part(
            encoder,
            None,
            object,
            part,
            State {
                material,
                polygon_mode: *polygon_mode,
                clip_planes: clip_planes.clone(),
                ..solid.clone()
            },
        )?;
    }
    Ok(())
}
