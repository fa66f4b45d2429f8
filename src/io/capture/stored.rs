//! How a value of the library becomes a value of the description, and back.
//!
//! The library's own types derive nothing for this. Each has a *form* here, which the macros declare
//! together with both conversions. If a type gains or renames a field, its form stops compiling, and
//! does not silently change the format.

use std::hash::Hash;
use std::sync::Arc;

use foldhash::HashMap;
use glam::{DMat4, DVec4, Mat4, Vec2, Vec3, Vec4};
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::number::Number;
use crate::capture::{AnyPlane, StateGroup};
use crate::color::Color;
use crate::error::{Error, Result, printable};
use crate::frame::Msaa;
use crate::mesh::Mesh;
use crate::pipeline::DrawState;
use crate::texture::MipChain;

pub(super) trait Stored: Sized {
    type Form: Serialize + DeserializeOwned;

    fn store(&self, tables: &mut Tables) -> Self::Form;
    fn load(form: Self::Form, tables: &Tables) -> Result<Self>;
}

/// Values that are written once, and referred to by their index.
pub(super) struct Table<T, Key = usize> {
    pub(super) items: Vec<T>,
    indices: HashMap<Key, u32>,
}

impl<T, Key> Default for Table<T, Key> {
    fn default() -> Self {
        Self { items: Vec::new(), indices: HashMap::default() }
    }
}

impl<T: Clone, Key: Hash + Eq> Table<T, Key> {
    pub(super) fn index_of(&mut self, key: Key, item: &T) -> u32 {
        *self.indices.entry(key).or_insert_with(|| {
            self.items.push(item.clone());
            self.items.len() as u32 - 1
        })
    }

    pub(super) fn get(&self, index: u32, what: &str) -> Result<T> {
        let item = self.items.get(index as usize).cloned();
        item.ok_or_else(|| Error::Invalid(format!("there is no {what} {index}")))
    }
}

/// All but the groups are keyed by their address.
#[derive(Default)]
pub(super) struct Tables {
    pub(super) meshes: Table<Mesh>,
    pub(super) textures: Table<MipChain>,
    pub(super) images: Table<AnyPlane>,
    pub(super) states: Table<Arc<DrawState>>,
    pub(super) groups: Table<Arc<StateGroup>, Arc<StateGroup>>,
}

/// Stores a type as another, which is stored already.
macro_rules! stored_as {
    ($($type:ty => $other:ty, $store:expr, $load:expr;)*) => {$(
        impl Stored for $type {
            type Form = <$other as Stored>::Form;

            fn store(&self, tables: &mut Tables) -> Self::Form {
                let store: fn(&Self) -> $other = $store;
                store(self).store(tables)
            }

            fn load(form: Self::Form, tables: &Tables) -> Result<Self> {
                let load: fn($other) -> Result<Self> = $load;
                load(<$other>::load(form, tables)?)
            }
        }
    )*};
}

