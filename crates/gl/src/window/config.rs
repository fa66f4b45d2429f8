//! The combinations of buffers that a window or a pbuffer can have.

use std::sync::LazyLock;

use edgewalk::Msaa;

use crate::gl;
use crate::images::format::Format;

/// Each field is a number of bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Config {
    pub(crate) alpha: i32,
    pub(crate) depth: i32,
    pub(crate) stencil: i32,
    pub(crate) accum: i32,
    pub(crate) is_double_buffered: bool,
    pub(crate) msaa: Msaa,
}

impl Config {
    /// Of red, green and blue.
    pub(crate) const COLOR_BITS: i32 = 8;
    /// Of each channel. They are stored as floats, which have more.
    pub(crate) const ACCUM_BITS: i32 = 16;

    /// From the leanest on, in the order in which GLX and EGL sort those that match a request.
    pub(crate) fn all() -> &'static [Self] {
        static ALL: LazyLock<Vec<Config>> = LazyLock::new(|| {
            let mut all = Vec::new();
            for alpha in [0, 8] {
                for is_double_buffered in [false, true] {
                    for msaa in [Msaa::Off, Msaa::X2, Msaa::X4, Msaa::X8] {
                        for (depth, stencil) in [(0, 0), (24, 0), (24, 8), (16, 0)] {
                            let config = |accum| Config {
                                alpha,
                                depth,
                                stencil,
                                accum,
                                is_double_buffered,
                                msaa,
                            };
                            all.extend([0, Config::ACCUM_BITS].map(config));
                        }
                    }
                }
            }
            all
        });
        &ALL
    }

    /// Its identifier, from 1.
    pub(crate) fn number(self) -> usize {
        Self::all().iter().position(|&other| other == self).map_or(0, |index| index + 1)
    }

    pub(crate) fn numbered(number: usize) -> Option<Self> {
        Self::all().get(number.checked_sub(1)?).copied()
    }

    /// As OpenGL counts them: 0 without multisampling.
    pub(crate) fn samples(self) -> i32 {
        sample_count(self.msaa)
    }

    pub(crate) fn color_format(self) -> Option<Format> {
        Format::from_gl(if self.alpha > 0 { gl::RGBA8 } else { gl::RGB8 })
    }

    pub(super) fn depth_stencil_format(self) -> Option<Format> {
        Format::from_gl(match (self.depth, self.stencil) {
            (0, 0) => return None,
            (16, 0) => gl::DEPTH_COMPONENT16,
            (_, 0) => gl::DEPTH_COMPONENT24,
            _ => gl::DEPTH24_STENCIL8,
        })
    }
}

/// As OpenGL counts them: 0 without multisampling.
pub(crate) fn sample_count(msaa: Msaa) -> i32 {
    if msaa == Msaa::Off { 0 } else { msaa.samples() as i32 }
}
