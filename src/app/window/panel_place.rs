//! Where the panel goes in a window of any shape.

use egui::Vec2;

/// The panel's width in egui points, if there is room. At the default window size, a point is one
/// pixel.
pub const PANEL_WIDTH: u32 = 380;
/// The least width of a viewport that has the panel beside it.
const NARROWEST_VIEWPORT: f32 = 100.0;

/// How much room a mode needs, in points.
#[derive(Clone, Copy)]
pub(crate) struct PanelLimits {
    pub(crate) narrowest: f32,
    /// If the viewport would be narrower than this, the panel goes below it.
    pub(crate) viewport: f32,
}

impl PanelLimits {
    pub(super) const FIXED: Self =
        Self { narrowest: PANEL_WIDTH as f32, viewport: NARROWEST_VIEWPORT };
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum PanelPlace {
    Left { width: f32 },
    Below { height: f32 },
}

impl PanelPlace {
    /// `None` if the window has room for the picture alone.
    pub(super) fn in_window(window: Vec2, limits: PanelLimits) -> Option<Self> {
        const SHORTEST_STACK: f32 = 480.0;
        let width = (0.3 * window.x).round().clamp(limits.narrowest, PANEL_WIDTH as f32);
        if window.x <= width + limits.viewport && window.y >= SHORTEST_STACK {
            return Some(Self::Below {
                height: (window.y - 0.9 * window.x).max(0.45 * window.y).round(),
            });
        }
        (window.x > width + NARROWEST_VIEWPORT).then_some(Self::Left { width })
    }
}

#[test]
fn the_panel_narrows_and_then_goes_below_the_picture() {
    let limits = PanelLimits { narrowest: 312.0, viewport: 400.0 };
    let place = |width, height| PanelPlace::in_window(Vec2::new(width, height), limits);
    assert_eq!(place(1280.0, 720.0), Some(PanelPlace::Left { width: 380.0 }));
    assert_eq!(place(960.0, 540.0), Some(PanelPlace::Left { width: 312.0 }));
    assert_eq!(place(660.0, 320.0), Some(PanelPlace::Left { width: 312.0 }));
    assert_eq!(place(400.0, 800.0), Some(PanelPlace::Below { height: 440.0 }));
    assert_eq!(place(300.0, 240.0), None);
}
