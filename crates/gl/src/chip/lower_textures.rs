//! Lowering the texture units: each that is enabled and complete becomes a sampler, a texgen and a combiner.

use edgewalk::Rectangle;
use edgewalk::glam::{Mat4, Vec3};
use edgewalk::registers::*;

use crate::context::Context;
use crate::images::format::Base;
use crate::limits;
use crate::objects::texture_shape::TextureTarget;
use crate::state::capability::Capability;
use crate::state::current::Attribute;
use crate::state::texturing::{Combine, Source, TexGenMode, TextureFunction, TextureUnit};
use crate::values::enums::Unit;
use crate::values::error::Result;
use crate::values::scalar::limited;

/// A unit that is in use, before its combiner is known.
struct Sampled {
    unit: Unit,
    texture: UnitTexture,
    sampler: SamplerState,
    swizzle: [Channel; 4],
    base: Base,
    /// From its coordinates to those from 0 to 1.
    scale: Vec3,
}

impl Context {
    /// The enabled units, and what `texgen` makes of each.
    pub(super) fn lower_textures(
        &mut self,
        texgen: fn(&Self, Unit) -> VertexTexGen,
    ) -> Result<(MultitextureBlock, Vec<VertexTexGen>)> {
        let mut sampled = Vec::new();
        for unit in Unit::all() {
            if let Some(target) = self.state.texturing.units[unit.index()].target() {
                sampled.extend(self.sampled(unit, target)?);
            }
        }
        let names = Vec::from_iter(sampled.iter().map(|sampled| sampled.unit));
        let lower =
            |(own, Sampled { unit, texture, sampler, swizzle, base, scale }): (usize, Sampled)| {
                let mut texgen = texgen(self, unit);
                if scale != Vec3::ONE {
                    texgen.matrix = Mat4::from_scale(scale) * texgen.matrix;
                }
                let combiner =
                    combiner(&self.state.texturing.units[unit.index()], base, own, &names);
                (MultitextureUnit { texture, sampler, swizzle, combiner }, texgen)
            };
        Ok(sampled.into_iter().enumerate().map(lower).unzip())
    }

    /// `None` if the texture is not complete, which turns the unit off.
    fn sampled(&mut self, unit: Unit, target: TextureTarget) -> Result<Option<Sampled>> {
        let handle = self.texture_of(unit, target).clone();
        let mut texture = handle.lock();
        self.queue.submit_draws_into(texture.surfaces())?;
        let settings = &self.state.texturing.units[unit.index()];
        let sampling = self.sampling_of(unit, &texture);
        let Some((levels, (_, shape))) = texture
            .complete_levels(sampling.is_mipmapped())
            .ok()
            .zip(texture.mipmap_shapes().next())
        else {
            return Ok(None);
        };
        let bias = sampling.state.lod_bias + settings.lod_bias;
        let sampler = SamplerState {
            lod_bias: limited(bias, -limits::LOD_BIAS, limits::LOD_BIAS),
            ..sampling.state
        };
        let is_seamless = self.state.has(Capability::TextureCubeMapSeamless);
        let sampled = if shape.format.base.has_depth() {
            let Rectangle { width, height, .. } = self.state.viewport.rectangle;
            let is_nearest = [sampler.min, sampler.mag] == [TexelFilter::Nearest; 2];
            let lookups = width as usize * height as usize * if is_nearest { 1 } else { 4 };
            let images = texture
                .sampled_surfaces(levels)
                .map(|surface| self.queue.depth_image(surface, lookups));
            UnitTexture::Depths(DepthLevels {
                dimensions: target.dimensions(),
                levels: images.filter_map(Result::transpose).collect::<Result<_>>()?,
                has_border: shape.border[0] > 0,
                compare: sampling.comparison(),
            })
        } else {
            let (colors, new_bytes) = texture.for_chip(levels, &shape, &sampling, is_seamless)?;
            self.queue.note_held(new_bytes);
            colors
        };
        let [width, height, _] = shape.size.map(|side| side as f32);
        Ok(Some(Sampled {
            unit,
            texture: sampled,
            sampler,
            swizzle: texture.swizzle(&shape),
            base: if shape.format.base.has_depth() {
                texture.parameters.depth_mode
            } else {
                shape.format.base
            },
            scale: if target == TextureTarget::Rectangle {
                Vec3::new(width, height, 1.0).recip()
            } else {
                Vec3::ONE
            },
        }))
    }

