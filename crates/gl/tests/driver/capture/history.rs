//! A pixel's history leads to its colour, and says how in OpenGL's words.

use edgewalk::inspect::{BufferKind, Fate, History, TapValue};
use edgewalk::{Capture, Frame, Renderer};
use edgewalk_gl::gl::*;

use super::*;
use crate::golden::SCENES;
use crate::scenes::SIZE;

/// In each sample, every fragment starts from what the write before it left, and the last write is
/// the sample's final colour.
#[track_caller]
pub fn check_history(
    renderer: &mut Renderer,
    capture: &Capture,
    [x, y]: [u32; 2],
    name: &str,
) -> History {
    let history = renderer.explain_capture(capture, x, y).unwrap();
    let context = format!("{name}\n{history}");
    for framebuffer in &history.framebuffers {
        for (index, sample) in framebuffer.samples.clone().enumerate() {
            let (mut color, mut writes) = (None, framebuffer.writes.iter().peekable());
            for fragment in history.fragments.iter().filter(|fragment| fragment.sample == sample) {
                while let Some(write) =
                    writes.next_if(|write| Some(write.draws_before) <= fragment.object)
                {
                    color = write.values[index].color.or(color);
                }
                if fragment.depth.is_some() && color.is_some() {
                    assert_eq!(Some(fragment.before.color), color, "{context}");
                    color = Some(fragment.after.color);
                }
            }
            let color = writes.fold(color, |color, write| write.values[index].color.or(color));
            assert_eq!(color, Some(history.samples[sample].finished.color), "{context}");
        }
    }
    history
}

#[test]
fn in_each_scene_the_history_ends_in_the_pictures_colour() {
    alone(|| {
        let mut renderer = Renderer::new();
        for (name, scene) in SCENES {
            let (capture, picture) = captured(SIZE, scene);
            let mut shaded_count = 0;
            for step in 0..40 {
                let [x, y] = [step * 67 % 192, step * 41 % 128];
                let history = check_history(&mut renderer, &capture, [x, y], name);
                assert_eq!(
                    history.samples.last().unwrap().finished.color,
                    picture[(x, y)].0,
                    "{history}"
                );
                assert_eq!([&history.color[..], &[history.alpha]].concat(), picture[(x, y)].0);
                let shaded =
                    Vec::from_iter(history.fragments.iter().flat_map(|fragment| &fragment.shaded));
                shaded_count += shaded.len();
                for unit in shaded
                    .iter()
                    .flat_map(|shaded| &shaded.units)
                    .filter(|unit| !unit.taps.is_empty())
                {
                    let weight: f32 = unit.taps.iter().map(|tap| tap.weight).sum();
                    assert!((weight - 1.0).abs() < 1e-3, "{name}: {history}");
                    if *name == "filters" {
                        let green =
                            |value| if let TapValue::Color(color) = value { color[1] } else { 0 };
                        let sum: f32 = unit
                            .taps
                            .iter()
                            .map(|tap| tap.weight * f32::from(green(tap.value)))
                            .sum();
                        assert!((sum - 255.0 * unit.color[1]).abs() < 2.0, "{history}");
                    }
                }
            }
            assert!(shaded_count > 0, "{name}");
        }
    });
}

#[track_caller]
fn assert_near(found: &[f32], expected: &[f32]) {
    assert!(
        found.iter().zip(expected).all(|(a, b)| (a - b).abs() < 0.005),
        "{found:?} is not {expected:?}"
    );
}

#[test]
fn it_goes_through_each_light_unit_combiner_test_and_blend() {
    alone(|| {
        let (capture, picture) = captured([8, 8], || {
            enable(&[LIGHTING, LIGHT0, LIGHT3, ALPHA_TEST, STENCIL_TEST, DEPTH_TEST, BLEND]);
            gl! {
                glLightfv(LIGHT0, DIFFUSE, [0.5, 0.0, 0.0, 1.0].as_ptr());
                glLightfv(LIGHT3, DIFFUSE, [0.0, 1.0, 0.0, 1.0].as_ptr());
                glLightfv(LIGHT3, POSITION, [0.0, 0.8, 0.6, 0.0].as_ptr());
                glAlphaFunc(GREATER, 0.25);
                glStencilFunc(NOTEQUAL, 3, 0xF);
                glStencilOp(KEEP, KEEP, REPLACE);
                glBlendFunc(SRC_ALPHA, ONE);
                glActiveTexture(TEXTURE2);
                glBindTexture(TEXTURE_2D, 7);
                glEnable(TEXTURE_2D);
                glTexEnvi(TEXTURE_ENV, TEXTURE_ENV_MODE, ADD as i32);
            }
            define_texture([2, 2], |x, y| [0, 0, 51 * (x + 2 * y) as u8, 102]);
            [0.0, 0.5].into_iter().for_each(square);
        });
        let history = Renderer::new().explain_capture(&capture, 6, 4).unwrap();
        let [first, second] = &history.fragments[..] else { panic!("{history}") };
        let shaded = first.shaded.as_ref().unwrap();
        assert_eq!(Vec::from_iter(shaded.lights.iter().map(|light| light.light)), [0, 3]);
        assert_near(&shaded.lights[0].diffuse, &[0.4, 0.0, 0.0]);
        assert_near(&shaded.lights[1].diffuse, &[0.0, 0.48, 0.0]);
        assert_near(&shaded.colors.lit, &[0.44, 0.52, 0.04, 1.0]);
        let [unit] = &shaded.units[..] else { panic!("{history}") };
        assert_eq!((unit.unit, unit.taps[0].texel), (2, [1, 0, 0]));
        assert_eq!(unit.combiner, ["texel + previous", "texel * previous"]);
        assert_near(&unit.combined, &[0.44, 0.52, 0.24, 0.4]);
        assert_eq!([first.after.color, picture[(6, 4)].0], [[45, 53, 24, 41]; 2]);
        assert_eq!((first.after.stencil, second.fate), (Some(3), Fate::Stencil));

        let operations = first.opengl.iter().flat_map(|opengl| &opengl.operations);
        let names = ["GL_ALPHA_TEST", "GL_STENCIL_TEST", "GL_DEPTH_TEST", "GL_BLEND"];
        assert_eq!(Vec::from_iter(operations.map(|operation| operation.name)), names);
        let text = history.to_string();
        for words in [
            "GL_LIGHT3",
            "GL_TEXTURE_BINDING_2D 7",
            "GL_TEXTURE_ENV_MODE GL_ADD",
            "GL_ALPHA_TEST_REF 0.25",
            "GL_STENCIL_VALUE_MASK 0xf",
            "GL_STENCIL_PASS_DEPTH_PASS GL_REPLACE",
            "GL_DEPTH_WRITEMASK GL_TRUE",
            "GL_BLEND_DST_RGB GL_ONE",
        ] {
            assert!(text.contains(words), "{words} is not in {text}");
        }
        let state = capture.state(0).unwrap();
        let projection = ("GL_PROJECTION_MATRIX", "0.25 0 0 -1, 0 0.25 0 -1, 0 0 -1 0, 0 0 0 1");
        assert_eq!(state.group("Projection").next(), Some(projection));
        assert_eq!(state.group("GL_LIGHT3").next(), Some(("GL_POSITION", "0 0.8 0.6 0")));
    });
}

