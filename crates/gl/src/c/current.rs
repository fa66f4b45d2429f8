//! Each thread's current context.

use std::cell::RefCell;
use std::sync::{Arc, Mutex, MutexGuard, Once};

use super::batch::Batch;
use crate::context::Context;
use crate::objects::lock;
use crate::settings::tell;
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

thread_local! {
    static CURRENT: RefCell<Option<SharedContext>> = const { RefCell::new(None) };
}

/// `None` if there is no current context, as there is none while the thread is ending.
#[inline(always)]
pub(super) fn with_current<R>(body: impl FnOnce(&SharedContext) -> R) -> Option<R> {
    CURRENT.try_with(|current| current.borrow().as_ref().map(body)).ok()?
}

/// Flushes the current context, and leaves the thread with none.
pub(super) fn release() {
    if let Ok(Some(context)) = CURRENT.try_with(RefCell::take) {
        context.lock().for_window_system(Context::flush);
    }
}

/// Without drawables, the context can draw only into framebuffer objects.
pub(super) fn make_current(context: &SharedContext, drawables: Option<Drawables>) {
    release();
    context.lock().bind_drawables(drawables);
    CURRENT.try_with(|current| current.replace(Some(Arc::clone(context)))).ok();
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
    Context::new(objects.unwrap_or_default())
        .map(|context| {
            Arc::new(ContextCell { context: Mutex::new(context), batch: Batch::default() })
        })
        .map_err(tell)
        .ok()
}

/// Whether some thread has it current, given that only its handle and the caller hold it otherwise.
pub(super) fn is_current_elsewhere(context: &SharedContext) -> bool {
    let is_ours = with_current(|current| Arc::ptr_eq(current, context)) == Some(true);
    !is_ours && Arc::strong_count(context) > 2
}
