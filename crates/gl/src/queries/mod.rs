//! Chapter 6, state and state requests: enables, `glGet`, and the attribute stacks.

pub(crate) mod attribute_stack;
mod enable;
mod get;