#[test]
fn it_names_the_call_and_the_display_lists_behind_each_fragment() {
    alone(|| {
        let (request, canvas) = (Request::new(1), Canvas::new([8, 8]));
        let corners = [0.0_f32, 0.0, 20.0, 0.0, 0.0, 20.0];
        gl!(glEnableClientState(VERTEX_ARRAY); glVertexPointer(2, FLOAT, 0, data(&corners)));
        gl!(glNewList(5, COMPILE); glDrawArrays(TRIANGLES, 0, 3); glEndList());
        gl!(glNewList(9, COMPILE); glRectf(0.0, 0.0, 8.0, 8.0); glCallList(5); glEndList());
        let mut pixel = [BLACK];
        gl!(glReadPixels(0, 0, 1, 1, RGBA, UNSIGNED_BYTE, room(&mut pixel)));

        // These two blocks take ten calls each, and reach the chip as one draw.
        [0.0, 0.0].into_iter().for_each(square);
        gl!(glDrawArrays(TRIANGLES, 0, 3); glCallList(9));
        gl!(glWindowPos2i(1, 2); glDrawPixels(1, 1, RGBA, UNSIGNED_BYTE, data(&pixel)));
        canvas.pixels();
        let history = Renderer::new().explain_capture(&request.saved().unwrap(), 1, 5).unwrap();
        let calls = history.fragments.iter().map(|fragment| {
            format!("draw {}: {}", fragment.object.unwrap(), fragment.opengl.as_ref().unwrap().call)
        });
        let expected = [
            "draw 0: call 0, glBegin",
            "draw 0: call 10, glBegin",
            "draw 1: call 20, glDrawArrays",
            "draw 2: call 21, glCallList > display list 9 > glRectf",
            "draw 3: call 21, glCallList > display list 9 > display list 5 > glDrawArrays",
            "draw 4: call 23, glDrawPixels",
        ];
        assert_eq!(Vec::from_iter(calls), expected);
    });
}

#[test]
fn it_follows_a_pixel_back_through_a_resolve_and_so_do_the_buffers() {
    alone(|| {
        let (capture, picture) = captured([16, 8], || {
            bind_new_framebuffer();
            attach(COLOR_ATTACHMENT0, RGBA8, 4, [16, 8]);
            attach(DEPTH_ATTACHMENT, DEPTH_COMPONENT24, 4, [16, 8]);
            enable(&[DEPTH_TEST]);
            gl! {
                glClear(COLOR_BUFFER_BIT | DEPTH_BUFFER_BIT);
                glRectf(0.0, 0.0, 2.5, 4.0);
                glBindFramebuffer(DRAW_FRAMEBUFFER, 0);
                glBlitFramebuffer(0, 0, 8, 8, 8, 0, 16, 8, COLOR_BUFFER_BIT, NEAREST);
                glBlitFramebuffer(0, 0, 16, 8, 0, 0, 16, 8, COLOR_BUFFER_BIT, NEAREST);
                glBindFramebuffer(FRAMEBUFFER, 0);
            }
        });
        let mut renderer = Renderer::new();
        let history = check_history(&mut renderer, &capture, [2, 6], "resolve");
        let places = history.framebuffers.iter().map(|each| (each.name.as_str(), each.pixel));
        assert_eq!(Vec::from_iter(places), [("renderbuffer 1", [2, 1]), ("front buffer", [2, 1])]);
        assert_eq!((history.fragments.len(), history.color[0]), (2, picture[(2, 6)].0[0]));
        assert!((127..=128).contains(&history.color[0]));

        let kinds = [BufferKind::Depth, BufferKind::Object];
        let found = renderer.inspect_capture(&capture, &kinds, &mut Frame::default()).unwrap();
        let [depths, objects] = kinds.map(|kind| found.buffer(kind).unwrap());
        assert_near(&[1, 6].map(|y| depths.pixel(1, y).unwrap()[0] as f32), &[1.0, 0.5]);
        assert_ne!(objects.pixel(1, 1), objects.pixel(1, 6));
    });
}
