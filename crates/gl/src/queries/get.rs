//! Simple queries (sections 6.1.1 and 6.1.11), in the order of the state tables.

use std::ffi::{CStr, c_void};

use edgewalk::glam::Mat4;
use edgewalk::{Msaa, Rectangle};

use crate::context::Context;
use crate::ffi::pointer::Out;
use crate::images::format::Component;
use crate::images::surface::Surface;
use crate::names::name_of;
use crate::objects::framebuffer::{BufferName, Purpose};
use crate::objects::texture_shape::TextureTarget;
use crate::operation::array_state::ArrayName;
use crate::state::current::Attribute;
use crate::state::raster::HintTarget;
use crate::state::transform::MatrixStack;
use crate::values::enums::GlEnum;
use crate::values::error::{Error, Result};
use crate::values::value::Value;
use crate::window::config::sample_count;
use crate::{gl, limits};

fn rectangle(Rectangle { x, y, width, height }: Rectangle) -> Value {
    Value::list([x, y, width as i32, height as i32])
}

/// Each array's names for its size, type, stride, buffer and pointer. Zero is a query that it lacks.
const ARRAY_QUERIES: [(ArrayName, [u32; 5]); 8] = {
    use gl::*;
    [
        (
            ArrayName::Vertex,
            [
                VERTEX_ARRAY_SIZE,
                VERTEX_ARRAY_TYPE,
                VERTEX_ARRAY_STRIDE,
                VERTEX_ARRAY_BUFFER_BINDING,
                VERTEX_ARRAY_POINTER,
            ],
        ),
        (
            ArrayName::Normal,
            [
                0,
                NORMAL_ARRAY_TYPE,
                NORMAL_ARRAY_STRIDE,
                NORMAL_ARRAY_BUFFER_BINDING,
                NORMAL_ARRAY_POINTER,
            ],
        ),
        (
            ArrayName::Color,
            [
                COLOR_ARRAY_SIZE,
                COLOR_ARRAY_TYPE,
                COLOR_ARRAY_STRIDE,
                COLOR_ARRAY_BUFFER_BINDING,
                COLOR_ARRAY_POINTER,
            ],
        ),
        (
            ArrayName::SecondaryColor,
            [
                SECONDARY_COLOR_ARRAY_SIZE,
                SECONDARY_COLOR_ARRAY_TYPE,
                SECONDARY_COLOR_ARRAY_STRIDE,
                SECONDARY_COLOR_ARRAY_BUFFER_BINDING,
                SECONDARY_COLOR_ARRAY_POINTER,
            ],
        ),
        (
            ArrayName::Index,
            [
                0,
                INDEX_ARRAY_TYPE,
                INDEX_ARRAY_STRIDE,
                INDEX_ARRAY_BUFFER_BINDING,
                INDEX_ARRAY_POINTER,
            ],
        ),
        (
            ArrayName::FogCoord,
            [
                0,
                FOG_COORD_ARRAY_TYPE,
                FOG_COORD_ARRAY_STRIDE,
                FOG_COORD_ARRAY_BUFFER_BINDING,
                FOG_COORD_ARRAY_POINTER,
            ],
        ),
        (
            ArrayName::TexCoord,
            [
                TEXTURE_COORD_ARRAY_SIZE,
                TEXTURE_COORD_ARRAY_TYPE,
                TEXTURE_COORD_ARRAY_STRIDE,
                TEXTURE_COORD_ARRAY_BUFFER_BINDING,
                TEXTURE_COORD_ARRAY_POINTER,
            ],
        ),
        (
            ArrayName::EdgeFlag,
            [0, 0, EDGE_FLAG_ARRAY_STRIDE, EDGE_FLAG_ARRAY_BUFFER_BINDING, EDGE_FLAG_ARRAY_POINTER],
        ),
    ]
};

/// The array that a name asks about, and the name's column in [`ARRAY_QUERIES`].
fn array_query(name: u32) -> Option<(ArrayName, usize)> {
    ARRAY_QUERIES.iter().find_map(|(array, names)| {
        Some((*array, names.iter().position(|&known| known == name && name != 0)?))
    })
}

