//! Debug messages, the rules that filter them, and their log (`KHR_debug`).

use std::collections::VecDeque;

use crate::ffi::listener::Listener;
use crate::values::enums::{GlEnum, declare_gl_enum};
use crate::values::error::Code;
use crate::values::value::Value;
use crate::{gl, limits};

declare_gl_enum!(Source, "a source of messages" {
    DEBUG_SOURCE_API => Api,
    DEBUG_SOURCE_WINDOW_SYSTEM => WindowSystem,
    DEBUG_SOURCE_SHADER_COMPILER => ShaderCompiler,
    DEBUG_SOURCE_THIRD_PARTY => ThirdParty,
    DEBUG_SOURCE_APPLICATION => Application,
    DEBUG_SOURCE_OTHER => Other,
});

declare_gl_enum!(Kind, "a type of message" {
    DEBUG_TYPE_ERROR => Error,
    DEBUG_TYPE_DEPRECATED_BEHAVIOR => Deprecated,
    DEBUG_TYPE_UNDEFINED_BEHAVIOR => Undefined,
    DEBUG_TYPE_PORTABILITY => Portability,
    DEBUG_TYPE_PERFORMANCE => Performance,
    DEBUG_TYPE_OTHER => Other,
    DEBUG_TYPE_MARKER => Marker,
    DEBUG_TYPE_PUSH_GROUP => PushGroup,
    DEBUG_TYPE_POP_GROUP => PopGroup,
});

declare_gl_enum!(Severity, "a severity" {
    DEBUG_SEVERITY_HIGH => High,
    DEBUG_SEVERITY_MEDIUM => Medium,
    DEBUG_SEVERITY_LOW => Low,
    DEBUG_SEVERITY_NOTIFICATION => Notification,
});

#[derive(Clone)]
pub(crate) struct Message {
    pub(crate) source: Source,
    pub(crate) kind: Kind,
    pub(crate) id: u32,
    pub(crate) severity: Severity,
    pub(crate) text: Vec<u8>,
}

/// Some messages. `None` matches any.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Pattern {
    pub(crate) source: Option<Source>,
    pub(crate) kind: Option<Kind>,
    pub(crate) id: Option<u32>,
    pub(crate) severity: Option<Severity>,
}

impl Pattern {
    fn matches(self, message: &Message) -> bool {
        self.source.is_none_or(|source| source == message.source)
            && self.kind.is_none_or(|kind| kind == message.kind)
            && self.id.is_none_or(|id| id == message.id)
            && self.severity.is_none_or(|severity| severity == message.severity)
    }
}

/// Whether some messages are on. The last that matches decides.
pub(crate) type Rules = Vec<(Pattern, bool)>;

#[derive(Default)]
pub(crate) struct DebugOutput {
    pub(crate) rules: Rules,
    /// Each group's message, and the rules from before it.
    pub(crate) groups: Vec<(Message, Rules)>,
    pub(crate) listener: Option<Listener>,
    /// Those that the listener gets when the command returns.
    pending: Vec<Message>,
    pub(crate) log: VecDeque<Message>,
}

impl DebugOutput {
    pub(crate) fn report(&mut self, message: Message) {
        let rule = self.rules.iter().rfind(|(pattern, _)| pattern.matches(&message));
        match rule.map_or(message.severity != Severity::Low, |&(_, is_on)| is_on) {
            true if self.listener.is_some() => self.pending.push(message),
            true if self.log.len() < limits::LOGGED_MESSAGES => self.log.push_back(message),
            _ => {}
        }
    }

    pub(crate) fn report_error(&mut self, code: Code, text: String) {
        self.report(Message {
            source: Source::Api,
            kind: Kind::Error,
            id: code.to_gl(),
            severity: Severity::High,
            text: text.into(),
        });
    }

    #[inline]
    pub(crate) fn take_for_listener(&mut self) -> Option<(Listener, Vec<Message>)> {
        self.listener
            .filter(|_| !self.pending.is_empty())
            .map(|listener| (listener, std::mem::take(&mut self.pending)))
    }

    pub(crate) fn get(&self, name: u32) -> Option<Value> {
        Some(Value::from(match name {
            gl::DEBUG_LOGGED_MESSAGES => self.log.len(),
            gl::DEBUG_NEXT_LOGGED_MESSAGE_LENGTH => {
                self.log.front().map_or(0, |message| message.text.len() + 1)
            }
            gl::DEBUG_GROUP_STACK_DEPTH => self.groups.len() + 1,
            gl::MAX_DEBUG_GROUP_STACK_DEPTH => limits::STACK_DEPTH,
            gl::MAX_DEBUG_LOGGED_MESSAGES => limits::LOGGED_MESSAGES,
            gl::MAX_DEBUG_MESSAGE_LENGTH | gl::MAX_LABEL_LENGTH => limits::TEXT_BYTES,
            _ => return None,
        }))
    }

    /// Of the callback, and of its parameter.
    pub(crate) fn addresses(&self) -> [usize; 2] {
        self.listener.map_or([0; 2], |listener| [listener.address(), listener.parameter])
    }
}
