//! Compositing one image over another.
//!
//! Each mode computes a matte for the upper image. The matted image is then composited with the
//! Porter–Duff *over* operator, which for premultiplied colours is
//! `upper + lower * (1 - upper's alpha)`.

use super::Frame;
use crate::color::Color;
use crate::error::{Result, require};
use crate::setters::setters;
use crate::simd::{Floats, InstructionSet, Ints, Rgba, Simd, lanes, vectorized};

/// How the upper image is keyed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum CompositeMode {
    /// No key: plain Porter–Duff *over*.
    #[default]
    Over,
    /// A colour key that makes pure black transparent.
    NotBlack,
    /// A chroma key (green screen), which makes colours near the key transparent.
    ChromaKey,
}

/// The settings for compositing two images.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Composite {
    /// The keying mode.
    pub mode: CompositeMode,
    /// The key colour that chroma keying removes, as a stored (gamma-encoded) value. Pure green by
    /// default.
    pub key: Color,
    /// Colours up to this far from the key in the RGB cube are removed. 0.3 by default.
    pub tolerance: f32,
    /// The distance beyond `tolerance` over which the matte ramps up to opaque. 0.1 by default.
    pub softness: f32,
}

setters!(Composite { with_key => key: Color, with_tolerance => tolerance: f32, with_softness => softness: f32 });

impl From<CompositeMode> for Composite {
    fn from(mode: CompositeMode) -> Self {
        Self { mode, key: Color::new(0.0, 1.0, 0.0), tolerance: 0.3, softness: 0.1 }
    }
}

impl Composite {
    pub(crate) fn validate(&self) -> Result<()> {
        require!(
            self.tolerance >= 0.0 && self.softness >= 0.0,
            "`tolerance` and `softness` must not be negative"
        );
        Ok(())
    }

    #[inline(always)]
    fn matte<S: Simd>(&self, upper: Rgba<S>) -> Floats<S> {
        match self.mode {
            CompositeMode::Over => Floats::splat(upper.alpha.simd(), 1.0),
            CompositeMode::NotBlack => upper.rgb.dot(upper.rgb).above(0.0).select(1.0, 0.0),
            CompositeMode::ChromaKey => {
                let distance = (upper.rgb * (1.0 / upper.alpha) - self.key.rgb()).length();
                ((distance - self.tolerance) / self.softness.max(1e-4)).saturate()
            }
        }
    }

    #[inline(always)]
    fn apply<S: Simd>(&self, simd: S, upper: &Frame, lower: &mut Frame) {
        let upper_space = upper.space;
        let space = lower.space;
        let uppers = &*upper.colors;
        let lowers = &mut *lower.colors;
        for start in (0..lowers.len()).step_by(lanes::<S>()) {
            let upper = Rgba::unpack(Ints::load(simd, uppers, start));
            let lower = Rgba::unpack(Ints::load(simd, lowers, start));
            let matte = self.matte(upper);
            let transmittance = 1.0 - upper.alpha * matte;
            let rgb = space.encode(
                upper_space.decode(upper.rgb) * matte + space.decode(lower.rgb) * transmittance,
            );
            Rgba { rgb, alpha: upper.alpha * matte + lower.alpha * transmittance }
                .pack()
                .store(lowers, start);
        }
    }

    pub(crate) fn run(&self, set: InstructionSet, upper: &Frame, lower: &mut Frame) -> Result<()> {
        self.validate()?;
        require!(
            upper.size() == lower.size(),
            "a layer of {:?} pixels does not fit {:?}",
            upper.size(),
            lower.size()
        );
        vectorized!(set, |simd| self.apply(simd, upper, lower));
        Ok(())
    }
}

impl Frame {
    /// Composites `upper` over this image. The z-buffer is unchanged.
    ///
    /// # Errors
    /// Pictures of different sizes, or a negative tolerance or softness.
    pub fn composite(&mut self, upper: &Self, composite: impl Into<Composite>) -> Result<()> {
        self.modify_8_bit(|lower| composite.into().run(InstructionSet::widest(), upper, lower))
    }

    /// Exchanges the colour buffers of two frames of one size.
    pub(crate) fn swap_colors(&mut self, other: &mut Self) {
        std::mem::swap(&mut self.colors, &mut other.colors);
    }
}
