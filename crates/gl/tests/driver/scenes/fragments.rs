//! Fog, and chapter 4: what happens to fragments and to whole buffers.

use super::*;

pub fn blending() {
    define_texture([16, 16], checker);
    cells(|cell| {
        gl!(glColor3f(0.8, 0.7, 0.3); glRectf(-0.5, -1.0, 0.5, 1.0); glEnable(BLEND));
        match cell {
            0 => gl!(glBlendFuncSeparate(SRC_ALPHA, ONE_MINUS_SRC_ALPHA, ZERO, ONE)),
            1 => gl! {
                glBlendColor(0.9, 0.5, 0.2, 0.0);
                glBlendFunc(CONSTANT_COLOR, ONE);
                glBlendEquation(FUNC_REVERSE_SUBTRACT);
            },
            2 => gl!(glBlendEquation(MAX)),
            3 => {
                gl!(glEnable(TEXTURE_2D); glEnable(ALPHA_TEST); glAlphaFunc(GREATER, 0.5); glColor3f(1.0, 1.0, 1.0));
                return square(0.875, [0.0, 1.0]);
            }
            4 => {
                gl!(glEnable(STENCIL_TEST); glStencilOp(KEEP, KEEP, INCR); glColorMask(0, 0, 0, 0));
                sphere(0.55);
                gl!(glStencilFunc(NOTEQUAL, 2, !0); glColorMask(1, 1, 1, 1));
            }
            _ => gl! {
                glEnable(FOG);
                glFogi(FOG_MODE, EXP2 as i32);
                glFogf(FOG_DENSITY, 0.25);
                glFogfv(FOG_COLOR, [0.9; 4].as_ptr());
                glRotatef(-50.0, 1.0, 0.0, 0.0);
            },
        }
        colored_triangle(0.6);
    });
}

fn turned_triangle(degrees: f32) {
    clear();
    perspective(1.5, 4.0);
    gl!(glRotatef(degrees, 0.0, 0.0, 1.0));
    colored_triangle(1.0);
}

/// Motion blur.
pub fn accumulation() {
    for step in 0..5 {
        turned_triangle(step as f32 * 6.0);
        gl!(glAccum(if step == 0 { LOAD } else { ACCUM }, 0.2));
    }
    gl!(glAccum(RETURN, 1.0));
}

/// Four samples and reversed depths in floats, resolved by a blit, as MuJoCo draws.
pub fn multisampling() {
    let [width, height] = SIZE;
    bind_new_framebuffer();
    attach(COLOR_ATTACHMENT0, RGBA8, 4, SIZE);
    attach(DEPTH_STENCIL_ATTACHMENT, DEPTH32F_STENCIL8, 4, SIZE);
    gl!(glClipControl(LOWER_LEFT, ZERO_TO_ONE); glClearDepth(0.0); glDepthFunc(GEQUAL); glEnable(DEPTH_TEST));
    turned_triangle(0.0);
    gl!(glRotatef(40.0, 0.3, 1.0, 0.2); glColor3f(1.0, 1.0, 1.0));
    square(0.6, [0.0, 1.0]);
    gl! {
        glBindFramebuffer(DRAW_FRAMEBUFFER, 0);
        glBlitFramebuffer(0, 0, width, height, 0, 0, width, height, COLOR_BUFFER_BIT, NEAREST);
        glBindFramebuffer(READ_FRAMEBUFFER, 0);
    }
}
