//! The attribute stacks (section 6.1.14).

use super::State;
use super::client::ClientState;
use crate::names::Handle;
use crate::objects::framebuffer::Selection;
use crate::objects::texture::{Texture, TextureParameters};

/// All the state is copied, and the mask says which groups are put back.
pub(crate) struct Saved {
    pub(crate) groups: u32,
    pub(crate) state: State,
    /// Of the textures that were bound.
    pub(crate) parameters: Vec<(Handle<Texture>, TextureParameters)>,
    /// For drawing, and for reading.
    pub(crate) selections: [Selection; 2],
}

#[derive(Default)]
pub(crate) struct AttributeStacks {
    pub(crate) server: Vec<Saved>,
    pub(crate) client: Vec<(u32, ClientState)>,
}

impl AttributeStacks {
    /// Of the server's stack and the client's.
    pub(crate) fn depths(&self) -> [usize; 2] {
        [self.server.len(), self.client.len()]
    }
}
