//! The description: the JSON object that lists all of a capture but the values of its arrays.

use std::io::{self, Read, Write};
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::commands::{BufferForm, CommandForm, PictureForm, StateGroupForm};
use super::image::{ImageForm, write_image};
use super::mesh::{MeshForm, write_mesh};
use super::state::StateForm;
use super::stored::{Stored, Tables};
use super::texture::{TextureForm, write_texture};
use crate::capture::{Command, Picture, Recording, StateGroup};
use crate::error::{Error, Result};
use crate::limits;
use crate::pipeline::DrawState;

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Description {
    program: String,
    frame: u64,
    picture: PictureForm,
    buffers: Vec<BufferForm>,
    commands: Vec<CommandForm>,
    states: Vec<StateForm>,
    opengl: Vec<StateGroupForm>,
    meshes: Vec<MeshForm>,
    textures: Vec<TextureForm>,
    images: Vec<ImageForm>,
}

/// Loads each item of a list. An error says which it was.
fn each<Form, T>(
    what: &str,
    forms: Vec<Form>,
    mut load: impl FnMut(Form) -> Result<T>,
) -> Result<Vec<T>> {
    let load = |(number, form)| {
        load(form).map_err(|cause| Error::Invalid(format!("{what} {number}: {cause}")))
    };
    forms.into_iter().enumerate().map(load).collect()
}

impl Description {
    pub(super) fn of(recording: &Recording) -> (Self, Tables) {
        let tables = &mut Tables::default();
        let commands = recording.commands.store(tables);
        let (states, groups) = (tables.states.items.clone(), tables.groups.items.clone());
        let description = Self {
            program: recording.program.clone(),
            frame: recording.frame,
            picture: recording.picture.store(tables),
            buffers: recording.buffers.store(tables),
            commands,
            states: states.iter().map(|state| DrawState::store(state, tables)).collect(),
            opengl: groups.iter().map(|group| StateGroup::store(group, tables)).collect(),
            meshes: tables.meshes.items.iter().map(MeshForm::of).collect(),
            textures: tables.textures.items.iter().map(TextureForm::of).collect(),
            images: tables.images.items.iter().map(ImageForm::of).collect(),
        };
        (description, std::mem::take(tables))
    }

    pub(super) fn check_size(&self) -> Result<()> {
        let sizes = (self.meshes.iter().map(MeshForm::bytes))
            .chain(self.textures.iter().map(TextureForm::bytes))
            .chain(self.images.iter().map(ImageForm::bytes));
        let bytes = sizes.fold(0, u64::saturating_add);
        limits::check("the unpacked size in bytes", bytes, limits::FILE_BYTES)
    }

    /// `values` is at the first array.
    pub(super) fn load(self, values: &mut dyn Read) -> Result<Recording> {
        self.check_size()?;
        let mut tables = Tables::default();
        tables.meshes.items = each("mesh", self.meshes, |form| form.read(values))?;
        tables.textures.items = each("texture", self.textures, |form| form.read(values))?;
        tables.images.items = each("image", self.images, |form| form.read(values))?;
        tables.states.items =
            each("state", self.states, |form| DrawState::load(form, &tables).map(Arc::new))?;
        tables.groups.items =
            each("group", self.opengl, |form| StateGroup::load(form, &tables).map(Arc::new))?;
        Ok(Recording {
            program: String::load(self.program, &tables)?,
            frame: self.frame,
            buffers: each("buffer", self.buffers, |form| Stored::load(form, &tables))?,
            commands: each("command", self.commands, |form| Command::load(form, &tables))?,
            picture: Picture::load(self.picture, &tables)?,
        })
    }
}

/// The values that follow the description which was made with these tables.
pub(super) fn write_values(tables: &Tables, stream: &mut dyn Write) -> io::Result<()> {
    tables.meshes.items.iter().try_for_each(|mesh| write_mesh(mesh, stream))?;
    tables.textures.items.iter().try_for_each(|chain| write_texture(chain, stream))?;
    tables.images.items.iter().try_for_each(|image| write_image(image, stream))
}
