//! Each shortcut leaves the same bytes as the plain path, which these tests reach by an equivalent
//! sequence of calls that the shortcut does not cover.

mod batching;
mod deferred_depths;
mod lists;
mod output;
mod residence;
mod samples;
mod shared_faces;

use std::collections::BTreeSet;

use edgewalk_gl::gl::*;

use crate::support::*;

const SIZE: [i32; 2] = [64, 48];

/// From 0 to 1, and unrelated for different seeds.
fn noise(seed: u32) -> f32 {
    let mixed = (seed + 1).wrapping_mul(0x9E37_79B9);
    ((mixed ^ mixed >> 15).wrapping_mul(0x85EB_CA6B) >> 8) as f32 / (1 << 24) as f32
}

/// Coloured, translucent triangles of all sizes that cut through each other, in a canvas's pixels.
fn triangles(seeds: std::ops::Range<u32>) {
    gl!(glBegin(TRIANGLES));
    for seed in seeds {
        let reach = if seed % 8 == 0 { 70.0 } else { 9.0 };
        let [x, y] = [0, 1].map(|axis| noise(seed * 64 + axis) * SIZE[axis as usize] as f32);
        for corner in 1..4 {
            let [dx, dy, z, red, green, blue, alpha] =
                std::array::from_fn(|index| noise(seed * 64 + corner * 8 + index as u32));
            gl!(glColor4f(red, green, blue, alpha); glVertex3f(x + (dx - 0.5) * reach, y + (dy - 0.5) * reach, z - 0.5));
        }
    }
    gl!(glEnd());
}

/// Binds a cleared framebuffer with colours, depths and stencil values.
fn bind_target(samples: i32) -> u32 {
    let name = bind_new_framebuffer();
    attach(COLOR_ATTACHMENT0, RGBA8, samples, SIZE);
    attach(DEPTH_STENCIL_ATTACHMENT, DEPTH24_STENCIL8, samples, SIZE);
    gl!(glClear(COLOR_BUFFER_BIT | DEPTH_BUFFER_BIT | STENCIL_BUFFER_BIT));
    name
}

/// All that a framebuffer holds, once resolved.
#[derive(PartialEq)]
struct Contents {
    colors: Vec<Pixel>,
    depths_and_stencils: Vec<u32>,
}

#[track_caller]
fn contents(canvas: &Canvas, framebuffer: u32) -> Contents {
    let [width, height] = SIZE;
    gl!(glDisable(SCISSOR_TEST); glColorMask(1, 1, 1, 1));
    let resolved = bind_target(0);
    let mut depths_and_stencils = vec![0; (width * height) as usize];
    gl! {
        glBindFramebuffer(READ_FRAMEBUFFER, framebuffer);
        glBlitFramebuffer(0, 0, width, height, 0, 0, width, height, COLOR_BUFFER_BIT | DEPTH_BUFFER_BIT | STENCIL_BUFFER_BIT, NEAREST);
        glBindFramebuffer(FRAMEBUFFER, resolved);
        glReadPixels(0, 0, width, height, DEPTH_STENCIL, UNSIGNED_INT_24_8, room(&mut depths_and_stencils));
    }
    Contents { colors: varied(canvas.pixels()), depths_and_stencils }
}

/// Two blank pictures would be equal too.
#[track_caller]
fn varied(pixels: Vec<Pixel>) -> Vec<Pixel> {
    assert!(BTreeSet::from_iter(&pixels).len() > 4, "the picture is nearly blank");
    pixels
}

/// The megabytes that this process has in memory now.
fn resident_megabytes() -> usize {
    let status = std::fs::read_to_string("/proc/self/status").unwrap();
    let line = status.lines().find_map(|line| line.strip_prefix("RssAnon:")).unwrap();
    line.trim_end_matches("kB").trim().parse::<usize>().unwrap() / 1024
}
