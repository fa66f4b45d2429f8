//! Each classic slip is named, and is no longer named once it has been mended.

use edgewalk::Renderer;
use edgewalk::inspect::FindingKind::{self, *};
use edgewalk_gl::gl::*;

use super::*;

/// The findings about a square in view of a perspective camera, after `set_up`.
fn findings(set_up: impl Fn()) -> Vec<(FindingKind, String)> {
    let (capture, _) = captured([16, 16], || {
        gl! {
            glMatrixMode(PROJECTION);
            glLoadIdentity();
            glFrustum(-1.0, 1.0, -1.0, 1.0, 1.0, 20.0);
            glMatrixMode(MODELVIEW);
            glTranslatef(-4.0, -4.0, -10.0);
        }
        set_up();
        square(0.0);
    });
    of_last_draw(&capture)
}

fn of_last_draw(capture: &Capture) -> Vec<(FindingKind, String)> {
    let mut summary = Renderer::new().summarize_capture(capture).unwrap();
    let text = summary.to_string();
    let findings = summary.draws.pop().unwrap().findings;
    assert!(summary.is_exact && findings.iter().all(|finding| text.contains(&finding.message)));
    findings.into_iter().map(|finding| (finding.kind, finding.message)).collect()
}

#[track_caller]
fn check(slip: impl Fn(), cure: impl Fn(), kind: FindingKind, words: &str) {
    let found = findings(&slip);
    assert!(
        matches!(&found[..], [(only, text)] if *only == kind && text.contains(words)),
        "{found:?}"
    );
    let mended = || {
        slip();
        cure();
    };
    assert_eq!(findings(mended), []);
}

#[test]
fn lighting_is_on_with_no_light() {
    alone(|| {
        check(|| enable(&[LIGHTING]), || enable(&[LIGHT0]), NoLight, "glEnable(GL_LIGHT0)");
        let brighten = || gl!(glLightfv(LIGHT1, DIFFUSE, [1.0; 4].as_ptr()));
        check(|| enable(&[LIGHTING, LIGHT1]), brighten, NoLight, "black");
    });
}

#[test]
fn a_mipmapped_texture_is_incomplete() {
    alone(|| {
        let slip = || {
            gl!(glActiveTexture(TEXTURE2); glBindTexture(TEXTURE_2D, 4); glEnable(TEXTURE_2D));
            define_texture([4, 4], |_, _| WHITE);
            set_texture(TEXTURE_2D, &[(TEXTURE_MIN_FILTER, NEAREST_MIPMAP_LINEAR)]);
        };
        let words = "GL_TEXTURE2 is left out, because texture 4 is incomplete: its GL_TEXTURE_MIN_FILTER needs mipmaps, and level 1";
        check(slip, || gl!(glGenerateMipmap(TEXTURE_2D)), IncompleteTexture, words);
        check(
            || enable(&[TEXTURE_2D]),
            || define_texture([1, 1], |_, _| WHITE),
            IncompleteTexture,
            "no texture is bound",
        );
    });
}

#[test]
fn all_faces_are_culled() {
    alone(|| {
        check(
            || gl!(glEnable(CULL_FACE); glFrontFace(CW)),
            || gl!(glCullFace(FRONT)),
            Culled,
            "GL_FRONT_FACE",
        );
        let both = || gl!(glEnable(CULL_FACE); glCullFace(FRONT_AND_BACK));
        check(both, || gl!(glCullFace(BACK)), Culled, "GL_FRONT_AND_BACK");
    });
}

#[test]
fn all_is_behind_the_eye_or_outside_near_and_far() {
    alone(|| {
        for (x, z, kind, words) in [
            (0.0, 20.0, BehindEye, "behind the eye"),
            (0.0, 9.5, OutsideNearFar, "in front of the near plane"),
            (0.0, -11.0, OutsideNearFar, "beyond the far plane"),
            (30.0, 0.0, OutsideView, "outside the view"),
        ] {
            check(|| gl!(glTranslatef(x, 0.0, z)), || gl!(glTranslatef(-x, 0.0, -z)), kind, words);
        }
    });
}

#[test]
fn the_depth_buffer_is_never_cleared() {
    alone(|| {
        let second_frame = |cleared| {
            let (request, canvas) = (Request::new(1), Canvas::new([8, 8]));
            for _ in 0..2 {
                gl!(glEnable(DEPTH_TEST); glClear(cleared));
                square(0.0);
                canvas.pixels();
            }
            Vec::from_iter(
                of_last_draw(&request.saved().unwrap()).into_iter().map(|(kind, _)| kind),
            )
        };
        assert_eq!(second_frame(COLOR_BUFFER_BIT), [DepthNotCleared, DepthTest]);
        assert_eq!(second_frame(COLOR_BUFFER_BIT | DEPTH_BUFFER_BIT), []);
    });
}

