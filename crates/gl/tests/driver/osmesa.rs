//! OSMesa: the picture arrives in the program's buffer, in its layout.

use edgewalk_gl::gl::*;

use crate::support::*;

/// Two rows, of which the lower is orange.
fn draw_into<T>(format: u32, kind: u32, buffer: &mut [T], modes: &[(i32, i32)]) {
    let context = gl!(OSMesaCreateContext(format, 0));
    assert_eq!(gl!(OSMesaMakeCurrent(context, room(buffer), kind, 1, 2)), 1);
    modes.iter().for_each(|&(name, value)| gl!(OSMesaPixelStore(name, value)));
    gl! {
        glClear(COLOR_BUFFER_BIT);
        glColor4f(1.0, 0.4, 0.0, 0.2);
        glRectf(-1.0, -1.0, 1.0, 0.0);
        glFinish();
        OSMesaDestroyContext(context);
    }
}

#[test]
fn each_format_and_type_is_written() {
    let [bgra, argb, rgb_565] = [1, 2, 5];
    for (format, expected) in [
        (RGBA, [255, 102, 0, 51]),
        (bgra, [0, 102, 255, 51]),
        (argb, [51, 255, 102, 0]),
        (RGB, [255, 102, 0, 0]),
    ] {
        let mut buffer = [9u8; 8];
        draw_into(format, UNSIGNED_BYTE, &mut buffer, &[]);
        assert_eq!(buffer[..4], expected);
    }
    let (mut floats, mut shorts) = ([9.0f32; 8], [9u16; 2]);
    draw_into(RGBA, FLOAT, &mut floats, &[]);
    draw_into(rgb_565, UNSIGNED_SHORT_5_6_5, &mut shorts, &[]);
    assert_eq!(
        (floats, shorts),
        ([1.0, 0.4, 0.0, 0.2, 0.0, 0.0, 0.0, 0.0], [31 << 11 | 25 << 5, 0])
    );
}

#[test]
fn rows_may_be_longer_and_run_downwards() {
    let [row_length, y_up] = [0x10, 0x11];
    let mut buffer = [[9u8; 4]; 3];
    draw_into(RGBA, UNSIGNED_BYTE, &mut buffer, &[(row_length, 2), (y_up, 0)]);
    assert_eq!(buffer, [BLACK, [9; 4], [255, 102, 0, 51]]);
}

#[test]
fn wrong_handles_and_sizes_are_refused() {
    let mut canvas = Canvas::new([1, 1]);
    let buffer = room(&mut canvas.buffer);
    for (handle, kind, width) in
        [(1, UNSIGNED_BYTE, 1), (canvas.handle, INT, 1), (canvas.handle, UNSIGNED_BYTE, 0)]
    {
        assert_eq!(gl!(OSMesaMakeCurrent(handle, buffer, kind, width, 1)), 0);
    }
    assert_eq!(gl!(OSMesaGetCurrentContext()), canvas.handle);
    assert_eq!(gl!(OSMesaCreateContext(COLOR_INDEX, 0)), 0);
}

#[test]
fn drawing_that_was_not_flushed_arrives_after_the_context_is_bound_again() {
    let mut first = Canvas::new([1, 1]);
    gl! {
        glClearColor(1.0, 1.0, 1.0, 1.0);
        glClear(COLOR_BUFFER_BIT);
    }
    let _second = Canvas::new([1, 1]);
    assert_eq!(first.buffer, [BLACK]);
    gl! {
        OSMesaMakeCurrent(first.handle, room(&mut first.buffer), UNSIGNED_BYTE, 1, 1);
        glFinish();
    }
    assert_eq!(first.buffer, [WHITE]);
}

#[test]
fn the_imaging_subset_can_be_linked_and_is_an_error() {
    let _canvas = Canvas::new([1, 1]);
    assert_eq!(gl!(glResetHistogram(0x8024); glGetError()), INVALID_OPERATION);
}
