//! The `[[object]]` tables.

use std::path::PathBuf;

use foldhash::HashSet;
use glam::{DVec3, DVec4, Vec3};
use serde::Deserialize;
use toml::Spanned;

use super::errors::{in_table, lookup};
use super::keyframes::{Keyframes, ObjectKeyframe, read_track};
use super::model_cache::ModelKey;
use super::reader::Reader;
use super::settings::with_key;
use super::values::{
    List, OneOrEach, Quaternion, Rgb, Rows, Selector, Xyz, copy_keys, rectangle, transform_keys,
};
use crate::error::{Error, Result, require};
use crate::io::model::read_model;
use crate::io::options::ModelOptions;
use crate::memory::{self, Advice};
use crate::mesh::{Mesh, NormalWeights, Shape, Smoothing, Topology};
use crate::pass::{State, Transform};
use crate::pipeline::{ColorMask, Compare, Cull, PolygonMode, PolygonOffset, Shading, StencilTest};
use crate::scene::{DrawOrder, Object, ObjectTrack, Part};

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct ObjectTable {
    name: Option<String>,
    mesh: Option<PathBuf>,
    animation: Option<Selector>,
    shape: Option<Shape>,
    segments: Option<u32>,
    positions: Option<Vec<List<f32, 3>>>,
    indices: Option<Vec<u32>>,
    topology: Option<Topology>,
    colors: Option<Vec<Rgb>>,
    texcoords: Option<Vec<List<f32, 2>>>,
    second_texcoords: Option<Vec<List<f32, 2>>>,
    crease: Option<f64>,
    weights: Option<NormalWeights>,

    scale: Option<OneOrEach<f64, 3>>,
    rotate: Option<Xyz>,
    quaternion: Option<Quaternion>,
    translate: Option<Xyz>,
    matrix: Option<Rows>,
    order: Option<DrawOrder>,
    casts_shadow: Option<bool>,
    probe: Option<u32>,
    velocity: Option<Xyz>,
    spin: Option<Xyz>,
    #[serde(default)]
    keyframes: Keyframes<ObjectKeyframe>,

    material: Option<String>,
    shading: Option<Shading>,
    cull: Option<Cull>,
    polygon_mode: Option<PolygonMode>,
    line_width: Option<f32>,
    point_size: Option<f32>,
    polygon_offset: Option<PolygonOffset>,
    clip_planes: Option<Vec<List<f64, 4>>>,
    scissor: Option<List<i32, 4>>,
    depth: Option<DepthTable>,
    stencil: Option<StencilTest>,
    color_mask: Option<List<bool, 4>>,
}

impl ObjectTable {
    /// The transform that `matrix` or `quaternion` gives, if either does.
    fn fixed_transform(&self, scale: DVec3, translate: DVec3) -> Result<Option<Transform>> {
        let is_turned = self.rotate.is_some() || !self.keyframes.is_empty();
        match (self.matrix, self.quaternion) {
            (None, None) => Ok(None),
            (Some(rows), quaternion) => {
                require!(
                    !is_turned
                        && quaternion.is_none()
                        && self.scale.is_none()
                        && self.translate.is_none(),
                    "`matrix` replaces `scale`, `rotate`, `quaternion`, `translate` and `keyframes`; give one or the others"
                );
                Transform::from(rows).affine("matrix").map(Some)
            }
            (None, Some(Quaternion(rotation))) => {
                require!(!is_turned, "`quaternion` does not go with `rotate` or `keyframes`");
                Transform::from_quaternion(scale, rotation, translate).map(Some)
            }
        }
    }

    fn inline_mesh(&self, positions: &[List<f32, 3>], smoothing: Smoothing) -> Result<Mesh> {
        Mesh::builder(positions.iter().map(|list| list.0))
            .indices(self.indices.clone().unwrap_or_else(|| (0..positions.len() as u32).collect()))
            .topology(self.topology.unwrap_or_default())
            .smoothing(smoothing)
            .colors(self.colors.iter().flatten().map(|list| Vec3::from(list.0).extend(1.0)))
            .texcoords(self.texcoords.iter().flatten().map(|list| list.0))
            .second_texcoords(self.second_texcoords.iter().flatten().map(|list| list.0))
            .build()
    }

    fn apply_to(&self, state: &mut State) -> Result<()> {
        copy_keys!(self => state; shading, cull, polygon_mode, line_width, point_size, polygon_offset, stencil);
        if let Some(depth) = self.depth {
            copy_keys!(depth => state.depth; function, write);
        }
        if let Some(List([red, green, blue, alpha])) = self.color_mask {
            state.color_mask = ColorMask { red, green, blue, alpha };
        }
        state.clip_planes =
            self.clip_planes.iter().flatten().map(|plane| DVec4::from(plane.0)).collect();
        state.scissor = self.scissor.map(|list| rectangle("scissor", list)).transpose()?;
        state.validate()
    }
}

