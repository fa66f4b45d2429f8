//! What a display list stores. `C` is the context that runs it.

use edgewalk::Mesh;
use edgewalk::glam::Vec4;

use crate::state::current::AttributeIndex;
use crate::values::error::Result;

type Run<C> = dyn Fn(&mut C) -> Result + Send + Sync;

/// Any other command, and its name.
pub(crate) struct Call<Run: ?Sized> {
    pub(crate) name: &'static str,
    pub(crate) run: Run,
}

pub(crate) enum Command<C> {
    /// The mode is checked when it runs.
    Begin(u32),
    End,
    Attribute(AttributeIndex, Vec4),
    Vertex(Vec4),
    /// Whole Begin/End blocks.
    Mesh(Box<Mesh>),
    Call(Box<Call<Run<C>>>),
}

impl<C> Command<C> {
    /// The function that it was compiled from. Setting an attribute draws nothing, and cannot fail.
    pub(crate) fn name(&self) -> &'static str {
        match self {
            Self::Begin(_) | Self::Mesh(_) => "glBegin",
            Self::End => "glEnd",
            Self::Attribute(..) | Self::Vertex(_) => "glVertex",
            Self::Call(call) => call.name,
        }
    }
}

pub(crate) type DisplayList<C> = Vec<Command<C>>;
