//! Saying where the vertex arrays are (section 2.8).

use crate::context::Context;
use crate::ffi::pointer::In;
use crate::gl;
use crate::state::client::{Array, Arrays};
use crate::state::current::Attribute;
use crate::values::enums::{Unit, declare_gl_enum};
use crate::values::error::{Error, Result, not_negative, require};
use crate::values::scalar::ScalarType::{self, F32, F64, I8, I16, I32, U8};

declare_gl_enum!(ArrayName, "a vertex array" {
    VERTEX_ARRAY => Vertex,
    NORMAL_ARRAY => Normal,
    COLOR_ARRAY => Color,
    SECONDARY_COLOR_ARRAY => SecondaryColor,
    INDEX_ARRAY => Index,
    FOG_COORD_ARRAY => FogCoord,
    TEXTURE_COORD_ARRAY => TexCoord,
    EDGE_FLAG_ARRAY => EdgeFlag,
});

impl ArrayName {
    /// `None` for the positions.
    fn attribute(self, unit: Unit) -> Option<Attribute> {
        Some(match self {
            Self::Vertex => return None,
            Self::Normal => Attribute::Normal,
            Self::Color => Attribute::Color,
            Self::SecondaryColor => Attribute::SecondaryColor,
            Self::Index => Attribute::Index,
            Self::FogCoord => Attribute::FogCoord,
            Self::TexCoord => Attribute::TexCoord(unit),
            Self::EdgeFlag => Attribute::EdgeFlag,
        })
    }

    /// Table 2.4.
    fn allows(self, size: i32, kind: ScalarType) -> Result {
        let (sizes, allows_type) = match self {
            Self::Vertex => (2..=4, matches!(kind, I16 | I32 | F32 | F64)),
            Self::TexCoord => (1..=4, matches!(kind, I16 | I32 | F32 | F64)),
            Self::Normal => (3..=3, matches!(kind, I8 | I16 | I32 | F32 | F64)),
            Self::Color => (3..=4, true),
            Self::SecondaryColor => (3..=3, true),
            Self::Index => (1..=1, matches!(kind, U8 | I16 | I32 | F32 | F64)),
            Self::FogCoord => (1..=1, matches!(kind, F32 | F64)),
            Self::EdgeFlag => (1..=1, true),
        };
        require!(allows_type, InvalidEnum, "this array cannot have that type");
        require!(
            sizes.contains(&size),
            InvalidValue,
            "this array cannot have that many components"
        );
        Ok(())
    }
}

impl Arrays {
    pub(crate) fn named(&self, name: ArrayName) -> &Array {
        name.attribute(self.active_unit)
            .map_or(&self.positions, |attribute| &self.attributes[attribute])
    }

    fn named_mut(&mut self, name: ArrayName) -> &mut Array {
        name.attribute(self.active_unit)
            .map_or(&mut self.positions, |attribute| &mut self.attributes[attribute])
    }
}

impl Context {
    fn set_pointer(
        &mut self,
        name: ArrayName,
        size: i32,
        kind: ScalarType,
        stride: i32,
        pointer: In<u8>,
    ) -> Result {
        let stride = not_negative(stride)?;
        name.allows(size, kind)?;
        let buffer = self.client.arrays.array_buffer.clone();
        let array = self.client.arrays.named_mut(name);
        *array = Array {
            is_enabled: array.is_enabled,
            size: size as usize,
            kind,
            stride,
            pointer,
            buffer,
        };
        Ok(())
    }

    pub(crate) fn vertex_pointer(
        &mut self,
        size: i32,
        kind: ScalarType,
        stride: i32,
        pointer: In<u8>,
    ) -> Result {
        self.set_pointer(ArrayName::Vertex, size, kind, stride, pointer)
    }

    pub(crate) fn normal_pointer(
        &mut self,
        kind: ScalarType,
        stride: i32,
        pointer: In<u8>,
    ) -> Result {
        self.set_pointer(ArrayName::Normal, 3, kind, stride, pointer)
    }

    pub(crate) fn color_pointer(
        &mut self,
        size: i32,
        kind: ScalarType,
        stride: i32,
        pointer: In<u8>,
    ) -> Result {
        self.set_pointer(ArrayName::Color, size, kind, stride, pointer)
    }

    pub(crate) fn secondary_color_pointer(
        &mut self,
        size: i32,
        kind: ScalarType,
        stride: i32,
        pointer: In<u8>,
    ) -> Result {
        self.set_pointer(ArrayName::SecondaryColor, size, kind, stride, pointer)
    }

