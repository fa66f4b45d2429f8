//! Lowering the state of transform, lighting and rasterization.

use std::sync::Arc;

use edgewalk::glam::{DMat4, Vec3, Vec4};
use edgewalk::registers::*;
use edgewalk::{
    Cull, Highlight, LightKind, Mesh, PolygonOffset, Primitive, Rectangle, Shading, Viewer,
};

use crate::assembly::assembler::MaterialChange;
use crate::limits;
use crate::state::State;
use crate::state::capability::Capability;
use crate::state::current::Attribute;
use crate::state::lighting::{FogSource, Light, Material};
use crate::state::transform::{ClipOrigin, Matrices};
use crate::values::enums::{Faces, LightName, PlaneName, Winding};
use crate::values::scalar::{limited, saturate};

/// `None` if nothing can be seen through it.
pub(super) fn transform(state: &State, matrices: &Matrices) -> Option<TransformBlock> {
    let viewport = state.viewport.rectangle;
    let is_enabled = |&plane: &PlaneName| state.has(Capability::ClipPlane(plane));
    let clip_planes = Vec::from_iter(
        PlaneName::all().filter(is_enabled).map(|plane| state.transform.clip_planes[plane.index()]),
    );
    let is_usable = viewport.width > 0
        && viewport.height > 0
        && viewport.x.unsigned_abs().max(viewport.y.unsigned_abs()) <= limits::SIDE
        && matrices.projection.top.is_finite()
        && clip_planes.iter().all(|plane| plane.is_finite());
    is_usable.then(|| TransformBlock {
        view: DMat4::IDENTITY,
        projection: matrices.projection.top.as_dmat4(),
        viewport: Some(viewport),
        y_direction: if state.transform.origin == ClipOrigin::LowerLeft {
            YDirection::Down
        } else {
            YDirection::Up
        },
        clip_depth: state.transform.clip_depth,
        depth_range: state.viewport.depth_range,
        clip_planes,
        normals: match (state.has(Capability::Normalize), state.has(Capability::RescaleNormal)) {
            (true, _) => NormalMode::Normalize,
            (false, true) => NormalMode::Rescale,
            (false, false) => NormalMode::Unnormalized,
        },
        ..TransformBlock::default()
    })
}

pub(super) fn lights(state: &State) -> LightsBlock {
    if !state.has(Capability::Lighting) {
        return LightsBlock::default();
    }
    let lighting = &state.lighting;
    let enabled = LightName::all().filter(|&name| state.has(Capability::Light(name)));
    LightsBlock {
        model: LightModel {
            ambient: lighting.ambient.truncate(),
            highlight: Highlight::Blinn,
            viewer: if lighting.has_local_viewer { Viewer::Local } else { Viewer::Infinite },
            color_control: lighting.color_control,
        },
        lights: enabled.map(|name| light(&lighting.lights[name.index()])).collect(),
        shadow_maps: Vec::new(),
    }
}

fn light(light: &Light) -> LightSource {
    let is_spot = light.spot_cutoff != 180.0;
    let mut direction = light.spot_direction.normalize_or_zero();
    let mut factor = 1.0;
    let kind = if light.position.w != 0.0 {
        if is_spot { LightKind::Spot } else { LightKind::Point }
    } else {
        let axis =
            std::mem::replace(&mut direction, -light.position.truncate().normalize_or_zero());
        // From infinitely far, every point lies at the same angle to a spot light's axis.
        if is_spot {
            let cosine = axis.dot(direction);
            let is_inside = cosine >= libm::cosf(light.spot_cutoff.to_radians());
            factor = if is_inside { libm::powf(cosine.max(0.0), light.spot_exponent) } else { 0.0 };
        }
        LightKind::Directional
    };
    LightSource {
        kind,
        color: light.diffuse.truncate() * factor,
        specular: light.specular.truncate() * factor,
        ambient: light.ambient.truncate() * factor,
        position: if kind == LightKind::Directional {
            Vec3::ZERO
        } else {
            light.position.truncate() / light.position.w
        },
        direction,
        attenuation: light.attenuation,
        cutoff: light.spot_cutoff.into(),
        exponent: light.spot_exponent,
        shadow: None,
    }
}