impl Context {
    pub(crate) fn get(&mut self, name: u32) -> Result<Value> {
        let tables = [
            Self::get_transform,
            Self::get_current,
            Self::get_coloring,
            Self::get_rasterization,
            Self::get_operations,
            Self::get_bindings,
            Self::get_arrays,
            Self::get_framebuffer,
        ];
        let found = tables.into_iter().find_map(|table| table(self, name));
        let found = found
            .or_else(|| get_limit(name))
            .or_else(|| self.render_mode.get(name))
            .or_else(|| self.debug.get(name))
            .or_else(|| self.get_pixel_mode(name));
        let found = found
            .or_else(|| self.get_selection(name))
            .or_else(|| self.is_enabled(name).ok().map(Value::from));
        found.ok_or(Error::is_not(name, "a state variable"))
    }

    fn get_current(&self, name: u32) -> Option<Value> {
        let (current, raster, unit) =
            (&self.state.current, &self.state.raster_position, self.state.texturing.active);
        Some(match name {
            gl::CURRENT_COLOR => Value::color(current[Attribute::Color]),
            gl::CURRENT_SECONDARY_COLOR => Value::color(current[Attribute::SecondaryColor]),
            gl::CURRENT_INDEX => current[Attribute::Index].x.into(),
            gl::CURRENT_TEXTURE_COORDS => current[Attribute::TexCoord(unit)].into(),
            gl::CURRENT_NORMAL => {
                Value::normalized(current[Attribute::Normal].truncate().to_array())
            }
            gl::CURRENT_FOG_COORD => current[Attribute::FogCoord].x.into(),
            gl::EDGE_FLAG => (current[Attribute::EdgeFlag].x != 0.0).into(),
            gl::CURRENT_RASTER_POSITION => raster.vertex.position.into(),
            gl::CURRENT_RASTER_DISTANCE => raster.vertex.fog_distance.into(),
            gl::CURRENT_RASTER_COLOR => Value::color(raster.vertex.color),
            gl::CURRENT_RASTER_INDEX => raster.index.into(),
            gl::CURRENT_RASTER_TEXTURE_COORDS => raster.vertex.texcoords[unit.index()].into(),
            gl::CURRENT_RASTER_POSITION_VALID => raster.is_valid.into(),
            _ => return None,
        })
    }

    fn get_arrays(&self, name: u32) -> Option<Value> {
        let arrays = &self.client.arrays;
        let locked = arrays.locked.unwrap_or_default();
        Some(match name {
            gl::CLIENT_ACTIVE_TEXTURE => Value::name(arrays.active_unit),
            gl::ARRAY_ELEMENT_LOCK_FIRST => locked[0].into(),
            gl::ARRAY_ELEMENT_LOCK_COUNT => locked[1].into(),
            // `EXT_vertex_array` lets a driver ignore the counts.
            gl::VERTEX_ARRAY_COUNT
            | gl::NORMAL_ARRAY_COUNT
            | gl::COLOR_ARRAY_COUNT
            | gl::INDEX_ARRAY_COUNT
            | gl::TEXTURE_COORD_ARRAY_COUNT
            | gl::EDGE_FLAG_ARRAY_COUNT => 0.into(),
            _ => match array_query(name).map(|(array, column)| (arrays.named(array), column))? {
                (array, 0) => array.size.into(),
                (array, 1) => Value::name(array.kind),
                (array, 2) => array.stride.into(),
                (array, 3) => name_of(&array.buffer).into(),
                _ => return None,
            },
        })
    }

