//! The pixel that was clicked. It stays selected when the picture changes.

use egui::{Painter, Rect, StrokeKind, Ui, Vec2};

use super::history::Report;
use super::layout::PictureArea;
use super::pane_view::PaneView;
use super::ray_tree::RayTree;
use super::theme;
use super::view_request::Purpose;
use crate::app::subject::Subject;
use crate::{Renderer, RendererKind, Scene, Supersampling};

pub(super) struct PinnedPixel {
    pub(super) pane: usize,
    pixel: [u32; 2],
    /// A ray-traced scene as it was when clicked. Its camera is kept, so that the rays stay in place
    /// while the user orbits them.
    clicked_scene: Option<Scene>,
    report: Option<Report>,
    is_current: bool,
}

impl PinnedPixel {
    pub(super) fn new(pane: usize, pixel: [u32; 2]) -> Self {
        Self { pane, pixel, clicked_scene: None, report: None, is_current: false }
    }

    pub(super) fn invalidate(&mut self) {
        self.is_current = false;
    }

    /// Makes the next history that of the picture that is shown then.
    pub(super) fn forget_scene(&mut self) {
        self.clicked_scene = None;
    }

    /// Recomputes a stale history. Returns whether the pixel is still in the picture.
    pub(super) fn update(
        &mut self,
        renderer: &mut Renderer,
        subject: &Subject,
        purpose: Purpose,
    ) -> bool {
        if !std::mem::replace(&mut self.is_current, true) {
            self.report = match subject.scene().filter(|scene| scene.renderer.is_ray_traced()) {
                Some(scene) => self.explain_rays(renderer, scene, purpose),
                None => {
                    self.clicked_scene = None;
                    let history = subject.explain(renderer, self.pixel).ok();
                    history.map(|history| Report {
                        history,
                        ray_tree: None,
                        is_one_pass: false,
                        is_collapsed: false,
                    })
                }
            };
        }
        self.report.is_some()
    }

    fn explain_rays(
        &mut self,
        renderer: &mut Renderer,
        scene: &Scene,
        purpose: Purpose,
    ) -> Option<Report> {
        let clicked = self.clicked_scene.get_or_insert_with(|| scene.clone());
        let mut scene = match purpose {
            // The rays follow the step's controls.
            Purpose::Illustration => {
                scene.clone().with_camera(clicked.camera).with_size(clicked.size)
            }
            // A bare model's lights would turn with the camera.
            Purpose::Inspection => clicked.clone(),
        };
        let is_one_pass = scene.renderer == RendererKind::Photon;
        if is_one_pass {
            // All the passes would be traced again, while the window waits.
            scene.photon = scene.photon.with_passes(1);
            scene.supersampling = Supersampling::default();
        }
        let history = renderer.explain(&scene, self.pixel[0], self.pixel[1]).ok()?;
        let path = history.samples.last().and_then(|sample| sample.ray.as_ref());
        let ray_tree = path.map(|path| RayTree::new(path, &scene));
        Some(Report {
            history,
            ray_tree,
            is_one_pass,
            is_collapsed: purpose == Purpose::Illustration,
        })
    }

    /// Marks the pixel or draws its rays, and shows its history. Returns whether the pop-up stays open.
    pub(super) fn show(
        &self,
        ui: &Ui,
        painter: &Painter,
        area: PictureArea,
        view: impl FnOnce() -> Option<PaneView>,
    ) -> bool {
        let tree = self.report.as_ref().and_then(|report| report.ray_tree.as_ref());
        if let Some((tree, view)) = tree.and_then(|tree| Some((tree, view()?))) {
            tree.draw(painter, &view);
        } else {
            let center = area.to_window(self.pixel.map(|coordinate| coordinate as f32 + 0.5));
            let mark = Rect::from_center_size(center, area.pixel_size().max(Vec2::splat(7.0)));
            painter.rect_stroke(mark, 0, (4.0, theme::RECESSED), StrokeKind::Outside);
            painter.rect_stroke(mark.expand(1.0), 0, (2.0, theme::ACCENT), StrokeKind::Outside);
        }
        self.report.as_ref().is_none_or(|report| report.show(ui, painter, area, self.is_current))
    }
}
