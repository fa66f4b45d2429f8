//! The units that a batch of fragments goes through, in their order.
//!
//! Each is one short loop over the batch, and is skipped when it is off. So there is no code for any
//! particular combination of state, and a unit that is off costs one test per batch.

use glam::{Vec3, Vec4};

use super::bump::{HeightUnit, apply_normal_map};
use super::coverage::{map_sprites, refine_coverage};
use super::interpolate::Interpolator;
use super::lighting::{LightingScratch, add_shadowed_lights, light_pixels, sample_occlusion};
use super::multitexture::MultitextureUnits;
use super::pixels::fetch_pixels;
use super::shadow::ShadowUnit;
use super::snapshots::{ColorStage, Snapshots};
use super::texture_unit::TextureUnit;
use crate::bits::set_bits;
use crate::lighting::{Combine, Fog};
use crate::limits;
use crate::pipeline::command::derived::DerivedState;
use crate::pipeline::command::draw_setup::DrawSetup;
use crate::pipeline::command::varying::{Varying, VaryingLayout};
use crate::pipeline::geometry::bin::Binned;
use crate::pipeline::raster::batch::Batch;
use crate::pipeline::state::lighting::Shading;
use crate::pipeline::state::pixels::PixelImage;
use crate::simd::{Floats, InstructionSet, Rgba, Row, Rows, Simd, vectorized, vectors};

#[derive(Default)]
pub(crate) struct FragmentUnits {
    interpolator: Interpolator,
    texture: TextureUnit,
    pub(crate) multitexture: MultitextureUnits,
    height: HeightUnit,
    lighting: Box<LightingScratch>,
    /// For each shadow map, its light's visibility.
    pub(crate) visibility: [Row; limits::SHADOWS as usize],
    /// The specular map's texels.
    pub(crate) gloss: Rows,
    pub(crate) snapshots: Box<Snapshots>,
}

impl FragmentUnits {
    /// Leaves each fragment's colour, after fog, in the batch's `Primary`.
    pub(crate) fn shade(&mut self, binned: &Binned, draw: &DrawSetup, batch: &mut Batch) {
        let state = draw.state;
        self.interpolator.bind(&draw.layout);
        vectorized!(state.set, |simd| self.interpolator.run(simd, binned, state, batch));
        if let Some(rectangle) = state.pixels {
            vectorized!(state.set, |simd| fetch_pixels(simd, rectangle, batch));
        }
        for unit in set_bits(state.coverage.point_sprite.unwrap_or(0).into()) {
            vectorized!(state.set, |simd| map_sprites(simd, binned, unit as usize, batch));
        }
        self.shade_surface(state, &draw.layout, batch);
        if let Some(fog) = state.fog {
            vectorized!(state.set, |simd| apply_fog(simd, fog, state.fog_distance(), batch));
        }
        if state.refines_coverage {
            vectorized!(state.set, |simd| refine_coverage(simd, binned, state.coverage, batch));
        }
        self.snapshots.take_color(state, ColorStage::Fogged, batch);
    }

    /// From the interpolated varyings to the colour before fog.
    #[inline]
    pub(crate) fn shade_surface(
        &mut self,
        state: &DerivedState,
        layout: &VaryingLayout,
        batch: &mut Batch,
    ) {
        self.bump(state, layout, batch);
        self.light(state, layout, batch);
        self.texture(state, layout, batch);
        self.snapshots.take_color(state, ColorStage::Textured, batch);
        self.color_sum(state, batch);
        self.snapshots.take_color(state, ColorStage::Reflected, batch);
    }

    /// Under an occlusion map, the factor of the ambient term.
    pub(crate) fn occlusion(&self) -> &Row {
        &self.lighting.occlusion
    }

    fn bump(&mut self, state: &DerivedState, layout: &VaryingLayout, batch: &mut Batch) {
        if state.mode.is_observed() {
            self.snapshots.normals.copy_from(&batch.values[Varying::Normal].center);
        }
        if let Some(map) = &state.effects.normal
            && layout.varyings().has(Varying::Tangent)
        {
            apply_normal_map(state, &mut self.texture, map, batch);
        }
        if let Some(map) = &state.effects.height {
            self.height.apply(state, &mut self.texture, map, batch);
        }
    }

    fn light(&mut self, state: &DerivedState, layout: &VaryingLayout, batch: &mut Batch) {
        if !state.is_lit() {
            return;
        }
        let set = state.set;
        let count = batch.count;
        for (map, visibility) in state.shadow_maps.iter().zip(&mut self.visibility) {
            let unit = ShadowUnit::new(map);
            let positions = &batch.values[Varying::Position].center;
            let scratch = &mut self.texture.texels.center;
            vectorized!(set, |simd| unit.run(simd, count, positions, scratch, visibility));
        }
        let Self { visibility, lighting, .. } = self;
        if state.material.shading == Shading::Phong {
            if let Some(map) = &state.effects.occlusion {
                let reds = &self.texture.sample(state, &map.binding, batch)[0];
                vectorized!(set, |simd| sample_occlusion(simd, count, reds, map.factor, lighting));
            }
            vectorized!(set, |simd| light_pixels(simd, state, layout, visibility, lighting, batch));
        } else if !state.shadow_maps.is_empty() {
            vectorized!(set, |simd| add_shadowed_lights(simd, state, visibility, batch));
        }
    }

