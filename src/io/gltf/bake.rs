//! Bakes new textures from a file's textures, texel by texel.
//!
//! Many materials may share an image and differ only in a factor. To keep the cost proportional to
//! the file's size, equal results are shared, and only the first few variants of an image are baked
//! at full size.

use foldhash::HashMap;
use glam::Vec4;

use crate::error::Result;
use crate::texture::{Image, Texture};

const FULL_SIZED_VARIANTS: usize = 4;
const REDUCED_SIDE: u32 = 128;

/// What a texture is computed for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum BakeKind {
    BaseColor,
    Opacity,
    DropAlpha,
}

/// The input textures. A missing one counts as white.
pub(super) type Sources<'a> = [Option<&'a Texture>; 2];

/// Samples both sources at the centre of a cell, in a grid of the given size.
pub(super) fn texels(sources: Sources, cell: [u32; 2], grid: [u32; 2]) -> [[u8; 4]; 2] {
    sources.map(|source| {
        source.and_then(Texture::image).map_or([u8::MAX; 4], |image| {
            let [x, y] =
                [0, 1].map(|axis| (2 * cell[axis] + 1) * image.size()[axis] / (2 * grid[axis]));
            image.get(x, y)
        })
    })
}

#[derive(Default)]
pub(super) struct Baker {
    /// Keyed by the kind and the identities of the source images.
    cache: HashMap<(BakeKind, [Option<usize>; 2]), Vec<Variant>>,
}

struct Variant {
    factors: [Vec4; 2],
    image: Image,
    /// Keeps the sources alive, so that no other image reuses their identities.
    _sources: [Option<Image>; 2],
}

impl Baker {
    /// Bakes a texture with the mapping and sampler of the first source, or returns `None` if there
    /// is no source. Results are cached, so `texel` may depend only on `kind` and `factors`.
    pub(super) fn bake(
        &mut self,
        kind: BakeKind,
        sources: Sources,
        factors: [Vec4; 2],
        texel: impl Fn([[u8; 4]; 2]) -> [u8; 4],
    ) -> Result<Option<Texture>> {
        let Some(template) = sources.into_iter().flatten().next() else { return Ok(None) };
        let images = sources.map(|source| source?.image());
        let variants =
            self.cache.entry((kind, images.map(|image| image.map(Image::identity)))).or_default();
        let image = match variants.iter().find(|variant| variant.factors == factors) {
            Some(cached) => cached.image.clone(),
            None => {
                let is_full_size = variants.len() < FULL_SIZED_VARIANTS;
                let max_side = if is_full_size { u32::MAX } else { REDUCED_SIDE };
                let size = [0, 1].map(|axis| {
                    let sides = images.iter().flatten().map(|image| image.size()[axis]);
                    sides.fold(1, u32::max).min(max_side)
                });
                let image =
                    Image::from_fn(size[0], size[1], |x, y| texel(texels(sources, [x, y], size)))?;
                if is_full_size {
                    let _sources = images.map(Option::<&Image>::cloned);
                    variants.push(Variant { factors, image: image.clone(), _sources });
                }
                image
            }
        };
        Ok(Some(Texture { source: Texture::from(image).source, ..template.clone() }))
    }
}
