//! The settings of the photon mapper.

use serde::{Deserialize, Serialize};

use crate::error::{Result, require};
use crate::limits;
use crate::setters::setters;

/// What the photon mapper draws.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum PhotonView {
    /// The picture. The next three are the parts of its light.
    #[default]
    All,
    /// Emission, and the light that comes straight from lights and emissive surfaces.
    Direct,
    /// The light that came only by mirrors and glass.
    Caustics,
    /// The light that other diffuse surfaces reflected.
    Indirect,
    /// The stored photons of one pass, each as a dot of its colour.
    Photons,
}

/// The settings of the photon mapper. Its random numbers depend on
/// [`Supersampling::seed`](crate::Supersampling::seed).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct PhotonSettings {
    /// The photons that each pass emits for the global map, and again for the caustic map. 100,000
    /// by default.
    pub photons: u32,
    /// The passes that are averaged. Each traces new photons, and one ray for each pixel. It is
    /// rounded up to a multiple of the samples per pixel. 16 by default.
    pub passes: u32,
    /// What is drawn.
    pub show: PhotonView,
}

setters!(PhotonSettings {
    with_photons => photons: u32,
    with_passes => passes: u32,
    with_show => show: PhotonView,
});

impl Default for PhotonSettings {
    fn default() -> Self {
        Self { photons: 100_000, passes: 16, show: PhotonView::default() }
    }
}

impl PhotonSettings {
    pub(crate) fn validate(&self) -> Result<()> {
        require!(self.photons > 0, "`photons` must be at least 1");
        require!(self.passes > 0, "`passes` must be at least 1");
        limits::check("`photons`", self.photons, limits::PHOTONS)?;
        limits::check("`passes`", self.passes, limits::PHOTON_PASSES)
    }
}
