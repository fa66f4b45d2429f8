//! The viewer of a capture: the whole frame, or the picture up to one of its draws.

use edgewalk::inspect::{BufferKind, CaptureSummary};
use edgewalk::{Capture, Interpolation, Renderer, Result, Switches};
use egui::{Context, Ui};

use super::capture_panel::{self, Tab};
use super::watch::FileWatcher;
use super::{Arguments, panel};
use crate::subject::Subject;
use crate::window::{
    Action, CameraMode, HelpEntry, Inset, Mode, Pane, Sizing, ViewRequest, Viewport,
};

/// What the panel can change.
#[derive(Clone, PartialEq)]
pub(super) struct Settings {
    /// `None` is the whole frame.
    pub(super) draw: Option<usize>,
    pub(super) switches: Switches,
    pub(super) interpolation: Interpolation,
    /// Whether the draws are also shown without the switches, for comparison.
    pub(super) is_split: bool,
}

pub(crate) struct CaptureViewer<'a> {
    pub(super) arguments: &'a Arguments,
    /// The last capture that loaded successfully.
    pub(super) capture: Capture,
    pub(super) summary: CaptureSummary,
    /// Why the latest reload failed.
    error: Option<String>,
    watcher: FileWatcher,
    pub(super) settings: Settings,
    /// The settings that the viewport is showing.
    shown: Option<Settings>,
    pub(super) tab: Tab,
    /// The draw that the list was last scrolled to.
    pub(super) scrolled_to: Option<usize>,
}

fn load(arguments: &Arguments) -> Result<(Capture, CaptureSummary)> {
    let capture = arguments.overrides.load_capture_for_window(&arguments.file)?;
    let summary = Renderer::from(arguments.cpu.pipeline()?).summarize_capture(&capture)?;
    Ok((capture, summary))
}

impl<'a> CaptureViewer<'a> {
    pub(crate) fn new(arguments: &'a Arguments) -> Result<Self> {
        let watcher = FileWatcher::new(vec![arguments.file.clone()]);
        let (capture, summary) = load(arguments)?;
        if capture.is_modified() {
            // A flag that it cannot take is reported before the window opens.
            capture.render()?;
        }
        let settings = Settings {
            draw: capture.last_draw,
            switches: capture.switches.clone(),
            interpolation: capture.interpolation,
            is_split: false,
        };
        let (error, shown, tab, scrolled_to) = Default::default();
        Ok(Self { arguments, capture, summary, error, watcher, settings, shown, tab, scrolled_to })
    }

    fn view_request(&self) -> ViewRequest {
        let Settings { draw, switches, interpolation, is_split } = self.settings.clone();
        let mut original = self.capture.unmodified();
        original.last_draw = draw;
        let mut modified = original.clone().with_switches(switches);
        modified.interpolation = interpolation;
        let panes = [(original, "As captured"), (modified, "Modified")]
            .into_iter()
            .skip(usize::from(!is_split));
        let pane = |(capture, label): (_, &str)| Pane {
            subject: Subject::Capture(capture),
            label: label.to_owned(),
        };
        let has_textures = draw.is_some_and(|draw| !self.summary.draws[draw].textures.is_empty());
        ViewRequest {
            panes: panes.map(pane).collect(),
            sizing: Sizing::Native,
            camera_mode: CameraMode::Fixed,
            inset: has_textures.then_some(Inset {
                title: "",
                kind: BufferKind::Texture,
                scene: None,
                adapt: None,
            }),
            captions: Vec::new(),
        }
    }
}

impl Mode for CaptureViewer<'_> {
    const KEYS: &'static [HelpEntry] = &[
        ("Down, Up", "Choose the next draw, or the one before"),
        ("Home", "Show the whole frame"),
    ];
    const HAS_CAMERA: bool = false;

    fn name(&self) -> String {
        self.arguments.name()
    }

    fn prepare(&mut self, _: &Context, viewport: &mut Viewport) -> Result<()> {
        if self.shown.as_ref() != Some(&self.settings) {
            viewport.replace(self.view_request());
            self.shown = Some(self.settings.clone());
        }
        Ok(())
    }

    fn panel(&mut self, ui: &mut Ui, viewport: &mut Viewport) -> Option<Action> {
        capture_panel::show(self, ui, viewport)
    }

    fn draw_overlay(&mut self, ui: &mut Ui, _: &Viewport) {
        if let Some(error) = &self.error {
            panel::show_error(ui, error);
        }
    }

    /// The whole frame stands both before the first draw and after the last.
    fn handle_action(&mut self, action: Action, _: &Viewport) -> Result<Option<String>> {
        let (draw, count) = (self.settings.draw, self.capture.draw_count());
        self.settings.draw = match action {
            Action::Increase | Action::Next => {
                Some(draw.map_or(0, |draw| draw + 1)).filter(|&next| next < count)
            }
            Action::Decrease | Action::Previous => draw.unwrap_or(count).checked_sub(1),
            Action::First => None,
            _ => draw,
        };
        Ok(None)
    }

    fn reload(&mut self) -> bool {
        if !self.watcher.has_changed() {
            return false;
        }
        match load(self.arguments) {
            Ok(loaded) => {
                (self.capture, self.summary) = loaded;
                self.settings.draw.take_if(|draw| *draw >= self.capture.draw_count());
                (self.error, self.shown) = (None, None);
            }
            Err(error) => self.error = Some(error.to_string()),
        }
        true
    }
}