/// An unlit surface of one colour.
pub(super) fn plain_material(color: Vec4) -> MaterialBlock {
    let colors =
        MaterialColors { diffuse: color.truncate().map(saturate), ..MaterialColors::default() };
    MaterialBlock { colors, alpha: saturate(color.w), ..MaterialBlock::default() }
}

/// The two blocks that depend on which attributes a mesh has. Texgen is left to the caller.
pub(super) fn material_and_vertex(
    state: &State,
    mesh: &Mesh,
    changes: &[MaterialChange],
) -> (MaterialBlock, VertexBlock) {
    let (lighting, current) = (&state.lighting, &state.current);
    let is_lit = state.has(Capability::Lighting);
    let has_colors = !mesh.colors().is_empty();
    // The chip multiplies by a vertex colour, which replaces the material's if that is white.
    let color = if has_colors { Vec4::ONE } else { current[Attribute::Color] };
    let follows_coordinates =
        state.has(Capability::Fog) && state.fog.source == FogSource::Coordinate;
    let mut vertex = VertexBlock {
        shade_model: lighting.shade_model,
        normal: if mesh.normals().is_empty() {
            current[Attribute::Normal].truncate()
        } else {
            Vec3::ZERO
        },
        secondary_color: (state.has(Capability::ColorSum) && !is_lit)
            .then(|| current[Attribute::SecondaryColor].truncate()),
        fog_coordinate: follows_coordinates.then(|| current[Attribute::FogCoord].x),
        hides_edges: current[Attribute::EdgeFlag].x == 0.0,
        ..VertexBlock::default()
    };
    if !is_lit {
        return (plain_material(color), vertex);
    }
    let tracks = |side| {
        state.has(Capability::ColorMaterial)
            && lighting.color_material_faces.sides().contains(&side)
    };
    let tracked =
        [0, 1].map(|side| if tracks(side) { lighting.color_material } else { ColorMaterial::None });
    let sides = |materials: &[Material; 2]| {
        [0, 1].map(|side| side_material(materials[side], tracked[side], color))
    };
    let [front, back] = sides(&lighting.materials);
    vertex.color_material = tracked;
    vertex.materials = changes
        .iter()
        .map(|change| MaterialRun {
            first_vertex: change.first_vertex,
            sides: sides(&change.materials),
        })
        .collect();
    if changes.is_empty() && lighting.is_two_sided && back != front {
        vertex.materials.push(MaterialRun { first_vertex: 0, sides: [front, back] });
    }
    let block = MaterialBlock {
        shading: Shading::Gouraud,
        two_sided: lighting.is_two_sided,
        colors: front.colors,
        alpha: front.alpha,
    };
    (block, vertex)
}

fn side_material(mut material: Material, tracked: ColorMaterial, color: Vec4) -> SideMaterial {
    material.set_color(tracked, color);
    let colors = MaterialColors {
        emission: material.emission.truncate(),
        ambient: material.ambient.truncate(),
        diffuse: material.diffuse.truncate(),
        specular: material.specular.truncate(),
        shininess: material.shininess,
    };
    SideMaterial { colors, alpha: saturate(material.diffuse.w) }
}

pub(crate) fn scissor(state: &State) -> Option<Rectangle> {
    state.has(Capability::ScissorTest).then_some(state.scissor.0)
}

/// For a pixel rectangle. `samples` is the target's count.
pub(super) fn plain_raster(state: &State, samples: u32) -> RasterBlock {
    let multisample = state.has(Capability::Multisample) && samples > 1;
    let mut sample_mask = u8::MAX;
    if multisample && state.has(Capability::SampleCoverage) {
        let covered = (state.sample_coverage.value * samples as f32).round() as u32;
        let mask = ((1_u32 << covered) - 1) as u8;
        sample_mask = if state.sample_coverage.is_inverted { !mask } else { mask };
    }
    RasterBlock {
        cull: Cull::None,
        scissor: scissor(state),
        multisample,
        sample_mask,
        ..RasterBlock::default()
    }
}

