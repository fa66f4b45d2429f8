//! Where an image's rows lie in the program's memory or in a buffer object (section 3.6.4).

use std::ops::Range;
use std::sync::Arc;

use super::layout::Layout;
use super::modes::{PixelAccess, PixelStore};
use crate::buffer::Buffer;
use crate::ffi::pointer::In;
use crate::names::Handle;
use crate::values::error::{Result, check_room, error, require};

/// Bytes that a command reads.
#[derive(Clone)]
pub(crate) enum Bytes {
    /// They last only as long as the command.
    Client(In<u8>, usize),
    Shared(Arc<Vec<u8>>, Range<usize>),
}

impl Bytes {
    /// `None` for a null pointer into the program's memory.
    pub(crate) fn new(
        buffer: Option<&Handle<Buffer>>,
        pointer: In<u8>,
        length: usize,
    ) -> Result<Option<Self>> {
        let Some(buffer) = buffer else {
            return Ok(pointer.bytes(length).map(|_| Self::Client(pointer, length)));
        };
        let buffer = buffer.lock();
        let range = buffer.unmapped_range(pointer.address(), length)?;
        Ok(Some(Self::Shared(Arc::clone(&buffer.data), range)))
    }

    pub(crate) fn get(&self) -> &[u8] {
        match self {
            Self::Client(pointer, length) => pointer.bytes(*length).unwrap_or_default(),
            Self::Shared(data, range) => &data[range.clone()],
        }
    }

    /// A copy that a display list can keep.
    pub(crate) fn detached(&self) -> Result<Self> {
        check_room::<u8>(self.get().len())?;
        Ok(Self::Shared(Arc::new(self.get().to_vec()), 0..self.get().len()))
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Addressing {
    pub(crate) layout: Layout,
    pub(crate) size: [u32; 3],
    pub(super) swaps_bytes: bool,
    is_lsb_first: bool,
    /// From the pointer to the first pixel.
    pub(super) start: usize,
    /// In a bitmap, that pixel's place in its byte.
    first_bit: usize,
    row_stride: usize,
    image_stride: usize,
    /// From the first pixel to past the last.
    pub(super) length: usize,
}

impl Addressing {
    /// Only a volume has images to skip.
    pub(crate) fn new(
        store: &PixelStore,
        layout: Layout,
        size: [u32; 3],
        is_volume: bool,
    ) -> Result<Self> {
        let or_own = |given: u32, own: u32| u128::from(if given == 0 { own } else { given });
        let bits = layout.pixel_bits() as u128;
        let row_stride = (or_own(store.row_length, size[0]) * bits)
            .div_ceil(8)
            .next_multiple_of(store.alignment.into());
        let image_stride =
            if is_volume { or_own(store.image_height, size[1]) * row_stride } else { 0 };
        let [pixels, rows, images] = store.skip.map(u128::from);
        let first_bit = pixels * bits % 8;
        let length = match size.map(u128::from) {
            _ if size.contains(&0) => 0,
            [width, height, depth] => {
                (depth - 1) * image_stride
                    + (height - 1) * row_stride
                    + (first_bit + width * bits).div_ceil(8)
            }
        };
        let start = images * image_stride + rows * row_stride + pixels * bits / 8;
        require!(
            start + length + image_stride < 1 << 47,
            OutOfMemory,
            "the image is larger than any memory"
        );
        Ok(Self {
            layout,
            size,
            swaps_bytes: store.swaps_bytes && layout.kind.element_bytes() > 1,
            is_lsb_first: store.is_lsb_first,
            start: start as usize,
            first_bit: first_bit as usize,
            row_stride: row_stride as usize,
            image_stride: image_stride as usize,
            length: length as usize,
        })
    }

    /// The bytes of some pixels of a row, from the first pixel of the image.
    pub(super) fn span(&self, columns: Range<usize>, [y, z]: [u32; 2]) -> Range<usize> {
        let row = y as usize * self.row_stride + z as usize * self.image_stride;
        let bit = |column: usize| self.first_bit + column * self.layout.pixel_bits();
        row + bit(columns.start) / 8..row + bit(columns.end).div_ceil(8)
    }

    /// In a bitmap's whole row: a pixel's byte, and its bit as a mask.
    pub(super) fn bit(&self, column: usize) -> (usize, u8) {
        let bit = self.first_bit + column;
        (bit / 8, if self.is_lsb_first { 1 << (bit % 8) } else { 0x80 >> (bit % 8) })
    }

    pub(super) fn swap_bytes(&self, row: &mut [u8]) {
        if self.swaps_bytes {
            row.chunks_mut(self.layout.kind.element_bytes()).for_each(<[u8]>::reverse);
        }
    }

    /// In a buffer object, an image must start at a whole number of its elements.
    pub(super) fn check_offset(&self, access: &PixelAccess, offset: usize) -> Result {
        match access.buffer {
            Some(_) if !offset.is_multiple_of(self.layout.kind.element_bytes()) => Err(error!(
                InvalidOperation,
                "an offset into a pixel buffer must be a multiple of its type's size"
            )),
            _ => Ok(()),
        }
    }
}

/// An image that the program supplies.
#[derive(Clone)]
pub(crate) struct ClientImage {
    pub(crate) addressing: Addressing,
    /// `None` if it gave a null pointer, or no pixels.
    pub(crate) bytes: Option<Bytes>,
}

impl ClientImage {
    pub(crate) fn new(
        access: &PixelAccess,
        addressing: Addressing,
        pointer: In<u8>,
    ) -> Result<Self> {
        addressing.check_offset(access, pointer.address())?;
        let bytes = match addressing.length {
            0 => None,
            _ if pointer.is_null() && access.buffer.is_none() => None,
            length => {
                Bytes::new(access.buffer.as_ref(), pointer.bytes_from(addressing.start), length)?
            }
        };
        Ok(Self { addressing, bytes })
    }
}

/// A character of a window system's font, as `glBitmap` would be given it.
pub(crate) struct Glyph {
    pub(crate) size: [u32; 2],
    pub(crate) origin: [f32; 2],
    pub(crate) advance: f32,
    /// From the bottom row on, each in whole bytes from their highest bit.
    pub(crate) bits: Vec<u8>,
}

impl Glyph {
    pub(crate) fn into_image(self) -> Result<ClientImage> {
        let store = PixelStore { alignment: 1, ..PixelStore::default() };
        let addressing =
            Addressing::new(&store, Layout::BITMAP, [self.size[0], self.size[1], 1], false)?;
        Ok(ClientImage {
            addressing,
            bytes: Some(Bytes::Shared(Arc::new(self.bits), 0..addressing.length)),
        })
    }
}
