//! The normals of an STL file: planar faces stay flat, and curved ones are smooth.

use edgewalk::glam::{Vec2, Vec3, vec2};

use super::samples::*;

/// The walls of a prism along z with this outline, and then each corner's position and normal.
fn corners_of_prism(outline: &[Vec2], scene: &str) -> Vec<[(Vec3, Vec3); 3]> {
    let mut stl = String::from("solid prism\n");
    for (from, to) in outline.iter().zip(outline.iter().cycle().skip(1)) {
        let wall = [from.extend(0.0), to.extend(0.0), to.extend(9.0), from.extend(9.0)];
        for triangle in [[0, 1, 2], [0, 2, 3]] {
            let vertex = |Vec3 { x, y, z }| format!("vertex {x} {y} {z}\n");
            let vertices = triangle.map(|corner| vertex(wall[corner])).concat();
            stl += &format!("facet normal 0 0 0\nouter loop\n{vertices}endloop\nendfacet\n");
        }
    }
    let scene = file("a.toml", format!("[[object]]\nmesh = 'a.stl'\n{scene}"));
    let scene = open(&[scene, file("a.stl", stl + "endsolid")]).unwrap();
    let mesh = &scene.objects[0].parts[0].mesh;
    let corner = |index: u32| (mesh.positions()[index as usize], mesh.normals()[index as usize]);
    mesh.primitives().iter().map(|triangle| triangle.map(corner)).collect()
}

fn is_flat([a, b, c]: &[(Vec3, Vec3); 3]) -> bool {
    let face = (b.0 - a.0).cross(c.0 - a.0).normalize();
    [a, b, c].iter().all(|(_, normal)| normal.abs_diff_eq(face, 1e-5))
}

fn direction(degrees: f32) -> Vec2 {
    Vec2::from_angle(degrees.to_radians())
}

/// A square of side 20 whose corners are arcs of radius 1 in so many steps.
fn rounded_square(steps: u8) -> Vec<Vec2> {
    let centers = [vec2(9.0, 9.0), vec2(-9.0, 9.0), vec2(-9.0, -9.0), vec2(9.0, -9.0)];
    let point = |corner: u8, step: u8| {
        let quarters = f32::from(corner) + f32::from(step) / f32::from(steps);
        centers[usize::from(corner)] + direction(90.0 * quarters)
    };
    (0..4).flat_map(|corner| (0..=steps).map(move |step| point(corner, step))).collect()
}

#[test]
fn faces_beside_a_chamfer_stay_flat_unless_a_crease_is_given() {
    assert!(corners_of_prism(&rounded_square(1), "").iter().all(is_flat));
    assert!(!corners_of_prism(&rounded_square(1), "crease = 60").iter().any(is_flat));
    let shallow = [[0.0, 0.0], [20.0, 0.0], [20.0, 9.0], [19.6, 10.0], [0.0, 10.0]].map(Vec2::from);
    assert!(corners_of_prism(&shallow, "").iter().all(is_flat));
}

#[test]
fn a_shallow_edge_between_faces_of_like_size_stays_sharp() {
    let roof = [[0.0, 0.0], [30.0, 0.0], [30.0, 8.0], [15.0, 12.0], [0.0, 8.0]];
    let bevelled = [[0.0, 0.0], [30.0, 0.0], [30.0, 8.0], [23.0, 12.0], [7.0, 12.0], [0.0, 8.0]];
    for outline in [&roof[..], &bevelled] {
        let outline: Vec<_> = outline.iter().copied().map(Vec2::from).collect();
        assert!(corners_of_prism(&outline, "").iter().all(is_flat));
    }
}

#[test]
fn faces_beside_a_fillet_stay_flat_and_the_fillet_is_round() {
    for triangle in corners_of_prism(&rounded_square(6), "") {
        // On a face as on an arc, the normal points away from the nearest point of the inner square.
        for (position, normal) in triangle {
            let across = position.truncate();
            let expected = across - across.clamp(Vec2::splat(-9.0), Vec2::splat(9.0));
            assert!(normal.abs_diff_eq(expected.extend(0.0), 1e-4), "{normal} at {position}");
        }
    }
}

#[test]
fn a_cylinder_is_round_and_a_nut_is_not() {
    let polygon = |sides: u8| -> Vec<_> {
        (0..sides).map(|side| direction(360.0 * f32::from(side) / f32::from(sides))).collect()
    };
    for sides in [9, 12, 24, 200] {
        let corners = corners_of_prism(&polygon(sides), "").concat();
        assert!(
            corners.iter().all(|(position, normal)| normal.abs_diff_eq(position.with_z(0.0), 1e-4))
        );
    }
    for sides in [6, 8] {
        assert!(corners_of_prism(&polygon(sides), "").iter().all(is_flat));
    }
}

#[test]
fn a_rough_scan_is_as_smooth_as_the_same_mesh_in_another_format() {
    let height = |x: u32, y: u32| (x * 7919 + y * 104_729 + x * y * 31) % 97;
    let vertex = |(x, y)| format!("{x} {y} {}\n", height(x, y) as f32 / 220.0);
    let cells = (0..144).map(|cell| (cell % 12, cell / 12));
    let triangles = cells.flat_map(|(x, y)| {
        [[(x, y), (x + 1, y), (x, y + 1)], [(x + 1, y), (x + 1, y + 1), (x, y + 1)]]
    });
    let (mut stl, mut obj) = (String::from("solid scan\n"), String::new());
    for [a, b, c] in triangles.map(|corners| corners.map(vertex)) {
        stl += &format!("facet\nvertex {a}vertex {b}vertex {c}endfacet\n");
        obj += &format!("v {a}v {b}v {c}f -3 -2 -1\n");
    }
    assert_draws_as(&[file("a.stl", stl + "endsolid")], &[file("a.obj", obj)], "a scan");
}
