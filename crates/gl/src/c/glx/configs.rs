//! GLX's configurations and visuals.
//!
//! Any true-colour visual can show any configuration. GLX 1.2 knows only visuals, so each stands for the
//! configuration that it was last handed out for.

use std::ptr;

use edgewalk::Msaa;

use super::xlib::{Display, VisualInfo, malloc_copy};
use crate::c::config_choice::{Criterion, choose};
use crate::c::entry::guarded;
use crate::c::handles::{Handles, attribute_pairs};
use crate::ffi::pointer::{In, Out};
use crate::limits;
use crate::window::config::Config;

const USE_GL: i32 = 1;
const BUFFER_SIZE: i32 = 2;
const LEVEL: i32 = 3;
const RGBA: i32 = 4;
const DOUBLEBUFFER: i32 = 5;
const STEREO: i32 = 6;
const AUX_BUFFERS: i32 = 7;
const RED_SIZE: i32 = 8;
const BLUE_SIZE: i32 = 10;
const ALPHA_SIZE: i32 = 11;
const DEPTH_SIZE: i32 = 12;
const STENCIL_SIZE: i32 = 13;
const ACCUM_RED_SIZE: i32 = 14;
const ACCUM_ALPHA_SIZE: i32 = 17;
const CONFIG_CAVEAT: i32 = 0x20;
const X_VISUAL_TYPE: i32 = 0x22;
const TRANSPARENT_TYPE: i32 = 0x23;
const TRANSPARENT_INDEX_VALUE: i32 = 0x24;
const TRANSPARENT_ALPHA_VALUE: i32 = 0x28;
const NONE: i32 = 0x8000;
const TRUE_COLOR: i32 = 0x8002;
const VISUAL_ID: i32 = 0x800B;
pub(super) const SCREEN: i32 = 0x800C;
const DRAWABLE_TYPE: i32 = 0x8010;
pub(super) const RENDER_TYPE: i32 = 0x8011;
const X_RENDERABLE: i32 = 0x8012;
pub(super) const FBCONFIG_ID: i32 = 0x8013;
const MAX_PBUFFER_WIDTH: i32 = 0x8016;
const MAX_PBUFFER_HEIGHT: i32 = 0x8017;
const MAX_PBUFFER_PIXELS: i32 = 0x8018;
const SRGB_CAPABLE: i32 = 0x20B2;
const SAMPLE_BUFFERS: i32 = 100_000;
const SAMPLES: i32 = 100_001;

pub(super) const BAD_ATTRIBUTE: i32 = 2;

/// A configuration on a screen. Its handle holds both numbers.
#[derive(Clone, Copy)]
pub(super) struct FbConfig {
    pub(super) config: Config,
    pub(super) screen: i32,
}

/// By the visual's identifier.
static VISUALS: Handles<Config> = Handles::new();

impl FbConfig {
    const PER_SCREEN: usize = 1 << 10;

    pub(super) fn from_handle(handle: usize) -> Option<Self> {
        Some(Self {
            config: Config::numbered(handle % Self::PER_SCREEN)?,
            screen: (handle / Self::PER_SCREEN) as i32,
        })
    }

    fn handle(self) -> usize {
        self.screen as usize * Self::PER_SCREEN + self.config.number()
    }

    /// One that the program found by itself has every buffer.
    pub(super) fn of_visual(visual: In<VisualInfo>) -> Option<Self> {
        let richest = Config {
            alpha: 8,
            depth: 24,
            stencil: 8,
            accum: Config::ACCUM_BITS,
            is_double_buffered: true,
            msaa: Msaa::Off,
        };
        let visual = visual.values(1).next()?;
        Some(Self {
            config: VISUALS.get(visual.id as usize).unwrap_or(richest),
            screen: visual.screen,
        })
    }

    /// They are spread over the server's visuals, so that two in use seldom get the same.
    fn visual(self, display: Display) -> Option<VisualInfo> {
        let visuals = display.visuals(self.screen);
        visuals.get(self.config.number().checked_rem(visuals.len())?).copied()
    }

    fn claim_visual(self, display: Display) -> Option<VisualInfo> {
        self.visual(display).inspect(|visual| VISUALS.set(visual.id as usize, self.config))
    }

    fn hand_out_visual(self, display: Display) -> *mut VisualInfo {
        malloc_copy(self.claim_visual(display).as_slice())
    }

