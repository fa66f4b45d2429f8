//! Chapter 2 and the evaluators: how vertices are given, lit and clipped.

use super::*;

pub fn lighting() {
    cells(|cell| {
        enable(&[DEPTH_TEST]);
        light(LIGHT0, &[(POSITION, &[1.0, 1.0, 1.0, 0.0])]);
        gl! {
            glMaterialfv(FRONT, AMBIENT_AND_DIFFUSE, [0.8, 0.3, 0.2, 1.0].as_ptr());
            glMaterialfv(FRONT, SPECULAR, [1.0; 4].as_ptr());
            glMaterialf(FRONT, SHININESS, 20.0);
        }
        match cell {
            0 => {}
            1 => gl!(glShadeModel(FLAT)),
            2 => {
                light(
                    LIGHT0,
                    &[
                        (POSITION, &[0.3, 0.2, 3.0, 1.0]),
                        (SPOT_CUTOFF, &[15.0]),
                        (SPOT_EXPONENT, &[30.0]),
                    ],
                );
                gl!(glLightModeli(LIGHT_MODEL_LOCAL_VIEWER, 1));
            }
            3 => {
                let blue: &[f32] = &[0.2, 0.6, 3.0, 1.0];
                light(
                    LIGHT7,
                    &[
                        (POSITION, &[-2.0, -1.0, 1.0, 1.0]),
                        (DIFFUSE, blue),
                        (QUADRATIC_ATTENUATION, &[0.3]),
                    ],
                );
            }
            4 => {
                enable(&[CLIP_PLANE0]);
                gl! {
                    glClipPlane(CLIP_PLANE0, [0.3, -0.4, -1.0, 0.4].as_ptr());
                    glLightModeli(LIGHT_MODEL_TWO_SIDE, 1);
                    glMaterialfv(BACK, DIFFUSE, [0.2, 0.9, 0.3, 1.0].as_ptr());
                }
            }
            _ => {
                enable(&[COLOR_MATERIAL, NORMALIZE]);
                gl!(glColor3f(0.9, 0.8, 0.1); glScalef(1.0, 0.5, 1.0));
            }
        }
        sphere(0.9);
    });
}

/// One sphere in six ways, which a test of its own finds to be equal.
pub fn arrays() {
    let strips = Vec::from_iter(sphere_strips());
    let length = strips[0].len() as i32;
    let interleave = |&(normal, texcoord): &([f32; 3], [f32; 2])| {
        [&texcoord[..], &normal, &normal.map(|x| x * 0.9)].concat()
    };
    let vertices = Vec::from_iter(strips.iter().flatten().flat_map(interleave));
    let firsts = Vec::from_iter((0..12).map(|strip| strip * length));
    let indices = Vec::from_iter(0..12 * length as u16);
    let draw_arrays =
        || firsts.iter().for_each(|&first| gl!(glDrawArrays(QUAD_STRIP, first, length)));
    define_texture([32, 16], checker);
    cells(|cell| {
        enable(&[DEPTH_TEST, CULL_FACE, TEXTURE_2D]);
        light(LIGHT0, &[(POSITION, &[-1.0, 1.0, 2.0, 0.0])]);
        gl!(glRotatef(30.0, 1.0, 0.0, 0.0); glInterleavedArrays(T2F_N3F_V3F, 0, data(&vertices)));
        match cell {
            0 => sphere(0.9),
            1 => draw_arrays(),
            2 => gl!(glMultiDrawArrays(QUAD_STRIP, firsts.as_ptr(), [length; 12].as_ptr(), 12)),
            3 => {
                gl!(glNewList(1, COMPILE));
                sphere(0.9);
                gl!(glEndList(); glCallList(1));
            }
            4 => {
                gl!(glNewList(2, COMPILE));
                draw_arrays();
                gl!(glEndList(); glListBase(1); glCallLists(1, UNSIGNED_BYTE, data(&[1u8])));
            }
            _ => {
                gl! {
                    glBindBuffer(ARRAY_BUFFER, 1);
                    glBufferData(ARRAY_BUFFER, size_of_val(&vertices[..]) as isize, data(&vertices), STATIC_DRAW);
                    glBindBuffer(ELEMENT_ARRAY_BUFFER, 2);
                    glBufferData(ELEMENT_ARRAY_BUFFER, size_of_val(&indices[..]) as isize, data(&indices), STATIC_DRAW);
                    glInterleavedArrays(T2F_N3F_V3F, 0, offset(0));
                }
                for &first in &firsts {
                    gl!(glDrawElements(
                        QUAD_STRIP,
                        length,
                        UNSIGNED_SHORT,
                        offset(2 * first as usize)
                    ));
                }
            }
        }
    });
}

pub fn evaluators() {
    let point = |index: usize| {
        let [u, v] = [index % 4, index / 4];
        let is_inner = [u, v].iter().all(|place| (1..3).contains(place));
        [u as f32 * 0.53 - 0.8, v as f32 * 0.53 - 0.8, if is_inner { 1.5 } else { -0.2 }]
    };
    let patch = Vec::from_iter((0..16).flat_map(point));
    let corners = [[1.0, 0.2, 0.2, 1.0], [0.2, 1.0, 0.2, 1.0], [0.2, 0.2, 1.0, 1.0], [1.0f32; 4]];
    let curve = [[-0.9, -0.8, 0.0], [-0.6, 2.5, 0.0], [0.6, -2.5, 0.0], [0.9, 0.8, 0.0f32]];
    gl! {
        glMap2f(MAP2_VERTEX_3, 0.0, 1.0, 3, 4, 0.0, 1.0, 12, 4, patch.as_ptr());
        glMap2f(MAP2_COLOR_4, 0.0, 1.0, 4, 2, 0.0, 1.0, 8, 2, corners.as_ptr().cast());
        glMap2f(MAP2_TEXTURE_COORD_2, 0.0, 1.0, 4, 2, 0.0, 1.0, 8, 2, corners.as_ptr().cast());
        glMap1f(MAP1_VERTEX_3, 0.0, 1.0, 3, 4, curve.as_ptr().cast());
    }
    define_texture([16, 16], checker);
    cells(|cell| {
        enable(&[DEPTH_TEST, MAP1_VERTEX_3, MAP2_VERTEX_3, AUTO_NORMAL]);
        gl!(glRotatef(-47.0, 1.0, 0.2, 0.0); glMapGrid1f(24, 0.0, 1.0); glMapGrid2f(8, 0.0, 1.0, 8, 0.0, 1.0));
        match cell {
            0 => light(LIGHT0, &[(POSITION, &[1.0, -1.0, 2.0, 0.0])]),
            1 => enable(&[MAP2_COLOR_4]),
            2 => enable(&[MAP2_TEXTURE_COORD_2, TEXTURE_2D]),
            _ => {}
        }
        match cell {
            0..3 => gl!(glEvalMesh2(FILL, 0, 8, 0, 8)),
            3 => gl!(glMapGrid2f(4, 0.0, 1.0, 3, 0.0, 1.0); glEvalMesh2(LINE, 0, 4, 0, 3)),
            4 => gl!(glEvalMesh2(POINT, 0, 8, 0, 8)),
            _ => gl!(glEvalMesh1(LINE, 0, 24)),
        }
    });
}
