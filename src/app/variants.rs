//! The names that the variants of the library's enums have in scene files, for flags and menus.

use serde::de::value::{Error, StrDeserializer};
use serde::de::{self, DeserializeOwned, Deserializer, Visitor};

/// A deserializer that only records an enum's variant names.
struct Variants<'a>(&'a mut &'static [&'static str]);

impl<'de> Deserializer<'de> for Variants<'_> {
    type Error = Error;

    fn deserialize_any<V: Visitor<'de>>(self, _: V) -> Result<V::Value, Error> {
        Err(de::Error::custom("there is no value"))
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _: &str,
        variants: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Error> {
        *self.0 = variants;
        self.deserialize_any(visitor)
    }

    serde::forward_to_deserialize_any! {
        bool i8 i16 i32 i64 u8 u16 u32 u64 f32 f64 char str string bytes byte_buf option unit unit_struct
        newtype_struct seq tuple tuple_struct map struct identifier ignored_any
    }
}

pub fn names<T: DeserializeOwned>() -> &'static [&'static str] {
    let mut names: &[&str] = &[];
    T::deserialize(Variants(&mut names)).ok();
    names
}

pub fn named<T: DeserializeOwned>(name: &str) -> Result<T, Error> {
    T::deserialize(StrDeserializer::new(name))
}

pub fn name_of<T: DeserializeOwned + PartialEq>(value: &T) -> &'static str {
    let is_its_name = |name: &&&str| named::<T>(name).is_ok_and(|found| found == *value);
    names::<T>().iter().find(is_its_name).unwrap_or(&"")
}

/// Every variant, with its name as a menu label.
#[cfg(feature = "ui")]
pub(crate) fn all<T: DeserializeOwned>() -> impl Iterator<Item = (T, String)> {
    names::<T>().iter().filter_map(|name| Some((named(name).ok()?, name.replace('-', " "))))
}
