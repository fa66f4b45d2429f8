//! Objects and state to start from, which random calls would seldom build.

use std::ptr;

use edgewalk_gl::c::commands::*;
use edgewalk_gl::gl::*;

/// Makes textures 1 to 6, and framebuffers and buffers 1 and 2. The vertex arrays read from a buffer.
pub fn prelude() {
    let numbers =
        Vec::from_iter((0..4096).map(|index| (index * index * 7 % 211) as f32 / 100.0 - 1.0));
    let indices = Vec::from_iter((0..1024).map(|index| (index * 5 % 23) as u16));
    let (texels, format) = (numbers.as_ptr().cast(), RGBA as i32);
    let targets = [TEXTURE_2D, TEXTURE_1D, TEXTURE_3D, TEXTURE_CUBE_MAP, TEXTURE_RECTANGLE];
    // SAFETY: the largest image takes 512 of the numbers, and the other pointers are offsets.
    unsafe {
        glBindTexture(TEXTURE_2D, 6);
        glTexImage2D(
            TEXTURE_2D,
            0,
            DEPTH_COMPONENT as i32,
            16,
            16,
            0,
            DEPTH_COMPONENT,
            FLOAT,
            texels,
        );
        glGenerateMipmap(TEXTURE_2D);
        for unit in [TEXTURE2, TEXTURE0] {
            glActiveTexture(unit);
            targets.into_iter().zip(1..).for_each(|(target, name)| glBindTexture(target, name));
        }
        glTexImage1D(TEXTURE_1D, 0, format, 8, 0, RGBA, FLOAT, texels);
        glTexImage3D(TEXTURE_3D, 0, format, 4, 8, 3, 0, RGBA, FLOAT, texels);
        for target in [TEXTURE_2D, TEXTURE_RECTANGLE]
            .into_iter()
            .chain(TEXTURE_CUBE_MAP_POSITIVE_X..=TEXTURE_CUBE_MAP_NEGATIVE_Z)
        {
            glTexImage2D(target, 0, format, 10, 10, 0, RGBA, FLOAT, texels);
        }
        targets[..4].iter().for_each(|&target| glGenerateMipmap(target));

        glBindFramebuffer(FRAMEBUFFER, 1);
        glFramebufferTexture2D(FRAMEBUFFER, COLOR_ATTACHMENT0, TEXTURE_2D, 1, 0);
        glFramebufferTexture2D(FRAMEBUFFER, DEPTH_ATTACHMENT, TEXTURE_2D, 6, 0);
        glBindFramebuffer(FRAMEBUFFER, 2);
        for (name, format, attachment) in
            [(1, RGBA8, COLOR_ATTACHMENT0), (2, DEPTH24_STENCIL8, DEPTH_STENCIL_ATTACHMENT)]
        {
            glBindRenderbuffer(RENDERBUFFER, name);
            glRenderbufferStorageMultisample(RENDERBUFFER, 4, format, 33, 20);
            glFramebufferRenderbuffer(FRAMEBUFFER, attachment, RENDERBUFFER, name);
        }
        glBindFramebuffer(FRAMEBUFFER, 0);

        glBindBuffer(ARRAY_BUFFER, 2);
        glBufferData(ARRAY_BUFFER, 2048, indices.as_ptr().cast(), STATIC_DRAW);
        glBindBuffer(ARRAY_BUFFER, 1);
        glBufferData(ARRAY_BUFFER, 16384, texels, STATIC_DRAW);
        glInterleavedArrays(T2F_C4F_N3F_V3F, 0, ptr::null());
        glBindBuffer(ARRAY_BUFFER, 0);

        glMatrixMode(PROJECTION);
        glLoadIdentity();
        glMatrixMode(MODELVIEW);
    }
}
