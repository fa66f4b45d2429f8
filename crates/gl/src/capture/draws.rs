//! Recording a draw, with what only the driver knows of it.

use std::sync::Arc;

use edgewalk::recording::{CallRun, Command, Draw, DrawNames, Geometry, Remark, UnitBinding};
use edgewalk::registers::{DepthStencilBlock, DrawState, OutputBlock, UnitTexture};
use edgewalk::{ColorMask, DepthTest, Mesh};

use super::recorder::{Aspect, Pass, Recorder};
use super::trigger;
use crate::assembly::assembler::BlockChanges;
use crate::context::Context;
use crate::objects::framebuffer::Target;
use crate::queue::formats::adapt_blend;
use crate::state::capability::Capability;
use crate::values::enums::{LightName, PlaneName, Unit};
use crate::values::error::{Result, check_room};

/// Where a draw comes from, which says how much of OpenGL's state applies to it.
#[derive(Clone, Copy)]
pub(crate) enum DrawSource<'a> {
    /// All of it does.
    Vertices(&'a Mesh, &'a BlockChanges),
    /// That from texturing on.
    RasterPosition,
    /// Only the scissor and the write masks.
    Direct,
}

impl Context {
    /// It must precede the draw.
    #[cold]
    pub(crate) fn capture_draw(
        &mut self,
        target: &Target,
        source: DrawSource,
        state: &DrawState,
        geometry: Geometry,
    ) {
        trigger::record(|recorder| {
            recorder.draw(self, target, source, (state.clone(), geometry), None)
        });
    }

    /// Records a mesh that does not reach the chip, so that a capture can say why not.
    #[cold]
    pub(crate) fn capture_discarded(
        &mut self,
        target: &Target,
        mesh: &Mesh,
        changes: &BlockChanges,
    ) {
        trigger::record(|recorder| {
            let enabled = self.state.enabled;
            self.state.enabled.set(Capability::CullFace, false);
            let unculled = self.mesh_state(target, mesh, &changes.materials);
            self.state.enabled = enabled;
            let (state, remark) = match unculled? {
                Some(state) => (state, Remark::CullsBothSides),
                None => (writing_nothing(), Remark::NoView),
            };
            let geometry = Geometry::Mesh { mesh: mesh.clone(), model_view: self.model_view() };
            recorder.draw(
                self,
                target,
                DrawSource::Vertices(mesh, changes),
                (state, geometry),
                Some(remark),
            )
        });
    }

    fn calls_of(&self, source: DrawSource) -> Vec<CallRun> {
        match source {
            DrawSource::Vertices(mesh, changes) if !changes.calls.is_empty() => {
                let has_primitives =
                    |run: &&CallRun| (run.first_primitive as usize) < mesh.primitives().len();
                changes.calls.iter().filter(has_primitives).cloned().collect()
            }
            _ => vec![CallRun { first_primitive: 0, call: self.call() }],
        }
    }

    /// The numbers of the enabled lights and clip planes that a state has.
    fn names_in(&self, state: &DrawState) -> DrawNames {
        let lights = LightName::all().filter(|&light| self.state.has(Capability::Light(light)));
        let planes = PlaneName::all().filter(|&plane| self.state.has(Capability::ClipPlane(plane)));
        DrawNames {
            lights: lights
                .map(|light| light.index() as u32)
                .take(state.lights.lights.len())
                .collect(),
            clip_planes: planes
                .map(|plane| plane.index() as u32)
                .take(state.transform.clip_planes.len())
                .collect(),
            units: Vec::new(),
        }
    }
}

fn writing_nothing() -> DrawState {
    DrawState {
        depth_stencil: DepthStencilBlock { depth: DepthTest::OFF, stencil: None },
        output: OutputBlock { color_mask: ColorMask::NONE, ..OutputBlock::default() },
        ..DrawState::default()
    }
}

/// About how much memory a recording keeps alive for a draw.
fn held_bytes(state: &DrawState, geometry: &Geometry) -> usize {
    let chain_bytes = state.multitexture.iter().map(|unit| match &unit.texture {
        UnitTexture::Colors(chain, _) => chain.bytes(),
        UnitTexture::Depths(_) => 0,
    });
    let values = match geometry {
        Geometry::Mesh { mesh, .. } => 16 * mesh.positions().len(),
        Geometry::Pixels { rectangle, .. } => {
            rectangle.size().map(|side| side as usize).iter().product()
        }
    };
    size_of::<DrawState>() + values * size_of::<f32>() + chain_bytes.sum::<usize>()
}

impl Recorder {
    fn draw(
        &mut self,
        context: &mut Context,
        target: &Target,
        source: DrawSource,
        (mut state, geometry): (DrawState, Geometry),
        discard: Option<Remark>,
    ) -> Result {
        check_room::<u8>(held_bytes(&state, &geometry))?;
        let (mut names, mut remarks) = (context.names_in(&state), Vec::from_iter(discard));
        if !matches!(source, DrawSource::Direct) {
            names.units = self.units(context, &mut remarks)?;
            let lacks_depths = context.state.has(Capability::DepthTest) && target.depth.is_none();
            remarks.extend(lacks_depths.then_some(Remark::NoDepthBuffer));
        }
        // A filtered blit samples a texture that is not the program's.
        let unnamed = UnitBinding { unit: 0, texture: 0, depth_levels: Vec::new() };
        names.units.resize(state.multitexture.len(), unnamed);
        for unit in &mut state.multitexture {
            if let UnitTexture::Depths(depths) = &mut unit.texture {
                depths.levels = Default::default();
            }
        }
        let opengl = context.describe_state(source, &mut self.state_groups);
        for pass in Pass::all(target) {
            for (surface, aspect) in pass.planes() {
                self.load(context, surface, aspect)?;
            }
            let mut state = state.clone();
            if let Some(colors) = pass.surfaces[Aspect::Color as usize] {
                adapt_blend(&mut state.output, colors.format.base);
            }
            if *self.last_state != state {
                self.last_state = Arc::new(state);
            }
            let draw = Draw {
                calls: context.calls_of(source),
                target: self.target(context, &pass),
                state: Arc::clone(&self.last_state),
                geometry: geometry.clone(),
                names: names.clone(),
                remarks: remarks.clone(),
                opengl: opengl.clone(),
            };
            self.push(Command::Draw(Arc::new(draw)))?;
        }
        Ok(())
    }

    /// The units that are in use. One whose texture is not complete gets a remark instead.
    fn units(
        &mut self,
        context: &mut Context,
        remarks: &mut Vec<Remark>,
    ) -> Result<Vec<UnitBinding>> {
        let mut bindings = Vec::new();
        for name in Unit::all() {
            let Some(target) = context.state.texturing.units[name.index()].target() else {
                continue;
            };
            let handle = context.texture_of(name, target);
            let (unit, texture, object) = (name.index() as u32, handle.name, handle.lock());
            match object.complete_levels(context.sampling_of(name, &object).is_mipmapped()) {
                Ok(levels) => {
                    let surfaces =
                        object.sampled_surfaces(levels).filter(|level| level.depths.is_some());
                    let surfaces = Vec::from_iter(surfaces.cloned());
                    drop(object);
                    let load = |surface| self.load(context, surface, Aspect::Depth);
                    let depth_levels = surfaces.iter().map(load).collect::<Result<_>>()?;
                    bindings.push(UnitBinding { unit, texture, depth_levels });
                }
                Err(cause) => remarks.push(Remark::IncompleteTexture { unit, texture, cause }),
            }
        }
        Ok(bindings)
    }
}
