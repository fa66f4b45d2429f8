//! Section 3.8 and texgen.

use super::*;

fn filter(target: u32, minifying: u32, magnifying: u32) {
    set_texture(target, &[(TEXTURE_MIN_FILTER, minifying), (TEXTURE_MAG_FILTER, magnifying)]);
}

fn environment(settings: &[(u32, u32)]) {
    settings.iter().for_each(|&(name, value)| gl!(glTexEnvi(TEXTURE_ENV, name, value as i32)));
}

fn generate(mode: u32, coordinates: usize) {
    for coordinate in 0..coordinates as u32 {
        gl!(glTexGeni(S + coordinate, TEXTURE_GEN_MODE, mode as i32); glEnable(TEXTURE_GEN_S + coordinate));
    }
}

/// Three wrap modes, and three ways to minify.
pub fn filters() {
    set_texture(TEXTURE_2D, &[(GENERATE_MIPMAP, 1)]);
    define_texture([16, 16], |x, y| {
        let [red, green, blue, _] = checker(x, y);
        [red, green, blue.saturating_add(12 * x as u8), 255]
    });
    cells(|cell| {
        let wrap = [MIRRORED_REPEAT, CLAMP_TO_EDGE, CLAMP_TO_BORDER].get(cell).unwrap_or(&REPEAT);
        set_texture(TEXTURE_2D, &[(TEXTURE_WRAP_S, *wrap), (TEXTURE_WRAP_T, *wrap)]);
        gl!(glEnable(TEXTURE_2D); glTexParameterfv(TEXTURE_2D, TEXTURE_BORDER_COLOR, [0.0, 0.5, 0.2, 1.0].as_ptr()));
        if cell < 3 {
            filter(TEXTURE_2D, LINEAR, LINEAR);
            square(0.9, [-0.5, 1.5]);
        } else {
            filter(
                TEXTURE_2D,
                [LINEAR, LINEAR_MIPMAP_NEAREST, LINEAR_MIPMAP_LINEAR][cell - 3],
                LINEAR,
            );
            gl!(glRotatef(-62.0, 1.0, 0.0, 0.0));
            square(2.5, [0.0, 5.0]);
        }
    });
}

pub fn combiners() {
    gl!(glActiveTexture(TEXTURE1); glBindTexture(TEXTURE_2D, 1));
    define_texture([16, 16], |x, y| [16 * x as u8, 16 * y as u8, 200, 255]);
    gl!(glActiveTexture(TEXTURE0));
    define_texture([16, 16], checker);
    cells(|cell| {
        gl! {
            glColor3f(0.6, 0.9, 0.8);
            glEnable(TEXTURE_2D);
            glActiveTexture(TEXTURE1);
            glEnable(TEXTURE_2D);
            glTexEnvfv(TEXTURE_ENV, TEXTURE_ENV_COLOR, [0.1, 0.2, 1.0, 0.5].as_ptr());
        }
        environment(&[(TEXTURE_ENV_MODE, COMBINE)]);
        environment(match cell {
            0 => &[(TEXTURE_ENV_MODE, MODULATE)],
            1 => &[(TEXTURE_ENV_MODE, BLEND)],
            2 => &[(COMBINE_RGB, ADD_SIGNED), (OPERAND0_RGB, ONE_MINUS_SRC_COLOR)],
            3 => &[(COMBINE_RGB, INTERPOLATE), (SOURCE1_RGB, CONSTANT), (SOURCE2_RGB, TEXTURE0)],
            4 => &[(COMBINE_RGB, DOT3_RGB), (SOURCE1_RGB, PRIMARY_COLOR)],
            _ => &[(COMBINE_RGB, SUBTRACT), (RGB_SCALE, 2), (COMBINE_ALPHA, REPLACE)],
        });
        square(0.75, [0.0, 1.0]);
    });
}

