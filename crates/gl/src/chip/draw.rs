//! The commands that the chip is given: draws of meshes and of pixel rectangles, and clears.

use edgewalk::glam::{DMat4, Vec4};
use edgewalk::registers::*;
use edgewalk::{ColorMask, Compare, DepthTest, Mesh, Rectangle, StencilOperation, StencilTest};

use super::queue::Work;
use super::{lower_fragment, lower_geometry};
use crate::context::Context;
use crate::gl;
use crate::objects::framebuffer::{Purpose, Target};
use crate::operation::assembly::MaterialChange;
use crate::special::render_mode::RenderMode;
use crate::state::capability::Capability;
use crate::values::enums::Unit;
use crate::values::error::Result;

/// Which operations a pixel rectangle goes through.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum PixelWrite {
    /// All, from texturing on.
    Fragments,
    /// Only the scissor and the write masks.
    Direct,
}

/// The registers up to the clipper.
struct GeometryBlocks {
    transform: TransformBlock,
    vertex: VertexBlock,
    lights: LightsBlock,
    material: MaterialBlock,
    raster: RasterBlock,
    model_view: DMat4,
}

impl GeometryBlocks {
    fn draw(self, list: &mut CommandList, mesh: &Mesh) {
        list.set_transform(self.transform);
        list.set_vertex(self.vertex);
        list.set_lights(self.lights);
        list.set_material(self.material);
        list.set_raster(self.raster);
        list.draw(mesh, self.model_view);
    }
}

impl Context {
    /// `None` if no part of the mesh can be seen.
    fn geometry_blocks(
        &self,
        mesh: &Mesh,
        changes: &[MaterialChange],
        samples: u32,
    ) -> Option<GeometryBlocks> {
        let (material, vertex) = lower_geometry::material_and_vertex(&self.state, mesh, changes);
        Some(GeometryBlocks {
            transform: lower_geometry::transform(&self.state, &self.matrices)?,
            vertex,
            lights: lower_geometry::lights(&self.state),
            material,
            raster: lower_geometry::raster(&self.state, mesh.primitive(), samples)?,
            model_view: self.matrices.model_view.top.as_dmat4(),
        })
    }

    /// Draws in the current state and render mode.
    pub(crate) fn draw_mesh(&mut self, mesh: &Mesh, changes: &[MaterialChange]) -> Result {
        let target = self.target(Purpose::Draw)?;
        if self.render_mode.mode != RenderMode::Render {
            let mut mode = std::mem::take(&mut self.render_mode);
            let result = self.feed_back(mesh, changes, |primitive| mode.take(primitive));
            self.render_mode = mode;
            return result;
        }
        let Some(mut geometry) = self.geometry_blocks(mesh, changes, target.msaa.samples()) else {
            return Ok(());
        };
        let units;
        (units, geometry.vertex.texgens) = self.lower_textures(Self::vertex_texgen)?;
        /// About what a vertex takes, in a mesh and in the chip's registers.
        const VERTEX_BYTES: usize = 64;
        let work = Work {
            bytes: mesh.positions().len() * VERTEX_BYTES,
            primitives: mesh.primitives().len(),
            ..Work::within(self.drawn_area(&target).within(self.state.viewport.rectangle))
        };
        let state = &self.state;
        let list = self.queue.list_for(&target, work)?;
        list.set_coverage(lower_geometry::coverage(
            state,
            mesh.primitive(),
            &geometry.vertex.texgens,
        ));
        list.set_multitexture(units);
        list.set_fog(lower_fragment::fog(state));
        list.set_depth_stencil(lower_fragment::depth_stencil(state, &target));
        list.set_output(lower_fragment::output(state, &target));
        geometry.draw(list, mesh);
        Ok(())
    }

    /// Hands each of a mesh's primitives to `take`, after transform, lighting, texgen and clipping.
    pub(crate) fn feed_back(
        &mut self,
        mesh: &Mesh,
        changes: &[MaterialChange],
        take: impl FnMut(FeedbackPrimitive),
    ) -> Result {
        let Some(mut geometry) = self.geometry_blocks(mesh, changes, 1) else { return Ok(()) };
        geometry.vertex.texgens = Unit::all().map(|unit| self.vertex_texgen(unit)).collect();
        self.queue.feed_back(|list| geometry.draw(list, mesh), take)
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
        let is_direct = write == PixelWrite::Direct;
        let (units, texgens) =
            if is_direct { Default::default() } else { self.lower_textures(Self::raster_texgen)? };
        let [width, height] = rectangle.size();
        let work = Work {
            bytes: width as usize * height as usize * size_of::<u32>(),
            ..Work::within(rectangle.area().within(target.area()))
        };
        let state = &self.state;
        let position = &state.raster_position.vertex;
        let list = self.queue.list_for(target, work)?;
        let sums =
            !is_direct && (state.has(Capability::ColorSum) || state.has(Capability::Lighting));
        list.set_vertex(VertexBlock {
            secondary_color: sums.then_some(position.secondary_color),
            fog_coordinate: Some(position.fog_distance),
            texgens,
            ..VertexBlock::default()
        });
        list.set_material(lower_geometry::plain_material(position.color));
        list.set_coverage(CoverageBlock::default());
        list.set_multitexture(units);
        list.set_fog(lower_fragment::fog(state).filter(|_| !is_direct));
        list.set_raster(lower_geometry::plain_raster(
            state,
            if is_direct { 1 } else { target.msaa.samples() },
        ));
        if is_direct {
            let (mut tests, mut color_mask) =
                (DepthStencilBlock { depth: DepthTest::OFF, stencil: None }, ColorMask::NONE);
            if let PixelImage::DepthStencil(depths, _) = &rectangle.image {
                tests.depth = DepthTest::OFF.with_write(depths.is_some() && state.depth.is_written);
                let replace = StencilTest::default()
                    .with_function(Compare::Always)
                    .with_pass(StencilOperation::Replace);
                tests.stencil = Some(replace.with_write_mask(state.stencil.write_mask as u8));
            } else {
                color_mask = lower_fragment::color_mask(state, target);
            }
            list.set_depth_stencil(tests);
            list.set_output(OutputBlock {
                color_mask,
                stored_alpha: StoredAlpha::Fragment,
                ..OutputBlock::default()
            });
        } else {
            list.set_depth_stencil(lower_fragment::depth_stencil(state, target));
            list.set_output(lower_fragment::output(state, target));
        }
        list.draw_pixels(rectangle, crate::values::scalar::saturate(position.position.z));
        Ok(())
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
        let list = self.queue.list_for(target, Work::within(area))?;
        list.set_coverage(CoverageBlock::default());
        list.set_multitexture(vec![unit]);
        list.set_fog(None);
        list.set_depth_stencil(DepthStencilBlock { depth: DepthTest::OFF, stencil: None });
        list.set_output(OutputBlock {
            stored_alpha: StoredAlpha::Fragment,
            ..OutputBlock::default()
        });
        let geometry = GeometryBlocks {
            transform: TransformBlock {
                viewport: Some(area),
                y_direction: YDirection::Down,
                ..TransformBlock::default()
            },
            vertex: VertexBlock { texgens: vec![texgen], ..VertexBlock::default() },
            lights: LightsBlock::default(),
            material: MaterialBlock::default(),
            raster: lower_geometry::plain_raster(&self.state, 1),
            model_view: DMat4::IDENTITY,
        };
        geometry.draw(list, &mesh);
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
        self.queue.list_for(target, Work::within(area))?.clear(command);
        Ok(())
    }
}