#[derive(Clone, Copy, Deserialize)]
#[serde(deny_unknown_fields)]
struct DepthTable {
    function: Option<Compare>,
    write: Option<bool>,
}

/// Checks that there is memory for all the shapes, before the first is tessellated.
pub(super) fn check_shape_memory(reader: &Reader, tables: &[Spanned<ObjectTable>]) -> Result<()> {
    let mut counted = HashSet::default();
    let mut total = 0;
    for table in tables {
        let &ObjectTable { shape: Some(shape), segments: Some(segments), .. } = table.get_ref()
        else {
            continue;
        };
        if counted.insert((shape, segments)) {
            let checked = shape.bytes(segments).and_then(|bytes| {
                total += bytes;
                memory::check(total, "the shapes up to this one", Advice::Segments)
            });
            checked.map_err(|error| in_table(reader.text, table.span().start, error))?;
        }
    }
    Ok(())
}

pub(super) fn read_object(reader: &mut Reader, table: ObjectTable) -> Result<()> {
    let material = table
        .material
        .as_ref()
        .map(|name| lookup(&reader.materials, "material", name))
        .transpose()?;
    let mut object = geometry(reader, &table)?;
    if let Some(material) = material {
        object = object.with_material(material);
        if object.parts.iter().any(Part::lacks_texcoords) {
            reader.lints.add("`material` has a texture, but the mesh has no texture coordinates; the texture needs a `mapping`".to_owned());
        }
    }
    for part in &mut object.parts {
        table.apply_to(&mut part.state)?;
    }
    copy_keys!(table => object; order, casts_shadow, probe, velocity, spin);
    object.validate()?;
    reader.probe_texels += object.probe_texels();
    Object::check_probe_texels(reader.probe_texels)?;
    let is_animated = !table.keyframes.is_empty();
    let rest = transform_keys(table.scale, table.rotate, table.translate)?;
    require!(
        !(is_animated && object.is_moving()),
        "`velocity` and `spin` do not go with `keyframes`, which say how it moves"
    );
    let fixed = table.fixed_transform(rest[0], rest[2])?;
    let track = ObjectTrack { rest, ..read_track(reader, table.keyframes, |_, _| Ok(()))? };
    object.transform = fixed.unwrap_or_else(|| track.matrix(0.0).into());
    object.name = table.name.map(Into::into);
    let number = reader.scene.objects.len();
    reader.scene.animation.objects.extend(is_animated.then_some((number, track)));
    reader.scene.objects.push(object);
    table.animation.map_or(Ok(()), |name| {
        reader.scene.play_in(number..number + 1, &name.to_string()).map_err(with_key("animation"))
    })
}

fn geometry(reader: &mut Reader, table: &ObjectTable) -> Result<Object> {
    let mut smoothing = Smoothing::default();
    copy_keys!(table => smoothing; crease, weights);
    smoothing.validate()?;
    let lists = [
        table.indices.is_some(),
        table.topology.is_some(),
        table.colors.is_some(),
        table.texcoords.is_some(),
    ];
    require!(
        table.positions.is_some() || !(lists.contains(&true) || table.second_texcoords.is_some()),
        "indices, topology, colours and texture coordinates go only with `positions`"
    );
    require!(
        table.shape.is_some() || table.segments.is_none(),
        "`segments` goes only with `shape`"
    );
    match (&table.mesh, table.shape, &table.positions) {
        (Some(name), None, None) => {
            let path = reader.find(name)?;
            let with_materials = table.material.is_none();
            let key = ModelKey::File {
                path: path.clone(),
                crease_bits: table.crease.map(f64::to_bits),
                weights: smoothing.weights,
                with_materials,
            };
            reader.models.get_or_load(key, || {
                read_model(
                    reader.loader,
                    &path,
                    ModelOptions {
                        crease: table.crease,
                        weights: smoothing.weights,
                        is_standalone: false,
                        with_materials,
                        space: reader.scene.lighting.space,
                    },
                )
            })
        }
        (None, Some(shape), None) => {
            reader.models.get_or_load(ModelKey::Shape(shape, table.segments), || {
                let mesh = table.segments.map_or_else(
                    || Ok(shape.mesh()),
                    |segments| shape.mesh_with_segments(segments),
                )?;
                reader.loader.add_primitives(mesh.primitives().len()).map(|()| Object::new(mesh))
            })
        }
        (None, None, Some(positions)) => {
            require!(
                positions.iter().all(|list| Vec3::from(list.0).is_finite()),
                "`positions` must be finite"
            );
            table.inline_mesh(positions, smoothing).map(Object::new)
        }
        _ => Err(Error::Invalid(
            "an object needs exactly one of `mesh`, `shape` and `positions`".to_owned(),
        )),
    }
}