    fn get_transform(&self, name: u32) -> Option<Value> {
        let (state, matrices) = (&self.state, &self.matrices);
        let texture = &matrices.texture[state.texturing.active.index()];
        let depth = |stack: &MatrixStack| (stack.below.len() + 1).into();
        let transposed = |stack: &MatrixStack| Mat4::transpose(&stack.top).into();
        let grids = &state.grids;
        Some(match name {
            gl::MODELVIEW_MATRIX => matrices.model_view.top.into(),
            gl::PROJECTION_MATRIX => matrices.projection.top.into(),
            gl::TEXTURE_MATRIX => texture.top.into(),
            gl::TRANSPOSE_MODELVIEW_MATRIX => transposed(&matrices.model_view),
            gl::TRANSPOSE_PROJECTION_MATRIX => transposed(&matrices.projection),
            gl::TRANSPOSE_TEXTURE_MATRIX => transposed(texture),
            gl::MODELVIEW_STACK_DEPTH => depth(&matrices.model_view),
            gl::PROJECTION_STACK_DEPTH => depth(&matrices.projection),
            gl::TEXTURE_STACK_DEPTH => depth(texture),
            gl::MATRIX_MODE => Value::name(state.transform.mode),
            gl::VIEWPORT => rectangle(state.viewport.rectangle),
            gl::DEPTH_RANGE => Value::normalized(state.viewport.depth_range),
            gl::CLIP_ORIGIN => Value::name(state.transform.origin),
            gl::CLIP_DEPTH_MODE => Value::name(state.transform.clip_depth),
            gl::MAP1_GRID_DOMAIN => Value::list(grids.curve.domain),
            gl::MAP1_GRID_SEGMENTS => grids.curve.segments.into(),
            gl::MAP2_GRID_DOMAIN => Value::list(grids.surface.iter().flat_map(|grid| grid.domain)),
            gl::MAP2_GRID_SEGMENTS => Value::list(grids.surface.map(|grid| grid.segments)),
            _ => return None,
        })
    }

    fn get_coloring(&self, name: u32) -> Option<Value> {
        let (lighting, fog) = (&self.state.lighting, &self.state.fog);
        Some(match name {
            gl::FOG_COLOR => Value::color(fog.color),
            gl::FOG_INDEX => fog.index.into(),
            gl::FOG_DENSITY => fog.density.into(),
            gl::FOG_START => fog.start.into(),
            gl::FOG_END => fog.end.into(),
            gl::FOG_MODE => Value::name(fog.mode),
            gl::FOG_COORD_SRC => Value::name(fog.source),
            gl::SHADE_MODEL => Value::name(lighting.shade_model),
            gl::COLOR_MATERIAL_PARAMETER => Value::name(lighting.color_material),
            gl::COLOR_MATERIAL_FACE => Value::name(lighting.color_material_faces),
            gl::LIGHT_MODEL_AMBIENT => Value::color(lighting.ambient),
            gl::LIGHT_MODEL_LOCAL_VIEWER => lighting.has_local_viewer.into(),
            gl::LIGHT_MODEL_TWO_SIDE => lighting.is_two_sided.into(),
            gl::LIGHT_MODEL_COLOR_CONTROL => Value::name(lighting.color_control),
            _ => return None,
        })
    }

    fn get_rasterization(&self, name: u32) -> Option<Value> {
        let state = &self.state;
        let (attenuation, polygon) = (&state.point.attenuation, &state.polygon);
        Some(match name {
            gl::POINT_SIZE => state.point.size.into(),
            gl::POINT_SIZE_MIN => attenuation.size_range[0].into(),
            gl::POINT_SIZE_MAX => attenuation.size_range[1].into(),
            gl::POINT_FADE_THRESHOLD_SIZE => attenuation.fade_threshold.into(),
            gl::POINT_DISTANCE_ATTENUATION => Value::list(attenuation.coefficients),
            gl::LINE_WIDTH => state.line.width.into(),
            gl::LINE_STIPPLE_PATTERN => Value::list([state.line.stipple.pattern]),
            gl::LINE_STIPPLE_REPEAT => Value::list([state.line.stipple.factor]),
            gl::CULL_FACE_MODE => Value::name(polygon.culled),
            gl::FRONT_FACE => Value::name(polygon.front),
            gl::POLYGON_MODE => Value::names(polygon.modes),
            gl::POLYGON_OFFSET_FACTOR => polygon.offset.factor.into(),
            gl::POLYGON_OFFSET_UNITS => polygon.offset.units.into(),
            gl::SAMPLE_COVERAGE_VALUE => state.sample_coverage.value.into(),
            gl::SAMPLE_COVERAGE_INVERT => state.sample_coverage.is_inverted.into(),
            gl::ZOOM_X => state.pixel.zoom.x.into(),
            gl::ZOOM_Y => state.pixel.zoom.y.into(),
            gl::PIXEL_MAP_I_TO_I_SIZE..=gl::PIXEL_MAP_A_TO_A_SIZE => {
                self.pixel_maps.0[(name - gl::PIXEL_MAP_I_TO_I_SIZE) as usize].len().max(1).into()
            }
            _ => Value::name(state.hints.0[HintTarget::from_gl(name)? as usize]),
        })
    }

