//! A material's `subsurface` key: the name of a preset, or a table.

use serde::Deserialize;

use super::values::{Either, Rgb, copy_keys};
use crate::error::{Error, Result, require};
use crate::lighting::Subsurface;

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Preset {
    Marble,
    Skin,
    Milk,
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct SubsurfaceTable {
    preset: Option<Preset>,
    scattering: Option<Rgb>,
    absorption: Option<Rgb>,
    refractive_index: Option<f32>,
    scale: Option<f32>,
}

pub(super) type SubsurfaceKey = Either<Preset, SubsurfaceTable>;

pub(super) fn read_subsurface(key: SubsurfaceKey) -> Result<Subsurface> {
    let table = match key {
        Either::Short(preset) => SubsurfaceTable { preset: Some(preset), ..Default::default() },
        Either::Long(table) => table,
    };
    let mut medium = match (table.preset, table.scattering.zip(table.absorption)) {
        (Some(Preset::Marble), _) => Subsurface::MARBLE,
        (Some(Preset::Skin), _) => Subsurface::SKIN,
        (Some(Preset::Milk), _) => Subsurface::MILK,
        (None, Some((scattering, absorption))) => {
            Subsurface::new(scattering.into(), absorption.into())
        }
        (None, None) => {
            let cause = "`subsurface` needs a `preset`, or both `scattering` and `absorption`";
            return Err(Error::Invalid(cause.to_owned()));
        }
    };
    copy_keys!(table => medium; scattering, absorption, refractive_index);
    let scale = table.scale.unwrap_or(1.0);
    medium.validate()?;
    require!(
        medium.scaled(scale).validate().is_ok(),
        "the `scale` of `subsurface` must be above 0, and leave the coefficients below 1e9"
    );
    Ok(medium.scaled(scale))
}