/// `None` if all faces are culled.
pub(super) fn raster(state: &State, kind: Primitive, samples: u32) -> Option<RasterBlock> {
    let polygon = &state.polygon;
    let cull = match polygon.culled {
        _ if !state.has(Capability::CullFace) || kind != Primitive::Triangle => Cull::None,
        Faces::Front => Cull::Front,
        Faces::Back => Cull::Back,
        Faces::FrontAndBack => return None,
    };
    // With the bottom row first, the chip sees the picture mirrored.
    let is_clockwise = (polygon.front == Winding::CounterClockwise)
        == (state.transform.origin == ClipOrigin::LowerLeft);
    let [fill, wireframe, points] = [
        Capability::PolygonOffsetFill,
        Capability::PolygonOffsetLine,
        Capability::PolygonOffsetPoint,
    ]
    .map(|offset| state.has(offset));
    let finite = |number: f32| if number.is_finite() { number } else { 0.0 };
    let offset = PolygonOffset::new(finite(polygon.offset.factor), finite(polygon.offset.units));
    // A face that is culled must not keep the other off the path for filled triangles.
    let [front_mode, back_mode] = match cull {
        Cull::Front => [polygon.modes[1]; 2],
        Cull::Back => [polygon.modes[0]; 2],
        _ => polygon.modes,
    };
    Some(RasterBlock {
        front_face: if is_clockwise { FrontFace::Clockwise } else { FrontFace::CounterClockwise },
        cull,
        polygon_mode: front_mode,
        back_polygon_mode: Some(back_mode),
        polygon_offset: if fill || wireframe || points { offset } else { PolygonOffset::default() },
        offset_scope: OffsetScope::Polygons { fill, wireframe, points },
        line_width: limited(state.line.width, MIN_WIDTH, limits::WIDTH),
        point_size: limited(state.point.size, MIN_WIDTH, limits::WIDTH),
        ..plain_raster(state, samples)
    })
}

/// The chip's positions have no finer grid.
const MIN_WIDTH: f32 = 1.0 / 256.0;

/// Only what applies to this kind of primitive is turned on, since most of it costs late Z.
pub(super) fn coverage(state: &State, kind: Primitive, texgens: &[VertexTexGen]) -> CoverageBlock {
    use edgewalk::PolygonMode::{Fill, Points, Wireframe};
    let draws = |mode| kind == Primitive::Triangle && state.polygon.modes.contains(&mode);
    let (points, lines, polygons) = (
        kind == Primitive::Point || draws(Points),
        kind == Primitive::Line || draws(Wireframe),
        draws(Fill),
    );
    let attenuation = state.point.attenuation;
    let is_attenuated = attenuation != crate::state::raster::Point::default().attenuation;
    let coord_replace =
        |texgen: &VertexTexGen| u8::from(state.texturing.units[texgen.set].coord_replace);
    CoverageBlock {
        point_sprite: (points && state.has(Capability::PointSprite))
            .then(|| texgens.iter().rfold(0, |units, texgen| units << 1 | coord_replace(texgen))),
        rules: StrokeRules::OpenGl,
        antialiasing: Antialiasing {
            points: points && state.has(Capability::PointSmooth),
            lines: lines && state.has(Capability::LineSmooth),
            polygons: polygons && state.has(Capability::PolygonSmooth),
        },
        line_stipple: (lines && state.has(Capability::LineStipple)).then_some(state.line.stipple),
        polygon_stipple: (polygons && state.has(Capability::PolygonStipple))
            .then(|| Arc::clone(&state.polygon_stipple.0)),
        point_attenuation: (points && is_attenuated).then(|| PointAttenuation {
            size_range: attenuation.size_range.map(|size| limited(size, 0.0, limits::WIDTH)),
            fade_threshold: limited(attenuation.fade_threshold, 0.0, limits::WIDTH),
            ..attenuation
        }),
    }
}
