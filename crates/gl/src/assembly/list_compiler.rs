//! Turning a display list's Begin/End blocks into welded meshes, as the calls arrive.
//!
//! A vertex takes each attribute's latest value. If that was set before the list is called, it is not
//! known yet. So an attribute must either be set before a mesh's first vertex, or not within the mesh at
//! all. A block that breaks this rule, or holds other commands, is turned back into commands.

use std::mem::take;

use edgewalk::Mesh;
use edgewalk::glam::Vec4;
use edgewalk::registers::{PrimitiveList, Welder};

use super::assembler::Assembler;
use super::list::Command;
use super::topology::Mode;
use crate::limits;
use crate::state::current::{AttributeIndex, Current};
use crate::values::enums::GlEnum;
use crate::values::error::{Result, check_room, require};

/// A vertex, as the bits of its position and then of each known attribute.
type Record = [[u32; 4]];

/// Blocks that follow each other, with only attributes between them.
#[derive(Default)]
struct Run {
    vertices: Welder,
    primitives: PrimitiveList,
    has_blocks: bool,
}

pub(crate) struct ListCompiler<C> {
    commands: Vec<Command<C>>,
    /// The attributes that have been set since the last command that might change any.
    known: Vec<AttributeIndex>,
    /// The [`Record`] of the next vertex.
    next: Vec<[u32; 4]>,
    run: Run,
    /// The mode of a block whose End has not come yet, and the numbers of its vertices in the run.
    block: Option<Mode>,
    block_vertices: Vec<u32>,
}

impl<C> Default for ListCompiler<C> {
    fn default() -> Self {
        let (commands, known, run, block_vertices) = Default::default();
        Self { commands, known, next: vec![[0; 4]], run, block: None, block_vertices }
    }
}

fn value_of(bits: [u32; 4]) -> Vec4 {
    Vec4::from_array(bytemuck::cast(bits))
}

impl<C> ListCompiler<C> {
    #[inline(always)]
    pub(crate) fn add(&mut self, command: Command<C>) -> Result {
        match command {
            Command::Attribute(attribute, value) => self.set(attribute, value),
            Command::Vertex(position) if self.block.is_some() => {
                self.next[0] = bytemuck::cast(position.to_array());
                self.add_next_vertex()
            }
            Command::Begin(mode) if self.block.is_none() => match Mode::from_gl(mode) {
                Some(mode) => self.begin(mode),
                None => self.keep(command),
            },
            Command::End if self.block.is_some() => self.end(),
            _ => self.keep(command),
        }
    }

    pub(crate) fn finish(mut self) -> Result<Vec<Command<C>>> {
        self.flush()?;
        self.commands.shrink_to_fit();
        Ok(self.commands)
    }

    #[inline]
    fn set(&mut self, attribute: AttributeIndex, value: Vec4) -> Result {
        let place = self.known.iter().position(|&known| known == attribute);
        let place = place.map_or_else(|| self.make_known(attribute), Ok)?;
        self.next[1 + place] = bytemuck::cast(value.to_array());
        Ok(())
    }

    /// Returns its place among the known ones.
    #[cold]
    fn make_known(&mut self, attribute: AttributeIndex) -> Result<usize> {
        if !self.block_vertices.is_empty() {
            self.flush()?;
        } else if self.run.vertices.count() > 0 {
            self.emit_run()?;
        }
        self.known.push(attribute);
        self.next.push([0; 4]);
        Ok(self.known.len() - 1)
    }

    fn begin(&mut self, mode: Mode) -> Result {
        if self.run.has_blocks && self.run.primitives.kind != mode.kind() {
            self.emit_run()?;
        }
        self.block = Some(mode);
        Ok(())
    }

    fn add_next_vertex(&mut self) -> Result {
        let vertices = &mut self.block_vertices;
        if vertices.len() == vertices.capacity() {
            require!(
                vertices.len() < limits::COUNT,
                OutOfMemory,
                "these are too many vertices for one primitive"
            );
            check_room::<u32>(2 * vertices.len())?;
        }
        vertices.push(self.run.vertices.add(self.next.as_flattened())?);
        Ok(())
    }

    fn end(&mut self) -> Result {
        let Some(mode) = self.block else { return Ok(()) };
        let (indices, vertices) = (&self.run.primitives.indices, &mut self.block_vertices);
        if indices.len() + vertices.len() > indices.capacity() {
            check_room::<[u32; 4]>(2 * (indices.len() + vertices.len()))?;
        }
        mode.assemble(vertices.len(), |vertex| vertices[vertex], &mut self.run.primitives);
        vertices.clear();
        self.block = None;
        self.run.has_blocks = true;
        Ok(())
    }

    /// Stores a command as it is.
    fn keep(&mut self, command: Command<C>) -> Result {
        self.flush()?;
        self.emit(command)
    }

    /// Emits all that waits. No attribute is known afterwards.
    fn flush(&mut self) -> Result {
        let (block, block_vertices) = (self.block.take(), take(&mut self.block_vertices));
        let vertices = self.emit_run()?;
        if let Some(mode) = block {
            self.emit(Command::Begin(mode.to_gl()))?;
            for vertex in block_vertices {
                let record = vertices.record(vertex).as_chunks().0;
                self.emit_attributes(record)?;
                self.emit(Command::Vertex(value_of(record[0])))?;
            }
        }
        let next = take(&mut self.next);
        let emitted = self.emit_attributes(&next);
        self.next = next;
        self.next.truncate(1);
        self.known.clear();
        emitted
    }

    /// Emits the finished blocks as one mesh, and returns the run's vertices.
    fn emit_run(&mut self) -> Result<Welder> {
        let Run { vertices, primitives, has_blocks } = take(&mut self.run);
        if !primitives.indices.is_empty() {
            let (mut assembler, mut current) = (Assembler::default(), Current::default());
            assembler.begin(Mode::Points);
            for vertex in 0..vertices.count() as u32 {
                let record: &Record = vertices.record(vertex).as_chunks().0;
                for (&attribute, &bits) in self.known.iter().zip(&record[1..]) {
                    assembler.set_attribute(&mut current, attribute, value_of(bits));
                }
                assembler.vertex(&current, value_of(record[0]))?;
            }
            // The mesh has no array for an attribute that never changes, and takes its current value.
            self.emit_attributes(vertices.record(0).as_chunks().0)?;
            let mesh = Mesh::from_welded(assembler.copy_of_arrays(), primitives)?;
            self.emit(Command::Mesh(Box::new(mesh)))?;
        } else if has_blocks {
            // They draw nothing, but are still an error within another block.
            self.emit(Command::Begin(Mode::Points.to_gl()))?;
            self.emit(Command::End)?;
        }
        Ok(vertices)
    }

    fn emit_attributes(&mut self, record: &Record) -> Result {
        (0..self.known.len()).try_for_each(|place| {
            self.emit(Command::Attribute(self.known[place], value_of(record[1 + place])))
        })
    }

    fn emit(&mut self, command: Command<C>) -> Result {
        if self.commands.len() == self.commands.capacity() {
            check_room::<Command<C>>(2 * self.commands.len())?;
        }
        self.commands.push(command);
        Ok(())
    }
}
