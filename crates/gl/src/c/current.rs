//! Each thread's current context.

use std::cell::{Cell, RefCell};
use std::ptr::NonNull;
use std::sync::{Arc, Mutex, MutexGuard, Once};

use super::batch::{Batch, Batched};
use crate::capture;
use crate::context::Context;
use crate::settings::{CaptureRequest, tell};
use crate::state::capability::Capability;
use crate::threads::lock;
use crate::window::drawable::Drawables;

/// A context, and the calls to it that have not run yet. It has a lock, since OSMesa lets several
/// threads have one context current.
pub(super) struct ContextCell {
    context: Mutex<Context>,
    pub(super) batch: Batch,
}

pub(super) type SharedContext = Arc<ContextCell>;

impl ContextCell {
    /// The context, after every call so far.
    #[inline]
    pub(super) fn lock(&self) -> MutexGuard<'_, Context> {
        let mut context = lock(&self.context);
        self.batch.drain(&mut context);
        context
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Api {
    OsMesa,
    Egl,
    Glx,
}

/// A thread's hold on its current context. There is at most one for each thread.
struct Binding(SharedContext, Api);

impl Binding {
    fn new(context: &SharedContext, api: Api) -> Self {
        BATCH.set(Some(NonNull::from(&context.batch)));
        Self(Arc::clone(context), api)
    }
}

impl Drop for Binding {
    fn drop(&mut self) {
        BATCH.set(None);
    }
}

thread_local! {
    static CURRENT: RefCell<Option<Binding>> = const { RefCell::new(None) };
    /// The current context's. With no destructor and no borrow flag, it takes one load to reach.
    static BATCH: Cell<Option<NonNull<Batch>>> = const { Cell::new(None) };
}

/// `None` if there is no current context, as there is none while the thread is ending.
#[inline(always)]
pub(super) fn with_current<R>(body: impl FnOnce(&SharedContext) -> R) -> Option<R> {
    CURRENT.try_with(|current| current.borrow().as_ref().map(|binding| body(&binding.0))).ok()?
}

/// Returns whether the current context's batch has taken the call.
#[inline(always)]
pub(super) fn batch(call: Batched) -> bool {
    // SAFETY: the pointer is set only while this thread's binding keeps the context alive.
    BATCH.get().is_some_and(|batch| unsafe { batch.as_ref() }.push(call))
}

/// Flushes and releases the current context, if it is this API's. libglvnd passes `eglReleaseThread` on
/// even while one of GLX is current.
pub(super) fn release(api: Api) {
    release_if(|binding| binding.1 == api);
}

fn release_if(condition: impl FnOnce(&mut Binding) -> bool) {
    match &CURRENT.try_with(|current| current.borrow_mut().take_if(condition)) {
        // The program may have freed the buffer. It gets the picture at this context's next flush.
        Ok(Some(Binding(context, Api::OsMesa))) => context.lock().finish_drawing(),
        Ok(Some(Binding(context, _))) => context.lock().for_window_system(Context::flush),
        _ => {}
    }
}

/// Without drawables, the context can draw only into framebuffer objects.
pub(super) fn make_current(api: Api, context: &SharedContext, drawables: Option<Drawables>) {
    release_if(|_| true);
    context.lock().bind_drawables(drawables);
    CURRENT.try_with(|current| current.replace(Some(Binding::new(context, api)))).ok();
}

/// A new context, or `None` after a line that says why not.
pub(super) fn create(version: [i32; 2], sharing: Option<&SharedContext>) -> Option<SharedContext> {
    if version > [1, 5] {
        // A program that tries one version after another is told once.
        static TOLD: Once = Once::new();
        let [major, minor] = version;
        TOLD.call_once(|| {
            tell(format_args!(
                "the program asked for OpenGL {major}.{minor}, but this driver has only 1.5: it is fixed-function, with no shaders"
            ));
        });
        return None;
    }
    let objects = sharing.map(|other| Arc::clone(&other.lock().shared));
    CaptureRequest::from_environment()
        .map(|request| request.map(capture::configure))
        .and_then(|_| Context::new(objects.unwrap_or_default()))
        .map(|context| {
            Arc::new(ContextCell { context: Mutex::new(context), batch: Batch::default() })
        })
        .map_err(tell)
        .ok()
}

/// Makes it a debug context, which reports errors from the start (`KHR_debug`).
pub(super) fn enable_debug_output(context: &SharedContext) {
    context.lock().state.enabled.set(Capability::DebugOutput, true);
}

/// Whether it is current on some thread, given that only its handle and the caller hold it otherwise.
pub(super) fn is_current_anywhere(context: &SharedContext) -> bool {
    Arc::strong_count(context) > 2
}

pub(super) fn is_current_elsewhere(context: &SharedContext) -> bool {
    let is_ours = with_current(|current| Arc::ptr_eq(current, context)) == Some(true);
    !is_ours && is_current_anywhere(context)
}
