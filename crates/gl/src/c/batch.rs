//! Batching the calls of immediate mode.
//!
//! A program may give a million vertices in a frame, one call each. Locking the context and guarding
//! against panics would cost several times the call itself. So these calls are only noted, and run
//! together when the context is next locked. They return nothing, so a program cannot tell, unless it
//! listens for errors: then nothing is batched. Nor is anything while a capture numbers the calls.

use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicU64, AtomicUsize};

use edgewalk::glam::Vec4;

use crate::context::Context;
use crate::state::current::AttributeIndex;
use crate::values::error::Result;

/// A call that can wait.
#[derive(Clone, Copy)]
pub(super) enum Batched {
    Vertex(Vec4),
    Attribute(AttributeIndex, Vec4),
    /// The mode is checked when it runs.
    Begin(u32),
    End,
}

impl Batched {
    #[inline(always)]
    pub(super) fn run(self, context: &mut Context) -> Result {
        match self {
            Self::Vertex(position) => context.vertex(position),
            Self::Attribute(attribute, value) => context.attribute(attribute, value),
            Self::Begin(mode) => context.begin(mode),
            Self::End => context.end(),
        }
    }
}

/// A call as atomics. They cost no more than plain stores, and keep a program sound that wrongly uses
/// one context from two threads at once.
#[derive(Default)]
struct Slot {
    /// One of the three below, or an attribute's number.
    opcode: AtomicU32,
    operands: [AtomicU64; 2],
}

impl Slot {
    const VERTEX: u32 = u32::MAX;
    const BEGIN: u32 = u32::MAX - 1;
    const END: u32 = u32::MAX - 2;

    #[inline(always)]
    fn store(&self, call: Batched) {
        let (opcode, [low, high]) = match call {
            Batched::Vertex(position) => (Self::VERTEX, bytemuck::cast(position.to_array())),
            Batched::Attribute(attribute, value) => {
                (attribute.0.into(), bytemuck::cast(value.to_array()))
            }
            Batched::Begin(mode) => (Self::BEGIN, [mode.into(), 0]),
            Batched::End => (Self::END, [0; 2]),
        };
        self.opcode.store(opcode, Relaxed);
        self.operands[0].store(low, Relaxed);
        self.operands[1].store(high, Relaxed);
    }

    #[inline(always)]
    fn load(&self) -> Batched {
        let operands = [self.operands[0].load(Relaxed), self.operands[1].load(Relaxed)];
        let vector = Vec4::from_array(bytemuck::cast(operands));
        match self.opcode.load(Relaxed) {
            Self::VERTEX => Batched::Vertex(vector),
            Self::BEGIN => Batched::Begin(operands[0] as u32),
            Self::END => Batched::End,
            number => Batched::Attribute(AttributeIndex(number as u8), vector),
        }
    }
}

pub(super) struct Batch {
    is_open: AtomicBool,
    length: AtomicUsize,
    /// Few enough to stay in the L1 cache.
    slots: [Slot; 512],
}

impl Default for Batch {
    fn default() -> Self {
        let slots = std::array::from_fn(|_| Slot::default());
        Self { is_open: AtomicBool::new(false), length: AtomicUsize::new(0), slots }
    }
}

impl Batch {
    pub(super) fn set_open(&self, is_open: bool) {
        self.is_open.store(is_open, Relaxed);
    }

    /// Returns whether it was open, and had room.
    #[inline(always)]
    pub(super) fn push(&self, call: Batched) -> bool {
        let length = self.length.load(Relaxed);
        let slot = self.slots.get(length).filter(|_| self.is_open.load(Relaxed));
        if let Some(slot) = slot {
            slot.store(call);
            self.length.store(length + 1, Release);
        }
        slot.is_some()
    }

    /// Runs the calls in order, and records their errors.
    #[inline]
    pub(super) fn drain(&self, context: &mut Context) {
        let length = self.length.load(Acquire);
        self.length.store(0, Relaxed);
        for slot in &self.slots[..length] {
            if let Err(error) = slot.load().run(context) {
                context.record_error(error, &|| "a batched call".into());
            }
        }
    }
}
