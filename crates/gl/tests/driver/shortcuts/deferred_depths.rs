//! Deferred depth passes. Reading a shadow map back has it drawn, as is the plain way.

use std::ptr;

use super::*;

/// Large enough that a canvas's lookups are found on demand.
const SIDE: i32 = 512;

struct ShadowMap {
    framebuffer: u32,
    side: i32,
    is_plain: bool,
}

impl ShadowMap {
    fn new(side: i32, format: u32, is_plain: bool) -> Self {
        let framebuffer = bind_new_framebuffer();
        gl! {
            glBindTexture(TEXTURE_2D, 1);
            glTexImage2D(TEXTURE_2D, 0, format as i32, side, side, 0, DEPTH_COMPONENT, FLOAT, ptr::null());
            glFramebufferTexture2D(FRAMEBUFFER, DEPTH_ATTACHMENT, TEXTURE_2D, 1, 0);
            glDrawBuffer(NONE);
            glReadBuffer(NONE);
            glBindFramebuffer(FRAMEBUFFER, 0);
        }
        set_texture(TEXTURE_2D, &[(TEXTURE_MIN_FILTER, NEAREST), (TEXTURE_MAG_FILTER, NEAREST)]);
        Self { framebuffer, side, is_plain }
    }

    fn while_bound(&self, calls: impl FnOnce()) {
        gl!(glBindFramebuffer(FRAMEBUFFER, self.framebuffer); glViewport(1, 1, self.side - 2, self.side - 2); glEnable(DEPTH_TEST));
        calls();
        if self.is_plain {
            gl!(glReadPixels(0, 0, 1, 1, DEPTH_COMPONENT, FLOAT, room(&mut [0.0f32])));
        }
        gl!(glBindFramebuffer(FRAMEBUFFER, 0); glViewport(0, 0, SIZE[0], SIZE[1]); glDisable(DEPTH_TEST));
    }

    fn draw(&self, seeds: std::ops::Range<u32>) {
        self.while_bound(|| {
            gl!(glClear(DEPTH_BUFFER_BIT));
            triangles(seeds);
        });
    }
}

/// Adds a share of the map to the canvas, at a slant and past its edges.
fn sample() {
    enable(&[TEXTURE_2D, BLEND]);
    gl!(glBlendFunc(ONE, ONE); glBegin(QUADS));
    for [x, y] in [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]] {
        gl!(glColor3f(0.4 * x, 0.4, 0.4 * y); glTexCoord3f(x * 1.3 - y * 0.2, y * 1.2 - 0.1, 0.3 + 0.4 * x); glVertex2f(x * 64.0, y * 48.0));
    }
    gl!(glEnd(); glDisable(TEXTURE_2D); glDisable(BLEND));
}

#[track_caller]
fn compare(format: u32, calls: impl Fn(&ShadowMap)) {
    let [deferred, plain] = [false, true].map(|is_plain| {
        let canvas = Canvas::new(SIZE);
        calls(&ShadowMap::new(SIDE, format, is_plain));
        let (pixels, mut depths) = (varied(canvas.pixels()), vec![0_u32; (SIDE * SIDE) as usize]);
        gl!(glGetTexImage(TEXTURE_2D, 0, DEPTH_COMPONENT, FLOAT, room(&mut depths)));
        (pixels, depths)
    });
    assert!(deferred == plain);
}

#[test]
fn every_way_of_sampling_gives_the_drawn_maps_result() {
    for format in [DEPTH_COMPONENT16, DEPTH_COMPONENT24, DEPTH_COMPONENT32] {
        for (filter, wrap) in [
            (NEAREST, REPEAT),
            (LINEAR, CLAMP_TO_EDGE),
            (LINEAR, CLAMP),
            (NEAREST, CLAMP_TO_BORDER),
        ] {
            for mode in [NONE, COMPARE_R_TO_TEXTURE] {
                compare(format, |map| {
                    map.draw(0..120);
                    let parameters = [
                        (TEXTURE_MIN_FILTER, filter),
                        (TEXTURE_MAG_FILTER, filter),
                        (TEXTURE_WRAP_S, wrap),
                        (TEXTURE_COMPARE_MODE, mode),
                    ];
                    set_texture(TEXTURE_2D, &parameters);
                    sample();
                });
            }
        }
    }
}

#[test]
fn whatever_happens_to_a_map_happens_between_the_right_draws() {
    let changes: [fn(&ShadowMap); 8] = [
        |map| map.draw(200..300),
        |map| map.while_bound(|| triangles(200..300)),
        |map| {
            map.while_bound(|| {
            gl!(glEnable(SCISSOR_TEST); glScissor(0, 0, 200, 300); glClear(DEPTH_BUFFER_BIT); glDisable(SCISSOR_TEST));
        })
        },
        |map| {
            gl!(glClearDepth(0.0); glDepthFunc(GEQUAL));
            map.draw(200..300);
        },
        |_| {
            gl!(glTexSubImage2D(
                TEXTURE_2D,
                0,
                9,
                9,
                99,
                99,
                DEPTH_COMPONENT,
                FLOAT,
                data(&[0.0f32; 99 * 99])
            ))
        },
        |_| gl!(glCopyTexSubImage2D(TEXTURE_2D, 0, 9, 9, 0, 0, 64, 48)),
        |_| {
            gl!(glGenerateMipmap(TEXTURE_2D));
            set_texture(TEXTURE_2D, &[(TEXTURE_MIN_FILTER, NEAREST_MIPMAP_LINEAR)]);
        },
        // So many frames share the map that it is drawn after all.
        |_| {
            (0..30).for_each(|_| {
                sample();
                gl!(glFlush(); glClear(COLOR_BUFFER_BIT));
            })
        },
    ];
    for change in changes {
        compare(DEPTH_COMPONENT24, |map| {
            triangles(0..8);
            map.draw(0..120);
            sample();
            change(map);
            sample();
        });
    }
}

#[test]
fn an_occlusion_query_counts_a_depth_pass() {
    let counts = [false, true].map(|is_plain| {
        let (_canvas, mut count) = (Canvas::new(SIZE), 0);
        let map = ShadowMap::new(SIDE, DEPTH_COMPONENT24, is_plain);
        map.draw(200..300);
        gl!(glBeginQuery(SAMPLES_PASSED, 1));
        map.draw(0..120);
        sample();
        gl!(glEndQuery(SAMPLES_PASSED); glGetQueryObjectiv(1, QUERY_RESULT, &mut count));
        count
    });
    assert!(counts[0] == counts[1] && counts[0] > 64 * 48 * 2, "{counts:?}");
}

#[test]
fn a_map_that_is_sampled_on_demand_takes_no_memory() {
    in_own_process(&[], || {
        let (canvas, before) = (Canvas::new(SIZE), resident_megabytes());
        let map = ShadowMap::new(4096, DEPTH_COMPONENT24, false);
        map.draw(0..120);
        sample();
        varied(canvas.pixels());
        assert!(resident_megabytes() < before + 32);
        ShadowMap { is_plain: true, ..map }.while_bound(|| ());
        assert!(resident_megabytes() >= before + 63);
    });
}
