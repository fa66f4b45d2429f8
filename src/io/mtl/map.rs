//! Texture map statements: a file name, with options before or after it.

use glam::{Mat4, Vec3};

use super::context::StatementContext;
use crate::io::text::number;
use crate::io::{image_file, search};
use crate::texture::{Texture, Wrap};

pub(super) struct Map {
    pub(super) texture: Texture,
    /// The bump multiplier, from `-bm`.
    pub(super) strength: f32,
}

impl Map {
    /// Loads the map, or returns `None` if the statement names no file.
    pub(super) fn read(context: &mut StatementContext, rest: &str) -> Result<Option<Self>, String> {
        let MapStatement { name, transform, wrap, strength, ignored } = MapStatement::parse(rest)?;
        let Some(name) = name else { return Ok(None) };
        if let Some(option) = ignored {
            context.warn(format_args!("`{option}` is ignored"));
        }
        let file = search::find(context.loader, context.file, &name);
        let image = file
            .and_then(|file| image_file::load(context.loader, &file, 1.0))
            .map_err(|error| error.to_string())?;
        let texture = Texture::from(image).with_wrap([wrap; 2]).with_transform(transform);
        Ok(Some(Self { texture, strength }))
    }
}

/// Whether a keyword introduces a texture map.
pub(super) fn is_keyword(keyword: &str) -> bool {
    keyword.starts_with("map_") || matches!(keyword, "bump" | "norm" | "disp" | "decal" | "refl")
}

/// The parsed arguments of a map statement.
pub(super) struct MapStatement {
    pub(super) name: Option<String>,
    transform: Mat4,
    wrap: Wrap,
    strength: f32,
    /// An unsupported option that would change the picture.
    ignored: Option<&'static str>,
}

impl MapStatement {
    pub(super) fn parse(rest: &str) -> Result<Self, String> {
        let mut scale = Vec3::ONE;
        let mut offset = Vec3::ZERO;
        let mut wrap = Wrap::Repeat;
        let mut strength = 1.0;
        let mut ignored = None;
        let mut words = rest.split_ascii_whitespace().peekable();
        let mut name = Vec::new();
        while let Some(word) = words.next() {
            let value = |word: &str| {
                number::parse(word).map(|value| value as f32).filter(|value| value.is_finite())
            };
            let mut numbers = |into: &mut [f32]| {
                for slot in into {
                    *slot = words
                        .next_if(|word| value(word).is_some())
                        .and_then(value)
                        .unwrap_or(*slot);
                }
            };
            let is_quoted = name.first().is_some_and(|first: &&str| first.starts_with('"'))
                && !name.concat()[1..].ends_with('"');
            match &*word.to_ascii_lowercase() {
                _ if is_quoted => name.push(word),
                "-s" => numbers(scale.as_mut()),
                "-o" => numbers(offset.as_mut()),
                "-bm" => numbers(std::slice::from_mut(&mut strength)),
                "-mm" => {
                    let mut base_and_gain = [0.0, 1.0];
                    numbers(&mut base_and_gain);
                    ignored = ignored.or((base_and_gain != [0.0, 1.0]).then_some("-mm"));
                }
                "-t" | "-boost" | "-texres" => numbers(&mut [0.0; 3]),
                "-clamp" if words.next().is_some_and(|word| word.eq_ignore_ascii_case("on")) => {
                    wrap = Wrap::Clamp
                }
                "-clamp" => {}
                "-imfchan" => {
                    if words.next().is_some_and(|channel| matches!(channel, "g" | "b")) {
                        ignored = Some("-imfchan");
                    }
                }
                "-blendu" | "-blendv" | "-cc" | "-type" | "-colorspace" => _ = words.next(),
                _ => name.push(word),
            }
            if name.len() > 256 {
                return Err("the file name has too many words".to_owned());
            }
        }
        // Blender writes a dot for an image that has no file.
        let name = (!matches!(name[..], [] | ["." | "\"\""])).then(|| name.join(" "));
        let transform =
            Mat4::from_translation(offset.with_z(0.0)) * Mat4::from_scale(scale.with_z(1.0));
        Ok(Self { name, transform, wrap, strength, ignored })
    }
}

/// Whether its mean colour is the blue of a normal map, not the gray of a height map.
pub(super) fn is_normal_map(texture: &Texture) -> bool {
    let mean = texture.mean();
    (mean.x - 0.5).abs() < 0.16 && (mean.y - 0.5).abs() < 0.16 && mean.z > 0.7
}

/// Whether an opacity map is a cut-out mask: nearly every texel is fully transparent or fully
/// opaque.
pub(super) fn is_mask(texture: &Texture) -> bool {
    let Some(image) = texture.image() else { return false };
    let [width, height] = image.size();
    let channel = if image.has_alpha() { 3 } else { 0 };
    let partial = image.texels().filter(|texel| (16..240).contains(&texel[channel])).count();
    partial * 10 <= width as usize * height as usize
}
