//! A capture's images: the contents of buffers, and pixel rectangles.

use std::io::{self, Read, Write};
use std::sync::Arc;

use bytemuck::cast_slice;
use serde::{Deserialize, Serialize};

use super::values::read_into;
use crate::capture::AnyPlane;
use crate::error::Result;
use crate::frame::{Msaa, Plane, PlaneValue, Rectangle};
use crate::memory;

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct ImageForm {
    values: ValueKind,
    size: [u32; 2],
    samples: u32,
}

#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum ValueKind {
    Color,
    Depth,
    Stencil,
}

impl ImageForm {
    pub(super) fn of(image: &AnyPlane) -> Self {
        let values = match image {
            AnyPlane::Color(_) => ValueKind::Color,
            AnyPlane::Depth(_) => ValueKind::Depth,
            AnyPlane::Stencil(_) => ValueKind::Stencil,
        };
        let (size, msaa) = image.shape();
        Self { values, size, samples: msaa.samples() }
    }

    pub(super) fn bytes(&self) -> u64 {
        let layers = if self.samples > 1 { 1 + u64::from(self.samples) } else { 1 };
        let value = if self.values == ValueKind::Stencil { 1 } else { 4 };
        memory::pixels(self.size, value).saturating_mul(layers)
    }

    pub(super) fn read(self, stream: &mut dyn Read) -> Result<AnyPlane> {
        Ok(match self.values {
            ValueKind::Color => AnyPlane::Color(self.read_plane(stream)?),
            ValueKind::Depth => AnyPlane::Depth(self.read_plane(stream)?),
            ValueKind::Stencil => AnyPlane::Stencil(self.read_plane(stream)?),
        })
    }

    fn read_plane<T: PlaneValue>(&self, stream: &mut dyn Read) -> Result<Arc<Plane<T>>> {
        let mut plane = Plane::new(self.size, self.samples.try_into()?)?;
        let mut row = vec![T::default(); self.size[0] as usize];
        for y in 0..self.size[1] {
            read_into(stream, &mut row)?;
            let area = Rectangle { x: 0, y: y as i32, width: self.size[0], height: 1 };
            plane.write_rows(area, |_, pixels| pixels.copy_from_slice(&row));
        }
        for (sample, y) in sample_rows(&plane) {
            read_into(stream, &mut row)?;
            (0..).zip(&row).for_each(|(x, &value)| plane.set_sample([x, y], sample, value));
        }
        Ok(Arc::new(plane))
    }
}

/// The samples and rows that follow the resolved values.
fn sample_rows<T: PlaneValue>(plane: &Plane<T>) -> impl Iterator<Item = (usize, u32)> + use<T> {
    let samples = if plane.msaa() == Msaa::Off { 0 } else { plane.msaa().samples() as usize };
    let height = plane.size()[1];
    (0..samples).flat_map(move |sample| (0..height).map(move |y| (sample, y)))
}

pub(super) fn write_image(image: &AnyPlane, stream: &mut dyn Write) -> io::Result<()> {
    match image {
        AnyPlane::Color(plane) => write_plane(plane, stream),
        AnyPlane::Depth(plane) => write_plane(plane, stream),
        AnyPlane::Stencil(plane) => write_plane(plane, stream),
    }
}

fn write_plane<T: PlaneValue>(plane: &Plane<T>, stream: &mut dyn Write) -> io::Result<()> {
    stream.write_all(cast_slice(plane.pixels()))?;
    sample_rows(plane).try_for_each(|(sample, y)| {
        let row = Vec::from_iter((0..plane.size()[0]).map(|x| plane.sample([x, y], sample)));
        stream.write_all(cast_slice(&row))
    })
}
