//! A context to test in, on this driver or on Mesa.

use std::cell::Cell;
use std::ffi::{CString, c_char, c_void};
use std::process::{Command, Output};
use std::sync::{Mutex, PoisonError};
use std::{env, mem, ptr, thread};

use edgewalk::SimdLevel;
use edgewalk_gl::c::osmesa::*;
use edgewalk_gl::gl::*;

pub type Loader = unsafe extern "C" fn(*const c_char) -> *const c_void;

thread_local! {
    /// Where this thread's calls go.
    pub static LOADER: Cell<Loader> = const { Cell::new(OSMesaGetProcAddress) };
}

/// The function of this name, which has the type of `ours`.
pub fn resolve<F>(_ours: F, name: &str) -> F {
    let text = CString::new(name).unwrap();
    // SAFETY: it is a C string.
    let address = unsafe { LOADER.get()(text.as_ptr()) };
    assert!(!address.is_null(), "{name}");
    // SAFETY: every library gives the function the same signature.
    unsafe { mem::transmute_copy(&address) }
}

/// Calls functions in turn, as a program does that has loaded them. It gives the last one's result.
macro_rules! gl {
    (@inferred $argument:expr) => { _ };
    ($($name:ident($($argument:expr),*));+ $(;)?) => {{
        #[allow(unused_imports)]
        use edgewalk_gl::c::{commands::*, osmesa::*};
        $({
            let ours: unsafe extern "C" fn($(gl!(@inferred $argument)),*) -> _ = $name;
            // SAFETY: each test passes pointers that are valid for its call.
            #[allow(unused_unsafe)]
            unsafe { $crate::support::resolve(ours, stringify!($name))($($argument),*) }
        });+
    }};
}

pub fn data<T>(values: &[T]) -> *const c_void {
    values.as_ptr().cast()
}

pub fn room<T>(values: &mut [T]) -> *mut c_void {
    values.as_mut_ptr().cast()
}

/// Into a buffer object.
pub fn offset(bytes: usize) -> *mut c_void {
    ptr::without_provenance_mut(bytes)
}

pub type Pixel = [u8; 4];

pub const BLACK: Pixel = [0; 4];
pub const WHITE: Pixel = [255; 4];

/// A current OSMesa context with depth, stencil and accumulation buffers. Coordinates count pixels.
pub struct Canvas {
    pub handle: usize,
    pub size: [i32; 2],
    pub buffer: Vec<Pixel>,
}

/// A context reads its settings from the environment as it is made.
static ENVIRONMENT: Mutex<()> = Mutex::new(());

impl Canvas {
    pub fn new(size: [i32; 2]) -> Self {
        Self::on(size, SimdLevel::Auto, None)
    }

    pub fn on(size: [i32; 2], simd: SimdLevel, threads: Option<usize>) -> Self {
        let _lock = ENVIRONMENT.lock().unwrap_or_else(PoisonError::into_inner);
        // SAFETY: the other threads read the environment only through the standard library, which locks it.
        unsafe {
            env::set_var("EDGEWALK_SIMD", simd.to_string());
            env::set_var(
                "EDGEWALK_THREADS",
                threads.map(|count| count.to_string()).unwrap_or_default(),
            );
        }
        Self::sharing(size, 0)
    }

    pub fn sharing(size: [i32; 2], other: usize) -> Self {
        let handle = gl!(OSMesaCreateContextExt(RGBA, 24, 8, 16, other));
        let mut canvas = Self { handle, size, buffer: vec![BLACK; (size[0] * size[1]) as usize] };
        canvas.make_current();
        gl!(glClear(COLOR_BUFFER_BIT | DEPTH_BUFFER_BIT | STENCIL_BUFFER_BIT));
        project_pixels(size);
        canvas
    }

    pub fn make_current(&mut self) {
        let ([width, height], buffer) = (self.size, room(&mut self.buffer));
        assert_eq!(gl!(OSMesaMakeCurrent(self.handle, buffer, UNSIGNED_BYTE, width, height)), 1);
    }

    /// Bottom row first. There must have been no error.
    #[track_caller]
    pub fn pixels(&self) -> Vec<Pixel> {
        let ([width, height], mut pixels) = (self.size, vec![BLACK; self.buffer.len()]);
        gl!(glReadPixels(0, 0, width, height, RGBA, UNSIGNED_BYTE, room(&mut pixels)));
        assert_eq!(gl!(glGetError()), NO_ERROR);
        pixels
    }

