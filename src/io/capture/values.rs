//! Reading the values that follow the description. They are little-endian and tightly packed, whatever
//! layout the chip keeps them in.

use std::io::{self, Read};

use bytemuck::{Pod, cast_slice_mut};

use crate::error::{Error, Result};
use crate::memory::{self, Advice};

pub(super) fn damaged(cause: io::Error) -> Error {
    Error::Invalid(match cause.kind() {
        io::ErrorKind::UnexpectedEof => "the file is cut short".to_owned(),
        _ => format!("the file is damaged: {cause}"),
    })
}

pub(super) fn read_into<T: Pod>(stream: &mut dyn Read, values: &mut [T]) -> Result<()> {
    stream.read_exact(cast_slice_mut(values)).map_err(damaged)
}

pub(super) fn read_list<T: Pod>(stream: &mut dyn Read, count: u32) -> Result<Vec<T>> {
    memory::check(memory::bytes(count, size_of::<T>()), "a mesh", Advice::File)?;
    let mut values = bytemuck::zeroed_vec(count as usize);
    read_into(stream, &mut values).map(|()| values)
}
