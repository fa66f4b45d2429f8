//! The four renderers, and the settings of the ray tracer and the radiosity solver.

use serde::{Deserialize, Serialize};

use crate::error::{Result, require};
use crate::limits;
use crate::setters::setters;

/// The rendering method.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum RendererKind {
    /// Rasterization, with shadow maps, cube maps and an ambient term.
    #[default]
    Raster,
    /// Ray tracing, with traced shadows, reflection and refraction.
    Ray,
    /// Radiosity: global illumination by diffuse interreflection.
    Radiosity,
    /// Progressive photon mapping: ray tracing, with caustics and diffuse interreflection.
    Photon,
}

impl RendererKind {
    /// Whether it finds what each pixel shows with rays, and not with the rasterizer.
    #[doc(hidden)]
    pub fn is_ray_traced(self) -> bool {
        matches!(self, Self::Ray | Self::Photon)
    }
}

/// The settings of the ray tracer. All but `depth` need several samples per pixel.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct RaySettings {
    /// The maximum recursion depth: the number of reflections and refractions along a path. 5 by
    /// default.
    pub depth: u32,
    /// The f-stop for depth of field: focal length over aperture diameter, with scene units taken
    /// as metres. `None` is a pinhole camera.
    #[doc(alias = "f_stop", alias = "aperture", alias = "depth_of_field")]
    pub f_number: Option<f64>,
    /// The distance to the plane of focus. By default, the depth of the camera's target.
    pub focus_distance: Option<f64>,
    /// The shutter interval for motion blur: the opening and closing times in seconds. Object
    /// transforms hold at time 0.
    #[doc(alias = "motion_blur")]
    pub shutter: [f64; 2],
}

setters!(RaySettings {
    with_depth => depth: u32,
    with_f_number => f_number: f64,
    with_focus_distance => focus_distance: f64,
    with_shutter => shutter: [f64; 2],
});

impl Default for RaySettings {
    fn default() -> Self {
        Self { depth: 5, f_number: None, focus_distance: None, shutter: [0.0; 2] }
    }
}

fn is_positive(value: Option<f64>) -> bool {
    value.is_none_or(|value| value > 0.0 && value.is_finite())
}

impl RaySettings {
    pub(crate) fn validate(&self) -> Result<()> {
        limits::check("`depth`", self.depth, limits::RAY_DEPTH)?;
        require!(is_positive(self.f_number), "`f_number` must be above 0");
        require!(is_positive(self.focus_distance), "`focus_distance` must be above 0");
        let [open, close] = self.shutter;
        require!(
            (0.0..f64::INFINITY).contains(&(close - open)),
            "`shutter` must be finite, and close no sooner than it opens"
        );
        Ok(())
    }
}

/// How a vertex of a dense mesh gathers its indirect light under radiosity.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum GatherMethod {
    /// With a hemicube, which draws the whole scene.
    Hemicube,
    /// With 1,024 rays, which is several times faster and has a little noise.
    Rays,
}

/// The settings of the radiosity solver.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct RadiositySettings {
    /// The side of a patch, in scene units. By default, a patch is a 600th of the total surface
    /// area.
    pub patch_size: Option<f64>,
    /// The depth of adaptive subdivision: how often an edge with a steep radiosity gradient may be
    /// halved. 4 by default.
    pub subdivisions: u32,
    /// The convergence threshold: the solver stops when the unshot energy is at most this fraction
    /// of the first bounce's, and no channel lacks more than this fraction. 0.01 by default.
    pub residual: f64,
    /// The hemicube's resolution, in pixels per side. It must be even, and is 96 by default.
    pub hemicube: u32,
    /// How dense meshes gather. By default with rays if a light casts shadows, and else with hemicubes.
    pub gather: Option<GatherMethod>,
}

setters!(RadiositySettings {
    with_patch_size => patch_size: f64,
    with_subdivisions => subdivisions: u32,
    with_residual => residual: f64,
    with_hemicube => hemicube: u32,
    with_gather => gather: GatherMethod,
});

impl Default for RadiositySettings {
    fn default() -> Self {
        Self { patch_size: None, subdivisions: 4, residual: 0.01, hemicube: 96, gather: None }
    }
}

impl RadiositySettings {
    pub(crate) fn validate(&self) -> Result<()> {
        require!(is_positive(self.patch_size), "`patch_size` must be above 0");
        limits::check("`subdivisions`", self.subdivisions, limits::SUBDIVISIONS)?;
        require!((1e-5..=1.0).contains(&self.residual), "`residual` must be from 0.00001 to 1");
        limits::check("`hemicube`", self.hemicube, limits::HEMICUBE_SIDE)?;
        require!(
            self.hemicube >= 8 && self.hemicube.is_multiple_of(2),
            "`hemicube` must be even, and at least 8"
        );
        Ok(())
    }
}
