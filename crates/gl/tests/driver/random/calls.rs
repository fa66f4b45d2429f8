//! Turns any bytes into OpenGL calls whose pointers are valid. The fuzzer uses it too.
//!
//! A call is tame or wild. A tame one has small integers, so an arena is large enough for whatever it
//! addresses. A wild one has any integers, and its pointers are null or offsets into a buffer object.

use std::cell::RefCell;
use std::collections::HashMap;

use edgewalk_gl::c::commands::*;
use edgewalk_gl::c::signatures::{Kind, Pointee, SIGNATURES, Signature};
use edgewalk_gl::gl::*;

use super::arena::Arena;
use super::prelude::prelude;

/// Large enough to be drawn on several threads.
pub const SIZE: [i32; 2] = [150, 110];

const TAME_INTEGERS: [i64; 16] = [0, 0, 0, 1, 1, 1, 2, 2, 3, 4, 4, 6, 8, 10, 16, 33];
const WILD_INTEGERS: [i64; 10] = [
    -1,
    -33,
    -(1 << 31),
    (1 << 31) - 1,
    (1 << 31) - 9,
    1 << 30,
    1 << 16,
    16385,
    -(1 << 16),
    i64::MAX,
];
const WILD_REALS: [f64; 10] =
    [f64::NAN, f64::INFINITY, f64::NEG_INFINITY, 1e300, 3e38, -3e38, 1e-44, -0.0, 4e9, -70000.0];
/// A tame volume of four floats a texel, with as much skipped on each axis.
const ARENA_BYTES: usize = 66 * 66 * 66 * 16 * 2;

/// Given bytes, and after them as many more as are wanted from a generator.
pub struct Choices<'a> {
    bytes: &'a [u8],
    state: u64,
    generated: usize,
}

impl<'a> Choices<'a> {
    #[allow(dead_code, reason = "the fuzzer uses it")]
    pub fn given(bytes: &'a [u8]) -> Self {
        Self { bytes, state: 0, generated: 0 }
    }

    pub fn seeded(seed: u64, length: usize) -> Self {
        Self { bytes: &[], state: seed, generated: length }
    }

    fn is_spent(&self) -> bool {
        self.bytes.is_empty() && self.generated == 0
    }

    fn byte(&mut self) -> u8 {
        if let Some(&byte) = self.bytes.split_off_first() {
            return byte;
        }
        self.generated = self.generated.saturating_sub(1);
        self.state = self.state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (self.state >> 56) as u8
    }

    fn below(&mut self, end: usize) -> usize {
        let high = if end > 256 { self.byte() } else { 0 };
        usize::from(u16::from_be_bytes([high, self.byte()])) % end
    }

    fn one_in(&mut self, count: usize) -> bool {
        self.below(count) == count - 1
    }

    fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())]
    }

    /// One of the commands whose names hold one of these parts.
    fn command(&mut self, parts: &'static str) -> &'static Signature {
        thread_local! {
            static FOUND: RefCell<HashMap<&'static str, Vec<&'static Signature>>> = RefCell::default();
        }
        let find = || SIGNATURES.iter().filter(|command| has_any(command.name, parts)).collect();
        FOUND.with_borrow_mut(|found| self.pick(found.entry(parts).or_insert_with(find)))
    }

    fn constant(&mut self) -> u32 {
        self.pick(NAMES).0
    }

    fn integer(&mut self, is_wild: bool) -> i64 {
        self.pick(if is_wild { &WILD_INTEGERS[..] } else { &TAME_INTEGERS })
    }

    fn real(&mut self) -> f64 {
        match self.byte() {
            0..8 => self.pick(&WILD_REALS),
            8..48 => self.integer(false) as f64,
            byte => f64::from(byte - 48) / 90.0 - 1.1,
        }
    }
}

/// Where a sequence's pixels and vertices lie. What addresses the program's memory must stay tame.
#[derive(Clone, Copy, PartialEq)]
enum Memory {
    Program,
    BufferObjects,
}

struct Arenas {
    input: Arena,
    /// Indices, counts and names, which are all tame.
    small: Arena,
    pointers: Arena,
    output: Arena,
}

struct Player<'a> {
    choices: Choices<'a>,
    memory: Memory,
    arenas: &'a mut Arenas,
}

