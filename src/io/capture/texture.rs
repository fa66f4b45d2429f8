//! A capture's textures of colours: each level's texels, as a texture unit sees them.

use std::io::{self, Read, Write};

use bytemuck::cast_slice;
use serde::{Deserialize, Serialize};

use super::state::{DimensionsForm, WrapForm};
use super::stored::{Stored, Tables};
use super::values::read_into;
use crate::error::{Result, require};
use crate::memory;
use crate::texture::{BorderFill, Dimensions, MipChain, TexelSpan};

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct TextureForm {
    dimensions: DimensionsForm,
    size: [u32; 3],
    levels: u32,
    /// Whether a cube's six faces are one picture, which is stored once.
    has_equal_faces: bool,
    edges: Edges,
}

/// What a filter finds beyond the edges.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "kebab-case", deny_unknown_fields)]
enum Edges {
    /// Without a border colour, each level has a border of texels.
    Wrapped {
        wrap: Vec<WrapForm>,
        border_color: Option<[u8; 4]>,
    },
    Seamless,
}

impl TextureForm {
    pub(super) fn of(chain: &MipChain) -> Self {
        let tables = &mut Tables::default();
        Self {
            dimensions: chain.dimensions().store(tables),
            size: chain.size(),
            levels: chain.level_count() as u32,
            has_equal_faces: chain.has_shared_faces(),
            edges: match chain.border() {
                BorderFill::Wrapped { modes, color } => Edges::Wrapped {
                    wrap: modes.store(tables),
                    border_color: color.map(u32::to_le_bytes),
                },
                BorderFill::Seamless => Edges::Seamless,
            },
        }
    }

    /// An estimate, which leaves out any border.
    pub(super) fn bytes(&self) -> u64 {
        let [width, height, depth] = self.size;
        let has_six = matches!(self.dimensions, DimensionsForm::Cube) && !self.has_equal_faces;
        let first = memory::pixels([width, height], if has_six { 24 } else { 4 });
        let first = first.saturating_mul(depth.into());
        first.saturating_add(if self.levels > 1 { first / 3 } else { 0 })
    }

    pub(super) fn read(self, stream: &mut dyn Read) -> Result<MipChain> {
        let (tables, levels) = (&Tables::default(), self.levels as usize);
        let dimensions = Dimensions::load(self.dimensions, tables)?;
        let fill = match self.edges {
            Edges::Wrapped { wrap, border_color } => BorderFill::Wrapped {
                modes: Stored::load(wrap, tables)?,
                color: border_color.map(u32::from_le_bytes),
            },
            Edges::Seamless => BorderFill::Seamless,
        };
        require!(
            dimensions == Dimensions::Cube
                || !(self.has_equal_faces || fill == BorderFill::Seamless),
            "only a cube map has faces"
        );
        require!(!(self.has_equal_faces && has_border(fill)), "equal faces cannot have a border");
        let mut chain = MipChain::new(dimensions, self.size, levels)?;
        let mut texels = Vec::new();
        for span in rows(&chain, fill, self.has_equal_faces) {
            texels.resize(span.x.len(), 0);
            read_into(stream, &mut texels)?;
            chain.write(&span, &texels)?;
        }
        chain.finish(levels, fill).map(|()| chain)
    }
}

fn has_border(fill: BorderFill) -> bool {
    matches!(fill, BorderFill::Wrapped { color: None, .. })
}

/// The stored rows, in their order.
fn rows(
    chain: &MipChain,
    fill: BorderFill,
    has_equal_faces: bool,
) -> impl Iterator<Item = TexelSpan> + use<> {
    let dimensions = chain.dimensions();
    let sizes = Vec::from_iter((0..chain.level_count()).map(|level| chain.level_size(level)));
    sizes.into_iter().enumerate().flat_map(move |(level, size)| {
        let [columns, rows, mut layers] = [0, 1, 2].map(|axis| {
            let border = i32::from(has_border(fill) && axis < dimensions.axes());
            -border..size[axis] as i32 + border
        });
        if dimensions == Dimensions::Cube && !has_equal_faces {
            layers = 0..6;
        }
        let places = layers.flat_map(move |layer| rows.clone().map(move |y| (layer, y)));
        places.map(move |(layer, y)| TexelSpan { level, layer, y, x: columns.clone() })
    })
}

pub(super) fn write_texture(chain: &MipChain, stream: &mut dyn Write) -> io::Result<()> {
    rows(chain, chain.border(), chain.has_shared_faces())
        .try_for_each(|span| stream.write_all(cast_slice(chain.read(&span))))
}
