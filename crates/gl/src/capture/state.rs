//! OpenGL's state at a draw, in its own words: what the program's queries would return.
//!
//! There is a group for each capability that is enabled, and some for what always applies.

use std::collections::HashSet;
use std::sync::Arc;

use edgewalk::Primitive;
use edgewalk::recording::{OpenGlState, StateGroup};

use super::draws::DrawSource;
use crate::context::Context;
use crate::gl;
use crate::objects::texture_shape::TextureTarget;
use crate::state::capability::Capability;
use crate::state::texturing::{EnvironmentTarget, TextureFunction};
use crate::state::transform::Transform;
use crate::values::constants::name_of;
use crate::values::enums::{Coordinate, Faces, GlEnum, LightName, PlaneName, Unit};
use crate::values::error::Result;
use crate::values::value::Value;

/// Constants, with their names.
type Variables = &'static [(u32, &'static str)];

macro_rules! variables {
    ($($name:ident)*) => { &[$((gl::$name, concat!("GL_", stringify!($name)))),*] };
}

/// Capabilities, each with the variables that matter only while it is enabled.
type Capabilities = &'static [(Capability, &'static str, Variables)];

macro_rules! capabilities {
    ($($variant:ident $name:ident: $($variable:ident)*;)*) => {
        &[$((Capability::$variant, concat!("GL_", stringify!($name)), variables!($($variable)*))),*]
    };
}

const OF_LIGHTING: Capabilities = capabilities! {
    Lighting LIGHTING: LIGHT_MODEL_AMBIENT LIGHT_MODEL_LOCAL_VIEWER LIGHT_MODEL_TWO_SIDE LIGHT_MODEL_COLOR_CONTROL;
    ColorMaterial COLOR_MATERIAL: COLOR_MATERIAL_FACE COLOR_MATERIAL_PARAMETER;
};

const OF_NORMALS: Capabilities = capabilities! {
    Normalize NORMALIZE:;
    RescaleNormal RESCALE_NORMAL:;
};

const OF_PRIMITIVES: Capabilities = capabilities! {
    CullFace CULL_FACE: CULL_FACE_MODE;
    PolygonOffsetFill POLYGON_OFFSET_FILL: POLYGON_OFFSET_FACTOR POLYGON_OFFSET_UNITS;
    PolygonOffsetLine POLYGON_OFFSET_LINE: POLYGON_OFFSET_FACTOR POLYGON_OFFSET_UNITS;
    PolygonOffsetPoint POLYGON_OFFSET_POINT: POLYGON_OFFSET_FACTOR POLYGON_OFFSET_UNITS;
    PolygonSmooth POLYGON_SMOOTH:;
    PolygonStipple POLYGON_STIPPLE:;
    LineSmooth LINE_SMOOTH:;
    LineStipple LINE_STIPPLE: LINE_STIPPLE_PATTERN LINE_STIPPLE_REPEAT;
    PointSmooth POINT_SMOOTH:;
    PointSprite POINT_SPRITE:;
};

const OF_FRAGMENTS: Capabilities = capabilities! {
    ColorSum COLOR_SUM:;
    Fog FOG: FOG_MODE FOG_COLOR FOG_DENSITY FOG_START FOG_END FOG_COORD_SRC;
    SampleAlphaToCoverage SAMPLE_ALPHA_TO_COVERAGE:;
    SampleAlphaToOne SAMPLE_ALPHA_TO_ONE:;
    SampleCoverage SAMPLE_COVERAGE: SAMPLE_COVERAGE_VALUE SAMPLE_COVERAGE_INVERT;
    AlphaTest ALPHA_TEST: ALPHA_TEST_FUNC ALPHA_TEST_REF;
    StencilTest STENCIL_TEST: STENCIL_FUNC STENCIL_REF STENCIL_VALUE_MASK STENCIL_FAIL
        STENCIL_PASS_DEPTH_FAIL STENCIL_PASS_DEPTH_PASS STENCIL_WRITEMASK;
    DepthTest DEPTH_TEST: DEPTH_FUNC DEPTH_WRITEMASK;
    Blend BLEND: BLEND_SRC_RGB BLEND_DST_RGB BLEND_EQUATION;
    ColorLogicOp COLOR_LOGIC_OP: LOGIC_OP_MODE;
};

const OF_EVERY_WRITE: Capabilities = capabilities! { ScissorTest SCISSOR_TEST: SCISSOR_BOX; };

const LIGHT: Variables = variables!(POSITION AMBIENT DIFFUSE SPECULAR);
const ATTENUATION: Variables =
    variables!(CONSTANT_ATTENUATION LINEAR_ATTENUATION QUADRATIC_ATTENUATION);
const SPOT: Variables = variables!(SPOT_DIRECTION SPOT_CUTOFF SPOT_EXPONENT);
const MATERIAL: Variables = variables!(AMBIENT DIFFUSE SPECULAR EMISSION SHININESS);

/// By [`TextureTarget`].
const BINDINGS: Variables = variables!(TEXTURE_BINDING_1D TEXTURE_BINDING_2D TEXTURE_BINDING_RECTANGLE
    TEXTURE_BINDING_3D TEXTURE_BINDING_CUBE_MAP);
