//! A display list's meshes are welded, and their clusters culled. Those of immediate mode are not.

use super::*;

/// A rippled grid, whose triangles each repeat their vertices. Some differ only in their colour.
fn terrain() {
    gl!(glBegin(QUADS));
    for cell in 0..40 * 40 {
        for [right, up] in [[0, 0], [1, 0], [1, 1], [0, 1]] {
            let [x, y] = [cell % 40 + right, cell / 40 + up];
            let height = noise(x * 64 + y);
            gl! {
                glColor3f(height, (cell / 3 % 2) as f32, 0.5);
                glNormal3f(height - 0.5, 0.2, 0.9);
                glEdgeFlag(u8::from(x % 3 > 0));
                glVertex3f(x as f32 - 20.0, y as f32 - 20.0, height);
            }
        }
    }
    gl!(glEnd());
}

/// From inside the terrain, so that every plane cuts it.
fn draw(view: u32, samples: i32, mesh: impl Fn()) -> u32 {
    let target = bind_target(samples);
    let choose = |capability, bit: u32| match view >> bit & 1 {
        0 => gl!(glDisable(capability)),
        _ => gl!(glEnable(capability)),
    };
    choose(CLIP_PLANE0, 0);
    choose(CULL_FACE, 1);
    choose(LIGHTING, 2);
    enable(&[DEPTH_TEST, LIGHT0, COLOR_MATERIAL]);
    gl! {
        glShadeModel(if view.is_multiple_of(3) { FLAT } else { SMOOTH });
        glPolygonMode(FRONT_AND_BACK, if view % 5 == 4 { LINE } else { FILL });
        glLineWidth(5.0);
        glMatrixMode(PROJECTION);
        glLoadIdentity();
        glFrustum(-0.4, 0.4, -0.3, 0.3, 1.0, 14.0);
        glMatrixMode(MODELVIEW);
        glLoadIdentity();
        glClipPlane(CLIP_PLANE0, [1.0, 0.5, 0.0, 0.4].as_ptr());
        glTranslatef(0.0, 0.0, -6.0);
        glRotatef(-70.0 * noise(view), 1.0, 0.0, 0.0);
        glRotatef(view as f32 * 45.0, 0.0, 0.0, 1.0);
    }
    mesh();
    target
}

#[test]
fn a_list_draws_what_its_calls_do() {
    let canvas = Canvas::new(SIZE);
    gl!(glNewList(1, COMPILE));
    terrain();
    gl!(glEndList());
    for view in 0..20 {
        let samples = if view < 10 { 0 } else { 4 };
        let listed = contents(&canvas, draw(view, samples, || gl!(glCallList(1))));
        assert!(listed == contents(&canvas, draw(view, samples, terrain)), "in view {view}");
    }
}
