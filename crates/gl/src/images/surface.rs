//! A surface: one 2D image of a texture, a renderbuffer or a window, as the chip's planes.
//!
//! Planes are copied on write. Whoever reads one takes a snapshot, and so needs no lock while it does,
//! and a queued draw keeps the depths that it was given.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, MutexGuard};

use edgewalk::registers::{BinnedDepths, Blit, CommandList, Plane, PlaneValue};
use edgewalk::{Msaa, Rectangle};

use super::format::Format;
use crate::threads::lock;
use crate::values::error::{Result, check_room};

/// When a surface's planes get their memory.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Allocation {
    Now,
    /// When they are first written, and for depths also when they are
    /// [settled](crate::queue::Queue::settle). That may be never for a depth texture which is only
    /// sampled on demand, or for colours that stay in a mip chain.
    Lazy,
}

pub(crate) struct Slot<T: PlaneValue> {
    size: [u32; 2],
    /// It has one pixel while it is not allocated.
    plane: Mutex<Arc<Plane<T>>>,
    /// Counts the changes that no draw, clear or blit made. A capture cannot replay those.
    revision: AtomicU64,
}

/// The right to change a plane.
pub(crate) struct PlaneGuard<'a, T: PlaneValue>(MutexGuard<'a, Arc<Plane<T>>>);

impl<T: PlaneValue> Slot<T> {
    fn new(
        is_present: bool,
        size: [u32; 2],
        msaa: Msaa,
        allocation: Allocation,
    ) -> Result<Option<Self>> {
        let allocated = if allocation == Allocation::Now { size } else { [1; 2] };
        let plane =
            (is_present && !size.contains(&0)).then(|| Plane::new(allocated, msaa)).transpose()?;
        Ok(plane.map(|plane| Self { size, plane: Mutex::new(Arc::new(plane)), revision: 0.into() }))
    }

    fn allocated(&self) -> Result<MutexGuard<'_, Arc<Plane<T>>>> {
        let mut plane = lock(&self.plane);
        if plane.size() != self.size {
            *plane = Arc::new(Plane::new(self.size, plane.msaa())?);
        }
        Ok(plane)
    }

    /// It must have been allocated.
    pub(crate) fn snapshot(&self) -> Arc<Plane<T>> {
        let plane = lock(&self.plane);
        debug_assert_eq!(plane.size(), self.size);
        Arc::clone(&plane)
    }

    pub(crate) fn revision(&self) -> u64 {
        self.revision.load(Ordering::Relaxed)
    }

    /// A thread that needs several takes colours, depths and stencil values in that order.
    pub(crate) fn edit(&self) -> Result<PlaneGuard<'_, T>> {
        self.revision.fetch_add(1, Ordering::Relaxed);
        self.edit_for_command()
    }

    /// The same for a draw, a clear or a blit.
    pub(crate) fn edit_for_command(&self) -> Result<PlaneGuard<'_, T>> {
        let plane = self.allocated()?;
        if Arc::strong_count(&plane) > 1 {
            check_room::<T>(plane.pixels().len() * (1 + plane.msaa().samples() as usize))?;
        }
        Ok(PlaneGuard(plane))
    }
}

impl<T: PlaneValue> PlaneGuard<'_, T> {
    pub(crate) fn plane(&mut self) -> &mut Plane<T> {
        Arc::make_mut(&mut self.0)
    }
}

/// Copies between two surfaces' planes of one kind, if both have one.
pub(crate) fn blit_plane<T: PlaneValue>(
    from: Option<&Slot<T>>,
    to: Option<&Slot<T>>,
    blit: &Blit,
    convert: impl Fn(T) -> T,
) -> Result {
    if let Some((from, to)) = from.map(Slot::snapshot).zip(to) {
        to.edit_for_command()?.plane().blit(&from, blit, convert);
    }
    Ok(())
}

/// A pass that gives a surface all its depths, and has not been drawn yet.
pub(crate) struct DeferredPass {
    pub(crate) list: CommandList,
    /// Made when it is first sampled.
    pub(crate) binned: Option<Arc<BinnedDepths>>,
    /// The number of the last run of the queue that samples it, or 0.
    pub(crate) last_run: u64,
    /// An estimate of all runs' lookups.
    pub(crate) lookups: usize,
}

/// It has the planes of its format, unless it has no pixels.
pub(crate) struct Surface {
    pub(crate) format: Format,
    pub(crate) size: [u32; 2],
    pub(crate) msaa: Msaa,
    pub(crate) colors: Option<Slot<u32>>,
    pub(crate) depths: Option<Slot<f32>>,
    pub(crate) stencils: Option<Slot<u8>>,
    pub(crate) allocation: Allocation,
    /// Only a lazy surface has one. Its lock is taken before those of the planes.
    pub(crate) deferred: Mutex<Option<DeferredPass>>,
    /// The rows whose colours have changed since their owner last looked.
    changed_rows: Mutex<Option<[u32; 2]>>,
}

impl Surface {
    pub(crate) fn new(format: Format, size: [u32; 2], msaa: Msaa) -> Result<Arc<Self>> {
        Self::with_allocation(format, size, msaa, Allocation::Now)
    }

    pub(crate) fn with_allocation(
        format: Format,
        size: [u32; 2],
        msaa: Msaa,
        allocation: Allocation,
    ) -> Result<Arc<Self>> {
        Ok(Arc::new(Self {
            format,
            size,
            msaa,
            colors: Slot::new(format.base.is_color(), size, msaa, allocation)?,
            depths: Slot::new(format.base.has_depth(), size, msaa, allocation)?,
            stencils: Slot::new(format.base.has_stencil(), size, msaa, allocation)?,
            allocation,
            deferred: Mutex::new(None),
            changed_rows: Mutex::new(None),
        }))
    }

    pub(crate) fn allocate(&self) -> Result {
        self.depths.iter().try_for_each(|slot| slot.allocated().map(drop))?;
        self.stencils.iter().try_for_each(|slot| slot.allocated().map(drop))
    }

    pub(crate) fn area(&self) -> Rectangle {
        Rectangle::of_size(self.size)
    }

    pub(crate) fn note_change(&self, area: Rectangle) {
        let Rectangle { y, height, .. } = area.within(self.area());
        let mut rows = lock(&self.changed_rows);
        let [first, end] = rows.unwrap_or([u32::MAX, 0]);
        *rows = Some([first.min(y as u32), end.max(y as u32 + height)]);
    }

    pub(crate) fn take_changed_rows(&self) -> Option<std::ops::Range<u32>> {
        lock(&self.changed_rows).take().map(|[first, end]| first..end)
    }
}

/// Surfaces are equal only to themselves.
impl PartialEq for Surface {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
    }
}
