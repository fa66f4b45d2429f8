//! A cube map's equal faces are stored once, unless they have ever differed.

use super::*;

fn upload(face: u32, side: i32, seed: u32) {
    let texel = |index: i32| -> Pixel {
        std::array::from_fn(|channel| {
            (noise(seed + index as u32 * 4 + channel as u32) * 255.0) as u8
        })
    };
    let texels = Vec::from_iter((0..side * side).map(texel));
    gl!(glTexImage2D(
        TEXTURE_CUBE_MAP_POSITIVE_X + face,
        0,
        RGBA8 as i32,
        side,
        side,
        0,
        RGBA,
        UNSIGNED_BYTE,
        data(&texels)
    ));
}

fn upload_all(side: i32) {
    (0..6).for_each(|face| upload(face, side, 0));
    gl!(glGenerateMipmap(TEXTURE_CUBE_MAP));
}

/// A view of each of the cube's corners, where three faces meet, from magnified to minified.
fn corners(canvas: &Canvas) -> Vec<Pixel> {
    gl!(glEnable(TEXTURE_CUBE_MAP); glBegin(QUADS));
    for corner in 0..8 {
        let [x, y, z] = [0, 1, 2].map(|axis| (corner >> axis & 1) as f32 * 2.0 - 1.0);
        let reach = [0.05, 0.3, 1.0, 4.0][corner % 4];
        for [right, up] in [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]] {
            gl! {
                glTexCoord3f(x + (right - 0.5) * reach, y + (up - 0.5) * reach, z);
                glVertex2f(((corner % 4) as f32 + right) * 16.0, ((corner / 4) as f32 + up) * 24.0);
            }
        }
    }
    gl!(glEnd());
    varied(canvas.pixels())
}

#[test]
fn shared_faces_are_sampled_and_changed_as_separate_ones_are() {
    let steps: [fn(); 7] = [
        || gl!(glEnable(TEXTURE_CUBE_MAP_SEAMLESS)),
        || set_texture(TEXTURE_CUBE_MAP, &[(TEXTURE_MIN_FILTER, LINEAR_MIPMAP_LINEAR)]),
        || gl!(glDisable(TEXTURE_CUBE_MAP_SEAMLESS)),
        || {
            set_texture(
                TEXTURE_CUBE_MAP,
                &[(TEXTURE_WRAP_S, CLAMP_TO_BORDER), (TEXTURE_WRAP_T, CLAMP)],
            )
        },
        || set_texture(TEXTURE_CUBE_MAP, &[(TEXTURE_MAG_FILTER, NEAREST)]),
        || {
            gl!(glTexSubImage2D(
                TEXTURE_CUBE_MAP_NEGATIVE_Y,
                0,
                0,
                1,
                2,
                1,
                RGBA,
                UNSIGNED_BYTE,
                data(&[WHITE; 2])
            ))
        },
        || gl!(glGenerateMipmap(TEXTURE_CUBE_MAP)),
    ];
    for side in [4, 19, 32] {
        let [shared, separate] = [0, 77].map(|first_seed| {
            let canvas = Canvas::new(SIZE);
            upload(0, side, 0);
            upload(1, side, first_seed);
            upload_all(side);
            steps.map(|step| {
                step();
                corners(&canvas)
            })
        });
        assert!(shared == separate, "with a side of {side}");
    }
}

#[test]
fn equal_faces_are_in_memory_once() {
    in_own_process(&[], || {
        let (canvas, before) = (Canvas::new(SIZE), resident_megabytes());
        upload_all(1024);
        corners(&canvas);
        // Six faces would take 24, and their mip levels half as much again.
        assert!(resident_megabytes() < before + 20);
    });
}
