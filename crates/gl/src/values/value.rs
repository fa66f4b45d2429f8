//! The answer to a query, and its conversion to the type that was asked for (section 6.1.2).

use std::fmt;

use edgewalk::glam::{Mat4, Vec3, Vec4};
use smallvec::SmallVec;

use super::constants::name_of;
use super::enums::GlEnum;
use super::scalar::Scalar;
use crate::ffi::pointer::Out;

pub(crate) struct Value {
    numbers: SmallVec<[f64; 4]>,
    kind: Kind,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Number,
    /// An integer stands for them as it does for a colour.
    Normalized,
    Boolean,
    /// Constants. 0 has several names, and this is the one that is meant.
    Name(&'static str),
    Mask,
    Matrix,
}

impl Value {
    pub(crate) fn list<T: Into<f64>>(numbers: impl IntoIterator<Item = T>) -> Self {
        Self { numbers: numbers.into_iter().map(T::into).collect(), kind: Kind::Number }
    }

    /// A colour, a normal or a depth.
    pub(crate) fn normalized(numbers: impl IntoIterator<Item = f32>) -> Self {
        Self { kind: Kind::Normalized, ..Self::list(numbers) }
    }

    pub(crate) fn color(color: Vec4) -> Self {
        Self::normalized(color.to_array())
    }

    /// The same numbers, with no scaling where they are a colour.
    pub(crate) fn unscaled(self) -> Self {
        Self { kind: Kind::Number, ..self }
    }

    pub(crate) fn name(name: impl GlEnum) -> Self {
        Self::names([name])
    }

    pub(crate) fn names<T: GlEnum>(names: impl IntoIterator<Item = T>) -> Self {
        Self { kind: Kind::Name(T::ZERO), ..Self::list(names.into_iter().map(T::to_gl)) }
    }

    pub(crate) fn booleans(values: impl IntoIterator<Item = bool>) -> Self {
        Self { kind: Kind::Boolean, ..Self::list(values) }
    }

    /// All its bits are kept in a signed integer.
    pub(crate) fn mask(bits: u32) -> Self {
        Self { kind: Kind::Mask, ..Self::from(bits as i32) }
    }

    /// A query's only type of one byte is `GLboolean`.
    pub(crate) fn write<T: Scalar>(&self, to: Out<T>) {
        to.write(self.numbers.iter().map(|&number| match size_of::<T>() {
            1 => T::from_number((number != 0.0).into()),
            _ if self.kind == Kind::Normalized => T::from_normalized(number),
            _ => T::from_number(number),
        }));
    }
}

/// As a capture shows it. A matrix has its rows in their order, with commas between them.
impl fmt::Display for Value {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let is_matrix = self.kind == Kind::Matrix;
        for index in 0..self.numbers.len() {
            let number = self.numbers[if is_matrix { index % 4 * 4 + index / 4 } else { index }];
            formatter.write_str(match index {
                0 => "",
                _ if is_matrix && index % 4 == 0 => ", ",
                _ => " ",
            })?;
            match (self.kind, number as u32) {
                (Kind::Boolean, 0) => formatter.write_str("GL_FALSE"),
                (Kind::Boolean, _) => formatter.write_str("GL_TRUE"),
                (Kind::Name(zero), 0) => formatter.write_str(zero),
                (Kind::Name(_), 1) => formatter.write_str("GL_ONE"),
                (Kind::Name(_), constant @ 0x100..) => formatter.write_str(&name_of(constant)),
                (Kind::Mask, _) => write!(formatter, "{:#x}", number as i32),
                _ if number as i32 as f64 == number => write!(formatter, "{}", number as i32),
                // Four digits are enough to recognise a number by.
                _ => write!(formatter, "{:?}", format!("{number:.3e}").parse().unwrap_or(number)),
            }?;
        }
        Ok(())
    }
}

macro_rules! from {
    ($($type:ty, |$value:ident| $converted:expr;)*) => {$(
        impl From<$type> for Value {
            fn from($value: $type) -> Self {
                $converted
            }
        }
    )*};
}

from! {
    bool, |value| Self::booleans([value]);
    i32, |value| Self::list([value]);
    u32, |value| Self::list([value]);
    usize, |value| Self::list([value as f64]);
    f32, |value| Self::list([value]);
    Vec3, |value| Self::list(value.to_array());
    Vec4, |value| Self::list(value.to_array());
    Mat4, |value| Self { kind: Kind::Matrix, ..Self::list(value.to_cols_array()) };
}
