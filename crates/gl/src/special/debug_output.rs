//! Debug messages (`KHR_debug`): each error with its rule, and whatever the program inserts.

use crate::context::Context;
use crate::ffi::listener::Listener;
use crate::ffi::pointer::{In, Out};
use crate::state::capability::Capability;
use crate::state::debug::{Kind, Message, Pattern, Severity, Source};
use crate::values::enums::{GlEnum, parse};
use crate::values::error::{Result, error, not_negative, require};
use crate::{gl, limits};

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
