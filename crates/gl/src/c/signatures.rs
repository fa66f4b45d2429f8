//! Each command's parameters as data, so that a test or a fuzzer can call any of them.
//!
//! The table is a constant that the driver never uses, so it adds nothing to the shared library.

use super::commands::*;

/// What a pointer that is read points to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "they are C's types")]
pub enum Pointee {
    Float,
    Double,
    Integer,
    Pointer,
    Other,
}

/// The type of a parameter.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// With some of its valid values.
    Enum(&'static [u32]),
    /// A bit field.
    Bits,
    /// Any integer or boolean but a count of bytes.
    Integer,
    /// A size or an offset in a buffer object.
    Bytes,
    /// Its word holds the bits of an `f64`.
    Real,
    /// A pointer that is read.
    Input(Pointee),
    /// A pointer that is written through.
    Output,
}

/// One command.
pub struct Signature {
    /// With its `gl`.
    pub name: &'static str,
    /// Their names and types.
    pub parameters: &'static [(&'static str, Kind)],
    /// Takes a word for each parameter. Those that are pointers must be valid for the command.
    pub call: unsafe fn(&[u64]),
}

/// All commands.
#[allow(unused_variables, clippy::all, clippy::undocumented_unsafe_blocks, reason = "generated")]
pub const SIGNATURES: &[Signature] = include!(concat!(env!("OUT_DIR"), "/signatures.rs"));
