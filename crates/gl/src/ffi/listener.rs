//! The program's callback for debug messages.

use std::ffi::{CString, c_char, c_void};
use std::ptr;

/// `GLDEBUGPROC`.
pub type Callback = unsafe extern "C" fn(u32, u32, u32, u32, i32, *const c_char, *const c_void);

#[derive(Clone, Copy)]
pub(crate) struct Listener {
    function: Callback,
    /// The program's own pointer, which it gets back.
    pub(crate) parameter: usize,
}

impl Listener {
    /// # Safety
    /// The function must be callable for as long as it is a context's callback.
    pub(crate) unsafe fn new(function: Callback) -> Self {
        Self { function, parameter: 0 }
    }

    pub(crate) fn address(self) -> usize {
        self.function as usize
    }

    /// No lock may be held, since the program may call OpenGL from it.
    pub(crate) fn tell(self, [source, kind, id, severity]: [u32; 4], text: &[u8]) {
        let text = CString::new(text.split(|&byte| byte == 0).next().unwrap_or_default())
            .unwrap_or_default();
        let length = text.count_bytes() as i32;
        let parameter = ptr::with_exposed_provenance(self.parameter);
        // SAFETY: `new` was promised that it can be called, and the text outlives the call.
        unsafe { (self.function)(source, kind, id, severity, length, text.as_ptr(), parameter) };
    }
}