/// Stores a struct as an object. The fields under `fixed` are not stored, and always get that value.
macro_rules! objects {
    ($($type:ident as $form:ident {
        $($field:ident $(as $key:literal)?: $field_type:ty),* $(,)?
    } $(fixed { $($fixed:ident: $value:expr),* $(,)? })?;)*) => {$(
        #[derive(serde::Serialize, serde::Deserialize)]
        #[serde(deny_unknown_fields)]
        pub(super) struct $form {
            $($(#[serde(rename = $key)])? $field: <$field_type as Stored>::Form,)*
        }

        impl Stored for $type {
            type Form = $form;

            fn store(&self, tables: &mut Tables) -> $form {
                $form { $($field: self.$field.store(tables),)* }
            }

            fn load(form: $form, tables: &Tables) -> Result<Self> {
                Ok(Self {
                    $($field: <$field_type>::load(form.$field, tables)?,)*
                    $($($fixed: $value,)*)?
                })
            }
        }
    )*};
}

/// Stores an enum's variant as its name, or as an object with that name as its one key.
macro_rules! variants {
    ($($type:ident as $form:ident {
        $($variant:ident $(as $key:literal)?
            $(($value:ident: $value_type:ty))?
            $({ $($field:ident: $field_type:ty),* })?
        ),* $(,)?
    };)*) => {$(
        #[derive(serde::Serialize, serde::Deserialize)]
        #[serde(rename_all = "kebab-case", deny_unknown_fields)]
        pub(super) enum $form {$(
            $(#[serde(rename = $key)])?
            $variant $((<$value_type as Stored>::Form))? $({ $($field: <$field_type as Stored>::Form),* })?,
        )*}

        #[allow(unused_variables, reason = "many enums have no fields")]
        impl Stored for $type {
            type Form = $form;

            fn store(&self, tables: &mut Tables) -> $form {
                match self {$(
                    Self::$variant $(($value))? $({ $($field),* })? => $form::$variant
                        $(($value.store(tables)))? $({ $($field: $field.store(tables)),* })?,
                )*}
            }

            fn load(form: $form, tables: &Tables) -> Result<Self> {
                Ok(match form {$(
                    $form::$variant $(($value))? $({ $($field),* })? => Self::$variant
                        $((<$value_type>::load($value, tables)?))?
                        $({ $($field: <$field_type>::load($field, tables)?),* })?,
                )*})
            }
        }
    )*};
}
pub(super) use {objects, stored_as, variants};

macro_rules! scalars {
    ($($type:ty => $form:ty, |$value:ident| $store:expr, $load:expr;)*) => {$(
        impl Stored for $type {
            type Form = $form;

            fn store(&self, _: &mut Tables) -> $form {
                let $value = self;
                $store
            }

            fn load($value: $form, _: &Tables) -> Result<Self> {
                Ok($load)
            }
        }
    )*};
    ($($type:ty),*) => { scalars! { $($type => $type, |value| *value, value;)* } };
}

scalars!(bool, u8, u16, u32, u64, usize, i32);

scalars! {
    f32 => Number<f32>, |value| Number(*value), value.0;
    f64 => Number<f64>, |value| Number(*value), value.0;
    String => String, |text| text.clone(), printable(&text);
}

// Matrices are by columns, as in OpenGL.
stored_as! {
    Vec2 => [f32; 2], Vec2::to_array, |numbers| Ok(numbers.into());
    Vec3 => [f32; 3], Vec3::to_array, |numbers| Ok(numbers.into());
    Vec4 => [f32; 4], Vec4::to_array, |numbers| Ok(numbers.into());
    DVec4 => [f64; 4], DVec4::to_array, |numbers| Ok(numbers.into());
    Mat4 => [f32; 16], Mat4::to_cols_array, |numbers| Ok(Mat4::from_cols_array(&numbers));
    DMat4 => [f64; 16], DMat4::to_cols_array, |numbers| Ok(DMat4::from_cols_array(&numbers));
    Color => Vec3, |color| color.rgb(), |rgb| Ok(rgb.into());
    Msaa => u32, |msaa| msaa.samples(), Msaa::try_from;
}

impl<T: Stored> Stored for Option<T> {
    type Form = Option<T::Form>;

    fn store(&self, tables: &mut Tables) -> Self::Form {
        self.as_ref().map(|value| value.store(tables))
    }

    fn load(form: Self::Form, tables: &Tables) -> Result<Self> {
        form.map(|form| T::load(form, tables)).transpose()
    }
}

impl<T: Stored> Stored for Vec<T> {
    type Form = Vec<T::Form>;

    fn store(&self, tables: &mut Tables) -> Self::Form {
        self.iter().map(|value| value.store(tables)).collect()
    }

    fn load(form: Self::Form, tables: &Tables) -> Result<Self> {
        form.into_iter().map(|form| T::load(form, tables)).collect()
    }
}

impl<T: Stored, const N: usize> Stored for [T; N] {
    type Form = Vec<T::Form>;

    fn store(&self, tables: &mut Tables) -> Self::Form {
        self.iter().map(|value| value.store(tables)).collect()
    }

    fn load(form: Self::Form, tables: &Tables) -> Result<Self> {
        let count = form.len();
        let values = Vec::load(form, tables)?.try_into();
        values.map_err(|_| Error::Invalid(format!("a list has {count} values, and not {N}")))
    }
}
