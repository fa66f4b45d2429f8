//! The units that a batch of fragments goes through, in their order.
//!
//! Each is one short loop over the batch, and is skipped when it is off. So there is no code for any
//! particular combination of state, and a unit that is off costs one test per batch.

use glam::{Vec3, Vec4};

use super::batch::Batch;
use super::bump::{self, HeightUnit};
use super::context::{Context, Program, Route};
use super::geometry::Binned;
use super::interpolate::Interpolator;
use super::mapping::Lookup;
use super::placement::Placement;
use super::tap::{Snapshots, Stage, Tap};
use super::texture_unit::{Map, TextureUnit};
use super::varying::{Layout, Varying};
use super::{Counters, Shading, a_buffer, shade};
use crate::frame::Band;
use crate::lighting::{Combine, Fog, Occlusion};
use crate::limits;
use crate::simd::{Floats, Rgba, Row, Rows, Simd, vectorized, vectors};
use crate::texture::Image;

#[derive(Default)]
pub(super) struct FragmentUnits {
    interpolator: Interpolator,
    texture: TextureUnit,
    height: HeightUnit,
    lighting: Box<shade::Scratch>,
    pub(super) lit: [Row; limits::SHADOWS as usize],
    pub(super) gloss: Rows,
    snapshots: Box<Snapshots>,
}

impl FragmentUnits {
    /// Shades the batch, writes it to the band, and empties it.
    #[inline(never)]
    pub(super) fn shade(
        &mut self,
        binned: &Binned,
        placement: &Placement,
        batch: &mut Batch,
        band: &mut Band,
        counters: &mut Counters,
    ) {
        if batch.count == 0 {
            return;
        }
        let (context, program, layout) = (binned.context, placement.program, &placement.layout);
        self.interpolator.bind(layout);
        vectorized!(context.set, |simd| self.interpolator.run(simd, binned, program.route, batch));
        self.color(context, program, layout, batch);
        if let Some(fog) = &program.state.fog {
            vectorized!(context.set, |simd| apply_fog(simd, fog, batch));
        }
        self.snapshots.note(context, Stage::Fogged, batch);
        let shaded = counters.fragments_shaded as usize;
        band.prefetch_below(shaded..shaded + batch.count);
        counters.fragments_shaded += batch.count as u64;
        let is_wide = !band.wide.is_empty();
        let verdicts =
            (is_wide || context.pass.observer.is_some()).then_some(&mut self.snapshots.passed);
        counters.fragments_passed +=
            program.output.write(context.set, &program.tests, batch, band, verdicts);
        if is_wide {
            program.output.write_wide(batch, &self.snapshots.passed, band);
        }
        if let Route::Sorted(_) = program.route {
            a_buffer::write_solid_depths(program.tests.format, batch, band);
        }
        if let Some(observer) = context.pass.observer {
            observer.batch(&Tap {
                binned,
                placement,
                batch,
                snapshots: &self.snapshots,
                lit: &self.lit,
                unoccluded: &self.lighting.unoccluded,
            });
        }
        batch.clear();
    }

    /// From the interpolated values to the surface's own colour.
    #[inline]
    pub(super) fn color(
        &mut self,
        context: &Context,
        program: &Program,
        layout: &Layout,
        batch: &mut Batch,
    ) {
        self.bump(context, program, layout, batch);
        self.light(context, program, layout, batch);
        self.texture(context, program, layout, batch);
        self.snapshots.note(context, Stage::Textured, batch);
        self.add_glints(context, program, layout, batch);
        self.snapshots.note(context, Stage::Reflected, batch);
    }

    fn bump(&mut self, context: &Context, program: &Program, layout: &Layout, batch: &mut Batch) {
        let material = &*program.state.material;
        if context.pass.observer.is_some() {
            self.snapshots.normals.copy_from(&batch.values[Varying::Normal].center);
        }
        if let Some(Lookup { texture: map, .. }) = Map::Normal.lookup(program, layout) {
            bump::apply_normal_map(
                context,
                &mut self.texture,
                map,
                material.normal_strength,
                batch,
            );
        }
        if let Some(map) = &material.height_map {
            self.height.apply(context, &mut self.texture, map, material.height, batch);
        }
    }

