//! Pixels and results against the specification's formulas.

use edgewalk_gl::gl::*;

use crate::support::*;

#[track_caller]
fn assert_near(pixel: Pixel, expected: [f32; 3]) {
    let is_near = pixel
        .iter()
        .zip(expected)
        .all(|(&level, value)| (f32::from(level) - 255.0 * value).abs() <= 1.0);
    assert!(is_near, "{pixel:?} is not {:?}", expected.map(|value| 255.0 * value));
}

#[test]
fn a_line_leaves_out_its_last_pixel() {
    let canvas = Canvas::new([7, 4]);
    primitives(LINES, &[[0.5, 0.5], [6.5, 2.5], [0.5, 3.5], [0.5, 1.5]]);
    assert_eq!(canvas.grid(), ["#......", "#....#.", "..###..", "##....."]);
}

#[test]
fn a_lines_attributes_follow_from_its_own_ends_in_either_direction() {
    let canvas = Canvas::new([5, 1]);
    let ends = [(0, 0.5, 0.4), (200, 4.5, -0.4)];
    for ends in [ends, [ends[1], ends[0]]] {
        let mut depths = [0.0f32; 3];
        gl!(glEnable(DEPTH_TEST); glDepthFunc(ALWAYS); glBegin(LINES));
        ends.into_iter().for_each(|(red, x, z)| gl!(glColor3ub(red, 0, 0); glVertex3f(x, 0.5, z)));
        gl!(glEnd(); glReadPixels(1, 0, 3, 1, DEPTH_COMPONENT, FLOAT, room(&mut depths)));
        assert_eq!([1, 2, 3].map(|x| canvas.pixel(x, 0)[0]), [50, 100, 150]);
        assert_eq!(depths.map(|depth| (depth * 1000.0).round()), [400.0, 500.0, 600.0]);
    }
}

#[test]
fn a_stipple_runs_on_through_a_strip_and_restarts_with_each_line() {
    let canvas = Canvas::new([10, 2]);
    gl!(glEnable(LINE_STIPPLE); glLineStipple(1, 0x7777));
    primitives(LINE_STRIP, &[[0.5, 1.5], [5.5, 1.5], [10.5, 1.5]]);
    primitives(LINES, &[[0.5, 0.5], [5.5, 0.5], [5.5, 0.5], [10.5, 0.5]]);
    assert_eq!(canvas.grid(), ["###.###.##", "###.####.#"]);
}

#[test]
fn an_odd_point_is_centred_on_a_pixel_and_an_even_one_on_a_corner() {
    let canvas = Canvas::new([8, 4]);
    for (size, place) in [(3.0, [1.9, 1.1]), (2.0, [5.6, 2.4])] {
        gl!(glPointSize(size));
        primitives(POINTS, &[place]);
    }
    assert_eq!(canvas.grid(), ["........", "###..##.", "###..##.", "###....."]);
}

#[test]
fn a_points_size_falls_with_its_distance_from_the_eye() {
    let canvas = Canvas::new([16, 16]);
    gl!(glPointSize(20.0); glPointParameterfv(POINT_DISTANCE_ATTENUATION, [0.0, 0.0, 1.0].as_ptr()));
    primitives(POINTS, &[[3.0, 4.0]]);
    assert_eq!(canvas.pixels().iter().filter(|&&pixel| pixel == WHITE).count(), 4 * 4);
}

#[test]
fn flat_shading_takes_the_last_vertex_but_a_polygons_first() {
    for (mode, expected) in [(QUADS, 40), (TRIANGLE_FAN, 30), (POLYGON, 10)] {
        let canvas = Canvas::new([4, 4]);
        gl!(glShadeModel(FLAT); glBegin(mode));
        for (red, [x, y]) in [(10, [0, 0]), (20, [4, 0]), (30, [4, 4]), (40, [0, 4])] {
            gl!(glColor3ub(red, 0, 0); glVertex2i(x, y));
        }
        gl!(glEnd());
        assert_eq!(canvas.pixel(3, 0)[0], expected);
    }
}

