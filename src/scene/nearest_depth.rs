//! The depth of the nearest thing in a perspective camera's view.
//!
//! Bounding boxes say nothing once the eye is inside one, and a large triangle may pass close to the
//! eye although its vertices are far away. So each primitive that reaches into the depths of interest
//! is clipped to the frustum, and what is left of it is nearest at one of its corners.

use std::ops::Range;

use glam::{DVec3, DVec4};
use smallvec::SmallVec;

use super::object::Object;
use super::part::Part;
use super::view::View;
use crate::threads::Threads;

type Polygon = SmallVec<[DVec3; 8]>;

/// The least depth within `depths` at which a primitive is in view, or else `depths.end`.
pub(super) fn nearest_depth(
    objects: &[Object],
    view: &View,
    depths: Range<f64>,
    threads: &Threads,
) -> f64 {
    let to_eye = view.matrix();
    let [before, after] = view.slopes();
    // In eye space, and positive inside.
    let planes = [
        DVec4::new(0.0, 0.0, -1.0, -depths.start),
        DVec4::new(1.0, 0.0, -before.x, 0.0),
        DVec4::new(-1.0, 0.0, -after.x, 0.0),
        DVec4::new(0.0, -1.0, -before.y, 0.0),
        DVec4::new(0.0, 1.0, -after.y, 0.0),
    ];
    let is_outside = |found: &[f64]| {
        found.iter().all(|&depth| depth >= depths.end)
            | found.iter().all(|&depth| depth < depths.start)
    };
    let of_part = |object: &Object, part: &Part| {
        let box_depths = object.corners_of(part, &to_eye).map(|corner| -corner.z);
        if is_outside(&SmallVec::<[f64; 8]>::from_iter(box_depths)) {
            return depths.end;
        }
        let model_view = object.model_view(part, &to_eye);
        let to_depth = -model_view.row(2);
        let of_primitive = |indices: &[u32; 3]| {
            let corners = indices.map(|index| part.mesh.positions()[index as usize].as_dvec3());
            if is_outside(&corners.map(|corner| to_depth.dot(corner.extend(1.0)))) {
                return depths.end;
            }
            let whole =
                Polygon::from_slice(&corners.map(|corner| model_view.transform_point3(corner)));
            planes
                .iter()
                .fold(whole, clipped)
                .iter()
                .map(|corner| -corner.z)
                .fold(depths.end, f64::min)
        };
        let primitives = part.mesh.primitives();
        threads.for_light_work(primitives.len()).reduce(
            primitives,
            depths.end,
            of_primitive,
            f64::min,
        )
    };
    let of_object = |object: &Object| {
        object.parts.iter().map(|part| of_part(object, part)).fold(depths.end, f64::min)
    };
    threads.reduce(objects, depths.end, of_object, f64::min)
}

/// One Sutherland-Hodgman step: the part of a convex polygon on the positive side of a plane.
fn clipped(polygon: Polygon, plane: &DVec4) -> Polygon {
    let mut kept = Polygon::new();
    for (&from, &to) in polygon.iter().zip(polygon.iter().cycle().skip(1)) {
        let [start, end] = [from, to].map(|corner| plane.dot(corner.extend(1.0)));
        kept.extend((start >= 0.0).then_some(from));
        kept.extend((start * end < 0.0).then(|| from.lerp(to, start / (start - end))));
    }
    kept
}
