//! The current raster position (section 2.13).

use edgewalk::glam::Vec4;
use edgewalk::registers::{FeedbackPrimitive, FeedbackVertex};

use crate::assembly::assembler::Assembler;
use crate::assembly::topology::Mode;
use crate::context::Context;
use crate::state::current::{Attribute, RasterPosition};
use crate::state::lighting::FogSource;
use crate::values::enums::Unit;
use crate::values::error::Result;
use crate::values::scalar::{saturate, saturate_color};

impl Context {
    /// It goes through the chip as a point.
    pub(crate) fn raster_pos(&mut self, position: Vec4) -> Result {
        let mut point = Assembler::default();
        point.begin(Mode::Points);
        point.vertex(&self.state.current, position)?;
        point.end();
        let mut placed = None;
        if let Some((mesh, _)) = point.finish()? {
            self.feed_back(&mesh, &[], |primitive| {
                if let FeedbackPrimitive::Point(vertex) = primitive {
                    placed = Some(*vertex);
                }
            })?;
        }
        match placed {
            Some(vertex) => self.set_raster_position(vertex),
            None => self.state.raster_position.is_valid = false,
        }
        Ok(())
    }

    pub(crate) fn window_pos(&mut self, position: Vec4) {
        let current = &self.state.current;
        let [near, far] = self.state.viewport.depth_range;
        let mut texcoords = [Vec4::W; _];
        Unit::all().for_each(|unit| texcoords[unit.index()] = current[Attribute::TexCoord(unit)]);
        self.set_raster_position(FeedbackVertex {
            position: position.with_z(near + saturate(position.z) * (far - near)).with_w(1.0),
            color: saturate_color(current[Attribute::Color]),
            secondary_color: saturate_color(current[Attribute::SecondaryColor]).truncate(),
            fog_distance: 0.0,
            texcoords,
        });
    }

    fn set_raster_position(&mut self, mut vertex: FeedbackVertex) {
        let current = &self.state.current;
        if self.state.fog.source == FogSource::Coordinate {
            vertex.fog_distance = current[Attribute::FogCoord].x;
        }
        self.render_mode.note_hit(vertex.position.z);
        self.state.raster_position =
            RasterPosition { vertex, index: current[Attribute::Index].x, is_valid: true };
    }
}
