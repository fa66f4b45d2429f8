//! The trilinear filter over a whole batch, with the formulas of [`mipmap`](super::mipmap).
//!
//! It takes three passes: LODs, addresses and texels. Each is a loop of its own, since the CPU
//! overlaps the iterations of a short loop, and not of a long one. The passes stage their results
//! in the rows where the colour will go.

use super::bilinear::{QuadAddress, WEIGHT_ONE};
use super::footprint::Request;
use super::mipmap::{AddressPair, to_fixed_lod};
use super::pyramid::MipLevel;
use super::sampler::Sampler;
use crate::simd::{At, InstructionSet, Ints, Rows, Simd, vectorized, vectors};

/// The row of the LODs, in 256ths.
pub(super) const LOD: usize = 0;
/// The rows of the indices in the finer and in the coarser level.
const FINE: usize = 1;
const COARSE: usize = 2;
/// The row of the four bilinear weights, a byte each. The finer level's are in the upper half.
const WEIGHTS: usize = 3;

// Each weight must fit in its byte.
const _: () = assert!(WEIGHT_ONE == 1 << u8::BITS);

/// What the levels of a batch have in common.
#[derive(Clone, Copy)]
pub(super) struct LodSummary {
    /// The finer of the two, if it is the same for all.
    shared: Option<i32>,
    /// Whether the coarser level has any weight.
    is_blended: bool,
}

#[inline(always)]
pub(super) fn compute_lods<S: Simd>(
    simd: S,
    sampler: Sampler,
    request: Request,
    texels: &mut Rows,
) -> LodSummary {
    for at in vectors(simd, 0..request.count) {
        texels[LOD].set_ints(at, to_fixed_lod(sampler.level_of_detail(&request, at)));
    }
    summarize_lods(simd, request, texels)
}

/// Of the LODs that have been staged.
#[inline(always)]
pub(super) fn summarize_lods<S: Simd>(simd: S, request: Request, texels: &mut Rows) -> LodSummary {
    let levels = &mut texels[LOD];
    // The lanes past the last pixel hold garbage, which must not count as a difference.
    let first = levels.ints(At { simd, index: 0 }).first();
    levels.set_ints(At { simd, index: request.count }, Ints::splat(simd, first));
    let mut differences = Ints::splat(simd, 0);
    for at in vectors(simd, 0..request.count) {
        differences = differences | (levels.ints(at) ^ (first & !0xFF));
    }
    LodSummary {
        shared: (!(differences >> 8).is_set_anywhere()).then_some(first >> 8),
        is_blended: (differences & 0xFF).is_set_anywhere(),
    }
}

/// The second and third pass.
pub(super) fn filter_staged(
    set: InstructionSet,
    sampler: Sampler,
    levels: LodSummary,
    request: Request,
    texels: &mut Rows,
) {
    macro_rules! address_with {
        ($sampler:expr) => {
            vectorized!(set, |simd| address_all(simd.paired(), $sampler, levels, request, texels))
        };
    }
    match sampler.is_flat_and_repeating() {
        true => address_with!(sampler.flat_and_repeating()),
        false => address_with!(sampler),
    }
    vectorized!(set, |simd| fetch_all(simd, sampler, request.count, texels));
}

#[inline(always)]
fn address_all<S: Simd>(
    simd: S,
    sampler: Sampler,
    levels: LodSummary,
    request: Request,
    texels: &mut Rows,
) {
    for row in FINE..=if levels.is_blended { COARSE } else { FINE } {
        if let Some(finer) = levels.shared {
            let level = level_of(&sampler, row, Ints::splat(simd, finer));
            for at in vectors(simd, 0..request.count) {
                stage_address(&sampler, &level, &request, row, at, texels);
            }
        } else {
            for at in vectors(simd, 0..request.count) {
                let level = level_of(&sampler, row, texels[LOD].ints(at) >> 8);
                stage_address(&sampler, &level, &request, row, at, texels);
            }
        }
    }
}

#[inline(always)]
fn level_of<S: Simd>(sampler: &Sampler, row: usize, finer: Ints<S>) -> MipLevel<S> {
    sampler.pyramid.level(if row == FINE { finer } else { sampler.coarser(finer) })
}

#[inline(always)]
fn stage_address<S: Simd>(
    sampler: &Sampler,
    level: &MipLevel<S>,
    request: &Request,
    row: usize,
    at: At<S>,
    texels: &mut Rows,
) {
    let address = sampler.address(level, &sampler.center(request, at));
    let weights = address.weights[0] | (address.weights[1] << 8);
    let weights = if row == FINE { weights << 16 } else { texels[WEIGHTS].ints(at) | weights };
    texels[WEIGHTS].set_ints(at, weights);
    texels[row].set_ints(at, address.index);
    sampler.prefetch(&texels[row], at);
}

#[inline(always)]
fn staged_addresses<S: Simd>(at: At<S>, texels: &Rows) -> AddressPair<S> {
    let weights = texels[WEIGHTS].ints(at);
    AddressPair {
        level: texels[LOD].ints(at),
        fine: QuadAddress {
            index: texels[FINE].ints(at),
            weights: [(weights >> 16) & 0xFF, weights.shift_down(24)],
        },
        coarse: QuadAddress {
            index: texels[COARSE].ints(at),
            weights: [weights & 0xFF, (weights >> 8) & 0xFF],
        },
    }
}

#[inline(always)]
fn fetch_all<S: Simd>(simd: S, sampler: Sampler, count: usize, texels: &mut Rows) {
    let (fine_drift, coarse_drift) = (texels[FINE].drift(), texels[COARSE].drift());
    for at in vectors(simd, 0..count) {
        let blended = staged_addresses(at, texels).filter(
            sampler.fetch_quads(&mut texels[FINE], at, fine_drift),
            #[inline(always)]
            || sampler.fetch_quads(&mut texels[COARSE], at, coarse_drift),
        );
        texels.set_rgba(at, blended.to_color());
    }
}
