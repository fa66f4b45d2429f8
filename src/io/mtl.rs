//! Material libraries (MTL), read line by line so that a mistake costs one statement and names it.
//!
//! `Ka` is ignored and the ambient colour follows `Kd`: exporters write 0 or 1 there whatever the
//! material, and either spoils the picture.

use std::path::Path;
use std::sync::Arc;

use foldhash::HashMap;
use glam::{Mat4, Vec3};

use super::disk;
use super::loader::Loader;
use super::text::Text;
use crate::color::Color;
use crate::error::Result;
use crate::lighting::Material;
use crate::texture::{Texture, Wrap};

/// Materials by name.
#[derive(Default)]
pub(super) struct Library {
    pub(super) materials: HashMap<String, Arc<Material>>,
}

/// A material's statements so far. Some override others, whichever comes first.
#[derive(Default)]
struct Draft {
    name: String,
    material: Material,
    diffuse: Option<Color>,
    dissolve: Option<f32>,
    transparency: Option<f32>,
    is_matte: bool,
}

impl Draft {
    fn finish(self) -> (String, Arc<Material>) {
        let mut material = self.material;
        // Under a map, a missing or black colour means that the map is the colour.
        let is_mapped =
            material.texture.is_some() && self.diffuse.is_none_or(|color| color == Color::BLACK);
        material.diffuse =
            if is_mapped { Color::WHITE } else { self.diffuse.unwrap_or(material.diffuse) };
        if material.emission_map.is_some() && material.emission == Color::BLACK {
            material.emission = Color::WHITE;
        }
        if self.is_matte {
            material.specular = Color::BLACK;
        }
        material.opacity = self
            .dissolve
            .or(self.transparency.map(|share| 1.0 - share))
            .unwrap_or(1.0)
            .clamp(0.0, 1.0);
        (self.name, Arc::new(material))
    }
}

impl Library {
    /// Adds the materials of a file. `radius` is the model's, which sets the height of bumps.
    pub(super) fn read(&mut self, loader: &mut Loader, path: &Path, radius: f32) -> Result<()> {
        let text = Text::read(loader, path)?;
        let mut draft: Option<Draft> = None;
        for statement in text.statements() {
            let (keyword, rest) = statement.split();
            if keyword == "newmtl" {
                self.materials.extend(
                    draft
                        .replace(Draft { name: rest.to_owned(), ..Draft::default() })
                        .map(Draft::finish),
                );
            } else if let Some(draft) = draft.as_mut().filter(|_| !rest.is_empty())
                && let Err(cause) = draft.apply(loader, &keyword, rest, path, radius)
            {
                loader.warnings.push(
                    text.remark(statement.line, format!("{cause}; the statement is ignored")),
                );
            }
        }
        self.materials.extend(draft.map(Draft::finish));
        Ok(())
    }
}

impl Draft {
    fn apply(
        &mut self,
        loader: &mut Loader,
        keyword: &str,
        rest: &str,
        path: &Path,
        radius: f32,
    ) -> Result<(), String> {
        let material = &mut self.material;
        match keyword {
            "kd" => self.diffuse = Some(color(rest)?),
            "ks" => material.specular = color(rest)?,
            "ke" => material.emission = color(rest)?,
            // Below 1 the highlight would flood the whole lit side.
            "ns" => material.shininess = number(rest)?.max(1.0),
            "d" => self.dissolve = Some(number(rest)?),
            "tr" => self.transparency = Some(number(rest)?),
            "illum" => self.is_matte = number(rest)? < 2.0,
            "map_kd" => material.texture = Some(Self::map(loader, rest, path)?.0),
            "map_ks" => material.specular_map = Some(Self::map(loader, rest, path)?.0),
            "map_ke" => material.emission_map = Some(Self::map(loader, rest, path)?.0),
            "map_d" => {
                (material.opacity_map, material.alpha_cutoff) =
                    (Some(Self::map(loader, rest, path)?.0), Some(0.5))
            }
            "norm" | "bump" | "map_bump" => {
                let (map, strength) = Self::map(loader, rest, path)?;
                // Exporters put normal maps under `bump` too.
                if keyword == "norm" || map.looks_like_normals() {
                    (material.normal_map, material.normal_strength) = (Some(map), strength);
                } else {
                    (material.height_map, material.height) = (Some(map), strength * radius * 0.01);
                }
            }
            _ => {}
        }
        Ok(())
    }

    /// A map's texture, and its bump multiplier.
    fn map(loader: &mut Loader, rest: &str, library: &Path) -> Result<(Texture, f32), String> {
        let (mut scale, mut offset, mut wrap, mut strength) =
            (Vec3::ONE, Vec3::ZERO, Wrap::Repeat, 1.0);
        let (mut words, mut name) = (rest.split_ascii_whitespace().peekable(), Vec::new());
        while let Some(word) = words.next() {
            let mut numbers = |into: &mut [f32]| {
                for place in into {
                    *place = words
                        .next_if(|word| number(word).is_ok())
                        .and_then(|word| number(word).ok())
                        .unwrap_or(*place);
                }
            };
            match word {
                "-s" => numbers(scale.as_mut()),
                "-o" => numbers(offset.as_mut()),
                "-bm" => numbers(std::slice::from_mut(&mut strength)),
                "-t" | "-mm" | "-boost" | "-texres" => numbers(&mut [0.0; 3]),
                "-clamp" => {
                    wrap = if words.next() == Some("on") { Wrap::Clamp } else { Wrap::Repeat }
                }
                "-blendu" | "-blendv" | "-cc" | "-imfchan" | "-type" | "-colorspace" => {
                    _ = words.next()
                }
                _ => name.push(word),
            }
        }
        let file = disk::beside(library, name.join(" ").trim_matches('"').replace('\\', "/"));
        let image = loader.image(&file, 1.0).map_err(|error| error.to_string())?;
        let transform =
            Mat4::from_translation(offset.with_z(0.0)) * Mat4::from_scale(scale.with_z(1.0));
        Ok((Texture::from(image).with_wrap([wrap; 2]).with_transform(transform), strength))
    }
}

fn number(word: &str) -> Result<f32, String> {
    word.parse()
        .ok()
        .filter(|value: &f32| value.is_finite())
        .ok_or_else(|| format!("\"{word}\" is not a finite number"))
}

fn color(rest: &str) -> Result<Color, String> {
    match rest.split_ascii_whitespace().map(number).collect::<Result<Vec<_>, _>>()?[..] {
        [gray] => Ok(Color::gray(gray)),
        [red, green, blue] | [red, green, blue, _] => Ok(Color::new(red, green, blue)),
        _ => Err("a colour needs one number or three".to_owned()),
    }
}