    fn get_operations(&self, name: u32) -> Option<Value> {
        let (color, depth, stencil) = (&self.state.color, &self.state.depth, &self.state.stencil);
        let [rgb, alpha] = color.blend;
        Some(match name {
            gl::SCISSOR_BOX => rectangle(self.state.scissor.0),
            gl::ALPHA_TEST_FUNC => Value::name(color.alpha_function),
            gl::ALPHA_TEST_REF => Value::normalized([color.alpha_reference]),
            gl::STENCIL_FUNC => Value::name(stencil.function),
            gl::STENCIL_VALUE_MASK => Value::mask(stencil.value_mask),
            gl::STENCIL_REF => stencil.reference.clamp(0, u8::MAX.into()).into(),
            gl::STENCIL_FAIL => Value::name(stencil.fail),
            gl::STENCIL_PASS_DEPTH_FAIL => Value::name(stencil.depth_fail),
            gl::STENCIL_PASS_DEPTH_PASS => Value::name(stencil.pass),
            gl::DEPTH_FUNC => Value::name(depth.function),
            gl::BLEND_SRC | gl::BLEND_SRC_RGB => Value::name(rgb.source),
            gl::BLEND_DST | gl::BLEND_DST_RGB => Value::name(rgb.destination),
            gl::BLEND_SRC_ALPHA => Value::name(alpha.source),
            gl::BLEND_DST_ALPHA => Value::name(alpha.destination),
            gl::BLEND_EQUATION => Value::name(rgb.equation),
            gl::BLEND_EQUATION_ALPHA => Value::name(alpha.equation),
            gl::BLEND_COLOR => Value::color(color.blend_color),
            gl::LOGIC_OP_MODE => Value::name(color.logic_op),
            gl::INDEX_WRITEMASK => Value::mask(color.index_mask),
            gl::COLOR_WRITEMASK => Value::booleans([
                color.mask.red,
                color.mask.green,
                color.mask.blue,
                color.mask.alpha,
            ]),
            gl::DEPTH_WRITEMASK => depth.is_written.into(),
            gl::STENCIL_WRITEMASK => Value::mask(stencil.write_mask),
            gl::COLOR_CLEAR_VALUE => Value::color(color.clear),
            gl::INDEX_CLEAR_VALUE => color.index_clear.into(),
            gl::DEPTH_CLEAR_VALUE => Value::normalized([depth.clear]),
            gl::STENCIL_CLEAR_VALUE => stencil.clear.into(),
            gl::ACCUM_CLEAR_VALUE => Value::color(self.state.accum_clear),
            _ => return None,
        })
    }

    fn get_bindings(&self, name: u32) -> Option<Value> {
        let client = &self.client;
        let texture = |target| self.texture_of(self.state.texturing.active, target).name;
        Some(Value::from(match name {
            gl::ACTIVE_TEXTURE => self.state.texturing.active.to_gl(),
            gl::TEXTURE_BINDING_1D => texture(TextureTarget::Texture1d),
            gl::TEXTURE_BINDING_2D => texture(TextureTarget::Texture2d),
            gl::TEXTURE_BINDING_RECTANGLE => texture(TextureTarget::Rectangle),
            gl::TEXTURE_BINDING_3D => texture(TextureTarget::Volume),
            gl::TEXTURE_BINDING_CUBE_MAP => texture(TextureTarget::Cube),
            gl::SAMPLER_BINDING => name_of(&self.samplers[self.state.texturing.active.index()]),
            gl::ARRAY_BUFFER_BINDING => name_of(&client.arrays.array_buffer),
            gl::ELEMENT_ARRAY_BUFFER_BINDING => name_of(&client.arrays.element_buffer),
            gl::PIXEL_PACK_BUFFER_BINDING => name_of(&client.pack.buffer),
            gl::PIXEL_UNPACK_BUFFER_BINDING => name_of(&client.unpack.buffer),
            gl::DRAW_FRAMEBUFFER_BINDING => name_of(&self.framebuffers[Purpose::Draw as usize]),
            gl::READ_FRAMEBUFFER_BINDING => name_of(&self.framebuffers[Purpose::Read as usize]),
            gl::RENDERBUFFER_BINDING => name_of(&self.renderbuffer),
            gl::LIST_BASE => self.state.list_base,
            gl::LIST_INDEX => self.lists.open_list()[0],
            gl::LIST_MODE => self.lists.open_list()[1],
            gl::ATTRIB_STACK_DEPTH => self.stacks.depths()[0] as u32,
            gl::CLIENT_ATTRIB_STACK_DEPTH => self.stacks.depths()[1] as u32,
            _ => return None,
        }))
    }

