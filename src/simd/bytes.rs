//! Colours to and from pixels of four bytes.
#![allow(unsafe_code, reason = "the saturating conversion is an intrinsic")]

#[cfg(target_arch = "x86_64")]
use fearless_simd::{Simd as _, prelude::*};

use super::floats::Floats;
use super::ints::Ints;
use super::vector::{Rgba, Vector};
use super::width::Simd;

impl<S: Simd> Rgba<S> {
    /// From four bytes, red lowest.
    #[inline(always)]
    pub(crate) fn unpack(pixels: Ints<S>) -> Self {
        const LEVEL: f32 = 1.0 / 255.0;
        let rgb = Vector {
            x: (pixels & 0xFF).to_floats(),
            y: ((pixels >> 8) & 0xFF).to_floats(),
            z: ((pixels >> 16) & 0xFF).to_floats(),
        };
        Self { rgb: rgb * LEVEL, alpha: pixels.shift_down(24).to_floats() * LEVEL }
    }

    /// Clamps, and rounds to the nearest of 256 levels.
    #[inline(always)]
    pub(crate) fn pack(self) -> Ints<S> {
        #[cfg(target_arch = "x86_64")]
        if let (simd, level) = (self.alpha.simd(), self.alpha.simd().set().level())
            && level.as_avx2().is_some()
            && level.as_avx512().is_none()
        {
            let top = Floats::splat(simd, 255.0);
            let (Vector { x, y, z }, alpha) = (self.rgb * top, self.alpha * top);
            // In this order, a NaN stays one.
            let [red, green, blue, alpha] =
                [top.min(x).0, top.min(y).0, top.min(z).0, top.min(alpha).0];
            let [pixels] = Ints::by_register(
                simd,
                #[inline(always)]
                |part| {
                    let channels = [
                        &red.as_slice()[part.clone()],
                        &green.as_slice()[part.clone()],
                        &blue.as_slice()[part.clone()],
                        &alpha.as_slice()[part],
                    ];
                    // SAFETY: the token proves AVX2.
                    [unsafe { super::x86::pack_8(channels) }]
                },
            );
            return pixels;
        }
        (byte(self.rgb.x) & 0xFF)
            | (byte(self.rgb.y) << 8)
            | (byte(self.rgb.z) << 16)
            | (byte(self.alpha) << 24)
    }
}

#[inline(always)]
fn byte<S: Simd>(value: Floats<S>) -> Ints<S> {
    // Adding 2^23 leaves no room for a fraction, so the float's low bits become the rounded level.
    (value.saturate() * 255.0 + (1 << 23) as f32).to_bits()
}
