//! Collects the material definitions of a model's MTL files, and looks them up by name.

use std::path::{Path, PathBuf};

use super::builder::MaterialBuilder;
use super::context::StatementContext;
use super::map::{self, MapStatement};
use crate::error::{Diagnostic, Result};
use crate::io::loader::Loader;
use crate::io::name_index::{Match, NameIndex, unquote};
use crate::io::search;
use crate::io::text::{self, Location, number};
use crate::pass::Material;

/// A material's statements, each as its keyword, its arguments and its location.
struct Definition {
    name: String,
    file: PathBuf,
    statements: Vec<(String, String, Location)>,
    /// The index and location of a later definition with the same name.
    duplicate: Option<(usize, Location)>,
}

impl Definition {
    fn words(&self) -> impl Iterator<Item = (&str, &str)> {
        self.statements.iter().map(|(keyword, rest, _)| (&**keyword, &**rest))
    }

    /// The first number of the last statement with this keyword.
    fn number(&self, keyword: &str) -> Option<f64> {
        let (_, rest) = self.words().filter(|&(other, _)| other == keyword).last()?;
        number::parse_list(rest.trim_start_matches("-halo")).ok()?.values.first().copied()
    }

    /// `Tr`, unless `d` overrides it.
    fn effective_transparency(&self) -> Option<f64> {
        self.number("tr").filter(|_| self.number("d").is_none())
    }
}

/// Whether a model's `d` and `Tr` are honoured.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::io) enum Opacity {
    AsWritten,
    Full,
}

/// Returns the paths of the textures of all the materials in a library.
pub(in crate::io) fn references(loader: &mut Loader, path: &Path) -> Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for statement in text::read(loader, path)?.statements() {
        let (keyword, rest) = statement.split();
        if map::is_keyword(&keyword) {
            let name = MapStatement::parse(rest).ok().and_then(|statement| statement.name);
            files.extend(name.and_then(|name| search::find(loader, path, &name).ok()));
        }
    }
    Ok(files)
}

#[derive(Default)]
pub(in crate::io) struct Library {
    definitions: Vec<Definition>,
    names: NameIndex,
    /// Whether some material has `Tr 0` and no `d`.
    has_opaque_tr: bool,
}

impl Library {
    /// Adds the materials of a file. If a name is defined twice, the first definition wins.
    pub(in crate::io) fn read(&mut self, loader: &mut Loader, path: &Path) -> Result<()> {
        let text = text::read(loader, path)?;
        let before = self.definitions.len();
        for statement in text.statements() {
            let (keyword, rest) = statement.split();
            if keyword == "newmtl" {
                let index = self.definitions.len();
                if !self.names.insert(rest, index)
                    && let Match::Exact(first) = self.names.find(rest)
                {
                    self.definitions[first].duplicate = Some((index, statement.location()));
                }
                self.definitions.push(Definition {
                    name: rest.to_owned(),
                    file: path.to_owned(),
                    statements: Vec::new(),
                    duplicate: None,
                });
            } else if let Some(definition) =
                self.definitions[before..].last_mut().filter(|_| !rest.is_empty())
            {
                definition.statements.push((
                    keyword.into_owned(),
                    rest.to_owned(),
                    statement.location(),
                ));
            }
        }
        let mut added = self.definitions[before..].iter();
        self.has_opaque_tr |=
            added.any(|definition| definition.effective_transparency() == Some(0.0));
        Ok(())
    }

    /// Whether any material has a colour map.
    pub(in crate::io) fn has_textures(&self) -> bool {
        self.definitions.iter().flat_map(Definition::words).any(|(keyword, _)| keyword == "map_kd")
    }

    /// Whether a material is fully transparent.
    pub(in crate::io) fn is_invisible(&self, name: &str) -> bool {
        let (Match::Exact(index) | Match::Fuzzy(index)) = self.names.find(name) else {
            return false;
        };
        let definition = &self.definitions[index];
        let opacity = definition
            .number("d")
            .or(definition.number("tr").map(|transparency| 1.0 - transparency));
        opacity.is_some_and(|opacity| opacity <= 0.0)
    }

    /// Builds the named material. `radius` is the model's, and scales the height of bump maps.
    pub(in crate::io) fn material(
        &self,
        loader: &mut Loader,
        name: &str,
        radius: f32,
        opacity: Opacity,
    ) -> Result<Material, String> {
        let definition = match self.names.find(name) {
            Match::Exact(index) => &self.definitions[index],
            Match::Fuzzy(index) => {
                let Definition { name: other, file, .. } = &self.definitions[index];
                loader.repair(Diagnostic::new(
                    file,
                    format!("the material \"{name}\" is taken to be \"{other}\""),
                ));
                &self.definitions[index]
            }
            Match::Ambiguous(first, second) => {
                let [first, second] = [first, second].map(|index| &self.definitions[index].name);
                return Err(format!("the material \"{name}\" may be \"{first}\" or \"{second}\""));
            }
            Match::NotFound => return Err(format!("no library defines the material \"{name}\"")),
        };
        if let Some((index, location)) = &definition.duplicate {
            let duplicate = &self.definitions[*index];
            let diagnostic = location.diagnostic(
                &duplicate.file,
                format!("\"{name}\" is defined again; the first definition is used"),
            );
            if duplicate.words().eq(definition.words()) {
                loader.repair(diagnostic)
            } else {
                loader.warn(diagnostic)
            }
        }
        let mut builder = MaterialBuilder::new(radius);
        for (keyword, rest, location) in &definition.statements {
            if let Err(cause) = builder.apply(
                &mut StatementContext { loader, file: &definition.file, location },
                keyword,
                rest,
            ) {
                loader.warn(
                    location
                        .diagnostic(&definition.file, format!("{cause}; the statement is ignored")),
                );
            }
        }
        // MeshLab used to write `Tr 1` for opaque. A library that also has `Tr 0` is taken
        // literally.
        let is_inverted = definition.effective_transparency() == Some(1.0) && !self.has_opaque_tr;
        if is_inverted && opacity == Opacity::AsWritten {
            loader.repair(Diagnostic::new(&definition.file, "`Tr 1` is taken to mean opaque"));
        }
        if is_inverted || opacity == Opacity::Full {
            builder.make_opaque();
        }
        builder.report(loader, &definition.file);
        Ok(builder.finish().with_name(unquote(&definition.name).to_owned()))
    }
}