    fn get_selection(&mut self, name: u32) -> Option<Value> {
        let index =
            if name == gl::DRAW_BUFFER { 0 } else { name.wrapping_sub(gl::DRAW_BUFFER0) as usize };
        let buffer = match name {
            gl::READ_BUFFER => self.with_selection(Purpose::Read, |selection| selection.read),
            _ if index >= limits::COLOR_ATTACHMENTS => return None,
            _ => self.with_selection(Purpose::Draw, |selection| {
                selection.draw.get(index).copied().unwrap_or(BufferName::None)
            }),
        };
        Some(Value::name(buffer))
    }

    /// What depends on the framebuffer that is drawn into. One that is not complete has no bits.
    fn get_framebuffer(&self, name: u32) -> Option<Value> {
        let target = || self.status(Purpose::Draw).ok();
        let config = || self.drawable(Purpose::Draw).map(|drawable| drawable.config);
        let bits = |surface: Option<std::sync::Arc<Surface>>, component| {
            surface.map_or(0, |surface| surface.format.bits(component)).into()
        };
        let color_bits = |component| match config() {
            // They do not depend on which of its buffers is selected.
            Some(config) => config.color_format().map_or(0, |format| format.bits(component)).into(),
            None => bits(target().and_then(|target| target.colors.first().cloned()), component),
        };
        let msaa = || target().map_or(Msaa::Off, |target| target.msaa);
        Some(match name {
            gl::RED_BITS..=gl::BLUE_BITS => color_bits(Component::Rgb(name - gl::RED_BITS)),
            gl::ALPHA_BITS => color_bits(Component::Alpha),
            gl::DEPTH_BITS => bits(target().and_then(|target| target.depth), Component::Depth),
            gl::STENCIL_BITS => {
                bits(target().and_then(|target| target.stencil), Component::Stencil)
            }
            gl::ACCUM_RED_BITS..=gl::ACCUM_ALPHA_BITS => {
                config().map_or(0, |config| config.accum).into()
            }
            gl::DOUBLEBUFFER => config().is_some_and(|config| config.is_double_buffered).into(),
            gl::SAMPLE_BUFFERS => i32::from(msaa() != Msaa::Off).into(),
            gl::SAMPLES => sample_count(msaa()).into(),
            _ => return None,
        })
    }

    pub(crate) fn get_pointerv(&mut self, name: u32, result: Out<*mut c_void>) -> Result {
        result.set_address(match (name, array_query(name)) {
            (gl::DEBUG_CALLBACK_FUNCTION, _) => self.debug.addresses()[0],
            (gl::DEBUG_CALLBACK_USER_PARAM, _) => self.debug.addresses()[1],
            (gl::SELECTION_BUFFER_POINTER, _) => self.render_mode.addresses()[0],
            (gl::FEEDBACK_BUFFER_POINTER, _) => self.render_mode.addresses()[1],
            (_, Some((array, 4))) => self.client.arrays.named(array).pointer.address(),
            _ => return Err(Error::is_not(name, "a pointer's name")),
        });
        Ok(())
    }

