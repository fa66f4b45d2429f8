//! The floating-point mode. A program may change the rounding, flush subnormals to zero, or trap on
//! overflow. Any of those would change our bytes or kill it, so each call runs in the default mode.

/// While it lives, the thread is in the default mode. Threads that are started meanwhile inherit that.
pub(super) struct DefaultMode {
    /// The program's, if it differs.
    saved: Option<register::Bits>,
}

impl DefaultMode {
    #[inline(always)]
    pub(super) fn enter() -> Self {
        let bits = register::read();
        let saved = (bits & register::CONTROL != register::DEFAULT).then_some(bits);
        if saved.is_some() {
            register::write(register::DEFAULT);
        }
        Self { saved }
    }
}

impl Drop for DefaultMode {
    #[inline(always)]
    fn drop(&mut self) {
        if let Some(bits) = self.saved {
            register::write(bits);
        }
    }
}

#[cfg(target_arch = "x86_64")]
mod register {
    use std::arch::asm;

    /// MXCSR. Its lowest six bits are flags, which record and do not control.
    pub(super) type Bits = u32;
    pub(super) const CONTROL: Bits = !0x3F;
    pub(super) const DEFAULT: Bits = 0x1F80;

    #[inline(always)]
    pub(super) fn read() -> Bits {
        let mut bits = 0;
        // SAFETY: it writes four bytes, to a variable of that size.
        unsafe { asm!("stmxcsr [{}]", in(reg) &raw mut bits, options(nostack, preserves_flags)) };
        bits
    }

    #[inline(always)]
    pub(super) fn write(bits: Bits) {
        // SAFETY: it is the mode that Rust assumes, or the program's own on the way back to it.
        unsafe { asm!("ldmxcsr [{}]", in(reg) &raw const bits, options(nostack)) };
    }
}

#[cfg(target_arch = "aarch64")]
mod register {
    use std::arch::asm;

    /// FPCR.
    pub(super) type Bits = u64;
    pub(super) const CONTROL: Bits = !0;
    pub(super) const DEFAULT: Bits = 0;

    #[inline(always)]
    pub(super) fn read() -> Bits {
        let bits;
        // SAFETY: it only reads a register.
        unsafe { asm!("mrs {}, fpcr", out(reg) bits, options(nostack, preserves_flags)) };
        bits
    }

    #[inline(always)]
    pub(super) fn write(bits: Bits) {
        // SAFETY: it is the mode that Rust assumes, or the program's own on the way back to it.
        unsafe { asm!("msr fpcr, {}", in(reg) bits, options(nostack)) };
    }
}

#[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
compile_error!("the driver can set the floating-point mode only on x86-64 and AArch64");
