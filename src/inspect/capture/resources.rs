//! The textures and shadow maps that a capture's draws sample, as buffers.

use std::ops::Range;
use std::sync::Arc;

use foldhash::{HashMap, HashSet};

use crate::capture::{Capture, Draw, Planes, UnitBinding};
use crate::error::Result;
use crate::frame::Plane;
use crate::inspect::buffer::{Buffer, Values};
use crate::inspect::kind::BufferKind;
use crate::inspect::resources::FACE_NAMES;
use crate::memory::{self, Advice};
use crate::pipeline::UnitTexture;
use crate::texture::{Dimensions, MipChain, TexelSpan};

/// A buffer is named after its texture object. If that changes within the frame, its later contents
/// get `-version-1` and so on.
pub(super) struct Resources<'a> {
    kinds: &'a [BufferKind],
    buffers: Vec<Buffer>,
    /// The addresses of the contents that have been seen.
    seen: HashSet<usize>,
    /// These keep the depths alive, and make the replay copy them before it changes them.
    held: Vec<Arc<Plane<f32>>>,
    /// How many contents each texture object has had.
    versions: HashMap<u32, u32>,
}

impl<'a> Resources<'a> {
    pub(super) const KINDS: [BufferKind; 3] =
        [BufferKind::ShadowMap, BufferKind::Texture, BufferKind::CubeMap];

    pub(super) fn new(kinds: &'a [BufferKind]) -> Self {
        let (buffers, seen, held, versions) = Default::default();
        Self { kinds, buffers, seen, held, versions }
    }

    pub(super) fn into_buffers(self) -> Vec<Buffer> {
        self.buffers
    }

    /// Adds those of a step that is about to run.
    pub(super) fn collect(
        &mut self,
        capture: &Capture,
        step: Range<usize>,
        planes: &Planes,
    ) -> Result<()> {
        for index in step {
            let is_chosen = capture.last_draw.is_none_or(|last| last == capture.draw_number(index));
            let draw = capture.recording.commands[index].draw().filter(|_| is_chosen);
            let Some(Draw { state, names, .. }) = draw else { continue };
            for (unit, binding) in state.multitexture.iter().zip(&names.units) {
                match &unit.texture {
                    UnitTexture::Colors(chain, _) => self.add_colors(chain, binding.texture)?,
                    UnitTexture::Depths(depths) => {
                        self.add_depths(depths.dimensions, binding, planes)?
                    }
                }
            }
        }
        Ok(())
    }

    /// The start of the suffix for some contents, if they are wanted and new.
    fn suffix(&mut self, kind: BufferKind, address: usize, texture: u32) -> Option<String> {
        (self.kinds.contains(&kind) && self.seen.insert(address)).then(|| {
            let versions = self.versions.entry(texture).or_default();
            *versions += 1;
            match *versions - 1 {
                0 => format!("-{texture}"),
                version => format!("-{texture}-version-{version}"),
            }
        })
    }

    fn add_colors(&mut self, chain: &MipChain, texture: u32) -> Result<()> {
        let dimensions = chain.dimensions();
        let is_cube = dimensions == Dimensions::Cube;
        let kind = if is_cube { BufferKind::CubeMap } else { BufferKind::Texture };
        let Some(suffix) = self.suffix(kind, chain.identity(), texture) else { return Ok(()) };
        let layers = if is_cube { 6 } else { chain.size()[2] };
        for (layer, level) in
            (0..layers).flat_map(|layer| (0..chain.level_count()).map(move |level| (layer, level)))
        {
            let [width, height, depth] = chain.level_size(level);
            let part = match dimensions {
                Dimensions::Cube => format!("-{}", FACE_NAMES[layer as usize]),
                Dimensions::Three if layer >= depth => continue,
                Dimensions::Three => format!("-slice-{layer}"),
                _ => String::new(),
            };
            check_room([width, height])?;
            let row = |y| TexelSpan { level, layer: layer as i32, y: y as i32, x: 0..width as i32 };
            let rows = Vec::from_iter(
                top_down(height, is_cube).map(|y| bytemuck::cast_slice(chain.read(&row(y)))),
            );
            let name = format!("{suffix}{part}-level-{level}");
            self.buffers.push(Buffer::new(kind, &name, [width, height], Values::U8(rows.concat())));
        }
        Ok(())
    }

    /// Only the first level is added.
    fn add_depths(
        &mut self,
        dimensions: Dimensions,
        binding: &UnitBinding,
        planes: &Planes,
    ) -> Result<()> {
        let is_cube = dimensions == Dimensions::Cube;
        let faces = binding.depth_levels.iter().take(dimensions.faces());
        let faces = Vec::from_iter(faces.filter_map(|&id| planes.depths.get(id)));
        let address =
            faces.iter().fold(0_usize, |sum, plane| sum.wrapping_add(Arc::as_ptr(plane).addr()));
        let Some(suffix) = self.suffix(BufferKind::ShadowMap, address, binding.texture) else {
            return Ok(());
        };
        for (plane, face) in faces.into_iter().zip(FACE_NAMES) {
            check_room(plane.size())?;
            let rows = Vec::from_iter(top_down(plane.size()[1], is_cube).map(|y| plane.row(y)));
            let name = if is_cube { format!("{suffix}-{face}") } else { suffix.clone() };
            let values = Values::F32(rows.concat());
            self.buffers.push(Buffer::new(BufferKind::ShadowMap, &name, plane.size(), values));
            self.held.push(Arc::clone(plane));
        }
        Ok(())
    }
}

fn check_room(size: [u32; 2]) -> Result<()> {
    memory::check(
        memory::pixels(size, 4),
        "copies of the shadow maps and textures",
        Advice::Buffers,
    )
}

/// An image's rows from the top. That is t = 1, except on a cube's face.
fn top_down(height: u32, is_cube: bool) -> impl Iterator<Item = u32> {
    (0..height).map(move |row| if is_cube { row } else { height - 1 - row })
}
