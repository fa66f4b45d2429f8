//! The viewer of a capture: the whole frame, or the picture up to one of its draws.

use super::source::Source;
use crate::app::subject::Subject;
use crate::app::window::{CameraMode, Inset, Pane, Purpose, Sizing, Split, ViewRequest};
use crate::inspect::{BufferKind, CaptureSummary};
use crate::{Capture, Interpolation, Renderer, Result, Switches};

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

/// What stands under the list.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Tab {
    #[default]
    State,
    Switches,
}

pub(super) struct CaptureViewer {
    pub(super) source: Box<dyn Source>,
    /// The last capture that loaded successfully.
    pub(super) capture: Capture,
    pub(super) summary: CaptureSummary,
    /// Why the latest reload failed.
    pub(super) error: Option<String>,
    pub(super) settings: Settings,
    /// The settings that the viewport is showing.
    pub(super) shown: Option<Settings>,
    pub(super) tab: Tab,
    /// The draw that the list was last scrolled to.
    pub(super) scrolled_to: Option<usize>,
}

pub(super) fn load(source: &dyn Source) -> Result<(Capture, CaptureSummary)> {
    let capture = source.load_capture()?;
    let summary = Renderer::from(source.pipeline()?).summarize_capture(&capture)?;
    Ok((capture, summary))
}

impl CaptureViewer {
    pub(super) fn new(mut source: Box<dyn Source>) -> Result<Self> {
        source.watch(vec![source.path().to_owned()]);
        let (capture, summary) = load(&*source)?;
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
        Ok(Self { source, capture, summary, error, settings, shown, tab, scrolled_to })
    }

    pub(super) fn view_request(&self) -> ViewRequest {
        let Settings { draw, switches, interpolation, is_split } = self.settings.clone();
        let mut original = self.capture.unmodified();
        original.last_draw = draw;
        let mut modified = original.clone().with_switches(switches);
        modified.interpolation = interpolation;
        let panes = [(original, "As captured"), (modified, "Modified")]
            .into_iter()
            .skip(usize::from(!is_split));
        let pane =
            |(capture, label)| Pane::new(Subject::Capture(capture), label, CameraMode::Fixed);
        let has_textures = draw.is_some_and(|draw| !self.summary.draws[draw].textures.is_empty());
        ViewRequest {
            purpose: Purpose::Inspection,
            panes: panes.map(pane).collect(),
            sizing: Sizing::Native,
            split: Split::Wipe,
            inset: has_textures.then_some(Inset {
                title: "",
                kind: BufferKind::Texture,
                scene: None,
                adapt: None,
            }),
        }
    }
}
