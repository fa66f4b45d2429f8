//! Buffer objects (section 2.9, `ARB_pixel_buffer_object` and `ARB_map_buffer_range`).

use std::ffi::c_void;
use std::ops::Range;
use std::sync::Arc;

use crate::buffer::{Access, Buffer, MappedAddress, Mapping, Usage};
use crate::context::Context;
use crate::ffi::pointer::{In, Out};
use crate::gl;
use crate::names::{Handle, unbind};
use crate::state::current::Attribute;
use crate::values::enums::declare_gl_enum;
use crate::values::error::{Error, Result, check_room, error, not_negative, require};
use crate::values::value::Value;

declare_gl_enum!(BufferTarget, "a buffer target" {
    ARRAY_BUFFER => Array,
    ELEMENT_ARRAY_BUFFER => Element,
    PIXEL_PACK_BUFFER => Pack,
    PIXEL_UNPACK_BUFFER => Unpack,
});

const READ_WRITE: u32 = gl::MAP_READ_BIT | gl::MAP_WRITE_BIT;
const DISCARDING: u32 =
    gl::MAP_INVALIDATE_RANGE_BIT | gl::MAP_INVALIDATE_BUFFER_BIT | gl::MAP_UNSYNCHRONIZED_BIT;

impl Buffer {
    fn part(&self, offset: isize, size: isize) -> Result<Range<usize>> {
        let range = self.range(not_negative(offset)?, not_negative(size)?);
        let range = range.ok_or(error!(InvalidValue, "the range reaches past the buffer's end"))?;
        self.unmapped_range(range.start, range.len())
    }

    fn map(&mut self, range: Range<usize>, flags: u32) -> MappedAddress {
        let start = Arc::make_mut(&mut self.data).as_mut_ptr().expose_provenance();
        self.access = match flags & READ_WRITE {
            gl::MAP_READ_BIT => Access::Read,
            gl::MAP_WRITE_BIT => Access::Write,
            _ => Access::ReadWrite,
        };
        self.mapping
            .insert(Mapping { address: MappedAddress(start + range.start), range, flags })
            .address
    }
}

impl Context {
    fn buffer_binding(&mut self, target: BufferTarget) -> &mut Option<Handle<Buffer>> {
        match target {
            BufferTarget::Array => &mut self.client.arrays.array_buffer,
            BufferTarget::Element => &mut self.client.arrays.element_buffer,
            BufferTarget::Pack => &mut self.client.pack.buffer,
            BufferTarget::Unpack => &mut self.client.unpack.buffer,
        }
    }

