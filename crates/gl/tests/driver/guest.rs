//! The driver as a guest in a process: its threads, forks, floating-point modes and memory.

use std::time::Duration;
use std::{fs, mem, thread};

use edgewalk::SimdLevel;
use edgewalk_gl::gl::*;

use crate::golden::{SCENES, golden, picture};
use crate::scenes::{self, SIZE};
use crate::support::*;

fn draws_right(name: &str, scene: fn(), threads: Option<usize>) -> bool {
    let canvas = Canvas::on(SIZE, SimdLevel::Auto, threads);
    scene();
    picture(&canvas) == golden(name)
}

#[test]
fn threads_draw_side_by_side_with_a_context_each() {
    let threads = SCENES.iter().map(|&(name, scene)| {
        thread::spawn(move || (0..3).all(|_| draws_right(name, scene, Some(2))))
    });
    assert!(Vec::from_iter(threads).into_iter().all(|thread| thread.join().unwrap()));
}

#[test]
fn a_context_moves_to_another_thread_with_its_queued_draws() {
    let mut canvas = Canvas::new(SIZE);
    scenes::lighting();
    let moved = thread::spawn(move || {
        canvas.make_current();
        picture(&canvas)
    });
    assert!(moved.join().unwrap() == golden("lighting"));
}

#[test]
fn a_forked_child_draws_in_its_parents_context_and_in_its_own() {
    in_own_process(&[], || {
        let canvas = Canvas::on(SIZE, SimdLevel::Auto, Some(3));
        let redraws = || {
            scenes::lighting();
            picture(&canvas) == golden("lighting")
        };
        assert!(redraws());
        let mut status = -1;
        // SAFETY: no other thread of this process is at work, and the child ends without unwinding.
        unsafe {
            let child = libc::fork();
            if child == 0 {
                libc::alarm(60);
                let is_right = redraws() && draws_right("texgen", scenes::texgen, Some(3));
                drop(canvas);
                libc::_exit(i32::from(!is_right));
            }
            libc::waitpid(child, &mut status, 0);
        }
        assert!(status == 0 && redraws());
    });
}

/// The calls' arguments are constants, since this test's own arithmetic is in the program's mode too.
#[cfg(target_arch = "x86_64")]
#[test]
fn the_programs_floating_point_mode_changes_no_byte_and_is_kept() {
    use std::arch::asm;

    let swap_mode = |mode: u32| {
        let mut old = 0u32;
        // SAFETY: both point to four bytes, and no arithmetic of the test's runs in the new mode.
        unsafe {
            asm!("stmxcsr [{}]", "ldmxcsr [{}]", in(reg) &raw mut old, in(reg) &raw const mode)
        };
        old
    };
    // Each direction of rounding; flushing subnormals to zero; and a trap on every exception.
    for mode in [0x3F80, 0x5F80, 0x7F80, 0x9FC0, 0] {
        let canvas = Canvas::on(SIZE, SimdLevel::Auto, Some(2));
        gl!(glNewList(1, COMPILE));
        scenes::lighting();
        gl!(glEndList());
        let usual = swap_mode(mode);
        gl!(glCallList(1); glFinish());
        assert_eq!(swap_mode(usual), mode);
        assert!(picture(&canvas) == golden("lighting"), "{mode:#x}");
    }
}

/// A line of `status` for each of the driver's threads.
fn of_workers(field: &str) -> Vec<String> {
    let tasks = fs::read_dir("/proc/self/task").unwrap();
    let statuses =
        tasks.filter_map(|task| fs::read_to_string(task.ok()?.path().join("status")).ok());
    let value = |status: String| {
        Some(status.lines().find_map(|line| line.strip_prefix(field))?.trim().to_owned())
    };
    statuses.filter(|status| status.starts_with("Name:\tedgewalk-")).filter_map(value).collect()
}

/// Waits for something that a thread does by itself, and soon.
fn comes_true(condition: impl Fn() -> bool) -> bool {
    (0..200_000).any(|_| {
        thread::sleep(Duration::from_micros(200));
        condition()
    })
}

