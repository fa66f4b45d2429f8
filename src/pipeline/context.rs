//! What is worked out once for a pass and once for each of its states, before any vertex is touched.

use glam::{Affine3A, DMat3, DMat4, DVec3};

use super::a_buffer::SortGroup;
use super::depth_stencil::Tests;
use super::mapping;
use super::output::Output;
use super::shadow::ShadowLookup;
use super::varying::{Layout, Record, Varying, Varyings};
use super::viewport::{Region, Viewport};
use super::{ColorMask, Cull, Pass, Rectangle, Shading, State};
use crate::lighting::{EyeLight, Illumination, Sorting};
use crate::mesh::{Mesh, Primitive};
use crate::simd::InstructionSet;
use crate::texture::Texture;

/// The constants of a pass.
pub(super) struct Context<'a> {
    pub(super) set: InstructionSet,
    pub(super) pass: &'a Pass<'a>,
    pub(super) viewport: Viewport,
    /// From eye space to the viewport's homogeneous space.
    pub(super) projection: DMat4,
    /// Turns directions only.
    pub(super) eye_to_world: Affine3A,
    pub(super) eye_in_world: DVec3,
    pub(super) lights: Vec<EyeLight>,
    pub(super) shadows: Vec<ShadowLookup<'a>>,
    /// One for each of the pass's states.
    pub(super) programs: Vec<Program<'a>>,
}

impl<'a> Context<'a> {
    pub(super) fn new(set: InstructionSet, pass: &'a Pass<'a>, frame_size: [u32; 2]) -> Self {
        let whole = Rectangle::of_size(frame_size);
        let viewport = Viewport::new(pass.viewport.unwrap_or(whole), pass.hardware, pass.sample);
        let region = whole.within(viewport.rectangle).within(pass.region.unwrap_or(whole));
        let eye_to_world = pass.view.inverse();
        let shadowed =
            pass.lighting.lights.iter().enumerate().filter(|(_, light)| light.shadow.is_some());
        let shadow_of = |light| match pass.is_traced {
            true => shadowed.clone().position(|(number, _)| number == light),
            false => pass.shadow_maps.iter().position(|map| map.light == light),
        };
        let lights = pass.lighting.lights.iter().enumerate();
        let mut group = SortGroup(0);
        let program = |state| {
            let program = Program::new(state, pass, region, group);
            group.0 += u32::from(program.route.sort_group().is_none());
            program
        };
        Self {
            set,
            pass,
            viewport,
            projection: viewport.after(&pass.projection),
            eye_to_world: Affine3A::from_mat3(DMat3::from_mat4(eye_to_world).as_mat3()),
            eye_in_world: eye_to_world.w_axis.truncate(),
            lights: lights
                .map(|(number, light)| EyeLight::new(light, &pass.view, shadow_of(number)))
                .collect(),
            shadows: pass
                .shadow_maps
                .iter()
                .map(|map| ShadowLookup::new(map, &eye_to_world))
                .collect(),
            programs: pass.states.iter().map(program).collect(),
        }
    }
}

impl Context<'_> {
    /// The varying that tells from where a fragment is seen.
    #[inline(always)]
    pub(super) fn sight(&self) -> Varying {
        if self.pass.is_traced { Varying::Sight } else { Varying::Position }
    }
}

/// How a draw's fragments get from the depth test to the colour buffer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Route {
    /// They write no colour.
    DepthOnly,
    /// They replace the colour, so of those at one pixel only the last is shaded.
    Opaque,
    /// They keep some of the colour that is there, so all that pass are shaded, in order.
    Layered,
    /// The same, but in the order of their depths at each pixel.
    Sorted(SortGroup),
    /// The alpha test comes before the depth and stencil tests, so those wait for shading.
    AlphaTested,
}

impl Route {
    #[inline(always)]
    pub(super) fn sort_group(self) -> Option<SortGroup> {
        if let Self::Sorted(group) = self { Some(group) } else { None }
    }
}

/// A state, as the units want it.
pub(super) struct Program<'a> {
    pub(super) state: &'a State,
    pub(super) route: Route,
    /// The pixels that may be drawn.
    pub(super) region: Region,
    pub(super) tests: Tests,
    pub(super) illumination: Illumination,
    /// Only if the material reflects or refracts.
    pub(super) environment: Option<Box<Texture>>,
    pub(super) output: Output,
    shadow_maps: usize,
    /// What the units after lighting and an observer read, and of which they read the steps.
    wanted: Varyings,
    stepped: Varyings,
}

