//! Switching a unit off in a capture gives the picture of a program that does without it.

use edgewalk::{Switches, Unit};
use edgewalk_gl::gl::*;

use super::*;

/// Each of these capabilities changes the picture, unless it is the one that is left out.
fn draw_without(left_out: u32) {
    let capabilities = [
        CULL_FACE,
        CLIP_PLANE1,
        SCISSOR_TEST,
        STENCIL_TEST,
        DEPTH_TEST,
        LIGHTING,
        TEXTURE_2D,
        FOG,
        ALPHA_TEST,
        BLEND,
    ];
    gl! {
        glActiveTexture(TEXTURE2);
        glEnable(LIGHT0);
        glClipPlane(CLIP_PLANE1, [-1.0, 0.0, 0.0, 15.0].as_ptr());
        glScissor(1, 0, 15, 16);
        glStencilFunc(GREATER, 2, 0xFF);
        glStencilOp(KEEP, KEEP, INCR);
        glAlphaFunc(GREATER, 0.1);
        glBlendFunc(SRC_ALPHA, ONE_MINUS_SRC_ALPHA);
    }
    define_texture([2, 2], |x, y| [200, 100, 50, [0, 150, 150, 200][(x + 2 * y) as usize]]);
    enable(&Vec::from_iter(capabilities.into_iter().filter(|&each| each != left_out)));
    for (x, y, z) in
        [(0.0, 0.0, 0.1), (1.0, 1.0, 0.3), (2.0, 2.0, 0.5), (8.0, 6.0, 0.5), (6.0, 6.0, 0.0)]
    {
        gl!(glLoadIdentity(); glTranslatef(x, y, 0.0));
        square(z);
    }
    gl!(glLoadIdentity(); glTranslatef(8.0, 12.0, 0.0); glScalef(-1.0, 1.0, 1.0));
    square(0.0);
}

#[test]
fn a_unit_that_is_off_is_a_capability_that_was_never_enabled() {
    alone(|| {
        let (capture, whole) = captured([16, 20], || draw_without(NONE));
        for (unit, capability) in [
            (Unit::Culling, CULL_FACE),
            (Unit::ClipPlanes, CLIP_PLANE1),
            (Unit::Scissor, SCISSOR_TEST),
            (Unit::Stencil, STENCIL_TEST),
            (Unit::Depth, DEPTH_TEST),
            (Unit::Textures, TEXTURE_2D),
            (Unit::Fog, FOG),
            (Unit::AlphaTest, ALPHA_TEST),
            (Unit::Blending, BLEND),
        ] {
            let (_, expected) = captured([16, 20], || draw_without(capability));
            let frame = capture
                .clone()
                .with_switches(Switches::default().with_off([unit]))
                .render()
                .unwrap();
            assert!(expected != whole && shows(&frame, &expected), "{unit:?}");
        }
    });
}

#[test]
fn the_other_units_change_the_scenes_that_use_them() {
    let stored = |name: &str| {
        Capture::load(format!("../../tests/captures/format-1/{name}.capture")).unwrap()
    };
    for (unit, user) in [
        (Unit::Lighting, "lighting"),
        (Unit::Highlights, "lighting"),
        (Unit::Shadows, "shadow-map"),
        (Unit::Reflections, "texgen"),
        (Unit::Msaa, "multisampling"),
    ] {
        let is_changed = |name| {
            let capture = stored(name).with_switches(Switches::default().with_off([unit]));
            !capture.is_original_picture(&capture.render().unwrap())
        };
        assert!(is_changed(user) && !is_changed("filters"), "{unit:?}");
    }
}

#[test]
fn the_picture_up_to_a_draw_is_that_of_a_program_that_stops_there() {
    alone(|| {
        let program = |count: u8| {
            gl!(glClearColor(0.0, 0.0, 0.0, 1.0); glClear(COLOR_BUFFER_BIT));
            for step in 0..count {
                gl!(glColor3ub(80 * step, 255, 0); glTranslatef(1.0, 1.0, 0.0));
                square(0.0);
            }
        };
        let (capture, _) = captured([16, 16], || program(3));
        for draw in 0..3 {
            let (_, expected) = captured([16, 16], || program(draw + 1));
            assert!(shows(
                &capture.clone().with_last_draw(draw.into()).render().unwrap(),
                &expected
            ));
        }
        assert!(capture.with_last_draw(3).render().unwrap_err().to_string().contains("no draw 3"));
    });
}
