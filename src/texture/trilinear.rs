//! The trilinear filter over a whole batch, with the formulas of [`mipmap`](super::mipmap).
//!
//! It takes three steps: levels, addresses, texels. Each is a loop of its own, since the CPU overlaps
//! the rounds of a short loop, and not of a long one. They leave their results where the colour will go.

use super::Request;
use super::bilinear::Address;
use super::mipmap::{AddressPair, in_256ths};
use super::pyramid::Level;
use super::sampler::Sampler;
use crate::simd::{At, Ints, Rows, Simd, vectors};

/// The row of the levels, in 256ths.
const LEVEL: usize = 0;
/// The rows of the indices in the finer and in the coarser level.
const FINE: usize = 1;
const COARSE: usize = 2;
/// The row of the four shares, a byte each. The finer level's are in the upper half.
const SHARES: usize = 3;

/// What the levels of a batch have in common.
#[derive(Clone, Copy)]
pub(super) struct Levels {
    /// The finer of the two, if it is the same for all.
    shared: Option<i32>,
    /// Whether the coarser has any share.
    is_blended: bool,
}

#[inline(always)]
pub(super) fn find_levels<S: Simd>(
    simd: S,
    sampler: Sampler,
    request: Request,
    texels: &mut Rows,
) -> Levels {
    let levels = &mut texels[LEVEL];
    for at in vectors(simd, 0..request.count) {
        levels.set_ints(at, in_256ths(sampler.level_of_detail(&request, at)));
    }
    // The lanes past the last pixel hold leftovers, which must not count as a difference.
    let first = levels.ints(At { simd, index: 0 }).first();
    levels.set_ints(At { simd, index: request.count }, Ints::splat(simd, first));
    let mut differences = Ints::splat(simd, 0);
    for at in vectors(simd, 0..request.count) {
        differences = differences | (levels.ints(at) ^ (first & !0xFF));
    }
    Levels {
        shared: (!(differences >> 8).is_set_anywhere()).then_some(first >> 8),
        is_blended: (differences & 0xFF).is_set_anywhere(),
    }
}

#[inline(always)]
pub(super) fn address_all<S: Simd>(
    simd: S,
    sampler: Sampler,
    levels: Levels,
    request: Request,
    texels: &mut Rows,
) {
    for row in FINE..=if levels.is_blended { COARSE } else { FINE } {
        if let Some(finer) = levels.shared {
            let level = level_of(&sampler, row, Ints::splat(simd, finer));
            for at in vectors(simd, 0..request.count) {
                park_address(&sampler, &level, &request, row, at, texels);
            }
        } else {
            for at in vectors(simd, 0..request.count) {
                let level = level_of(&sampler, row, texels[LEVEL].ints(at) >> 8);
                park_address(&sampler, &level, &request, row, at, texels);
            }
        }
    }
}

#[inline(always)]
fn level_of<S: Simd>(sampler: &Sampler, row: usize, finer: Ints<S>) -> Level<S> {
    sampler.pyramid.level(if row == FINE { finer } else { sampler.coarser(finer) })
}

#[inline(always)]
fn park_address<S: Simd>(
    sampler: &Sampler,
    level: &Level<S>,
    request: &Request,
    row: usize,
    at: At<S>,
    texels: &mut Rows,
) {
    let address = sampler.address(level, &sampler.center(request, at));
    let shares = address.shares[0] | (address.shares[1] << 8);
    let shares = if row == FINE { shares << 16 } else { texels[SHARES].ints(at) | shares };
    texels[SHARES].set_ints(at, shares);
    texels[row].set_ints(at, address.index);
    sampler.prefetch(&texels[row], at);
}

#[inline(always)]
fn parked<S: Simd>(at: At<S>, texels: &Rows) -> AddressPair<S> {
    let shares = texels[SHARES].ints(at);
    AddressPair {
        level: texels[LEVEL].ints(at),
        fine: Address {
            index: texels[FINE].ints(at),
            shares: [(shares >> 16) & 0xFF, shares.shift_down(24)],
        },
        coarse: Address {
            index: texels[COARSE].ints(at),
            shares: [shares & 0xFF, (shares >> 8) & 0xFF],
        },
    }
}

#[inline(always)]
pub(super) fn fetch_all<S: Simd>(simd: S, sampler: Sampler, count: usize, texels: &mut Rows) {
    let (fine_drift, coarse_drift) = (texels[FINE].drift(), texels[COARSE].drift());
    for at in vectors(simd, 0..count) {
        let blended = parked(at, texels).weigh(
            sampler.parked_quads(&mut texels[FINE], at, fine_drift),
            #[inline(always)]
            || sampler.parked_quads(&mut texels[COARSE], at, coarse_drift),
        );
        texels.set_rgba(at, blended.to_color());
    }
}