fn integer(name: u32) -> i32 {
    let mut value = 0;
    // SAFETY: each of the names here has one value.
    unsafe { glGetIntegerv(name, &mut value) };
    value
}

fn has_any(name: &str, parts: &str) -> bool {
    parts.split(' ').any(|part| name.contains(part))
}

/// The binding that makes a pointer an offset.
fn binding(command: &str, parameter: &str, kind: Kind) -> Option<u32> {
    let moves_pixels = has_any(command, "Image Pixels Bitmap PolygonStipple PixelMap");
    match kind {
        _ if parameter == "indices" => Some(ELEMENT_ARRAY_BUFFER_BINDING),
        Kind::Input(_) if has_any(command, "Pointer Interleaved") => Some(ARRAY_BUFFER_BINDING),
        Kind::Input(_) if moves_pixels => Some(PIXEL_UNPACK_BUFFER_BINDING),
        Kind::Output if moves_pixels => Some(PIXEL_PACK_BUFFER_BINDING),
        _ => None,
    }
}

impl Player<'_> {
    fn pointer(&mut self, command: &str, (name, kind): (&str, Kind), is_wild: bool) -> u64 {
        let Self { choices, arenas, .. } = self;
        let binding = binding(command, name, kind);
        let is_offset = binding.is_some_and(|binding| integer(binding) != 0);
        let small = arenas.small.fill([]);
        if kind == Kind::Input(Pointee::Pointer) && !is_wild {
            let each = if is_offset { choices.integer(false) as u64 } else { small };
            return arenas.pointers.fill([each.to_ne_bytes(); 64].into_iter().flatten());
        }
        if is_offset && kind != Kind::Input(Pointee::Pointer) {
            let is_wild = choices.one_in(8);
            return choices.integer(is_wild) as u64;
        }
        let needs_tame_state = binding.is_some() && name != "indices";
        if is_wild || (needs_tame_state && self.memory == Memory::BufferObjects) {
            return 0;
        }
        let is_symbolic = name.starts_with("param") && choices.one_in(2);
        let mut number = || if is_symbolic { choices.constant().into() } else { choices.real() };
        let count = if command.contains("Matrix") { 16 } else { 4 };
        match kind {
            Kind::Output => arenas.output.fill([]),
            _ if matches!(name, "indices" | "first" | "count" | "lists") => small,
            Kind::Input(Pointee::Float) => {
                arenas.input.fill((0..count).flat_map(|_| (number() as f32).to_ne_bytes()))
            }
            Kind::Input(Pointee::Double) => {
                arenas.input.fill((0..count).flat_map(|_| number().to_ne_bytes()))
            }
            Kind::Input(Pointee::Integer) => {
                arenas.input.fill((0..count).flat_map(|_| (number() as i32).to_ne_bytes()))
            }
            _ => arenas.input.fill([]),
        }
    }

    fn word(&mut self, command: &str, (name, kind): (&str, Kind), is_wild: bool) -> u64 {
        let choices = &mut self.choices;
        let is_stored_size = command.starts_with("glPixelStore");
        let is_symbolic =
            (name == "param" && !is_stored_size && choices.one_in(2)) || name == "internalformat";
        let is_extreme = is_wild && choices.one_in(3);
        match kind {
            Kind::Enum(_) | Kind::Bits if is_extreme => choices.integer(true) as u64,
            Kind::Enum(likely) if !likely.is_empty() && !choices.one_in(6) => {
                choices.pick(likely).into()
            }
            Kind::Enum(_) => choices.constant().into(),
            Kind::Bits => {
                choices.pick(&[1, 2, 3, 18, 0x100, 0x400, 0x4000, 0x4500, 0x4700, 0xF_FFFF])
            }
            Kind::Integer if is_symbolic => choices.constant().into(),
            Kind::Integer => choices.integer(is_extreme) as u64,
            Kind::Bytes if is_extreme => choices.pick(&[-1, i64::MAX, i64::MIN, 1 << 50]) as u64,
            Kind::Bytes => choices.integer(false) as u64 * 64,
            Kind::Real if is_symbolic => f64::from(choices.constant()).to_bits(),
            Kind::Real if is_stored_size => (choices.integer(is_extreme) as f64).to_bits(),
            Kind::Real => choices.real().to_bits(),
            Kind::Input(_) | Kind::Output => self.pointer(command, (name, kind), is_wild),
        }
    }

    /// Whether a call would be the program's fault: it would read beyond an arena, or never end.
    fn is_forbidden(&self, command: &str) -> bool {
        let has_any_index = self.memory == Memory::Program
            && command.contains("Elements")
            && integer(ELEMENT_ARRAY_BUFFER_BINDING) != 0;
        has_any_index || (command.starts_with("glCallList") && integer(LIST_INDEX) != 0)
    }

    fn call(&mut self, &Signature { name, parameters, call }: &Signature) {
        let addresses_by_state = has_any(name, "PixelStore DrawArrays ArrayElement Elements");
        let is_wild =
            self.choices.one_in(5) && !(addresses_by_state && self.memory == Memory::Program);
        let mut words =
            Vec::from_iter(parameters.iter().map(|&parameter| self.word(name, parameter, is_wild)));
        // Few constants are valid in any one place, so others are tried until the call is accepted.
        let mut retries =
            Choices::seeded(words.iter().fold(0, |sum, word| sum ^ (word & 0xFFF)), 0);
        for _ in 0..200 {
            // SAFETY: the pointers are valid, as the module's text explains.
            let error = unsafe {
                glGetError();
                call(&words);
                glGetError()
            };
            if error != INVALID_ENUM || words.is_empty() {
                break;
            }
            let index = retries.below(words.len());
            let (parameter, kind) = parameters[index];
            if matches!(kind, Kind::Enum(_)) || matches!(parameter, "param" | "internalformat") {
                std::mem::swap(&mut self.choices, &mut retries);
                words[index] = self.word(name, (parameter, kind), false);
                std::mem::swap(&mut self.choices, &mut retries);
            }
        }
    }

    fn call_one_of(&mut self, parts: &'static str) {
        let command = self.choices.command(parts);
        if !self.is_forbidden(command.name) {
            self.call(command);
        }
        // Within a block nearly every call is an error, and so are this player's own queries.
        if command.name == "glBegin" {
            // SAFETY: it takes no pointer.
            unsafe { glEnd() };
        }
    }

    fn block(&mut self) {
        // SAFETY: they take no pointers.
        unsafe {
            glBegin(self.choices.below(10) as u32);
            for _ in 0..self.choices.below(8) {
                let [x, y, z, w] = [(); 4].map(|()| self.choices.real());
                glColor4d(y, z, w, x + 0.5);
                glMultiTexCoord3d(TEXTURE0 + self.choices.below(3) as u32, 3.0 * w, x, y);
                if self.choices.one_in(4) {
                    let command = self.choices.command(
                        "glNormal3 glMaterial glEval glEdgeFlagv glFogCoordf glVertex4 glClear",
                    );
                    self.call(command);
                }
                glVertex3d(x, y, z);
            }
            glEnd();
        }
    }

    fn step(&mut self) {
        match self.choices.below(16) {
            0..3 => self.block(),
            3..5 => self.call_one_of("glEnable"),
            5 => self.call_one_of("glDraw glMultiDraw glCopyPixels glBlit glEvalMesh glBitmap"),
            6 => self.call_one_of("glTexParameter glTexEnv glTexGen glBind glActiveTexture"),
            7 => self.call_one_of("Image Pixel Framebuffer glPolygon glLine glPoint"),
            _ => self.call_one_of("gl"),
        }
    }
}

/// Plays a sequence in the current context, and finishes its picture.
pub fn play(mut choices: Choices) {
    thread_local! {
        /// They outlive each context, which may keep pointers into them.
        static ARENAS: RefCell<Arenas> = RefCell::new(Arenas {
            input: Arena::new(ARENA_BYTES),
            small: Arena::new(1),
            pointers: Arena::new(1),
            output: Arena::new(ARENA_BYTES),
        });
    }
    ARENAS.with_borrow_mut(|arenas| {
        arenas.input.fill(
            (0..4096).flat_map(|index| ((index * 37 % 101) as f32 / 50.0 - 1.0).to_ne_bytes()),
        );
        arenas.small.fill((0..64u32).flat_map(|index| (index * 7 % 12).to_le_bytes()));
        prelude();
        let memory = choices.pick(&[Memory::Program, Memory::BufferObjects]);
        let mut player = Player { choices, memory, arenas };
        while !player.choices.is_spent() {
            player.step();
        }
        // SAFETY: it takes no pointer.
        unsafe { glFinish() };
    });
}
