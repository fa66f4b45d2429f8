//! The commands that open a window, and the desktop around it: a display and a disk.

mod devices;
mod display;
mod saving;
#[cfg(test)]
mod tests;
pub(crate) mod tour;
pub(crate) mod view;
mod watch;

use edgewalk::Result;
use edgewalk::app::window::{App, Content, Platform};

use crate::options::CpuOptions;

fn new_app(content: Content, size: [u32; 2], cpu: &CpuOptions) -> Result<App> {
    App::new(content, size, Platform::Desktop, || cpu.pipeline())
}
