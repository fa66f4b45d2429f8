//! The commands that the chip is given: draws of meshes and of pixel rectangles, and clears.

use edgewalk::glam::{DMat4, Vec4};
use edgewalk::recording::Geometry;
use edgewalk::registers::*;
use edgewalk::{ColorMask, Compare, DepthTest, Mesh, Rectangle, StencilOperation, StencilTest};

use super::{lower_fragment, lower_geometry};
use crate::assembly::assembler::{BlockChanges, MaterialChange};
use crate::capture::{self, DrawSource};
use crate::context::Context;
use crate::gl;
use crate::objects::framebuffer::{Purpose, Target};
use crate::queue::Work;
use crate::state::capability::Capability;
use crate::state::render_mode::RenderMode;
use crate::values::enums::Unit;
use crate::values::error::Result;
use crate::values::scalar::saturate;

/// Which operations a pixel rectangle goes through.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum PixelWrite {
    /// All, from texturing on.
    Fragments,
    /// Only the scissor and the write masks.
    Direct,
}

impl Context {
    pub(crate) fn model_view(&self) -> DMat4 {
        self.matrices.model_view.top.as_dmat4()
    }

    /// The registers up to the clipper, without texgen. `None` if no part of the mesh can be seen.
    #[inline]
    fn geometry_state(
        &self,
        mesh: &Mesh,
        changes: &[MaterialChange],
        samples: u32,
    ) -> Option<DrawState> {
        let (material, vertex) = lower_geometry::material_and_vertex(&self.state, mesh, changes);
        Some(DrawState {
            transform: lower_geometry::transform(&self.state, &self.matrices)?,
            vertex,
            lights: lower_geometry::lights(&self.state),
            material,
            raster: lower_geometry::raster(&self.state, mesh.primitive(), samples)?,
            ..DrawState::default()
        })
    }

    /// All the registers. `None` if no part of the mesh can be seen.
    #[inline]
    pub(crate) fn mesh_state(
        &mut self,
        target: &Target,
        mesh: &Mesh,
        changes: &[MaterialChange],
    ) -> Result<Option<DrawState>> {
        let Some(mut lowered) = self.geometry_state(mesh, changes, target.msaa.samples()) else {
            return Ok(None);
        };
        (lowered.multitexture, lowered.vertex.texgens) =
            self.lower_textures(Self::vertex_texgen)?;
        lowered.coverage =
            lower_geometry::coverage(&self.state, mesh.primitive(), &lowered.vertex.texgens);
        self.lower_operations(target, &mut lowered);
        Ok(Some(lowered))
    }

    /// Fog, and the per-fragment operations.
    #[inline]
    fn lower_operations(&self, target: &Target, lowered: &mut DrawState) {
        lowered.fog = lower_fragment::fog(&self.state);
        lowered.depth_stencil = lower_fragment::depth_stencil(&self.state, target);
        lowered.output = lower_fragment::output(&self.state, target);
    }

    /// Draws in the current state and render mode.
    pub(crate) fn draw_mesh(&mut self, mesh: &Mesh, changes: &BlockChanges) -> Result {
        let target = self.target(Purpose::Draw)?;
        if self.render_mode.mode != RenderMode::Render {
            let mut mode = std::mem::take(&mut self.render_mode);
            let result = self.feed_back(mesh, &changes.materials, |primitive| mode.take(primitive));
            self.render_mode = mode;
            return result;
        }
        let Some(lowered) = self.mesh_state(&target, mesh, &changes.materials)? else {
            if capture::is_recording() {
                self.capture_discarded(&target, mesh, changes);
            }
            return Ok(());
        };
        /// About what a vertex takes, in a mesh and in the chip's registers.
        const VERTEX_BYTES: usize = 64;
        let work = Work {
            bytes: mesh.positions().len() * VERTEX_BYTES,
            primitives: mesh.primitives().len(),
            ..Work::within(self.drawn_area(&target).within(self.state.viewport.rectangle))
        };
        let model_view = self.model_view();
        if capture::is_recording() {
            let geometry = Geometry::Mesh { mesh: mesh.clone(), model_view };
            self.capture_draw(&target, DrawSource::Vertices(mesh, changes), &lowered, geometry);
        }
        let list = self.queue.list_for(&target, work)?;
        list.set_state(lowered);
        list.draw(mesh, model_view);
        Ok(())
    }

    /// Hands each of a mesh's primitives to `take`, after transform, lighting, texgen and clipping.
    pub(crate) fn feed_back(
        &mut self,
        mesh: &Mesh,
        changes: &[MaterialChange],
        take: impl FnMut(FeedbackPrimitive),
    ) -> Result {
        let Some(mut lowered) = self.geometry_state(mesh, changes, 1) else { return Ok(()) };
        lowered.vertex.texgens = Unit::all().map(|unit| self.vertex_texgen(unit)).collect();
        let model_view = self.model_view();
        let record = |list: &mut CommandList| {
            list.set_state(lowered);
            list.draw(mesh, model_view);
        };
        self.queue.feed_back(record, take)
    }

    /// What the scissor leaves of a target.
    pub(crate) fn drawn_area(&self, target: &Target) -> Rectangle {
        lower_geometry::scissor(&self.state).unwrap_or(target.area()).within(target.area())
    }

