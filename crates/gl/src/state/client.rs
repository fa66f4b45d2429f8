//! The state that `glPushClientAttrib` saves: vertex arrays and pixel storage.

use super::current::{Attribute, PerAttribute};
use crate::buffer::Buffer;
use crate::ffi::pointer::In;
use crate::images::modes::PixelAccess;
use crate::names::Handle;
use crate::values::enums::Unit;
use crate::values::scalar::ScalarType;

/// Where one attribute of each vertex is.
#[derive(Clone)]
pub(crate) struct Array {
    pub(crate) is_enabled: bool,
    pub(crate) size: usize,
    pub(crate) kind: ScalarType,
    /// Zero if the elements follow each other.
    pub(crate) stride: usize,
    pub(crate) pointer: In<u8>,
    pub(crate) buffer: Option<Handle<Buffer>>,
}

impl Array {
    fn new(size: usize, kind: ScalarType) -> Self {
        Self { is_enabled: false, size, kind, stride: 0, pointer: In::NULL, buffer: None }
    }
}

#[derive(Clone)]
pub(crate) struct Arrays {
    pub(crate) positions: Array,
    pub(crate) attributes: PerAttribute<Array>,
    pub(crate) active_unit: Unit,
    pub(crate) array_buffer: Option<Handle<Buffer>>,
    pub(crate) element_buffer: Option<Handle<Buffer>>,
    /// The first element and the count of `glLockArraysEXT`. It is a promise, of which no use is made.
    pub(crate) locked: Option<[i32; 2]>,
}

impl Default for Arrays {
    fn default() -> Self {
        Self {
            positions: Array::new(4, ScalarType::F32),
            attributes: PerAttribute::from_fn(|attribute| match attribute {
                Attribute::Color | Attribute::TexCoord(_) => Array::new(4, ScalarType::F32),
                Attribute::Normal | Attribute::SecondaryColor => Array::new(3, ScalarType::F32),
                Attribute::FogCoord | Attribute::Index => Array::new(1, ScalarType::F32),
                Attribute::EdgeFlag => Array::new(1, ScalarType::U8),
            }),
            active_unit: Unit::FIRST,
            array_buffer: None,
            element_buffer: None,
            locked: None,
        }
    }
}

#[derive(Clone, Default)]
pub(crate) struct ClientState {
    pub(crate) arrays: Arrays,
    pub(crate) pack: PixelAccess,
    pub(crate) unpack: PixelAccess,
}