#[test]
fn normals_are_not_normalized_under_a_scale() {
    alone(|| {
        let scaled = || gl!(glEnable(LIGHTING); glEnable(LIGHT0); glScalef(4.0, 4.0, 4.0));
        for cure in [NORMALIZE, RESCALE_NORMAL] {
            check(
                scaled,
                || enable(&[cure]),
                UnnormalizedNormals,
                "scales them, and they end up about 0.25 long",
            );
        }
        let long = || gl!(glEnable(LIGHTING); glEnable(LIGHT0); glNormal3f(0.0, 0.0, 3.0));
        check(long, || enable(&[NORMALIZE]), UnnormalizedNormals, "too brightly");
    });
}

#[test]
fn the_near_plane_is_at_the_eye() {
    alone(|| {
        // `glFrustum` refuses this, but `gluPerspective` makes the matrix itself.
        let mut matrix = [0.0; 16];
        [matrix[0], matrix[5], matrix[10], matrix[11]] = [1.0, 1.0, -1.0, -1.0];
        let slip = || {
            gl!(glMatrixMode(PROJECTION); glLoadMatrixf(matrix.as_ptr()));
            gl!(glEnable(DEPTH_TEST); glDepthFunc(LEQUAL));
        };
        let cure = || gl!(glLoadIdentity(); glFrustum(-1.0, 1.0, -1.0, 1.0, 1.0, 20.0));
        check(slip, cure, ZeroNear, "near distance of 0");
        check(slip, || gl!(glDepthMask(0)), ZeroNear, "near distance of 0");
    });
}

#[test]
fn a_blank_bitmap_is_no_slip() {
    alone(|| {
        let (capture, _) = captured([8, 8], || {
            gl!(glWindowPos2i(1, 1); glBitmap(8, 1, 0.0, 0.0, 0.0, 0.0, [0u8; 4].as_ptr()));
        });
        assert_eq!(of_last_draw(&capture), []);
    });
}

#[test]
fn fragments_that_fail_in_order_to_mark_the_stencil_buffer_are_no_slip() {
    alone(|| {
        let mask = || gl!(glEnable(STENCIL_TEST); glStencilFunc(NEVER, 1, 1));
        check(mask, || gl!(glStencilOp(REPLACE, KEEP, KEEP)), StencilTest, "stencil");
        let volume = || gl!(glEnable(STENCIL_TEST); glEnable(DEPTH_TEST); glDepthFunc(GREATER));
        check(volume, || gl!(glStencilOp(KEEP, INCR, KEEP)), DepthTest, "depth");
    });
}

#[test]
fn any_other_cause_of_no_pixel_is_named_too() {
    alone(|| {
        let disabling = |capability| move || gl!(glDisable(capability));
        let plane = [0.0, 0.0, 1.0, -1.0];
        check(
            || gl!(glEnable(SCISSOR_TEST); glScissor(0, 0, 1, 1)),
            disabling(SCISSOR_TEST),
            Scissor,
            "GL_SCISSOR_BOX",
        );
        check(
            || gl!(glEnable(CLIP_PLANE3); glClipPlane(CLIP_PLANE3, plane.as_ptr())),
            disabling(CLIP_PLANE3),
            ClipPlanes,
            "clip",
        );
        check(
            || gl!(glEnable(ALPHA_TEST); glAlphaFunc(LESS, 0.5)),
            disabling(ALPHA_TEST),
            AlphaTest,
            "alpha",
        );
        check(
            || gl!(glEnable(STENCIL_TEST); glStencilFunc(EQUAL, 1, 1)),
            disabling(STENCIL_TEST),
            StencilTest,
            "stencil",
        );
        check(
            || gl!(glEnable(DEPTH_TEST); glDepthFunc(GREATER)),
            disabling(DEPTH_TEST),
            DepthTest,
            "depth",
        );
        check(
            || gl!(glColorMask(0, 0, 0, 0)),
            || enable(&[DEPTH_TEST]),
            WritesNothing,
            "GL_COLOR_WRITEMASK",
        );
        check(
            || gl!(glViewport(0, 0, 0, 16)),
            || gl!(glViewport(0, 0, 16, 16)),
            NoView,
            "GL_VIEWPORT",
        );
        check(
            || gl!(glScalef(0.01, 0.01, 1.0)),
            || gl!(glScalef(100.0, 100.0, 1.0)),
            NoCoverage,
            "too small",
        );

        let (capture, _) = captured([8, 8], || {
            bind_new_framebuffer();
            attach(COLOR_ATTACHMENT0, RGBA8, 0, [8, 8]);
            enable(&[DEPTH_TEST]);
            square(0.0);
        });
        assert!(matches!(of_last_draw(&capture)[..], [(NoDepthBuffer, _)]));
    });
}
