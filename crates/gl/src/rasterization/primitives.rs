//! Points, lines and polygons (sections 3.3 to 3.5).

use std::sync::Arc;

use edgewalk::registers::{LineStipple, Plane};
use edgewalk::{Msaa, PolygonMode, PolygonOffset, Rectangle};

use crate::context::Context;
use crate::ffi::pointer::{In, Out};
use crate::gl;
use crate::images::client::Addressing;
use crate::images::layout::{Layout, PixelFormat};
use crate::images::region::{Region, Slice};
use crate::images::transfer::Rows;
use crate::state::raster::Stipple;
use crate::values::enums::Faces;
use crate::values::error::{Error, Result, require};
use crate::values::parameters::Parameters;

const STIPPLE_SIDE: u32 = u32::BITS;

impl Context {
    pub(crate) fn point_size(&mut self, size: f64) -> Result {
        require!(size > 0.0, InvalidValue, "a point's size must be positive");
        self.state.point.size = size as f32;
        Ok(())
    }

    pub(crate) fn point_parameter(&mut self, name: u32, value: Parameters) -> Result {
        let attenuation = &mut self.state.point.attenuation;
        let size = match name {
            gl::POINT_SIZE_MIN => &mut attenuation.size_range[0],
            gl::POINT_SIZE_MAX => &mut attenuation.size_range[1],
            gl::POINT_FADE_THRESHOLD_SIZE => &mut attenuation.fade_threshold,
            gl::POINT_DISTANCE_ATTENUATION => {
                return value
                    .vector()
                    .map(|vector| attenuation.coefficients = vector.truncate().into());
            }
            _ => return Err(Error::is_not(name, "a point parameter")),
        };
        require!(value.float() >= 0.0, InvalidValue, "a point's size must not be negative");
        *size = value.float();
        Ok(())
    }

    pub(crate) fn line_width(&mut self, width: f64) -> Result {
        require!(width > 0.0, InvalidValue, "a line's width must be positive");
        self.state.line.width = width as f32;
        Ok(())
    }

    pub(crate) fn line_stipple(&mut self, factor: i32, pattern: u16) {
        self.state.line.stipple = LineStipple { pattern, factor: factor.clamp(1, 256) as u16 };
    }

    pub(crate) fn cull_face(&mut self, faces: Faces) {
        self.state.polygon.culled = faces;
    }

    pub(crate) fn polygon_mode(&mut self, faces: Faces, mode: PolygonMode) {
        self.state.polygon.modes[faces.sides()].fill(mode);
    }

    pub(crate) fn polygon_offset(&mut self, factor: f64, units: f64) {
        self.state.polygon.offset = PolygonOffset::new(factor as f32, units as f32);
    }

    pub(crate) fn polygon_stipple(&mut self, pattern: In<u8>) -> Result {
        let image = self.unpack(
            Ok(Layout::BITMAP),
            [STIPPLE_SIDE as i32, STIPPLE_SIDE as i32, 1],
            false,
            pattern,
        );
        self.listed_with(image, |context, image| {
            let row = |y: usize| {
                let mut bits = [0; STIPPLE_SIDE as usize];
                image.indices([y as u32, 0], &mut bits);
                bits.iter().rfold(0, |word, bit| word << 1 | bit)
            };
            context.state.polygon_stipple = Stipple(Arc::new(std::array::from_fn(row)));
            Ok(())
        })
    }

    pub(crate) fn get_polygon_stipple(&mut self, pattern: Out<u8>) -> Result {
        let area = Rectangle::of_size([STIPPLE_SIDE; 2]);
        let mut bits = Plane::new([STIPPLE_SIDE; 2], Msaa::Off)?;
        bits.write_rows(area, |y, row| {
            row.iter_mut().zip(0..).for_each(|(bit, x)| {
                *bit = (self.state.polygon_stipple.0[y as usize] >> x & 1) as u8
            });
        });
        let region = Region {
            slices: vec![Slice { stencils: Some(Arc::new(bits)), ..Slice::default() }],
            area,
        };
        let layout = Layout { format: PixelFormat::Stencil, ..Layout::BITMAP };
        self.pack_untransferred(
            &region,
            Addressing::new(&self.client.pack.store, layout, region.size(), false)?,
            pattern,
        )
    }
}
