//! Material libraries (MTL), read line by line so that a mistake costs one statement and names it.
//!
//! `Ka` is ignored and the ambient colour follows `Kd`: exporters write 0 or 1 there whatever the
//! material, and either spoils the picture. Only the materials that a model uses are made, so the
//! others cost nothing and cause no warnings.

mod map;

use std::path::{Path, PathBuf};

use self::map::Map;
use super::loader::Loader;
use super::names::{Found, Names, unquoted};
use super::text::{Origin, Text, number};
use crate::color::Color;
use crate::error::Result;
use crate::lighting::{Blend, Material};
use crate::texture::{Image, Texture};

/// A material's statements, each as its keyword and the rest.
struct Definition {
    name: String,
    file: PathBuf,
    statements: Vec<(String, String, Origin)>,
    /// A later definition of the same name, and where that starts.
    rival: Option<(usize, Origin)>,
}

impl Definition {
    fn words(&self) -> impl Iterator<Item = (&str, &str)> {
        self.statements.iter().map(|(keyword, rest, _)| (&**keyword, &**rest))
    }
}

#[derive(Default)]
pub(super) struct Library {
    definitions: Vec<Definition>,
    names: Names,
}

impl Library {
    /// Adds the materials of a file. Of two with one name, the first holds.
    pub(super) fn read(&mut self, loader: &mut Loader, path: &Path) -> Result<()> {
        let (text, before) = (Text::read(loader, path)?, self.definitions.len());
        for statement in text.statements() {
            let (keyword, rest) = statement.split();
            if keyword == "newmtl" {
                let place = self.definitions.len();
                if !self.names.insert(rest, place)
                    && let Found::Exact(first) = self.names.find(rest)
                {
                    self.definitions[first].rival = Some((place, statement.origin()));
                }
                self.definitions.push(Definition {
                    name: rest.to_owned(),
                    file: path.to_owned(),
                    statements: Vec::new(),
                    rival: None,
                });
            } else if let Some(definition) =
                self.definitions[before..].last_mut().filter(|_| !rest.is_empty())
            {
                definition.statements.push((
                    keyword.into_owned(),
                    rest.to_owned(),
                    statement.origin(),
                ));
            }
        }
        Ok(())
    }

    /// Whether any material has a colour map.
    pub(super) fn has_textures(&self) -> bool {
        self.definitions.iter().flat_map(Definition::words).any(|(keyword, _)| keyword == "map_kd")
    }

    /// `radius` is the model's, which sets the height of bumps.
    pub(super) fn material(
        &self,
        loader: &mut Loader,
        name: &str,
        radius: f32,
    ) -> Result<Material, String> {
        let definition = match self.names.find(name) {
            Found::Exact(place) => &self.definitions[place],
            Found::Alike(place) => {
                let Definition { name: other, file, .. } = &self.definitions[place];
                loader.repair(crate::Diagnostic::new(
                    file,
                    format!("the material \"{name}\" is taken to be \"{other}\""),
                ));
                &self.definitions[place]
            }
            Found::Ambiguous(first, second) => {
                let [first, second] = [first, second].map(|place| &self.definitions[place].name);
                return Err(format!("the material \"{name}\" may be \"{first}\" or \"{second}\""));
            }
            Found::Nothing => return Err(format!("no library defines the material \"{name}\"")),
        };
        if let Some((place, origin)) = &definition.rival {
            let rival = &self.definitions[*place];
            let remark =
                origin.remark(&rival.file, format!("\"{name}\" is defined again; the first holds"));
            if rival.words().eq(definition.words()) {
                loader.repair(remark)
            } else {
                loader.warn(remark)
            }
        }
        let mut draft = Draft { radius, ..Draft::default() };
        for (keyword, rest, origin) in &definition.statements {
            if let Err(cause) =
                draft.apply(&mut Place { loader, file: &definition.file, origin }, keyword, rest)
            {
                loader.warn(
                    origin.remark(&definition.file, format!("{cause}; the statement is ignored")),
                );
            }
        }
        draft.report(loader, &definition.file);
        Ok(draft.finish().with_name(unquoted(&definition.name).to_owned()))
    }
}

/// Where a statement stands.
struct Place<'a, 'files> {
    loader: &'a mut Loader<'files>,
    file: &'a Path,
    origin: &'a Origin,
}

impl Place<'_, '_> {
    fn repair(&mut self, what: &str) {
        self.loader.repair(self.origin.remark(self.file, what));
    }

    fn numbers(&mut self, words: &str) -> Result<Vec<f32>, String> {
        let numbers = number::list(words)?;
        if numbers.has_decimal_comma {
            self.repair(number::DECIMAL_COMMAS);
        }
        let values: Vec<_> = numbers.values.iter().map(|&value| value as f32).collect();
        if values.iter().all(|value| value.is_finite()) {
            Ok(values)
        } else {
            Err("its numbers must be finite".to_owned())
        }
    }

    /// Some exporters write it once for each channel.
    fn number(&mut self, words: &str) -> Result<f32, String> {
        self.numbers(words)?.first().copied().ok_or_else(|| "it needs a number".to_owned())
    }

    fn color(&mut self, words: &str) -> Result<Color, String> {
        match self.numbers(words)?[..] {
            [gray] => Ok(Color::gray(gray)),
            [red, green, blue] | [red, green, blue, _] => Ok(Color::new(red, green, blue)),
            _ => Err("a colour needs one number or three".to_owned()),
        }
    }

