//! Where frames end, and what the user is told.

use edgewalk::inspect::{BufferKind, Values};
use edgewalk::{PolygonMode, Renderer, Switches};
use edgewalk_gl::gl::*;

use super::replay::store;
use super::*;

fn clear_to(red: u8) {
    gl!(glClearColor(f32::from(red) / 255.0, 0.0, 0.0, 0.0); glClear(COLOR_BUFFER_BIT));
}

/// The size, the first pixel and the last call of one of a program's frames, if it has that.
fn frame_of(program: fn(), number: u64) -> Option<([u32; 2], Pixel, String)> {
    let (request, _canvas) = (Request::new(number), Canvas::new([8, 8]));
    program();
    let capture = request.saved()?;
    let summary = Renderer::new().summarize_capture(&capture).unwrap();
    assert!(summary.is_exact && summary.frame == number);
    Some((capture.size(), capture.render().unwrap().pixel(0, 0)?, summary.ended_by.function))
}

#[test]
fn a_frame_ends_at_each_read_back_of_colours() {
    alone(|| {
        let program = || {
            let mut memory = [0_u32; 256];
            clear_to(1);
            gl!(glFinish());
            clear_to(2);
            gl!(glReadPixels(0, 0, 8, 8, DEPTH_COMPONENT, FLOAT, room(&mut memory)));
            gl!(glReadPixels(0, 0, 0, 0, RGBA, UNSIGNED_BYTE, room(&mut memory)));
            clear_to(3);
            gl!(glReadPixels(0, 0, 8, 8, RGBA, UNSIGNED_BYTE, room(&mut memory)));
            clear_to(4);
            gl!(glFinish(); glReadPixels(5, 6, 4, 4, RGB, FLOAT, room(&mut memory)));
            define_texture([2, 1], |_, _| [5, 6, 7, 8]);
            gl!(glGetTexImage(TEXTURE_2D, 0, RGBA, UNSIGNED_BYTE, room(&mut memory)));
        };
        let expected = [
            Some(([8, 8], [3, 0, 0, 0], "glReadPixels".to_owned())),
            Some(([3, 2], [4, 0, 0, 255], "glReadPixels".to_owned())),
            Some(([2, 1], [5, 6, 7, 8], "glGetTexImage".to_owned())),
            None,
        ];
        assert_eq!([0, 1, 2, 3].map(|number| frame_of(program, number)), expected);
    });
}

#[test]
fn without_any_a_frame_runs_from_a_clear_to_the_last_flush_before_the_next() {
    alone(|| {
        let program = || {
            for red in [10, 20] {
                clear_to(red);
                gl!(glFlush(); glColor4ub(red + 1, 0, 0, 9); glRectf(0.0, 0.0, 8.0, 8.0); glFinish());
            }
        };
        let frame = |red| Some(([8, 8], [red, 0, 0, 9], "glFinish".to_owned()));
        assert_eq!([0, 1, 2].map(|number| frame_of(program, number)), [frame(11), frame(21), None]);
    });
}

/// Draws a square at this depth, and returns the depths, top row first.
fn depth_map(z: f32) -> Vec<f32> {
    let mut depths = [0.0_f32; 64];
    gl!(glEnable(DEPTH_TEST); glClear(COLOR_BUFFER_BIT | DEPTH_BUFFER_BIT); glTranslatef(0.0, 1.0, 0.0));
    square(z);
    gl!(glReadPixels(0, 0, 8, 8, DEPTH_COMPONENT, FLOAT, room(&mut depths)));
    depths.rchunks(8).flatten().copied().collect()
}

#[test]
fn a_program_that_reads_only_depths_has_a_frame_for_each_depth_map() {
    alone(|| {
        for number in 0..3 {
            let (request, _canvas) = (Request::new(number as u64), Canvas::new([8, 8]));
            bind_new_framebuffer();
            attach(DEPTH_ATTACHMENT, DEPTH_COMPONENT32F, 0, [8, 8]);
            gl!(glDrawBuffer(NONE); glReadBuffer(NONE));
            let maps = [0.1, 0.2, 0.3].map(depth_map);
            let capture = request.saved().unwrap();
            let frame = capture.render().unwrap();
            assert!(frame.depths() == maps[number] && maps[number] != maps[(number + 1) % 3]);
            assert!(capture.draw_count() == 1 && capture.is_original_picture(&frame));
            let undrawn = Switches::default().with_polygon_mode(PolygonMode::Wireframe);
            assert!(
                !capture
                    .is_original_picture(&capture.clone().with_switches(undrawn).render().unwrap())
            );
            let history = Renderer::new().explain_capture(&capture, 2, 1).unwrap();
            assert_eq!(history.samples[0].finished.depth, maps[number][10]);
        }
    });
}