    fn light(&mut self, context: &Context, program: &Program, layout: &Layout, batch: &mut Batch) {
        let (set, count) = (context.set, batch.count);
        let is_lit = layout.shading != Shading::Unlit;
        for (shadow, lit) in context.shadows.iter().zip(&mut self.lit).filter(|_| is_lit) {
            vectorized!(set, |simd| shadow.run(
                simd,
                count,
                &batch.values[Varying::Position].center,
                &mut self.texture.texels.center,
                lit
            ));
        }
        if layout.shading == Shading::Phong {
            if let Some(Occlusion { map, strength }) = &program.state.material.occlusion {
                let (reds, scratch) =
                    (&self.texture.data(context, batch, map)[0], &mut self.lighting);
                vectorized!(set, |simd| shade::occlude(simd, count, reds, *strength, scratch));
            }
            vectorized!(set, |simd| shade::light_pixels(
                simd,
                context,
                program,
                layout,
                &self.lit,
                &mut self.lighting,
                batch
            ));
        } else if is_lit && !context.shadows.is_empty() {
            vectorized!(set, |simd| shade::add_shadowed_lights(
                simd, context, program, &self.lit, batch
            ));
        }
    }

    /// Completes `Primary`, which from here on is the fragment's colour, and lays the textures on it.
    fn texture(
        &mut self,
        context: &Context,
        program: &Program,
        layout: &Layout,
        batch: &mut Batch,
    ) {
        let material = &*program.state.material;
        let constant =
            program.illumination.diffuse.clamp(Vec3::ZERO, Vec3::ONE).extend(material.opacity);
        let mut base = match layout.shading {
            Shading::Unlit if !layout.varyings().has(Varying::Primary) => Base::Constant(constant),
            _ if layout.alpha_varies => Base::Rows,
            _ => Base::ConstantAlpha(material.opacity),
        };
        if context.pass.observer.is_some() {
            vectorized!(context.set, |simd| combine(simd, base, None, batch));
            self.snapshots.note(context, Stage::Lit, batch);
        }
        for (texture, mode) in [
            (&material.texture, material.combine),
            (&material.second_texture, material.second_combine),
        ] {
            if let Some(texture) = texture {
                let texels = self.texture.colors(context, batch, texture);
                match base {
                    // Times white, the texels are the colour.
                    Base::Constant(color)
                        if mode == Combine::Modulate && color.truncate() == Vec3::ONE =>
                    {
                        self.texture.hand_over(batch);
                        if color.w != 1.0 {
                            vectorized!(context.set, |simd| fade(simd, color.w, None, batch));
                        }
                    }
                    _ => vectorized!(context.set, |simd| combine(
                        simd,
                        base,
                        Some((mode, texels)),
                        batch
                    )),
                }
                base = Base::Rows;
            }
        }
        if matches!(base, Base::Constant(_))
            || (base != Base::Rows && program.route != Route::Opaque)
        {
            vectorized!(context.set, |simd| combine(simd, base, None, batch));
        }
        if let Some(map) = &material.opacity_map {
            let has_alpha = map.image().is_some_and(Image::has_alpha);
            let opacities = &self.texture.data(context, batch, map)[if has_alpha { 3 } else { 0 }];
            vectorized!(context.set, |simd| fade(simd, 1.0, Some(opacities), batch));
        }
    }

    /// Adds the light that no texture tints: highlights, the environment and mapped emission.
    fn add_glints(
        &mut self,
        context: &Context,
        program: &Program,
        layout: &Layout,
        batch: &mut Batch,
    ) {
        let (set, count, material) = (context.set, batch.count, &*program.state.material);
        let is_lit = layout.shading != Shading::Unlit;
        let gloss = material.specular_map.as_ref().map(|map| {
            self.gloss.copy_from(self.texture.colors(context, batch, map));
            &self.gloss
        });
        let add = |term: &Rows, factor: Vec3, map: Option<&Rows>, color: &mut Rows| {
            vectorized!(set, |simd| add(simd, count, term, factor, map, color));
        };
        if is_lit && program.illumination.shines() {
            let (color, shine) = batch.values.color_and_shine();
            add(shine, Vec3::ONE, gloss, color);
        }
        self.snapshots.note(context, Stage::Highlighted, batch);
        for (map, factor, mask) in [
            (Map::Reflection, Vec3::splat(material.reflectivity), gloss),
            (Map::Refraction, Vec3::splat(material.transmission), None),
            (Map::Emission, material.emission.rgb(), None),
        ] {
            if let Some(lookup) = map.lookup(program, layout) {
                let seen = self.texture.colors(context, batch, lookup);
                add(seen, factor, mask, &mut batch.values[Varying::Primary].center);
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

#[inline(always)]
fn combine<S: Simd>(simd: S, base: Base, texture: Option<(Combine, &Rows)>, batch: &mut Batch) {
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
fn fade<S: Simd>(simd: S, opacity: f32, map: Option<&Row>, batch: &mut Batch) {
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
fn apply_fog<S: Simd>(simd: S, fog: &Fog, batch: &mut Batch) {
    for at in vectors(simd, 0..batch.count) {
        let depth = batch.values[Varying::Position].center[2].get(at).abs();
        let color = &mut batch.values[Varying::Primary].center;
        color.set_vector(at, fog.apply(color.vector(at), depth));
    }
}
