//! The specified errors, and how they are told.

use std::ffi::{CStr, c_char, c_void};

use edgewalk_gl::c::signatures::SIGNATURES;
use edgewalk_gl::gl::*;

use crate::support::*;

#[test]
fn each_broken_rule_has_its_error() {
    let cases: [(u32, fn()); 16] = [
        (INVALID_ENUM, || gl!(glEnable(TEXTURE))),
        (INVALID_ENUM, || gl!(glBegin(POLYGON + 1))),
        (INVALID_ENUM, || gl!(glLightf(LIGHT0 + 8, SPOT_CUTOFF, 1.0))),
        (INVALID_ENUM, || gl!(glMaterialf(FRONT, DIFFUSE, 1.0))),
        (INVALID_VALUE, || gl!(glLightf(LIGHT0, SPOT_CUTOFF, 91.0))),
        (INVALID_VALUE, || gl!(glLineWidth(0.0))),
        (INVALID_VALUE, || gl!(glFrustum(-1.0, 1.0, -1.0, 1.0, 0.0, 1.0))),
        (INVALID_VALUE, || gl!(glPixelStorei(PACK_ALIGNMENT, 3))),
        (INVALID_OPERATION, || gl!(glEnd())),
        (INVALID_OPERATION, || gl!(glBegin(POINTS); glLoadIdentity(); glEnd())),
        (INVALID_OPERATION, || gl!(glBindTexture(TEXTURE_1D, 1); glBindTexture(TEXTURE_2D, 1))),
        (INVALID_OPERATION, || gl!(glDrawPixels(1, 1, RGBA, UNSIGNED_SHORT_5_6_5, data(&[0u32])))),
        (INVALID_OPERATION, || gl!(glDrawBuffer(BACK))),
        (STACK_UNDERFLOW, || gl!(glPopMatrix())),
        (STACK_OVERFLOW, || {
            (0..=integer(MAX_ATTRIB_STACK_DEPTH)).for_each(|_| gl!(glPushAttrib(0)))
        }),
        (
            INVALID_FRAMEBUFFER_OPERATION,
            || gl!(glBindFramebuffer(FRAMEBUFFER, 1); glClear(COLOR_BUFFER_BIT)),
        ),
    ];
    for (number, (error, call)) in cases.into_iter().enumerate() {
        let _canvas = Canvas::new([4, 4]);
        call();
        assert_eq!([gl!(glGetError()), gl!(glGetError())], [error, NO_ERROR], "case {number}");
    }
}

#[test]
fn the_first_error_is_kept_and_a_failed_call_changes_nothing() {
    let _canvas = Canvas::new([4, 4]);
    gl!(glViewport(1, 1, -2, 2); glDepthFunc(ZERO));
    assert_eq!(gl!(glGetError()), INVALID_VALUE);
    assert_eq!((floats(VIEWPORT), integer(DEPTH_FUNC)), ([0.0, 0.0, 4.0, 4.0], LESS as i32));
}

#[test]
fn a_lists_errors_come_when_it_runs() {
    let _canvas = Canvas::new([4, 4]);
    assert_eq!(gl!(glNewList(1, COMPILE); glShadeModel(LINE); glEndList(); glGetError()), NO_ERROR);
    assert_eq!(gl!(glCallList(1); glGetError()), INVALID_ENUM);
}

#[test]
fn no_command_needs_a_context_to_be_harmless() {
    for command in SIGNATURES {
        // SAFETY: the pointers are null.
        unsafe { (command.call)(&vec![0; command.parameters.len()]) };
    }
    assert!(gl!(glGetString(VERSION)).is_null());
    assert_eq!(edgewalk_gl::c::caught_panics(), 0);
}

#[test]
fn the_programs_callback_hears_of_errors_and_may_call_opengl() {
    unsafe extern "C" fn hear(
        _: u32,
        kind: u32,
        _: u32,
        _: u32,
        _: i32,
        text: *const c_char,
        heard: *const c_void,
    ) {
        // SAFETY: they are a C string, and the vector below.
        unsafe {
            let text = CStr::from_ptr(text).to_string_lossy().into_owned();
            (*heard.cast_mut().cast::<Vec<(u32, String, i32)>>()).push((
                kind,
                text,
                integer(MAX_LIGHTS),
            ));
        }
    }
    let mut heard: Vec<(u32, String, i32)> = Vec::new();
    let _canvas = Canvas::new([4, 4]);
    let address = (&raw mut heard).cast_const().cast();
    gl!(glEnable(DEBUG_OUTPUT); glDebugMessageCallback(Some(hear), address); glCullFace(CW));
    let [(DEBUG_TYPE_ERROR, text, 8)] = &heard[..] else { panic!("{heard:?}") };
    assert!(text.starts_with("GL_INVALID_ENUM in glCullFace(GL_CW)"), "{text}");
}

fn printed(variables: &[(&str, &str)], body: impl FnOnce()) -> Option<String> {
    in_own_process(variables, body).map(|output| String::from_utf8(output.stderr).unwrap())
}

fn make_a_mistake() {
    let _canvas = Canvas::new([4, 4]);
    gl!(glLightf(LIGHT1, SPOT_CUTOFF, 120.5));
}

#[test]
fn nothing_is_printed_unasked() {
    printed(&[], make_a_mistake).inspect(|text| assert_eq!(text, ""));
}

#[test]
fn debugging_prints_the_call_its_arguments_and_the_rule() {
    let Some(text) = printed(&[("EDGEWALK_DEBUG", "1")], make_a_mistake) else { return };
    let rule = text
        .strip_prefix("edgewalk: GL_INVALID_VALUE in glLightf(GL_LIGHT1, GL_SPOT_CUTOFF, 120.5): ");
    assert!(rule.is_some_and(|rule| rule.contains("90") && rule.lines().count() == 1), "{text}");
}

#[test]
fn a_later_version_is_refused_with_one_line() {
    const MAJOR_VERSION: i32 = 0x36;
    let ask = || {
        for major in [4, 3, 2] {
            assert_eq!(gl!(OSMesaCreateContextAttribs([MAJOR_VERSION, major, 0].as_ptr(), 0)), 0);
        }
    };
    let Some(text) = printed(&[], ask) else { return };
    assert!(
        text.contains("OpenGL 4.0") && text.contains("no shaders") && text.lines().count() == 1,
        "{text}"
    );
}

#[test]
fn a_wrong_setting_is_named() {
    let ask = || assert_eq!(gl!(OSMesaCreateContext(RGBA, 0)), 0);
    printed(&[("EDGEWALK_THREADS", "many")], ask)
        .inspect(|text| assert!(text.contains("EDGEWALK_THREADS is `many`")));
}