    /// Draws with the raster position's depth and attributes, where the image has none of its own.
    pub(crate) fn draw_rectangle(
        &mut self,
        target: &Target,
        rectangle: PixelRectangle,
        write: PixelWrite,
    ) -> Result {
        let position = self.state.raster_position.vertex;
        let mut lowered = DrawState {
            vertex: VertexBlock {
                fog_coordinate: Some(position.fog_distance),
                ..VertexBlock::default()
            },
            material: lower_geometry::plain_material(position.color),
            ..self.direct_state()
        };
        let state = &self.state;
        match (write, &rectangle.image) {
            (PixelWrite::Fragments, _) => {
                let sums = state.has(Capability::ColorSum) || state.has(Capability::Lighting);
                lowered.vertex.secondary_color = sums.then_some(position.secondary_color);
                lowered.raster = lower_geometry::plain_raster(state, target.msaa.samples());
                (lowered.multitexture, lowered.vertex.texgens) =
                    self.lower_textures(Self::raster_texgen)?;
                self.lower_operations(target, &mut lowered);
            }
            (PixelWrite::Direct, PixelImage::DepthStencil(depths, _)) => {
                let replace = StencilTest::default()
                    .with_function(Compare::Always)
                    .with_pass(StencilOperation::Replace);
                lowered.depth_stencil = DepthStencilBlock {
                    depth: DepthTest::OFF.with_write(depths.is_some() && state.depth.is_written),
                    stencil: Some(replace.with_write_mask(state.stencil.write_mask as u8)),
                };
                lowered.output.color_mask = ColorMask::NONE;
            }
            (PixelWrite::Direct, _) => {
                lowered.output.color_mask = lower_fragment::color_mask(state, target)
            }
        }
        let [width, height] = rectangle.size();
        let work = Work {
            bytes: width as usize * height as usize * size_of::<u32>(),
            ..Work::within(rectangle.area().within(target.area()))
        };
        let depth = saturate(position.position.z);
        if capture::is_recording() {
            let source = if write == PixelWrite::Direct {
                DrawSource::Direct
            } else {
                DrawSource::RasterPosition
            };
            self.capture_draw(
                target,
                source,
                &lowered,
                Geometry::Pixels { rectangle: rectangle.clone(), depth },
            );
        }
        let list = self.queue.list_for(target, work)?;
        list.set_state(lowered);
        list.draw_pixels(rectangle, depth);
        Ok(())
    }

    /// The registers that write a fragment's colour as it is, within the scissor.
    fn direct_state(&self) -> DrawState {
        DrawState {
            raster: lower_geometry::plain_raster(&self.state, 1),
            depth_stencil: DepthStencilBlock { depth: DepthTest::OFF, stencil: None },
            output: OutputBlock { stored_alpha: StoredAlpha::Fragment, ..OutputBlock::default() },
            ..DrawState::default()
        }
    }

    /// Stretches a texture over an area, whose corners get these coordinates. Only the colours are written.
    pub(crate) fn draw_texture(
        &mut self,
        target: &Target,
        area: Rectangle,
        unit: MultitextureUnit,
        corners: [[f32; 2]; 2],
    ) -> Result {
        let [[left, right], [bottom, top]] = corners;
        let square = [[-1.0, -1.0, 0.0], [1.0, -1.0, 0.0], [1.0, 1.0, 0.0], [-1.0, 1.0, 0.0]];
        let mut arrays = VertexArrays { positions: square.into(), ..VertexArrays::default() };
        arrays.extra.texcoords[0] = [[left, bottom], [right, bottom], [right, top], [left, top]]
            .map(|[s, t]| [s, t, 0.0, 1.0])
            .into();
        let mesh = Mesh::from_arrays(
            arrays,
            PrimitiveList { indices: vec![[0, 1, 2], [0, 2, 3]], ..PrimitiveList::default() },
        )?;
        let texgen = VertexTexGen { current: Vec4::W, ..self.raster_texgen(Unit::FIRST) };
        let lowered = DrawState {
            transform: TransformBlock {
                viewport: Some(area),
                y_direction: YDirection::Down,
                ..TransformBlock::default()
            },
            vertex: VertexBlock { texgens: vec![texgen], ..VertexBlock::default() },
            multitexture: vec![unit],
            ..self.direct_state()
        };
        if capture::is_recording() {
            let geometry = Geometry::Mesh { mesh: mesh.clone(), model_view: DMat4::IDENTITY };
            self.capture_draw(target, DrawSource::Direct, &lowered, geometry);
        }
        let list = self.queue.list_for(target, Work::within(area))?;
        list.set_state(lowered);
        list.draw(&mesh, DMat4::IDENTITY);
        Ok(())
    }

    /// Clears those of the colour, depth and stencil buffers whose bits are set.
    pub(crate) fn queue_clear(&mut self, target: &Target, buffers: u32) -> Result {
        let state = &self.state;
        let area = self.drawn_area(target);
        let color_mask = lower_fragment::color_mask(state, target);
        let has = |bit: u32, is_written: bool| buffers & bit != 0 && is_written;
        let command = ClearCommand {
            color: has(gl::COLOR_BUFFER_BIT, color_mask != ColorMask::NONE)
                .then_some(state.color.clear),
            depth: has(gl::DEPTH_BUFFER_BIT, target.depth.is_some() && state.depth.is_written)
                .then(|| target.depth_format().quantize(state.depth.clear)),
            stencil: has(gl::STENCIL_BUFFER_BIT, target.stencil.is_some())
                .then_some(state.stencil.clear as u8),
            color_mask,
            stencil_mask: state.stencil.write_mask as u8,
            scissor: (area != target.area()).then_some(area),
        };
        self.capture_clear(target, command);
        self.queue.list_for(target, Work::within(area))?.clear(command);
        Ok(())
    }
}
