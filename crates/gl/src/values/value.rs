//! The answer to a query, and its conversion to the type that was asked for (section 6.1.2).

use edgewalk::glam::{Mat4, Vec3, Vec4};
use smallvec::SmallVec;

use super::enums::GlEnum;
use super::scalar::Scalar;
use crate::c::pointer::Out;

pub(crate) struct Value {
    numbers: SmallVec<[f64; 4]>,
    /// Whether an integer stands for them as it does for a colour.
    is_normalized: bool,
}

impl Value {
    pub(crate) fn list<T: Into<f64>>(numbers: impl IntoIterator<Item = T>) -> Self {
        Self { numbers: numbers.into_iter().map(T::into).collect(), is_normalized: false }
    }

    /// A colour, a normal or a depth.
    pub(crate) fn normalized(numbers: impl IntoIterator<Item = f32>) -> Self {
        Self { is_normalized: true, ..Self::list(numbers) }
    }

    pub(crate) fn color(color: Vec4) -> Self {
        Self::normalized(color.to_array())
    }

    /// The same numbers, with no scaling where they are a colour.
    pub(crate) fn unscaled(self) -> Self {
        Self { is_normalized: false, ..self }
    }

    pub(crate) fn name(name: impl GlEnum) -> Self {
        name.to_gl().into()
    }

    /// All its bits are kept in a signed integer.
    pub(crate) fn mask(bits: u32) -> Self {
        (bits as i32).into()
    }

    /// A query's only type of one byte is `GLboolean`.
    pub(crate) fn write<T: Scalar>(&self, to: Out<T>) {
        to.write(self.numbers.iter().map(|&number| match size_of::<T>() {
            1 => T::from_number((number != 0.0).into()),
            _ if self.is_normalized => T::from_normalized(number),
            _ => T::from_number(number),
        }));
    }
}

macro_rules! from {
    ($($type:ty, |$value:ident| $numbers:expr;)*) => {$(
        impl From<$type> for Value {
            fn from($value: $type) -> Self {
                Self::list($numbers)
            }
        }
    )*};
}

from! {
    bool, |value| [value];
    i32, |value| [value];
    u32, |value| [value];
    usize, |value| [value as f64];
    f32, |value| [value];
    Vec3, |value| value.to_array();
    Vec4, |value| value.to_array();
    Mat4, |value| value.to_cols_array();
}
