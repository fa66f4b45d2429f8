//! A drawable: the buffers of a window, a pbuffer or OSMesa's memory. They hold their bottom row first.

use std::convert::identity;
use std::sync::{Arc, Mutex};

use edgewalk::registers::{AccumulationBuffer, Blit, Plane};

use super::config::Config;
use crate::images::format::Format;
use crate::images::surface::{Slot, Surface, blit_plane};
use crate::limits;
use crate::objects::framebuffer::{BufferName, Target};
use crate::threads::{is_worker, lock};
use crate::values::error::Result;

/// Where the front buffer is shown.
pub(crate) trait Presenter: Send {
    /// The size that the buffers should have, if that is known and can change.
    fn size(&mut self) -> Option<[u32; 2]>;
    fn present(&mut self, colors: &Arc<Plane<u32>>, format: Format);
    /// Whether the alpha channel arrives there too.
    fn keeps_alpha(&self) -> bool;
}

struct Buffers {
    size: [u32; 2],
    front: Option<Arc<Surface>>,
    back: Option<Arc<Surface>>,
    depth_stencil: Option<Arc<Surface>>,
    /// It is made when it is first used.
    accumulation: Option<AccumulationBuffer>,
    presenter: Option<Box<dyn Presenter>>,
}

pub(crate) struct Drawable {
    pub(crate) config: Config,
    /// Whether the front and the back buffer are one and the same.
    has_one_color_buffer: bool,
    buffers: Mutex<Buffers>,
}

/// What a context draws into and reads from.
#[derive(Clone)]
pub(crate) struct Drawables {
    pub(crate) draw: Arc<Drawable>,
    pub(crate) read: Arc<Drawable>,
}

impl Drawable {
    pub(crate) fn new(
        config: Config,
        size: [u32; 2],
        presenter: Option<Box<dyn Presenter>>,
    ) -> Result<Arc<Self>> {
        Self::create(config, size, presenter, false)
    }

    /// An EGL pbuffer, whose colour buffer is both the front and the back one.
    pub(crate) fn with_one_color_buffer(config: Config, size: [u32; 2]) -> Result<Arc<Self>> {
        Self::create(config, size, None, true)
    }

    fn create(
        config: Config,
        size: [u32; 2],
        presenter: Option<Box<dyn Presenter>>,
        has_one_color_buffer: bool,
    ) -> Result<Arc<Self>> {
        let buffers = Buffers {
            size: [0; 2],
            front: None,
            back: None,
            depth_stencil: None,
            accumulation: None,
            presenter,
        };
        let drawable = Self { config, has_one_color_buffer, buffers: Mutex::new(buffers) };
        drawable.resize(size)?;
        Ok(Arc::new(drawable))
    }

    pub(crate) fn size(&self) -> [u32; 2] {
        lock(&self.buffers).size
    }

    /// The pixels that both sizes have are kept.
    pub(crate) fn resize(&self, size: [u32; 2]) -> Result {
        let size = size.map(|side| side.clamp(1, limits::SIDE));
        let mut buffers = lock(&self.buffers);
        if size == buffers.size {
            return Ok(());
        }
        let resized = |old: &Option<Arc<Surface>>, format: Option<Format>| -> Result<_> {
            let Some(format) = format else { return Ok(None) };
            let new = Surface::new(format, size, self.config.msaa)?;
            if let Some(old) = old {
                let whole = Blit::in_place(old.area());
                blit_plane(old.colors.as_ref(), new.colors.as_ref(), &whole, identity)?;
                blit_plane(old.depths.as_ref(), new.depths.as_ref(), &whole, identity)?;
                blit_plane(old.stencils.as_ref(), new.stencils.as_ref(), &whole, identity)?;
            }
            Ok(Some(new))
        };
        let color_format = self.config.color_format();
        let front = resized(&buffers.front, color_format)?;
        let back = resized(
            &buffers.back,
            color_format.filter(|_| self.config.is_double_buffered && !self.has_one_color_buffer),
        )?;
        let depth_stencil = resized(&buffers.depth_stencil, self.config.depth_stencil_format())?;
        *buffers = Buffers {
            size,
            front,
            back,
            depth_stencil,
            accumulation: None,
            presenter: buffers.presenter.take(),
        };
        Ok(())
    }

    /// The size that its window has now, if it has one.
    pub(crate) fn window_size(&self) -> Option<[u32; 2]> {
        lock(&self.buffers).presenter.as_mut()?.size()
    }

    pub(crate) fn target(&self, names: &[BufferName]) -> Target {
        let buffers = lock(&self.buffers);
        let is_named = |which: usize| {
            names
                .iter()
                .any(|name| matches!(name, BufferName::Window(name) if name.includes()[which]))
        };
        let [front, back] = [is_named(0), is_named(1)];
        let colors =
            [(&buffers.front, front || (back && self.has_one_color_buffer)), (&buffers.back, back)];
        Target {
            size: buffers.size,
            msaa: self.config.msaa,
            colors: colors
                .into_iter()
                .filter_map(|(surface, is_named)| surface.clone().filter(|_| is_named))
                .collect(),
            depth: buffers.depth_stencil.clone(),
            stencil: buffers.depth_stencil.clone().filter(|_| self.config.stencil > 0),
        }
    }

    /// Shows the front buffer, if it has been drawn into since it was last shown. It is then returned,
    /// with whether its alpha was [kept](Presenter::keeps_alpha).
    pub(crate) fn present_changes(&self) -> Option<(Arc<Surface>, bool)> {
        let Buffers { front, presenter, .. } = &mut *lock(&self.buffers);
        let (front, presenter) = front.as_ref().zip(presenter.as_mut())?;
        let colors = front.take_changed_rows().and(front.colors.as_ref())?;
        presenter.present(&colors.snapshot(), front.format);
        Some((Arc::clone(front), presenter.keeps_alpha()))
    }

    /// Copies the back buffer to the front, and shows it. The back buffer keeps its picture, as programs
    /// that draw a little more in each frame expect.
    pub(crate) fn swap(&self) -> Result {
        // Asking first lets the X server finish the last frame while this one is being drawn.
        let size = self.window_size();
        if let Buffers { front: Some(front), back: Some(back), presenter, .. } =
            &mut *lock(&self.buffers)
            && let Some((from, to)) =
                back.colors.as_ref().map(Slot::snapshot).zip(front.colors.as_ref())
        {
            let copy = || {
                let copy_row = |y, row: &mut [u32]| row.copy_from_slice(from.row(y));
                to.edit().map(|mut to| to.plane().write_rows(front.area(), copy_row))
            };
            let mut show = || presenter.iter_mut().for_each(|to| to.present(&from, front.format));
            if is_worker() {
                rayon::join(show, copy).1?
            } else {
                copy().map(|()| show())?
            }
            front.take_changed_rows();
        }
        self.present_changes();
        size.map_or(Ok(()), |size| self.resize(size))
    }

    /// `None` if it has no accumulation buffer.
    pub(crate) fn with_accumulation<R>(
        &self,
        body: impl FnOnce(&mut AccumulationBuffer) -> Result<R>,
    ) -> Option<Result<R>> {
        (self.config.accum > 0).then(|| {
            let Buffers { accumulation, size, .. } = &mut *lock(&self.buffers);
            let buffer = accumulation.take().map_or_else(|| AccumulationBuffer::new(*size), Ok)?;
            body(accumulation.insert(buffer))
        })
    }
}
