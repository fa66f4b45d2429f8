//! A texture's levels as a whole: generating them, and sampling those of a depth texture.

use std::sync::Arc;

use edgewalk::registers::{BoxFilter, Channel, Plane, PlaneValue};

use super::texture::{Image, Texture, Upload};
use super::texture_shape::ImageShape;
use crate::images::format::Base;
use crate::images::surface::{Slot, Surface};
use crate::values::error::Result;

impl Texture {
    /// Makes every level after the base level from the one before (section 3.8.8).
    pub(crate) fn generate_mipmaps(&mut self, face: usize) -> Result {
        let [base_level, last_level] = self.level_range();
        for level in base_level..last_level {
            let Some(Image { shape, slices }) = self.image(level, face) else { break };
            let (shape, slices) = (*shape, slices.clone());
            let Some(halved) = shape.halved().filter(|_| !shape.inner_size().contains(&0)) else {
                break;
            };
            slices.iter().try_for_each(|surface| surface.allocate())?;
            let filter = BoxFilter::new(shape.format.space);
            self.define(level + 1, face, halved, Upload::Whole)?;
            if self.downsample_in_chain(level + 1, face, &filter)? {
                continue;
            }
            let Some(next) = self.image(level + 1, face) else { break };
            let colors = |size, position, texel: &Texels<u32>| {
                filter.color(size, position, |at| texel.at(at))
            };
            let depths = |size, position, texel: &Texels<f32>| {
                shape.format.depth.quantize(BoxFilter::depth(size, position, |at| texel.at(at)))
            };
            if shape.border == [0; 3] && shape.size[2] == 1 {
                downsample_rows(&filter, &slices[0], &next.slices[0])?;
            } else {
                downsample(&shape, &slices, next, |surface| surface.colors.as_ref(), colors)?;
            }
            downsample(&shape, &slices, next, |surface| surface.depths.as_ref(), depths)?;
        }
        Ok(())
    }

    /// The surfaces of so many levels from the base level on, each with its faces.
    pub(crate) fn sampled_surfaces(&self, levels: u32) -> impl Iterator<Item = &Arc<Surface>> {
        let [base_level, _] = self.level_range();
        (base_level..base_level + levels).flat_map(move |level| {
            (0..self.target.faces()).filter_map(move |face| self.image(level, face)?.slices.first())
        })
    }

    /// The program's swizzle, after the one that makes a colour of a depth.
    pub(crate) fn swizzle(&self, shape: &ImageShape) -> [Channel; 4] {
        use Channel::{One, Red, Zero};
        let [red, green, blue, alpha] = match self.parameters.depth_mode {
            _ if !shape.format.base.has_depth() => Channel::RGBA,
            Base::Alpha => [Zero, Zero, Zero, Red],
            Base::Intensity => [Red; 4],
            Base::Red => [Red, Zero, Zero, One],
            _ => [Red, Red, Red, One],
        };
        self.parameters
            .swizzle
            .map(|channel| [red, green, blue, alpha, Zero, One][channel as usize])
    }
}

/// An image's texels, counted from a corner that may lie inside its border.
struct Texels<'a, T> {
    slices: &'a [&'a [T]],
    width: u32,
    corner: [u32; 3],
}

impl<T: Copy> Texels<'_, T> {
    #[inline]
    fn at(&self, position: [u32; 3]) -> T {
        let [x, y, z] = [0, 1, 2].map(|axis| position[axis] + self.corner[axis]);
        self.slices[z as usize][(y * self.width + x) as usize]
    }
}

/// The usual case of [`downsample`], a row at a time.
fn downsample_rows(filter: &BoxFilter, source: &Surface, next: &Surface) -> Result {
    if let Some((from, to)) = source.colors.as_ref().map(Slot::snapshot).zip(next.colors.as_ref()) {
        let [width, height] = source.size;
        to.edit()?.plane().write_rows(next.area(), |y, row| {
            filter.color_row([width, height, 1], [y, 0], |[y, _]| from.row(y), row)
        });
        next.note_change(next.area());
    }
    Ok(())
}

/// Fills one kind of plane of the next level. A border is filtered only along itself.
fn downsample<T: PlaneValue>(
    shape: &ImageShape,
    slices: &[Arc<Surface>],
    next: &Image,
    slot_of: fn(&Surface) -> Option<&Slot<T>>,
    filter: impl Fn([u32; 3], [u32; 3], &Texels<T>) -> T,
) -> Result {
    let planes: Vec<Arc<Plane<T>>> =
        slices.iter().filter_map(|surface| slot_of(surface).map(Slot::snapshot)).collect();
    let slices = &Vec::from_iter(planes.iter().map(|plane| plane.pixels()));
    // Along one axis: where the source starts, its length, and the place in the next level.
    let along = |axis: usize, position: u32| match (shape.border[axis], position) {
        (0, _) => [0, shape.size[axis], position],
        (_, 0) => [0, 1, 0],
        _ if position + 1 == next.shape.size[axis] => [shape.size[axis] - 1, 1, 0],
        _ => [1, shape.size[axis] - 2, position - 1],
    };
    for (surface, z) in next.slices.iter().zip(0..) {
        let Some(slot) = slot_of(surface) else { break };
        slot.edit()?.plane().write_rows(surface.area(), |y, row| {
            let [rows, layers] = [along(1, y), along(2, z)];
            for (texel, x) in row.iter_mut().zip(0..) {
                let columns = along(0, x);
                let [corner, size, position] =
                    [0, 1, 2].map(|part| [columns[part], rows[part], layers[part]]);
                *texel = filter(size, position, &Texels { slices, width: shape.size[0], corner });
            }
        });
        surface.note_change(surface.area());
    }
    Ok(())
}
