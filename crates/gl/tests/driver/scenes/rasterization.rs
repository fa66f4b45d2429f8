//! Sections 3.2 to 3.7: points, lines, polygons and pixel rectangles.

use super::*;

/// Lines from near the origin, in twelve directions.
fn star() {
    for spoke in 0..12 {
        let (sin, cos) = libm::sincosf(spoke as f32 * std::f32::consts::FRAC_PI_6 + 0.1);
        primitives(LINES, &[[0.25 * cos, 0.25 * sin], [0.9 * cos, 0.9 * sin]]);
    }
}

fn growing_points() {
    for size in 1..=6 {
        gl!(glPointSize(size as f32 * 2.0 - 1.0));
        primitives(POINTS, &[[size as f32 * 0.29 - 1.04, (size % 2) as f32 * 0.77 - 0.39]]);
    }
}

pub fn lines_and_points() {
    cells(|cell| match cell {
        0 => star(),
        1 => {
            gl!(glLineWidth(3.0));
            primitives(LINES, &[[-0.8, -0.7], [0.8, -0.4], [-0.6, -0.2], [-0.3, 0.9]]);
        }
        2 => {
            gl!(glEnable(LINE_STIPPLE); glLineStipple(2, 0x0F37));
            primitives(LINE_STRIP, &[[-0.8, -0.8], [0.8, -0.8], [0.8, 0.8], [-0.8, 0.8]]);
        }
        3 => growing_points(),
        4 => {
            let stripes = Vec::from_iter((0..128).map(|byte| 0xF0u8.rotate_left(byte / 4)));
            gl!(glEnable(POLYGON_STIPPLE); glPolygonStipple(stripes.as_ptr()));
            colored_triangle(1.0);
        }
        _ => {
            gl!(glPolygonMode(FRONT_AND_BACK, LINE); glBegin(POLYGON));
            for corner in 0..6 {
                let (sin, cos) = libm::sincosf(corner as f32 + 0.3);
                gl!(glEdgeFlag((corner != 2).into()); glVertex2f(0.85 * cos, 0.85 * sin));
            }
            gl!(glEnd());
        }
    });
}

pub fn smoothing() {
    cells(|cell| {
        enable(&[BLEND, POINT_SMOOTH, LINE_SMOOTH]);
        gl!(glBlendFunc(SRC_ALPHA, ONE_MINUS_SRC_ALPHA); glColor3f(1.0, 0.8, 0.3));
        if cell % 3 == 2 {
            growing_points();
        } else {
            gl!(glLineWidth([1.0, 2.0, 0.0, 1.5, 3.0][cell]));
            star();
        }
    });
}

pub fn pixel_rectangles() {
    let ramp = |index: i32| [(index % 24 * 10) as u8, (index / 24 * 10) as u8, 128];
    let image = Vec::from_iter((0..24 * 24).map(ramp));
    let draw = || gl!(glDrawPixels(24, 24, RGB, UNSIGNED_BYTE, data(&image)));
    let arrow = [0x18u8, 0x18, 0x18, 0x18, 0xFF, 0x7E, 0x3C, 0x18];
    cells(|cell| {
        gl!(glColor3f(1.0, 0.9, 0.2); glRasterPos2f(-0.75, -0.75); glPixelZoom(2.0, 2.0));
        match cell {
            0 => draw(),
            1 => {
                gl!(glRasterPos2f(0.75, 0.75); glPixelZoom(-2.0, -1.0));
                draw();
            }
            2 => {
                gl! {
                    glPixelTransferf(RED_SCALE, -1.0);
                    glPixelTransferf(RED_BIAS, 1.0);
                    glPixelTransferf(BLUE_SCALE, 0.2);
                }
                draw();
            }
            3 => {
                gl!(glPixelStorei(UNPACK_ALIGNMENT, 1));
                (0..5).for_each(|_| gl!(glBitmap(8, 8, 0.0, 0.0, 10.0, 9.0, arrow.as_ptr())));
            }
            4 => gl!(glCopyPixels(20, 80, 24, 24, COLOR)),
            _ => {
                colored_triangle(1.0);
                gl!(glEnable(COLOR_LOGIC_OP); glLogicOp(XOR); glColorMask(1, 1, 1, 0));
                draw();
            }
        }
    });
}
