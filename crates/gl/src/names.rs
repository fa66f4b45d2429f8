//! Objects that have names, and the tables of those names.
//!
//! A deleted object loses its name at once, and lives on for as long as something is bound to it.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, MutexGuard};

use crate::ffi::pointer::Out;
use crate::limits;
use crate::threads::lock;
use crate::values::error::{Result, check_room, error, not_negative, require};

pub(crate) struct Object<T> {
    pub(crate) name: u32,
    state: Mutex<T>,
}

pub(crate) type Handle<T> = Arc<Object<T>>;

impl<T> Object<T> {
    pub(crate) fn new(name: u32, state: T) -> Handle<T> {
        Arc::new(Self { name, state: Mutex::new(state) })
    }

    pub(crate) fn lock(&self) -> MutexGuard<'_, T> {
        lock(&self.state)
    }
}

/// The name of what is bound, or 0.
pub(crate) fn name_of<T>(binding: &Option<Handle<T>>) -> u32 {
    binding.as_ref().map_or(0, |object| object.name)
}

/// Empties a binding if it holds this object.
pub(crate) fn unbind<T>(binding: &mut Option<Handle<T>>, object: &Handle<T>) {
    binding.take_if(|bound| Arc::ptr_eq(bound, object));
}

/// The names that are in use. One that has been generated, and never bound, has no object.
pub(crate) struct Names<T>(Mutex<BTreeMap<u32, Entry<T>>>);

struct Entry<T> {
    object: Option<T>,
    label: Vec<u8>,
}

impl<T> Default for Entry<T> {
    fn default() -> Self {
        Self { object: None, label: Vec::new() }
    }
}

impl<T> Default for Names<T> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<T: Clone> Names<T> {
    /// Takes so many names that follow each other, and returns the first.
    pub(crate) fn reserve(&self, count: u32, object: Option<T>) -> Result<u32> {
        require!(
            count as usize <= limits::COUNT,
            OutOfMemory,
            "these are too many names for one call"
        );
        check_room::<[Entry<T>; 2]>(count as usize)?;
        let mut names = lock(&self.0);
        let fits_after = |before: &u32| {
            let end = before.checked_add(count);
            end.is_some_and(|end| count == 0 || names.range(before + 1..=end).next().is_none())
        };
        let last = names.keys().next_back().copied();
        let before = last.into_iter().chain([0]).chain(names.keys().copied()).find(fits_after);
        let before = before.ok_or(error!(OutOfMemory, "there are no more names"))?;
        names.extend(
            (1..=count).map(|offset| {
                (before + offset, Entry { object: object.clone(), label: Vec::new() })
            }),
        );
        Ok(before.wrapping_add(1))
    }

    pub(crate) fn generate(&self, count: i32, names: Out<u32>) -> Result {
        let count = not_negative(count)?;
        let first = self.reserve(count, None)?;
        names.write((0..count).map(|offset| first + offset));
        Ok(())
    }

    pub(crate) fn get(&self, name: u32) -> Option<T> {
        lock(&self.0).get(&name)?.object.clone()
    }

    pub(crate) fn set(&self, name: u32, object: T) {
        lock(&self.0).entry(name).or_default().object = Some(object);
    }

    pub(crate) fn remove(&self, name: u32) -> Option<T> {
        lock(&self.0).remove(&name)?.object
    }

    /// `None` if there is no such object.
    pub(crate) fn with_label<R>(
        &self,
        name: u32,
        body: impl FnOnce(&mut Vec<u8>) -> R,
    ) -> Option<R> {
        lock(&self.0)
            .get_mut(&name)
            .filter(|entry| entry.object.is_some())
            .map(|entry| body(&mut entry.label))
    }

    pub(crate) fn remove_range(&self, first: u32, count: u32) {
        if let Some(more) = count.checked_sub(1) {
            lock(&self.0)
                .extract_if(first..=first.saturating_add(more), |_, _| true)
                .for_each(drop);
        }
    }
}

impl<T> Names<Handle<T>> {
    /// The object that binding a name gives: none for 0, and a new one for an unused name.
    pub(crate) fn bind(&self, name: u32, create: impl FnOnce() -> T) -> Option<Handle<T>> {
        (name != 0).then(|| {
            Arc::clone(
                lock(&self.0)
                    .entry(name)
                    .or_default()
                    .object
                    .get_or_insert_with(|| Object::new(name, create())),
            )
        })
    }
}
