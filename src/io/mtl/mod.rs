//! Material libraries (MTL), read line by line so that a mistake costs one statement and names it.
//!
//! Only the materials that a model uses are made, so the others cost nothing and cause no warnings.

mod draft;
mod map;

use std::path::{Path, PathBuf};

use self::draft::Draft;
use super::loader::Loader;
use super::names::{Found, Names, unquoted};
use super::text::{Origin, Text, number};
use crate::color::Color;
use crate::error::Result;
use crate::lighting::Material;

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
        let mut draft = Draft::new(radius);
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
