//! Captures the resources that a frame samples: shadow maps, textures and cube maps.

use super::buffer::{Buffer, Values};
use super::kind::BufferKind;
use crate::error::Result;
use crate::memory::{self, Advice};
use crate::pass::ShadowMap;
use crate::pipeline::{CUBE_COLUMNS, Map};
use crate::scene::ColorPass;
use crate::texture::{ColorSpace, CubeMap, Filter, Image, Texture, TextureSource};

/// The faces of a cube in OpenGL's order, as positive or negative x, y and z.
pub(super) const FACE_NAMES: [&str; 6] = ["px", "nx", "py", "ny", "pz", "nz"];

/// Images and cube maps are numbered in order of first use in the scene.
pub(super) fn buffers(pass: &ColorPass, kinds: &[BufferKind]) -> Result<Vec<Buffer>> {
    let resources = Resources::of(pass);
    let mut buffers = Vec::new();
    let bytes = kinds.iter().map(|&kind| resources.bytes(pass, kind)).sum();
    memory::check(bytes, "copies of the shadow maps and textures", Advice::Buffers)?;
    if kinds.contains(&BufferKind::ShadowMap) {
        buffers.extend(pass.shadow_maps.iter().flat_map(shadow_faces));
    }
    let Resources { images, cubes } = resources;
    for (number, resource) in images.iter().enumerate() {
        let mut add = |buffer| buffers.push(resource.with_source(buffer));
        if kinds.contains(&BufferKind::Texture) {
            levels(
                BufferKind::Texture,
                format!("-{number}"),
                resource.image.levels(resource.space),
            )
            .for_each(&mut add);
        }
        if kinds.contains(&BufferKind::SummedArea) && resource.has_summed_area {
            let sums = Values::U64(resource.image.sums().into_flattened());
            add(Buffer::new(
                BufferKind::SummedArea,
                &format!("-{number}"),
                resource.image.size(),
                sums,
            ));
        }
    }
    for (number, cube) in cubes.iter().enumerate().filter(|_| kinds.contains(&BufferKind::CubeMap))
    {
        for (name, face) in FACE_NAMES.into_iter().zip(0..) {
            let texels = cube.levels(face, pass.scene.lighting.space);
            buffers.extend(levels(BufferKind::CubeMap, format!("-{number}-{name}"), texels));
        }
    }
    Ok(buffers)
}

fn levels(
    kind: BufferKind,
    suffix: String,
    levels: impl Iterator<Item = ([u32; 2], Vec<[u8; 4]>)>,
) -> impl Iterator<Item = Buffer> {
    levels.enumerate().map(move |(level, (size, texels))| {
        Buffer::new(
            kind,
            &format!("{suffix}-level-{level}"),
            size,
            Values::U8(texels.into_flattened()),
        )
    })
}

fn shadow_faces(map: &ShadowMap) -> Vec<Buffer> {
    let frame = &map.depths.0;
    let side = map.settings.size as usize;
    let stride = frame.size()[0] as usize;
    let square = |face: usize, suffix: String| {
        let corner = (face / CUBE_COLUMNS as usize * stride + face % CUBE_COLUMNS as usize) * side;
        let rows = frame.depths()[corner..].chunks(stride).take(side);
        let depths = rows.map(|row| &row[..side]).collect::<Vec<_>>().concat();
        Buffer::new(BufferKind::ShadowMap, &suffix, [map.settings.size; 2], Values::F32(depths))
    };
    if map.to_cube.is_none() {
        return vec![square(0, format!("-{}", map.light))];
    }
    FACE_NAMES
        .iter()
        .enumerate()
        .map(|(face, name)| square(face, format!("-{}-{name}", map.light)))
        .collect()
}

struct ImageResource<'a> {
    image: &'a Image,
    /// The colour space in which its mip levels were filtered.
    space: ColorSpace,
    has_summed_area: bool,
}

impl ImageResource<'_> {
    fn with_source(&self, mut buffer: Buffer) -> Buffer {
        buffer.source = self.image.file().map(ToOwned::to_owned);
        buffer
    }
}

/// The distinct images and cube maps of a scene.
#[derive(Default)]
struct Resources<'a> {
    images: Vec<ImageResource<'a>>,
    cubes: Vec<&'a CubeMap>,
}

impl<'a> Resources<'a> {
    fn of(pass: &ColorPass<'a>) -> Self {
        let scene = pass.scene;
        let mut resources = Self::default();
        for environment in scene.environment.iter().chain(pass.probes.iter().flatten()) {
            resources.add_cube(&environment.map);
        }
        for state in scene.objects.iter().flat_map(|object| &object.parts).map(|part| &part.state) {
            for map in Map::ALL {
                state
                    .material
                    .map(map)
                    .into_iter()
                    .for_each(|texture| resources.add(texture, map.space(scene.lighting.space)));
            }
            state.environment.iter().for_each(|environment| resources.add_cube(&environment.map));
        }
        scene.layers.iter().for_each(|layer| resources.add(&layer.texture, scene.lighting.space));
        resources
    }

    /// The bytes that the buffers of a kind need, including any tables that must be built for them.
    fn bytes(&self, pass: &ColorPass, kind: BufferKind) -> u64 {
        let space = pass.scene.lighting.space;
        let of_image = |resource: &ImageResource| match kind {
            BufferKind::Texture => 2 * Image::bytes(resource.image.size()),
            BufferKind::SummedArea if resource.has_summed_area => {
                memory::pixels(resource.image.size(), 64)
            }
            _ => 0,
        };
        match kind {
            BufferKind::ShadowMap => {
                pass.shadow_maps.iter().map(|map| size_of_val(map.depths.0.depths()) as u64).sum()
            }
            BufferKind::CubeMap => {
                self.cubes.iter().map(|cube| CubeMap::bytes(cube.size(), space)).sum()
            }
            _ => self.images.iter().map(of_image).sum(),
        }
    }

    fn add(&mut self, texture: &'a Texture, space: ColorSpace) {
        let has_summed_area = texture.filter == Filter::SummedArea;
        match &texture.source {
            TextureSource::Image(image) => {
                match self
                    .images
                    .iter_mut()
                    .find(|known| known.image == image && known.space == space)
                {
                    Some(known) => known.has_summed_area |= has_summed_area,
                    None => self.images.push(ImageResource { image, space, has_summed_area }),
                }
            }
            TextureSource::Cube(cube) => self.add_cube(cube),
            TextureSource::Volume(_) | TextureSource::Pattern(_) => {}
        }
    }

    fn add_cube(&mut self, cube: &'a CubeMap) {
        if !self.cubes.contains(&cube) {
            self.cubes.push(cube);
        }
    }
}
