//! Lending a surface's planes to the chip, for one run.

use edgewalk::Rectangle;
use edgewalk::registers::{Blit, Plane, PlaneValue};

use crate::images::surface::{PlaneGuard, Slot};
use crate::values::error::Result;

/// A plane that is drawn into: its own memory, or a copy if the sizes differ or the result is not kept.
pub(super) struct Loan<'a, T: PlaneValue> {
    guard: PlaneGuard<'a, T>,
    copy: Option<Plane<T>>,
    is_kept: bool,
}

impl<'a, T: PlaneValue> Loan<'a, T> {
    pub(super) fn of(
        slot: Option<&'a Slot<T>>,
        size: [u32; 2],
        is_kept: bool,
    ) -> Result<Option<Self>> {
        let Some(mut guard) = slot.map(Slot::edit).transpose()? else { return Ok(None) };
        let plane = guard.plane();
        let copy = (plane.size() != size || !is_kept).then(|| plane.resized(size)).transpose()?;
        Ok(Some(Self { guard, copy, is_kept }))
    }

    pub(super) fn plane(&mut self) -> &mut Plane<T> {
        self.copy.as_mut().unwrap_or_else(|| self.guard.plane())
    }

    pub(super) fn give_back(mut self) {
        if let Some(copy) = self.copy.filter(|_| self.is_kept) {
            self.guard.plane().blit(
                &copy,
                &Blit::in_place(Rectangle::of_size(copy.size())),
                |value| value,
            );
        }
    }
}
