//! The state of lighting and of fog.

use edgewalk::FogMode;
use edgewalk::glam::{Vec3, Vec4};
use edgewalk::registers::{ColorControl, ColorMaterial, ShadeModel};

use crate::values::enums::{Faces, declare_gl_enum};
use crate::{gl, limits};

const DIM: Vec4 = Vec4::new(0.2, 0.2, 0.2, 1.0);

#[derive(Clone, Copy)]
pub(crate) struct Light {
    pub(crate) ambient: Vec4,
    pub(crate) diffuse: Vec4,
    pub(crate) specular: Vec4,
    /// These two are in eye space.
    pub(crate) position: Vec4,
    pub(crate) spot_direction: Vec3,
    pub(crate) spot_exponent: f32,
    pub(crate) spot_cutoff: f32,
    pub(crate) attenuation: [f32; 3],
}

impl Light {
    fn of_color(color: Vec4) -> Self {
        Self {
            ambient: Vec4::W,
            diffuse: color,
            specular: color,
            position: Vec4::Z,
            spot_direction: Vec3::NEG_Z,
            spot_exponent: 0.0,
            spot_cutoff: 180.0,
            attenuation: [1.0, 0.0, 0.0],
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Material {
    pub(crate) ambient: Vec4,
    pub(crate) diffuse: Vec4,
    pub(crate) specular: Vec4,
    pub(crate) emission: Vec4,
    pub(crate) shininess: f32,
    pub(crate) color_indexes: Vec3,
}

impl Material {
    pub(crate) fn set_color(&mut self, which: ColorMaterial, color: Vec4) {
        match which {
            ColorMaterial::AmbientAndDiffuse => [self.ambient, self.diffuse] = [color; 2],
            ColorMaterial::Ambient => self.ambient = color,
            ColorMaterial::Diffuse => self.diffuse = color,
            ColorMaterial::Specular => self.specular = color,
            ColorMaterial::Emission => self.emission = color,
            ColorMaterial::None => {}
        }
    }
}

#[derive(Clone)]
pub(crate) struct Lighting {
    pub(crate) shade_model: ShadeModel,
    pub(crate) lights: [Light; limits::LIGHTS],
    /// The front's and the back's.
    pub(crate) materials: [Material; 2],
    pub(crate) color_material_faces: Faces,
    pub(crate) color_material: ColorMaterial,
    pub(crate) ambient: Vec4,
    pub(crate) has_local_viewer: bool,
    pub(crate) is_two_sided: bool,
    pub(crate) color_control: ColorControl,
}

impl Default for Lighting {
    fn default() -> Self {
        let material = Material {
            ambient: DIM,
            diffuse: Vec4::new(0.8, 0.8, 0.8, 1.0),
            specular: Vec4::W,
            emission: Vec4::W,
            shininess: 0.0,
            color_indexes: Vec3::new(0.0, 1.0, 1.0),
        };
        Self {
            shade_model: ShadeModel::Smooth,
            lights: std::array::from_fn(|light| {
                Light::of_color(if light == 0 { Vec4::ONE } else { Vec4::W })
            }),
            materials: [material; 2],
            color_material_faces: Faces::FrontAndBack,
            color_material: ColorMaterial::AmbientAndDiffuse,
            ambient: DIM,
            has_local_viewer: false,
            is_two_sided: false,
            color_control: ColorControl::SingleColor,
        }
    }
}

declare_gl_enum!(FogSource, "a source of fog coordinates" { FRAGMENT_DEPTH => Depth, FOG_COORD => Coordinate });

#[derive(Clone)]
pub(crate) struct Fog {
    pub(crate) mode: FogMode,
    pub(crate) color: Vec4,
    pub(crate) index: f32,
    pub(crate) density: f32,
    pub(crate) start: f32,
    pub(crate) end: f32,
    pub(crate) source: FogSource,
}

impl Default for Fog {
    fn default() -> Self {
        Self {
            mode: FogMode::Exp,
            color: Vec4::ZERO,
            index: 0.0,
            density: 1.0,
            start: 0.0,
            end: 1.0,
            source: FogSource::Depth,
        }
    }
}
