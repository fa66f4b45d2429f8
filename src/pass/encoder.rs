//! Lowering: from a [`State`], world-space lights and meshes to registers and draw commands.
//!
//! Each convenience of the library is decided here, and reaches the chip as a plain value.
//!
//! | Convenience | Register |
//! |---|---|
//! | A mirroring transform keeps the front faces in front | `front_face` |
//! | A back face that is drawn is lit with its normal reversed | `two_sided` |
//! | A mesh with no normals is unlit, and a bump map needs per-pixel lighting | `shading` |
//! | Normals are normalised, and highlights are not textured | `normals`, `color_control` |
//! | An opacity below 1 turns blending on, and what is not blended is opaque | `blend`, `stored_alpha` |

use glam::{Affine3A, DMat3, DMat4, DVec4, Vec3};

use super::light::{Lighting, Shadow};
use super::material::Sorting;
use super::state::State;
use super::textures::TextureLowering;
use crate::error::Result;
use crate::frame::{Msaa, Rectangle};
use crate::lighting::{ColorControl, LightModel, MaterialColors};
use crate::mesh::{Mesh, Primitive};
use crate::pipeline::{
    CommandList, Cull, DepthStencilBlock, DepthTexture, DrawLabel, FragmentOrder, FrontFace,
    Hardware, LightsBlock, MaterialBlock, NormalMode, OutputBlock, RasterBlock, Shading,
    ShadowSampler, Supersample, TargetFormat, TransformBlock,
};

/// A rendered shadow map, with its world-space lookup matrices.
pub(crate) struct ShadowMap {
    /// The light's index in its [`Lighting`].
    pub(crate) light: usize,
    pub(crate) depths: DepthTexture,
    pub(crate) settings: Shadow,
    /// For a cube: from world space to the vector from the light, which selects a face.
    pub(crate) to_cube: Option<DMat4>,
    /// To homogeneous texel coordinates and depth, from world space or from a face's own space.
    pub(crate) to_texels: DMat4,
}

impl ShadowMap {
    fn sampler(&self, eye_to_world: &DMat4) -> ShadowSampler {
        let to_texels =
            if self.to_cube.is_some() { self.to_texels } else { self.to_texels * *eye_to_world };
        ShadowSampler {
            depths: self.depths.clone(),
            side: self.settings.size,
            window: self.settings.kernel_width(),
            to_cube: self
                .to_cube
                .map(|to_cube| Affine3A::from_mat4((to_cube * *eye_to_world).as_mat4())),
            to_texels: to_texels.as_mat4(),
        }
    }
}

/// The source of visibility for shadow-casting lights.
#[derive(Clone, Copy)]
pub(crate) enum Shadows<'a> {
    /// A light that has no map here casts no shadow.
    Maps(&'a [ShadowMap]),
    /// The ray tracer supplies it, in the order of the lights.
    Rays,
}

/// The settings that are shared by all the draws of a pass.
#[derive(Clone, Copy)]
pub(crate) struct PassSettings<'a> {
    pub(crate) view: DMat4,
    pub(crate) projection: DMat4,
    pub(crate) lighting: &'a Lighting,
    pub(crate) frame_size: [u32; 2],
    pub(crate) msaa: Msaa,
    pub(crate) viewport: Option<Rectangle>,
    pub(crate) hardware: Hardware,
    pub(crate) shadows: Shadows<'a>,
    pub(crate) supersample: Supersample,
    /// A scissor rectangle that is intersected with each state's own.
    pub(crate) region: Option<Rectangle>,
}

impl<'a> PassSettings<'a> {
    pub(crate) fn new(
        view: DMat4,
        projection: DMat4,
        lighting: &'a Lighting,
        frame_size: [u32; 2],
    ) -> Self {
        Self {
            view,
            projection,
            lighting,
            frame_size,
            msaa: Msaa::Off,
            viewport: None,
            hardware: Hardware::default(),
            shadows: Shadows::Maps(&[]),
            supersample: Supersample::CENTER,
            region: None,
        }
    }

    fn transform_block(&self, clip_planes: &[DVec4]) -> TransformBlock {
        TransformBlock {
            view: self.view,
            projection: self.projection,
            viewport: self.viewport,
            clip_planes: clip_planes.to_vec(),
            normals: NormalMode::Normalize,
            subpixel_bits: self.hardware.subpixel_bits,
            interpolation: self.hardware.interpolation,
            supersample: self.supersample,
            ..TransformBlock::default()
        }
    }