    pub(crate) fn index_pointer(
        &mut self,
        kind: ScalarType,
        stride: i32,
        pointer: In<u8>,
    ) -> Result {
        self.set_pointer(ArrayName::Index, 1, kind, stride, pointer)
    }

    pub(crate) fn fog_coord_pointer(
        &mut self,
        kind: ScalarType,
        stride: i32,
        pointer: In<u8>,
    ) -> Result {
        self.set_pointer(ArrayName::FogCoord, 1, kind, stride, pointer)
    }

    pub(crate) fn tex_coord_pointer(
        &mut self,
        size: i32,
        kind: ScalarType,
        stride: i32,
        pointer: In<u8>,
    ) -> Result {
        self.set_pointer(ArrayName::TexCoord, size, kind, stride, pointer)
    }

    pub(crate) fn edge_flag_pointer(&mut self, stride: i32, pointer: In<u8>) -> Result {
        self.set_pointer(ArrayName::EdgeFlag, 1, U8, stride, pointer)
    }

    pub(crate) fn enable_client_state(&mut self, name: ArrayName) {
        self.client.arrays.named_mut(name).is_enabled = true;
    }

    pub(crate) fn disable_client_state(&mut self, name: ArrayName) {
        self.client.arrays.named_mut(name).is_enabled = false;
    }

    pub(crate) fn client_active_texture(&mut self, unit: Unit) {
        self.client.arrays.active_unit = unit;
    }

    /// Table 2.5.
    pub(crate) fn interleaved_arrays(
        &mut self,
        format: u32,
        stride: i32,
        pointer: In<u8>,
    ) -> Result {
        // The components of the texture coordinates, the colour, the normal and the position.
        let (sizes, color_type) = match format {
            gl::V2F => ([0, 0, 0, 2], F32),
            gl::V3F => ([0, 0, 0, 3], F32),
            gl::C4UB_V2F => ([0, 4, 0, 2], U8),
            gl::C4UB_V3F => ([0, 4, 0, 3], U8),
            gl::C3F_V3F => ([0, 3, 0, 3], F32),
            gl::N3F_V3F => ([0, 0, 3, 3], F32),
            gl::C4F_N3F_V3F => ([0, 4, 3, 3], F32),
            gl::T2F_V3F => ([2, 0, 0, 3], F32),
            gl::T4F_V4F => ([4, 0, 0, 4], F32),
            gl::T2F_C4UB_V3F => ([2, 4, 0, 3], U8),
            gl::T2F_C3F_V3F => ([2, 3, 0, 3], F32),
            gl::T2F_N3F_V3F => ([2, 0, 3, 3], F32),
            gl::T2F_C4F_N3F_V3F => ([2, 4, 3, 3], F32),
            gl::T4F_C4F_N3F_V4F => ([4, 4, 3, 4], F32),
            _ => return Err(Error::is_not(format, "a format of interleaved arrays")),
        };
        let types = [F32, color_type, F32, F32];
        let bytes = |part: usize| sizes[part] * types[part].bytes();
        let stride = if not_negative::<usize>(stride)? == 0 {
            (0..4).map(bytes).sum::<usize>() as i32
        } else {
            stride
        };
        for name in
            [ArrayName::EdgeFlag, ArrayName::Index, ArrayName::SecondaryColor, ArrayName::FogCoord]
        {
            self.disable_client_state(name);
        }
        for (part, name) in
            [ArrayName::TexCoord, ArrayName::Color, ArrayName::Normal, ArrayName::Vertex]
                .into_iter()
                .enumerate()
        {
            self.client.arrays.named_mut(name).is_enabled = sizes[part] > 0;
            if sizes[part] > 0 {
                // Null stays null, unless it is an offset into a buffer.
                let is_null = pointer.is_null() && self.client.arrays.array_buffer.is_none();
                let start = if is_null { 0 } else { (0..part).map(bytes).sum() };
                self.set_pointer(
                    name,
                    sizes[part] as i32,
                    types[part],
                    stride,
                    pointer.bytes_from(start),
                )?;
            }
        }
        Ok(())
    }

    pub(crate) fn lock_arrays(&mut self, first: i32, count: i32) -> Result {
        require!(first >= 0 && count > 0, InvalidValue, "the range must have elements, from 0 on");
        require!(
            self.client.arrays.locked.is_none(),
            InvalidOperation,
            "the arrays are locked already"
        );
        self.client.arrays.locked = Some([first, count]);
        Ok(())
    }

    pub(crate) fn unlock_arrays(&mut self) -> Result {
        require!(
            self.client.arrays.locked.take().is_some(),
            InvalidOperation,
            "the arrays are not locked"
        );
        Ok(())
    }
}
