//! Derived state: what the units need of a draw's registers, worked out once for each combination.

use std::sync::Arc;

use super::derived_transform::DerivedTransform;
use super::list::{BlockIndices, CommandList};
use super::run_mode::{RunMode, RunSettings, SurfaceReads};
use super::varying::{RegisterLayout, Varying, VaryingLayout, Varyings};
use super::z_mode::{SortGroup, ZMode};
use crate::error::{Result, require};
use crate::frame::{Msaa, Rectangle};
use crate::lighting::{ColorControl, EyeLight, Fog, Illumination, LightModel};
use crate::limits;
use crate::mesh::{Mesh, TEXCOORD_SETS};
use crate::pipeline::screen::sample_positions::SamplePositions;
use crate::pipeline::screen::viewport::Region;
use crate::pipeline::state::coverage::{Antialiasing, CoverageBlock};
use crate::pipeline::state::depth_stencil::DepthStencilBlock;
use crate::pipeline::state::effects::{EffectsBlock, Map};
use crate::pipeline::state::hardware::TargetFormat;
use crate::pipeline::state::lighting::{LightsBlock, MaterialBlock, Shading, ShadowSampler};
use crate::pipeline::state::multitexture::MultitextureUnit;
use crate::pipeline::state::output::{FragmentOrder, OutputBlock, StoredAlpha};
use crate::pipeline::state::pixels::{PixelImage, PixelRectangle};
use crate::pipeline::state::raster::RasterBlock;
use crate::pipeline::state::stages::{StagesBlock, TexGen, TextureBinding};
use crate::pipeline::state::vertex::{ShadeModel, VertexBlock};
use crate::simd::InstructionSet;
use crate::texture::Dimensions;
use crate::threads::Threads;

/// All that the units know of a draw but its mesh and its model matrix.
pub(crate) struct DerivedState<'a> {
    pub(crate) set: InstructionSet,
    pub(crate) mode: RunMode,
    pub(crate) format: TargetFormat,
    pub(crate) transform: Arc<DerivedTransform<'a>>,
    pub(crate) vertex: &'a VertexBlock,
    pub(crate) lights: Arc<[EyeLight]>,
    pub(crate) light_model: &'a LightModel,
    pub(crate) shadow_maps: &'a [ShadowSampler],
    pub(crate) material: &'a MaterialBlock,
    pub(crate) raster: &'a RasterBlock,
    pub(crate) coverage: &'a CoverageBlock,
    pub(crate) pixels: Option<&'a PixelRectangle>,
    pub(crate) stages: &'a StagesBlock,
    pub(crate) multitexture: &'a [MultitextureUnit],
    pub(crate) effects: &'a EffectsBlock,
    pub(crate) fog: Option<&'a Fog>,
    pub(crate) depth_stencil: &'a DepthStencilBlock,
    pub(crate) output: &'a OutputBlock,
    pub(crate) samples: SamplePositions,
    /// Whether a pixel's samples lie apart. The registers that need that are off without it.
    pub(crate) is_multisampled: bool,
    pub(crate) antialiasing: Antialiasing,
    /// Whether the coverage unit may discard fragments.
    pub(crate) refines_coverage: bool,
    pub(crate) z_mode: ZMode,
    /// The pixels that may be drawn: inside the frame, the viewport and the scissor.
    pub(crate) region: Region,
    pub(crate) illumination: Illumination,
    /// What the units after lighting and an observer read.
    inputs: Varyings,
    /// Those of the inputs whose derivatives they read too.
    differentiated: Varyings,
}