    /// A unit's coordinates at a primitive's vertices.
    pub(super) fn vertex_texgen(&self, unit: Unit) -> VertexTexGen {
        let TextureUnit { enabled, texgens, .. } = &self.state.texturing.units[unit.index()];
        let source = |axis: usize| match texgens[axis].mode {
            _ if !enabled.texgens[axis] => CoordinateSource::Attribute,
            TexGenMode::ObjectLinear => CoordinateSource::ObjectLinear(texgens[axis].object_plane),
            TexGenMode::EyeLinear => CoordinateSource::EyeLinear(texgens[axis].eye_plane),
            TexGenMode::SphereMap => CoordinateSource::SphereMap,
            TexGenMode::Reflection => CoordinateSource::Reflection,
            TexGenMode::Normal => CoordinateSource::Normal,
        };
        VertexTexGen {
            set: unit.index(),
            current: self.state.current[Attribute::TexCoord(unit)],
            sources: std::array::from_fn(source),
            matrix: self.matrices.texture[unit.index()].top,
        }
    }

    /// The same for a pixel rectangle, all of which has those of the raster position.
    pub(super) fn raster_texgen(&self, unit: Unit) -> VertexTexGen {
        VertexTexGen {
            set: unit.index(),
            current: self.state.raster_position.vertex.texcoords[unit.index()],
            sources: [CoordinateSource::Attribute; 4],
            matrix: Mat4::IDENTITY,
        }
    }
}

/// `own` is the unit's index among the `used` ones.
fn combiner(unit: &TextureUnit, base: Base, own: usize, used: &[Unit]) -> Combiner {
    let [rgb, alpha] = if unit.function == TextureFunction::Combine {
        unit.combine
    } else {
        fixed_function(unit.function, base)
    };
    let lower = |given: Combine| {
        let mut arguments =
            [Argument { source: CombineSource::Previous, operand: Operand::Color }; 3];
        for (index, argument) in arguments.iter_mut().enumerate().take(given.function.arity()) {
            let source = match given.sources[index] {
                Source::OwnTexture => CombineSource::Texel(own),
                Source::TextureOf(other) => {
                    CombineSource::Texel(used.iter().position(|&used| used == other)?)
                }
                Source::Constant => CombineSource::Constant,
                Source::Primary => CombineSource::Primary,
                Source::Previous => CombineSource::Previous,
            };
            *argument = Argument { source, operand: given.operands[index] };
        }
        Some(CombinerPart { function: given.function, arguments, scale: given.scale })
    };
    // A unit that reads one which is off does nothing (section 3.8.13).
    let unchanged = CombinerPart::copying(CombineSource::Previous);
    let (rgb, alpha) = lower(rgb).zip(lower(alpha)).unwrap_or((unchanged, unchanged));
    Combiner { rgb, alpha, constant: unit.color }
}

/// Tables 3.22 and 3.23, as the combiners of RGB and of alpha.
fn fixed_function(function: TextureFunction, base: Base) -> [Combine; 2] {
    use CombineFunction::{Add, Interpolate, Modulate, Replace};
    use Source::{Constant, OwnTexture, Previous};
    let of = |function, sources, last| Combine {
        function,
        sources,
        operands: [Operand::Color, Operand::Color, last],
        scale: 1.0,
    };
    let unchanged = of(Replace, [Previous; 3], Operand::Color);
    let with_texel = |function| of(function, [OwnTexture, Previous, Previous], Operand::Color);
    let applied = match function {
        TextureFunction::Replace => with_texel(Replace),
        TextureFunction::Add => with_texel(Add),
        TextureFunction::Decal => {
            of(Interpolate, [OwnTexture, Previous, OwnTexture], Operand::Alpha)
        }
        TextureFunction::Blend => of(Interpolate, [Constant, Previous, OwnTexture], Operand::Color),
        TextureFunction::Modulate | TextureFunction::Combine => with_texel(Modulate),
    };
    let alpha = match function {
        TextureFunction::Decal => unchanged,
        _ if base == Base::Intensity => applied,
        _ if !base.has_alpha() => unchanged,
        TextureFunction::Replace => applied,
        _ => with_texel(Modulate),
    };
    [if base == Base::Alpha { unchanged } else { applied }, alpha]
}