#[test]
fn the_dump_of_a_multisampled_depth_map_has_the_depths_that_were_read() {
    alone(|| {
        let (request, _canvas) = (Request::new(0), Canvas::new([8, 8]));
        let [resolved, _multisampled] = [0, 4].map(|samples| {
            let name = bind_new_framebuffer();
            attach(COLOR_ATTACHMENT0, RGBA8, samples, [8, 8]);
            attach(DEPTH_ATTACHMENT, DEPTH_COMPONENT32F, samples, [8, 8]);
            name
        });
        gl!(glEnable(DEPTH_TEST); glClear(DEPTH_BUFFER_BIT); glRotatef(5.0, 0.0, 1.0, 0.0));
        square(0.0);
        let mut read = [0.0_f32; 8];
        gl! {
            glBindFramebuffer(DRAW_FRAMEBUFFER, resolved);
            glBlitFramebuffer(0, 0, 8, 8, 0, 0, 8, 8, DEPTH_BUFFER_BIT, NEAREST);
            glBindFramebuffer(FRAMEBUFFER, resolved);
            glReadPixels(0, 3, 8, 1, DEPTH_COMPONENT, FLOAT, room(&mut read));
        }
        let (capture, frame) = (request.saved().unwrap(), &mut Frame::default());
        let dump = Renderer::new().inspect_capture(&capture, &[BufferKind::Depth], frame).unwrap();
        let depths = dump.buffer(BufferKind::Depth).unwrap();
        assert!(*depths.values() == Values::F32(read.to_vec()) && read[2] != read[3]);
        store(&request, "depth-map");
    });
}

#[test]
fn depth_maps_belong_to_the_frame_that_a_later_read_back_of_colours_ends() {
    alone(|| {
        for number in 0..2 {
            let (request, canvas) = (Request::new(number), Canvas::new([8, 8]));
            for _ in 0..2 {
                drop([0.1, 0.2].map(depth_map));
                canvas.pixels();
            }
            let summary = Renderer::new().summarize_capture(&request.saved().unwrap()).unwrap();
            assert!(summary.is_exact && summary.frame == number && summary.draws.len() == 2);
        }
    });
}

#[test]
fn a_frame_that_another_process_saved_is_not_reported_missing() {
    let printed = alone(|| {
        let (request, _canvas) = (Request::new(5), Canvas::new([8, 8]));
        fs::write(&request.0, "").unwrap();
        // The file must still be there at the exit.
        std::mem::forget(request);
    });
    assert_eq!(printed.unwrap_or_default(), "");
}

#[test]
fn the_user_is_told_of_a_capture_and_of_a_frame_that_never_came() {
    let printed = alone(|| {
        for number in [1, 7] {
            let (_request, canvas) = (Request::new(number), Canvas::new([8, 8]));
            (0..3).for_each(|_| _ = canvas.pixels());
        }
    });
    if let Some(printed) = printed {
        let lines = Vec::from_iter(printed.lines());
        assert!(
            lines.len() == 2 && lines[0].starts_with("edgewalk: captured frame 1 in /"),
            "{printed}"
        );
        assert!(
            lines[1].contains("ended before frame 7 did") && lines[1].ends_with("finished: 3"),
            "{printed}"
        );
    }
}

#[test]
fn a_file_that_cannot_be_written_is_reported_and_the_program_goes_on() {
    let variables = [("EDGEWALK_CAPTURE", "/dev/null/a.capture")];
    let output = in_own_process(&variables, || assert_eq!(Canvas::new([8, 8]).pixel(0, 0), BLACK));
    if let Some(output) = output {
        let printed = String::from_utf8_lossy(&output.stderr);
        assert!(
            printed.starts_with("edgewalk: cannot capture frame 0: /dev/null/a.capture"),
            "{printed}"
        );
    }
}
