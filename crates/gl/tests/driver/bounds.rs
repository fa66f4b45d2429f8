//! A call touches exactly the bytes that the specification says, and refuses what does not fit.

use std::ffi::c_void;

use edgewalk_gl::gl::*;

use crate::random::arena::Arena;
use crate::support::*;

/// So many bytes that end at a guard page, and then so many that start at one.
fn at_each_guard(length: usize, mut call: impl FnMut(*mut c_void)) {
    let mut arena = Arena::new(length);
    let bytes = arena.bytes();
    let start = bytes.len() - length;
    call(room(&mut bytes[start..]));
    call(room(bytes));
    assert_eq!(gl!(glGetError()), NO_ERROR);
}

#[test]
fn pixel_transfers_end_with_the_last_pixel_and_not_with_its_row() {
    let _canvas = Canvas::new([8, 8]);
    // With the bytes of a pixel.
    let layouts = [
        (RGB, UNSIGNED_BYTE, 3),
        (BGRA, UNSIGNED_BYTE, 4),
        (RGBA, UNSIGNED_BYTE, 4),
        (LUMINANCE_ALPHA, SHORT, 4),
        (RGB, UNSIGNED_SHORT_5_6_5, 2),
        (RGB, FLOAT, 12),
        (DEPTH_COMPONENT, FLOAT, 4),
        (DEPTH_STENCIL, UNSIGNED_INT_24_8, 4),
    ];
    for (format, kind, bytes) in layouts {
        for (row_length, skip, alignment) in [(0, 0, 1), (0, 0, 8), (9, 2, 4)] {
            for (name, value) in [
                (UNPACK_ROW_LENGTH, row_length),
                (UNPACK_SKIP_ROWS, skip),
                (UNPACK_SKIP_PIXELS, skip),
                (UNPACK_ALIGNMENT, alignment),
            ] {
                let pack = name - UNPACK_ROW_LENGTH + PACK_ROW_LENGTH;
                gl!(glPixelStorei(name, value as i32); glPixelStorei(pack, value as i32));
            }
            let stride = usize::next_multiple_of(row_length.max(5) * bytes, alignment);
            let internal =
                if matches!(format, DEPTH_COMPONENT | DEPTH_STENCIL) { format } else { RGBA };
            at_each_guard((skip + 2) * stride + (skip + 5) * bytes, |pixels| {
                gl! {
                    glReadPixels(1, 1, 5, 3, format, kind, pixels);
                    glReadPixels(6, -1, 5, 3, format, kind, pixels);
                    glDrawPixels(5, 3, format, kind, pixels);
                    glTexImage2D(TEXTURE_2D, 0, internal as i32, 5, 3, 0, format, kind, pixels);
                    glTexSubImage2D(TEXTURE_2D, 0, 0, 0, 5, 3, format, kind, pixels);
                    glGetTexImage(TEXTURE_2D, 0, format, kind, pixels);
                }
            });
        }
    }
}

#[test]
fn bitmaps_end_with_the_byte_of_their_last_bit() {
    let _canvas = Canvas::new([8, 8]);
    at_each_guard(128, |mask| gl!(glPolygonStipple(mask.cast()); glGetPolygonStipple(mask.cast())));
    at_each_guard(4 + 2, |bits| gl!(glBitmap(9, 2, 0.0, 0.0, 0.0, 0.0, bits.cast())));
}

#[test]
fn arrays_end_with_the_last_element_and_not_with_its_stride() {
    let _canvas = Canvas::new([8, 8]);
    gl!(glEnableClientState(VERTEX_ARRAY));
    at_each_guard(2 * 40 + 6, |vertices| {
        gl!(glVertexPointer(3, SHORT, 40, vertices); glDrawArrays(TRIANGLES, 0, 3); glArrayElement(2));
        // The range is wrong, and must not be believed.
        at_each_guard(3, |indices| {
            gl!(glDrawRangeElements(TRIANGLES, 0, 999, 3, UNSIGNED_BYTE, indices))
        });
    });
}

