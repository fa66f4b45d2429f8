//! What every entry point does around its command.

use std::ffi::{CStr, c_void};
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::{fmt, ptr};

use edgewalk::glam::Vec4;

use super::current::with_current;
use super::float_mode::DefaultMode;
use crate::buffer::MappedAddress;
use crate::capture;
use crate::context::Context;
use crate::settings::{is_debugging, tell};
use crate::state::debug::Message;
use crate::threads::IS_IN_DRIVER;
use crate::values::constants::name_of;
use crate::values::enums::GlEnum;
use crate::values::error::{Result, error};

static PANICS: AtomicUsize = AtomicUsize::new(0);

/// How many panics the entry points have caught. Each is a bug, which the program saw as an error.
pub fn caught_panics() -> usize {
    PANICS.load(Ordering::Relaxed)
}

/// Runs driver code, and gives `None` if it panicked. The call is dynamic, so that the compiler cannot
/// move arithmetic across the change of mode.
#[inline(never)]
fn guard<R>(body: &mut dyn FnMut() -> R) -> Option<R> {
    static QUIET_PANICS: Once = Once::new();
    QUIET_PANICS.call_once(|| {
        let print = panic::take_hook();
        panic::set_hook(Box::new(move |panic| {
            if !IS_IN_DRIVER.get() || is_debugging() {
                print(panic);
            }
        }));
    });
    let _mode = DefaultMode::enter();
    let was_in_driver = IS_IN_DRIVER.replace(true);
    let result = panic::catch_unwind(AssertUnwindSafe(body));
    IS_IN_DRIVER.set(was_in_driver);
    result.inspect_err(|_| _ = PANICS.fetch_add(1, Ordering::Relaxed)).ok()
}

/// Runs a function of a window-system binding. If it panics, it returns `failure`.
pub(super) fn guarded<R>(failure: R, body: impl FnOnce() -> R) -> R {
    let mut body = Some(body);
    guard(&mut || body.take().map(|body| body())).flatten().unwrap_or(failure)
}

/// An argument, as an error report shows it.
pub(super) enum Shown {
    Enum(u32),
    Bits(usize),
    Float(f32),
    Number(f64),
}

impl fmt::Display for Shown {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Enum(value) => formatter.write_str(&name_of(value)),
            Self::Bits(bits) => write!(formatter, "{bits:#x}"),
            Self::Float(number) => number.fmt(formatter),
            Self::Number(number) => number.fmt(formatter),
        }
    }
}

/// Runs a command in the current context, and records its error. It then returns zero.
#[inline(always)]
pub(super) fn enter<R: Default>(
    name: &'static str,
    arguments: impl Fn() -> Vec<Shown>,
    command: impl Fn(&mut Context) -> Result<R>,
) -> R {
    let mut returned = R::default();
    run(name, &arguments, &mut |context| command(context).map(|value| returned = value));
    returned
}

/// Reads operands that are rounded on the way. The call is dynamic for the same reason as in [`guard`].
#[inline(never)]
pub(super) fn in_default_mode(read: &dyn Fn() -> Vec4) -> Vec4 {
    let _mode = DefaultMode::enter();
    read()
}

fn run(
    name: &'static str,
    arguments: &dyn Fn() -> Vec<Shown>,
    command: &mut dyn FnMut(&mut Context) -> Result,
) {
    let call = || {
        format!("{name}({})", Vec::from_iter(arguments().iter().map(Shown::to_string)).join(", "))
    };
    let messages = with_current(|current| {
        let complete = |command: &mut dyn FnMut(&mut Context) -> Result| {
            let mut context = current.lock();
            context.command = name;
            let is_counted = capture::is_on();
            if is_counted {
                context.call_number = capture::next_call_number();
            }
            if let Err(error) = command(&mut context) {
                context.record_error(error, &call);
            }
            current.batch.set_open(!is_counted && !context.reports_errors());
            context.debug.take_for_listener()
        };
        let give_up =
            &mut |_: &mut Context| Err(error!(OutOfMemory, "the driver has a bug, and gave up"));
        guard(&mut || complete(command)).unwrap_or_else(|| complete(give_up))
    });
    match messages {
        Some(Some((listener, messages))) => {
            for Message { source, kind, id, severity, text } in messages {
                listener.tell([source.to_gl(), kind.to_gl(), id, severity.to_gl()], &text);
            }
        }
        None if is_debugging() => {
            tell(format_args!("{} does nothing, since this thread has no current context", call()))
        }
        _ => {}
    }
}

/// What a method returns, as C has it.
pub(super) trait Outcome {
    type C;

    fn outcome(self) -> Result<Self::C>;
}

impl<T: Outcome> Outcome for Result<T> {
    type C = T::C;

    #[inline(always)]
    fn outcome(self) -> Result<T::C> {
        self?.outcome()
    }
}

macro_rules! outcomes {
    ($($type:ty => $c:ty, |$value:pat_param| $converted:expr;)*) => {$(
        impl Outcome for $type {
            type C = $c;

            #[inline(always)]
            fn outcome(self) -> Result<$c> {
                let $value = self;
                Ok($converted)
            }
        }
    )*};
}

outcomes! {
    () => (), |()| ();
    bool => u8, |value| value.into();
    i32 => i32, |value| value;
    u32 => u32, |value| value;
    &'static CStr => *const u8, |text| text.as_ptr().cast();
    MappedAddress => *mut c_void, |MappedAddress(address)| ptr::with_exposed_provenance_mut(address);
}