    #[track_caller]
    pub fn pixel(&self, x: i32, y: i32) -> Pixel {
        self.pixels()[(y * self.size[0] + x) as usize]
    }

    /// Top row first, with `#` for each pixel that has some red.
    #[track_caller]
    pub fn grid(&self) -> Vec<String> {
        let text =
            |row: &[Pixel]| row.iter().map(|pixel| if pixel[0] > 0 { '#' } else { '.' }).collect();
        self.pixels().chunks(self.size[0] as usize).rev().map(text).collect()
    }
}

impl Drop for Canvas {
    fn drop(&mut self) {
        gl!(OSMesaDestroyContext(self.handle));
    }
}

pub fn project_pixels([width, height]: [i32; 2]) {
    gl! {
        glMatrixMode(PROJECTION);
        glLoadIdentity();
        glOrtho(0.0, width.into(), 0.0, height.into(), -1.0, 1.0);
        glMatrixMode(MODELVIEW);
        glLoadIdentity();
    }
}

pub fn enable(capabilities: &[u32]) {
    capabilities.iter().for_each(|&capability| gl!(glEnable(capability)));
}

pub fn primitives(mode: u32, vertices: &[[f32; 2]]) {
    gl!(glBegin(mode));
    vertices.iter().for_each(|vertex| gl!(glVertex2fv(vertex.as_ptr())));
    gl!(glEnd());
}

pub fn integer(name: u32) -> i32 {
    let mut value = -1;
    gl!(glGetIntegerv(name, &mut value));
    value
}

pub fn floats<const N: usize>(name: u32) -> [f32; N] {
    let mut values = [f32::NAN; N];
    gl!(glGetFloatv(name, values.as_mut_ptr()));
    values
}

pub fn set_texture(target: u32, parameters: &[(u32, u32)]) {
    parameters.iter().for_each(|&(name, value)| gl!(glTexParameteri(target, name, value as i32)));
}

/// Defines the bound flat texture, with no filtering.
pub fn define_texture([width, height]: [i32; 2], texel: impl Fn(i32, i32) -> Pixel) {
    let texels =
        Vec::from_iter((0..width * height).map(|index| texel(index % width, index / width)));
    gl!(glTexImage2D(
        TEXTURE_2D,
        0,
        RGBA8 as i32,
        width,
        height,
        0,
        RGBA,
        UNSIGNED_BYTE,
        data(&texels)
    ));
    set_texture(TEXTURE_2D, &[(TEXTURE_MIN_FILTER, NEAREST), (TEXTURE_MAG_FILTER, NEAREST)]);
}

pub fn bind_new_framebuffer() -> u32 {
    let mut name = 0;
    gl!(glGenFramebuffers(1, &mut name); glBindFramebuffer(FRAMEBUFFER, name));
    name
}

/// Gives the bound framebuffer a new renderbuffer.
pub fn attach(attachment: u32, format: u32, samples: i32, [width, height]: [i32; 2]) {
    let mut name = 0;
    gl! {
        glGenRenderbuffers(1, &mut name);
        glBindRenderbuffer(RENDERBUFFER, name);
        glRenderbufferStorageMultisample(RENDERBUFFER, samples, format, width, height);
        glFramebufferRenderbuffer(FRAMEBUFFER, attachment, RENDERBUFFER, name);
    }
}

/// Runs the calling test again in a process of its own, where `body` is all that it does. Only the parent gets a result.
pub fn in_own_process(variables: &[(&str, &str)], body: impl FnOnce()) -> Option<Output> {
    const MARK: &str = "EDGEWALK_TEST_CHILD";
    if env::var_os(MARK).is_some() {
        body();
        return None;
    }
    let output = Command::new(env::current_exe().unwrap())
        .args(["--exact", "--nocapture", "--include-ignored", thread::current().name().unwrap()])
        .env_clear()
        .env(MARK, "1")
        .envs(variables.iter().copied())
        .output()
        .unwrap();
    let has_run = String::from_utf8_lossy(&output.stdout).contains("1 passed");
    assert!(has_run, "{}\n{}", output.status, String::from_utf8_lossy(&output.stderr));
    Some(output)
}
