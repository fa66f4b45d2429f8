//! A replay has the bytes that the program got, and capturing changes none of them.

use std::path::Path;
use std::{env, fs};

use edgewalk::inspect::BufferKind;
use edgewalk::{Capture, Frame, Pipeline, Renderer, SimdLevel};
use edgewalk_gl::c::caught_panics;
use edgewalk_gl::gl::*;

use super::history::check_history;
use super::*;
use crate::golden::{SCENES, golden};
use crate::random::calls::{self, Choices, play};
use crate::scenes::SIZE;

/// Captures that a release wrote. They are never written again.
const STORED: &str = "../../tests/captures/format-1";

/// Under `EDGEWALK_BLESS=1`, it stores a capture that is not there yet.
pub(super) fn store(request: &Request, name: &str) {
    let path = Path::new(STORED).join(name.replace('_', "-")).with_extension("capture");
    if env::var_os("EDGEWALK_BLESS").is_some_and(|value| value == "1") && !path.exists() {
        fs::copy(&request.0, path).unwrap();
    }
}

fn replay_on(capture: &Capture, simd: SimdLevel, threads: usize) -> Frame {
    let pipeline = Pipeline::new().with_simd(simd).unwrap().with_threads(threads).unwrap();
    let mut frame = Frame::default();
    Renderer::from(pipeline).replay(capture, &mut frame).unwrap();
    frame
}

#[test]
fn each_scene_keeps_its_picture_and_is_replayed_exactly_on_every_machine() {
    alone(|| {
        for (name, scene) in SCENES {
            let (request, canvas) = (Request::new(0), Canvas::new(SIZE));
            scene();
            let picture = picture(&canvas);
            assert!(picture == golden(name), "capturing changes {name}");
            let capture = request.saved().unwrap();
            for (simd, threads) in
                SimdLevel::available().into_iter().zip([1, 7, 2].into_iter().cycle())
            {
                let frame = replay_on(&capture, simd, threads);
                assert!(shows(&frame, &picture), "{name} with {simd} on {threads} threads");
                assert!(capture.is_original_picture(&frame));
            }
            store(&request, name);
        }
    });
}

#[test]
fn the_captures_of_earlier_releases_keep_their_bytes() {
    let paths = Vec::from_iter(fs::read_dir(STORED).unwrap().map(|entry| entry.unwrap().path()));
    assert!(paths.len() > SCENES.len());
    for path in paths {
        let capture = Capture::load(&path).unwrap();
        let frame = capture.render().unwrap();
        assert!(capture.is_original_picture(&frame), "{path:?}");
        let picture = golden(path.file_stem().unwrap().to_str().unwrap());
        assert!(picture.is_empty() || shows(&frame, &picture), "{path:?}");
    }
}

/// Returns the program's buffer, after a read-back that ends its last frame.
fn play_and_read(seed: u64) -> Vec<Pixel> {
    let canvas = Canvas::new(calls::SIZE);
    play(Choices::seeded(seed, 3000));
    let mut buffer = 0;
    gl! {
        glEnd();
        glEndList();
        glBindFramebuffer(READ_FRAMEBUFFER, 0);
        glReadBuffer(FRONT);
        glGenBuffers(1, &mut buffer);
        glBindBuffer(PIXEL_PACK_BUFFER, buffer);
        glBufferData(PIXEL_PACK_BUFFER, 1 << 20, std::ptr::null(), STREAM_READ);
        glReadPixels(0, 0, calls::SIZE[0], calls::SIZE[1], RGBA, UNSIGNED_BYTE, offset(0));
        glFinish();
    }
    canvas.buffer.clone()
}

