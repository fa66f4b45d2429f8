//! The memory of a capture's buffers during a replay.

use std::sync::Arc;

use super::buffers::{AnyPlane, BufferFormat, BufferId};
use super::recording::Target;
use crate::error::Result;
use crate::frame::{Blit, Msaa, Plane, PlaneValue, Rectangle, RenderTarget, check_picture_memory};
use crate::pipeline::Channel;

/// A plane's size and samples.
pub(super) type Shape = ([u32; 2], Msaa);

/// The planes of one kind, by [`BufferId`]. They are copied on write, so a load costs nothing, and a
/// draw keeps the depth texture that it was given.
#[derive(Default)]
pub(crate) struct PlaneSet<T: PlaneValue>(Vec<Option<Arc<Plane<T>>>>);

impl<T: PlaneValue> PlaneSet<T> {
    pub(crate) fn get(&self, id: BufferId) -> Option<&Arc<Plane<T>>> {
        self.0.get(id.0 as usize)?.as_ref()
    }

    /// One sample, if there is such a buffer and it has that pixel.
    pub(crate) fn sample(&self, id: Option<BufferId>, pixel: [u32; 2], sample: usize) -> Option<T> {
        let plane =
            self.get(id?).filter(|plane| Rectangle::of_size(plane.size()).contains(pixel))?;
        Some(plane.sample(pixel, sample % plane.msaa().samples() as usize))
    }

    fn slot(&mut self, id: BufferId) -> &mut Option<Arc<Plane<T>>> {
        let index = id.0 as usize;
        self.0.resize(self.0.len().max(index + 1), None);
        &mut self.0[index]
    }

    /// A plane of another shape, as an earlier replay may have left, is replaced.
    fn edit(&mut self, id: BufferId, (size, msaa): Shape) -> Result<&mut Plane<T>> {
        let slot = self.slot(id);
        let plane = match slot.take().filter(|old| (old.size(), old.msaa()) == (size, msaa)) {
            Some(plane) => slot.insert(plane),
            None => slot.insert(Arc::new(Plane::new(size, msaa)?)),
        };
        if Arc::strong_count(plane) > 1 {
            check_picture_memory(size, size_of::<T>() * (1 + msaa.samples() as usize))?;
        }
        Ok(Arc::make_mut(plane))
    }

    fn load(&mut self, id: BufferId, shape: Shape, contents: &Arc<Plane<T>>) -> Result<()> {
        if contents.msaa() == shape.1 {
            *self.slot(id) = Some(Arc::clone(contents));
        } else {
            let whole = Blit::in_place(Rectangle::of_size(shape.0));
            self.edit(id, shape)?.blit(contents, &whole, |value| value);
        }
        Ok(())
    }

    /// Does nothing if there is no source.
    fn blit(
        &mut self,
        source: Option<Arc<Plane<T>>>,
        (id, shape): (BufferId, Shape),
        blit: &Blit,
        convert: impl Fn(T) -> T,
    ) -> Result<()> {
        if let Some(source) = source {
            self.edit(id, shape)?.blit(&source, blit, convert);
        }
        Ok(())
    }

    fn copy_pixel(&mut self, other: &Self, id: Option<BufferId>, pixel: &Blit) -> Result<()> {
        let Some((id, source)) = id.and_then(|id| Some((id, other.get(id)?))) else {
            return Ok(());
        };
        let shape = (source.size(), source.msaa());
        self.blit(Some(Arc::clone(source)), (id, shape), pixel, |value| value)
    }
}

/// A buffer is in the set of its kind.
#[derive(Default)]
pub(crate) struct Planes {
    pub(crate) colors: PlaneSet<u32>,
    pub(crate) depths: PlaneSet<f32>,
    pub(crate) stencils: PlaneSet<u8>,
}

impl Planes {
    pub(super) fn load(&mut self, id: BufferId, shape: Shape, contents: &AnyPlane) -> Result<()> {
        match contents {
            AnyPlane::Color(plane) => self.colors.load(id, shape, plane),
            AnyPlane::Depth(plane) => self.depths.load(id, shape, plane),
            AnyPlane::Stencil(plane) => self.stencils.load(id, shape, plane),
        }
    }

    pub(super) fn blit(
        &mut self,
        format: BufferFormat,
        source: BufferId,
        destination: (BufferId, Shape),
        blit: &Blit,
        channels: [Channel; 4],
    ) -> Result<()> {
        use BufferFormat::{Color, Depth, Stencil};
        let Self { colors, depths, stencils } = self;
        match format {
            Color if channels == Channel::RGBA => {
                colors.blit(colors.get(source).cloned(), destination, blit, |pixel| pixel)
            }
            Color => colors.blit(colors.get(source).cloned(), destination, blit, |pixel| {
                Channel::swizzle(channels, pixel)
            }),
            Depth(_) => depths.blit(depths.get(source).cloned(), destination, blit, |depth| depth),
            Stencil => stencils.blit(stencils.get(source).cloned(), destination, blit, |bits| bits),
        }
    }

    /// Gives one pixel of a target's buffers the samples that it has in other planes.
    pub(super) fn copy_pixel(
        &mut self,
        other: &Self,
        target: &Target,
        pixel: [u32; 2],
    ) -> Result<()> {
        let pixel = &Blit::in_place(Rectangle::of_pixel(pixel));
        self.colors.copy_pixel(&other.colors, target.color, pixel)?;
        self.depths.copy_pixel(&other.depths, target.depth, pixel)?;
        self.stencils.copy_pixel(&other.stencils, target.stencil, pixel)
    }

    pub(super) fn target(
        &mut self,
        target: &Target,
        shape_of: impl Fn(BufferId) -> Shape,
    ) -> Result<RenderTarget<'_>> {
        Ok(RenderTarget {
            size: target.size,
            msaa: target.buffers().next().map_or(Msaa::Off, |id| shape_of(id).1),
            color: target.color.map(|id| self.colors.edit(id, shape_of(id))).transpose()?,
            depth: target.depth.map(|id| self.depths.edit(id, shape_of(id))).transpose()?,
            stencil: target.stencil.map(|id| self.stencils.edit(id, shape_of(id))).transpose()?,
            keeps_depth_stencil: target.keeps_depth_stencil,
        })
    }
}
