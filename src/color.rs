//! Colours.

use glam::{Vec3, Vec4};

/// Red, green and blue, where 1 is full brightness. Lights may be brighter.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Color {
    /// The red component.
    pub red: f32,
    /// The green component.
    pub green: f32,
    /// The blue component.
    pub blue: f32,
}

impl Color {
    /// No light.
    pub const BLACK: Self = Self::gray(0.0);
    /// Full brightness.
    pub const WHITE: Self = Self::gray(1.0);

    /// A colour from its components.
    pub const fn new(red: f32, green: f32, blue: f32) -> Self {
        Self { red, green, blue }
    }

    /// The same value in all three components.
    pub const fn gray(value: f32) -> Self {
        Self::new(value, value, value)
    }

    #[inline(always)]
    pub(crate) fn rgb(self) -> Vec3 {
        Vec3::new(self.red, self.green, self.blue)
    }

    #[inline(always)]
    pub(crate) fn with_alpha(self, alpha: f32) -> Vec4 {
        self.rgb().extend(alpha)
    }

    /// Whether the colour seems to have been written on a scale of 0 to 255 instead of 0 to 1.
    pub(crate) fn seems_in_levels(self) -> bool {
        let rgb = self.rgb();
        rgb.max_element() > 8.0 && rgb.max_element() <= 255.0 && rgb == rgb.round()
    }
}

impl From<[f32; 3]> for Color {
    fn from([red, green, blue]: [f32; 3]) -> Self {
        Self::new(red, green, blue)
    }
}

impl From<Vec3> for Color {
    fn from(vector: Vec3) -> Self {
        vector.to_array().into()
    }
}
