//! The modes of pixel storage and transfer (sections 3.6.1 and 3.6.3), and their use by other commands.

use edgewalk::glam::Vec2;

use crate::context::Context;
use crate::ffi::pointer::{In, Out};
use crate::images::client::{Addressing, Bytes, ClientImage};
use crate::images::layout::Layout;
use crate::images::modes::PixelTransfer;
use crate::images::pack::{Luminance, Packer, write_bytes};
use crate::images::transfer::{Rows, Transferred};
use crate::state::client::ClientState;
use crate::values::enums::PixelMapName;
use crate::values::error::{Error, Result, error, not_negative, require};
use crate::values::parameters::Parameters;
use crate::values::scalar::{Scalar, element, saturate};
use crate::values::value::Value;
use crate::{gl, limits};

/// One of the modes, by its type.
enum Mode<'a> {
    Flag(&'a mut bool),
    Count(&'a mut u32),
    Alignment(&'a mut u32),
    Integer(&'a mut i32),
    Float(&'a mut f32),
}

impl Mode<'_> {
    fn set(self, value: Parameters) -> Result {
        match self {
            Self::Flag(flag) => *flag = value.flag(),
            Self::Count(count) => *count = not_negative(value.integer())?,
            Self::Alignment(alignment) => {
                require!(
                    matches!(value.integer(), 1 | 2 | 4 | 8),
                    InvalidValue,
                    "an alignment must be 1, 2, 4 or 8"
                );
                *alignment = value.integer() as u32;
            }
            Self::Integer(integer) => *integer = value.integer(),
            Self::Float(float) => *float = value.float(),
        }
        Ok(())
    }

    fn get(self) -> Value {
        match self {
            Self::Flag(flag) => (*flag).into(),
            Self::Count(count) | Self::Alignment(count) => (*count).into(),
            Self::Integer(integer) => (*integer).into(),
            Self::Float(float) => (*float).into(),
        }
    }
}

fn storage_mode(client: &mut ClientState, name: u32) -> Option<Mode<'_>> {
    let is_packing = matches!(
        name,
        gl::PACK_SWAP_BYTES..=gl::PACK_ALIGNMENT | gl::PACK_SKIP_IMAGES | gl::PACK_IMAGE_HEIGHT
    );
    let store = if is_packing { &mut client.pack.store } else { &mut client.unpack.store };
    Some(match name {
        gl::PACK_SWAP_BYTES | gl::UNPACK_SWAP_BYTES => Mode::Flag(&mut store.swaps_bytes),
        gl::PACK_LSB_FIRST | gl::UNPACK_LSB_FIRST => Mode::Flag(&mut store.is_lsb_first),
        gl::PACK_ROW_LENGTH | gl::UNPACK_ROW_LENGTH => Mode::Count(&mut store.row_length),
        gl::PACK_IMAGE_HEIGHT | gl::UNPACK_IMAGE_HEIGHT => Mode::Count(&mut store.image_height),
        gl::PACK_SKIP_PIXELS | gl::UNPACK_SKIP_PIXELS => Mode::Count(&mut store.skip[0]),
        gl::PACK_SKIP_ROWS | gl::UNPACK_SKIP_ROWS => Mode::Count(&mut store.skip[1]),
        gl::PACK_SKIP_IMAGES | gl::UNPACK_SKIP_IMAGES => Mode::Count(&mut store.skip[2]),
        gl::PACK_ALIGNMENT | gl::UNPACK_ALIGNMENT => Mode::Alignment(&mut store.alignment),
        _ => return None,
    })
}

fn transfer_mode(transfer: &mut PixelTransfer, name: u32) -> Option<Mode<'_>> {
    Some(match name {
        gl::MAP_COLOR => Mode::Flag(&mut transfer.maps_colors),
        gl::MAP_STENCIL => Mode::Flag(&mut transfer.maps_stencils),
        gl::INDEX_SHIFT => Mode::Integer(&mut transfer.index_shift),
        gl::INDEX_OFFSET => Mode::Integer(&mut transfer.index_offset),
        gl::RED_SCALE => Mode::Float(&mut transfer.color_scale.x),
        gl::GREEN_SCALE => Mode::Float(&mut transfer.color_scale.y),
        gl::BLUE_SCALE => Mode::Float(&mut transfer.color_scale.z),
        gl::ALPHA_SCALE => Mode::Float(&mut transfer.color_scale.w),
        gl::DEPTH_SCALE => Mode::Float(&mut transfer.depth_scale),
        gl::RED_BIAS => Mode::Float(&mut transfer.color_bias.x),
        gl::GREEN_BIAS => Mode::Float(&mut transfer.color_bias.y),
        gl::BLUE_BIAS => Mode::Float(&mut transfer.color_bias.z),
        gl::ALPHA_BIAS => Mode::Float(&mut transfer.color_bias.w),
        gl::DEPTH_BIAS => Mode::Float(&mut transfer.depth_bias),
        _ => return None,
    })
}

impl Context {
    pub(crate) fn refuse_imaging(&mut self) -> Result {
        Err(error!(InvalidOperation, "this driver lacks the imaging subset"))
    }

    pub(crate) fn pixel_store(&mut self, name: u32, value: Parameters) -> Result {
        storage_mode(&mut self.client, name)
            .ok_or(Error::is_not(name, "a pixel storage mode"))?
            .set(value)
    }

    pub(crate) fn pixel_transfer(&mut self, name: u32, value: Parameters) -> Result {
        transfer_mode(&mut self.state.pixel, name)
            .ok_or(Error::is_not(name, "a pixel transfer mode"))?
            .set(value)
    }

    pub(crate) fn get_pixel_mode(&mut self, name: u32) -> Option<Value> {
        storage_mode(&mut self.client, name)
            .or(transfer_mode(&mut self.state.pixel, name))
            .map(Mode::get)
    }

    pub(crate) fn pixel_zoom(&mut self, x: f64, y: f64) {
        self.state.pixel.zoom = Vec2::new(x as f32, y as f32);
    }

    pub(crate) fn pixel_map<T: Scalar>(
        &mut self,
        map: PixelMapName,
        size: i32,
        values: In<T>,
    ) -> Result {
        let map = map.index();
        let read = || {
            let size = size as usize;
            require!(
                (1..=limits::PIXEL_MAP_SIZE).contains(&size),
                InvalidValue,
                "a pixel map's size must be from 1 to the limit"
            );
            require!(
                size.is_power_of_two() || !Transferred::maps_from_indices(map),
                InvalidValue,
                "the size of a map of indices must be a power of two"
            );
            let bytes = Bytes::new(
                self.client.unpack.buffer.as_ref(),
                values.bytes_from(0),
                size * size_of::<T>(),
            )?;
            let entry = |index| match bytes
                .as_ref()
                .map_or_else(T::default, |bytes| element(bytes.get(), index))
            {
                value if Transferred::maps_to_indices(map) => value.number() as f32,
                value => saturate(value.normalized_float()),
            };
            Ok(Vec::from_iter((0..size).map(entry)))
        };
        self.listed_with(read(), move |context, table| {
            context.pixel_maps.0[map].clone_from(table);
            Ok(())
        })
    }

    pub(crate) fn get_pixel_map<T: Scalar>(&mut self, map: PixelMapName, values: Out<T>) -> Result {
        let convert = if Transferred::maps_to_indices(map.index()) {
            T::from_number
        } else {
            T::from_normalized
        };
        let mut table = Vec::from_iter(
            self.pixel_maps.0[map.index()].iter().map(|&entry| convert(entry.into())),
        );
        table.resize(table.len().max(1), T::default());
        let table: &[u8] = bytemuck::cast_slice(&table);
        write_bytes(&self.client.pack, values.bytes_from(0), table.len(), |bytes| {
            bytes.copy_from_slice(table)
        })
    }

    /// An image in the current storage modes. For a display list it is copied.
    pub(crate) fn unpack(
        &self,
        layout: Result<Layout>,
        size: [i32; 3],
        is_volume: bool,
        pixels: In<u8>,
    ) -> Result<ClientImage> {
        let size = [not_negative(size[0])?, not_negative(size[1])?, not_negative(size[2])?];
        let addressing = Addressing::new(&self.client.unpack.store, layout?, size, is_volume)?;
        let mut image = ClientImage::new(&self.client.unpack, addressing, pixels)?;
        if self.lists.is_compiling() {
            image.bytes = image.bytes.as_ref().map(Bytes::detached).transpose()?;
        }
        Ok(image)
    }

    pub(crate) fn transferred<'a>(&'a self, image: &'a dyn Rows) -> Transferred<'a> {
        Transferred { image, state: &self.state.pixel, maps: &self.pixel_maps }
    }

    /// Packs what a query returns, which pixel transfer does not touch.
    pub(crate) fn pack_untransferred(
        &self,
        image: &dyn Rows,
        addressing: Addressing,
        pixels: Out<u8>,
    ) -> Result {
        let source = Transferred { state: &PixelTransfer::NONE, ..self.transferred(image) };
        Packer { source, addressing, offset: [0; 2], luminance: Luminance::Red }
            .write(&self.client.pack, pixels)
    }
}