#[test]
fn parameters_and_results_have_their_own_lengths() {
    let _canvas = Canvas::new([8, 8]);
    at_each_guard(4, |one| {
        gl! {
            glLightfv(LIGHT0, SPOT_EXPONENT, one.cast());
            glMaterialiv(FRONT, SHININESS, one.cast());
            glFogfv(FOG_START, one.cast());
            glTexParameterfv(TEXTURE_2D, TEXTURE_MIN_LOD, one.cast());
            glGetIntegerv(UNPACK_SKIP_ROWS, one.cast());
            glGetBooleanv(COLOR_WRITEMASK, one.cast());
        }
    });
    at_each_guard(
        12,
        |three| gl!(glLightfv(LIGHT0, SPOT_DIRECTION, three.cast()); glGetFloatv(CURRENT_NORMAL, three.cast())),
    );
    at_each_guard(4 * (7 + 3), |points| gl!(glMap1f(MAP1_VERTEX_3, 0.0, 1.0, 7, 2, points.cast())));
    at_each_guard(12, |records| {
        gl!(glFeedbackBuffer(3, _3D, records.cast()); glRenderMode(FEEDBACK); glRectf(1.0, 1.0, 4.0, 4.0));
        assert_eq!(gl!(glRenderMode(RENDER)), -1);
    });
}

#[test]
fn what_reaches_past_a_buffer_object_is_an_error() {
    let canvas = Canvas::new([8, 8]);
    for target in [ARRAY_BUFFER, PIXEL_PACK_BUFFER, PIXEL_UNPACK_BUFFER] {
        gl!(glBindBuffer(target, 1));
    }
    gl! {
        glBufferData(ARRAY_BUFFER, 24, data(&[0.0f32, 0.0, 8.0, 0.0, 0.0, 8.0]), STATIC_DRAW);
        glVertexPointer(2, FLOAT, 0, offset(0));
        glEnableClientState(VERTEX_ARRAY);
    }
    let calls: [fn(); 4] = [
        || gl!(glDrawArrays(TRIANGLES, 1, 3)),
        || gl!(glDrawElements(TRIANGLES, 3, UNSIGNED_INT, data(&[0, 1, u32::MAX]))),
        || gl!(glReadPixels(0, 0, 2, 3, RGBA, UNSIGNED_BYTE, offset(4))),
        || gl!(glDrawPixels(1, 1, RGBA, UNSIGNED_BYTE, offset(usize::MAX - 1))),
    ];
    for call in calls {
        call();
        assert_eq!(gl!(glGetError()), INVALID_OPERATION);
    }
    gl!(glBindBuffer(PIXEL_PACK_BUFFER, 0));
    assert_eq!(canvas.pixel(1, 1), BLACK);
}

#[test]
fn too_large_a_request_is_out_of_memory_and_the_context_lives_on() {
    let canvas = Canvas::new([8, 8]);
    let calls: [fn(); 4] = [
        || gl!(glBindBuffer(ARRAY_BUFFER, 1); glBufferData(ARRAY_BUFFER, isize::MAX, offset(0), STATIC_DRAW)),
        || gl!(glDrawArrays(POINTS, 0, i32::MAX)),
        || _ = gl!(glGenLists(i32::MAX)),
        || gl!(glEnable(MAP2_VERTEX_3); glEvalMesh2(FILL, 0, i32::MAX, 0, i32::MAX)),
    ];
    for call in calls {
        call();
        assert_eq!(gl!(glGetError()), OUT_OF_MEMORY);
    }
    gl!(glRectf(0.0, 0.0, 8.0, 8.0));
    assert_eq!(canvas.pixel(7, 7), WHITE);
}

#[test]
fn images_beyond_the_processs_memory_limit_are_refused() {
    in_own_process(&[], || {
        let _canvas = Canvas::new([8, 8]);
        let limit = libc::rlimit { rlim_cur: 1 << 30, rlim_max: 1 << 30 };
        // SAFETY: it only reads the structure.
        assert_eq!(unsafe { libc::setrlimit(libc::RLIMIT_AS, &limit) }, 0);
        let side = integer(MAX_TEXTURE_SIZE);
        let calls: [&dyn Fn(); 3] = [
            &|| {
                gl!(glTexImage2D(
                    TEXTURE_2D,
                    0,
                    RGBA as i32,
                    side,
                    side,
                    0,
                    RGBA,
                    UNSIGNED_BYTE,
                    offset(0)
                ))
            },
            &|| {
                gl!(glTexImage3D(
                    TEXTURE_3D,
                    0,
                    RGBA as i32,
                    2048,
                    2048,
                    2048,
                    0,
                    RGBA,
                    UNSIGNED_BYTE,
                    offset(0)
                ))
            },
            &|| gl!(glBindRenderbuffer(RENDERBUFFER, 1); glRenderbufferStorage(RENDERBUFFER, RGBA8, side, side)),
        ];
        for call in calls {
            call();
            assert_eq!(gl!(glGetError()), OUT_OF_MEMORY);
        }
    });
}
