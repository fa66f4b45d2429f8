//! Batched calls of immediate mode. While debug output is on, nothing is batched.

use super::*;

#[test]
fn batched_calls_draw_what_direct_ones_do() {
    let [batched, direct] = [&[][..], &[DEBUG_OUTPUT]].map(|capabilities| {
        let canvas = Canvas::new(SIZE);
        enable(capabilities);
        define_texture([4, 4], |x, y| [x as u8 * 60, y as u8 * 60, 255, 255]);
        enable(&[DEPTH_TEST, TEXTURE_2D, COLOR_SUM]);
        triangles(0..400);
        // Many batches of short blocks, with operands of every type.
        for seed in 0..600 {
            let [x, y, s] = [0, 1, 2].map(|index| f64::from(noise(seed * 4 + index)));
            let (left, bottom) = ((x * 64.0) as i16, (y * 48.0) as i32);
            gl! {
                glBegin(if seed % 9 == 0 { LINE_LOOP } else { TRIANGLES });
                glColor3ub(seed as u8, 200, 100);
                glTexCoord2d(s, x);
                glVertex3d(x * 64.0, y * 48.0 + 5.0, s);
                glSecondaryColor3s(left * 99, 0, 999);
                glMultiTexCoord1f(TEXTURE0, y as f32);
                glVertex2s(left, bottom as i16);
                glMultiTexCoord2i(TEXTURE1, 1, bottom);
                glVertex4iv([2 * i32::from(left) + 9, 2 * bottom, 1, 2].as_ptr());
                glEnd();
            }
        }
        gl!(glColor3f(0.1, 0.2, 0.3));
        (floats::<4>(CURRENT_COLOR), varied(canvas.pixels()))
    });
    assert!(batched == direct);
}

#[test]
fn the_first_error_of_a_batch_is_the_one_reported() {
    let _canvas = Canvas::new(SIZE);
    gl!(glEnd(); glBegin(BLEND); glMultiTexCoord1f(BLEND, 0.0));
    assert_eq!([(); 2].map(|()| gl!(glGetError())), [INVALID_OPERATION, NO_ERROR]);
    gl!(glMultiTexCoord1f(BLEND, 0.0); glEnd());
    assert_eq!(gl!(glGetError()), INVALID_ENUM);
}

#[test]
fn a_batch_stays_with_its_context() {
    let (mut first, mut second) = (Canvas::new([1, 1]), Canvas::new([1, 1]));
    first.make_current();
    primitives(POINTS, &[[0.5, 0.5]]);
    second.make_current();
    assert_eq!(second.pixel(0, 0), BLACK);
    first.make_current();
    assert_eq!(first.pixel(0, 0), WHITE);
    second.make_current();
    primitives(POINTS, &[[0.5, 0.5]]);
    let on_another_thread = move || {
        second.make_current();
        second.pixel(0, 0)
    };
    assert_eq!(std::thread::spawn(on_another_thread).join().unwrap(), WHITE);
}

#[test]
fn reused_arrays_keep_nothing_of_their_last_mesh() {
    let frames: [fn(); 4] = [
        || triangles(0..3000),
        || {
            primitives(
                POINTS,
                &Vec::from_iter(
                    (0..5000).map(|seed| [noise(seed) * 64.0, noise(seed + 9000) * 9.0]),
                ),
            )
        },
        || triangles(7..20),
        || triangles(3000..4000),
    ];
    let draw = |canvas: &Canvas, frame: fn()| {
        gl!(glClear(COLOR_BUFFER_BIT); glColor3f(1.0, 0.5, 0.0));
        frame();
        canvas.pixels()
    };
    let fresh = frames.map(|frame| draw(&Canvas::new(SIZE), frame));
    let canvas = Canvas::new(SIZE);
    assert!(frames.map(|frame| draw(&canvas, frame)) == fresh);
    varied(canvas.pixels());
}
