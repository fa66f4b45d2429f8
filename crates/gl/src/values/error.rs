//! OpenGL's errors (section 2.5). Each carries the rule that was broken, for `edgewalk run --debug`.

use std::fmt;

use super::constants::name_of;

pub(crate) type Result<T = (), E = Error> = std::result::Result<T, E>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Code {
    InvalidEnum,
    InvalidValue,
    InvalidOperation,
    InvalidFramebufferOperation,
    StackOverflow,
    StackUnderflow,
    OutOfMemory,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Error {
    pub(crate) code: Code,
    /// The rule, or if there is a `culprit`, what that should have been.
    text: &'static str,
    culprit: Option<u32>,
}

impl Error {
    pub(crate) const fn new(code: Code, rule: &'static str) -> Self {
        Self { code, text: rule, culprit: None }
    }

    /// An enum that is not `what`, such as "a blend factor".
    pub(crate) fn is_not(value: u32, what: &'static str) -> Self {
        Self { code: Code::InvalidEnum, text: what, culprit: Some(value) }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.culprit {
            Some(value) => write!(formatter, "{} is not {}", name_of(value), self.text),
            None => formatter.write_str(self.text),
        }
    }
}

impl From<edgewalk::Error> for Error {
    fn from(error: edgewalk::Error) -> Self {
        // Lowering keeps every register within its range, which leaves only sizes.
        debug_assert!(!matches!(error, edgewalk::Error::Invalid(_)), "{error}");
        match error {
            edgewalk::Error::TooLarge { .. } => {
                Self::new(Code::OutOfMemory, "a size is past the limits")
            }
            _ => Self::new(Code::OutOfMemory, "there is not enough memory"),
        }
    }
}

/// Fails unless so many items can be allocated. A failed allocation would abort the program.
pub(crate) fn check_room<T>(count: usize) -> Result {
    Ok(edgewalk::registers::check_allocation((count as u64).saturating_mul(size_of::<T>() as u64))?)
}

/// Returns an error unless the condition holds.
macro_rules! require {
    ($condition:expr, $code:ident, $rule:literal) => {
        let holds: bool = $condition;
        if !holds {
            return Err($crate::values::error::error!($code, $rule));
        }
    };
}

macro_rules! error {
    ($code:ident, $rule:literal) => {
        $crate::values::error::Error::new($crate::values::error::Code::$code, $rule)
    };
}
pub(crate) use {error, require};

/// A count or a size.
pub(crate) fn not_negative<T: TryFrom<isize>>(number: impl TryInto<isize>) -> Result<T> {
    let number = number.try_into().ok().and_then(|number| T::try_from(number).ok());
    number.ok_or(error!(InvalidValue, "a count, size or offset must not be negative"))
}
