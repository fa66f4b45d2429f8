//! A map's statement: the name of a picture, with options before or after it.

use glam::{Mat4, Vec3};

use super::Place;
use crate::io::text::number;
use crate::texture::{Texture, Wrap};

pub(super) struct Map {
    pub(super) texture: Texture,
    /// The multiplier of a bump.
    pub(super) strength: f32,
}

impl Map {
    /// `None` if it names no picture.
    pub(super) fn read(place: &mut Place, rest: &str) -> Result<Option<Self>, String> {
        let (mut scale, mut offset, mut wrap, mut strength) =
            (Vec3::ONE, Vec3::ZERO, Wrap::Repeat, 1.0);
        let (mut words, mut name) = (rest.split_ascii_whitespace().peekable(), Vec::new());
        while let Some(word) = words.next() {
            let value = |word: &str| {
                number::one(word).map(|value| value as f32).filter(|value| value.is_finite())
            };
            let mut numbers = |into: &mut [f32]| {
                for place in into {
                    *place = words
                        .next_if(|word| value(word).is_some())
                        .and_then(value)
                        .unwrap_or(*place);
                }
            };
            let is_quoted = name.first().is_some_and(|first: &&str| first.starts_with('"'))
                && !name.concat()[1..].ends_with('"');
            match &*word.to_ascii_lowercase() {
                _ if is_quoted => name.push(word),
                "-s" => numbers(scale.as_mut()),
                "-o" => numbers(offset.as_mut()),
                "-bm" => numbers(std::slice::from_mut(&mut strength)),
                "-t" | "-mm" | "-boost" | "-texres" => numbers(&mut [0.0; 3]),
                "-clamp" if words.next().is_some_and(|word| word.eq_ignore_ascii_case("on")) => {
                    wrap = Wrap::Clamp
                }
                "-clamp" => {}
                "-imfchan" => {
                    if words.next().is_some_and(|channel| matches!(channel, "g" | "b")) {
                        place.loader.warn(place.origin.remark(place.file, "`-imfchan` is ignored"));
                    }
                }
                "-blendu" | "-blendv" | "-cc" | "-type" | "-colorspace" => _ = words.next(),
                _ => name.push(word),
            }
            if name.len() > 256 {
                return Err("that is no file's name".to_owned());
            }
        }
        // Blender writes a dot for a picture that has no file.
        if matches!(name[..], [] | ["." | "\"\""]) {
            return Ok(None);
        }
        let file = place.loader.find(place.file, &name.join(" "));
        let image = file
            .and_then(|file| place.loader.image(&file, 1.0))
            .map_err(|error| error.to_string())?;
        let transform =
            Mat4::from_translation(offset.with_z(0.0)) * Mat4::from_scale(scale.with_z(1.0));
        Ok(Some(Self {
            texture: Texture::from(image).with_wrap([wrap; 2]).with_transform(transform),
            strength,
        }))
    }
}

/// Whether its mean colour is the blue of a normal map, not the gray of a height map.
pub(super) fn looks_like_normals(texture: &Texture) -> bool {
    let mean = texture.mean();
    (mean.x - 0.5).abs() < 0.16 && (mean.y - 0.5).abs() < 0.16 && mean.z > 0.7
}

/// Whether, as an opacity map, it is nearly everywhere either clear or opaque.
pub(super) fn is_a_mask(texture: &Texture) -> bool {
    let Some(image) = texture.image() else { return false };
    let (texels, channel) = (image.to_rgba(), if image.has_alpha() { 3 } else { 0 });
    let levels = texels.iter().skip(channel).step_by(4);
    levels.filter(|level| (16..240).contains(*level)).count() * 10 <= texels.len() / 4
}