/// Derives each of a [prepared](CommandList::prepare) list's states. `states` is empty memory for them.
pub(crate) fn derive_states<'a>(
    list: &'a CommandList,
    RunSettings { set, mode, frame_size, msaa }: RunSettings,
    threads: &Threads,
    mut states: Vec<DerivedState<'a>>,
) -> Result<Vec<DerivedState<'a>>> {
    let blocks = &list.blocks;
    let frame = Rectangle::of_size(frame_size);
    let drawn = if let RunMode::Replay(replayed) = mode {
        Rectangle::of_pixel(replayed.pixel)
    } else {
        frame
    };
    let threads = threads.for_light_work(list.states.len());
    let mut transforms = Vec::new();
    threads.map_into(&blocks.transform.0, &mut transforms, |block| {
        Arc::new(DerivedTransform::new(block, frame))
    });
    let lights: Vec<_> =
        blocks.lights.0.iter().map(|block| derive_lights(block, mode)).collect::<Result<_>>()?;
    let derive = |indices: &BlockIndices| {
        let transform = &transforms[indices.transform as usize];
        let lights_block = &blocks.lights[indices.lights];
        let material = &blocks.material[indices.material];
        let raster = &blocks.raster[indices.raster];
        let output = &blocks.output[indices.output];
        let side = if raster.multisample { transform.block.supersample.side } else { 0.0 };
        let mut samples = SamplePositions::new(msaa, side);
        samples.mask = raster.sample_mask
            & if let RunMode::Replay(replayed) = mode { 1 << replayed.sample } else { u8::MAX };
        let vertex = &blocks.vertex[indices.vertex];
        let coverage = &blocks.coverage[indices.coverage];
        let pixels = blocks.pixels[indices.pixels].as_ref();
        let is_multisampled = raster.multisample && msaa != Msaa::Off;
        let antialiasing =
            if is_multisampled { Antialiasing::default() } else { coverage.antialiasing };
        let refines_coverage = antialiasing != Antialiasing::default()
            || coverage.line_stipple.is_some()
            || coverage.polygon_stipple.is_some()
            || (is_multisampled && coverage.point_attenuation.is_some());
        let may_discard = refines_coverage
            || (output.alpha_to_coverage && is_multisampled)
            || pixels.is_some_and(|pixels| !matches!(pixels.image, PixelImage::Colors(_)));
        let z_mode = ZMode::new(output, may_discard);
        let region =
            drawn.within(transform.viewport.rectangle).within(raster.scissor.unwrap_or(frame));
        let mut state = DerivedState {
            set,
            mode,
            format: list.format,
            transform: Arc::clone(transform),
            lights: Arc::clone(&lights[indices.lights as usize]),
            light_model: &lights_block.model,
            shadow_maps: &lights_block.shadow_maps,
            vertex,
            material,
            raster,
            coverage,
            pixels,
            stages: &blocks.stages[indices.stages],
            multitexture: &blocks.multitexture[indices.multitexture],
            effects: &blocks.effects[indices.effects],
            fog: blocks.fog[indices.fog].as_ref(),
            depth_stencil: &blocks.depth_stencil[indices.depth_stencil],
            output,
            samples,
            is_multisampled,
            antialiasing,
            refines_coverage,
            z_mode,
            region: region.into(),
            illumination: Illumination::new(
                &material.colors,
                vertex.color_material[0],
                &lights_block.model,
            ),
            inputs: Varyings::NONE,
            differentiated: Varyings::NONE,
        };
        state.find_inputs();
        state
    };
    threads.map_into(&list.states, &mut states, derive);
    if blocks.output.0.iter().any(|output| output.order == FragmentOrder::FarToNear) {
        number_sort_groups(&mut states);
    }
    Ok(states)
}

/// Any state that is not sorted ends a group.
fn number_sort_groups(states: &mut [DerivedState]) {
    let mut next = SortGroup(0);
    for state in states {
        match &mut state.z_mode {
            ZMode::EarlySorted(group) => *group = next,
            _ => next.0 += 1,
        }
    }
}