const WRAPS: Variables = variables!(TEXTURE_WRAP_S TEXTURE_WRAP_T TEXTURE_WRAP_R);

/// For RGB and for alpha: the function and the scale, and then each argument's source and operand.
const COMBINERS: [Variables; 2] = [
    variables!(COMBINE_RGB RGB_SCALE SRC0_RGB OPERAND0_RGB SRC1_RGB OPERAND1_RGB SRC2_RGB OPERAND2_RGB),
    variables!(COMBINE_ALPHA ALPHA_SCALE SRC0_ALPHA OPERAND0_ALPHA SRC1_ALPHA OPERAND1_ALPHA SRC2_ALPHA OPERAND2_ALPHA),
];

struct Description<'a> {
    context: &'a mut Context,
    groups: Vec<StateGroup>,
}

impl Context {
    /// Equal groups are taken from `known`.
    pub(super) fn describe_state(
        &mut self,
        source: DrawSource,
        known: &mut HashSet<Arc<StateGroup>>,
    ) -> OpenGlState {
        let mut description = Description { context: self, groups: Vec::new() };
        description.describe(source);
        let share = |group: StateGroup| {
            known.get(&group).cloned().unwrap_or_else(|| {
                let group = Arc::new(group);
                known.insert(Arc::clone(&group));
                group
            })
        };
        OpenGlState::new(description.groups.into_iter().map(share).collect())
    }
}

