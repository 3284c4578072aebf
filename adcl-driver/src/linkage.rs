//! Makes the loader and the unwinder call the driver. Only the child's program has this module.

#![cfg(target_os = "linux")]

use std::ffi::{c_int, c_void};

use crate::{panics, start};

extern "C" fn confine() {
    start::pipes();
}

/// glibc runs this before all constructors, also those of shared libraries.
#[used]
#[unsafe(link_section = ".preinit_array")]
static BEFORE_CONSTRUCTORS: extern "C" fn() = confine;

/// musl has no such list, and runs this first.
#[used]
#[unsafe(link_section = ".init_array.00000")]
static FIRST_CONSTRUCTOR: extern "C" fn() = confine;

/// The linker's option `--wrap` leads the start of each unwinding here.
#[unsafe(no_mangle)]
unsafe extern "C-unwind" fn __wrap__Unwind_RaiseException(exception: *mut c_void) -> c_int {
    unsafe extern "C-unwind" {
        fn __real__Unwind_RaiseException(exception: *mut c_void) -> c_int;
    }
    panics::note_unwinding();
    // SAFETY: the caller meant to call this function.
    unsafe { __real__Unwind_RaiseException(exception) }
}
