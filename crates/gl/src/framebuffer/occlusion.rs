//! Occlusion queries (sections 4.1.7 and 6.1.12). The queue is run at both ends, so a result is always ready.

use crate::context::Context;
use crate::ffi::pointer::{In, Out};
use crate::gl;
use crate::values::enums::declare_gl_enum;
use crate::values::error::{Error, Result, error, not_negative, require};
use crate::values::value::Value;

declare_gl_enum!(QueryTarget, "a kind of query" { SAMPLES_PASSED => SamplesPassed });

impl Context {
    pub(crate) fn gen_queries(&mut self, count: i32, names: Out<u32>) -> Result {
        self.queries.results.generate(count, names)
    }

    pub(crate) fn is_query(&mut self, name: u32) -> bool {
        self.queries.results.get(name).is_some()
    }

    pub(crate) fn delete_queries(&mut self, count: i32, names: In<u32>) -> Result {
        for name in names.values(not_negative(count)?) {
            self.queries.results.remove(name);
            self.queries.active.take_if(|(active, _)| *active == name);
        }
        self.queue.counts_samples = self.queries.active.is_some();
        Ok(())
    }

    pub(crate) fn begin_query(&mut self, _: QueryTarget, name: u32) -> Result {
        require!(name != 0, InvalidOperation, "0 is not a query's name");
        require!(self.queries.active.is_none(), InvalidOperation, "a query is active already");
        self.queue.flush()?;
        self.queue.counts_samples = true;
        self.queries.results.set(name, 0);
        self.queries.active = Some((name, self.queue.samples_passed));
        Ok(())
    }

    pub(crate) fn end_query(&mut self, _: QueryTarget) -> Result {
        let (name, start) =
            self.queries.active.take().ok_or(error!(InvalidOperation, "no query is active"))?;
        self.queue.counts_samples = false;
        self.queue.flush()?;
        self.queries
            .results
            .set(name, (self.queue.samples_passed - start).try_into().unwrap_or(u32::MAX));
        Ok(())
    }

    pub(crate) fn get_query(&mut self, _: QueryTarget, name: u32) -> Result<Value> {
        match name {
            gl::QUERY_COUNTER_BITS => Ok(u32::BITS.into()),
            gl::CURRENT_QUERY => Ok(self.queries.active.map_or(0, |(active, _)| active).into()),
            _ => Err(Error::is_not(name, "a parameter of queries")),
        }
    }

    pub(crate) fn get_query_object(&mut self, query: u32, name: u32) -> Result<Value> {
        let is_active = self.queries.active.is_some_and(|(active, _)| active == query);
        let result = self.queries.results.get(query).filter(|_| !is_active);
        let result =
            result.ok_or(error!(InvalidOperation, "this is not a query that has ended"))?;
        match name {
            gl::QUERY_RESULT => Ok(result.into()),
            gl::QUERY_RESULT_AVAILABLE => Ok(true.into()),
            _ => Err(Error::is_not(name, "a query's parameter")),
        }
    }
}
