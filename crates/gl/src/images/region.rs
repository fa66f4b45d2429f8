//! A part of some surfaces, as an image that can be read back or copied.

use std::sync::Arc;

use edgewalk::Rectangle;
use edgewalk::glam::Vec4;
use edgewalk::registers::{Plane, PlaneValue};

use super::format::Base;
use super::surface::{Slot, Surface};
use super::transfer::Rows;
use crate::values::scalar::unpack_color;

/// Snapshots of one slice's planes. They may come from different surfaces.
#[derive(Default)]
pub(crate) struct Slice {
    pub(crate) colors: Option<(Arc<Plane<u32>>, Base)>,
    pub(crate) depths: Option<Arc<Plane<f32>>>,
    pub(crate) stencils: Option<Arc<Plane<u8>>>,
}

impl Slice {
    pub(crate) fn of(
        colors: Option<&Surface>,
        depths: Option<&Surface>,
        stencils: Option<&Surface>,
    ) -> Self {
        Self {
            colors: colors.and_then(|surface| {
                Some((surface.colors.as_ref()?.snapshot(), surface.format.base))
            }),
            depths: depths.and_then(|surface| surface.depths.as_ref().map(Slot::snapshot)),
            stencils: stencils.and_then(|surface| surface.stencils.as_ref().map(Slot::snapshot)),
        }
    }
}

pub(crate) struct Region {
    pub(crate) slices: Vec<Slice>,
    /// It lies inside every plane.
    pub(crate) area: Rectangle,
}

impl Region {
    fn read<T: PlaneValue, U>(
        &self,
        plane: Option<&Plane<T>>,
        y: u32,
        values: &mut [U],
        convert: impl Fn(T) -> U,
    ) {
        if let Some(plane) = plane {
            let row = &plane.row(self.area.y as u32 + y)[self.area.x as usize..];
            values.iter_mut().zip(row).for_each(|(value, &stored)| *value = convert(stored));
        }
    }
}

impl Rows for Region {
    fn size(&self) -> [u32; 3] {
        [self.area.width, self.area.height, self.slices.len() as u32]
    }

    fn color_bytes(&self, [y, z]: [u32; 2], pixels: &mut [u32]) -> bool {
        if let Some((plane, base)) = &self.slices[z as usize].colors {
            self.read(Some(plane), y, pixels, base.read_back());
        }
        true
    }

    fn colors(&self, [y, z]: [u32; 2], colors: &mut [Vec4]) {
        if let Some((plane, base)) = &self.slices[z as usize].colors {
            self.read(Some(plane), y, colors, |pixel| unpack_color(base.read_back()(pixel)));
        }
    }

    fn depths(&self, [y, z]: [u32; 2], depths: &mut [f32]) {
        self.read(self.slices[z as usize].depths.as_deref(), y, depths, |depth| depth);
    }

    fn indices(&self, [y, z]: [u32; 2], indices: &mut [u32]) {
        self.read(self.slices[z as usize].stencils.as_deref(), y, indices, u32::from);
    }

    fn has_stencils(&self) -> bool {
        self.slices.iter().any(|slice| slice.stencils.is_some())
    }
}
