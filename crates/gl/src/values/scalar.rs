//! OpenGL's number types, and their conversions to and from colours (tables 2.6 and 4.7).

use std::any::TypeId;

use bytemuck::Pod;
use edgewalk::glam::Vec4;

use super::enums::declare_gl_enum;
use crate::gl;

pub(crate) trait Scalar: Pod + Default + Into<f64> + Send + Sync {
    const IS_INTEGER: bool;

    #[inline]
    fn number(self) -> f64 {
        self.into()
    }

    #[inline]
    fn float(self) -> f32 {
        self.number() as f32
    }

    /// As a colour or a normal: an integer's whole range stands for -1 or 0 to 1.
    fn normalized(self) -> f64;
    /// The same as a float. A byte's comes from a table, since most colours are bytes.
    #[inline]
    fn normalized_float(self) -> f32 {
        const BYTES: [f32; 256] = {
            let (mut table, mut level) = ([0.0; 256], 0);
            while level < table.len() {
                table[level] = (level as f64 / 255.0) as f32;
                level += 1;
            }
            table
        };
        match bytemuck::bytes_of(&self) {
            &[level] if TypeId::of::<Self>() == TypeId::of::<u8>() => BYTES[usize::from(level)],
            _ => self.normalized() as f32,
        }
    }

    fn from_normalized(value: f64) -> Self;
    /// The nearest that it can hold.
    fn from_number(value: f64) -> Self;
}

macro_rules! integers {
    ($($type:ty),*) => {$(
        impl Scalar for $type {
            const IS_INTEGER: bool = true;

            #[inline]
            fn normalized(self) -> f64 {
                let (value, top) = (f64::from(self), f64::from(Self::MAX));
                if Self::MIN == 0 { value / top } else { (2.0 * value + 1.0) / (2.0 * top + 1.0) }
            }

            #[inline]
            fn from_normalized(value: f64) -> Self {
                let top = f64::from(Self::MAX);
                if Self::MIN == 0 { (value * top + 0.5) as Self } else { (value * (top + 0.5)).floor() as Self }
            }

            fn from_number(value: f64) -> Self {
                value.round() as Self
            }
        }
    )*};
}
integers!(i8, u8, i16, u16, i32, u32);

macro_rules! floats {
    ($($type:ty),*) => {$(
        impl Scalar for $type {
            const IS_INTEGER: bool = false;

            #[inline]
            fn float(self) -> f32 {
                self as f32
            }

            #[inline]
            fn normalized_float(self) -> f32 {
                self.float()
            }

            #[inline]
            fn normalized(self) -> f64 {
                self.into()
            }

            #[inline]
            fn from_normalized(value: f64) -> Self {
                value as Self
            }

            fn from_number(value: f64) -> Self {
                value as Self
            }
        }
    )*};
}
floats!(f32, f64);

declare_gl_enum!(
    /// The type of an array's elements.
    ScalarType, "a data type" {
        BYTE => I8,
        UNSIGNED_BYTE => U8,
        SHORT => I16,
        UNSIGNED_SHORT => U16,
        INT => I32,
        UNSIGNED_INT => U32,
        FLOAT => F32,
        DOUBLE => F64,
    }
);

/// `with_type!(kind, |T| ...)` evaluates an expression with `T` as the Rust type of a [`ScalarType`].
macro_rules! with_type {
    ($kind:expr, |$type:ident| $body:expr) => {
        $crate::values::scalar::with_type!($kind, $type, $body, I8 i8, U8 u8, I16 i16, U16 u16, I32 i32, U32 u32, F32 f32, F64 f64)
    };
    ($kind:expr, $type:ident, $body:expr, $($variant:ident $rust:ty),*) => {
        match $kind {
            $($crate::values::scalar::ScalarType::$variant => {
                type $type = $rust;
                $body
            })*
        }
    };
}
pub(crate) use with_type;

impl ScalarType {
    pub(crate) fn bytes(self) -> usize {
        with_type!(self, |T| size_of::<T>())
    }
}

/// One of the numbers in some bytes, which need not be aligned.
#[inline]
pub(crate) fn element<T: Pod>(bytes: &[u8], index: usize) -> T {
    bytemuck::pod_read_unaligned(&bytes[index * size_of::<T>()..][..size_of::<T>()])
}

/// What is left out is (0, 0, 0, 1).
#[inline]
fn padded<const N: usize>(numbers: [f32; N]) -> Vec4 {
    let mut vector = Vec4::W;
    (0..N).for_each(|index| vector[index] = numbers[index]);
    vector
}

#[inline]
pub(crate) fn vector<T: Scalar, const N: usize>(numbers: [T; N]) -> Vec4 {
    padded(numbers.map(T::float))
}

#[inline]
pub(crate) fn normalized<T: Scalar, const N: usize>(numbers: [T; N]) -> Vec4 {
    padded(numbers.map(T::normalized_float))
}

/// Clamps to a range. NaN becomes its start.
#[inline]
pub(crate) fn limited(value: f32, least: f32, greatest: f32) -> f32 {
    if value > least { value.min(greatest) } else { least }
}

#[inline]
pub(crate) fn saturate(value: f32) -> f32 {
    limited(value, 0.0, 1.0)
}

#[inline]
pub(crate) fn saturate_color(color: Vec4) -> Vec4 {
    color.map(saturate)
}

/// A colour as the chip stores it, with red in the lowest byte.
#[inline]
pub(crate) fn pack_color(color: Vec4) -> u32 {
    u32::from_le_bytes(color.to_array().map(|channel| u8::from_normalized(channel.into())))
}

#[inline]
pub(crate) fn unpack_color(pixel: u32) -> Vec4 {
    normalized(pixel.to_le_bytes())
}