#[test]
fn workers_keep_to_the_affinity_sleep_when_idle_and_end_with_the_last_context() {
    in_own_process(&[], || {
        // SAFETY: the set is plain data, of the size that is given.
        let cpu = unsafe {
            let (cpu, mut set) = (libc::sched_getcpu(), mem::zeroed());
            libc::CPU_SET(cpu as usize, &mut set);
            assert_eq!(libc::sched_setaffinity(0, size_of_val(&set), &set), 0);
            cpu
        };
        let alone = Canvas::new(SIZE);
        alone.pixels();
        assert_eq!(of_workers("State:").len(), 0, "one CPU needs no worker");

        let canvas = Canvas::on(SIZE, SimdLevel::Auto, Some(2));
        canvas.pixels();
        assert!(comes_true(|| of_workers("State:") == ["S (sleeping)"; 2]));
        assert_eq!(of_workers("Cpus_allowed_list:"), [cpu.to_string(), cpu.to_string()]);
        drop(canvas);
        assert!(comes_true(|| of_workers("State:").is_empty()));
    });
}

fn heap_bytes() -> isize {
    let stats = crate::ALLOCATOR.stats();
    stats.bytes_allocated as isize - stats.bytes_deallocated as isize
}

/// Asserts that the last nine tenths of so many rounds add less than 64 KiB to the heap.
fn assert_memory_is_flat(rounds: usize, round: impl Fn(usize)) {
    let after = |range: std::ops::Range<usize>| {
        range.for_each(&round);
        heap_bytes()
    };
    let (early, late) = (after(0..rounds / 10), after(rounds / 10..rounds));
    assert!(late - early < 1 << 16, "from {early} to {late} bytes");
}

#[test]
fn memory_is_flat_over_ten_thousand_frames() {
    in_own_process(&[], || {
        let canvas = Canvas::new([16, 16]);
        assert_memory_is_flat(10_000, |frame| {
            let (list, mut texture, side) = (gl!(glGenLists(1)), 0, frame as i32 % 7 + 1);
            gl!(glGenTextures(1, &mut texture); glBindTexture(TEXTURE_2D, texture));
            define_texture([side; 2], |_, _| WHITE);
            gl! {
                glNewList(list, COMPILE); glRecti(0, 0, side, side); glEndList();
                glClear(COLOR_BUFFER_BIT | DEPTH_BUFFER_BIT);
                glEnable(TEXTURE_2D);
                glCallList(list);
                glDeleteLists(list, 1);
                glDeleteTextures(1, &texture);
            }
            assert_eq!(canvas.pixel(0, 0), WHITE);
        });
    });
}

#[test]
fn deleted_textures_do_not_pile_up_in_a_frame_that_never_ends() {
    in_own_process(&[], || {
        let _canvas = Canvas::new([4, 4]);
        for format in [RGBA, DEPTH_COMPONENT] {
            for _ in 0..100 {
                gl! {
                    glBindTexture(TEXTURE_2D, 1);
                    glTexImage2D(TEXTURE_2D, 0, format as i32, 1024, 1024, 0, format, FLOAT, offset(0));
                    glTexParameteri(TEXTURE_2D, TEXTURE_MIN_FILTER, NEAREST as i32);
                    glEnable(TEXTURE_2D);
                    glRecti(0, 0, 1, 1);
                    glDeleteTextures(1, &1);
                }
                assert!(heap_bytes() < 200 << 20);
            }
        }
    });
}

#[test]
fn memory_is_flat_over_a_thousand_contexts() {
    in_own_process(&[], || {
        assert_memory_is_flat(1000, |_| {
            let canvas = Canvas::on([160, 120], SimdLevel::Auto, Some(2));
            define_texture([16; 2], |_, _| WHITE);
            gl!(glEnable(TEXTURE_2D); glRecti(0, 0, 9, 9));
            assert_eq!(canvas.pixel(0, 0), WHITE);
            drop(canvas);
            assert!(comes_true(|| of_workers("State:").is_empty()));
        });
    });
}
