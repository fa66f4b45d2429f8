//! A buffer object (section 2.9).

use std::ops::Range;
use std::sync::Arc;

use crate::gl;
use crate::values::enums::declare_gl_enum;
use crate::values::error::{Result, error, require};

declare_gl_enum!(
    /// All buffers lie in the same memory, so it is only kept.
    Usage, "a buffer's usage" {
        STREAM_DRAW => StreamDraw,
        STREAM_READ => StreamRead,
        STREAM_COPY => StreamCopy,
        STATIC_DRAW => StaticDraw,
        STATIC_READ => StaticRead,
        STATIC_COPY => StaticCopy,
        DYNAMIC_DRAW => DynamicDraw,
        DYNAMIC_READ => DynamicRead,
        DYNAMIC_COPY => DynamicCopy,
    }
);

declare_gl_enum!(Access, "an access mode" { READ_ONLY => Read, WRITE_ONLY => Write, READ_WRITE => ReadWrite });

/// Where the program finds a mapped buffer.
#[derive(Clone, Copy, Default)]
pub(crate) struct MappedAddress(pub(crate) usize);

pub(crate) struct Mapping {
    pub(crate) address: MappedAddress,
    pub(crate) range: Range<usize>,
    /// The `GL_MAP_` bits.
    pub(crate) flags: u32,
}

pub(crate) struct Buffer {
    /// Nothing else holds it while it is mapped, so it cannot move then.
    pub(crate) data: Arc<Vec<u8>>,
    pub(crate) usage: Usage,
    pub(crate) access: Access,
    pub(crate) mapping: Option<Mapping>,
}

impl Default for Buffer {
    fn default() -> Self {
        Self {
            data: Arc::default(),
            usage: Usage::StaticDraw,
            access: Access::ReadWrite,
            mapping: None,
        }
    }
}

impl Buffer {
    pub(crate) fn range(&self, start: usize, length: usize) -> Option<Range<usize>> {
        start.checked_add(length).filter(|&end| end <= self.data.len()).map(|end| start..end)
    }

    /// The bytes that a draw or a pixel command may use.
    pub(crate) fn unmapped_range(&self, start: usize, length: usize) -> Result<Range<usize>> {
        require!(
            self.mapping.is_none(),
            InvalidOperation,
            "a buffer cannot be used while it is mapped"
        );
        self.range(start, length)
            .ok_or(error!(InvalidOperation, "the data reach past the end of their buffer object"))
    }
}