    fn lights_block(&self) -> LightsBlock {
        let Lighting { ambient, highlight, viewer, ref lights, .. } = *self.lighting;
        let shadow_of = |number: usize| match self.shadows {
            Shadows::Maps(maps) => maps.iter().position(|map| map.light == number),
            Shadows::Rays => lights[number]
                .shadow
                .map(|_| lights[..number].iter().filter(|light| light.shadow.is_some()).count()),
        };
        let maps = if let Shadows::Maps(maps) = self.shadows { maps } else { &[] };
        LightsBlock {
            model: LightModel {
                ambient: ambient.rgb(),
                highlight,
                viewer,
                color_control: ColorControl::SeparateSpecular,
            },
            lights: lights
                .iter()
                .enumerate()
                .map(|(number, light)| light.in_eye_space(&self.view, shadow_of(number)))
                .collect(),
            shadow_maps: maps.iter().map(|map| map.sampler(&self.view.inverse())).collect(),
        }
    }
}

/// Appends the draws of one pass to a command list.
pub(crate) struct Encoder<'a> {
    list: &'a mut CommandList,
    settings: PassSettings<'a>,
    textures: TextureLowering,
    state: Option<State>,
    /// The two blocks that a draw's mesh and model matrix may still change.
    raster: RasterBlock,
    material: MaterialBlock,
    has_bumps: bool,
}

impl<'a> Encoder<'a> {
    pub(crate) fn new(list: &'a mut CommandList, settings: PassSettings<'a>) -> Result<Self> {
        let PassSettings { lighting, hardware, .. } = settings;
        lighting.validate()?;
        let space = lighting.space;
        list.set_format(TargetFormat {
            space,
            color: hardware.color_format,
            depth: hardware.depth_format,
        });
        list.set_transform(settings.transform_block(&[]));
        list.set_lights(settings.lights_block());
        let viewport = settings.viewport.unwrap_or(Rectangle::of_size(settings.frame_size));
        Ok(Self {
            list,
            settings,
            textures: TextureLowering::new(space, &settings.view, viewport, settings.supersample),
            state: None,
            raster: RasterBlock::default(),
            material: MaterialBlock::default(),
            has_bumps: false,
        })
    }

    /// Sets the state of the draws that follow.
    pub(crate) fn set_state(&mut self, state: State) -> Result<()> {
        if self.state.as_ref() == Some(&state) {
            return Ok(());
        }
        state.validate()?;
        let material = &*state.material;
        self.list.set_transform(self.settings.transform_block(&state.clip_planes));
        self.list.set_stages(self.textures.stages(material));
        self.list.set_effects(self.textures.effects(material, state.environment.as_ref()));
        self.list.set_fog(state.fog);
        self.list
            .set_depth_stencil(DepthStencilBlock { depth: state.depth, stencil: state.stencil });
        self.list.set_output(output_block(&state, self.settings.msaa));
        let scissor =
            state.scissor.into_iter().chain(self.settings.region).reduce(Rectangle::within);
        self.raster = RasterBlock { scissor, ..state.raster_block() };
        self.material = material_block(&state);
        self.has_bumps = material.has_bump_map();
        self.state = Some(state);
        Ok(())
    }

    /// Appends a draw of a mesh with the model matrix `model`.
    pub(crate) fn draw(&mut self, mesh: &Mesh, model: DMat4, label: Option<DrawLabel>) {
        let is_mirrored = DMat3::from_mat4(self.settings.view * model).determinant() < 0.0;
        let front_face =
            if is_mirrored { FrontFace::Clockwise } else { FrontFace::CounterClockwise };
        let shading = match self.material.shading {
            shading if shading == Shading::Unlit || mesh.normals().is_empty() => Shading::Unlit,
            _ if self.has_bumps => Shading::Phong,
            Shading::Flat if mesh.primitive != Primitive::Triangle => Shading::Gouraud,
            shading => shading,
        };
        self.list.set_raster(RasterBlock { front_face, ..self.raster });
        self.list.set_material(MaterialBlock { shading, ..self.material });
        self.list.draw_labelled(mesh, model, label);
    }
}

fn material_block(state: &State) -> MaterialBlock {
    let material = &*state.material;
    let colors = MaterialColors {
        // Mapped emission is added later, with its texel.
        emission: if material.emission_map.is_some() {
            Vec3::ZERO
        } else {
            material.emission.rgb()
        },
        ambient: material.ambient.unwrap_or(material.diffuse).rgb(),
        diffuse: material.diffuse.rgb(),
        specular: material.specular.rgb(),
        shininess: material.shininess,
    };
    MaterialBlock {
        shading: state.shading,
        two_sided: state.cull != Cull::Back,
        colors,
        alpha: material.opacity,
    }
}

fn output_block(state: &State, msaa: Msaa) -> OutputBlock {
    let order = match state.sorting {
        Sorting::PerPart => FragmentOrder::Submission,
        Sorting::PerPixel => FragmentOrder::FarToNear,
    };
    OutputBlock { order, color_mask: state.color_mask, ..state.material.output_block(msaa) }
}
