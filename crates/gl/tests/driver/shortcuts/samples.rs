//! A band's samples get their memory only once a triangle reaches into it.

use super::*;

/// A triangle that reaches into every band, and changes nothing.
fn touch_all_bands() {
    gl!(glColorMask(0, 0, 0, 0); glRectf(0.0, 0.0, 64.0, 48.0); glColorMask(1, 1, 1, 1));
}

fn clear(area: [i32; 4], seed: u32) {
    let [x, y, width, height] = area;
    gl! {
        glClearColor(noise(seed), noise(seed + 1), 0.5, 1.0);
        glClearDepth(noise(seed + 2).into());
        glClearStencil(seed as i32);
        glScissor(x, y, width, height);
        glEnable(SCISSOR_TEST);
        glClear(COLOR_BUFFER_BIT | DEPTH_BUFFER_BIT | STENCIL_BUFFER_BIT);
        glFinish();
    }
}

#[test]
fn bands_without_samples_are_cleared_copied_and_drawn_as_others_are() {
    let [lazy, eager] = [|| (), touch_all_bands as fn()].map(|prepare| {
        let canvas = Canvas::new(SIZE);
        let [first, second] = [(); 2].map(|()| {
            let target = bind_target(4);
            prepare();
            target
        });
        clear([5, 3, 40, 44], 3);
        gl!(glBindFramebuffer(FRAMEBUFFER, first));
        clear([0, 0, 50, 40], 20);
        clear([0, 0, 64, 14], 9);
        gl!(glEnable(DEPTH_TEST); glEnable(STENCIL_TEST); glStencilOp(KEEP, INCR, INVERT));
        triangles(0..200);
        gl! {
            glDisable(SCISSOR_TEST);
            glBindFramebuffer(DRAW_FRAMEBUFFER, second);
            glBlitFramebuffer(9, 4, 30, 40, 9, 4, 30, 40, COLOR_BUFFER_BIT | DEPTH_BUFFER_BIT | STENCIL_BUFFER_BIT, NEAREST);
        }
        triangles(200..260);
        [second, first].map(|target| contents(&canvas, target))
    });
    assert!(lazy == eager);
}

#[test]
fn a_corner_of_a_large_target_takes_little_memory() {
    in_own_process(&[], || {
        let (canvas, before) = (Canvas::new(SIZE), resident_megabytes());
        bind_new_framebuffer();
        attach(COLOR_ATTACHMENT0, RGBA8, 8, [1024, 1024]);
        attach(DEPTH_STENCIL_ATTACHMENT, DEPTH24_STENCIL8, 8, [1024, 1024]);
        gl!(glClear(COLOR_BUFFER_BIT | DEPTH_BUFFER_BIT | STENCIL_BUFFER_BIT));
        triangles(0..50);
        gl!(glFinish());
        // All its samples would take 72.
        assert!(resident_megabytes() < before + 30);
        drop(canvas);
    });
}