pub(crate) fn derive_lights(block: &LightsBlock, mode: RunMode) -> Result<Arc<[EyeLight]>> {
    let maps =
        if mode == RunMode::Rays { limits::SHADOWS as usize } else { block.shadow_maps.len() };
    require!(
        block.lights.iter().filter_map(|light| light.shadow).all(|map| map < maps),
        "a light names a shadow map that is not bound"
    );
    Ok(block.lights.iter().map(EyeLight::new).collect())
}

impl<'a> DerivedState<'a> {
    fn find_inputs(&mut self) {
        for map in Map::ALL {
            let Some(binding) = self.bound(map) else { continue };
            let inputs = texgen_inputs(binding.texgen);
            self.inputs |= inputs;
            if map == Map::Height {
                self.differentiated |= inputs | Varying::Position;
            } else if binding.texture.needs_derivatives() {
                self.differentiated |= inputs;
            }
        }
        for (number, unit) in self.multitexture.iter().enumerate() {
            self.inputs |= Varying::UnitCoord(number);
            if unit.sampler.needs_derivatives() {
                self.differentiated |= Varying::UnitCoord(number);
            }
        }
        self.inputs |= self.differentiated;
        if self.fog.is_some() {
            self.inputs |= self.fog_distance().0;
        }
        if self.mode == RunMode::Feedback {
            self.inputs = self.inputs | self.fog_distance().0 | Varying::Primary;
            (0..self.vertex.texgens.len()).for_each(|unit| self.inputs |= Varying::UnitCoord(unit));
        }
        if self.effects.has_bumps() {
            self.inputs |= Varying::Normal;
        }
        if let RunMode::Surfaces(SurfaceReads { position, normal, .. }) = self.mode {
            for (is_read, varying) in [(position, Varying::Position), (normal, Varying::Normal)] {
                if is_read {
                    self.inputs |= varying;
                }
            }
        }
        if self.mode.is_observed() {
            self.inputs |= Varying::Position;
            self.inputs = self.inputs | Varying::Normal | Varying::TexCoord | Varying::VertexColor;
        }
    }

