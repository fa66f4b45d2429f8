//! The BVH against brute force, and the triangle test against leaks in closed meshes.

use glam::{DMat4, DVec3, Vec3};

use super::mesh_bvh::BvhCache;
use super::packet::Packet;
use super::segment::{RayQuery, RaySegment};
use super::world::{ShapeMode, World};
use crate::mesh::{Mesh, Shape};
use crate::pipeline::Cull;
use crate::random::{hash_pair, point};
use crate::scene::{Object, Scene};
use crate::simd::{Floats, InstructionSet, Vector, plain};

fn random_point(seed: u32) -> Vec3 {
    let ([x, y], [z, _]) = (point(hash_pair(seed, 0)), point(hash_pair(seed, 1)));
    Vec3::new(x, y, z) * 2.0 - 1.0
}

fn segment(origin: Vec3, direction: Vec3) -> RaySegment {
    RaySegment::new(origin, direction, f32::MAX)
}

fn object(shape: Shape, segments: u32, transform: DMat4) -> Object {
    Object::new(shape.mesh_with_segments(segments).unwrap())
        .with_cull(Cull::None)
        .with_transform(transform)
}

#[test]
fn the_bvh_finds_what_brute_force_finds() {
    let placed = |seed: u32| {
        DMat4::from_translation(random_point(seed).as_dvec3())
            * DMat4::from_rotation_x(seed.into())
            * DMat4::from_scale(DVec3::new(0.7, 0.4, -0.6))
    };
    let apart = (0..9).map(|seed| {
        object([Shape::Knot, Shape::Cube, Shape::Torus][seed as usize % 3], 7, placed(seed))
    });
    let mingled = (0..20).map(|seed| {
        let corners = (0..6).map(|corner| random_point(5000 + 6 * seed + corner));
        let mesh = Mesh::builder(corners).build().unwrap();
        Object::new(mesh).with_cull(Cull::None).with_transform(placed(9))
    });
    let objects = apart.chain(mingled).collect();
    let scene = Scene { objects, ..Scene::default() };
    let world = World::new(&scene, &DMat4::IDENTITY, ShapeMode::Analytic, &mut BvhCache::default())
        .unwrap();
    assert_eq!(world.groups.len(), 10);
    let along_axis = |seed: u32| Vec3::AXES[seed as usize % 3];
    let segments: Vec<_> = (100..1100)
        .map(|seed| {
            segment(
                random_point(seed) * 2.0,
                if seed % 5 == 0 {
                    along_axis(seed)
                } else {
                    random_point(!seed) - random_point(seed)
                },
            )
        })
        .collect();
    let brute_force = |segment: &RaySegment| {
        let mut hits = Vec::new();
        for (instance, number) in world.instances.iter().zip(0..) {
            let to_local = &instance.pose(0).to_local;
            let origin = Vector::splat(plain(), segment.origin);
            let direction = Vector::splat(plain(), segment.direction);
            let packet = Packet::new(
                origin.transform_point(to_local),
                direction.transform_vector(&to_local.matrix3.into()),
                Floats::splat(plain(), 0.0),
                0.0,
            );
            for (corners, triangle) in instance.mesh.primitives().iter().zip(0..) {
                let candidate = packet.triangle(
                    &packet.basis(),
                    &corners.map(|vertex| instance.mesh.positions()[vertex as usize]),
                );
                hits.extend(
                    candidate.is_hit.any().then(|| (candidate.distance.lane(0), number, triangle)),
                );
            }
        }
        hits.into_iter().min_by(|a, b| a.0.total_cmp(&b.0))
    };
    let expected: Vec<_> = segments.iter().map(brute_force).collect();
    assert!((300..900).contains(&expected.iter().flatten().count()));
    for set in InstructionSet::all() {
        let found = world.intersect(set, RayQuery::ClosestHit, &segments);
        assert!(
            found
                .iter()
                .map(|hit| hit.map(|hit| (hit.distance, hit.instance, hit.triangle)))
                .eq(expected.iter().copied())
        );
        assert!(
            world
                .intersect(set, RayQuery::AnyOpaque, &segments)
                .iter()
                .map(Option::is_some)
                .eq(expected.iter().map(Option::is_some))
        );
    }
}

/// Rays from inside go straight at the vertices and the edges, where rounding could let one out.
#[test]
fn no_ray_slips_out_of_a_closed_mesh() {
    for (shape, scale) in [(Shape::Sphere, 1e-6), (Shape::Cube, 1.0), (Shape::Cylinder, 3e5)] {
        for angle in [0.0, 0.7] {
            let transform = DMat4::from_rotation_z(angle)
                * DMat4::from_scale(DVec3::new(1.0, 0.3, 2.0) * scale);
            let scene = Scene::default().with_object(object(shape, 24, transform));
            let mesh = &scene.objects[0].parts[0].mesh;
            let world =
                World::new(&scene, &DMat4::IDENTITY, ShapeMode::Analytic, &mut BvhCache::default())
                    .unwrap();
            let mut segments = Vec::new();
            for (corners, seed) in mesh.primitives().iter().zip(0..) {
                let [a, b, c] = corners.map(|vertex| mesh.positions()[vertex as usize]);
                for (origin, target) in
                    [Vec3::ZERO, random_point(seed) * 0.5].into_iter().flat_map(|origin| {
                        [a, a.lerp(b, 0.5), b.lerp(c, 0.3), c.lerp(a, 1e-6)]
                            .map(|target| (origin, target))
                    })
                {
                    let [origin, target] =
                        [origin, target].map(|point| transform.as_mat4().transform_point3(point));
                    segments.push(segment(origin, target - origin));
                }
            }
            for set in InstructionSet::all() {
                assert!(
                    world
                        .intersect(set, RayQuery::ClosestHit, &segments)
                        .iter()
                        .all(|hit| hit.is_some_and(|hit| !hit.is_front)),
                    "{shape:?}"
                );
            }
        }
    }
}
