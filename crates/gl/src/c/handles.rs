//! The opaque handles of the window-system bindings. They are numbers and never pointers, so a stale
//! or wrong one is an error and not a crash.

use std::collections::BTreeMap;
use std::ffi::{CStr, c_char, c_void};
use std::ptr;
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};

use crate::ffi::pointer::In;
use crate::threads::lock;

pub(super) struct Handles<T>(Mutex<BTreeMap<usize, T>>);

impl<T: Clone> Handles<T> {
    pub(super) const fn new() -> Self {
        Self(Mutex::new(BTreeMap::new()))
    }

    pub(super) fn add(&self, item: T) -> usize {
        // Past the numbers of configurations, and unique among all kinds.
        static NEXT: AtomicUsize = AtomicUsize::new(0x1_0000);
        let handle = NEXT.fetch_add(1, Ordering::Relaxed);
        self.set(handle, item);
        handle
    }

    pub(super) fn set(&self, handle: usize, item: T) {
        lock(&self.0).insert(handle, item);
    }

    pub(super) fn get(&self, handle: usize) -> Option<T> {
        lock(&self.0).get(&handle).cloned()
    }

    pub(super) fn remove(&self, handle: usize) -> Option<T> {
        lock(&self.0).remove(&handle)
    }

    pub(super) fn retain(&self, mut keep: impl FnMut(&T) -> bool) {
        lock(&self.0).retain(|_, item| keep(item));
    }
}

/// The names and values of a list that stops at the name `end`.
pub(super) fn attribute_pairs(list: In<i32>, end: i32) -> Vec<(i32, i32)> {
    let places = (0..).step_by(2).take_while(|&index| !list.is_null() && list.get(index) != end);
    places.map(|index| (list.get(index), list.get(index + 1))).collect()
}

/// The address of a binding's own function, or else of OpenGL's. It is null if there is none.
///
/// # Safety
/// `name` must be null or a C string.
pub(super) unsafe fn look_up(
    name: *const c_char,
    own: fn(&str) -> Option<*const c_void>,
) -> *const c_void {
    // SAFETY: the caller vouches for it.
    let name = (!name.is_null()).then(|| unsafe { CStr::from_ptr(name) }.to_string_lossy());
    name.and_then(|name| own(&name).or_else(|| super::commands::address(&name)))
        .unwrap_or(ptr::null())
}

/// Defines `own_address`, which finds these functions by their names.
macro_rules! function_table {
    ($($function:ident $(| $alias:ident)*),* $(,)?) => {
        fn own_address(name: &str) -> Option<*const std::ffi::c_void> {
            match name {
                $(stringify!($function) $(| stringify!($alias))* => Some($function as *const std::ffi::c_void),)*
                _ => None,
            }
        }
    };
}
pub(super) use function_table;