impl<'a> Program<'a> {
    fn new(state: &'a State, pass: &Pass, region: Rectangle, group: SortGroup) -> Self {
        let material = &*state.material;
        let output = Output::new(state, pass);
        let route = match state.color_mask {
            _ if material.alpha_cutoff.is_some() => Route::AlphaTested,
            ColorMask::NONE => Route::DepthOnly,
            ColorMask::ALL if output.blend.is_none() => Route::Opaque,
            _ if state.sorting == Sorting::PerPixel => Route::Sorted(group),
            _ => Route::Layered,
        };
        let mirrors = material.reflectivity != 0.0 || material.transmission != 0.0;
        let environment = state
            .environment
            .as_ref()
            .filter(|_| mirrors)
            .map(|environment| Box::new(environment.texture()));

        let (mut wanted, mut stepped) = (Varyings::NONE, Varyings::NONE);
        for texture in material.plain_maps().chain(environment.as_deref()) {
            wanted |= mapping::inputs(texture.mapping);
            if texture.needs_derivatives() {
                stepped |= mapping::inputs(texture.mapping);
            }
        }
        if let Some(map) = &material.height_map {
            stepped |= mapping::inputs(map.mapping) | Varying::Position;
        }
        if state.fog.is_some() {
            wanted |= Varying::Position;
        }
        if material.is_bumpy() {
            wanted |= Varying::Normal;
        }
        if pass.observer.is_some() {
            wanted =
                wanted | Varying::Position | Varying::Normal | Varying::TexCoord | Varying::Tint;
        }
        Self {
            state,
            route,
            region: region.within(state.scissor.unwrap_or(region)).into(),
            tests: Tests {
                depth: state.depth,
                stencil: state.stencil,
                format: pass.hardware.depth_format,
            },
            illumination: Illumination::new(material, &pass.lighting),
            environment,
            output,
            shadow_maps: pass.shadow_maps.len(),
            wanted: wanted | stepped,
            stepped,
        }
    }

    fn shading_of(&self, mesh: &Mesh) -> Shading {
        match self.state.shading {
            shading if shading == Shading::Unlit || mesh.vertices().normals.is_empty() => {
                Shading::Unlit
            }
            _ if self.state.material.is_bumpy() => Shading::Phong,
            Shading::Flat if mesh.primitive != Primitive::Triangle => Shading::Gouraud,
            shading => shading,
        }
    }

    /// The varyings that drawing `mesh` needs.
    pub(super) fn layout(&self, mesh: &Mesh) -> Layout {
        if self.route == Route::DepthOnly {
            return Layout::default();
        }
        let (shading, is_tinted) = (self.shading_of(mesh), !mesh.vertices().colors.is_empty());
        let (mut surface, mut lit) = (self.wanted, Varyings::NONE);
        match shading {
            Shading::Unlit if is_tinted => lit |= Varying::Primary,
            Shading::Unlit => {}
            Shading::Flat | Shading::Gouraud => {
                lit |= Varying::Primary;
                if self.illumination.shines() {
                    lit |= Varying::Shine;
                }
                for map in 0..self.shadow_maps {
                    lit |= Varying::Shadowed(map);
                    surface |= Varying::Position;
                }
            }
            Shading::Phong => {
                surface = surface | Varying::Position | Varying::Normal | Varying::Tint
            }
        }
        if !is_tinted {
            surface = surface.without(Varying::Tint);
        }
        if self.state.material.normal_map.is_some() && !mesh.vertices().tangents.is_empty() {
            surface |= Varying::Tangent;
        }
        let (vertex, face) = match shading {
            Shading::Flat if surface.has(Varying::Normal) => {
                (surface.without(Varying::Normal), lit | Varying::Normal)
            }
            Shading::Flat => (surface, lit),
            _ => (surface | lit, Varyings::NONE),
        };
        let has_back = self.state.cull != Cull::Back && shading != Shading::Unlit;
        Layout {
            shading,
            vertex: Record { varyings: vertex, has_back },
            face: Record { varyings: face, has_back },
            stepped: self.stepped,
            alpha_varies: mesh.has_translucent_colors(),
            has_scale: self.state.material.height_map.is_some(),
        }
    }
}
