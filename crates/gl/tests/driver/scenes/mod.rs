//! Small programs that between them use each part of OpenGL. Each draws into a new context.

mod fragments;
mod geometry;
mod rasterization;
mod texturing;

use std::f64::consts::PI;

use edgewalk_gl::gl::*;

pub use self::fragments::*;
pub use self::geometry::*;
pub use self::rasterization::*;
pub use self::texturing::*;
use crate::support::*;

pub const SIZE: [i32; 2] = [192, 128];
const CELL: i32 = 64;

fn clear() {
    gl! {
        glClearColor(0.1, 0.12, 0.16, 1.0);
        glClear(COLOR_BUFFER_BIT | DEPTH_BUFFER_BIT | STENCIL_BUFFER_BIT);
    }
}

/// Draws six square cells from the top left, each from the same state. They show -1 to 1 at z = 0.
fn cells(draw: impl Fn(usize)) {
    clear();
    for cell in 0..6 {
        gl! {
            glPushAttrib(ALL_ATTRIB_BITS);
            glViewport(cell % 3 * CELL, (1 - cell / 3) * CELL, CELL, CELL);
        }
        perspective(1.0, 4.0);
        draw(cell as usize);
        gl!(glPopAttrib());
    }
}

/// Looks down -z from a distance.
fn perspective(aspect: f64, distance: f64) {
    gl! {
        glMatrixMode(PROJECTION);
        glLoadIdentity();
        glFrustum(-0.25 * aspect, 0.25 * aspect, -0.25, 0.25, 1.0, 40.0);
        glMatrixMode(MODELVIEW);
        glLoadIdentity();
        glTranslated(0.0, 0.0, -distance);
    }
}

/// The normals and texture coordinates of a sphere, as one strip of quads for each ring.
fn sphere_strips() -> impl Iterator<Item = Vec<([f32; 3], [f32; 2])>> {
    let vertex = |s: f64, t: f64| {
        let ((sin_s, cos_s), (sin_t, cos_t)) = (libm::sincos(2.0 * PI * s), libm::sincos(PI * t));
        ([-sin_t * sin_s, -cos_t, -sin_t * cos_s].map(|x| x as f32), [s as f32, t as f32])
    };
    let strip = move |ring: i32| {
        let pair = |step: i32| {
            [1, 0].map(|up| vertex(f64::from(step) / 24.0, f64::from(ring + up) / 12.0))
        };
        (0..=24).flat_map(pair).collect()
    };
    (0..12).map(strip)
}

fn sphere(radius: f32) {
    for strip in sphere_strips() {
        gl!(glBegin(QUAD_STRIP));
        for (normal, texcoord) in strip {
            gl! {
                glNormal3fv(normal.as_ptr());
                glTexCoord2fv(texcoord.as_ptr());
                glVertex3fv(normal.map(|x| x * radius).as_ptr());
            }
        }
        gl!(glEnd());
    }
}

/// A square around the origin, whose texture coordinates span `range` on the first two units.
fn square(half: f32, [low, high]: [f32; 2]) {
    gl!(glNormal3f(0.0, 0.0, 1.0); glBegin(QUADS));
    for [x, y] in [[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]] {
        let [s, t] = [x, y].map(|side| if side < 0.0 { low } else { high });
        gl!(glTexCoord2f(s, t); glMultiTexCoord2f(TEXTURE1, s, t); glVertex2f(x * half, y * half));
    }
    gl!(glEnd());
}

fn colored_triangle(alpha: f32) {
    gl! {
        glBegin(TRIANGLES);
        glColor4f(1.0, 0.1, 0.1, alpha); glVertex2f(-0.93, -0.81);
        glColor4f(0.1, 1.0, 0.1, alpha); glVertex2f(0.91, -0.63);
        glColor4f(0.1, 0.1, 1.0, alpha); glVertex2f(0.12, 0.94);
        glEnd();
    }
}

fn light(light: u32, settings: &[(u32, &[f32])]) {
    enable(&[LIGHTING, light]);
    settings.iter().for_each(|(name, values)| gl!(glLightfv(light, *name, values.as_ptr())));
}

fn checker(x: i32, y: i32) -> Pixel {
    if (x / 4 + y / 4) % 2 == 0 { [250, 240, 220, 255] } else { [200, 60, 30, 96] }
}
