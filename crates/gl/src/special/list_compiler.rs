//! Turning a display list's Begin/End blocks into meshes, once.
//!
//! A vertex takes each attribute's latest value. If that was set before the list is called, it is not
//! known yet. So an attribute must either be set before a mesh's first vertex, or not within the mesh at
//! all. Blocks that break this rule, or hold other commands, stay as they are.

use super::display_list::Command;
use crate::operation::assembly::Assembler;
use crate::operation::topology::Mode;
use crate::state::current::{AttributeSet, Current};
use crate::values::enums::GlEnum;
use crate::values::error::Result;

/// Blocks that follow each other, with only attributes between them.
#[derive(Default)]
struct Run {
    assembler: Assembler,
    current: Current,
    /// The attributes that it has set.
    known: AttributeSet,
}

impl Run {
    /// How many of the commands make up a next block that can join it.
    fn next_block(&self, commands: &[Command]) -> Option<usize> {
        let mut known = self.known;
        let mut has_vertices = self.assembler.vertex_count() > 0;
        let mut is_inside = false;
        for (index, command) in commands.iter().enumerate() {
            match *command {
                Command::Attribute(attribute, _) if known.contains(attribute) => {}
                Command::Attribute(attribute, _) if !has_vertices => known.insert(attribute),
                Command::Begin(mode)
                    if !is_inside && self.assembler.accepts(Mode::from_gl(mode)?) =>
                {
                    is_inside = true
                }
                Command::Vertex(_) if is_inside => has_vertices = true,
                Command::End if is_inside => return Some(index + 1),
                _ => return None,
            }
        }
        None
    }

    #[inline]
    fn add(&mut self, command: &Command) -> Result {
        match *command {
            Command::Attribute(attribute, value) => {
                self.known.insert(attribute);
                self.assembler.set_attribute(&mut self.current, attribute, value);
            }
            Command::Begin(mode) => {
                Mode::from_gl(mode).into_iter().for_each(|mode| self.assembler.begin(mode))
            }
            Command::Vertex(position) => self.assembler.vertex(&self.current, position)?,
            _ => self.assembler.end(),
        }
        Ok(())
    }
}

pub(super) fn merge_blocks(commands: Vec<Command>) -> Result<Vec<Command>> {
    let mut merged = Vec::new();
    let mut rest = commands.into_iter();
    while rest.len() > 0 {
        let mut run = Run::default();
        let before = rest.len();
        while let Some(length) = run.next_block(rest.as_slice()) {
            rest.as_slice()[..length].iter().try_for_each(|command| run.add(command))?;
            rest.nth(length - 1);
        }
        if rest.len() == before {
            // Up to the next place where a block could start, so that nothing is searched twice.
            let is_attribute = |command: &&Command| matches!(command, Command::Attribute(..));
            let kept = rest.as_slice().iter().take_while(is_attribute).count() + 1;
            merged.extend(rest.by_ref().take(kept));
            continue;
        }
        // The last values can go first, since the mesh reads only those that never changed.
        merged.extend(
            run.known
                .iter()
                .map(|attribute| Command::Attribute(attribute, run.current[attribute])),
        );
        match run.assembler.compile()? {
            Some(mesh) => merged.push(Command::Mesh(Box::new(mesh))),
            // It draws nothing, but is still an error within another block.
            None => merged.extend([Command::Begin(Mode::Points.to_gl()), Command::End]),
        }
    }
    merged.shrink_to_fit();
    Ok(merged)
}
