use foldhash::HashMap;
use glam::{Vec2, Vec3, vec3};

use super::*;

const SHAPES: [Shape; 6] =
    [Shape::Plane, Shape::Cube, Shape::Sphere, Shape::Torus, Shape::Cylinder, Shape::Knot];

fn without_normals(mesh: &Mesh, smoothing: Smoothing) -> Mesh {
    let indices = mesh.primitives().as_flattened().iter().copied();
    Mesh::builder(mesh.positions().iter().copied())
        .indices(indices)
        .smoothing(smoothing)
        .build()
        .unwrap()
}

fn normal_at(mesh: &Mesh, position: Vec3) -> Vec3 {
    mesh.normals()[mesh.positions().iter().position(|&other| other == position).unwrap()]
}

#[test]
fn each_weighting_follows_its_formula() {
    // At the origin: a right angle of area 2 that faces +z, and half a right angle of area 1/2 that faces +y.
    let positions =
        [Vec3::ZERO, Vec3::X * 2.0, Vec3::Y * 2.0, Vec3::ZERO, vec3(1.0, 0.0, 1.0), Vec3::X];
    for (weights, sum) in [
        (NormalWeights::Equal, vec3(0.0, 1.0, 1.0)),
        (NormalWeights::Area, vec3(0.0, 1.0, 4.0)),
        (NormalWeights::Angle, vec3(0.0, 1.0, 2.0)),
    ] {
        let mesh = Mesh::builder(positions)
            .smoothing(Smoothing { weights, crease: 180.0 })
            .build()
            .unwrap();
        assert!(normal_at(&mesh, Vec3::ZERO).abs_diff_eq(sum.normalize(), 1e-6), "{weights:?}");
    }
}

#[test]
fn an_edge_is_smooth_up_to_the_crease_angle() {
    let cube =
        |crease| without_normals(&Shape::Cube.mesh(), Smoothing::default().with_crease(crease));
    assert_eq!(
        cube(89.0).normals().iter().filter(|normal| normal.abs().max_element() == 1.0).count(),
        24
    );
    let round = cube(90.0);
    for (position, normal) in round.positions().iter().zip(round.normals()) {
        assert!(normal.abs_diff_eq(position.normalize(), 1e-6));
    }
}

#[test]
fn averaged_normals_approach_the_true_ones_across_seams_and_poles() {
    for shape in SHAPES {
        let exact = shape.mesh();
        let averaged = without_normals(&exact, Smoothing::default());
        for (&ours, &theirs) in
            averaged.primitives().as_flattened().iter().zip(exact.primitives().as_flattened())
        {
            assert!(
                averaged.normals()[ours as usize].dot(exact.normals()[theirs as usize]) > 0.998,
                "{shape:?}"
            );
        }
    }
}

/// Work that grew with the square of the faces at a vertex or an edge would never finish.
#[test]
fn very_many_faces_may_share_a_vertex_or_an_edge() {
    const FACES: u32 = 300_000;
    let rim =
        (0..=FACES).map(|step| Vec2::from_angle(step as f32 / FACES as f32 * 6.0).extend(0.0));
    let positions: Vec<_> = [Vec3::ZERO, Vec3::Z].into_iter().chain(rim).collect();
    let fan = (0..FACES).flat_map(|face| [0, face + 2, face + 3]);
    assert_eq!(
        normal_at(&Mesh::builder(positions.clone()).indices(fan).build().unwrap(), Vec3::ZERO),
        Vec3::Z
    );
    let book = (0..FACES).flat_map(|face| [0, 1, face + 2]);
    assert_eq!(
        Mesh::builder(positions).indices(book).build().unwrap().primitives().len(),
        FACES as usize
    );
}

#[test]
fn solid_shapes_are_closed_and_within_the_unit_box() {
    for shape in &SHAPES[1..] {
        let mesh = shape.mesh();
        let mut balance = HashMap::<_, i32>::default();
        assert!(
            mesh.bounds.low.min_element() >= -1.0 && mesh.bounds.high.max_element() <= 1.0,
            "{shape:?}"
        );
        for triangle in mesh.primitives() {
            let [a, b, c] = triangle.map(|vertex| {
                (mesh.positions()[vertex as usize] + 0.0).to_array().map(f32::to_bits)
            });
            for (from, to) in [(a, b), (b, c), (c, a)] {
                *balance.entry((from.min(to), from.max(to))).or_default() +=
                    if from < to { 1 } else { -1 };
            }
        }
        assert!(balance.values().all(|&sum| sum == 0), "{shape:?}");
    }
}

#[test]
fn topologies_are_assembled_as_in_opengl() {
    let assembled = |topology| {
        Mesh::builder([Vec3::ZERO; 4])
            .normals([Vec3::Z; 4])
            .topology(topology)
            .build()
            .unwrap()
            .primitives()
            .to_vec()
    };
    assert_eq!(assembled(Topology::TriangleStrip), [[0, 1, 2], [2, 1, 3]]);
    assert_eq!(assembled(Topology::TriangleFan), [[0, 1, 2], [0, 2, 3]]);
    assert_eq!(assembled(Topology::Lines), [[0, 1, 1], [2, 3, 3]]);
    assert_eq!(assembled(Topology::LineStrip), [[0, 1, 1], [1, 2, 2], [2, 3, 3]]);
    assert_eq!(assembled(Topology::LineLoop)[3], [3, 0, 0]);
    assert_eq!(assembled(Topology::Points), [[0; 3], [1; 3], [2; 3], [3; 3]]);
}

#[test]
fn wrong_arrays_are_refused() {
    let message = |builder: MeshBuilder| builder.build().unwrap_err().to_string();
    let three = || Mesh::builder([Vec3::ZERO; 3]);
    assert_eq!(
        message(three().indices([0, 1, 3])),
        "`indices` has 3, which is out of range: there are 3 vertices"
    );
    assert_eq!(message(three().indices([0, 1])), "2 vertices do not make whole triangles");
    assert_eq!(message(three().normals([Vec3::Z; 2])), "there are 2 `normals` for 3 positions");
}

#[test]
fn tangents_point_where_s_grows_and_split_at_a_mirror() {
    let positions = [[0.0, 0.0, 0.0], [0.0, 1.0, 0.0], [1.0, 0.0, 0.0], [-1.0, 0.0, 0.0]];
    let texcoords = [[0.0, 0.0], [0.0, 1.0], [1.0, 0.0], [1.0, 0.0]];
    let mesh =
        Mesh::builder(positions).texcoords(texcoords).indices([0, 2, 1, 0, 1, 3]).build().unwrap();
    let expected = [[[1.0, 0.0, 0.0, 1.0]; 3], [[-1.0, 0.0, 0.0, -1.0]; 3]];
    assert_eq!(mesh.with_tangents().vertices().tangents, expected.as_flattened());
}