    fn attribute(self, display: Display, name: i32) -> Option<(i32, Criterion)> {
        use Criterion::{AtLeast, Exact, Ignored, Mask};
        const RGBA_BIT: i32 = 1;
        const WINDOW_PIXMAP_AND_PBUFFER: i32 = 0b111;
        let config = self.config;
        Some(match name {
            BUFFER_SIZE => (3 * Config::COLOR_BITS + config.alpha, AtLeast),
            RED_SIZE..=BLUE_SIZE => (Config::COLOR_BITS, AtLeast),
            ALPHA_SIZE => (config.alpha, AtLeast),
            DEPTH_SIZE => (config.depth, AtLeast),
            STENCIL_SIZE => (config.stencil, AtLeast),
            ACCUM_RED_SIZE..=ACCUM_ALPHA_SIZE => (config.accum, AtLeast),
            SAMPLES => (config.samples(), AtLeast),
            SAMPLE_BUFFERS => ((config.samples() > 0).into(), AtLeast),
            AUX_BUFFERS | SRGB_CAPABLE => (0, AtLeast),
            DOUBLEBUFFER => (config.is_double_buffered.into(), Exact),
            LEVEL | STEREO => (0, Exact),
            X_RENDERABLE => (1, Exact),
            CONFIG_CAVEAT | TRANSPARENT_TYPE => (NONE, Exact),
            X_VISUAL_TYPE => (TRUE_COLOR, Exact),
            FBCONFIG_ID => (config.number() as i32, Exact),
            DRAWABLE_TYPE => (WINDOW_PIXMAP_AND_PBUFFER, Mask),
            RENDER_TYPE => (RGBA_BIT, Mask),
            USE_GL | RGBA => (1, Ignored),
            SCREEN => (self.screen, Ignored),
            VISUAL_ID => (self.visual(display).map_or(0, |visual| visual.id as i32), Ignored),
            MAX_PBUFFER_WIDTH | MAX_PBUFFER_HEIGHT => (limits::SIDE as i32, Ignored),
            MAX_PBUFFER_PIXELS => ((limits::SIDE * limits::SIDE) as i32, Ignored),
            TRANSPARENT_INDEX_VALUE..=TRANSPARENT_ALPHA_VALUE => (0, Ignored),
            _ => return None,
        })
    }
}

fn matching(display: Display, screen: i32, wanted: &[(i32, i32)]) -> Vec<FbConfig> {
    let accepts = |config, &(name, value): &(i32, i32)| {
        FbConfig { config, screen }
            .attribute(display, name)
            .is_some_and(|(found, criterion)| criterion.accepts(value, found))
    };
    let has_visuals = !display.visuals(screen).is_empty();
    let configs = choose(|config| has_visuals && wanted.iter().all(|wish| accepts(config, wish)));
    configs.into_iter().map(|config| FbConfig { config, screen }).collect()
}

pub(super) extern "C" fn glXChooseFBConfig(
    display: Display,
    screen: i32,
    attributes: In<i32>,
    count: Out<i32>,
) -> *mut usize {
    let choose = || {
        matching(display, screen, &attribute_pairs(attributes, 0))
            .into_iter()
            .map(FbConfig::handle)
            .collect()
    };
    let handles: Vec<_> = guarded(Vec::new(), choose);
    count.set(0, handles.len() as i32);
    malloc_copy(&handles)
}

pub(super) extern "C" fn glXGetFBConfigs(
    display: Display,
    screen: i32,
    count: Out<i32>,
) -> *mut usize {
    glXChooseFBConfig(display, screen, In::NULL, count)
}

/// In its list, a boolean has no value, and is false unless it is named.
pub(super) extern "C" fn glXChooseVisual(
    display: Display,
    screen: i32,
    attributes: In<i32>,
) -> *mut VisualInfo {
    guarded(ptr::null_mut(), || {
        let mut words = (0..).map(|index| attributes.get(index));
        let mut wanted = Vec::new();
        while let Some(name) = words.next().filter(|&name| name != 0) {
            wanted.push((
                name,
                if matches!(name, USE_GL | RGBA | DOUBLEBUFFER | STEREO) {
                    1
                } else {
                    words.next().unwrap_or(0)
                },
            ));
        }
        if !wanted.contains(&(DOUBLEBUFFER, 1)) {
            wanted.push((DOUBLEBUFFER, 0));
        }
        // Without `GLX_RGBA` it asks for colour-index mode, which there is not.
        let best = matching(display, screen, &wanted)
            .first()
            .copied()
            .filter(|_| wanted.contains(&(RGBA, 1)));
        best.map_or(ptr::null_mut(), |best| best.hand_out_visual(display))
    })
}

pub(super) extern "C" fn glXGetVisualFromFBConfig(
    display: Display,
    config: usize,
) -> *mut VisualInfo {
    guarded(None, || Some(FbConfig::from_handle(config)?.hand_out_visual(display)))
        .unwrap_or(ptr::null_mut())
}

fn answer(display: Display, config: Option<FbConfig>, name: i32, value: Out<i32>) -> i32 {
    guarded(None, || config?.attribute(display, name)).map_or(BAD_ATTRIBUTE, |(found, _)| {
        value.set(0, found);
        0
    })
}

pub(super) extern "C" fn glXGetFBConfigAttrib(
    display: Display,
    config: usize,
    name: i32,
    value: Out<i32>,
) -> i32 {
    let config = FbConfig::from_handle(config);
    if name == VISUAL_ID {
        // The program may look the visual up by itself. Programs also ask this of every configuration,
        // so the answer counts only where no two share a visual.
        guarded(None, || {
            let has_enough =
                |config: &FbConfig| display.visuals(config.screen).len() >= Config::all().len();
            config.filter(has_enough)?.claim_visual(display)
        });
    }
    answer(display, config, name, value)
}

pub(super) extern "C" fn glXGetConfig(
    display: Display,
    visual: In<VisualInfo>,
    name: i32,
    value: Out<i32>,
) -> i32 {
    answer(display, FbConfig::of_visual(visual), name, value)
}