    fn bound(&self, map: Map) -> Option<&'a TextureBinding> {
        match map {
            Map::Texture => Some(&self.stages[0].as_ref()?.binding),
            Map::SecondTexture => Some(&self.stages[1].as_ref()?.binding),
            _ => self.effects.binding(map),
        }
    }

    /// What a draw with this layout samples for one use, if anything.
    #[inline]
    pub(crate) fn sampled(&self, map: Map, layout: &VaryingLayout) -> Option<&'a TextureBinding> {
        match map {
            Map::Normal if !layout.varyings().has(Varying::Tangent) => None,
            Map::Emission if !self.is_lit() => None,
            Map::Occlusion if self.material.shading != Shading::Phong => None,
            _ => self.bound(map),
        }
    }

    #[inline(always)]
    pub(crate) fn is_lit(&self) -> bool {
        self.material.shading != Shading::Unlit
    }

    /// The varying and the component whose magnitude is the distance for fog.
    #[inline(always)]
    pub(crate) fn fog_distance(&self) -> (Varying, usize) {
        if self.vertex.fog_coordinate.is_some() {
            (Varying::FogCoordinate, 0)
        } else {
            (Varying::Position, 2)
        }
    }

    /// Whether its fragments' colours are written.
    #[inline(always)]
    pub(crate) fn is_merged(&self) -> bool {
        let skips_picture = matches!(self.mode, RunMode::Surfaces(reads) if !reads.picture);
        !(skips_picture && self.z_mode == ZMode::EarlyOpaque)
    }

    /// Whether there is a secondary colour for the colour sum.
    #[inline]
    pub(crate) fn has_secondary(&self) -> bool {
        if !self.is_lit() {
            return self.vertex.secondary_color.is_some();
        }
        self.illumination.has_secondary()
            || (!self.vertex.materials.is_empty()
                && self.light_model.color_control == ColorControl::SeparateSpecular)
    }

    /// Whether the coverage unit or a bitmap says which of a batch's fragments are kept.
    #[inline(always)]
    pub(crate) fn has_coverage_mask(&self) -> bool {
        self.refines_coverage
            || self.pixels.is_some_and(|pixels| matches!(pixels.image, PixelImage::Bitmap(_)))
    }

    /// Whether anything after the texture units reads a fragment's alpha.
    #[inline(always)]
    pub(crate) fn needs_alpha(&self) -> bool {
        self.z_mode != ZMode::EarlyOpaque || self.output.stored_alpha == StoredAlpha::Fragment
    }

    /// The varying that holds the view vector. From the eye, that is the position.
    #[inline(always)]
    pub(crate) fn view_vector(&self) -> Varying {
        if self.mode == RunMode::Rays { Varying::ViewVector } else { Varying::Position }
    }

    /// The varyings that drawing `mesh` needs.
    pub(crate) fn layout(&self, mesh: &Mesh) -> VaryingLayout {
        if self.z_mode == ZMode::DepthOnly && self.mode != RunMode::Feedback {
            return VaryingLayout::default();
        }
        let shading = self.material.shading;
        let has_colors = !mesh.vertices().colors.is_empty();
        let mut surface = self.inputs;
        let mut lit = Varyings::NONE;
        match shading {
            Shading::Unlit if has_colors => lit |= Varying::Primary,
            Shading::Unlit => {}
            Shading::Flat | Shading::Gouraud => {
                lit |= Varying::Primary;
                for map in 0..self.shadow_maps.len() {
                    lit |= Varying::ShadowedLight(map);
                    surface |= Varying::Position;
                }
            }
            Shading::Phong => {
                surface = surface | Varying::Position | Varying::Normal | Varying::VertexColor
            }
        }
        if shading != Shading::Phong && self.has_secondary() {
            lit |= Varying::Secondary;
        }
        if !has_colors {
            surface = surface.without(Varying::VertexColor);
        }
        if self.effects.normal.is_some() && !mesh.vertices().tangents.is_empty() {
            surface |= Varying::Tangent;
        }
        let (vertex, face) = match shading {
            Shading::Flat if surface.has(Varying::Normal) => {
                (surface.without(Varying::Normal), lit | Varying::Normal)
            }
            Shading::Flat => (surface, lit),
            _ => (surface | lit, Varyings::NONE),
        };
        let two_sided = self.material.two_sided;
        let has_back = two_sided && self.is_lit();
        VaryingLayout {
            vertex: RegisterLayout { varyings: vertex, has_back },
            face: RegisterLayout { varyings: face, has_back },
            differentiated: self.differentiated,
            two_sided,
            alpha_varies: mesh.has_translucent_colors()
                || (self.is_lit() && !self.vertex.materials.is_empty()),
            has_scale: self.effects.height.is_some(),
            is_flat: self.vertex.shade_model == ShadeModel::Flat,
            unit_components: self.unit_components(mesh),
        }
    }

    fn unit_components(&self, mesh: &Mesh) -> [u8; TEXCOORD_SETS] {
        let arrays = mesh.array_data();
        let mut components = [0; _];
        for ((count, unit), texgen) in
            components.iter_mut().zip(self.multitexture).zip(&self.vertex.texgens)
        {
            let has_set = !arrays.attributes.texcoords[texgen.set].is_empty();
            let has_q =
                if has_set { arrays.is_projective[texgen.set] } else { texgen.current.w != 1.0 };
            *count = if texgen.is_projective(has_q) && unit.dimensions() != Dimensions::Cube {
                4
            } else {
                unit.coordinates()
            };
        }
        components
    }
}

fn texgen_inputs(texgen: TexGen) -> Varyings {
    match texgen {
        TexGen::Pixel => Varyings::NONE,
        TexGen::SphereMap | TexGen::Reflection | TexGen::Refraction { .. } => {
            Varyings::from(Varying::Normal) | Varying::Position
        }
        _ => Varying::read_by(texgen).into(),
    }
}
