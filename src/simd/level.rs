//! Which instruction set runs the units.

use std::fmt;

use fearless_simd::{Level, Simd as _};

use super::width::Simd;
use crate::error::{Error, Result};

/// A vector instruction set. The choice changes the speed, never the picture.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Deserialize, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum SimdLevel {
    /// The widest that this CPU has.
    #[default]
    Auto,
    /// Plain Rust, for any CPU.
    Scalar,
    /// SSE4.2: four lanes.
    Sse4,
    /// AVX2: eight lanes.
    Avx2,
    /// AVX-512 as on Ice Lake and Zen 4: sixteen lanes.
    Avx512,
    /// Arm NEON: four lanes.
    Neon,
    /// WebAssembly's SIMD: four lanes.
    Simd128,
}

impl SimdLevel {
    /// The levels that this CPU has, narrowest first.
    pub fn available() -> Vec<Self> {
        [Self::Scalar, Self::Sse4, Self::Neon, Self::Simd128, Self::Avx2, Self::Avx512]
            .into_iter()
            .filter(|&level| InstructionSet::detect(level).is_some())
            .collect()
    }
}

impl fmt::Display for SimdLevel {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&format!("{self:?}").to_lowercase())
    }
}

/// A token which proves that the CPU has an instruction set.
#[derive(Clone, Copy, Debug)]
pub(crate) enum InstructionSet {
    /// A browser that can load a module with SIMD has no use for it, and it would lengthen the build.
    #[cfg(not(target_feature = "simd128"))]
    Scalar(fearless_simd::Fallback),
    #[cfg(target_arch = "x86_64")]
    Sse4(fearless_simd::Sse4_2),
    #[cfg(target_arch = "x86_64")]
    Avx2(fearless_simd::Avx2),
    #[cfg(target_arch = "x86_64")]
    Avx512(fearless_simd::Avx512),
    #[cfg(target_arch = "aarch64")]
    Neon(fearless_simd::Neon),
    #[cfg(target_feature = "simd128")]
    Simd128(fearless_simd::WasmSimd128),
}

impl InstructionSet {
    pub(crate) fn new(level: SimdLevel) -> Result<Self> {
        Self::detect(level).ok_or_else(|| {
            let names: Vec<_> = SimdLevel::available().iter().map(SimdLevel::to_string).collect();
            Error::Unavailable(format!("this CPU lacks {level}; it has {}", names.join(", ")))
        })
    }

    pub(crate) fn widest() -> Self {
        [
            SimdLevel::Avx512,
            SimdLevel::Avx2,
            SimdLevel::Sse4,
            SimdLevel::Neon,
            SimdLevel::Simd128,
            SimdLevel::Scalar,
        ]
        .into_iter()
        .find_map(Self::detect)
        .expect("only a build that always has SIMD lacks the scalar level")
    }

    fn detect(level: SimdLevel) -> Option<Self> {
        match level {
            SimdLevel::Auto => Some(Self::widest()),
            #[cfg(not(target_feature = "simd128"))]
            SimdLevel::Scalar => Some(Self::Scalar(fearless_simd::Fallback::new())),
            #[cfg(target_arch = "x86_64")]
            SimdLevel::Sse4 => Level::new().as_sse4_2().map(Self::Sse4),
            #[cfg(target_arch = "x86_64")]
            SimdLevel::Avx2 => Level::new().as_avx2().map(Self::Avx2),
            #[cfg(target_arch = "x86_64")]
            SimdLevel::Avx512 => Level::new().as_avx512().map(Self::Avx512),
            #[cfg(target_arch = "aarch64")]
            SimdLevel::Neon => Level::new().as_neon().map(Self::Neon),
            #[cfg(target_feature = "simd128")]
            SimdLevel::Simd128 => Level::new().as_wasm_simd128().map(Self::Simd128),
            _ => None,
        }
    }

    pub(crate) fn level(self) -> SimdLevel {
        match self {
            #[cfg(not(target_feature = "simd128"))]
            Self::Scalar(_) => SimdLevel::Scalar,
            #[cfg(target_arch = "x86_64")]
            Self::Sse4(_) => SimdLevel::Sse4,
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(_) => SimdLevel::Avx2,
            #[cfg(target_arch = "x86_64")]
            Self::Avx512(_) => SimdLevel::Avx512,
            #[cfg(target_arch = "aarch64")]
            Self::Neon(_) => SimdLevel::Neon,
            #[cfg(target_feature = "simd128")]
            Self::Simd128(_) => SimdLevel::Simd128,
        }
    }

    /// Every set that this CPU has.
    #[cfg(test)]
    pub(crate) fn all() -> Vec<Self> {
        SimdLevel::available().into_iter().filter_map(Self::detect).collect()
    }
}

/// Runs `unit` with the token's instructions enabled. It stays out of line because the compiler's
/// time grows much faster than the size of a function.
#[inline(never)]
pub(crate) fn enter<S: Simd, R>(simd: S, unit: impl FnOnce() -> R) -> R {
    simd.set().vectorize(unit)
}

/// `vectorized!(set, |simd| unit(simd, ...))` runs a unit on the chosen instruction set.
macro_rules! vectorized {
    ($set:expr, |$simd:pat_param| $unit:expr) => {{
        use $crate::simd::{InstructionSet as Set, enter};
        match $set {
            #[cfg(not(target_feature = "simd128"))]
            Set::Scalar(token @ $simd) => enter(
                token,
                #[inline(always)]
                || $unit,
            ),
            #[cfg(target_arch = "x86_64")]
            Set::Sse4(token @ $simd) => enter(
                token,
                #[inline(always)]
                || $unit,
            ),
            #[cfg(target_arch = "x86_64")]
            Set::Avx2(token @ $simd) => enter(
                token,
                #[inline(always)]
                || $unit,
            ),
            #[cfg(target_arch = "x86_64")]
            Set::Avx512(token @ $simd) => enter(
                token,
                #[inline(always)]
                || $unit,
            ),
            #[cfg(target_arch = "aarch64")]
            Set::Neon(token @ $simd) => enter(
                token,
                #[inline(always)]
                || $unit,
            ),
            #[cfg(target_feature = "simd128")]
            Set::Simd128(token @ $simd) => enter(
                token,
                #[inline(always)]
                || $unit,
            ),
        }
    }};
}
pub(crate) use vectorized;
