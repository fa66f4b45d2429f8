//! OpenGL's texture units. All are sampled first, since any combiner may read any unit's texel. The
//! combiners then run one after another, a channel at a time.

use glam::Vec4;

use super::depth_texture::{DepthRequest, DepthSampler};
use crate::lighting::{CombineFunction, CombineSource, Combiner, CombinerPart};
use crate::mesh::TEXCOORD_SETS;
use crate::pipeline::command::derived::DerivedState;
use crate::pipeline::command::varying::{Varying, VaryingLayout};
use crate::pipeline::raster::batch::Batch;
use crate::pipeline::state::multitexture::{Channel, MultitextureUnit, UnitTexture};
use crate::simd::{At, Floats, InstructionSet, Rgba, Row, Rows, Simd, Vector, vectorized, vectors};
use crate::texture::{
    ColorSpace, Differentials, Dimensions, Filtering, Request, project_onto_cube,
};

/// The buffers are made when they are first needed.
#[derive(Default)]
pub(crate) struct MultitextureUnits(Option<Box<Buffers>>);

#[derive(Default)]
struct Buffers {
    on_faces: Differentials,
    texels: [Box<Rows>; TEXCOORD_SETS],
    depth_sampler: Box<DepthSampler>,
    constant: Rows,
    /// Only the centres are used. They are boxed like a batch's values, so that the two can be swapped.
    previous: Box<Differentials>,
    result: Box<Differentials>,
    /// Each combiner's result, for an observer.
    snapshots: Vec<Rows>,
}

/// What one unit did for one fragment.
pub(crate) struct UnitSample {
    /// After the division by q.
    pub(crate) coordinates: Vec<f32>,
    pub(crate) filtering: Filtering,
    /// After the swizzle.
    pub(crate) texel: [f32; 4],
    pub(crate) combined: [f32; 4],
}

impl MultitextureUnits {
    /// Replaces the batch's primary colour by the last combiner's result.
    pub(crate) fn run(&mut self, state: &DerivedState, layout: &VaryingLayout, batch: &mut Batch) {
        let Buffers { on_faces, texels, depth_sampler, constant, previous, result, snapshots } =
            &mut **self.0.get_or_insert_default();
        let (set, count) = (state.set, batch.count);
        for (number, (unit, texels)) in state.multitexture.iter().zip(texels.iter_mut()).enumerate()
        {
            let varying = Varying::UnitCoord(number);
            let footprints = &mut batch.values[varying];
            let is_cube = unit.dimensions() == Dimensions::Cube;
            if layout.components(varying) == 4 && !is_cube {
                let has_derivatives = layout.differentiated.has(varying);
                vectorized!(set, |simd| divide_by_q(simd, count, has_derivatives, footprints));
            }
            let request = request_of(unit, number, batch);
            match &unit.texture {
                UnitTexture::Colors(chain, _) => {
                    chain.sample(set, &unit.sampler, request, on_faces, texels)
                }
                UnitTexture::Depths(depths) => {
                    let footprints = flattened(set, unit, request, on_faces);
                    let request =
                        DepthRequest { texture: depths, state: &unit.sampler, footprints, count };
                    depth_sampler.sample(set, request, &mut texels[0]);
                }
            }
            if unit.swizzle != Channel::RGBA {
                vectorized!(set, |simd| swizzle(simd, count, unit.swizzle, texels));
            }
        }
        let primary = &batch.values[Varying::Primary].center;
        snapshots.clear();
        for (number, unit) in state.multitexture.iter().enumerate() {
            let combiner = &unit.combiner;
            if combiner.sources().any(|source| source == CombineSource::Constant) {
                vectorized!(set, |simd| constant.fill(
                    simd,
                    count,
                    combiner.constant.clamp(Vec4::ZERO, Vec4::ONE)
                ));
            }
            let before = if number == 0 { primary } else { &previous.center };
            let sources = Sources { texels, constant, primary, previous: before, count };
            vectorized!(set, |simd| sources.combine(simd, combiner, &mut result.center));
            if state.mode.is_observed() {
                snapshots.push(result.center.clone());
            }
            std::mem::swap(previous, result);
        }
        batch.values.swap(Varying::Primary, previous);
    }

    /// The product of the depth comparisons' results, for a fragment of the last batch.
    pub(crate) fn visibility(&self, units: &[MultitextureUnit], index: usize) -> f32 {
        let texels = self.0.iter().flat_map(|buffers| &buffers.texels).map(Box::as_ref);
        let result = |(unit, texels): (&MultitextureUnit, &Rows)| {
            let UnitTexture::Depths(depths) = &unit.texture else { return None };
            let channel = unit.swizzle.iter().position(|&channel| channel == Channel::Red)?;
            depths.compare.map(|_| texels[channel].0[index])
        };
        units.iter().zip(texels).filter_map(result).product()
    }

    /// What a unit did for each fragment of the batch that has just been observed.
    pub(crate) fn explain(
        &self,
        state: &DerivedState,
        number: usize,
        batch: &Batch,
        indices: impl Iterator<Item = usize>,
    ) -> Option<Vec<UnitSample>> {
        let (buffers, unit) = (self.0.as_ref()?, state.multitexture.get(number)?);
        let request = request_of(unit, number, batch);
        let on_faces = &mut Box::default();
        let footprints = flattened(state.set, unit, request, on_faces);
        let sample = |index| UnitSample {
            coordinates: request.footprints.center.item(index)[..unit.coordinates().into()].into(),
            filtering: match &unit.texture {
                UnitTexture::Colors(chain, _) => {
                    chain.explain(&unit.sampler, Request { footprints, ..request }, index)
                }
                UnitTexture::Depths(texture) => {
                    DepthRequest { texture, state: &unit.sampler, footprints, count: batch.count }
                        .explain(index)
                }
            },
            texel: buffers.texels[number].item(index),
            combined: buffers.snapshots[number].item(index),
        };
        Some(indices.map(sample).collect())
    }
}