    /// A share of the light, which cannot be far above 1.
    fn reflectance(&mut self, words: &str) -> Result<Color, String> {
        let color = self.color(words)?;
        if color.seems_in_levels() {
            self.repair("colours are read as from 0 to 255");
            return Ok((color.rgb() / 255.0).into());
        }
        Ok(color)
    }
}

/// A material's statements so far. Some override others, whichever comes first.
#[derive(Default)]
struct Draft {
    radius: f32,
    material: Material,
    diffuse: Option<Color>,
    specular: Option<Color>,
    dissolve: Option<f32>,
    transparency: Option<f32>,
    /// It has a colour map, even if that could not be read.
    is_mapped: bool,
    is_matte: bool,
    has_no_shininess: bool,
    /// Where its colour map and its ambient map are named.
    color_map: Origin,
    ambient_map: Option<Origin>,
}

impl Draft {
    fn apply(&mut self, place: &mut Place, keyword: &str, rest: &str) -> Result<(), String> {
        let material = &mut self.material;
        let set = |texture: &mut _, map: Option<Map>| *texture = map.map(|map| map.texture);
        match keyword {
            "kd" => self.diffuse = Some(place.reflectance(rest)?),
            "ks" => self.specular = Some(place.reflectance(rest)?),
            "ke" => material.emission = place.color(rest)?,
            "ns" => {
                // Blender writes 0 for the roughest surface, and the highlight would flood its lit side.
                let exponent = place.number(rest)?;
                (material.shininess, self.has_no_shininess) = (exponent.max(1.0), exponent < 1.0);
            }
            "d" => self.dissolve = Some(place.number(rest.trim_start_matches("-halo"))?),
            "tr" => self.transparency = Some(place.number(rest)?),
            "illum" => self.is_matte = place.number(rest)? < 2.0,
            "map_kd" => {
                (self.is_mapped, self.color_map) = (true, place.origin.clone());
                set(&mut material.texture, Map::read(place, rest)?);
            }
            "map_ka" => self.ambient_map = Some(place.origin.clone()),
            "map_ks" => set(&mut material.specular_map, Map::read(place, rest)?),
            "map_ke" => set(&mut material.emission_map, Map::read(place, rest)?),
            "map_d" | "map_opacity" => set(&mut material.opacity_map, Map::read(place, rest)?),
            "norm" | "map_norm" | "map_kn" | "bump" | "map_bump" => match Map::read(place, rest)? {
                // Exporters put normal maps under `bump` too.
                Some(Map { texture, strength })
                    if !keyword.ends_with("bump") || map::looks_like_normals(&texture) =>
                {
                    (material.normal_map, material.normal_strength) = (Some(texture), strength);
                }
                Some(Map { texture, strength }) => {
                    (material.height_map, material.height) =
                        (Some(texture), (strength * self.radius * 0.01).clamp(f32::MIN, f32::MAX));
                }
                None => {}
            },
            _ => {}
        }
        Ok(())
    }

    /// Tells what its pictures hold that is not drawn.
    fn report(&self, loader: &mut Loader, file: &Path) {
        if let Some(origin) = self.ambient_map.as_ref().filter(|_| !self.is_mapped) {
            loader.warn(origin.remark(file, "`map_Ka` is not drawn; the colour needs `map_Kd`"));
        }
        let image = self.material.texture.as_ref().and_then(Texture::image);
        if image.is_some_and(Image::has_alpha) && self.material.opacity_map.is_none() {
            loader.repair(
                self.color_map.remark(file, "without `map_d`, a picture's alpha cuts no holes"),
            );
        }
    }

    fn finish(self) -> Material {
        let mut material = self.material;
        // Under a map, a missing or black colour means that the map is the colour.
        let unmapped = if material.texture.is_some() { Color::WHITE } else { material.diffuse };
        material.diffuse = self
            .diffuse
            .filter(|&color| !self.is_mapped || color != Color::BLACK)
            .unwrap_or(unmapped);
        if material.emission_map.is_some() && material.emission == Color::BLACK {
            material.emission = Color::WHITE;
        }
        let unmapped = if material.specular_map.is_some() { Color::WHITE } else { Color::BLACK };
        material.specular = if self.is_matte || self.has_no_shininess {
            Color::BLACK
        } else {
            self.specular.unwrap_or(unmapped)
        };
        material.opacity = self
            .dissolve
            .or(self.transparency.map(|share| 1.0 - share))
            .unwrap_or(1.0)
            .clamp(0.0, 1.0);
        // Leaves and fences then keep their depth, and need no sorting.
        if material.opacity == 1.0 && material.opacity_map.as_ref().is_some_and(map::is_a_mask) {
            material.alpha_cutoff = Some(0.5);
        }
        // Named for both, a picture gives its alpha and never its red. It does so as the colour map.
        let [color, opacity] =
            [&material.texture, &material.opacity_map].map(|map| map.as_ref()?.image());
        if let Some(image) = color.filter(|_| color == opacity) {
            let has_alpha = image.has_alpha();
            (material.blend, material.alpha_cutoff) = match material.alpha_cutoff {
                _ if !has_alpha => (None, None),
                None => (Some(Blend::ALPHA), None),
                cutoff => (None, cutoff),
            };
            material.opacity_map = None;
        }
        material
    }
}