    fn bound_buffer(&mut self, target: BufferTarget) -> Result<std::sync::MutexGuard<'_, Buffer>> {
        Ok(self
            .buffer_binding(target)
            .as_ref()
            .ok_or(error!(InvalidOperation, "no buffer is bound to this target"))?
            .lock())
    }

    pub(crate) fn gen_buffers(&mut self, count: i32, names: Out<u32>) -> Result {
        self.shared.buffers.generate(count, names)
    }

    pub(crate) fn is_buffer(&mut self, name: u32) -> bool {
        self.shared.buffers.get(name).is_some()
    }

    pub(crate) fn bind_buffer(&mut self, target: BufferTarget, name: u32) {
        *self.buffer_binding(target) = self.shared.buffers.bind(name, Buffer::default);
    }

    pub(crate) fn delete_buffers(&mut self, count: i32, names: In<u32>) -> Result {
        for name in names.values(not_negative(count)?) {
            let Some(buffer) = self.shared.buffers.remove(name) else { continue };
            buffer.lock().mapping = None;
            for target in [
                BufferTarget::Array,
                BufferTarget::Element,
                BufferTarget::Pack,
                BufferTarget::Unpack,
            ] {
                unbind(self.buffer_binding(target), &buffer);
            }
            let arrays = &mut self.client.arrays;
            let detach = |array: &mut crate::state::client::Array| {
                // Its offset must not be taken for an address.
                if array.buffer.take_if(|bound| Arc::ptr_eq(bound, &buffer)).is_some() {
                    array.pointer = In::NULL;
                }
            };
            detach(&mut arrays.positions);
            Attribute::all().for_each(|attribute| detach(&mut arrays.attributes[attribute]));
        }
        Ok(())
    }

    pub(crate) fn buffer_data(
        &mut self,
        target: BufferTarget,
        size: isize,
        data: In<u8>,
        usage: Usage,
    ) -> Result {
        let size = not_negative(size)?;
        let mut buffer = self.bound_buffer(target)?;
        check_room::<u8>(size)?;
        let data = data.bytes(size).map_or_else(|| vec![0; size], <[u8]>::to_vec);
        *buffer = Buffer { data: Arc::new(data), usage, ..Buffer::default() };
        Ok(())
    }

    pub(crate) fn buffer_sub_data(
        &mut self,
        target: BufferTarget,
        offset: isize,
        size: isize,
        data: In<u8>,
    ) -> Result {
        let mut buffer = self.bound_buffer(target)?;
        let range = buffer.part(offset, size)?;
        if let Some(data) = data.bytes(range.len()) {
            Arc::make_mut(&mut buffer.data)[range].copy_from_slice(data);
        }
        Ok(())
    }

    pub(crate) fn get_buffer_sub_data(
        &mut self,
        target: BufferTarget,
        offset: isize,
        size: isize,
        mut data: Out<u8>,
    ) -> Result {
        let buffer = self.bound_buffer(target)?;
        let range = buffer.part(offset, size)?;
        if let Some(data) = data.bytes(range.len()) {
            data.copy_from_slice(&buffer.data[range]);
        }
        Ok(())
    }

    pub(crate) fn map_buffer(
        &mut self,
        target: BufferTarget,
        access: Access,
    ) -> Result<MappedAddress> {
        let mut buffer = self.bound_buffer(target)?;
        let range = buffer.unmapped_range(0, buffer.data.len())?;
        let flags = match access {
            Access::Read => gl::MAP_READ_BIT,
            Access::Write => gl::MAP_WRITE_BIT,
            Access::ReadWrite => READ_WRITE,
        };
        Ok(buffer.map(range, flags))
    }

    pub(crate) fn map_buffer_range(
        &mut self,
        target: BufferTarget,
        offset: isize,
        length: isize,
        flags: u32,
    ) -> Result<MappedAddress> {
        let mut buffer = self.bound_buffer(target)?;
        let range = buffer.part(offset, length)?;
        require!(
            flags & !(READ_WRITE | DISCARDING | gl::MAP_FLUSH_EXPLICIT_BIT) == 0,
            InvalidValue,
            "the access has an unknown bit"
        );
        require!(
            !range.is_empty() && flags & READ_WRITE != 0,
            InvalidOperation,
            "some bytes must be read or written"
        );
        require!(
            flags & gl::MAP_READ_BIT == 0 || flags & DISCARDING == 0,
            InvalidOperation,
            "what is read cannot be discarded"
        );
        require!(
            flags & gl::MAP_FLUSH_EXPLICIT_BIT == 0 || flags & gl::MAP_WRITE_BIT != 0,
            InvalidOperation,
            "only what is written can be flushed"
        );
        Ok(buffer.map(range, flags))
    }

    /// The program writes into the buffer itself, so there is nothing to copy.
    pub(crate) fn flush_mapped_buffer_range(
        &mut self,
        target: BufferTarget,
        offset: isize,
        length: isize,
    ) -> Result {
        let buffer = self.bound_buffer(target)?;
        let end = not_negative::<usize>(offset)? + not_negative::<usize>(length)?;
        let mapping = buffer
            .mapping
            .as_ref()
            .filter(|mapping| mapping.flags & gl::MAP_FLUSH_EXPLICIT_BIT != 0);
        let mapping = mapping
            .ok_or(error!(InvalidOperation, "the buffer is not mapped for explicit flushing"))?;
        require!(end <= mapping.range.len(), InvalidValue, "the range reaches past the mapped one");
        Ok(())
    }

    pub(crate) fn unmap_buffer(&mut self, target: BufferTarget) -> Result<bool> {
        require!(
            self.bound_buffer(target)?.mapping.take().is_some(),
            InvalidOperation,
            "the buffer is not mapped"
        );
        Ok(true)
    }

    pub(crate) fn get_buffer_parameter(
        &mut self,
        target: BufferTarget,
        name: u32,
    ) -> Result<Value> {
        let buffer = self.bound_buffer(target)?;

        Ok(match name {
            gl::BUFFER_SIZE => buffer.data.len().into(),
            gl::BUFFER_USAGE => Value::name(buffer.usage),
            gl::BUFFER_ACCESS => Value::name(buffer.access),
            gl::BUFFER_MAPPED => buffer.mapping.is_some().into(),

            _ => return Err(Error::is_not(name, "a buffer's parameter")),
        })
    }

    pub(crate) fn get_buffer_pointerv(
        &mut self,
        target: BufferTarget,
        name: u32,
        result: Out<*mut c_void>,
    ) -> Result {
        require!(
            name == gl::BUFFER_MAP_POINTER,
            InvalidEnum,
            "a buffer's only pointer is GL_BUFFER_MAP_POINTER"
        );
        result.set_address(
            self.bound_buffer(target)?.mapping.as_ref().map_or(0, |mapping| mapping.address.0),
        );
        Ok(())
    }
}
