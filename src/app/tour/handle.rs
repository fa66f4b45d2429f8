//! A point of a scene that the user drags over a sphere or a rectangle.

use egui::{Color32, Id, Pos2, Rect, Sense, Ui, Vec2};
use glam::DVec3;

use super::controls::Controls;
use super::diagram::{direction_from_angles, ray_and_sphere};
use crate::app::window::{PaneView, theme};

#[derive(Clone, Copy)]
pub(super) enum Surface {
    /// Its coordinates are the azimuth and the elevation, in degrees.
    Sphere { center: DVec3, radius: f64 },
    /// Its coordinates run from -1 to 1, along two perpendicular half sides.
    Rectangle { center: DVec3, half_sides: [DVec3; 2] },
}

impl Surface {
    pub(super) fn point_at(self, [u, v]: [f32; 2]) -> DVec3 {
        match self {
            Self::Sphere { center, radius } => center + direction_from_angles(u, v) * radius,
            Self::Rectangle { center, half_sides: [first, second] } => {
                center + first * f64::from(u) + second * f64::from(v)
            }
        }
    }

    /// The coordinates where a ray meets it, or where it comes near if it misses. There are none for a
    /// ray that points away from a rectangle's plane.
    fn coordinates(self, [origin, direction]: [DVec3; 2]) -> Option<[f32; 2]> {
        let coordinates = match self {
            Self::Sphere { center, radius } => {
                let (nearest, discriminant) = ray_and_sphere([origin, direction], center, radius);
                let hit = origin + direction * (nearest - discriminant.max(0.0).sqrt());
                let normal = (hit - center).try_normalize()?;
                [libm::atan2(normal.x, normal.z), libm::asin(normal.y.clamp(-1.0, 1.0))]
                    .map(f64::to_degrees)
            }
            Self::Rectangle { center, half_sides } => {
                let normal = half_sides[0].cross(half_sides[1]);
                let distance = (center - origin).dot(normal) / direction.dot(normal);
                let offset = (distance.is_finite() && distance > 0.0)
                    .then_some(origin + direction * distance - center)?;
                half_sides.map(|side| (offset.dot(side) / side.length_squared()).clamp(-1.0, 1.0))
            }
        };
        Some(coordinates.map(|coordinate| coordinate as f32))
    }
}

pub(super) struct Handle {
    /// The name of its control.
    pub(super) name: &'static str,
    pub(super) surface: Surface,
    pub(super) position: DVec3,
}

impl Handle {
    /// Draws a ring around the point, and moves it if it is being dragged.
    pub(super) fn show(&self, ui: &Ui, pane: usize, view: &PaneView, controls: &mut Controls) {
        let id = Id::new((self.name, pane));
        // A drag goes on when the point crosses the divider, though the other pane then draws it.
        let is_in_reach =
            |center: &Pos2| view.clip.contains(*center) || ui.ctx().is_being_dragged(id);
        let Some(center) = view.project(self.position).filter(is_in_reach) else { return };
        let response = ui.interact(
            Rect::from_center_size(center, Vec2::splat(48.0)),
            id,
            Sense::click_and_drag(),
        );
        let radius = if response.hovered() { 15.0 } else { 12.0 };
        let painter = ui.painter_at(view.clip);
        painter.circle_stroke(center, radius - 1.0, (4.5, theme::SCRIM));
        painter.circle(center, radius, Color32::from_white_alpha(24), (2.0, Color32::WHITE));
        let pointer = response.interact_pointer_pos().filter(|_| response.dragged());
        if let Some(coordinates) =
            pointer.and_then(|pointer| self.surface.coordinates(view.ray(pointer)))
        {
            controls.move_point(self.name, coordinates);
        }
    }
}

#[test]
fn a_ray_towards_a_point_gives_its_coordinates() {
    let eye = DVec3::new(1.0, 4.0, 9.0);
    let sphere = Surface::Sphere { center: DVec3::X, radius: 2.0 };
    let rectangle = Surface::Rectangle { center: DVec3::Y, half_sides: [DVec3::X * 3.0, DVec3::Z] };
    for (surface, [u, v]) in [(sphere, [25.0, 40.0]), (rectangle, [-0.5, 0.25])] {
        let [found_u, found_v] =
            surface.coordinates([eye, (surface.point_at([u, v]) - eye).normalize()]).unwrap();
        assert!((found_u - u).abs() < 1e-4 && (found_v - v).abs() < 1e-4);
    }
    let past_the_top = sphere.coordinates([DVec3::new(1.0, 5.0, 9.0), DVec3::NEG_Z]);
    assert_eq!(past_the_top.map(|[_, elevation]| elevation), Some(90.0));
    assert_eq!(rectangle.coordinates([eye, DVec3::Y]), None);
}
