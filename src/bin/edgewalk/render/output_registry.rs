//! Records the pictures and dumps of one run, so that none overwrites another.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use edgewalk::OverwriteGuard;
use edgewalk::inspect::BufferKind;

use crate::errors::CommandResult;

/// All paths in it are [destinations](OverwriteGuard::destination).
pub(super) struct OutputRegistry<'a> {
    /// The input that each picture and each dump's folder is for.
    owners: HashMap<PathBuf, &'a Path>,
    /// For each folder, a picture whose name a dump into that folder might also use.
    named_like_buffers: HashMap<PathBuf, PathBuf>,
    /// The names of the dumped kinds' pictures.
    requested: Vec<String>,
}

impl<'a> OutputRegistry<'a> {
    pub(super) fn new(kinds: &[BufferKind], has_png16: bool) -> Self {
        let names = |kind: &BufferKind| {
            [
                Some(format!("{}.png", kind.name())),
                has_png16.then(|| format!("{}-16.png", kind.name())),
            ]
        };
        let requested = kinds.iter().flat_map(names).flatten().collect();
        Self { owners: HashMap::new(), named_like_buffers: HashMap::new(), requested }
    }

    pub(super) fn add_dump(&mut self, folder: &Path, input: &'a Path) -> CommandResult {
        let destination = self.add(folder, input)?;
        self.named_like_buffers.get(&destination).map_or(Ok(()), |picture| refuse(picture))
    }

    pub(super) fn add_picture(&mut self, picture: &Path, input: &'a Path) -> CommandResult {
        let destination = self.add(picture, input)?;
        let (Some(folder), Some(name)) = (destination.parent(), destination.file_name()) else {
            return Ok(());
        };
        let name = name.to_string_lossy();
        match self.owners.get(folder) {
            _ if !is_buffer_picture(&name) && !self.requested.iter().any(|own| *own == name) => {}
            // The input's own dump writes the same picture under that name.
            Some(&owner) if owner == input && name == "color.png" => {}
            Some(_) => return refuse(picture),
            None => _ = self.named_like_buffers.insert(folder.to_owned(), picture.to_owned()),
        }
        Ok(())
    }

    fn add(&mut self, path: &Path, input: &'a Path) -> CommandResult<PathBuf> {
        let destination = OverwriteGuard::destination(path);
        match *self.owners.entry(destination.clone()).or_insert(input) {
            owner if owner == input => Ok(destination),
            owner => Err(format!(
                "{} is already for {}; {{folder}} or {{extension}} may tell them apart",
                path.display(),
                owner.display()
            )
            .into()),
        }
    }
}

fn refuse(picture: &Path) -> CommandResult {
    Err(format!("{} is the name of one of the buffers", picture.display()).into())
}

fn is_buffer_picture(name: &str) -> bool {
    use BufferKind::{
        ColorBlended, ColorLayer, CubeMap, Depth, ShadowMap, Stencil, SummedArea, Texture,
    };
    let Some(stem) = name.strip_suffix(".png") else { return false };
    // Some kinds have several buffers, with names such as `texture-0-level-3`.
    let is_one_of_several = |kind: &BufferKind| {
        let rest = stem.strip_prefix(kind.name()).and_then(|rest| rest.strip_prefix('-'));
        rest.is_some_and(|rest| rest.starts_with(|letter: char| letter.is_ascii_digit()))
    };
    let is_one_sample = stem.rsplit_once("-sample-").is_some_and(|(kind, number)| {
        [ColorBlended, Depth, Stencil].iter().any(|each| each.name() == kind)
            && number.parse::<u8>().is_ok()
    });
    is_one_sample
        || stem == "contact-sheet"
        || [ColorLayer, CubeMap, ShadowMap, SummedArea, Texture].iter().any(is_one_of_several)
}
