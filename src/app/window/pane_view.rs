//! From a pane's world space to the window and back, for what is drawn over its picture.

use egui::{Pos2, Rect, vec2};
use glam::{DMat4, DVec3, DVec4};

use super::layout::PictureArea;
use crate::{Rectangle, Scene};

#[derive(Clone, Copy)]
pub(crate) struct PaneView {
    /// The part of the window in which the pane shows.
    pub(crate) clip: Rect,
    /// The part that normalised device coordinates span.
    screen: Rect,
    to_clip_space: DMat4,
}

impl PaneView {
    pub(super) fn new(scene: &Scene, area: PictureArea, clip: Rect) -> Option<Self> {
        let view = scene.view().ok()?;
        let Rectangle { x, y, width, height } =
            scene.viewport.unwrap_or(Rectangle::of_size(scene.size));
        let size = vec2(width as f32, height as f32) * area.pixel_size();
        let screen = Rect::from_min_size(area.to_window([x as f32, y as f32]), size);
        Some(Self { clip, screen, to_clip_space: view.projection() * view.matrix() })
    }

    fn to_window(self, point: DVec4) -> Pos2 {
        let device = point / point.w;
        self.screen.center() + vec2(device.x as f32, -device.y as f32) * self.screen.size() / 2.0
    }

    /// `None` for a point behind the camera.
    pub(crate) fn project(&self, point: DVec3) -> Option<Pos2> {
        let point = self.to_clip_space * point.extend(1.0);
        (point.w > 0.0).then(|| self.to_window(point))
    }

    /// The part of a line segment that lies between the four sides of the frustum (Liang-Barsky).
    pub(super) fn project_segment(&self, ends: [DVec3; 2]) -> Option<[Pos2; 2]> {
        let [from, to] = ends.map(|end| self.to_clip_space * end.extend(1.0));
        // The last keeps the segment off the eye, which has no place on the screen.
        let nearest = 1e-3 * from.w.abs().max(to.w.abs());
        let distances = |DVec4 { x, y, w, .. }: DVec4| [w + x, w - x, w + y, w - y, w - nearest];
        let (mut enter, mut leave) = (0.0_f64, 1.0_f64);
        for (first, last) in distances(from).into_iter().zip(distances(to)) {
            match (first < 0.0, last < 0.0) {
                (true, true) => return None,
                (true, false) => enter = enter.max(first / (first - last)),
                (false, true) => leave = leave.min(first / (first - last)),
                (false, false) => {}
            }
        }
        (enter < leave)
            .then(|| [enter, leave].map(|fraction| self.to_window(from.lerp(to, fraction))))
    }

    /// The origin and the unit direction of the ray through a point of the window.
    pub(crate) fn ray(&self, position: Pos2) -> [DVec3; 2] {
        let device = (position - self.screen.center()) * 2.0 / self.screen.size();
        let to_world = self.to_clip_space.inverse();
        let [near, middle] = [-1.0, 0.0].map(|depth| {
            to_world.project_point3(DVec3::new(device.x.into(), (-device.y).into(), depth))
        });
        [near, (middle - near).normalize()]
    }
}

#[test]
fn points_segments_and_rays_land_where_a_pinhole_camera_puts_them() {
    use egui::pos2;
    let camera = crate::Camera::look_at([0.0, 0.0, 2.0], [0.0; 3]).with_fov(90.0);
    let scene =
        Scene::default().with_size([200, 100]).with_camera(camera.with_near(0.1).with_far(9.0));
    let rect = Rect::from_min_size(pos2(30.0, 0.0), vec2(200.0, 100.0));
    let view = PaneView::new(&scene, PictureArea { rect, size: scene.size }, rect).unwrap();
    let is_at = |found: Pos2, x, y| found.distance(pos2(x, y)) < 1e-3;
    assert!(is_at(view.project(DVec3::new(1.0, 1.0, 0.0)).unwrap(), 155.0, 25.0));
    assert_eq!(view.project(DVec3::Z * 3.0), None);
    // It passes over the camera, and leaves the picture at the top.
    let [from, to] = view.project_segment([DVec3::Y, DVec3::new(0.0, 1.0, 5.0)]).unwrap();
    assert!(is_at(from, 130.0, 25.0) && is_at(to, 130.0, 0.0));
    let [_, direction] = view.ray(pos2(155.0, 25.0));
    assert!(direction.abs_diff_eq(DVec3::new(1.0, 1.0, -2.0).normalize(), 1e-6));
}
