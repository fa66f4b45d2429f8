//! The cost of immediate mode against Mesa's llvmpipe: `cargo bench --bench calls`.
//!
//! Both drivers are loaded as a program would load them, and take turns. `EDGEWALK_THREADS` and
//! `LP_NUM_THREADS` set their threads.
#![cfg_attr(not(target_os = "linux"), no_main)]
#![cfg(target_os = "linux")]
#![allow(unsafe_code, reason = "it calls C libraries")]

use std::ffi::{CStr, CString, c_char, c_void};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::time::Instant;
use std::{env, mem, ptr};

use edgewalk_gl::gl::*;

const SIDE: i32 = 512;
const ROUNDS: usize = 15;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;
type Call3 = extern "C" fn(f32, f32, f32);

/// A library with a current context. Each has its own, so both can be current at once.
struct Driver {
    begin: extern "C" fn(u32),
    end: extern "C" fn(),
    vertex: Call3,
    color: Call3,
    normal: Call3,
    translate: Call3,
    load_identity: extern "C" fn(),
    enable: extern "C" fn(u32),
    disable: extern "C" fn(u32),
    clear: extern "C" fn(u32),
    finish: extern "C" fn(),
    pixels: Vec<[u8; 4]>,
}

/// # Safety
/// `F` must be the function's type.
unsafe fn cast<F>(address: *mut c_void) -> F {
    assert!(!address.is_null(), "a function is missing");
    // SAFETY: the caller's.
    unsafe { mem::transmute_copy(&address) }
}

impl Driver {
    fn load(path: &Path) -> Result<Self> {
        let name = CString::new(path.as_os_str().as_bytes())?;
        let mut pixels = vec![[0; 4]; (SIDE * SIDE) as usize];
        // SAFETY: the types are those of OSMesa's and OpenGL's headers, and `pixels` is never resized.
        unsafe {
            let library = libc::dlopen(name.as_ptr(), libc::RTLD_NOW);
            if library.is_null() {
                return Err(format!("cannot load {}", path.display()).into());
            }
            let look_up: extern "C" fn(*const c_char) -> *mut c_void =
                cast(libc::dlsym(library, c"OSMesaGetProcAddress".as_ptr()));
            let find = |name: &CStr| look_up(name.as_ptr());
            let create: extern "C" fn(u32, *mut c_void) -> *mut c_void =
                cast(find(c"OSMesaCreateContext"));
            let make_current: extern "C" fn(*mut c_void, *mut [u8; 4], u32, i32, i32) -> u8 =
                cast(find(c"OSMesaMakeCurrent"));
            if make_current(
                create(RGBA, ptr::null_mut()),
                pixels.as_mut_ptr(),
                UNSIGNED_BYTE,
                SIDE,
                SIDE,
            ) == 0
            {
                return Err(format!("{} gave no context", path.display()).into());
            }
            Ok(Self {
                begin: cast(find(c"glBegin")),
                end: cast(find(c"glEnd")),
                vertex: cast(find(c"glVertex3f")),
                color: cast(find(c"glColor3f")),
                normal: cast(find(c"glNormal3f")),
                translate: cast(find(c"glTranslatef")),
                load_identity: cast(find(c"glLoadIdentity")),
                enable: cast(find(c"glEnable")),
                disable: cast(find(c"glDisable")),
                clear: cast(find(c"glClear")),
                finish: cast(find(c"glFinish")),
                pixels,
            })
        }
    }

    /// The milliseconds of one frame of triangles, each about a pixel across.
    fn time(&self, workload: Workload, vertices: u32) -> f64 {
        const PER_ROW: u32 = 577;
        let start = Instant::now();
        (self.color)(1.0, 1.0, 1.0);
        (self.load_identity)();
        (self.enable)(LIGHT0);
        (if workload == Workload::Normals { self.enable } else { self.disable })(LIGHTING);
        (self.clear)(COLOR_BUFFER_BIT);
        let size = if workload == Workload::Degenerate { 0.0 } else { 0.004 };
        let triangles = vertices / 3;
        let per_block =
            if matches!(workload, Workload::Blocks | Workload::Draws) { 1 } else { triangles };
        for first in (0..triangles).step_by(per_block as usize) {
            if workload == Workload::Draws {
                (self.translate)(0.0, 0.0, 1e-6);
            }
            (self.begin)(TRIANGLES);
            for number in first..first + per_block {
                let [x, y] = [number % PER_ROW, number / PER_ROW]
                    .map(|at| at as f32 * (2.0 / PER_ROW as f32) - 1.0);
                for [x, y] in [[x, y], [x + size, y], [x, y + size]] {
                    match workload {
                        Workload::Colors => (self.color)(x, y, 1.0),
                        Workload::Normals => (self.normal)(x, y, 1.0),
                        _ => {}
                    }
                    (self.vertex)(x, y, 0.0);
                }
            }
            (self.end)();
        }
        (self.finish)();
        start.elapsed().as_secs_f64() * 1e3
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Workload {
    Positions,
    Colors,
    Normals,
    Degenerate,
    Blocks,
    Draws,
}

const WORKLOADS: [(Workload, &str); 6] = [
    (Workload::Positions, "Positions alone"),
    (Workload::Colors, "A colour for each vertex"),
    (Workload::Normals, "A normal for each vertex, lit"),
    (Workload::Degenerate, "Triangles with no area"),
    (Workload::Blocks, "`glBegin` for each triangle"),
    (Workload::Draws, "`glTranslate` and `glBegin` for each triangle"),
];

/// The share of the pixels that differ by more than 8 levels.
fn mismatch(ours: &Driver, mesa: &Driver) -> f64 {
    let differs = |(a, b): &(&[u8; 4], &[u8; 4])| a.iter().zip(*b).any(|(a, b)| a.abs_diff(*b) > 8);
    ours.pixels.iter().zip(&mesa.pixels).filter(differs).count() as f64 / ours.pixels.len() as f64
}

fn median(mut values: [f64; ROUNDS]) -> f64 {
    values.sort_by(f64::total_cmp);
    values[ROUNDS / 2]
}

fn main() -> Result<()> {
    let ours = Driver::load(&env::current_exe()?.with_file_name("libedgewalk_gl.so"))?;
    let mesa = Driver::load("libOSMesa.so.8".as_ref())?;
    println!("| A million vertices | edgewalk, ms | llvmpipe, ms | Ratio | Against 100,000 |");
    println!("|---|--:|--:|--:|--:|");
    for (workload, name) in WORKLOADS {
        let runs = [(&ours, 100_000), (&ours, 1_000_000), (&mesa, 1_000_000)];
        let rounds =
            [(); ROUNDS].map(|()| runs.map(|(driver, count)| driver.time(workload, count)));
        if mismatch(&ours, &mesa) > 0.02 {
            return Err(format!("the pictures differ: {name}").into());
        }
        let [time, peer] = [1, 2].map(|run| median(rounds.map(|round| round[run])));
        let ratio = median(rounds.map(|[_, time, peer]| peer / time));
        let growth = median(rounds.map(|[few, time, _]| time / few));
        println!("| {name} | {time:.0} | {peer:.0} | {ratio:.2}x | {growth:.1}x |");
    }
    Ok(())
}
