//! Debug messages (`KHR_debug`): each error with its rule, and whatever the program inserts.

use std::collections::VecDeque;

use crate::c::listener::Listener;
use crate::c::pointer::{In, Out};
use crate::context::Context;
use crate::state::capability::Capability;
use crate::values::enums::{GlEnum, declare_gl_enum, parse};
use crate::values::error::{Code, Result, error, not_negative, require};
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
struct Pattern {
    source: Option<Source>,
    kind: Option<Kind>,
    id: Option<u32>,
    severity: Option<Severity>,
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
type Rules = Vec<(Pattern, bool)>;

#[derive(Default)]
pub(crate) struct DebugOutput {
    rules: Rules,
    /// Each group's message, and the rules from before it.
    groups: Vec<(Message, Rules)>,
    listener: Option<Listener>,
    /// Those that the listener gets when the command returns.
    pending: Vec<Message>,
    log: VecDeque<Message>,
}

impl DebugOutput {
    fn report(&mut self, message: Message) {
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

/// With a negative length, it ends at a zero.
pub(super) fn read_text(length: i32, text: In<u8>) -> Result<Vec<u8>> {
    let bytes = text.values(
        usize::try_from(length).map_or(limits::TEXT_BYTES, |length| length.min(limits::TEXT_BYTES)),
    );
    let text = Vec::from_iter(bytes.take_while(|&byte| byte != 0 || length >= 0));
    require!(text.len() < limits::TEXT_BYTES, InvalidValue, "the text is too long");
    Ok(text)
}

fn unless_any<T: GlEnum>(value: u32) -> Result<Option<T>> {
    (value != gl::DONT_CARE).then(|| parse(value)).transpose()
}

impl Context {
    fn report(&mut self, message: Message) {
        if self.state.has(Capability::DebugOutput) {
            self.debug.report(message);
        }
    }

    pub(crate) fn debug_message_callback(&mut self, listener: Option<Listener>, parameter: In<u8>) {
        self.debug.listener = listener;
        self.debug
            .listener
            .iter_mut()
            .for_each(|listener| listener.parameter = parameter.address());
    }

    pub(crate) fn debug_message_control(
        &mut self,
        source: u32,
        kind: u32,
        severity: u32,
        count: i32,
        ids: In<u32>,
        is_on: bool,
    ) -> Result {
        let pattern = Pattern {
            source: unless_any(source)?,
            kind: unless_any(kind)?,
            id: None,
            severity: unless_any(severity)?,
        };
        let count = not_negative(count)?;
        let names_one =
            pattern.source.is_some() && pattern.kind.is_some() && pattern.severity.is_none();
        require!(
            count == 0 || names_one,
            InvalidOperation,
            "identifiers need a source and a type, and no severity"
        );
        for id in ids.values(count).map(Some).chain((count == 0).then_some(None)) {
            let pattern = Pattern { id, ..pattern };
            self.debug.rules.retain(|(known, _)| *known != pattern);
            self.debug.rules.push((pattern, is_on));
        }
        Ok(())
    }

    pub(crate) fn debug_message_insert(
        &mut self,
        source: Source,
        kind: Kind,
        id: u32,
        severity: Severity,
        length: i32,
        text: In<u8>,
    ) -> Result {
        self.report(programs_message(Message {
            source,
            kind,
            id,
            severity,
            text: read_text(length, text)?,
        })?);
        Ok(())
    }

    pub(crate) fn push_debug_group(
        &mut self,
        source: Source,
        id: u32,
        length: i32,
        text: In<u8>,
    ) -> Result {
        let text = read_text(length, text)?;
        let message = programs_message(Message {
            source,
            kind: Kind::PushGroup,
            id,
            severity: Severity::Notification,
            text,
        })?;
        require!(
            self.debug.groups.len() + 1 < limits::STACK_DEPTH,
            StackOverflow,
            "the stack of debug groups is full"
        );
        self.debug.groups.push((message.clone(), self.debug.rules.clone()));
        self.report(message);
        Ok(())
    }

    pub(crate) fn pop_debug_group(&mut self) -> Result {
        let message;
        (message, self.debug.rules) = self
            .debug
            .groups
            .pop()
            .ok_or(error!(StackUnderflow, "no debug group has been pushed"))?;
        self.report(Message { kind: Kind::PopGroup, ..message });
        Ok(())
    }

    #[allow(clippy::too_many_arguments, reason = "they are the command's")]
    pub(crate) fn get_debug_message_log(
        &mut self,
        count: u32,
        room: i32,
        sources: Out<u32>,
        kinds: Out<u32>,
        ids: Out<u32>,
        severities: Out<u32>,
        lengths: Out<i32>,
        texts: Out<u8>,
    ) -> Result<u32> {
        let room = if texts.is_null() { usize::MAX } else { not_negative(room)? };
        let (mut given, mut used) = (0, 0);
        while given < count as usize
            && let Some(message) =
                self.debug.log.pop_front_if(|message| used + message.text.len() < room)
        {
            sources.set(given, message.source.to_gl());
            kinds.set(given, message.kind.to_gl());
            ids.set(given, message.id);
            severities.set(given, message.severity.to_gl());
            lengths.set(given, message.text.len() as i32 + 1);
            for byte in message.text.into_iter().chain([0]) {
                texts.set(used, byte);
                used += 1;
            }
            given += 1;
        }
        Ok(given as u32)
    }
}

fn programs_message(message: Message) -> Result<Message> {
    require!(
        matches!(message.source, Source::Application | Source::ThirdParty),
        InvalidEnum,
        "the source must be the application or a third party"
    );
    Ok(message)
}
