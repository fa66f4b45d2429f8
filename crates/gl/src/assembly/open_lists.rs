//! The display list that is being compiled, and those that are running.

use super::list_compiler::ListCompiler;
use crate::gl;
use crate::values::enums::{GlEnum, declare_gl_enum};

declare_gl_enum!(ListMode, "a list mode" { COMPILE => Compile, COMPILE_AND_EXECUTE => CompileAndExecute });

pub(crate) struct OpenList<C> {
    pub(crate) name: u32,
    pub(crate) mode: ListMode,
    pub(crate) compiler: ListCompiler<C>,
}

pub(crate) struct Lists<C> {
    pub(crate) open: Option<OpenList<C>>,
    /// The lists that are running, one within another.
    pub(crate) running: Vec<u32>,
    /// The name of the innermost's command.
    pub(crate) command: &'static str,
}

impl<C> Default for Lists<C> {
    fn default() -> Self {
        Self { open: None, running: Vec::new(), command: "" }
    }
}

impl<C> Lists<C> {
    pub(crate) fn is_compiling(&self) -> bool {
        self.open.is_some()
    }

    /// The lists that are running, and if there are any, the name of the innermost's command.
    pub(crate) fn running(&self) -> (&[u32], Option<&'static str>) {
        (&self.running, self.running.first().map(|_| self.command))
    }

    /// The name and the mode of the list that is being compiled, or zeros.
    pub(crate) fn open_list(&self) -> [u32; 2] {
        self.open.as_ref().map_or([0; 2], |open| [open.name, open.mode.to_gl()])
    }
}
