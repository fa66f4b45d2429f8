//! A pixel's ray tree, drawn over the scene that it was traced in.

use egui::{Color32, Painter, RichText, Shape, Stroke, Ui, vec2};
use glam::{DVec3, Vec3};

use super::pane_view::PaneView;
use super::theme;
use crate::inspect::{Errand, RayPath};
use crate::{Light, LightKind, Scene};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum RayKind {
    Primary,
    Reflected,
    Refracted,
    /// A shadow ray that reaches its light.
    Unblocked,
    Blocked,
}

impl RayKind {
    const ALL: [Self; 5] =
        [Self::Primary, Self::Reflected, Self::Refracted, Self::Unblocked, Self::Blocked];

    fn name_and_color(self) -> (&'static str, Color32) {
        match self {
            Self::Primary => ("primary", Color32::WHITE),
            Self::Reflected => ("reflected", theme::SECONDARY),
            Self::Refracted => ("refracted", theme::SUCCESS),
            Self::Unblocked => ("to the light", theme::ACCENT),
            Self::Blocked => ("in shadow", theme::ERROR),
        }
    }
}

struct Ray {
    kind: RayKind,
    ends: [DVec3; 2],
    has_hit: bool,
}

/// The rays of one sample, in world space.
pub(super) struct RayTree(Vec<Ray>);

impl RayTree {
    pub(super) fn new(path: &RayPath, scene: &Scene) -> Self {
        /// How long a ray is drawn that has no end, relative to the primary ray.
        const OPEN_LENGTH: f64 = 0.3;
        let to_first_hit =
            path.hit.as_ref().map(|hit| DVec3::from(hit.position).distance(path.origin.into()));
        let to_target =
            scene.camera.eye.zip(scene.camera.target).map(|(eye, target)| eye.distance(target));
        let length = to_first_hit.map(|length| OPEN_LENGTH * length).or(to_target).unwrap_or(1.0);
        let mut tree = Self(Vec::new());
        tree.add(path, RayKind::Primary, &scene.lighting.lights, length);
        tree
    }

    fn add(&mut self, path: &RayPath, parent: RayKind, lights: &[Light], open_length: f64) {
        let kind = match path.errand {
            Errand::Primary | Errand::Behind => parent,
            Errand::Reflection | Errand::TotalReflection => RayKind::Reflected,
            Errand::Refraction => RayKind::Refracted,
        };
        let origin = DVec3::from(path.origin);
        let open_end = origin + Vec3::from(path.direction).as_dvec3() * open_length;
        let end = path.hit.as_ref().map_or(open_end, |hit| hit.position.into());
        self.0.push(Ray { kind, ends: [origin, end], has_hit: path.hit.is_some() });
        let Some(hit) = &path.hit else { return };
        for (light, visibility) in lights.iter().zip(&hit.lit) {
            let to_light = match light.kind {
                LightKind::Directional => -light.direction.normalize() * open_length,
                _ => (light.position - end).clamp_length_max(open_length),
            };
            let faces_light = to_light.dot(Vec3::from(hit.normal).as_dvec3()) > 0.0;
            if let Some(visibility) = visibility.filter(|_| faces_light) {
                let kind = if visibility > 0.0 { RayKind::Unblocked } else { RayKind::Blocked };
                self.0.push(Ray { kind, ends: [end, end + to_light], has_hit: false });
            }
        }
        path.children.iter().for_each(|child| self.add(child, kind, lights, open_length));
    }

    /// No ray is hidden by the objects, since the path through glass is what matters most.
    pub(super) fn draw(&self, painter: &Painter, view: &PaneView) {
        for Ray { kind, ends, has_hit } in &self.0 {
            let (_, color) = kind.name_and_color();
            let is_shadow_ray = matches!(kind, RayKind::Unblocked | RayKind::Blocked);
            let width = if is_shadow_ray { 1.8 } else { 3.0 };
            if let Some(line @ [from, to]) =
                view.project_segment(*ends).filter(|[from, to]| from.distance(*to) > 1.0)
            {
                painter.line_segment(line, (width + 2.5, theme::SCRIM));
                if is_shadow_ray {
                    painter.extend(Shape::dashed_line(&line, Stroke::new(width, color), 7.0, 4.0));
                } else {
                    painter.line_segment(line, (width, color));
                }
                let along = (to - from).normalized() * 3.0 * width;
                let tip = from.lerp(to, if *has_hit { 0.55 } else { 1.0 });
                let head = vec![
                    tip + along,
                    tip - along + along.rot90() * 0.7,
                    tip - along - along.rot90() * 0.7,
                ];
                painter.add(Shape::convex_polygon(head, color, (1.0, theme::SCRIM)));
            }
        }
        for Ray { kind, ends, .. } in self.0.iter().filter(|ray| ray.has_hit) {
            if let Some(hit) = view.project(ends[1]) {
                painter.circle(hit, 4.5, kind.name_and_color().1, (1.5, theme::RECESSED));
            }
        }
    }

    /// Names the colours of the kinds of ray that it has.
    pub(super) fn legend(&self, ui: &mut Ui) {
        ui.horizontal_wrapped(|ui| {
            ui.spacing_mut().item_spacing = vec2(12.0, 0.0);
            for kind in
                RayKind::ALL.into_iter().filter(|&kind| self.0.iter().any(|ray| ray.kind == kind))
            {
                let (name, color) = kind.name_and_color();
                ui.add(egui::Label::new(RichText::new(name).size(15.0).color(color)).extend());
            }
        });
    }
}

#[test]
fn a_ray_through_a_glass_ball_is_followed_to_the_floor_and_the_light() {
    let text = "[image]\nsize = [9, 9]\nrenderer = 'ray'\n[camera]\neye = [0, 6, 0]\ntarget = [0, 0, 0]\nup = [0, 0, -1]\nfov = 9\n\
        [[light]]\nkind = 'point'\nposition = [50, 1, 0]\nshadow = {}\n[material.glass]\ntransmission = 1\n\
        [[object]]\nshape = 'sphere'\nmaterial = 'glass'\ntranslate = [0, 2, 0]\n[[object]]\nshape = 'plane'";
    let scene = Scene::load_from_memory("a.toml", &[("a.toml", text.as_bytes())]).unwrap();
    let history = crate::Renderer::new().explain(&scene, 4, 4).unwrap();
    let RayTree(rays) = RayTree::new(history.samples[0].ray.as_ref().unwrap(), &scene);
    let hits =
        rays.iter().filter(|ray| ray.has_hit).map(|ray| (ray.kind, ray.ends[1].y.round() as i32));
    assert_eq!(
        Vec::from_iter(hits),
        [(RayKind::Primary, 3), (RayKind::Refracted, 1), (RayKind::Refracted, 0)]
    );
    let last = rays.last().unwrap();
    assert!(last.kind == RayKind::Unblocked && (last.ends[1] - last.ends[0]).normalize().x > 0.99);
}