/// Each mode of texgen, and each kind of texture.
pub fn texgen() {
    let gradient =
        |index: u32| [index % 4, index / 4 % 4, index / 16].map(|place| 60 * place as u8 + 50);
    let texels = Vec::from_iter((0..64).map(gradient));
    gl! {
        glTexImage1D(TEXTURE_1D, 0, RGB as i32, 8, 0, RGB, UNSIGNED_BYTE, data(&texels[20..]));
        glTexImage3D(TEXTURE_3D, 0, RGB as i32, 4, 4, 4, 0, RGB, UNSIGNED_BYTE, data(&texels));
        glTexImage2D(TEXTURE_RECTANGLE, 0, SRGB8 as i32, 12, 5, 0, RGB, UNSIGNED_BYTE, data(&texels));
    }
    for face in 0..6 {
        let image = data(&texels[9 * face as usize..]);
        gl!(glTexImage2D(
            TEXTURE_CUBE_MAP_POSITIVE_X + face,
            0,
            RGB as i32,
            4,
            4,
            0,
            RGB,
            UNSIGNED_BYTE,
            image
        ));
    }
    set_texture(
        TEXTURE_CUBE_MAP,
        &[(TEXTURE_WRAP_S, CLAMP_TO_EDGE), (TEXTURE_WRAP_T, CLAMP_TO_EDGE)],
    );
    define_texture([32, 32], checker);
    cells(|cell| {
        let target = [
            TEXTURE_1D,
            TEXTURE_2D,
            TEXTURE_3D,
            TEXTURE_CUBE_MAP,
            TEXTURE_CUBE_MAP,
            TEXTURE_RECTANGLE,
        ][cell];
        let mode =
            [EYE_LINEAR, SPHERE_MAP, OBJECT_LINEAR, REFLECTION_MAP, NORMAL_MAP, OBJECT_LINEAR]
                [cell];
        enable(&[DEPTH_TEST, target]);
        filter(target, LINEAR, LINEAR);
        generate(mode, if mode == SPHERE_MAP { 2 } else { 3 });
        gl! {
            glTexGenfv(S, EYE_PLANE, [0.6, 0.9, 0.0, 0.0].as_ptr());
            glTexGenfv(R, OBJECT_PLANE, [0.0, 0.0, 1.0, 0.0].as_ptr());
            glRotatef(25.0, 1.0, 1.0, 0.0);
        }
        if mode == NORMAL_MAP {
            enable(&[TEXTURE_CUBE_MAP_SEAMLESS]);
        }
        if target == TEXTURE_RECTANGLE {
            gl!(glMatrixMode(TEXTURE); glTranslatef(6.0, 2.5, 0.0); glScalef(6.0, 2.5, 1.0));
        }
        sphere(0.9);
    });
}

/// Two passes, with a depth texture that is projected from the light.
pub fn shadow_map() {
    let objects = || {
        gl!(glColor3f(0.7, 0.75, 0.7));
        square(2.0, [0.0, 1.0]);
        gl!(glPushMatrix(); glTranslatef(0.3, 0.0, 0.8); glColor3f(0.9, 0.4, 0.2));
        sphere(0.5);
        gl!(glPopMatrix());
    };
    let from_light =
        || gl!(glOrtho(-3.0, 3.0, -3.0, 3.0, -4.0, 4.0); glRotatef(-45.0, 0.0, 1.0, 0.0));
    bind_new_framebuffer();
    gl! {
        glBindTexture(TEXTURE_2D, 1);
        glTexImage2D(TEXTURE_2D, 0, DEPTH_COMPONENT24 as i32, 256, 256, 0, DEPTH_COMPONENT, FLOAT, offset(0));
        glFramebufferTexture2D(FRAMEBUFFER, DEPTH_ATTACHMENT, TEXTURE_2D, 1, 0);
        glDrawBuffer(NONE);
        glEnable(DEPTH_TEST);
        glPushAttrib(VIEWPORT_BIT | POLYGON_BIT);
        glViewport(0, 0, 256, 256);
        glEnable(POLYGON_OFFSET_FILL);
        glPolygonOffset(2.0, 4.0);
        glClear(DEPTH_BUFFER_BIT);
        glMatrixMode(PROJECTION);
        glLoadIdentity();
    }
    from_light();
    gl!(glMatrixMode(MODELVIEW));
    objects();
    gl! {
        glPopAttrib();
        glBindFramebuffer(FRAMEBUFFER, 0);
        glMatrixMode(TEXTURE);
        glTranslatef(0.5, 0.5, 0.5);
        glScalef(0.5, 0.5, 0.5);
    }
    from_light();
    clear();
    perspective(1.5, 7.0);
    gl!(glRotatef(-55.0, 1.0, 0.0, 0.0));
    generate(EYE_LINEAR, 3);
    for axis in 0..3 {
        let plane: [f32; 4] = std::array::from_fn(|index| (index == axis).into());
        gl!(glTexGenfv(S + axis as u32, EYE_PLANE, plane.as_ptr()));
    }
    filter(TEXTURE_2D, LINEAR, LINEAR);
    set_texture(TEXTURE_2D, &[(TEXTURE_COMPARE_MODE, COMPARE_R_TO_TEXTURE)]);
    light(LIGHT0, &[(POSITION, &[1.0, 0.0, 1.0, 0.0])]);
    enable(&[TEXTURE_2D, COLOR_MATERIAL]);
    objects();
}
