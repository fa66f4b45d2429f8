//! The types of the values in a scene file.

use std::fmt;
use std::marker::PhantomData;

use glam::{DQuat, DVec3};
use serde::de::value::{MapAccessDeserializer, SeqAccessDeserializer};
use serde::de::{self, Deserialize, Deserializer, IntoDeserializer, MapAccess, SeqAccess, Visitor};
use serde::{Serialize, Serializer};

use crate::color::Color;
use crate::error::{Result, require};
use crate::frame::Rectangle;
use crate::pass::Transform;

/// A list of exactly `N` values. A plain array would let extra ones pass unnoticed.
#[derive(Clone, Copy)]
pub(super) struct List<T, const N: usize>(pub(super) [T; N]);

impl<'de, T: Deserialize<'de>, const N: usize> Deserialize<'de> for List<T, N> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let wrong_length = |values: Vec<T>| {
            de::Error::custom(format!("expected {N} values, found {}", values.len()))
        };
        Vec::deserialize(deserializer)?.try_into().map(Self).map_err(wrong_length)
    }
}

impl<T: Serialize, const N: usize> Serialize for List<T, N> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.0.as_slice().serialize(serializer)
    }
}

pub(super) type Rgb = List<f32, 3>;
pub(super) type Xyz = List<f64, 3>;
/// The four rows of a matrix.
pub(super) type Rows = List<List<f64, 4>, 4>;

impl From<Rows> for Transform {
    fn from(rows: Rows) -> Self {
        Self::from_rows(rows.0.map(|row| row.0))
    }
}

/// One of a model's animations or cameras, by name or by index.
#[derive(serde::Deserialize)]
#[serde(untagged, expecting = "expected a name, or an index that counts from 0")]
pub(super) enum Selector {
    Name(String),
    Index(u32),
}

impl fmt::Display for Selector {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Name(name) => name.fmt(formatter),
            Self::Index(index) => index.fmt(formatter),
        }
    }
}

impl From<Rgb> for Color {
    fn from(list: Rgb) -> Self {
        list.0.into()
    }
}

impl From<Color> for Rgb {
    fn from(color: Color) -> Self {
        Self(color.rgb().into())
    }
}

impl From<Xyz> for DVec3 {
    fn from(list: Xyz) -> Self {
        list.0.into()
    }
}

#[derive(serde::Deserialize)]
#[serde(deny_unknown_fields)]
struct QuaternionTable {
    w: f64,
    x: f64,
    y: f64,
    z: f64,
}

/// A rotation. Its components must be named, because programs disagree on their order.
#[derive(Clone, Copy)]
pub(super) struct Quaternion(pub(super) DQuat);

impl<'de> Deserialize<'de> for Quaternion {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct Named;
        impl<'de> Visitor<'de> for Named {
            type Value = QuaternionTable;

            fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
                formatter.write_str("named components, such as { w = 1, x = 0, y = 0, z = 0 }")
            }

            fn visit_map<A: MapAccess<'de>>(self, table: A) -> Result<Self::Value, A::Error> {
                QuaternionTable::deserialize(MapAccessDeserializer::new(table))
            }
        }
        let QuaternionTable { w, x, y, z } = deserializer.deserialize_any(Named)?;
        Ok(Self(DQuat::from_xyzw(x, y, z, w)))
    }
}

/// Converts `[x, y, width, height]` to a rectangle.
pub(super) fn rectangle(key: &str, List([x, y, width, height]): List<i32, 4>) -> Result<Rectangle> {
    require!(width >= 0 && height >= 0, "`{key}` has a negative width or height");
    Ok(Rectangle { x, y, width: width.unsigned_abs(), height: height.unsigned_abs() })
}

/// A value with a short form (a word or a number) and a long one (a list or a table). Unlike
/// serde's untagged enums, it keeps the error message of the form that was used.
#[derive(Clone, Copy)]
pub(super) enum Either<Short, Long> {
    Short(Short),
    Long(Long),
}

/// One value for all `N`, or one for each.
pub(super) type OneOrEach<T, const N: usize> = Either<T, List<T, N>>;

impl<T: Copy, const N: usize> From<OneOrEach<T, N>> for [T; N] {
    fn from(each: OneOrEach<T, N>) -> Self {
        match each {
            Either::Short(value) => [value; N],
            Either::Long(list) => list.0,
        }
    }
}

impl<'de, Short: Deserialize<'de>, Long: Deserialize<'de>> Deserialize<'de>
    for Either<Short, Long>
{
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(EitherVisitor(PhantomData))
    }
}

struct EitherVisitor<Short, Long>(PhantomData<(Short, Long)>);

impl<'de, Short: Deserialize<'de>, Long: Deserialize<'de>> Visitor<'de>
    for EitherVisitor<Short, Long>
{
    type Value = Either<Short, Long>;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("a word, a number, a list or a table")
    }

    fn visit_i64<E: de::Error>(self, value: i64) -> Result<Self::Value, E> {
        Short::deserialize(value.into_deserializer()).map(Either::Short)
    }

    fn visit_f64<E: de::Error>(self, value: f64) -> Result<Self::Value, E> {
        Short::deserialize(value.into_deserializer()).map(Either::Short)
    }

    fn visit_str<E: de::Error>(self, value: &str) -> Result<Self::Value, E> {
        Short::deserialize(value.into_deserializer()).map(Either::Short)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, list: A) -> Result<Self::Value, A::Error> {
        Long::deserialize(SeqAccessDeserializer::new(list)).map(Either::Long)
    }

    fn visit_map<A: MapAccess<'de>>(self, table: A) -> Result<Self::Value, A::Error> {
        Long::deserialize(MapAccessDeserializer::new(table)).map(Either::Long)
    }
}

/// Validates `scale`, `rotate` and `translate`, and fills in their defaults.
pub(super) fn transform_keys(
    scale: Option<OneOrEach<f64, 3>>,
    rotate: Option<Xyz>,
    translate: Option<Xyz>,
) -> Result<[DVec3; 3]> {
    let scale = DVec3::from(scale.map_or([1.0; 3], Into::into));
    let [rotate, translate] = [rotate, translate].map(|list| list.map_or(DVec3::ZERO, DVec3::from));
    for (key, vector) in [("scale", scale), ("rotate", rotate), ("translate", translate)] {
        require!(vector.as_vec3().is_finite(), "`{key}` must be finite, and below 3e38");
    }
    Ok([scale, rotate, translate])
}

/// Copies each key that the table gives to the field of the same name.
macro_rules! copy_keys {
    ($table:ident => $target:expr; $($key:ident),+) => {$(
        if let Some(value) = $table.$key {
            $target.$key = Into::into(value);
        }
    )+};
}
pub(super) use copy_keys;
