//! Sampler objects (`ARB_sampler_objects`).

use crate::context::Context;
use crate::ffi::pointer::{In, Out};
use crate::names::{Handle, unbind};
use crate::objects::sampling::Sampling;
use crate::values::error::{Result, error, not_negative};
use crate::values::parameters::Parameters;
use crate::values::value::Value;

impl Context {
    fn sampler(&self, name: u32) -> Result<Handle<Sampling>> {
        self.shared.samplers.get(name).ok_or(error!(InvalidOperation, "there is no such sampler"))
    }

    pub(crate) fn gen_samplers(&mut self, count: i32, names: Out<u32>) -> Result {
        let count = not_negative(count)?;
        let first = self.shared.samplers.reserve(count, None)?;
        names.write((0..count).filter_map(|offset| {
            Some(self.shared.samplers.bind(first + offset, Sampling::default)?.name)
        }));
        Ok(())
    }

    pub(crate) fn is_sampler(&mut self, name: u32) -> bool {
        self.sampler(name).is_ok()
    }

    pub(crate) fn delete_samplers(&mut self, count: i32, names: In<u32>) -> Result {
        for sampler in
            names.values(not_negative(count)?).filter_map(|name| self.shared.samplers.remove(name))
        {
            self.samplers.iter_mut().for_each(|binding| unbind(binding, &sampler));
        }
        Ok(())
    }

    pub(crate) fn bind_sampler(&mut self, unit: u32, name: u32) -> Result {
        let sampler = (name != 0).then(|| self.sampler(name)).transpose()?;
        *self
            .samplers
            .get_mut(unit as usize)
            .ok_or(error!(InvalidValue, "there is no such texture unit"))? = sampler;
        Ok(())
    }

    pub(crate) fn sampler_parameter(
        &mut self,
        sampler: u32,
        name: u32,
        value: Parameters,
    ) -> Result {
        self.sampler(sampler)?.lock().set(name, value)
    }

    pub(crate) fn sampler_parameter_i(
        &mut self,
        sampler: u32,
        name: u32,
        value: Parameters,
    ) -> Result {
        self.sampler_parameter(sampler, name, value.unscaled())
    }

    pub(crate) fn get_sampler_parameter(&mut self, sampler: u32, name: u32) -> Result<Value> {
        self.sampler(sampler)?.lock().get(name)
    }

    pub(crate) fn get_sampler_parameter_i(&mut self, sampler: u32, name: u32) -> Result<Value> {
        self.get_sampler_parameter(sampler, name).map(Value::unscaled)
    }
}
