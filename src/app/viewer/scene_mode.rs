//! How the window drives the viewer of a scene.

use egui::{Context, Ui};

use super::scene::{Settings, Viewer};
use super::scene_panel;
use super::widgets::show_error;
use crate::Result;
use crate::app::window::{Action, HelpEntry, Mode, Request, Viewport};

impl Mode for Viewer {
    fn keys(&self) -> &'static [HelpEntry] {
        &[
            ("V", "Save the view as a scene file"),
            ("Space", "Play or pause the animation"),
            ("Left, Right", "Go back or forward one frame"),
        ]
    }

    fn name(&self) -> String {
        self.source.name()
    }

    fn prepare(&mut self, context: &Context, viewport: &mut Viewport) -> Result<()> {
        const ERROR_SECONDS: f64 = 8.0;
        let now = context.input(|input| input.time);
        if let Err(error) = self.update(viewport, now) {
            self.playback_error = Some((error.to_string(), now + ERROR_SECONDS));
            self.timeline.reset();
        }
        self.playback_error.take_if(|(_, until)| *until <= now);
        if let Some((_, until)) = self.playback_error {
            context.request_repaint_after_secs((until - now) as f32);
        }
        // An animation is framed for the viewport, whose size is known only after this.
        if self.timeline.is_playing() || (self.timeline.frames() > 1 && viewport.size().is_none()) {
            context.request_repaint();
        }
        Ok(())
    }

    fn panel(&mut self, ui: &mut Ui, viewport: &mut Viewport) -> Option<Action> {
        scene_panel::show(self, ui, viewport)
    }

    fn draw_overlay(&mut self, ui: &mut Ui, _: &Viewport) {
        let of_playback = self.playback_error.as_ref().map(|(error, _)| error);
        if let Some(error) = self.error.as_ref().or(of_playback) {
            show_error(ui, error);
        }
    }

    fn handle_action(&mut self, action: Action, viewport: &Viewport) -> Result<Option<Request>> {
        self.timeline.handle_action(action);
        let Some(scene) = viewport.scene().filter(|_| action == Action::SaveView) else {
            return Ok(None);
        };
        if self.error.is_some() {
            return Err(crate::Error::Invalid(
                "the view cannot be saved while its file has an error".to_owned(),
            ));
        }
        let has_moved = self.timeline.has_moved() || self.source.flags().has_animation;
        let caveat = if has_moved { ", with the objects posed as in their file" } else { "" };
        let name = format!("{}-view", self.name());
        let base = self.source.path().to_owned();
        Ok(Some(Request::SaveView { name, scene: Box::new(scene.clone()), base, caveat }))
    }

    fn reload(&mut self) -> bool {
        if !self.source.has_changed() {
            return false;
        }
        match self.source.load_scene() {
            Ok(scene) => {
                self.settings.merge_changes(&Settings::of(&self.loaded), Settings::of(&scene));
                self.source.watch(scene.files.clone());
                self.loaded = scene;
                self.error = None;
                self.frame();
            }
            Err(error) => {
                // The file at fault may be one that the last good scene did not name.
                if let crate::Error::File(diagnostic) = &error
                    && let Some(watcher) = self.source.watcher()
                {
                    diagnostic.files().for_each(|file| watcher.add(file.to_owned()));
                }
                self.error = Some(error.to_string());
            }
        }
        true
    }
}