#[test]
fn lighting_follows_its_equation_and_leaves_normals_as_they_are() {
    let canvas = Canvas::new([2, 2]);
    enable(&[LIGHTING, LIGHT0]);
    gl! {
        glLightfv(LIGHT0, POSITION, [0.0, 3.0, 4.0, 0.0].as_ptr());
        glMaterialfv(FRONT, DIFFUSE, [0.5, 0.0, 0.0, 1.0].as_ptr());
        glMaterialfv(FRONT, SPECULAR, [0.0, 1.0, 0.0, 1.0].as_ptr());
        glMaterialfv(FRONT, EMISSION, [0.0, 0.0, 0.25, 1.0].as_ptr());
        glMaterialf(FRONT, SHININESS, 4.0);
    }
    for length in [1.0, 0.5f32] {
        gl!(glNormal3f(0.0, 0.0, length); glRecti(0, 0, 2, 2));
        let (ambient, halfway) = (0.2 * 0.2, 1.8 / libm::hypotf(0.6, 1.8));
        assert_near(
            canvas.pixel(0, 0),
            [
                ambient + 0.5 * 0.8 * length,
                ambient + libm::powf(halfway * length, 4.0),
                ambient + 0.25,
            ],
        );
    }
}

#[test]
fn fog_follows_each_of_its_equations() {
    let canvas = Canvas::new([2, 2]);
    gl!(glEnable(FOG); glFogf(FOG_DENSITY, 1.5); glFogf(FOG_END, 2.0); glTranslatef(0.0, 0.0, -0.5));
    for (mode, factor) in
        [(LINEAR, 0.75), (EXP, libm::expf(-0.75)), (EXP2, libm::expf(-0.75 * 0.75))]
    {
        gl!(glFogi(FOG_MODE, mode as i32); glRecti(0, 0, 2, 2));
        assert_near(canvas.pixel(1, 1), [factor; 3]);
    }
}

#[test]
fn each_logic_op_has_its_truth_table() {
    let canvas = Canvas::new([1, 1]);
    gl!(glEnable(COLOR_LOGIC_OP); glClearColor(0b0101 as f32 / 255.0, 0.0, 0.0, 0.0); glColor3ub(0b0011, 0, 0));
    for table in 0..16 {
        gl!(glClear(COLOR_BUFFER_BIT); glLogicOp(CLEAR + table); glRecti(0, 0, 1, 1));
        assert_eq!(u32::from(canvas.pixel(0, 0)[0] & 15), table);
    }
}

#[test]
fn the_level_of_detail_is_the_log_of_the_footprint() {
    let canvas = Canvas::new([4, 4]);
    for (level, side) in [16, 8, 4, 2, 1].into_iter().enumerate() {
        let texels = vec![50 * level as u8; 1024];
        gl!(glTexImage2D(
            TEXTURE_2D,
            level as i32,
            1,
            side,
            side,
            0,
            LUMINANCE,
            UNSIGNED_BYTE,
            data(&texels)
        ));
    }
    set_texture(TEXTURE_2D, &[(TEXTURE_MIN_FILTER, LINEAR_MIPMAP_LINEAR)]);
    enable(&[TEXTURE_2D, TEXTURE_GEN_S]);
    for texels in [1.0, 2.0, 3.0, 11.0f32] {
        gl!(glTexGenfv(S, EYE_PLANE, [texels / 16.0, 0.0, 0.0, 0.0].as_ptr()); glRecti(0, 0, 4, 4));
        assert_near(canvas.pixel(2, 2), [libm::log2f(texels) * 50.0 / 255.0; 3]);
    }
}

#[test]
fn an_incomplete_texture_turns_its_unit_off() {
    let canvas = Canvas::new([1, 1]);
    define_texture([2, 2], |_, _| [9, 9, 9, 255]);
    for (filter, expected) in [(LINEAR, 9), (LINEAR_MIPMAP_LINEAR, 255)] {
        set_texture(TEXTURE_2D, &[(TEXTURE_MIN_FILTER, filter)]);
        gl!(glEnable(TEXTURE_2D); glRecti(0, 0, 1, 1));
        assert_eq!(canvas.pixel(0, 0)[0], expected);
    }
}

#[test]
fn depths_follow_the_range_and_a_clear_keeps_to_the_scissor_and_masks() {
    let canvas = Canvas::new([3, 1]);
    let mut depths = [0.0f32; 3];
    gl! {
        glEnable(DEPTH_TEST);
        glDepthRange(0.5, 1.0);
        glRecti(0, 0, 2, 1);
        glEnable(SCISSOR_TEST);
        glScissor(1, 0, 1, 1);
        glColorMask(0, 1, 0, 0);
        glClearDepth(0.0);
        glClear(COLOR_BUFFER_BIT | DEPTH_BUFFER_BIT);
        glReadPixels(0, 0, 3, 1, DEPTH_COMPONENT, FLOAT, room(&mut depths));
    }
    assert_eq!(depths.map(|depth| (depth * 1000.0).round()), [750.0, 0.0, 1000.0]);
    assert_eq!(canvas.pixels(), [WHITE, [255, 0, 255, 255], BLACK]);
}

