//! Logarithms, powers and angles from `+ - * /` alone, so that they round alike everywhere.
//!
//! Each function reduces its argument to a short interval and evaluates a polynomial that
//! interpolates the true function at the Chebyshev nodes there. The relative error is about 1e-5,
//! against the 4e-3 of one colour level.

use super::floats::Floats;
use super::width::Simd;

impl<S: Simd> Floats<S> {
    /// Horner's rule. The coefficients start with the constant.
    #[inline(always)]
    fn polynomial<const N: usize>(self, coefficients: [f32; N]) -> Self {
        let mut sum = Self::splat(self.simd(), coefficients[N - 1]);
        for index in (0..N - 1).rev() {
            sum = sum * self + coefficients[index];
        }
        sum
    }

    /// Exact at powers of two. Zero, negative values and NaN give -126.
    #[inline(always)]
    pub(crate) fn log2(self) -> Self {
        // Splitting at the root of a half centres the mantissa on 1, where highlights need precision.
        const SPLIT: i32 = std::f32::consts::FRAC_1_SQRT_2.to_bits() as i32;
        let bits = self.max(f32::MIN_POSITIVE).to_bits() - SPLIT;
        let offset = ((bits & 0x007F_FFFF) + SPLIT).as_float_bits() - 1.0;
        let series = [1.4427004, -0.72119576, 0.47992557, -0.36692578, 0.3168982, -0.20228927];
        (bits >> 23).to_floats() + offset * offset.polynomial(series)
    }

    /// Exact at integers. The result stays within 2^-60 and 2^60: products of it then do not become
    /// subnormal, which is slow.
    #[inline(always)]
    pub(crate) fn exp2(self) -> Self {
        let exponent = self.clamp(-60.0, 60.0);
        let whole = exponent.round();
        let rest = exponent - whole;
        let mantissa =
            1.0 + rest * rest.polynomial([0.69313675, 0.2402253, 0.055838283, 0.009656711]);
        (mantissa.to_bits() + (whole.to_ints() << 23)).as_float_bits()
    }

    /// For a positive base.
    #[inline(always)]
    pub(crate) fn pow(self, exponent: f32) -> Self {
        (self.log2() * exponent).exp2()
    }

    /// The sine of an angle given in whole turns.
    #[inline(always)]
    pub(crate) fn sine_of_turns(self) -> Self {
        // Folded into the quarter turn either side of zero.
        let folded = ((self - 0.25).fraction() - 0.5).abs() - 0.25;
        folded * (folded * folded).polynomial([6.2831807, -41.339245, 81.408005, -71.60768])
    }

    /// The angle of the point (`x`, `y`) in turns, from -1/2 to 1/2.
    #[inline(always)]
    pub(crate) fn turns_of(x: Self, y: Self) -> Self {
        let slope = x.abs().min(y.abs()) / x.abs().max(y.abs()).max(f32::MIN_POSITIVE);
        let series = [0.9999948, -0.33295712, 0.1953466, -0.12044858, 0.056589983, -0.013130382];
        let octant = slope * (slope * slope).polynomial(series) * (1.0 / std::f32::consts::TAU);
        let quadrant = y.abs().above(x.abs()).select(0.25 - octant, octant);
        let half = x.below(0.0).select(0.5 - quadrant, quadrant);
        y.below(0.0).select(-half, half)
    }

    /// Hermite's cubic, which rises from 0 to 1 with no slope at either end.
    #[inline(always)]
    pub(crate) fn smoothstep(self) -> Self {
        self * self * (3.0 - 2.0 * self)
    }
}
