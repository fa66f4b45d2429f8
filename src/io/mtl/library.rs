//! Collects the material definitions of a model's MTL files, and looks them up by name.

use std::path::{Path, PathBuf};

use super::context::Place;
use super::draft::Draft;
use super::map::{self, MapStatement};
use crate::error::{Diagnostic, Result};
use crate::io::loader::Loader;
use crate::io::names::{Found, Names, unquoted};
use crate::io::search;
use crate::io::text::{self, Origin, number};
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
pub(in crate::io) enum Opacity {
    AsWritten,
    Full,
}

/// The pictures that a library names, in any of its materials.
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
    names: Names,
    /// Whether some material has `Tr 0` and no `d`.
    has_opaque_tr: bool,
}

impl Library {
    /// Adds the materials of a file. Of two with one name, the first holds.
    pub(in crate::io) fn read(&mut self, loader: &mut Loader, path: &Path) -> Result<()> {
        let (text, before) = (text::read(loader, path)?, self.definitions.len());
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
    pub(in crate::io) fn has_textures(&self) -> bool {
        self.definitions.iter().flat_map(Definition::words).any(|(keyword, _)| keyword == "map_kd")
    }

    /// Whether a material says that nothing of it is to be seen.
    pub(in crate::io) fn is_invisible(&self, name: &str) -> bool {
        let (Found::Exact(place) | Found::Alike(place)) = self.names.find(name) else {
            return false;
        };
        let definition = &self.definitions[place];
        let opacity = definition.number("d").or(definition.number("tr").map(|share| 1.0 - share));
        opacity.is_some_and(|opacity| opacity <= 0.0)
    }

    /// `radius` is the model's, which sets the height of bumps.
    pub(in crate::io) fn material(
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
                loader.repair(Diagnostic::new(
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
            loader.repair(Diagnostic::new(&definition.file, "`Tr 1` is taken to mean opaque"));
        }
        if is_reversed || opacity == Opacity::Full {
            draft.make_opaque();
        }
        draft.report(loader, &definition.file);
        Ok(draft.finish().with_name(unquoted(&definition.name).to_owned()))
    }
}