impl Description<'_> {
    fn group(&mut self, name: impl Into<String>) {
        self.groups.push(StateGroup { name: name.into(), values: Vec::new() });
    }

    fn text(&mut self, name: impl Into<String>, value: String) {
        if let Some(group) = self.groups.last_mut() {
            group.values.push((name.into(), value));
        }
    }

    fn query(&mut self, variables: Variables, get: impl Fn(&mut Context, u32) -> Result<Value>) {
        for &(constant, name) in variables {
            if let Ok(value) = get(self.context, constant) {
                self.text(name, value.to_string());
            }
        }
    }

    fn get(&mut self, variables: Variables) {
        self.query(variables, Context::get);
    }

    fn get_if(&mut self, applies: bool, variables: Variables) {
        self.get(if applies { variables } else { &[] });
    }

    fn enabled(&mut self, capabilities: Capabilities) {
        for &(capability, name, variables) in capabilities {
            if self.context.state.has(capability) {
                self.group(name);
                self.get(variables);
                if capability == Capability::Blend {
                    let [rgb, alpha] = self.context.state.color.blend;
                    let has_constant = self.context.state.color.blend_color != Default::default();
                    self.get_if(
                        alpha != rgb,
                        variables!(BLEND_SRC_ALPHA BLEND_DST_ALPHA BLEND_EQUATION_ALPHA),
                    );
                    self.get_if(has_constant, variables!(BLEND_COLOR));
                }
            }
        }
    }

    fn describe(&mut self, source: DrawSource) {
        match source {
            DrawSource::Vertices(mesh, changes) => {
                self.transform();
                self.group("Vertex");
                self.get_if(mesh.colors().is_empty(), variables!(CURRENT_COLOR));
                self.get_if(mesh.normals().is_empty(), variables!(CURRENT_NORMAL));
                self.groups.pop_if(|group| group.values.is_empty());
                self.enabled(OF_NORMALS);
                if self.context.state.has(Capability::Lighting) {
                    self.lighting(!changes.materials.is_empty());
                }
                self.rasterization(mesh.primitive());
            }
            DrawSource::RasterPosition => {
                self.group("Raster position");
                self.get(variables!(CURRENT_RASTER_POSITION CURRENT_RASTER_COLOR ZOOM_X ZOOM_Y));
            }
            DrawSource::Direct => {}
        }
        if !matches!(source, DrawSource::Direct) {
            let active = self.context.state.texturing.active;
            Unit::all().for_each(|unit| self.texture_unit(unit));
            self.context.state.texturing.active = active;
            self.enabled(OF_FRAGMENTS);
        }
        self.enabled(OF_EVERY_WRITE);
        self.group("Framebuffer");
        self.get(variables!(DRAW_FRAMEBUFFER_BINDING DRAW_BUFFER COLOR_WRITEMASK DEPTH_BITS STENCIL_BITS SAMPLES));
    }

    fn transform(&mut self) {
        self.group("Projection");
        self.get(variables!(PROJECTION_MATRIX VIEWPORT DEPTH_RANGE));
        let (given, initial) = (&self.context.state.transform, Transform::default());
        let has_clip_control =
            (given.origin, given.clip_depth) != (initial.origin, initial.clip_depth);
        self.get_if(has_clip_control, variables!(CLIP_ORIGIN CLIP_DEPTH_MODE));
        self.group("Model and view");
        self.get(variables!(MODELVIEW_MATRIX));
        for plane in PlaneName::all() {
            if let (true, Ok(equation)) = (
                self.context.state.has(Capability::ClipPlane(plane)),
                self.context.get_clip_plane(plane),
            ) {
                self.group(format!("GL_CLIP_PLANE{}", plane.index()));
                self.text("in eye space", equation.to_string());
            }
        }
    }

    fn lighting(&mut self, has_material_changes: bool) {
        self.enabled(OF_LIGHTING);
        for name in LightName::all() {
            if self.context.state.has(Capability::Light(name)) {
                let light = self.context.state.lighting.lights[name.index()];
                self.group(format!("GL_LIGHT{}", name.index()));
                let parts = [
                    (true, LIGHT),
                    (light.position.w != 0.0, ATTENUATION),
                    (light.spot_cutoff != 180.0, SPOT),
                ];
                for (_, variables) in parts.into_iter().filter(|&(applies, _)| applies) {
                    self.query(variables, |context, variable| context.get_light(name, variable));
                }
            }
        }
        let sides = 1 + usize::from(self.context.state.lighting.is_two_sided);
        for (face, name) in [(Faces::Front, "Front material"), (Faces::Back, "Back material")]
            .into_iter()
            .take(sides)
        {
            self.group(if has_material_changes {
                format!("{name}, at the last vertex")
            } else {
                name.to_owned()
            });
            self.query(MATERIAL, |context, variable| context.get_material(face, variable));
        }
    }

    fn rasterization(&mut self, primitive: Primitive) {
        self.group("Rasterization");
        self.get(variables!(SHADE_MODEL));
        self.get(match primitive {
            Primitive::Point => variables!(POINT_SIZE POINT_DISTANCE_ATTENUATION),
            Primitive::Line => variables!(LINE_WIDTH),
            _ => variables!(FRONT_FACE POLYGON_MODE),
        });
        self.enabled(OF_PRIMITIVES);
    }

    /// It makes the unit the active one, which is the one that queries ask about.
    fn texture_unit(&mut self, unit: Unit) {
        let Some(target) = self.context.state.texturing.units[unit.index()].target() else {
            return;
        };
        self.context.state.texturing.active = unit;
        self.group(format!("GL_TEXTURE{}", unit.index()));
        self.get(&BINDINGS[target as usize..][..1]);
        self.texture(unit, target);
        let settings = self.context.state.texturing.unit().clone();
        let environment = |context: &mut Context, variable| {
            context.get_tex_env(EnvironmentTarget::Environment, variable)
        };
        self.query(variables!(TEXTURE_ENV_MODE), environment);
        if matches!(settings.function, TextureFunction::Blend | TextureFunction::Combine) {
            self.query(variables!(TEXTURE_ENV_COLOR), environment);
        }
        if settings.function == TextureFunction::Combine {
            for (variables, part) in COMBINERS.into_iter().zip(settings.combine) {
                self.query(&variables[..2 + 2 * part.function.arity()], environment);
            }
        }
        for (coordinate, letter) in Coordinate::all().zip("STRQ".chars()) {
            if settings.enabled.texgens[coordinate.index()] {
                self.texgen(coordinate, letter);
            }
        }
        let has_matrix = self.context.matrices.texture[unit.index()].top != Default::default();
        self.get_if(has_matrix, variables!(TEXTURE_MATRIX));
    }

    fn texture(&mut self, unit: Unit, target: TextureTarget) {
        let handle = self.context.bound_texture(target);
        let texture = handle.lock();
        if let Some((_, shape)) = texture.mipmap_shapes().next() {
            let sides = Vec::from_iter(shape.size[..target.axes()].iter().map(u32::to_string));
            self.text("size", sides.join("x"));
            self.text("GL_TEXTURE_INTERNAL_FORMAT", Value::name(shape.format.name).to_string());
        }
        let sampling = self.context.sampling_of(unit, &texture);
        let get = |_: &mut Context, variable| sampling.get(variable);
        self.query(variables!(TEXTURE_MIN_FILTER TEXTURE_MAG_FILTER), get);
        self.query(&WRAPS[..target.axes()], get);
        if sampling.state.anisotropy > 1 {
            self.query(variables!(TEXTURE_MAX_ANISOTROPY), get);
        }
        if sampling.comparison().is_some() {
            self.query(variables!(TEXTURE_COMPARE_MODE TEXTURE_COMPARE_FUNC), get);
        }
    }

    /// Its mode, and the plane if that uses one.
    fn texgen(&mut self, coordinate: Coordinate, letter: char) {
        let mode = self.context.state.texturing.unit().texgens[coordinate.index()].mode.to_gl();
        let planes = [(gl::OBJECT_LINEAR, gl::OBJECT_PLANE), (gl::EYE_LINEAR, gl::EYE_PLANE)];
        let plane = planes.into_iter().find(|&(user, _)| user == mode);
        let plane =
            plane.and_then(|(_, variable)| self.context.get_tex_gen(coordinate, variable).ok());
        let plane = plane.map(|plane| format!(" {plane}")).unwrap_or_default();
        self.text(format!("GL_TEXTURE_GEN_{letter}"), name_of(mode) + &plane);
    }
}
