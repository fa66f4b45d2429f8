//! Multisample anti-aliasing (MSAA): how many samples a pixel has, and where they lie.

use crate::error::Error;

/// Multisample anti-aliasing (MSAA). Coverage, depth and stencil are found for each sample, and a
/// triangle is shaded once per pixel, at the pixel's centre. The picture is the mean of the samples.
///
/// The samples lie at the standard positions of Direct3D and Vulkan.
///
/// ```
/// use edgewalk::{Msaa, Object, Scene, Shape};
///
/// let scene = Scene::showing(Object::new(Shape::Cube.mesh())).with_size([64, 64]);
/// let smooth = scene.with_msaa(Msaa::X4).render()?;
/// # Ok::<(), edgewalk::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Deserialize, serde::Serialize)]
#[serde(try_from = "u32", into = "u32")]
#[doc(alias = "multisampling")]
#[non_exhaustive]
pub enum Msaa {
    /// One sample, at the pixel's centre.
    #[default]
    Off,
    /// Two samples, on a diagonal.
    X2,
    /// Four samples, on a rotated grid.
    X4,
    /// Eight samples.
    X8,
}

/// The most samples that a pixel can have. A byte has a bit for each.
pub(crate) const MOST_SAMPLES: usize = u8::BITS as usize;

impl Msaa {
    /// The number of samples in a pixel: 1, 2, 4 or 8.
    pub fn samples(self) -> u32 {
        self.offsets().len() as u32
    }

    /// From the pixel's centre, in sixteenths of a pixel to the right and downwards. No sample is
    /// nearer the centre than the first.
    pub(crate) fn offsets(self) -> &'static [[i8; 2]] {
        match self {
            Self::Off => &[[0, 0]],
            Self::X2 => &[[4, 4], [-4, -4]],
            Self::X4 => &[[-2, -6], [6, -2], [-6, 2], [2, 6]],
            Self::X8 => &[[1, -3], [-1, 3], [5, 1], [-3, -5], [-5, 5], [-7, -1], [3, 7], [7, -7]],
        }
    }
}

impl TryFrom<u32> for Msaa {
    type Error = Error;

    fn try_from(samples: u32) -> Result<Self, Error> {
        match samples {
            0 | 1 => Ok(Self::Off),
            2 => Ok(Self::X2),
            4 => Ok(Self::X4),
            8 => Ok(Self::X8),
            _ => Err(Error::Invalid(format!(
                "`msaa` is {samples}, but must be 2, 4 or 8, or 1 for none"
            ))),
        }
    }
}

impl From<Msaa> for u32 {
    fn from(msaa: Msaa) -> Self {
        msaa.samples()
    }
}