#[test]
fn every_frame_of_random_calls_is_replayed_exactly_and_explained() {
    alone(|| {
        let count = env::var("EDGEWALK_SEQUENCES").map_or(60, |text| text.parse().unwrap());
        let plain = Vec::from_iter((0..count).map(play_and_read));
        let (mut renderer, mut frame, mut draws) = (Renderer::new(), Frame::default(), 0);
        for (seed, plain) in (0..).zip(plain) {
            for number in 0.. {
                let request = Request::new(number);
                assert!(play_and_read(seed) == plain, "capturing changes seed {seed}");
                let Some(capture) = request.saved() else { break };
                let name = format!("seed {seed}, frame {number}");
                renderer.inspect_capture(&capture, BufferKind::ALL, &mut frame).expect(&name);
                assert!(capture.is_original_picture(&frame), "{name}");
                assert!(renderer.summarize_capture(&capture).unwrap().is_exact, "{name}");
                let [width, height] = capture.size();
                for step in 1..4 {
                    check_history(
                        &mut renderer,
                        &capture,
                        [width * step / 4, height * step / 5],
                        &name,
                    );
                }
                draws += capture.draw_count() as u64;
                if seed < 8 && capture.draw_count() > 0 {
                    store(&request, &format!("random-{seed}-{number}"));
                }
            }
        }
        assert!(caught_panics() == 0 && draws > 5 * count, "{draws} draws");
    });
}

#[test]
fn a_frame_starts_from_what_its_buffers_held_and_sees_each_upload() {
    alone(|| {
        let (request, canvas) = (Request::new(1), Canvas::new([8, 8]));
        define_texture([1, 1], |_, _| [90, 0, 0, 255]);
        enable(&[DEPTH_TEST]);
        gl!(glColor3f(0.0, 0.0, 1.0); glRectf(0.0, 0.0, 8.0, 4.0); glColor3f(1.0, 1.0, 1.0));
        canvas.pixels();
        enable(&[TEXTURE_2D]);
        gl!(glRectf(0.0, 0.0, 4.0, 8.0));
        define_texture([1, 1], |_, _| [0, 70, 0, 255]);
        gl!(glRectf(4.0, 0.0, 8.0, 8.0));
        canvas.pixels();
        let frame = request.saved().unwrap().render().unwrap();
        let corners = [(0, 0), (7, 0), (0, 7)].map(|(x, y)| frame.pixel(x, y).unwrap());
        assert_eq!(corners, [[90, 0, 0, 255], [0, 70, 0, 255], [0, 0, 255, 255]]);
    });
}

#[test]
fn a_draw_into_two_buffers_and_the_blits_between_them_are_replayed() {
    alone(|| {
        let (request, canvas) = (Request::new(0), Canvas::new([16, 8]));
        let both = bind_new_framebuffer();
        attach(COLOR_ATTACHMENT0, RGB8, 0, [8, 8]);
        attach(COLOR_ATTACHMENT1, RGBA8, 0, [8, 8]);
        attach(DEPTH_ATTACHMENT, DEPTH_COMPONENT16, 0, [9, 9]);
        enable(&[DEPTH_TEST, BLEND]);
        gl! {
            glDrawBuffersARB(2, [COLOR_ATTACHMENT0, COLOR_ATTACHMENT1].as_ptr());
            glClearColor(0.0, 0.0, 0.0, 0.5);
            glClear(COLOR_BUFFER_BIT | DEPTH_BUFFER_BIT);
            glBlendFunc(DST_ALPHA, ONE);
            glColor3f(0.0, 0.4, 0.0);
        }
        [0.0, 0.0].into_iter().for_each(square);
        gl! {
            glBindFramebuffer(DRAW_FRAMEBUFFER, 0);
            glBlitFramebuffer(0, 0, 8, 8, 0, 0, 8, 8, COLOR_BUFFER_BIT, NEAREST);
            glBindFramebuffer(READ_FRAMEBUFFER, both);
            glReadBuffer(COLOR_ATTACHMENT1);
            glBlitFramebuffer(0, 0, 4, 4, 8, 0, 16, 8, COLOR_BUFFER_BIT, LINEAR);
            glBindFramebuffer(FRAMEBUFFER, 0);
        }
        let (picture, capture) = (picture(&canvas), request.saved().unwrap());
        assert_eq!([picture[(2, 2)].0[1], picture[(12, 2)].0[1]], [102, 51]);
        assert!(shows(&capture.render().unwrap(), &picture));
        store(&request, "two-buffers");
    });
}
