//! State and objects: what is saved, what is shared, and when a change takes effect.

use std::ffi::CStr;

use edgewalk_gl::gl::*;

use crate::golden::golden;
use crate::support::*;

fn string(name: u32) -> &'static str {
    // SAFETY: it is a static C string.
    unsafe { CStr::from_ptr(gl!(glGetString(name)).cast()) }.to_str().unwrap()
}

#[test]
fn the_strings_say_what_the_driver_is() {
    let _canvas = Canvas::new([1, 1]);
    assert!(string(VERSION).starts_with("1.5 ") && string(RENDERER).contains("edgewalk"));
    assert!(string(EXTENSIONS).split_whitespace().eq(include_str!("../../extensions.txt").lines()));
    assert!(string(SHADING_LANGUAGE_VERSION).starts_with("0.0 "));
}

#[test]
fn immediate_mode_arrays_lists_and_buffers_draw_the_same() {
    let picture = golden("arrays");
    let cell = |index: u32| {
        image::imageops::crop_imm(&picture, index % 3 * 64, index / 3 * 64, 64, 64).to_image()
    };
    (1..6).for_each(|index| assert!(cell(index) == cell(0), "cell {index}"));
}

#[test]
fn a_pop_restores_only_the_groups_that_were_pushed() {
    let _canvas = Canvas::new([1, 1]);
    gl!(glPushAttrib(LINE_BIT | ENABLE_BIT); glLineWidth(3.0); glPointSize(3.0); glEnable(FOG); glPopAttrib());
    assert_eq!([LINE_WIDTH, POINT_SIZE, FOG].map(integer), [1, 3, 0]);
}

#[test]
fn queries_convert_between_types() {
    let _canvas = Canvas::new([1, 1]);
    gl!(glClearDepth(1.0); glLineWidth(2.6); glColor3b(127, -128, 0); glTranslatef(5.0, 0.0, 0.0));
    assert_eq!([DEPTH_CLEAR_VALUE, LINE_WIDTH].map(integer), [i32::MAX, 3]);
    assert_eq!(floats::<4>(CURRENT_COLOR)[..2], [1.0, -1.0]);
    assert_eq!(
        [floats::<16>(MODELVIEW_MATRIX)[12], floats::<16>(TRANSPOSE_MODELVIEW_MATRIX)[3]],
        [5.0; 2]
    );
}

#[test]
fn a_queued_draw_keeps_the_texels_and_vertices_that_it_was_given() {
    let canvas = Canvas::new([2, 1]);
    define_texture([1, 1], |_, _| [10; 4]);
    let mut point = [0.5f32, 0.5];
    gl! {
        glEnable(TEXTURE_2D);
        glEnableClientState(VERTEX_ARRAY);
        glVertexPointer(2, FLOAT, 0, data(&point));
        glDrawArrays(POINTS, 0, 1);
    }
    point[0] = 1.5;
    gl! {
        glTexSubImage2D(TEXTURE_2D, 0, 0, 0, 1, 1, RGBA, UNSIGNED_BYTE, data(&[20u8; 4]));
        glVertexPointer(2, FLOAT, 0, data(&point));
        glDrawArrays(POINTS, 0, 1);
    }
    assert_eq!(canvas.pixels(), [[10; 4], [20; 4]]);
}

#[test]
fn a_texture_shows_what_was_last_drawn_into_it() {
    let canvas = Canvas::new([2, 1]);
    gl!(glBindTexture(TEXTURE_2D, 1));
    define_texture([1, 1], |_, _| BLACK);
    let framebuffer = bind_new_framebuffer();
    gl!(glFramebufferTexture2D(FRAMEBUFFER, COLOR_ATTACHMENT0, TEXTURE_2D, 1, 0); glEnable(TEXTURE_2D));
    for x in 0..2 {
        gl! {
            glBindFramebuffer(FRAMEBUFFER, framebuffer);
            glClearColor(0.2 * (x + 1) as f32, 0.0, 0.0, 0.0);
            glClear(COLOR_BUFFER_BIT);
            glBindFramebuffer(FRAMEBUFFER, 0);
            glRecti(x, 0, x + 1, 1);
        }
    }
    assert_eq!(canvas.pixels(), [[51, 0, 0, 0], [102, 0, 0, 0]]);
}

#[test]
fn a_framebuffer_says_why_it_is_incomplete() {
    let _canvas = Canvas::new([1, 1]);
    let status = || gl!(glCheckFramebufferStatus(FRAMEBUFFER));
    bind_new_framebuffer();
    assert_eq!(status(), FRAMEBUFFER_INCOMPLETE_MISSING_ATTACHMENT);
    attach(DEPTH_ATTACHMENT, DEPTH_COMPONENT24, 0, [4, 4]);
    assert_eq!(status(), FRAMEBUFFER_COMPLETE, "the first draw buffer may be left selected");
    gl!(glDrawBuffer(COLOR_ATTACHMENT1));
    assert_eq!(status(), FRAMEBUFFER_INCOMPLETE_DRAW_BUFFER);
    attach(COLOR_ATTACHMENT1, RGBA8, 4, [4, 4]);
    assert_eq!(status(), FRAMEBUFFER_INCOMPLETE_MULTISAMPLE);
    attach(COLOR_ATTACHMENT1, DEPTH_COMPONENT24, 0, [4, 4]);
    assert_eq!(status(), FRAMEBUFFER_INCOMPLETE_ATTACHMENT);
}

#[test]
fn a_list_takes_the_current_colour_until_it_sets_its_own_and_leaves_that() {
    let canvas = Canvas::new([2, 1]);
    gl!(glNewList(1, COMPILE));
    primitives(POINTS, &[[0.5, 0.5]]);
    gl!(glColor4ub(2, 2, 2, 2));
    primitives(POINTS, &[[1.5, 0.5]]);
    gl!(glEndList(); glColor4ub(1, 1, 1, 1); glCallList(1));
    assert_eq!(canvas.pixels(), [[1; 4], [2; 4]]);
    assert_eq!(floats(CURRENT_COLOR), [2.0 / 255.0; 4]);
}

#[test]
fn a_list_that_calls_itself_stops_at_the_nesting_limit() {
    let _canvas = Canvas::new([1, 1]);
    gl!(glNewList(1, COMPILE); glTranslatef(1.0, 0.0, 0.0); glCallList(1); glEndList(); glCallList(1));
    assert_eq!(floats::<16>(MODELVIEW_MATRIX)[12], integer(MAX_LIST_NESTING) as f32);
}

#[test]
fn shared_objects_outlive_the_context_that_made_them() {
    let first = Canvas::new([1, 1]);
    gl!(glBindTexture(TEXTURE_2D, 5));
    define_texture([1, 1], |_, _| [7; 4]);
    gl!(glNewList(3, COMPILE); glBindTexture(TEXTURE_2D, 5); glEnable(TEXTURE_2D); glRecti(0, 0, 1, 1); glEndList());
    let mut second = Canvas::sharing([1, 1], first.handle);
    let _stranger = Canvas::new([1, 1]);
    assert_eq!(gl!(glIsList(3)), 0);
    drop(first);
    second.make_current();
    gl!(glCallList(3));
    assert_eq!(second.pixels(), [[7; 4]]);
}