    /// Completes `Primary`, which from here on is the fragment's colour, and runs the texture stages.
    fn texture(&mut self, state: &DerivedState, layout: &VaryingLayout, batch: &mut Batch) {
        let set = state.set;
        let alpha = state.material.alpha;
        let mut base = if state
            .pixels
            .is_some_and(|pixels| matches!(pixels.image, PixelImage::Colors(_)))
        {
            Base::Rows
        } else if !state.is_lit() && !layout.varyings().has(Varying::Primary) {
            Base::Constant(state.illumination.diffuse.clamp(Vec3::ZERO, Vec3::ONE).extend(alpha))
        } else if layout.alpha_varies {
            Base::Rows
        } else {
            Base::ConstantAlpha(alpha)
        };
        if state.mode.is_observed() {
            combine(set, base, None, batch);
            self.snapshots.take_color(state, ColorStage::Lit, batch);
        }
        for stage in state.stages.iter().flatten() {
            let texels = self.texture.sample(state, &stage.binding, batch);
            match base {
                // Times white, the texels are the colour.
                Base::Constant(color)
                    if stage.combine == Combine::Modulate && color.truncate() == Vec3::ONE =>
                {
                    self.texture.swap_into_primary(batch);
                    if color.w != 1.0 {
                        vectorized!(set, |simd| scale_alpha(simd, color.w, None, batch));
                    }
                }
                _ => combine(set, base, Some((stage.combine, texels)), batch),
            }
            base = Base::Rows;
        }
        let is_multitextured = !state.multitexture.is_empty();
        if matches!(base, Base::Constant(_))
            || (base != Base::Rows && (state.needs_alpha() || is_multitextured))
        {
            combine(set, base, None, batch);
        }
        if is_multitextured {
            self.multitexture.run(state, layout, batch);
        }
        if let Some(map) = &state.effects.opacity {
            let opacities = &self.texture.sample(state, &map.binding, batch)[map.channel as usize];
            vectorized!(set, |simd| scale_alpha(simd, 1.0, Some(opacities), batch));
        }
    }

    /// Adds what no texture stage modulates: the secondary colour, the environment and mapped emission.
    fn color_sum(&mut self, state: &DerivedState, batch: &mut Batch) {
        let effects = state.effects;
        let count = batch.count;
        let gloss = effects.specular.as_ref().map(|map| {
            self.gloss.copy_from(self.texture.sample(state, map, batch));
            &self.gloss
        });
        let add = |term: &Rows, factor: Vec3, map: Option<&Rows>, color: &mut Rows| {
            vectorized!(state.set, |simd| add(simd, count, term, factor, map, color));
        };
        if state.has_secondary() {
            let (primary, secondary) = batch.values.primary_and_secondary();
            add(secondary, Vec3::ONE, gloss, primary);
        }
        self.snapshots.take_color(state, ColorStage::Highlighted, batch);
        for (map, mask) in [
            (effects.reflection.as_ref(), gloss),
            (effects.refraction.as_ref(), None),
            (effects.emission.as_ref().filter(|_| state.is_lit()), None),
        ] {
            if let Some(map) = map {
                let texels = self.texture.sample(state, &map.binding, batch);
                add(texels, map.factor, mask, &mut batch.values[Varying::Primary].center);
            }
        }
    }
}

/// The colour before a texture. What is constant is not worth writing to the batch and reading back.
#[derive(Clone, Copy, PartialEq)]
enum Base {
    Constant(Vec4),
    ConstantAlpha(f32),
    Rows,
}

/// Writes the base to `Primary`, combined with a stage's texels if there are any.
fn combine(set: InstructionSet, base: Base, texture: Option<(Combine, &Rows)>, batch: &mut Batch) {
    match texture {
        Some(_) => vectorized!(set, |simd| combine_rows(simd, base, texture, batch)),
        None => vectorized!(set, |simd| combine_rows(simd, base, None, batch)),
    }
}

#[inline(always)]
fn combine_rows<S: Simd>(
    simd: S,
    base: Base,
    texture: Option<(Combine, &Rows)>,
    batch: &mut Batch,
) {
    let rows = &mut batch.values[Varying::Primary].center;
    for at in vectors(simd, 0..batch.count) {
        let mut color = match base {
            Base::Constant(color) => Rgba::splat(simd, color),
            Base::ConstantAlpha(alpha) => {
                Rgba { rgb: rows.vector(at), alpha: Floats::splat(simd, alpha) }
            }
            Base::Rows => rows.rgba(at),
        };
        if let Some((mode, texels)) = texture {
            color = mode.apply(color, texels.rgba(at));
        }
        rows.set_rgba(at, color);
    }
}

#[inline(always)]
fn scale_alpha<S: Simd>(simd: S, opacity: f32, map: Option<&Row>, batch: &mut Batch) {
    let alpha = &mut batch.values[Varying::Primary].center[3];
    for at in vectors(simd, 0..batch.count) {
        let faded = alpha.get(at) * opacity;
        alpha.set(at, if let Some(map) = map { faded * map.get(at) } else { faded });
    }
}

#[inline(always)]
fn add<S: Simd>(
    simd: S,
    count: usize,
    term: &Rows,
    factor: Vec3,
    map: Option<&Rows>,
    color: &mut Rows,
) {
    for at in vectors(simd, 0..count) {
        let mut term = term.vector(at) * factor;
        if let Some(map) = map {
            term = term * map.vector(at);
        }
        color.set_vector(at, color.vector(at) + term);
    }
}

#[inline(always)]
fn apply_fog<S: Simd>(simd: S, fog: &Fog, distance: (Varying, usize), batch: &mut Batch) {
    for at in vectors(simd, 0..batch.count) {
        let depth = batch.values[distance.0].center[distance.1].get(at).abs();
        let color = &mut batch.values[Varying::Primary].center;
        color.set_vector(at, fog.apply(color.vector(at), depth));
    }
}
