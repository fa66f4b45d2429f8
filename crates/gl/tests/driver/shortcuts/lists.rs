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

#[test]
fn a_list_draws_what_its_arrays_do() {
    let canvas = Canvas::new(SIZE);
    let corner = |index: u32| {
        let [right, up] = [[0, 0], [1, 0], [1, 1], [0, 1]][index as usize % 4];
        let [x, y] = [index / 4 % 40 + right, index / 160 + up];
        [x as f32 - 20.0, y as f32 - 20.0, noise(x * 64 + y), noise(index / 12), 0.5, noise(x)]
    };
    let vertices = Vec::from_iter((0..6400).map(corner));
    let arrays = || gl!(glDrawArrays(QUADS, 0, 6400));
    gl! {
        glEnableClientState(VERTEX_ARRAY);
        glEnableClientState(COLOR_ARRAY);
        glVertexPointer(3, FLOAT, 24, data(&vertices));
        glColorPointer(3, FLOAT, 24, data(&vertices.as_flattened()[3..]));
        glNewList(1, COMPILE);
    }
    arrays();
    gl!(glEndList());
    for view in 0..4 {
        let listed = contents(&canvas, draw(view, 0, || gl!(glCallList(1))));
        assert!(listed == contents(&canvas, draw(view, 0, arrays)), "in view {view}");
    }
}

/// One of the calls that may or may not let blocks be merged, in any order, even a wrong one.
fn random_call(seed: u32) {
    let [choice, x, y, z] = [0, 1, 2, 3].map(|index| noise(seed * 4 + index));
    match (choice * 64.0) as u32 {
        0..5 => {
            gl!(glEnd(); glBegin([TRIANGLES, TRIANGLE_FAN, QUADS, LINE_STRIP][(x * 4.0) as usize]))
        }
        5 => gl!(glEnd()),
        6 => gl!(glEnd(); glBegin(if x < 0.8 { TRIANGLE_STRIP } else { BLEND })),
        7 => gl!(glMaterialfv(FRONT, EMISSION, [x, 0.0, y, 1.0].as_ptr())),
        8 => gl!(glCallList(2)),
        9..12 => gl!(glNormal3f(x - 0.5, y - 0.5, 1.0)),
        12..24 => gl!(glColor3f(x, y, z)),
        _ => gl!(glVertex2f((x * 4.0).floor() * 21.0, (y * 4.0).floor() * 16.0)),
    }
}

#[test]
fn any_mixture_of_calls_draws_the_same_from_a_list() {
    for sequence in 0..200 {
        let calls = || (sequence * 40..sequence * 40 + 40).for_each(random_call);
        let [listed, direct] = [true, false].map(|is_listed| {
            let canvas = Canvas::new(SIZE);
            enable(&[LIGHTING, LIGHT0, COLOR_MATERIAL, BLEND]);
            gl!(glBlendFunc(ONE_MINUS_DST_COLOR, ONE_MINUS_SRC_COLOR); glNewList(2, COMPILE); glColor3f(0.9, 0.1, 0.4); glEndList());
            if is_listed {
                gl!(glNewList(1, COMPILE));
                calls();
                gl!(glEndList());
            }
            gl!(glColor3f(0.2, 0.7, 0.3); glBegin(TRIANGLES));
            if is_listed { gl!(glCallList(1)) } else { calls() }
            gl!(glVertex2f(30.0, 20.0); glEnd());
            let error = gl!(glGetError());
            (error, floats::<4>(CURRENT_COLOR), floats::<3>(CURRENT_NORMAL), canvas.pixels())
        });
        assert!(listed == direct, "in sequence {sequence}");
    }
}
