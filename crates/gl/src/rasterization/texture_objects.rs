//! Naming and binding textures (section 3.8.12), and generating their mipmaps.

use crate::context::Context;
use crate::ffi::pointer::{In, Out};
use crate::names::unbind;
use crate::objects::texture::Texture;
use crate::objects::texture_shape::TextureTarget;
use crate::values::error::{Result, not_negative, require};
use crate::values::scalar::saturate;

impl Context {
    pub(crate) fn gen_textures(&mut self, count: i32, names: Out<u32>) -> Result {
        self.shared.textures.generate(count, names)
    }

    pub(crate) fn is_texture(&mut self, name: u32) -> bool {
        self.shared.textures.get(name).is_some()
    }

    pub(crate) fn bind_texture(&mut self, target: TextureTarget, name: u32) -> Result {
        let texture = self.shared.textures.bind(name, || Texture::new(target));
        let suits = texture.as_ref().is_none_or(|texture| texture.lock().target == target);
        require!(suits, InvalidOperation, "the texture was first bound to another target");
        self.state.texturing.unit_mut().bound[target as usize] = texture;
        Ok(())
    }

    pub(crate) fn delete_textures(&mut self, count: i32, names: In<u32>) -> Result {
        for name in names.values(not_negative(count)?) {
            let Some(texture) = self.shared.textures.remove(name) else { continue };
            let bindings = self.state.texturing.units.iter_mut().flat_map(|unit| &mut unit.bound);
            bindings.for_each(|binding| unbind(binding, &texture));
            self.detach(&texture);
        }
        Ok(())
    }

    /// All are, since there is only one kind of memory. The answers for each are then not written.
    pub(crate) fn are_textures_resident(
        &mut self,
        count: i32,
        names: In<u32>,
        _: Out<u8>,
    ) -> Result<bool> {
        require!(
            names.values(not_negative(count)?).all(|name| self.is_texture(name)),
            InvalidValue,
            "a name is not a texture's"
        );
        Ok(true)
    }

    pub(crate) fn prioritize_textures(
        &mut self,
        count: i32,
        names: In<u32>,
        priorities: In<f32>,
    ) -> Result {
        let pairs = not_negative(count)
            .map(|count| Vec::from_iter(names.values(count).zip(priorities.values(count))));
        self.listed_with(pairs, |context, pairs| {
            for &(name, priority) in pairs {
                if let Some(texture) = context.shared.textures.get(name) {
                    texture.lock().parameters.priority = saturate(priority);
                }
            }
            Ok(())
        })
    }

    pub(crate) fn generate_mipmap(&mut self, target: TextureTarget) -> Result {
        require!(
            target != TextureTarget::Rectangle,
            InvalidEnum,
            "a rectangle texture has no mipmaps"
        );
        let handle = self.texture_to_change(target)?;
        let mut texture = handle.lock();
        let is_whole = texture
            .mipmap_shapes()
            .next()
            .is_some_and(|(level, shape)| texture.has_level(level, &shape));
        require!(
            is_whole || target != TextureTarget::Cube,
            InvalidOperation,
            "the cube map's faces must be alike"
        );
        (0..target.faces()).try_for_each(|face| texture.generate_mipmaps(face))
    }
}