fn request_of<'a>(unit: &MultitextureUnit, number: usize, batch: &'a Batch) -> Request<'a> {
    Request {
        footprints: &batch.values[Varying::UnitCoord(number)],
        count: batch.count,
        space: match unit.texture {
            UnitTexture::Colors(_, space) => space,
            UnitTexture::Depths(_) => ColorSpace::Stored,
        },
        pixels: &batch.pixels.0,
        sample: 0,
    }
}

/// The footprints as they are, or for a cube as (s, t, face, q).
fn flattened<'a>(
    set: InstructionSet,
    unit: &MultitextureUnit,
    request: Request<'a>,
    on_faces: &'a mut Differentials,
) -> &'a Differentials {
    if unit.dimensions() != Dimensions::Cube {
        return request.footprints;
    }
    let has_derivatives = unit.sampler.needs_derivatives();
    vectorized!(set, |simd| project_onto_cube(simd, request, has_derivatives, on_faces));
    on_faces.center[3].clone_from(&request.footprints.center[3]);
    on_faces
}

/// Projective texturing. The derivatives follow by the quotient rule.
#[inline(always)]
fn divide_by_q<S: Simd>(simd: S, count: usize, has_derivatives: bool, values: &mut Differentials) {
    for at in vectors(simd, 0..count) {
        let inverse_q = 1.0 / values.center[3].get(at);
        let projected = values.center.vector(at) * inverse_q;
        values.center.set_vector(at, projected);
        for derivatives in values.derivatives.iter_mut().filter(|_| has_derivatives) {
            let derivative = derivatives.rgba(at);
            derivatives.set_vector(at, (derivative.rgb - projected * derivative.alpha) * inverse_q);
        }
    }
}

#[inline(always)]
fn swizzle<S: Simd>(simd: S, count: usize, channels: [Channel; 4], texels: &mut Rows) {
    let [zero, one] = [Floats::splat(simd, 0.0), Floats::splat(simd, 1.0)];
    for at in vectors(simd, 0..count) {
        let Rgba { rgb, alpha } = texels.rgba(at);
        let choices = [rgb.x, rgb.y, rgb.z, alpha, zero, one];
        for (row, channel) in texels.0.iter_mut().zip(channels) {
            row.set(at, choices[channel as usize]);
        }
    }
}

/// The colours that one combiner can read.
struct Sources<'a> {
    texels: &'a [Box<Rows>; TEXCOORD_SETS],
    constant: &'a Rows,
    primary: &'a Rows,
    previous: &'a Rows,
    count: usize,
}

impl Sources<'_> {
    /// The row that an argument reads for one channel of the result.
    #[inline(always)]
    fn row(&self, part: &CombinerPart, argument: usize, channel: usize) -> &Row {
        let argument = part.arguments[argument];
        let rows = match argument.source {
            CombineSource::Texel(unit) => &self.texels[unit % TEXCOORD_SETS],
            CombineSource::Constant => self.constant,
            CombineSource::Primary => self.primary,
            CombineSource::Previous => self.previous,
        };
        &rows[argument.operand.channel(channel)]
    }

    #[inline(always)]
    fn value<S: Simd>(
        &self,
        part: &CombinerPart,
        argument: usize,
        channel: usize,
        at: At<S>,
    ) -> Floats<S> {
        part.arguments[argument].operand.apply(self.row(part, argument, channel).get(at))
    }

    #[inline(always)]
    fn vector<S: Simd>(&self, part: &CombinerPart, argument: usize, at: At<S>) -> Vector<S> {
        Vector {
            x: self.value(part, argument, 0, at),
            y: self.value(part, argument, 1, at),
            z: self.value(part, argument, 2, at),
        }
    }

    #[inline(always)]
    fn combine<S: Simd>(&self, simd: S, combiner: &Combiner, result: &mut Rows) {
        let Combiner { rgb, alpha, .. } = combiner;
        for (channel, row) in result.0.iter_mut().enumerate() {
            let part =
                if channel < 3 || rgb.function == CombineFunction::Dot3Rgba { rgb } else { alpha };
            // The commonest functions get a loop of their own, with no decision in it.
            match part.function {
                function if function.is_dot3() => self.dot3(simd, part, row),
                CombineFunction::Replace => {
                    self.channel(simd, CombineFunction::Replace, part, channel, row)
                }
                CombineFunction::Modulate => {
                    self.channel(simd, CombineFunction::Modulate, part, channel, row)
                }
                function => self.channel(simd, function, part, channel, row),
            }
        }
    }

    #[inline(always)]
    fn channel<S: Simd>(
        &self,
        simd: S,
        function: CombineFunction,
        part: &CombinerPart,
        channel: usize,
        result: &mut Row,
    ) {
        let [a, b, c] =
            [self.row(part, 0, channel), self.row(part, 1, channel), self.row(part, 2, channel)];
        let [first, second, third] = part.arguments.map(|argument| argument.operand);
        let scale = part.scale;
        for at in vectors(simd, 0..self.count) {
            let arguments =
                [first.apply(a.get(at)), second.apply(b.get(at)), third.apply(c.get(at))];
            result.set(at, (function.apply(arguments) * scale).saturate());
        }
    }

    #[inline(always)]
    fn dot3<S: Simd>(&self, simd: S, part: &CombinerPart, result: &mut Row) {
        for at in vectors(simd, 0..self.count) {
            let product = CombineFunction::dot3(self.vector(part, 0, at), self.vector(part, 1, at));
            result.set(at, (product * part.scale).saturate());
        }
    }
}
