//! Fog (section 3.10).

use crate::context::Context;
use crate::gl;
use crate::values::error::{Error, Result, require};
use crate::values::parameters::Parameters;
use crate::values::scalar::saturate_color;

impl Context {
    pub(crate) fn fog(&mut self, name: u32, value: Parameters) -> Result {
        let fog = &mut self.state.fog;
        match name {
            gl::FOG_MODE => fog.mode = value.name()?,
            gl::FOG_COORD_SRC => fog.source = value.name()?,
            gl::FOG_COLOR => fog.color = saturate_color(value.color()?),
            gl::FOG_INDEX => fog.index = value.float(),
            gl::FOG_START => fog.start = value.float(),
            gl::FOG_END => fog.end = value.float(),
            gl::FOG_DENSITY => {
                require!(
                    value.float() >= 0.0,
                    InvalidValue,
                    "the fog's density must not be negative"
                );
                fog.density = value.float();
            }
            _ => return Err(Error::is_not(name, "a fog parameter")),
        }
        Ok(())
    }
}
