//! `glEnable`, `glDisable` and `glIsEnabled`.

use crate::context::Context;
use crate::gl;
use crate::objects::texture_shape::TextureTarget;
use crate::operation::array_state::ArrayName;
use crate::state::capability::Capability;
use crate::values::enums::GlEnum;
use crate::values::error::{Error, Result};

const CAPABILITY: &str = "a capability";

impl Context {
    /// One of the active texture unit's own switches.
    fn unit_switch(&mut self, name: u32) -> Option<&mut bool> {
        let switches = &mut self.state.texturing.unit_mut().enabled;
        match name {
            gl::TEXTURE_GEN_S..=gl::TEXTURE_GEN_Q => {
                Some(&mut switches.texgens[(name - gl::TEXTURE_GEN_S) as usize])
            }
            _ => Some(&mut switches.targets[TextureTarget::from_gl(name)? as usize]),
        }
    }

    fn set_enabled(&mut self, name: u32, is_on: bool) -> Result {
        match (Capability::from_gl(name), ArrayName::from_gl(name)) {
            (Some(capability), _) => self.state.enabled.set(capability, is_on),
            // `EXT_vertex_array` has no `glEnableClientState`.
            (_, Some(array)) if is_on => self.enable_client_state(array),
            (_, Some(array)) => self.disable_client_state(array),
            _ => *self.unit_switch(name).ok_or(Error::is_not(name, CAPABILITY))? = is_on,
        }
        Ok(())
    }

    pub(crate) fn enable(&mut self, name: u32) -> Result {
        self.set_enabled(name, true)
    }

    pub(crate) fn disable(&mut self, name: u32) -> Result {
        self.set_enabled(name, false)
    }

    pub(crate) fn is_enabled(&mut self, name: u32) -> Result<bool> {
        let capability = Capability::from_gl(name).map(|capability| self.state.has(capability));
        let array =
            ArrayName::from_gl(name).map(|array| self.client.arrays.named(array).is_enabled);
        capability
            .or(array)
            .or_else(|| self.unit_switch(name).copied())
            .ok_or(Error::is_not(name, CAPABILITY))
    }
}
