//! Begin, End and the vertices between them (sections 2.6, 2.7 and 2.10).

use edgewalk::glam::Vec4;

use crate::assembly::list::Command;
use crate::assembly::topology::Mode;
use crate::capture;
use crate::context::Context;
use crate::objects::framebuffer::Purpose;
use crate::state::capability::Capability;
use crate::state::current::{Attribute, AttributeIndex};
use crate::values::enums::parse;
use crate::values::error::{Result, require};

/// A mesh with more vertices is drawn before the next block starts.
const MERGED_VERTICES: usize = 1 << 16;

impl Context {
    /// Every command that may not come between Begin and End starts with this. The blocks that wait are
    /// drawn, since the command may change their state.
    #[inline]
    pub(crate) fn leave_primitives(&mut self) -> Result {
        require!(
            !self.assembler.is_in_block(),
            InvalidOperation,
            "this command is not allowed between glBegin and glEnd"
        );
        if self.state.has(Capability::ColorMaterial) {
            let lighting = &mut self.state.lighting;
            for material in &mut lighting.materials[lighting.color_material_faces.sides()] {
                material.set_color(lighting.color_material, self.state.current[Attribute::Color]);
            }
        }
        if self.assembler.vertex_count() == 0 { Ok(()) } else { self.draw_blocks() }
    }

    fn draw_blocks(&mut self) -> Result {
        self.assembler.finish()?.map_or(Ok(()), |(mesh, changes)| self.draw_mesh(&mesh, &changes))
    }

    #[inline]
    pub(crate) fn begin(&mut self, mode: u32) -> Result {
        if self.compile(|| Command::Begin(mode))? { self.begin_block(parse(mode)?) } else { Ok(()) }
    }

    #[inline]
    pub(crate) fn end(&mut self) -> Result {
        if self.compile(|| Command::End)? { self.end_block() } else { Ok(()) }
    }

    #[inline(always)]
    pub(crate) fn attribute(&mut self, attribute: AttributeIndex, value: Vec4) -> Result {
        if self.compile(|| Command::Attribute(attribute, value))? {
            self.set_attribute(attribute, value);
        }
        Ok(())
    }

    #[inline(always)]
    pub(crate) fn vertex(&mut self, position: Vec4) -> Result {
        if self.compile(|| Command::Vertex(position))? { self.add_vertex(position) } else { Ok(()) }
    }

    #[inline]
    pub(crate) fn begin_block(&mut self, mode: Mode) -> Result {
        require!(!self.assembler.is_in_block(), InvalidOperation, "glBegin cannot be nested");
        if !self.assembler.accepts(mode) || self.assembler.vertex_count() > MERGED_VERTICES {
            self.draw_blocks()?;
        }
        // A drawable is always complete.
        if self.assembler.vertex_count() == 0 && self.drawable(Purpose::Draw).is_none() {
            self.target(Purpose::Draw)?;
        }
        self.assembler.begin(mode);
        if capture::is_recording() {
            self.assembler.note_call(self.call());
        }
        Ok(())
    }

    #[inline]
    pub(crate) fn end_block(&mut self) -> Result {
        require!(self.assembler.is_in_block(), InvalidOperation, "glEnd needs a glBegin before it");
        self.assembler.end();
        Ok(())
    }

    #[inline(always)]
    pub(crate) fn set_attribute(&mut self, attribute: AttributeIndex, value: Vec4) {
        self.assembler.set_attribute(&mut self.state.current, attribute, value);
    }

    #[inline(always)]
    pub(crate) fn add_vertex(&mut self, position: Vec4) -> Result {
        self.assembler.vertex(&self.state.current, position)
    }

    pub(crate) fn rect(&mut self, [left, bottom]: [f64; 2], [right, top]: [f64; 2]) -> Result {
        self.begin_block(Mode::Polygon)?;
        let corners = [[left, bottom], [right, bottom], [right, top], [left, top]];
        let added = corners
            .into_iter()
            .try_for_each(|[x, y]| self.add_vertex(Vec4::new(x as f32, y as f32, 0.0, 1.0)));
        self.end_block().and(added)
    }
}
