//! The shortcuts of the depth test, of blending and of the resolve.

use super::*;

/// What `draw` leaves with and without its shortcut, with one sample and with several.
#[track_caller]
fn compare(draw: impl Fn(bool)) {
    for samples in [0, 2, 4, 8] {
        let [fast, plain] = [false, true].map(|is_plain| {
            let canvas = Canvas::new(SIZE);
            let target = bind_target(samples);
            draw(is_plain);
            contents(&canvas, target)
        });
        assert!(fast == plain, "with {samples} samples");
    }
}

/// A colour mask takes the general merger.
#[test]
fn each_constant_merger_equals_the_general_one() {
    let blends = [
        [SRC_ALPHA, ONE_MINUS_SRC_ALPHA, SRC_ALPHA, ONE_MINUS_SRC_ALPHA],
        [SRC_ALPHA, ONE_MINUS_SRC_ALPHA, ONE, ONE_MINUS_SRC_ALPHA],
        [ONE; 4],
        [DST_COLOR, ZERO, DST_COLOR, ZERO],
    ];
    for ([a, b, c, d], cutoff) in blends.into_iter().flat_map(|blend| [(blend, 0.0), (blend, 0.4)])
    {
        compare(|is_plain| {
            triangles(0..100);
            enable(if cutoff > 0.0 { &[BLEND, ALPHA_TEST] } else { &[BLEND] });
            gl!(glBlendFuncSeparate(a, b, c, d); glAlphaFunc(GREATER, cutoff));
            for &[low, high] in if is_plain { &[[1, 0], [0, 1]][..] } else { &[[1, 1]] } {
                gl!(glColorMask(low, low, high, high));
                triangles(100..200);
            }
        });
    }
}

/// A stencil test, even one that does nothing, takes the late test.
#[test]
fn leaving_out_the_late_depth_test_changes_nothing() {
    for (function, writes) in
        [(LEQUAL, 1), (LEQUAL, 0), (EQUAL, 1), (LESS, 1), (GEQUAL, 1), (ALWAYS, 1)]
    {
        compare(|is_plain| {
            enable(&[DEPTH_TEST]);
            triangles(0..150);
            enable(&[ALPHA_TEST, BLEND]);
            enable(if is_plain { &[STENCIL_TEST] } else { &[] });
            gl! {
                glStencilFunc(EQUAL, 0, 0xFF);
                glAlphaFunc(GREATER, 0.5);
                glBlendFunc(ONE_MINUS_DST_COLOR, SRC_ALPHA);
                glDepthFunc(function);
                glDepthMask(writes);
            }
            // The same surfaces again, and then some of them among new ones.
            triangles(0..150);
            gl!(glFlush());
            triangles(100..250);
            gl!(glDepthMask(1));
        });
    }
}

/// One list that starts with a whole clear resolves every column. Flushes leave each command alone.
#[test]
fn resolving_only_the_changed_columns_and_joining_clears_change_nothing() {
    compare(|is_one_list| {
        let part = |x, width| {
            if !is_one_list {
                gl!(glFlush());
            }
            gl!(glScissor(x, 3, width, 40));
        };
        enable(&[DEPTH_TEST, SCISSOR_TEST]);
        part(37, 11);
        gl!(glClearStencil(5); glClear(STENCIL_BUFFER_BIT));
        part(3, 18);
        gl!(glClearDepth(0.4); glClear(DEPTH_BUFFER_BIT));
        part(13, 30);
        triangles(0..100);
        part(50, 14);
        gl!(glEnable(STENCIL_TEST); glStencilOp(KEEP, DECR_WRAP, INCR));
        triangles(0..100);
    });
}
