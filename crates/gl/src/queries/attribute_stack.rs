//! Saving and restoring state (section 6.1.14).

use std::sync::Arc;

use crate::context::Context;
use crate::names::{Handle, Names};
use crate::objects::framebuffer::Purpose;
use crate::objects::texture_shape::TextureTarget;
use crate::state::stacks::Saved;
use crate::values::enums::Unit;
use crate::values::error::{Result, error, require};
use crate::{gl, limits};

/// What was deleted while it was saved is not bound again.
fn forget_deleted<T>(binding: &mut Option<Handle<T>>, names: &Names<Handle<T>>) {
    binding.take_if(|saved| names.get(saved.name).is_none_or(|live| !Arc::ptr_eq(&live, saved)));
}

impl Context {
    pub(crate) fn push_attrib(&mut self, groups: u32) -> Result {
        require!(
            self.stacks.server.len() < limits::STACK_DEPTH,
            StackOverflow,
            "the attribute stack is full"
        );
        let saved = self.save_attributes(groups);
        self.stacks.server.push(saved);
        Ok(())
    }

    pub(crate) fn pop_attrib(&mut self) -> Result {
        let saved = self
            .stacks
            .server
            .pop()
            .ok_or(error!(StackUnderflow, "no attributes have been pushed"))?;
        self.restore_attributes(saved);
        Ok(())
    }

    pub(crate) fn save_attributes(&mut self, groups: u32) -> Saved {
        let units = Unit::all().filter(|_| groups & gl::TEXTURE_BIT != 0);
        let textures = units.flat_map(|unit| {
            TextureTarget::ALL.map(|target| Arc::clone(self.texture_of(unit, target)))
        });
        let parameters =
            textures.map(|texture| (Arc::clone(&texture), texture.lock().parameters)).collect();
        let selections = [Purpose::Draw, Purpose::Read]
            .map(|purpose| self.with_selection(purpose, |selection| selection.clone()));
        Saved { groups, state: self.state.clone(), parameters, selections }
    }

    pub(crate) fn restore_attributes(&mut self, saved: Saved) {
        let Saved { groups, state: mut saved, parameters, selections: [drawn, read] } = saved;
        let state = &mut self.state;
        state.enabled.restore(saved.enabled, groups);
        if groups & gl::ENABLE_BIT != 0 {
            state
                .texturing
                .units
                .iter_mut()
                .zip(&saved.texturing.units)
                .for_each(|(unit, saved)| unit.enabled = saved.enabled);
        }
        for (unit, saved) in state.texturing.units.iter_mut().zip(&mut saved.texturing.units) {
            // It lives with the unit, but belongs to the points' group.
            let kept =
                if groups & gl::POINT_BIT != 0 { saved.coord_replace } else { unit.coord_replace };
            (unit.coord_replace, saved.coord_replace) = (kept, kept);
        }
        macro_rules! restore {
            ($($group:ident: $($field:ident),*;)*) => {$(
                if groups & gl::$group != 0 {
                    $(state.$field = saved.$field;)*
                }
            )*};
        }
        restore! {
            ACCUM_BUFFER_BIT: accum_clear;
            COLOR_BUFFER_BIT: color;
            CURRENT_BIT: current, raster_position;
            DEPTH_BUFFER_BIT: depth;
            EVAL_BIT: grids;
            FOG_BIT: fog;
            HINT_BIT: hints;
            LIGHTING_BIT: lighting;
            LINE_BIT: line;
            LIST_BIT: list_base;
            MULTISAMPLE_BIT: sample_coverage;
            PIXEL_MODE_BIT: pixel;
            POINT_BIT: point;
            POLYGON_BIT: polygon;
            POLYGON_STIPPLE_BIT: polygon_stipple;
            SCISSOR_BIT: scissor;
            STENCIL_BUFFER_BIT: stencil;
            TEXTURE_BIT: texturing;
            TRANSFORM_BIT: transform;
            VIEWPORT_BIT: viewport;
        }
        if groups & gl::TEXTURE_BIT != 0 {
            for binding in state.texturing.units.iter_mut().flat_map(|unit| &mut unit.bound) {
                forget_deleted(binding, &self.shared.textures);
            }
        }
        parameters
            .into_iter()
            .for_each(|(texture, parameters)| texture.lock().parameters = parameters);
        // Another framebuffer may be bound by now, which lacks the saved buffers.
        if groups & gl::COLOR_BUFFER_BIT != 0
            && drawn.draw.iter().all(|&name| self.check_buffer(Purpose::Draw, name).is_ok())
        {
            self.with_selection(Purpose::Draw, |selection| selection.draw = drawn.draw);
        }
        if groups & gl::PIXEL_MODE_BIT != 0 && self.check_buffer(Purpose::Read, read.read).is_ok() {
            self.with_selection(Purpose::Read, |selection| selection.read = read.read);
        }
    }

    pub(crate) fn push_client_attrib(&mut self, groups: u32) -> Result {
        require!(
            self.stacks.client.len() < limits::STACK_DEPTH,
            StackOverflow,
            "the client's attribute stack is full"
        );
        self.stacks.client.push((groups, self.client.clone()));
        Ok(())
    }

    pub(crate) fn pop_client_attrib(&mut self) -> Result {
        let (groups, saved) = self
            .stacks
            .client
            .pop()
            .ok_or(error!(StackUnderflow, "no client attributes have been pushed"))?;
        let client = &mut self.client;
        if groups & gl::CLIENT_PIXEL_STORE_BIT != 0 {
            (client.pack, client.unpack) = (saved.pack, saved.unpack);
        }
        if groups & gl::CLIENT_VERTEX_ARRAY_BIT != 0 {
            client.arrays = saved.arrays;
        }
        let arrays = &mut client.arrays;
        // An array keeps even a deleted buffer, or its offset would become an address.
        for binding in [
            &mut client.pack.buffer,
            &mut client.unpack.buffer,
            &mut arrays.array_buffer,
            &mut arrays.element_buffer,
        ] {
            forget_deleted(binding, &self.shared.buffers);
        }
        Ok(())
    }
}
