//! Display lists (section 5.4). A command is stored as a closure that holds its arguments.

use std::sync::Arc;

use crate::assembly::assembler::BlockChanges;
use crate::assembly::list::{Call, Command};
use crate::assembly::list_compiler::ListCompiler;
use crate::assembly::open_lists::{ListMode, OpenList};
use crate::context::Context;
use crate::ffi::pointer::In;
use crate::values::enums::{GlEnum, parse};
use crate::values::error::{Error, Result, check_room, error, not_negative, require};
use crate::values::scalar::{Scalar, ScalarType, element, with_type};
use crate::{gl, limits};

impl Context {
    /// Stores a command if a list is open. Returns whether it is to run now.
    #[inline(always)]
    pub(crate) fn compile(&mut self, command: impl FnOnce() -> Command<Self>) -> Result<bool> {
        let Some(open) = &mut self.lists.open else { return Ok(true) };
        open.compiler.add(command())?;
        Ok(open.mode == ListMode::CompileAndExecute)
    }

    /// Runs a command, or stores it, or both.
    #[inline]
    pub(crate) fn listed(
        &mut self,
        run: impl Fn(&mut Self) -> Result + Send + Sync + 'static,
    ) -> Result {
        let name = self.command;
        let is_executed =
            self.lists.open.as_ref().is_none_or(|open| open.mode == ListMode::CompileAndExecute);
        let result = if is_executed { run(self) } else { Ok(()) };
        self.compile(|| Command::Call(Box::new(Call { name, run })))?;
        result
    }

    /// The same for a command whose `operands` have been read from the program's memory. An error in them
    /// waits until the command runs, which it may not do between Begin and End.
    pub(crate) fn listed_with<T: Send + Sync + 'static>(
        &mut self,
        operands: Result<T>,
        run: impl Fn(&mut Self, &T) -> Result + Send + Sync + 'static,
    ) -> Result {
        self.listed(move |context| {
            context.leave_primitives()?;
            run(context, operands.as_ref().map_err(|error| *error)?)
        })
    }

    pub(crate) fn new_list(&mut self, name: u32, mode: ListMode) -> Result {
        require!(name != 0, InvalidValue, "0 is not a list's name");
        require!(!self.lists.is_compiling(), InvalidOperation, "a list is being compiled already");
        self.lists.open = Some(OpenList { name, mode, compiler: ListCompiler::default() });
        Ok(())
    }

    pub(crate) fn end_list(&mut self) -> Result {
        let open =
            self.lists.open.take().ok_or(error!(InvalidOperation, "no list is being compiled"))?;
        self.shared.lists.set(open.name, Arc::new(open.compiler.finish()?));
        Ok(())
    }

    /// A list that does not exist, or lies too deep, is skipped. An error stops only its own command.
    pub(crate) fn call_list(&mut self, name: u32) {
        let Some(list) =
            self.shared.lists.get(name).filter(|_| self.lists.running.len() < limits::STACK_DEPTH)
        else {
            return;
        };
        self.lists.running.push(name);
        for command in list.iter() {
            self.lists.command = command.name();
            let result = match command {
                Command::Begin(mode) => parse(*mode).and_then(|mode| self.begin_block(mode)),
                Command::End => self.end_block(),
                Command::Attribute(attribute, value) => {
                    self.set_attribute(*attribute, *value);
                    continue;
                }
                Command::Vertex(position) => self.add_vertex(*position),
                Command::Mesh(mesh) => {
                    self.leave_primitives().and_then(|()| self.draw_mesh(mesh, BlockChanges::NONE))
                }
                Command::Call(call) => (call.run)(self),
            };
            if let Err(error) = result {
                self.record_error(error, &|| format!("{}, in display list {name}", command.name()));
            }
        }
        self.lists.running.pop();
    }

    pub(crate) fn call_lists(&mut self, count: i32, kind: u32, offsets: In<u8>) -> Result {
        let offsets = read_offsets(count, kind, offsets);
        self.listed(move |context| {
            let base = context.state.list_base;
            offsets
                .as_ref()
                .map_err(|error| *error)?
                .iter()
                .for_each(|&offset| context.call_list(base.wrapping_add(offset)));
            Ok(())
        })
    }

    pub(crate) fn list_base(&mut self, base: u32) {
        self.state.list_base = base;
    }

    pub(crate) fn gen_lists(&mut self, count: i32) -> Result<u32> {
        match not_negative(count)? {
            0 => Ok(0),
            count => self.shared.lists.reserve(count, Some(Arc::default())),
        }
    }

    pub(crate) fn is_list(&mut self, name: u32) -> bool {
        self.shared.lists.get(name).is_some()
    }

    pub(crate) fn delete_lists(&mut self, first: u32, count: i32) -> Result {
        self.shared.lists.remove_range(first, not_negative(count)?);
        Ok(())
    }
}

fn read_offsets(count: i32, kind: u32, offsets: In<u8>) -> Result<Vec<u32>> {
    let scalar = ScalarType::from_gl(kind).filter(|&kind| kind != ScalarType::F64);
    let width = match (kind, scalar) {
        (_, Some(scalar)) => scalar.bytes(),
        (gl::_2_BYTES..=gl::_4_BYTES, _) => (kind - gl::_2_BYTES) as usize + 2,
        _ => return Err(Error::is_not(kind, "a type of list offsets")),
    };
    let count: usize = not_negative(count)?;
    check_room::<u32>(count)?;
    let offset = |bytes: &[u8]| match scalar {
        Some(scalar) => with_type!(scalar, |T| element::<T>(bytes, 0).number()) as i64 as u32,
        None => bytes.iter().fold(0, |offset, &byte| offset << 8 | u32::from(byte)),
    };
    Ok(offsets.bytes(count * width).unwrap_or_default().chunks_exact(width).map(offset).collect())
}
