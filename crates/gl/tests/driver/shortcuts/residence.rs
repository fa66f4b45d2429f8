//! A texture's texels are kept only in its mip chain, unless it has been attached to a framebuffer.

use super::*;

fn texel(x: i32, y: i32) -> Pixel {
    std::array::from_fn(|channel| (noise((x * 4096 + y * 4) as u32 + channel as u32) * 255.0) as u8)
}

fn sample(left: f32) {
    gl!(glEnable(TEXTURE_2D); glBegin(QUADS));
    for [x, y] in [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]] {
        gl!(glTexCoord2f(x * 3.0, y); glVertex2f(left + x * 32.0, y * 48.0));
    }
    gl!(glEnd(); glDisable(TEXTURE_2D));
}

fn attach_texture() {
    bind_new_framebuffer();
    gl!(glFramebufferTexture2D(FRAMEBUFFER, COLOR_ATTACHMENT0, TEXTURE_2D, 1, 0));
}

fn draw_into_texture() {
    if gl!(glCheckFramebufferStatus(FRAMEBUFFER)) == FRAMEBUFFER_COMPLETE {
        gl!(glRectf(0.0, 0.0, 5.0, 5.0));
    }
    gl!(glBindFramebuffer(FRAMEBUFFER, 0));
}

#[test]
fn the_chain_alone_serves_every_use_as_the_planes_do() {
    let uses: [fn(); 12] = [
        || (),
        || gl!(glTexSubImage2D(TEXTURE_2D, 0, 3, 4, 2, 1, RGBA, UNSIGNED_BYTE, data(&[WHITE; 2]))),
        || gl!(glCopyTexSubImage2D(TEXTURE_2D, 1, 1, 1, 0, 0, 4, 4)),
        || gl!(glTexImage2D(TEXTURE_2D, 3, RGB as i32, 1, 1, 0, RGBA, UNSIGNED_BYTE, data(&WHITE))),
        || gl!(glGenerateMipmap(TEXTURE_2D)),
        || gl!(glTexSubImage2D(TEXTURE_2D, 0, 9, 9, 1, 2, RGBA, UNSIGNED_BYTE, data(&[WHITE; 2])); glGenerateMipmap(TEXTURE_2D)),
        || define_texture([5, 3], texel),
        || set_texture(TEXTURE_2D, &[(TEXTURE_MIN_FILTER, LINEAR)]),
        || gl!(glTexStorage2D(TEXTURE_2D, 2, RGB8, 6, 4); glTexSubImage2D(TEXTURE_2D, 1, 1, 0, 1, 1, RGBA, UNSIGNED_BYTE, data(&WHITE))),
        || set_texture(TEXTURE_2D, &[(TEXTURE_BASE_LEVEL, 1)]),
        || set_texture(TEXTURE_2D, &[(TEXTURE_WRAP_S, CLAMP), (TEXTURE_MAX_LEVEL, 0)]),
        || {
            attach_texture();
            draw_into_texture();
        },
    ];
    for format in [RGBA8, RGB8, LUMINANCE8_ALPHA8, INTENSITY8, ALPHA8, R8, SRGB8] {
        for (number, use_texture) in uses.iter().enumerate() {
            let [in_chain, in_planes] = [false, true].map(|is_attached| {
                let canvas = Canvas::new(SIZE);
                let mut texels = Vec::from_iter((0..24 * 20).map(|index| texel(index % 24, index / 24)));
                gl!(glBindTexture(TEXTURE_2D, 1));
                if is_attached {
                    attach_texture();
                    gl!(glBindFramebuffer(FRAMEBUFFER, 0));
                }
                gl! {
                    glTexImage2D(TEXTURE_2D, 0, format as i32, 24, 20, 0, RGBA, UNSIGNED_BYTE, data(&texels));
                    glGenerateMipmap(TEXTURE_2D);
                }
                sample(0.0);
                use_texture();
                sample(32.0);
                let levels = [0, 1].map(|level| {
                    gl!(glGetTexImage(TEXTURE_2D, level, RGBA, UNSIGNED_BYTE, room(&mut texels)));
                    texels.clone()
                });
                (varied(canvas.pixels()), levels)
            });
            assert!(in_chain == in_planes, "with format {format:#x} and use {number}");
        }
    }
}

#[test]
fn an_attached_texture_keeps_its_planes_through_new_storage() {
    let canvas = Canvas::new(SIZE);
    gl!(glBindTexture(TEXTURE_2D, 1));
    attach_texture();
    let framebuffer = integer(FRAMEBUFFER_BINDING) as u32;
    gl!(glTexStorage2D(TEXTURE_2D, 1, RGBA8, 8, 8); glClearColor(1.0, 1.0, 1.0, 1.0); glClear(COLOR_BUFFER_BIT); glBindFramebuffer(FRAMEBUFFER, 0));
    sample(0.0);
    gl!(glBindFramebuffer(FRAMEBUFFER, framebuffer));
    assert_eq!(canvas.pixel(7, 7), WHITE);
}

#[test]
fn a_texture_that_is_only_drawn_into_is_in_memory_once() {
    in_own_process(&[], || {
        let (_canvas, before) = (Canvas::new(SIZE), resident_megabytes());
        gl!(glBindTexture(TEXTURE_2D, 1); glTexStorage2D(TEXTURE_2D, 1, RGBA8, 4096, 2048));
        attach_texture();
        assert!(resident_megabytes() < before + 40);
    });
}

#[test]
fn a_texture_is_in_memory_once() {
    in_own_process(&[], || {
        let (canvas, before) = (Canvas::new(SIZE), resident_megabytes());
        define_texture([4096, 2048], texel);
        assert!((before + 31..before + 40).contains(&resident_megabytes()));
        sample(0.0);
        varied(canvas.pixels());
        assert!((before + 31..before + 48).contains(&resident_megabytes()));
    });
}
