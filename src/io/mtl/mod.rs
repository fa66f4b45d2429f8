//! Material libraries (MTL), read line by line so that a mistake costs one statement and names it.
//!
//! Only the materials that a model uses are made, so the others cost nothing and cause no warnings.

mod draft;
mod map;

use std::path::{Path, PathBuf};

use self::draft::Draft;
use self::map::MapStatement;
use super::loader::Loader;
use super::names::{Found, Names, unquoted};
use super::text::{Origin, Text, number};
use crate::color::Color;
use crate::error::Result;
use crate::pass::Material;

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

    /// The first number of the last statement with this keyword.
    fn number(&self, keyword: &str) -> Option<f64> {
        let (_, rest) = self.words().filter(|&(other, _)| other == keyword).last()?;
        number::list(rest.trim_start_matches("-halo")).ok()?.values.first().copied()
    }

    /// `Tr`, unless `d` overrides it.
    fn lone_transparency(&self) -> Option<f64> {
        self.number("tr").filter(|_| self.number("d").is_none())
    }
}

/// Whether a model's `d` and `Tr` are believed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Opacity {
    AsWritten,
    Full,
}

/// The pictures that a library names, in any of its materials.
pub(super) fn references(loader: &mut Loader, path: &Path) -> Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for statement in Text::read(loader, path)?.statements() {
        let (keyword, rest) = statement.split();
        if map::is_keyword(&keyword) {
            let name = MapStatement::parse(rest).ok().and_then(|statement| statement.name);
            files.extend(name.and_then(|name| loader.find(path, &name).ok()));
        }
    }
    Ok(files)
}

#[derive(Default)]
pub(super) struct Library {
    definitions: Vec<Definition>,
    names: Names,
    /// Whether some material has `Tr 0` and no `d`.
    has_opaque_tr: bool,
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
        let mut added = self.definitions[before..].iter();
        self.has_opaque_tr |= added.any(|definition| definition.lone_transparency() == Some(0.0));
        Ok(())
    }

    /// Whether any material has a colour map.
    pub(super) fn has_textures(&self) -> bool {
        self.definitions.iter().flat_map(Definition::words).any(|(keyword, _)| keyword == "map_kd")
    }

    /// Whether a material says that nothing of it is to be seen.
    pub(super) fn is_invisible(&self, name: &str) -> bool {
        let (Found::Exact(place) | Found::Alike(place)) = self.names.find(name) else {
            return false;
        };
        let definition = &self.definitions[place];
        let opacity = definition.number("d").or(definition.number("tr").map(|share| 1.0 - share));
        opacity.is_some_and(|opacity| opacity <= 0.0)
    }

    /// `radius` is the model's, which sets the height of bumps.
    pub(super) fn material(
        &self,
        loader: &mut Loader,
        name: &str,
        radius: f32,
        opacity: Opacity,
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
        // MeshLab wrote `Tr 1` for opaque. A library that has `Tr 0` too means what it says.
        let is_reversed = definition.lone_transparency() == Some(1.0) && !self.has_opaque_tr;
        if is_reversed && opacity == Opacity::AsWritten {
            loader
                .repair(crate::Diagnostic::new(&definition.file, "`Tr 1` is taken to mean opaque"));
        }
        if is_reversed || opacity == Opacity::Full {
            draft.make_opaque();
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

    fn warn(&mut self, what: impl std::fmt::Display) {
        self.loader.warn(self.origin.remark(self.file, what));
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
