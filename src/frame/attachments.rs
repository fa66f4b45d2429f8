//! Drawing into separate planes: for the length of a command list, they lend their memory to a frame.

use std::mem::swap;

use super::Frame;
use super::band::BAND_ROWS;
use super::msaa::Msaa;
use super::plane::{Plane, PlaneValue};
use super::samples::{Loaded, SampleBuffers};
use crate::error::{Result, require};

/// Planes of one size and one number of samples.
pub(super) struct Attachments<'a> {
    pub(super) color: Option<&'a mut Plane<u32>>,
    pub(super) depth: &'a mut Plane<f32>,
    pub(super) stencil: Option<&'a mut Plane<u8>>,
}

/// A frame that holds the planes' memory. It gives that back when dropped, even by a panic.
pub(super) struct AttachedFrame<'a> {
    pub(super) frame: Frame,
    planes: Attachments<'a>,
}

impl<'a> Attachments<'a> {
    pub(super) fn attach(self) -> Result<AttachedFrame<'a>> {
        fn shape<T: PlaneValue>(plane: &Plane<T>) -> ([u32; 2], Msaa) {
            (plane.size(), plane.msaa())
        }
        let ([width, height], msaa) = shape(self.depth);
        let others = [self.color.as_deref().map(shape), self.stencil.as_deref().map(shape)];
        require!(
            others.into_iter().flatten().all(|other| other == ([width, height], msaa)),
            "attachments must have one size and one number of samples"
        );
        let mut frame = Frame { width, height, msaa, ..Frame::empty() };
        if msaa != Msaa::Off {
            frame
                .samples
                .resize_with((height as usize).div_ceil(BAND_ROWS), SampleBuffers::default);
            frame.samples.iter_mut().for_each(|buffers| buffers.loaded = Loaded::Everything);
        }
        let mut attached = AttachedFrame { frame, planes: self };
        attached.exchange();
        Ok(attached)
    }
}

impl AttachedFrame<'_> {
    fn exchange(&mut self) {
        let Self { frame, planes: Attachments { color, depth, stencil } } = self;
        swap(&mut frame.depths, &mut depth.pixels);
        for (buffers, band) in frame.samples.iter_mut().zip(&mut depth.bands) {
            swap(&mut buffers.depths, &mut band.values);
        }
        if let Some(color) = color {
            swap(&mut frame.colors, &mut color.pixels);
            for (buffers, band) in frame.samples.iter_mut().zip(&mut color.bands) {
                swap(&mut buffers.colors, &mut band.values);
                swap(&mut buffers.expanded, &mut band.expanded);
            }
        }
        if let Some(stencil) = stencil {
            swap(&mut frame.stencils, &mut stencil.pixels);
            for (buffers, band) in frame.samples.iter_mut().zip(&mut stencil.bands) {
                swap(&mut buffers.stencils, &mut band.values);
            }
        }
    }
}

impl Drop for AttachedFrame<'_> {
    fn drop(&mut self) {
        self.exchange();
    }
}
