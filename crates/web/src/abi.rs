//! The functions that the module exports and imports.
//!
//! A script pushes a buffer for each file and then one for the JSON of its call, fills them, and calls
//! [`call`]. The module owns every buffer, so no pointer is ever passed in.
#![allow(unsafe_code, reason = "exports have fixed names, and imports are the script's code")]

use std::cell::RefCell;
use std::error::Error;

use crate::page::Page;
use crate::protocol::{Call, Reply};
use crate::selftest;

#[derive(Default)]
struct State {
    page: Option<Page>,
    buffers: Vec<Vec<u8>>,
    reply: Vec<u8>,
}

thread_local! {
    static STATE: RefCell<State> = RefCell::default();
}

/// Connects the module to the script's clock, and to its display of a panic.
#[cfg(target_arch = "wasm32")]
#[unsafe(no_mangle)]
pub extern "C" fn start() {
    use std::time::Duration;

    // SAFETY: `site/worker.js` defines both with these types, and only reads the module's memory.
    #[link(wasm_import_module = "host")]
    unsafe extern "C" {
        safe fn milliseconds() -> f64;
        safe fn report_panic(text: *const u8, length: usize);
    }

    edgewalk::clock::set_source(|| Duration::from_secs_f64(milliseconds() / 1e3));
    std::panic::set_hook(Box::new(|panic| {
        let text = panic.to_string();
        report_panic(text.as_ptr(), text.len());
    }));
}

/// Adds a buffer for the next call, and returns its address. That is null if the memory is full, and
/// the other buffers are then dropped too.
#[unsafe(no_mangle)]
pub extern "C" fn push_buffer(length: usize) -> *mut u8 {
    STATE.with_borrow_mut(|State { buffers, .. }| {
        let mut buffer = Vec::new();
        if buffer.try_reserve_exact(length).is_err() {
            buffers.clear();
            return std::ptr::null_mut();
        }
        buffer.resize(length, 0);
        buffers.push_mut(buffer).as_mut_ptr()
    })
}

/// Answers the call in the last buffer. Returns the address of the reply's JSON.
#[unsafe(no_mangle)]
pub extern "C" fn call() -> *const u8 {
    STATE.with_borrow_mut(|state| {
        let reply =
            answer(state).unwrap_or_else(|error| Reply::Failure { message: error.to_string() });
        state.reply =
            serde_json::to_vec(&reply).expect("a reply has no map, so it is always valid JSON");
        state.reply.as_ptr()
    })
}

/// The length of the last reply.
#[unsafe(no_mangle)]
pub extern "C" fn reply_length() -> usize {
    STATE.with_borrow(|state| state.reply.len())
}

fn answer(state: &mut State) -> Result<Reply, Box<dyn Error>> {
    let mut buffers = std::mem::take(&mut state.buffers);
    Ok(match serde_json::from_slice(&buffers.pop().unwrap_or_default())? {
        Call::Selftest { index } => Reply::Selftest(selftest::run(index)?),
        Call::Update { inputs, time } => {
            let page = match &mut state.page {
                Some(page) => page,
                none => none.insert(Page::new()?),
            };
            Reply::Screen(page.update(&inputs, buffers, time)?)
        }
    })
}