#[test]
fn a_blit_takes_the_texel_under_each_centre_and_nothing_from_an_empty_source() {
    let canvas = Canvas::new([4, 1]);
    gl!(glBindTexture(TEXTURE_2D, 1));
    define_texture([2, 1], |x, _| [x as u8 + 1; 4]);
    bind_new_framebuffer();
    gl! {
        glFramebufferTexture2D(FRAMEBUFFER, COLOR_ATTACHMENT0, TEXTURE_2D, 1, 0);
        glBindFramebuffer(DRAW_FRAMEBUFFER, 0);
        glBlitFramebuffer(0, 0, 2, 1, 4, 0, 0, 1, COLOR_BUFFER_BIT, NEAREST);
        glBlitFramebuffer(0, 0, 0, 1, 0, 0, 4, 1, COLOR_BUFFER_BIT, NEAREST);
        glBindFramebuffer(READ_FRAMEBUFFER, 0);
    }
    assert_eq!(canvas.pixels(), [[2; 4], [2; 4], [1; 4], [1; 4]]);
}

#[test]
fn an_occlusion_query_counts_the_samples_that_pass() {
    let _canvas = Canvas::new([8, 8]);
    let mut count = 0;
    gl! {
        glEnable(DEPTH_TEST);
        glRecti(0, 0, 3, 8);
        glBeginQuery(SAMPLES_PASSED, 1);
        glRecti(0, 0, 8, 2);
        glEndQuery(SAMPLES_PASSED);
        glRecti(0, 0, 8, 8);
        glGetQueryObjectuiv(1, QUERY_RESULT, &mut count);
    }
    assert_eq!(count, 5 * 2);
}

#[test]
fn selection_reports_the_names_and_depths_of_what_lies_in_the_frustum() {
    let canvas = Canvas::new([8, 8]);
    let mut records = [0; 6];
    gl! {
        glSelectBuffer(6, records.as_mut_ptr());
        glRenderMode(SELECT);
        glPushName(7);
        glRecti(9, 0, 12, 8);
        glPushName(8);
        glBegin(LINES); glVertex3i(1, 1, 3); glVertex3i(2, 2, -1); glEnd();
    }
    assert_eq!(gl!(glRenderMode(RENDER)), 1);
    assert_eq!(records, [2, 0, u32::MAX, 7, 8, 0]);
    assert_eq!(canvas.pixels(), [BLACK; 64]);
}

#[test]
fn feedback_reports_an_evaluated_point_in_window_coordinates() {
    let _canvas = Canvas::new([8, 8]);
    let mut values = [0.0; 5];
    let parabola = [[0.0, 0.0, 0.0], [4.0, 8.0, 0.0], [8.0, 0.0, 0.0f32]];
    gl! {
        glMap1f(MAP1_VERTEX_3, 0.0, 4.0, 3, 3, parabola.as_ptr().cast());
        glEnable(MAP1_VERTEX_3);
        glFeedbackBuffer(5, _2D, values.as_mut_ptr());
        glRenderMode(FEEDBACK);
        glPassThrough(9.0);
        glBegin(POINTS); glEvalCoord1f(1.0); glEnd();
    }
    assert_eq!(gl!(glRenderMode(RENDER)), 5);
    assert_eq!(values, [PASS_THROUGH_TOKEN as f32, 9.0, POINT_TOKEN as f32, 2.0, 3.0]);
}

#[test]
fn packed_pixels_and_luminance_are_converted_as_tabled() {
    let _canvas = Canvas::new([1, 1]);
    let (mut bytes, mut luminance) = ([0u8; 3], [0u8]);
    gl! {
        glDrawPixels(1, 1, RGB, UNSIGNED_SHORT_5_6_5, data(&[4u16 << 11 | 21 << 5 | 1]));
        glReadPixels(0, 0, 1, 1, BGR, UNSIGNED_BYTE, room(&mut bytes));
        glReadPixels(0, 0, 1, 1, LUMINANCE, UNSIGNED_BYTE, room(&mut luminance));
    }
    assert_eq!((bytes, luminance), ([8, 85, 33], [8 + 85 + 33]));
}