    pub(crate) fn get_string(&mut self, name: u32) -> Result<&'static CStr> {
        const VERSION: &str = concat!("1.5 edgewalk ", env!("CARGO_PKG_VERSION"), "\0");
        match name {
            gl::VENDOR | gl::RENDERER => Ok(c"edgewalk"),
            gl::VERSION => Ok(CStr::from_bytes_with_nul(VERSION.as_bytes()).unwrap_or_default()),
            gl::EXTENSIONS => Ok(gl::EXTENSION_STRING),
            // Programs ask without checking the version, and would crash on a null pointer.
            gl::SHADING_LANGUAGE_VERSION => Ok(c"0.0 no shading language"),
            _ => Err(Error::is_not(name, "a string's name")),
        }
    }
}

/// Tables 6.28 to 6.31.
fn get_limit(name: u32) -> Option<Value> {
    /// Sizes of smooth points and lines are not rounded any further than this.
    const GRANULARITY: f32 = 0.125;
    Some(match name {
        gl::MAX_LIGHTS => limits::LIGHTS.into(),
        gl::MAX_CLIP_PLANES => limits::CLIP_PLANES.into(),
        gl::MAX_MODELVIEW_STACK_DEPTH
        | gl::MAX_PROJECTION_STACK_DEPTH
        | gl::MAX_TEXTURE_STACK_DEPTH
        | gl::MAX_NAME_STACK_DEPTH
        | gl::MAX_ATTRIB_STACK_DEPTH
        | gl::MAX_CLIENT_ATTRIB_STACK_DEPTH
        | gl::MAX_LIST_NESTING => limits::STACK_DEPTH.into(),
        gl::SUBPIXEL_BITS => 8.into(),
        gl::MAX_TEXTURE_SIZE | gl::MAX_RECTANGLE_TEXTURE_SIZE | gl::MAX_RENDERBUFFER_SIZE => {
            limits::SIDE.into()
        }
        gl::MAX_3D_TEXTURE_SIZE => limits::VOLUME_SIDE.into(),
        gl::MAX_CUBE_MAP_TEXTURE_SIZE => limits::CUBE_SIDE.into(),
        gl::MAX_TEXTURE_LOD_BIAS => limits::LOD_BIAS.into(),
        gl::MAX_TEXTURE_MAX_ANISOTROPY => limits::ANISOTROPY.into(),
        // Tools that read vertex arrays ask for version 2.0's two counts, whatever the version is.
        gl::MAX_TEXTURE_UNITS | gl::MAX_TEXTURE_COORDS => limits::TEXTURE_UNITS.into(),
        gl::MAX_VERTEX_ATTRIBS => 0.into(),
        gl::MAX_PIXEL_MAP_TABLE => limits::PIXEL_MAP_SIZE.into(),
        gl::MAX_EVAL_ORDER => limits::EVALUATOR_ORDER.into(),
        gl::MAX_VIEWPORT_DIMS => Value::list([limits::SIDE; 2]),
        gl::MAX_ELEMENTS_VERTICES | gl::MAX_ELEMENTS_INDICES => limits::COUNT.into(),
        gl::MAX_COLOR_ATTACHMENTS | gl::MAX_DRAW_BUFFERS => limits::COLOR_ATTACHMENTS.into(),
        gl::MAX_SAMPLES => limits::SAMPLES.into(),
        gl::ALIASED_POINT_SIZE_RANGE | gl::ALIASED_LINE_WIDTH_RANGE => {
            Value::list([1.0, limits::WIDTH])
        }
        gl::SMOOTH_POINT_SIZE_RANGE | gl::SMOOTH_LINE_WIDTH_RANGE => {
            Value::list([GRANULARITY, limits::WIDTH])
        }
        gl::SMOOTH_POINT_SIZE_GRANULARITY | gl::SMOOTH_LINE_WIDTH_GRANULARITY => GRANULARITY.into(),
        gl::RGBA_MODE => true.into(),
        gl::INDEX_MODE
        | gl::STEREO
        | gl::AUX_BUFFERS
        | gl::INDEX_BITS
        | gl::NUM_COMPRESSED_TEXTURE_FORMATS => 0.into(),
        gl::COMPRESSED_TEXTURE_FORMATS => Value::list([0_u32; 0]),
        _ => return None,
    })
}
